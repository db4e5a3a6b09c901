"""A tower with its retrofit, beside the same tower without it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from femshell.errors import FemshellError
from femshell.results.checks import Check
from femshell.results.records import Findings
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.verdict import DesignResult
from femshell.tower.model.modes import Progress
from femshell.tower.schema.nonlinear import nonlinear_keys
from femshell.tower.schema.retrofit import has_retrofit, without_retrofit

Judge = Callable[[SolvedTower], DesignResult]


def study_retrofit(
    solved: SolvedTower, after: DesignResult, judge: Judge, progress: Progress
) -> Findings:
    """Check the tower again with no jackets and no added bars, under its linear loads alone."""
    tower = solved.tower_model.tower
    if not has_retrofit(tower):
        return Findings()
    progress("The same tower without its retrofit")
    try:
        bare = without_retrofit(tower).changed(dict.fromkeys(nonlinear_keys(tower)))
        unmended = solve_tower(load_tower(bare), stresses=False)
        before = judge(unmended)
    except FemshellError as error:
        text = Text("the tower could not be checked without its retrofit: {error}")
        return Findings(warnings=[text.format(error=error)])
    rows = list(_utilisations(before, after))
    sides = {"before": _summary(unmended, before), "after": _summary(solved, after)}
    return Findings({"retrofit": sides | {"checks": rows}}, tables={"retrofit": rows})


def _summary(solved: SolvedTower, checked: DesignResult) -> dict[str, Any]:
    return {
        "status": checked.verdict.status,
        "headline": checked.verdict.headline,
        "period": solved.modes.fundamental_period,
        "mass": float(solved.tower_model.nodal_mass.sum()),
        "concrete": checked.quantities["concrete"],
        "steel": checked.quantities["steel"],
    }


def _utilisations(before: DesignResult, after: DesignResult) -> Iterator[dict[str, Any]]:
    """Yield the worst of each kind of check on both sides, the most used before coming first."""
    worst: dict[str, dict[str, Check]] = {}
    for side, checked in (("before", before), ("after", after)):
        for check in checked.workings:
            worst.setdefault(check.kind.key, {})[side] = check
    for key, found in worst.items():
        row: dict[str, Any] = {"check": key, "title": next(iter(found.values())).kind.title}
        for side in ("before", "after"):
            own = found.get(side)
            row |= {side: own and own.utilisation, f"z_{side}": own and own.z}
        yield row
