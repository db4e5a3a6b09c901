"""The report's charts as a PNG file, for sweeps and fragility curves."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image, ImageDraw

from femshell.report.charts import Series, draw_chart, legend
from femshell.report.svg import Canvas
from femshell.viz.compose import font_of

_WIDTH, _HEIGHT, _LEGEND_ROW = 340, 270, 15  # In a chart's own units.
_FINE = 3  # Pixels for each unit; the picture is then halved, which smooths it.
_INK, _GREYS = "#222830", {"grid": "#dfe3e8", "axis": "#7b8591"}


@dataclass(frozen=True)
class Chart:
    series: Sequence[Series]
    x_label: str
    y_label: str
    title: str = ""
    tight: str = ""  # "x" or "y": the axis that need not hold zero
    x_names: Sequence[str] = ()  # Words in place of x = 0, 1, 2 and so on.


def save_charts(
    path: str | os.PathLike[str], charts: Sequence[Chart], labels: Sequence[str] = ()
) -> None:
    """Write charts side by side, above a legend that has a label for each style."""
    size = _FINE * _WIDTH * len(charts), _FINE * (_HEIGHT + _LEGEND_ROW * len(labels))
    image = Image.new("RGB", size, "white")
    for index, one in enumerate(charts):
        canvas = _Pixels(image, index * _WIDTH)
        draw_chart(canvas, one.series, one.x_label, one.y_label, one.title, one.tight, one.x_names)
    for row, (label, colour, dashes) in enumerate(legend(labels)):
        canvas, y = _Pixels(image, 0), _HEIGHT + _LEGEND_ROW * row + 5
        canvas.line([40, 70], y, "curve", stroke=colour, stroke_dasharray=dashes)
        canvas.text(76, y, label, "start")
    image.reduce(2).save(path, "png")


class _Pixels(Canvas):
    """A canvas that draws on an image, from `left` on."""

    def __init__(self, image: Image.Image, left: int) -> None:
        super().__init__(_WIDTH, _HEIGHT)
        self._image, self._pen, self._left = image, ImageDraw.Draw(image), left

    def _at(self, x: Any, y: Any) -> tuple[float, float]:
        return _FINE * (float(x) + self._left), _FINE * float(y)

    def add(self, tag: str, content: str = "", /, **dot: Any) -> None:
        (x, y), r = self._at(dot["cx"], dot["cy"]), _FINE * dot["r"]
        self._pen.ellipse([x - r, y - r, x + r, y + r], dot["fill"])

    def line(self, x: ArrayLike, y: ArrayLike, style: str, **attributes: Any) -> None:
        points = [self._at(a, b) for a, b in np.broadcast(x, y)]
        width = 2 if style in _GREYS or "fine" in style else 5
        pattern = [_FINE * float(each) for each in attributes.get("stroke_dasharray", "").split()]
        for dash in _dashes(points, pattern) if pattern else [points]:
            self._pen.line(dash, _GREYS.get(style) or attributes["stroke"], width, "curve")

    def text(
        self, x: float, y: float, text: str, anchor: str = "middle", style: str = "", turn: int = 0
    ) -> None:
        font = font_of(_FINE * (9 if style == "tick" else 11))
        mask = Image.new("L", (int(font.getlength(text)) + 2, _FINE * 16))
        ImageDraw.Draw(mask).text((1, mask.height / 2), text, 255, font, "lm")
        mask, (x, y) = mask.rotate(-turn, expand=True), self._at(x, y)
        left = x - mask.width * {"start": 0, "middle": 0.5, "end": 1}[anchor]
        self._image.paste(_INK, (round(left), round(y - mask.height / 2)), mask)


def _dashes(
    points: list[tuple[float, float]], pattern: list[float]
) -> Iterator[list[tuple[float, float]]]:
    """Cut a line into its dashes. With the colours, they tell 35 lines apart."""
    x, y = np.array(points).T
    along = np.r_[0.0, np.hypot(np.diff(x), np.diff(y)).cumsum()]
    ends = np.r_[0.0, np.tile(pattern, int(along[-1] / sum(pattern)) + 1).cumsum()]
    for start, end in zip(ends[:-1:2], ends[1::2], strict=True):
        at = np.r_[start, along[(along > start) & (along < end)], end]
        yield [(float(np.interp(each, along, x)), float(np.interp(each, along, y))) for each in at]
