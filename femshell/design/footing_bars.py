"""The schedule of a footing's mats and links."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.design.marks import BarMark, Bend, cut_to_stock, rings_of, varying
from femshell.design.rules import HOOK, Rules
from femshell.text import Text, joined
from femshell.tower.schema.design import FootingSteel, Links, Mat
from femshell.tower.schema.footing_shape import FootingShape
from femshell.tower.schema.tower_file import TowerFile

BOTTOM_MAT, TOP_MAT, LINKS = Text("bottom mat"), Text("top mat"), Text("links")
INNER_LAYERS = {BOTTOM_MAT: Text("bottom, inner"), TOP_MAT: Text("top, inner")}
SIDES, SIDE_RINGS = Text("side"), Text("side, horizontal")
_DEEP_EDGE, _SIDE_BAR, _SIDES_APART = 0.9, 0.0158, 0.3  # m
_SHORTEST = 0.2  # m; a chord any shorter gets no bar.


def footing_strength(tower: TowerFile) -> float:
    strength = tower.materials[tower.foundation.footing_material(tower)].fc
    assert strength is not None  # Or the footing would not have passed.
    return strength


def chords(radius: float, hole: float, spacing: float, *, square: bool = False) -> FloatArray:
    """Return the bars of one direction in a mat, as rows of (y, from x, to x)."""
    count = math.ceil(2 * radius / spacing - 1e-6)
    rows = []
    for y in ((np.arange(count) - (count - 1) / 2) * spacing).tolist():
        end, start = (math.sqrt(max(size**2 - y**2, 0.0)) for size in (radius, hole))
        end = radius if square else end
        rows += [(y, -end, -start), (y, start, end)] if start else [(y, -end, end)]
    return np.array([row for row in rows if row[2] - row[1] > _SHORTEST]).reshape(-1, 3)


def mat_chords(shape: FootingShape, inset: float, spacing: float) -> FloatArray:
    hole = shape.inner_radius and shape.inner_radius + inset
    return chords(shape.radius - inset, hole, spacing, square=shape.is_square)


def patch_of(
    reach: float | None, size: float, shape: FootingShape, fc: float, rules: Rules
) -> float:
    """Return the radius at which inner layers end, or 0 if they might as well run to the edge.

    They pass their reach by the effective depth, for shear, and by their anchorage.
    """
    end = (reach or math.inf) + 0.9 * shape.thickness + rules.development(size, fc, horizontal=True)
    return end if end < shape.radius - 0.5 else 0.0


def within(shape: FootingShape, radius: float) -> FootingShape:
    return replace(
        shape,
        radius=radius,
        edge=float(shape.thickness_at(radius)),
        shoulder=min(shape.shoulder, radius),
    )


def leg_of(mat: Mat, shape: FootingShape, cover: float) -> float:
    """Return the leg at the edge, which the innermost layer must still have room for."""
    return max(min(HOOK * mat.diameter, shape.edge - 2 * cover - mat.height), 0.0)


def footing_bars(tower: TowerFile, steel: FootingSteel, rules: Rules) -> Iterator[BarMark]:
    shape, fc = tower.foundation.footing_shape(tower), footing_strength(tower)
    for mat, is_top in ((steel.bottom, False), (steel.top, True)):
        if mat:
            yield from _mat(mat, shape, steel.cover, rules, fc, is_top=is_top)
    if steel.links:
        yield _links(steel.links, steel, shape)
    yield from _sides(steel, shape, fc, rules)


def side_levels(steel: FootingSteel, shape: FootingShape) -> FloatArray:
    """Return the heights above the sole of the rings at the edge. A shallow edge has none."""
    count = math.ceil((shape.edge - 2 * steel.cover) / _SIDES_APART) * (shape.edge > _DEEP_EDGE)
    return np.linspace(steel.cover, shape.edge - steel.cover, count + 1)[1:-1]


def _sides(steel: FootingSteel, shape: FootingShape, fc: float, rules: Rules) -> Iterator[BarMark]:
    """Yield the skin bars of a deep edge: ACI 318-08 10.6.7."""
    if not (levels := side_levels(steel, shape) - shape.thickness).size:
        return
    size = float(next((each for each in rules.stock if each >= _SIDE_BAR), rules.stock[-1]))
    inset = steel.cover + steel.bottom.diameter + size / 2
    radii = [shape.radius - inset, *[shape.inner_radius + inset] * bool(shape.inner_radius)]
    girths = np.array(radii) * (8 if shape.is_square else 2 * np.pi)
    low, high = steel.cover - shape.thickness, shape.edge - shape.thickness - steel.cover
    like = BarMark("footing", SIDE_RINGS, low, high, "", size, len(levels), 0, 0, _SIDES_APART)
    lap = rules.lap(size, fc, horizontal=True)
    if shape.is_square:
        sides = np.full(4, 2 * radii[0])
        yield from cut_to_stock(like, sides, lap / 2, lap, rules)
    for radius, girth in zip(radii, girths, strict=True) if not shape.is_square else ():
        yield rings_of(like, np.array([girth]), radius, lap, rules)
    upright = replace(like, place=SIDES, count=math.ceil(girths.sum() / _SIDES_APART))
    yield from cut_to_stock(upright, np.array([high - low]), HOOK * size, lap, rules)


def _thickness_along(shape: FootingShape, rows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return (chords, points) of x, and of the footing's thickness there."""
    x, y = np.linspace(rows[:, 1], rows[:, 2], 81, axis=1), rows[:, :1]
    return x, shape.thickness_at(np.maximum(abs(x), abs(y)) if shape.is_square else np.hypot(x, y))


