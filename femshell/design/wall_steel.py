"""The zones that give each lift its steel, with the hinge where the earthquake is reduced."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.design.hinge import Hinge, HingePlan, HingePlanner
from femshell.design.hoops import Hooping
from femshell.design.layouts import Layouts
from femshell.design.lifts import Lifts
from femshell.design.rules import Rules, bar_area, closest_spacing
from femshell.design.shortfall import CONGESTION, COVER, NoSteelSuffices, Shortfall
from femshell.design.zone import Zone
from femshell.design.zones import Wanted, Zoning
from femshell.errors import InputError
from femshell.text import Text
from femshell.tower.checks.critical_heights import DuctileWall, stretches
from femshell.tower.checks.wall import design_codes
from femshell.tower.schema.tower_file import TowerFile

_LACKING = 30  # In a best attempt, steel that is lacking costs this many times its volume.


class WallBars(NamedTuple):
    zones: list[Zone]
    plan: HingePlan | None


class WallSteel:
    def __init__(
        self, tower: TowerFile, lifts: Lifts, rules: Rules, planner: HingePlanner | None
    ) -> None:
        self._tower, self._lifts, self._rules, self._planner = tower, lifts, rules, planner
        self.layouts = Layouts(lifts, rules)
        self.tie(np.zeros(len(lifts)))
        if (steps := int(lifts.after_step.sum())) > rules.choices.zones:
            raise InputError(
                f"{tower.source}: detailing.zones: the steps in the wall make {steps} zones, "
                f"and {rules.choices.zones} are allowed; raise it"
            )

    def tie(self, ratios: FloatArray) -> None:
        """Give each lift at least this ratio of ties, as steel for the shear through its wall."""
        self._hooping = cache(partial(self._hooping_of, ratios.copy()))

    def too_thin(self) -> Iterator[Shortfall]:
        lifts, lacking = self._lifts, self.layouts.too_thin_by()
        for segment in np.unique(lifts.segment[lacking > 1e-9]).tolist():
            i = int(np.argmax(lacking * (lifts.segment == segment)))
            wall, z = float(self.layouts.wall[i]), float(lifts.low[i])
            text = Text(
                "At z = {z:g m}, the wall of {wall:.0f mm} has no room for {bars} with a cover of "
                "{cover:g mm}, which take {taken:.0f mm}."
            ).format(
                z=round(z, 2),
                wall=wall,
                bars=Text("its bars") if lifts.in_spire[i] else Text("two layers of bars"),
                cover=self._rules.cover,
                taken=wall + lacking[i],
            )
            yield Shortfall(COVER, z, 1 + lacking[i] / wall, text, (segment,))

    def choose(self, vertical: FloatArray, hoops: FloatArray, at: Hinge | None) -> WallBars:
        """Return the zones, or raise `NoSteelSuffices`. The hinge stays `at` a place if it can."""
        zoning, plan = self._zoning(vertical, hoops), None

        def cost(plan: HingePlan) -> float:
            zoned = zoning.quickly(self._wanted(plan.vertical, hoops, plan))
            return zoned.cost if zoned else math.inf

        if planner := self._planner:
            plan = planner.best(vertical, cost, at) or (at and planner.best(vertical, cost))
            if plan is None:
                raise NoSteelSuffices(list(self._congestion(vertical, hoops)))
            vertical = plan.vertical
        zoned = zoning.choose(self._wanted(vertical, hoops, plan))
        if zoned and (zones := self._hooping(plan and plan.hinge).zones(zoned.spans, hoops)):
            return WallBars(zones, plan)
        raise NoSteelSuffices(list(self._congestion(vertical, hoops)))

    def nearest(self, vertical: FloatArray, hoops: FloatArray) -> WallBars | None:
        """Return the zones that come nearest to steel that does not fit."""
        layouts, lifts, plan = self.layouts, self._lifts, None
        if self._planner:
            plan = HingePlan(self._planner.places(vertical)[0], vertical, math.inf, False)
        hooping = self._hooping(plan and plan.hinge)
        smallest = layouts.diameter == self._rules.vertical_stock[0]
        allowed = layouts.fits(np.full(len(lifts), self._rules.hoop_stock[0]))
        allowed |= layouts.is_spaced & smallest & ~allowed.any(axis=1, keepdims=True)
        lacking = (
            np.maximum(vertical[:, None] - layouts.area, 0) * (lifts.high - lifts.low)[:, None]
        )
        wanted = Wanted(allowed, hooping.volumes(hoops)[0], _LACKING * lacking, _no_laps(plan))
        zoned = self._zoning(vertical, hoops).choose(wanted)
        zones = zoned and hooping.zones(zoned.spans, hoops, must=True)
        return WallBars(zones, plan) if zones else None

    def _hooping_of(self, ties: FloatArray, hinge: Hinge | None) -> Hooping:
        geometry, ductile = self._lifts.geometry, None
        if hinge:
            walls = stretches(self._tower, geometry) if self._rules.seismic else []
            ductile = DuctileWall(geometry, (hinge.low, hinge.high), walls)
        return Hooping(self.layouts, self._rules, design_codes(self._tower), ductile, ties)

    def _zoning(self, vertical: FloatArray, hoops: FloatArray) -> Zoning:
        lifts, least = self._lifts, bar_area(self._rules.hoop_stock[0]) / 0.25
        faces = (lifts.outer + lifts.inner).mean(axis=0)
        areas = np.maximum(vertical, least * faces) + np.maximum(hoops, least) * faces
        return Zoning(self.layouts, areas @ (lifts.high - lifts.low), self._rules.choices.zones)

    def _wanted(self, vertical: FloatArray, hoops: FloatArray, plan: HingePlan | None) -> Wanted:
        layouts, hooping = self.layouts, self._hooping(plan and plan.hinge)
        allowed = layouts.fits(hooping.thinnest(hoops)) & hooping.can_tie()
        allowed &= layouts.area >= vertical[:, None]
        if plan:
            hinge = plan.hinge
            spans = hinge.high - hinge.low + layouts.band + layouts.lap
            is_stocked = (spans <= self._rules.choices.stock_length) | math.isinf(plan.most)
            allowed[self._lifts.at(hinge.z)] &= (layouts.area <= plan.most) & is_stocked
        return Wanted(allowed, *hooping.volumes(hoops), _no_laps(plan))

    def _congestion(self, vertical: FloatArray, hoops: FloatArray) -> Iterator[Shortfall]:
        lifts, layouts, stock = self._lifts, self.layouts, self._rules.hoop_stock
        fitting = [layouts.fits(np.full(len(lifts), size)) for size in stock]
        most = (fitting[0] * layouts.area).max(axis=1, initial=1e-9)
        densest = np.pi * stock**2 / 4 / closest_spacing(stock)
        most_hoops = (np.any(fitting, axis=2).T * densest).max(axis=1, initial=1e-9)
        use = np.maximum(vertical / most, hoops / most_hoops)
        for segment in np.unique(lifts.segment[use >= min(use.max(), 1.0)]).tolist():
            i = int(np.argmax(use * (lifts.segment == segment)))
            z, gross = round(float(lifts.low[i]), 2), float(lifts.gross[:, i].min())
            text = Text(
                "At z = {z:g m}, {required:.0f mm²/m} of hoops is required at each face, and at "
                "most {most:.0f mm²/m} fits with room for the concrete."
            ).format(z=z, required=hoops[i], most=most_hoops[i])
            if vertical[i] / most[i] >= use[i]:
                text = Text(
                    "At z = {z:g m}, {required:.2f %} of vertical steel is required, and at most "
                    "{most:.2f %} fits with room for the concrete."
                ).format(z=z, required=vertical[i] / gross, most=most[i] / gross)
            if use[i] < 1:
                text += Text(" It does not fit as bars that pair with those below and above.")
            yield Shortfall(CONGESTION, z, float(np.clip(use[i], 1.1, 10)), text, (segment,))


def _no_laps(plan: HingePlan | None) -> tuple[float, float] | None:
    return (plan.hinge.low, plan.hinge.high) if plan else None
