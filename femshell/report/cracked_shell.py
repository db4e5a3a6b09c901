"""The chapter on the cracked shell: what it carried, and how it fails."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from femshell._types import FloatArray
from femshell.report.blocks import (
    Drawings,
    Figure,
    Heading,
    Paragraph,
    Piece,
    Table,
    figure,
    figures,
    numbers,
    utilisation,
    words,
)
from femshell.report.charts import HEIGHT, Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.report.svg import PAGE_WIDTH, Canvas
from femshell.results.shell_fields import CURVES, PICTURE, has_shell, shell_field
from femshell.text import Text, number, shown_unit
from femshell.viz.numbers import ticks_within
from femshell.viz.scenes import scene_of
from femshell.viz.subject import shell_subject

_MOST_CURVES = 4
_LEFT, _TOP, _BOTTOM, _HEIGHT = 40, 22, 32, 300


def shell_in_brief(report: Context) -> Iterator[Piece]:
    if not (rows := report.document.get("design_shell")):
        return
    yield Heading(Text("The cracked shell"))
    yield Paragraph(
        Text(
            "The wall is modelled in layered shells that crack and crush, with the design "
            "strengths and with any steel as it is placed. Each load is raised until the shell "
            "fails, with the weight held and with second-order effects. The utilisation is 1 over "
            "the factor at failure."
        )
    )
    yield _table(report, rows[:_MOST_CURVES])
    if has_shell(report.results):
        yield partial(_coloured, report, "utilisation", rows[0])


def cracked_shell(report: Context) -> Iterator[Piece]:
    if not (rows := report.document.get("design_shell")):
        return
    yield Paragraph(
        Text(
            "The whole tower is pushed first, and then each stretch with openings, kinks or steps "
            "under its own worst loads."
        )
    )
    if len(rows) > _MOST_CURVES:
        yield _table(report, rows[_MOST_CURVES:])
    yield partial(_curves, rows, report.results.arrays[CURVES])
    if has_shell(report.results):
        if np.nan_to_num(shell_field(report.results, "steel stress")).any():
            yield partial(_coloured, report, "steel stress", rows[0])
        yield partial(_cracks_and_struts, report.results.arrays[PICTURE], rows[0])


def _table(report: Context, rows: list[Entry]) -> Table:
    def used(row: Entry) -> str:
        shown = utilisation(row["utilisation"])
        return Text("under {shown}").format(shown=shown) if row["upper_bound"] else shown

    def column(key: str) -> list[Any]:
        return [row[key] for row in rows]

    brittle = [factor if factor > 1 else None for factor in column("overstrength")]
    return Table(
        Text(
            "What the cracked shell carried. The allowance for the mesh is part of the "
            "utilisation. Second order is what the sway adds to the base moment."
        ),
        [
            words(Text("Combination"), map(report.combinations.in_brief, column("combination"))),
            numbers(Text("Pushed toward"), column("direction"), "°", 0),
            figures(Text("Utilisation"), map(used, rows)),
            words(Text("Limit"), column("cause_text")),
            numbers("z", column("z"), "m", 2),
            numbers(Text("Angle"), column("angle"), "°", 0),
            numbers(Text("Overstrength"), brittle, "", 2),
            numbers(Text("Mesh"), [each or None for each in column("mesh_allowance")], "%", 1),
            numbers(Text("Second order"), column("second_order"), "%", 1),
        ],
        ["flagged" if each is None else "fail" * (each > 1) for each in column("utilisation")],
    )


def _curves(rows: list[Entry], curves: list[FloatArray]) -> Drawings:
    shown = list(zip(rows, curves, strict=True))[:_MOST_CURVES]
    series = [Series(each[:, 0], each[:, 1], at) for at, (_, each) in enumerate(shown)]
    reach = max(each[:, 0].max() for _, each in shown)
    series.append(Series([0.0, reach], [1.0, 1.0], len(shown), fine=True))
    labels = [
        Text("{combination}, z = {z:.3g m}").format(combination=row["combination"], z=row["z"])
        for row, _ in shown
    ]
    return Drawings(
        Text(
            "The load against the displacement of the top of the model that was pushed: the whole "
            "tower, or one stretch of it."
        ),
        [chart(series, Axis(Text("displacement"), "mm"), Text("factor on the load"), across=1)],
        legend([*labels, Text("the design load")]),
    )


def _coloured(report: Context, name: str, worst: Entry) -> Figure:
    subject = shell_subject(report.results, name)
    z = min(max(worst["z"], 0.0), report.document["geometry"]["height"])
    scene = scene_of(report.views, [subject], z=z, azimuth=worst["angle"] - 15)
    return figure(
        Text("{title}: {note}.").format(title=subject.title, note=subject.note), scene, 560
    )


def _cracks_and_struts(picture: dict[str, Any], worst: Entry) -> Drawings:
    corners = picture["corners"]
    centres = corners.mean(axis=1)
    nearest = np.abs(centres[:, 2] - worst["z"]).argmin()
    radius = float(np.hypot(*centres[nearest, :2]))
    shown = np.abs(centres[:, 2] - worst["z"]) < 3.5 * radius
    own = {name: values[shown] for name, values in picture.items()}
    widest, strongest = own["cracks"].max(), own["strut stress"].max()
    return Drawings(
        Text(
            "The wall unrolled round the place of failure, which is ringed. The heaviest crack "
            "stands for a strain of {widest:.3g ‰}, and the heaviest strut for {strongest:.3g MPa}."
        ).format(widest=widest, strongest=strongest),
        [
            _unrolled(own, own["cracks"] / max(widest, 1e-9), worst, Text("Cracks"), "#c4281c"),
            _unrolled(
                own, own["strut stress"] / max(strongest, 1.0), worst, Text("Struts"), "#0067a5"
            ),
        ],
    )


def _unrolled(
    cells: dict[str, Any], weights: FloatArray, worst: Entry, title: str, colour: str
) -> Markup:
    """Draw a line in each cell along its struts. Cracks run the same way."""
    canvas, corners = Canvas(PAGE_WIDTH // 2, _HEIGHT), cells["corners"]
    right, bottom, middle = canvas.width - 10, _HEIGHT - _BOTTOM, 90 * round(worst["angle"] / 90)
    plan = (corners[..., :2] @ np.array([1, 1j])) * np.exp(-1j * np.radians(middle))
    centre = plan.mean(axis=1, keepdims=True)
    ends = corners[..., 2].min(), corners[..., 2].max()

    def across(degrees: Any) -> FloatArray:
        return np.interp(degrees, (-180, 180), (_LEFT, right))

    def up(z: Any) -> FloatArray:
        return np.interp(z, ends, (bottom, _TOP))

    x, y = across(np.degrees(np.angle(centre) + np.angle(plan / centre))), up(corners[..., 2])
    outlines = (
        "M" + " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(xs, ys, strict=True)) + "z"
        for xs, ys in zip(x, y, strict=True)
    )
    canvas.add("path", d="".join(outlines), fill="#eef1f4")
    along = cells["strut direction"]
    turned = (along[:, :2] @ np.array([1, 1j])) * np.exp(-1j * np.radians(middle))
    dx = (turned / centre[:, 0]).imag * (right - _LEFT) / (2 * np.pi)
    dy = -along[:, 2] * (bottom - _TOP) / (ends[1] - ends[0])
    reach = 0.45 / np.maximum(
        np.abs(dx) / np.ptp(x, axis=1).clip(0.1), np.abs(dy) / np.ptp(y, axis=1)
    )
    for cell in np.flatnonzero(weights > 0.03):
        span = np.array([-1, 1]) * reach[cell]
        line = x[cell].mean() + span * dx[cell], y[cell].mean() + span * dy[cell]
        canvas.line(*line, "", stroke=colour, stroke_width=0.3 + 2.0 * float(weights[cell]))
    at = float(across((worst["angle"] - middle + 180) % 360 - 180)), float(up(worst["z"]))
    canvas.add("circle", cx=at[0], cy=at[1], r=8.0, fill="none", stroke="#1d2733")
    for degrees in range(-180, 181, 90):
        canvas.text(
            float(across(degrees)), bottom + 10, f"{(middle + degrees) % 360}°", style="tick"
        )
    unit = shown_unit(HEIGHT.unit)
    for z in ticks_within(unit.of(ends[0]), unit.of(ends[1]), 8):
        canvas.text(_LEFT - 4, float(up(z * unit.size)), number(z), "end", "tick")
    canvas.text((_LEFT + right) / 2, _HEIGHT - 8, Text("angle from +X"))
    canvas.text(9, (_TOP + bottom) / 2, HEIGHT.label, turn=-90)
    canvas.text((_LEFT + right) / 2, 10, title, style="title")
    return canvas.markup(title)
