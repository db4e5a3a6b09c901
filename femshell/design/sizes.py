"""The sizes that a design may change: the segments' walls, and the footing's."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Generic

import numpy as np

from femshell.codes.ductile_walls import THINNEST_WALL
from femshell.design.outline import is_concrete, segment_title
from femshell.design.rules import Rules
from femshell.errors import InputError
from femshell.text import Text
from femshell.tower.schema.footing_shape import base_extent
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.units import INCH

SizeSteps = tuple[int, ...]  # Each size, counted in its own steps.

_THINNEST, _THICKEST, _SLENDERNESS = 0.15, 1.5, 50
_THINNEST_FOOTING, _FOOTING_TOE = 0.5, 0.25  # m


@dataclass(frozen=True)
class Size:
    """A wall's thickness at some ends of segments, or the footing's "diameter" or "thickness"."""

    title: str
    given: float
    step: float
    least: int
    most: int
    why_least: str
    ends: tuple[tuple[int, int], ...] = ()  # The segment, and 0 for its bottom or 1 for its top.
    footing: str = ""
    floor: float = 0.0  # It is no smaller, even if that lies between two steps.

    @classmethod
    def fixed(cls, value: float) -> Size:
        return cls("", value, value, 1, 1, "", floor=value)

    @property
    def segments(self) -> set[int]:
        return {segment for segment, _ in self.ends}

    def value(self, steps: int) -> float:
        return max(round(steps * self.step, 6), self.floor)

    def only_growing(self) -> Size:
        least = math.floor(self.given / self.step + 1e-6)
        return replace(self, least=least, most=max(self.most, least), floor=self.given)

    def at_least(self, value: float) -> int:
        if value <= self.floor:
            return self.least
        return min(max(math.ceil(value / self.step - 1e-6), self.least), self.most)


class Sizes(Generic[AnyTower]):
    def __init__(self, tower: AnyTower, rules: Rules, only_growing: bool = False) -> None:
        self._tower, self._is_us = tower, rules.is_us
        self.each = [_wall(tower, ends, rules) for ends in _joined_ends(tower, rules)]
        self.each += _footing_sizes(tower, rules)
        if only_growing:
            self.each = [size.only_growing() for size in self.each]

    def tower(self, steps: SizeSteps) -> AnyTower:
        walls = [list(segment.thickness) for segment in self._tower.segments]
        changes: dict[str, Any] = {}
        for size, count in zip(self.each, steps, strict=True):
            for index, end in size.ends:
                walls[index][end] = size.value(count)
            if size.footing and size.value(count) != size.given:
                changes[f"foundation.{size.footing}"] = self._written(size.value(count), 12, "ft")
        for index, (segment, (bottom, top)) in enumerate(
            zip(self._tower.segments, walls, strict=True)
        ):
            top = top if segment.diameter[1] else min(top, bottom)
            if (bottom, top) != segment.thickness:
                ends = [self._written(each, 1, "in") for each in (bottom, top)]
                changes[f"segments.{index}.thickness"] = ends[0] if bottom == top else ends
        return self._tower.changed(changes)

    def _written(self, size: float, inches: int, unit: str) -> float | str:
        """Return a size of whole inches in a US unit, where the bars are in inches too."""
        count = round(size / INCH, 4)
        return f"{count / inches:.9g} {unit}" if self._is_us and count.is_integer() else size


def _joined_ends(tower: TowerFile, rules: Rules) -> list[list[tuple[int, int]]]:
    """Return the ends that share a thickness. A tapering wall stays flush with its neighbours."""
    groups: list[list[tuple[int, int]]] = []
    fixed: set[tuple[int, int]] = set()
    solid = tower.geometry().profile.solid
    for index, segment in enumerate(tower.segments):
        (bottom, top), below = segment.thickness, tower.segments[index - 1].thickness
        tapers = bottom != top or below[0] != below[1]
        if index and tapers and abs(below[1] - bottom) < 1e-9:
            groups[-1].append((index, 0))
        else:
            groups.append([(index, 0)])
        if bottom == top:
            groups[-1].append((index, 1))
        elif segment.diameter[1]:
            groups.append([(index, 1)])
        is_kept = rules.choices.keeps(index, segment.name) or not is_concrete(tower, index)
        fixed |= {(index, end) for end in (0, 1) if is_kept or solid[index, end]}
    return [ends for ends in groups if not fixed & {*ends}]


def _wall(tower: TowerFile, ends: list[tuple[int, int]], rules: Rules) -> Size:
    choices, given = rules.choices, tower.segments[ends[0][0]].thickness[ends[0][1]]
    plans = [(tower.segments[i].diameter[end], tower.segments[i].depths[end]) for i, end in ends]
    widest, narrowest = np.max(plans), min(min(plan) for plan in plans if plan[0])
    usual = min(max(_THINNEST, widest / _SLENDERNESS), given)
    low, high = choices.wall or (usual, max(_THICKEST, given))
    limits = {Text("the lower bound of detailing.wall"): low}
    roof = len(tower.segments) - 1 if tower.segments[-1].diameter[1] == 0 else None
    if any(index != roof or index == 0 for index, _ in ends):
        limits[Text("the room for two layers of bars")] = rules.thinnest_wall
        if rules.seismic and not choices.wall:
            limits[Text("the minimum wall of TBDY 2018")] = THINNEST_WALL
        if by_code := rules.minimum_wall(widest):
            for _ in range(4):
                by_code = rules.minimum_wall(widest - 2 * by_code)
            limits[Text("the code's minimum wall")] = by_code + 1e-7
    why, step = max(limits, key=limits.__getitem__), choices.wall_step
    most = math.floor(min(high, 0.45 * narrowest) / step + 1e-6)
    whole = [index for index, end in ends if end and (index, 0) in ends]
    titles = [
        Text("of {segment_title}").format(segment_title=segment_title(tower, index))
        for index in whole
    ] or [
        Text("at the {value} of {segment_title}").format(
            value=(Text("bottom"), Text("top"))[ends[0][1]],
            segment_title=segment_title(tower, ends[0][0]),
        )
    ]
    if most < 1:
        raise InputError(f"{tower.source}: detailing.wall_step: no wall fits; give a smaller step")
    least = min(math.ceil(limits[why] / step - 1e-6), most)
    return Size(
        Text("the wall {titles}").format(titles=titles[0]),
        given,
        step,
        least,
        most,
        why,
        tuple(ends),
    )


def _footing_sizes(tower: TowerFile, rules: Rules) -> list[Size]:
    """Given springs and a pile cap's plan belong to the footing that they were found for."""
    foundation, choices, sizes = tower.foundation, rules.choices, []
    if not (foundation.diameter and foundation.thickness):
        return []
    across = base_extent(tower, square=foundation.shape == "square")[0]
    depth = max((ring.diameter for ring in foundation.piles), default=_THINNEST_FOOTING)
    for key, smallest in (("diameter", across + 2 * _FOOTING_TOE), ("thickness", depth)):
        given, bounds = getattr(foundation, key), getattr(choices, f"footing_{key}")
        is_tied = foundation.stiffness or (foundation.piles and key == "diameter")
        if bounds or not is_tied:
            low, high = bounds or (min(smallest, given), 3 * given)
            low = max(low, foundation.edge_thickness or 0.0) if key == "thickness" else low
            step = choices.footing_step
            most = max(math.floor(high / step + 1e-6), 1)
            least = min(math.ceil(low / step - 1e-3), most)
            why = Text("the lower bound of detailing.footing_{name}").format(name=key)
            sizes.append(
                Size(
                    Text("the footing's thickness")
                    if key == "thickness"
                    else Text("the footing's diameter"),
                    given,
                    step,
                    least,
                    most,
                    why,
                    footing=key,
                )
            )
    return sizes
