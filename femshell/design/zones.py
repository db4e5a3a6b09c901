"""The zones of the vertical bars, by dynamic programming over the lifts.

The cost is the volume of steel with its laps, and a share of that for each zone and each diameter,
since a site builds a few kinds of bar better than many.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.design.layouts import Layouts

_WORTH_A_ZONE, _WORTH_A_DIAMETER = 0.04, 0.03  # The shares of the wall's steel that each must save.
_UNPAIRED = 3  # In zones: the cost of bars that do not pair across a step.
_SHORTEST, _SHORTEST_IN_A_SPIRE = 2.0, 0.5  # m
_FOR_FIXING = 0.015  # What each bar in a metre of the ring adds to the cost of the steel.


@dataclass(frozen=True, eq=False)
class Wanted:
    """Arrays by lift, or by lift and layout."""

    allowed: np.ndarray  # Where a layout fits, and has the steel.
    hoops: FloatArray  # The volume of hoops and ties for each m² of one face.
    extra: FloatArray  # The volume that a layout adds to a lift beside its own bars.
    no_laps: tuple[float, float] | None = None


class Span(NamedTuple):
    first: int  # Lifts.
    last: int
    layout: int


class Zoned(NamedTuple):
    cost: float
    spans: list[Span]


class Zoning:
    def __init__(self, layouts: Layouts, steel: float, most_zones: int) -> None:
        """`steel` is about the volume of the wall's steel, on which the costs are measured."""
        self._layouts, self._steel, self._most_zones = layouts, steel, most_zones
        lifts = layouts.lifts
        heights = lifts.high - lifts.low
        fixing = 1 + _FOR_FIXING * layouts.outer / lifts.outer.max(axis=0)[:, None]
        self._volumes = heights[:, None] * layouts.area * fixing
        self._faces = np.append(0, np.cumsum((lifts.outer + lifts.inner).mean(axis=0) * heights))
        self._run = np.cumsum(lifts.after_step)
        self._sills, self._heads = np.reshape(
            [(each.z, each.top) for each in lifts.geometry.openings], (-1, 2)
        ).T

    def quickly(self, wanted: Wanted) -> Zoned | None:
        """Return the zones with bars of any diameters, or None if none fit."""
        return self._cheapest(wanted, self._layouts.diameter, _WORTH_A_ZONE)

    def choose(self, wanted: Wanted) -> Zoned | None:
        """Return the zones, with no diameter that saves little."""
        stock, worth = self._layouts.diameter, _WORTH_A_ZONE
        while (best := self._cheapest(wanted, stock, worth)) and len(best.spans) > self._most_zones:
            if (worth := 2 * worth) > 10:
                return None
        while best and len(used := self._diameters(best)) > 1:
            trials = (self._cheapest(wanted, np.delete(used, i), worth) for i in range(len(used)))
            fewer = [each for each in trials if each and len(each.spans) <= self._most_zones]
            cheapest = min(fewer, key=self._with_diameters, default=best)
            if self._with_diameters(cheapest) >= self._with_diameters(best):
                break
            best = cheapest
        return best

    def _diameters(self, zoned: Zoned) -> FloatArray:
        return np.unique(self._layouts.diameter[[span.layout for span in zoned.spans]])

    def _with_diameters(self, zoned: Zoned) -> float:
        count = len(self._diameters(zoned))
        return zoned.cost + _WORTH_A_DIAMETER * self._steel * count * (count + 1) / 4

    def _cheapest(self, wanted: Wanted, diameters: FloatArray, worth: float) -> Zoned | None:
        layouts, lifts, count = self._layouts, self._layouts.lifts, len(self._layouts.lifts)
        allowed = wanted.allowed & np.isin(layouts.diameter, diameters)
        if not allowed.any(axis=1).all():
            return None
        own = np.flatnonzero(allowed.any(axis=0))
        allowed, columns = allowed[:, own], np.arange(len(own))
        changes = _Changes(layouts, own, worth * self._steel)
        summed = np.cumsum(np.vstack([0.0 * own, (self._volumes + wanted.extra)[:, own]]), axis=0)
        shortest = np.maximum(_SHORTEST, (layouts.band + layouts.lap)[own])
        # By lift and layout: the least cost up to a zone that starts there, or that ends there.
        entering, ending = np.full((2, count, len(own)), np.inf)
        under, first = np.zeros((2, count, len(own)), dtype=np.int64)
        earliest, start = np.zeros(len(own), dtype=np.int64), 0
        for last in range(count):
            if not last:
                entering[0] = 0.0
            elif lifts.after_step[last]:
                start = last
                entering[last], under[last] = changes.at_a_step(ending[last - 1])
            else:
                room = self._room_for_laps(last, wanted.no_laps)
                entering[last], under[last] = changes.lapped(ending[last - 1], *room)
                entering[last] += self._beside_an_opening(last) * worth * self._steel
            earliest = np.where(allowed[last], earliest, last + 1)
            firsts = np.arange(start, last + 1)
            hoops = np.maximum.accumulate(wanted.hoops[firsts][::-1])[::-1]
            hoops = hoops * (self._faces[last + 1] - self._faces[firsts])
            length = (lifts.high[last] - lifts.low[firsts])[:, None]
            is_long = length >= (_SHORTEST_IN_A_SPIRE if lifts.in_spire[last] else shortest) - 1e-6
            is_long[0] |= last == count - 1 or lifts.after_step[last + 1]
            costs = entering[firsts] + summed[last + 1] - summed[firsts] + hoops[:, None]
            costs = np.where(is_long & (firsts[:, None] >= earliest), costs, np.inf)
            first[last] = start + costs.argmin(axis=0)
            ending[last] = costs[first[last] - start, columns]
        last, layout = count - 1, int(ending[-1].argmin())
        if not np.isfinite(cost := float(ending[last, layout])):
            return None
        spans = []
        while last >= 0:
            low = int(first[last, layout])
            spans.append(Span(low, last, int(own[layout])))
            last, layout = low - 1, int(under[low, layout])
        return Zoned(cost, spans[::-1])

    def _room_for_laps(self, lift: int, no_laps: tuple[float, float] | None) -> tuple[float, float]:
        """Return the height that laps may take under the bottom of a lift, and over it."""
        lifts, run = self._layouts.lifts, self._run == self._run[lift]
        z = lifts.low[lift]
        below, above = z - lifts.low[run][0], lifts.high[run][-1] - z
        if no_laps and z > no_laps[0] + 1e-6:
            below = min(below, z - no_laps[1])
        if no_laps and z < no_laps[1] - 1e-6:
            above = min(above, no_laps[0] - z)
        return float(below), float(above)

    def _beside_an_opening(self, lift: int) -> bool:
        z = self._layouts.lifts.low[lift]
        return bool(((z > self._sills - 1e-6) & (z < self._heads - 1e-6)).any())


