"""What is not known of a tower's stiffness: of its wall, its soil and a building beside it."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.text import Text, joined
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.variants import Variant, soil_range, wall_range

# A building that is not described: a mosque of masonry or concrete, far heavier than its minaret.
_PERIODS, _TIMES_THE_TOWER = (0.0, 0.4), 20.0
_RIGID = 0.02  # s; the shortest period that is modelled.
BAND = 1.06  # Each state stands for the frequencies within this factor, in vortex shedding.


class Point(NamedTuple):
    wall: float
    soil: float
    rigidity: float  # From 0, with each building's longest period, to 1 with its shortest.


class _Building(NamedTuple):
    support: int
    mass: float
    shortest: float
    longest: float

    def period(self, rigidity: float) -> float:
        return self.longest + rigidity * (self.shortest - self.longest)


@dataclass(frozen=True)
class Ranges:
    softest: Point
    stiffest: Point
    buildings: list[_Building]
    covers: list[str]
    assumptions: list[str]

    @property
    def corners(self) -> list[Point]:
        """From the softest to the stiffest."""
        ends = (dict.fromkeys(pair) for pair in zip(self.softest, self.stiffest, strict=True))
        return [Point(*each) for each in itertools.product(*ends)]

    @property
    def has_the_given(self) -> bool:
        return all(self.softest[axis] <= 1 <= self.stiffest[axis] for axis in (0, 1))

    def grid(self) -> list[Point]:
        """Return points close enough to find a resonance. The corners are among them."""
        (wall, soil, rigidity), (stiff, hard, rigid) = self.softest, self.stiffest
        step = 1.07 if rigid or soil < hard else 1.03
        axes = [
            np.geomspace(wall, stiff, 1 + math.ceil(math.log(stiff / wall, step))),
            np.geomspace(soil, hard, 1 + math.ceil(math.log(hard / soil, 1.3))),
            np.linspace(rigidity, rigid, 1 + 30 * int(rigid)),
        ]
        rounded = (
            [*a[:1].tolist(), *a[1:-1].round(2).tolist(), *a[1:][-1:].tolist()] for a in axes
        )
        return [Point(*each) for each in itertools.product(*rounded)]

    def weights(self, points: list[Point]) -> FloatArray:
        """Return (points, corners) that interpolate a flexibility, which adds over the parts."""

        def flexibilities(point: Point) -> list[float]:
            sway = sum(each.period(point.rigidity) ** 2 for each in self.buildings)
            return [1 / point.wall, 1 / point.soil, sway]

        at, corners = (np.array(list(map(flexibilities, own))) for own in (points, self.corners))
        spans = np.ptp(corners, axis=0)
        return (1 - np.abs(at[:, None] - corners) / np.where(spans > 0, spans, 1)).prod(axis=2)

    def variant(self, base: Variant, point: Point, *, is_in_range: bool = True) -> Variant:
        """Return a stage of the tower at one point, or only in service at its given stiffness."""
        changes, words = dict(base.changes), [base.stage]
        if is_in_range and (point.wall != 1 or self.softest.wall != self.stiffest.wall):
            words.append(Text("wall stiffness × {factor:g}").format(factor=point.wall))
        if point.soil != 1:
            words.append(Text("soil stiffness × {factor:g}").format(factor=point.soil))
        for each in self.buildings:
            key, period = f"supports.{each.support}", each.period(point.rigidity)
            changes |= {f"{key}.mass": each.mass, f"{key}.period": period}
            words.append(Text("building's period {period:.2g} s").format(period=period))
        return replace(
            base,
            name=joined(", ", dict.fromkeys(words)) or Text("as the codes require"),
            changes=changes,
            stiffness=point.wall,
            soil_stiffness=point.soil,
            for_strength=is_in_range,
            in_service=not is_in_range,
        )


def find_ranges(tower_model: TowerModel) -> Ranges:
    tower, buildings, assumptions = tower_model.tower, [], []
    (wall, stiff), (soil, hard) = wall_range(tower), soil_range(tower)
    is_shaken = any(
        load.role == "earthquake" and not load.is_nonlinear for load in tower.loads.values()
    )
    for index, support in enumerate(tower.supports if is_shaken else ()):
        shortest, longest = support.period or _PERIODS
        if not longest:
            continue
        mass = support.mass or _TIMES_THE_TOWER * float(tower_model.nodal_mass.sum())
        mass = max(mass, 1e3)
        buildings.append(_Building(index, mass, min(max(shortest, _RIGID), longest), longest))
        if support.period is None:
            text = Text(
                "supports.{index}.period is not given, so the verdict lets the building that holds "
                "the tower sway with any period up to {longest:g} s."
            )
            assumptions.append(text.format(index=index, longest=longest))
        if support.mass is None:
            text = Text("supports.{index}.mass is not given, so the verdict takes {mass:.0f t}.")
            assumptions.append(text.format(index=index, mass=mass))
    of_wall = Text("A wall stiffness from {low:g} to {high:g} times that given (design.stiffness).")
    if wall == stiff:
        of_wall = Text("A wall stiffness of {low:g} times that given (design.stiffness).")
    of_soil = Text(
        "A soil stiffness from {low:g} to {high:g} times that given (design.soil_stiffness)."
    )
    if soil == hard:
        of_soil = Text("A soil stiffness of {low:g} times that given (design.soil_stiffness).")
    covers = [of_wall.format(low=wall, high=stiff)]
    covers += [of_soil.format(low=soil, high=hard)] * tower.foundation.flexible
    rigid = float(any(each.shortest < each.longest for each in buildings))
    return Ranges(Point(wall, soil, 0.0), Point(stiff, hard, rigid), buildings, covers, assumptions)
