"""The drawing's smaller views: a section of each zone, the openings, and the footing's plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.design.drawing.elevation import (
    draw_elevation,
    hoop_text,
    hoops_in,
    level,
    marks_of,
    section_name,
)
from femshell.design.drawing.view import View
from femshell.design.lifts import face_line, length_of
from femshell.design.marks import BarMark
from femshell.design.member_list import members_of
from femshell.design.rules import Rules
from femshell.design.schedule import opening_width
from femshell.design.steel import Choice
from femshell.design.zones import Zone
from femshell.text import Text, joined
from meshes import TowerGeometry

_PAPER = 80  # mm across a section


def draw(choice: Choice[Any], schedule: list[BarMark]) -> list[View]:
    """Return the views, with the elevation first."""
    tower, rules = choice.tower, choice.rules
    geometry = tower.geometry()
    cuts = [_height_of_section(geometry, zone) for zone in choice.zones]
    return [
        draw_elevation(choice, schedule, cuts),
        *(
            _section(section_name(index), geometry, z, zone, schedule, rules)
            for index, (z, zone) in enumerate(zip(cuts, choice.zones, strict=True))
        ),
        _wall_detail(geometry, cuts[0], choice.zones[0], rules),
        *_opening_details(geometry, schedule, rules),
        *(view for member in members_of(tower, rules) for view in member.views(schedule)),
    ]


def _height_of_section(geometry: TowerGeometry, zone: Zone) -> float:
    """Return a height through a zone's lowest opening, or else in its lower part."""
    for opening in sorted(geometry.openings, key=lambda opening: opening.z):
        low, high = max(opening.z, zone.low), min(opening.top, zone.high)
        if high - low > 0.2:
            return round(low + 0.4 * (high - low), 1)
    return round(zone.low + 0.4 * (zone.high - zone.low), 1)


def _evenly(line: np.ndarray, count: int) -> np.ndarray:
    along = np.append(0.0, np.cumsum(np.abs(np.diff(line))))
    return np.asarray(np.interp((np.arange(count) + 0.5) / count * along[-1], along, line))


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


