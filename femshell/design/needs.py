"""The steel that the checks require at each height, from two checks of uniform steel."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray
from femshell.design.lifts import Lifts, gross_area
from femshell.tower.checks.profile import DesignProfile

# The ratios of the two checks. Between them the capacity is close to linear in the steel.
LIGHT, HEAVY = 0.0025, 0.015


def column(profile: DesignProfile, name: str) -> FloatArray:
    """Return a column of a profile, with NaN where it has no value."""
    return np.array(profile[name], dtype=float)


class Needs:
    """By station: the vertical steel in m², and the hoops of one face in m² for each metre."""

    def __init__(self, lifts: Lifts, light: DesignProfile, heavy: DesignProfile) -> None:
        z, own, other = np.intersect1d(column(light, "z"), column(heavy, "z"), return_indices=True)
        self.z, self.gross = z, gross_area(lifts.geometry, z)
        self.ratio = np.nan_to_num(column(heavy, "required_ratio")[other])
        self.vertical = self.ratio * self.gross
        hoops = np.nan_to_num(column(light, "required_hoop_ratio")[own])
        self.hoops = hoops * lifts.geometry.wall(z) / 2
        # Capacity over demand. Where the wall is not concrete there is nothing to choose.
        weak, strong = (
            1 / np.maximum(np.nan_to_num(used) * (self.ratio > 0), 1e-3)
            for used in (column(light, "bending")[own], column(heavy, "bending")[other])
        )
        self._slope = np.maximum(strong - weak, 0.01 * weak) / ((HEAVY - LIGHT) * self.gross)
        self._area = np.where(weak < 1, self.vertical, LIGHT * self.gross)
        self._reserve = np.maximum(weak, 1.0)

    def for_strength(self, utilisation: float) -> FloatArray:
        """Return the area for a utilisation, without the minimum; it is negative if none is."""
        return self._area + (1 / utilisation - self._reserve) / self._slope

    def utilisation(self, area: FloatArray) -> FloatArray:
        return 1 / np.maximum(self._reserve + (area - self._area) * self._slope, 1e-3)

    def added(self, z: float, now: float, wanted: float) -> float:
        """Return the area that takes the utilisation at a height from one value to another."""
        return (1 / wanted - 1 / now) / float(np.interp(z, self.z, self._slope))
