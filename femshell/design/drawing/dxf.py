"""The drawing as a DXF: the views at true size in m, and A2 sheets that show them to scale."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import ezdxf
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.base import BaseLayout

from femshell._version import __version__
from femshell.design.drawing.view import TEXT, View
from femshell.text import Text

_WIDTH, _HEIGHT, _MARGIN = 594.0, 420.0, 10.0  # mm
_PANEL = 150.0  # The width of the schedule, the notes and the title block.
_TITLE_BLOCK, _ROW, _SMALL = 40.0, 4.0, 2.0
_GAP = 4.0

# Colour, line weight in 0.01 mm, and line type.
_LAYERS = {
    "CONCRETE": (7, 35, "CONTINUOUS"),
    "HATCH": (254, 9, "CONTINUOUS"),
    "HIDDEN": (8, 18, "DASHED"),
    "AXIS": (8, 13, "CENTER"),
    "BARS": (1, 35, "CONTINUOUS"),
    "HOOPS": (5, 25, "CONTINUOUS"),
    "ADDED_BARS": (6, 35, "CONTINUOUS"),
    "NOTES": (7, 13, "CONTINUOUS"),
    "DIMENSIONS": (7, 13, "CONTINUOUS"),
    "TEXT": (7, 18, "CONTINUOUS"),
    "SHEET": (7, 25, "CONTINUOUS"),
    "VIEWPORTS": (8, 9, "CONTINUOUS"),
}
_ANCHORS = {
    "start": TextEntityAlignment.MIDDLE_LEFT,
    "middle": TextEntityAlignment.MIDDLE_CENTER,
    "end": TextEntityAlignment.MIDDLE_RIGHT,
}
# Title, key, format, and the left or right edge in mm from the panel's.
_COLUMNS = (
    ("Mark", "mark", "{}", 9, "end"),
    ("Part", "part", "{}", 12, "start"),
    ("Place", "place", "{}", 27, "start"),
    ("Shape", "shape", "{}", 49, "start"),
    ("Bar", "bar", "{}", 88, "end"),
    ("Number", "count", "{}", 104, "end"),
    (Text("Length, m"), "length_m", "{:.2f}", 125, "end"),
    (Text("Weight, kg"), "weight_kg", "{:.1f}", 148, "end"),
)


class _Place(NamedTuple):
    sheet: int
    left: float
    top: float


def write_dxf(
    path: Path, name: str, views: list[View], schedule: list[dict[str, Any]], notes: list[str]
) -> None:
    drawing = _new_drawing()
    shifts, right = [], None
    for view in views:
        # The elevation keeps the tower's own coordinates, and the others stand in a row beside it.
        shift = 0j if right is None else complex(right + 10 * view.mm - view.box[0], -view.box[1])
        _draw_view(drawing, view, shift)
        shifts.append(shift)
        right = view.box[2] + shift.real + 10 * view.mm
    left, bottom, _, top = views[0].box
    drawing.set_modelspace_vport(1.05 * (top - bottom), (left + top / 2, (bottom + top) / 2))

    lines = _numbered(notes)
    places, pages = list(_arranged(views)), _paged(schedule, len(lines))
    count = max(places[-1].sheet + 1, len(pages))
    for index in range(count):
        sheet = drawing.layouts.new(Text("Sheet {index}").format(index=index + 1))
        sheet.page_setup(size=(_WIDTH, _HEIGHT), margins=(0, 0, 0, 0), units="mm")
        _frame(sheet, name, Text("Sheet {index} of {count}").format(index=index + 1, count=count))
        for view, shift, place in zip(views, shifts, places, strict=True):
            if place.sheet == index:
                (width, height), box = _on_paper(view), view.box
                sheet.add_viewport(
                    (place.left + width / 2, place.top - height / 2),
                    (width, height),
                    ((box[0] + box[2]) / 2 + shift.real, (box[1] + box[3]) / 2 + shift.imag),
                    box[3] - box[1],
                    dxfattribs={"layer": "VIEWPORTS"},
                )
        if index < len(pages):
            total = sum(row["weight_kg"] for row in schedule) if index == len(pages) - 1 else None
            _schedule(sheet, pages[index], total)
        if index == 0:
            _notes(sheet, lines)
    drawing.layouts.set_active_layout(Text("Sheet 1"))
    drawing.layouts.delete("Layout1")
    drawing.saveas(path)


def _new_drawing() -> Drawing:
    drawing = ezdxf.new("R2018", units=ezdxf.units.M)
    drawing.header["$LWDISPLAY"], drawing.header["$PSLTSCALE"] = 1, 0
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    drawing.linetypes.add("DASHED", [3.0, 2.0, -1.0])
    drawing.linetypes.add("CENTER", [11.0, 8.0, -1.0, 1.0, -1.0])
    for name, (colour, weight, pattern) in _LAYERS.items():
        drawing.layers.add(name, color=colour, lineweight=weight, linetype=pattern)
    drawing.layers.get("HATCH").rgb = 228, 231, 235
    drawing.layers.get("VIEWPORTS").dxf.plot = 0
    return drawing


def _dimension_style(drawing: Drawing, view: View) -> str:
    name = f"SCALE_{view.scale}"
    if name not in drawing.dimstyles:
        sizes = {"dimtxt": TEXT, "dimtsz": 1.0, "dimexe": 1.2, "dimexo": 1.0, "dimgap": 0.8}
        sizes |= {"dimscale": view.mm, "dimlfac": 1000.0, "dimrnd": 1.0}
        drawing.dimstyles.new(name, dxfattribs=sizes | {"dimdec": 0, "dimtad": 1, "dimzin": 8})
    return name


def _draw_view(drawing: Drawing, view: View, shift: complex) -> None:
    space = drawing.modelspace()

    def moved(points: Sequence[Sequence[float]]) -> list[tuple[float, float]]:
        return [(x + shift.real, y + shift.imag) for x, y in points]

    for line in (line for line in view.lines if line.is_cut):
        hatch = space.add_hatch(color=256, dxfattribs={"layer": "HATCH"})
        for boundary in filter(None, (line.points, line.hole)):
            hatch.paths.add_polyline_path(moved(boundary[:-1]), flags=int(boundary is line.points))
    for line in view.lines:
        for points in filter(None, (line.points, line.hole)):
            closed = len(points) > 3 and points[0] == points[-1]
            looks = {"layer": line.layer, "ltscale": view.mm}
            outline = moved(points[:-1] if closed else points)
            space.add_lwpolyline(outline, "xy", close=closed, dxfattribs=looks)
    for dots in view.dots:
        for point in moved(dots.points):
            # The heavy pen makes a dot of a bar that is too small to see at this scale.
            looks = {"layer": dots.layer, "lineweight": 70 if dots.diameter < view.mm else 50}
            space.add_circle(point, dots.diameter / 2, dxfattribs=looks)
    for label in view.labels:
        _text(space, label.text, moved([label.at])[0], label.height * view.mm, label.anchor)
    for each in view.dimensions:
        start, end, base = moved([each.start, each.end, [each.line, each.line]])
        space.add_linear_dim(
            (base[0], start[1]) if each.is_upright else (start[0], base[1]),
            start,
            end,
            angle=90 * each.is_upright,
            dimstyle=_dimension_style(drawing, view),
            dxfattribs={"layer": "DIMENSIONS"},
        ).render()


def _text(
    space: BaseLayout, text: str, at: tuple[float, float], height: float, anchor: str = "start"
) -> None:
    text = re.sub(r"Ø(?=\d)", "Φ", text)  # Some viewers fill in half of an Ø.
    entity = space.add_text(_literal(text), height=height, dxfattribs={"layer": "TEXT"})
    entity.set_placement(at, align=_ANCHORS[anchor])


def _literal(text: str) -> str:
    """Return text in which a CAD program finds no control code, field or escape."""
    text = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text).replace("^", "^ ")
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text)
    return re.sub(r"%{2,}|%(?=<)", lambda found: "%%%" * len(found[0]), text)


def _on_paper(view: View) -> tuple[float, float]:
    left, bottom, right, top = view.box
    return (right - left) / view.mm, (top - bottom) / view.mm


def _arranged(views: list[View]) -> Iterator[_Place]:
    """Yield the elevation's place at the left of the first sheet, and the others' in rows."""
    start, end = _MARGIN + _GAP, _WIDTH - _MARGIN - _PANEL
    ceiling, (width, height) = _HEIGHT - _MARGIN - _GAP, _on_paper(views[0])
    yield _Place(0, start, min((_HEIGHT + height) / 2, _HEIGHT - _MARGIN))
    sheet, edge = 0, start + width + _GAP
    left, top, tallest = edge, ceiling, 0.0
    for width, height in map(_on_paper, views[1:]):
        if left + width > end:
            left, top, tallest = edge, top - tallest - _GAP, 0.0
        if top - height < _MARGIN or left + width > end:
            sheet, edge, left, top, tallest = sheet + 1, start, start, ceiling, 0.0
        yield _Place(sheet, left, top)
        left, tallest = left + width + _GAP, max(tallest, height)


def _numbered(notes: list[str]) -> list[tuple[str, str]]:
    return [
        (f"{number}." * (row == 0), line)
        for number, note in enumerate(notes, start=1)
        for row, line in enumerate(textwrap.wrap(note, 98))
    ]


def _paged(schedule: list[dict[str, Any]], note_lines: int) -> list[list[dict[str, Any]]]:
    rows = int((_HEIGHT - 2 * _MARGIN - _TITLE_BLOCK) / _ROW) - 5
    first = max(rows - note_lines - 3, 0)
    return [schedule[:first], *(schedule[i : i + rows] for i in range(first, len(schedule), rows))]


def _rule(sheet: BaseLayout, *points: tuple[float, float], layer: str = "SHEET") -> None:
    sheet.add_lwpolyline(points, "xy", close=len(points) > 2, dxfattribs={"layer": layer})


def _frame(sheet: BaseLayout, name: str, number: str) -> None:
    right, top = _WIDTH - _MARGIN, _HEIGHT - _MARGIN
    left, floor = right - _PANEL, _MARGIN
    _rule(sheet, (_MARGIN, floor), (right, floor), (right, top), (_MARGIN, top))
    _rule(sheet, (left, floor), (left, top))
    for height in (10, 20, _TITLE_BLOCK):
        _rule(sheet, (left, floor + height), (right, floor + height))
    _rule(sheet, (left + _PANEL / 2, floor), (left + _PANEL / 2, floor + 20))
    title = name if len(name) <= 90 else f"{name[:89]}…"
    _text(sheet, title or "Tower", (left + 3, floor + 34), min(4.5, 180 / max(len(title), 1)))
    _text(sheet, "REINFORCEMENT", (left + 3, floor + 25), 3.5)
    _text(sheet, Text("Prepared by, date"), (left + 3, floor + 17.5), _SMALL)
    _text(sheet, Text("Checked by, date"), (left + _PANEL / 2 + 3, floor + 17.5), _SMALL)
    _text(sheet, f"femshell {__version__}", (left + 3, floor + 5), TEXT)
    _text(
        sheet,
        Text("{number}; scales hold on A2").format(number=number),
        (left + _PANEL / 2 + 3, floor + 5),
        TEXT,
    )


def _schedule(sheet: BaseLayout, rows: list[dict[str, Any]], total: float | None) -> None:
    left, y = _WIDTH - _MARGIN - _PANEL, _HEIGHT - _MARGIN - 5
    _text(sheet, "BAR SCHEDULE", (left + 3, y), 3.0)
    lines = [[title for title, *_ in _COLUMNS]]
    lines += [[form.format(row[key]) for _, key, form, *_ in _COLUMNS] for row in rows]
    if total is not None:
        lines.append(["", "Total", *[""] * (len(_COLUMNS) - 3), f"{total:.1f}"])
    y -= _ROW / 2
    for cells in lines:
        y -= _ROW
        for cell, (*_, edge, anchor) in zip(cells, _COLUMNS, strict=True):
            if cell:
                _text(sheet, cell, (left + edge, y), _SMALL, anchor)
        _rule(sheet, (left, y - _ROW / 2), (left + _PANEL, y - _ROW / 2), layer="NOTES")


def _notes(sheet: BaseLayout, lines: list[tuple[str, str]]) -> None:
    left, y = _WIDTH - _MARGIN - _PANEL + 3, _MARGIN + _TITLE_BLOCK + _ROW * (len(lines) + 1.5)
    _text(sheet, "NOTES", (left, y), 3.0)
    for row, (number, line) in enumerate(lines, start=1):
        if number:
            _text(sheet, number, (left, y - _ROW * (row + 0.3)), _SMALL)
        _text(sheet, line, (left + 6, y - _ROW * (row + 0.3)), _SMALL)
