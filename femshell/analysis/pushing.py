"""Holds one load and scales another, under control of the displacement that it works through."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.loading import load
from femshell.analysis.newton import Balanced, Newton
from femshell.analysis.stability import refuse_idle
from femshell.analysis.structure import Structure
from femshell.analysis.tangent import TangentSystem
from femshell.elements.resisting import Equilibrium, Resisting
from femshell.errors import InputError
from femshell.linalg.blas import single_threaded_blas
from femshell.model.cases import LoadCase, static_loads
from femshell.model.model import Model

Usage = Callable[[Equilibrium], float]  # Of the strain limits: 1 where they are reached.
Until = Callable[[Sequence[Equilibrium]], bool]

_PRECISION = 3e-3  # Of the factor at a limit or a peak.
_GROWTH = 1.6  # Of the displacement in a step, where no end is given.
_GRADUAL = 0.2  # The share of the displacement that a step adds, after a given first one.
_MOST_CUTS = 6  # Halvings of a step that does not converge.
_MOST_STEPS = 80


class End(Enum):
    """Why a path ends."""

    REACHED = "reached"  # The displacement or the factor that was asked for.
    LIMIT = "limit"  # A strain limit.
    PEAK = "peak"  # The load fell, or stopped rising.
    COLLAPSED = "collapsed"  # The held load alone is not carried.
    DIVERGED = "diverged"  # The iteration failed, which says nothing of the structure.


@dataclass(eq=False)
class Path:
    """The equilibria of a push, from the held state on. All are within the limits."""

    states: list[Equilibrium] = field(default_factory=list)
    end: End = End.REACHED
    iterations: int = 0
    # Under 1 if the held load was not reached. The states are then those of scaling that load.
    held_share: float = 1.0

    @property
    def factor(self) -> FloatArray:
        return np.array([state.factor for state in self.states])

    @property
    def displacement(self) -> FloatArray:
        return np.array([state.displacement for state in self.states])

    @property
    def best(self) -> Equilibrium:
        """The state with the largest factor."""
        return max(self.states, key=lambda state: state.factor)


class Pusher:
    """A model, some of whose blocks are replaced by ``parts``, ready for any number of loads.

    Loads are (nodes, 6) arrays, and keep their direction.
    """

    def __init__(self, model: Model, parts: Sequence[Resisting], second_order: bool = True) -> None:
        self.model = model.snapshot()
        self.system = TangentSystem(self.model, parts, second_order)
        self.iterations = 0  # In all.

    def with_parts(self, parts: Sequence[Resisting], second_order: bool | None = None) -> Pusher:
        """Return a pusher with other layers on the same blocks. The two share their work space."""
        if [part.block for part in parts] != [part.block for part in self.system.parts]:
            raise InputError("the layers are not on the same blocks; make a new Pusher")
        other = copy.copy(self)
        other.system = self.system.with_parts(parts, second_order)
        return other

    def loads(self, case: str | LoadCase) -> FloatArray:
        """Return the nodal loads of a static case."""
        found = static_loads(self.model.cases, case)
        if found.temperatures or found.settlements:
            name = f"case {case!r}" if isinstance(case, str) else "a case"
            raise InputError(
                f"{name} has temperatures or settlements, which cannot be pushed;"
                " give forces, pressures and weight"
            )
        structure = Structure(self.model, "lumped", None, [])
        structure.dofs = dofs = self.system.dofs
        forces = load(structure, found).forces
        refuse_idle(self.model, dofs, dofs.idle.T @ forces.ravel(), forces.ravel(), "is loaded")
        return forces

    def reactions(self, state: Equilibrium) -> FloatArray:
        """Return the (nodes, 6) forces of the supports, in global axes."""
        self._recall(state)
        dofs = self.system.dofs
        held = dofs.held.T @ (self.system.nodal_forces(state.moved) - state.loads).ravel()
        return np.asarray(dofs.axes[:, dofs.held_ids] @ held).reshape(-1, 6)

    def carry(self, loads: FloatArray, start: Equilibrium | None = None) -> Equilibrium | None:
        """Return an equilibrium under these loads, with a factor of 1, or None if none is found.

        None proves nothing: `push` tells a structure that fails from an iteration that does.
        """
        run = _Run(self, np.zeros_like(loads), loads, None)
        with single_threaded_blas():
            return run.carry(start)

    def push(
        self,
        held: FloatArray,
        scaled: FloatArray,
        to: float | None = None,
        steps: int = 40,
        enough: float = np.inf,
        usage: Usage | None = None,
        start: Equilibrium | None = None,
        first: float = np.inf,
        until: Until = lambda _: False,
    ) -> Path:
        """Hold one load, and scale the other until the factor is ``enough`` or the ``usage`` 1.

        It goes on ``to`` a displacement, past any peak, in ``steps`` or more. Without one it stops
        at the peak. The displacement is the scaled load's work over the sum of its forces' sizes.
        ``start`` is a first guess, from an earlier path. With a ``first`` step, those on the way to
        a displacement start at that size and grow with the displacement, and ``until`` is shown the
        states after each, and may end the path.
        """
        before = self.iterations
        with single_threaded_blas():
            holding = _Run(self, np.zeros_like(held), held, usage)
            state = holding.hold(stable=to is None)
            if state is None:
                path = holding.path
            else:
                run = _Run(self, held, scaled, usage)
                run.begin(state)
                if to is None:
                    run.to_peak(enough, start)
                else:
                    run.to_displacement(to, steps, enough, first, until)
                path = run.path
        path.iterations = self.iterations - before
        return path

    def _recall(self, state: Equilibrium | None) -> None:
        for part in self.system.parts:
            part.recall(state.damage.get(part.block) if state else None)


class _Run:
    """One pair of loads, and the path that they take."""

    def __init__(
        self, pusher: Pusher, held: FloatArray, scaled: FloatArray, usage: Usage | None
    ) -> None:
        self.pusher, self.system, self.path = pusher, pusher.system, Path()
        self.held, self.scaled, self.usage = held, scaled, usage or (lambda _: 0.0)
        reduce = self.system.reduce
        self.newton = Newton(self.system, reduce @ held.ravel(), reduce @ scaled.ravel())
        forces, moments = np.linalg.norm(scaled.reshape(-1, 2, 3), axis=2).sum(axis=0)
        self.gauge = self.newton.scaled / (forces or moments or 1.0)
        self.origin = np.zeros(len(self.gauge))
        self.sway = self.origin  # The displacements of a unit factor, at the path's start.
        self.slope = 0.0  # Of the factor against the displacement, at the last state found.

    def _balance(self, guess: FloatArray, factor: float, controlled: bool) -> Equilibrium | None:
        newton, before = self.newton, self.newton.iterations
        highest = max((state.factor for state in self.path.states), default=0.0)
        found = newton.balance(guess, factor, controlled=controlled, least_load=highest)
        self.pusher.iterations += newton.iterations - before
        return None if found is None else self._state(found)

    def _state(self, found: Balanced) -> Equilibrium:
        self.slope = (
            found.slope
            * float(self.newton.scaled @ self.gauge)
            / max(float(self.gauge @ self.gauge), 1e-300)
        )
        return Equilibrium(
            found.factor,
            float(self.gauge @ (found.free - self.origin)),
            self.system.full(found.free),
            found.imbalance,
            self.system.second_order,
            {part.block: part.damage() for part in self.system.parts},
            self.held + found.factor * self.scaled,
        )

    def _rest(self) -> Equilibrium:
        """Return the state without load, which prestress or heat may strain."""
        self.pusher._recall(None)
        self.system.forces(0 * self.origin, update=True)
        return self._state(Balanced(0 * self.origin, 0.0, 0.0, 0.0))

    def carry(self, start: Equilibrium | None) -> Equilibrium | None:
        system = self.system
        self.pusher._recall(None)
        guess = self.origin if start is None else system.free(start.moved)
        if system.has_elastic_stresses:
            system.stiffen(None)
            system.forces(self.origin, update=True)
            if not system.factor(definite=True):
                return None
            system.stiffen(system.solve(self.newton.scaled, self.origin)[0])
        return self._balance(guess, 1.0, controlled=False)

    def hold(self, stable: bool) -> Equilibrium | None:
        """Return the state under the whole scaled load, or leave a path that says why not."""
        state = self.carry(None)
        if state and self.usage(state) <= 1 and not (stable and self._buckled()):
            return state
        self.begin(self._rest())
        self.to_peak(1.0, None)
        path = self.path
        if path.end is End.REACHED:
            state = self._between(*path.states[-2:], factor=1.0)
            if state and not (stable and self._buckled()):
                return state
            path.end = End.PEAK if state else End.DIVERGED
            if state:
                self._keep_stable()
        path.held_share = min(path.best.factor, 1.0)
        path.end = End.DIVERGED if path.end is End.DIVERGED else End.COLLAPSED
        return None

    def _buckled(self) -> bool:
        """Say whether the last state is unstable, as a straight column is past Euler's load."""
        return self.system.second_order and not self.system.factor(definite=False)

    def _keep_stable(self) -> None:
        """Replace the path by one that ends at the last stable state."""
        states = self.path.states
        del states[1:]
        high = 1.0
        for _ in range(8):
            middle = (states[-1].factor + high) / 2
            self.pusher._recall(states[-1])
            state = self._balance(self.system.free(states[-1].moved), middle, controlled=False)
            if state and not self._buckled():
                states.append(state)
            else:
                high = middle

    def _between(self, low: Equilibrium, high: Equilibrium, factor: float) -> Equilibrium | None:
        share = (factor - low.factor) / (high.factor - low.factor)
        self.pusher._recall(low)
        guess = self.system.free(low.moved + share * (high.moved - low.moved))
        return self._balance(guess, factor, controlled=False)

    def begin(self, state: Equilibrium) -> None:
        if not self.gauge.any():
            raise InputError("the load to be pushed acts on no node that can move; give it one")
        self.origin = self.system.free(state.moved)
        self.path.states = [replace(state, factor=0.0, displacement=0.0)]
        self.pusher._recall(state)
        self.system.forces(self.origin, update=True)
        self.system.factor(definite=True)
        self.sway = self.system.solve(self.newton.scaled, self.origin)[0]

    def _step(self, displacement: float, other: Equilibrium | None = None) -> Equilibrium | None:
        """Go from the last state to a displacement, on its line with another or the one before."""
        states = self.path.states
        last = states[-1]
        other = other or (states[-2] if len(states) > 1 else None)
        if other is None:
            factor = displacement / float(self.gauge @ self.sway)
            guess = self.origin + factor * self.sway
        else:
            share = (displacement - last.displacement) / (other.displacement - last.displacement)
            factor = last.factor + share * (other.factor - last.factor)
            guess = self.system.free(last.moved + share * (other.moved - last.moved))
        self.pusher._recall(last)
        return self._balance(guess, factor, controlled=True)

    def _advance(self, step: float, other: Equilibrium | None = None) -> Equilibrium | None:
        """Return the next state, after a shorter step if need be. None ends the path."""
        last = self.path.states[-1]
        for cuts in range(_MOST_CUTS):
            state = self._step(last.displacement + step / 2**cuts, None if cuts else other)
            if state is None:
                continue
            if (used := self.usage(state)) <= 1:
                return state
            self._find_limit(state, used)
            return None
        self.path.end = End.DIVERGED
        return None

    def _find_limit(self, beyond: Equilibrium, used: float) -> None:
        """Add states up to the limit, which lies before ``beyond``."""
        states, self.path.end = self.path.states, End.LIMIT
        within = self.usage(states[-1])
        for _ in range(20):
            last = states[-1]
            span = beyond.displacement - last.displacement
            level = abs(beyond.factor - last.factor) < _PRECISION * abs(last.factor)
            if within > 0.998 or (level and span < 0.2 * last.displacement):
                return
            share = min(max((0.999 - within) / (used - within), 0.1), 0.95)
            state = self._step(last.displacement + share * span, beyond)
            state = state or self._step(last.displacement + share * span / 2)
            if state is None:
                break
            if (now := self.usage(state)) <= 1:
                states.append(state)
                within = now
            else:
                beyond, used = state, now
            if span < 1e-3 * last.displacement:
                return
        self.path.end = End.DIVERGED

    def to_displacement(
        self, to: float, steps: int, enough: float, first: float, until: Until
    ) -> None:
        states = self.path.states
        step = min(to / steps / 4, first)
        while states[-1].displacement < to * (1 - 1e-9) and states[-1].factor < enough:
            last = states[-1]
            left = to - last.displacement
            whole = min(to / steps, max(first, _GRADUAL * last.displacement))
            state = self._advance(left if left < 1.3 * step else step)
            if state is None:
                return
            step = state.displacement - last.displacement
            at_peak = last is self.path.best and state.factor < 0.98 * last.factor
            if at_peak and step > whole / 7:
                step /= 2
                continue
            states.append(state)
            if until(states):
                return
            step = min(2 * step, whole)
            if len(states) > 20 * steps:
                self.path.end = End.DIVERGED
                return

    def to_peak(self, enough: float, start: Equilibrium | None) -> None:
        path, states = self.path, self.path.states
        step = min(enough, 1.0) * float(self.gauge @ self.sway)
        if start is not None:
            reach = float(self.gauge @ (self.system.free(start.moved) - self.origin))
            start = replace(start, displacement=reach) if reach > step / 4 else None
            step = reach if start else step
        longest = np.inf
        for _ in range(_MOST_STEPS):
            last = states[-1]
            state, start = self._advance(step, start), None
            if state is None:
                top = path.best
                if path.end is End.LIMIT and top.factor > (1 + _PRECISION) * states[-1].factor:
                    path.end = End.PEAK
                return
            states.append(state)
            if state.factor >= enough:
                return
            taken, gain = state.displacement - last.displacement, state.factor - last.factor
            if gain < 0:
                if len(states) > 2 and self._peak_error() < _PRECISION * last.factor:
                    path.end = End.PEAK
                    return
                del states[max(len(states) - 2, 1) :]
                step = longest = (state.displacement - states[-1].displacement) / 4
                continue
            if gain * state.displacement < _PRECISION * state.factor * taken and longest == np.inf:
                path.end = End.PEAK
                return
            wanted = (
                1.5 * (enough - state.factor) / max(self.slope, 1e-300)
                if enough < np.inf
                else np.inf
            )
            step = np.clip(wanted, 0.1 * state.displacement, (_GROWTH - 1) * state.displacement)
            step = min(step, longest, 4 * taken)
        path.end = End.DIVERGED

    def _peak_error(self) -> float:
        """Return how far a concave curve through the last three states could rise above them."""
        first, middle, last = self.path.states[-3:]
        left, right = (
            middle.displacement - first.displacement,
            last.displacement - middle.displacement,
        )
        if left + right < 0.02 * middle.displacement:
            return 0.0
        rise, fall = middle.factor - first.factor, middle.factor - last.factor
        return max(rise * right / left, fall * left / right) / 2
