"""The schedule of balconies, the stair, platforms, the slabs at steps, and corbels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell.design.lifts import face_line, length_of
from femshell.design.marks import BarMark, Bend, cut_to_stock, rings_of, varying
from femshell.design.rules import HOOK, Rules
from femshell.design.slab_layout import (
    FACES,
    Layer,
    corbel_layer,
    corbel_outline,
    faces_of,
    layers_of,
)
from femshell.text import Text, joined
from femshell.tower.checks.slab_forces import flue_holes
from femshell.tower.checks.wall import design_of
from femshell.tower.model.parts.corbels import corbel_levels
from femshell.tower.model.slabs import Slab, SlabKind
from femshell.tower.schema.design import PlatformSteel, SlabSteel, StairSteel
from femshell.tower.schema.structure import Stair
from femshell.tower.schema.tower_file import TowerFile

PARTS: dict[SlabKind, str] = {
    "balconies": "balcony",
    "stair": "stair",
    "platforms": "platform",
    "steps": "slab",
}
HOLES, COLUMN, COLUMN_TIES = (
    Text("round the holes at {z:+.2f [m]}"),
    Text("column"),
    Text("column, ties"),
)
LINKS = Text("links at {z:+.2f [m]}")
MESH, MESH_RINGS = Text("wall at {z:+.2f [m]}"), Text("hoops at {z:+.2f [m]}")
_BENT = 1.8  # Times √(rt), or βx = 3π/4: a corbel's moment has fallen to 7 % there.
TRIMMERS = 2  # Rings round a hole, at each face.
CORE_TIES = 0.15  # m apart
_CLEAR = 0.025  # m between a stair's radial bars, where they come together.
_SHAPES = {2: "straight", 3: "L-bar", 4: "U-bar"}


def slab_bars(tower: TowerFile, slab: Slab, rules: Rules) -> Iterator[BarMark]:
    if (steel := slab.steel(tower)) is None:
        return
    if slab.kind == "platforms":
        yield from _platform(tower, slab, steel, rules)
    elif isinstance(steel, StairSteel) and tower.stair:
        yield from _stair(tower, tower.stair, slab, steel, rules)
    else:
        below = slab.kind == "steps" or bool(
            tower.geometry().diameter(slab.z, True) >= tower.geometry().diameter(slab.z)
        )
        for layer in layers_of(tower, slab, rules):
            girth = _girth(tower, slab.z - 2e-3 * below)
            yield from _round(
                PARTS[slab.kind], slab.z, layer, girth, slab.material.fc or 0.0, rules
            )


def _girth(tower: TowerFile, z: float) -> float:
    """Return the length of a ring of the wall's shape, for each metre of its radius."""
    geometry = tower.geometry()
    radius = float(min(geometry.diameter(z), geometry.depth(z))) / 2
    return float(length_of(face_line(geometry, z))[0]) / radius


def _radial(part: str, z: float, layer: Layer, count: int) -> BarMark:
    line, bars, turns = layer.line, layer.bars, np.diff(layer.line)
    is_cranked = len(line) == 4 and (turns[0] / turns[2]).real > 0
    return BarMark(
        part,
        layer.place,
        z + float(line.imag.min()),
        z + float(line.imag.max()),
        "cranked" if is_cranked else _SHAPES.get(len(line), "link"),
        bars.diameter,
        count,
        float(length_of(line)),
        layer.anchorage,
        bars.spacing,
        Text("radial"),
        bend=Bend(tuple((line - line[0]).round(9).tolist())),
    )


def _round(
    part: str, z: float, layer: Layer, girth: float, fc: float, rules: Rules
) -> Iterator[BarMark]:
    radial = _radial(part, z, layer, math.ceil(girth * layer.spaced_at / layer.bars.spacing))
    yield radial
    radii, heights = layer.rings.real, z + layer.rings.imag
    like = replace(
        radial, place=layer.ring_place, count=1, low=float(heights.min()), high=float(heights.max())
    )
    lap = rules.lap(layer.bars.diameter, fc, horizontal=True)
    yield rings_of(replace(like, note=""), girth * radii, float(radii.mean()), lap, rules)


def through_every(layer: Layer) -> int:
    """Return n, where only each nth radial bar of a stair has room to reach its column."""
    room = layer.bars.spacing * layer.line[-1].real / layer.spaced_at
    return math.ceil((layer.bars.diameter + _CLEAR) / room)


