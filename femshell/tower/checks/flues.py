"""The stresses along each liner, and the corbels that carry it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import HORIZONTAL
from femshell.results.checks import Check, CheckKind, Permutation, Place, Remedy
from femshell.text import Text
from femshell.tower.checks.liners import (
    CORBEL_HOOPS,
    CORBEL_VERTICALS,
    CORBELS,
    bearings_of,
    largest_bearing,
    ring_moments,
)
from femshell.tower.checks.review import Review
from femshell.tower.forces.demands import TowerState, states_of
from femshell.tower.model.parts.corbels import Corbel, corbel_levels
from femshell.tower.model.parts.liners import LINER_MOMENT, Liners
from femshell.tower.schema.design import DEFAULT_FY, SLAB_COVER
from femshell.tower.schema.loads import DeadLoad
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY

_ITS_OWN = Remedy(size="none")
FLUES = CheckKind("liners", Text("liners"))
FLUE_STRESS = CheckKind("liner stress", Text("liner stress"), "Pa", remedy=_ITS_OWN)
FLUE_TENSION = CheckKind("liner tension", Text("liner tension"), "Pa", remedy=_ITS_OWN)
CORBEL_TIES = CheckKind(
    "corbel ties", Text("corbel ties"), "m²/m", remedy=_ITS_OWN, compares_steel=True
)
CORBEL_MESH = CheckKind(
    "corbel mesh", Text("added bars at a corbel"), "m²/m", remedy=_ITS_OWN, compares_steel=True
)
CORBEL_SHEAR = CheckKind("corbel shear", Text("corbel shear"), "Pa", remedy=_ITS_OWN)
_PULL = 0.2  # Of the bearing force, as the liner grows with heat: ACI 318-08 11.8.3.4.
_SHALLOWEST = 0.3  # m


def check_flues(review: Review) -> Iterator[Check]:
    states = states_of(review.tower, review.demands) if review.tower.liners else []
    found = [
        check
        for s in states
        if s.tower.liners and len(s.demands.permutations)
        for check in _stresses(s)
    ]
    for index, liner in enumerate(review.tower.liners if found else ()):
        own = [check for check in found if check.place.index == index]
        worst = [
            max((c for c in own if c.kind is kind), key=lambda c: c.demand or 0.0)
            for kind in (FLUE_STRESS, FLUE_TENSION)
        ]
        if review.tower.materials[liner.material].is_masonry:
            lacking = Text("The masonry of liner {index} was not checked; give its fc.")
            note = lacking.format(index=index) if worst[0].is_gap else worst[0].note
            yield from (replace(worst[0], note=note), worst[1])
        elif liner.strength:
            yield worst[0]
        else:
            text = Text(
                "Liner {index} must resist {most:.3g MPa} along its axis, and {tension:.3g MPa} in "
                "tension, without buckling; liners.{index}.strength would check that."
            )
            yield Check.condition(
                FLUES, text.format(index=index, most=worst[0].demand, tension=worst[1].demand)
            )


def _strength(tower: TowerFile, index: int) -> float | None:
    """Return a liner's design strength. One of masonry has at most that of its material."""
    liner = tower.liners[index]
    material = tower.materials[liner.material]
    own = material.fc / material.strength_factor if material.is_masonry and material.fc else None
    return liner.strength or own


