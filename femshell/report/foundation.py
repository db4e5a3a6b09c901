"""The tower on its foundation against the same tower on a fixed base."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import Paragraph, Piece, Table, figures, words
from femshell.report.context import Context, Entry
from femshell.text import Text, fixed, number
from femshell.viz.numbers import handy_unit, quantity


def foundation(report: Context) -> Iterator[Piece]:
    if not (ground := report.document.get("foundation")):
        return
    site = ground.get("site_period")
    yield Paragraph(
        ground["supports"]
        + (Text(" The site period is {site}.").format(site=quantity(site, "s")) if site else "")
    )
    if rows := ground.get("comparison"):
        units = [_unit(row["unit"], rows) for row in rows]
        yield Table(
            Text("The tower on a fixed base against the same tower on its foundation."),
            [
                words(Text("Quantity"), (row["quantity"] for row in rows)),
                words(Text("Unit"), (name for _, name in units)),
                *(
                    figures(
                        title, (number(r[key] / u[0]) for r, u in zip(rows, units, strict=True))
                    )
                    for title, key in ((Text("Fixed base"), "fixed"), (Text("On soil"), "soil"))
                ),
                figures(Text("Change"), map(_change, rows), "%"),
            ],
        )
    if springs := ground.get("stiffness"):
        dashpots = ground.get("dashpots", {})
        used = (
            "" if ground["type"] == "springs" else Text(", for comparison with the soil's solids")
        )
        per = ["MN·m/rad" if key in ("rocking", "torsion") else "MN/m" for key in springs]
        yield Table(
            Text("Impedances of a rigid footing on these layers{used}.").format(used=used),
            [
                words(Text("Motion"), ("horizontal" if key == "sway" else key for key in springs)),
                figures(Text("Spring"), (number(k / 1e6) for k in springs.values())),
                words(Text("Unit"), per),
                figures(
                    Text("Dashpot"),
                    (number(dashpots[k] / 1e6) if dashpots else "" for k in springs),
                ),
                words(Text("Unit"), (unit.replace("/", "·s/") if dashpots else "" for unit in per)),
            ],
        )


def _unit(unit: str, rows: list[Entry]) -> tuple[float, str]:
    if unit == "m":
        return 1e-3, "mm"
    return handy_unit(max(max(r["fixed"], r["soil"]) for r in rows if r["unit"] == unit), unit)


def _change(row: Entry) -> str:
    if abs(row["fixed"]) < 1e-9:
        return ""
    change = round(100 * (row["soil"] / row["fixed"] - 1), 1)
    return "+" * (change > 0) + fixed(change, 1)
