"""The strains and stresses that a bonded sheet of FRP reaches."""

from __future__ import annotations

import math

BENDING = 0.85  # ψf on the sheet's part of a moment: ACI 440.2R-17, 10.2.10
_WRAPPED = 0.95  # ψf on a closed wrap's part of a shear: Table 11.3
_MOST_ON_MASONRY = 260e3  # N for a metre of width


def strain_on_concrete(fc: float, stiffness: float, rupture: float) -> float:
    """Return the debonding strain; `stiffness` is E·t. ACI 440.2R-17, Eq. (10.1.1)."""
    fc_mpa, newtons_per_mm = fc / 1e6, stiffness / 1e3
    return min(0.41 * math.sqrt(fc_mpa / newtons_per_mm), 0.9 * rupture)


def strain_on_masonry(stiffness: float, rupture: float) -> float:
    """Return the effective strain in bending. ACI 440.7R-10, 8.4.1, unconfirmed."""
    return min(0.45 * rupture, _MOST_ON_MASONRY / stiffness)


def wrap_stress(modulus: float, strength: float) -> float:
    """Return the design stress of a closed wrap in shear. ACI 440.2R-17, 11.4.1.1.

    It includes the strength reduction factor for shear, 0.75.
    """
    return 0.75 * _WRAPPED * min(0.004 * modulus, 0.75 * strength)
