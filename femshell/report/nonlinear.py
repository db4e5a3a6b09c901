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
from femshell.report.charts import BASE_MOMENT, HEIGHT, TIME, TOP, Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.results.terms import term
from femshell.text import Text, joined
from femshell.viz.scenes import scene_of
from femshell.viz.subject import field_subject

_MARKED = (
    Text("first cracking"),
    Text("first yield"),
    Text("peak"),
    Text("collapse prevention"),
    Text("collapse"),
)
_LIMITS = {
    "limited_damage_ratio": Text("limited damage"),
    "controlled_damage_ratio": Text("controlled damage"),
    "collapse_prevention_ratio": Text("collapse prevention"),
    "shear_ratio": Text("shear strength"),
    "lap_ratio": Text("lap splices"),
    "sliding_ratio": Text("sliding"),
}
_BANNERS = {
    "pass": (Text("The tower stands"), "pass"),
    "fail": (Text("The tower fails"), "fail"),
    "incomplete": (Text("The tower is not proved"), "neutral"),
}
_ENERGIES = {
    "input": Text("input"),
    "kinetic": Text("kinetic"),
    "damped": Text("damped"),
    "absorbed": Text("absorbed"),
}


def nonlinear(report: Context) -> Iterator[Piece]:
    if not (stick := report.document.get("stick")):
        return
    yield from _stick(stick)
    for name, load in report.derivations.items():
        if "strains" not in load:
            continue
        kind = (
            Text("pushover")
            if load["type"] == "pushover"
            else Text("nonlinear {type}").format(type=term(load["type"]))
        )
        yield Heading(joined(": ", [name, kind]))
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
    strengths = Text("The strengths are those given, with no partial factors.")
    if stick["strengths"] == "expected":
        strengths = Text(
            "The strengths are the expected ones, 1.3 fc and 1.2 fy (TBDY 2018 Table 5.1)."
        )
    dead = joined("", (Text(" and {name}").format(name=name) for name in stick["dead_loads"]))
    laps = Text("No lap splice is given, so none is checked.")
    if stick["laps"]:
        laps = Text(
            "Lap lengths follow TS 500 9.1 and 9.2, which were not checked against its text."
        )
    yield Paragraph(
        Text(
            "These loads act on a fibre stick of {slices} slices and {fibres} fibres, with "
            "P-delta, after its own weight{dead}. Forces and displacements count from that "
            "state; strains are totals. {strengths} {laps} {uplift} A "
            "stick keeps its sections plane, so it is weakened wherever the cracked shell proves "
            "weaker, and it cannot show ovalling. Its limits for laps, for the buckling and rust "
            "of bars, and for masonry were not checked against a source."
        ).format(
            slices=stick["slices"],
            fibres=stick["fibres"],
            dead=dead,
            strengths=strengths,
            laps=laps,
            uplift=Text("The footing may lift off.")
            if stick["uplift"]
            else Text("The footing is not allowed to lift off."),
        )
    )
    if places := stick.get("weak_places"):
        yield _weak_places(places)
    if rows := stick["periods"]:
        yield Table(
            Text(
                "The elastic bending periods of the shell model, which has no bars, and of the "
                "stick."
            ),
            [
                words(Text("Mode"), (row["mode"] for row in rows)),
                numbers(Text("Shell model"), (row["shell"] for row in rows), "s"),
                numbers(Text("Stick without bars"), (row["without_bars"] for row in rows), "s"),
                numbers(Text("Difference"), (row["difference"] for row in rows), "%", 1),
                numbers(Text("Stick as analysed"), (row["stick"] for row in rows), "s"),
            ],
            ["fail" * (abs(row["difference"]) > 0.05) for row in rows],
        )


def _weak_places(rows: list[Entry]) -> Table:
    def own(key: str) -> list[Any]:
        return [row[key] for row in rows]

    return Table(
        Text(
            "Where the cracked shell is weaker than plane sections. The stick keeps this share of "
            "its strength there, and a brittle place fails as it reaches that."
        ),
        [
            numbers(Text("From"), own("low"), "m", 2),
            numbers(Text("To"), own("high"), "m", 2),
            words(Text("Opening"), own("opening")),
            numbers(Text("Strength kept"), own("factor"), "%", 0),
            numbers(Text("Pushed toward"), own("direction"), "°", 0),
            words(Text("Cause"), own("cause")),
            words(
                Text("Failure"),
                (Text("brittle") if row["brittle"] else Text("ductile") for row in rows),
            ),
        ],
    )


