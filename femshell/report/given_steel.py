"""The steel that the tower file gives, in the wall and in the other parts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.report.blocks import Column, Piece, Table, ends, figures, numbers, words
from femshell.report.context import Context, Entry
from femshell.text import Text, joined, shown_unit

_PARTS = {
    "footing": Text("footing"),
    "balconies": Text("balconies"),
    "stair": Text("stair"),
    "platforms": Text("platforms"),
    "steps": Text("steps"),
    "corbels": Text("corbels"),
    "openings": Text("openings"),
    "rings": Text("added rings"),
}
_PLACES = {
    "bottom": Text("bottom"),
    "top": Text("top"),
    "links": Text("links"),
    "ties": Text("ties"),
    "parapet": Text("parapet"),
    "core": Text("core"),
    "jamb": Text("each jamb"),
    "head": Text("head and sill"),
    "corner": Text("each corner"),
}
_FLAGS = {
    "confined": Text("confined"),
    "plain": Text("plain bars"),
    "replace_cut_bars": Text("cut bars replaced"),
}


def given_steel(report: Context) -> Iterator[Piece]:
    inputs = report.inputs
    if (rows := inputs.get("reinforcement")) and "detailing" not in report.document:
        yield _of_the_wall(rows)
    lines = [*_of_other_parts(inputs.get("design") or {}), *_ties_of_masonry(inputs)]
    if lines:
        parts, steel = zip(*lines, strict=True)
        yield Table(
            Text("The other steel."),
            [words(Text("Part"), parts), Column(Text("Steel"), list(steel), shown_unit("mm").name)],
        )


def _bars(given: Entry | None) -> str:
    if not given:
        return ""
    if "spacing" in given:
        text: str = Text("Ø{diameter:n [mm]} at {spacing:n [mm]}")
    elif "along" in given:
        text = Text("Ø{diameter:n [mm]} at {along:n [mm]} × {up:n [mm]}")
    else:
        text = Text("{bars} Ø{diameter:n [mm]}")
    more = [
        Text("{layers} layers") if given.get("layers", 1) > 1 else "",
        Text("out to {reach:n m}") if "reach" in given else "",
        Text("fy {fy:n MPa}") if "fy" in given else "",
    ]
    return joined(", ", (each.format(**given) for each in (text, *more) if each))


def _of_the_wall(rows: list[Entry]) -> Table:
    def levels(z: list[float]) -> str:
        return ends(z) if len(z) > 1 else Text("from {z}").format(z=ends(z))

    def remarks(row: Entry) -> str:
        lost = Text("{share:n %} corroded").format(share=row.get("corrosion", 0.0))
        flags = (text for key, text in _FLAGS.items() if row.get(key))
        return joined(", ", [*flags, lost * bool(row.get("corrosion"))])

    def bars(title: str, key: str) -> Column:
        return figures(title, (_bars(row.get(key)) for row in rows), shown_unit("mm").name)

    return Table(
        Text("The wall's reinforcement."),
        [
            figures(
                "z", (levels(np.ravel(row["z"]).tolist()) for row in rows), shown_unit("m").name
            ),
            numbers(Text("Vertical ratio"), (row.get("ratio") for row in rows), "%", 3),
            bars(Text("Outer bars"), "outer"),
            bars(Text("Inner bars"), "inner"),
            bars(Text("Hoops at each face"), "hoops"),
            numbers(Text("Hoop ratio"), (row.get("hoop_ratio") for row in rows), "%", 3),
            bars(Text("Cross-ties"), "ties"),
            numbers("fy", (row.get("fy") for row in rows), "MPa", 0),
            numbers(Text("Cover"), (row.get("cover") for row in rows), "mm", 0),
            words(Text("Remarks"), map(remarks, rows)),
        ],
    )


def _of_other_parts(design: Entry) -> Iterator[tuple[str, str]]:
    for key, part in _PARTS.items():
        given = design.get(key) or []
        for entry in given if isinstance(given, list) else [given]:
            steel = [
                joined(" ", [place, _bars(entry[name])])
                for name, place in _PLACES.items()
                if isinstance(entry.get(name), dict)
            ]
            if "diameter" in entry:
                steel.append(Text("{bars} at z = {z:n m}").format(bars=_bars(entry), z=entry["z"]))
            if "cover" in entry:
                steel.append(Text("cover {cover:n [mm]}").format(cover=entry["cover"]))
            one = Text("opening {index}").format(index=entry.get("opening", 0))
            yield one if "opening" in entry else part, joined("; ", steel)


def _ties_of_masonry(inputs: Entry) -> Iterator[tuple[str, str]]:
    kinds = {
        "tendons": (Text("tendons"), Text("{count} of {area:n mm²}, each with {force:n kN}")),
        "dowels": (Text("dowels"), Text("{count} Ø{diameter:n [mm]}")),
        "clamps": (Text("clamps"), Text("{area:n mm²} at {spacing:n [mm]}")),
    }
    for key, (name, text) in kinds.items():
        for entry in inputs.get(key, []):
            where = Text("z = {z} {unit}").format(
                z=ends(np.ravel(entry["z"])), unit=shown_unit("m").name
            )
            yield name, joined("; ", [text.format(**entry), where])
