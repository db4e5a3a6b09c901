"""The forces in a model's frames, as tables and diagrams."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from femshell._types import FloatArray
from femshell.report.blocks import Drawings, Paragraph, Piece, Table, figures, numbers, words
from femshell.report.context import Context
from femshell.report.svg import PAGE_WIDTH, Canvas
from femshell.text import Text, number, shown_unit

_MOST_DRAWN_CASES, _MOST_DRAWN_FRAMES = 4, 1500
_FORCES = {"P": "kN", "V2": "kN", "V3": "kN", "T": "kN·m", "M2": "kN·m", "M3": "kN·m"}
# The local axis along which each force is drawn. Moments lie on the side that is in tension.
_SIDES = {"P": (1, 1), "V2": (1, 1), "V3": (2, 1), "T": (1, 1), "M2": (2, -1), "M3": (1, -1)}
_COLOURS = ("#d55e00", "#0067a5")  # Negative and positive.


def frame_forces(report: Context) -> Iterator[Piece]:
    table: Any = report.results.tables.get("frame_diagrams")
    if table is None:
        return
    ends, names = report.results.arrays["frame_ends"], np.array(table["case"])
    values = np.column_stack([table[key] for key in _FORCES])
    largest = {
        name: np.abs(values[names == name]).max(axis=0) for name in dict.fromkeys(table["case"])
    }
    rows, units = np.abs(values).argmax(axis=0), map(shown_unit, _FORCES.values())
    yield Paragraph(
        Text(
            "The forces are in each frame's local axes, with SAP2000's signs, at nine stations "
            "of each element and on both sides of each point load; frame_diagrams.csv has them "
            "all. P-delta within an element (P-δ) is not included."
        )
    )
    yield Table(
        Text("The largest of each force, over all frames and cases."),
        [
            words(
                Text("Force"),
                (
                    Text("{name}, {unit}").format(name=key, unit=shown_unit(unit).name)
                    for key, unit in _FORCES.items()
                ),
            ),
            figures(
                Text("Value"),
                (number(unit.of(values[rows[i], i]), 5) for i, unit in enumerate(units)),
            ),
            words(Text("Case"), (table["case"][row] for row in rows)),
            words(Text("Frame"), (table["frame"][row] for row in rows)),
            numbers(Text("Station"), (table["station"][row] for row in rows), "m", 2),
        ],
    )
    yield Table(
        Text("The largest magnitude of each force, by case."),
        [
            words(Text("Case"), largest),
            *(
                numbers(key, (each[index] for each in largest.values()), unit)
                for index, (key, unit) in enumerate(_FORCES.items())
            ),
        ],
    )
    if len(ends) > _MOST_DRAWN_FRAMES:
        yield Paragraph(
            Text("Diagrams are drawn for up to {most_drawn_frames} frame elements.").format(
                most_drawn_frames=_MOST_DRAWN_FRAMES
            )
        )
        return
    by_moment = sorted(largest, key=lambda name: -largest[name][4:].max())
    governing = [table["case"][row] for row in rows[[5, 4, 0]]]
    for name in list(dict.fromkeys([by_moment[0], *governing, *by_moment]))[:_MOST_DRAWN_CASES]:
        if largest[name].max() > 1e-3:
            yield partial(_diagrams, report, name, values[names == name])


def _diagrams(report: Context, name: str, values: FloatArray) -> Drawings:
    ends, axes, shares = (report.results.arrays[f"frame_{k}"] for k in ("ends", "axes", "stations"))
    rows = np.cumsum(np.diff(shares, prepend=-1.0) > 0).reshape(shares.shape) - 1
    forces = values.reshape(-1, rows.max() + 1, 6)[:, rows]
    sizes = np.abs(values).max(axis=0)
    reach = np.repeat([1.0, np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).max()], 3)
    shown = np.flatnonzero(sizes / reach > 1e-5 * (sizes / reach).max())
    keys = [list(_FORCES)[index] for index in shown]
    across = 2 if len(keys) in (1, 2, 4) else 3
    drawings = [
        _diagram(ends, axes, shares[..., None], forces[..., index], key, across)
        for index, key in zip(shown, keys, strict=True)
    ]
    kind = {"peak": Text(" Peaks of either sign."), "range": Text(" Its minimum and maximum.")}
    caption = Text("Frame forces under {name}.{get}").format(
        name=name, get=kind.get(report.cases[name].get("kind", ""), "")
    )
    legend = [(Text("positive"), _COLOURS[1], ""), (Text("negative"), _COLOURS[0], "")]
    return Drawings(
        Text("{caption} Moments are drawn on the side in tension.").format(caption=caption),
        drawings,
        legend,
    )


def _view(points: FloatArray) -> FloatArray:
    """Return the page's rightward and upward directions: square on to a plane model."""
    sizes = np.ptp(points, axis=0)
    flat = sizes <= 1e-6 * sizes.max()
    for normal, plane in ((1, [0, 2]), (0, [1, 2]), (2, [0, 1])):
        if flat[normal]:
            return np.eye(3)[plane]
    return np.array([[0.82, -0.57, 0.0], [0.24, 0.35, 0.91]])


