"""The bar schedule: the file's bars, cut to stock lengths, with their laps and anchorages."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from femshell.design.hinge import Hinge, splice
from femshell.design.lifts import face_line, length_of
from femshell.design.marks import BarMark, varying
from femshell.design.mats import footing_strength
from femshell.design.member_list import members_of
from femshell.design.rules import HOOK, Rules
from femshell.design.steel import Choice
from femshell.design.zones import Zone, zone_at
from femshell.text import Text, joined
from femshell.tower.checks.wall import design_of
from femshell.tower.model.stations import JUST_BELOW
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

_FACES = {"outer": Text("outer face"), "inner": Text("inner face")}
_SHORTEST_END = 2.0  # m; what the last length of a bar adds, at least.
_SMALLEST_HOOP = 0.3  # m round; a spire has closed by then.


class _Piece(NamedTuple):
    low: float
    high: float
    own: tuple[float, float]  # The heights over which it is the zone's steel.
    legs: float


def make_schedule(choice: Choice[Any]) -> list[BarMark]:
    tower, zones, rules = choice.tower, choice.zones, choice.rules
    geometry = tower.geometry()
    bars = [
        *_verticals(tower, geometry, zones, choice.hinge, rules),
        *(bar for zone in zones for bar in _hoops(geometry, zone, rules)),
        *_at_openings(tower, geometry, zones, rules),
        *(bar for member in members_of(tower, rules) for bar in member.bars()),
    ]
    marked = []
    for mark, bar in enumerate(bars, start=1):
        length = math.ceil(100 * bar.length - 1e-6) / 100
        note = bar.note
        if length > longest_bar(rules):
            note = joined("; ", [note, Text("longer than stock: order to length, or couple")])
        lap = bar.lap + length - bar.length
        marked.append(replace(bar, mark=mark, length=length, lap=lap, note=note))
    return marked


def longest_bar(rules: Rules) -> float:
    return rules.choices.stock_length + 0.011  # Lengths are rounded up to 10 mm.


def _verticals(
    tower: TowerFile, geometry: TowerGeometry, zones: list[Zone], hinge: Hinge, rules: Rules
) -> Iterator[BarMark]:
    runs: list[Zone] = []
    for zone in zones:
        if runs and zone.continues(runs[-1]):
            runs[-1] = replace(runs[-1], high=zone.high, fc=min(zone.fc, runs[-1].fc))
        else:
            runs.append(zone)
    for below, run, above in zip([None, *runs], runs, [*runs[1:], None], strict=False):
        diameter, end, legs = run.outer.diameter, run.high, [0.0, 0.0]
        if below and below.high > run.low - 1e-6:
            start = splice(below, run, rules).low
        else:
            embedded, legs[0] = _anchorage(tower, run, rules)
            start = run.low - embedded
        if above and not above.after_step:
            end = splice(run, above, rules).high
        elif above or run.high < geometry.joints[-2] + 1e-6:
            legs[1] = HOOK * diameter
        slant = _longest_metre(geometry, run)
        for piece in _cut(run, (start, end), legs, slant, hinge, rules):
            for name, face in (("outer", run.outer), ("inner", run.inner)):
                if face:
                    own = _along(geometry, run, *piece.own, name == "inner")
                    lap = piece.high - piece.low - (piece.own[1] - piece.own[0]) + piece.legs
                    yield BarMark(
                        "vertical",
                        _FACES[name],
                        piece.low,
                        piece.high,
                        "L-bar" if piece.legs else "straight",
                        diameter,
                        face.bars,
                        own + lap,
                        lap,
                        note=Text("with {legs:.2f m} in right-angled legs").format(legs=piece.legs)
                        * bool(piece.legs),
                        is_inner=name == "inner",
                    )


def _anchorage(tower: TowerFile, zone: Zone, rules: Rules) -> tuple[float, float]:
    """Return how far a zone's lowest bars reach down, and the leg at their foot."""
    diameter, footing = zone.outer.diameter, design_of(tower).footing
    if zone.low > 0 or footing is None:
        return rules.development(diameter, zone.fc), 0.0
    foundation = tower.foundation
    length = rules.development(diameter, footing_strength(tower))
    on_the_mat = foundation.embedment - footing.cover - 2 * footing.bottom.diameter
    embedded = max(min(on_the_mat, length + 1.0), 0.0)
    return embedded, max(HOOK * diameter, length - embedded)


def _along(geometry: TowerGeometry, zone: Zone, low: float, high: float, inner: bool) -> float:
    """Return the length of a bar that follows a face between two heights."""
    joints = geometry.joints[(geometry.joints > low + 0.01) & (geometry.joints < high - 0.01)]
    total = 0.0
    for bottom, top in pairwise([low, *joints, high]):
        ends = face_line(geometry, [bottom, max(top - JUST_BELOW, bottom)], zone.cover, inner=inner)
        total += float(np.hypot(np.abs(ends[1] - ends[0]), top - bottom).mean())
    return total


