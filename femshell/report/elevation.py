"""The dimensioned elevation of a tower."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from markupsafe import Markup

from femshell._types import FloatArray
from femshell.report.blocks import ends
from femshell.report.sketch import Sketch
from femshell.report.svg import PAGE_WIDTH, Canvas
from femshell.results.terms import term
from femshell.text import Text, joined, measured, say, wording_in_use
from meshes import Jacket

_HEIGHT, _TOP, _FOOT = 480, 14, 34
_AXIS, _HALF = 235, 75  # of the tower, and the most that it may spread to each side
_SMALL, _LEVELS, _LABELS = 30, 122, 352
_ROW = 12.5
_LETTER = 0.58  # The mean width of a letter, over its size.


def elevation(
    geometry: dict[str, Any], inputs: dict[str, Any], parts: Sequence[Sketch] = ()
) -> tuple[Markup, int]:
    """Return the drawing, and how many times its widths are exaggerated."""
    with wording_in_use().for_drawings.in_use():
        drawing = _Elevation(geometry, inputs, parts)
        return drawing.markup(), drawing.stretch


class _Elevation(Canvas):
    def __init__(
        self, geometry: dict[str, Any], inputs: dict[str, Any], parts: Sequence[Sketch]
    ) -> None:
        rows = (
            len(geometry["segments"]) * 2 + len(geometry["openings"]) + len(geometry["balconies"])
        )
        rows += sum(bool(part.label) for part in parts) + len(inputs.get("jackets") or [])
        super().__init__(PAGE_WIDTH, min(max(_HEIGHT, _ROW * (rows + 8)), 900))
        self.geometry, self.inputs, self.segments = geometry, inputs, geometry["segments"]
        self.z = np.ravel([segment["z"] for segment in self.segments])
        self.radii = np.ravel([_across(segment) for segment in self.segments]) / 2
        self.jackets, self.lean = inputs.get("jackets") or [], inputs.get("lean")
        tilt, toward = np.radians(
            [self.lean["tilt"], self.lean["direction"]] if self.lean else [0, 0]
        )
        self.slope = np.tan(tilt) * np.sin(toward)
        self.parts, foundation = parts, inputs.get("foundation") or {}
        self.footing = foundation if {"diameter", "thickness"} <= foundation.keys() else {}
        depth = max([self.footing.get("thickness", 0), *(-min(part.z) for part in parts)])
        reach = self.radii.max() + max((b["width"] for b in geometry["balconies"]), default=0)
        reach += max((j["thickness"] for j in self.jackets), default=0)
        reach += abs(self.slope) * geometry["height"]
        reach = max(reach, (self.footing.get("diameter") or 0) / 2)
        rise = (self.height - _TOP - _FOOT) / (geometry["height"] + depth)
        self.zoom = min(rise, _HALF / reach)
        self.stretch = int(_HALF / (reach * self.zoom)) if reach * self.zoom < 0.4 * _HALF else 1
        self.height = _TOP + _FOOT + self.zoom * (geometry["height"] + depth)
        self.height = max(self.height, min(_ROW * (rows + 6), 900))
        self.base = self.height - _FOOT - self.zoom * depth
        self.labels: list[tuple[float, float, str]] = []  # z, radius, text

    def markup(self, label: str = Text("dimensioned elevation")) -> Markup:
        self._ground()
        self._walls()
        self._jackets()
        self._stair()
        self._openings()
        self._balconies()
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
        return float(np.interp(z, self.z, self.radii))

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

    def _walls(self) -> None:
        corners = [0, 1, 1, 0, 0]
        for segment in self.segments:
            outer, z = np.array(_across(segment)) / 2, np.array(segment["z"])
            inner = np.maximum(outer - segment["thickness"], 0)
            fill = "solid" if is_solid(segment) else "hollow"
            self._draw(outer[corners] * [1, 1, -1, -1, 1], z[corners], fill)
            for side in (-1, 1) if fill == "hollow" else ():
                edge = np.array([outer[0], outer[1], inner[1], inner[0], outer[0]])
                self._draw(side * edge, z[corners], "solid")
            name = Text("{name}: ").format(name=segment["name"][:18]) if segment["name"] else ""
            self.labels.append((z.mean(), outer.mean(), name + _size(segment)))

    def _jackets(self) -> None:
        for jacket in self.jackets:
            low, high = jacket["z"]
            within = (self.z > low + 1e-6) & (self.z < high - 1e-6)
            z = np.r_[low, self.z[within], high]
            face = np.r_[self._radius(low + 1e-6), self.radii[within], self._radius(high - 1e-6)]
            outline = np.r_[face, face[::-1] + jacket["thickness"], face[0]]
            levels, shape = (
                np.r_[z, z[::-1], low],
                Jacket((low, high), 0.0, False, jacket.get("sector")),
            )
            for side in (side for side in (-1, 1) if shape.covers(90 * side)):
                self._draw(side * outline, levels, "stair")
            if shape.sector and not shape.is_closed:  # As it is seen from +X, or hidden behind.
                angles = np.radians(np.linspace(*shape.sector, 73))
                seen, outer = np.sin(angles), face + jacket["thickness"]
                across = np.r_[seen.min() * outer, seen.max() * outer[::-1], seen.min() * outer[0]]
                self._draw(across, levels, "stair" if np.cos(angles).max() > 0 else "behind")
            name = (
                Text(" of {material}").format(material=jacket["material"][:18])
                if jacket.get("material")
                else ""
            )
            text = Text("jacket{name}: {thickness:n [m]} thick, {ends}").format(
                name=name, thickness=jacket["thickness"], ends=ends(jacket["z"])
            )
            if shape.sector and not shape.is_closed:
                start, end = shape.sector
                text += Text(", {start:n}° to {end:n}°").format(start=start, end=end)
            middle = 0.3 * low + 0.7 * high
            self.labels.append((middle, self._radius(middle) + jacket["thickness"], text))

    def _stair(self) -> None:
        if not (stair := self.inputs.get("stair")):
            return
        low, high = stair["z"]
        z = np.linspace(low, high, min(int(16 * (high - low) / stair["pitch"]) + 2, 2000))
        walls = np.ravel([segment["thickness"] for segment in self.segments])
        turned = 2 * np.pi * (z - low) / stair["pitch"] * (-1 if stair.get("clockwise") else 1)
        angle = np.radians(stair.get("angle", 0)) + turned
        inner = np.maximum(np.interp(z, self.z, self.radii - walls), 0)
        self._draw(inner * np.sin(angle), z, "stair")
        self._box(-stair["core"] / 2, stair["core"] / 2, low, high, "stair")
        text = Text("stair: {pitch:n [m]} a turn, core Ø {core:n [m]}").format(
            pitch=stair["pitch"], core=stair["core"]
        )
        self.labels.append((0.4 * low + 0.6 * high, 0, text))

    def _openings(self) -> None:
        for opening in sorted(
            self.geometry["openings"], key=lambda o: np.cos(np.radians(o["angle"]))
        ):
            low, high = opening["z"], opening["z"] + opening["height"]
            radius = self._radius((low + high) / 2)
            angles = np.radians(opening["angle"] + opening["arc"] * np.linspace(-0.5, 0.5, 31))
            seen = radius * np.sin(angles)
            segment = next(s for s in self.segments if s["z"][1] >= (low + high) / 2)
            if list(segment["sides"]) == [4, 4]:
                front = np.mean(np.subtract(segment["diameter"], segment["thickness"])) / 2
                seen = (front * np.sin(angles) / np.abs(np.cos(angles))).clip(-radius, radius)
            if seen.max() - seen.min() < 0.25 * radius and abs(seen.mean()) > 0.8 * radius:
                seen = np.sign(seen.mean()) * radius * np.array([0.75, 1])  # through the cut wall
            behind = np.cos(np.radians(opening["angle"])) < -0.01
            is_arch = opening.get("shape") == "arch"
            rise = min(opening["width"] / 2, high - low) * is_arch
            head = np.linspace(0, np.pi, 17 if is_arch else 2)
            left, right = seen.min(), seen.max()
            x = [left, right, *(left + right + (right - left) * np.cos(head)) / 2, left]
            z = [low, low, *(high - rise * (1 - np.sin(head))), low]
            self._draw(x, z, "behind" if behind else "opening")
            size = Text("{width:n3 [m]} × {height:n [m]}").format(
                width=opening["width"], height=opening["height"]
            )
            name = Text("arch") if is_arch else Text("opening")
            text = Text("{name}: {size} at {angle:n}°, sill {low:n [m]}").format(
                name=name, size=size, angle=opening["angle"], low=low
            )
            self.labels.append(((low + high) / 2, seen.mean(), text))

    def _balconies(self) -> None:
        for balcony in self.geometry["balconies"]:
            z, half = balcony["z"], balcony["thickness"] / 2
            radii = self._radius(z - 1e-6), self._radius(z + 1e-6)
            edge = max(radii) + balcony["width"]
            for side in (-1, 1):
                self._box(side * min(radii), side * edge, z - half, z + half, "solid")
                if parapet := balcony.get("parapet"):
                    inner, top = edge - parapet["thickness"], z + half + parapet["height"]
                    self._box(side * inner, side * edge, z + half, top, "solid")
            size = Text("{width:n [m]} × {thickness:n [m]}").format(
                width=balcony["width"], thickness=balcony["thickness"]
            )
            self.labels.append(
                (z, edge, Text("balcony: {size} at {z:n [m]}").format(size=size, z=z))
            )

    def _sketches(self) -> None:
        for part in self.parts:
            self._draw(part.y, part.z, part.style)
            if part.label:
                self.labels.append(((min(part.z) + max(part.z)) / 2, max(part.y), part.label))

    def _levels(self) -> None:
        levels = np.unique(self.z)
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
