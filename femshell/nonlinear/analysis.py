"""What a pushover and a history share: the dead load, and the keeping of their results."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from femshell._types import FloatArray
from femshell.interrupts import check_interrupt
from femshell.nonlinear.criteria import COLLAPSE
from femshell.nonlinear.damage import Damage, Watch
from femshell.nonlinear.marcher import UNDAMPED, Marcher, StickDamping, Stretch
from femshell.nonlinear.peaks import Gauge, interpolation, peak_steps
from femshell.nonlinear.step_arrays import LOAD_FACTOR, SPLITS
from femshell.nonlinear.stick import Stick
from femshell.units import GRAVITY

Outcome = Literal["stands", "collapse", "numerical failure"]

_DEAD_LOAD_STEPS, _FALLING_STEPS, _AT_ONCE, _RINGS = 5, 2000, 20, 60


@dataclass(frozen=True)
class Run:
    """An analysis of a stick. Forces and displacements count from the dead-load state."""

    outcome: Outcome
    finished: bool  # It went as far as was asked.
    damage: Damage
    peaks: dict[str, FloatArray]  # The `peak_steps` of all that a `Gauge` reads.
    at: FloatArray  # (samples,): the time, or the top's displacement in a pushover
    top: FloatArray  # (samples, 3)
    base: FloatArray  # (samples, 6)
    totals: FloatArray  # (samples, 5): the load factor, and the energies of `step_arrays`
    frames: FloatArray  # The samples at which `rings` are kept.
    ring_levels: FloatArray
    rings: FloatArray  # (frames, ring levels, 3)
    subdivisions: int


def drive_rows(count: int) -> FloatArray:
    """Return rows for `Marcher.march` that hold the dead load alone."""
    return np.tile([0.0, 0.0, 0.0, 1.0, np.nan], (count, 1))


class StickAnalysis:
    """Puts the dead load on a stick, then takes steps and keeps little of each."""

    def __init__(
        self,
        stick: Stick,
        levels: FloatArray,
        damping: StickDamping = UNDAMPED,
        *,
        sample_every: int = 1,
        frame_every: int = 1,
    ) -> None:
        self.stick, self.marcher, self.watch = stick, Marcher(stick, damping), Watch(stick)
        self.failed = False
        self._stand()
        self.standing = self.marcher.now()
        self._keeper = Keeper(stick, self.standing, levels, (sample_every, frame_every))

    @property
    def count(self) -> int:
        """The steps so far, with that under the dead load."""
        return self._keeper.count

    @property
    def ended(self) -> bool:
        return self.failed or self.watch.stopped

    def _stand(self) -> None:
        drive = drive_rows(_DEAD_LOAD_STEPS + 1)
        drive[:, 3] = np.linspace(0, 1, len(drive))
        if len(self.marcher.march(drive, 0.0)) == _DEAD_LOAD_STEPS:
            self.marcher.anchor_tendons()
            self.watch.stand(self.marcher.now())
            return
        # With no equilibrium, only letting the tower go tells a fall from a failure to converge.
        step = max(self.stick.bending_periods()[0], np.sqrt(self.stick.height / GRAVITY)) / 100
        for _ in range(_FALLING_STEPS // _AT_ONCE):
            fallen = self.watch.see(self.marcher.march(drive_rows(_AT_ONCE + 1), step), COLLAPSE)
            if len(fallen) < _AT_ONCE or self.watch.stopped:
                break
        self.watch.events = {stage: e.at_rest() for stage, e in self.watch.events.items()}
        self.failed = not self.watch.stopped

    def advance(self, drive: FloatArray, step: float, stop_at: tuple[str, ...]) -> Stretch:
        """Return the steps that were taken before a failure, or up to one of these criteria."""
        check_interrupt()
        converged = self.marcher.march(drive, step)
        stretch = self.watch.see(converged, stop_at)
        self.failed = len(converged) < len(drive) - 1 and not self.watch.stopped
        if len(stretch):
            self._keeper.keep(stretch)
        return stretch

    def result(self, path: FloatArray | float, *, finished: bool) -> Run:
        """`path` is the time step, or where each step of a pushover ends."""
        splits = int(self.marcher.now().totals[0, SPLITS])
        return self._keeper.result(self.watch, path, self.failed, finished, splits)


class Keeper:
    """Keeps the peaks of an analysis's steps, and samples of them."""

    def __init__(
        self, stick: Stick, standing: Stretch, levels: FloatArray, every: tuple[int, int] = (1, 1)
    ) -> None:
        self.stick, self.standing, self.count, self._every = stick, standing, 0, every
        self._peaks: dict[str, FloatArray] = {}
        self._samples: list[FloatArray] = []
        self._rings: list[FloatArray] = []
        self._gauge = Gauge(stick, standing, levels)
        self._ring_levels = np.linspace(0, stick.height, _RINGS)
        self._at_rings = interpolation(stick.points[stick.axis, 2], self._ring_levels)
        self.keep(standing)

    def keep(self, stretch: Stretch) -> None:
        read, numbers = self._gauge.read(stretch), self.count + np.arange(len(stretch))
        for key, steps in read.items():
            self._peaks[key] = peak_steps(np.concatenate([self._peaks.get(key, steps[:0]), steps]))
        totals = stretch.totals[:, LOAD_FACTOR:5] - self.standing.totals[:, LOAD_FACTOR:5]
        sampled, framed = (numbers % every == 0 for every in self._every)
        samples = np.column_stack([numbers, read["top"][:, 0], read["base"][:, 0], totals])
        self._samples.append(samples[sampled])
        moved = (stretch.motion[framed] - self.standing.motion)[:, self.stick.axis, :3]
        self._rings.append((self._at_rings @ moved).astype(np.float32))
        self.count += len(stretch)

    def result(
        self, watch: Watch, path: FloatArray | float, failed: bool, finished: bool, splits: int = 0
    ) -> Run:
        numbers, top, base, totals = np.hsplit(np.concatenate(self._samples), [1, 4, 10])
        at, frames = (
            path[steps] if isinstance(path, np.ndarray) else np.asarray(path * steps, dtype=float)
            for steps in (numbers[:, 0].astype(int), np.arange(0, self.count, self._every[1]))
        )
        outcome: Outcome = "numerical failure" if failed else "stands"
        return Run(
            "collapse" if "collapse" in watch.events else outcome,
            finished,
            watch.damage(),
            self._peaks,
            at,
            top,
            base,
            totals,
            frames,
            self._ring_levels,
            np.concatenate(self._rings),
            splits,
        )
