"""The tower cut along its axis, with its vertical bars drawn out beside it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from femshell.design.drawing.formwork import ELEVATION_PAPER
from femshell.design.drawing.labels import hoop_text, in_zone, marks_of, tie_text
from femshell.design.drawing.outline import draw_levels, draw_outline
from femshell.design.drawing.view import TEXT, View, level, spread, text_width
from femshell.design.marks import BarMark
from femshell.design.members import Member
from femshell.design.steel import Choice
from femshell.text import Text, joined
from meshes import TowerGeometry
from meshes.elevation import Elevation


def draw_elevation(
    choice: Choice[Any],
    schedule: list[BarMark],
    cuts: Mapping[str, float],
    members: Sequence[Member],
) -> View:
    tower, geometry = choice.tower, choice.tower.geometry()
    bottom = min(
        -tower.foundation.embedment, *(bar.low for bar in schedule if bar.part == "vertical")
    )
    view = View.fitting(Text("ELEVATION, CUT ALONG X"), geometry.height - bottom, ELEVATION_PAPER)
    draw_outline(view, tower, geometry)
    for member in members:
        member.on_elevation(view, schedule)
    verticals = [bar for bar in schedule if bar.part == "vertical"]
    _wall_bars(view, geometry, verticals)
    half = max(abs(x) for line in view.lines for x, z in line.points if z > 0)
    for name, z in cuts.items():
        beside = [b.width for b in geometry.balconies if -b.thickness < z - b.z < 2.0]
        reach = float(geometry.diameter(z)) / 2 + max(beside, default=0.0) + view.mm
        for side in (-1, 1):
            view.line("CONCRETE", side * (reach + np.array([0, 4 * view.mm])) + 1j * z)
        view.label(name, complex(reach + 5 * view.mm, z))
    heights = [*geometry.joints, *(z for zone in choice.zones for z in (zone.low, zone.high))]
    draw_levels(view, geometry, heights, -max(half, tower.foundation.radius) - 8 * view.mm)
    right = max(half + 14 * view.mm, tower.foundation.radius + 8 * view.mm)
    _zone_labels(view, choice, schedule, _drawn_out(view, choice, verticals, right))
    return view.finished()


def _wall_bars(view: View, geometry: TowerGeometry, verticals: list[BarMark]) -> None:
    edges = [z for opening in geometry.openings for z in (opening.z, opening.top)]
    for bar in verticals:
        assert bar.bend
        points = np.array(bar.bend.points)
        for start, end in pairwise(points):
            cuts = sorted(z for z in edges if start.imag < z < end.imag)
            shares = [0, *((z - start.imag) / (end - start).imag for z in cuts), 1]
            along = start + np.array(shares) * (end - start)
            for side in (-1, 1):
                for ends in np.column_stack([along[:-1], along[1:]]):
                    z = float(ends.imag.mean())
                    if z <= 0 or not Elevation(geometry).is_open_at(z, side):
                        view.line("BARS", side * ends.real + 1j * ends.imag)


def _drawn_out(view: View, choice: Choice[Any], verticals: list[BarMark], left: float) -> float:
    """Draw each length of vertical bar, so that its laps show. Return the labels' right end."""
    mm, texts, columns = view.mm, [], list[float]()
    ordered = sorted(verticals, key=lambda bar: (round(bar.low, 2), bar.high, bar.is_inner))
    for _, alike in groupby(ordered, lambda bar: (round(bar.low, 2), bar.high, bar.diameter)):
        own = list(alike)
        low, high = own[0].low, own[0].high
        column = next((i for i, top in enumerate(columns) if top < low - 2 * mm), len(columns))
        columns[column : column + 1] = [high]
        x = left + 2.5 * mm * column
        view.line("BARS", [x - mm + 1j * low, x + 1j * low, x + 1j * high, x - mm + 1j * high])
        bars = [
            (
                Text("[{mark}] {count} inner") if bar.is_inner else Text("[{mark}] {count} outer")
            ).format(mark=bar.mark, count=bar.count)
            for bar in own
        ]
        size = Text("{label}, from {low} to {high}").format(
            label=choice.rules.label(own[0].diameter), low=level(low), high=level(high)
        )
        texts.append((complex(x, (low + high) / 2), joined(", ", bars), size))
    x = left + 2.5 * mm * len(columns)
    if hinge := choice.hinge:
        view.box_between("HIDDEN", complex(left - 3 * mm, hinge.low), complex(x, hinge.high))
        span = Text("from {low} to {high}").format(low=level(hinge.low), high=level(hinge.high))
        texts.append(
            (complex(x, (hinge.low + hinge.high) / 2), Text("YIELDS FIRST: no laps"), span)
        )
    texts.sort(key=lambda each: each[0].imag)
    height = choice.tower.height
    # A tall tower has room for one line of text to a length of bar.
    is_tight = len(texts) * 8.5 * mm > height
    rows = [[joined(" ", said)] if is_tight else said for _, *said in texts]
    gap = min(8.5 * mm, max(height / len(texts), 3.6 * mm))
    places = spread([at.imag for at, _, _ in texts], gap)
    places -= max(places[-1] - height - 2 * mm, 0.0)
    for (at, _, _), lines, z in zip(texts, rows, places, strict=True):
        view.line("NOTES", [at, complex(x + mm, at.imag), complex(x + 7 * mm, z)])
        view.bars("NOTES", [at], 0.6 * mm)
        for row, line in enumerate(lines):
            view.label(line, complex(x + 8 * mm, z - 3.6 * mm * row))
    view.label(Text("VERTICAL BARS"), complex(left, choice.tower.height + 8 * mm))
    return x + 12 * mm + max(text_width(text, TEXT * mm) for lines in rows for text in lines)


def _zone_labels(view: View, choice: Choice[Any], schedule: list[BarMark], x: float) -> None:
    zones, mm, rules = choice.zones, view.mm, choice.rules
    middles = [(zone.low + zone.high) / 2 for zone in zones]
    for zone, z, place in zip(zones, middles, spread(middles, 9 * mm), strict=True):
        view.line("HOOPS", [complex(x, zone.low), complex(x, zone.high)])
        for end in (zone.low, zone.high):
            view.line("HOOPS", [complex(x - 1.5 * mm, end), complex(x + 1.5 * mm, end)])
        text = Text("{marks} {bars}")
        hoops = text.format(
            marks=marks_of(in_zone(zone, schedule, "hoop")), bars=hoop_text(zone, rules)
        )
        view.leader(hoops, complex(x, z), complex(x + 6 * mm, place))
        if zone.ties:
            marks = marks_of(in_zone(zone, schedule, "tie"))
            ties = Text("Ties {marks} {bars}").format(marks=marks, bars=tie_text(zone, rules))
            view.label(ties, complex(x + 6 * mm, place - 3.8 * mm))
    view.label(Text("HOOPS, at each face"), complex(x, choice.tower.height + 8 * mm))
