"""The wall's vertical bars, as they are cut and bent."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from femshell._cached import cached_property
from femshell.design.added_bars import kinks
from femshell.design.bar_paths import BarPath, shape_of
from femshell.design.collars import collars_of
from femshell.design.laps import BarSize, Cutter, Piece, Sheaf
from femshell.design.marks import BarMark, Bend, varying
from femshell.design.member_list import members_of
from femshell.design.steel import Choice
from femshell.design.zone import Zone, runs_of
from femshell.text import Text, joined
from femshell.tower.model.slabs import Slab, slabs_of
from meshes import TowerGeometry

FACES = Text("outer face"), Text("inner face")


def vertical_marks(choice: Choice[Any], geometry: TowerGeometry) -> Iterator[BarMark]:
    for run in runs_of(choice.zones):
        faces = [RingOfBars(choice, geometry, run, inner) for inner in (False, True)]
        marks = [mark for face in faces for mark in face.marks()]
        yield from sorted(marks, key=lambda mark: (mark.low, mark.high, mark.is_inner))


@dataclass(frozen=True, eq=False)
class RingOfBars:
    """The bars of one face, from a step to the next."""

    choice: Choice[Any]
    geometry: TowerGeometry
    run: list[Zone]
    is_inner: bool

    def marks(self) -> Iterator[BarMark]:
        if not (zones := [zone for zone in self.run if zone.face(self.is_inner)]):
            return
        rules, low = self.choice.rules, zones[0].low
        sizes = []
        for diameter, alike in groupby(zones, lambda zone: zone.outer.diameter):
            own = list(alike)
            fc = rules.lap_fc
            sizes.append(
                BarSize(own[0].low, diameter, rules.lap(diameter, fc), rules.stagger(diameter, fc))
            )
        thickest = max(size.diameter for size in sizes)
        inset = max(zone.cover for zone in zones) + thickest / 2
        path = self.path(inset, sizes[0].diameter)
        # Both faces are cut for the longer one, so that their laps lie at the same levels.
        faces = [(self, path)]
        if self.run[0].inner:
            other = replace(self, is_inner=not self.is_inner)
            faces.append((other, other.path(inset, sizes[0].diameter)))

        @cache
        def length(low: float, high: float) -> float:
            return max(face.longest(own, low, high, thickest) for face, own in faces)

        avoid = [(z - 0.2, z + 0.2) for z, _ in kinks(self.geometry, self.choice.zones)]
        avoid += [(each.z, each.top) for each in self.geometry.openings]
        stock, hinge = rules.choices.stock_length, self.choice.hinge
        # At a step the laps are staggered too, where the wall below has room for that.
        is_staggered = low > 0 and low not in self._collars
        late = max(path.bottom, round(low - sizes[0].lap, 3)) if is_staggered else path.bottom
        cutter = Cutter(self._sheaves(zones), sizes, length, stock, hinge, avoid)
        for piece, count in cutter.cut((path.bottom, late)).items():
            met = [z.cover for z in self.run if z.low < piece.high and z.high > piece.low]
            met = met or [zones[0].cover]  # A starter may end within a deep footing.
            own_path = self.path(max(met) + piece.diameter / 2, sizes[0].diameter)
            if piece.low <= path.bottom + 1e-6:
                piece = piece._replace(low=own_path.bottom)
            yield self.mark("vertical", FACES[self.is_inner], own_path, piece, count)

    @property
    def top(self) -> float:
        """The level at which its bars end. Those of a spire reach on toward its tip."""
        last = self.run[-1]
        is_tip = np.abs(self.geometry.joints - last.high).min() > 1e-6
        slab = self._slab_at(last.high)
        covered = last.high + (slab.thickness / 2 if slab else 0.0)
        covered -= last.cover + last.outer.diameter / 2
        return last.high if is_tip else math.floor(100 * covered + 1e-6) / 100

    def path(self, inset: float, diameter: float) -> BarPath:
        """Return the line of bars at an inset, anchored at the bottom for that diameter."""
        geometry, rules, first = self.geometry, self.choice.rules, self.run[0]
        path = BarPath(geometry, first.low, self.run[-1].high, inset, self.is_inner)
        if slab := self._slab_at(self.run[-1].high):
            path.end_in_a_slab(slab)
        if first.low <= 0:
            # Only on the bottom mat do the bars pull on the whole depth of the footing.
            depth = (
                self._anchorage(diameter) if self._starter_depth is None else self._starter_depth
            )
            path.stand_on_a_footing(round(max(depth, 0.0), 3))
        elif slab := self._slab_at(first.low):
            path.stand_on_a_slab(slab)
        elif first.low in self._collars:
            path.stand_on_a_footing(round(first.low - self._collars[first.low] - rules.cover, 3))
        else:
            path.stand_in_the_wall(self._depth_below(diameter))
        return path

    def _depth_below(self, diameter: float) -> float:
        """Return how far bars reach into the wall under a step: a lap, and a stagger if it can."""
        rules, first = self.choice.rules, self.run[0]
        fc = rules.lap_fc
        lap, depth = rules.lap(diameter, fc), rules.lap_band(diameter, fc)
        hinge, under = self.choice.hinge, [z.low for z in self.choice.zones if z.after_step]
        floor = max((z for z in under if z < first.low - 1e-6), default=0.0)
        if hinge and hinge.high < first.low:
            floor = max(floor, hinge.high)
        return min(depth, max(first.low - floor, min(lap, first.low)))

    def legs(self, path: BarPath, low: float, high: float, diameter: float) -> tuple[float, float]:
        stands = path.is_on_a_slab or (path.low <= 0 and self._starter_depth is not None)
        foot, last = path.foot(diameter, self._anchorage(diameter)), self.run[-1]
        slab = self._slab_at(last.high)
        is_covered = slab is not None or self.top < last.high < self.geometry.height - 1e-6
        anchorage = self.choice.rules.development(diameter, last.fc) - (self.top - last.high)
        head = path.head(diameter, anchorage) * (is_covered and high >= self.top - 1e-6)
        return foot * (stands and low <= path.bottom + 1e-6), head * (head > 4 * diameter)

    def longest(self, path: BarPath, low: float, high: float, diameter: float) -> float:
        """Return the longest bar between two heights, as it is rounded up in the schedule."""
        legs = self.legs(path, low, high, diameter)
        return float(path.lengths(low, high).max()) + sum(legs) + 0.011

    def mark(self, part: str, place: str, path: BarPath, piece: Piece, count: int) -> BarMark:
        low, high, diameter, own = piece
        legs = self.legs(path, low, high, diameter)
        lengths = path.lengths(low, high) + sum(legs)
        needed = float(path.lengths(*own).mean()) if own[1] > own[0] else 0.0
        notes = varying(lengths)
        if path.has_uneven_slab and any(legs):
            notes.append(Text("where the slab is wider, keep the leg in it for longer"))
        cut = [i for i, o in enumerate(self.geometry.openings) if o.z < high and o.top > low]
        if cut and part == "vertical":
            notes.append(Text("cut back at opening {openings:and}").format(openings=cut))
        return BarMark(
            part,
            place,
            low,
            high,
            shape_of(path.points(low, high, (0, 0)), any(legs)),
            diameter,
            count,
            float(lengths.mean()),
            max(float(lengths.mean()) - needed, 0.0),
            note=joined("; ", notes),
            varies=bool(varying(lengths)),
            is_inner=self.is_inner,
            bend=Bend(tuple(path.points(low, high, legs)[:, 0].round(4).tolist())),
        )

    def _sheaves(self, zones: list[Zone]) -> list[Sheaf]:
        """Return the bars that stop where their number is halved, then the rest in halves."""
        counts = [face.bars for zone in zones if (face := zone.face(self.is_inner))]
        sheaves = []
        for zone, (count, above) in zip(zones, pairwise([*counts, 0]), strict=True):
            anchorage = self.choice.rules.development(zone.outer.diameter, zone.fc)
            end = min(round(zone.high + anchorage, 3), self.top)
            if not above:
                sheaves += [Sheaf(half, zone.high, end) for half in (count // 2, (count + 1) // 2)]
            elif above < count:
                sheaves.append(Sheaf(count - above, zone.high, end))
        return sheaves

    def _anchorage(self, diameter: float) -> float:
        tower, fc = self.choice.tower, self.run[0].fc
        if self.run[0].low <= 0 and self._starter_depth is not None:
            fc = tower.materials[tower.foundation.footing_material(tower)].fc or fc
        return self.choice.rules.development(diameter, fc)

    def _slab_at(self, z: float) -> Slab | None:
        return next((slab for slab in self._slabs if abs(slab.z - z) < 1e-6), None)

    @cached_property
    def _slabs(self) -> list[Slab]:
        return [each for each in slabs_of(self.choice.tower, self.geometry) if each.kind == "steps"]

    @cached_property
    def _collars(self) -> dict[float, float]:
        """The underside of each, by the level of its step."""
        tower, rules = self.choice.tower, self.choice.rules
        return {each.z: each.bottom(tower, rules) for each in collars_of(tower, rules)}

    @cached_property
    def _starter_depth(self) -> float | None:
        depths = (each.starter_depth() for each in members_of(self.choice.tower, self.choice.rules))
        return next((depth for depth in depths if depth is not None), None)
