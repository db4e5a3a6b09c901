"""The fibres of a section, few enough for a time history."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.nonlinear.laws import ConcreteLaw, SteelLaw
from femshell.sections.section import Fibres, Points, Section, plane_basis

SECTORS = 32  # Gathering a ring's wall into these loses 0.3 % of its second moment.
_TOE = 0.2  # Of the outermost layer.
GAUGES = np.exp(2j * np.pi * np.arange(SECTORS) / SECTORS)  # Where strains are read.


@dataclass(frozen=True, eq=False)
class FibreGroup:
    """Fibres with one law, at x + iy from the tower's axis."""

    law: ConcreteLaw | SteelLaw
    at: Points
    area: FloatArray
    is_added: bool = False  # It came after the dead load, as a jacket does.

    @cached_property
    def stiffness(self) -> FloatArray:
        """The elastic 3 x 3 matrix from strain and curvatures to N, Mx and My."""
        arms = plane_basis(self.at)
        return self.law.E * (arms * self.area) @ arms.T


def concrete_fibres(
    section: Section, outer: float = 0.0, inner: float = 1.0, *, toe: bool = False
) -> Fibres:
    """Return the wall between two shares of its thickness, in layers that thin toward its face.

    A wall that rocks bears on its very edge, so with `toe` it has one more thin layer there.
    """
    radius = np.abs(section.band(0, 1e-6).at).min()
    count = math.ceil((inner - outer) * np.clip(12 * section.thickness / radius, 1.5, 12))
    depths = outer + (inner - outer) * np.linspace(0, 1, count + 1) ** 1.3
    if toe:
        depths = np.insert(depths, 1, outer + _TOE * (depths[1] - outer))
    return joined([in_sectors(section.band(*pair)) for pair in pairwise(depths)])


def in_sectors(fibres: Fibres) -> Fibres:
    """Gather fibres that go round the wall once or more into one for each sector and round."""
    turn = np.angle(fibres.at) / (2 * np.pi) % 1
    rounds = np.r_[0, np.cumsum(np.diff(turn) < 0)]
    sector = rounds * SECTORS + (turn * SECTORS).astype(int) % SECTORS
    area, x, y = (
        np.bincount(sector, fibres.area * arm) for arm in (1, fibres.at.real, fibres.at.imag)
    )
    kept = area[area > 0].astype(float)
    return Fibres((x + 1j * y)[area > 0].astype(complex) / kept, kept)


def joined(parts: list[Fibres]) -> Fibres:
    return Fibres(*map(np.concatenate, zip(*parts, strict=True)))


def outermost(points: Points) -> Points:
    """Return the point that lies furthest toward each of the `GAUGES`."""
    return points[(points[:, None] * GAUGES.conj()).real.argmax(axis=0)]