def _stresses(state: TowerState) -> Iterator[Check]:
    """Yield the largest stress of each length, and its largest tension."""
    tower, demands, lengths = state.tower, state.demands, Liners(state.tower).lengths
    count = sum(2 * len(z) - 2 for _, _, z in lengths)
    ends = iter(demands.forces.by_row(LINER_MOMENT, HORIZONTAL, np.tile([1.0, 0], (count, 1, 1))))
    dead = [demands.cases[name] for name, load in tower.loads.items() if isinstance(load, DeadLoad)]
    weights = sum(map(demands.permutations.factor_of, dead), np.zeros(len(demands.permutations)))
    for index, length, heights in lengths:
        liner, z = tower.liners[index], np.repeat(heights, 2)[1:-1]
        rows = [next(ends) for _ in z]
        outer, inner = liner.diameter, liner.diameter - 2 * liner.thickness
        modulus, material = (
            np.pi * (outer**4 - inner**4) / (32 * outer),
            tower.materials[liner.material],
        )
        # Each beam hangs from the support if it is below it, and else stands on it.
        hangs = np.repeat(heights[1:] + heights[:-1], 2) < 2 * length.support
        carried = GRAVITY * material.density * np.where(hangs, z - length.bottom, z - length.top)
        axial: FloatArray = np.outer(carried, weights[rows[0].permutation])
        # A liner cannot yield as the shell does, so it takes the shell's whole movement.
        factors = demands.shaking.displacement_factors[rows[0].permutation]
        bending = factors * np.array([np.hypot(*row.values.T) for row in rows]) / modulus
        for kind, stress, strength in (
            (FLUE_STRESS, np.abs(axial) + bending, _strength(tower, index)),
            (
                FLUE_TENSION,
                np.maximum(axial + bending, 0),
                material.tensile_strength / material.strength_factor,
            ),
        ):
            at = int(stress.max(axis=1).argmax())
            i = rows[at].worst(stress[at])
            working = Text(
                "N/A = {axial:.4g MPa}, with tension positive, and M/W = {bending:.4g MPa}. That "
                "includes a factor of {factor:.3g} on the movement."
            ).format(axial=axial[at, i], bending=bending[at, i], factor=factors[i])
            yield Check.of(
                kind,
                stress[at, i],
                strength,
                place=Place(
                    float(z[at]), part=Text("liner {index}").format(index=index), index=index
                ),
                permutation=replace(rows[at].acting(i), state=state.name),
                note=Text("Thicken the liner, or give it more supports or guides.")
                * bool(strength is not None and stress[at, i] > strength),
                working=[working],
            )


def check_corbels_themselves(review: Review) -> Iterator[Check]:
    """A corbel is a strut and a tie (EN 1992-1-1 J.3). Platforms are checked as slabs."""
    tower, made = review.tower, review.made
    beside = [
        each for each in made if each.kind in (CORBEL_VERTICALS, CORBEL_HOOPS) and each.demand
    ]
    yield from _on_masonry(review)
    if not beside:
        return
    yield from _added_to_the_wall(review, beside)
    worst: dict[float, tuple[float, Corbel, Permutation]] = {}
    for state in states_of(tower, review.demands):
        for z, (corbel, moments) in ring_moments(state.tower, state.demands).items():
            at_the_face = corbel.radius / (corbel.radius - corbel.thickness / 2)
            force, under = (
                at_the_face * moments.max() / corbel.lever,
                state.demands.permutations.as_given(int(moments.argmax())),
            )
            if z in corbel_levels(tower) and force > worst.get(z, (0.0,))[0]:
                worst[z] = force, corbel, replace(under, state=state.name)
    checks = [check for z, found in worst.items() for check in _corbel(review, z, *found)]
    if tower.design and tower.design.corbels:
        yield from checks
    elif checks:
        depth, area = (
            max(c.required or 0.0 for c in checks if c.kind is kind)
            for kind in (CORBEL_SHEAR, CORBEL_TIES)
        )
        text = Text(
            "The corbels must be at least {depth:.2f m} deep, with {area:.0f mm²/m} of ties "
            "at their top."
        )
        yield Check.condition(CORBELS, text.format(depth=depth + 0.005, area=area + 5e-7))
    yield from _beyond_the_corbels(review)


def _on_masonry(review: Review) -> Iterator[Check]:
    tower, geometry = review.tower, review.demands.geometry
    text = Text(
        "The masonry that carries a liner at z = {z:g m} was not checked for its corbel. Stand "
        "the liner on the footing."
    )
    for z in corbel_levels(tower):
        if tower.material_of(tower.segments[int(geometry.segment_at(z, True))]).is_masonry:
            yield Check.not_made(CORBELS, text.format(z=z), place=Place(z), departure="liners")


def _beyond_the_corbels(review: Review) -> Iterator[Check]:
    """Say what must carry each liner that neither a corbel nor a platform of the file reaches."""
    tower, loads = review.tower, dict[int, dict[float, FloatArray]]()
    for state in states_of(tower, review.demands):
        for connection, _, forces in bearings_of(state.tower, state.demands):
            liner, z = tower.liners[connection.liner], connection.z
            is_short = liner.corbel_reach(tower, z) < liner.gap_to_wall(tower, z)
            if z in corbel_levels(tower) and (is_short or any(liner.axis)):
                own = loads.setdefault(connection.liner, {})
                own[z] = np.maximum(own.get(z, 0.0), largest_bearing(forces))
    text = Text(
        "No corbel or platform of the file reaches liner {index} at z = {levels:and}. Beams or a "
        "slab, which were not checked, must carry up to {weight:.0f kN} and {moment:.0f kN·m} "
        "from it, and spread that evenly round the corbel."
    )
    for index, own in loads.items():
        weight, moment = np.max(list(own.values()), axis=0)
        levels = [Text("{z:g m}").format(z=round(z, 2)) for z in sorted(own)]
        yield Check.condition(
            CORBELS, text.format(index=index, levels=levels, weight=weight, moment=moment)
        )


