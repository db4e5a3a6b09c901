"""TBDY 2018's rules for walls of reinforced concrete. It has none for towers as such."""

from __future__ import annotations

import numpy as np

from femshell.codes.code import Combinations, MaterialClasses, SeismicCode, Shear
from femshell.codes.ts500 import GAMMA_S, Ts500, cracking_shear
from femshell.sections.law import MPA
from femshell.sections.section import Floats
from femshell.text import Text
from loads.combinations import SETS

SLIDING_FACTOR = 1.1  # γRh, Table 16.2


def shear_factor(D: float, reserve: float) -> float:
    """Return the factor on the seismic shear that covers both classes of ductility.

    A wall of limited ductility takes D (7.10). A highly ductile one takes the lesser of 1.2 D and
    βv Mp/Md (7.6.6.3, Eq. 7.16), with βv = 1 and Mp = 1.25 Mr. `reserve` is Mr/Md at the base.
    """
    return max(D, min(1.25 * reserve, 1.2 * D)) if D > 1 else 1.0


class Tbdy2018(SeismicCode):
    name, wraps = "TBDY2018", Ts500()
    combinations = Combinations(name, *SETS[name])
    classes = MaterialClasses("TBDY 2018 7.2.5", (25e6, 80e6), (420e6, 500e6))
    minimum_ratio, largest_spacing, bars_clause = 0.0025, 0.25, "TBDY 2018 7.6.3.1"
    axial_share, axial_clause = 0.35, "TBDY 2018 7.6.1.1"  # Also 7.10, Eq. (7.24).
    shear_clause = "TBDY 2018 7.6.7.1"

    def wall_shear(self, fc: float, fy: float, axial_stress: Floats) -> Shear:
        """7.6.7.1, Eqs. (7.17) and (7.18). The axial stress does not enter them."""
        root = float(np.sqrt(fc / MPA)) * MPA
        concrete = np.full_like(axial_stress, cracking_shear(fc))
        formulas = Text(
            "v0 = vc = 0.65 fctd, fctd = 0.35 √fck/1.5, fs = fy/1.15 and vmax = 0.85 √fck."
        )
        return Shear(concrete, concrete, fy / GAMMA_S, 0.85 * root, formulas)


TBDY2018 = Tbdy2018()
