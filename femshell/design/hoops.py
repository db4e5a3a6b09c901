"""The hoops and cross-ties that go with the vertical bars of each zone."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np

from femshell._types import FloatArray
from femshell.codes.code import DesignCode
from femshell.codes.ductile_walls import TIE_HOOK, Confinement
from femshell.design.layouts import Layouts
from femshell.design.rules import LAYER_GAP, Rules, bar_area, closest_spacing
from femshell.design.zone import Ties, Zone
from femshell.design.zones import Span
from femshell.sections.section import Bars
from femshell.tower.checks.critical_heights import DuctileWall
from femshell.tower.model.cracked.laws import TIES_ALONG, TIES_UP

_WORTH_A_DIAMETER = 0.12  # The share of the hoops and ties that one more diameter must save.
_FOR_FIXING = 0.25  # Close hoops are more work, and distant ones leave wider cracks.
_CLOSEST_TIES, _WIDEST_TIES = 0.075, 0.6  # m
_TO_THE_BARS = 0.03  # m; about a hoop and half a vertical bar.


class Hooping:
    """Arrays are by lift. Hoops are the area of one face, in m² for each metre."""

    def __init__(
        self,
        layouts: Layouts,
        rules: Rules,
        codes: list[DesignCode],
        ductile: DuctileWall | None,
        in_shear: FloatArray,
    ) -> None:
        """`in_shear` is the ratio of ties that the shear through the wall requires."""
        self._layouts, self._rules, self._codes = layouts, rules, codes
        lifts = layouts.lifts
        own = [
            max(
                (ductile.confinement(z, wall) for z in ends),
                key=lambda each: (each.ratio, each.ties),
            )
            if ductile
            else Confinement()
            for ends, wall in zip(lifts.ends.T.tolist(), layouts.wall.tolist(), strict=True)
        ]
        spacing, self._in_bars, self._ties, self._ties_apart, ratio = np.transpose(
            [(c.hoop_spacing, c.hoop_spacing_in_bars, c.ties, c.ties_apart, c.ratio) for c in own]
        )
        by_code = rules.widest_hoops(np.where(lifts.in_spire, np.inf, layouts.wall))
        self._widest, self._ratio = np.minimum(spacing, by_code), ratio * lifts.fc / rules.fy
        self._core = lifts.thickness.max(axis=0) - 2 * rules.cover
        self._in_shear, self._ties = in_shear, np.maximum(self._ties, in_shear > 0)
        self._depth = np.where(in_shear > 0, layouts.wall - layouts.covers - _TO_THE_BARS, np.inf)

    def thinnest(self, hoops: FloatArray) -> FloatArray:
        """Return the smallest diameter that gives these hoops; it is infinite if none does."""
        stock = self._rules.hoop_stock
        closest = np.ceil(closest_spacing(stock) / self._rules.step - 1e-9) * self._rules.step
        most = np.pi * stock**2 / 4 / closest
        return np.append(stock, np.inf)[np.searchsorted(most, self._confining(hoops))]

    def volumes(self, hoops: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return about the volume for each m² of a face, and what each layout adds to a lift."""
        lifts, bar = self._layouts.lifts, bar_area(self._rules.hoop_stock[0])
        in_shear = np.maximum(self._in_shear, bar / (TIES_UP * TIES_ALONG * self._depth**2))
        ties = np.max([self._ties * bar, self._ratio, in_shear], axis=0)
        ties *= (self._core + 3 * TIE_HOOK) / 2
        hoops = np.maximum(self._confining(hoops), bar / self._widest)
        # Thin vertical bars buckle between hoops that thick ones span.
        closer = bar / np.maximum(self._in_bars[:, None] * self._layouts.diameter, 0.05)
        faces = (lifts.outer + lifts.inner).mean(axis=0) * (lifts.high - lifts.low)
        return hoops + ties, np.maximum(closer - hoops[:, None], 0) * 1.5 * faces[:, None]

    def can_tie(self) -> np.ndarray:
        """Tell where a layout's inner bars are close enough for the ties that it requires."""
        layouts, stock = self._layouts, self._rules.hoop_stock
        pitch = self._outer_line()[:, None] / np.maximum(layouts.inner, 1)
        widest = np.minimum(self._ties_apart * stock[0], TIES_ALONG * self._depth - 0.001)
        thickest = np.pi * np.minimum(layouts.diameter, stock[:3].max()) ** 2 / 4
        in_shear = self._in_shear[:, None]
        fits = (pitch <= widest[:, None]) & (in_shear * pitch * _CLOSEST_TIES <= thickest)
        return np.where(layouts.inner > 0, fits, in_shear == 0)

    def zones(self, spans: list[Span], hoops: FloatArray, must: bool = False) -> list[Zone] | None:
        """Return the zones, or None if no hoops fit. With `must`, those that do not fit will do."""
        stock = self._rules.hoop_stock.tolist()
        verticals = {float(self._layouts.diameter[span.layout]) for span in spans}
        # By zone: the volume and the zone, for each pair of diameters that fits it.
        options = [self._options(span, hoops, must) for span in spans]
        best: tuple[float, list[Zone] | None] = np.inf, None
        usable = [size for size in stock if any(size in pair for own in options for pair in own)]
        for sizes in (each for count in (1, 2, 3) for each in combinations(usable, count)):
            fitting = [[v for pair, v in own.items() if {*pair} <= {*sizes}] for own in options]
            if all(fitting):
                chosen = [min(own, key=lambda option: option[0]) for own in fitting]
                added = len({*sizes} - verticals) + 0.2 * len(sizes)
                cost = sum(volume for volume, _ in chosen) * (1 + _WORTH_A_DIAMETER * added)
                best = min(best, (cost, [zone for _, zone in chosen]), key=lambda each: each[0])
        return best[1]

    def _confining(self, hoops: FloatArray) -> FloatArray:
        return np.maximum(hoops, self._ratio * self._core / 2)

    def _outer_line(self) -> FloatArray:
        lifts = self._layouts.lifts
        inset = self._layouts.covers + self._rules.hoop_stock[0] + self._rules.vertical_stock[0] / 2
        return (lifts.outer - (lifts.outer - lifts.inner) * inset / lifts.thickness).max(axis=0)

    def _options(
        self, span: Span, hoops: FloatArray, must: bool
    ) -> dict[tuple[float, float], tuple[float, Zone]]:
        layouts, lifts, rules = self._layouts, self._layouts.lifts, self._rules
        own, bar = slice(span.first, span.last + 1), float(layouts.diameter[span.layout])
        outer, inner = (Bars(int(n[span.layout]), bar) for n in (layouts.outer, layouts.inner))
        ratios = (outer.area + inner.area) / lifts.gross[:, own]
        least = [max(c.minimum_hoop_ratio(each) for c in self._codes) for each in ratios.flat]
        area = float((np.array(least) * lifts.thickness[:, own].ravel()).max()) * 1.001 / 2
        area = max(area, float(self._confining(hoops)[own].max()))
        widest = max(min(self._widest[own].min(), self._in_bars[own].min() * bar), 0.05)
        wall, clear = float(layouts.wall[own].min()), float(layouts.covers[own].max())
        room = (wall - (2 * bar + LAYER_GAP if inner.bars else bar)) / 2 - clear
        stock = rules.hoop_stock[
            rules.hoop_stock <= min(room, max(bar, rules.hoop_stock[0])) + 1e-9
        ]
        faces = (
            float((lifts.outer + lifts.inner)[:, own].mean()) * (lifts.high - lifts.low)[own].sum()
        )
        options, step = {}, rules.cover_step
        middle = step * math.floor((wall - bar) / 2 / step + 1e-6)  # The cover of a single layer.
        for hoop in stock.tolist() or rules.hoop_stock[:1].tolist() * must:
            closest = min(float(closest_spacing(np.array(hoop))), self._rounded(widest))
            spacing = self._rounded(min(bar_area(hoop) / area, widest))
            if spacing < closest - 1e-9 and not (must and hoop >= stock.max(initial=0.0)):
                continue
            spacing = max(spacing, closest)
            is_tied = bool(inner.bars and self._ties[own].any())
            for tie in [*{hoop, *stock[:3].tolist()}] if is_tied else [hoop]:
                ties, apart = (
                    self._tied(own, inner, hoop, spacing, tie, widest)
                    if is_tied
                    else (None, spacing)
                )
                if is_tied and not ties and not must:
                    continue
                cover = step * math.ceil(max(clear + max(hoop, tie), bar) / step - 1e-6)
                if layouts.is_thin[own].any():
                    cover = middle
                if must:
                    cover = min(cover, middle)
                volume = bar_area(hoop) / apart * (1 + _FOR_FIXING * abs(math.log(apart / 0.2)))
                if ties:
                    length = wall - 2 * clear + 3 * TIE_HOOK
                    volume += bar_area(tie) * length / (2 * ties.along * ties.hoops * apart)
                zone = Zone(
                    float(lifts.low[span.first]),
                    float(lifts.high[span.last]),
                    outer,
                    inner if inner.bars else None,
                    hoop,
                    apart,
                    ties,
                    round(max(cover, 0.0), 9),
                    float(lifts.fc[own].min()),
                    bool(lifts.after_step[span.first]),
                    bool(ties and self._ratio[own].any()),
                )
                options[hoop, tie] = volume * faces, zone
        return options

    def _tied(
        self, own: slice, inner: Bars, hoop: float, spacing: float, tie: float, widest: float
    ) -> tuple[Ties | None, float]:
        """Return the fewest ties, and the spacing of the hoops, which they may bring closer."""
        pitch = float(self._outer_line()[own].max()) / inner.bars
        largest = 1 / (self._ties[own].max() * max(hoop / tie, 1.0))  # The face for each tie.
        highest = _WIDEST_TIES
        if ratio := float(self._ratio[own].max()):
            largest, highest = min(largest, bar_area(tie) / ratio), widest
        farthest = min(max(_WIDEST_TIES, pitch + 0.001), self._ties_apart[own].min() * tie)
        if ratio := float(self._in_shear[own].max()):
            depth = float(self._depth[own].min())
            largest, highest = min(largest, bar_area(tie) / ratio), min(highest, TIES_UP * depth)
            farthest = min(farthest, TIES_ALONG * depth)
        found = []
        for bars in range(1, int(farthest / pitch + 1e-9) + 1):
            along = min(math.ceil(1e3 * bars * pitch) / 1e3, farthest)
            up = min(largest / along, highest)
            apart = min(spacing, self._rounded(up))
            if apart >= 0.05 - 1e-9:
                ties = Ties(tie, bars, int(up / apart + 1e-9), along)
                found.append((apart, along * ties.hoops * apart, ties))
        apart, _, best = max(found, default=(spacing, 0.0, None))
        return best, apart

    def _rounded(self, spacing: float) -> float:
        step = self._rules.step / (2 if spacing < 0.1 else 1)
        return round(math.floor(spacing / step + 1e-9) * step, 9)
