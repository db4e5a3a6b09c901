"""The run of a tower file, step by step."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from femshell.analysis.running import running
from femshell.results import Results
from femshell.results.collect import collect
from femshell.results.records import Findings
from femshell.tower.actions.action import SolvedTower
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.model.modes import Progress
from femshell.tower.outputs.cases import describe_cases, describe_tower
from femshell.tower.outputs.hot_spots import describe_hot_spots
from femshell.tower.outputs.linearity import describe_buckling, linearity_warnings
from femshell.tower.outputs.parts import describe_parts
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.studies.soil_effects import study_soil_effects

if TYPE_CHECKING:
    from femshell.tower.checks.verdict import DesignResult


def run(
    tower: TowerFile,
    progress: Progress,
    *,
    converge: bool,
    stresses: bool,
    verdict: bool = True,
    checked: DesignResult | None = None,
) -> Results:
    """`checked` is this tower's verdict, where it has been found already."""
    with running(progress):
        loaded = load_tower(tower, progress)
        solved = solve_tower(loaded, stresses=stresses)
        findings = list(_findings(solved, progress, converge, stresses, verdict, checked))
    solution = solved.solver.solution(solved.responses, solved.modes.reported)
    return collect(solution, solved.cases, findings, loaded.tower_model.mesh())


def _findings(
    solved: SolvedTower,
    progress: Progress,
    converge: bool,
    stresses: bool,
    verdict: bool,
    checked: DesignResult | None,
) -> Iterator[Findings]:
    tower = solved.tower_model.tower
    yield describe_tower(solved)
    yield describe_cases(solved)
    yield from describe_parts(solved)
    yield from (action.describe(name, solved) for name, action in solved.actions.items())
    yield describe_buckling(solved)
    yield Findings(warnings=list(linearity_warnings(solved)))
    progress("Hot spots")
    yield describe_hot_spots(solved)
    if verdict and tower.is_checked and solved.cases:
        from femshell.tower.judging import describe_verdict  # A run with no verdict loads none.

        yield from describe_verdict(solved, progress, checked, with_report=stresses)
    if converge:
        from femshell.tower.studies.convergence import study_convergence

        yield study_convergence(solved, progress)
    yield study_soil_effects(solved, progress)
