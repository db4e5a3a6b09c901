"""EN 1992-1-1, Eurocode 2."""

from __future__ import annotations

import numpy as np

from femshell.codes.code import DesignCode, Shear, ring_steel
from femshell.errors import InputError
from femshell.sections.law import MPA, Law
from femshell.sections.section import Floats

GAMMA_C, GAMMA_S = 1.5, 1.15  # Table 2.1N
MAXIMUM_RATIO = 0.04  # Of a wall's vertical steel, outside the laps: 9.6.2(1).


class En1992(DesignCode):
    name = "EN1992-1-1"
    minimum_ratio, minimum_clause = 0.002, "EN 1992-1-1 9.6.2"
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

    def describe(self, fc: float, fy: float) -> str:
        return (
            f"Concrete has the parabola and rectangle of 3.1.7 up to fcd = {fc / MPA:.4g}/1.5 = "
            f"{fc / GAMMA_C / MPA:.4g} MPa. Steel yields at fyd = {fy / MPA:.4g}/1.15 = "
            f"{fy / GAMMA_S / MPA:.4g} MPa."
        )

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
        formulas = (
            "v0 = max(0.12 k (100 ρ fck)^⅓, 0.035 k^1.5 √fck) + 0.15 N/A, with "
            f"k = {k:.3g}, vc = 0, fs = 0.9 fy/1.15 and vmax = 0.27 (1 − fck/250) fcd."
        )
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

    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        return max(0.001, vertical_ratio / 4)  # 9.6.3
