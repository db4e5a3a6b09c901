"""The governing checks, and for the appendix every table of strength."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from femshell.report.blocks import (
    Column,
    Drawings,
    Heading,
    NumberedList,
    Paragraph,
    Piece,
    Table,
    figures,
    numbers,
    utilisation,
    words,
)
from femshell.report.charts import HEIGHT, Axis, Series, chart, legend
from femshell.report.context import Context, Entry
from femshell.report.cracked_shell import shell_in_brief
from femshell.report.interaction import curvature_chart, interaction_charts
from femshell.report.stresses import worst_stresses
from femshell.results.checks import Check, Status, bracketed
from femshell.results.terms import term
from femshell.results.verdict import code_title
from femshell.text import (
    Text,
    Unit,
    capital,
    fixed,
    joined,
    measured,
    number,
    sentence,
    shape_of,
    shown_unit,
    wording_in_use,
)

_RESULTS = {
    Status.PASS: Text("passes"),
    Status.FAIL: Text("FAILS"),
    Status.NOT_CHECKED: Text("not checked"),
    Status.CONDITION: Text("to provide"),
    Status.DEPARTED: Text("departure"),
}
_UNITS = {
    "Pa": "MPa",
    "m": "mm",
    "m²": "cm²",
    "m²/m": "mm²/m",
    "N": "kN",
    "N·m": "kN·m",
    "N/m": "kN/m",
    "N·m/m": "kN·m/m",
}
_PROFILES = {"bending": Text("bending"), "shear": Text("shear"), "hoop": Text("hoop steel")}
_MOST_WORKED = 3  # In the body of the report.
_WORTH_WORKING, _WORTH_A_TABLE = 0.3, 0.05  # Utilisations.
_HIGHEST_PLOTTED = 3.0
_UNCONFIRMED = Text("† This rule has not been confirmed against the standard or another source.")


class Note(NamedTuple):
    text: str
    severity: float = 0.0
    z: float | None = None


def governing_checks(report: Context) -> Iterator[Piece]:
    if report.workings:
        yield from _summary(report)
    if (profile := report.document.get("design_profile")) and any(
        any(profile[name]) for name in _PROFILES
    ):
        yield partial(_utilisation_chart, profile)
    if report.workings:
        yield Heading(Text("The governing check"))
        yield from map(_worked, _worked_first(report.workings))
        if wording_in_use().units:
            text = Text("A formula with a dimensional constant holds in its code's own units.")
            yield Paragraph(text, small=True)
    yield from shell_in_brief(report)
    yield from worst_stresses(report)


def _worked_first(workings: list[Check]) -> list[Check]:
    """Return the governing check, and the worst others that fail."""
    return [*workings[:1], *(each for each in workings[1:] if each.fails)][:_MOST_WORKED]


def strength(report: Context) -> Iterator[Piece]:
    document, workings = report.document, report.workings
    if (profile := document.get("design_profile")) and any(profile["required_ratio"]):
        yield partial(_steel_charts, profile)
    if rows := [row for row in document.get("design", []) if row["governing"]]:
        yield Heading(Text("Axial force and bending"))
        for code in dict.fromkeys(row["code"] for row in rows):
            yield from _bending(report, code, [row for row in rows if row["code"] == code])
        if document.get("interaction"):
            yield partial(interaction_charts, report)
        if any(curve.get("curvature") for curve in document.get("interaction", [])):
            yield partial(curvature_chart, report)
    yield from _other_checks(report)
    shown = _worked_first(workings)
    if others := [each for each in workings if each not in shown and _is_worth_working(each)]:
        yield Heading(Text("The worst of the other checks, step by step"))
        yield from map(_worked, others)
    if quantities := document.get("quantities"):
        yield _quantities(quantities)


def _is_worth_working(check: Check) -> bool:
    matters = check.severity >= _WORTH_WORKING or check.kind.key in ("bending", "shear")
    return bool(check.working) and matters and (check.fails or check.kind.category != "detailing")


def _pieces(values: list[float | None], z: list[float], style: int) -> Iterator[Series]:
    """Yield a curve over the height, broken where it has no value."""
    x = np.array(values, dtype=float)
    for run in np.split(np.arange(len(x)), np.flatnonzero(np.diff(np.isnan(x))) + 1):
        if not np.isnan(x[run[0]]):
            yield Series(x[run], np.array(z)[run], style)


def _utilisation_chart(profile: Entry) -> Drawings:
    z, names = profile["z"], [name for name in _PROFILES if any(profile[name])]
    series = [Series([1, 1], [0, max(z)], len(names), fine=True)]
    for style, name in enumerate(names):
        shown = [value and min(value, _HIGHEST_PLOTTED) for value in profile[name]]
        series += _pieces(shown, z, style)
    clipped = any((value or 0) > _HIGHEST_PLOTTED for name in names for value in profile[name])
    return Drawings(
        Text(
            "The worst utilisation at each of {count} heights, over all combinations and "
            "directions."
        ).format(count=len(z))
        + Text(" Values above {highest_plotted:g} are drawn at {highest_plotted:g}.").format(
            highest_plotted=_HIGHEST_PLOTTED
        )
        * clipped,
        [chart(series, Text("utilisation"), HEIGHT, across=1, height=200)],
        legend([*(_PROFILES[name] for name in names), Text("limit")]),
    )


def _steel_charts(profile: Entry) -> Drawings:
    charts = []
    for title, key in ((Text("Vertical steel"), "ratio"), (Text("Hoop steel"), "hoop_ratio")):
        series = [
            piece
            for style, name in enumerate((f"required_{key}", key))
            for piece in _pieces(profile[name], profile["z"], style)
        ]
        if series:
            charts.append(
                chart(series, Axis(Text("steel ratio"), "%"), HEIGHT, height=230, title=title)
            )
    return Drawings(
        Text(
            "The steel that is required, with the code's minimum, and the steel that is given. "
            "The required curve breaks off where no steel suffices."
        ),
        charts,
        legend([Text("required"), Text("given")]),
    )


def _unit(check: Check) -> str:
    if not check.kind.unit and check.kind.compares_steel:
        return "%"
    return _UNITS.get(check.kind.unit, check.kind.unit)


def _shown(check: Check) -> Unit:
    return shown_unit(_unit(check))


def _values(title: str, checks: list[Check], values: Iterable[float | None]) -> Column:
    """Return a column whose rows may each have another unit."""
    pairs = zip(values, checks, strict=True)
    return figures(
        title, ("" if value is None else number(_shown(check).of(value)) for value, check in pairs)
    )


def _number_of(report: Context, check: Check) -> str:
    """Return a check's combination without its direction and state, which the appendix gives."""
    name, numbered = check.permutation.combination, report.combinations.numbered
    return str(numbered[name].number) if name in numbered else report.named(name)


