"""What the solver found for a model."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from femshell._cached import cached_property
from femshell.analysis.modal import Modes
from femshell.analysis.response import Response
from femshell.analysis.stress_points import StressPoints
from femshell.analysis.system import System
from femshell.plotting import Plottable

if TYPE_CHECKING:
    from femshell.results import Results


@dataclass(frozen=True, repr=False)
class Solution(Plottable):
    """Every case of a model by name, and the modes if any were asked for or needed."""

    cases: dict[str, Response]
    modes: Modes | None
    warnings: list[str]
    checks: dict[str, Any]  # The worst value of each self-check, and whether all "passed".
    system: System

    def __repr__(self) -> str:
        return f"<Solution: cases {list(self.cases)}, {len(self.warnings)} warnings>"

    @property
    def shell_points(self) -> StressPoints:
        """The `nodes` and local `axes` of the points at which shell stresses are given."""
        return self.system.shell_points

    @property
    def solid_points(self) -> StressPoints:
        """The `nodes` of the points at which solid stresses are given."""
        return self.system.solid_points

    @cached_property
    def results(self) -> Results:
        """This solution as `Results`, with tables, a summary and a report."""
        from femshell.results.collect import collect_model

        return collect_model(self)

    def write(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write a results folder, as `Results.write` does."""
        self.results.write(folder, report)

    def _plotted(self) -> Results:
        return self.results
