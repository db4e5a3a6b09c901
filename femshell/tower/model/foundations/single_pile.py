"""One vertical pile on the Winkler springs of level layers, loaded at its head."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.tower.model.foundations.impedance import Footing

_LATERAL_MODULUS = 1.2  # The soil's spring per metre of pile, over its Young's modulus.
_ELEMENTS = 80


@dataclass(frozen=True)
class SinglePile:
    """Its head is at the footing's underside. It ends on any rock that it reaches."""

    diameter: float
    length: float
    modulus: float
    footing: Footing

    @cached_property
    def _slices(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The length, shear modulus and Poisson's ratio of each slice, from the head down."""
        head, faces = self.footing.embedment, self.footing.depths
        toe = min(head + self.length, faces[-1])
        depths = head + (toe - head) * np.linspace(0, 1, _ELEMENTS + 1) ** 1.5
        # A slice that crosses a boundary takes the mean of its layers.
        shares = np.diff(np.clip(faces, depths[:-1, None], depths[1:, None]))
        soils = np.array([(soil.G, soil.nu) for soil in self.footing.soils])
        shear, nu = (shares @ soils).T / np.diff(depths)
        return np.diff(depths), shear, nu

    @cached_property
    def _under_the_toe(self) -> tuple[float, float]:
        """The shear modulus and Poisson's ratio there."""
        tip = self.footing.embedment + self.length
        layer = int(np.searchsorted(self.footing.depths, tip + 1e-6)) - 1
        if layer >= len(self.footing.soils):
            return 1e6 * self.modulus, 0.0
        return self.footing.soils[layer].G, self.footing.soils[layer].nu

    @cached_property
    def reach(self) -> float:
        """The radius at which the soil no longer settles with it (Randolph and Wroth 1978)."""
        lengths, shear, nu = self._slices
        rho = min(float(np.average(shear, weights=lengths) / shear[-1]), 1.0)
        xi = min(shear[-1] / self._under_the_toe[0], 1.0)
        floating = 2.5 * rho * (1 - np.average(nu, weights=lengths))
        return float(max((0.25 + (floating - 0.25) * xi) * lengths.sum(), 1.5 * self.diameter))

    @cached_property
    def axial(self) -> tuple[float, float]:
        """Its axial stiffness, and the share of the strain energy that the shaft's soil holds.

        By reciprocity, that share is how far it follows the soil that a neighbour drags down.
        """
        lengths, shear, _ = self._slices
        radius = self.diameter / 2
        shaft = _at_ends(2 * np.pi * shear / np.log(self.reach / radius) * lengths)
        bars = self.modulus * np.pi * radius**2 / lengths
        matrix = np.diag(shaft + 2 * _at_ends(bars)) - np.diag(bars, 1) - np.diag(bars, -1)
        toe_shear, toe_nu = self._under_the_toe
        matrix[-1, -1] += 4 * toe_shear * radius / (1 - toe_nu)
        settlement = np.linalg.solve(matrix, np.eye(len(matrix))[0])
        return float(1 / settlement[0]), float(shaft @ settlement**2 / settlement[0])

    @cached_property
    def lateral(self) -> float:
        """Its horizontal stiffness, with its head held against rotation."""
        lengths, shear, nu = self._slices
        soil = _at_ends(_LATERAL_MODULUS * 2 * shear * (1 + nu) * lengths)
        matrix = np.diag(np.kron(soil, [1.0, 0.0]))
        rigidity = self.modulus * np.pi * self.diameter**4 / 64
        unit = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
        for index, h in enumerate(lengths):
            ends, scale = slice(2 * index, 2 * index + 4), np.array([1, h, 1, h])
            matrix[ends, ends] += rigidity / h**3 * unit * np.outer(scale, scale)
        free = np.delete(np.arange(len(matrix)), 1)
        moved = linalg.cho_solve(linalg.cho_factor(matrix[np.ix_(free, free)]), 1.0 * (free == 0))
        return float(1 / moved[0])

    @cached_property
    def lateral_reach(self) -> float:
        """Divided by the distance, it is the lateral interaction factor (Randolph 1981)."""
        lengths, shear, nu = self._slices
        upper = lengths * (np.cumsum(lengths) - lengths < 5 * self.diameter)
        soil = np.average(shear * (1 + 0.75 * nu), weights=upper)
        return float(0.6 * (self.modulus / soil) ** (1 / 7) * self.diameter / 2)


def _at_ends(values: FloatArray) -> FloatArray:
    """Share each slice's value between its two ends."""
    return (np.r_[values, 0.0] + np.r_[0.0, values]) / 2