def _source(check: Check) -> str:
    return _marked(check.clause or code_title(check.code), check)


def _marked(rule: str, check: Check) -> str:
    return rule + "\u00a0†" * (not check.confirmed)


def _summary(report: Context) -> Iterator[Piece]:
    checks = report.workings
    yield Table(
        Text("The worst of each check."),
        [
            words(Text("Check"), (check.kind.title for check in checks)),
            numbers("z", (check.z for check in checks), "m", 2),
            words(Text("Comb."), (_number_of(report, check) for check in checks)),
            Column(Text("Rule"), list(map(_source, checks)), brief=21),
            _values(Text("Demand"), checks, (check.demand for check in checks)),
            _values(Text("Capacity"), checks, (check.capacity for check in checks)),
            words(Text("Unit"), (_shown(check).name for check in checks)),
            figures(Text("Utilisation"), (utilisation(check.utilisation) for check in checks)),
            words(Text("Result"), (_RESULTS[check.status] for check in checks)),
        ],
        ["fail" * check.fails for check in checks],
    )
    if not all(check.confirmed for check in checks):
        yield Paragraph(_UNCONFIRMED, small=True)


def _worked(check: Check) -> NumberedList:
    title = joined(", ", [capital(check.kind.title), check.place.part])
    part = check.place.part
    if check.z is not None and not (isinstance(part, Text) and "z" in part.values):
        title += Text(" at z = {z:n5 m}").format(z=round(check.z, 2))
    title += Text(" under {title}").format(title=check.permutation.title) * bool(
        check.permutation.combination
    )
    title = bracketed(title, _source(check) * bool(check.code or check.clause))
    result = utilisation(check.utilisation)
    if check.capacity and check.demand is not None:
        demand, capacity = (measured(each, _unit(check)) for each in (check.demand, check.capacity))
        result = Text("{demand} / {capacity} = {result}").format(
            demand=demand, capacity=capacity, result=result
        )
    return NumberedList(
        title,
        [
            *check.working,
            Text("Utilisation = {result}. The check {results}.").format(
                result=result, results=_RESULTS[check.status]
            ),
        ],
    )


