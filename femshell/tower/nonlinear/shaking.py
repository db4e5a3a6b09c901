"""Runs the records of a load on the stick, and says what came of each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femshell._jit import in_threads
from femshell._types import FloatArray
from femshell.analysis.excitation import GroundMotion, Rayleigh
from femshell.linalg.blas import single_threaded_blas
from femshell.nonlinear.history import ENERGIES, History, default_step, shake
from femshell.nonlinear.stick import Stick
from femshell.tower.model.modes import Progress, TowerModes
from femshell.tower.nonlinear import judging
from femshell.tower.nonlinear import response as shared
from femshell.tower.nonlinear.shared_stick import stick_of
from femshell.tower.nonlinear.stick.layout import refinement
from femshell.tower.schema.nonlinear import nonlinear_of
from femshell.tower.schema.records import GroundShaking
from femshell.workers import all_on_workers, can_start_workers

Motions = Sequence[GroundMotion]


@dataclass(frozen=True, eq=False)
class Shaker:
    """All that a history needs but its record. It travels to a worker without the shell model."""

    stick: Stick
    damping: tuple[Rayleigh, Rayleigh]  # Along X and Y, whose periods differ in an oblong tower.
    step: float
    parts: float  # Each step that fits the record's own is divided by this.
    levels: FloatArray

    @classmethod
    def of(cls, load: GroundShaking, modes: TowerModes, stick: Stick | None = None) -> Shaker:
        stick, tower = stick or stick_of(modes), modes.tower_model.tower
        ratio = judging.damping_of(load, tower)
        x, y = (
            Rayleigh.at_periods(*load.rayleigh or stick.bending_periods(k), ratio) for k in (0, 1)
        )
        given, levels = (
            nonlinear_of(tower).step,
            shared.output_levels(modes.tower_model),
        )
        return cls(
            stick, (x, y), given or default_step(stick), 1 if given else refinement(tower), levels
        )

    def __call__(self, motions: Motions) -> History:
        own = min(motion.step for motion in motions)
        step = own / math.ceil(own / self.step - 1e-6) / self.parts
        with single_threaded_blas():
            return shake(self.stick, motions, self.damping, step, self.levels)

    def run_heavier(
        self, weight: float, sets: list[Motions], workers: int | None, progress: Progress
    ) -> list[History]:
        heavier = replace(self, stick=self.stick.heavier(weight))
        return [replace(each, weight=weight) for each in heavier.run_all(sets, workers, progress)]

    def run_all(
        self, sets: list[Motions], workers: int | None, progress: Progress
    ) -> list[History]:
        """The kernels free the interpreter, so threads serve unless workers are asked for."""
        if workers and workers > 1 and len(sets) > 1 and can_start_workers():
            tasks = {f"record {number}": motions for number, motions in enumerate(sets, start=1)}
            return list(all_on_workers(self, tasks, workers=workers, progress=progress).values())
        found: dict[int, History] = {}
        waiting = iter(range(len(sets)))

        def work(*_: int) -> None:
            for number in waiting:
                progress(f"Nonlinear history {number + 1} of {len(sets)}")
                found[number] = self(sets[number])

        in_threads(work, 1 if workers == 1 else len(sets), least=1)
        return [found[number] for number in range(len(sets))]


def summary(stick: Stick, history: History, target: str) -> dict[str, Any]:
    """Return a history's outcome and drifts. A drift is the top's displacement over the height.

    An analysis stops as the tower collapses, so the figures that it reached are left out.
    """
    run, fall = history.run, history.run.damage.events.get("collapse")
    use, stands = judging.usage(stick, [run.damage], target), run.outcome == "stands"
    return {
        "outcome": run.outcome,
        "cause": fall.cause if fall else "",
        "z": fall.z if fall else use.z,
        "utilisation": use.ratio if stands else None,
        "performance": judging.performance(stick, [run.damage]) if stands else None,
        "peak_drift": history.peak / stick.height if stands else None,
        "residual_drift": None if history.residual is None else history.residual / stick.height,
        "reached": float(run.at[-1]),
        "subdivisions": run.subdivisions,
        "energy_error": history.energy_error,
    }


def events(history: History) -> list[dict[str, Any]]:
    return [
        {"event": stage, "time": event.step * history.step, "z": event.z, "cause": event.cause}
        for stage, event in shared.in_order(history.run.damage.events)
    ]


def energies(history: History) -> dict[str, FloatArray]:
    return {name: history.run.totals[:, column] for name, column in ENERGIES.items()}


def turned(motions: Motions) -> list[GroundMotion]:
    """Return the components turned by 90° about the vertical."""
    quarter = np.array([[0.0, -1, 0], [1, 0, 0], [0, 0, 1]])
    return [GroundMotion(m.times, m.values, quarter @ m.direction) for m in motions]
