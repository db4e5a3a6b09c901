"""The zones of the wall's steel: the fewest that waste little, by dynamic programming."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.codes.code import DesignCode
from femshell.codes.en1992 import MAXIMUM_RATIO
from femshell.design.lifts import Lifts
from femshell.design.rules import LAYER_GAP, ROOF_COVER, Rules, bar_area, closest_spacing
from femshell.sections.section import Bars

_SHORTEST, _SHORTEST_IN_BARS = 1.5, 80  # A zone's length: in m, and in bar diameters.
_WORTH_A_ZONE = 0.025  # The share of the wall's steel that one more zone must save,
_NEAR_ENOUGH = 1.12  # unless the vertical steel is still further than this from the bound.


@dataclass(frozen=True)
class Zone:
    """A length of wall with one set of bars, which are fully anchored over all of it."""

    low: float
    high: float
    outer: Bars
    inner: Bars | None
    hoop: float
    spacing: float
    cover: float  # Of the vertical bars, which lie within the hoops.
    fc: float
    after_step: bool  # The bars below cannot run on into it.
    is_raised: bool = field(default=False, compare=False)  # So that another section yields first.

    @property
    def area(self) -> float:
        return self.outer.area + (self.inner.area if self.inner else 0.0)

    @property
    def hoop_area(self) -> float:
        return bar_area(self.hoop) / self.spacing

    def continues(self, below: Zone) -> bool:
        """Tell whether only its hoops differ from those of the zone below."""
        return not self.after_step and (self.outer, self.inner) == (below.outer, below.inner)


class Layouts(NamedTuple):
    """The best bars for each of several lengths of wall. The area is infinite where none fit."""

    area: FloatArray
    diameter: FloatArray
    outer: FloatArray
    inner: FloatArray
    most: FloatArray  # The largest area that fits.


class Zoning:
    def __init__(self, lifts: Lifts, rules: Rules, codes: list[DesignCode]) -> None:
        self.lifts, self._rules, self._codes = lifts, rules, codes
        count, heights = len(lifts), lifts.high - lifts.low
        self._own = np.triu(np.ones((count, count), dtype=bool))  # (first lift, last lift)
        self._length = lifts.high[None, :] - lifts.low[:, None]
        self._hoop_length = np.cumsum(
            self._own * (lifts.outer + lifts.inner).mean(axis=0) * heights, axis=1
        )
        # The bars of a spire are stopped off as it closes, so only its base must hold them.
        base = np.where(lifts.in_spire, lifts.in_spire.argmax(), np.arange(count))
        end = np.array([np.zeros(count, dtype=int), 1 * ~lifts.in_spire])
        wall, gross = lifts.thickness[end, base], lifts.gross[end, base]
        covers = np.where(lifts.in_spire, min(ROOF_COVER, rules.cover), rules.cover)
        share = (covers + rules.hoop_stock[0]) / lifts.thickness
        within = np.minimum(share, 0.5) * (lifts.outer - lifts.inner)
        lines = lifts.outer - within, (lifts.inner + within) * ~lifts.is_solid
        # Thicker hoops and bars move the inner line outward.
        lengths = lines[0], lines[1] + (0.25 + 0.2 * lifts.in_spire) * ~lifts.is_solid
        self._fewest = [
            np.ceil(self._most((line / widest).max(axis=0)))
            for line, widest in zip(lengths, rules.widest_vertical(wall), strict=True)
        ]
        self._by_spacing = sum(map(np.divide, lines, rules.widest_vertical(wall)))
        room = [line[end, base].min(axis=0) for line in lines]
        # So are the inner bars of a hollow that closes into a solid.
        for segment in np.flatnonzero(lifts.geometry.profile.solid.any(axis=1)):
            room[1][lifts.segment == segment] = room[1][lifts.segment == segment].max(initial=0.0)
        self._room = [-self._most(-line) for line in room]
        clear = (wall.min(axis=0) - LAYER_GAP) / 2 - covers - rules.hoop_stock[0]
        self._thickest = -self._most(-clear)
        self._fullest = -self._most(-MAXIMUM_RATIO * gross.min(axis=0))
        self.wall = wall.min(axis=0)
        steps = np.cumsum(lifts.after_step)
        self._unbroken = self._own & (steps[:, None] == steps[None, :])
        self._whole = lifts.after_step[:, None] & np.append(lifts.after_step[1:], True)[None, :]

    def _most(self, values: FloatArray) -> FloatArray:
        """Return the largest value over each run of lifts."""
        runs = np.maximum.accumulate(np.where(self._own, values, -np.inf), axis=1)
        return np.where(self._own, runs, values[:, None])

    def _layouts(self, area: FloatArray, at: tuple[np.ndarray, ...]) -> Layouts:
        diameter = self._rules.vertical_stock[:, None]
        each, room = np.pi * diameter**2 / 4, [line[at] for line in self._room]
        total, fewest = np.ceil(area / each - 1e-9), [count[at] for count in self._fewest]
        inner = np.maximum(np.floor(total * room[1] / (room[0] + room[1])), fewest[1])
        outer = np.maximum(np.maximum(total - inner, fewest[0]), np.maximum(inner, 4))
        inner = np.maximum(total - outer, fewest[1])
        places = [np.floor(line / closest_spacing(diameter)) for line in room]
        thin_enough = diameter <= self._thickest[at] + 1e-9
        fits = thin_enough & (outer <= places[0]) & (inner <= places[1])
        fits &= area <= self._fullest[at]
        given = np.where(fits, (outer + inner) * each, np.inf)
        best = np.argmin(given * (1 + 0.008 * outer / room[0]), axis=0), np.arange(len(area))
        most = np.minimum((thin_enough * sum(places) * each).max(axis=0), self._fullest[at])
        return Layouts(given[best], diameter[best[0], 0], outer[best], inner[best], most)

    def by_lift(self, vertical: FloatArray) -> Layouts:
        """Return the bars of each lift by itself."""
        return self._layouts(vertical, np.diag_indices(len(self.lifts)))

    def too_thin_by(self) -> FloatArray:
        """Return what each lift's wall lacks to hold two layers of the smallest bars."""
        return 2 * (self._rules.vertical_stock[0] - np.diag(self._thickest))

    def most_hoops(self, bars: Layouts) -> FloatArray:
        """Return the hoop steel of one face that fits beside each lift's bars, in m²/m."""
        stock = self._rules.hoop_stock[:, None]
        room = np.maximum(np.diag(self._thickest) + stock[0] - bars.diameter, stock[0])
        return ((stock <= room + 1e-9) * np.pi * stock**2 / 4 / closest_spacing(stock)).max(axis=0)

    def lower_bound(self, z: FloatArray, area: FloatArray) -> float:
        """Return the volume of steel that could change freely with height, in m³.

        It has the area that is required, or else the smallest bars at the widest spacing.
        """
        smallest = np.pi * self._rules.vertical_stock[0] ** 2 / 4
        at_ends = np.maximum(np.interp(self.lifts.ends, z, area), smallest * self._by_spacing)
        return float(at_ends.mean(axis=0) @ (self.lifts.high - self.lifts.low))

    def choose(
        self,
        vertical: FloatArray,
        hoops: FloatArray,
        at_cut_off: FloatArray,
        may_start: np.ndarray,
        bound: float,
    ) -> list[Zone] | None:
        """Return the zones for the steel of each lift, or None if no bars fit.

        `at_cut_off` is the steel of a zone that starts at a lift, if `may_start` lets one.
        """
        lifts, count = self.lifts, len(self.lifts)
        may_start = may_start | lifts.after_step
        at = np.nonzero(self._unbroken & may_start[:, None] & np.append(may_start[1:], True))
        needed = np.maximum(self._most(vertical), (at_cut_off * ~lifts.after_step)[:, None])
        bars, length = self._layouts(needed[at], at), self._length[at]
        shortest = np.maximum(_SHORTEST, _SHORTEST_IN_BARS * bars.diameter)
        volume = np.full((count, count), np.inf)
        volume[at] = np.where((length >= shortest) | self._whole[at], bars.area * length, np.inf)
        hoops = self._most(hoops)
        cost = volume + hoops * self._hoop_length
        if not (runs := self._cheapest(cost, volume, bound)):
            return None
        index = {run: i for i, run in enumerate(zip(*(a.tolist() for a in at), strict=True))}
        zones: list[Zone] = []
        for first, last in runs:
            i = index[first, last]
            faces = [Bars(int(n[i]), float(bars.diameter[i])) for n in (bars.outer, bars.inner)]
            below = zones[-1] if zones and not lifts.after_step[first] else None
            if below and self._is_better_continued(below, faces, float(length[i]), first, last):
                faces = [below.outer, below.inner or Bars(0, 0.0)]
            if not (zone := self._zone(first, last, faces, float(hoops[first, last]))):
                return None
            if below and replace(zone, low=below.low, high=below.high, after_step=False) == replace(
                below, after_step=False
            ):
                zones[-1] = replace(below, high=zone.high)
            else:
                is_raised = needed[first, last] > max(vertical[first : last + 1])
                zones.append(
                    replace(zone, is_raised=is_raised and zone.area < 1.1 * needed[first, last])
                )
        return zones

    def _cheapest(
        self, cost: FloatArray, volume: FloatArray, bound: float
    ) -> list[tuple[int, int]]:
        """Return the first and last lift of each zone, for the number of zones worth building."""
        count, options = len(cost), []
        best, firsts = np.append(0.0, np.full(count, np.inf)), []
        for _ in range(min(self._rules.choices.zones, count)):
            totals = best[:-1, None] + cost
            firsts.append(totals.argmin(axis=0))
            best = np.append(np.inf, totals.min(axis=0))
            if np.isfinite(best[-1]):
                runs, last = [], count - 1
                for first in reversed(firsts):
                    runs.append((int(first[last]), last))
                    last = runs[-1][0] - 1
                options.append((float(best[-1]), sum(volume[run] for run in runs), runs[::-1]))
        if not options:
            return []
        least = min(option[1] for option in options)
        near = max(_NEAR_ENOUGH * bound, (1.005 if least < 1.25 * bound else 1.03) * least)
        worth = _WORTH_A_ZONE * min(option[0] for option in options)
        return min(options, key=lambda o: (o[1] > near, o[0] + worth * len(o[2])))[2]

    def _is_better_continued(
        self, below: Zone, faces: list[Bars], length: float, first: int, last: int
    ) -> bool:
        """Tell whether a lap would take more steel than the lighter bars save."""
        area, at = sum(face.area for face in faces), (first, last)
        counts = below.outer.bars, below.inner.bars if below.inner else 0
        closest = closest_spacing(np.array(below.outer.diameter))
        fits = below.outer.diameter <= self._thickest[at] and all(
            fewest[at] <= count <= room[at] / closest
            for count, fewest, room in zip(counts, self._fewest, self._room, strict=True)
        )
        lap = self._rules.lap(below.outer.diameter, below.fc)
        saved = (below.area - area) * length
        return bool(fits and 0 <= saved < below.area * lap and below.area < 1.1 * area)

    def _zone(self, first: int, last: int, faces: list[Bars], hoops: float) -> Zone | None:
        lifts, rules, own = self.lifts, self._rules, slice(first, last + 1)
        area, diameter = sum(face.area for face in faces), faces[0].diameter
        for ratio, wall in zip(
            area / lifts.gross[:, own].T, lifts.thickness[:, own].T, strict=True
        ):
            least = max(code.minimum_hoop_ratio(float(ratio.max())) for code in self._codes)
            hoops = max(hoops, 1.001 * least * float(wall.min()) / 2)
        room = self._thickest[first, last] + rules.hoop_stock[0] - diameter
        stock = rules.hoop_stock[rules.hoop_stock <= room + 1e-9]
        if not (found := rules.spaced(hoops, stock, rules.widest_hoops(self.wall[own].min()))):
            return None
        cover = math.ceil(1e3 * max(rules.cover + found[0], diameter) - 1e-6) / 1e3
        if lifts.in_spire[last]:
            thinnest = float(lifts.thickness[:, own].min())
            fitting = max((self.wall[last] - LAYER_GAP) / 2 - diameter, 0.0)
            cover = min(cover, math.floor(1e3 * min(fitting, 0.9 * thinnest - diameter)) / 1e3)
        return Zone(
            float(lifts.low[first]),
            float(lifts.high[last]),
            faces[0],
            faces[1] if faces[1].bars else None,
            *found,
            max(cover, 0.0),
            float(lifts.fc[own].min()),
            bool(lifts.after_step[first]),
        )


def vertical_volume(zones: list[Zone]) -> float:
    return sum(zone.area * (zone.high - zone.low) for zone in zones)


def zone_at(zones: list[Zone], z: float) -> Zone:
    """Return the zone that holds a height, or else the one under it."""
    return next((zone for zone in reversed(zones) if zone.low <= z + 1e-7), zones[0])
