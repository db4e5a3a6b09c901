"""The bending and tension of the wall round its ring."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.tower.forces.heating import Heating
from femshell.tower.schema.fields import LEVEL_TOLERANCE


@dataclass(frozen=True, eq=False)
class RingLoads:
    """What acts on each ring of the mesh, (rows, rings). Heat is kept as the strain it imposes."""

    moment: FloatArray  # The largest round the ring, of either sign.
    tension: FloatArray
    gradient: FloatArray
    stretch: FloatArray  # The mean hoop strain that is restrained, as at a fixed base.


@dataclass(frozen=True, eq=False)
class RingForces:
    z: FloatArray
    segment: IntArray
    thickness: FloatArray
    factored: RingLoads  # A row for each load permutation.
    service: dict[str, RingLoads]  # Each static load unfactored; a row for each direction.
    heating: Heating
    # (jackets, rings): the concrete jackets on each. A part-ring jacket splits a ring in two.
    covered: BoolArray

    def between(self, low: float, high: float) -> IntArray:
        """Return the rings from one height up to another, or else the nearest of that segment."""
        geometry = self.heating.geometry
        below = high < low + LEVEL_TOLERANCE
        last = geometry.segment_at(min(high, geometry.height), below=True)
        first = last if below else geometry.segment_at(low)
        own = np.flatnonzero((self.segment >= first) & (self.segment <= last))
        distance = np.maximum(np.maximum(low - self.z[own], self.z[own] - high), 0)
        return own[distance <= distance.min(initial=np.inf) + LEVEL_TOLERANCE]
