"""The typical sections of the wall, and a length of it that shows the order of its bars."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_uppercase
from typing import Any

import numpy as np

from femshell.design.drawing.labels import counted, hoop_text, in_zone, marks_of, tie_text
from femshell.design.drawing.view import View, level
from femshell.design.lifts import evenly, face_line, length_of
from femshell.design.marks import BarMark
from femshell.design.opening_marks import rows_of
from femshell.design.steel import Choice
from femshell.design.zone import Zone, zone_at
from femshell.text import Text
from femshell.tower.checks.wall import design_of
from meshes import TowerGeometry

_PAPER = 105  # mm across a section


def typical_cuts(choice: Choice[Any], geometry: TowerGeometry) -> dict[str, float]:
    """Return named heights: at the lowest opening, in the hinge, and in each other kind of wall."""
    heights = [o.z + 0.4 * o.height for o in sorted(geometry.openings, key=lambda o: o.z)[:1]]
    if (hinge := choice.hinge) and not any(hinge.low <= z < hinge.high for z in heights):
        heights.append((hinge.z + hinge.high) / 2)

    def kind(z: float) -> tuple[int, bool, bool]:
        zone = zone_at(choice.zones, z)
        return int(geometry.sides(z)), bool(zone.inner), zone.is_confined

    for zone in sorted(choice.zones, key=lambda zone: zone.low - zone.high):
        options = zone.low + (zone.high - zone.low) * np.array([0.4, 0.2, 0.6, 0.8])
        z = next((z for z in options.tolist() if not geometry.gaps(z)), float(options[0]))
        if kind(z) not in [kind(other) for other in heights if not geometry.gaps(other)]:
            heights += (
                [z] * (kind(z)[:2] != kind(heights[0])[:2] or not zone.is_confined)
                if heights
                else [z]
            )
    within = {round(z, 1) for z in heights if choice.zones[0].low <= z < choice.zones[-1].high}
    return dict(zip(ascii_uppercase, sorted(within), strict=False))


def draw_ring(view: View, geometry: TowerGeometry, z: float) -> np.ndarray:
    """Draw the concrete of a section, and return its outer face."""
    outer, inner = (face_line(geometry, z, inner=inside)[0] for inside in (False, True))
    gaps, is_hollow = geometry.gaps(z), bool(np.abs(inner).max() > 1e-6)
    for arc in _arcs(gaps):
        back = _between(inner, *arc)[::-1] if is_hollow else np.zeros(len(gaps[:1]))
        front = _between(outer, *arc)
        if gaps or not is_hollow:
            view.line("CONCRETE", [*front, *back, front[0]], is_cut=True)
        else:
            view.ring(front, back)
    return np.asarray(outer)


def dimension_ring(view: View, outer: np.ndarray) -> None:
    left, right, top, mm = outer.real.min(), outer.real.max(), outer.imag.max(), view.mm
    view.dimension(left, right, top + 5 * mm, upright=False)
    if abs(np.ptp(outer.real) - np.ptp(outer.imag)) > 1e-3:
        view.dimension(1j * outer.imag.min(), 1j * top, left - 5 * mm, upright=True)
    view.line("AXIS", [left - 2 * mm, right + 2 * mm])
    view.line("AXIS", [1j * (outer.imag.min() - 2 * mm), 1j * (top + 2 * mm)])
    view.label("X", right + 3 * mm)


def draw_section(
    name: str, z: float, choice: Choice[Any], geometry: TowerGeometry, schedule: Sequence[BarMark]
) -> View:
    zone, rules = zone_at(choice.zones, z), choice.rules
    title = Text("SECTION {name} AT {level}").format(name=name, level=level(z))
    view = View.fitting(title, float(max(geometry.diameter(z), geometry.depth(z))), _PAPER)
    outer, gaps = draw_ring(view, geometry, z), geometry.gaps(z)
    arcs, captions, rings = _arcs(gaps), [], []
    starts, ends = np.transpose(arcs)

    def in_the_wall(points: np.ndarray) -> np.ndarray:
        clear = zone.cover / np.maximum(np.abs(points)[:, None], 0.1) * bool(gaps)
        past = (np.angle(points)[:, None] - starts) % (2 * np.pi)
        return np.asarray(((past >= clear) & (past <= ends - starts - clear)).any(axis=1))

    for is_inner in (False, True):
        if is_inner and np.abs(face_line(geometry, z, inner=True)).max() < 0.05:
            continue
        hoop = face_line(geometry, z, max(zone.cover - zone.hoop / 2, 0.0), inner=is_inner)[0]
        short = zone.cover / max(np.abs(hoop).mean(), 0.04) * bool(gaps)
        for start, end in arcs:
            view.line("HOOPS", _between(hoop, start + short, end - short))
        if face := zone.face(is_inner):
            line = face_line(geometry, z, zone.cover + face.diameter / 2, inner=is_inner)[0]
            rings.append(evenly(line, face.bars))
            view.bars("BARS", rings[-1][in_the_wall(rings[-1])], face.diameter)
            own = [b for b in schedule if b.part == "vertical" and b.is_inner == is_inner]
            text = (
                Text("Inner {marks} {bars} at {apart:.0f [mm]}")
                if is_inner
                else Text("Outer {marks} {bars} at {apart:.0f [mm]}")
            )
            captions.append(
                text.format(
                    marks=marks_of(
                        b for b in own if b.low <= z < b.high and b.diameter == face.diameter
                    ),
                    bars=counted(face.bars, face.diameter, rules),
                    apart=float(length_of(line)) / face.bars,
                )
            )
    if zone.ties:
        pairs = np.column_stack([rings[0][:: len(rings[0]) // len(rings[1])], rings[1]])
        for pair in pairs[:: zone.ties.bars]:
            if in_the_wall(pair).all():
                view.line("HOOPS", pair)
    for index, opening in enumerate(geometry.openings):
        bars = design_of(choice.tower).bars_at(index)
        if bars and bars.jamb and opening.z < z < opening.top:
            _jamb_bars(view, geometry, z, zone, index, bars.jamb.bars, bars.jamb.diameter)
            marks = marks_of(b for b in schedule if b.part == "jamb" and b.opening == index)
            size = counted(bars.jamb.bars, bars.jamb.diameter, rules)
            captions.append(Text("Each jamb {marks} {bars}").format(marks=marks, bars=size))
    for part, text, size in (
        ("hoop", Text("Hoops {marks} {bars}"), hoop_text(zone, rules)),
        ("tie", Text("Ties {marks} {bars}"), tie_text(zone, rules)),
    ):
        own = in_zone(zone, schedule, part)
        own = [bar for bar in own if bar.low <= z < bar.high] or own
        captions += [text.format(marks=marks_of(own), bars=size)] * bool(own)
    dimension_ring(view, outer)
    return view.finished(*captions)


def draw_wall_detail(name: str, z: float, choice: Choice[Any], geometry: TowerGeometry) -> View:
    """Return a short length of a section, straightened."""
    zone, rules = zone_at(choice.zones, z), choice.rules
    is_solid = bool(geometry.profile.solid[geometry.segment_at(z)].all())
    wall, bar = 4 * zone.cover if is_solid else float(geometry.wall(z)), zone.outer.diameter
    pitch = float(length_of(face_line(geometry, z, zone.cover + bar / 2))[0]) / zone.outer.bars
    every = zone.outer.bars // zone.inner.bars if zone.inner else 1
    tied = every * zone.ties.bars if zone.ties else 2
    x = pitch * (0.5 + np.arange(max(tied, 2) + 1))
    length = float(x[-1]) + pitch / 2
    view = View.fitting(
        Text("WALL AT SECTION {name}").format(name=name), max(length, wall), 0.9 * _PAPER
    )
    view.box_between("CONCRETE", 0j, complex(length, wall), is_cut=True)
    depths = wall - zone.cover - bar / 2, zone.cover + bar / 2
    for face, inward in ((wall, -1), (0.0, 1))[: 2 - is_solid]:
        hoop = face + inward * (zone.cover - np.array([0.0, zone.hoop]))
        view.box_between("HOOPS", 1j * hoop[0], complex(length, hoop[1]))
    view.bars("BARS", x + 1j * depths[0], bar)
    view.bars("BARS", (x[::every] + 1j * depths[1])[: len(x) * bool(zone.inner)], bar)
    captions = [Text("Hoops {bars}").format(bars=hoop_text(zone, rules))]
    if ties := zone.ties:
        radius = (bar + ties.diameter) / 2
        hook = radius * np.exp(1j * np.linspace(0, 0.75 * np.pi, 10))
        hook = np.append(hook, hook[-1] + 0.07 * np.exp(1.25j * np.pi))
        for at in x[::tied]:
            ends = at + 1j * depths[1] + hook.conj()[::-1], at + 1j * depths[0] + hook
            view.line("ADDED_BARS", np.concatenate(ends))
        captions.append(Text("Ties {bars}, with hooks of 135°").format(bars=tie_text(zone, rules)))
    view.dimension(x[0] + 1j * wall, x[1] + 1j * wall, wall + 5 * view.mm, upright=False)
    if not is_solid:
        view.dimension(0j, 1j * wall, -5 * view.mm, upright=True)
    view.label(Text("outside"), complex(length, wall + 3 * view.mm), "end")
    clear = max(zone.cover - max(zone.hoop, ties.diameter if ties else 0.0), 0.0)
    return view.finished(*captions, Text("Clear cover {cover:.0f [mm]}").format(cover=clear))


def _jamb_bars(
    view: View,
    geometry: TowerGeometry,
    z: float,
    zone: Zone,
    index: int,
    count: int,
    diameter: float,
) -> None:
    opening = geometry.openings[index]
    half = float(geometry.profile.half_angle(opening, z, geometry.segment_at(z), full=True))
    inset = zone.cover + zone.outer.diameter + diameter / 2
    for inside in (False, True) if zone.inner else (False,):
        line = face_line(geometry, z, inset, inner=inside)[0]
        for sign in (-1, 1):
            turned = half + rows_of(count, diameter) / np.abs(line).mean()
            angles = (np.radians(opening.angle) + sign * turned) % (2 * np.pi)
            points = np.interp(angles, np.unwrap(np.angle(line)), line)
            view.bars("ADDED_BARS", points, diameter)


def _arcs(gaps: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Return the angles, in radians, between which there is wall."""
    ordered = sorted((start % 360, start % 360 + end - start) for start, end in gaps)
    starts = [*(start for start, _ in ordered[1:]), ordered[0][0] + 360] if gaps else []
    arcs = [(gap[1], start) for gap, start in zip(ordered, starts, strict=True) if start > gap[1]]
    return [(np.radians(start), np.radians(end)) for start, end in arcs or [(0, 360)]]


def _between(line: np.ndarray, start: float, end: float) -> np.ndarray:
    """Return the part of a closed line between two angles."""
    angles = np.unwrap(np.angle(line))[:-1]
    angles, points = np.append(angles, angles + 2 * np.pi), np.tile(line[:-1], 2)
    angles, points = np.append(angles, 4 * np.pi), np.append(points, line[0])
    first, last = np.interp([start, end], angles, points)
    return np.array([first, *points[(angles > start) & (angles < end)], last])
