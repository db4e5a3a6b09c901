"""What the tower carries and leans on, and the forces in its supports, liners and piles."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import (
    Column,
    Heading,
    Paragraph,
    Piece,
    Table,
    as_given,
    counted,
    figures,
    numbers,
    words,
)
from femshell.report.context import Context, Entry
from femshell.report.elevation import ends
from femshell.text import Text, joined, number


def given_parts(report: Context) -> Iterator[Piece]:
    """Yield the tables of the chapter on the structure."""
    inputs = report.inputs
    if rows := inputs.get("platforms"):
        yield Table(
            "Platforms.",
            [
                counted(len(rows)),
                *(_given(rows, key, "m") for key in ("z", "thickness", "hole")),
                words(Text("Material"), (row.get("material", Text("as the wall")) for row in rows)),
            ],
        )
    if rows := inputs.get("liners"):
        found = report.document["liners"]
        yield Table(
            "Liners.",
            [
                counted(len(rows)),
                figures("z", (ends(row["z"]) for row in rows), "m"),
                *(_given(rows, key, "m") for key in ("diameter", "thickness")),
                words(Text("Material"), (row["material"] for row in rows)),
                numbers(Text("Mass"), (liner["mass"] / 1e3 for liner in found), "t", 1),
                words(
                    Text("Lengths"), ("hung" if liner["hung"] else "standing" for liner in found)
                ),
                words(
                    Text("Supports, m"),
                    (_listed([n["support"] for n in f["lengths"]]) for f in found),
                ),
                words(Text("Guides, m"), (_listed(row["guides"]) for row in rows)),
                words(Text("Centre, m"), (_listed(row.get("centre", [])) for row in rows)),
            ],
        )
    if rows := inputs.get("supports"):
        springs = (number(r["stiffness"] / 1e6) if "stiffness" in r else "rigid" for r in rows)
        along = (number(row["direction"]) if "direction" in row else "all" for row in rows)
        yield Table(
            Text("Horizontal supports. They move with the ground."),
            [
                counted(len(rows)),
                figures("z", (ends(row["z"]) for row in rows), "m"),
                figures(Text("Stiffness"), springs, "MN/m"),
                figures(Text("Direction"), along, "°"),
            ],
        )
    if rows := report.document.get("dampers"):
        frequency = number(report.document["frequency_without_dampers"])
        yield Table(
            Text(
                "Tuned mass dampers. Without them the first bending mode is at {frequency} Hz. "
                "A frequency or damping ratio that was not given is Den Hartog's optimum."
            ).format(frequency=frequency),
            [
                counted(len(rows)),
                _given(rows, "z", "m"),
                _given(rows, "mass", "kg"),
                _column(rows, "mass_ratio", "%", Text("Of the modal mass")),
                _column(rows, "frequency", "Hz"),
                _column(rows, "damping", "%"),
                numbers(Text("Spring"), (row["stiffness"] / 1e3 for row in rows), "kN/m"),
                numbers(Text("Dashpot"), (row["dashpot"] / 1e3 for row in rows), "kN·s/m"),
            ],
        )
    if rows := inputs.get("foundation", {}).get("piles"):
        yield Table(
            Text("Rings of piles, with the design resistances of one pile."),
            [
                counted(len(rows)),
                _given(rows, "count", ""),
                *(_given(rows, key, "m") for key in ("radius", "diameter", "length")),
                _column(rows, "capacity", "kN", Text("Compression")),
                _column(rows, "tension", "kN", Text("Uplift")),
                _column(rows, "shear", "kN"),
                figures(
                    Text("Stiffness"), (_scaled(row.get("stiffness"), 1e6) for row in rows), "MN/m"
                ),
            ],
        )


def parts(report: Context) -> Iterator[Piece]:
    for chapter in (_supports, _dampers, _liners, _piles):
        yield from chapter(report)


def _supports(report: Context) -> Iterator[Piece]:
    if rows := _shown(report, "supports", ("support",), "force"):
        yield Heading(Text("Supports"))
        yield Table(
            Text("The force of each support on the tower. The building must resist it."),
            [
                words(Text("Case"), (row["case"] for row in rows)),
                _given(rows, "support", ""),
                _given(rows, "z", "m"),
                *(_column(rows, key, "kN") for key in ("Fx", "Fy")),
                _column(rows, "force", "kN", Text("Largest resultant")),
            ],
        )


def _dampers(report: Context) -> Iterator[Piece]:
    if rows := _shown(report, "dampers", ("damper",), "stroke"):
        yield Heading(Text("Dampers"))
        yield Table(
            Text("The largest movement of each damper against its mounting, to either side."),
            [
                words(Text("Case"), (row["case"] for row in rows)),
                _given(rows, "damper", ""),
                _column(rows, "stroke", "mm"),
            ],
        )


def _liners(report: Context) -> Iterator[Piece]:
    place = ("liner", "z", "kind")
    if not (rows := _largest(report, "liner_forces", place)):
        return
    yield Heading(Text("Liners"))
    yield Paragraph(
        Text(
            "The section cuts, diagrams and strength checks hold the shell's own forces. The "
            "base reaction includes a liner that stands on the foundation. These tables give "
            "the largest of each value over all cases, with earthquakes as reduced by their "
            "codes; liner_forces.csv and liners.csv give every case."
        )
    )
    yield Table(
        Text(
            "The forces of the liners on the shell. The ring moment acts on each metre of the wall."
        ),
        [
            _given(rows, "liner", ""),
            _given(rows, "z", "m"),
            words(Text("Kind"), (row["kind"] for row in rows)),
            *(_column(rows, key, "kN") for key in ("vertical", "horizontal")),
            _column(rows, "moment", "kN·m"),
            _column(rows, "ring_moment", "kN·m/m"),
        ],
    )
    rows = _largest(report, "liners", ("liner", "from", "to"))
    yield Table(
        Text(
            "Each length of liner, with its movement relative to the shell where the ratio of "
            "movement to clearance is largest."
        ),
        [
            _given(rows, "liner", ""),
            figures(Text("Length"), (ends([row["from"], row["to"]]) for row in rows), "m"),
            _column(rows, "moment", "kN·m"),
            _column(rows, "bending_stress", "MPa"),
            *(_column(rows, key, "mm") for key in ("movement", "clearance")),
            _column(rows, "z", "m", Text("At z")),
        ],
    )


def _piles(report: Context) -> Iterator[Piece]:
    worst: dict[tuple[str, int], Entry] = {}
    for row in _every(report, "piles"):
        known = worst.setdefault((row["case"], row["ring"]), row)
        known |= {key: max(known[key], row[key]) for key in ("max", "shear")}
        known["min"] = min(known["min"], row["min"])
    if rows := _chosen(report, list(worst.values()), ("ring",), "max", "min"):
        yield Heading(Text("Piles"))
        yield Table(
            Text(
                "The extreme forces of one pile in each ring, with compression positive and "
                "with the cap's weight; piles.csv gives every pile."
            ),
            [
                words(Text("Case"), (row["case"] for row in rows)),
                _given(rows, "ring", ""),
                _column(rows, "max", "kN", Text("Largest")),
                _column(rows, "min", "kN", Text("Least")),
                _column(rows, "shear", "kN", Text("Horizontal")),
            ],
        )


def _every(report: Context, key: str) -> list[Entry]:
    return [{"case": n, **row} for n, case in report.cases.items() for row in case.get(key, [])]


def _shown(report: Context, key: str, place: tuple[str, ...], largest: str) -> list[Entry]:
    return _chosen(report, _every(report, key), place, largest)


def _chosen(
    report: Context, rows: list[Entry], place: tuple[str, ...], largest: str, least: str = ""
) -> list[Entry]:
    """Keep the rows of the loads, and at each place those of the governing combinations."""
    kept = [row for row in rows if row["case"] in report.loads]
    combined = [row for row in rows if row["case"] in report.of_type("combination")]
    for own in _by_place(combined, place):
        high = max(own, key=lambda row: row[largest])
        low = min(own, key=lambda row: row[least]) if least else high
        kept += [high] if low is high else [high, low]
    return kept


def _by_place(rows: list[Entry], place: tuple[str, ...]) -> list[list[Entry]]:
    groups: dict[tuple[object, ...], list[Entry]] = {}
    for row in rows:
        groups.setdefault(tuple(row[key] for key in place), []).append(row)
    return list(groups.values())


def _largest(report: Context, key: str, place: tuple[str, ...]) -> list[Entry]:
    """Return at each place the largest of each force, and the movement that is nearest a limit."""
    forces = ("vertical", "horizontal", "moment", "ring_moment", "bending_stress")
    return [
        max(own, key=lambda row: row.get("movement", 0) / max(row.get("clearance", 1), 1e-9))
        | {k: max(abs(row[k]) for row in own) for k in forces if own[0].get(k) is not None}
        for own in _by_place(_every(report, key), place)
    ]


def _title(key: str) -> str:
    return key if key == "z" else key.replace("_", " ").capitalize()


def _given(rows: list[Entry], key: str, unit: str) -> Column:
    return as_given(_title(key), (row[key] for row in rows), unit)


def _column(rows: list[Entry], key: str, unit: str, title: str = "") -> Column:
    return numbers(title or _title(key), (row.get(key) for row in rows), unit)


def _scaled(value: float | None, unit: float) -> str:
    return "" if value is None else number(value / unit)


def _listed(values: list[float]) -> str:
    return joined(", ", (number(value, 5) for value in values))
