"""What a liner's bearing does to the wall near it, by the theory of a long cylindrical shell."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case
from femshell.algebra.case import around
from femshell.tower.model.parts.liners import LINER_FORCE, Connection
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.tower_file import TowerFile

BEARING = (2, 3, 4)  # The columns of a liner's force that a corbel takes.
_ROUND = around(np.radians(np.arange(0, 360, 5.0)))


@dataclass(frozen=True)
class Corbel:
    """A ring that bears a liner at `lever` from the middle of a wall of that `radius`."""

    radius: float
    thickness: float
    lever: float
    nu: float
    centre: tuple[float, float] = (0.0, 0.0)  # Of the liner.
    at_the_top: bool = False

    @property
    def shares(self) -> FloatArray:
        """The bearing force on a metre of the wall, at places round it, for a unit of `BEARING`.

        It is even under the liner's weight, and varies as a cosine under its moment. The second
        half of the rows has the opposite sign.
        """
        x, y = self.centre
        tilt = _ROUND / max(self.radius - self.lever, self.radius / 2)
        shares = np.column_stack([0.5 + tilt @ [y, -x], tilt]) / (math.pi * self.radius)
        return np.vstack([shares, -shares])

    def ring_moments(self, bearing: FloatArray) -> FloatArray:
        """Return the largest moment on a metre of the wall, in N·m/m, for rows of `BEARING`."""
        return (bearing @ self.shares.T).max(axis=1) * self.lever

    def ring_moment(self, case: Case, row: int) -> float:
        """Return the largest in a case."""
        forces = case.extremes(LINER_FORCE, BEARING, self.shares, slice(row, row + 1))[0]
        return float(self.ring_moments(forces).max())

    @property
    def decay(self) -> float:
        """β, in 1/m: the wall's bending fades as exp(-βx)."""
        return (3 * (1 - self.nu**2) / (self.radius * self.thickness) ** 2) ** 0.25

    def wall_moment(self, ring_moment: float) -> float:
        """Return the vertical bending moment, which the walls above and below share."""
        return ring_moment / (1 if self.at_the_top else 2)

    def hoop_tension(self, ring_moment: float) -> float:
        """Return its peak in N/m: at a free edge, and else at βx = π/4 from the corbel."""
        peak = 2.0 if self.at_the_top else math.exp(-math.pi / 4) * math.sin(math.pi / 4)
        return peak * self.decay**2 * self.radius * ring_moment


def corbel_at(tower: TowerFile, connection: Connection) -> Corbel | None:
    """Return the corbel of a support; a guide has none, nor has a liner on the foundation."""
    z, geometry = connection.z, tower.geometry()
    if not connection.carries or z <= LEVEL_TOLERANCE:
        return None
    below = bool(geometry.wall(z, True) <= geometry.wall(z))  # The thinner side of a step.
    thickness, liner = float(geometry.wall(z, below)), tower.liners[connection.liner]
    return Corbel(
        (float(geometry.diameter(z, below)) - thickness) / 2,
        thickness,
        liner.corbel_reach(tower, z) + thickness / 2,
        tower.material_of(tower.segments[int(geometry.segment_at(z, below))]).nu,
        liner.axis,
        at_the_top=geometry.height - z < math.sqrt(float(geometry.diameter(z, below)) * thickness),
    )


def corbel_levels(tower: TowerFile) -> dict[float, float]:
    """Return the levels at which liners bear on no platform, with the reach to their bearing."""
    levels: dict[float, float] = {}
    for liner in tower.liners:
        for z in (z for z in liner.support_levels if z > LEVEL_TOLERANCE):
            if not any(abs(slab.z - z) <= slab.thickness for slab in tower.platforms):
                levels[z] = max(levels.get(z, 0.0), liner.corbel_reach(tower, z))
    return levels
