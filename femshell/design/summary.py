"""What the results keep of a design: its zones, weights, cost and notes."""

from __future__ import annotations

from typing import Any

import numpy as np

from femshell.design.drawing.labels import counted, hoop_text, tie_text
from femshell.design.marks import BarMark
from femshell.design.needs import column
from femshell.design.steel import Choice
from femshell.design.trial import SizeTrial, cost_of
from femshell.design.zone import Zone, vertical_volume
from femshell.results import Results
from femshell.text import Text
from femshell.tower.checks.quantities import STEEL_DENSITY

_STRENGTH_GOVERNS = 0.85


def described(choice: Choice[Any], results: Results, schedule: list[BarMark]) -> dict[str, Any]:
    prices, by_part = choice.rules.choices, dict[str, float]()
    for bar in schedule:
        by_part[bar.part] = by_part.get(bar.part, 0.0) + bar.weight
    return {
        "zones": [_zone_entry(zone, choice, results) for zone in choice.zones],
        "first_yield": choice.hinge._asdict() if choice.hinge else None,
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
    }


def _zone_entry(zone: Zone, choice: Choice[Any], results: Results) -> dict[str, Any]:
    profile, rules = results["design_profile"], choice.rules
    z = column(profile, "z")
    own = (z >= zone.low - 1e-6) & (z < zone.high - 1e-6)
    used, ratio, required = (
        np.nan_to_num(column(profile, name)[own]) for name in ("bending", "ratio", "required_ratio")
    )
    governs: str = Text("bar size and spacing")
    if used.max() > _STRENGTH_GOVERNS:
        governs = Text("bending")
    elif reason := choice.reasons[choice.zones.index(zone)]:
        governs = reason
    elif (required / ratio).max() > _STRENGTH_GOVERNS:
        governs = Text("the code's rules for bars")
    elif not zone.after_step or len(choice.zones) > sum(each.after_step for each in choice.zones):
        governs = Text("lapping with the bars of the next zone")
    outer, inner = (counted(*face, rules) if face else "" for face in (zone.outer, zone.inner))
    return {
        "z": [zone.low, zone.high],
        "outer": outer,
        "inner": inner,
        "hoops": hoop_text(zone, rules),
        "ties": tie_text(zone, rules),
        "ratio": float(ratio[0]),
        "utilisation": float(used.max()),
        "governs": governs,
    }


def saving(start: SizeTrial[Any], cost: float, analyses: int) -> dict[str, Any]:
    found = Text("The sizes were found in {analyses} analyses. ").format(analyses=analyses)
    if start.failure:
        text = Text("No steel made the starting tower pass, so no saving is given. {cause}")
        said = found + text.format(cause=start.failure.text)
        return {"analyses": analyses, "cost_before": None, "saving": None, "text": said}
    saved = start.cost - cost
    text = Text(
        "The starting tower, with the steel that its sections require, costs {cost:.0f}. These "
        "sizes save {change:.0f}, or {share:.1f %}."
    )
    if saved < 0:
        text = Text(
            "The starting tower, with the steel that its sections require, costs {cost:.0f}. "
            "These sizes add {change:.0f}, or {share:.1f %}, for the cracked shell or for the "
            "bounds and steps of [detailing]."
        )
    said = found + text.format(cost=start.cost, change=abs(saved), share=abs(saved) / start.cost)
    return {"analyses": analyses, "cost_before": start.cost, "saving": saved, "text": said}
