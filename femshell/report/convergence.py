"""The chapter on the error of the mesh."""

from __future__ import annotations

import re
from collections.abc import Iterator

from femshell.report.blocks import (
    Column,
    Piece,
    Table,
    figures,
    numbers,
    plain,
    words,
)
from femshell.report.context import Context
from femshell.report.design_checks import Note, numbered_notes
from femshell.results.terms import term
from femshell.text import Text, number
from femshell.viz.numbers import result_unit

_MOST_FIGURES = 60


def convergence(report: Context) -> Iterator[Piece]:
    if not (every := report.document.get("convergence")):
        return
    records, more = every, ""
    if len(every) > _MOST_FIGURES:
        cases = [*report.telling_cases, report.most_stressed]
        kept = ("fundamental_period", "modes.", *(f"cases.{name}." for name in cases if name))
        records = {name: record for name, record in every.items() if name.startswith(kept)}
        more = Text(
            " These are the periods and the chief cases; convergence.csv has all {count}."
        ).format(count=len(every))
    rows = list(records.values())
    shown = {
        unit: result_unit(max(row["reported"] for row in rows if row["unit"] == unit), unit)
        for unit in {row["unit"] for row in rows}
    }
    units = [shown[row["unit"]] for row in rows]

    def column(title: str, key: str, digits: int = 4) -> Column:
        pairs = zip(rows, units, strict=True)
        return figures(
            title, ("" if r.get(key) is None else number(u.of(r[key]), digits) for r, u in pairs)
        )

    verdicts, notes = numbered_notes(
        (plain(row["converges"]) for row in rows), [Note(row.get("note") or "") for row in rows]
    )
    yield Table(
        Text(
            "Extrapolated from other meshes. The error is that of the value in this report.{more}"
        ).format(more=more),
        [
            words(Text("Quantity"), map(_figure_name, records)),
            words(Text("Unit"), (unit.name for unit in units)),
            column(Text("Reported"), "reported"),
            column(Text("Error"), "reported_error", 2),
            column(Text("Extrapolated"), "value"),
            column("±", "error", 2),
            numbers(Text("Order"), (row.get("order") for row in rows), "", 1),
            words(Text("Converges"), verdicts),
        ],
        ["flagged" * (not row["converges"]) for row in rows],
    )
    yield from notes


def _figure_name(key: str) -> str:
    """Return a key of `convergence` in words. It counts modes from 0, and the report from 1."""
    if mode := re.fullmatch(r"modes\.(\d+)\.period", key):
        return Text("period of mode {int}").format(int=int(mode[1]) + 1)
    if spot := re.fullmatch(r"cases\.(.+)\.hot_spots\.(.+?)(\.peak)?", key):
        return Text("{spot}: {value}, {spot2}").format(
            spot=spot[1], value=Text("raw peak") if spot[3] else Text("hot spot"), spot2=spot[2]
        )
    case, _, figure = key.removeprefix("cases.").rpartition(".")
    return Text("{case}: ").format(case=case) * bool(case) + term(figure.replace("_", " "))
