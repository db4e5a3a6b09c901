"""A scene laid out as an image: panels, rulers, titles and the colour bar."""

from __future__ import annotations

import functools
import importlib.util
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from femshell._types import FloatArray
from femshell.text import Text, number, say, shown_unit
from femshell.viz.colours import Scale
from femshell.viz.numbers import ticks_within
from femshell.viz.panels import Panel
from femshell.viz.scenes import Scene
from femshell.viz.subject import Subject
from meshes.drawing.raster import camera_axes, render

_INK, _GREY = (29, 39, 51), (98, 110, 124)
# Lengths of the layout, in ems of its lettering.
_RULER, _GAP, _BAR, _FOOT = 3.3, 1.0, 8.0, 3.2


@functools.cache
def font_of(size: int, bold: bool = False) -> ImageFont.FreeTypeFont:
    """Return matplotlib's DejaVu, which has Turkish and Greek letters, without importing it."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    path = Path(spec.origin).parent / "mpl-data/fonts/ttf" / name
    return ImageFont.truetype(str(path), size)  # Pillow 10.1 takes no Path.


def _extremes(scale: Scale, subject: Subject) -> list[str]:
    peak = max(scale.extremes, key=abs)
    least, most = (round(v, 9) * (abs(v) > 1e-4 * abs(peak)) for v in scale.extremes)
    if subject.larger_end:  # a greater compression may hide the greatest tension
        return [Text("peak {value:n3}").format(value=round(peak, 9))]
    return [Text("max {value:n3}").format(value=most), Text("min {value:n3}").format(value=least)]


@dataclass(frozen=True)
class _Camera:
    """Puts a panel's points in a box of the image."""

    axes: FloatArray
    centre: FloatArray
    zoom: FloatArray  # pixels a unit: right, down, toward
    box: tuple[int, int, int, int]  # left, top, width, height

    def screen(self, points: FloatArray) -> FloatArray:
        """Return pixels from the box's corner."""
        middle = [self.box[2] / 2, self.box[3] / 2, 0]
        return (points @ self.axes.T - self.centre) * self.zoom + middle

    def place(self, point: FloatArray | list[float]) -> tuple[float, float]:
        x, y, _ = self.screen(np.asarray(point, dtype=float))
        return x + self.box[0], y + self.box[1]