class _Changes:
    """The cost of a change from one of these layouts to another."""

    def __init__(self, layouts: Layouts, own: IntArray, zone: float) -> None:
        self._zone, self._rows = zone, np.arange(len(own))
        place = np.full(len(layouts), -1)
        place[own] = self._rows
        under = place[layouts.under[own]]
        under = -np.sort(-under, axis=1)[:, : (under >= 0).sum(axis=1).max()]
        self._under = under = np.where(under < 0, self._rows[:, None], under)
        self._area, self._outer = area, _ = layouts.area[own], layouts.outer[own]
        lap, band, diameter = layouts.lap[own], layouts.band[own], layouts.diameter[own]
        is_same, is_lapped = under == self._rows[:, None], diameter[under] != diameter[:, None]
        # Heavier bars run on into the lighter zone, so laps lie under a change that adds steel.
        self._grows = diameter[:, None] > diameter[under]
        self._height = np.where(is_lapped, np.maximum(band[under], band[:, None]), lap[under])
        self._height[is_same] = -np.inf
        laps = np.maximum(area[under], area[:, None]) * np.maximum(self._height, 0) * 0.6
        self._cost = zone * (1 + self._grows) + laps

    def lapped(self, ending: FloatArray, below: float, above: float) -> tuple[FloatArray, IntArray]:
        has_room = self._height <= np.where(self._grows, below, above) + 1e-6
        costs = np.where(has_room, ending[self._under] + self._cost, np.inf)
        best = costs.argmin(axis=1)
        return costs[self._rows, best], self._under[self._rows, best]

    def at_a_step(self, ending: FloatArray) -> tuple[FloatArray, IntArray]:
        is_paired = np.isin(self._outer / self._outer[:, None], (1, 2, 4))
        grows = (self._outer[:, None] > self._outer) + 0.2 * (self._area[:, None] > self._area)
        costs = ending + self._zone * (_UNPAIRED * ~is_paired + grows)
        best = costs.argmin(axis=1)
        return costs[self._rows, best], best
