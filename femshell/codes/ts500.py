"""TS 500, the Turkish code for reinforced concrete."""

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
from femshell.sections.law import MPA, Law, stress_block
from femshell.sections.section import Floats
from femshell.text import Text
from loads.combinations import SETS

GAMMA_C, GAMMA_S = 1.5, 1.15  # 6.2.5
BESIDE_HOOPS = 0.8  # The share of the cracking shear that counts beside hoops. Eq. (8.4).
PER_COMPRESSION = 0.07 / MPA  # γ of Eq. (8.1): the cracking shear grows by this share of N/A.
LAP = 1.5  # In anchorage lengths, with every bar lapped at one section. 9.2.5.


def tensile_strength(fc: float) -> float:
    """Return the characteristic strength in tension, fctk. Eq. (3.1)."""
    return 0.35 * math.sqrt(fc / MPA) * MPA


def cracking_shear(fc: float, gamma_c: float = GAMMA_C) -> float:
    """Return the shear stress that cracks concrete with no axial force. Eq. (8.1)."""
    return 0.65 * tensile_strength(fc) / gamma_c


def crushing_shear(fc: float, gamma_c: float = GAMMA_C) -> float:
    """Return the largest shear stress, whatever the hoops. Eq. (8.7)."""
    return 0.22 * fc / gamma_c


def bond_length(diameter: float, fyd: float, fctd: float) -> float:
    """Return a ribbed bar's anchorage in good bond. 9.1.2, Eq. (9.1)."""
    return max(0.12 * fyd / fctd, 20) * diameter


def _k1(fc: float) -> float:
    return float(np.clip(0.85 - 0.006 * (fc / MPA - 25), 0.70, 0.85))


class Ts500(DesignCode):
    name = "TS500"
    classes = MaterialClasses(Text("TS 500 3.2 and 3.3"), (16e6, 50e6), (220e6, 500e6))
    minimum_ratio, minimum_clause = 0.0015, "TS 500 12.3"
    bending_clause = ring_clause = "TS 500 7.1"
    shear_clause = "TS 500 8.1"
    jacketed = 0.9  # TBDY 2018 15.10.2
    bars = BarRules("TS 500 9, 12.3", 0.025, 0.008, (0.3, 0.3, 0.3), 0.001, LAP, (1.5, 1.5))
    combinations = Combinations(name, *SETS[name])
    goes_with = ("TS498", "TS498-2021", "TS498:2021", "TBDY2018", "TEC2007")

    def law(self, fc: float, fy: float) -> Law:
        # 7.1 and Table 7.1; the axial limit of 7.4.1.
        fcd = fc / GAMMA_C
        block = stress_block(0.85 * fcd, _k1(fc))
        least = self.minimum_ratio
        return Law(block, fy / GAMMA_S, (0.003,), 0.003, 0.1, least, axial_stress=0.9 * fcd)

    def describe(self, fc: float, fy: float) -> str:
        return Text(
            "Concrete has 0.85 fcd = 0.85 × {fc:.4g [MPa]}/1.5 = {fc2:.4g MPa} over k1 c, with "
            "k1 = {k1:.3g}. Steel yields at fyd = {fy:.4g [MPa]}/1.15 = {fy2:.4g MPa}."
        ).format(
            fc=fc,
            fc2=0.85 * fc / GAMMA_C,
            k1=_k1(fc),
            fy=fy,
            fy2=fy / GAMMA_S,
        )

    def shear(
        self, fc: float, fy: float, axial_stress: Floats, ratio: float, depth: float
    ) -> Shear:
        sigma = np.asarray(axial_stress)
        # Eqs. (8.1) to (8.7).
        growth = np.where(sigma > 0, PER_COMPRESSION, 0.3 / MPA)
        cracking = cracking_shear(fc) * np.maximum(1 + growth * sigma, 0)
        formulas = Text(
            "v0 = 0.65 fctd (1 + γ N/A), with γ = 0.07 in compression and fctd = 0.35 "
            "√fck/1.5, vc = 0.8 v0, fs = fy/1.15 and vmax = 0.22 fcd."
        )
        return Shear(cracking, BESIDE_HOOPS * cracking, fy / GAMMA_S, crushing_shear(fc), formulas)

    def hoop_steel(
        self,
        fc: float,
        fy: float,
        depth: Floats | float,
        moment: Floats,
        tension: Floats | float = 0.0,
    ) -> Floats:
        return ring_steel(0.85 * fc / GAMMA_C, fy / GAMMA_S, depth, moment, tension)

    def development(self, diameter: float, fc: float, fy: float, horizontal: bool) -> float:
        basic = bond_length(diameter, fy / GAMMA_S, tensile_strength(fc) / GAMMA_C)
        return basic * (1.4 if horizontal else 1.0) * max(100 / (132 - 1e3 * diameter), 1.0)

    def punching_factor(self, depth: float, perimeter: float) -> float:
        return 1 / 0.65  # 8.3.1: the whole of fctd.

    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        return 0.0015  # 12.3
