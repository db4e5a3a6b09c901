"""Several time histories of one model, joined by the mean or the maximum of their peaks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from femshell._types import FloatArray
from femshell.algebra import Bounds, Case, Mean, Steps, Unsigned
from femshell.analysis.history import HistoryCase, SharedWork
from femshell.analysis.response import Probes, Quantity, Response
from femshell.analysis.superposition import Superposition, measure_steps
from femshell.analysis.transient import HistoryResponse, SuperposedHistory
from femshell.interrupts import check_interrupt
from femshell.model.cases import SelfSolvingCase
from femshell.progress import Counter
from femshell.workers import all_on_workers, can_start_workers

if TYPE_CHECKING:
    from femshell.analysis.solver import Solver


@dataclass(frozen=True, eq=False)
class SuiteCase:
    """Labelled histories. They share the modes, or the reduced basis and its factor."""

    histories: Mapping[str, SelfSolvingCase]
    combine: str = "maximum"  # or "mean"
    workers: int | None = None  # Dask processes; by default the records share this one's threads.

    def solve(self, solver: Solver) -> SuiteResponse:
        shared, responses = SharedWork(), {}
        for number, (label, case) in enumerate(self.histories.items(), start=1):
            check_interrupt()
            solver.progress(f"Record {number} of {len(self.histories)}")
            linear = isinstance(case, HistoryCase)
            responses[label] = case.solve(solver, shared) if linear else case.solve(solver)  # type: ignore[call-arg]
        return SuiteResponse(self, responses, solver.progress)


class SuiteResponse(Response):
    """The mean or the maximum over `histories`, in each of which a record has either sign."""

    kind = "peak"

    def __init__(
        self,
        case: SuiteCase,
        histories: Mapping[str, HistoryResponse],
        progress: Callable[[str], Any],
    ) -> None:
        self.case, self.histories, self._progress = case, histories, progress

    def bounds(self, quantity: Quantity) -> Bounds:
        return self._joined(self.histories).bounds(quantity)

    def measure(self, probes: Probes) -> Case:
        measured: dict[str, Case] = {}
        alike: dict[object, dict[str, Superposition]] = defaultdict(dict)
        for label, history in self.histories.items():
            if isinstance(history, SuperposedHistory):
                alike[history.motion.batches][label] = history.motion
            else:
                measured[label] = history.measure(probes)
        for motions in alike.values():
            measured |= self._measure_alike(motions, probes)
        return self._joined({label: measured[label] for label in self.histories})

    def _joined(self, cases: Mapping[str, Case]) -> Case:
        if self.case.combine == "mean":
            return Mean({label: Unsigned({"": case}, "ABS") for label, case in cases.items()})
        return Unsigned(cases, "envelope")

    def _measure_alike(
        self, motions: Mapping[str, Superposition], probes: Probes
    ) -> dict[str, Steps]:
        """Measure histories that are weights on the same states, which are worked out once."""
        terms = next(iter(motions.values())).named_terms(probes)
        tasks = {label: (motion.weights, motion.stride) for label, motion in motions.items()}
        shared = terms, list(probes.together)
        workers = self.case.workers or 1
        if not (workers > 1 and len(tasks) > 1 and can_start_workers()):
            counter, measured = Counter(self._progress, len(tasks), "records"), {}
            for label, task in tasks.items():
                measured[label] = _measure(task, *shared)
                counter.step()
            return measured
        self._progress(f"Sharing {len(tasks)} records among Dask workers")
        return all_on_workers(
            _measure, tasks, shared=shared, workers=workers, progress=self._progress
        )


def _measure(
    task: tuple[FloatArray, int], terms: dict[str, FloatArray], together: list[str]
) -> Steps:
    weights, stride = task
    return measure_steps(weights, stride, terms, together)
