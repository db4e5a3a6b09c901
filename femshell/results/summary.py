"""The few lines that `femshell run` prints."""

import textwrap
from collections.abc import Mapping
from functools import partial
from typing import Any

from femshell.algebra import Case
from femshell.results.terms import term
from femshell.results.text_table import text_table
from femshell.text import Text, joined, say, shown_unit

_MOST_MODES = 8
_MOST_CASES = 24
_SHOWN_UNITS = {"N": "kN", "N·m": "kN·m", "m": "mm", "Pa": "MPa"}


def summarise(document: dict[str, Any], cases: Mapping[str, Case]) -> str:
    parts = (_model, _modes, partial(_cases, cases), _foundation, _verdicts, _warnings)
    return "\n\n".join("\n".join(map(say, lines)) for part in parts if (lines := part(document)))


def collapsed_cases(document: Mapping[str, Any]) -> set[str]:
    """Return the records under which the tower falls. Their peaks are where the run stopped."""
    loads = document.get("loads", {}).items()
    return {n for n, load in loads if load.get("nonlinear") and load["outcome"] == "collapse"}


def mesh_counts(document: Mapping[str, Any]) -> list[str]:
    model = document.get("model", {})
    return [
        Text("{count} {what}").format(count=model[key], what=term(key))
        for key in ("nodes", "shells", "solids", "frames")
        if model.get(key)
    ]


def _model(document: dict[str, Any]) -> list[str]:
    model, sizes = document.get("model", {}), mesh_counts(document)
    if model.get("dofs"):
        sizes.append(Text("{count} degrees of freedom").format(count=model["dofs"]))
    if model.get("weight"):
        weight = f"{_in(model['weight'], 'kN')} {shown_unit('kN').name}"
        sizes.append(Text("weight {weight}").format(weight=weight))
    return [line for line in (document.get("name"), joined(", ", sizes)) if line]


def _modes(document: dict[str, Any]) -> list[str]:
    modes = document.get("modes")
    if not modes:
        return []
    rows = [
        [
            str(number),
            term(mode.get("kind", "")),
            _number(mode["period"]),
            _number(mode["frequency"]),
        ]
        + [f"{100 * mode['mass_ratio'][axis]:.1f}" for axis in "xyz"]
        for number, mode in enumerate(modes[:_MOST_MODES], start=1)
    ]
    totals = [f"{100 * sum(mode['mass_ratio'][axis] for mode in modes):.1f}" for axis in "xyz"]
    table = text_table(
        [
            Text("mode"),
            Text("kind"),
            Text("period s"),
            Text("frequency Hz"),
            Text("mass x %"),
            "y %",
            "z %",
        ],
        [*rows, [Text("all {count}").format(count=len(modes)), "", "", "", *totals]],
        words=2,
    )
    lines = [table]
    if period := document.get("fundamental_period"):
        lines.append(Text("Fundamental period: {number} s").format(number=_number(period)))
    return lines


def _cases(measured: Mapping[str, Case], document: dict[str, Any]) -> list[str]:
    cases = document.get("cases", {})
    names = sorted(cases, key=lambda name: cases[name].get("type") == "combination")
    fallen, blank = collapsed_cases(document), ["", "", "", Text("collapses")]
    rows = [[n, *(blank if n in fallen else _case_row(measured[n]))] for n in names[:_MOST_CASES]]
    titles = [
        Text("case"),
        _titled(Text("base axial"), "kN"),
        _titled(Text("shear"), "kN"),
        _titled(Text("moment"), "kN·m"),
        _titled(Text("top displacement"), "mm"),
    ]
    lines = [text_table(titles, rows, words=1)] if rows else []
    if len(names) > _MOST_CASES:
        lines.append(
            Text("and {count} more cases, in cases.csv").format(count=len(names) - _MOST_CASES)
        )
    return lines


def _case_row(case: Case) -> list[str]:
    if "base" not in case:
        return [""] * 4
    forces = (_in(round(value, 2), "kN") for value in (case.base[2], case.base_shear))
    top = _in(round(case.top_displacement, 7), "mm") if "top" in case else ""
    return [*forces, _in(round(case.base_moment, 2), "kN·m"), top]


def _titled(title: str, unit: str) -> str:
    return joined(" ", [title, shown_unit(unit).name])


def _in(value: float, unit: str) -> str:
    return _number(shown_unit(unit).of(value))


def _foundation(document: dict[str, Any]) -> list[str]:
    if not (foundation := document.get("foundation")):
        return []
    rows = []
    for row in foundation["comparison"][:_MOST_CASES]:
        unit = _SHOWN_UNITS.get(row["unit"], row["unit"])
        values = (_in(round(row[base], 9), unit) for base in ("fixed", "soil"))
        rows.append([term(row["quantity"]), shown_unit(unit).name, *values])
    table = (
        [text_table(["", "", Text("fixed base"), Text("on soil")], rows, words=2)] if rows else []
    )
    if len(foundation["comparison"]) > _MOST_CASES:
        table.append(Text("and more, in fixed_against_soil.csv"))
    return [*table, textwrap.fill(say(foundation["supports"]), 100)]


def _verdicts(document: dict[str, Any]) -> list[str]:
    lines = []
    if document.get("buckling"):
        lines.append(
            Text("First buckling factor: {number}").format(number=_number(document["buckling"][0]))
        )
    if "design_verdict" in document:
        lines.append(textwrap.fill(say(document["design_verdict"]["text"]), 100))
    period = document.get("convergence", {}).get("fundamental_period", {})
    if period.get("error") is not None:
        lines.append(
            Text("Converged period: {number} ± {error:.2g} s").format(
                number=_number(period["value"]), error=period["error"]
            )
        )
    if "solver_checks" in document:
        verdict = (
            Text("passed")
            if document["solver_checks"]["passed"]
            else Text("FAILED; see the warnings")
        )
        lines.append(Text("Checks of equilibrium and modes: {verdict}").format(verdict=verdict))
    return lines


def _warnings(document: dict[str, Any]) -> list[str]:
    return [
        textwrap.fill(
            say(Text("Warning: {warning}").format(warning=warning)),
            100,
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
        for warning in document.get("warnings", [])
    ]


def _number(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"
