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
from femshell.report.by_load import verdict_by_load
from femshell.report.context import Context
from femshell.report.derivations import symbol_of
from femshell.results.verdict import Verdict
from femshell.text import Text, fixed, joined, number, wording_in_use
from femshell.viz.numbers import quantity

_BANNERS = {
    "pass": (Text("Passes the checks made"), "pass"),
    "fail": (Text("Does not pass"), "fail"),
    "incomplete": (Text("Incomplete: not yet a pass"), "open"),
}
_SOLVER_CHECKS = {
    "equilibrium": Text("Reactions against loads: largest imbalance of force or moment, relative"),
    "joint_equilibrium": Text(
        "Element forces against loads at each joint: largest imbalance, relative"
    ),
    "element_equilibrium": Text(
        "End forces against loads on each frame: largest imbalance, relative"
    ),
    "eigen_residual": Text("Modes: largest imbalance of elastic and inertia forces, relative"),
    "missed_modes": Text("Modes missed, by Sturm's count"),
}


def verdict(report: Context) -> Iterator[Piece]:
    document = report.document
    if not document.get("solver_checks", {}).get("passed", True):
        text: str = Text("Do not use these results before the warnings below are resolved.")
        yield Banner(Text("The solution fails its own checks"), text, "fail")
    if (factors := document.get("buckling")) and 0 < factors[0] <= 1:
        text = Text("The first buckling factor is {factors:n3}.").format(factors=factors[0])
        yield Banner(Text("The structure buckles"), text, "fail")
    if design := report.results.verdict:
        yield from _outcome(design)
    else:
        remedy: str = Text(" Add [[reinforcement]] and [design] to check it.")
        remedy *= bool(report.inputs) and "survey" not in report.document
        yield Banner(
            Text("Strength was not checked"),
            Text("This is an analysis only.{remedy}").format(remedy=remedy),
            "neutral",
        )
    yield from verdict_by_load(report)
    yield Tiles(list(_headlines(report)))
    if design:
        yield from _limits(design)
    overridden = [
        Text("{symbol} of {load} ({meaning})").format(
            symbol=symbol_of(key), load=name, meaning=factor["meaning"]
        )
        for name, load in report.derivations.items()
        for key, factor in load.get("factors", {}).items()
        if factor.get("overruled")
    ]
    if overridden:
        yield Paragraph(
            Text("Set by the engineer in place of the code's value: {overridden}.").format(
                overridden=overridden
            )
        )
    if document["warnings"]:
        yield Notes(Text("Warnings"), document["warnings"])
    else:
        yield Paragraph(Text("The run gave no warnings."))


def _outcome(design: Verdict) -> Iterator[Piece]:
    title, tone = _BANNERS[design.status]
    yield Banner(title, _without(design.headline, design.assumptions), tone)
    if design.not_checked:
        yield Notes(Text("Checks that could not be made"), design.not_checked)


def _without(headline: str, sentences: list[str]) -> str:
    """Return the verdict's sentences, but for those that are listed apart."""
    if not (sentences and isinstance(headline, Text)):
        return headline
    return joined(" ", (each for each in headline.values.values() if each not in sentences))


def _limits(design: Verdict) -> Iterator[Piece]:
    for kind, title, lines in (
        (NumberedList, Text("What was assumed"), design.assumptions),
        (Notes, Text("Departures from the code, recorded by the engineer"), design.departures),
        (NumberedList, Text("Not checked by femshell"), design.outside_scope),
        (NumberedList, Text("What the verdict also covers"), design.covers),
        (NumberedList, Text("Conditions that the drawings must meet"), design.conditions),
    ):
        if lines:
            yield kind(title, lines)


