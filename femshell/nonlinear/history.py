"""A stick's nonlinear history under the components of one ground motion."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.excitation import GroundMotion
from femshell.nonlinear.analysis import Run, StickAnalysis, drive_rows
from femshell.nonlinear.criteria import COLLAPSE
from femshell.nonlinear.marcher import StickDamping
from femshell.nonlinear.step_arrays import DAMPED, INPUT, KINETIC, STRAINED
from femshell.nonlinear.stick import Stick
from femshell.units import GRAVITY

ENERGIES = {"input": INPUT, "kinetic": KINETIC, "damped": DAMPED, "absorbed": STRAINED}

_AT_ONCE, _MOST_FRAMES = 128, 1000
_FREE_PERIODS = 6  # Of free vibration after the record, in which a tower may still fall.


@dataclass(frozen=True)
class History:
    run: Run
    step: float
    residual: float | None  # The top's lasting displacement, if the analysis got that far.
    weight: float = 1.0  # The factor on the dead load.

    @property
    def peak(self) -> float:
        """The top's largest horizontal displacement."""
        return float(np.hypot(*self.run.peaks["top"][:, 0, :2].T).max())

    @property
    def energy_error(self) -> float:
        """The largest gap in the energy balance, over the largest input."""
        totals = self.run.totals
        gap = totals[:, INPUT] - totals[:, [KINETIC, DAMPED, STRAINED]].sum(axis=1)
        return float(np.abs(gap).max() / (np.abs(totals[:, INPUT]).max() or 1.0))


def default_step(stick: Stick) -> float:
    """Return the longest step that follows the first two bending modes."""
    first, second = stick.bending_periods()
    return max(min(0.01, first / 80, second / 15), 0.001)


def shake(
    stick: Stick,
    motions: Sequence[GroundMotion],
    damping: StickDamping,
    longest_step: float,
    levels: FloatArray,
    free_periods: float = _FREE_PERIODS,
) -> History:
    """Run the record in equal parts of its own step, then let the tower swing out or fall."""
    own = min(motion.step for motion in motions)
    parts = math.ceil(own / longest_step - 1e-6)
    step, duration = own / parts, max(motion.times[-1] for motion in motions)
    period = stick.bending_periods()[0]
    if any(part.rocks for part in stick.slices):  # Rocking is about as slow as a pendulum.
        period = max(period, np.sqrt(stick.height / GRAVITY))
    count = parts * math.ceil((duration + free_periods * period) / own - 1e-6)
    every = math.ceil((count + 1) / _MOST_FRAMES)
    analysis = StickAnalysis(stick, levels, damping, sample_every=parts, frame_every=every)
    while analysis.count <= count and not analysis.ended:
        times = step * np.arange(analysis.count - 1, min(analysis.count + _AT_ONCE, count + 1))
        drive = drive_rows(len(times))
        for motion in motions:
            drive[:, :3] += np.outer(motion.at(times) * (times > 0), motion.direction)
        analysis.advance(drive, step, COLLAPSE)
    run = analysis.result(step, finished=not analysis.ended)
    free = run.top[run.at > duration, :2]
    if run.outcome != "stands" or len(free) < 3:
        return History(run, step, None)
    centre = np.average(free, axis=0, weights=np.hanning(len(free)))
    return History(run, step, float(np.hypot(*centre)))
