"""The fibre stick's chapter: capacity curves, loops, strains, and where the wall cracks."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from femshell.report.blocks import (
    Banner,
    Drawings,
    Figure,
    Heading,
    Paragraph,
    Piece,
    Table,
    figure,
    figures,
    numbers,
    utilisation,
    words,
)
from femshell.report.charts import Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.text import number
from femshell.viz.scenes import scene_of
from femshell.viz.subject import field_subject

_MARKED = ("first cracking", "first yield", "peak", "collapse prevention", "collapse")
_LIMITS = {
    "limited_damage_ratio": "limited damage",
    "collapse_prevention_ratio": "collapse prevention",
    "shear_ratio": "shear strength",
    "lap_ratio": "lap splices",
}
_BANNERS = {
    "pass": ("The tower stands", "pass"),
    "fail": ("The tower fails", "fail"),
    "incomplete": ("The outcome is not known", "neutral"),
}
_ENERGIES = ("input", "kinetic", "damped", "absorbed")


def nonlinear(report: Context) -> Iterator[Piece]:
    if not (stick := report.document.get("stick")):
        return
    yield from _stick(stick)
    for name, load in report.derivations.items():
        if "strains" not in load:
            continue
        kind = "pushover" if load["type"] == "pushover" else f"nonlinear {load['type']}"
        yield Heading(f"{name}: {kind}")
        if survival := load["survival"]:
            title, tone = _BANNERS[survival["status"]]
            yield Banner(title, survival["text"], tone)
        if load["type"] == "pushover":
            yield from _pushover(report, name, load)
        else:
            yield from _history(report, name, load)
        yield partial(_strains, name, report.results.tables[load["strains"]])
        if report.results.field(name, "damage").any():
            yield partial(_damage, report, name)


def _stick(stick: Entry) -> Iterator[Piece]:
    strengths = "The strengths are those given, with no partial factors."
    if stick["strengths"] == "expected":
        strengths = "The strengths are the expected ones, 1.3 fc and 1.2 fy (TBDY 2018 Table 5.1)."
    dead = "".join(f" and {name}" for name in stick["dead_loads"])
    laps = "No lap splice is given, so none is checked."
    if stick["laps"]:
        laps = "Lap lengths follow TS 500 9.1 and 9.2, which were not checked against its text."
    yield Paragraph(
        f"These loads act on a fibre stick of {stick['slices']} slices and {stick['fibres']}"
        f" fibres, with P-delta, after its own weight{dead}. Forces and displacements count"
        f" from that state; strains are totals. {strengths} {laps}"
        f" The footing {'may' if stick['uplift'] else 'is not allowed to'} lift off. A stick keeps"
        " its sections plane, so it cannot show local failure beside an opening, ovalling, or the"
        " buckling of bars."
    )
    if rows := stick["periods"]:
        yield Table(
            "The elastic bending periods of the shell model, which has no bars, and of the stick.",
            [
                words("Mode", (row["mode"] for row in rows)),
                numbers("Shell model", (row["shell"] for row in rows), "s"),
                numbers("Stick without bars", (row["without_bars"] for row in rows), "s"),
                numbers("Difference", (row["difference"] for row in rows), "%", 1),
                numbers("Stick as analysed", (row["stick"] for row in rows), "s"),
            ],
            ["fail" * (abs(row["difference"]) > 0.05) for row in rows],
        )


def _events(caption: str, rows: list[Entry]) -> Table:
    def own(key: str) -> list[Any]:
        return [row.get(key) for row in rows]

    return Table(
        f"{caption} A performance level is listed where its limit is passed.",
        [
            words("Stage", own("event")),
            numbers("Time", own("time"), "s", 2),
            numbers("Top", own("top"), "mm"),
            numbers("Base shear", own("base_shear"), "kN"),
            numbers("Base moment", own("base_moment"), "kN·m"),
            numbers("z", own("z"), "m", 2),
            words("Cause", own("cause")),
        ],
    )


def _pushover(report: Context, name: str, load: Entry) -> Iterator[Piece]:
    ends = {"stands": "without collapse", "collapse": "and collapses"}
    curve = report.cases[name]["curve"]
    yield Paragraph(
        f"The tower is pushed toward {number(load['direction'])}° in the {load['pattern']} pattern"
        f" to {number(1e3 * curve['top'][-1])} mm,"
        f" {ends.get(load['outcome'], 'where the analysis ends in a NUMERICAL FAILURE')}. The first"
        f" bending mode has {number(100 * load['first_mode_mass'], 2)} % of the mass."
    )
    yield partial(_capacity, name, curve, load)
    yield _events(f"The stages of {name}.", load["events"])
    if rows := load["targets"]:
        yield Table(
            f"The target displacements of {name}, with Γ = {number(load['participation'], 3)}."
            " EN 1998-1's formulas were checked against other programs, and not its own text.",
            [
                words("Spectrum", (row["spectrum"] for row in rows)),
                words("Method", (row["method"] for row in rows)),
                numbers("Period", (row["period"] for row in rows), "s"),
                numbers("Top", (row["top"] for row in rows), "mm"),
                words("State there", (row["level"] for row in rows)),
            ],
        )


def _capacity(name: str, curve: Entry, load: Entry) -> Drawings:
    marked = [row for row in load["events"] if row["event"] in _MARKED]
    top, drawings = 1e3 * np.asarray(curve["top"]), []
    target = max((1e3 * row["top"] for row in load["targets"]), default=None)
    for key, label in (
        ("lateral_force", "lateral force, kN"),
        ("base_moment", "base moment, kN·m"),
    ):
        values = np.asarray(curve[key]) / 1e3
        series = [Series(top, values)]
        for style, row in enumerate(marked, start=1):
            series.append(Series([1e3 * row["top"]], [row[key] / 1e3], style, dots="dot"))
        if target:
            series.append(Series([target] * 2, [0, values.max()], len(marked) + 1, solid=True))
        drawings.append(chart(series, "top displacement, mm", label))
    labels = ["curve", *(row["event"] for row in marked), *["largest target"] * bool(target)]
    pens = legend(labels, solid=True)
    return Drawings(f"The capacity curve of {name}.", drawings, pens)


def _history(report: Context, name: str, load: Entry) -> Iterator[Piece]:
    if load["outcome"] == "stands":
        yield Paragraph(_drifts(load))
    shown = name
    if rows := load.get("records"):
        yield _records(name, rows)
        shown = f"{_record_name(rows[load['largest_record'] - 1])} of {name}"
    if load["events"]:
        yield _events(f"The stages that are passed under {shown}.", load["events"])
    table = report.results.tables[load["history"]]
    yield partial(_loops, shown, table)
    yield partial(_energy, shown, table)


def _drifts(load: Entry) -> str:
    return (
        f"The peak drift of the top is {number(100 * load['peak_drift'], 3)} % of the height,"
        f" and the residual drift {100 * load['residual_drift']:.3f} %. The energy balance closes"
        f" within {max(100 * load['energy_error'], 0.01):.2f} %."
        + f" Drifts and strains are the {load.get('combine')} over the analyses."
        * ("combine" in load)
    )


def _record_name(row: Entry) -> str:
    return f"record {row['record']}" + " turned by 90°" * row["turned"]


def _records(name: str, rows: list[Entry]) -> Table:
    return Table(
        f"The outcome of each analysis of {name}. The ratio is to the nearest limit of collapse"
        " prevention or of collapse, at the height z.",
        [
            words("Analysis", map(_record_name, rows)),
            words("Outcome", (row["performance"] or row["outcome"] for row in rows)),
            numbers("Peak drift", (row["peak_drift"] for row in rows), "%", 2),
            numbers("Residual", (row["residual_drift"] for row in rows), "%", 3),
            figures("Ratio", (utilisation(row["utilisation"]) for row in rows)),
            numbers("z", (row["z"] for row in rows), "m", 2),
            words("Cause", (row["cause"] for row in rows)),
        ],
        ["fail" * (row["outcome"] != "stands" or row["utilisation"] >= 1) for row in rows],
    )


def _loops(name: str, table: Any) -> Drawings:
    drawings, every = [], -(-len(table["time"]) // 2400)
    for along, about, sign in (("x", "y", -1), ("y", "x", 1)):
        top, moment = (
            np.asarray(table[key])[::every] for key in (f"top_{along}", f"base_m{about}")
        )
        if np.abs(top).max() > 1e-7:
            line = [Series(1e3 * top, sign * moment / 1e3, solid=True)]
            drawings.append(chart(line, f"top along {along.upper()}, mm", "base moment, kN·m"))
    return Drawings(
        f"Hysteresis loops under {name}. Both yielding and higher modes widen them.", drawings
    )


def _energy(name: str, table: Any) -> Drawings:
    series = [
        Series(table["time"], np.asarray(table[f"energy_{key}"]) / 1e3, style, solid=True)
        for style, key in enumerate(_ENERGIES)
    ]
    drawing = chart(series, "time, s", "energy, kJ", across=1, height=160, tight="x")
    pens = legend(_ENERGIES, solid=True)
    caption = "The absorbed energy is that of strain and hysteresis, less the work of the weight."
    return Drawings(f"The energy balance under {name}. {caption}", [drawing], pens)


def _strains(name: str, table: Any) -> Drawings:
    z, upright = table["z"], partial(chart, y_label="z, m", across=3, height=260, tight="y")
    drawings = [
        upright([Series(1e3 * np.asarray(table[f"{key}_strain"]), z, 5)], f"{key}, ‰")
        for key in ("concrete", "steel")
        if np.any(table[f"{key}_strain"])
    ]
    shown = [key for key in _LIMITS if np.any(table[key])]
    ratios = [Series(np.minimum(table[key], 3), z, style) for style, key in enumerate(shown)]
    if ratios:
        drawings.append(upright(ratios, "demand over limit, up to 3"))
    caption = (
        f"The largest compressive strain of the wall and tensile strain of the bars under {name},"
        " averaged over the plastic hinge, and the ratios to their limits."
    )
    return Drawings(caption, drawings, legend(_LIMITS[key] for key in shown))


def _damage(report: Context, name: str) -> Figure:
    scene = scene_of(report.views, [field_subject(report.results, name, "damage")])
    return figure(f"Where the wall cracks and its bars yield under {name}.", scene, 760)
