"""A view of a drawing, in m at true size. The DXF and the report both draw from it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text, say, stored, wrapped_lines

TEXT = 2.5  # mm on paper
_SHORTEST_CAPTION = 48  # Letters in a line.
_SCALES = (5, 10, 20, 25, 40, 50, 75, 100, 125, 150, 200, 250, 300, 400, 500, 750, 1000, 2000, 5000)

Layer = Literal["CONCRETE", "HIDDEN", "AXIS", "BARS", "HOOPS", "ADDED_BARS", "NOTES"]
Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class Line:
    layer: Layer
    points: list[list[float]]
    is_cut: bool = False  # It closes round concrete that the view cuts,
    hole: list[list[float]] = field(default_factory=list)  # less this.


@dataclass(frozen=True)
class Dots:
    layer: Layer
    points: list[list[float]]
    diameter: float


@dataclass(frozen=True)
class Label:
    text: str
    at: list[float]
    anchor: Anchor
    height: float  # mm on paper
    turn: int = 0  # Degrees.


@dataclass(frozen=True)
class Dimension:
    """The distance between two points along X or Y, with its line at the other coordinate."""

    start: list[float]
    end: list[float]
    line: float
    is_upright: bool

    @property
    def text(self) -> str:
        along = int(self.is_upright)
        return Text("{length:.0f [mm]}").format(length=abs(self.end[along] - self.start[along]))

    def drawn(self, mm: float) -> tuple[list[Line], Label]:
        """Return its lines and its figure, where 1 mm on paper has that true length."""
        ends = np.array([complex(*self.start), complex(*self.end)])
        feet = self.line + 1j * ends.imag if self.is_upright else ends.real + 1j * self.line
        strokes = [feet, *(foot + 0.7 * mm * np.array([-1 - 1j, 1 + 1j]) for foot in feet)]
        for end, foot in zip(ends, feet, strict=True):
            if (gap := abs(foot - end)) > mm:
                strokes.append(np.array([end, foot]) + mm * (foot - end) / gap)
        at = _pairs(feet.mean() + 2.2 * mm * (-1 if self.is_upright else 1j))[0]
        label = Label(self.text, at, "middle", TEXT, 90 * self.is_upright)
        return [Line("NOTES", _pairs(stroke)) for stroke in strokes], label


@dataclass
class View:
    """Points are given as complex numbers x + iy."""

    title: str
    scale: int
    lines: list[Line] = field(default_factory=list)
    dots: list[Dots] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    box: list[float] = field(default_factory=list)  # Left, bottom, right and top.

    @classmethod
    def fitting(cls, title: str, size: float, paper: float) -> View:
        """Return a view at the largest usual scale that keeps a size within so many mm."""
        return cls(title, next((s for s in _SCALES if 1e3 * size / s <= paper), _SCALES[-1]))

    @property
    def mm(self) -> float:
        """The true length of 1 mm on paper."""
        return self.scale / 1e3

    def line(self, layer: Layer, points: ArrayLike, *, is_cut: bool = False) -> None:
        self.lines.append(Line(layer, _pairs(points), is_cut))

    def ring(self, outer: ArrayLike, inner: ArrayLike) -> None:
        self.lines.append(Line("CONCRETE", _pairs(outer), True, _pairs(inner)))

    def box_between(self, layer: Layer, a: complex, b: complex, *, is_cut: bool = False) -> None:
        corners = [a, complex(b.real, a.imag), b, complex(a.real, b.imag), a]
        self.line(layer, corners, is_cut=is_cut)

    def bars(self, layer: Layer, points: ArrayLike, diameter: float) -> None:
        if np.size(points):
            self.dots.append(Dots(layer, _pairs(points), diameter))

    def label(self, text: str, at: complex, anchor: Anchor = "start", height: float = TEXT) -> None:
        self.labels.append(Label(text, _pairs(at)[0], anchor, height))

    def leader(self, text: str, target: complex, at: complex) -> None:
        """Write a text at a place, with a line from there to what it names."""
        side = 1 if at.real >= target.real else -1
        self.line("NOTES", [target, at - 3 * side * self.mm, at - side * self.mm])
        self.label(text, at, "start" if side > 0 else "end")

    def dimension(self, start: complex, end: complex, line: float, *, upright: bool) -> None:
        first, second = _pairs([start, end])
        self.dimensions.append(Dimension(first, second, float(line), upright))

    def plain(self) -> tuple[list[Line], list[Label]]:
        """Return its lines and labels with those of its dimensions."""
        drawn = [each.drawn(self.mm) for each in self.dimensions]
        lines = [line for own, _ in drawn for line in own]
        return [*self.lines, *lines], [*self.labels, *(label for _, label in drawn)]

    def stored(self) -> dict[str, Any]:
        """Return it in JSON's types, with its dimensions as lines and labels."""
        lines, labels = self.plain()
        return {
            "title": stored(self.title),
            "scale": self.scale,
            "box": self.box,
            "lines": [vars(line) for line in lines],
            "dots": [vars(dots) for dots in self.dots],
            "labels": [vars(label) | {"text": stored(label.text)} for label in labels],
        }

    def finished(self, *captions: str) -> View:
        """Write the title and the captions under the view, and measure it."""
        left, bottom, right, _ = self._extent()
        at = complex((left + right) / 2, bottom - 6 * self.mm)
        self.label(
            Text("{title}  (1:{scale})").format(title=self.title, scale=self.scale),
            at,
            "middle",
            3.0,
        )
        width = max(int((right - left) / text_width("n", TEXT * self.mm)), _SHORTEST_CAPTION)
        for row, caption in enumerate(
            line for each in captions for line in wrapped_lines(each, width)
        ):
            self.label(caption, at - 1j * (5.5 + 4.2 * row) * self.mm, "middle")
        self.box = (self._extent() + 3 * self.mm * np.array([-1, -1, 1, 1])).round(4).tolist()
        return self

    def _extent(self) -> np.ndarray:
        points = [point for line in self.lines for point in line.points]
        points += [point for dots in self.dots for point in dots.points]
        for label in self.labels:
            (x, y), height = label.at, label.height * self.mm
            width = text_width(label.text, height)
            left = x - width * {"start": 0.0, "middle": 0.5, "end": 1.0}[label.anchor]
            points += [[left, y - height], [left + width, y + height]]
        for each in self.dimensions:
            for across in (each.line - 5 * self.mm, each.line + 5 * self.mm):
                points.append([across, each.end[1]] if each.is_upright else [each.end[0], across])
        return np.concatenate([np.min(points, axis=0), np.max(points, axis=0)])


def text_width(text: str, height: float) -> float:
    """Return a generous width for a line of text with capitals of that height."""
    return 0.76 * height * len(say(text))


def level(z: float) -> str:
    if abs(z) < 0.0005:
        return Text("±{z:.2f [m]}").format(z=0.0)
    is_round = abs(z - round(z, 2)) < 0.0005
    return (Text("{z:+.2f [m]}") if is_round else Text("{z:+.3f [m]}")).format(z=z)


def spread(wanted: ArrayLike, gap: float) -> np.ndarray:
    """Return rising places that are a gap apart, and as near as can be to the wanted ones."""
    from scipy.optimize import isotonic_regression

    steps = gap * np.arange(np.size(wanted))
    return np.asarray(isotonic_regression(np.asarray(wanted) - steps).x + steps)


def _pairs(points: ArrayLike) -> list[list[float]]:
    at = np.asarray(points, dtype=complex).ravel()
    return (np.column_stack([at.real, at.imag]).round(4) + 0.0).tolist()
