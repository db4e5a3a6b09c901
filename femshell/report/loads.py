"""The loads in brief, the site's data, and the combinations and states by number."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from femshell.report.blocks import (
    Paragraph,
    Piece,
    Table,
    figures,
    numbers,
    plain,
    utilisation,
    words,
)
from femshell.report.context import Context, Entry
from femshell.report.derivations import symbol_of
from femshell.report.responses import diagrams, lateral_loads
from femshell.results.terms import term
from femshell.results.verdict import code_title
from femshell.text import Text, joined, measured
from femshell.viz.numbers import quantity
from loads.tbdy2018_classes import design_class, height_class, use_class

# The keys that say how large a load is, where no code derives it.
_SIZES = {
    "z": (Text("at z = {value}"), "m"),
    "force": (Text("force {value}"), "kN"),
    "moment": (Text("moment {value}"), "kN·m"),
    "pressure": (Text("pressure {value}"), "kPa"),
    "direction": (Text("toward {value}°"), ""),
    "change": (Text("uniform change {value}"), "K"),
    "gradient": (Text("gradient {value}"), "K"),
    "gas": (Text("gas at {value}"), "°C"),
    "air": (Text("air at {value}"), "°C"),
    "damping": (Text("damping {value}"), "%"),
}


def loads(report: Context) -> Iterator[Piece]:
    if not (given := report.inputs.get("loads")):
        return
    yield Table(
        Text("The loads, without factors. The appendix derives them clause by clause."),
        [
            words(Text("Load"), given),
            words(Text("Type"), (term(load["type"]) for load in given.values())),
            words(Text("Code"), (_code(report, name) for name in given)),
            words(Text("Values"), (_given(report, name) for name in given)),
            *(
                numbers(title, (_effect(report, name, key) for name in given), unit)
                for title, key, unit in (
                    (Text("Base shear"), "shear", "kN"),
                    (Text("Base moment"), "moment", "kN·m"),
                    (Text("Top"), "top", "mm"),
                )
            ),
        ],
    )
    yield from _sites(report)
    if drawn := lateral_loads(report, report.loads):
        yield partial(diagrams, report, drawn)
    yield from _combinations(report)
    yield from _states(report)


def _code(report: Context, name: str) -> str:
    return code_title(report.derivations.get(name, {}).get("code") or "")


def _effect(report: Context, name: str, key: str) -> float | None:
    return report.effect(name, key) if lateral_loads(report, [name]) else None


def _given(report: Context, name: str) -> str:
    load, parts = report.inputs["loads"][name], []
    factors = report.derivations.get(name, {}).get("factors", {})
    for key, value in load.items():
        if key in factors and key != "type":
            value, unit = factors[key]["value"], factors[key]["unit"]
            shown = quantity(value, unit) if isinstance(value, float) else plain(value)
            parts.append(joined("\u00a0=\u00a0", [symbol_of(key), shown]))
        elif key in _SIZES and (size := _size(value, _SIZES[key][1])):
            parts.append(_SIZES[key][0].format(value=size))
        elif key in ("wind", "of"):
            parts.append(Text("from {loads}").format(loads=value))
        elif key in ("points", "file", "files"):
            parts.append(Text("from a table"))
    return joined("; ", parts)


def _size(value: Any, unit: str) -> str:
    """Return a number or a list of them. Of rows over the height, return the largest."""
    values = value if isinstance(value, list) else [value]
    if values and isinstance(values[0], list):
        largest = max((row[-1] for row in values), key=abs)
        return Text("up to {value}").format(value=measured(largest, unit))
    if not all(isinstance(each, int | float) for each in values):
        return ""
    if not any(values) and unit not in ("m", "°C"):
        return ""
    bare = (measured(each, f"[{unit}]") for each in values[:-1])
    return joined(", ", [*bare, measured(values[-1], unit)])


def _sites(report: Context) -> Iterator[Piece]:
    """Yield what a Turkish checker looks for first, once for each different TBDY spectrum."""
    taken = report.document.get("design_combinations", {}).get("factors", {})
    sites: dict[tuple[tuple[str, str], ...], list[str]] = {}
    for name, load in report.inputs["loads"].items():
        factors = report.derivations.get(name, {}).get("factors", {})
        if load.get("code") == "TBDY2018" and {"SDS", "I"} <= factors.keys():
            values = {key: factor["value"] for key, factor in factors.items()}
            values |= {key: taken.get(f"loads.{name}.{key}", values[key]) for key in "IRD"}
            sites.setdefault(_site(values, report.document["geometry"]["height"]), []).append(name)
    for site, names in sites.items():
        yield Table(
            Text(
                "The site data of {names:and} by TBDY 2018. Ss and S1 are taken to be those of "
                "DD-2, with a return period of 475 years. BKS follows from I (Table 3.1), DTS from "
                "SDS (Table 3.2), and BYS from the whole height (Table 3.3)."
            ).format(names=names)
            + Text(" I, R and D are those that the verdict takes.") * bool(taken),
            [figures(title, [value]) for title, value in site],
        )


def _site(values: Entry, height: float) -> tuple[tuple[str, str], ...]:
    BKS, DTS = use_class(values["I"]), design_class(values["SDS"])
    return (
        (Text("Level"), "DD-2"),
        (Text("Soil"), values["soil"]),
        *((key, f"{values[key]:.3f}") for key in ("Ss", "S1", "SDS", "SD1")),
        ("BKS", str(BKS)),
        ("I", plain(values["I"])),
        ("DTS", f"{DTS}{'a' * (BKS == 1)}"),
        ("BYS", str(height_class(height, DTS))),
        *((key, plain(values[key])) for key in ("R", "D")),
    )


def _combinations(report: Context) -> Iterator[Piece]:
    known = report.combinations
    if not (rows := list(known.numbered.values())):
        return
    sources = (
        Text("{name} follows {clause}.").format(name=name, clause=chosen["clause"])
        for name, chosen in known.sets.items()
    )
    columns = [
        figures(Text("No."), (str(row.number) for row in rows)),
        words(Text("Sum"), map(known.sum_of, rows)),
        words(Text("Name or set"), (row.source for row in rows)),
    ]
    yield Table(joined(" ", [Text("The combinations."), *sources]), columns).side_by_side()
    if notes := dict.fromkeys(n for chosen in known.sets.values() for n in chosen.get("notes", ())):
        yield Paragraph(joined(" ", notes), small=True)


def _states(report: Context) -> Iterator[Piece]:
    if len(states := report.document.get("design_states", [])) < 2:
        return
    yield Table(
        Text(
            "The states that the verdict covers. The periods, forces and displacements elsewhere "
            "in this report are those of the file as it is written."
        ),
        [
            figures(Text("No."), map(str, range(1, len(states) + 1))),
            words(Text("State"), (row["state"] for row in states)),
            numbers(Text("Period"), [row["period"] for row in states], "s", 3),
            words(Text("Worst check of strength"), (row["check"] for row in states)),
            figures(Text("Utilisation"), (utilisation(row["utilisation"]) for row in states)),
        ],
        ["fail" * ((row["utilisation"] or 0) > 1) for row in states],
    )
