"""The volume of concrete and the mass of steel. Laps, hooks and waste are not counted."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from femshell.tower.checks.wall import Wall, design_of, wall_at
from femshell.tower.model.stations import Station
from femshell.tower.schema.jackets import Jacket
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

STEEL_DENSITY = 7850.0
_ANCHORAGE = 40  # Bar diameters beyond each end of an opening.


def find_quantities(
    tower: TowerFile, geometry: TowerGeometry, walls: Sequence[Wall], parts: dict[str, float]
) -> dict[str, Any]:
    """Return the totals in m³ and kg, and each by part."""
    rows = [_per_height(wall) for wall in walls]
    z = [wall.station.z for wall in walls]
    if (last := z[-1]) < geometry.height - 1e-6:  # A spire's tip.
        tip = np.linspace(last, geometry.height, 5)[:-1].tolist()
        rows += [*(_per_height(wall_at(tower, geometry, Station(at))) for at in tip), [0.0] * 6]
        z += [*tip, geometry.height]
    wall, masonry, jackets, vertical, hoops, in_jackets = np.asarray(
        np.trapezoid(rows, z, axis=0)
    ).tolist()
    foundation = tower.foundation
    shape = foundation.footing_shape(tower)
    piles = sum(r.count * math.pi * r.diameter**2 / 4 * r.length for r in foundation.piles)
    concrete = {"wall": wall, "jackets": jackets, **parts}
    concrete |= {"footing": shape.volume, "piles": piles}
    steel = {"vertical": vertical, "hoops": hoops, "jackets": in_jackets}
    steel |= {
        "openings": _at_openings(tower, geometry),
        "footing": _in_the_footing(tower),
    }
    return {
        "concrete": sum(concrete.values()),
        "steel": STEEL_DENSITY * sum(steel.values()),
        **({"masonry": masonry} if masonry else {}),
        "concrete_by_part": {name: volume for name, volume in concrete.items() if volume},
        "steel_by_part": {name: STEEL_DENSITY * volume for name, volume in steel.items() if volume},
    }


def _in_the_footing(tower: TowerFile) -> float:
    if (steel := design_of(tower).footing) is None:
        return 0.0
    shape = tower.foundation.footing_shape(tower)

    def plan(reach: float | None) -> float:
        within = shape.area_within(min(reach or math.inf, shape.radius))
        return max(within - shape.area_within(shape.inner_radius), 0.0)

    mats = [mat for mat in (steel.bottom, steel.top) if mat]
    volume = sum(
        2 * m.area / m.layers * (shape.area + (m.layers - 1) * plan(m.reach)) for m in mats
    )
    if links := steel.links:
        volume += links.area / links.spacing * plan(links.reach) * shape.thickness
    return volume


def _per_height(wall: Wall) -> list[float]:
    section, is_masonry = wall.true.wall, wall.material.is_masonry
    layers = [(j.section.area, j.table) for j in wall.true.jackets if not j.material.is_frp]
    barred = section.gross_area if wall.steel.replace_cut_bars else section.area
    return [
        section.area * (wall.material.kind == "concrete"),
        section.area * is_masonry,
        sum(area for area, _ in layers),
        wall.ratio * barred,
        (wall.hoop_ratio or 0.0) * section.area,
        sum(a * ((t.ratio or 0.0) + (t.hoop_ratio or 0.0)) for a, t in layers)
        + sum(a * t.ties.ratio * _tie_length(wall, t) / t.thickness for a, t in layers if t.ties),
    ]


def _tie_length(wall: Wall, jacket: Jacket) -> float:
    """A pilaster's ties pass through any closed jacket too."""
    is_closed = any(j.table is jacket and j.is_closed for j in wall.true.jackets)
    return wall.true.thickness + (0.0 if is_closed else jacket.thickness)


def _at_openings(tower: TowerFile, geometry: TowerGeometry) -> float:
    """Return the volume of the added bars. Cut bars that are replaced count with the wall's."""
    volume = 0.0
    for index, opening in enumerate(tower.openings):
        if bars := design_of(tower).bars_at(index):
            middle = opening.z + opening.height / 2
            half = geometry.profile.half_angle(
                geometry.openings[index], middle, geometry.segment_at(middle)
            )
            width = float(half * geometry.diameter(middle))
            replaced = wall_at(tower, geometry, Station(middle)).steel.replace_cut_bars
            lengths = (
                (bars.jamb, 2, opening.height * (bars.added or not replaced)),
                (bars.head, 2, width),
                (bars.corner, 4, 0),
            )
            volume += sum(
                count * face.area * (length + 2 * _ANCHORAGE * face.diameter)
                for face, count, length in lengths
                if face
            )
    return volume
