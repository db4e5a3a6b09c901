"""What the tower carries and leans on, and the forces in its supports, liners and piles."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from femshell.report.blocks import (
    Column,
    Heading,
    Paragraph,
    Piece,
    Table,
    as_given,
    counted,
    ends,
    figures,
    numbers,
    unless_zero,
    wall_unit,
    words,
)
from femshell.report.context import Context, Entry
from femshell.results.terms import term
from femshell.text import Text, number, shown_unit

_TITLES = {
    "thickness": Text("Thickness"),
    "hole": Text("Hole"),
    "diameter": Text("Diameter"),
    "mass": Text("Mass"),
    "period": Text("Period"),
    "frequency": Text("Frequency"),
    "damping": Text("Damping"),
    "count": Text("Count"),
    "radius": Text("Radius"),
    "length": Text("Length"),
    "shear": Text("Shear"),
    "stiffness": Text("Stiffness"),
    "support": Text("Support"),
    "damper": Text("Damper"),
    "stroke": Text("Stroke"),
    "liner": Text("Liner"),
    "vertical": Text("Vertical"),
    "horizontal": Text("Horizontal"),
    "moment": Text("Moment"),
    "ring_moment": Text("Ring moment"),
    "bending_stress": Text("Bending stress"),
    "movement": Text("Movement"),
    "clearance": Text("Clearance"),
    "ring": Text("Ring"),
}


def given_parts(report: Context) -> Iterator[Piece]:
    """Yield the tables of the chapter on the structure."""
    inputs = report.inputs
    if rows := inputs.get("platforms"):
        yield Table(
            Text("Platforms."),
            [
                counted(len(rows)),
                *(_given(rows, key, "m") for key in ("z", "thickness", "hole")),
                words(Text("Material"), (row.get("material", Text("as the wall")) for row in rows)),
            ],
        )
    if rows := inputs.get("liners"):
        found = report.document["liners"]
        yield Table(
            Text("Liners."),
            [
                counted(len(rows)),
                _given(rows, "z", "m"),
                *(_given(rows, key, "m") for key in ("diameter", "thickness")),
                words(Text("Material"), (row["material"] for row in rows)),
                numbers(Text("Mass"), (liner["mass"] for liner in found), "t", 1),
                words(
                    Text("Lengths"),
                    (Text("hung") if liner["hung"] else Text("standing") for liner in found),
                ),
                _levels(Text("Supports"), ([n["support"] for n in f["lengths"]] for f in found)),
                _levels(Text("Guides"), (row["guides"] for row in rows)),
                _levels(Text("Centre"), (row.get("centre", []) for row in rows)),
            ],
        )
    if rows := inputs.get("supports"):
        springs = as_given(Text("Stiffness"), (row.get("stiffness") for row in rows), "MN/m")
        springs.cells = [cell or Text("rigid") for cell in springs.cells]
        along = (number(row["direction"]) if "direction" in row else Text("all") for row in rows)
        yield Table(
            Text("Horizontal supports. They move with the ground."),
            [
                counted(len(rows)),
                _given(rows, "z", "m"),
                springs,
                _given(rows, "mass", "t"),
                _given(rows, "period", "s"),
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
                numbers(Text("Spring"), (row["stiffness"] for row in rows), "kN/m"),
                numbers(Text("Dashpot"), (row["dashpot"] for row in rows), "kN·s/m"),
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
                _given(rows, "stiffness", "MN/m"),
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
                words(Text("Case"), (report.named(row["case"]) for row in rows)),
                _given(rows, "support", ""),
                _given(rows, "z", "m"),
                *(unless_zero(_column(rows, key, "kN")) for key in ("Fx", "Fy")),
                _column(rows, "force", "kN", Text("Largest resultant")),
            ],
        )


def _dampers(report: Context) -> Iterator[Piece]:
    if rows := _shown(report, "dampers", ("damper",), "stroke"):
        yield Heading(Text("Dampers"))
        yield Table(
            Text("The largest movement of each damper against its mounting, to either side."),
            [
                words(Text("Case"), (report.named(row["case"]) for row in rows)),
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
        Text("The forces of the liners on the shell. The ring moment is per unit length of wall."),
        [
            _given(rows, "liner", ""),
            _given(rows, "z", "m"),
            words(Text("Kind"), (term(row["kind"]) for row in rows)),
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
            as_given(Text("Length"), ([row["from"], row["to"]] for row in rows), "m"),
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
                words(Text("Case"), (report.named(row["case"]) for row in rows)),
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
    small = 1e-3 * max((abs(row[largest]) for row in rows), default=0.0)
    kept = [row for row in rows if row["case"] in report.loads and abs(row[largest]) > small]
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


def _given(rows: list[Entry], key: str, unit: str) -> Column:
    values = (row.get(key) for row in rows)
    return as_given(_TITLES.get(key, key), values, wall_unit() if key == "thickness" else unit)


def _column(rows: list[Entry], key: str, unit: str, title: str = "") -> Column:
    return numbers(title or _TITLES.get(key, key), (row.get(key) for row in rows), unit)


def _levels(title: str, rows: Iterable[list[float]]) -> Column:
    cells = [", ".join(ends([z]) for z in row) for row in rows]
    return Column(title, cells, shown_unit("m").name)
