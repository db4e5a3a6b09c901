"""The cutting of a ring of vertical bars into stock lengths, with staggered laps.

Alternate bars lap at one level, and the others a stagger higher. No lap lies in the hinge.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from femshell.design.hinge import Hinge

_GRID = 0.1  # m; between the levels at which a lap may start.
_SHORTEST_END = 2.0  # m; what the last length of a bar should add.


class Sheaf(NamedTuple):
    """Bars that end at the same height. Beyond `needed` they are only being anchored."""

    bars: int
    needed: float
    end: float


class BarSize(NamedTuple):
    """The bars from a height up."""

    low: float
    diameter: float
    lap: float
    stagger: float


class Piece(NamedTuple):
    low: float
    high: float
    diameter: float
    own: tuple[float, float]  # The heights between which it is the zone's steel.


class _Splice(NamedTuple):
    start: float
    lap: float
    stagger: float
    level: float  # That whose bars are lapped.


_Open = tuple[tuple[float, float], ...]  # Of each sheaf's uncut bar: its foot, and its `own` low.


@dataclass(frozen=True, eq=False)
class Cutter:
    """`sheaves` are in the order in which they stop, and the last two are alternate bars."""

    sheaves: Sequence[Sheaf]
    sizes: Sequence[BarSize]
    length: Callable[[float, float], float]  # Of a bar between two heights, with any legs.
    stock: float
    hinge: Hinge | None
    avoid: Sequence[tuple[float, float]] = ()

    def cut(self, feet: tuple[float, float]) -> Counter[Piece]:
        """Return the number of each piece. Alternate bars start at the two `feet`."""
        pieces: Counter[Piece] = Counter()
        low = self.sizes[0].low
        bars: _Open = tuple((feet[self._is_late(i, low)], low) for i in range(len(self.sheaves)))
        for size, above in zip(self.sizes, [*self.sizes[1:], None], strict=True):
            change = _change(size, above) if above else None
            ends = tuple(self._end(i, change) for i in range(len(bars)))
            for splice in self._stock_splices(bars, ends, size):
                lapped = self._too_long(bars, ends)
                for i in lapped:
                    top = self._lap(i, splice)[1]
                    piece = Piece(
                        bars[i][0], top, size.diameter, (bars[i][1], max(top, bars[i][1]))
                    )
                    pieces[piece] += self.sheaves[i].bars
                bars = self._after(bars, lapped, splice)
            following = []
            for i, (sheaf, (foot, own)) in enumerate(zip(self.sheaves, bars, strict=True)):
                goes_on = change and sheaf.needed > change.level + 1e-6
                start = self._lap(i, change)[0] if change and goes_on else math.inf
                top = min(sheaf.needed, change.level if change else math.inf)
                # Up to a late lap they stand in for the thinner bars, by the area of those.
                late = max(start - top, 0.0) if goes_on else 0.0
                serves = top + late * ((above or size).diameter / size.diameter) ** 2
                if foot < math.inf:
                    piece = Piece(foot, ends[i], size.diameter, (min(own, top), serves))
                    pieces[piece] += sheaf.bars
                following.append((start, top + late))
            bars = tuple(following)
        return pieces

    def _is_late(self, index: int, z: float) -> bool:
        """Tell whether a sheaf takes the upper lap. Those that stop next are every second bar."""
        going_on = (i for i, each in enumerate(self.sheaves) if each.needed > z + 1e-6)
        return index == next(going_on, None)

    def _lap(self, index: int, splice: _Splice) -> tuple[float, float]:
        low = splice.start + splice.stagger * self._is_late(index, splice.level)
        return round(low, 3), round(low + splice.lap, 3)

    def _end(self, index: int, change: _Splice | None) -> float:
        sheaf = self.sheaves[index]
        goes_on = change and sheaf.needed > change.level + 1e-6
        return min(self._lap(index, change)[1], sheaf.end) if change and goes_on else sheaf.end

    def _too_long(self, bars: _Open, ends: tuple[float, ...]) -> list[int]:
        spans = enumerate(zip(bars, ends, strict=True))
        return [i for i, ((foot, _), end) in spans if foot < end and not self._fits(foot, end)]

    def _fits(self, low: float, high: float) -> bool:
        return high - low <= self.stock and self.length(low, high) <= self.stock

    def _after(self, bars: _Open, lapped: list[int], splice: _Splice) -> _Open:
        laps = {i: self._lap(i, splice) for i in lapped}
        return tuple(
            (laps[i][0], max(laps[i][1], own)) if i in laps else (foot, own)
            for i, (foot, own) in enumerate(bars)
        )

    def _stock_splices(self, bars: _Open, ends: tuple[float, ...], size: BarSize) -> list[_Splice]:
        """Return laps with which every bar fits its stock, or else all but those in the hinge."""

        @cache
        def search(bars: _Open, may_exceed: bool) -> list[_Splice] | None:
            if not (lapped := self._too_long(bars, ends)):
                return []
            places = self._places(bars, ends, lapped, size, may_exceed)
            clear = [each for each in places if not self._is_awkward(each, lapped, max(ends))]
            found = []
            # A lap keeps off kinks, openings and the bars' end, unless that takes one more lap.
            for own in (clear, places):
                for splice in own:
                    if (rest := search(self._after(bars, lapped, splice), may_exceed)) is not None:
                        found.append([splice, *rest])
                        break
            return min(found, key=len, default=[] if may_exceed else None)

        found = search(bars, False)
        return search(bars, True) or [] if found is None else found

    def _places(
        self,
        bars: _Open,
        ends: tuple[float, ...],
        lapped: list[int],
        size: BarSize,
        may_exceed: bool,
    ) -> list[_Splice]:
        """Return the places for the next laps, the highest first."""
        foot = min(bars[i][0] for i in lapped)
        # Bars that stand deep in a footing may be lapped within it.
        lowest = foot if size.low <= 0 else max(foot, size.low)
        last = max(ends[i] for i in lapped) if may_exceed else foot + self.stock
        fitting, exceeding = list[_Splice](), list[_Splice]()
        for step in range(math.floor(last / _GRID), math.floor(lowest / _GRID) - 1, -1):
            start = round(step * _GRID, 3)
            splice = _Splice(start, size.lap, size.stagger, start)
            laps = {i: self._lap(i, splice) for i in lapped}
            is_clear = not any(
                (self.hinge and self.hinge.meets(low, high))
                or any(low < sheaf.needed < high for sheaf in self.sheaves)
                for low, high in laps.values()
            )
            # Each bar has some length of its own between its two laps.
            if is_clear and all(
                bars[i][0] + size.lap <= low and high + size.lap <= ends[i]
                for i, (low, high) in laps.items()
            ):
                if fitting or all(self._fits(bars[i][0], high) for i, (_, high) in laps.items()):
                    fitting.append(splice)
                else:
                    exceeding.append(splice)
        return fitting or exceeding[-1:] * may_exceed

    def _is_awkward(self, splice: _Splice, lapped: list[int], end: float) -> bool:
        laps = [self._lap(i, splice) for i in lapped]
        start, top = min(laps)[0], max(laps)[1]
        return top > end - _SHORTEST_END or any(
            low < top and high > start for low, high in self.avoid
        )


def _change(below: BarSize, above: BarSize) -> _Splice:
    """The thicker bars run on into the other zone, and lap there."""
    lap, stagger = max(below.lap, above.lap), max(below.stagger, above.stagger)
    start = above.low - (lap + stagger) * (above.diameter > below.diameter)
    return _Splice(start, lap, stagger, above.low)
