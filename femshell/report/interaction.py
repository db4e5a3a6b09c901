"""Interaction curves, and moment against curvature."""

from __future__ import annotations

import numpy as np

from femshell.report.blocks import Drawings
from femshell.report.charts import Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.text import Text

_MOST_CHARTS = 12


def _worst_levels(rows: list[Entry], most: int) -> list[float]:
    ranked = sorted(rows, key=lambda row: -row["utilisation"])
    return sorted(list(dict.fromkeys(row["z"] for row in ranked))[:most])


def interaction_charts(report: Context) -> Drawings:
    curves, rows = report.document["interaction"], report.document["design"]
    codes = list(dict.fromkeys(curve["code"] for curve in curves))
    levels = _worst_levels(rows, _MOST_CHARTS)
    across, height = (2, 260) if len(levels) <= 4 else (3, 190)
    drawings = []
    for z in levels:
        series = []
        for curve in (curve for curve in curves if curve["z"] == z):
            style = codes.index(curve["code"])
            series.append(
                Series(np.divide(curve["moment"], 1e6), np.divide(curve["axial"], 1e6), style)
            )
            for dots, passes in (("dot", True), ("failed", False)):
                key = z, curve["code"], passes
                own = [row for row in rows if (row["z"], row["code"], row["passes"]) == key]
                moments, axials = ([row[n] / 1e6 for row in own] for n in ("moment", "axial"))
                series.append(Series(moments, axials, style, dots))
        if series:
            title = Text("z = {z:n5 m}").format(z=round(z, 2))
            drawings.append(
                chart(series, "M, MN·m", "N, MN", across=across, height=height, title=title)
            )
    cuts = len({row["z"] for row in rows})
    caption = Text(
        "Interaction curves, each in the direction of its governing moment. Dots are the "
        "demands of all combinations; a red ring marks one that fails."
    )
    more = Text(" The {count} worst of {cuts} sections.").format(count=len(levels), cuts=cuts) * (
        len(levels) < cuts
    )
    return Drawings(caption + more, drawings, legend(codes))


def curvature_chart(report: Context) -> Drawings:
    levels = _worst_levels(report.document["design"], 5)
    curves = [c for c in report.document["interaction"] if c.get("curvature") and c["z"] in levels]
    series = [
        Series(np.multiply(c["curvature"], 1e3), np.divide(c["curvature_moment"], 1e6), style)
        for style, c in enumerate(curves)
    ]
    return Drawings(
        Text("Moment against curvature by fibres, at the worst sections."),
        [chart(series, Text("curvature, 1/km"), "M, MN·m", across=1, height=200)] if series else [],
        legend(Text("z = {z:n5 m}").format(z=curve["z"]) for curve in curves),
    )
