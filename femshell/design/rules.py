"""The stocked bars, and the codes' rules for their cover, spacing, anchorage and laps.

The bond lengths were compared with public programs. The covers, spacings and the footing's minimum
steel were not compared with the standards' texts, except those of TBDY 2018.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.codes import aci307, en1992, tbdy2018, ts500
from femshell.errors import InputError
from femshell.sections.law import MPA
from femshell.strength.principal import tensile_strength
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.design import DEFAULT_FY
from femshell.tower.schema.detailing import Detailing
from femshell.tower.schema.tower_file import TowerFile

INCH = 0.0254
LAYER_GAP = 0.025  # m; the clear distance between the bars of the two faces.
ROOF_COVER = 0.02  # m; a spire too thin for the wall's cover may have as little as a shell roof.
SMALLEST_ADDED_BAR = 0.012  # m; round an opening, and in a footing.
HOOK = 12  # Bar diameters in the leg of a right-angled bend.
_AGAINST_CRACKS = 0.1525  # m; the widest spacing where the crack width has failed.
_SHRINKAGE = 0.0018  # The ratio of a footing's two mats together: ACI 318-08 7.12.2.1.
_TOP_MAT = 0.002  # m²/m; a deep footing has the rest of that ratio at its bottom.

_METRIC = np.array([8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40]) / 1e3
_US = {3: 0.375, 4: 0.5, 5: 0.625, 6: 0.75, 7: 0.875, 8: 1.0, 9: 1.128, 10: 1.27, 11: 1.41}


def bar_area(diameter: float) -> float:
    return math.pi * diameter**2 / 4


def closest_spacing(diameter: FloatArray) -> FloatArray:
    """Return the spacing that leaves two diameters clear, and room for the concrete at a lap."""
    return np.maximum(3 * diameter, np.maximum(2 * diameter + 0.03, 0.075))


def aci_development(diameter: float, fc: float, fy: float, horizontal: bool) -> float:
    """ACI 318-08 12.2.2, with a clear spacing of two diameters and a cover of one."""
    divisor = (2.1 if diameter <= 0.0191 else 1.7) * min(math.sqrt(fc / MPA), 8.3)
    return max(fy / MPA * (1.3 if horizontal else 1.0) / divisor * diameter, 0.3)


def ts500_development(diameter: float, fc: float, fy: float, horizontal: bool) -> float:
    """TS 500 9.1.2, Eq. (9.1), for ribbed bars."""
    fctd = ts500.tensile_strength(fc) / ts500.GAMMA_C
    basic = max(0.12 * fy / ts500.GAMMA_S / fctd, 20) * diameter
    return basic * (1.4 if horizontal else 1.0) * max(100 / (132 - 1e3 * diameter), 1.0)


def en1992_development(diameter: float, fc: float, fy: float, horizontal: bool) -> float:
    """EN 1992-1-1 Eqs. (8.2) to (8.6), for a straight bar at fyd with α1 to α5 = 1."""
    fctm = tensile_strength(min(fc, 60 * MPA))
    bond = 2.25 * (0.7 if horizontal else 1.0) * min((132 - 1e3 * diameter) / 100, 1.0)
    fbd = bond * 0.7 * fctm / en1992.GAMMA_C
    return max(diameter / 4 * fy / en1992.GAMMA_S / fbd, 10 * diameter, 0.1)


@dataclass(frozen=True)
class _CodeRules:
    cover: float
    smallest_bar: float  # Of the vertical ones.
    spacings: tuple[float, float, float]  # The widest: outer bars, inner bars and hoops.
    walls_apart: float  # The widest spacing of vertical bars, in wall thicknesses.
    footing_ratio: float  # The minimum of the bottom mat, each way.
    development: Callable[[float, float, float, bool], float]
    lap: float  # In development lengths, with every bar lapped at one section.
    clauses: str


_ACI = _CodeRules(
    0.05,
    aci307.SMALLEST_BAR,
    (12 * INCH, 24 * INCH, 12 * INCH),
    math.inf,
    0.0009,
    aci_development,
    1.3,
    "ACI 307 4.4, and ACI 318-08 12.2.2 and 12.15",
)
_RULES = {
    "ACI307-98": _ACI,
    "ACI307-08": _ACI,
    "TS500": _CodeRules(
        0.025, 0.008, (0.3, 0.3, 0.3), 1.5, 0.001, ts500_development, 1.5, "TS 500 9 and 12.3"
    ),
    "EN1992-1-1": _CodeRules(
        0.04, 0.008, (0.4, 0.4, 0.4), 3.0, 0.0013, en1992_development, 1.5, "EN 1992-1-1 8 and 9.6"
    ),
}


class Rules:
    """The strictest of the rules of a tower's codes, with the engineer's own choices."""

    def __init__(self, tower: TowerFile, by_tbdy: bool = False) -> None:
        self.choices = choices = tower.detailing or Detailing()
        self._codes = codes = [_RULES[name] for name in design_of(tower).code if name in _RULES]
        self.by_aci, self.is_us = _ACI in codes, choices.bars == "US"
        self.fy = choices.fy or (tower.reinforcement[0].fy if tower.reinforcement else DEFAULT_FY)
        self.cover = choices.cover or max(code.cover for code in codes)
        self.clauses = "; ".join(dict.fromkeys(code.clauses for code in codes))
        limit = tbdy2018.LARGEST_SPACING if by_tbdy else math.inf
        self._spacings = np.minimum(np.min([code.spacings for code in codes], axis=0), limit)
        stock = INCH * np.array(list(_US.values())) if self.is_us else _METRIC
        self.stock = np.unique(choices.diameters) if choices.diameters else stock
        smallest = max(code.smallest_bar for code in codes)
        self.vertical_stock = self.stock[self.stock >= smallest - 1e-9]
        self.hoop_stock = self.stock[self.stock >= 0.375 * INCH * self.by_aci - 1e-9]
        if not self.vertical_stock.size:
            raise InputError(
                f"{tower.source}: detailing.diameters: the code's smallest vertical bar is "
                f"{1e3 * smallest:g} mm; add one of that size or larger"
            )

    @property
    def thinnest_wall(self) -> float:
        """The wall that just holds two layers of the smallest bars."""
        return float(2 * (self.cover + self.hoop_stock[0] + self.vertical_stock[0]) + LAYER_GAP)

    def against_cracks(self, kind: str) -> Rules | None:
        """Return the rules with "vertical" or "hoop" bars closer, or None if they already are."""
        closer = copy.copy(self)
        own = np.array([kind == "vertical"] * 2 + [kind == "hoop"])
        closer._spacings = np.minimum(self._spacings, np.where(own, _AGAINST_CRACKS, np.inf))
        return closer if (closer._spacings < self._spacings).any() else None

    def widest_vertical(self, thickness: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the largest spacing of the outer and of the inner bars."""
        by_wall = min(code.walls_apart for code in self._codes) * thickness
        return np.minimum(self._spacings[0], by_wall), np.minimum(self._spacings[1], by_wall)

    def widest_hoops(self, thickness: float) -> float:
        by_ts500 = _RULES["TS500"] in self._codes
        return min(float(self._spacings[2]), 1.5 * thickness if by_ts500 else math.inf)

    def smallest_mats(self, depth: float) -> dict[str, float]:
        """Return a footing's minimum steel each way, in m² for each metre."""
        densest = 0.9 * bar_area(self.stock[-1]) / float(closest_spacing(self.stock[-1]))
        top = max(min(_SHRINKAGE * depth / 2, _TOP_MAT), _SHRINKAGE * depth - densest)
        bottom = max(code.footing_ratio for code in self._codes) * depth
        return {"bottom": max(bottom, _SHRINKAGE * depth - top), "top": top}

    def spaced(self, area: float, stock: FloatArray, widest: float) -> tuple[float, float] | None:
        """Return the diameter and spacing that give an area for each metre with least to spare."""
        step = INCH / 2 if self.is_us else 0.01
        spacing = np.minimum(np.pi * stock**2 / 4 / max(area, 1e-9), widest)
        spacing = np.floor(spacing / step + 1e-9) * step
        fits = spacing >= closest_spacing(stock) - 1e-9
        if not fits.any():
            return None
        stock, spacing = stock[fits], spacing[fits]
        # Close bars are more work, and distant ones leave wider cracks.
        best = np.argmin(stock**2 / spacing * (1 + 0.1 * np.abs(np.log(spacing / 0.22))))
        return float(stock[best]), float(spacing[best])

    def development(self, diameter: float, fc: float, horizontal: bool = False) -> float:
        """Return a straight bar's anchorage. Horizontal bars are taken to be in poor bond."""
        lengths = (code.development(diameter, fc, self.fy, horizontal) for code in self._codes)
        return _rounded_up(max(lengths))

    def lap(self, diameter: float, fc: float, horizontal: bool = False) -> float:
        lengths = (c.lap * c.development(diameter, fc, self.fy, horizontal) for c in self._codes)
        return _rounded_up(max(*lengths, 15 * diameter, 0.3))

    def label(self, diameter: float) -> str:
        """Return a bar's name on a drawing."""
        sizes = (size for size, inches in _US.items() if abs(inches * INCH - diameter) < 1e-6)
        size = next(sizes, None) if self.is_us else None
        return f"#{size}" if size else f"Ø{1e3 * diameter:.4g}"

    def written(self, length: float) -> str:
        """Return a diameter, spacing or cover with its unit, for the tower file."""
        return f"{length / INCH:.6g} in" if self.is_us else f"{1e3 * length:.6g} mm"

    def written_spaced(self, diameter: float, spacing: float) -> dict[str, str]:
        return {"diameter": self.written(diameter), "spacing": self.written(spacing)}


def _rounded_up(length: float) -> float:
    return math.ceil(length / 0.05 - 1e-9) / 20
