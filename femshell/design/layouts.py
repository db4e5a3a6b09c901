"""The rings of vertical bars that a wall could have, where each fits, and which can lap which."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.codes.en1992 import MAXIMUM_RATIO
from femshell.design.lifts import Lifts
from femshell.design.rules import LAYER_GAP, ROOF_COVER, Rules, closest_verticals

_CLEAR_IN_A_SPIRE = 0.02  # m, between bars that converge and have no lap: EN 1992-1-1 8.2(2).
_NARROW_HOLLOW = 1.0  # m; a spire's inner bars may stop where its hollow is no wider.


class Layouts:
    """Arrays by layout; those of two dimensions are by lift and layout.

    The inner face has the outer one's number of bars or half of it, so that ties can join them.
    """

    def __init__(self, lifts: Lifts, rules: Rules) -> None:
        self.lifts, self._rules = lifts, rules
        self.wall = lifts.thickness.min(axis=0)
        self.covers = self._covers()
        hoop, smallest = rules.hoop_stock[0], rules.vertical_stock[0]
        self._two_layers = 2 * (self.covers + hoop + smallest) + LAYER_GAP
        self._one_layer = 2 * (self.covers + hoop) + smallest
        self.is_thin = lifts.in_spire & (self.wall < self._two_layers)  # One layer, in its middle.
        counts = _counts(lifts.outer.max() / float(closest_verticals(smallest)))
        rows = [
            (outer, inner, diameter)
            for outer in counts
            for inner in (outer, outer / 2, 0)
            for diameter in rules.vertical_stock
            if inner % 2 == 0
        ]
        self.outer, self.inner, self.diameter = np.transpose(rows)
        self.is_spaced, self.has_room = self._spaced(), self._room(np.full(len(lifts), hoop))
        usable = (self.is_spaced & (self.has_room | (self.diameter == smallest))).any(axis=0)
        self.outer, self.inner, self.diameter = np.transpose(rows)[:, usable]
        self.is_spaced, self.has_room = self.is_spaced[:, usable], self.has_room[:, usable]
        self.area = (self.outer + self.inner) * np.pi * self.diameter**2 / 4
        fc = rules.lap_fc
        laps = {each: (rules.lap(each, fc), rules.lap_band(each, fc)) for each in rules.stock}
        self.lap, self.band = np.reshape([laps[each] for each in self.diameter], (-1, 2)).T
        self.under = self._under()

    def __len__(self) -> int:
        return len(self.diameter)

    def too_thin_by(self) -> FloatArray:
        """Return what each lift's wall lacks to hold the smallest bars with their cover."""
        lifts = self.lifts
        return (
            np.where(lifts.in_spire | lifts.is_solid, self._one_layer, self._two_layers) - self.wall
        )

    def fits(self, hoops: FloatArray) -> np.ndarray:
        """Tell where each layout fits within hoops of these diameters, and is no thinner."""
        gross = self.lifts.gross.min(axis=0)[:, None]
        is_sparse = self.area <= MAXIMUM_RATIO * gross
        holds_hoops = self.diameter >= np.minimum(hoops, self._rules.stock[-1])[:, None] - 1e-9
        return self.is_spaced & self._room(hoops) & is_sparse & holds_hoops

    def lower_bound(self, z: FloatArray, area: FloatArray) -> float:
        """Return the volume of steel that could change freely with height, in m³."""
        lifts = self.lifts
        least = np.where(self.is_spaced, self.area, np.inf).min(axis=1, initial=np.inf)
        at_ends = np.maximum(np.interp(lifts.ends, z, area), np.nan_to_num(least, posinf=0.0))
        return float(at_ends.mean(axis=0) @ (lifts.high - lifts.low))

    def _covers(self) -> FloatArray:
        """Return the cover of each lift's hoops, measured horizontally."""
        lifts, rules = self.lifts, self._rules
        covers = rules.cover * lifts.slant
        if rules.choices.cover is None and lifts.in_spire.any():
            bars = 2 * rules.hoop_stock[0] + rules.vertical_stock[:3].max()
            fitting = (self.wall[lifts.in_spire].min() - bars) / 2 - 0.001
            lowered = np.minimum(covers, np.maximum(fitting, ROOF_COVER * lifts.slant))
            covers = np.where(lifts.in_spire, lowered, covers)
        return np.ceil(covers / rules.cover_step - 0.05) * rules.cover_step

    def _room(self, hoops: FloatArray) -> np.ndarray:
        outside = 2 * (self.covers + hoops)[:, None]
        bars = np.where(self.inner > 0, 2 * self.diameter + LAYER_GAP, self.diameter)
        return outside + bars <= self.wall[:, None] + 1e-9

    def _spaced(self) -> np.ndarray:
        """Tell where the bars are neither too close nor too far apart."""
        lifts, rules = self.lifts, self._rules
        spire, thickness = lifts.in_spire[:, None], lifts.thickness[..., None]
        is_thin = self.is_thin[:, None]
        inset = (self.covers + rules.hoop_stock[0])[:, None] + self.diameter / 2
        inset = np.where(is_thin, np.maximum(thickness / 2, inset), inset)
        growth = (lifts.outer - lifts.inner)[..., None] / thickness
        # Thicker hoops move both lines toward the middle of the wall.
        outer = lifts.outer[..., None] - growth * inset
        inner = lifts.inner[..., None] + growth * (inset + 0.008)
        room = inner.min(axis=0) - 0.008 * growth.max(axis=0)
        # The inner bars of a hollow that closes into a solid stop in it.
        for segment in np.flatnonzero(lifts.geometry.profile.solid.any(axis=1)):
            if (own := lifts.segment == segment).any():
                room[own] = room[own].max(axis=0)
        closest = np.where(
            spire,
            self.diameter + np.maximum(self.diameter, _CLEAR_IN_A_SPIRE),
            closest_verticals(self.diameter),
        )
        # A spire is a roof, whose thickness does not limit the spacing.
        widest = rules.widest_vertical(np.where(lifts.in_spire, np.inf, self.wall)[:, None])
        is_narrow = (lifts.hollow[0] <= _NARROW_HOLLOW)[:, None] & spire
        one_layer = lifts.is_solid[:, None] | is_thin | is_narrow
        two_layers = ~(lifts.is_solid[:, None] | is_thin) & (self.inner * closest <= room)
        two_layers &= self.inner * widest[1] >= inner.max(axis=0)
        is_spaced = self.outer * closest <= (outer - 0.003 * growth * ~is_thin).min(axis=0)
        is_spaced &= (self.outer % 2 == 0) | spire  # Alternate bars lap at different levels.
        is_spaced &= self.outer * widest[0] >= 1.002 * outer.max(axis=0)
        return np.asarray(is_spaced & np.where(self.inner > 0, two_layers, one_layer))

    def _under(self) -> IntArray:
        """Return, for each layout, those on which it can stand; rows are filled up with itself.

        Each bar laps one of the bars below. Where alternate bars stop, the rest grow no thicker.
        """
        by_counts = defaultdict(list)
        for index, counts in enumerate(zip(self.outer, self.inner, strict=True)):
            by_counts[counts].append(index)
        rows = []
        for index, (outer, inner) in enumerate(zip(self.outer, self.inner, strict=True)):
            row = list(by_counts[outer, inner])
            for below in (outer, 2 * outer):
                for inside in {below, below / 2, 0}:
                    is_paired = inside in (inner, 2 * inner) or not inner
                    if is_paired and (below, inside) != (outer, inner):
                        others = by_counts.get((below, inside), [])
                        row += [i for i in others if self.diameter[i] >= self.diameter[index]]
            rows.append(row)
        width = max(map(len, rows), default=1)
        filled = [row + [index] * (width - len(row)) for index, row in enumerate(rows)]
        return np.array(filled, dtype=np.int64).reshape(-1, width)


def _counts(most: float) -> list[int]:
    """Return numbers that lie a few per cent apart, and whose halves are among them."""
    steps = ((count, 2 ** max(int(math.log2(count)) - 4, 0)) for count in range(4, int(most) + 1))
    return [count for count, step in steps if count % step == 0]
