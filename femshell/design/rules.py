"""The stocked bars, and the codes' rules for their cover, spacing, anchorage and laps.

The bond lengths were compared with public programs. The covers, spacings and the footing's minimum
steel were not compared with the standards' texts, except those of TBDY 2018.
"""

from __future__ import annotations

import copy
import math

import numpy as np

from femshell._types import FloatArray
from femshell.codes.code import SeismicCode
from femshell.errors import InputError
from femshell.tower.checks.wall import design_codes
from femshell.tower.schema.design import DEFAULT_FY
from femshell.tower.schema.detailing import Detailing
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import INCH, KSI

LAYER_GAP = 0.025  # m; the clear distance between the bars of the two faces.
ROOF_COVER = 0.02  # m; the least to which a thin spire lowers the code's cover, as in a shell roof.
STAGGER = 1.3  # In laps, from the start of one to that of its neighbour: EN 1992-1-1 8.7.2(3).
SMALLEST_ADDED_BAR = 0.012  # m; round an opening, and in a footing.
HOOK = 12  # Bar diameters in the leg of a right-angled bend.
_AGAINST_CRACKS = 0.1525  # m; the widest spacing where the crack width has failed.
_SHRINKAGE = 0.0018  # The ratio of a footing's two mats together: ACI 318-08 7.12.2.1.
_TOP_MAT = 0.002  # m²/m; a deep footing has the rest of that ratio at its bottom.

_METRIC = np.array([8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 36, 40]) / 1e3
_US = {3: 0.375, 4: 0.5, 5: 0.625, 6: 0.75, 7: 0.875, 8: 1.0, 9: 1.128, 10: 1.27, 11: 1.41}
_IN_FEET = {"bars": "US", "stock_length": 480 * INCH, "wall_step": INCH, "footing_step": 6 * INCH}


def bar_area(diameter: float) -> float:
    return math.pi * diameter**2 / 4


def closest_spacing(diameter: FloatArray) -> FloatArray:
    """Return the spacing that leaves two diameters clear, and room for the concrete at a lap."""
    return np.maximum(3 * diameter, np.maximum(2 * diameter + 0.03, 0.075))


def closest_verticals(diameter: FloatArray) -> FloatArray:
    """Return the spacing that leaves 25 mm clear with a lapping or a jamb bar between two bars."""
    return np.maximum(closest_spacing(diameter), 2 * diameter + 2 * LAYER_GAP)


