"""The choice of where the tower yields, and the steel that keeps the rest of it elastic."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.codes.ductile_walls import critical_height
from femshell.design.lifts import Lifts
from femshell.design.needs import Needs
from femshell.design.rules import HOOK, Rules
from femshell.tower.checks.critical_heights import SHORTEST_HINGE, roof_level, size_at
from femshell.tower.checks.design_moments import protection
from femshell.tower.schema.tower_file import TowerFile

# The hinges of tested chimneys were 0.2 to 0.3 diameters long (Wilson 2000).
_UNDER = 0.3
# The hinge's steel over that required.
_SPARE = (1.05, 1.1, 1.15, 1.22, 1.3, 1.4, 1.5, 1.7, 2.2, 3.5, math.inf)
_WITH_AN_OPENING = 1.2  # What that counts for in the cost: such a section is far less ductile.
_UNASSURED = 1.1  # The same, where the tower is so strong that another place may yield first.


class Hinge(NamedTuple):
    """The section that is meant to yield first, and the length of wall round it with no lap."""

    z: float
    low: float
    high: float

    def meets(self, low: float, high: float) -> bool:
        return low < self.high - 1e-6 and high > self.low + 1e-6


class HingePlan(NamedTuple):
    hinge: Hinge
    vertical: FloatArray  # By lift, with what protects it.
    most: float  # The steel that the hinge may have.
    is_assured: bool  # Nothing else yields first, however strong the earthquake.


class HingePlanner:
    def __init__(
        self, tower: TowerFile, lifts: Lifts, rules: Rules, seismic: Needs, reduction: float
    ) -> None:
        self._tower, self._lifts, self._rules = tower, lifts, rules
        self._seismic, self._reduction = seismic, reduction

    def best(
        self, vertical: FloatArray, cost: Callable[[HingePlan], float], at: Hinge | None = None
    ) -> HingePlan | None:
        """Return the cheapest plan that can be built, if there is one. `at` fixes its place."""
        found = []
        for hinge in [at] if at else self.places(vertical):
            is_open = any(hinge.meets(o.z, o.top) for o in self._lifts.geometry.openings)
            for spare in _SPARE:
                plans = list(self._plans(hinge, vertical, spare))
                costs = [cost(plan) * (1 if plan.is_assured else _UNASSURED) for plan in plans]
                if math.isfinite(min(costs)):
                    best = int(np.argmin(costs))
                    found.append((costs[best] * _WITH_AN_OPENING**is_open, plans[best]))
                    break
        return min(found, key=lambda each: each[0])[1] if found else None

    def places(self, vertical: FloatArray) -> list[Hinge]:
        """Return a hinge at the base, and at each support and joint, unless the next is weaker."""
        lifts, geometry, needs = self._lifts, self._lifts.geometry, self._seismic
        levels = {float(lifts.low[0]), *(support.z[-1] for support in self._tower.supports)}
        levels |= {
            float(geometry.joints[i])
            for i in range(1, len(geometry.segments))
            if geometry.profile.is_step(i) or geometry.profile.is_kink(i)
        }
        top = min(roof_level(geometry), float(lifts.high[-1]))
        hinges = [self._hinge_at(z) for z in sorted(levels) if lifts.low[0] <= z < 0.6 * top]
        kept = []
        for hinge in hinges:
            within = (needs.z >= hinge.low - 1e-6) & (needs.z < hinge.high)
            reserve = needs.factor(vertical[lifts.within(hinge.low, hinge.high)].max())
            weakest = float(needs.z[within][reserve[within].argmin()])
            if not any(hinge.z < other.z <= weakest + 0.01 for other in hinges):
                kept.append(hinge)
        return kept or [self._hinge_at(float(lifts.low[0]))]

    def _hinge_at(self, z: float) -> Hinge:
        """Return the critical height above a section, as far as a stock bar spans between laps."""
        lifts, rules, geometry = self._lifts, self._rules, self._lifts.geometry
        lift, size = int(lifts.at(z)), size_at(geometry, z)
        likely = rules.vertical_stock <= max(lifts.thickness[0, lift] / 9, rules.vertical_stock[0])
        bar, fc = float(rules.vertical_stock[likely].max()), rules.lap_fc
        ends = rules.lap_band(bar, fc) + rules.lap(bar, fc) + HOOK * bar + 0.5
        reach = max(rules.choices.stock_length - ends, 1.0)
        run = np.cumsum(lifts.after_step) == np.cumsum(lifts.after_step)[lift]
        low = max(z - min(_UNDER * size, reach / 5), float(lifts.low[run][0]))
        high = min(z + critical_height(size, geometry.height - z), low + reach)
        # A wide tower needs more length to yield in than a stock bar spans.
        high = max(high, low + SHORTEST_HINGE * size_at(geometry, low) + 0.15)
        # The bars of the next step reach down, and lap there.
        last = float(lifts.high[run][-1])
        high = min(high, max(last - rules.lap_band(bar, fc), (z + last) / 2))
        return Hinge(z, min(math.ceil(20 * low - 1e-6) / 20, z), math.floor(20 * high + 1e-6) / 20)

    def _plans(self, hinge: Hinge, vertical: FloatArray, spare: float) -> Iterator[HingePlan]:
        """Yield the plan that is stronger than the hinge, and that which stays elastic instead."""
        lifts, needs = self._lifts, self._seismic
        most = spare * float(vertical[lifts.within(hinge.low, hinge.high)].max())
        within = (needs.z >= hinge.low - 1e-6) & (needs.z < hinge.high - 1e-6)
        size = size_at(lifts.geometry, (hinge.low + hinge.high) / 2)
        reserve = float(needs.factor(most)[within].min())
        factors = reserve * protection(needs.z, (hinge.low, hinge.high), size)
        is_capped = factors.max() > self._reduction
        for limit in [math.inf] * math.isfinite(spare) + [self._reduction] * bool(is_capped):
            areas = needs.area(np.minimum(factors, limit)) * ~within
            protecting = lifts.largest(needs.z, areas) * ~lifts.within(hinge.low, hinge.high)
            yield HingePlan(hinge, np.maximum(vertical, protecting), most, limit == math.inf)