def _diagram(
    ends: FloatArray,
    axes: FloatArray,
    shares: FloatArray,
    forces: FloatArray,
    key: str,
    across: int,
) -> Markup:
    view, (axis, sign) = _view(ends.reshape(-1, 3)), _SIDES[key]
    line = (ends[:, :1] * (1 - shares) + ends[:, 1:] * shares) @ view.T
    side, along = axes[:, axis] @ view.T, axes[:, 0] @ view.T
    hidden = np.linalg.norm(side, axis=1) < 0.2  # It points at the reader.
    side[hidden] = along[hidden] @ [[0.0, 1.0], [-1.0, 0.0]]
    size = np.ptp(line.reshape(-1, 2), axis=0).max()
    reach = size * (0.2 if len(ends) < 30 or np.ptp(line[..., 0]) < 0.01 * size else 0.07)
    tips = line + (sign * reach * forces / np.abs(forces).max())[..., None] * side[:, None]
    drawn = np.vstack([line.reshape(-1, 2), tips.reshape(-1, 2)])
    width, spans = PAGE_WIDTH // across, np.ptp(drawn, axis=0) + 1e-9 * size
    scale = min((width - 20) / spans[0], 230 / spans[1])
    canvas = Canvas(width, spans[1] * scale + 44)
    centre = (drawn.min(axis=0) + drawn.max(axis=0)) / 2
    line, tips = (
        (p - centre) * [scale, -scale] + [width / 2, canvas.height / 2 + 12] for p in (line, tips)
    )
    for positive, colour in enumerate(_COLOURS):
        part = ((forces > 0) == positive)[..., None]
        outlines = np.concatenate([np.where(part, tips, line), line[:, ::-1] + 0 * tips], axis=2)
        seen = np.abs(np.where(part, tips - line, 0)).max(axis=(2, 3)) > 0.3
        path = "".join(
            "M" + "L".join(f"{x:.1f},{y:.1f}" for x, y in o) + "Z" for o in outlines[seen]
        )
        canvas.add("path", d=path, fill=colour, fill_opacity="0.45")
    path = "".join("M{:.1f},{:.1f}L{:.1f},{:.1f}".format(*each[[0, -1]].ravel()) for each in line)
    canvas.add("path", d=path, stroke="#3b4654", stroke_width="0.8", fill="none")
    unit = shown_unit(_FORCES[key])
    low, high = (number(unit.of(round(end, 2))) for end in (forces.min(), forces.max()))
    canvas.text(
        width / 2,
        10,
        Text("{name}: {low} to {high} {forces}").format(
            name=key, low=low, high=high, forces=unit.name
        ),
        style="title",
    )
    return canvas.markup(Text("Diagram of {name}").format(name=key))
