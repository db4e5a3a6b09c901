"""The part of a load on the wall that has no resultant: it stretches or ovals the rings."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femshell._types import FloatArray

ORDERS = np.array([0, 2, 3, 4])  # Of the waves round the ring. The first wave is the resultant.


@dataclass(frozen=True, eq=False)
class RingPressure:
    """Outward forces as waves round the ring, summed from the base up to each height."""

    z: FloatArray
    waves: NDArray[np.complex128]  # (heights, orders)

    @classmethod
    def of(cls, points: FloatArray, forces: FloatArray, levels: FloatArray) -> RingPressure:
        """Return that of (n, 3) forces on points, measured from the axis, of rings at `levels`."""
        angles = np.arctan2(points[:, 1], points[:, 0])
        outward = forces[:, 0] * np.cos(angles) + forces[:, 1] * np.sin(angles)
        between = (levels[1:] + levels[:-1]) / 2
        waves = np.zeros((len(levels) + 1, len(ORDERS)), complex)
        own = outward[:, None] * np.exp(-1j * np.outer(angles, ORDERS)) * np.where(ORDERS, 2, 1)
        np.add.at(waves, 1 + np.searchsorted(between, points[:, 2]), own)
        return cls(np.r_[levels[0], between, levels[-1]], waves.cumsum(axis=0))

    def turned(self, degrees: float, factor: float) -> RingPressure:
        return RingPressure(
            self.z, factor * self.waves * np.exp(-1j * ORDERS * np.radians(degrees))
        )

    def plus(self, other: RingPressure | None) -> RingPressure:
        return self if other is None else RingPressure(self.z, self.waves + other.waves)

    def on_rings(self, levels: FloatArray) -> NDArray[np.complex128]:
        """Return the (levels, orders) waves that each of other rings takes."""
        ends = np.r_[levels[0], (levels[1:] + levels[:-1]) / 2, levels[-1]]
        return np.diff([np.interp(ends, self.z, wave) for wave in self.waves.T]).T
