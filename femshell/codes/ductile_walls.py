"""TBDY 2018's rules for a highly ductile wall (7.6), as they are read for a tube.

A tube has no ends: in some direction, every part of its ring is the end zone. So the whole ring
has the end zone's vertical steel, and where it yields the end zone's confinement too. A critical
height that is kept stronger than the hinge has the ties of a critical web.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

PROTECTION = 1.2  # What must stay elastic is this much stronger than the hinge: 7.6.6.2, Eq. (7.3).
PLAN_SHRINKS, STIFFNESS_FALLS = 0.8, 0.5  # Under these shares a new wall starts: 7.6.2.2.
THINNEST_WALL = 0.2  # m, where walls carry everything: 7.6.1.3.
TIE_HOOK = 0.08  # m, and six diameters: the straight end of a cross-tie, 7.2.8.1.


@dataclass(frozen=True)
class Confinement:
    """What the hoops and cross-ties of a length of wall must meet. Lengths are in m."""

    hoop_spacing: float = math.inf
    hoop_spacing_in_bars: float = math.inf  # In diameters of the vertical bars.
    ties: float = 0.0  # In each m² of the wall's face, if they are as thick as the hoops.
    ties_apart: float = math.inf  # Round the ring, in their own diameters.
    ratio: float = 0.0  # Of the hoops, and of the cross-ties, in units of fck/fywk.
    clause: str = ""

    def widest_hoops(self, bar: float) -> float:
        return max(min(self.hoop_spacing, self.hoop_spacing_in_bars * bar), 0.05)


def critical_height(length: float, height: float) -> float:
    """Eq. (7.15), for a wall of that length in plan and that height above where it starts."""
    return min(max(length, height / 6), 2 * length, height)


def envelope(rise: float, critical: float, height: float) -> float:
    """7.6.6.1: the design moment at a rise above the wall's start, over the moment there."""
    return 1 - max(rise - critical, 0.0) / height


def end_zone_ratio(is_critical: bool) -> float:
    """Return the ratio that gives each end zone its share of the gross area: 7.6.2.3, 7.6.5.1."""
    depth, share = (0.2, 0.002) if is_critical else (0.1, 0.001)
    return share / (math.acos(1 - 2 * depth) / math.pi)


def end_zone(thickness: float) -> Confinement:
    """7.6.5.2 (a) and (b), with two thirds of the second condition of Eq. (7.1)."""
    clause = "TBDY 2018 7.6.3.3, 7.6.5.2"
    return Confinement(min(0.15, thickness / 3), 6.0, 10.0, 25.0, 2 / 3 * 0.075, clause)


def web(thickness: float) -> Confinement:
    """Outside the critical heights: the hoops of 7.6.5.2 (c), and the cross-ties of 7.6.3.3."""
    return Confinement(min(0.2, thickness), ties=4.0, clause="TBDY 2018 7.6.3.3, 7.6.5.2")


# A hinge has this under ACI 307 and EN 1992-1-1 too, which have no rule for one in a chimney.
CRITICAL_WEB = Confinement(0.15, ties=10.0, clause="TBDY 2018 7.6.3.3, 7.6.5.2")
