"""The few lines that `femshell run` prints."""

import textwrap
from collections.abc import Mapping
from functools import partial
from typing import Any

from femshell.algebra import Case
from femshell.results.text_table import text_table
from femshell.text import Text

_MOST_MODES = 8
_MOST_CASES = 24
_SHOWN_UNITS = {"N": ("kN", 1e3), "N·m": ("kN·m", 1e3), "m": ("mm", 1e-3), "Pa": ("MPa", 1e6)}


def summarise(document: dict[str, Any], cases: Mapping[str, Case]) -> str:
    parts = (_model, _modes, partial(_cases, cases), _foundation, _verdicts, _warnings)
    return "\n\n".join("\n".join(lines) for part in parts if (lines := part(document)))


def collapsed_cases(document: Mapping[str, Any]) -> set[str]:
    """Return the records under which the tower falls. Their peaks are where the run stopped."""
    loads = document.get("loads", {}).items()
    return {n for n, load in loads if load.get("nonlinear") and load["outcome"] == "collapse"}


def _model(document: dict[str, Any]) -> list[str]:
    model = document.get("model", {})
    words = {"nodes": "nodes", "shells": "shells", "solids": "solids", "frames": "frames"}
    sizes = [
        Text("{model} {word}").format(model=model[key], word=word)
        for key, word in (words | {"dofs": Text("degrees of freedom")}).items()
        if model.get(key)
    ]
    if model.get("weight"):
        sizes.append(Text("weight {number} kN").format(number=_number(model["weight"] / 1000.0)))
    return [line for line in (document.get("name"), ", ".join(sizes)) if line]


def _modes(document: dict[str, Any]) -> list[str]:
    modes = document.get("modes")
    if not modes:
        return []
    rows = [
        [str(number), mode.get("kind", ""), _number(mode["period"]), _number(mode["frequency"])]
        + [f"{100 * mode['mass_ratio'][axis]:.1f}" for axis in "xyz"]
        for number, mode in enumerate(modes[:_MOST_MODES], start=1)
    ]
    totals = [f"{100 * sum(mode['mass_ratio'][axis] for mode in modes):.1f}" for axis in "xyz"]
    table = text_table(
        ["mode", "kind", Text("period s"), Text("frequency Hz"), Text("mass x %"), "y %", "z %"],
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
        "case",
        Text("base axial kN"),
        Text("shear kN"),
        Text("moment kN·m"),
        Text("top displacement mm"),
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
    forces = (case.base[2], case.base_shear, case.base_moment)
    top = _number(round(case.top_displacement, 7) * 1e3) if "top" in case else ""
    return [*(_number(round(value, 2) / 1e3) for value in forces), top]


def _foundation(document: dict[str, Any]) -> list[str]:
    if not (foundation := document.get("foundation")):
        return []
    rows = []
    for row in foundation["comparison"][:_MOST_CASES]:
        unit, size = _SHOWN_UNITS.get(row["unit"], (row["unit"], 1))
        values = (_number(round(row[base], 9) / size) for base in ("fixed", "soil"))
        rows.append([row["quantity"], unit, *values])
    table = (
        [text_table(["", "", Text("fixed base"), Text("on soil")], rows, words=2)] if rows else []
    )
    if len(foundation["comparison"]) > _MOST_CASES:
        table.append(Text("and more, in fixed_against_soil.csv"))
    return [*table, textwrap.fill(foundation["supports"], 100)]


def _verdicts(document: dict[str, Any]) -> list[str]:
    lines = []
    if document.get("buckling"):
        lines.append(
            Text("First buckling factor: {number}").format(number=_number(document["buckling"][0]))
        )
    if "design_verdict" in document:
        lines.append(textwrap.fill(document["design_verdict"]["text"], 100))
    period = document.get("convergence", {}).get("fundamental_period", {})
    if period.get("error") is not None:
        lines.append(
            Text("Converged period: {number} ± {error:.2g} s").format(
                number=_number(period["value"]), error=period["error"]
            )
        )
    if "solver_checks" in document:
        verdict = (
            "passed" if document["solver_checks"]["passed"] else Text("FAILED; see the warnings")
        )
        lines.append(Text("Checks of equilibrium and modes: {verdict}").format(verdict=verdict))
    return lines


def _warnings(document: dict[str, Any]) -> list[str]:
    return [
        textwrap.fill(
            Text("Warning: {warning}").format(warning=warning),
            100,
            subsequent_indent="  ",
            break_on_hyphens=False,
        )
        for warning in document.get("warnings", [])
    ]


def _number(value: float) -> str:
    return f"{value:.0f}" if abs(value) >= 1000 else f"{value + 0.0:.4g}"