class Rules:
    """The strictest of the rules of a tower's codes, with the engineer's own choices."""

    def __init__(self, tower: TowerFile, seismic: SeismicCode | None = None) -> None:
        self.choices = choices = _choices_of(tower)
        self._codes = design_codes(tower)
        self._bars = codes = [code.bars for code in self._codes]
        self.seismic = seismic
        self.is_us = choices.bars == "US"
        self.doubles_top_hoops = any(code.doubles_top_hoops for code in codes)
        self.fy = choices.fy or (tower.reinforcement[0].fy if tower.reinforcement else DEFAULT_FY)
        # The wall's bars all lap as in its weakest concrete, so that one note holds for them all.
        self.lap_fc = min(
            filter(None, (tower.material_of(s).fc for s in tower.segments)), default=0
        )
        self.is_in_feet = tower.output.units == "US"
        cover = max(code.cover for code in codes)
        in_quarters = math.ceil(4 * cover / INCH - 1e-9) * INCH / 4
        self.cover = choices.cover or (in_quarters if self.is_in_feet else cover)
        self.clauses = "; ".join(dict.fromkeys(code.clauses for code in codes))
        limit = seismic.largest_spacing if seismic else math.inf
        self._spacings = np.minimum(np.min([code.spacings for code in codes], axis=0), limit)
        self.step = INCH / 2 if self.is_us else 0.01  # Between the spacings that are used.
        self.cover_step = INCH / 16 if self.is_us else 0.001
        stock = INCH * np.array(list(_US.values())) if self.is_us else _METRIC
        self.stock = np.unique(choices.diameters) if choices.diameters else stock
        smallest = max(code.smallest_bar for code in codes)
        self.vertical_stock = self.stock[self.stock >= smallest - 1e-9]
        self.hoop_stock = self.stock[self.stock >= max(code.smallest_hoop for code in codes) - 1e-9]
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
        by_wall = min(code.walls_apart[0] for code in self._bars) * thickness
        return np.minimum(self._spacings[0], by_wall), np.minimum(self._spacings[1], by_wall)

    def widest_hoops(self, thickness: FloatArray) -> FloatArray:
        by_wall = min(code.walls_apart[1] for code in self._bars) * thickness
        return np.minimum(self._spacings[2], by_wall)

    def minimum_wall(self, inside_diameter: float) -> float:
        return max(code.minimum_wall(inside_diameter) for code in self._codes)

    def smallest_mats(self, depth: float) -> dict[str, float]:
        """Return a footing's minimum steel each way, in m² for each metre."""
        densest = 0.9 * bar_area(self.stock[-1]) / float(closest_spacing(self.stock[-1]))
        top = max(min(_SHRINKAGE * depth / 2, _TOP_MAT), _SHRINKAGE * depth - densest)
        bottom = max(code.footing_ratio for code in self._bars) * depth
        return {"bottom": max(bottom, _SHRINKAGE * depth - top), "top": top}

    def spaced(self, area: float, stock: FloatArray, widest: float) -> tuple[float, float] | None:
        """Return the diameter and spacing that give an area for each metre with least to spare."""
        spacing = np.minimum(np.pi * stock**2 / 4 / max(area, 1e-9), widest)
        spacing = np.floor(spacing / self.step + 1e-9) * self.step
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
        return self._rounded_up(max(lengths))

    def lap(self, diameter: float, fc: float, horizontal: bool = False) -> float:
        lengths = (
            c.bars.lap * c.development(diameter, fc, self.fy, horizontal) for c in self._codes
        )
        return self._rounded_up(max(*lengths, 15 * diameter, 0.3))

    def _rounded_up(self, length: float) -> float:
        if self.is_in_feet:
            return math.ceil(length / INCH - 1e-9) * INCH
        return math.ceil(length / 0.05 - 1e-9) / 20

    def lap_band(self, diameter: float, fc: float) -> float:
        """Return the height that the staggered laps of a ring of vertical bars take."""
        return self.lap(diameter, fc) + self.stagger(diameter, fc)

    def stagger(self, diameter: float, fc: float) -> float:
        return self._rounded_up(STAGGER * self.lap(diameter, fc))

    def label(self, diameter: float) -> str:
        """Return a bar's name on a drawing."""
        sizes = (size for size, inches in _US.items() if abs(inches * INCH - diameter) < 1e-6)
        size = next(sizes, None) if self.is_us else None
        return f"#{size}" if size else f"Ø{1e3 * diameter:.4g}"

    def written(self, length: float) -> str:
        """Return a diameter, spacing or cover with its unit, for the tower file."""
        return f"{length / INCH:.6g} in" if self.is_us else f"{1e3 * length:.6g} mm"

    @property
    def written_fy(self) -> str:
        """In ksi, if it is a whole number of them and the bars are in inches."""
        ksi = round(self.fy / KSI, 6)
        return f"{ksi:g} ksi" if self.is_us and ksi.is_integer() else f"{self.fy / 1e6:.9g} MPa"

    def written_spaced(self, diameter: float, spacing: float) -> dict[str, str]:
        return {"diameter": self.written(diameter), "spacing": self.written(spacing)}


def _choices_of(tower: TowerFile) -> Detailing:
    """A tower that is drawn in feet has round sizes in them, unless its file says otherwise."""
    given = tower.detailing or Detailing()
    usual = _IN_FEET if tower.output.units == "US" else {}
    return given.model_copy(
        update={k: v for k, v in usual.items() if k not in given.model_fields_set}
    )