def _stair(
    tower: TowerFile, stair: Stair, slab: Slab, steel: StairSteel, rules: Rules
) -> Iterator[BarMark]:
    (low, high), fc, geometry = stair.z, slab.material.fc or 0.0, tower.geometry()
    heights = low + (high - low) * (np.arange(60) + 0.5) / 60
    inside = face_line(geometry, heights, inner=True)
    turns, radii = (high - low) / stair.pitch, np.abs(inside[:, :-1]).mean(axis=1)
    shorter = slab.root - radii  # The layout is that of the widest turn.
    for layer in layers_of(tower, slab, rules):
        bars, every = layer.bars, through_every(layer)
        count = math.ceil(turns * float(length_of(inside).mean()) / bars.spacing)
        stop = slab.root * (bars.diameter + _CLEAR) / bars.spacing
        long = math.ceil(count / every)
        for number, end in ((long, layer.line[-1].real), (count - long, stop)):
            line = np.append(layer.line[:-1] - shorter.mean(), end + 1j * layer.line[-1].imag)
            bar = replace(
                _radial("stair", 0.0, replace(layer, line=line), number), low=low, high=high
            )
            notes = varying(bar.length + shorter.mean() - shorter)
            yield from [replace(bar, note=joined("; ", [bar.note, *notes]), varies=bool(notes))] * (
                number > 0
            )
        rings = layer.rings.real
        shares = (rings[:, None] - shorter.min() < radii).mean(
            axis=1
        )  # The outer ones end where it narrows.
        whole = float(turns * shares @ np.hypot(2 * np.pi * rings, stair.pitch))
        lap, length = (
            rules.lap(bars.diameter, fc, horizontal=True),
            min(rules.choices.stock_length, 6.0),
        )
        yield replace(
            bar,
            place=layer.ring_place,
            shape="curved",
            count=math.ceil(whole / (length - lap)),
            length=length,
            lap=lap,
            note=Text("sprung to the helix"),
            varies=False,
            bend=Bend.arc(float(rings.mean()), length),
        )
    if core := steel.core:
        lap, anchor = rules.lap(core.diameter, fc), rules.development(core.diameter, fc)
        whole = high - low + anchor - steel.cover
        pieces = math.ceil((whole - lap) / (min(rules.choices.stock_length, 6.0) - lap))
        length = (whole - lap) / pieces + lap
        column = BarMark(
            "stair",
            COLUMN,
            low - anchor,
            high,
            "straight",
            core.diameter,
            core.bars * pieces,
            length,
            lap,
            bend=Bend.of_legs(length),
        )
        yield column
        size = float(rules.hoop_stock[0])
        if core.bars > 1 and (radius := slab.tip - steel.cover - size / 2) > 0:
            count = math.ceil((high - low) / CORE_TIES)
            like = replace(
                column, place=COLUMN_TIES, low=low, diameter=size, count=count, spacing=CORE_TIES
            )
            yield rings_of(like, np.array([2 * np.pi * radius]), radius, 2 * HOOK * size, rules)


def holes_in(tower: TowerFile, slab: Slab) -> list[tuple[complex, float]]:
    return [(0j, 2 * slab.tip)] * bool(slab.tip) + flue_holes(tower, slab)


def platform_chords(
    tower: TowerFile, slab: Slab, cover: float, spacing: float, along: complex
) -> list[tuple[complex, complex]]:
    """Return the ends of the bars that run in one direction, from within the wall to any hole."""
    rim = face_line(tower.geometry(), min(slab.z, tower.height - 2e-3), cover + 0.03)[0] / along
    right = rim[rim.real > 1e-9]
    right = right[np.lexsort((right.real * -np.sign(right.imag), right.imag.round(9)))]
    clear = float(rim.imag.max()) - slab.wall + cover
    count, bars = math.ceil(2 * clear / spacing), []
    for y in ((np.arange(count) - (count - 1) / 2) * spacing).tolist():
        end = float(np.interp(y, right.imag, right.real))
        edges = [-end, end]
        for centre, size in holes_in(tower, slab):
            at = centre / along
            if (half := math.sqrt(max((size / 2 + cover) ** 2 - (y - at.imag) ** 2, 0))) > 0:
                edges += [at.real - half, at.real + half]
        pairs = np.reshape(sorted(edges), (-1, 2))
        bars += [(complex(a, y) * along, complex(b, y) * along) for a, b in pairs if b - a > 0.3]
    return bars


