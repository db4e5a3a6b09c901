"""The dimensioned elevation of a tower."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from femshell._types import FloatArray
from femshell.report.blocks import ends
from femshell.report.context import Entry
from femshell.report.part_sketches import part_sketches
from femshell.report.sketch import Sketch
from femshell.report.svg import PAGE_WIDTH, Canvas
from femshell.results.terms import term
from femshell.text import Text, joined, measured, say, wording_in_use
from femshell.tower.schema.shape import described_geometry
from meshes.elevation import Elevation, Kind

_HEIGHT, _TOP, _FOOT = 480, 14, 34
_AXIS, _HALF = 235, 75  # of the tower, and the most that it may spread to each side
_SMALL, _LEVELS, _LABELS = 30, 122, 352
_ROW = 12.5
_LETTER = 0.58  # The mean width of a letter, over its size.
_STYLES: dict[Kind, str] = {
    "cut": "solid",
    "reveal": "opening",
    "near": "opening",
    "far": "behind",
    "stair": "stair",
    "jacket": "stair",
    "near jacket": "stair",
    "far jacket": "behind",
}

Label = tuple[float, float, str]  # Its z, how far across it points, and its text.


def elevation(document: Entry) -> tuple[Markup, int]:
    """Return the drawing, and how many times its widths are exaggerated."""
    cut = Elevation(described_geometry(document["geometry"], document["inputs"]), right=90.0)
    parts = list(part_sketches(document, cut))
    with wording_in_use().for_drawings.in_use():
        drawing = _Elevation(cut, document["geometry"], document["inputs"], parts)
        return drawing.markup(), drawing.stretch


class _Elevation(Canvas):
    def __init__(
        self, cut: Elevation, geometry: Entry, inputs: Entry, parts: Sequence[Sketch]
    ) -> None:
        rows = (
            len(geometry["segments"]) * 2 + len(geometry["openings"]) + len(geometry["balconies"])
        )
        rows += sum(bool(part.label) for part in parts) + len(inputs.get("jackets") or [])
        super().__init__(PAGE_WIDTH, min(max(_HEIGHT, _ROW * (rows + 8)), 900))
        self.geometry, self.inputs, self.segments = geometry, inputs, geometry["segments"]
        self.cut, radii = cut, cut.geometry.profile.outer_y
        self.jackets, self.lean = inputs.get("jackets") or [], inputs.get("lean")
        self.slope = cut.geometry.lean[1]
        self.parts, foundation = parts, inputs.get("foundation") or {}
        self.footing = foundation if {"diameter", "thickness"} <= foundation.keys() else {}
        depth = max([self.footing.get("thickness", 0), *(-min(part.z) for part in parts)])
        reach = radii.max() + max((b["width"] for b in geometry["balconies"]), default=0)
        reach += max((j["thickness"] for j in self.jackets), default=0)
        reach += abs(self.slope) * geometry["height"]
        reach = max(reach, (self.footing.get("diameter") or 0) / 2)
        rise = (self.height - _TOP - _FOOT) / (geometry["height"] + depth)
        self.zoom = min(rise, _HALF / reach)
        self.stretch = int(_HALF / (reach * self.zoom)) if reach * self.zoom < 0.4 * _HALF else 1
        self.height = _TOP + _FOOT + self.zoom * (geometry["height"] + depth)
        self.height = max(self.height, min(_ROW * (rows + 6), 900))
        self.base = self.height - _FOOT - self.zoom * depth
        self.labels: list[Label] = []

    def markup(self, label: str = Text("dimensioned elevation")) -> Markup:
        self._ground()
        self._outline()
        self.labels += self._wall_labels()
        self.labels += self._jacket_labels()
        self.labels += self._opening_labels()
        self.labels += self._floor_labels()
        self._sketches()
        self._axis()
        self._levels()
        self._write_labels()
        return super().markup(label)

    def _x(self, radius: Any) -> Any:
        return _AXIS + np.asarray(radius) * self.zoom * self.stretch

    def _y(self, z: Any) -> Any:
        return self.base - np.asarray(z) * self.zoom

    def _shifted(self, across: Any, z: Any) -> Any:
        """Return the drawing's x of points that are measured from a leaning axis."""
        return self._x(np.asarray(across) + self.slope * np.maximum(z, 0))

    def _draw(self, across: Any, z: Any, style: str) -> None:
        self.line(self._shifted(across, z), self._y(z), style)

    def _axis(self) -> None:
        top = self.geometry["height"]
        self.line(_AXIS, [self._y(top) - 10, self.base + 10], "centre")
        if self.lean:
            self._draw(0, [0, top], "centre")
            shift = measured(top * np.tan(np.radians(self.lean["tilt"])), "[m]", "n3")
            angles = Text("{tilt:n}° toward {direction:n}°").format(
                tilt=self.lean["tilt"], direction=self.lean["direction"]
            )
            self.labels.append(
                (
                    top,
                    0,
                    Text("lean: {angles}, {shift} at the top").format(angles=angles, shift=shift),
                )
            )

    def _radius(self, z: float) -> float:
        return max(self.cut.faces(z, below=below)[1] for below in (False, True))

    def _box(self, left: float, right: float, low: float, high: float, style: str) -> None:
        x, y = [left, right, right, left, left], [low, low, high, high, low]
        self._draw(x, y, style)

    def _ground(self) -> None:
        self.line([_AXIS - _HALF - 20, _AXIS + _HALF + 20], self.base, "outline")
        for x in range(_AXIS - _HALF - 14, _AXIS + _HALF + 21, 8):
            self.line([x, x - 6], [self.base, self.base + 6], "thin")
        if self.footing:
            diameter, depth = self.footing["diameter"], self.footing["thickness"]
            is_square = self.footing.get("shape") == "square"
            text = (
                Text("footing: {diameter:n [m]} square × {depth:n [m]}")
                if is_square
                else Text("footing: Ø {diameter:n [m]} × {depth:n [m]}")
            ).format(diameter=diameter, depth=depth)
            if edge := self.footing.get("edge_thickness"):
                text += Text(", {edge:n [m]} at the edge").format(edge=edge)
            if fill := self.footing.get("fill"):
                text += Text(", under {fill:n [m]} of fill").format(fill=fill)
            if hole := self.footing.get("inner_diameter"):
                self._box(-diameter / 2, -hole / 2, -depth, 0, "solid")
                text += Text(", opening Ø {hole:n [m]}").format(hole=hole)
            self._box((hole or -diameter) / 2, diameter / 2, -depth, 0, "solid")
            self.labels.append((-depth / 2, diameter / 2, text))

    def _outline(self) -> None:
        for segment in self.segments:
            outer, z = np.array(_across(segment)) / 2, np.array(segment["z"])
            corners = [0, 1, 1, 0, 0]
            self._draw(outer[corners] * [1, 1, -1, -1, 1], z[corners], "hollow")
        # The openings in front are drawn last, since they hide what is behind them.
        for points, kind in sorted(self.cut.strokes(), key=lambda stroke: stroke.kind == "near"):
            self._draw(points.real, points.imag, _STYLES[kind])

    def _wall_labels(self) -> Iterator[Label]:
        for segment in self.segments:
            name = Text("{name}: ").format(name=segment["name"][:18]) if segment["name"] else ""
            yield sum(segment["z"]) / 2, sum(_across(segment)) / 4, name + _size(segment)

    def _jacket_labels(self) -> Iterator[Label]:
        for jacket, shape in zip(self.jackets, self.cut.geometry.jackets, strict=True):
            name = (
                Text(" of {material}").format(material=jacket["material"][:18])
                if jacket.get("material")
                else ""
            )
            text = Text("jacket{name}: {thickness:n [m]} thick, {ends}").format(
                name=name, thickness=shape.thickness, ends=ends(shape.z)
            )
            if shape.sector and not shape.is_closed:
                start, end = shape.sector
                text += Text(", {start:n}° to {end:n}°").format(start=start, end=end)
            middle = 0.3 * shape.z[0] + 0.7 * shape.z[1]
            yield middle, self._radius(middle) + shape.thickness, text

    def _opening_labels(self) -> Iterator[Label]:
        for opening in self.geometry["openings"]:
            size = Text("{width:n3 [m]} × {height:n [m]}").format(
                width=opening["width"], height=opening["height"]
            )
            name = Text("arch") if opening.get("shape") == "arch" else Text("opening")
            text = Text("{name}: {size} at {angle:n}°, sill {low:n [m]}").format(
                name=name, size=size, angle=opening["angle"], low=opening["z"]
            )
            z = opening["z"] + opening["height"] / 2
            yield z, np.mean(self.cut.faces(z)) * np.sin(np.radians(opening["angle"])), text

    def _floor_labels(self) -> Iterator[Label]:
        if stair := self.cut.geometry.stair:
            text: str = Text("stair: {pitch:n [m]} a turn, core Ø {core:n [m]}")
            middle = 0.4 * stair.z[0] + 0.6 * stair.z[1]
            yield middle, 0, text.format(pitch=stair.pitch, core=stair.core)
        for balcony in self.cut.geometry.balconies:
            size = Text("{width:n [m]} × {thickness:n [m]}").format(
                width=balcony.width, thickness=balcony.thickness
            )
            text = Text("balcony: {size} at {z:n [m]}").format(size=size, z=balcony.z)
            yield balcony.z, self._radius(balcony.z) + balcony.width, text

    def _sketches(self) -> None:
        for part in self.parts:
            self._draw(part.y, part.z, part.style)
            if part.label:
                self.labels.append(((min(part.z) + max(part.z)) / 2, max(part.y), part.label))

    def _levels(self) -> None:
        levels = self.cut.geometry.joints
        for z, y in zip(levels, self._spread(levels), strict=True):
            wall = self._shifted(-self._radius(z), z) - 3
            x, at = [_LEVELS - 56, _LEVELS, _LEVELS + 18, wall], self._y(z)
            self.line(x, [y, y, at, at], "thin")
            self.text(_LEVELS - 2, y - 6, measured(z, "[m]", "+.2f") if z else "±0.00", "end")
        ends_at = self._y([0, levels[-1]])
        self.line(_SMALL, ends_at, "outline")
        for y in ends_at:
            self.line([_SMALL - 8, _SMALL + 30], y, "thin")
            self.line([_SMALL - 4, _SMALL + 4], [y + 4, y - 4], "outline")
        self.text(_SMALL - 9, ends_at.mean(), ends(levels[-1:]), style="title", turn=-90)

    def _write_labels(self) -> None:
        labels = sorted(self.labels)
        rows = self._spread(np.array([z for z, _, _ in labels]))
        for (z, radius, text), y in zip(labels, rows, strict=True):
            x, at = float(self._shifted(radius, z)), float(self._y(z))
            self.line([x, _LABELS - 32, _LABELS - 10, _LABELS - 4], [at, at, y, y], "thin")
            self.add("circle", cx=x, cy=at, r=1.3)
            size = min(10.0, (PAGE_WIDTH - _LABELS) / (_LETTER * len(say(text))))
            self.add("text", text, x=_LABELS, y=y + 3.5, style=f"font-size:{size:.1f}px")

    def _spread(self, rising: FloatArray) -> FloatArray:
        """Return the places of labels for these heights, moved apart until they can be read."""
        steps = min(_ROW, (self.height - 2 * _TOP) / len(rising)) * np.arange(len(rising))
        upward = np.minimum.accumulate(self._y(rising) + steps) - steps
        return np.maximum(upward, _TOP + steps[::-1])


