"""What a verdict covers beyond its file, and the worst of each check over its states."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from femshell.results.checks import Check, Status
from femshell.results.verdict import code_title
from femshell.text import Text, joined
from femshell.tower.checks.wall import design_of
from femshell.tower.forces.demands import TowerState
from femshell.tower.schema.tower_file import TowerFile


def worst_over_states(checks: Sequence[Check], states: Sequence[TowerState]) -> list[Check]:
    """Keep each check once for each stage of the tower, from the stiffness that is worst for it."""
    stage_of = {state.name: state.variant.stage for state in states}
    worst: dict[Hashable, Check] = {}
    counts: Counter[Hashable] = Counter()
    for check in checks:
        state, kind = check.permutation.state, check.kind
        # Conditions that have no figure to rank them by are all kept.
        note = check.note if check.status is Status.CONDITION and not check.demand else ""
        place = check.z if kind.by_height else (check.place.part, check.place.index)
        alike = kind.key, check.code, place, note, check.status is Status.CONDITION
        counts[state, alike] += 1
        key = stage_of.get(state), alike, counts[state, alike]
        if key not in worst or _rank(check, 1 - 1e-6) > _rank(worst[key], 1.0):
            worst[key] = check
    return list(worst.values())


def _rank(check: Check, handicap: float) -> tuple[bool, bool, float]:
    return check.fails, check.is_gap, handicap * check.severity


def borrowed_rules(tower: TowerFile, checks: Sequence[Check]) -> Iterator[str]:
    """Say which checks come from a code that the engineer did not choose."""
    chosen = [*design_of(tower).code, *(load.code_name for load in tower.loads.values())]
    chosen += [each.code for each in tower.combination_sets.values()]
    titles: dict[str, dict[str, None]] = {}
    for check in checks:
        if check.code and not any(name.startswith(check.code) for name in chosen):
            titles.setdefault(check.code, {})[check.kind.title] = None
    for code, own in titles.items():
        text = Text("The chosen codes have no rule for these checks, so {code} is used: {titles}.")
        yield text.format(code=code_title(code), titles=joined("; ", own))


def state_rows(states: Sequence[TowerState], checks: Sequence[Check]) -> list[dict[str, Any]]:
    """Return each state with its largest utilisation in strength."""
    rows = []
    for state in states:
        own = (each for each in checks if each.permutation.state == state.name)
        used = [each for each in own if each.kind.category == "strength" and each.utilisation]
        worst = max(used, key=lambda each: each.severity, default=None)
        rows.append(
            {
                "state": state.name or Text("as written"),
                "stiffness": state.variant.stiffness,
                "soil_stiffness": state.variant.soil_stiffness,
                "period": state.demands.period,
                "utilisation": worst and worst.utilisation,
                "check": worst.kind.title if worst else "",
            }
        )
    return rows


def case_rows(states: Sequence[TowerState]) -> list[dict[str, Any]]:
    """Return the winds and earthquakes of the states that the verdict adds."""
    return [
        {
            "case": name,
            "state": state.name,
            "base_shear": case.base_shear,
            "base_moment": case.base_moment,
            "top_displacement": case.top_displacement,
        }
        for state in states
        for name, case in state.demands.cases.items()
        if state.name and name in state.tower.loads and state.tower.loads[name].is_lateral
    ]
