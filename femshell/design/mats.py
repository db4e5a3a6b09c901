"""The footing's two mats of bars."""

from __future__ import annotations

from typing import Any

from femshell.design.rules import SMALLEST_ADDED_BAR, Rules, bar_area
from femshell.design.shortfall import NoSteelSuffices, Shortfall
from femshell.results.checks import Check, SteelPlace
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.footing import FOOTING_STEEL
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.writing import as_written

_FACES: dict[SteelPlace | None, str] = {"bottom mat": "bottom", "top mat": "top"}
_WIDEST_SPACING = 0.25  # m
_MOST_FOR_SHEAR = 0.008  # Beyond this ratio, a thicker footing is the remedy for shear.


class Mats:
    """`areas` is what each face requires so far, in m² for each metre; it starts at the minimum."""

    def __init__(self, tower: TowerFile, rules: Rules) -> None:
        self._tower, self._rules, self._depth = tower, rules, tower.foundation.embedment
        material = tower.materials[tower.foundation.footing_material(tower)]
        has_mats = tower.foundation.diameter and self._depth and not material.is_masonry
        self.areas = rules.smallest_mats(self._depth) if has_mats else {}

    def raise_by(self, factor: float) -> None:
        self.areas = {face: factor * area for face, area in self.areas.items()}

    def raise_for_bending(self, checks: list[Check]) -> None:
        for check in checks:
            face = _FACES.get(check.kind.remedy.steel)
            if face and face in self.areas and check.required:
                self.areas[face] = max(self.areas[face], 1.005 * check.required)

    def raise_for_shear(self, check: Check) -> None:
        """Some codes give a slab more shear strength with more steel."""
        if self.areas:
            diameter, spacing = self._bars("bottom")
            area = bar_area(diameter) / spacing * max(1.01 * check.severity**3, 1.1)
            if area <= _MOST_FOR_SHEAR * self._depth and self._one_layer(area):
                self.areas["bottom"] = area

    def changes(self) -> dict[str, Any]:
        """Return the change that puts them in the tower file."""
        given = as_written(self._tower).get("design", {}).get("footing", {})
        mats = {face: self._rules.written_spaced(*self._bars(face)) for face in self.areas}
        kept = {key: given[key] for key in ("cover",) if key in given}
        return {"design.footing": mats | kept if mats else None}

    def _bars(self, face: str) -> tuple[float, float]:
        if found := self._one_layer(self.areas[face]):
            return found
        text = Text(
            "The footing requires {areas:.0f mm²/m} each way at its {face}, which one "
            "layer of the stocked bars cannot give."
        ).format(areas=self.areas[face], face=face)
        raise NoSteelSuffices([Shortfall(FOOTING_STEEL, -self._depth, BEYOND, text)])

    def _one_layer(self, area: float) -> tuple[float, float] | None:
        """Return the bars' diameter and spacing, or None if one layer cannot give the area."""
        stock = self._rules.stock
        usable = stock[stock >= min(SMALLEST_ADDED_BAR, stock[-1]) - 1e-9]
        return self._rules.spaced(area, usable, _WIDEST_SPACING)
