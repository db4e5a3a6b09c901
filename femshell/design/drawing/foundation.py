"""The foundation's views: its section, the plan of its mats, and the plan of its piles."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from femshell.design.drawing.callouts import bars_named, call_out
from femshell.design.drawing.labels import marks_of
from femshell.design.drawing.view import View, level
from femshell.design.footing_bars import (
    BOTTOM_MAT,
    INNER_LAYERS,
    LINKS,
    SIDE_RINGS,
    SIDES,
    TOP_MAT,
    footing_strength,
    leg_of,
    linked_part,
    mat_chords,
    patch_of,
    side_levels,
)
from femshell.design.lifts import face_line
from femshell.design.marks import BarMark
from femshell.design.rules import HOOK, Rules
from femshell.text import Text
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.design import FootingSteel, Mat
from femshell.tower.schema.footing_shape import FootingShape
from femshell.tower.schema.tower_file import TowerFile

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 121))
_SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])


def views(tower: TowerFile, schedule: Sequence[BarMark], rules: Rules) -> Iterator[View]:
    if (steel := design_of(tower).footing) is None:
        return
    shape, own = tower.foundation.footing_shape(tower), [b for b in schedule if b.part == "footing"]
    names = {
        place: bars_named(bars, rules)
        for place in (BOTTOM_MAT, TOP_MAT, LINKS, SIDES, SIDE_RINGS, *INNER_LAYERS.values())
        if (bars := [bar for bar in own if bar.place is place])
    }
    starters = [bar for bar in schedule if bar.part == "vertical" and bar.low < 0]
    starters = [bar for bar in starters if bar.low < min(each.low for each in starters) + 0.01]
    yield _section(tower, shape, steel, names, starters, rules)
    yield _plan(tower, shape, steel, names, rules)
    if tower.foundation.piles:
        yield _pile_plan(tower, shape)


def _top(shape: FootingShape, start: float, end: float) -> np.ndarray:
    """Return the upper face between two places along X."""
    kinks = [x for x in (-shape.shoulder, shape.shoulder) if start < x < end]
    x = np.array([start, *kinks, end])
    return x + 1j * (shape.thickness_at(np.abs(x)) - shape.thickness)


def _spans(shape: FootingShape) -> list[tuple[float, float]]:
    radius, hole = shape.radius, shape.inner_radius
    return [(-radius, -hole), (hole, radius)] if hole else [(-radius, radius)]


def _patch(tower: TowerFile, mat: Mat, rules: Rules) -> float:
    shape, fc = tower.foundation.footing_shape(tower), footing_strength(tower)
    return patch_of(mat.reach, mat.diameter, shape, fc, rules) * (mat.layers > 1)


def draw_cut(view: View, tower: TowerFile, rules: Rules, *, in_detail: bool = False) -> None:
    """Draw the footing as it is cut along X, with its bars and the ground."""
    shape, steel = tower.foundation.footing_shape(tower), design_of(tower).footing
    if not (shape.radius and shape.thickness):
        return
    sole = -1j * shape.thickness
    for start, end in _spans(shape):
        view.line(
            "CONCRETE",
            [start + sole, *_top(shape, start, end), end + sole, start + sole],
            is_cut=True,
        )
        if steel is None:
            continue
        for mat, up in ((steel.bottom, 1), (steel.top, -1)):
            for layer in range(0 if mat is None else mat.layers if in_detail else 1):
                assert mat is not None
                inset = steel.cover + mat.diameter / 2
                patch = _patch(tower, mat, rules) * (layer > 0) or math.inf
                left, right = max(start + inset, -patch), min(end - inset, patch)
                face = np.array([left, right]) + sole if up > 0 else _top(shape, left, right)
                # Layers that would print as one line are drawn apart.
                line = face + 1j * up * (inset + layer * max(mat.pitch, 1.6 * view.mm))
                leg = (
                    1j
                    * up
                    * leg_of(mat, shape, steel.cover)
                    * (patch > shape.radius or bool(shape.inner_radius))
                )
                view.line("BARS", [line[0] + leg, *line, line[-1] + leg])
                if in_detail:
                    apart = mat.spacing * math.ceil(2 * view.mm / mat.spacing)
                    x = np.arange(left + apart / 2, right, apart)
                    across = np.interp(x, line.real, line) + 1j * up * max(
                        mat.diameter, 0.5 * view.mm
                    )
                    view.bars("BARS", across, mat.diameter)
    if shape.fill or shape.edge < shape.thickness or in_detail:
        wall = float(tower.geometry().diameter(0.0)) / 2 if shape.fill else shape.shoulder
        for side in (-1, 1):
            view.line(
                "NOTES", side * np.array([wall, shape.radius + 6 * view.mm]) + 1j * shape.fill
            )


def _in_layers(bars: str, layers: int) -> str:
    text = Text("{bars} each way") if layers == 1 else Text("{bars} each way, in {layers} layers")
    return text.format(bars=bars, layers=layers)


def _section(
    tower: TowerFile,
    shape: FootingShape,
    steel: FootingSteel,
    names: dict[Text, str],
    starters: Sequence[BarMark],
    rules: Rules,
) -> View:
    view = View.fitting(Text("FOOTING, SECTION ALONG X"), 2 * shape.radius, 310)
    radius, depth, mm, geometry = shape.radius, shape.thickness, view.mm, tower.geometry()
    draw_cut(view, tower, rules, in_detail=True)
    outer, stub = float(geometry.diameter(0.0)) / 2, shape.fill + 10 * mm
    for side in (-1, 1):
        inner = side * (outer - float(geometry.wall(0.0)))
        view.box_between("CONCRETE", complex(inner), complex(side * outer, stub), is_cut=True)
    below = 12 * mm * bool(tower.foundation.piles)
    for ring in tower.foundation.piles:
        for x in {-ring.radius, ring.radius}:
            ends = x + ring.diameter / 2 * np.array([-1, -1, 1, 1]) - 1j * depth
            view.line("CONCRETE", ends - 1j * below * np.array([1, 0, 0, 1]))
    at = radius - min(6 * mm, (radius - shape.inner_radius) / 4)
    roof = float(shape.thickness_at(at)) - depth
    targets = []
    for place, mat, z in (
        (BOTTOM_MAT, steel.bottom, steel.cover - depth),
        (TOP_MAT, steel.top, roof - steel.cover),
    ):
        if mat is None:
            continue
        layers, patch = mat.layers, _patch(tower, mat, rules)
        if patch:
            layers, up = 1, 1 if place is BOTTOM_MAT else -1
            face = (
                steel.cover - depth
                if up > 0
                else float(shape.thickness_at(patch)) - depth - steel.cover
            )
            text = _in_layers(names[INNER_LAYERS[place]], mat.layers - 1)
            targets.append((text, complex(patch, face + up * max(mat.pitch, 1.6 * mm))))
        targets.append((_in_layers(names[place], layers), complex(at, z)))
    if links := steel.links:
        apart, hook = links.spacing * math.ceil(4 * mm / links.spacing), HOOK * links.diameter
        for start, end in _spans(linked_part(links, shape)):
            for x in np.arange(start + apart / 2, end - steel.cover - hook, apart).tolist():
                low, high = (
                    steel.cover - depth,
                    float(shape.thickness_at(abs(x))) - depth - steel.cover,
                )
                view.line(
                    "HOOPS", x + np.array([hook + 1j * low, 1j * low, 1j * high, hook + 1j * high])
                )
        targets.append(
            (Text("Links {bars} each way").format(bars=names[LINKS]), complex(x, (low + high) / 2))
        )
    if SIDES in names:
        rings = 1j * (side_levels(steel, shape) - depth)
        ends = 1j * np.array([steel.cover - depth, shape.edge - depth - steel.cover])
        for start, end in _spans(shape):
            for x in (start + steel.cover + mm / 2, end - steel.cover - mm / 2):
                view.line("HOOPS", x + ends)
                view.bars("HOOPS", x + rings, 0.5 * mm)
        text = Text("Sides {upright} and {rings}")
        said = text.format(upright=names[SIDES], rings=names[SIDE_RINGS])
        targets.append((said, complex(x + rings[len(rings) // 2])))
    for bar in starters:
        assert bar.bend
        points = np.array(bar.bend.points)
        line = np.append(points[points.imag <= 0], np.interp(stub, points.imag, points))
        view.line("BARS", line)
        view.line("BARS", -line.conj())
    ground = Text("Ground, {level}").format(level=level(shape.fill))
    targets.append((ground, complex(radius + 4 * mm, shape.fill)))
    call_out(view, targets, radius + 14 * mm)
    sole = -1j * depth
    view.dimension(sole - radius, sole + radius, -depth - below - 8 * mm, upright=False)
    view.dimension(sole - radius, complex(-radius), -radius - 16 * mm, upright=True)
    if shape.edge < depth:
        view.dimension(
            sole - radius, sole - radius + 1j * shape.edge, -radius - 9 * mm, upright=True
        )
        view.dimension(-shape.shoulder, shape.shoulder, stub + 5 * mm, upright=False)
    if shape.fill:
        view.dimension(
            complex(-radius), complex(-radius, shape.fill), -radius - 16 * mm, upright=True
        )
    view.line("AXIS", 1j * np.array([-depth - 3 * mm, stub + 2 * mm]))
    captions = [
        Text("Cover {cover:.0f mm}. The wall's bars {marks} stand on the bottom mat.").format(
            cover=steel.cover, marks=marks_of(starters)
        )
    ]
    captions += [Text("The piles are turned into the section.")] * bool(tower.foundation.piles)
    return view.finished(*captions)


def _outline(title: str, tower: TowerFile, shape: FootingShape) -> View:
    view, radius = View.fitting(title, 2 * shape.radius, 140), shape.radius
    plan = _SQUARE if shape.is_square else _CIRCLE
    for size in {radius, shape.inner_radius, shape.shoulder * (shape.edge < shape.thickness)} - {0}:
        view.line("CONCRETE", size * plan)
    for corner in _SQUARE[:4] if shape.is_square and shape.edge < shape.thickness else ():
        view.line("CONCRETE", corner * np.array([shape.shoulder, radius]))
    for inside in (False, True):
        view.line("CONCRETE", face_line(tower.geometry(), 0.0, inner=inside)[0])
    for along in (1, 1j):
        view.line("AXIS", along * (radius + 2 * view.mm) * np.array([-1, 1]))
    view.label("X", radius + 3 * view.mm)
    view.dimension(-radius, radius, radius + 6 * view.mm, upright=False)
    if hole := shape.inner_radius:
        view.dimension(-hole, hole, 5 * view.mm, upright=False)
    return view


def _plan(
    tower: TowerFile, shape: FootingShape, steel: FootingSteel, names: dict[Text, str], rules: Rules
) -> View:
    """Return the plan, with the bottom mat in its left half and the top mat in its right half."""
    view, captions = _outline(Text("FOOTING, PLAN OF THE MATS"), tower, shape), []
    half = np.array([1j, 1 + 1j, 1 - 1j, -1j]) if shape.is_square else -1j * _CIRCLE[:61]
    for side, mat, place, caption in (
        (
            -1,
            steel.bottom,
            BOTTOM_MAT,
            Text("Left: the bottom mat, {bars}; one bar in {every} is drawn"),
        ),
        (1, steel.top, TOP_MAT, Text("Right: the top mat, {bars}; one bar in {every} is drawn")),
    ):
        if mat is None:
            continue
        every = max(math.ceil(5 * view.mm / mat.spacing), 2)  # Any closer would print as a blot.
        for y, start, end in mat_chords(shape, steel.cover, mat.spacing * every):
            if end > 0:
                view.line("BARS", side * np.array([max(start, 0.0), end]) + 1j * y)
            if y > 0:
                view.line("BARS", side * y + 1j * np.array([start, end]))
        captions.append(caption.format(bars=names[place], every=every))
        if patch := _patch(tower, mat, rules):
            view.line("ADDED_BARS", side * patch * half)
            text = Text("Its inner layers, {bars}, end at the line {patch:.2f m} from the axis")
            captions.append(text.format(bars=names[INNER_LAYERS[place]], patch=patch))
    if steel.links and (linked := linked_part(steel.links, shape).radius) < shape.radius:
        view.line("HIDDEN", linked * (_SQUARE if shape.is_square else _CIRCLE))
        text = Text("The links, {bars}, fill the dashed line {linked:.2f m} from the axis")
        captions.append(text.format(bars=names[LINKS], linked=linked))
    return view.finished(*captions)


def _pile_plan(tower: TowerFile, shape: FootingShape) -> View:
    view, captions, first = _outline(Text("PILE PLAN"), tower, shape), [], 1
    for row, ring in enumerate(tower.foundation.piles):
        if ring.radius:
            view.line("AXIS", ring.radius * _CIRCLE)
            view.dimension(
                0j, complex(ring.radius), -shape.radius - (8 + 7 * row) * view.mm, upright=False
            )
        for number, (x, y) in enumerate(ring.places, start=first):
            at = complex(x, y)
            view.line("CONCRETE", at + ring.diameter / 2 * _CIRCLE[::4])
            inward = np.exp(1j * np.angle(at)) * (ring.diameter / 2 + 2.8 * view.mm)
            view.label(str(number), at - inward, "middle", 1.8)
        captions.append(
            Text(
                "Piles {first} to {last}: diameter {diameter:.0f mm}, {length:.4g m} long, "
                "{step:.4g}° apart from {angle:g}°"
            ).format(
                first=first,
                last=first + ring.count - 1,
                diameter=ring.diameter,
                length=ring.length,
                step=360 / ring.count,
                angle=ring.angle,
            )
        )
        first += ring.count
    cut_off = Text("The cap's underside is at {level:+.2f m}. The notes give the piles' forces.")
    return view.finished(*captions, cut_off.format(level=-shape.thickness))
