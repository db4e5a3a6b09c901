"""A nonlinear history's time against OpenSeesPy's, and its memory against the record's length.

python -m benchmarks.nonlinear.speed

Each solver has one thread, the same record, step and laws, and OpenSees has no more fibres.
"""

from __future__ import annotations

import time
import tracemalloc

import numpy as np

from benchmarks.common import difference, print_table
from benchmarks.nonlinear import towers
from benchmarks.nonlinear.peer import Peer
from femshell.analysis.excitation import Rayleigh
from femshell.linalg.blas import single_threaded_blas
from femshell.nonlinear.history import History, shake
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.stick.build import build_stick

STEP = 0.01


def main() -> None:
    modes = find_modes(towers.tower("stack", nonlinear={"refine": 2.1}))
    stick, levels = build_stick(modes), modes.tower_model.levels
    damping = Rayleigh.at_periods(*stick.bending_periods(), 0.05)

    def ours(duration: float) -> History:
        motions = towers.pair(towers.SHAKING["stack"], duration)
        with single_threaded_blas():
            return shake(stick, motions, damping, STEP, levels, free_periods=0)

    ours(1)  # Compiles the kernels.
    start = time.perf_counter()
    history = ours(20)
    seconds = time.perf_counter() - start
    peer = Peer(modes.tower_model, stick)
    start = time.perf_counter()
    top = np.hypot(*peer.shake(towers.pair(towers.SHAKING["stack"]), damping, STEP).T).max()
    theirs = time.perf_counter() - start
    print_table(
        f"A 100 m stack, two components, 2000 steps: {theirs / seconds:.0f} times faster",
        ["solver", "fibres", "seconds", "top, mm"],
        [
            ["OpenSeesPy", peer.fibres, f"{theirs:.1f}", f"{1e3 * top:.1f}"],
            ["femshell", stick.fibre_count, f"{seconds:.2f}", difference(history.peak, top)],
        ],
    )

    def megabytes(duration: float) -> str:
        tracemalloc.start()
        ours(duration)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return f"{peak / 1e6:.1f}"

    rows = ([round(duration / STEP), megabytes(duration)] for duration in (20, 200))
    print_table("The most memory that a history allocates", ["steps", "MB"], rows)


if __name__ == "__main__":
    main()
