"""A tower as the wind sees it."""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

import numpy as np

from loads import Outline
from loads.outline import spire_foot
from meshes import TowerGeometry
from meshes.levels import distinct
from meshes.profile import ROUND_OFF


def tower_outline(geometry: TowerGeometry, direction: float = 0.0) -> Outline:
    """Return the outline with its jackets, for a wind toward `direction`.

    A rectangle becomes the square that is as wide to this wind.
    """
    return _outline(geometry, direction % 180 if geometry.profile.oblong else 0.0)


@lru_cache(maxsize=128)  # Every state of a tower asks for it from every side.
def _outline(geometry: TowerGeometry, direction: float) -> Outline:
    sine, cosine = np.abs([np.sin(np.radians(direction)), np.cos(np.radians(direction))])

    def size(z: float, below: bool) -> float:
        x, y = float(geometry.diameter(z, below)), float(geometry.depth(z, below))
        return float(x + (y - x) * cosine / (sine + cosine))

    balconies = []
    for balcony in geometry.balconies:
        wall = max(size(balcony.z, below) for below in (False, True))
        top = balcony.z + balcony.thickness / 2 + (balcony.parapet.height if balcony.parapet else 0)
        balconies.append((balcony.z - balcony.thickness / 2, top, wall + 2 * balcony.width))
    ends = [z for jacket in geometry.jackets if not jacket.sheet for z in jacket.z]
    points, sides = [], []
    for low, high in pairwise(distinct([*geometry.joints, *ends], ROUND_OFF).tolist()):
        for z, below in ((low, False), (high, True)):
            points.append((z, size(z, below) + float(geometry.widening(z, below))))
            pair = geometry.segments[int(geometry.segment_at(z, below))].sides
            sides.append(pair[below] if z in geometry.joints else int(geometry.sides(z, below)))
    return Outline(points, sides, balconies)


def spire_segments(geometry: TowerGeometry) -> range:
    """Return the segments of a spire that stands on a shaft, however it is divided."""
    if not geometry.has_spire:
        return range(0)
    diameters = np.ravel([segment.diameter for segment in geometry.segments])
    first = spire_foot(np.repeat(geometry.joints, 2)[1:-1], diameters) // 2
    return range(first, len(geometry.segments) if first else 0)
