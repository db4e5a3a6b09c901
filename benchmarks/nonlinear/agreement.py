"""The stick against OpenSeesPy, the linear answer and a finer stick.

python -m benchmarks.nonlinear.agreement [stack|minaret|masonry ...]
"""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from benchmarks.common import difference, print_table
from benchmarks.nonlinear import towers
from benchmarks.nonlinear.peer import Peer
from femshell.analysis.excitation import Rayleigh
from femshell.nonlinear.history import shake
from femshell.nonlinear.pushover import push
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.stick.build import build_stick

STEP, BASE = 0.01, np.zeros(1)


def pushover_row(name: str) -> list[str]:
    """The gap is the largest difference of the curves, at any step up to collapse."""
    modes = find_modes(towers.tower(name))
    stick = build_stick(modes)
    ours = push(stick, np.eye(3)[0], np.maximum(stick.points[:, 2], 0), None, BASE)
    path = ours.run.at[:-1]  # The last step is past collapse.
    theirs = Peer(modes.tower_model, stick).push(path)
    force = ours.force[: len(theirs)]
    finer = build_stick(find_modes(towers.tower(name, nonlinear={"refine": 2})))
    halved = push(finer, np.eye(3)[0], np.maximum(finer.points[:, 2], 0), None, BASE)
    falls = [
        each.at_event(each.run.damage.events["collapse"], each.run.at) for each in (halved, ours)
    ]
    return [
        name,
        f"{force.max() / 1e3:.1f}",
        f"{theirs.max() / 1e3:.1f}",
        f"{100 * np.abs(force[1:] / theirs[1:] - 1).max():.1f} %",
        f"{path[len(theirs) - 1]:.2f} of {path[-1]:.2f}",
        difference(*falls),
    ]


def history_row(name: str, duration: float = 20.0) -> list[str]:
    modes = find_modes(towers.tower(name))
    stick, motions = build_stick(modes), towers.pair(towers.SHAKING[name], duration)
    damping = Rayleigh.at_periods(*stick.bending_periods(), 0.05)
    ours = shake(stick, motions, damping, STEP, BASE, free_periods=0)
    finer = build_stick(find_modes(towers.tower(name, nonlinear={"refine": 2})))
    halved = shake(finer, motions, damping, STEP / 2, BASE, free_periods=0)
    theirs = np.hypot(*Peer(modes.tower_model, stick).shake(motions, damping, STEP).T).max()
    return [
        name,
        list(ours.run.damage.events)[-1],
        f"{1e3 * ours.peak:.1f}",
        f"{1e3 * theirs:.1f}",
        difference(ours.peak, theirs),
        difference(halved.peak, ours.peak),
        f"{100 * ours.energy_error:.4f} %",
    ]


def weak_row(name: str) -> list[str]:
    """The shell model has no bars, so it is run again with its modulus raised to our period."""
    record: dict[str, Any] = {"type": "record", "unit": "g", "step": 0.01, "rayleigh": [1.0, 0.2]}
    record["files"] = [towers.accelerations(seed, 0.005) for seed in (1, 2)]
    loads = {"G": {"type": "dead"}, "L": record, "N": record | {"nonlinear": True}}
    tower = towers.tower(name, loads=loads, analysis={"p_delta": "G"}, modal={}, mesh={})
    results = tower.run(stresses=False)
    periods, (material, table) = results["stick"]["periods"][0], *tower.materials.items()
    modulus = table.E * (periods["shell"] / periods["stick"]) ** 2
    matched = tower.changed({f"materials.{material}.E": modulus, "loads.N": None}).run(
        stresses=False
    )
    gaps = (
        difference(getattr(results.cases["N"], key), getattr(linear.cases["L"], key))
        for linear in (results, matched)
        for key in ("top_displacement", "base_moment")
    )
    return [name, difference(periods["stick"], periods["shell"]), *gaps]


def main() -> None:
    names = sys.argv[1:] or list(towers.TOWERS)
    header = ["tower", "peak, kN", "OpenSees", "largest gap", "compared to, m", "collapse, halved"]
    print_table("Pushover to collapse", header, map(pushover_row, names))
    header = ["tower", "last stage", "top, mm", "OpenSees", "gap", "halved", "energy error"]
    print_table("Two components, 20 s", header, map(history_row, names))
    header = ["tower", "period", "top", "base moment", "top, at equal period", "base moment"]
    print_table("A weak record, against the shell model", header, map(weak_row, names))


if __name__ == "__main__":
    main()
