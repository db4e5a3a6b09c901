"""From an outline to a tower that passes an ordinary run."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

import numpy as np

from femshell.analysis.running import running
from femshell.design.drawing.details import draw
from femshell.design.drawing.elevation import hoop_text
from femshell.design.drawing.notes import design_warnings, drawing_notes
from femshell.design.marks import BarMark
from femshell.design.needs import column
from femshell.design.outline import completed, newly_scaled, scaled_to_minimum
from femshell.design.result import TowerDesign
from femshell.design.schedule import make_schedule
from femshell.design.shortfall import NoSteelSuffices
from femshell.design.steel import Choice
from femshell.design.walls import SizeTrial, WallSearch, cost_of, try_tower
from femshell.design.zones import Zone, vertical_volume
from femshell.errors import InputError, TooFewModes
from femshell.results import Results
from femshell.text import Text
from femshell.tower.checks.footing import FOOTING_SLIDING
from femshell.tower.checks.gaps import NONLINEAR
from femshell.tower.checks.quantities import STEEL_DENSITY
from femshell.tower.checks.wall import design_of
from femshell.tower.model.modes import Progress
from femshell.tower.run import run
from femshell.tower.schema.tower_file import AnyTower, TowerFile

_RUNS = 5
_STRENGTH_GOVERNS = 0.93


def design_tower(
    tower: AnyTower, *, walls: bool = False, progress: Callable[[str], None] | None = None
) -> TowerDesign[AnyTower]:
    """Choose a concrete tower's bars, so that it passes every check with little to spare.

    With `walls`, the segments' walls and the footing's size are chosen too, for the least cost.
    The table [detailing] sets the stock, the prices and the bounds. Where no steel can make the
    tower pass, an `InputError` says where and why, and which walls would.
    """
    if not isinstance(tower, TowerFile):
        raise InputError("design_tower takes a Tower; for a file, use Tower.read(path)")
    tell = progress or (lambda _: None)
    tower, warnings = completed(tower)
    with running(tell):
        try:
            trial = start = try_tower(tower, tell)
        except TooFewModes:
            if tower.modal.modes is None:
                raise
            warnings.append(
                Text(
                    "modal.modes: {modes} modes are too few for the earthquake, so the key was "
                    "removed, and as many are found as the modal mass participation requires"
                ).format(modes=tower.modal.modes)
            )
            tower = tower.changed({"modal.modes": None})
            trial = start = try_tower(tower, tell)
        search, sizes = None, list[dict[str, Any]]()
        if walls:
            scaled = newly_scaled(tower, start.choice.tower) if start.choice else []
            search = WallSearch(scaled_to_minimum(tower, scaled), start, tell)
            trial, sizes = _cheapest(tower, search)
        elif start.failure:
            raise _refusal(tower, start.failure, WallSearch(tower, start, tell, only_growing=True))
    choice, results = _confirmed(trial, tell)
    if scaled := newly_scaled(tower, choice.tower):
        warnings.append(
            Text(
                "{names}: the base shear was under the code's minimum, so scale_to_minimum = "
                "true was added"
            ).format(names=(f"loads.{name}" for name in scaled))
        )

    schedule = make_schedule(choice)
    entry = _described(choice, results, schedule)
    if search:
        entry["walls"] = _saving(start, entry["cost"], search.analyses) | {"sizes": sizes}
    views = draw(choice, schedule)
    results.document["detailing"] = entry
    results.warnings[:0] = [*warnings, *design_warnings(choice, schedule)]
    results.tables["schedule"] = [bar.row(choice.rules) for bar in schedule]
    results.arrays["drawing"] = json.dumps(views, default=vars)
    return TowerDesign(choice.tower, results, views)


def _refusal(tower: AnyTower, failure: NoSteelSuffices, search: WallSearch[AnyTower]) -> InputError:
    if {each.kind for each in failure.shortfalls} == {FOOTING_SLIDING} and not design_of(
        tower
    ).friction:
        return InputError(f"{tower.source}: no design can pass as the file stands. {failure}")
    remedy = "No thicker wall or larger footing that was tried corrects this."
    if sizes := search.remedy():
        changes = (f"{new:g} m for {size.title}, not {size.given:g}" for size, new in sizes.items())
        remedy = f"It passes with {'; '.join(changes)}. Change these, or let --walls choose."
    return InputError(f"{tower.source}: no steel can make this tower pass. {failure} {remedy}")


def _cheapest(
    tower: AnyTower, search: WallSearch[AnyTower]
) -> tuple[SizeTrial[AnyTower], list[dict[str, Any]]]:
    if (steps := search.cheapest()) is None:
        raise InputError(
            f"{tower.source}: no walls within the bounds of [detailing] were found to pass. "
            f"{search.last_failure()} Widen the bounds or the tower, or use a stronger concrete."
        )
    sizes = [
        {
            "size": size.title,
            "before": size.given,
            "after": size.value(steps[index]),
            "governs": search.governs(index, steps),
        }
        for index, size in enumerate(search.sizes)
    ]
    return search.trial(steps), sizes


def _confirmed(trial: SizeTrial[AnyTower], progress: Progress) -> tuple[Choice[AnyTower], Results]:
    """Run the file as `femshell run` does. Only this run has the nonlinear loads."""
    chooser, choice = trial.chooser, trial.choice
    assert chooser and choice
    for _ in range(_RUNS):
        results = run(choice.tower, progress, converge=False, stresses=True)
        verdict, tried = results["design_verdict"], choice
        if verdict["passes"]:
            return choice, results
        rows = [row for row in results["design_checks"] if row["check"] == NONLINEAR.key]
        is_nonlinear = any(not row["passes"] for row in rows)
        chooser.strengthen(is_nonlinear)
        try:
            choice = chooser.choose()
        except NoSteelSuffices:
            break
    raise InputError(
        f"{choice.tower.source}: no design was found that passes the whole run, with up to "
        f"{vertical_volume(tried.zones) / tried.lower_bound:.1f} times the vertical steel that the "
        f"linear loads require. {verdict['text']} Thicken the wall there, or confine it."
    )


def _described(choice: Choice[Any], results: Results, schedule: list[BarMark]) -> dict[str, Any]:
    prices, by_part = choice.rules.choices, dict[str, float]()
    for bar in schedule:
        by_part[bar.part] = by_part.get(bar.part, 0.0) + bar.weight
    return {
        "zones": [_zone_entry(zone, choice, results) for zone in choice.zones],
        "first_yield": choice.hinge._asdict(),
        "concrete": results["quantities"]["concrete"],
        "steel": sum(by_part.values()),
        "laps": sum(bar.weight * bar.lap / bar.length for bar in schedule),
        "steel_by_part": by_part,
        "vertical": STEEL_DENSITY * vertical_volume(choice.zones),
        "vertical_lower_bound": STEEL_DENSITY * choice.lower_bound,
        "concrete_price": prices.concrete_price,
        "steel_price": prices.steel_price,
        "cost": cost_of(choice, schedule),
        "rules": choice.rules.clauses,
        "notes": list(drawing_notes(choice, schedule)),
    }


def _zone_entry(zone: Zone, choice: Choice[Any], results: Results) -> dict[str, Any]:
    profile, rules = results["design_profile"], choice.rules
    z = column(profile, "z")
    own = (z >= zone.low - 1e-6) & (z < zone.high - 1e-6)
    used, ratio, required = (
        np.nan_to_num(column(profile, name)[own]) for name in ("bending", "ratio", "required_ratio")
    )
    governs: str = Text("bar size and spacing")
    above_minimum = required > 1.001 * np.nanmin(column(profile, "required_ratio"))
    if (used * above_minimum).max() > _STRENGTH_GOVERNS * choice.target:
        governs = Text("bending")
    elif reason := choice.reasons[choice.zones.index(zone)]:
        governs = reason
    elif (required / ratio).max() > _STRENGTH_GOVERNS:
        governs = Text("minimum reinforcement")
    elif any(zone.low == below.high and zone.continues(below) for below in choice.zones):
        governs = Text("the bars of the zone below")
    elif zone.is_raised:
        governs = Text("yielding elsewhere first")
    outer, inner = (
        Text("{bars} {label}").format(bars=f.bars, label=rules.label(f.diameter)) if f else ""
        for f in (zone.outer, zone.inner)
    )
    return {
        "z": [zone.low, zone.high],
        "outer": outer,
        "inner": inner,
        "hoops": hoop_text(zone, rules),
        "ratio": float(ratio[0]),
        "utilisation": float(used.max()),
        "governs": governs,
    }


def _saving(start: SizeTrial[Any], cost: float, analyses: int) -> dict[str, Any]:
    text = Text("The sizes were found in {analyses} analyses. ").format(analyses=analyses)
    if start.failure:
        text += Text("No steel made the starting tower pass, so no saving is given. {text}").format(
            text=start.failure.text
        )
        return {"analyses": analyses, "cost_before": None, "saving": None, "text": text}
    saving = start.cost - cost
    text += Text(
        "The starting tower, with its own best steel, costs {cost:.0f}. These sizes "
        "{value} {saving:.0f}, or {saving2:.1f} %"
    ).format(
        cost=start.cost,
        value=Text("save") if saving >= 0 else Text("add"),
        saving=abs(saving),
        saving2=100 * abs(saving) / start.cost,
    )
    text += (
        "."
        if saving >= 0
        else Text(", because it lies outside the bounds or steps of [detailing].")
    )
    return {"analyses": analyses, "cost_before": start.cost, "saving": saving, "text": text}
