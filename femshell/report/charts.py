"""Line charts: the one chart stack, for the report and for picture files."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from femshell._types import FloatArray
from femshell.report.svg import PAGE_WIDTH, Canvas
from femshell.text import Text, joined, number, shown_unit
from femshell.viz.numbers import ticks, ticks_within

# After Okabe and Ito: told apart with any colour vision. The dashes do it in grey print.
_COLOURS = ("#0067a5", "#d55e00", "#009e73", "#b5589a", "#c98f00", "#3b4654", "#56b4e9")
_DASHES = ("", "6 2.5", "2 2", "8 2 2 2", "12 3")
_MOST_POINTS = 2400
_LEFT, _RIGHT, _BOTTOM = 56, 20, 34


@dataclass(frozen=True)
class Series:
    x: ArrayLike
    y: ArrayLike
    style: int = 0
    dots: str = ""  # "dot" or "failed": points instead of a line
    solid: bool = False  # whatever its style: dashes would hide a history
    fine: bool = False  # a thin line, for one of many


class Axis(NamedTuple):
    """An axis whose values are in SI, and are drawn in `unit`."""

    name: str
    unit: str = ""

    @property
    def label(self) -> str:
        return joined(", ", [self.name, shown_unit(self.unit).name])


HEIGHT, TIME, PERIOD = Axis("z", "m"), Axis(Text("time"), "s"), Axis(Text("period"), "s")
BASE_MOMENT = Axis(Text("base moment"), "kN·m")
TOP = Axis(Text("top displacement"), "mm")


def _pen(style: int) -> tuple[str, str]:
    return _COLOURS[style % len(_COLOURS)], _DASHES[style % len(_DASHES)]


def legend(labels: Iterable[str], *, solid: bool = False) -> list[tuple[str, str, str]]:
    pens = ((label, *_pen(style)) for style, label in enumerate(labels))
    return [(label, colour, "" if solid else dashes) for label, colour, dashes in pens]


def chart(
    series: Sequence[Series],
    x_label: str | Axis,
    y_label: str | Axis,
    *,
    across: int = 2,
    height: int = 220,
    title: str = "",
    tight: str = "",
) -> Markup:
    """Return a chart, one of `across` in a row. Its axes hold zero, except the `tight` one."""
    canvas = Canvas(PAGE_WIDTH // across, height)
    draw_chart(canvas, series, x_label, y_label, title, tight)
    names = Text("{y} against {x}").format(x=_as_axis(x_label).label, y=_as_axis(y_label).label)
    return canvas.markup(joined(" ", [title, names]))


def _as_axis(label: str | Axis) -> Axis:
    return label if isinstance(label, Axis) else Axis(label)


def draw_chart(
    canvas: Canvas,
    series: Sequence[Series],
    x_label: str | Axis,
    y_label: str | Axis,
    title: str,
    tight: str,
    x_names: Sequence[str] = (),
) -> None:
    """Draw a chart on a canvas. With `x_names`, x counts through those from 0."""
    height = canvas.height
    top = 24 if title else 9
    right, bottom = canvas.width - _RIGHT, height - _BOTTOM
    x_axis, y_axis = _as_axis(x_label), _as_axis(y_label)
    x_unit, y_unit = shown_unit(x_axis.unit), shown_unit(y_axis.unit)
    data = [(x_unit.of(np.asarray(s.x, float)), y_unit.of(np.asarray(s.y, float))) for s in series]
    digits = len(number(max(np.abs(x).max(initial=0) for x, _ in data), 2))
    room = max(30, 8 * digits)  # For each label of the x axis.
    x_ticks, x_ends = _axis([x for x, _ in data], (right - _LEFT) // room, tight == "x")
    y_ticks, y_ends = _axis([y for _, y in data], (bottom - top) // 26, tight == "y")
    if x_names:
        x_ticks, x_ends = np.arange(len(x_names), dtype=float), [-0.5, len(x_names) - 0.5]

    def across_at(x: ArrayLike) -> FloatArray:
        return np.interp(np.asarray(x, float), x_ends, (_LEFT, right))

    def up_at(y: ArrayLike) -> FloatArray:
        return np.interp(np.asarray(y, float), y_ends, (bottom, top))

    for value, x in zip(x_ticks, across_at(x_ticks), strict=True):
        canvas.line(x, [top, bottom], "grid" if value else "axis")
        canvas.text(x, bottom + 10, x_names[int(value)] if x_names else number(value), style="tick")
    for value, y in zip(y_ticks, up_at(y_ticks), strict=True):
        canvas.line([_LEFT, right], y, "grid" if value else "axis")
        canvas.text(_LEFT - 4, y, number(value), "end", "tick")
    canvas.text((_LEFT + right) / 2, height - 9, x_axis.label)
    canvas.text(9, (top + bottom) / 2, y_axis.label, turn=-90)
    if title:
        canvas.text((_LEFT + right) / 2, 10, title, style="title")
    for line, (x, y) in zip(series, data, strict=True):
        colour, dashes = _pen(line.style)
        dashes *= not line.solid
        if line.dots:
            for a, b in np.unique(np.column_stack([across_at(x), up_at(y)]).round(1), axis=0):
                canvas.add("circle", cx=a, cy=b, r=2.6, fill=colour, class_=line.dots)
        else:
            kept = thinned(y)
            style = "curve" if len(kept) < 600 and not line.fine else "curve fine"
            canvas.line(
                across_at(x[kept]), up_at(y[kept]), style, stroke=colour, stroke_dasharray=dashes
            )


def _axis(parts: list[FloatArray], most: float, tight: bool) -> tuple[FloatArray, list[float]]:
    values = np.concatenate(parts)
    low, high, count = values.min(), values.max(), max(int(most), 2)
    if tight and high > low:
        return ticks_within(low, high, count), [low, high]
    marks = ticks(min(low, 0), max(high, 0), count)
    return marks, [marks[0], marks[-1]]


def thinned(values: FloatArray) -> np.ndarray:
    """Return the rows to draw of a long curve: the least and largest of each stretch."""
    if len(values) <= _MOST_POINTS:
        return np.arange(len(values))
    stretch = -(-2 * len(values) // _MOST_POINTS)
    rows = np.pad(values, (0, -len(values) % stretch), mode="edge").reshape(-1, stretch)
    starts = stretch * np.arange(len(rows))
    ends = [0, len(values) - 1]
    return np.unique([*ends, *(starts + rows.argmin(axis=1)), *(starts + rows.argmax(axis=1))])
