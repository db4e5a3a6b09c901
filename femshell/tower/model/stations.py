"""The heights at which the design checks look. They depend on neither the mesh nor the cuts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.text import Text
from femshell.tower.schema.masonry_ties import tie_levels
from femshell.tower.schema.shape import cut_levels
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

# The quantity that holds the shell's forces at `force_levels`. It is not saved.
STATION_FORCE = "_station_force"

# The forces just below a level are taken this far down: the mesher merges levels within 1 mm.
JUST_BELOW = 1.5e-3
_STEPS = 40  # Over the height, at least.
# The most that the diameter and the wall change from one station to the next.
_DIAMETER_STEP, _WALL_STEP = 0.08, 0.15
_MOST_BREAKS = 50  # Of a gradient that is given by height.
_TIP_WIDTH = 0.4  # m


class Station(NamedTuple):
    """The section just above a height, or just below it."""

    z: float
    below: bool = False

    @property
    def level(self) -> float:
        """Where its forces are taken."""
        return max(self.z - JUST_BELOW, 0.0) if self.below else self.z

    def __str__(self) -> str:
        text = Text("just below z = {z:g m}") if self.below else Text("at z = {z:g m}")
        return text.format(z=round(self.z, 2))


def checked_height(geometry: TowerGeometry) -> float:
    """Return the top, or where a spire narrows into its tip, which is no wall any more."""
    widths = [segment.diameter for segment in geometry.segments]
    narrowest = min(_TIP_WIDTH, float(np.max(widths)) / 5)
    if widths[-1][1] >= narrowest / 2:
        return geometry.height
    index = max(i for i, ends in enumerate(widths) if max(ends) >= narrowest)
    (bottom, top), (low, high) = widths[index], geometry.joints[index : index + 2]
    share = 1.0 if top >= narrowest else (bottom - narrowest) / (bottom - top)
    return float(low + share * (high - low))


def find_stations(tower: TowerFile, geometry: TowerGeometry) -> list[Station]:
    """Return both sides of every height at which something changes, and enough between them."""
    top = checked_height(geometry)
    breaks = sorted({0.0, top, *(round(z, 9) for z in _changes(tower, geometry) if 0 < z < top)})
    stations = []
    for low, high in pairwise(breaks):
        if high - low > 1e-6:
            heights = np.linspace(low, high, _step_count(geometry, low, high) + 1).tolist()
            stations += [*map(Station, heights[:-1]), Station(high, below=True)]
    return stations


def force_levels(tower: TowerFile, geometry: TowerGeometry) -> FloatArray:
    """Return the levels of `STATION_FORCE`, close enough to interpolate for other steel."""
    stations = find_stations(tower, geometry)
    halfway = [(low.z + high.z) / 2 for low, high in pairwise(stations) if not low.below]
    return np.unique([*halfway, *cut_levels(tower), *(station.level for station in stations)])


def _changes(tower: TowerFile, geometry: TowerGeometry) -> Iterator[float]:
    yield from geometry.joints.tolist()
    for opening in geometry.openings:
        yield from (opening.z, opening.top - geometry.profile.rise(opening), opening.top)
    for parts in (tower.balconies, tower.platforms, tower.dampers):
        yield from (part.z for part in parts)
    for spreads in (tower.reinforcement, tower.masses, tower.jackets, tower.supports):
        yield from (z for spread in spreads for z in spread.z)
    yield from tie_levels(tower)
    for liner in tower.liners:
        yield from (z for length in liner.lengths for z in (length.support, *length.guides))
    for load in tower.loads.values():
        yield from (*load.levels(), *load.breaks()[:_MOST_BREAKS])
    yield from tower.stair.z if tower.stair else ()


def _step_count(geometry: TowerGeometry, low: float, high: float) -> int:
    def change(size: float, end: float) -> float:
        return abs(size - end) / max(min(size, end), max(size, end) / 3)

    sides = geometry.segments[int(geometry.segment_at(low))].sides
    counts = [
        _STEPS * (high - low) / geometry.height,
        4.0 if sides[0] != sides[1] else 1.0,
        change(float(geometry.wall(low)), float(geometry.wall(high, True))) / _WALL_STEP,
        *(
            change(float(size(low)), float(size(high, True))) / _DIAMETER_STEP
            for size in (geometry.diameter, geometry.depth)
        ),
    ]
    return math.ceil(max(counts) - 1e-6)
