"""EN 1992-1-1, Eurocode 2."""

from __future__ import annotations

import math

import numpy as np

from femshell.codes.code import (
    BarRules,
    Combinations,
    DesignCode,
    MaterialClasses,
    Shear,
    ring_steel,
)
from femshell.errors import InputError
from femshell.sections.law import MPA, Law
from femshell.sections.section import Floats
from femshell.text import Text
from loads.combinations import SETS

GAMMA_C, GAMMA_S = 1.5, 1.15  # Table 2.1N
MAXIMUM_RATIO = 0.04  # Of a wall's vertical steel, outside the laps: 9.6.2(1).


def mean_tensile_strength(fc: float) -> float:
    """Return fctm, the mean strength in direct tension. Table 3.1."""
    fck = fc / MPA
    return MPA * (0.3 * fck ** (2 / 3) if fck <= 50 else 2.12 * math.log(1.8 + fck / 10))


class En1992(DesignCode):
    name = "EN1992-1-1"
    classes = MaterialClasses(Text("EN 1992-1-1 3.1.2 and 3.2.2"), (12e6, 90e6), (400e6, 600e6))
    minimum_ratio, minimum_clause = 0.002, "EN 1992-1-1 9.6.2"
    relieves_near_loads = checks_service = True
    bars = BarRules(
        "EN 1992-1-1 8, 9.6", 0.04, 0.008, (0.4, 0.4, 0.4), 0.0013, 1.5, (3.0, math.inf)
    )
    combinations = Combinations("EN1990", *SETS["EN1990"])
    goes_with = ("EN1991-1-4", "EN1998-1")
    bending_clause = ring_clause = "EN 1992-1-1 6.1"
    shear_clause = "EN 1992-1-1 6.2"

    def law(self, fc: float, fy: float) -> Law:
        # The parabola and rectangle of 3.1.7(1) with Table 3.1 and αcc = 1; 9.6.2's minimum.
        # The steel's level branch has no strain limit: 0.1 only ends the search.
        fck = fc / MPA
        if fck > 90:
            raise InputError(f"fc is {fck:g} MPa; EN 1992-1-1 covers concrete up to 90 MPa")
        peak, crushing, n = 0.002, 0.0035, 2.0
        if fck > 50:
            fall = ((90 - fck) / 100) ** 4
            crushing, n = 0.0026 + 0.035 * fall, 1.4 + 23.4 * fall
            peak = min(0.002 + 0.000085 * (fck - 50) ** 0.53, crushing)

        def concrete(strain: Floats, top: Floats) -> Floats:
            return fc / GAMMA_C * (1 - (1 - np.clip(strain / peak, 0, 1)) ** n)

        return Law(concrete, fy / GAMMA_S, (crushing,), peak, 0.1, self.minimum_ratio)

    def tilt(self, height: float) -> float:
        """5.2(5), Eq. (5.1), for one member."""
        return min(max(2 / math.sqrt(height), 2 / 3), 1.0) / 200

    def describe(self, fc: float, fy: float) -> str:
        return Text(
            "Concrete has the parabola and rectangle of 3.1.7 up to fcd = {fc:.4g [MPa]}/1.5 = "
            "{fc2:.4g MPa}. Steel yields at fyd = {fy:.4g [MPa]}/1.15 = {fy2:.4g MPa}."
        ).format(fc=fc, fc2=fc / GAMMA_C, fy=fy, fy2=fy / GAMMA_S)

    def shear(
        self, fc: float, fy: float, axial_stress: Floats, ratio: float, depth: float
    ) -> Shear:
        fck, sigma = fc / MPA, np.asarray(axial_stress) / MPA
        # Eqs. (6.2), (6.8) and (6.9), with z = 0.9 d and struts at 45°. Half the steel is in
        # tension, and bw·d is half the area.
        fcd, k = fc / GAMMA_C, min(1 + np.sqrt(0.2 / depth), 2.0)
        bond = 0.18 / GAMMA_C * k * (100 * min(ratio, 0.02) * fck) ** (1 / 3)
        plain = max(bond, 0.035 * k**1.5 * np.sqrt(fck)) + 0.15 * np.minimum(sigma, 0.2 * fcd / MPA)
        crushing = 0.9 * 0.6 * (1 - fck / 250) * fcd / 2
        formulas = Text(
            "v0 = max(0.12 k (100 ρ fck)^⅓, 0.035 k^1.5 √fck) + 0.15 N/A, with k = "
            "{k:.3g}, vc = 0, fs = 0.9 fy/1.15 and vmax = 0.27 (1 − fck/250) fcd."
        ).format(k=k)
        steel = 0.9 * fy / GAMMA_S
        return Shear(np.maximum(plain, 0) * MPA, np.zeros_like(sigma), steel, crushing, formulas)

    def hoop_steel(
        self,
        fc: float,
        fy: float,
        depth: Floats | float,
        moment: Floats,
        tension: Floats | float = 0.0,
    ) -> Floats:
        return ring_steel(fc / GAMMA_C, fy / GAMMA_S, depth, moment, tension)

    def development(self, diameter: float, fc: float, fy: float, horizontal: bool) -> float:
        """EN 1992-1-1 Eqs. (8.2) to (8.6), for a straight bar at fyd with α1 to α5 = 1."""
        fctm = mean_tensile_strength(min(fc, 60 * MPA))
        bond = 2.25 * (0.7 if horizontal else 1.0) * min((132 - 1e3 * diameter) / 100, 1.0)
        fbd = bond * 0.7 * fctm / GAMMA_C
        return max(diameter / 4 * fy / GAMMA_S / fbd, 10 * diameter, 0.1)

    def punching_factor(self, depth: float, perimeter: float) -> float:
        """6.4.2 takes its perimeter at 2 d. At an edge, that is longer by half as much."""
        return 1 + 1.5 * math.pi * depth / perimeter

    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        return max(0.001, vertical_ratio / 4)  # 9.6.3
