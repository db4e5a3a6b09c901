"""The first section, the verdict, and the last, the checks of the solution."""

from __future__ import annotations

import math
from collections.abc import Iterator

from femshell.report.blocks import (
    Banner,
    Notes,
    NumberedList,
    Paragraph,
    Piece,
    Table,
    Tiles,
    figures,
    numbers,
    utilisation,
    words,
)
from femshell.report.context import Context
from femshell.results.verdict import Verdict
from femshell.text import fixed, joined, number
from femshell.viz.numbers import quantity

_BANNERS = {
    "pass": ("Passes the checks made", "pass"),
    "fail": ("Does not pass", "fail"),
    "incomplete": ("Incomplete: not yet a pass", "open"),
}
_SOLVER_CHECKS = {
    "equilibrium": "Reactions against loads: largest imbalance of force or moment, relative",
    "joint_equilibrium": "Element forces against loads at each joint: largest imbalance, relative",
    "element_equilibrium": "End forces against loads on each frame: largest imbalance, relative",
    "eigen_residual": "Modes: largest imbalance of elastic and inertia forces, relative",
    "missed_modes": "Modes missed, by Sturm's count",
}


def verdict(report: Context) -> Iterator[Piece]:
    document = report.document
    if not document.get("solver_checks", {}).get("passed", True):
        text = "Do not use these results before the warnings below are resolved."
        yield Banner("The solution fails its own checks", text, "fail")
    if (factors := document.get("buckling")) and 0 < factors[0] <= 1:
        text = f"The first buckling factor is {number(factors[0], 3)}."
        yield Banner("The structure buckles", text, "fail")
    if design := report.results.verdict:
        yield from _outcome(design)
    else:
        remedy = " Add [[reinforcement]] and [design] to check it."
        remedy *= bool(report.inputs) and "survey" not in report.document
        yield Banner("Strength was not checked", f"This is an analysis only.{remedy}", "neutral")
    yield Tiles(list(_headlines(report)))
    if design:
        yield from _limits(design)
    overridden = [
        f"{key} of {name}"
        for name, load in report.derivations.items()
        for key, factor in load.get("factors", {}).items()
        if factor.get("overruled")
    ]
    if overridden:
        yield Paragraph(
            f"Set by the engineer in place of the code's value: {', '.join(overridden)}."
        )
    if document["warnings"]:
        yield Notes("Warnings", document["warnings"])
    else:
        yield Paragraph("The run gave no warnings.")


def _outcome(design: Verdict) -> Iterator[Piece]:
    title, tone = _BANNERS[design.status]
    yield Banner(title, design.headline, tone)
    if design.not_checked:
        yield Notes("Checks that could not be made", design.not_checked)


def _limits(design: Verdict) -> Iterator[Piece]:
    if design.conditions:
        yield NumberedList("Conditions that the drawings must meet", design.conditions)
    if design.outside_scope:
        yield NumberedList("Not checked by femshell", design.outside_scope)


def _headlines(report: Context) -> Iterator[tuple[str, str, str]]:
    document = report.document
    for check in report.workings[:1]:
        note = joined(" ", [check.kind.title, check.circumstances])
        yield "Governing utilisation", utilisation(check.utilisation), note
    if period := document.get("fundamental_period"):
        on = ", on its foundation" if "foundation" in document else ""
        yield "Fundamental period", quantity(period, "s"), quantity(1 / period, "Hz") + on
    if (name := report.largest("top")) and (top := report.effect(name, "top")) and top > 1e-8:
        note = f"under {name}; height/{number(document['geometry']['height'] / top, 3)}"
        asked, load = max((report.design_top(case) or 0.0, case) for case in report.cases)
        if asked > top * 1.001:
            note += f". Unreduced, {load} gives {number(asked * 1e3)} mm"
        yield "Top displacement", f"{number(top * 1e3)} mm", note
    if "geometry" not in document:
        yield from _largest_displacement(report)
    elif (name := report.largest("moment")) and (
        moment := report.effect(name, "moment") or 0
    ) > 1e-2:
        shear = quantity(round(report.effect(name, "shear") or 0.0, 2), "N")
        yield "Base moment", quantity(moment, "N·m"), f"under {name}; shear {shear}"
    if document.get("buckling"):
        case = report.inputs.get("analysis", {}).get("buckling")
        yield "Buckling factor", number(document["buckling"][0], 3), f"on {case}" if case else ""
    model = document.get("model", {})
    if model.get("weight"):
        mass = f"mass {number(model['mass'] / 1e3)} t" if model["mass"] else ""
        yield "Weight", quantity(model["weight"], "N"), mass


def _largest_displacement(report: Context) -> Iterator[tuple[str, str, str]]:
    if sizes := report.displacements:
        name = max(sizes, key=sizes.__getitem__)
        yield "Largest displacement", f"{number(sizes[name] * 1e3)} mm", f"under {name}"


def solution_checks(report: Context) -> Iterator[Piece]:
    checks = report.document.get("solver_checks", {})
    if made := [key for key in checks if key != "passed"]:
        yield Table(
            "The solver's checks, worst of all cases and modes: "
            + ("passed." if checks["passed"] else "FAILED; see the warnings."),
            [
                words("Check", (_SOLVER_CHECKS.get(key, key.replace("_", " ")) for key in made)),
                figures("Value", (number(checks[key], 2) for key in made)),
            ],
        )
    if rows := list(_applied_and_reacted(report)):
        names, what, applied, reacted = zip(*rows, strict=True)
        differences = (fixed(100 * (b / a - 1), 3) for a, b in zip(applied, reacted, strict=True))
        yield Table(
            "Loads summed independently of the solver, beside its reactions.",
            [
                words("Load", names),
                words("Sum", what),
                numbers("Applied", applied, "kN", 2),
                numbers("Reaction", reacted, "kN", 2),
                figures("Difference", differences, "%"),
            ],
        )


def _applied_and_reacted(report: Context) -> Iterator[tuple[str, str, float, float]]:
    if not report.inputs:
        return
    for name in report.of_type("dead"):
        if weight := report.document["model"]["weight"]:
            yield name, "weight of all masses", weight, report.cases[name]["base"][2]
    for name in report.of_type("wind"):
        shear = report.derivations.get(name, {}).get("factors", {}).get("base shear", {})
        if shear.get("value") and report.cases[name]["kind"] == "static":
            case = report.cases[name]
            held = [(row["Fx"], row["Fy"]) for row in case.get("supports", ())]
            reaction = math.hypot(*map(sum, zip(case["base"][:2], *held, strict=True)))
            yield name, "integral of the code's line load", shear["value"], reaction