def _events(caption: str, rows: list[Entry]) -> Table:
    def own(key: str) -> list[Any]:
        return [row.get(key) for row in rows]

    return Table(
        Text("{caption} A performance level is listed where its limit is passed.").format(
            caption=caption
        ),
        [
            words(Text("Stage"), map(term, own("event"))),
            numbers(Text("Time"), own("time"), "s", 2),
            numbers(Text("Top"), own("top"), "mm"),
            numbers(Text("Base shear"), own("base_shear"), "kN"),
            numbers(Text("Base moment"), own("base_moment"), "kN·m"),
            numbers("z", own("z"), "m", 2),
            words(Text("Cause"), own("cause")),
        ],
    )


def _pushover(report: Context, name: str, load: Entry) -> Iterator[Piece]:
    ends = {"stands": Text("without collapse"), "collapse": Text("and collapses")}
    curve = report.cases[name]["curve"]
    yield Paragraph(
        Text(
            "The tower is pushed toward {direction:n}° in the {pattern} pattern to {top:n mm}, "
            "{get}. The first bending mode has {first_mode_mass:n2 %} of the mass."
        ).format(
            direction=load["direction"],
            pattern=term(load["pattern"]),
            top=curve["top"][-1],
            get=ends.get(load["outcome"], Text("where the analysis ends in a NUMERICAL FAILURE")),
            first_mode_mass=load["first_mode_mass"],
        )
    )
    if load.get("model") == "shell":
        yield Paragraph(
            Text(
                "This push is made on the cracked shell, with the stick's strengths, loads and "
                "limits. Its concrete carries tension until it cracks, weakens across cracks, and "
                "crushes. Strains are means over the wall near each point, and the footing does "
                "not lift off."
            )
        )
    yield partial(_capacity, name, curve, load)
    yield _events(Text("The stages of {name}.").format(name=name), load["events"])
    if rows := load["targets"]:
        yield Table(
            Text(
                "The target displacements of {name}, with Γ = {participation:n3}. EN 1998-1's "
                "formulas were checked against other programs, and not its own text."
            ).format(name=name, participation=load["participation"]),
            [
                words(Text("Spectrum"), (row["spectrum"] for row in rows)),
                words(Text("Method"), (row["method"] for row in rows)),
                numbers(Text("Period"), (row["period"] for row in rows), "s"),
                numbers(Text("Top"), (row["top"] for row in rows), "mm"),
                words(Text("State there"), (term(row["level"]) for row in rows)),
            ],
        )


def _capacity(name: str, curve: Entry, load: Entry) -> Drawings:
    marked = [row for row in load["events"] if row["event"] in _MARKED]
    top, drawings = np.asarray(curve["top"]), []
    target = max((row["top"] for row in load["targets"]), default=None)
    for key, label in (
        ("lateral_force", Axis(Text("lateral force"), "kN")),
        ("base_moment", BASE_MOMENT),
    ):
        values = np.asarray(curve[key])
        series = [Series(top, values)]
        for style, row in enumerate(marked, start=1):
            series.append(Series([row["top"]], [row[key]], style, dots="dot"))
        if target:
            series.append(Series([target] * 2, [0, values.max()], len(marked) + 1, solid=True))
        drawings.append(chart(series, TOP, label))
    labels = [
        Text("capacity curve"),
        *(row["event"] for row in marked),
        *[Text("largest target")] * bool(target),
    ]
    pens = legend(labels, solid=True)
    return Drawings(Text("The capacity curve of {name}.").format(name=name), drawings, pens)