class Layout:
    """Draws the frames of a scene, all with the same cameras. `em` is the lettering's size."""

    def __init__(self, scene: Scene, size: tuple[int, int], em: int, titled: bool = True) -> None:
        self.scene, self.size, self.em, self.titled = scene, size, em, titled
        lines = max(panel.title.count("\n") + 1 for panel in scene.panels)
        self.cameras = self._aim(top=em * ((4.4 if titled else 0.4) + 1.3 * lines + 0.6))

    def draw(self, frame: int = 0) -> Image.Image:
        scene, em = self.scene, self.em
        self._image = Image.new("RGB", self.size, "white")
        self._pen = ImageDraw.Draw(self._image)
        subjects = scene.frames[frame]
        for panel, subject, camera in zip(scene.panels, subjects, self.cameras, strict=True):
            self._panel(panel, subject, camera)
        if self.titled:
            room = self.size[0] - 2 * em
            note = subjects[0].note if scene.note is None else scene.note
            self._text((em, 1.4 * em), scene.title, "lm", 1.3, room=room, bold=True)
            self._text((em, 3.0 * em), note, "lm", room=room, colour=_GREY)
        if scene.scale:
            self._colour_bar(scene.scale, subjects[0])
        return self._image

    def _aim(self, top: float) -> list[_Camera]:
        panels, em = self.scene.panels, self.em
        height = max(self.size[1] - top - _FOOT * em, 8)
        axes = [camera_axes(panel.azimuth, panel.elevation) for panel in panels]
        bounds = [self._bounds(index, turn) for index, turn in enumerate(axes)]
        gutters = [em * (_GAP + _RULER * panel.ruler) for panel in panels]
        room = self.size[0] - sum(gutters) - em * (_BAR if self.scene.scale else _GAP)
        room = max(room, 8 * len(panels))

        # A whole view takes the width that its height needs; the others share what is left.
        elastic = np.array([panel.flat or panel.focus is not None for panel in panels])
        aspects = [(high - low)[0] / max((high - low)[1], 1e-12) for low, high in bounds]
        widths = np.where(elastic, 0, np.maximum(height * np.array(aspects), 6 * em))
        share = 1 - elastic.sum() / (len(panels) + 0.5)
        if not elastic.any() or widths.sum() > share * room:
            widths *= share * room / widths.sum()
        widths[elastic] = (room - widths.sum()) / max(elastic.sum(), 1)

        cameras, left = [], 0.0
        for panel, turn, (low, high), gutter, width in zip(
            panels, axes, bounds, gutters, widths, strict=True
        ):
            left += gutter
            extent, centre = np.maximum(high - low, 1e-12), (low + high) / 2
            if panel.flat:
                zoom, centre[0] = np.array([width / 360, height / extent[1], 0]), 0
            elif panel.focus is None:
                zoom = np.full(3, 0.98 * min(width / extent[0], height / extent[1]))
            else:
                zoom, centre = np.full(3, min(width, height) / panel.span), turn @ panel.focus
                half = 0.48 * height / zoom[1]  # no room is spent beyond the model's ends
                centre[1] = max(min(centre[1], high[1] - half), low[1] + half)
            box = int(left), int(top), max(int(width), 1), int(height)
            cameras.append(_Camera(turn, centre, zoom * [1, -1, 1], box))
            left += width
        return cameras

    def _bounds(self, index: int, axes: FloatArray) -> tuple[FloatArray, FloatArray]:
        panel = self.scene.panels[index]
        nodes = panel.surface.nodes
        seen = [panel.positions(frame[index])[nodes] @ axes.T for frame in self.scene.frames]
        return np.min(seen, axis=(0, 1)), np.max(seen, axis=(0, 1))

    def _panel(self, panel: Panel, subject: Subject, camera: _Camera) -> None:
        left, top, width, height = camera.box
        scale, em = self.scene.scale, self.em
        coloured = scale is not None and subject.values is not None
        pixels = render(
            panel.surface,
            camera.screen(panel.positions(subject)),
            (width, height),
            levels=scale.levels(subject.values[panel.nodes]) if coloured else None,  # type: ignore[union-attr, index]
            palette=scale.palette if scale else None,
            edges=not (coloured and panel.flat),
            pen=max(em / 18, 1),
            lit=not panel.flat,
            one_sided=panel.from_outside,
        )
        self._image.paste(Image.fromarray(pixels), (left, top))
        alone = panel.title == "whole" and len(self.cameras) == 1
        lines = [] if alone else say(panel.title).split("\n")
        for row, line in enumerate(lines):
            at = left + width / 2, top - em * (1.3 * (len(lines) - row) - 0.2)
            self._text(at, line, "mm", room=width + em * (_GAP / 2 + _RULER * panel.ruler))
        if panel.ruler:
            self._ruler(panel, camera)
        if panel.deformed and panel.from_outside and subject.motion is not None:
            self._axis_at_rest(panel, camera)
        if panel.flat:
            self._angles(camera)
        else:
            self._compass(camera)
        for point, label in panel.marks:
            x, y = camera.place(point)
            for radius, colour, stroke in ((0.85, "white", 0.32), (0.76, _INK, 0.14)):
                box = [x - radius * em, y - radius * em, x + radius * em, y + radius * em]
                self._pen.ellipse(box, outline=colour, width=max(round(stroke * em), 1))
            self._text((x + 1.2 * em, y - 1.1 * em), label, "mm", bold=True, halo=True)

    def _ruler(self, panel: Panel, camera: _Camera) -> None:
        left, top, _, height = camera.box
        plan = [0, 0] if panel.focus is None else list(panel.focus[:2])
        zero, one = (camera.place([*plan, z])[1] for z in (0, 1))
        heights = panel.points[panel.surface.nodes, 2]
        low = max((top + height + 1 - zero) / (one - zero), heights.min())
        high = min((top - 1 - zero) / (one - zero), heights.max())
        x = left - 0.25 * self.em
        self._line([(x, zero + z * (one - zero)) for z in (low, high)])
        unit = shown_unit("m")
        for z in ticks_within(unit.of(low), unit.of(high), 10):
            y = zero + z * unit.size * (one - zero)
            self._line([(x - 0.3 * self.em, y), (x, y)])
            self._text((x - 0.5 * self.em, y), number(z), "rm", 0.85, colour=_GREY)
        self._text((x, top + height + 2.2 * self.em), f"z, {unit.name}", "rm", 0.85, colour=_GREY)

    def _axis_at_rest(self, panel: Panel, camera: _Camera) -> None:
        x, base = camera.place([0, 0, 0])
        top = camera.place([0, 0, panel.points[:, 2].max()])[1]
        for y in np.arange(max(top, camera.box[1]), base, 0.9 * self.em):
            self._line([(x, y), (x, y + 0.45 * self.em)])

    def _angles(self, camera: _Camera) -> None:
        left, top, width, height = camera.box
        bottom, em = top + height, self.em
        for angle in range(-180, 181, 90):
            x = camera.place([angle, 0, 0])[0]
            self._line([(x, bottom), (x, bottom + 0.3 * em)])
            self._text((x, bottom + em), f"{number(angle)}°", "mm", 0.85, colour=_GREY)
        at = left + width / 2, bottom + 2.2 * em
        self._text(at, Text("angle from +X"), "mm", 0.85, colour=_GREY)
        self._pen.rectangle([left, top, left + width, bottom], outline=_GREY)

    def _compass(self, camera: _Camera) -> None:
        left, top, width, height = camera.box
        em = self.em
        origin = np.array([left + width / 2, top + height + 1.9 * em])
        for name, direction in zip("XYZ", camera.axes[:2].T * [1, -1], strict=True):
            tip = origin + 1.3 * em * direction
            self._line([tuple(origin), tuple(tip)])
            length = np.linalg.norm(direction)
            if name != "Z" and length > 0.35:  # one that points at the camera has no room
                beyond = tip + 0.6 * em * direction / length
                self._text(tuple(beyond), name, "mm", 0.75, colour=_GREY)

    def _colour_bar(self, scale: Scale, subject: Subject) -> None:
        em, label = self.em, say(subject.label)
        box = self.cameras[0].box
        left, top, height = self.size[0] - (_BAR - 3.0) * em, box[1] + 1.5 * em, box[3] - 4.5 * em
        if height < em:
            return
        edges = np.linspace(top + height, top, len(scale.palette) + 1)
        for colour, lower, upper in zip(scale.palette, edges, edges[1:], strict=False):
            self._pen.rectangle([left, upper, left + 1.1 * em, lower], fill=tuple(colour))
        self._pen.rectangle([left, top, left + 1.1 * em, top + height], outline=_GREY)
        marks = scale.ticks
        if height < 1.1 * em * len(marks):  # every other one, counted from zero
            marks = marks[np.abs(marks).argmin() % 2 :: 2]
        for value, level in zip(marks, scale.levels(marks * scale.divisor), strict=True):
            y = top + height * (1 - level)
            self._line([(left + 1.1 * em, y), (left + 1.4 * em, y)])
            text = scale.names[int(value)] if scale.names else number(value)
            self._text((left + 1.6 * em, y), text, "lm", 0.85, room=3.3 * em)
        self._text((left, top - 1.2 * em), scale.unit, "lm", bold=True)
        if scale.unit:
            for row, text in enumerate(_extremes(scale, subject)):
                at = left - 1.2 * em, top + height + (1.6 + 1.2 * row) * em
                self._text(at, text, "lm", 0.85, room=6 * em, colour=_GREY)
        font = font_of(round(0.9 * em))
        length = int(font.getlength(label)) + 2
        strip = Image.new("RGB", (length, int(1.4 * em)), "white")
        ImageDraw.Draw(strip).text((length / 2, 0.7 * em), label, _INK, font, "mm")
        corner = int(left - 1.6 * em), int(top + min((height - length) / 2, height + em - length))
        self._image.paste(strip.rotate(90, expand=True), corner)

    def _line(self, points: list[tuple[float, ...]]) -> None:
        self._pen.line([c for point in points for c in point], _GREY, max(self.em // 14, 1))

    def _text(
        self,
        at: tuple[float, ...],
        text: str,
        anchor: str,
        size: float = 1.0,
        *,
        room: float = np.inf,
        colour: tuple[int, int, int] = _INK,
        bold: bool = False,
        halo: bool = False,
    ) -> None:
        """Write one line, made smaller and then shorter until it fits its room."""
        text, pixels = " ".join(say(text)[:300].split("\n")), size * self.em
        length = font_of(round(pixels), bold).getlength(text)
        font = font_of(max(round(pixels * max(min(room / (length or 1), 1), 0.75) - 0.4), 1), bold)
        while len(text) > 1 and font.getlength(text) > room:
            text = text[:-2] + "…"
        stroke = round(0.15 * self.em) * halo
        self._pen.text(
            (at[0], at[1]), text, colour, font, anchor, stroke_width=stroke, stroke_fill="white"
        )
