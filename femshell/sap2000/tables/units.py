"""The units of a .s2k file."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.sap2000.tables.table import SapTable
from femshell.units import GRAVITY

_POUND = 0.45359237 * GRAVITY
FORCES = {"n": 1.0, "kn": 1e3, "lb": _POUND, "kip": 1e3 * _POUND, "kgf": GRAVITY}
FORCES |= {"tonf": 1e3 * GRAVITY, "ton": 1e3 * GRAVITY}
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
DEGREES = {"c": 1.0, "f": 5 / 9}


@dataclass(frozen=True)
class Units:
    """The SI value of each of the file's units. Time is in seconds, and mass follows."""

    force: float
    length: float
    temperature: float

    @classmethod
    def of(cls, control: SapTable) -> Units:
        words = control.words("CurrUnits")[0].replace(",", " ").replace(";", " ").split()
        try:
            force, length, degree = words
            return cls(FORCES[force], LENGTHS[length], DEGREES[degree])
        except (KeyError, ValueError):
            given = control.texts("CurrUnits")[0][:40]
            raise control.error(
                f'CurrUnits="{given}" is not known; give such as "KN, m, C"'
            ) from None

    @property
    def mass(self) -> float:
        return self.force / self.length

    @property
    def pressure(self) -> float:
        return self.force / self.length**2

    @property
    def load(self) -> FloatArray:
        """Of three forces and three moments."""
        return np.repeat([self.force, self.force * self.length], 3)

    @property
    def motion(self) -> FloatArray:
        """Of three displacements and three rotations."""
        return np.repeat([self.length, 1.0], 3)

    @property
    def constant(self) -> FloatArray:
        """Of six stiffnesses, dampings or inertias."""
        return self.load / self.motion
