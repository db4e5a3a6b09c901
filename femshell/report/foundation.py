"""The tower on its foundation against the same tower on a fixed base."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import Paragraph, Piece, Table, figures, words
from femshell.report.context import Context, Entry
from femshell.results.terms import term
from femshell.text import Text, Unit, fixed, number, shown_unit
from femshell.viz.numbers import result_unit


def foundation(report: Context) -> Iterator[Piece]:
    if not (ground := report.document.get("foundation")):
        return
    if site := ground.get("site_period"):
        yield Paragraph(Text("The site period is {site:n s}.").format(site=site))
    if rows := ground.get("comparison"):
        units = [_unit(row["unit"], rows) for row in rows]
        yield Table(
            Text("The tower on a fixed base against the same tower on its foundation."),
            [
                words(Text("Quantity"), (term(row["quantity"]) for row in rows)),
                words(Text("Unit"), (unit.name for unit in units)),
                *(
                    figures(title, (number(u.of(r[key])) for r, u in zip(rows, units, strict=True)))
                    for title, key in ((Text("Fixed base"), "fixed"), (Text("On soil"), "soil"))
                ),
                figures(Text("Change"), map(_change, rows), "%"),
            ],
        )
    if springs := ground.get("stiffness"):
        yield _impedances(springs, ground.get("dashpots", {}), ground["type"] == "springs")


def _impedances(springs: Entry, dashpots: Entry, are_used: bool) -> Table:
    per = ["MN·m/rad" if key in ("rocking", "torsion") else "MN/m" for key in springs]
    columns = [words(Text("Motion"), (term(key.replace("sway", "horizontal")) for key in springs))]
    for title, values, names in (
        (Text("Spring"), springs, per),
        (Text("Dashpot"), dashpots, [name.replace("/", "·s/") for name in per]),
    ):
        if values:
            units = dict(zip(springs, map(shown_unit, names), strict=True))
            columns.append(figures(title, (number(u.of(values[key])) for key, u in units.items())))
            columns.append(words(Text("Unit"), (unit.name for unit in units.values())))
    compared = Text(" They are for comparison with the soil's solids.") * (not are_used)
    return Table(Text("Impedances of a rigid footing on these layers.") + compared, columns)


def _unit(unit: str, rows: list[Entry]) -> Unit:
    return result_unit(max(max(r["fixed"], r["soil"]) for r in rows if r["unit"] == unit), unit)


def _change(row: Entry) -> str:
    if abs(row["fixed"]) < 1e-9:
        return ""
    change = round(100 * (row["soil"] / row["fixed"] - 1), 1)
    return "+" * (change > 0) + fixed(change, 1)