def _headlines(report: Context) -> Iterator[tuple[str, str, str]]:
    document = report.document
    for check in report.workings[:1]:
        note = check.kind.title
        yield Text("Governing utilisation"), utilisation(check.utilisation), note
    if period := document.get("fundamental_period"):
        on = Text(", on its foundation") if "foundation" in document else ""
        yield Text("Fundamental period"), quantity(period, "s"), quantity(1 / period, "Hz") + on
    if (name := report.largest("top")) and (top := report.effect(name, "top")) and top > 1e-8:
        note = Text("under {name}; height/{height:n3}").format(
            name=report.named(name), height=document["geometry"]["height"] / top
        )
        asked, load = max((report.design_top(case) or 0.0, case) for case in report.cases)
        if asked > top * 1.001:
            note += Text(". Unreduced, {load} gives {asked:n mm}").format(load=load, asked=asked)
        yield Text("Top displacement"), Text("{top:n mm}").format(top=top), note
    if "geometry" not in document:
        yield from _largest_displacement(report)
    elif (name := report.largest("moment")) and (
        moment := report.effect(name, "moment") or 0
    ) > 1e-2:
        shear = quantity(round(report.effect(name, "shear") or 0.0, 2), "N")
        yield (
            Text("Base moment"),
            quantity(moment, "N·m"),
            Text("under {name}; shear {shear}").format(name=report.named(name), shear=shear),
        )
    if document.get("buckling"):
        case = report.inputs.get("analysis", {}).get("buckling")
        yield (
            Text("Buckling factor"),
            number(document["buckling"][0], 3),
            Text("on {case}").format(case=case) if case else "",
        )
    model = document.get("model", {})
    if model.get("weight"):
        mass = Text("mass {mass:n t}").format(mass=model["mass"]) if model["mass"] else ""
        mass *= not wording_in_use().units  # In kips it would only repeat the weight.
        yield Text("Weight"), quantity(model["weight"], "N"), mass


def _largest_displacement(report: Context) -> Iterator[tuple[str, str, str]]:
    if sizes := report.displacements:
        name = max(sizes, key=sizes.__getitem__)
        yield (
            Text("Largest displacement"),
            Text("{sizes:n mm}").format(sizes=sizes[name]),
            Text("under {name}").format(name=name),
        )


def solution_checks(report: Context) -> Iterator[Piece]:
    checks = report.document.get("solver_checks", {})
    if made := [key for key in checks if key != "passed"]:
        yield Table(
            Text("The solver's checks, worst of all cases and modes: ")
            + (Text("passed.") if checks["passed"] else Text("FAILED; see the warnings.")),
            [
                words(
                    Text("Check"), (_SOLVER_CHECKS.get(key, key.replace("_", " ")) for key in made)
                ),
                figures(Text("Value"), (number(checks[key], 2) for key in made)),
            ],
        )
    if rows := list(_applied_and_reacted(report)):
        names, what, applied, reacted = zip(*rows, strict=True)
        differences = (fixed(100 * (b / a - 1), 3) for a, b in zip(applied, reacted, strict=True))
        yield Table(
            Text("Loads summed independently of the solver, beside its reactions."),
            [
                words(Text("Load"), names),
                words(Text("Sum"), what),
                numbers(Text("Applied"), applied, "kN", 2),
                numbers(Text("Reaction"), reacted, "kN", 2),
                figures(Text("Difference"), differences, "%"),
            ],
        )


def _applied_and_reacted(report: Context) -> Iterator[tuple[str, str, float, float]]:
    if not report.inputs:
        return
    for name in report.of_type("dead"):
        if weight := report.document["model"]["weight"]:
            yield name, Text("weight of all masses"), weight, report.cases[name]["base"][2]
    for name in report.of_type("wind"):
        shear = report.derivations.get(name, {}).get("factors", {}).get("base shear", {})
        if shear.get("value") and report.cases[name]["kind"] == "static":
            case = report.cases[name]
            held = [(row["Fx"], row["Fy"]) for row in case.get("supports", ())]
            reaction = math.hypot(*map(sum, zip(case["base"][:2], *held, strict=True)))
            yield name, Text("integral of the code's line load"), shear["value"], reaction