def _across(segment: dict[str, Any]) -> list[float]:
    """Return a segment's outer size along Y, which is what the elevation shows."""
    return list(segment.get("depth") or segment["diameter"])


def shape_name(segment: dict[str, Any]) -> str:
    """Return a segment's plan at its bottom and at its top."""
    names = (
        Text("{sides} sides").format(sides=sides) if shape == "polygon" else term(shape)
        for shape, sides in zip(segment["shape"], segment["sides"], strict=True)
    )
    return joined(" → ", dict.fromkeys(names))


def _size(segment: dict[str, Any]) -> str:
    """Return a segment's plan and wall in words."""
    sizes = zip(segment["diameter"], _across(segment), strict=True)
    size = " → ".join(dict.fromkeys(ends(end, between=" × ") for end in sizes))
    plan = [f"Ø {size}"] if set(segment["shape"]) == {"circle"} else [shape_name(segment), size]
    wall = Text("wall {thickness}").format(thickness=ends(segment["thickness"]))
    return joined(", ", [*plan, Text("solid") if is_solid(segment) else wall])


def is_solid(segment: dict[str, Any]) -> bool:
    least = np.minimum(segment["diameter"], _across(segment))
    return bool((2 * np.array(segment["thickness"]) >= least - 1e-7).all())
