"""Where the wall yields first, and the laps and cut-offs that must keep away from there."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from femshell.design.rules import Rules
from femshell.design.zones import Zone
from meshes import TowerGeometry


class Hinge(NamedTuple):
    """The most utilised section, and the length of wall round it that has no lap."""

    z: float
    low: float
    high: float

    def meets(self, low: float, high: float) -> bool:
        return low < self.high - 1e-6 and high > self.low + 1e-6


class Splice(NamedTuple):
    """Where one zone's bars lap those of the next."""

    low: float
    high: float


def hinge_at(geometry: TowerGeometry, rules: Rules, z: float) -> Hinge:
    """Return one diameter above a section and 0.3 below it, as far as a stock bar can span.

    The hinges of tested chimneys were 0.2 to 0.3 diameters long (Wilson 2000).
    """
    size, stock = float(max(geometry.diameter(z), geometry.depth(z))), rules.choices.stock_length
    segment = int(geometry.segment_at(z + 0.01))
    low, high = z - min(0.3 * size, stock / 12), z + min(size, stock / 2)
    # Under a step the wall is another, and takes the anchorage of the bars above.
    if segment and geometry.profile.is_step(segment):
        low = max(low, min(float(geometry.joints[segment]), z))
    return Hinge(z, max(low, 0.0), min(high, geometry.height))


def splice(below: Zone, above: Zone, rules: Rules) -> Splice:
    """Return the lap at a change of bars. The heavier bars run on into the lighter zone.

    At a step the upper bars always reach down, since the lower ones cannot go on.
    """
    lap = rules.lap(max(below.outer.diameter, above.outer.diameter), min(below.fc, above.fc))
    if above.after_step or above.area > below.area:
        return Splice(max(above.low - lap, below.low), above.low)
    return Splice(above.low, min(above.low + lap, above.high))


def is_clear(hinge: Hinge, zones: list[Zone], rules: Rules) -> bool:
    """Tell whether no bars are cut off or lapped within a hinge. A step leaves no choice."""
    return not any(
        hinge.meets(*splice(below, above, rules))
        for below, above in pairwise(zones)
        if not (above.continues(below) or above.after_step)
    )
