"""What a section is made of. Text in a block is plain: the template escapes it."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from markupsafe import Markup

from femshell.results.terms import term
from femshell.strength.bending import BEYOND
from femshell.text import (
    UNIT_SIZES,
    Text,
    fixed,
    measured,
    number,
    say,
    shown_unit,
    wording_in_use,
)
from femshell.viz.compose import Layout
from femshell.viz.scenes import Scene

_FIGURE_WIDTH = 1360  # pixels, for about 200 an inch on A4
_FIGURE_EM = 20


@dataclass
class Heading:
    text: str


@dataclass
class Paragraph:
    text: str
    small: bool = False


@dataclass
class Notes:
    """A list that must catch the eye."""

    title: str
    lines: Sequence[str]


@dataclass
class NumberedList:
    """A plain numbered list."""

    title: str
    lines: Sequence[str]


@dataclass
class Banner:
    title: str
    text: str
    tone: str  # pass, fail, open or neutral


@dataclass
class Tiles:
    tiles: list[tuple[str, str, str]]  # label, value, note


@dataclass
class Column:
    title: str
    cells: list[str]
    unit: str = ""
    numeric: bool = False
    brief: int = 17  # A cell of fewer letters stays on one line.


@dataclass
class Table:
    """A column with nothing in it is left out. `marks` are "fail", "flagged" or "" by row."""

    caption: str
    columns: list[Column]
    marks: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.columns = [column for column in self.columns if any(column.cells)]
        for column in self.columns:  # The template lays a cell out by its length.
            column.cells = [say(cell) for cell in column.cells]

    def side_by_side(self) -> Table:
        """Return a long and narrow table with its second half beside its first."""
        count = len(self.columns[0].cells)
        if count < 8 or max(sum(map(len, cells)) for _, cells in self.rows) > 48:
            return self
        half = (count + 1) // 2
        halves = (slice(half), slice(half, 2 * half))
        columns = [replace(c, cells=[*c.cells, ""][rows]) for rows in halves for c in self.columns]
        return Table(self.caption, columns)

    @property
    def rows(self) -> list[tuple[str, tuple[str, ...]]]:
        rows = list(zip(*(column.cells for column in self.columns), strict=True))
        return list(zip(self.marks or [""] * len(rows), rows, strict=True))


@dataclass
class Drawings:
    """SVG drawings in a grid, under one caption and one legend of (label, colour, dashes)."""

    caption: str
    drawings: list[Markup]
    legend: Sequence[tuple[str, str, str]] = ()


@dataclass
class Figure:
    caption: str
    source: str  # a data URI


@dataclass
class Viewer:
    data: dict[str, Any]


Block = (
    Heading | Paragraph | Notes | NumberedList | Banner | Tiles | Table | Drawings | Figure | Viewer
)
# A picture is put off, so that its failure costs no other block.
Piece = Block | Callable[[], Block]


def figure(caption: str, scene: Scene, height: int = 900) -> Figure:
    image = Layout(scene, (_FIGURE_WIDTH, height), _FIGURE_EM, titled=False).draw()
    file = io.BytesIO()
    image.save(file, "png", compress_level=2)
    return Figure(caption, "data:image/png;base64," + base64.b64encode(file.getvalue()).decode())


def words(title: str, cells: Iterable[Any]) -> Column:
    return Column(
        title,
        ["" if cell is None else cell if isinstance(cell, str) else str(cell) for cell in cells],
    )


def figures(title: str, cells: Iterable[str], unit: str = "") -> Column:
    """Return a column of numbers that are already written in `unit`. Nothing is converted."""
    return Column(title, list(cells), unit, numeric=True)


def counted(count: int, first: int = 0) -> Column:
    """Return the rows' numbers."""
    return figures(Text("No."), map(str, range(first, first + count)))


def as_given(title: str, values: Iterable[Any], unit: str = "") -> Column:
    """Return SI inputs in `unit`, each to five digits. A pair is a range."""
    cells = ("" if value is None else ends(np.ravel(value), unit) for value in values)
    return figures(title, cells, shown_unit(unit).name)


def ends(values: Iterable[float], unit: str = "m", between: str = " → ") -> str:
    """Return the values at the bottom and at the top, or just one if they read alike."""
    written = (say(measured(value, f"[{unit}]", "n5")) for value in values)
    return between.join(dict.fromkeys(written))


def wall_unit() -> str:
    """Return the unit of thicknesses, which US practice gives in inches."""
    return "mm" if wording_in_use().units else "m"


def numbers(
    title: str, values: Iterable[float | None], unit: str = "", decimals: int | None = None
) -> Column:
    """Return SI values in `unit`, or in what the wording has in its place.

    By default the largest has four digits.
    """
    own = shown_unit(unit)
    shown = [None if value is None else own.of(value) for value in values]
    if decimals is None:
        largest = max((abs(value) for value in shown if value is not None), default=0.0)
        decimals = 0 if largest < 5e-5 else min(max(3 - math.floor(math.log10(largest)), 0), 4)
    else:
        decimals = max(decimals + math.ceil(math.log10(own.size / UNIT_SIZES.get(unit, 1.0))), 0)
    return figures(title, ("" if v is None else fixed(v, decimals) for v in shown), own.name)


def unless_zero(column: Column) -> Column:
    """Empty a column of zeros, so that its table leaves it out."""
    is_zero = not any(cell.strip("0.") for cell in column.cells)
    return figures("", [""] * len(column.cells)) if is_zero else column


def utilisation(value: float | None) -> str:
    """Return a utilisation such that a failure never reads 1.00."""
    if value is None:
        return ""
    if value >= BEYOND:
        return Text("no resistance")
    return fixed(max(value, 1.001), 3) if 1 < value < 1.01 else fixed(value, 2)


def plain(value: Any) -> str:
    """Return a flag, a pure number or a key as text."""
    if isinstance(value, bool):
        return Text("yes") if value else Text("no")
    if isinstance(value, int | float):
        return number(value, 5)
    return "" if value is None else term(value)


def given_column(title: str, rows: Iterable[dict[str, Any]], key: str, unit: str = "") -> Column:
    return as_given(title, (row.get(key) for row in rows), unit)
