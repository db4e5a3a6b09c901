"""Each ring's worst pile against its design resistances, under a rigid cap."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from femshell._types import FloatArray
from femshell.tower.checks.rows import Row, check_row, condition
from femshell.tower.checks.shear import shear_factor
from femshell.tower.checks.wall import Wall, design_of
from femshell.tower.forces.demands import Demands
from femshell.tower.model.foundations.piles import PileGroup
from femshell.tower.schema.tower_file import TowerFile

_CHECKS = (
    ("pile compression", "capacity", "compression"),
    ("pile uplift", "tension", "uplift"),
    ("pile shear", "shear", "horizontal force"),
)


def pile_rows(tower: TowerFile, demands: Demands, walls: Sequence[Wall]) -> Iterator[Row]:
    if not tower.foundation.piles:
        return
    group, foundation = PileGroup(tower), tower.foundation
    forces = demands.ground(shear_factor(tower, demands, walls[0]))
    weight, inertia = demands.footing_loads(tower, forces)
    torques = np.array([case.base[5] for case in demands.permutations.cases])
    base = np.column_stack([forces.values, torques[forces.permutation]])
    base[:, 2] += weight
    least, most, shear = _pile_forces(group, base, inertia, tower)
    for index, ring in enumerate(foundation.piles):
        for (name, key, action), values in zip(_CHECKS, (most, -least, shear), strict=True):
            worst = values[:, group.ring == index].max(axis=1)
            i, resistance = forces.worst(worst), getattr(ring, key)
            if worst[i] <= 1:
                continue
            moment = np.hypot(*base[i, 3:5])
            working = [
                f"At z = 0: N = {base[i, 2] / 1e3:.0f} kN with the cap's factored "
                f"{weight[i] / 1e3:.0f} kN, V = {np.hypot(*base[i, :2]) / 1e3:.0f} kN and "
                f"M = {moment / 1e3:.0f} kN·m. The cap's own inertia adds "
                f"{inertia[i] / 1e3:.0f} kN to V.",
                f"The rigid cap shares these among {len(group.ring)} piles, as N/n ± M·x/Σx² and "
                f"V/n weighted by their stiffness. The largest {action} in this ring is "
                f"{worst[i] / 1e3:.0f} kN.",
            ]
            note = (
                f"The piles' {action} was not checked, because foundation.piles.{index}.{key} is "
                f"missing. Required: {worst[i] / 1e3:.0f} kN."
            ) * (resistance is None)
            where = {"z": -foundation.embedment, "where": f"ring {index}", "working": working}
            more = {"combination": forces.title(i), "note": note, **where}
            yield check_row(name, worst[i], resistance, "N", **more)
    yield condition(
        "piles",
        "The piles' resistances must allow for their action as a group and for their own bending "
        "at the cap, and the cap must resist their punching.",
    )


def _pile_forces(
    group: PileGroup, base: FloatArray, inertia: FloatArray, tower: TowerFile
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the (forces, piles) least and largest compression, and the horizontal force."""
    shares, depth = group.axial_shares, tower.foundation.embedment
    levers = np.hypot(shares[:, 3], shares[:, 4])
    mean, swing = base @ shares.T, np.outer(inertia * depth / 2, levers)
    if design_of(tower).directions == "all":  # The moment may point at any pile.
        vx, vy, axial, mx, my, _ = base.T
        mean = np.outer(axial, shares[:, 2])
        swing += np.outer(np.hypot(mx - depth * vy, my + depth * vx), levers)
    # The cap's inertia is taken in step with the tower's shear, and the torque with either sign.
    pushes, twists = np.eye(6)[[0, 5]]
    shear = np.outer(np.hypot(*base[:, :2].T) + inertia, group.shears(pushes))
    return mean - swing, mean + swing, shear + np.outer(np.abs(base[:, 5]), group.shears(twists))
