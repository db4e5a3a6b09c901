"""The concrete of a footing, and the soil that lies on it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from femshell.tower.schema.fields import WholeTower

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from femshell._types import FloatArray

LEDGE = 0.25  # m; the level top round the wall, on which its formwork stands.


@dataclass(frozen=True)
class FootingShape:
    """A square's "radii" are half sides. The top is level out to the `shoulder`, then slopes."""

    radius: float
    inner_radius: float
    thickness: float
    edge: float  # The thickness there.
    shoulder: float
    is_square: bool
    fill: float
    tower_area: float  # Within the wall's outer face, where no fill lies.

    def area_within(self, radius: float) -> float:
        return (4 if self.is_square else math.pi) * radius**2

    @property
    def area(self) -> float:
        return self.area_within(self.radius) - self.area_within(self.inner_radius)

    @property
    def wedge(self) -> float:
        """The volume that the slope takes off the top."""
        mean = (self.shoulder**2 + self.shoulder * self.radius + self.radius**2) / 3
        return (self.thickness - self.edge) * self.area_within(1.0) * (self.radius**2 - mean)

    @property
    def volume(self) -> float:
        return self.area * self.thickness - self.wedge

    @property
    def soil_volume(self) -> float:
        return self.wedge + self.fill * max(self.area_within(self.radius) - self.tower_area, 0.0)

    def thickness_at(self, radius: ArrayLike) -> FloatArray:
        import numpy as np

        at = np.asarray(radius, dtype=float)
        return np.interp(at, [self.shoulder, self.radius + 1e-9], [self.thickness, self.edge])


def base_extent(tower: WholeTower, *, square: bool) -> tuple[float, float]:
    """Return the size of the smallest footing that covers the tower's base, and the base's area.

    Both hold the corners and any jacket.
    """
    import numpy as np

    geometry = tower.geometry()
    profile = geometry.profile
    rays = np.unique(np.append(np.radians(np.arange(0, 360, 2.0)), profile.corners([0])))
    halves = profile.halves(0.0, 0, beyond=geometry.jacketing(0.0))
    x, y, _ = profile.points(rays, 0.0, 0, halves).T
    reach = np.maximum(np.abs(x), np.abs(y)) if square else np.hypot(x, y)
    return 2 * float(reach.max()), float(x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
