"""TS 500, the Turkish code for reinforced concrete."""

from __future__ import annotations

import math

import numpy as np

from femshell.codes.code import DesignCode, Shear, ring_steel
from femshell.sections.law import MPA, Law, stress_block
from femshell.sections.section import Floats

GAMMA_C, GAMMA_S = 1.5, 1.15  # 6.2.5


def tensile_strength(fc: float) -> float:
    """Return the characteristic strength in tension, fctk. Eq. (3.1)."""
    return 0.35 * math.sqrt(fc / MPA) * MPA


def cracking_shear(fc: float) -> float:
    """Return the design shear stress that cracks concrete with no axial force. Eq. (8.1)."""
    return 0.65 * tensile_strength(fc) / GAMMA_C


def _k1(fc: float) -> float:
    return float(np.clip(0.85 - 0.006 * (fc / MPA - 25), 0.70, 0.85))


class Ts500(DesignCode):
    name = "TS500"
    minimum_ratio, minimum_clause = 0.0015, "TS 500 12.3"
    bending_clause = ring_clause = "TS 500 7.1"
    shear_clause = "TS 500 8.1"

    def law(self, fc: float, fy: float) -> Law:
        # 7.1 and Table 7.1; the axial limit of 7.4.1.
        fcd = fc / GAMMA_C
        block = stress_block(0.85 * fcd, _k1(fc))
        least = self.minimum_ratio
        return Law(block, fy / GAMMA_S, (0.003,), 0.003, 0.1, least, axial_stress=0.9 * fcd)

    def describe(self, fc: float, fy: float) -> str:
        return (
            f"Concrete has 0.85 fcd = 0.85 × {fc / MPA:.4g}/1.5 = {0.85 * fc / GAMMA_C / MPA:.4g} "
            f"MPa over k1 c, with k1 = {_k1(fc):.3g}. Steel yields at fyd = {fy / MPA:.4g}/1.15 = "
            f"{fy / GAMMA_S / MPA:.4g} MPa."
        )

    def shear(
        self, fc: float, fy: float, axial_stress: Floats, ratio: float, depth: float
    ) -> Shear:
        sigma = np.asarray(axial_stress) / MPA
        # Eqs. (8.1) to (8.7).
        cracking = cracking_shear(fc) * np.maximum(1 + np.where(sigma > 0, 0.07, 0.3) * sigma, 0)
        formulas = (
            "v0 = 0.65 fctd (1 + γ N/A), with γ = 0.07 in compression and fctd = 0.35 √fck/1.5, "
            "vc = 0.8 v0, fs = fy/1.15 and vmax = 0.22 fcd."
        )
        return Shear(cracking, 0.8 * cracking, fy / GAMMA_S, 0.22 * fc / GAMMA_C, formulas)

    def hoop_steel(
        self,
        fc: float,
        fy: float,
        depth: Floats | float,
        moment: Floats,
        tension: Floats | float = 0.0,
    ) -> Floats:
        return ring_steel(0.85 * fc / GAMMA_C, fy / GAMMA_S, depth, moment, tension)

    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        return 0.0015  # 12.3
