"""The inputs of a SAP2000 or scripted model."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import Piece, Table, given_column, numbers, words
from femshell.report.context import Context, Entry
from femshell.results.terms import term
from femshell.text import Text

_MOST_SECTIONS = 60


def model_inputs(report: Context) -> Iterator[Piece]:
    if not (inputs := report.document.get("model_inputs")):
        return
    if materials := inputs["materials"]:
        yield Table(
            Text("Materials, linear and elastic."),
            [
                words(Text("Name"), (row["name"] for row in materials)),
                given_column("E", materials, "E", "MPa"),
                given_column("ν", materials, "nu"),
                given_column(Text("Density"), materials, "density", "kg/m³"),
                given_column(Text("Unit weight"), materials, "unit_weight", "kN/m³"),
            ],
        )
    for family in ("frame", "shell", "solid"):
        if rows := [row for row in inputs["sections"] if row["family"] == family]:
            yield _sections(family, rows)
    if supports := inputs["supports"]:
        held = words(Text("Directions held"), (term(row["held"]) for row in supports))
        yield Table(Text("Supports."), [held, given_column(Text("Joints"), supports, "joints")])
    if patterns := inputs.get("patterns"):
        yield Table(
            Text("Load patterns, with the sum of their forces."),
            [
                words(Text("Pattern"), (row["name"] for row in patterns)),
                *(
                    numbers(f"F{axis}", (row["force"][index] for row in patterns), "kN", 1)
                    for index, axis in enumerate("xyz")
                ),
            ],
        )
    if automatic := inputs.get("automatic_loads"):
        rows = list(automatic.values())
        yield Table(
            Text("Automatic lateral loads, as worked out here."),
            [
                words(Text("Pattern"), automatic),
                words(Text("Table"), (row["code"] for row in rows)),
                given_column(Text("Period"), rows, "period", "s"),
                given_column(Text("Coefficient"), rows, "coefficient"),
                given_column(Text("Weight"), rows, "weight", "kN"),
                given_column(Text("Pressure at the top"), rows, "top_pressure", "kPa"),
                given_column(Text("Base shear"), rows, "base_shear", "kN"),
            ],
        )
    if cases := inputs.get("cases"):
        titles = {
            "name": Text("Case"),
            "type": Text("Type"),
            "loads": Text("Loads"),
            "p_delta": Text("P-delta from"),
        }
        yield Table(
            Text(
                "Load cases and combinations. Factors on accelerations are in the file's own units."
            ),
            [words(title, (row[key] for row in cases)) for key, title in titles.items()],
        )


def _sections(family: str, every: list[Entry]) -> Table:
    rows = every[:_MOST_SECTIONS]
    more = Text(" The first {count} of {count2} are shown; results.json has all.").format(
        count=len(rows), count2=len(every)
    )
    return Table(
        Text("Sections of the {family}, and the range of their stiffness modifiers.").format(
            family=term(f"{family}s")
        )
        + more * (len(rows) < len(every)),
        [
            words(Text("Name"), (row["name"] for row in rows)),
            words(Text("Material"), (row["material"] for row in rows)),
            given_column(Text("Elements"), rows, "elements"),
            given_column(Text("Thickness"), rows, "thickness", "mm"),
            given_column("A", rows, "area", "m²"),
            given_column("I33", rows, "i33", "m⁴"),
            given_column("I22", rows, "i22", "m⁴"),
            given_column("J", rows, "torsion", "m⁴"),
            given_column(Text("Modifiers"), rows, "modifiers"),
        ],
    )
