"""Each ring's worst pile against its design resistances, under a rigid cap."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell._types import FloatArray
from femshell.results.checks import Check, CheckKind, Place, Remedy
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.shear import shear_factor
from femshell.tower.checks.wall import design_of
from femshell.tower.model.foundations.piles import PileGroup
from femshell.tower.schema.tower_file import TowerFile

PILES = CheckKind("piles", Text("piles"))
_THEIR_OWN = Remedy(size="none")  # Only other piles mend them.
_CHECKS = (
    (
        CheckKind("pile compression", Text("pile compression"), "N", remedy=_THEIR_OWN),
        "capacity",
        Text("compression"),
    ),
    (
        CheckKind("pile uplift", Text("pile uplift"), "N", remedy=_THEIR_OWN),
        "tension",
        Text("uplift"),
    ),
    (
        CheckKind("pile shear", Text("pile shear"), "N", remedy=_THEIR_OWN),
        "shear",
        Text("horizontal force"),
    ),
)


def check_piles(review: Review) -> Iterator[Check]:
    tower, demands, walls = review.tower, review.demands, review.walls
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
        for (kind, key, action), values in zip(_CHECKS, (most, -least, shear), strict=True):
            worst = values[:, group.ring == index].max(axis=1)
            i, resistance = forces.worst(worst), getattr(ring, key)
            if worst[i] <= 1:
                continue
            moment = np.hypot(*base[i, 3:5])
            working = [
                Text(
                    "At z = 0: N = {base:.0f kN} with the cap's factored {weight:.0f kN}, V = "
                    "{hypot:.0f kN} and M = {moment:.0f kN·m}. The cap's own inertia adds "
                    "{inertia:.0f kN} to V."
                ).format(
                    base=base[i, 2],
                    weight=weight[i],
                    hypot=np.hypot(*base[i, :2]),
                    moment=moment,
                    inertia=inertia[i],
                ),
                Text(
                    "The rigid cap shares these among {count} piles, as N/n ± M·x/Σx² and V/n "
                    "weighted by their stiffness. M includes the moments at their heads, V × "
                    "{lever:.3g m}. The largest {action} in this ring is {worst:.0f kN}."
                ).format(
                    count=len(group.ring),
                    lever=group.mean_head_lever,
                    action=action,
                    worst=worst[i],
                ),
            ]
            note = (
                Text(
                    "The piles' {action} was not checked, because "
                    "foundation.piles.{index}.{name} is missing. Required: {worst:.0f kN}."
                ).format(action=action, index=index, name=key, worst=worst[i])
            ) * (resistance is None)
            if resistance is not None and worst[i] > resistance:
                note = Text(
                    "The piles fail, and not their cap: each in foundation.piles.{index} must "
                    "resist {worst:.0f kN} of {action}. Give stronger piles, or more of them."
                ).format(index=index, worst=worst[i], action=action)
            place = Place(
                -foundation.embedment, part=Text("ring {index}").format(index=index), index=index
            )
            yield Check.of(
                kind,
                worst[i],
                resistance,
                place=place,
                permutation=forces.acting(i),
                note=note,
                working=working,
            )


def state_the_piles(review: Review) -> Iterator[Check]:
    """Say what each ring's piles must be designed for, in all the states."""
    foundation = review.tower.foundation
    for index, ring in enumerate(foundation.piles):
        own = [each for each in review.made if each.place.index == index]
        most, uplift, shear = (
            max((each.demand or 0.0 for each in own if each.kind is kind), default=0.0)
            for kind, _, _ in _CHECKS
        )
        if not most:
            continue
        text = Text(
            "Each of the {count} piles at a radius of {radius:.4g m} must be designed for "
            "{most:.0f kN} of compression, {uplift:.0f kN} of uplift and {shear:.0f kN} of shear, "
            "as one of a group."
        ).format(count=ring.count, radius=ring.radius, most=most, uplift=uplift, shear=shear)
        if foundation.layers:
            moment = shear * PileGroup(review.tower).head_lever(index)
            text += Text(
                " In elastic soil that shear bends its head, which is fixed in the cap, by "
                "{moment:.0f kN·m}."
            ).format(moment=moment)
        else:
            text += Text(" Its head must not rely on the cap to keep it from turning.")
        yield Check.condition(PILES, text)


def _pile_forces(
    group: PileGroup, base: FloatArray, inertia: FloatArray, tower: TowerFile
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the (forces, piles) least and largest compression, and the horizontal force."""
    shares, depth = group.axial_shares, tower.foundation.embedment
    levers = np.hypot(shares[:, 3], shares[:, 4])
    added = group.overturning(np.hypot(*base[:, :2].T), inertia)
    mean, swing = base @ shares.T, np.outer(added, levers)
    if design_of(tower).directions == "all":  # The moment may point at any pile.
        vx, vy, axial, mx, my, _ = base.T
        mean = np.outer(axial, shares[:, 2])
        swing += np.outer(np.hypot(mx - depth * vy, my + depth * vx), levers)
    # The cap's inertia is taken in step with the tower's shear, and the torque with either sign.
    pushes, twists = np.eye(6)[[0, 5]]
    shear = np.outer(np.hypot(*base[:, :2].T) + inertia, group.shears(pushes))
    return mean - swing, mean + swing, shear + np.outer(np.abs(base[:, 5]), group.shears(twists))
