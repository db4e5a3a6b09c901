"""The bars round the openings, and the rings at kinks and steps."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from femshell.design.lifts import face_line
from femshell.design.rules import LAYER_GAP, SMALLEST_ADDED_BAR, Rules, bar_area
from femshell.design.zone import Zone, zone_at
from femshell.results.checks import Check
from femshell.tower.checks.openings import OPENING_STEEL
from meshes import TowerGeometry

KINK = 0.035  # rad; bars that turn by more are held by ties and rings.
ON_A_CRANK = 1.5  # Ties resist this much of the bars' sideways force: ACI 318-08 7.8.1.3.
_RINGS_APART = 0.1  # m
_FEW_DIAMETERS = 4


def opening_bars(
    checks: Sequence[Check],
    zones: list[Zone],
    geometry: TowerGeometry,
    rules: Rules,
    more: Mapping[tuple[int, str], float],
) -> list[dict[str, Any]]:
    """Return the entries of design.openings. Openings with the same bars share one.

    `more` is what the cracked shell requires, by opening and part; the code's rule is the least.
    """
    by_opening: dict[int, dict[str, Any]] = {}
    for check in (check for check in checks if check.kind is OPENING_STEEL):
        index, part = check.columns["opening"], check.columns["part"]
        opening, area = geometry.openings[index], 1.002 * (check.demand or 0.0)
        own = [zone for zone in zones if zone.low < opening.top and zone.high > opening.z]
        if part == "jamb":
            area = max(area, *(_cut_area(geometry, index, zone) / 2 for zone in own))
        wall = float(geometry.wall(opening.z + opening.height / 2))
        thickest = min(_thickest(wall, zone) for zone in own)
        count, diameter = _group(
            max(area, more.get((index, part), 0.0)), thickest, _diameters(geometry, zones, rules)
        )
        bars = {"bars": count, "diameter": rules.written(diameter)}
        by_opening.setdefault(index, {})[part] = bars
    entries: dict[str, dict[str, Any]] = {}
    for index, bars in sorted(by_opening.items()):
        entries.setdefault(repr(bars), {"opening": [], **bars})["opening"].append(index)
    return list(entries.values())


def turn_at(geometry: TowerGeometry, joint: int) -> float:
    """Return the largest angle by which a face of the wall turns at a joint, in radians."""
    low, z, high = geometry.joints[joint - 1 : joint + 2].tolist()
    heights = [z - min(0.1, (z - low) / 2), z - 1e-6, z, z + min(0.1, (high - z) / 2)]
    faces = np.abs([face_line(geometry, heights, inner=inside) for inside in (False, True)])
    slopes = np.arctan(np.diff(faces, axis=1)[:, ::2] / np.diff(heights)[::2, None])
    return float(np.abs(slopes[:, 1] - slopes[:, 0]).max())


def kinks(geometry: TowerGeometry, zones: list[Zone]) -> Iterator[tuple[float, float]]:
    """Yield the height and the angle of each joint at which the bars turn as they run on."""
    steps = [zone.low for zone in zones if zone.after_step]
    for joint, z in enumerate(geometry.joints[1:-1].tolist(), start=1):
        own = zone_at(zones, z)
        runs_on = own.low <= z < own.high and not np.isclose(steps, z).any()
        if runs_on and (turn := turn_at(geometry, joint)) > KINK:
            yield z, turn


def added_rings(
    zones: list[Zone], geometry: TowerGeometry, rules: Rules, more: Mapping[float, float]
) -> list[dict[str, Any]]:
    """Return the entries of design.rings. `more` is what the cracked shell requires, by height.

    At a kink the bars' sideways forces add up to a pressure on the ring.
    """
    areas = {
        z: ON_A_CRANK * zone_at(zones, z).area * turn / (2 * math.pi)
        for z, turn in kinks(geometry, zones)
    }
    entries = []
    for z in sorted({*areas, *more}):
        wall = min(float(geometry.wall(z, below)) for below in (True, False))
        thickest = _thickest(wall, zone_at(zones, z))
        count, diameter = _group(
            max(areas.get(z, 0.0), more.get(z, 0.0)), thickest, _diameters(geometry, zones, rules)
        )
        half = max(count / 2 * _RINGS_APART, 0.3) / 2
        band = [max(z - half, zones[0].low), min(z + half, zones[-1].high)]
        entries.append(
            {"z": np.round(band, 3).tolist(), "bars": count, "diameter": rules.written(diameter)}
        )
    return entries


def _thickest(wall: float, zone: Zone) -> float:
    """Return the thickest bar that fits inside the vertical bars of both faces."""
    return (wall - LAYER_GAP) / 2 - zone.cover - zone.outer.diameter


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


def _diameters(geometry: TowerGeometry, zones: list[Zone], rules: Rules) -> list[float]:
    """Return the diameters for added bars: the wall's own, and a thick one if it has few."""
    stock = rules.vertical_stock
    stock = stock[stock >= min(SMALLEST_ADDED_BAR, stock[-1]) - 1e-9]
    in_use = {size for z in zones for size in (z.outer.diameter, z.hoop, *(z.ties or ())[:1])}
    own = [size for size in stock.tolist() if size in in_use]
    walls = [float(geometry.wall(each.z)) for each in geometry.openings] or [
        float(geometry.wall(0))
    ]
    thick = float(stock[stock <= max(min(walls) / 10, stock[0]) + 1e-9].max())
    if not own or (len(in_use) != _FEW_DIAMETERS and thick > 1.2 * own[-1]):
        own.append(thick)
    return own


def _group(area: float, thickest: float, diameters: list[float]) -> tuple[int, float]:
    """Return an even number of bars, for the two faces: few, and not too thick for the wall."""
    options = [
        (max(2 * math.ceil(area / bar_area(diameter) / 2), 2), diameter)
        for diameter in diameters
        if diameter <= max(thickest, diameters[0]) + 1e-9
    ]
    return min(options, key=lambda bars: bars[0] ** 1.3 * bar_area(bars[1]))