def numbered_notes(
    results: Iterable[str], notes: Sequence[Note]
) -> tuple[list[str], list[Paragraph]]:
    """Return each row's result with the number of its note, and the notes.

    Of notes that differ only in their numbers, that of the worst row stands for all.
    """
    alike: dict[Hashable, list[Note]] = {}
    marked = []
    for result, note in zip(results, notes, strict=True):
        if note.text:
            alike.setdefault(shape := shape_of(note.text), []).append(note)
            result += f"\u00a0({list(alike).index(shape) + 1})"
        marked.append(result)
    said = (
        joined("\u00a0", [f"({n})", _one_note(own)])
        for n, own in enumerate(alike.values(), start=1)
    )
    return marked, [Paragraph(joined(" ", said), small=True)] if alike else []


def _one_note(notes: list[Note]) -> str:
    worst = max(notes, key=lambda note: note.severity)
    if len({note.text for note in notes}) > 1 and worst.z is not None:
        return Text("The worst of these is at z = {z:n5 m}. {sentence}").format(
            z=round(worst.z, 2), sentence=sentence(worst.text)
        )
    return sentence(worst.text)


def _bending(report: Context, code: str, rows: list[Entry]) -> Iterator[Piece]:
    rows = sorted(rows, key=lambda row: row["z"])
    results, notes = numbered_notes(
        (_RESULTS[Status.PASS if row["passes"] else Status.FAIL] for row in rows),
        [Note(row.get("note", ""), row["utilisation"], row["z"]) for row in rows],
    )
    yield Table(
        Text(
            "{code}: the worst combination at each section cut and at the governing section. "
            "Compression is positive. design.csv has every combination."
        ).format(code=code_title(code)),
        [
            numbers("z", (row["z"] for row in rows), "m", 2),
            words(
                Text("Combination"),
                (report.combinations.in_brief(row["combination"]) for row in rows),
            ),
            numbers(Text("Axial"), (row["axial"] for row in rows), "kN"),
            numbers(Text("Moment"), (row["moment"] for row in rows), "kN·m"),
            numbers(Text("Capacity"), (row["capacity"] for row in rows), "kN·m"),
            figures(Text("Utilisation"), (utilisation(row["utilisation"]) for row in rows)),
            numbers(Text("Steel"), (row.get("ratio") for row in rows), "%", 2),
            figures(Text("Required"), (_required(row.get("ratio_needed")) for row in rows), "%"),
            words(Text("Result"), results),
        ],
        ["fail" * (not row["passes"]) for row in rows],
    )
    yield from notes


def _required(ratio: float | None) -> str:
    return Text("none suffices") if ratio is None else fixed(100 * ratio, 2)


