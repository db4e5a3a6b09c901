"""Interaction curves, and moment against curvature."""

from __future__ import annotations

from femshell.report.blocks import Drawings
from femshell.report.charts import Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.results.verdict import code_title
from femshell.text import Text

_MOST_CHARTS = 4
_MOMENT = Axis("M", "MN·m")


def _worst_levels(rows: list[Entry], most: int) -> list[float]:
    ranked = sorted(rows, key=lambda row: -row["utilisation"])
    return sorted(list(dict.fromkeys(row["z"] for row in ranked))[:most])


def interaction_charts(report: Context) -> Drawings:
    curves, rows = report.document["interaction"], report.document["design"]
    codes = list(dict.fromkeys(curve["code"] for curve in curves))
    levels = _worst_levels(rows, _MOST_CHARTS)
    drawings = []
    for z in levels:
        series = []
        for curve in (curve for curve in curves if curve["z"] == z):
            style = codes.index(curve["code"])
            series.append(Series(curve["moment"], curve["axial"], style))
            for dots, passes in (("dot", True), ("failed", False)):
                key = z, curve["code"], passes
                own = [row for row in rows if (row["z"], row["code"], row["passes"]) == key]
                moments, axials = ([row[n] for row in own] for n in ("moment", "axial"))
                series.append(Series(moments, axials, style, dots))
        if series:
            title = Text("z = {z:n5 m}").format(z=round(z, 2))
            drawings.append(chart(series, _MOMENT, Axis("N", "MN"), height=220, title=title))
    cuts = len({row["z"] for row in rows})
    caption = Text(
        "Interaction curves, each in the direction of its governing moment. Dots are the "
        "demands of all combinations; a red ring marks one that fails."
    )
    more = Text(" The {count} worst of {cuts} sections.").format(count=len(levels), cuts=cuts) * (
        len(levels) < cuts
    )
    return Drawings(caption + more, drawings, legend(map(code_title, codes)))


def curvature_chart(report: Context) -> Drawings:
    levels = _worst_levels(report.document["design"], 5)
    curves = [c for c in report.document["interaction"] if c.get("curvature") and c["z"] in levels]
    series = [
        Series(c["curvature"], c["curvature_moment"], style) for style, c in enumerate(curves)
    ]
    return Drawings(
        Text("Moment against curvature by fibres, at the worst sections."),
        [chart(series, Axis(Text("curvature"), "1/km"), _MOMENT, across=1, height=200)]
        if series
        else [],
        legend(Text("z = {z:n5 m}").format(z=curve["z"]) for curve in curves),
    )
