"""ACI 307, reinforced-concrete chimneys: the editions of 1998 and 2008."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from femshell.codes.code import (
    BarRules,
    Combinations,
    DesignCode,
    MaterialClasses,
    Shear,
    ring_steel,
)
from femshell.sections.law import MPA, Law, stress_block
from femshell.sections.section import Floats
from femshell.text import Text
from femshell.units import INCH
from loads.combinations import SETS

_BARS = BarRules(
    "ACI 307 4.4; ACI 318-08 12.2.2, 12.15",
    cover=0.05,
    smallest_bar=0.0127,  # No. 4
    spacings=(12 * INCH, 24 * INCH, 12 * INCH),
    footing_ratio=0.0009,
    lap=1.3,
    smallest_hoop=0.375 * INCH,
    doubles_top_hoops=True,
    two_layers="advised",
)


def _beta1(fc: float) -> float:
    return float(np.clip(0.85 - 0.05 * (fc / MPA - 27.58) / 6.895, 0.65, 0.85))


class Aci307(DesignCode):
    phi: float  # 5.4.1: on the vertical moment.
    shear_phi: float  # ACI 307 has no rule for shear: it is that of the ACI 318 of its day.
    classes = MaterialClasses(
        "ACI 307", (20.68e6, 120e6), (275e6, 552e6)
    )  # 3000 psi; Grades 40 to 80.
    minimum_ratio, minimum_clause = 0.0025, "ACI 307 4.4.1"
    bending_clause, ring_clause = Text("ACI 307 5.4 and 5.5"), "ACI 307 5.7"
    wall_clause, bars_clause = "ACI 307 4.1.3", "ACI 307 4.4"
    shear_clause, shear_confirmed = Text("ACI 318-08 11.2 and 11.4"), False

    def law(self, fc: float, fy: float) -> Law:
        # 5.5.1. Q is 0.89 once the compression zone spans 70°. The code's other values, for smaller
        # zones, hardly move the lever arm, and hold for thin circles only.
        block = stress_block(0.85 * 0.89 * fc, _beta1(fc))
        return Law(block, fy, (0.003,), 0.003, 0.07, self.minimum_ratio, self.phi)

    def describe(self, fc: float, fy: float) -> str:
        return Text(
            "Concrete has 0.85 Q fc = 0.85 × 0.89 × {fc:.4g [MPa]} = {value:.4g MPa} over β1 c, "
            "with β1 = {beta1:.3g}. Steel yields at fy = {fy:.4g MPa}."
        ).format(fc=fc, value=0.85 * 0.89 * fc, beta1=_beta1(fc), fy=fy)

    def shear(
        self, fc: float, fy: float, axial_stress: Floats, ratio: float, depth: float
    ) -> Shear:
        fck, sigma = fc / MPA, np.asarray(axial_stress) / MPA
        # ACI 318-08, Eqs. (11-3), (11-8) and (11-15), 11.4.2 and 11.4.7.9; compression is ignored.
        phi, root = self.shear_phi, min(np.sqrt(fck), 8.3) * MPA
        vc = phi * 0.17 * root * np.clip(1 + 0.29 * sigma, 0, 1)
        formulas = Text(
            "v0 = vc = {plain:root MPa} φ √fc, reduced by axial tension, fs = φ min(fy, "
            "{fy:.4g MPa}) and vmax = {most:root MPa} φ √fc, with φ = {phi:g}."
        ).format(phi=phi, plain=0.17, fy=420 * MPA, most=0.83)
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

    def development(self, diameter: float, fc: float, fy: float, horizontal: bool) -> float:
        """ACI 318-08 12.2.2, with a clear spacing of two diameters and a cover of one."""
        divisor = (2.1 if diameter <= 0.0191 else 1.7) * min(math.sqrt(fc / MPA), 8.3)
        return max(fy / MPA * (1.3 if horizontal else 1.0) / divisor * diameter, 0.3)

    def minimum_wall(self, inside_diameter: float) -> float:
        """4.1.3: 8 in, and 1/8 in more for each foot of inside diameter over 28 ft."""
        return 0.203 + 0.0104 * max(inside_diameter - 8.53, 0.0)

    def punching_factor(self, depth: float, perimeter: float) -> float:
        """ACI 318-08 11.11.2.1, with αs = 30, as at an edge."""
        return min(0.33, 0.083 * (2 + 30 * depth / perimeter)) / 0.17

    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        return 0.002  # 4.4.2


class Aci307Of1998(Aci307):
    name, phi, shear_phi = "ACI307-98", 0.70, 0.85
    bars, goes_with = _BARS, ("ACI307-98",)
    # 5.3: round the ring, 1.05T + 1.3W.
    combinations = Combinations(name, *SETS[name], ring_factors={"temperature": 1.05 / 1.4})


class Aci307Of2008(Aci307):
    name, phi, shear_phi = "ACI307-08", 0.80, 0.75
    bars = replace(_BARS, two_layers="required")
    goes_with = ("ACI307-08", "ASCE7", "ASCE7-10", "ASCE7-16")
    # 5.3: round the ring, 1.2T + 1.4W.
    combinations = Combinations(name, *SETS[name], ring_factors={"wind": 1.4 / 1.6})
