"""The cheapest footing under forces that are already known.

The footing's size changes the forces only through its springs and its mass. So the ordinary checks
are made of many sizes on the same demands, and only the cheapest is analysed.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from femshell.design.footing_bars import footing_bars
from femshell.design.mats import Mats
from femshell.design.shortfall import NoSteelSuffices
from femshell.design.sizes import Size
from femshell.design.trial import SizeTrial
from femshell.tower.checks.footing import check_ground
from femshell.tower.checks.footing_slab import check_slab
from femshell.tower.checks.ground_loads import GroundLoads
from femshell.tower.checks.wall import wall_at
from femshell.tower.forces.demands import states_of
from femshell.tower.model.stations import Station
from femshell.tower.schema.design import FootingSteel
from femshell.tower.schema.tower_file import TowerFile

_MOST_USED = 0.985  # The forces of the next analysis will differ a little.
_FOR_LAYERS = 1.1  # On the steel, since several layers of it lie less deep than one.
_FIRST_THICKNESSES = 6


class FootingSizer:
    def __init__(self, trial: SizeTrial[Any]) -> None:
        chooser = trial.chooser
        assert chooser
        self._rules, demands = chooser.rules, chooser.demands
        self._bare = chooser.bare
        self._states = [
            (state.tower, replace(state.demands, sway=chooser.sway))
            for state in states_of(self._bare, demands)
            if len(state.demands.permutations)
        ]
        # Until the wall has its bars, the shear takes the most that they could draw.
        built = trial.choice.tower if trial.choice else self._bare
        self._base = wall_at(built, demands.geometry, Station(0.0))

    def cheapest(self, wide: Size, deep: Size) -> tuple[int, int] | None:
        """Return the steps of the diameter and of the thickness, if any pass."""

        @cache
        def at(thickness: int) -> tuple[float, int]:
            depth, widths = deep.value(thickness), range(wide.least, wide.most + 1)
            first = bisect_left(widths, True, key=lambda n: self._stands(wide.value(n), depth))
            if first == len(widths):
                return math.inf, 0
            return self._cost(wide.value(widths[first]), depth), widths[first]

        tried = np.geomspace(max(deep.least, 1), deep.most, _FIRST_THICKNESSES).round()
        best = min(tried.astype(int).tolist(), key=at)
        stride = max(round(best * ((deep.most / max(deep.least, 1)) ** 0.1 - 1)), 1)
        while stride:
            near = (n for n in (best - stride, best + stride) if deep.least <= n <= deep.most)
            found = min([best, *near], key=at)
            best, stride = found, stride if found != best else stride // 2
        return (at(best)[1], best) if math.isfinite(at(best)[0]) else None

    def _loads(self, diameter: float, thickness: float) -> Iterator[GroundLoads]:
        for tower, demands in self._states:
            yield GroundLoads(_resized(tower, diameter, thickness), demands, self._base)

    def _stands(self, diameter: float, thickness: float) -> bool:
        checks = (c for each in self._loads(diameter, thickness) for c in check_ground(each))
        return all(not each.fails and each.severity <= _MOST_USED for each in checks)

    def _cost(self, diameter: float, thickness: float) -> float:
        tower = _resized(self._bare, diameter, thickness)
        mats, prices = Mats(tower, self._rules), self._rules.choices
        checks = [check for each in self._loads(diameter, thickness) for check in check_slab(each)]
        if any(each.severity > _MOST_USED and not mats.can_mend(each) for each in checks):
            return math.inf
        mats.raise_for(checks)
        concrete = tower.foundation.footing_shape(tower).volume * prices.concrete_price
        if not mats.areas:
            return concrete
        mats.raise_by(_FOR_LAYERS)
        try:
            bars = FootingSteel.model_validate(mats.changes()["design.footing"])
        except NoSteelSuffices:
            return math.inf
        steel = sum(bar.weight for bar in footing_bars(tower, bars, self._rules))
        return concrete + steel * prices.steel_price


def _resized(tower: TowerFile, diameter: float, thickness: float) -> TowerFile:
    sizes = {"diameter": diameter, "thickness": thickness}
    return tower.model_copy(update={"foundation": tower.foundation.model_copy(update=sizes)})