def _section(
    name: str, geometry: TowerGeometry, z: float, zone: Zone, schedule: list[BarMark], rules: Rules
) -> View:
    outer, inner = (face_line(geometry, z, inner=inside)[0] for inside in (False, True))
    width, depth = np.ptp(outer.real), np.ptp(outer.imag)
    # The sections share a scale, but for those that it would make too small to read.
    size, base = max(width, depth), float(max(geometry.diameter(0.0), geometry.depth(0.0)))
    size = max(size, base) if size > base / 2 else size
    view = View.fitting(
        Text("SECTION {name} AT {level}").format(name=name, level=level(z)), size, _PAPER
    )
    gaps, is_hollow = geometry.gaps(z), bool(np.abs(inner).max() > 1e-6)
    arcs = _arcs(gaps)
    for arc in arcs:
        back = _between(inner, *arc)[::-1] if is_hollow else np.zeros(len(gaps[:1]))
        front = _between(outer, *arc)
        if gaps or not is_hollow:
            view.line("CONCRETE", [*front, *back, front[0]], is_cut=True)
        else:
            view.ring(front, back)
    captions = []
    here = [bar for bar in schedule if bar.low <= z < bar.high]
    jambs = [bar for bar in here if bar.part == "jamb"]
    for side, face in (("outer", zone.outer), ("inner", zone.inner)):
        if face is None:
            continue
        inside = side == "inner"
        line = face_line(geometry, z, zone.cover + face.diameter / 2, inner=inside)[0]
        bars = _evenly(line, face.bars)
        angles = np.angle(bars)[:, None]
        starts, ends = np.transpose(arcs)
        view.bars(
            "BARS", bars[((angles - starts) % (2 * np.pi) < ends - starts).any(1)], face.diameter
        )
        hoop = face_line(geometry, z, max(zone.cover - zone.hoop / 2, 0.0), inner=inside)[0]
        short = 0.04 / max(np.abs(hoop).mean(), 0.04) * bool(gaps)
        for start, end in arcs:
            view.line("HOOPS", _between(hoop, start + short, end - short))
        own = [bar for bar in here if bar.part == "vertical" and bar.is_inner == (side == "inner")]
        own = [bar for bar in own if (bar.count, bar.diameter) == face]
        apart = 1e3 * float(length_of(line)) / face.bars
        size = Text("{bars} {label}").format(bars=face.bars, label=rules.label(face.diameter))
        captions.append(
            Text("{capitalize} {marks_of} {size}, {apart:.0f} apart").format(
                capitalize=side.capitalize(), marks_of=marks_of(own), size=size, apart=apart
            )
        )
    for bar in jambs:
        _jamb_bars(view, geometry, z, zone, bar)
        captions.append(
            Text("Each jamb [{mark}] {count} {label}").format(
                mark=bar.mark, count=bar.count // 2, label=rules.label(bar.diameter)
            )
        )
    hoops = [bar for bar in hoops_in(zone, schedule) if bar in here] or hoops_in(zone, schedule)
    captions.append(
        Text("Hoops {marks_of} {hoop_text}").format(
            marks_of=marks_of(hoops), hoop_text=hoop_text(zone, rules)
        )
    )
    wall = (
        Text("Wall {wall:.0f}").format(wall=1000.0 * float(geometry.wall(z)))
        if is_hollow
        else "Solid"
    )
    captions.append(
        Text("{wall}, cover to hoops {cover:.0f}").format(
            wall=wall, cover=1000.0 * max(zone.cover - zone.hoop, 0)
        )
    )
    left, right, top = outer.real.min(), outer.real.max(), outer.imag.max()
    view.dimension(left, right, top + 5 * view.mm, upright=False)
    if abs(width - depth) > 1e-3:
        view.dimension(1j * outer.imag.min(), 1j * top, left - 5 * view.mm, upright=True)
    view.line("AXIS", [left - 2 * view.mm, right + 2 * view.mm])
    view.line("AXIS", [1j * (outer.imag.min() - 2 * view.mm), 1j * (top + 2 * view.mm)])
    view.label("X", right + 3 * view.mm)
    return view.finished(*captions)


def _wall_detail(geometry: TowerGeometry, z: float, zone: Zone, rules: Rules) -> View:
    """Return a short, straightened length of the lowest section, to show the order of its bars."""
    wall = float(geometry.wall(z)) if zone.inner else 4 * zone.cover
    faces = [(zone.outer, wall, -1), *([(zone.inner, 0.0, 1)] if zone.inner else [])]
    lines = (face_line(geometry, z, zone.cover, inner=inward > 0) for _, _, inward in faces)
    spacings = [
        float(length_of(line)[0]) / face[0].bars for line, face in zip(lines, faces, strict=True)
    ]
    length = 2.6 * spacings[0]
    view = View.fitting("WALL AT SECTION A", max(length, wall), _PAPER)
    view.box_between("CONCRETE", 0j, complex(length, wall), is_cut=True)
    for (bars, face, inward), spacing in zip(faces, spacings, strict=True):
        hoop = face + inward * (zone.cover - np.array([0.0, zone.hoop]))
        view.box_between("HOOPS", 1j * hoop[0], complex(length, hoop[1]))
        x = np.arange(0.3 * spacings[0], length, spacing)
        depth = face + inward * (zone.cover + bars.diameter / 2)
        view.bars("BARS", x + 1j * depth, bars.diameter)
        if inward < 0:
            view.dimension(x[0] + 1j * depth, x[1] + 1j * depth, wall + 5 * view.mm, upright=False)
    if zone.inner:
        view.dimension(0j, 1j * wall, -5 * view.mm, upright=True)
    view.label("outside", complex(length, wall + 3 * view.mm), "end")
    cover = 1e3 * max(zone.cover - zone.hoop, 0)
    return view.finished(
        Text("Hoops {hoop_text}").format(hoop_text=hoop_text(zone, rules)),
        Text("Clear cover to hoops {cover:.0f}").format(cover=cover),
    )


