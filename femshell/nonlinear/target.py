"""A pushover's target displacement, from its capacity curve and an elastic spectrum."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray

_ITERATIONS = 50


@dataclass(frozen=True)
class Oscillator:
    """The capacity curve of the equivalent oscillator, in m and m/s², and its earthquake."""

    displacement: FloatArray
    acceleration: FloatArray
    spectrum: Callable[[float], float]  # Elastic, in m/s².
    corner: float  # The period at the end of the spectrum's plateau.

    def _up_to(self, reach: float) -> tuple[float, float, float]:
        """Return the displacement, within the curve; the largest force so far; and the work."""
        reach = min(reach, float(self.displacement[-1]))
        path = np.r_[self.displacement[self.displacement < reach], reach]
        forces = np.interp(path, self.displacement, self.acceleration)
        return reach, float(forces.max()), float(np.trapezoid(forces, path))

    def _demand(self, period: float, strength: float) -> float:
        """The inelastic demand by TBDY 2018 5B.3, which is also that of EN 1998-1 B.5."""
        elastic = self.spectrum(period)
        displacement, ratio = elastic * (period / (2 * math.pi)) ** 2, elastic / strength
        if period >= self.corner or ratio <= 1:
            return displacement
        return displacement * (1 + (ratio - 1) * self.corner / period) / ratio

    def tbdy(self) -> tuple[float, float]:
        """Return the demand and the period by TBDY 2018 5B.3, which keeps the initial slope."""
        slope = float(self.acceleration[1] / self.displacement[1])
        period = 2 * math.pi / math.sqrt(slope)
        demand = self._demand(period, math.inf)
        for _ in range(_ITERATIONS):
            reach, _, work = self._up_to(demand)
            # The elastic-plastic line with this slope and the same area.
            strength = slope * (reach - math.sqrt(max(reach**2 - 2 * work / slope, 0.0)))
            demand = (demand + self._demand(period, strength)) / 2
        return demand, period

    def eurocode(self) -> tuple[float, float]:
        """Return the same by EN 1998-1 Annex B, iterated on the target as B.5 allows."""
        demand, period = self.tbdy()
        for _ in range(_ITERATIONS):
            reach, strength, work = self._up_to(demand)
            period = 2 * math.pi * math.sqrt(2 * (reach - work / strength) / strength)
            demand = (demand + self._demand(period, strength)) / 2
        return demand, period


def corner_period(periods: FloatArray, values: FloatArray) -> float:
    """Return where the plateau of a ragged spectrum ends, as Newmark and Hall would draw it.

    The plateau is the highest mean over an octave, and it ends at the largest pseudo-velocity.
    """
    grid = np.geomspace(0.02, periods[-1], 400)
    spectrum = np.interp(grid, periods, values)
    octave = round(math.log(2) / math.log(grid[1] / grid[0]))
    plateau = np.convolve(spectrum, np.full(octave, 1 / octave), "valid").max()
    strong = values >= 0.5 * plateau
    return float((periods * values)[strong].max() / plateau)