def _mat(
    mat: Mat, shape: FootingShape, cover: float, rules: Rules, fc: float, *, is_top: bool
) -> Iterator[BarMark]:
    z, place = (-cover, TOP_MAT) if is_top else (cover - shape.thickness, BOTTOM_MAT)
    lap, leg = rules.lap(mat.diameter, fc, horizontal=is_top), leg_of(mat, shape, cover)
    groups, inset = [(place, shape, mat.layers, leg)], cover + mat.diameter / 2
    if mat.layers > 1 and (patch := patch_of(mat.reach, mat.diameter, shape, fc, rules)):
        inner = INNER_LAYERS[place], within(shape, patch + inset), mat.layers - 1
        groups = [(place, shape, 1, leg), (*inner, leg * bool(shape.inner_radius))]
    for name, own, layers, legs in groups:
        x, heights = _thickness_along(own, mat_chords(own, inset, mat.spacing))
        spans = np.hypot(np.diff(x), is_top * np.diff(heights)).sum(axis=1)
        notes: list[str] = [Text("half each way")]
        notes += [Text("in {layers} layers").format(layers=layers)] * (layers > 1)
        notes += [Text("bent to the slope")] * (is_top and own.edge < own.thickness)
        like = BarMark("footing", name, z, z, "", mat.diameter, 2 * layers, 0, 0, mat.spacing)
        yield from cut_to_stock(replace(like, note=joined("; ", notes)), spans, legs, lap, rules)


def linked_part(links: Links, shape: FootingShape) -> FootingShape:
    return within(shape, min((links.reach or math.inf) + links.spacing, shape.radius))


def _links(links: Links, steel: FootingSteel, whole: FootingShape) -> BarMark:
    shape = linked_part(links, whole)
    rows = mat_chords(shape, steel.cover + links.diameter, links.spacing)
    counts = np.floor((rows[:, 2] - rows[:, 1]) / links.spacing) + 1
    heights = _thickness_along(shape, rows)[1] - 2 * steel.cover - links.diameter
    height, hook = float(counts @ heights.mean(axis=1) / counts.sum()), HOOK * links.diameter
    notes = varying(heights.ravel() + 2 * hook)
    return BarMark(
        "footing",
        LINKS,
        steel.cover - shape.thickness,
        -steel.cover,
        "link",
        links.diameter,
        int(counts.sum()),
        height + 2 * hook,
        2 * hook,
        links.spacing,
        joined("; ", [Text("at that spacing each way"), *notes]),
        bool(notes),
        bend=Bend.of_legs(hook, height, hook),
    )
