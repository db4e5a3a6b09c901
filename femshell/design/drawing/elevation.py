"""The tower cut along its axis, with its vertical bars drawn out beside it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby, pairwise
from string import ascii_uppercase
from typing import Any

import numpy as np

from femshell.design.drawing.view import TEXT, View, spread, text_width
from femshell.design.marks import BarMark
from femshell.design.member_list import members_of
from femshell.design.rules import HOOK, Rules
from femshell.design.steel import Choice
from femshell.design.zones import Zone
from femshell.text import Text
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

_PAPER = 345  # mm of height


def section_name(index: int) -> str:
    return ascii_uppercase[index % 26] * (index // 26 + 1)


def level(z: float) -> str:
    return "±0.00" if abs(z) < 0.005 else f"{z:+.2f}"


def hoop_text(zone: Zone, rules: Rules) -> str:
    spacing = rules.written(zone.spacing).removesuffix(" mm")
    return Text("{label} at {spacing}").format(label=rules.label(zone.hoop), spacing=spacing)


def marks_of(bars: list[BarMark]) -> str:
    """Return marks in brackets, as [3], [3, 4] or [3–8]."""
    marks = sorted(bar.mark for bar in bars)
    if len(marks) > 2 and marks[-1] - marks[0] == len(marks) - 1:
        return f"[{marks[0]}–{marks[-1]}]"
    return f"[{', '.join(map(str, marks))}]"


def hoops_in(zone: Zone, schedule: list[BarMark]) -> list[BarMark]:
    return [b for b in schedule if b.part == "hoop" and zone.low < (b.low + b.high) / 2 < zone.high]


def draw_elevation(choice: Choice[Any], schedule: list[BarMark], cuts: list[float]) -> View:
    tower, geometry = choice.tower, choice.tower.geometry()
    bottom = min(-tower.foundation.embedment, *(bar.low for bar in schedule))
    view = View.fitting("ELEVATION, CUT ALONG X", geometry.height - bottom, _PAPER)
    _concrete(view, tower, geometry)
    _openings(view, geometry)
    for zone in choice.zones:
        _wall_bars(view, geometry, zone)
    _footing(view, tower, schedule, choice.zones[0])
    for member in members_of(tower, choice.rules):
        member.on_elevation(view, schedule)
    half = max(abs(x) for line in view.lines for x, z in line.points if z > 0)
    view.line("AXIS", [1j * (bottom - 3 * view.mm), 1j * (geometry.height + 4 * view.mm)])
    for index, z in enumerate(cuts):
        beside = [b.width for b in geometry.balconies if -b.thickness < z - b.z < 2.0]
        reach = float(geometry.diameter(z)) / 2 + max(beside, default=0.0) + view.mm
        for side in (-1, 1):
            view.line("NOTES", side * (reach + np.array([0, 4 * view.mm])) + 1j * z)
        view.label(section_name(index), complex(reach + 5 * view.mm, z))
    _levels(view, choice, geometry, -max(half + 8 * view.mm, tower.foundation.radius + view.mm))
    right = max(half + 14 * view.mm, tower.foundation.radius + 8 * view.mm)
    _hoop_labels(view, choice, schedule, _drawn_out(view, choice, schedule, right))
    return view.finished()


def _faces(geometry: TowerGeometry, z: np.ndarray, segment: int, side: int) -> list[np.ndarray]:
    """Return the inner and outer face on one side, as points of the elevation."""
    faces = geometry.profile.faces(np.pi * (side < 0), z, segment)
    return [side * face + 1j * z for face in faces]


def _heights(geometry: TowerGeometry, low: float, high: float) -> np.ndarray:
    closes = geometry.profile.solid_from()
    return np.array([low, *([closes] if closes and low < closes < high else []), high])


def _is_open(geometry: TowerGeometry, z: float, side: int) -> bool:
    return any((90 - 90 * side - start) % 360 < end - start for start, end in geometry.gaps(z))


def _stretches(
    geometry: TowerGeometry, low: float, high: float
) -> Iterator[tuple[int, bool, float, float]]:
    """Yield each side of the cut in lengths of one segment that are all open or all wall."""
    ends = [*geometry.joints.tolist(), *(z for o in geometry.openings for z in (o.z, o.top))]
    spans = list(pairwise(sorted({low, high, *(z for z in ends if low + 1e-6 < z < high - 1e-6)})))
    for side in (-1, 1):
        middles = [sum(span) / 2 for span in spans]
        kinds = [(int(geometry.segment_at(z)), _is_open(geometry, z, side)) for z in middles]
        for (_, is_open), alike in groupby(zip(kinds, spans, strict=True), lambda pair: pair[0]):
            own = [span for _, span in alike]
            yield side, is_open, own[0][0], own[-1][1]


def _concrete(view: View, tower: TowerFile, geometry: TowerGeometry) -> None:
    for side, is_open, low, high in _stretches(geometry, 0.0, geometry.height):
        segment = int(geometry.segment_at((low + high) / 2))
        inner, outer = _faces(geometry, _heights(geometry, low, high), segment, side)
        view.line("CONCRETE", [*outer, *inner[::-1], outer[0]], is_cut=not is_open)
    for jacket in geometry.jackets:
        for side, _, low, high in _stretches(geometry, *jacket.z):
            segment = int(geometry.segment_at((low + high) / 2))
            _, outer = _faces(geometry, np.array([low, high]), segment, side)
            view.line("HIDDEN", [outer[0], *(outer + side * jacket.thickness), outer[1]])
    for side in (-1, 1):
        for balcony in geometry.balconies:
            face, half = float(geometry.diameter(balcony.z, below=True)) / 2, balcony.thickness / 2
            edge, top = side * (face + balcony.width), balcony.z + half
            corner = complex(side * face, balcony.z - half)
            view.box_between("CONCRETE", corner, complex(edge, top), is_cut=True)
            if parapet := balcony.parapet:
                corner = complex(edge - side * parapet.thickness, top + parapet.height)
                view.box_between("CONCRETE", complex(edge, top), corner, is_cut=True)
        for platform in tower.platforms:
            face = float(geometry.diameter(platform.z, True) / 2 - geometry.wall(platform.z, True))
            hole, half = (platform.hole or 0.0) / 2, platform.thickness / 2
            ends = complex(side * hole, platform.z - half), complex(side * face, platform.z + half)
            view.box_between("CONCRETE", *ends, is_cut=True)


def _openings(view: View, geometry: TowerGeometry) -> None:
    """Draw the openings that the cut misses: those in front of it are dashed."""
    for opening in geometry.openings:
        z = np.linspace(opening.z, opening.top - 1e-6, 25 if opening.shape == "arch" else 2)
        if any(_is_open(geometry, float(z.mean()), s) for s in (-1, 1)) and (
            abs(np.sin(np.radians(opening.angle))) < 0.3
        ):
            continue
        jambs = []
        for at in z:
            segment = geometry.segment_at(at)
            half = geometry.profile.half_angle(opening, at, segment)
            angles = np.radians(opening.angle) + np.array([-half, half])
            jambs.append(geometry.profile.middle(angles, at, segment)[:, 0] + 1j * at)
        left, right = np.transpose(jambs)
        is_seen = np.sin(np.radians(opening.angle)) > 0
        view.line("CONCRETE" if is_seen else "HIDDEN", [*left, *right[::-1], left[0]])


def _wall_bars(view: View, geometry: TowerGeometry, zone: Zone) -> None:
    inset = zone.cover + zone.outer.diameter / 2
    for side, is_open, low, high in _stretches(geometry, zone.low, zone.high):
        if not is_open:
            segment = int(geometry.segment_at((low + high) / 2))
            inner, outer = _faces(geometry, _heights(geometry, low, high), segment, side)
            view.line("BARS", outer - side * inset)
            if zone.inner:
                view.line("BARS", inner + side * inset)


def _footing(view: View, tower: TowerFile, schedule: list[BarMark], lowest: Zone) -> None:
    foundation, steel, geometry = tower.foundation, design_of(tower).footing, tower.geometry()
    radius = foundation.radius
    ground = max(radius, float(geometry.diameter(0.0)) / 2) + 4 * view.mm
    view.line("CONCRETE", [-ground, ground])
    if lowest.low == 0:
        inset, foot = lowest.cover + lowest.outer.diameter / 2, 1j * schedule[0].low
        for side in (-1, 1):
            inner, outer = (face[0] for face in _faces(geometry, np.zeros(1), 0, side))
            for x, turn in [(outer - side * inset, 1), (inner + side * inset, -1)][
                : 2 if lowest.inner else 1
            ]:
                leg = side * turn * HOOK * lowest.outer.diameter * bool(steel)
                view.line("BARS", [x, x + foot, x + foot + leg])


def _levels(view: View, choice: Choice[Any], geometry: TowerGeometry, right: float) -> None:
    heights = {*geometry.joints.round(2), -choice.tower.foundation.embedment}
    heights |= {round(z, 2) for zone in choice.zones for z in (zone.low, zone.high)}
    z, mm = np.array(sorted(heights)), view.mm
    for at, place in zip(z, spread(z, 4 * mm), strict=True):
        face = -float(geometry.diameter(np.clip(at, 0, geometry.height), below=True)) / 2 - mm
        start = complex(face if at > 0 else right + mm, at)
        view.line("NOTES", [start, complex(right, at), complex(right - 4 * mm, place)])
        view.label(level(at), complex(right - 5 * mm, place), "end")
    edge = right - 22 * mm
    view.dimension(complex(edge, 0), complex(edge, geometry.height), edge - 3 * mm, upright=True)


def _drawn_out(view: View, choice: Choice[Any], schedule: list[BarMark], left: float) -> float:
    """Draw each length of vertical bar, so that its laps show. Return the labels' right end."""
    verticals, mm, rules = (
        [bar for bar in schedule if bar.part == "vertical"],
        view.mm,
        choice.rules,
    )
    pieces = [list(own) for _, own in groupby(verticals, lambda bar: (bar.low, bar.high))]
    middles = np.array([(own[0].low + own[0].high) / 2 for own in pieces])
    hinge, texts = choice.hinge, []
    for index, own in enumerate(pieces):
        x, low, high = left + 2.5 * mm * (index % 2), own[0].low, own[0].high
        ends = [complex(x - mm, low), complex(x, low), complex(x, high), complex(x - mm, high)]
        view.line("BARS", ends)
        bars = " + ".join(
            Text("[{mark}] {count}").format(mark=bar.mark, count=bar.count) for bar in own
        )
        text = Text("{bars} {label}, from {level} to {level2}").format(
            bars=bars, label=rules.label(own[0].diameter), level=level(low), level2=level(high)
        )
        texts.append((middles[index], x, text))
    x = left + 5 * mm
    view.box_between("HIDDEN", complex(left - 2 * mm, hinge.low), complex(x, hinge.high))
    text = Text("Yields first: {level} to {level2}").format(
        level=level(hinge.low), level2=level(hinge.high)
    )
    texts = sorted([*texts, ((hinge.low + hinge.high) / 2, x, text)])
    for (z, x, text), place in zip(texts, spread([t[0] for t in texts], 4.2 * mm), strict=True):
        view.line("NOTES", [complex(x, z), complex(left + 6 * mm, z), left + 9 * mm + 1j * place])
        view.label(text, complex(left + 10 * mm, place))
    top = choice.tower.height + 8 * mm
    view.label(Text("VERTICAL BARS: outer + inner"), complex(left, top))
    return left + 12 * mm + max(text_width(text, TEXT * mm) for _, _, text in texts)


def _hoop_labels(view: View, choice: Choice[Any], schedule: list[BarMark], x: float) -> None:
    zones, mm = choice.zones, view.mm
    middles = [(zone.low + zone.high) / 2 for zone in zones]
    for zone, z, place in zip(zones, middles, spread(middles, 4.2 * mm), strict=True):
        view.line("HOOPS", [complex(x, zone.low), complex(x, zone.high)])
        for end in (zone.low, zone.high):
            view.line("HOOPS", [complex(x - 1.5 * mm, end), complex(x + 1.5 * mm, end)])
        view.line("NOTES", [complex(x, z), complex(x + 4 * mm, place)])
        text = Text("{marks_of} {hoop_text}").format(
            marks_of=marks_of(hoops_in(zone, schedule)), hoop_text=hoop_text(zone, choice.rules)
        )
        view.label(text, complex(x + 5 * mm, place))
    view.label(Text("HOOPS, each face"), complex(x, choice.tower.height + 8 * mm))
