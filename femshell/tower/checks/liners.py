"""Each liner's movement against its clearance, and the wall at its corbels."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import HORIZONTAL
from femshell.tower.checks.rows import Row, check_row, condition
from femshell.tower.checks.wall import Wall, design_codes
from femshell.tower.forces.demands import Demands
from femshell.tower.model.parts.corbels import BEARING, Corbel, corbel_at
from femshell.tower.model.parts.liners import LINER_FORCE, LINER_MOVEMENT, Liners
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.tower_file import TowerFile

_BAR = 0.016  # m; the vertical bars' diameter, for their depth.
_STILL = 1e-6  # m; the movement at a support or guide is round-off.


def clearance_rows(tower: TowerFile, demands: Demands) -> Iterator[Row]:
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
            f"The liner moves {1e3 * moved[case, node]:.4g} mm against the shell, where its "
            f"clearance is {1e3 * gaps[node]:.4g} mm."
        ]
        if factors[case] > 1:
            working.append(f"That is {factors[case]:.3g} times the reduced earthquake's movement.")
        yield check_row(
            "liner clearance",
            moved[case, node],
            gaps[node],
            "m",
            z=float(heights[node]),
            where=f"liner {index}",
            combination=nodes[node].title(case),
            note="Add a guide, or widen the gap." * bool(use.max() > 1),
            working=working,
        )


def corbel_rows(tower: TowerFile, demands: Demands, walls: Sequence[Wall]) -> Iterator[Row]:
    most = np.zeros(2)
    for z, (corbel, moments) in _ring_moments(tower, demands).items():
        index = int(moments.argmax())
        moment, tension = corbel.wall_moment(moments[index]), corbel.hoop_tension(moments[index])
        where = {"z": z, "combination": demands.permutations.title(index), "confirmed": False}
        working = (
            f"The liners bear {corbel.lever:.3g} m from the wall's middle, with a ring moment of "
            f"{moments[index] / 1e3:.4g} kN·m/m. In a long cylinder it causes a vertical moment of "
            f"{moment / 1e3:.4g} kN·m/m and a hoop tension of {tension / 1e3:.4g} kN/m."
        )
        beside = [w for w in walls if abs(w.station.z - z) <= LEVEL_TOLERANCE and w.is_concrete]
        rows = [row for wall in beside for row in _steel(tower, wall, moment, tension)]
        for kind, name in enumerate(("corbel, vertical steel", "corbel, hoop steel")):
            if own := [row for row in rows if row["check"] == name]:
                worst = max(own, key=lambda row: row["utilisation"] or 0.0)
                most[kind] = max(most[kind], *(row["demand"] or 0.0 for row in own))
                yield worst | where | {"working": [working, *worst["working"]]}
    if most.any():
        yield condition(
            "corbels",
            f"Beside the corbels, each face of the wall needs up to {1e6 * most[0]:.0f} mm²/m of "
            f"vertical steel and {1e6 * most[1]:.0f} mm²/m of hoop steel beyond what the other "
            "checks require. The corbels' own bars are to be designed for the liners' forces.",
        )


def _ring_moments(tower: TowerFile, demands: Demands) -> dict[float, tuple[Corbel, FloatArray]]:
    """Return each level's corbel and its moment in each permutation, summed over its liners.

    Each liner counts with its own worst direction.
    """
    connections = Liners(tower).connections
    corbels = [corbel_at(tower, connection) for connection in connections]
    if not any(corbels):
        return {}
    # The search turns these: pressing and lifting, at the two sides of the wall.
    arms = [c.shares[:: len(c.shares) // 4] if c else np.eye(3)[[1, 1, 1, 1]] for c in corbels]
    bearings = demands.forces.by_row(LINER_FORCE, BEARING, np.array(arms))
    levels: dict[float, tuple[Corbel, FloatArray]] = {}
    for connection, corbel, forces in zip(connections, corbels, bearings, strict=True):
        if corbel:
            moments = np.zeros(len(demands.permutations))
            np.maximum.at(moments, forces.permutation, corbel.ring_moments(forces.values))
            _, others = levels.get(connection.z, (corbel, 0.0))
            levels[connection.z] = corbel, moments + others
    return levels


def _steel(tower: TowerFile, wall: Wall, moment: float, tension: float) -> Iterator[Row]:
    """Yield the steel of one face, with no help from the wall's compression."""
    thickness = wall.section.thickness
    depth = max(thickness - wall.steel.cover - _BAR / 2, thickness / 2)
    vertical = wall.ratio * thickness / 2 if wall.given else None
    if wall.given and wall.given.ratio is None:
        faces = [face.area if face else 0.0 for face in (wall.given.outer, wall.given.inner)]
        vertical = wall.ratio * thickness * min(faces) / sum(faces)
    hoops = None if wall.hoop_ratio is None else wall.hoop_ratio * thickness / 2
    for code in design_codes(tower):
        for name, fy, forces, given in (
            ("vertical", wall.steel.fy, (np.array([moment]), 0.0), vertical),
            ("hoop", wall.hoop_fy, (np.zeros(1), tension), hoops),
        ):
            area = float(code.hoop_steel(wall.fc, fy, depth, *forces)[0])
            required = f"{1e6 * area:.0f} mm²/m of {name} steel at each face"
            note = "" if np.isfinite(area) else "The wall is too thin for the corbel's moment."
            if given is None and not note:
                note = f"The wall at a corbel was not checked, for lack of steel. Give {required}."
            working = [note or f"With d = {depth:.3g} m, {code.name} requires {required}."]
            more = {"code": code.name, "note": note, "working": working}
            yield check_row(f"corbel, {name} steel", area, given, "m²/m", **more)