def platform_leg(slab: Slab, steel: SlabSteel, size: float) -> float:
    return max(min(HOOK * size, slab.thickness - 2 * steel.cover - 3 * size), 0.0)


def _platform(tower: TowerFile, slab: Slab, steel: SlabSteel, rules: Rules) -> Iterator[BarMark]:
    fc, holes = slab.material.fc or 0.0, np.array([size for _, size in holes_in(tower, slab)])
    for face, up, bars in faces_of(steel):
        z, size = slab.z + up * (slab.thickness / 2 - steel.cover), bars.diameter
        ends = [
            pair
            for along in (1, 1j)
            for pair in platform_chords(tower, slab, steel.cover, bars.spacing, along)
        ]
        like = BarMark(
            "platform",
            FACES[face].format(z=slab.z),
            z,
            z,
            "",
            size,
            1,
            0,
            0,
            bars.spacing,
            Text("in both directions"),
        )
        lap = rules.lap(size, fc, horizontal=up > 0)
        yield from cut_to_stock(
            like, np.abs(np.diff(ends)).ravel(), platform_leg(slab, steel, size), lap, rules
        )
    if isinstance(steel, PlatformSteel) and (links := steel.links):
        rows = np.abs(np.diff(platform_chords(tower, slab, steel.cover, links.spacing, 1)))
        height, hook = slab.thickness - 2 * steel.cover - links.diameter, HOOK * links.diameter
        yield BarMark(
            "platform",
            LINKS.format(z=slab.z),
            slab.z - height / 2,
            slab.z + height / 2,
            "link",
            links.diameter,
            int(np.ceil(rows / links.spacing).sum()),
            height + 2 * hook,
            2 * hook,
            links.spacing,
            Text("at that spacing each way"),
            bend=Bend.of_legs(hook, height, hook),
        )
    if len(holes):
        size = max(bars.diameter for _, _, bars in faces_of(steel))
        like = BarMark(
            "platform", HOLES.format(z=slab.z), slab.z, slab.z, "", size, 2 * TRIMMERS, 0, 0
        )
        radii = holes / 2 + steel.cover + 3 * size
        yield rings_of(
            like,
            2 * np.pi * radii,
            float(radii.mean()),
            rules.lap(size, fc, horizontal=True),
            rules,
        )


def corbels_of(tower: TowerFile, rules: Rules) -> Iterator[tuple[float, np.ndarray, float, Layer]]:
    """Yield each corbel's level, outline, wall thickness and bars."""
    geometry, steel = tower.geometry(), design_of(tower).corbels
    for z, reach in sorted(corbel_levels(tower).items()) if steel else ():
        assert steel
        wall = float(geometry.wall(z, True))
        outline = corbel_outline(float(geometry.diameter(z, True)) / 2 - wall, reach, steel.depth)
        yield z, outline, wall, corbel_layer(z, outline, wall, steel, rules)


def corbel_bars(tower: TowerFile, rules: Rules) -> Iterator[BarMark]:
    for z, _, _, layer in corbels_of(tower, rules):
        fc = tower.material_of(tower.segments[int(tower.geometry().segment_at(z, True))]).fc
        if fc:
            yield from _round("corbel", z, layer, _girth(tower, z - 2e-3), fc, rules)
            yield from _mesh(tower, z, fc, rules)


def _mesh(tower: TowerFile, z: float, fc: float, rules: Rules) -> Iterator[BarMark]:
    """Yield the bars that are added to the wall, as far as a corbel bends it."""
    steel, geometry = design_of(tower).corbels, tower.geometry()
    if not (bars := steel.mesh if steel else None):
        return
    wall = float(geometry.wall(z, True))
    radius = (float(geometry.diameter(z, True)) - wall) / 2
    reach, size = _BENT * math.sqrt(radius * wall), bars.diameter
    low, high = max(z - reach, rules.cover), min(z + reach, tower.height - rules.cover)
    girth = _girth(tower, z - 2e-3) * radius
    count = 2 * math.ceil(girth / bars.spacing)
    like = BarMark("corbel", MESH.format(z=z), low, high, "", size, count, 0, 0, bars.spacing)
    like = replace(like, note=Text("half at each face"))
    yield from cut_to_stock(like, np.array([high - low]), 0.0, rules.lap(size, fc), rules)
    rows = 2 * math.ceil((high - low) / bars.spacing)
    rings = replace(like, place=MESH_RINGS.format(z=z), count=rows)
    yield rings_of(rings, np.array([girth]), radius, rules.lap(size, fc, horizontal=True), rules)
