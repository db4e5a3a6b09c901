"""Where a tower is cut into slices, and where their sections lie."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femshell.tower.model.stations import checked_height
from femshell.tower.schema.attached import attached_levels
from femshell.tower.schema.masonry_ties import tie_levels
from femshell.tower.schema.nonlinear import nonlinear_of
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry
from meshes.levels import distinct

_FEWEST, _MOST = 40, 80  # Slices over the height, before those that its changes add.
# Tested chimneys had hinges of 0.2 to 0.3 diameters (Wilson); TBDY 2018 5.3.1.2 has half the depth.
_WALL_HINGE, _SOLID_HINGE = 0.25, 0.5


class Span(NamedTuple):
    low: float
    high: float
    z: float  # Of its section.

    @property
    def below(self) -> bool:
        return self.z == self.high


def refinement(tower: TowerFile) -> float:
    return nonlinear_of(tower).refine or min(max(tower.meshing.refine, 1.0), 4.0)


def hinge_length(tower: TowerFile, geometry: TowerGeometry, z: float, below: bool) -> float:
    width = float(min(geometry.diameter(z, below), geometry.depth(z, below)))
    is_masonry = tower.material_of(tower.segments[int(geometry.segment_at(z, below))]).is_masonry
    is_thin = not is_masonry and geometry.wall(z, below) < 0.4 * width
    share = nonlinear_of(tower).hinge or (_WALL_HINGE if is_thin else _SOLID_HINGE)
    return share * width


def find_spans(tower: TowerFile, geometry: TowerGeometry) -> list[Span]:
    """Return slices of about a hinge's length, with a section on each side of every change.

    The sections are the points of the trapezoidal rule, so a slice at a change is half as long.
    """
    height, spans = geometry.height, list[Span]()
    for low, high in pairwise(breaks(tower, geometry)):
        hinge = hinge_length(tower, geometry, (low + high) / 2, False)
        size = float(np.clip(hinge, height / _MOST, height / _FEWEST)) / refinement(tower)
        sections = np.linspace(low, high, math.ceil((high - low) / size - 1e-6) + 1)
        ends = np.r_[low, (sections[1:] + sections[:-1]) / 2, high]
        if high == height:  # A spire's tip has no section.
            sections[-1] = (ends[-2] + height) / 2
        spans += map(Span, ends[:-1].tolist(), ends[1:].tolist(), sections.tolist())
    return spans


def breaks(tower: TowerFile, geometry: TowerGeometry) -> list[float]:
    """Return the base, the top, and the heights between at which something changes."""
    inside = (z for z in _changes(tower, geometry) if 0 < z < geometry.height)
    return [float(z) for z in distinct([0.0, geometry.height, *inside], 1e-3)]


def _changes(tower: TowerFile, geometry: TowerGeometry) -> Iterator[float]:
    yield from (*geometry.joints.tolist(), *attached_levels(tower), checked_height(geometry))
    for opening in geometry.openings:
        yield from (opening.z, opening.top)
    yield from (z for entry in tower.reinforcement for z in entry.z)
    yield from (z for jacket in tower.jackets for z in jacket.z)
    yield from tie_levels(tower)
    yield from (lap.z for lap in nonlinear_of(tower).laps)
