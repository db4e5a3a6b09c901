"""Liners, platforms, supports, dampers and piles in the elevation."""

from __future__ import annotations

import math
from collections.abc import Iterator

from femshell.report.context import Entry
from femshell.report.sketch import Sketch
from femshell.text import Text
from meshes.elevation import Elevation

_DRAWN_PILE = 0.06  # Of the tower's height, at most.


class _Wall:
    def __init__(self, cut: Elevation) -> None:
        self.cut, self.height = cut, cut.geometry.height

    def outer(self, z: float) -> float:
        return self.cut.faces(z)[1]

    def inner(self, z: float) -> float:
        return self.cut.faces(z)[0]


def part_sketches(document: Entry, cut: Elevation) -> Iterator[Sketch]:
    inputs, wall = document["inputs"], _Wall(cut)
    for slab in inputs.get("platforms", []):
        yield from _platform(slab, wall)
    for liner, found in zip(inputs.get("liners", []), document.get("liners", []), strict=False):
        yield from _liner(liner, found["lengths"], wall)
    for support in inputs.get("supports", []):
        yield from _support(support, wall)
    for damper in document.get("dampers", []):
        yield from _damper(damper, wall)
    foundation = inputs.get("foundation", {})
    for ring in foundation.get("piles", []):
        yield from _piles(ring, foundation["thickness"], wall)


def _platform(slab: Entry, wall: _Wall) -> Iterator[Sketch]:
    z, half, hole = slab["z"], slab["thickness"] / 2, slab["hole"]
    name = Text("roof") if z > wall.height - half else Text("platform")
    label = Text("{name}: {half:n [m]} at {z:n [m]}").format(name=name, half=2 * half, z=z) + Text(
        ", hole Ø {hole:n [m]}"
    ).format(hole=hole) * bool(hole)
    for (points, _), text in zip(wall.cut.slab(z, 2 * half, hole), ("", label), strict=True):
        yield Sketch(points.real.tolist(), points.imag.tolist(), label=text)


def _liner(liner: Entry, lengths: list[Entry], wall: _Wall) -> Iterator[Sketch]:
    centre, radius = liner.get("centre", [0, 0])[1], liner["diameter"] / 2
    label = Text("liner: Ø {radius:n [m]}, wall {thickness:n [m]}").format(
        radius=2 * radius, thickness=liner["thickness"]
    )
    label += Text(", in {count} lengths").format(count=len(lengths)) * (len(lengths) > 1)
    for index, length in enumerate(lengths):
        edges, ends = (centre - radius, centre + radius), (length["bottom"], length["top"])
        yield Sketch.box(edges, ends, "stair", label * (index == len(lengths) // 2))
        for z in (length["support"], *length["guides"]):
            for side in (-1, 1):
                y = [centre + side * radius, side * wall.inner(z)]
                yield Sketch(y, [z, z], "outline" if z == length["support"] else "behind")


def _support(support: Entry, wall: _Wall) -> Iterator[Sketch]:
    (low, high), margin = support["z"], wall.height / 300
    stiffness = support.get("stiffness")
    label = Text("support: ") + (
        Text("rigid")
        if stiffness is None
        else Text("{stiffness:n MN/m}").format(stiffness=stiffness)
    )
    label += (
        Text(" at {low:n [m]}").format(low=low)
        if low == high
        else Text(", {low:n [m]} to {high:n [m]}").format(low=low, high=high)
    )
    if "direction" in support:
        label += Text(", along {direction:n}°").format(direction=support["direction"])
    face = wall.outer((low + high) / 2)
    for side, text in ((-1, ""), (1, label)):
        edges = side * face, side * (face + wall.outer(0) / 3)
        yield Sketch.box(edges, (max(low - margin, 0), high + margin), "hollow", text)


def _damper(damper: Entry, wall: _Wall) -> Iterator[Sketch]:
    z, half, size = damper["z"], max(wall.inner(damper["z"]), wall.outer(0) / 5), wall.height / 150
    label = Text("damper: {mass:n kg}, {frequency:n3} Hz").format(
        mass=damper["mass"], frequency=damper["frequency"]
    )
    yield Sketch([-half, half], [z, z], "outline")
    yield Sketch.box((-half / 2, half / 2), (z - size, z + size), label=label)


def _piles(ring: Entry, depth: float, wall: _Wall) -> Iterator[Sketch]:
    """Draw the piles that stand in the drawing's plane, cut short if they are long."""
    length, half = min(ring["length"], _DRAWN_PILE * wall.height), ring["diameter"] / 2
    label = Text("piles: {count} Ø {half:n [m]} × {length:n [m]}").format(
        count=ring["count"], half=2 * half, length=ring["length"]
    )
    label += Text(" on radius {radius:n [m]}").format(radius=ring["radius"])
    for y in sorted({-ring["radius"], ring["radius"]}):
        text = label if math.isclose(y, ring["radius"]) else ""
        yield Sketch.box((y - half, y + half), (-depth - length, -depth), "hollow", text)
