"""The responses to records, suites and harmonic loads."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from femshell.report.blocks import Drawings, Heading, Paragraph, Piece, Table, numbers, words
from femshell.report.charts import BASE_MOMENT, PERIOD, TIME, TOP, Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.report.suites import suite
from femshell.results.terms import term
from femshell.text import Text

_COMPONENTS = {"": Text("first component"), "_across": Text("across it"), "_up": Text("upward")}
_CURVES = {"top_": TOP, "base_f": Axis(Text("base force"), "kN"), "base_m": BASE_MOMENT}


def histories(report: Context) -> Iterator[Piece]:
    for name, load in report.derivations.items():
        if load.get("type") == "suite":
            yield Heading(Text("{name}: suite of records").format(name=name))
            yield from suite(report, name, load)
            yield Paragraph(
                Text("Record {largest_record} gives the largest base moment. {about}").format(
                    largest_record=load["largest_record"], about=_about(load)
                )
            )
            title = Text("record {largest_record} of {name}").format(
                largest_record=load["largest_record"], name=name
            )
            yield partial(_record, title, report.results.tables[load["history"]])
        elif "history" in load:
            yield Heading(Text("{name}: record").format(name=name))
            yield Paragraph(_about(load))
            if len(components := load.get("components", ())) > 1:
                yield _components(name, components)
            yield partial(_record, name, report.results.tables[load["history"]])
            yield partial(_record_spectrum, name, load)
        elif "curve" in load:
            yield Heading(Text("{name}: steady state").format(name=name))
            yield Paragraph(
                Text("The response is largest at {resonance:n} Hz.").format(
                    resonance=load["resonance"]
                )
            )
            yield partial(_steady_state, name, report.results.tables[load["curve"]])


def _about(load: Entry) -> str:
    return Text(
        "The peak ground acceleration is {peak_ground_acceleration:n3} g. The history "
        "lasts {duration:n} s and is solved in steps of {step:n} s by the {method} method. "
        "Displacements are relative to the ground."
    ).format(
        peak_ground_acceleration=load["peak_ground_acceleration"],
        duration=load["duration"],
        step=load["step"],
        method=term(load["method"]),
    )


def _components(name: str, rows: list[Entry]) -> Table:
    along = (Text("upward") if r["direction"] == "z" else f"{r['direction']:g}°" for r in rows)
    return Table(
        Text("The components of {name}, which act together.").format(name=name),
        [
            words(Text("File"), (row["file"] for row in rows)),
            words(Text("Component"), (row["component"] for row in rows)),
            words(Text("Direction"), along),
            numbers(Text("Peak"), (row["peak_ground_acceleration"] for row in rows), "g", 3),
        ],
    )


def _responses(table: Any, key: str, label: Axis) -> list[Any]:
    """Chart the components that move: those above 2 % of the largest."""
    drawings = []
    for prefix, title in _CURVES.items():
        parts = [np.asarray(table[prefix + axis]) for axis in "xyz"]
        peaks = np.abs(parts).max(axis=1)
        moving = np.flatnonzero(peaks >= 0.02 * peaks.max()).tolist()
        series = [Series(table[key], parts[axis], axis, solid=True) for axis in moving]
        drawings.append(chart(series, label, title, across=1, height=135, tight="x"))
    return drawings


def _axes_legend() -> list[tuple[str, str, str]]:
    return legend((Text("along or about {axis}").format(axis=axis) for axis in "XYZ"), solid=True)


def _record(name: str, table: Any) -> Drawings:
    keys = [suffix for suffix in _COMPONENTS if f"ground_acceleration{suffix}" in table]
    drawings = [
        chart(
            [Series(table["time"], table[f"ground_acceleration{key}"], 5, solid=True)],
            TIME,
            Axis(Text("ground"), "g"),
            across=1,
            height=120,
            title=_COMPONENTS[key] * (len(keys) > 1),
            tight="x",
        )
        for key in keys
    ]
    drawings += _responses(table, "time", TIME)
    return Drawings(
        Text("The ground motion of {name}, and the response.").format(name=name),
        drawings,
        _axes_legend(),
    )


def _record_spectrum(name: str, load: Entry) -> Drawings:
    keys = [suffix for suffix in _COMPONENTS if f"spectrum{suffix}" in load]
    spectra = [np.transpose(load[f"spectrum{key}"]) for key in keys]
    series = [Series(periods, sa, style) for style, (periods, sa) in enumerate(spectra)]
    labels = legend(_COMPONENTS[key] for key in keys) * (len(keys) > 1)
    drawing = chart(series, PERIOD, Axis("Sa", "g"), across=1, height=170, tight="x")
    return Drawings(Text("Response spectrum of {name}.").format(name=name), [drawing], labels)


def _steady_state(name: str, table: Any) -> Drawings:
    drawings = _responses(table, "frequency", Axis(Text("frequency"), "Hz"))
    return Drawings(Text("Amplitudes under {name}.").format(name=name), drawings, _axes_legend())
