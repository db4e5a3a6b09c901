"""The wall's hoops and cross-ties, and the rings and ties at its kinks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.design.added_bars import ON_A_CRANK, kinks
from femshell.design.lifts import evenly, face_line, length_of
from femshell.design.marks import BarMark, Bend, cross_tie, levels_between, varying
from femshell.design.rules import HOOK, Rules, bar_area
from femshell.design.steel import Choice
from femshell.design.vertical_marks import FACES
from femshell.design.zone import Zone, zone_at
from femshell.text import Text, joined
from femshell.tower.checks.wall import design_of
from meshes import TowerGeometry

KINK_TIES = 0.15  # m; the ties of a crank lie within this of it: ACI 318-08 7.8.1.3.
_SMALLEST_HOLLOW = 0.3  # m round; a spire has closed by then.


def hoop_marks(choice: Choice[Any], geometry: TowerGeometry) -> Iterator[BarMark]:
    rules = choice.rules
    for zone in choice.zones:
        levels = levels_between(zone.low, zone.high, zone.spacing)
        # TBDY 2018 7.6.4 hooks the laps of hoops that lie outside the vertical bars.
        is_hooked = bool(choice.hinge and rules.seismic and zone.ties)
        for is_inner in (False, True):
            inset = max(zone.cover - zone.hoop / 2, 0.0)
            bars = _rings(geometry, levels, zone.hoop, inset, is_inner, zone, rules, is_hooked)
            yield from (replace(bar, spacing=zone.spacing) for bar in bars)
    for rings in design_of(choice.tower).rings or ():
        zone, count = zone_at(choice.zones, sum(rings.z) / 2), rings.bars // 2
        levels = levels_between(rings.z[0], rings.z[1], (rings.z[1] - rings.z[0]) / count)
        beside = [each for each in choice.zones if each.low < rings.z[1] and each.high > rings.z[0]]
        inset = max(each.cover + each.outer.diameter for each in beside) + rings.diameter / 2
        for is_inner in (False, True):
            for bar in _rings(
                geometry, levels, rings.diameter, inset, is_inner, zone, rules, is_one_mark=True
            ):
                yield replace(
                    bar, place=Text("added ring, {face}").format(face=bar.place), at_a_kink=True
                )


def tie_marks(choice: Choice[Any], geometry: TowerGeometry) -> Iterator[BarMark]:
    for zone in choice.zones:
        if (ties := zone.ties) and zone.inner:
            apart = ties.hoops * zone.spacing
            levels = levels_between(zone.low, zone.high, apart)
            count = zone.ties_in_a_ring
            note: str = Text("{count} round the ring, at most {along:.0f mm} apart")
            for own in _alike(geometry, levels, geometry.wall(levels)):
                bar = _ties(
                    geometry, levels[own], _half_step(levels, zone), ties.diameter, count, zone
                )
                notes = [note.format(count=count, along=ties.along), bar.note]
                yield replace(bar, spacing=apart, note=joined("; ", notes))
    for z, turn in kinks(geometry, choice.zones):
        zone = max((zone_at(choice.zones, at) for at in (z - 0.01, z)), key=lambda each: each.area)
        if zone.inner:
            required = ON_A_CRANK * zone.outer.area * turn / zone.inner.bars
            diameter = zone.ties.diameter if zone.ties else zone.hoop
            rows = math.ceil(required / bar_area(diameter))
            levels = levels_between(z - KINK_TIES, z + KINK_TIES, 2 * KINK_TIES / rows)
            bar = _ties(geometry, levels, KINK_TIES / rows, diameter, zone.inner.bars, zone)
            note = Text("{rows} more at each pair of bars").format(rows=rows)
            yield replace(
                bar, place=Text("kink"), at_a_kink=True, note=joined("; ", [note, bar.note])
            )


def _half_step(levels: FloatArray, zone: Zone) -> float:
    return float(levels[1] - levels[0]) / 2 if len(levels) > 1 else zone.spacing / 2


def _alike(geometry: TowerGeometry, levels: FloatArray, sizes: FloatArray) -> Iterator[np.ndarray]:
    """Yield the levels of each mark. One runs on through segments while its bars stay alike."""
    changes = (np.diff(geometry.segment_at(levels)) > 0) & (np.abs(np.diff(sizes)) > 1e-4)
    groups = np.append(0, np.cumsum(changes))
    for group in np.unique(groups):
        yield groups == group


def _rings(
    geometry: TowerGeometry,
    levels: FloatArray,
    diameter: float,
    inset: float,
    is_inner: bool,
    zone: Zone,
    rules: Rules,
    is_hooked: bool = False,
    is_one_mark: bool = False,
) -> Iterator[BarMark]:
    half = _half_step(levels, zone)
    if is_inner:
        levels = levels[length_of(face_line(geometry, levels, inner=True)) > _SMALLEST_HOLLOW]
    if not levels.size:
        return
    lines = face_line(geometry, levels, inset, inner=is_inner)
    rings = length_of(lines)
    for own in [np.full(len(levels), True)] if is_one_mark else _alike(geometry, levels, rings):
        z, line = levels[own], lines[own][own.sum() // 2]
        hook = min(HOOK * diameter, float(geometry.wall(z).min()) - 2 * inset) * is_hooked
        lap = rules.lap(diameter, rules.lap_fc, horizontal=True) + 2 * hook
        pieces = math.ceil(rings[own].max() / (rules.choices.stock_length - lap - 0.01))
        lengths = rings[own] / pieces + lap
        notes = [Text("{pieces} to a ring").format(pieces=pieces)] * (pieces > 1) + varying(lengths)
        notes += [Text("with hooks of {hook:.0f mm} at 90°").format(hook=hook)] * is_hooked
        if np.ptp(np.abs(line)) < 0.005:
            bend = Bend.arc(
                float(rings[own].mean()) / (2 * np.pi), float(lengths.mean()) - 2 * hook
            )
        else:
            turns = np.abs(np.angle(np.diff(line) / np.roll(np.diff(line), 1)))
            corners = line[:-1][turns > 0.1] if turns[turns > 0.1].sum() > 6.2 else line[:-1:6]
            bend = Bend(tuple(np.append(corners, corners[0]).round(4).tolist()))
        yield BarMark(
            "hoop",
            FACES[is_inner],
            float(z[0] - half),
            float(z[-1] + half),
            "hoop" if pieces == 1 else "part of a hoop",
            diameter,
            pieces * len(z),
            float(lengths.mean()),
            lap,
            2 * half,
            joined("; ", notes),
            bool(varying(lengths)),
            is_inner,
            bend=bend,
        )


def _ties(
    geometry: TowerGeometry,
    levels: FloatArray,
    half: float,
    diameter: float,
    count: int,
    zone: Zone,
) -> BarMark:
    # Bars are spaced evenly along each face, so near a corner a tie crosses the wall on the skew.
    inset = zone.cover + zone.outer.diameter / 2
    outer, inner = (
        np.array([evenly(line, count) for line in face_line(geometry, levels, inset, inner=inside)])
        for inside in (False, True)
    )
    across = np.abs(outer - inner).ravel() + zone.outer.diameter + diameter
    low, high = float(levels[0] - half), float(levels[-1] + half)
    return cross_tie("tie", Text("wall"), low, high, diameter, count * len(levels), across)
