"""From a solved tower to its verdict: the demands of every state, the proof, and the checks."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.results.records import Findings
from femshell.tower.actions.action import SolvedTower
from femshell.tower.checks.shell import describe_shell
from femshell.tower.checks.verdict import DesignResult, check
from femshell.tower.demands.find import find_demands
from femshell.tower.forces.demands import Demands
from femshell.tower.model.modes import Progress
from femshell.tower.proof.prove import prove
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.studies.retrofit import study_retrofit


def describe_verdict(
    solved: SolvedTower, progress: Progress, checked: DesignResult | None, *, with_report: bool
) -> Iterator[Findings]:
    progress("Strength")
    checked = checked or _judge(solved, progress)
    yield checked.describe()
    yield describe_shell(checked.proof)
    if with_report:  # Otherwise the run is one of many.
        yield study_retrofit(solved, checked, _judge, progress)


def _judge(solved: SolvedTower, progress: Progress = lambda _: None) -> DesignResult:
    return judge(solved.tower_model.tower, find_demands(solved), progress)


def judge(tower: TowerFile, demands: Demands, progress: Progress) -> DesignResult:
    """Return the verdict of the sections and of the cracked shell."""
    progress("The cracked shell")
    return check(tower, demands, prove(tower, demands, progress))
