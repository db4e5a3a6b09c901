"""A block of granite against Housner's (1963) rigid one, after a pulse of the ground.

python -m benchmarks.nonlinear.rocking
"""

from __future__ import annotations

import math

import numpy as np
from scipy.integrate import solve_ivp
from scipy.signal import find_peaks

from benchmarks.common import print_table
from femshell._types import FloatArray
from femshell.tower.actions.motions import ground_motions
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.shaking import Shaker
from femshell.tower.nonlinear.stick.build import build_stick
from femshell.tower.schema.records import RecordLoad
from femshell.tower.tower import Tower
from femshell.units import GRAVITY

HEIGHT, WIDTH, PULSE = 6.0, 0.72, 0.5  # m, m and s
ALPHA = math.atan(WIDTH / HEIGHT)


def ground(times: FloatArray, peak: float) -> FloatArray:
    """Return half a sine wave, in g."""
    return peak * np.sin(np.pi * np.minimum(times / PULSE, 1))


def housner(peak: float, duration: float) -> FloatArray:
    """Return the time and the tilt of each swing's peak. There are none if the block overturns."""
    squared = 1.5 * GRAVITY / math.hypot(HEIGHT, WIDTH)

    def swing(time: float, state: FloatArray, side: float) -> list[float]:
        lever, pushed = ALPHA - state[0], side * float(ground(np.array(time), peak))
        return [state[1], squared * (pushed * math.cos(lever) - math.sin(lever))]

    def lands(_: float, state: FloatArray, side: float) -> float:
        return state[0] + 1e-12

    lands.terminal = True  # type: ignore[attr-defined]
    time, speed, side, peaks = PULSE / math.pi * math.asin(math.tan(ALPHA) / peak), 0.0, 1.0, []
    while time < duration:
        events = [lands, lambda _, state, side: state[1]]
        path = solve_ivp(
            swing, (time, duration), [0, speed], args=(side,), events=events, max_step=0.01
        )
        if path.y[0].max() > 2 * ALPHA:
            return np.zeros((0, 2))
        turns = zip(path.t_events[1], path.y_events[1], strict=True)
        peaks += [(when, state[0]) for when, state in turns if state[0] > 1e-6]
        time, speed, side = path.t[-1], -path.y[1, -1] * (1 - 1.5 * math.sin(ALPHA) ** 2), -side
    return np.array(peaks)


def ours(peak: float, duration: float, refine: float = 1.0) -> FloatArray:
    """Return the same of a tower file, with the default damping. Only its base can open."""
    stone = {"type": "masonry", "E": 6e10, "nu": 0.2, "density": 2400, "fc": 2e8, "friction": 0.8}
    square = {"diameter": WIDTH, "thickness": 0.3, "shape": "square"}
    record = ground(np.arange(0, duration, 0.01), peak)
    tower = Tower(
        materials={"joint": stone, "block": {"E": 6e10, "nu": 0.2, "density": 2400}},
        segments=[
            square | {"height": 0.1, "material": "joint"},
            square | {"height": HEIGHT - 0.1, "material": "block"},
        ],
        mesh={"around": 8, "size": 1, "elements": "shell"},
        modal={"modes": 2},
        nonlinear={"refine": refine},
        loads={
            "Q": {"type": "record", "file": record, "unit": "g", "step": 0.01, "nonlinear": True}
        },
    )
    load, modes = tower.loads["Q"], find_modes(tower)
    assert isinstance(load, RecordLoad)
    run = Shaker.of(load, modes, build_stick(modes))(ground_motions(load)).run
    if run.outcome != "stands":
        return np.zeros((0, 2))
    tilt = np.abs(run.top[:, 0]) / HEIGHT
    peaks = find_peaks(tilt, prominence=ALPHA / 20)[0]
    return np.column_stack([run.at[peaks], tilt[peaks]])


def main() -> None:
    rows = []
    for peak in (0.2, 0.25, 0.3, 0.33, 0.36):
        for name, peaks in (("Housner", housner(peak, 12)), ("femshell", ours(peak, 12))):
            swings = [f"{tilt / ALPHA:.3f} at {time:.2f} s" for time, tilt in peaks[:3]]
            rows.append([peak, name, *(swings or ["overturns", "", ""])])
    print_table("Peak tilt over α", ["pulse, g", "", "first", "second", "third"], rows)


if __name__ == "__main__":
    main()