def _longest_metre(geometry: TowerGeometry, zone: Zone) -> float:
    """Return the most bar for a metre of height, over any half of a stock length."""
    starts = np.unique(np.clip([zone.low, *geometry.joints], zone.low, zone.high - 0.1))
    spans = [(max(min(z, zone.high - 6), zone.low), min(z + 6, zone.high)) for z in starts.tolist()]
    faces = (False, True) if zone.inner else (False,)
    return max(
        _along(geometry, zone, *span, f) / (span[1] - span[0]) for span in spans for f in faces
    )


def _cut(
    run: Zone,
    ends: tuple[float, float],
    legs: list[float],
    slant: float,
    hinge: Hinge,
    rules: Rules,
) -> Iterator[_Piece]:
    """Cut a bar into stock lengths, with no lap in the hinge."""
    (low, end), lap = ends, rules.lap(run.outer.diameter, run.fc)
    lapped, leg = run.low, legs[0]
    while end - low > (reach := (rules.choices.stock_length - leg) / slant) - legs[1]:
        high = math.floor(20 * min(low + reach, run.high - max(lap, _SHORTEST_END))) / 20
        if hinge.meets(high - lap, high):
            high = hinge.low if hinge.low - lap >= lapped + lap / 2 else hinge.high + lap
        if high > run.high or high - lap < lapped:
            break
        yield _Piece(low, high, (lapped, high), leg)
        low, lapped, leg = high - lap, high, 0.0
    yield _Piece(low, end, (lapped, run.high), leg + legs[1])


def _hoops(geometry: TowerGeometry, zone: Zone, rules: Rules) -> Iterator[BarMark]:
    count = math.ceil((zone.high - zone.low) / zone.spacing - 1e-6)
    levels = zone.low + (np.arange(count) + 0.5) * (zone.high - zone.low) / count
    lap, segments = rules.lap(zone.hoop, zone.fc, horizontal=True), geometry.segment_at(levels)
    for name in ("outer", "inner") if zone.inner else ("outer",):
        inset = max(zone.cover - zone.hoop / 2, 0.0)
        rings = length_of(face_line(geometry, levels, inset, inner=name == "inner"))
        hollow = length_of(face_line(geometry, levels, inner=name == "inner")) > _SMALLEST_HOOP
        # One mark runs on through segments for as long as its hoops stay alike.
        changes = (np.diff(segments) > 0) & (np.abs(np.diff(rings)) > 1e-3)
        groups = np.append(0, np.cumsum(changes))
        for group in np.unique(groups[hollow]):
            own = hollow & (groups == group)
            pieces = math.ceil(rings[own].max() / (rules.choices.stock_length - lap))
            lengths, z = rings[own] / pieces + lap, levels[own]
            notes = [Text("{pieces} to a ring").format(pieces=pieces)] * (pieces > 1) + varying(
                lengths
            )
            half = (zone.high - zone.low) / count / 2
            yield BarMark(
                "hoop",
                _FACES[name],
                float(z[0] - half),
                float(z[-1] + half),
                "hoop" if pieces == 1 else Text("part of a hoop"),
                zone.hoop,
                pieces * len(z),
                float(lengths.mean()),
                lap,
                zone.spacing,
                joined("; ", notes),
                bool(varying(lengths)),
                name == "inner",
            )


def opening_width(geometry: TowerGeometry, index: int) -> float:
    """Return an opening's width along the middle of the wall."""
    opening, profile = geometry.openings[index], geometry.profile
    z = opening.z + opening.height / 2
    segment = geometry.segment_at(z)
    half = float(profile.half_angle(opening, z, segment, full=True))
    points = profile.middle(np.radians(opening.angle) + np.linspace(-half, half, 41), z, segment)
    return float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum())


def _at_openings(
    tower: TowerFile, geometry: TowerGeometry, zones: list[Zone], rules: Rules
) -> Iterator[BarMark]:
    for index, opening in enumerate(geometry.openings):
        if not (bars := design_of(tower).bars_at(index)):
            continue
        fc, width = zone_at(zones, opening.z).fc, opening_width(geometry, index)
        for part, face, places, span, note in (
            ("jamb", bars.jamb, 2, opening.height, Text("at each jamb")),
            ("head", bars.head, 2, width, Text("over the head, and as many under the sill")),
            ("corner", bars.corner, 4, 0.0, Text("across each corner, at 45°")),
        ):
            if face:
                anchorage = rules.development(face.diameter, fc, horizontal=part == "head")
                beyond = anchorage * (part == "jamb")
                yield BarMark(
                    part,
                    Text("opening {index}").format(index=index),
                    opening.z - beyond,
                    opening.top + beyond,
                    "curved" if part == "head" else "straight",
                    face.diameter,
                    places * face.bars,
                    span + 2 * anchorage,
                    2 * anchorage,
                    note=Text("{bars} {note}").format(bars=face.bars, note=note),
                    opening=index,
                )
