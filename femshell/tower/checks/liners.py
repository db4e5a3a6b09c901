"""Each liner's movement against its clearance, and the wall at its corbels."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import HORIZONTAL
from femshell.results.checks import Check, CheckKind, Place, Remedy
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall, design_codes
from femshell.tower.forces.demands import Demands
from femshell.tower.forces.search import Forces
from femshell.tower.model.parts.corbels import BEARING, Corbel, corbel_at
from femshell.tower.model.parts.liners import LINER_FORCE, LINER_MOVEMENT, Connection, Liners
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.tower_file import TowerFile

CLEARANCE = CheckKind(
    "liner clearance", Text("liner clearance"), "m", remedy=Remedy(size="stiffness")
)
CORBELS = CheckKind("corbels", Text("corbels"))
CORBEL_VERTICALS = CheckKind(
    "corbel, vertical steel",
    Text("corbel, vertical steel"),
    "m²/m",
    remedy=Remedy("vertical", 1.0, "level"),
    compares_steel=True,
)
CORBEL_HOOPS = CheckKind(
    "corbel, hoop steel",
    Text("corbel, hoop steel"),
    "m²/m",
    remedy=Remedy("hoop", 1.0, "level"),
    compares_steel=True,
)

_BAR = 0.016  # m; the vertical bars' diameter, for their depth.
_STILL = 1e-6  # m; the movement at a support or guide is round-off.


def check_clearances(review: Review) -> Iterator[Check]:
    tower, demands = review.tower, review.demands
    if not tower.liners:
        return
    liners = Liners(tower)
    owner = np.concatenate([np.full(len(z), index) for index, _, z in liners.lengths])
    heights = np.concatenate([z for _, _, z in liners.lengths])
    gaps = np.concatenate(liners.clearances)
    nodes = demands.forces.by_row(LINER_MOVEMENT, HORIZONTAL, np.tile([1.0, 0], (len(gaps), 1, 1)))
    factors = demands.shaking.displacement_factors[nodes[0].permutation]
    moved = factors[:, None] * np.array([np.hypot(*each.values.T) for each in nodes]).T
    moved[moved < _STILL] = 0.0
    for index in range(len(tower.liners)):
        use = np.where(owner == index, moved / np.maximum(gaps, 1e-9), -1.0)
        node = int(use.max(axis=0).argmax())
        case = nodes[node].worst(use[:, node])
        working = [
            Text(
                "The liner moves {moved:.4g mm} against the shell, where its clearance is "
                "{gaps:.4g mm}."
            ).format(moved=moved[case, node], gaps=gaps[node])
        ]
        if factors[case] > 1:
            working.append(
                Text("That is {factors:.3g} times the reduced earthquake's movement.").format(
                    factors=factors[case]
                )
            )
        yield Check.of(
            CLEARANCE,
            moved[case, node],
            gaps[node],
            place=Place(
                float(heights[node]), part=Text("liner {index}").format(index=index), index=index
            ),
            permutation=nodes[node].acting(case),
            note=Text("Add a guide, or widen the gap.") * bool(use.max() > 1),
            working=working,
        )


def check_corbels(review: Review) -> Iterator[Check]:
    tower, demands = review.tower, review.demands
    for z, (corbel, moments) in ring_moments(tower, demands).items():
        index = int(moments.argmax())
        moment, tension = corbel.wall_moment(moments[index]), corbel.hoop_tension(moments[index])
        under = demands.permutations.as_given(index)
        working = Text(
            "The liners bear {lever:.3g m} from the wall's middle, with a ring moment of "
            "{moments:.4g kN·m/m}. In a long cylinder it causes a vertical moment of "
            "{moment:.4g kN·m/m} and a hoop tension of {tension:.4g kN/m}."
        ).format(lever=corbel.lever, moments=moments[index], moment=moment, tension=tension)
        beside = [w for w in review.concrete_walls if abs(w.station.z - z) <= LEVEL_TOLERANCE]
        checks = [check for wall in beside for check in ring_steel(tower, wall, moment, tension)]
        for kind in (CORBEL_VERTICALS, CORBEL_HOOPS):
            if own := [check for check in checks if check.kind is kind]:
                worst = max(own, key=lambda check: check.utilisation or 0.0)
                yield replace(
                    worst, place=Place(z), permutation=under, working=[working, *worst.working]
                )


def bearings_of(tower: TowerFile, demands: Demands) -> list[tuple[Connection, Corbel, Forces]]:
    """Return each support of a liner on the shell, with its `BEARING` forces."""
    return [(at, corbel, forces) for at, corbel, forces in _supports(tower, demands) if corbel]


def bearings_on_the_footing(tower: TowerFile, demands: Demands) -> list[tuple[Connection, Forces]]:
    return [(at, forces) for at, corbel, forces in _supports(tower, demands) if not corbel]


def largest_bearing(forces: Forces) -> FloatArray:
    """Return the largest force and the largest moment, which need not act together."""
    return np.array([np.abs(forces.values[:, 0]).max(), np.hypot(*forces.values[:, 1:].T).max()])


def _supports(
    tower: TowerFile, demands: Demands
) -> Iterator[tuple[Connection, Corbel | None, Forces]]:
    connections = Liners(tower).connections
    if not (connections and len(demands.permutations)):
        return
    corbels = [corbel_at(tower, connection) for connection in connections]
    # The search turns these: pressing and lifting, at the two sides of the wall.
    arms = [c.shares[:: len(c.shares) // 4] if c else np.eye(3)[[1, 1, 1, 1]] for c in corbels]
    bearings = demands.forces.by_row(LINER_FORCE, BEARING, np.array(arms))
    for connection, corbel, forces in zip(connections, corbels, bearings, strict=True):
        if connection.carries:
            # A liner cannot yield as the shell does, so its moment is not reduced.
            values = forces.values.copy()
            values[:, 1:] *= demands.shaking.displacement_factors[forces.permutation, None]
            yield connection, corbel, replace(forces, values=values)


def ring_moments(tower: TowerFile, demands: Demands) -> dict[float, tuple[Corbel, FloatArray]]:
    """Return each level's corbel and its moment in each permutation, summed over its liners.

    Each liner counts with its own worst direction.
    """
    levels: dict[float, tuple[Corbel, FloatArray]] = {}
    for connection, corbel, forces in bearings_of(tower, demands):
        moments = np.zeros(len(demands.permutations))
        np.maximum.at(moments, forces.permutation, corbel.ring_moments(forces.values))
        _, others = levels.get(connection.z, (corbel, 0.0))
        levels[connection.z] = corbel, moments + others
    return levels


def ring_steel(tower: TowerFile, wall: Wall, moment: float, tension: float) -> Iterator[Check]:
    """Yield the steel of one face, with no help from the wall's compression."""
    thickness = wall.section.thickness
    depth = max(thickness - wall.steel.cover - _BAR / 2, thickness / 2)
    vertical = wall.ratio * thickness / 2 if wall.given else None
    if wall.given and wall.given.ratio is None:
        faces = [face.area if face else 0.0 for face in (wall.given.outer, wall.given.inner)]
        vertical = wall.ratio * thickness * min(faces) / sum(faces)
    hoops = None if wall.hoop_ratio is None else wall.hoop_ratio * thickness / 2
    for code in design_codes(tower):
        for kind, name, fy, forces, given in (
            (
                CORBEL_VERTICALS,
                Text("vertical"),
                wall.steel.fy,
                (np.array([moment]), 0.0),
                vertical,
            ),
            (CORBEL_HOOPS, Text("hoop"), wall.hoop_fy, (np.zeros(1), tension), hoops),
        ):
            area = float(code.hoop_steel(wall.fc, fy, depth, *forces)[0])
            required = Text("{area:.0f mm²/m} of {name} steel at each face").format(
                area=area, name=name
            )
            note = "" if np.isfinite(area) else Text("The wall is too thin for this moment.")
            if given is None and not note:
                note = Text(
                    "The wall at a corbel was not checked, for lack of steel. Give {required}."
                ).format(required=required)
            working = [
                note
                or Text("With d = {depth:.3g m}, {name} requires {required}.").format(
                    depth=depth, name=code.name, required=required
                )
            ]
            yield Check.of(
                kind, area, given, code=code.name, confirmed=False, note=note, working=working
            )
