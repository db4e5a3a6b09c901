"""The drawings as a DXF: the views at true size in m, and A2 sheets that show them to scale."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import ezdxf
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.base import BaseLayout

from femshell.design.drawing.sheet import DASHES, HEIGHT, LAYERS, WIDTH, Sheet, on_paper
from femshell.design.drawing.view import TEXT, View
from femshell.text import Text, say, wording_in_use

_ANCHORS = {
    "start": TextEntityAlignment.MIDDLE_LEFT,
    "middle": TextEntityAlignment.MIDDLE_CENTER,
    "end": TextEntityAlignment.MIDDLE_RIGHT,
}
_IN_PAPER_UNITS = 1  # The flag of a layout that is its own PSLTSCALE.


def write_dxf(path: Path, sheets: Sequence[Sheet], first: View) -> None:
    """`first` keeps the tower's own coordinates, and the other views stand in a row beside it."""
    drawing, shifts, right = _new_drawing(), {id(first): 0j}, first.box[2] + 10 * first.mm
    views = [view for sheet in sheets for view, _ in sheet.views]
    for view in views:
        if view is not first:
            shifts[id(view)] = complex(right + 10 * view.mm - view.box[0], -view.box[1])
            right += view.box[2] - view.box[0] + 20 * view.mm
        _draw_view(drawing, drawing.modelspace(), view, shifts[id(view)])
    left, bottom, _, top = first.box
    drawing.set_modelspace_vport(1.05 * (top - bottom), (left + top / 2, (bottom + top) / 2))
    names = [str(say(Text("Sheet {index}").format(index=i + 1))) for i in range(len(sheets))]
    for name, sheet in zip(names, sheets, strict=True):
        layout = drawing.layouts.new(name)
        layout.page_setup(size=(WIDTH, HEIGHT), margins=(0, 0, 0, 0), units="mm")
        # Each line has the scale of its own view, which a viewport must not scale again.
        layout.dxf_layout.dxf.layout_flags &= ~_IN_PAPER_UNITS
        _draw_view(drawing, layout, sheet.paper, 0j)
        for view, at in sheet.views:
            (width, height), box, shift = on_paper(view), view.box, shifts[id(view)]
            layout.add_viewport(
                (at.real + width / 2, at.imag - height / 2),
                (width, height),
                ((box[0] + box[2]) / 2 + shift.real, (box[1] + box[3]) / 2 + shift.imag),
                box[3] - box[1],
                dxfattribs={"layer": "VIEWPORTS"},
            )
    drawing.layouts.set_active_layout(names[0])
    drawing.layouts.delete("Layout1")
    drawing.saveas(path)


def _new_drawing() -> Drawing:
    drawing = ezdxf.new("R2018", units=ezdxf.units.M)
    drawing.header["$LWDISPLAY"], drawing.header["$PSLTSCALE"] = 1, 0
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    for name, lengths in DASHES.items():
        pattern = [length * (-1) ** index for index, length in enumerate(lengths)]
        drawing.linetypes.add(name, [sum(lengths), *pattern])
    for name, (colour, _, weight, dashes) in LAYERS.items():
        drawing.layers.add(name, color=colour, lineweight=weight, linetype=dashes)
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


def _draw_view(drawing: Drawing, space: BaseLayout, view: View, shift: complex) -> None:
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
    for label in (label for label in view.labels if say(label.text)):
        _text(space, label.text, moved([label.at])[0], label.height * view.mm, label.anchor)
    for each in view.dimensions:
        start, end, base = moved([each.start, each.end, [each.line, each.line]])
        space.add_linear_dim(
            (base[0], start[1]) if each.is_upright else (start[0], base[1]),
            start,
            end,
            angle=90 * each.is_upright,
            text=say(each.text) if wording_in_use().units else "<>",
            dimstyle=_dimension_style(drawing, view),
            dxfattribs={"layer": "DIMENSIONS"},
        ).render()


def _text(
    space: BaseLayout, text: str, at: tuple[float, float], height: float, anchor: str = "start"
) -> None:
    text = re.sub(r"Ø(?=\d)", "Φ", say(text))  # Some viewers fill in half of an Ø.
    entity = space.add_text(_literal(text), height=height, dxfattribs={"layer": "TEXT"})
    entity.set_placement(at, align=_ANCHORS[anchor])


def _literal(text: str) -> str:
    """Return text in which a CAD program finds no control code, field or escape."""
    text = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text).replace("^", "^ ")
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text)
    return re.sub(r"%{2,}|%(?=<)", lambda found: "%%%" * len(found[0]), text)
