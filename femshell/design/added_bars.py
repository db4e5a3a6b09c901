"""The bars round the openings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from femshell.design.lifts import face_line
from femshell.design.rules import SMALLEST_ADDED_BAR, Rules, bar_area
from femshell.design.zones import Zone
from femshell.results.checks import Check
from femshell.tower.checks.openings import OPENING_STEEL
from meshes import TowerGeometry


def opening_bars(
    checks: Sequence[Check], zones: list[Zone], geometry: TowerGeometry, rules: Rules
) -> list[dict[str, Any]]:
    """Return the entries of design.openings. Openings with the same bars share one."""
    by_opening: dict[int, dict[str, Any]] = {}
    for check in (check for check in checks if check.kind is OPENING_STEEL):
        index, part = check.columns["opening"], check.columns["part"]
        opening, area = geometry.openings[index], 1.002 * (check.demand or 0.0)
        own = [zone for zone in zones if zone.low < opening.top and zone.high > opening.z]
        if part == "jamb":
            area = max(area, *(_cut_area(geometry, index, zone) / 2 for zone in own))
        wall = float(geometry.wall(opening.z + opening.height / 2))
        count, diameter = _group(area, wall, max(zone.outer.diameter for zone in own), rules)
        bars = {"bars": count, "diameter": rules.written(diameter)}
        by_opening.setdefault(index, {})[part] = bars
    entries: dict[str, dict[str, Any]] = {}
    for index, bars in sorted(by_opening.items()):
        entries.setdefault(repr(bars), {"opening": [], **bars})["opening"].append(index)
    return list(entries.values())


def _cut_area(geometry: TowerGeometry, index: int, zone: Zone) -> float:
    """Return the most steel that an opening cuts from a zone, which its jambs must replace."""
    opening = geometry.openings[index]
    ends = max(opening.z, zone.low), min(opening.top, zone.high) - 1e-3
    z = np.linspace(*ends, 5)
    line = face_line(geometry, z, zone.cover)
    half = np.array(
        [geometry.profile.half_angle(opening, at, geometry.segment_at(at), full=True) for at in z]
    )
    along = np.cumsum(np.abs(np.diff(line, prepend=line[:, :1])), axis=1)
    shares = []
    for points, lengths, spread in zip(line, along, half, strict=True):
        angles = np.unwrap(np.angle(points))
        jambs = math.radians(opening.angle) + np.array([-spread, spread])
        reached = np.interp(jambs % (2 * np.pi), angles, lengths / lengths[-1])
        shares.append(float(np.diff(reached)[0] % 1))
    return max(shares) * zone.area


def _group(area: float, wall: float, main: float, rules: Rules) -> tuple[int, float]:
    """Return an even number of bars, for the two faces: few, and not too thick for the wall."""
    stock, thickest = rules.vertical_stock, max(main, float(np.clip(wall / 16, 0.016, 0.0325)))
    usable = stock[(stock >= SMALLEST_ADDED_BAR - 1e-9) & (stock <= thickest + 1e-9)]
    options = [
        (max(2 * math.ceil(area / bar_area(diameter) / 2), 2), diameter)
        for diameter in (usable if usable.size else stock[stock >= main - 1e-9][:1]).tolist()
    ]
    return min(options, key=lambda bars: bars[0] * bar_area(bars[1]) * bars[0] ** 0.3)