def _added_to_the_wall(review: Review, beside: list[Check]) -> Iterator[Check]:
    """The wall's own bars are counted on by the other checks, so these must come on top."""
    tower = review.tower
    mesh = tower.design.corbels.mesh if tower.design and tower.design.corbels else None
    meshed = [each for each in beside if mesh and each.z in corbel_levels(tower)]
    if mesh and meshed:
        worst = max(meshed, key=lambda check: check.demand or 0.0)
        # The areas were found for the wall's bars, which may be stronger than these.
        of_wall = max(max(wall.steel.fy, wall.hoop_fy) for wall in review.concrete_walls)
        area = (worst.demand or 0.0) * max(of_wall / (mesh.fy or of_wall), 1.0)
        more: dict[str, Any] = {"permutation": worst.permutation, "code": worst.code}
        yield Check.of(
            CORBEL_MESH,
            area,
            mesh.area,
            place=worst.place,
            required=area,
            working=worst.working,
            confirmed=False,
            **more,
        )
    if left := [each for each in beside if each not in meshed]:
        vertical, hoops = (
            max((each.demand or 0.0 for each in left if each.kind is kind), default=0.0)
            for kind in (CORBEL_VERTICALS, CORBEL_HOOPS)
        )
        text = Text(
            "Beside the corbels, each face of the wall needs up to {vertical:.0f mm²/m} of "
            "vertical steel and {hoops:.0f mm²/m} of hoop steel beyond what the other checks "
            "require."
        )
        yield Check.condition(CORBELS, text.format(vertical=vertical, hoops=hoops))


def _corbel(
    review: Review, z: float, force: float, corbel: Corbel, under: Permutation
) -> Iterator[Check]:
    """`required` is the depth for the check of shear, and the ties' area for theirs."""
    tower, reach = review.tower, corbel.lever - corbel.thickness / 2
    wall = min(review.concrete_walls, key=lambda wall: abs(wall.z - z))
    given = tower.design.corbels if tower.design else None
    fy, inset = (given.ties.fy if given else None) or wall.steel.fy or DEFAULT_FY, 2 * SLAB_COVER
    for code in review.codes:
        # Shear friction ends at about half of what the struts of a beam can take.
        limit = code.shear(wall.fc, fy, np.zeros(1), 0.0, 1.0).crushing / 2
        least = max(force / limit + inset, reach + inset, _SHALLOWEST)
        depth = max((given.depth if given else least) - inset, 0.01)
        tie = force * (max(reach / (0.8 * depth), 0.7) + _PULL)
        area = float(code.hoop_steel(wall.fc, fy, depth, np.zeros(1), 2 * tie)[0])
        if reach > depth + 1e-6:  # No strut reaches the bearing, so it is a slab without links.
            area = max(area, code.hoop_steel(wall.fc, fy, depth, np.array([force * reach]))[0])
            ratio = given.ties.area / depth if given else 0.0
            plain = float(code.shear(wall.fc, fy, np.zeros(1), ratio, depth).plain[0])
            limit = min(limit, plain * max(2 * depth / reach, 1.0))  # EN 1992-1-1 6.2.2(6)
        working = Text(
            "The liners bear with {force:.4g kN/m}, {reach:.3g m} from the wall. With d = "
            "{depth:.3g m}, the tie takes F (a/0.8 d + 0.2), and at least 0.9 F: {tie:.4g kN/m}."
        ).format(force=force, reach=reach, depth=depth, tie=tie)
        more: dict[str, Any] = {"place": Place(z), "permutation": under, "code": code.name}
        more |= {"confirmed": False, "working": [working]}
        yield Check.of(CORBEL_SHEAR, force / depth, limit, required=least, **more)
        more["required"] = area if np.isfinite(area) else None
        yield Check.of(CORBEL_TIES, area, given.ties.area if given else None, **more)
