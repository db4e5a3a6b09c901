"""The details of the openings, and of the wall where it turns or steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from femshell.design.added_bars import kinks
from femshell.design.collars import Collar, collars_of, draw_collar
from femshell.design.drawing.callouts import bars_named, call_out
from femshell.design.drawing.labels import counted, marks_of
from femshell.design.drawing.outline import draw_wall
from femshell.design.drawing.slabs import draw_steps
from femshell.design.drawing.view import View, level
from femshell.design.marks import BarMark, levels_between
from femshell.design.opening_marks import opening_width, rows_of, wall_beyond
from femshell.design.steel import Choice
from femshell.design.zone import zone_at
from femshell.text import Text
from femshell.tower.checks.wall import design_of
from femshell.tower.model.slabs import slabs_of
from meshes import TowerGeometry

_OPENING_PAPER, _JOINT_PAPER = 165, 215  # mm


def opening_details(
    choice: Choice[Any], geometry: TowerGeometry, schedule: Sequence[BarMark]
) -> Iterator[View]:
    """Yield each kind of opening as seen from outside, unrolled."""
    kinds: dict[tuple[Any, ...], list[int]] = {}
    for index, opening in enumerate(geometry.openings):
        if own := [bar for bar in schedule if bar.opening == index]:
            kind = opening.shape, *((bar.diameter, bar.count, bar.length) for bar in own)
            kinds.setdefault(kind, []).append(index)
    for alike in kinds.values():
        yield _opening(choice, geometry, [[b for b in schedule if b.opening == i] for i in alike])


def _opening(choice: Choice[Any], geometry: TowerGeometry, alike: list[list[BarMark]]) -> View:
    own, rules = alike[0], choice.rules
    index = own[0].opening or 0
    opening = geometry.openings[index]
    half = (opening.width or opening_width(geometry, index)) / 2
    given = design_of(choice.tower).bars_at(index)
    assert given
    title = Text("OPENINGS {indices:and}") if len(alike) > 1 else Text("OPENING {indices:and}")
    size = max(max(bar.high for bar in own) - min(bar.low for bar in own), 2 * half + 3)
    view = View.fitting(
        title.format(indices=[each[0].opening for each in alike]), size, _OPENING_PAPER
    )
    height, mm, rise = opening.height, view.mm, geometry.profile.rise(opening)
    arch = np.linspace(0, np.pi, 25 if rise else 2)
    head = half * np.cos(arch) + 1j * (height - rise + rise * np.sin(arch))
    view.line("CONCRETE", [-half, half, *head, -half])
    callouts = []
    for order, bar in enumerate(own):
        lines = list(_added_lines(bar, getattr(given, bar.part, None), half, opening.z, height))
        for line in lines:
            view.line("HOOPS" if bar.part == "tie" else "ADDED_BARS", line)
        last = lines[-1]
        target = last[np.argmax(last.real)] * 0.8 + 0.2 * last[np.argmin(last.real)]
        size_of = counted(bar.count, bar.diameter, rules)
        if bar.part == "jamb":
            target = last[0] + (0.3 + 0.1 * order) * (last[-1] - last[0])
        elif bar.spacing:
            text = Text("{bars} U-bars at {spacing:.0f [mm]}")
            size_of = text.format(bars=size_of, spacing=bar.spacing)
        marks = marks_of(each[order] for each in alike)
        callouts.append((complex(target), Text("{marks} {bars}").format(marks=marks, bars=size_of)))
    points = np.concatenate([line.points for line in view.lines])
    (left, _), (right, top) = points.min(axis=0), points.max(axis=0)
    if not wall_beyond(choice, geometry, index)[0]:
        view.line("CONCRETE", [left, right])
    _call_out(view, callouts, right + 8 * mm)
    view.dimension(-half + 1j * top, half + 1j * top, top + 4 * mm, upright=False)
    view.dimension(left, left + 1j * height, left - 4 * mm, upright=True)
    sills = list(dict.fromkeys(level(geometry.openings[each[0].opening or 0].z) for each in alike))
    return view.finished(
        Text("Sill at {levels:and}; seen from outside, unrolled").format(levels=sills),
        Text("Half of the bars lie at each face, inside the wall's own"),
    )


def _added_lines(
    bar: BarMark, given: Any, half: float, sill: float, height: float
) -> Iterator[np.ndarray]:
    """Yield a mark's bars at one face, with the opening's sill at the origin."""
    low, high = bar.low - sill, bar.high - sill
    if bar.part == "tie":
        leg = bar.lap / 2
        for z in (0.45 * height + (bar.spacing or 0.0) * np.arange(-1, 2)).tolist():
            for side in (-1, 1):
                yield side * (half + 0.04 + np.array([0, leg])) + 1j * z
        return
    rows = rows_of(given.bars, bar.diameter)
    if bar.part == "head":
        whole = (bar.length - bar.lap) * bar.count / given.bars
        reach = max(bar.length, whole + bar.lap) / 2
        for z in np.linspace(low, high, len(rows)).tolist():
            yield np.array([-reach, reach]) + 1j * z
    for offset in rows.tolist():
        for side in (-1, 1):
            if bar.part == "jamb":
                yield side * (half + offset) + 1j * np.array([low, high])
            elif bar.part == "corner":
                up = 1 if low + high > height else -1
                outward = complex(side, up) / np.sqrt(2)
                slide = ((low + high) / 2 - height * (up > 0)) * np.sqrt(2) * side
                ends = np.array([-0.5, 0.5]) * bar.length + slide
                yield complex(side * half, height * (up > 0)) + outward * (offset + 1j * ends)


def joint_details(
    choice: Choice[Any], geometry: TowerGeometry, schedule: Sequence[BarMark]
) -> Iterator[View]:
    """Yield the wall at each step, and at its kinks; those of one transition share a view."""
    steps = [zone.low for zone in choice.zones[1:] if zone.after_step]
    groups: list[list[float]] = []
    for z in sorted([*steps, *(z for z, _ in kinks(geometry, choice.zones))]):
        if groups and z - groups[-1][0] <= 3.5:
            groups[-1].append(z)
        else:
            groups.append([z])
    for levels in groups:
        title = (
            Text("TRANSITION AT {levels:and}") if len(levels) > 1 else Text("JOINT AT {levels:and}")
        )
        yield _joint(title.format(levels=map(level, levels)), levels, choice, geometry, schedule)


def _joint(
    title: str,
    levels: list[float],
    choice: Choice[Any],
    geometry: TowerGeometry,
    schedule: Sequence[BarMark],
) -> View:
    rules, verticals = choice.rules, [bar for bar in schedule if bar.part == "vertical"]
    steps = [zone.low for zone in choice.zones if zone.after_step and zone.low in levels]
    feet = [b.low - 0.3 for b in verticals for z in steps if z - 3.5 < b.low < z < b.high]
    low, high = (
        max(min([levels[0] - 0.7, *feet]), 0.0),
        min(levels[-1] + 0.9, choice.zones[-1].high),
    )
    view = View.fitting(title, high - low, _JOINT_PAPER)
    draw_wall(view, geometry, low, high, 1)
    draw_steps(
        view, choice.tower, [s for s in slabs_of(choice.tower, geometry) if s.z in steps], [1]
    )
    callouts = []
    for collar in collars_of(choice.tower, rules):
        callouts += _collar(view, collar, choice, schedule) if collar.z in steps else []

    def across(z: float, inset: float) -> np.ndarray:
        inner, outer = geometry.profile.faces(0.0, z, geometry.segment_at(z))
        return np.array([inner + inset, outer - inset][int(inner < 0.05) :]) + 1j * z

    for zone in choice.zones:
        hoops = levels_between(zone.low, zone.high, zone.spacing).tolist()
        for row, z in enumerate(hoops):
            if low < z < high:
                view.bars("HOOPS", ends := across(z, zone.cover - zone.hoop / 2), zone.hoop)
                if zone.ties and row % zone.ties.hoops == 0:
                    view.line("HOOPS", ends)
    named = dict[tuple[bool, bool, float], list[tuple[BarMark, np.ndarray]]]()
    for bar in (bar for bar in verticals if bar.low < high - 0.1 and bar.high > low + 0.1):
        assert bar.bend
        points = np.array(bar.bend.points)
        cut = [np.interp(z, points.imag, points.real) + 1j * z for z in (low, high)]
        within = points[(points.imag >= low) & (points.imag <= high)]
        line = np.array([*cut[:1] * (bar.low < low), *within, *cut[1:] * (bar.high > high)])
        view.line("BARS", line)
        named.setdefault((bar.is_inner, bar.high > high, bar.diameter), []).append((bar, line))
    for (is_inner, goes_on, diameter), own in named.items():
        line = own[0][1]
        text: str = Text("{marks} {label}, {place}")
        z = min(line.imag.max() - 0.1, high - 0.2 - 0.3 * is_inner)
        z = z if goes_on else max(line.imag.min() + 0.1, low + 0.2 + 0.3 * is_inner)
        said = text.format(
            marks=marks_of(b for b, _ in own), label=rules.label(diameter), place=own[0][0].place
        )
        callouts.append((np.interp(z, line.imag, line.real) + 1j * z, said))
    for z in levels:
        added = [bar for bar in schedule if bar.at_a_kink and bar.low - 0.2 < z < bar.high + 0.2]
        for bar in (bar for bar in added if bar.part == "tie"):
            zone = zone_at(choice.zones, z)
            rows = bar.count // (zone.inner.bars if zone.inner else bar.count)
            for at in levels_between(
                bar.low, bar.high, (bar.high - bar.low) / max(rows, 1)
            ).tolist():
                view.line("ADDED_BARS", ends := across(at, zone.cover - bar.diameter / 2))
            text = Text("[{mark}] {rows} {label} ties at each pair of bars")
            callouts.append(
                (
                    ends.mean(),
                    text.format(mark=bar.mark, rows=rows, label=rules.label(bar.diameter)),
                )
            )
        for rings in (r for r in design_of(choice.tower).rings or () if r.z[0] < z < r.z[1]):
            zone = zone_at(choice.zones, z)
            inset = zone.cover + zone.outer.diameter + rings.diameter / 2
            heights = levels_between(
                rings.z[0], rings.z[1], (rings.z[1] - rings.z[0]) / (rings.bars // 2)
            )
            points = np.concatenate([across(at, inset) for at in heights.tolist()])
            view.bars("ADDED_BARS", points, rings.diameter)
            marks = marks_of(bar for bar in added if bar.part == "hoop")
            text = Text("{marks} {bars} rings").format(
                marks=marks, bars=counted(rings.bars, rings.diameter, rules)
            )
            callouts.append((points[1], text))
        face = float(
            min(geometry.profile.faces(0.0, z, geometry.segment_at(z, b))[0] for b in (True, False))
        )
        view.leader(level(z), complex(face - view.mm, z), complex(face - 8 * view.mm, z))
    right = max(x for line in view.lines for x, _ in line.points)
    _call_out(view, callouts, right + 10 * view.mm)
    return view.finished(Text("Cut along +X, with the outside at the right"))


def _collar(
    view: View, collar: Collar, choice: Choice[Any], schedule: Sequence[BarMark]
) -> list[tuple[complex, str]]:
    """Draw it with its hoops and ties, and return what to call out."""
    rules, bottom = choice.rules, collar.bottom(choice.tower, choice.rules)
    draw_collar(view, collar, bottom, 1)
    inner, outer, callouts = collar.inner[0] + rules.cover, collar.outer[0] - rules.cover, []
    for bar in (bar for bar in schedule if bar.part == "collar" and bar.high == collar.z):
        z = 1j * levels_between(bar.low, bar.high, bar.spacing or 0.0)
        if bar.shape == "link":
            for at in z:
                view.line("ADDED_BARS", [inner + at, outer + at])
            text, target = Text("Collar: ties {bars}"), (inner + outer) / 2 + z[len(z) // 2]
        else:
            x = inner + bar.diameter / 2 if bar.is_inner else outer - bar.diameter / 2
            view.bars("HOOPS", x + z, bar.diameter)
            text, target = Text("Collar: hoops {bars}"), x + z[0]
        callouts.append((complex(target), text.format(bars=bars_named([bar], rules))))
    face = collar.inner[0]
    view.leader(level(bottom), complex(face - view.mm, bottom), complex(face - 8 * view.mm, bottom))
    view.dimension(
        complex(face, bottom),
        complex(collar.outer[0], bottom),
        bottom - 0.3 - 6 * view.mm,
        upright=False,
    )
    return callouts


def _call_out(view: View, callouts: list[tuple[Any, str]], x: float) -> None:
    call_out(view, [(text, complex(at)) for at, text in callouts], x)
    view.bars("NOTES", [at for at, _ in callouts], 0.6 * view.mm)
