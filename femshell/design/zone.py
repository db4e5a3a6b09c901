"""A length of wall with one set of bars."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from femshell.design.rules import Rules, bar_area
from femshell.sections.section import Bars


class Ties(NamedTuple):
    """Cross-ties at every so many of the inner bars, and at every so many of the hoops."""

    diameter: float
    bars: int
    hoops: int
    along: float  # The widest spacing round the ring, in m.


@dataclass(frozen=True)
class Zone:
    """Its vertical bars are fully anchored over all of it."""

    low: float
    high: float
    outer: Bars
    inner: Bars | None
    hoop: float
    spacing: float
    ties: Ties | None
    cover: float  # Of the vertical bars, which lie within the hoops; measured horizontally.
    fc: float
    after_step: bool  # The bars below cannot run on into it.
    is_confined: bool = False

    @property
    def area(self) -> float:
        return self.outer.area + (self.inner.area if self.inner else 0.0)

    @property
    def hoop_area(self) -> float:
        return bar_area(self.hoop) / self.spacing

    @property
    def ties_in_a_ring(self) -> int:
        return math.ceil(self.inner.bars / self.ties.bars) if self.inner and self.ties else 0

    def face(self, is_inner: bool) -> Bars | None:
        return self.inner if is_inner else self.outer

    def continues(self, below: Zone) -> bool:
        """Tell whether only its hoops and ties differ from those of the zone below."""
        return not self.after_step and (self.outer, self.inner) == (below.outer, below.inner)

    def entry(self, rules: Rules) -> dict[str, Any]:
        """Return it as an entry of [[reinforcement]]."""
        entry: dict[str, Any] = {"z": [self.low, self.high]}
        for name, face in (("outer", self.outer), ("inner", self.inner)):
            if face:
                entry[name] = {"bars": face.bars, "diameter": rules.written(face.diameter)}
        entry["hoops"] = rules.written_spaced(self.hoop, self.spacing)
        if ties := self.ties:
            sizes = {
                "diameter": ties.diameter,
                "along": ties.along,
                "up": ties.hoops * self.spacing,
            }
            entry["ties"] = {key: rules.written(size) for key, size in sizes.items()}
        entry |= {"fy": rules.written_fy, "cover": rules.written(self.cover)}
        return entry | ({"confined": True} if self.is_confined else {})


def vertical_volume(zones: list[Zone]) -> float:
    return sum(zone.area * (zone.high - zone.low) for zone in zones)


def zone_at(zones: list[Zone], z: float) -> Zone:
    """Return the zone that holds a height, or else the one under it."""
    return next((zone for zone in reversed(zones) if zone.low <= z + 1e-7), zones[0])


def runs_of(zones: list[Zone]) -> list[list[Zone]]:
    """Return the zones from each step to the next."""
    runs: list[list[Zone]] = []
    for zone in zones:
        runs += [[]] * zone.after_step
        runs[-1] = [*runs[-1], zone]
    return runs
