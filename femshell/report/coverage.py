"""The states and cases that the verdict adds to the file's own."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import (
    Heading,
    Paragraph,
    Piece,
    Table,
    figures,
    numbers,
    utilisation,
    words,
)
from femshell.report.context import Context
from femshell.text import Text


def added_cases(report: Context) -> Iterator[Piece]:
    states, cases = (report.document.get(key, []) for key in ("design_states", "design_cases"))
    if not any(row["state"] for row in cases) and len(states) < 2:
        return
    yield Heading(Text("Cases that the verdict adds"))
    yield Paragraph(
        Text(
            "The periods, forces and displacements elsewhere in this report are those of the file "
            "as it is written. The strength is also checked in each of these states, with all that "
            "the first page lists."
        )
    )
    yield Table(
        Text("The states that the verdict covers."),
        [
            words(Text("State"), (row["state"] for row in states)),
            numbers(Text("Period"), [row["period"] for row in states], "s", 3),
            words(Text("Worst check of strength"), (row["check"] for row in states)),
            figures(Text("Utilisation"), (utilisation(row["utilisation"]) for row in states)),
        ],
    )
    if cases:
        yield Table(
            Text("Wind and earthquake in the added states, unfactored."),
            [
                words(Text("State"), (row["state"] for row in cases)),
                words(Text("Case"), (row["case"] for row in cases)),
                numbers(Text("Base shear"), [row["base_shear"] for row in cases], "kN", 0),
                numbers(Text("Base moment"), [row["base_moment"] for row in cases], "kN·m", 0),
                numbers(Text("Top"), [row["top_displacement"] for row in cases], "mm", 1),
            ],
        )
