"""The winds and earthquakes in the states that the verdict adds."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import (
    Heading,
    Piece,
    Table,
    numbers,
    words,
)
from femshell.report.context import Context
from femshell.text import Text


def added_cases(report: Context) -> Iterator[Piece]:
    if not (rows := [row for row in report.document.get("design_cases", []) if row["base_moment"]]):
        return
    numbered = report.combinations.states
    yield Heading(Text("Cases that the verdict adds"))
    yield Table(
        Text("Wind and earthquake in the added states, unfactored."),
        [
            words(Text("State"), (numbered.get(row["state"], row["state"]) for row in rows)),
            words(Text("Case"), (report.named(row["case"]) for row in rows)),
            numbers(Text("Base shear"), [row["base_shear"] for row in rows], "kN"),
            numbers(Text("Base moment"), [row["base_moment"] for row in rows], "kN·m"),
            numbers(Text("Top"), [row["top_displacement"] for row in rows], "mm"),
        ],
    ).side_by_side()
