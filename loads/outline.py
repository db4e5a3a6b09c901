"""What the wind needs to know of a tower: its outline and its bending modes."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text

from ._checks import Array, LoadError, positive, table

CIRCLE = 0
# A last segment that narrows to less than this share of its foot is a spire.
SPIRE_TAPER = 0.25


def interpolate(z: ArrayLike, stations: Array, values: Array) -> Array:
    """Interpolate linearly; where a station is repeated (a step), take the value below it."""
    return np.asarray(np.interp(-np.asarray(z, dtype=float), -stations[::-1], values[::-1]))


def spire_foot(z: Array, diameters: Array) -> int:
    """Return the row at which the last taper starts, however many lengths it is given in."""
    foot, taper = len(z) - 2, (diameters[-2] - diameters[-1]) / max(z[-1] - z[-2], 1e-9)
    for row in reversed(range(foot)):
        rise, narrowing = z[row + 1] - z[row], diameters[row] - diameters[row + 1]
        if rise > 0 and narrowing > taper * rise / 3 > 0:
            foot = row
        elif rise > 0 or abs(narrowing) > 1e-6:
            break
    return foot


def gauss_points(edges: Array) -> tuple[Array, Array]:
    """Return three Gauss points in each interval between `edges`, ascending, and their weights."""
    points, weights = np.polynomial.legendre.leggauss(3)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + points)).ravel(), (half * weights).ravel()


def projected_width(sides: int, direction: float) -> float:
    """Return the width that the wind sees over the width across flats; a flat faces +X."""
    if sides == CIRCLE:
        return 1.0
    corners = np.pi * (2 * np.arange(sides) + 1) / sides
    across = np.sin(corners - math.radians(direction))
    return float(np.ptp(across)) / (2 * math.cos(math.pi / sides))


class Outline:
    """A tower's outer diameter (across flats for a polygon), linear between heights.

    `points` are rows of (z, diameter) from z = 0 up; repeat a height for a step. `sides` is 0 for
    a circle: one number, or one a row, the shape being lofted between rows. `balconies` are rows
    of (bottom, top, outer diameter), parapet included.
    """

    sheltered_below = 0.0  # m; no wind acts below this height.

    def __init__(
        self,
        points: ArrayLike,
        sides: ArrayLike = CIRCLE,
        balconies: Iterable[tuple[float, float, float]] = (),
    ) -> None:
        self.z, self.diameters = table("points", points, Text("z, diameter"))
        if self.z[0] != 0:
            raise LoadError("points", f"the first height is {self.z[0]:g} m; start at z = 0")
        if not (self.diameters[:-1] > 0).all():
            raise LoadError("points", "a diameter is 0 below the top; only a tip may have none")
        self.sides = np.broadcast_to(np.asarray(sides, dtype=int), self.z.shape)
        if ((self.sides != CIRCLE) & (self.sides < 3)).any():
            raise LoadError("sides", "give 0 for a circle, or 3 or more")
        self.balconies = tuple(balconies)
        if not all(bottom < top and size > 0 for bottom, top, size in self.balconies):
            raise LoadError("balconies", "give rows of (bottom, top, outer diameter), top > bottom")

    @property
    def height(self) -> float:
        """The height of the top, in m."""
        return float(self.z[-1])

    @property
    def shaft_top(self) -> float:
        """The height of a spire's foot, or of the top where there is no spire."""
        foot = spire_foot(self.z, self.diameters)
        if self.diameters[-1] >= SPIRE_TAPER * self.diameters[foot]:
            return self.height
        # A bare cone has no shaft: its upper third stands for the spire.
        return float(self.z[foot]) if self.z[foot] > 0 else self.height * 2 / 3

    @property
    def shapes(self) -> list[int]:
        """The numbers of sides that occur; 0 is a circle."""
        return sorted({int(sides) for sides in self.sides})

    @property
    def breaks(self) -> list[float]:
        """The heights at which the silhouette steps or kinks."""
        balconies = (level for balcony in self.balconies for level in balcony[:2])
        return [*self.z, *balconies, self.sheltered_below]

    def diameter(self, z: ArrayLike) -> Array:
        """Return the wall's outer diameter; at a step, the one below."""
        return interpolate(z, self.z, self.diameters)

    def silhouette(self, z: ArrayLike) -> Array:
        """Return the outer diameter with balconies and parapets."""
        z = np.asarray(z, dtype=float)
        widest = self.diameter(z)
        for bottom, top, size in self.balconies:
            widest = np.where((z > bottom) & (z <= top), np.maximum(widest, size), widest)
        return widest

    def sides_at(self, z: float) -> int:
        """Return the number of sides of the shape that prevails at a height."""
        return max(self.shapes, key=lambda sides: float(self._share(z, sides)))

    def blend(self, z: ArrayLike, of_shape: Callable[[int], ArrayLike]) -> Array:
        """Return a quantity that depends on the shape, linear over a loft between two shapes."""
        parts = [self._share(z, sides) * np.asarray(of_shape(sides)) for sides in self.shapes]
        return np.asarray(sum(parts), dtype=float)

    def mean_diameter(self, bottom: float, top: float) -> float:
        z, weights = gauss_points(np.unique(np.clip(self.z, bottom, top)))
        return float(weights @ self.diameter(z)) / (top - bottom)

    def cut_at(self, height: float) -> "Outline":
        """Return the part below a height."""
        below = self.z < height
        points = [*zip(self.z[below], self.diameters[below], strict=True)]
        points.append((height, self.diameter(height)))
        return Outline(points, [*self.sides[below], self.sides_at(height)], self.balconies)

    def with_diameters(self, z: Array, diameters: Array) -> "Outline":
        """Return the same shapes and balconies on other diameters."""
        levels = np.unique(np.clip(np.concatenate([self.z, z]), 0, self.height))
        # Each level twice, as seen from below and from above, keeps the steps of both tables.
        looks = np.column_stack([levels, np.nextafter(levels, np.inf)]).ravel()[1:-1]
        points = np.column_stack([np.repeat(levels, 2)[1:-1], interpolate(looks, z, diameters)])
        return Outline(points, [self.sides_at(level) for level in looks], self.balconies)

    def _share(self, z: ArrayLike, sides: int) -> Array:
        return interpolate(z, self.z, (self.sides == sides).astype(float))


@dataclass(frozen=True)
class Sway:
    """A bending mode: its frequency in Hz and its equivalent mass per height in kg/m.

    `shape` holds rows of (z, displacement) at any scale. The first mode needs none.
    """

    frequency: float
    equivalent_mass: float
    shape: Array | None = None

    def __post_init__(self) -> None:
        positive(frequency=self.frequency, equivalent_mass=self.equivalent_mass)

    @classmethod
    def from_masses(
        cls, frequency: float, z: ArrayLike, displacement: ArrayLike, mass: ArrayLike
    ) -> "Sway":
        """Build a mode from its displacements and the mass per height at heights `z`.

        EN 1991-1-4:2005, F.4, Eq. (F.14).
        """
        z, squared = np.asarray(z, dtype=float), np.square(displacement)
        equivalent = np.trapezoid(squared * np.asarray(mass), z) / np.trapezoid(squared, z)
        return cls(frequency, float(equivalent), np.column_stack([z, displacement]))
