"""A suite of records: its scaling against the target, each record's result, and their spread."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from femshell.report.blocks import Drawings, Paragraph, Piece, Table, numbers, words
from femshell.report.charts import PERIOD, Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.results.terms import term
from femshell.text import Text

_RESULTS = (
    ("top_displacement", Text("Top displacement"), "mm"),
    ("base_shear", Text("Base shear"), "kN"),
    ("base_moment", Text("Base moment"), "kN·m"),
)
_STATISTICS = {
    "mean": Text("Mean"),
    "min": Text("Smallest"),
    "max": Text("Largest"),
    "standard_deviation": Text("Standard deviation"),
}
_EACH_RECORD = 6  # The palest pen.


def suite(report: Context, name: str, load: Entry) -> Iterator[Piece]:
    if scaling := load.get("scaling"):
        low, high = scaling["periods"]
        yield Paragraph(
            Text(
                "The records are scaled by {clause}: from {low:n3} to {high:n3} s, the mean of "
                "their {compared} at 5 % damping must reach {share:g} times the elastic "
                "spectrum of {to}. The components of a record share one factor. The results "
                "are not reduced by R or q."
            ).format(
                clause=scaling["clause"],
                low=low,
                high=high,
                compared=scaling["compared"],
                share=scaling["share"],
                to=scaling["to"],
            )
        )
        yield partial(_spectra, name, scaling, report.results.tables[scaling["spectra"]])
    clause = (
        Text(" ({combine_clause})").format(combine_clause=load["combine_clause"])
        if "combine_clause" in load
        else ""
    )
    yield Paragraph(
        Text("Case {name} is the {combine} of the records' peaks{clause}.").format(
            name=name, combine=term(load["combine"]), clause=clause
        )
        + Text(" The rules were checked against secondary sources, and not the code's own text.")
        * bool(clause)
    )
    yield _records(name, load)


def _records(name: str, load: Entry) -> Table:
    rows, blank = load["records"], [None] * len(_STATISTICS)

    def own(key: str) -> list[Any]:
        return [row[key] for row in rows]

    return Table(
        Text("The peaks under each record of {name}, and their spread.").format(name=name),
        [
            words(Text("Record"), own("record") + blank),
            words(Text("Files"), own("files") + list(_STATISTICS.values())),
            numbers(Text("Scale"), own("scale") + blank, decimals=3),
            numbers(Text("Scaled PGA"), own("peak_ground_acceleration") + blank, "g", 3),
            *(
                numbers(title, own(key) + [load["spread"][key][s] for s in _STATISTICS], unit)
                for key, title, unit in _RESULTS
            ),
        ],
    )


def _spectra(name: str, scaling: Entry, table: Any) -> Drawings:
    periods, (low, high) = np.asarray(table["period"]), scaling["periods"]
    inside = (periods >= low) & (periods <= high)
    each = [table[key] for key in table if key.startswith("record_")]
    series = [
        *(Series(periods, spectrum, _EACH_RECORD, solid=True, fine=True) for spectrum in each),
        Series(periods, table["target"], 2),
        Series(periods[inside], np.asarray(table["required"])[inside], 1),
        Series(periods, table["mean"], 0),
    ]
    labels = [
        Text("mean of the records"),
        Text("required"),
        Text("elastic spectrum of {to}").format(to=scaling["to"]),
    ]
    pens = legend(labels + [Text("each record")] * (_EACH_RECORD - 2))
    drawing = chart(series, PERIOD, Axis("Sa", "g"), across=1, height=260, tight="x")
    return Drawings(
        Text("The scaled {compared} of {name} against the target.").format(
            compared=scaling["compared"], name=name
        ),
        [drawing],
        [*pens[:3], (*pens[-1][:2], "")],
    )
