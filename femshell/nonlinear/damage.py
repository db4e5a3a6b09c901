"""Follows a stick's strains and shear along the way, and names the stages that it passes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from femshell._types import FloatArray
from femshell.nonlinear.criteria import CAUSES, COLLAPSE, CRITERIA, STAGES, Meter, rows_of
from femshell.nonlinear.fibres import SECTORS
from femshell.nonlinear.marcher import Stretch
from femshell.nonlinear.stick import Stick


@dataclass(frozen=True)
class Event:
    """A stage that is first passed `step` steps after the dead load; the step has a fraction."""

    step: float
    z: float
    cause: str
    criterion: str = ""  # The key of the criterion that was met, if it was one.

    def at_rest(self) -> Event:
        return replace(self, step=0.0)


@dataclass(frozen=True)
class Damage:
    """The worst that each slice has seen. Strains are magnitudes."""

    ratios: FloatArray  # (criteria, slices): demand over limit
    strains: FloatArray  # (2, slices): of concrete and of steel, averaged over the hinge
    stretched: FloatArray  # (2, slices, gauges): the largest tension at the face and at the bars
    events: dict[str, Event]  # By stage.

    def ratio(self, *names: str) -> FloatArray:
        """Return each slice's largest ratio in some stages or criteria."""
        return self.ratios[rows_of(*names)].max(axis=0)

    def worst(self, *names: str) -> tuple[float, int, str]:
        """Return the largest such ratio, with its slice and its cause."""
        rows = rows_of(*names)
        row, place = np.unravel_index(self.ratios[rows].argmax(), (len(rows), self.ratios.shape[1]))
        return float(self.ratios[rows[row], place]), int(place), CAUSES[CRITERIA[rows[row]]]


class Watch:
    """Takes the steps of an analysis in order, and keeps only their worst."""

    def __init__(self, stick: Stick, meter: Meter | None = None) -> None:
        self._stick, self._meter, count = stick, meter or Meter(stick), len(stick.slices)
        self._last = np.zeros((len(CRITERIA), count))
        self._ratios, self._strains = self._last.copy(), np.zeros((2, count))
        self._stretched, self._steps = np.zeros((2, count, SECTORS)), 0
        self.events: dict[str, Event] = {}
        self.stopped = False

    def stand(self, standing: Stretch) -> None:
        """Take the state under the dead load, from which the tendons' strain counts."""
        self._meter.standing = standing.deformation[0]
        self.see(standing, COLLAPSE)

    def damage(self) -> Damage:
        return Damage(self._ratios, self._strains, self._stretched, self.events)

    def see(self, stretch: Stretch, stop_at: tuple[str, ...]) -> Stretch:
        """Return the steps up to the first that meets one of these criteria, and count those."""
        if not len(stretch):
            return stretch
        ratios, strains, at_gauges = self._meter.read(stretch)
        ends = (ratios[rows_of(*stop_at)] >= 1).any(axis=(0, 1))
        self.stopped = bool(ends.any())
        count = int(ends.argmax()) + 1 if self.stopped else len(stretch)
        worst = ratios[..., :count].max(axis=2)
        for stage in STAGES:
            rows = rows_of(stage)
            if stage not in self.events and worst[rows].max() >= 1:
                self.events[stage] = self._event(rows, ratios[rows])
        self._ratios = np.maximum(self._ratios, worst)
        self._strains = np.maximum(self._strains, strains[..., :count].max(axis=2))
        self._stretched = np.maximum(self._stretched, at_gauges[..., :count].max(axis=3))
        self._last, self._steps = ratios[..., count - 1], self._steps + count
        return stretch[:count]

    def _event(self, rows: list[int], ratios: FloatArray) -> Event:
        step = int((ratios >= 1).any(axis=(0, 1)).argmax())
        before, after = ratios[..., step - 1] if step else self._last[rows], ratios[..., step]
        shares = np.where(after >= 1, (1 - before) / np.maximum(after - before, 1e-30), np.inf)
        row, place = np.unravel_index(shares.argmin(), shares.shape)
        when = max(self._steps + step - 1 + float(shares.min()), 0.0)
        criterion = CRITERIA[rows[row]]
        return Event(when, float(self._stick.heights[place]), CAUSES[criterion], criterion)