def _other_checks(report: Context) -> Iterator[Piece]:
    """Yield a table for each check of which the summary does not tell all."""
    checks, workings = report.checks, report.workings
    summarised, tables = {check.kind.key for check in workings}, dict[str, list[Check]]()
    for check in _worst_at_each_place(checks):
        key = check.kind.key
        if check.status.passes is None and not check.demand:
            continue
        if check.status is Status.CONDITION and key != "opening steel":
            continue  # The first page says it all.
        if key == "cracked shell" and not check.is_gap:
            continue  # It has a table of its own.
        if check.status is Status.PASS and check.severity < _WORTH_A_TABLE:
            continue
        is_service = check.kind.category == "service" and key != "top deflection"
        tables.setdefault("service" if is_service else key, []).append(check)
    shown = [
        own
        for key, own in tables.items()
        if key not in summarised
        or any(check.status.passes is None for check in own)
        or (len(own) > 1 and not all(map(_is_a_met_rule, own)))
    ]
    if shown:
        yield Heading(Text("Other checks"))
        text = Text(
            "These are the worst at each place, from a utilisation of {least:g}. design_checks.csv "
            "has all."
        )
        yield Paragraph(text.format(least=_WORTH_A_TABLE), small=True)
    for own in shown:
        yield from _other_check(report, own)


def _worst_at_each_place(checks: list[Check]) -> Iterable[Check]:
    """Keep one of the checks that differ only in their combination or state, and all that fail."""
    worst: dict[Hashable, Check] = {}
    for check in checks:
        load = check.permutation.combination * (check.kind.key == "top deflection")
        place = check.kind.key, check.code, check.z, check.place.part, load
        key = place if check.status is Status.PASS else check
        worst[key] = max(worst.get(key, check), check, key=lambda each: each.severity)
    return worst.values()


def _is_a_met_rule(check: Check) -> bool:
    is_a_rule = check.kind.category == "detailing" and check.kind.key not in (
        "hoop steel",
        "opening steel",
    )
    return is_a_rule and check.status is Status.PASS


def _other_check(report: Context, checks: list[Check]) -> Iterator[Piece]:
    mixed, kind = len({check.kind.key for check in checks}) > 1, checks[0].kind
    checks = checks if mixed else sorted(checks, key=lambda check: (check.code, check.z or 0.0))
    titles = (
        (Text("Required"), Text("Given"))
        if kind.compares_steel
        else (Text("Demand"), Text("Capacity"))
    )
    values = [check.demand for check in checks], [check.capacity for check in checks]
    columns = [
        _values(title, checks, own) if mixed else numbers(title, own, _unit(checks[0]))
        for title, own in zip(titles, values, strict=True)
    ]
    results, notes = numbered_notes(
        (_RESULTS[check.status] for check in checks),
        [Note(check.note, check.severity, check.z) for check in checks],
    )
    yield Table(
        Text("In service.") if mixed else sentence(kind.title),
        [
            words(Text("Check"), (check.kind.title * mixed for check in checks)),
            numbers("z", (check.z for check in checks), "m", 2),
            words(Text("Where"), (check.place.part for check in checks)),
            words(Text("Code"), (_marked(code_title(check.code), check) for check in checks)),
            words(
                Text("Combination"),
                (report.combinations.in_brief(check.permutation.title) for check in checks),
            ),
            *columns,
            words(Text("Unit"), (_shown(check).name * mixed for check in checks)),
            figures(Text("Utilisation"), (utilisation(check.utilisation) for check in checks)),
            words(Text("Result"), results),
        ],
        ["fail" * check.fails for check in checks],
    )
    yield from notes


def _quantities(quantities: Entry) -> Table:
    rows = [
        (joined(", ", [capital(term(name)), term(part) or Text("in all")]), value, shown_unit(unit))
        for name, unit in (("concrete", "m³"), ("masonry", "m³"), ("steel", "t"))
        for part, value in (
            *quantities.get(f"{name}_by_part", {}).items(),
            ("", quantities.get(name)),
        )
        if value
    ]
    return Table(
        Text("Quantities.")
        + Text(" The steel is that which the tower file gives, without laps or waste.")
        * bool(quantities.get("steel")),
        [
            words(Text("Material"), (row[0] for row in rows)),
            figures(Text("Quantity"), (number(row[2].of(row[1])) for row in rows)),
            words(Text("Unit"), (row[2].name for row in rows)),
        ],
    )
