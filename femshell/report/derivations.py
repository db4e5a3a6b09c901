"""Each load, clause by clause."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from femshell.report.blocks import (
    Column,
    Drawings,
    Figure,
    Heading,
    Paragraph,
    Piece,
    Table,
    figure,
    figures,
    numbers,
    plain,
    words,
)
from femshell.report.charts import HEIGHT, PERIOD, Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.results.checks import bracketed
from femshell.results.terms import term
from femshell.results.verdict import code_title
from femshell.text import Text, joined, number
from femshell.viz.numbers import handy_unit
from femshell.viz.scenes import scene_of
from femshell.viz.subject import field_subject

_LETTERS = {
    "alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "eta": "η",
    "lambda": "λ", "nu": "ν", "rho": "ρ", "sigma": "σ", "psi": "ψ", "phi": "φ",
}  # fmt: skip


def derivations(report: Context) -> Iterator[Piece]:
    if not report.inputs.get("loads"):
        return
    pictured = report.largest("moment", report.of_type("wind"))
    for case, load in report.derivations.items():
        if not load.get("factors"):
            continue
        name = bracketed(report.named(load.get("load", case)), load.get("state", ""))
        yield Heading(
            joined(", ", [name, term(load.get("type", "")), code_title(load.get("code") or "")])
        )
        if text := _notes(load):
            yield Paragraph(text)
        yield _factors(name, load["factors"])
        if load.get("profile"):
            yield partial(_wind_charts, name, load)
        if "inner" in next(iter(load.get("temperatures", ())), {}) or _varies(load):
            yield partial(_temperature_charts, name, load["temperatures"])
        if len(load.get("directions", ())) > 1:
            yield _directions(name, load["directions"])
        if case == pictured and "pressure" in report.results.field_names(case):
            yield partial(_pressure, report, case)
        if load.get("spectrum"):
            yield partial(_spectrum, report, name, load)


def _notes(load: Entry) -> str:
    notes = []
    if (direction := load.get("direction")) is not None:
        toward = (
            Text("along Z")
            if direction == "z"
            else Text("toward {plain}°").format(plain=plain(direction))
        )
        worst = Text(", the worst of its directions") if len(load.get("directions", ())) > 1 else ""
        notes.append(Text("It acts {angle}{worst}.").format(angle=toward, worst=worst))
    if load.get("needed") is False:
        notes.append(Text("The code requires no load from vortex shedding here."))
    if load.get("type") == "wind" and load["factors"].get("scale", {}).get("value", 1) > 1:
        notes.append(
            Text("The code's minimum wind force governs, and the load is scaled up to it.")
        )
    if load.get("type") == "temperature":
        notes.append(
            Text(
                "The design checks take its stresses on the cracked wall. Those in the "
                "pictures and the section cuts are of the uncracked wall."
            )
        )
    if load.get("displacements"):
        notes.append(
            Text("Its displacements are {displacements}.").format(
                displacements=load["displacements"]
            )
        )
    return joined(" ", notes)


def symbol_of(key: str) -> str:
    """Return the name under which results keep a factor, as it is printed."""
    group, _, name = key.rpartition(": ")
    if mode := re.fullmatch(r"mode (\d+)", group):
        group = Text("mode {order}").format(order=int(mode[1]))
    if (symbol := term(name)) is name:
        name = re.sub(r" ([a-z]{3}|\d).*", "", name)  # Its meaning says the rest.
        symbol = term("".join(_LETTERS.get(part, part) for part in name.split("_")))
    return joined(": ", [term(group), symbol])


def _factors(name: str, factors: dict[str, Entry]) -> Table:
    values, units = [], []
    measured = [factor for factor in factors.values() if isinstance(factor["value"], float)]
    for factor in factors.values():
        value, unit = factor["value"], factor["unit"]
        if isinstance(value, float):
            largest = max(abs(other["value"]) for other in measured if other["unit"] == unit)
            shown = handy_unit(largest, unit)
            value, unit = number(shown.of(value)), shown.name
        values.append(plain(value))
        units.append(unit)
    overridden = [bool(factor.get("overruled")) for factor in factors.values()]
    note = Text(" Marked values were set by the engineer in place of the code's.") * any(overridden)
    return Table(
        Text("Derivation of {name}.{note}").format(name=name, note=note),
        [
            words(Text("Symbol"), map(symbol_of, factors)),
            figures(Text("Value"), values),
            words(Text("Unit"), units),
            words(Text("Meaning"), (factor["meaning"] for factor in factors.values())),
            Column(Text("Clause"), [term(each["clause"]) for each in factors.values()], brief=30),
            words("", (Text("OVERRIDDEN") * mark for mark in overridden)),
        ],
        ["flagged" * mark for mark in overridden],
    )


def _wind_charts(name: str, load: Entry) -> Drawings:
    z = [row["z"] for row in load["profile"]]
    drawings = [
        chart(
            [Series([row[key] for row in load["profile"]], z)],
            label,
            HEIGHT,
            across=3,
            tight="y",
        )
        for key, label in (
            ("pressure", Axis(Text("velocity pressure"), "kPa")),
            ("line_load", Axis(Text("line load"), "kN/m")),
        )
    ]
    if load.get("around"):
        around = [Series(*np.transpose(load["around"]))]
        drawings.append(chart(around, Text("angle from windward, °"), "cp", across=3, tight="x"))
    return Drawings(
        Text("{name} over the height, and the code's pressure around the wall.").format(name=name),
        drawings,
    )


def _varies(load: Entry) -> bool:
    return len({row["gradient"] for row in load.get("temperatures", ())}) > 1


def _temperature_charts(name: str, rows: list[Entry]) -> Drawings:
    labels = {
        "gradient": Axis(Text("gradient"), "K"),
        "inner": Axis(Text("inner face"), "°C"),
        "outer": Axis(Text("outer face"), "°C"),
    }
    z = [row["z"] for row in rows]
    drawings = [
        chart([Series([row[key] for row in rows], z)], label, HEIGHT, across=3, tight="y")
        for key, label in labels.items()
        if key in rows[0]
    ]
    return Drawings(
        Text("The wall's temperatures under {name}, over the height.").format(name=name), drawings
    )


def _directions(name: str, rows: list[Entry]) -> Table:
    return Table(
        Text("{name} by direction.").format(name=name),
        [
            figures(Text("Toward"), (number(row["direction"]) for row in rows), "°"),
            numbers(Text("Base shear"), (row["base_shear"] for row in rows), "kN"),
            numbers(Text("Base moment"), (row["base_moment"] for row in rows), "kN·m"),
            numbers(Text("Top"), (row["top"] for row in rows), "mm"),
            numbers(Text("Vertical stress"), (row.get("stress") for row in rows), "MPa", 2),
        ],
    )


def _pressure(report: Context, name: str) -> Figure:
    subject = field_subject(report.results, name, "pressure")
    caption = Text(
        "Pressure of {name} as applied to the mesh, adjusted so that each ring carries the "
        "line load; {note}."
    ).format(name=name, note=subject.note)
    return figure(caption, scene_of(report.views, [subject]), 520)


def _spectrum(report: Context, name: str, load: Entry) -> Drawings:
    curves = {"design": np.transpose(load["spectrum"])}
    if load.get("elastic_spectrum") not in (None, load["spectrum"]):
        curves["elastic"] = np.transpose(load["elastic_spectrum"])
    series = [Series(x, y, style) for style, (x, y) in enumerate(curves.values())]
    axes = _axes_of(load.get("direction", 0))
    modes = report.document["modes"]
    periods = [m["period"] for m in modes if max(m["mass_ratio"][a] for a in axes) > 0.02]
    known = [period for period in periods if period <= curves["design"][0][-1]]
    series.append(Series(known, np.interp(known, *curves["design"]), dots="dot"))
    drawing = chart(series, PERIOD, Axis("Sa", "g"), across=1, height=180, tight="x")
    caption = Text(
        "Spectrum of {name}. Dots are modes with over 2 % of the mass in its direction."
    ).format(name=name)
    return Drawings(caption, [drawing], legend([Text("design"), Text("elastic")][: len(curves)]))


def _axes_of(direction: float | str) -> str:
    if isinstance(direction, str):
        return direction
    return {0.0: "x", 90.0: "y"}.get(direction % 180, "xy")
