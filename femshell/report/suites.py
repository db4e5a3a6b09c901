"""A suite of records: its scaling against the target, each record's result, and their spread."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from femshell.report.blocks import Drawings, Paragraph, Piece, Table, numbers, words
from femshell.report.charts import Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.text import number

_RESULTS = (
    ("top_displacement", "Top displacement", "mm"),
    ("base_shear", "Base shear", "kN"),
    ("base_moment", "Base moment", "kN·m"),
)
_STATISTICS = {
    "mean": "Mean",
    "min": "Smallest",
    "max": "Largest",
    "standard_deviation": "Standard deviation",
}
_EACH_RECORD = 6  # The palest pen.


def suite(report: Context, name: str, load: Entry) -> Iterator[Piece]:
    if scaling := load.get("scaling"):
        low, high = scaling["periods"]
        yield Paragraph(
            f"The records are scaled by {scaling['clause']}: from {number(low, 3)} to"
            f" {number(high, 3)} s, the mean of their {scaling['compared']} at 5 % damping must"
            f" reach {scaling['share']:g} times the elastic spectrum of {scaling['to']}. The"
            " components of a record share one factor. The results are not reduced by R or q."
        )
        yield partial(_spectra, name, scaling, report.results.tables[scaling["spectra"]])
    clause = f" ({load['combine_clause']})" if "combine_clause" in load else ""
    yield Paragraph(
        f"Case {name} is the {load['combine']} of the records' peaks{clause}."
        + " The rules were checked against secondary sources, and not the code's own text."
        * bool(clause)
    )
    yield _records(name, load)


def _records(name: str, load: Entry) -> Table:
    rows, blank = load["records"], [None] * len(_STATISTICS)

    def own(key: str) -> list[Any]:
        return [row[key] for row in rows]

    return Table(
        f"The peaks under each record of {name}, and their spread.",
        [
            words("Record", own("record") + blank),
            words("Files", own("files") + list(_STATISTICS.values())),
            numbers("Scale", own("scale") + blank, decimals=3),
            numbers("Scaled PGA", own("peak_ground_acceleration") + blank, "g", 3),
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
    labels = ["mean of the records", "required", f"elastic spectrum of {scaling['to']}"]
    pens = legend(labels + ["each record"] * (_EACH_RECORD - 2))
    drawing = chart(series, "period, s", "Sa, g", across=1, height=260, tight="x")
    return Drawings(
        f"The scaled {scaling['compared']} of {name} against the target.",
        [drawing],
        [*pens[:3], (*pens[-1][:2], "")],
    )
