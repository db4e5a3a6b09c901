"""The stretches of a tower in which plane sections do not hold: at openings, kinks and steps.

A tower's section forces follow from statics, so each stretch is pushed alone, on a mesh of its own.
A weak section elsewhere then cannot hide how near a stretch is to failing.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.tower.model.cracked.mesh import disturbed_rings
from femshell.tower.model.stations import checked_height
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

_MARGIN = 1.25  # Diameters of plain wall at each end, so that its fixed ends do not help it.
PLANE_SECTIONS = 60.0  # Degrees of openings, up to which ACI 307 takes sections as plane.


@dataclass(frozen=True)
class Stretch:
    low: float
    high: float
    openings: tuple[int, ...]
    rings: tuple[float, ...]  # The heights of its kinks, steps and ends of jackets.
    core: tuple[float, float]  # From the lowest of all these to the highest.

    @property
    def trusted(self) -> tuple[float, float]:
        """The heights between which its ends do not disturb it."""
        low, high = self.core
        return self.low and (self.low + low) / 2, (self.high + high) / 2


def cracks_to(tower: TowerFile, geometry: TowerGeometry) -> float:
    """Return the top of the wall that is proved.

    A light spire ties down the masonry under it, but that makes no block of a belfry's piers.
    """
    strong = [i for i, segment in enumerate(tower.segments) if tower.material_of(segment).fc]
    top = float(geometry.joints[strong[-1] + 1]) if strong else 0.0
    if 0 < top < geometry.height and tower.material_of(tower.segments[strong[-1]]).is_masonry:
        width = min(geometry.diameter(top, True), geometry.depth(top, True))
        piers = (min(high, top) for low, high in _piers(geometry) if low < top)
        return max(top - float(width), top / 2, *piers)
    return min(top, checked_height(geometry))


def _piers(geometry: TowerGeometry) -> list[tuple[float, float]]:
    """Return the heights between which wide openings leave piers, with a wall more at each end."""
    wide = (o for i, o in enumerate(geometry.openings) if open_arc(geometry, i) > PLANE_SECTIONS)
    return [(o.z - float(geometry.wall(o.z)), o.top + float(geometry.wall(o.z))) for o in wide]


def among_piers(geometry: TowerGeometry, z: FloatArray) -> BoolArray:
    """Mark the heights at which sections are not plane, however stout the wall is."""
    marked = np.zeros(len(z), bool)
    for low, high in _piers(geometry):
        marked |= (z > low) & (z < high)
    return marked


def find_stretches(tower: TowerFile, geometry: TowerGeometry) -> list[Stretch]:
    def margin(z: float, below: bool) -> float:
        return _MARGIN * float(max(geometry.diameter(z, below), geometry.depth(z, below)))

    top = cracks_to(tower, geometry)
    features = [(o.z, o.top, index) for index, o in enumerate(geometry.openings) if o.z < top]
    features += [(z, z, -1) for z in disturbed_rings(geometry) if z < top - 1e-6]
    groups: list[list[tuple[float, float, int]]] = []
    for feature in sorted(features):
        end = max(each[1] for each in groups[-1]) if groups else -np.inf
        if groups and feature[0] - end < 1.1 * max(margin(end, False), margin(feature[0], True)):
            groups[-1].append(feature)
        else:
            groups.append([feature])
    stretches = []
    for group in groups:
        low, high = group[0][0], max(each[1] for each in group)
        foot = low - margin(low, True)
        stretches.append(
            Stretch(
                foot if foot > 0.2 * margin(low, True) else 0.0,
                min(high + margin(high, False), geometry.height),
                tuple(index for _, _, index in group if index >= 0),
                tuple(z for z, _, index in group if index < 0),
                (low, high),
            )
        )
    return stretches


def open_arc(geometry: TowerGeometry, index: int) -> float:
    """Return the degrees that an opening takes, with those that one crack could join to it."""
    own = geometry.openings[index]
    reach = float(geometry.diameter(own.z)) / 2
    near = [o for o in geometry.openings if o.z < own.top + reach and o.top > own.z - reach]
    halves = (geometry.profile.half_angle(o, o.z, geometry.segment_at(o.z)) for o in near)
    return 2 * float(np.degrees(sum(halves)))
