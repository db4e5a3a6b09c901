"""The bars that `femshell design` chose: zones, walls, drawing and bar schedule."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from markupsafe import Markup

from femshell.report.blocks import (
    Drawings,
    NumberedList,
    Paragraph,
    Piece,
    Table,
    Tiles,
    figures,
    numbers,
    utilisation,
    words,
)
from femshell.report.context import Context, Entry
from femshell.report.svg import PAGE_WIDTH, Canvas
from femshell.results.terms import term
from femshell.text import Text, restored, say, shown_unit, wording_in_use

_UNITS_A_MM, _TALLEST = 2.5, 930
_COLOURS = {"BARS": "#b3261e", "HOOPS": "#17497f", "ADDED_BARS": "#a020a0", "CONCRETE": "#1d2733"}
_DASHES = {"HIDDEN": "4 2", "AXIS": "12 3 2 3"}
_GREY = "#5b6776"
_LETTER = 0.76  # A generous width of a letter, over the height of a capital.


def reinforcement(report: Context) -> Iterator[Piece]:
    if not (entry := report.document.get("detailing")):
        return
    volume, mass = shown_unit("m³"), shown_unit("kg")
    prices = Text("at {concrete:n} for 1 {volume} and {steel:n} for 1 {mass}").format(
        concrete=entry["concrete_price"] * volume.size,
        volume=volume.name,
        steel=entry["steel_price"] * mass.size,
        mass=mass.name,
    )
    yield Tiles(
        [
            (
                Text("Concrete"),
                Text("{concrete:.1f m³}").format(concrete=entry["concrete"]),
                Text("of the whole structure"),
            ),
            (
                Text("Steel"),
                Text("{steel:.0f kg}").format(steel=entry["steel"]),
                Text("with {laps:.0f kg} of laps and bends").format(laps=entry["laps"]),
            ),
            (Text("Cost"), f"{entry['cost']:.0f}", prices),
        ]
    )
    yield Paragraph(
        Text(
            "Without laps, the vertical bars weigh {vertical:.0f kg}. The theoretical minimum, "
            "with just the area that bending and the minimum reinforcement require at each "
            "height, is {vertical_lower_bound:.0f kg}. Cover, spacing, anchorage and laps "
            "follow {rules}. These rules were not compared with the standards' own texts, and "
            "the verdict does not check them."
        ).format(
            vertical=entry["vertical"],
            vertical_lower_bound=entry["vertical_lower_bound"],
            rules=entry["rules"],
        )
    )
    yield _zones(entry["zones"])
    if walls := entry.get("walls"):
        yield Paragraph(walls["text"])
        yield from [_sizes(walls["sizes"])] if walls["sizes"] else []


def drawings(report: Context) -> Iterator[Piece]:
    if not (entry := report.document.get("detailing")):
        return
    if views := json.loads(report.results.arrays.get("drawing", "[]")):
        caption = Text("The elevation of the drawings. The stated scale applies to their sheets.")
        yield partial(_drawings, caption, views[:1])
        yield partial(_drawings, Text("The sections and details of the drawings."), views[1:])
    yield NumberedList(Text("Notes of the drawing"), entry["notes"])
    yield _schedule(list(report.results.tables["schedule"]))


def _zones(zones: list[Entry]) -> Table:
    return Table(
        Text("The zones of the wall's steel. The ratio is that at the bottom of the zone."),
        [
            numbers(Text("From"), (zone["z"][0] for zone in zones), "m", 2),
            numbers(Text("To"), (zone["z"][1] for zone in zones), "m", 2),
            words(Text("Outer bars"), (zone["outer"] for zone in zones)),
            words(Text("Inner bars"), (zone["inner"] for zone in zones)),
            words(Text("Hoops, each face"), (zone["hoops"] for zone in zones)),
            words(Text("Cross-ties"), (zone.get("ties", "") for zone in zones)),
            numbers(Text("Vertical steel"), (zone["ratio"] for zone in zones), "%", 2),
            figures(Text("Bending"), (utilisation(zone["utilisation"]) for zone in zones)),
            words(Text("Governed by"), (zone["governs"] for zone in zones)),
        ],
    )


def _sizes(sizes: list[Entry]) -> Table:
    return Table(
        Text("The sizes that were chosen, and what keeps each from being smaller."),
        [
            words(Text("Size"), (size["size"] for size in sizes)),
            numbers(Text("Before"), (size["before"] for size in sizes), "mm", 0),
            numbers(Text("After"), (size["after"] for size in sizes), "mm", 0),
            words(Text("Governed by"), (size["governs"] for size in sizes)),
        ],
    )


def _schedule(rows: list[Any]) -> Table:
    return Table(
        Text("The bar schedule, as in schedule.csv."),
        [
            figures(Text("Mark"), (str(row["mark"]) for row in rows)),
            words(
                Text("Bars"),
                (
                    Text("{part}, {place}").format(part=term(row["part"]), place=term(row["place"]))
                    for row in rows
                ),
            ),
            numbers(Text("From"), (row["z_from_m"] for row in rows), "m", 2),
            numbers(Text("To"), (row["z_to_m"] for row in rows), "m", 2),
            figures(Text("Number"), (str(row["count"]) for row in rows)),
            words(Text("Size"), (row["bar"] for row in rows)),
            numbers(Text("Length"), (row["length_m"] for row in rows), "m", 2),
            numbers(Text("Weight"), (row["weight_kg"] for row in rows), "kg", 1),
            words(Text("Note"), (row["note"] for row in rows)),
        ],
    )


def _drawings(caption: str, views: list[Entry]) -> Drawings:
    names = {"BARS": Text("main bars"), "HOOPS": Text("hoops"), "ADDED_BARS": Text("added bars")}
    legend = [(name, _COLOURS[layer], "") for layer, name in names.items()]
    with wording_in_use().for_drawings.in_use():
        return Drawings(caption, [_svg(view) for view in views], legend)


def _svg(view: Entry) -> Markup:
    left, bottom, right, top = view["box"]
    mm = view["scale"] / 1e3
    for label in (label for label in view["labels"] if not label.get("turn")):
        # In another wording than that of the drawing, a label may be longer.
        width = _LETTER * label["height"] * mm * len(say(restored(label["text"])))
        start = label["at"][0] - width * {"start": 0, "middle": 0.5, "end": 1}[label["anchor"]]
        left, right = min(left, start), max(right, start + width)
    factor = min(_UNITS_A_MM / mm, PAGE_WIDTH / (right - left), _TALLEST / (top - bottom))
    canvas = Canvas(factor * (right - left), factor * (top - bottom))

    def placed(points: Any) -> np.ndarray:
        return factor * (np.reshape(points, (-1, 2)) - [left, top]) * [1, -1]

    def path(points: Any) -> str:
        return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in placed(points)) if points else ""

    def text(words: str, at: Any, height: float, anchor: str, turn: int = 0) -> None:
        (x, y), size = placed(at)[0], 1.35 * height * mm * factor
        looks = {"style": f"font-size:{size:.1f}px", "text_anchor": anchor}
        transform = f"rotate({turn} {x:.1f} {y:.1f})" if turn else ""
        canvas.add("text", words, x=x, y=y + 0.36 * size, transform=transform, **looks)

    for line in view["lines"]:
        canvas.add(
            "path",
            d=path(line["points"]) + path(line["hole"]),
            fill="#dfe4ea" if line["is_cut"] else "none",
            fill_rule="evenodd",
            stroke=_COLOURS.get(line["layer"], _GREY),
            stroke_width="0.7" if line["layer"] in _COLOURS else "0.4",
            stroke_dasharray=_DASHES.get(line["layer"], ""),
        )
    for dots in view["dots"]:
        marks = "".join(f"M{x:.1f} {y:.1f}h0" for x, y in placed(dots["points"]))
        looks = {"stroke": _COLOURS.get(dots["layer"], _GREY), "stroke_linecap": "round"}
        canvas.add("path", d=marks, stroke_width=max(factor * dots["diameter"], 1.8), **looks)
    for label in view["labels"]:
        words = restored(label["text"])
        text(words, label["at"], label["height"], label["anchor"], -label.get("turn", 0))
    for each in view.get("dimensions", ()):  # As the first release saved them.
        across = int(not each["is_upright"])
        ends = np.array([each["start"], each["end"]])
        line = ends.copy()
        line[:, across] = each["line"]
        outline = [ends[0].tolist(), *line.tolist(), ends[1].tolist()]
        canvas.add("path", d=path(outline), fill="none", stroke=_GREY, stroke_width="0.4")
        at = line.mean(axis=0) + 2 * mm * np.array([across - 1, across])
        length = Text("{length:.0f [mm]}").format(length=np.linalg.norm(line[1] - line[0]))
        text(length, at, 2.5, "middle", -90 * each["is_upright"])
    return canvas.markup(restored(view["title"]))