def _jamb_bars(view: View, geometry: TowerGeometry, z: float, zone: Zone, bar: BarMark) -> None:
    assert bar.opening is not None
    opening = geometry.openings[bar.opening]
    half = float(geometry.profile.half_angle(opening, z, geometry.segment_at(z), full=True))
    offsets = zone.cover + max(3 * bar.diameter, 0.06) * np.arange(bar.count // 4)
    for inside in (False, True) if zone.inner else (False,):
        line = face_line(geometry, z, zone.cover + bar.diameter / 2, inner=inside)[0]
        for sign in (-1, 1):
            turned = half + offsets / np.abs(line).mean()
            angles = (np.radians(opening.angle) + sign * turned) % (2 * np.pi)
            points = np.interp(angles, np.unwrap(np.angle(line)), line)
            view.bars("ADDED_BARS", points, bar.diameter)


def _opening_details(
    geometry: TowerGeometry, schedule: list[BarMark], rules: Rules
) -> Iterator[View]:
    """Yield each kind of opening as seen from outside, unrolled."""
    kinds: dict[tuple[Any, ...], list[tuple[int, list[BarMark]]]] = {}
    for index, opening in enumerate(geometry.openings):
        if own := [bar for bar in schedule if bar.opening == index]:
            kind = opening.shape, *((bar.diameter, bar.count, bar.length) for bar in own)
            kinds.setdefault(kind, []).append((index, own))
    for alike in kinds.values():
        index, own = alike[0]
        opening, half = geometry.openings[index], opening_width(geometry, index) / 2
        title = "OPENING" + "S" * (len(alike) > 1) + " " + joined(", ", (str(i) for i, _ in alike))
        view = View.fitting(title, max(bar.length for bar in own), _PAPER)
        height, mm, rise = opening.height, view.mm, geometry.profile.rise(opening)
        arch = np.linspace(0, np.pi, 25 if rise else 2)
        head = half * np.cos(arch) + 1j * (height - rise + rise * np.sin(arch))
        view.line("CONCRETE", [-half, half, *head, -half])
        captions = []
        for order, bar in enumerate(own):
            places = 4 if bar.part == "corner" else 2
            for line in _added_lines(bar, half, height, bar.count // places // 2):
                view.line("ADDED_BARS", line)
            marks = marks_of([each[order] for _, each in alike])
            where = {
                "jamb": Text("Each jamb"),
                "head": Text("Head and sill"),
                "corner": Text("Each corner"),
            }[bar.part]
            size = Text("{count} {label}").format(
                count=bar.count // places, label=rules.label(bar.diameter)
            )
            captions.append(
                Text("{where} {marks} {size}, {length:.0f} long").format(
                    where=where, marks=marks, size=size, length=1000.0 * bar.length
                )
            )
        points = np.concatenate([line.points for line in view.lines])
        (left, _), (_, top) = points.min(axis=0), points.max(axis=0)
        view.dimension(-half + 1j * top, half + 1j * top, top + 4 * mm, upright=False)
        view.dimension(left, left + 1j * height, left - 4 * mm, upright=True)
        yield view.finished(*captions, Text("Half of them at each face"))


def _added_lines(bar: BarMark, half: float, height: float, count: int) -> Iterator[np.ndarray]:
    ends = np.array([-0.5, 0.5]) * bar.length
    for offset in 0.06 + max(3 * bar.diameter, 0.06) * np.arange(count):
        for side in (-1, 1):
            if bar.part == "jamb":
                yield side * (half + offset) + 1j * (height / 2 + ends)
            elif bar.part == "head":
                yield ends + 1j * (height / 2 + side * (height / 2 + offset))
            for up in (-1, 1) if bar.part == "corner" else ():
                outward = complex(side, up) / np.sqrt(2)
                yield complex(side * half, height * (up > 0)) + outward * (offset + 1j * ends)
