"""Does the verdict depend on the time step and the slices? Both are halved, on seeded towers.

python -m benchmarks.nonlinear.halving RECORDS [--count 30] [--first 0] [--pairs 3] [--fragility 30]

RECORDS is a folder of FEMA P695's far-field pairs, as 120111.txt and 120112.txt. Even seeds are
concrete, and odd ones stone. Each record is cut to the part that has 90 % of its energy.
"""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np

from femshell.analysis.excitation import GroundMotion
from femshell.nonlinear.fragility import Trial, capacity, trace
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear import judging
from femshell.tower.nonlinear.shaking import Motions, Shaker
from femshell.tower.nonlinear.stick.build import build_stick
from femshell.tower.schema.records import RecordLoad
from femshell.tower.tower import Tower
from femshell.units import GRAVITY

TARGET, STATES = "controlled damage", ("collapse", "controlled damage")


def seeded_tower(seed: int) -> tuple[dict[str, Any], float]:
    """Return a minaret's keys, and a peak ground acceleration in g that tries it."""
    draw = np.random.default_rng(seed).uniform
    width, boot = draw(1.7, 2.8), draw(4, 7)
    shaft, is_stone = width * draw(7, 11), seed % 2
    wall = width * (draw(0.14, 0.2) if is_stone else draw(0.09, 0.12))
    keys: dict[str, Any] = {
        "segments": [
            {"height": boot, "diameter": 1.4 * width, "thickness": 2 * wall, "shape": "square"},
            {"height": shaft, "diameter": width, "thickness": wall},
        ],
        "openings": [{"z": 0, "height": 2, "width": 0.7, "angle": 90 * int(draw(0, 4))}],
        "masses": [{"z": boot + 0.8 * shaft, "mass": draw(3e3, 9e3)}],
        "mesh": {"around": 8, "size": 3, "elements": "shell"},
        "modal": {"modes": 2},
    }
    if is_stone:
        stone = {"type": "masonry", "E": draw(3e9, 9e9), "fc": draw(6e6, 14e6)}
        stone |= {"cohesion": draw(5e4, 3e5), "friction": draw(0.5, 0.7), "ft": draw(1e4, 3e5)}
        return keys | {"materials": {"wall": stone | {"nu": 0.2, "density": 2100}}}, draw(0.1, 0.35)
    fc, fy = draw(14e6, 30e6), 220e6 if draw() < 0.5 else 420e6
    keys["materials"] = {"wall": {"E": 4.7e6 * math.sqrt(fc), "nu": 0.2, "density": 2400, "fc": fc}}
    keys["reinforcement"] = [{"z": 0, "ratio": draw(0.003, 0.012), "fy": fy, "hoop_ratio": 0.003}]
    keys["design"] = {"existing": True, "knowledge": 1}
    if draw() < 0.5:
        keys["nonlinear"] = {"laps": [{"z": boot, "length": draw(0.35, 0.9), "diameter": 0.014}]}
    return keys, draw(0.12, 0.45)


def read_pairs(folder: Path) -> list[Motions]:
    """Return each pair, scaled so that its larger peak is 1 g."""
    pairs: list[Motions] = []
    for first in sorted(folder.glob("*1.txt")):
        both = [np.loadtxt(first.with_stem(first.stem[:-1] + digit)) for digit in "12"]
        count = min(map(len, both))
        times, values = both[0][:count, 0], np.array([each[:count, 1] for each in both])
        energy = np.cumsum((values**2).sum(axis=0))
        kept = slice(*np.searchsorted(energy, [0.01 * energy[-1], 0.91 * energy[-1]]))
        values = GRAVITY * values[:, kept] / np.abs(values).max()
        times = times[kept] - times[kept][0]
        pairs.append([GroundMotion(times, v, axis) for v, axis in zip(values, "xy", strict=True)])
    return pairs


def _shaker(keys: dict[str, Any], refine: float, plane: bool) -> Shaker:
    record = {"type": "record", "file": [0.0, 0.1, 0.0], "unit": "g", "step": 0.01}
    options = keys.get("nonlinear", {}) | {"refine": refine}
    tower = Tower(keys | {"nonlinear": options, "loads": {"Q": record | {"nonlinear": True}}})
    load = tower.loads["Q"]
    assert isinstance(load, RecordLoad)
    modes = find_modes(tower)
    return Shaker.of(load, modes, build_stick(modes) if plane else None)


def _scaled(motions: Motions, peak: float) -> Motions:
    return [GroundMotion(each.times, peak * each.values, each.direction) for each in motions]


def utilisation(shaker: Shaker, pairs: list[Motions], peak: float) -> float:
    """Return that of the suite: infinite after a collapse, and NaN after a numerical failure."""
    damages = []
    for motions in pairs:
        run = shaker(_scaled(motions, peak)).run
        if run.outcome != "stands":
            return math.inf if run.outcome == "collapse" else math.nan
        damages.append(run.damage)
    return judging.usage(shaker.stick, damages, TARGET, "mean").ratio


def medians(shaker: Shaker, pairs: list[Motions], start: float) -> list[float]:
    """Return the median peak ground acceleration at which each of `STATES` is passed."""
    found = []
    for motions in pairs:

        def analyse(peak: float, motions: Motions = motions) -> Trial:
            run = shaker(_scaled(motions, peak)).run
            ratios = {state: float(run.damage.ratio(state).max()) for state in STATES}
            return {"intensity": peak, "outcome": run.outcome, "ratios": ratios}

        trials = trace(analyse, start, STATES)
        found.append([np.log(capacity(trials, state)).mean() for state in STATES])
    return np.exp(np.mean(found, axis=0)).tolist()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", type=Path)
    parser.add_argument("--count", type=int, default=30, help="towers")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--pairs", type=int, default=3, help="records for each tower, up to 11")
    parser.add_argument("--fragility", type=int, default=30, help="towers that get curves too")
    parser.add_argument("--plane", action="store_true", help="do not push the cracked shell first")
    given = parser.parse_args()
    records, changed, apart = read_pairs(given.records), 0, []
    for seed in range(given.first, given.first + given.count):
        keys, peak = seeded_tower(seed)
        pairs = [records[(seed + 4 * step) % len(records)] for step in range(given.pairs)]
        shakers = [_shaker(keys, refine, given.plane) for refine in (1, 2)]
        coarse, fine = (utilisation(each, pairs, peak) for each in shakers)
        flips = (coarse < 1) != (fine < 1) and abs(coarse - 1) > 0.15
        changed += flips
        line = f"{seed:3} {('concrete', 'stone')[seed % 2]:9}utilisation {coarse:5.2f} {fine:5.2f}"
        if seed < given.first + given.fragility:
            curves = np.array([medians(each, pairs, peak) for each in shakers])
            apart.append(curves[1] / curves[0] - 1)
            for state, (a, b) in zip(STATES, curves.T, strict=True):
                line += f"; {state} at {a:.3f} {b:.3f} g"
        print(line + "  CHANGES" * flips, flush=True)
    print(f"Verdicts over 15 % from 1 that change: {changed} of {given.count}")
    for state, gaps in zip(STATES, np.abs(apart).T, strict=False):
        print(f"Median of {state}: the largest change is {gaps.max():.1%}, of {len(gaps)} towers")


if __name__ == "__main__":
    main()
