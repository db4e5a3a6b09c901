"""ACI 307, reinforced-concrete chimneys: the editions of 1998 and 2008."""

from __future__ import annotations

import numpy as np

from femshell.codes.code import DesignCode, Shear, ring_steel
from femshell.sections.law import MPA, Law, stress_block
from femshell.sections.section import Floats

SMALLEST_BAR = 0.0127  # m: No. 4, for the vertical bars of ACI 307-08 4.4.


def minimum_wall(inside_diameter: float) -> float:
    """4.1.3: 8 in, and 1/8 in more for each foot of inside diameter over 28 ft."""
    return 0.203 + 0.0104 * max(inside_diameter - 8.53, 0.0)


def _beta1(fc: float) -> float:
    return float(np.clip(0.85 - 0.05 * (fc / MPA - 27.58) / 6.895, 0.65, 0.85))


class Aci307(DesignCode):
    phi: float  # 5.4.1: on the vertical moment.
    shear_phi: float  # ACI 307 has no rule for shear: it is that of the ACI 318 of its day.
    minimum_ratio, minimum_clause = 0.0025, "ACI 307 4.4.1"
    bending_clause, ring_clause = "ACI 307 5.4 and 5.5", "ACI 307 5.7"
    shear_clause, shear_confirmed = "ACI 318-08 11.2 and 11.4", False

    def law(self, fc: float, fy: float) -> Law:
        # 5.5.1. Q is 0.89 once the compression zone spans 70°. The code's other values, for smaller
        # zones, hardly move the lever arm, and hold for thin circles only.
        block = stress_block(0.85 * 0.89 * fc, _beta1(fc))
        return Law(block, fy, (0.003,), 0.003, 0.07, self.minimum_ratio, self.phi)

    def describe(self, fc: float, fy: float) -> str:
        return (
            f"Concrete has 0.85 Q fc = 0.85 × 0.89 × {fc / MPA:.4g} = {0.85 * 0.89 * fc / MPA:.4g} "
            f"MPa over β1 c, with β1 = {_beta1(fc):.3g}. Steel yields at fy = {fy / MPA:.4g} MPa."
        )

    def shear(
        self, fc: float, fy: float, axial_stress: Floats, ratio: float, depth: float
    ) -> Shear:
        fck, sigma = fc / MPA, np.asarray(axial_stress) / MPA
        # ACI 318-08, Eqs. (11-3), (11-8) and (11-15), 11.4.2 and 11.4.7.9; compression is ignored.
        phi, root = self.shear_phi, min(np.sqrt(fck), 8.3) * MPA
        vc = phi * 0.17 * root * np.clip(1 + 0.29 * sigma, 0, 1)
        formulas = (
            "v0 = vc = 0.17 φ √fc, reduced by axial tension, fs = φ min(fy, 420 MPa) and vmax = "
            f"0.83 φ √fc, with φ = {phi:g}."
        )
        return Shear(vc, vc, phi * min(fy, 420 * MPA), phi * 0.83 * root, formulas)

    def hoop_steel(
        self,
        fc: float,
        fy: float,
        depth: Floats | float,
        moment: Floats,
        tension: Floats | float = 0.0,
    ) -> Floats:
        return ring_steel(0.9 * 0.85 * fc, 0.9 * fy, depth, moment, tension)  # 5.4.1 and 5.6

    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        return 0.002  # 4.4.2


class Aci307Of1998(Aci307):
    name, phi, shear_phi = "ACI307-98", 0.70, 0.85


class Aci307Of2008(Aci307):
    name, phi, shear_phi = "ACI307-08", 0.80, 0.75