def _history(report: Context, name: str, load: Entry) -> Iterator[Piece]:
    if load["outcome"] == "stands":
        yield Paragraph(_drifts(load))
    if (weight := load.get("dead_load_factor", 1)) != 1:
        text = Text("The analyses shown bear {weight:.3g} times the weight (TBDY 2018 Eq. 5.1).")
        yield Paragraph(text.format(weight=weight))
    shown = name
    if rows := load.get("records"):
        yield _records(name, rows, load.get("target", Text("collapse prevention")))
        shown = Text("{record_name} of {name}").format(
            record_name=_record_name(rows[load["largest_record"] - 1]), name=name
        )
    if load["events"]:
        yield _events(
            Text("The stages that are passed under {shown}.").format(shown=shown), load["events"]
        )
    table = report.results.tables[load["history"]]
    yield partial(_loops, shown, table)
    yield partial(_energy, shown, table)


def _drifts(load: Entry) -> str:
    return Text(
        "The peak drift of the top is {peak_drift:n3 %} of the height, and the residual "
        "drift {residual_drift:.3f %}. The energy balance closes within {energy_error:.2f} "
        "%."
    ).format(
        peak_drift=load["peak_drift"],
        residual_drift=load["residual_drift"],
        energy_error=max(100 * load["energy_error"], 0.01),
    ) + Text(" Drifts, strains and utilisations are the {get} over the analyses.").format(
        get=term(load.get("combine"))
    ) * ("combine" in load)


def _record_name(row: Entry) -> str:
    return (
        Text("record {record}").format(record=row["record"])
        + Text(" turned by 90°") * row["turned"]
    )


def _records(name: str, rows: list[Entry], target: str) -> Table:
    return Table(
        Text(
            "The outcome of each analysis of {name}. The ratio is to the nearest limit of "
            "{target} or of collapse, at the height z."
        ).format(name=name, target=term(target)),
        [
            words(Text("Analysis"), map(_record_name, rows)),
            words(Text("Outcome"), (term(row["performance"] or row["outcome"]) for row in rows)),
            numbers(Text("Peak drift"), (row["peak_drift"] for row in rows), "%", 2),
            numbers(Text("Residual"), (row["residual_drift"] for row in rows), "%", 3),
            figures(Text("Ratio"), (utilisation(row["utilisation"]) for row in rows)),
            numbers("z", (row["z"] for row in rows), "m", 2),
            words(Text("Cause"), (row["cause"] for row in rows)),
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
            line = [Series(top, sign * moment, solid=True)]
            drawings.append(
                chart(
                    line,
                    Axis(Text("top along {axis}").format(axis=along.upper()), "mm"),
                    BASE_MOMENT,
                )
            )
    return Drawings(
        Text("Hysteresis loops under {name}. Both yielding and higher modes widen them.").format(
            name=name
        ),
        drawings,
    )


def _energy(name: str, table: Any) -> Drawings:
    series = [
        Series(table["time"], table[f"energy_{key}"], style, solid=True)
        for style, key in enumerate(_ENERGIES)
    ]
    drawing = chart(series, TIME, Axis(Text("energy"), "kJ"), across=1, height=160, tight="x")
    pens = legend(_ENERGIES.values(), solid=True)
    caption = Text(
        "The absorbed energy is that of strain and hysteresis, less the work of the weight."
    )
    return Drawings(
        Text("The energy balance under {name}. {caption}").format(name=name, caption=caption),
        [drawing],
        pens,
    )


def _strains(name: str, table: Any) -> Drawings:
    z, upright = table["z"], partial(chart, y_label=HEIGHT, across=3, height=260, tight="y")
    drawings = [
        upright(
            [Series(table[f"{key}_strain"], z, 5)],
            Axis(title, "‰"),
        )
        for key, title in (("concrete", Text("wall")), ("steel", Text("bars")))
        if np.any(table[f"{key}_strain"])
    ]
    shown = [key for key in _LIMITS if key in table and np.any(table[key])]
    ratios = [Series(np.minimum(table[key], 3), z, style) for style, key in enumerate(shown)]
    if ratios:
        drawings.append(upright(ratios, Text("demand over limit, up to 3")))
    caption = Text(
        "The largest compressive strain of the wall and tensile strain of the bars under "
        "{name}, averaged over the plastic hinge, and the ratios to their limits."
    ).format(name=name)
    return Drawings(caption, drawings, legend(_LIMITS[key] for key in shown))


def _damage(report: Context, name: str) -> Figure:
    scene = scene_of(report.views, [field_subject(report.results, name, "damage")])
    return figure(
        Text("Where the wall cracks and its bars yield under {name}.").format(name=name), scene, 760
    )
