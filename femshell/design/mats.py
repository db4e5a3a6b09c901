"""The footing's two mats of bars."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.design.drawing.view import View
from femshell.design.lifts import face_line
from femshell.design.marks import BarMark, varying
from femshell.design.members import Member
from femshell.design.rules import HOOK, SMALLEST_ADDED_BAR, Rules, bar_area
from femshell.design.shortfall import NoSteelSuffices, Shortfall
from femshell.results.checks import Check, SteelPlace
from femshell.strength.bending import BEYOND
from femshell.text import Text, joined
from femshell.tower.checks.footing import FOOTING_STEEL
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.writing import as_written

_FACES: dict[SteelPlace | None, str] = {"bottom mat": "bottom", "top mat": "top"}
_WIDEST_SPACING = 0.25  # m
_MOST_BY_A_MAT = 1.6  # The utilisation in shear that a footing's steel can make up for.
_MOST_FOR_SHEAR = 0.008  # Beyond this ratio, a thicker footing is the remedy for shear.


class Mats(Member):
    """`areas` is what each face requires so far, in m² for each metre; it starts at the minimum."""

    keys = ("design.footing",)

    def __init__(self, tower: TowerFile, rules: Rules) -> None:
        super().__init__(tower, rules)
        self._tower, self._rules, self._depth = tower, rules, tower.foundation.embedment
        material = tower.materials[tower.foundation.footing_material(tower)]
        has_mats = tower.foundation.diameter and self._depth and not material.is_masonry
        self.areas = rules.smallest_mats(self._depth) if has_mats else {}

    def raise_by(self, factor: float) -> None:
        self.areas = {face: factor * area for face, area in self.areas.items()}

    def can_mend(self, check: Check) -> bool:
        remedy = check.kind.remedy
        if remedy.steel not in _FACES:
            return False
        if remedy.steel_power is None:
            return check.required is not None
        return check.severity <= _MOST_BY_A_MAT

    def raise_for(self, checks: Sequence[Check]) -> bool:
        before = dict(self.areas)
        self.raise_for_bending(checks)
        for check in checks:
            if check.fails and check.kind.remedy.steel_power and self.can_mend(check):
                self.raise_for_shear(check)
        return before != self.areas

    def bars(self) -> Iterator[BarMark]:
        return _mats(self.tower, self.rules)

    def starter_depth(self) -> float | None:
        if (steel := design_of(self.tower).footing) is None:
            return None
        return self._depth - steel.cover - 2 * steel.bottom.diameter

    def views(self, schedule: Sequence[BarMark]) -> Iterator[View]:
        return _footing_plan(self.tower, schedule, self.rules)

    def on_elevation(self, view: View, schedule: Sequence[BarMark]) -> None:
        foundation, steel = self.tower.foundation, design_of(self.tower).footing
        radius, hole, depth = foundation.radius, foundation.inner_radius, foundation.embedment
        if not (radius and depth):
            return
        for start, end in [(-radius, -hole), (hole, radius)] if hole else [(-radius, radius)]:
            view.box_between("CONCRETE", complex(start, -depth), complex(end, 0), is_cut=True)
            if steel:
                ends = np.array([start, start, end, end]) + steel.cover * np.array([1, 1, -1, -1])
                legs = 1j * min(depth / 3, 0.4) * np.array([1, 0, 0, 1])
                view.line("BARS", ends + 1j * (steel.cover - depth) + legs)
                view.line("BARS", ends - 1j * steel.cover - legs)

    def raise_for_bending(self, checks: Sequence[Check]) -> None:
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


def chords(radius: float, hole: float, spacing: float) -> FloatArray:
    """Return the bars of one direction in a round or ring mat, as rows of (y, from x, to x)."""
    count = math.ceil(2 * radius / spacing - 1e-6)
    rows = []
    for y in ((np.arange(count) - (count - 1) / 2) * spacing).tolist():
        end, start = (math.sqrt(max(size**2 - y**2, 0.0)) for size in (radius, hole))
        rows += [(y, -end, -start), (y, start, end)] if start else [(y, -end, end)]
    return np.array(rows)


def _mats(tower: TowerFile, rules: Rules) -> Iterator[BarMark]:
    footing, foundation = design_of(tower).footing, tower.foundation
    if footing is None:
        return
    hole = foundation.inner_radius and foundation.inner_radius + footing.cover
    for name, mat in (("bottom", footing.bottom), ("top", footing.top)):
        if mat is None:
            continue
        _, starts, ends = chords(foundation.radius - footing.cover, hole, mat.spacing).T
        lap = rules.lap(mat.diameter, footing_strength(tower), horizontal=name == "top")
        leg = HOOK * mat.diameter
        whole = ends - starts + 2 * leg
        pieces = np.maximum(np.ceil((whole - lap) / (rules.choices.stock_length - lap)), 1)
        lengths = np.repeat((whole + (pieces - 1) * lap) / pieces, pieces.astype(int))
        z = -footing.cover if name == "top" else footing.cover - foundation.embedment
        notes = [
            Text("half each way"),
            *varying(lengths),
            Text("legs of {leg:.2f m} at the edge").format(leg=leg),
        ]
        yield BarMark(
            "footing",
            Text("{name} mat").format(name=name),
            z,
            z,
            "U-bar" if pieces.max() == 1 else Text("U-bar, in lapped parts"),
            mat.diameter,
            2 * len(lengths),
            float(lengths.mean()),
            float(lengths.mean() - (ends - starts).sum() / len(lengths)),
            mat.spacing,
            joined("; ", notes),
            bool(varying(lengths)),
        )


def footing_strength(tower: TowerFile) -> float:
    strength = tower.materials[tower.foundation.footing_material(tower)].fc
    assert strength is not None  # Or the footing would not have passed.
    return strength


def _footing_plan(tower: TowerFile, schedule: Sequence[BarMark], rules: Rules) -> Iterator[View]:
    """Yield the plan, with the bottom mat in its left half and the top mat in its right half."""
    foundation, steel = tower.foundation, design_of(tower).footing
    if steel is None:
        return
    radius, hole = foundation.radius, foundation.inner_radius
    view = View.fitting("FOOTING", 2 * radius, 100)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
    for size in filter(None, (radius, hole)):
        view.line("CONCRETE", size * circle)
    for inside in (False, True):
        view.line("CONCRETE", face_line(tower.geometry(), 0.0, inner=inside)[0])
    for ring in foundation.piles:
        for at in ring.radius * np.exp(2j * np.pi * np.arange(ring.count) / ring.count):
            view.line("HIDDEN", at + ring.diameter / 2 * circle[::5])
    captions = []
    mats = [bar for bar in schedule if bar.part == "footing"]
    for side, bar in zip((-1, 1), mats, strict=False):
        spacing = bar.spacing or 0.0
        every = int(np.ceil(2 * view.mm / spacing))  # Bars any closer would print as a blot.
        for y, start, end in chords(
            radius - steel.cover, hole and hole + steel.cover, spacing * every
        ):
            if end > 0:
                view.line("BARS", side * np.array([max(start, 0.0), end]) + 1j * y)
            if y > 0:
                view.line("BARS", side * y + 1j * np.array([start, end]))
        where = Text("{capitalize} ({value})").format(
            capitalize=bar.place.capitalize(), value="left" if side < 0 else "right"
        )
        apart = rules.written(spacing).removesuffix(" mm")
        captions.append(
            Text("{where} [{mark}] {label} at {apart} each way").format(
                where=where, mark=bar.mark, label=rules.label(bar.diameter), apart=apart
            )
        )
        captions += [Text("One bar in {every} is drawn").format(every=every)] * (every > 1)
    view.line("AXIS", 1j * (radius + 2 * view.mm) * np.array([-1, 1]))
    view.dimension(-radius, radius, radius + 5 * view.mm, upright=False)
    sizes = Text("{embedment:.0f} thick, cover {cover:.0f}").format(
        embedment=1000.0 * foundation.embedment, cover=1000.0 * steel.cover
    )
    yield view.finished(*captions, sizes)
