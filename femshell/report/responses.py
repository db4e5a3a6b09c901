"""Modes, forces and displacements, and the codes side by side."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from femshell.report.blocks import (
    Column,
    Drawings,
    Figure,
    Heading,
    Paragraph,
    Piece,
    Table,
    figure,
    figures,
    numbers,
    unless_zero,
    words,
)
from femshell.report.charts import HEIGHT, Axis, Series, chart, legend
from femshell.report.context import FAMILIES, Context
from femshell.report.coverage import added_cases
from femshell.results.terms import term
from femshell.results.verdict import code_title
from femshell.text import Text, joined, number
from femshell.viz.scenes import modes_scene, scene_of
from femshell.viz.subject import field_subject

_MOST_MODES = 12  # and later ones that hold much mass
_MOST_CURVES = 5
_NEGLIGIBLE = 1e-4  # A shear over the weight.


def modes(report: Context) -> Iterator[Piece]:
    if found := report.document.get("modes"):
        ratios = np.array([[mode["mass_ratio"][axis] for axis in "xyz"] for mode in found])
        rows = [i for i in range(len(found)) if i < _MOST_MODES or ratios[i].max() >= 0.02]
        totals = joined(
            ", ",
            (
                Text("{t:.1f %} in {a}").format(t=t, a=a)
                for a, t in zip("XYZ", ratios.sum(0), strict=True)
            ),
        )
        more = Text(" Later modes under 2 % are in modes.csv.") * (len(rows) < len(found))
        yield Table(
            Text("The modal mass participation of the {count} modes is {totals}.{more}").format(
                count=len(found), totals=totals, more=more
            ),
            [
                figures(Text("Mode"), (str(i + 1) for i in rows)),
                words(Text("Kind"), (term(found[i].get("kind")) for i in rows)),
                numbers(Text("Period"), (found[i]["period"] for i in rows), "s", 4),
                numbers(Text("Frequency"), (found[i]["frequency"] for i in rows), "Hz", 3),
                *(
                    numbers(Text("Mass {a}").format(a=a), ratios[rows, k], "%", 1)
                    for k, a in enumerate("XYZ")
                ),
                *(
                    numbers(Text("Sum {a}").format(a=a), ratios.cumsum(axis=0)[rows, k], "%", 1)
                    for k, a in enumerate("XYZ")
                ),
            ],
        )
        if report.has_elements:
            yield partial(_mode_shapes, report)
    if factors := report.document.get("buckling"):
        yield Paragraph(Text("Buckling factors: {map}.").format(map=map(number, factors)))


def pictured_modes(report: Context, most: int) -> list[int]:
    """Return the numbers of the first modes, the structure's own before the soil's."""
    kinds = [mode.get("kind") for mode in report.document.get("modes", [])]
    own_first = sorted(range(len(kinds)), key=lambda index: kinds[index] == "soil")
    return sorted(index + 1 for index in own_first[:most])


def _mode_shapes(report: Context) -> Figure:
    slender = report.views.is_tower and "soil" not in report.results.mesh.cell_sets
    scene = modes_scene(report.results, report.views, pictured_modes(report, 8 if slender else 4))
    if report.views.is_tower:
        return figure(Text("Mode shapes, each seen at right angles to its motion."), scene, 560)
    return figure(Text("Mode shapes."), scene, 460)


def forces(report: Context) -> Iterator[Piece]:
    if not report.cases:
        return
    yield _reactions(report)
    for title, types in FAMILIES.items():
        if _compares(report, names := lateral_loads(report, report.of_type(*types))):
            yield _side_by_side(report, title, names)
    drawn = report.of_type("combination") if report.inputs.get("loads") else list(report.cases)
    if drawn := lateral_loads(report, drawn):
        yield partial(diagrams, report, drawn)
    if cut := [name for name in report.telling_cases if report.cases[name].get("cuts")]:
        yield Heading(Text("Section cuts"))
        yield Paragraph(
            Text(
                "The forces are those that the part below exerts on the part above, about the "
                "tower's axis. The stresses are the extremes round the ring of vertical "
                "stress, with tension positive, and of shear stress. cuts.csv has all cases."
            )
        )
        yield from (_cuts(report, name) for name in cut)
    yield from added_cases(report)
    static = [name for name in report.cases if report.cases[name].get("kind") == "static"]
    if report.has_elements and "geometry" not in report.document:  # A tower has its diagrams.
        moved = {name: report.displacements.get(name, 0.0) for name in static}
        if any(moved.values()):
            yield partial(_deformed, report, max(moved, key=moved.__getitem__))


def lateral_loads(report: Context, names: list[str]) -> list[str]:
    """Return those of these cases that bend the tower enough to be worth a curve."""
    weight = report.document.get("model", {}).get("weight", 0.0)
    least = max(_NEGLIGIBLE * weight, 1.0)
    own = {name: report.cases.get(name, {}) for name in names}
    return [
        name
        for name, case in own.items()
        if "diagram" in case and case["type"] != "dead" and max(case["diagram"]["shear"]) > least
    ]


def _compares(report: Context, names: list[str]) -> bool:
    codes = (report.derivations.get(name, {}).get("code") for name in names)
    return len({code_title(code) for code in codes if code}) > 1


def _effects(report: Context, names: list[str]) -> list[Column]:
    return [
        numbers(Text("Base shear"), (report.effect(name, "shear") for name in names), "kN"),
        numbers(Text("Base moment"), (report.effect(name, "moment") for name in names), "kN·m"),
        numbers(Text("Top displacement"), (report.effect(name, "top") for name in names), "mm"),
    ]


def _reactions(report: Context) -> Table:
    names = list(report.cases)
    bases = [report.cases[name].get("base") for name in names]
    columns = [
        words(Text("Case"), map(report.named, names)),
        words(Text("Type"), (term(c.get("type")) for c in report.cases.values())),
    ]
    if "geometry" in report.document:
        axial = numbers(Text("Base axial"), (base and base[2] for base in bases), "kN")
        columns += [axial, *_effects(report, names)]
    else:
        columns += _components(bases)
    peaks = any(case.get("kind") != "static" for case in report.cases.values())
    note = Text(
        " A spectrum or record gives peaks of either sign; a combination that includes "
        "one, or an envelope, gives its largest value."
    )
    return Table(Text("Reactions at the base.{note}").format(note=note * peaks), columns)


def _components(rows: list[list[float] | None]) -> list[Column]:
    """Return six columns; the forces share their decimals, and so do the moments."""
    columns = []
    for start, letter, unit in ((0, "F", "kN"), (3, "M", "kN·m")):
        values = [row[start + axis] if row else None for axis in range(3) for row in rows]
        every = numbers("", values, unit)
        for index, axis in enumerate("xyz"):
            own = every.cells[index * len(rows) : (index + 1) * len(rows)]
            columns.append(unless_zero(figures(letter + axis, own, every.unit)))
    return columns


def _side_by_side(report: Context, title: str, names: list[str]) -> Table:
    moments = [report.effect(name, "moment") or 0.0 for name in names]
    return Table(
        Text("{title} by each code, without load factors.").format(title=title)
        + Text(" The base reactions exclude the supports' forces.")
        * bool(report.inputs.get("supports")),
        [
            words(Text("Load"), names),
            words(
                Text("Code"),
                (code_title(report.derivations.get(name, {}).get("code") or "") for name in names),
            ),
            *_effects(report, names),
            numbers(Text("Design displacement"), map(report.design_top, names), "mm"),
            numbers(
                Text("Moment over the largest"), (m / (max(moments) or 1) for m in moments), "%", 0
            ),
        ],
    )


def diagrams(report: Context, names: list[str]) -> Drawings:
    by_size = {round(report.effect(name, "moment") or 0): name for name in reversed(names)}
    largest = [by_size[size] for size in sorted(by_size)[-_MOST_CURVES:]]
    shown = [name for name in names if name in largest]
    curves = [report.cases[name]["diagram"] for name in shown]
    mega = max(max(diagram["moment"]) for diagram in curves) >= 1e7
    axes = {
        "shear": Axis(Text("shear"), "kN"),
        "moment": Axis(Text("moment"), "MN·m" if mega else "kN·m"),
        "displacement": Axis(Text("displacement"), "mm"),
    }
    upright = partial(chart, y_label=HEIGHT, across=3, height=230, tight="y")
    drawings = [
        upright([Series(d[key], d["z"], i) for i, d in enumerate(curves)], axis)
        for key, axis in axes.items()
    ]
    more = Text(" The largest that differ are shown; diagrams.csv has all.")
    caption = Text("Horizontal resultants over the height.") + more * (len(shown) < len(names))
    return Drawings(caption, drawings, legend(map(report.named, shown)))


def _cuts(report: Context, name: str) -> Table:
    case = report.cases[name]
    cuts = case["cuts"]
    stresses = {"σ max": "max", "σ min": "min", "τ": "shear"}
    if case["kind"] == "peak":
        stresses = {"σ": "max", "τ": "shear"}
    note = {
        "static": "",
        "peak": Text(": peaks of either sign"),
        "range": Text(": the maximum or minimum, whichever is larger in magnitude"),
    }
    return Table(
        Text("Section cuts under {name}{note}.").format(
            name=report.named(name), note=note[case["kind"]]
        ),
        [
            numbers("z", (cut["z"] for cut in cuts), "m", 2),
            *_components([cut.get("force") for cut in cuts]),
            *(
                numbers(title, (cut.get("stress", {}).get(key) for cut in cuts), "MPa", 2)
                for title, key in stresses.items()
            ),
        ],
    )


def _deformed(report: Context, name: str) -> Figure:
    subject = field_subject(report.results, name, "displacement")
    caption = Text("Displacement under {name}; {note}.").format(
        name=report.named(name), note=subject.note
    )
    return figure(caption, scene_of(report.views, [subject]), 700)
