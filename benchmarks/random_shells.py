"""The cracked shell on seeded random towers with openings, cones, steps and balconies.

    python benchmarks/random_shells.py --count 200

It counts the towers that converge, and finds how the utilisation changes when the elements are
halved, when the tower is turned, and when steel is added. `--studies` chooses among these three.
"""

import argparse
import time
from typing import Any

import numpy as np

import femshell as fs
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.demands.find import find_demands
from femshell.tower.forces.demands import Demands
from femshell.tower.proof.prove import prove

STUDIES = {"halved": 0.05, "turned": 0.02, "steel": 0.01}  # With the change that is allowed.


def random_tower(seed: int) -> dict[str, Any]:
    """Return the keys of a minaret or a chimney whose sections are used to about 0.5 to 1.2."""
    pick = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return round(float(pick.uniform(low, high)), 3)

    shaft = between(2.0, 3.0) if pick.random() < 0.6 else between(4.0, 8.0)
    wall, height = round(0.15 + shaft * between(0.015, 0.03), 3), round(shaft * between(9, 15), 1)
    boot, kind = round(height * between(0.12, 0.25), 1), pick.choice(["plain", "cone", "step"])
    wide = round(shaft * (between(1.2, 1.6) if kind == "cone" else between(1.04, 1.35)), 2)
    segments: list[dict[str, Any]]
    window: dict[str, Any]
    segments = [{"height": boot, "diameter": shaft if kind == "plain" else wide}]
    if kind == "cone":
        segments += [{"height": round(shaft * between(0.7, 1.6), 1), "diameter": [wide, shaft]}]
    top = round(shaft * between(0.7, 1.0), 2)
    segments += [{"height": round(height - boot, 1), "diameter": [shaft, top]}]
    segments = [each | {"thickness": wall} for each in segments]
    openings, balconies = [], []
    if pick.random() < 0.75:
        door = {"z": 0.0, "height": round(0.6 * boot, 1), "arc": between(15, 50)}
        openings += [door | {"angle": between(0, 360)}]
    if pick.random() < 0.5:
        z, count = round(height * between(0.5, 0.75), 1), int(pick.choice([1, 1, 2, 4]))
        window, start = (
            {"z": z, "height": between(1.2, 2.2), "arc": between(15, 35)},
            between(0, 90),
        )
        window["shape"] = str(pick.choice(["rectangle", "arch"]))
        openings += [window | {"angle": start + 360 / count * each} for each in range(count)]
        balconies += [{"z": z, "width": 0.8, "thickness": 0.15}] * (pick.random() < 0.6)
    code = str(pick.choice(["TS500", "EN1992-1-1", "ACI307-08"]))
    loads: dict[str, Any] = {"G": {"type": "dead"}, "W": {"type": "wind", "code": "TS498"}}
    combinations = {"A": {"G": 0.9, "W": between(1.5, 3.0)}, "B": {"G": 1.2, "W": 1.6}}
    if pick.random() < 0.4:
        shaking = {"code": "EN1998-1", "ag": between(0.1, 0.25), "ground": "B", "q": 1.5}
        loads["E"], combinations["C"] = {"type": "spectrum"} | shaking, {"G": 1.0, "E": 1.0}
    steel = {"z": 0, "ratio": between(0.004, 0.012), "hoop_ratio": between(0.003, 0.008)}
    return {
        "segments": segments,
        "openings": openings,
        "balconies": balconies,
        "materials": {"concrete": {"E": 32e9, "nu": 0.2, "density": 2500, "fc": 30e6}},
        "reinforcement": [steel | {"cover": 0.035}],
        "mesh": {"around": 12, "elements": "shell"},
        "loads": loads,
        "combinations": combinations,
        "design": {"code": code, "stiffness": 1},
    }


def utilisation(tower: fs.Tower, demands: Demands, refine: float = 1.0) -> float | None:
    """Return the largest, or None if any load did not converge."""
    found = [each.utilisation for each in prove(tower, demands, refine=refine).carried]
    return None if None in found else max(filter(None, found))


def demands_of(tower: fs.Tower) -> Demands:
    return find_demands(solve_tower(load_tower(tower), stresses=False))


def changed(study: str, keys: dict[str, Any], demands: Demands, seed: int) -> float | None:
    tower, pick = fs.Tower(keys), np.random.default_rng([seed, 1])
    if study == "halved":
        return utilisation(tower, demands, refine=2.0)
    if study == "steel":
        key = str(pick.choice(["ratio", "hoop_ratio"]))
        more = keys["reinforcement"][0][key] * pick.uniform(1.05, 1.5)
        return utilisation(tower.changed({f"reinforcement.0.{key}": more}), demands)
    by = pick.uniform(0, 360)
    turned = [each | {"angle": (each["angle"] + by) % 360} for each in keys["openings"]]
    tower = fs.Tower(keys | {"openings": turned})
    return utilisation(tower, demands_of(tower))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--studies", nargs="*", default=list(STUDIES), choices=STUDIES)
    given = parser.parse_args()
    changes: dict[str, list[float]] = {study: [] for study in given.studies}
    seconds, converged = [], 0
    for seed in range(given.first, given.first + given.count):
        keys = random_tower(seed)
        demands = demands_of(tower := fs.Tower(keys))
        start = time.process_time()
        used = utilisation(tower, demands)
        seconds.append(time.process_time() - start)
        converged += used is not None
        line = f"{seed:4} {used or np.nan:6.3f} {seconds[-1]:5.1f} s"
        for study in given.studies if used else ():
            changes[study].append((changed(study, keys, demands, seed) or np.nan) / (used or 1) - 1)
            line += f"  {study} {changes[study][-1]:+.1%}"
        print(line, flush=True)
    print(f"{converged} of {given.count} converged; the median took {np.median(seconds):.1f} s")
    for study, found in changes.items():
        sizes = np.array(found) if study == "steel" else np.abs(found)
        within = f"{np.sum(sizes <= STUDIES[study])} of {len(sizes)} within {STUDIES[study]:.0%}"
        print(f"{study}: {within}; median {np.nanmedian(sizes):.1%}, most {np.nanmax(sizes):.1%}")


if __name__ == "__main__":
    main()
