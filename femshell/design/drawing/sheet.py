"""A sheet of the drawing set, in mm on paper. The DXF and the PDF both draw from it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from femshell._version import __version__
from femshell.design.drawing.view import TEXT, View, text_width
from femshell.text import Text, wrapped_lines

WIDTH, HEIGHT, MARGIN = 594.0, 420.0, 10.0  # A2
PANEL, TITLE_BLOCK = 150.0, 44.0  # The title block's width and height.
SMALL, ROW, GAP = 2.0, 4.0, 4.0
RIGHT, TOP = WIDTH - MARGIN, HEIGHT - MARGIN
# Colour in a CAD program and on paper, line weight in 0.01 mm, and line type.
LAYERS = {
    "CONCRETE": (7, "#000000", 35, "CONTINUOUS"),
    "HATCH": (254, "#e4e7eb", 9, "CONTINUOUS"),
    "HIDDEN": (8, "#555555", 18, "DASHED"),
    "AXIS": (8, "#777777", 13, "CENTER"),
    "BARS": (1, "#c01010", 35, "CONTINUOUS"),
    "HOOPS": (5, "#1040b0", 25, "CONTINUOUS"),
    "ADDED_BARS": (6, "#a020a0", 35, "CONTINUOUS"),
    "NOTES": (7, "#000000", 13, "CONTINUOUS"),
    "DIMENSIONS": (7, "#000000", 13, "CONTINUOUS"),
    "TEXT": (7, "#000000", 18, "CONTINUOUS"),
    "SHEET": (7, "#000000", 25, "CONTINUOUS"),
    "VIEWPORTS": (8, "#777777", 9, "CONTINUOUS"),
}
DASHES = {"DASHED": (2.0, 1.0), "CENTER": (8.0, 1.0, 1.0, 1.0)}  # mm of line and of gap.


@dataclass
class Sheet:
    title: str
    # Its frame, tables and notes. At this scale a view's units are millimetres on paper.
    paper: View = field(default_factory=lambda: View("", 1000))
    views: list[tuple[View, complex]] = field(default_factory=list)  # Each with its top left.
    # Left, bottom, right and top of what is taken.
    taken: list[tuple[float, float, float, float]] = field(
        default_factory=lambda: [(RIGHT - PANEL, MARGIN, RIGHT, MARGIN + TITLE_BLOCK)]
    )

    def room_for(self, width: float, height: float) -> complex | None:
        """Take the leftmost place of that size, as high as can be, and return its top left."""
        lefts = sorted({MARGIN + GAP, *(box[2] + GAP for box in self.taken)})
        tops = sorted({TOP - GAP, *(box[1] - GAP for box in self.taken)}, reverse=True)
        for top, left in ((top, left) for top in tops for left in lefts):
            right, bottom = left + width, top - height
            is_free = not any(
                left < box[2] and right > box[0] and bottom < box[3] and top > box[1]
                for box in self.taken
            )
            if is_free and right <= RIGHT and bottom >= MARGIN:
                self.taken.append((left, bottom, right, top))
                return complex(left, top)
        return None

    def add(self, view: View) -> bool:
        """Place a view, and tell whether there was room. An empty sheet takes any."""
        if (at := self.room_for(*on_paper(view))) is None and len(self.taken) == 1:
            at = complex(MARGIN, TOP)
            self.taken.append((MARGIN, TOP - on_paper(view)[1], MARGIN + on_paper(view)[0], TOP))
        if at is not None:
            self.views.append((view, at))
        return at is not None

    def table(self, at: complex, title: str, rows: Sequence[Sequence[str]]) -> None:
        """Write rows under a title, with the columns' names first."""
        self.paper.label(title, at - 3j, height=3.0)
        widths = column_widths(rows)
        for index, row in enumerate(rows):
            start = at - 1j * (9 + (ROW + 1) * index)
            for column, cell in enumerate(row):
                self.paper.label(cell, start + sum(widths[:column]), height=SMALL)
            under = start - 0.5j * (ROW + 1)
            self.paper.line("CONCRETE" if index == 0 else "NOTES", [under, under + sum(widths)])

    def notes(self, at: complex, title: str, lines: Sequence[tuple[str, str]]) -> None:
        self.paper.label(title, at - 3j, height=3.0)
        for row, (number, line) in enumerate(lines):
            for text, indent in ((number, 0), (line, 8)):
                self.paper.label(text, at + indent - 1j * (9 + ROW * row))

    def frame(self, name: str, number: int, count: int, stamp: str) -> None:
        paper, corner = self.paper, complex(RIGHT - PANEL, MARGIN)
        paper.box_between("CONCRETE", complex(MARGIN, MARGIN), complex(RIGHT, TOP))
        paper.box_between("CONCRETE", corner, corner + complex(PANEL, TITLE_BLOCK))
        for height in (9.0, 20.0):
            paper.line("NOTES", [corner + 1j * height, corner + PANEL + 1j * height])
        paper.line("NOTES", [corner + PANEL / 2, corner + PANEL / 2 + 20j])
        name = name if len(name) <= 90 else f"{name[:89]}…"
        height = min(4.0, (PANEL - 6) / text_width(name or " ", 1.1))
        paper.label(name or Text("Tower"), corner + 3 + 38.5j, height=height)
        paper.label(self.title, corner + 3 + 31j, height=3.5)
        paper.label(stamp, corner + 3 + 24j, height=3.0)
        paper.label(Text("Prepared by, date"), corner + 3 + 17.5j, height=SMALL)
        paper.label(Text("Checked by, date"), corner + PANEL / 2 + 3 + 17.5j, height=SMALL)
        paper.label(f"femshell {__version__}", corner + 3 + 4.5j, height=TEXT)
        text = Text("Sheet {number} of {count}; scales hold on A2").format(
            number=number, count=count
        )
        paper.label(text, corner + PANEL / 2 + 3 + 4.5j, height=TEXT)


def on_paper(view: View) -> tuple[float, float]:
    left, bottom, right, top = view.box
    return (right - left) / view.mm, (top - bottom) / view.mm


def column_widths(rows: Sequence[Sequence[str]]) -> list[float]:
    return [max(text_width(c, 1.1 * SMALL) for c in cells) + 4 for cells in zip(*rows, strict=True)]


def table_size(rows: Sequence[Sequence[str]]) -> tuple[float, float]:
    return sum(column_widths(rows)), 9 + (ROW + 1) * len(rows)


def numbered(notes: Iterable[str]) -> list[tuple[str, str]]:
    """Return the lines of some notes, each with the number that stands before it."""
    letters = int((PANEL - 12) / text_width("n", TEXT))
    return [
        (f"{number}." * (row == 0), line)
        for number, note in enumerate(notes, start=1)
        for row, line in enumerate(wrapped_lines(note, letters))
    ]
