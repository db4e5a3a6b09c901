"""The bars that trim the openings."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from femshell.design.laps import BarSize, Cutter, Sheaf
from femshell.design.marks import BarMark, Bend
from femshell.design.steel import Choice
from femshell.design.vertical_marks import RingOfBars
from femshell.design.zone import Zone, runs_of, zone_at
from femshell.text import Text, joined
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.design import Face
from meshes import TowerGeometry

_EDGE_BARS_APART = 0.15  # m: TBDY 2018 7.6.9.
_LEAST_WALL = 0.15  # m; less wall than this under a sill or over a head holds no bars.


def opening_marks(choice: Choice[Any], geometry: TowerGeometry) -> Iterator[BarMark]:
    for index, opening in enumerate(geometry.openings):
        if not (bars := design_of(choice.tower).bars_at(index)):
            continue
        runs = [
            r for r in runs_of(choice.zones) if r[0].low < opening.top and r[-1].high > opening.z
        ]
        marks = [
            mark
            for run in runs
            if bars.jamb
            for mark in _jambs(choice, geometry, index, run, bars.jamb)
        ]
        marks += _heads(choice, geometry, index, bars.head) if bars.head else []
        marks += _corners(choice, geometry, index, bars.corner) if bars.corner else []
        marks += _edges(choice, geometry, index)
        place = Text("opening {index}").format(index=index)
        yield from (replace(mark, place=place, opening=index) for mark in marks)


def opening_width(geometry: TowerGeometry, index: int) -> float:
    """Return an opening's width along the middle of the wall."""
    opening, profile = geometry.openings[index], geometry.profile
    z = opening.z + opening.height / 2
    segment = geometry.segment_at(z)
    half = float(profile.half_angle(opening, z, segment, full=True))
    points = profile.middle(np.radians(opening.angle) + np.linspace(-half, half, 41), z, segment)
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def rows_of(count: int, diameter: float) -> np.ndarray:
    """Return the distances from an opening's edge of bars of which half lie at each face."""
    return 0.06 + max(3 * diameter, 0.06) * np.arange(count // 2)


def wall_beyond(choice: Choice[Any], geometry: TowerGeometry, index: int) -> tuple[float, float]:
    """Return the height of wall under an opening's sill, and that over its head."""
    opening, zones = geometry.openings[index], choice.zones
    under, over = opening.z - zones[0].low, zones[-1].high - opening.top
    for other in geometry.openings:
        if other is not opening and abs((other.angle - opening.angle + 180) % 360 - 180) < 10:
            under = min(under, opening.z - other.top) if other.z < opening.z else under
            over = min(over, other.z - opening.top) if other.z > opening.z else over
    return under * (under > _LEAST_WALL), over * (over > _LEAST_WALL)


def _jambs(
    choice: Choice[Any], geometry: TowerGeometry, index: int, run: list[Zone], bars: Face
) -> Iterator[BarMark]:
    """They lie inside the wall's vertical bars. The mark has the shape of the outer ones."""
    opening, rules, hinge = geometry.openings[index], choice.rules, choice.hinge
    ring, diameter = RingOfBars(choice, geometry, run, False), bars.diameter
    fc = min(zone.fc for zone in run)
    anchorage, lap = rules.development(diameter, fc), rules.lap(diameter, fc)
    low, high = opening.z - anchorage, opening.top + anchorage
    if hinge and hinge.meets(low, high):  # No bar may stop in the hinge.
        low, high = min(low, hinge.low), max(high, hinge.high)
    met = [zone for zone in run if zone.low < high and zone.high > low]
    inset = max(zone.cover + zone.outer.diameter for zone in met) + diameter / 2
    thinnest = float(geometry.wall(np.clip([low, high], run[0].low, run[-1].high - 0.01)).min())
    path = ring.path(min(inset, thinnest / 2), diameter)
    low = path.bottom if low < path.low - 1e-6 else low
    high, needed = min(high, ring.top), (max(opening.z, run[0].low), min(opening.top, run[-1].high))

    length = partial(ring.longest, path, diameter=diameter)
    sheaves = [Sheaf(bars.bars, needed[1], round(high, 3))] * 2
    stock = rules.choices.stock_length
    # They are few among the wall's bars, so all may lap at one level if a stagger has no room.
    for stagger in (rules.stagger(diameter, fc), 0.0):
        cutter = Cutter(sheaves, [BarSize(needed[0], diameter, lap, stagger)], length, stock, hinge)
        pieces = cutter.cut((round(low, 3),) * 2)
        if all(length(piece.low, piece.high) <= stock for piece in pieces):
            break
    for piece, count in pieces.items():
        mark = ring.mark("jamb", "", path, piece, count)
        note: str = Text("{bars} at each jamb").format(bars=count // 2)
        yield replace(mark, note=joined("; ", [note, mark.note]))


def _heads(choice: Choice[Any], geometry: TowerGeometry, index: int, bars: Face) -> list[BarMark]:
    opening, rules, marks = geometry.openings[index], choice.rules, []
    under, over = wall_beyond(choice, geometry, index)
    width, rows = opening_width(geometry, index), rows_of(bars.bars, bars.diameter)
    for room, edge, side, note in (
        (under, opening.z, -1, Text("under the sill")),
        (over, opening.top, 1, Text("over the head")),
    ):
        if not room:
            continue
        # Where the wall ends soon, they lie closer, in more than one layer.
        low, high = sorted(edge + side * np.minimum(rows[[0, -1]], room - rows[0]))
        fc = zone_at(choice.zones, low).fc
        whole = width + 2 * rules.development(bars.diameter, fc, horizontal=True)
        lap, stock = rules.lap(bars.diameter, fc, horizontal=True), rules.choices.stock_length
        pieces = max(math.ceil((whole - lap) / (stock - lap - 0.01)), 1)
        length = (whole + (pieces - 1) * lap) / pieces
        shape, bend = _following(geometry, index, (low + high) / 2, length, 1.0)
        parts = [Text("{pieces} lapped to a length").format(pieces=pieces)] * (pieces > 1)
        count, extra = pieces * bars.bars, length - width / pieces
        marks.append(
            BarMark(
                "head",
                "",
                low,
                high,
                shape,
                bars.diameter,
                count,
                length,
                extra,
                note=joined("; ", [note, *parts]),
                bend=bend,
            )
        )
    return marks


def _corners(choice: Choice[Any], geometry: TowerGeometry, index: int, bars: Face) -> list[BarMark]:
    opening, marks = geometry.openings[index], []
    under, over = wall_beyond(choice, geometry, index)
    outermost = float(rows_of(bars.bars, bars.diameter)[-1])
    for room, edge, note in (
        (under, opening.z, Text("{bars} at 45° across each lower corner")),
        (over, opening.top, Text("{bars} at 45° across each upper corner")),
    ):
        zone = zone_at(choice.zones, edge)
        length = 2 * choice.rules.development(bars.diameter, zone.fc)
        reach = (length / 2 + outermost) / math.sqrt(2)
        if room:
            # Where the wall ends soon, they slide along their line until they lie within it.
            shift = max(reach + zone.cover - room, 0.0) * (1 if edge == opening.z else -1)
            low, high = edge - reach + shift, edge + reach + shift
            shape, bend = _following(geometry, index, edge, length, 2.0)
            said, count = note.format(bars=bars.bars), 2 * bars.bars
            marks.append(
                BarMark(
                    "corner",
                    "",
                    low,
                    high,
                    shape,
                    bars.diameter,
                    count,
                    length,
                    length,
                    note=said,
                    bend=bend,
                )
            )
    return marks


def _following(
    geometry: TowerGeometry, index: int, z: float, length: float, flatter: float
) -> tuple[str, Bend]:
    """Return the shape of a bar that follows the middle of the wall across an opening.

    `flatter` is its radius over that of a horizontal bar.
    """
    profile, segment = geometry.profile, geometry.segment_at(z)
    turn = np.radians(geometry.openings[index].angle) + np.linspace(-np.pi, np.pi, 1441)
    line = profile.middle(turn, z, segment)[:, :2] @ [1, 1j]
    if np.ptp(np.abs(line)) < 0.15 * np.abs(line).mean():
        return "curved", Bend.arc(flatter * float(np.abs(line).mean()), length)
    along = np.append(0, np.cumsum(np.abs(np.diff(line)))) * math.sqrt(flatter)
    along -= along[720]
    steps = np.diff(line)
    bends = along[1:-1][np.abs(np.angle(steps[1:] / steps[:-1])) > 0.3]
    bends = bends[(np.diff(bends, prepend=-np.inf) > 0.05) & (np.abs(bends) < length / 2 - 0.02)]
    legs = np.diff([-length / 2, *bends, length / 2])
    return ("straight", "L-bar", "U-bar")[min(len(bends), 2)], Bend.of_legs(*legs)


def _edges(choice: Choice[Any], geometry: TowerGeometry, index: int) -> list[BarMark]:
    """Return the U-bars that close the wall at the jambs, and lap the hoops that are cut."""
    opening = geometry.openings[index]
    middle = opening.z + opening.height / 2
    zone = zone_at(choice.zones, middle)
    if not zone.inner:
        return []
    spacing = min(zone.spacing, _EDGE_BARS_APART)
    leg = choice.rules.lap(zone.hoop, zone.fc, horizontal=True)
    across = float(geometry.wall(middle)) - 2 * zone.cover + zone.hoop
    count, length = 2 * math.ceil(opening.height / spacing), 2 * leg + across
    note, bend = Text("round the bars of each jamb"), Bend.of_legs(leg, across, leg)
    ends = opening.z, opening.top
    return [
        BarMark(
            "tie", "", *ends, "U-bar", zone.hoop, count, length, 2 * leg, spacing, note, bend=bend
        )
    ]
