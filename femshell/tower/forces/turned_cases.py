"""Cases of wind and earthquake, turned about the vertical. They need no solver."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray, Rows
from femshell.algebra import HORIZONTAL, MOMENTS, Bounds, Case, Spectral
from femshell.algebra.case import EVERY_ROW, Columns
from femshell.tower.forces.permutations import within
from femshell.tower.model.parts.liners import LINER_FORCE, LINER_MOMENT, LINER_MOVEMENT
from femshell.tower.model.parts.supports import SUPPORT_FORCE
from femshell.tower.model.stations import STATION_FORCE
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

TURNS = 48  # In a whole circle.
HALF = TURNS // 2
STEP = 360 / TURNS
ANGLES = STEP * np.arange(HALF)
_KEYS = (STATION_FORCE, "base", "top", LINER_MOVEMENT, LINER_FORCE, LINER_MOMENT, SUPPORT_FORCE)


def has_circular_plan(geometry: TowerGeometry) -> bool:
    return not (geometry.profile.oblong or any(any(s.sides) for s in geometry.segments))


def is_off_centre(tower: TowerFile) -> bool:
    """Tell whether it twists under a load from some sides, though its periods may be equal."""
    return bool(tower.lean or any(any(liner.axis) for liner in tower.liners))


def turned_keys(measured: Container[str]) -> list[str]:
    """Return those of the measured quantities that the checks search by direction."""
    return [key for key in _KEYS if key in measured]


def spin(values: FloatArray, columns: Columns, degrees: ArrayLike) -> FloatArray:
    """Return forces, moments or displacements in these columns, turned about the vertical."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turned = values.copy()
    for pair in (HORIZONTAL, MOMENTS):
        if pair[0] in columns:
            x, y = map(columns.index, pair)
            turned[..., x] = cos * values[..., x] - sin * values[..., y]
            turned[..., y] = sin * values[..., x] + cos * values[..., y]
    return turned


class Spun(Case):
    """A case whose forces are turned about the vertical. It has extremes, and no bounds."""

    def __init__(self, case: Case, degrees: float) -> None:
        self.case, self.degrees, self.kind = case, degrees, case.kind

    def __contains__(self, key: str) -> bool:
        return key in self.case

    def bounds(self, key: str) -> Bounds:
        raise NotImplementedError

    def extremes(
        self, key: str, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        points = self.case.extremes(key, columns, spin(directions, columns, -self.degrees), rows)
        return spin(points, columns, self.degrees)


class Blend(Spectral):
    """A spectrum along a direction between two others, whose modal vectors add."""

    def __init__(self, first: Spectral, second: Spectral, a: float, b: float) -> None:
        self.pair, self.weights = (first, second), (a, b)
        self.values, self.absolute = dict.fromkeys(turned_keys(first), np.zeros(0)), first.absolute

    def vectors(self, key: str) -> FloatArray | None:
        (first, second), (a, b) = self.pair, self.weights
        return a * first.modal[key] + b * second.modal[key] if key in self.values else None


@dataclass(frozen=True, eq=False)
class Lateral:
    """A case of wind or earthquake, with its responses when turned evenly through half a circle."""

    responses: list[Case]  # The first is the case as given.
    overstrength: float | None = None  # TBDY 2018's D, where that code governs it.

    @property
    def stride(self) -> int:
        return HALF // len(self.responses)

    def at(self, turn: int) -> Case:
        nearest = round(turn / self.stride) % len(self.responses)
        rest = turn - nearest * self.stride
        return Spun(self.responses[nearest], STEP * rest) if rest else self.responses[nearest]


@dataclass(frozen=True, eq=False)
class Turning:
    lateral: dict[Case, Lateral]
    any_side: bool
    same_as: dict[Case, Case]  # The first direction of a wind stands for its others.
    notes: list[str]  # What the search takes for granted.
    gaps: list[str]  # What it could not search.


def lateral_parts(case: Case, turning: Turning) -> list[Lateral]:
    """Return the winds and earthquakes that a case is made of."""
    return [turning.lateral[part] for part in within(case) if part in turning.lateral]
