"""Linear time histories: by modes, on a reduced basis, or by direct integration."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypeVar, cast, get_args

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.excitation import (
    Damping,
    GroundMotion,
    Rayleigh,
    TimedLoad,
    check_damping,
    damping_ratios,
)
from femshell.analysis.hht import Scheme
from femshell.analysis.mass_rule import MASS_TARGET
from femshell.analysis.motion import Drive, Equations, Source, has_dashpots
from femshell.analysis.oscillator import ExactStepper, pseudo_accelerations
from femshell.analysis.response import States
from femshell.analysis.ritz import TOLERANCE, ReducedSystem, RitzBasis
from femshell.analysis.superposition import Superposition, on_basis
from femshell.analysis.transient import DirectHistory, HistoryResponse, SuperposedHistory
from femshell.arguments import choice
from femshell.errors import InputError
from femshell.linalg.blas import single_threaded_blas
from femshell.linalg.memory import require_memory
from femshell.text import Text

if TYPE_CHECKING:
    from femshell.analysis.solver import Solver

Method = Literal["auto", "modal", "reduced", "direct"]
_Made = TypeVar("_Made")

MOST_STEPS = 2_000_000
_FEWEST_STEPS = 500
# Of ω times the step: samples miss 0.2 % of a peak, and Newmark's period is 0.13 % too long.
_PHASE_STEP = 0.126
_SHIFT = 2.0  # Of the reduced basis, in first frequencies.


class SharedWork:
    """What histories along the same directions, with the same damping, need only once."""

    def __init__(self) -> None:
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        if key not in self._made:
            self._made[key] = make()
        return cast(_Made, self._made[key])


@dataclass(frozen=True, eq=False)
class HistoryCase:
    """A linear time history of ground motions and timed loads that act together, from rest.

    `damping` is one ratio, a function of the periods, or `Rayleigh`. The `method` "auto" is "modal"
    under ground motion if the damping is modal, there are no dashpots and the modal mass
    participation is 90 % or more. Otherwise it is "reduced", which falls back on "direct". Each
    `step` is divided into as many `substeps` as the response needs, unless they are given.
    """

    excitations: Sequence[GroundMotion | TimedLoad]
    damping: Damping = 0.05
    method: Method = "auto"
    step: float | None = None  # Default: the finest of the excitations.
    duration: float | None = None  # Default: to the end of the last.
    substeps: int | None = None
    missing_mass: bool = True  # "modal": the modes left out follow the load statically.
    alpha: float = 0.0  # "direct": HHT's.
    newmark: tuple[float, float] | None = None  # "direct": gamma and beta, in place of alpha.
    soil_damping: Rayleigh | None = None  # Of the site's soil, where it differs.

    def __post_init__(self) -> None:
        choice(self.method, get_args(Method), "method")
        check_damping(self.damping)
        Scheme.of(self.alpha, self.newmark)
        if not self.excitations:
            raise InputError("a time history needs a ground motion or a timed load")
        for name in ("step", "duration", "substeps"):
            if (value := getattr(self, name)) is not None and not 0 < value < math.inf:
                raise InputError(f"{name} is {value:g}; give a positive value")
        if self.soil_damping and not isinstance(self.damping, Rayleigh):
            raise InputError("soil_damping goes with Rayleigh damping; give damping=Rayleigh(...)")
        self._times()

    @property
    def directions(self) -> list[FloatArray]:
        """The directions of the ground motions, along which the modes need enough mass."""
        return [e.direction for e in self.excitations if isinstance(e, GroundMotion)]

    @single_threaded_blas()
    def solve(self, solver: Solver, shared: SharedWork | None = None) -> HistoryResponse:
        shared, sources = shared or SharedWork(), self._sources()
        motions = [e for e in self.excitations if isinstance(e, GroundMotion)]
        solver.warnings += {text for e in motions for text in e.warnings} - {*solver.warnings}
        dashpots = has_dashpots(solver)
        if self.method == "modal" and dashpots:
            raise InputError('modal superposition ignores dashpots; use method="auto"')
        drive = shared.once(self._key(), lambda: Drive.of(solver, sources))
        rayleigh = isinstance(self.damping, Rayleigh)
        if self.method == "modal" or (self.method == "auto" and not (dashpots or rayleigh)):
            held = self._mass_held(solver)
            shaken = len(self.directions) == len(self.excitations)
            if self.method == "modal" or (shaken and held >= MASS_TARGET):
                if held < MASS_TARGET:
                    solver.warnings.append(
                        Text(
                            "the modal mass participation in a time history is {held:.0%}, "
                            "under 90 %; ask for more modes"
                        ).format(held=held)
                    )
                return self._by_modes(solver, drive, shared)
        if self.method == "direct":
            return self._direct(solver, drive)
        # The free field needs damping that is the same in the model and beside it.
        local = solver.model.site is not None and solver.model.site.sides is not None
        damping = self._rayleigh(solver, drive) if local else self.damping
        return self._reduced(solver, drive, damping, shared) or self._direct(solver, drive)

    def _sources(self) -> list[Source]:
        return [e if isinstance(e, GroundMotion) else e.load for e in self.excitations]

    def _key(self, *more: Hashable) -> Hashable:
        """Return a key for shared work, from the directions and loads that it depends on."""
        each = (tuple(s.direction) if isinstance(s, GroundMotion) else s for s in self._sources())
        return (*each, *more)

    def _mass_held(self, solver: Solver) -> float:
        """Return the smallest modal mass participation along any of the ground motions."""
        solver.loaded_directions += self.directions
        return min((solver.modes.mass_ratio_along(d) for d in self.directions), default=1.0)

    # Time

    def _times(self, omega: float = 0.0) -> FloatArray:
        """Return even times that resolve the excitations and a circular frequency."""
        finest = min(excitation.step for excitation in self.excitations)
        step = self.step or finest
        duration = self.duration or max(excitation.times[-1] for excitation in self.excitations)
        steps = max(1, math.ceil(min(duration / step, 1e15) - 1e-6))
        parts = self.substeps
        if parts is None:
            parts = max(math.ceil(step / finest - 1e-6), math.ceil(_FEWEST_STEPS / steps))
            affordable = min(max(20, 20_000 // steps), MOST_STEPS // steps) // parts
            parts *= max(1, min(math.ceil(omega * step / parts / _PHASE_STEP), affordable))
        if steps * parts > MOST_STEPS:
            raise InputError(
                f"the time history has {steps * parts} steps, and the limit is {MOST_STEPS};"
                " shorten it, or sample it less finely"
            )
        return np.arange(steps * parts + 1) * (step / parts)

    def _stride(self, times: FloatArray) -> int:
        """Return how many of the times there are for each step of the excitations."""
        step = self.step or min(excitation.step for excitation in self.excitations)
        return max(1, min(round(step / times[1]), len(times) // _FEWEST_STEPS))

    def _signals(self, times: FloatArray) -> FloatArray:
        return np.column_stack([excitation.at(times) for excitation in self.excitations])

    # Methods

    def _by_modes(self, solver: Solver, drive: Drive, shared: SharedWork) -> HistoryResponse:
        modes = solver.modes
        omega, ratios = 2 * np.pi / modes.periods, damping_ratios(self.damping, modes.periods)
        forces = modes.shapes.reshape(len(omega), -1) @ drive.forces

        def respond(times: FloatArray) -> tuple[FloatArray, FloatArray]:
            _require_memory(len(times), 4 * len(omega))
            loads = self._signals(times) @ forces.T
            return pseudo_accelerations(omega, ratios, loads, times[1]), loads

        elastic, loads = respond(self._times())
        times = self._times(_ruling_frequency(omega, elastic, loads - elastic, ratios))
        elastic, loads = respond(times)
        # Each source acts statically in full, and the modes add what they do beyond that.
        sources = drive.static if self.missing_mass else []
        if self.missing_mass:
            elastic -= loads
        elastic /= omega**2

        def batches() -> Iterator[States]:
            yield modes.states
            yield from sources

        weights = np.hstack([elastic, self._signals(times)[:, : len(sources)]])
        states = shared.once(self._key("modes", self.missing_mass), lambda: batches)
        motion = Superposition(weights, states, self._stride(times))
        return SuperposedHistory(times, "modal", self.damping, motion)

    def _reduced(
        self, solver: Solver, drive: Drive, damping: Damping, shared: SharedWork
    ) -> HistoryResponse | None:
        key = self._key(damping, self.soil_damping)
        equations = shared.once(key, lambda: Equations(solver, drive, damping, self.soil_damping))
        basis = shared.once(
            (key, "basis"), lambda: RitzBasis(equations, _SHIFT * equations.first_frequency())
        )
        sizes: list[int] = shared.once((key, "sizes"), list)
        times, old, change = self._times(), None, math.inf
        for count in _stages(basis, sizes):
            system = basis.system(count)
            q, a = self._step_exactly(equations, system, times)
            new = q @ system.modes.T
            change = math.inf if old is None else basis.change(old, new, each=False)
            if (basis.exact and count == basis.count) or change < TOLERANCE:
                break
            old = new
        else:
            solver.warnings.append(
                Text(
                    "a time history did not converge on a reduced basis of {count} vectors "
                    "(its last change was {change:.1%}), so it was integrated directly"
                ).format(count=basis.count, change=change)
            )
            return None
        fine = self._times(_ruling_frequency_of(system, q, a))
        if len(fine) > len(times):
            q, a = self._step_exactly(equations, system, fine)
        shapes = system.modes.T @ basis.vectors[: basis.count]
        motion = on_basis(equations, shapes, q, a, self._signals(fine))
        states = shared.once((key, basis.count), lambda: motion.batches)
        motion = replace(motion, batches=states, stride=self._stride(fine))
        return SuperposedHistory(fine, "reduced", damping, motion)

    def _step_exactly(
        self, equations: Equations, system: ReducedSystem, times: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the (times, modes) displacements and accelerations."""
        count, field, signals = len(system.omega), equations.field, self._signals(times)
        size = 2 * count + len(field.system)
        _require_memory(len(times), 3 * size)
        moving, beside = slice(count, 2 * count), slice(2 * count, size)
        matrix, inputs = np.zeros((size, size)), np.zeros((size, signals.shape[1]))
        matrix[: 2 * count, : 2 * count] = system.first_order()
        inputs[moving] = system.forces
        # The free field is scaled so that its forces are no larger than the other terms.
        scale = np.abs(system.field_forces).max(initial=1.0) * times[1]
        matrix[moving, beside], matrix[beside, beside] = system.field_forces / scale, field.system
        inputs[beside] = scale * field.inputs
        states = ExactStepper(matrix, inputs, times[1]).run(signals)
        return states[:, :count] / system.pace, states @ matrix[
            moving
        ].T + signals @ system.forces.T

    def _direct(self, solver: Solver, drive: Drive) -> HistoryResponse:
        damping = self._rayleigh(solver, drive)
        equations, times = Equations(solver, drive, damping, self.soil_damping), self._times()
        if self.substeps is None:
            basis = RitzBasis(equations, _SHIFT * equations.first_frequency())
            basis.grow(24 * len(self.excitations))
            system = basis.system(basis.count)
            times = self._times(
                _ruling_frequency_of(system, *self._step_exactly(equations, system, times))
            )
        scheme = Scheme.of(self.alpha, self.newmark)
        return DirectHistory(times, damping, equations, self._signals(times), scheme)

    def _rayleigh(self, solver: Solver, drive: Drive) -> Rayleigh:
        """Return the damping as Rayleigh's, met at the first and the last mode that matter."""
        if isinstance(self.damping, Rayleigh):
            return self.damping
        if not self.damping:
            return Rayleigh(0.0, 0.0)
        modes = solver.modes
        forces = (modes.shapes.reshape(len(modes.periods), -1) @ drive.forces) ** 2
        shares = np.cumsum((forces / (forces.sum(axis=0) + 1e-300)).mean(axis=1))
        first, last = modes.periods[[np.argmax(shares >= share) for share in (0.02, 0.9)]]
        periods = np.array([first, min(last, first / 3)])
        damping = Rayleigh.at_periods(*periods, *damping_ratios(self.damping, periods))
        note = (
            "this time history cannot use modal damping, so it has Rayleigh damping that"
            " equals the given ratio at {:.3g} s and {:.3g} s".format(*periods)
        )
        if note not in solver.warnings:
            solver.warnings.append(note)
        return damping


def _stages(basis: RitzBasis, sizes: list[int]) -> Iterator[int]:
    """Yield the last two `sizes` that earlier histories reached, and then grow the basis."""
    yield from sizes[-2:]
    for count in basis.sizes():
        sizes.append(count)
        yield count


def _require_memory(steps: int, numbers: int) -> None:
    what = f"a time history of {steps} steps"
    require_memory(8 * steps * numbers, what, "shorten the record, or sample it less finely")


def _ruling_frequency(
    omega: FloatArray, elastic: FloatArray, accelerations: FloatArray, ratios: FloatArray
) -> float:
    """Return the governing circular frequency of the elastic forces, √(|f''| / |f|)."""
    # A heavily damped mode makes no swing between two samples.
    swings = np.abs(accelerations).max(axis=0) * omega**2 * (ratios < 0.5)
    size = np.linalg.norm(np.abs(elastic).max(axis=0))
    return float(np.sqrt(np.linalg.norm(swings) / size)) if size else 0.0


def _ruling_frequency_of(system: ReducedSystem, q: FloatArray, a: FloatArray) -> float:
    ratios = np.diag(system.damping) / (2 * system.pace)
    return _ruling_frequency(system.omega, q * system.omega**2, a, ratios)
