"""Response-spectrum analysis: each quantity is combined from its own modal values."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Bounds, Case, Spectral
from femshell.analysis.response import Probes, Quantity, Response, States
from femshell.errors import InputError
from femshell.model.cases import SpectrumCase
from femshell.units import GRAVITY

if TYPE_CHECKING:
    from femshell.analysis.modal import Modes


def cqc_correlation(periods: FloatArray, damping: float) -> FloatArray:
    """Return the correlation of modes of equal damping (Der Kiureghian 1981)."""
    if damping == 0:
        return np.eye(len(periods))
    r = periods[..., :, None] / periods[..., None, :]
    return 8 * damping**2 * (1 + r) * r**1.5 / ((1 - r**2) ** 2 + 4 * damping**2 * r * (1 + r) ** 2)


class SpectrumResponse(Response):
    """Peaks under a spectrum, relative to the ground."""

    kind = "peak"

    def __init__(self, modes: Modes, case: SpectrumCase) -> None:
        self.modes, self.case = modes, case
        self.accelerations = case.accelerations(modes.periods)
        if not np.isfinite(self.accelerations).all():
            raise InputError("the spectrum is not finite at a mode's period; check its values")
        self.mass_ratio = modes.mass_ratio_along(case.direction)
        self._participation = modes.participation @ case.direction
        peaks = GRAVITY * self.accelerations * (modes.periods / (2 * np.pi)) ** 2
        self.amplitudes = self._participation * peaks

        # Modes of one period move as one, in whichever basis they were found.
        members = np.arange(modes.groups[-1] + 1)[:, None] == modes.groups
        self._weights = members * self.amplitudes
        if case.combine == "CQC":
            correlation = cqc_correlation(modes.periods[members.argmax(axis=1)], case.damping)
            values, vectors = np.linalg.eigh(correlation)
            self._weights = (vectors * np.sqrt(values.clip(min=0))).T @ self._weights
        self._missing = self._missing_mass() if case.missing_mass else None
        self._peaks: dict[Quantity, FloatArray] = {}

    def _missing_mass(self) -> States:
        """Push the mass that the modes leave out with the ground's own acceleration."""
        system = self.modes.states.system
        rest = np.r_[self.case.direction, 0.0, 0.0, 0.0]
        rest = rest - np.tensordot(self._participation, self.modes.shapes, 1)
        rest *= GRAVITY * self.case.accelerations(np.zeros(1))[0]
        displacements = system.structure.solve(system.structure.mass @ rest.ravel())
        return States(system, displacements.reshape(1, -1, 6), -rest[None])

    def _modal(self, quantity: Quantity) -> FloatArray:
        """Return a quantity's uncorrelated parts: the modes', then the missing mass's."""
        parts = np.tensordot(self._weights, self.modes.states.get(quantity), 1)
        return (
            parts if self._missing is None else np.concatenate([parts, self._missing.get(quantity)])
        )

    def bounds(self, quantity: Quantity) -> Bounds:
        if quantity not in self._peaks:
            parts = self._modal(quantity)
            if self.case.combine == "ABS":
                self._peaks[quantity] = np.abs(parts).sum(axis=0)
            else:
                self._peaks[quantity] = np.sqrt(np.einsum("m...,m...->...", parts, parts))
        return -self._peaks[quantity], self._peaks[quantity]

    def measure(self, probes: Probes) -> Case:
        peaks = {name: self.bounds(quantity)[1] for name, quantity in probes.quantities.items()}
        modal = {name: self._modal(quantity) for name, quantity in probes.together.items()}
        return Spectral(peaks, modal, self.case.combine == "ABS")

    def close_periods(self) -> tuple[float, float] | None:
        """Return two periods within 10 % of each other that both matter, which SRSS mistreats."""
        masses = np.bincount(self.modes.groups, self._participation**2)
        matters = (masses > 0.02 * masses.sum())[self.modes.groups]
        periods = np.unique(self.modes.periods[matters])[::-1]
        close = np.flatnonzero(periods[1:] > periods[:-1] / 1.1)
        return (periods[close[0]], periods[close[0] + 1]) if close.size else None
