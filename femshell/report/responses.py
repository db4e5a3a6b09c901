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
    words,
)
from femshell.report.charts import Series, chart, legend
from femshell.report.context import FAMILIES, Context
from femshell.text import Text, joined, number
from femshell.viz.scenes import modes_scene, scene_of
from femshell.viz.subject import field_subject

_MOST_MODES = 12  # and later ones that hold much mass
_MOST_CURVES = 7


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
                words(Text("Kind"), (found[i].get("kind") for i in rows)),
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
        return figure(Text("Mode shapes, each seen at right angles to its motion."), scene, 760)
    return figure(Text("Mode shapes."), scene, 460)


def forces(report: Context) -> Iterator[Piece]:
    if not report.cases:
        return
    yield _reactions(report)
    groups = {title: report.of_type(*types) for title, types in FAMILIES.items()}
    grouped = {name for names in groups.values() for name in names}
    groups["Other loads"] = [name for name in report.loads if name not in grouped]
    groups["Combinations"] = [name for name in report.cases if name not in report.loads]
    for title, names in groups.items():
        # A load that hardly bends the tower would only give flat lines.
        drawn = [name for name in names if _bends(report, name)]
        if drawn:
            yield Heading(
                title + (Text(": the codes side by side") if _compares(report, drawn) else "")
            )
            if _compares(report, drawn):
                yield _side_by_side(report, title, drawn)
            yield partial(_diagrams, report, drawn)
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
    static = [name for name in report.cases if report.cases[name].get("kind") == "static"]
    movable = [name for name in static if report.displacements.get(name)]
    moves_most = max(movable, key=report.displacements.__getitem__, default=None)
    if report.has_elements and (name := report.largest("top", movable) or moves_most):
        yield partial(_deformed, report, name)


def _bends(report: Context, name: str) -> bool:
    case = report.cases[name]
    return "diagram" in case and case.get("type") != "dead" and max(case["diagram"]["moment"]) > 1


def _compares(report: Context, names: list[str]) -> bool:
    return len({report.derivations.get(name, {}).get("code") for name in names} - {None}) > 1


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
        words(Text("Case"), names),
        words(Text("Type"), (c.get("type") for c in report.cases.values())),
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
        cells = numbers("", values, unit).cells
        for index, axis in enumerate("xyz"):
            own = cells[index * len(rows) : (index + 1) * len(rows)]
            columns.append(figures(letter + axis, own, unit))
    return columns


def _side_by_side(report: Context, title: str, names: list[str]) -> Table:
    moments = [report.effect(name, "moment") or 0.0 for name in names]
    return Table(
        Text("{title} by each code, without load factors.").format(title=title)
        + Text(" The base reactions exclude the supports' forces.")
        * bool(report.inputs.get("supports")),
        [
            words(Text("Load"), names),
            words(Text("Code"), (report.derivations.get(name, {}).get("code") for name in names)),
            *_effects(report, names),
            numbers(Text("Design displacement"), map(report.design_top, names), "mm"),
            numbers(
                Text("Moment over the largest"), (m / (max(moments) or 1) for m in moments), "%", 0
            ),
        ],
    )


def _diagrams(report: Context, names: list[str]) -> Drawings:
    largest = sorted(names, key=lambda name: -(report.effect(name, "moment") or 0))[:_MOST_CURVES]
    shown = [name for name in names if name in largest]
    diagrams = [report.cases[name]["diagram"] for name in shown]
    mega = max(max(diagram["moment"]) for diagram in diagrams) >= 1e7
    axes = {
        "shear": (Text("shear, kN"), 1e3),
        "moment": (Text("moment, MN·m"), 1e6) if mega else (Text("moment, kN·m"), 1e3),
        "displacement": (Text("displacement, mm"), 1e-3),
    }
    drawings = [
        chart(
            [Series(np.divide(d[key], divisor), d["z"], i) for i, d in enumerate(diagrams)],
            label,
            "z, m",
            across=3,
            height=290,
            tight="y",
        )
        for key, (label, divisor) in axes.items()
    ]
    more = Text(" The {count} largest of {count2} are shown; diagrams.csv has all.").format(
        count=len(shown), count2=len(names)
    )
    caption = Text("Horizontal resultants over the height.{more}").format(
        more=more * (len(shown) < len(names))
    )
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
        Text("Section cuts under {name}{note}.").format(name=name, note=note[case["kind"]]),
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
    caption = Text("Displacement under {name}; {note}.").format(name=name, note=subject.note)
    return figure(caption, scene_of(report.views, [subject]), 700)
