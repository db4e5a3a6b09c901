"""Chooses the steps of a push, and finds its limit, its peak or its loss of stability."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.newton import Balanced, Newton
from femshell.analysis.path import End, Path
from femshell.analysis.tangent import TangentSystem
from femshell.elements.resisting import Equilibrium
from femshell.errors import InputError

Usage = Callable[[Equilibrium], float]  # Of the strain limits: 1 where they are reached.
Until = Callable[[Sequence[Equilibrium]], bool]

_PRECISION = 3e-3  # Of the factor at a limit or a peak.
_GROWTH = 1.6  # Of the displacement in a step, where no end is given.
_GRADUAL = 0.2  # The share of the displacement that a step adds, after a given first one.
_STABLE_WITHIN = 0.01  # Of the peak's factor. Any peak of P-delta is the end of stability too.
_LONGEST_DIP = 20  # Times the displacement at cracking, for a section with little steel.
_FALLEN = 0.8  # Of the peak's factor.
_MOST_CUTS = 6  # Halvings of a step that does not converge.
_MOST_STEPS = 80


class Stepper:
    """One pair of loads, and the path that they take."""

    def __init__(
        self, system: TangentSystem, held: FloatArray, scaled: FloatArray, usage: Usage | None
    ) -> None:
        self.system, self.path = system, Path()
        self.held, self.scaled, self.usage = held, scaled, usage or (lambda _: 0.0)
        reduce = self.system.reduce
        self.newton = Newton(self.system, reduce @ held.ravel(), reduce @ scaled.ravel())
        forces, moments = np.linalg.norm(scaled.reshape(-1, 2, 3), axis=2).sum(axis=0)
        self.load_size = float(forces or moments or 1.0)
        self.gauge = self.newton.scaled / self.load_size
        self.origin = np.zeros(len(self.gauge))
        self.sway = self.origin  # The displacements of a unit factor, at the path's start.
        self.follows = False  # The elastic blocks' geometric stiffness is that of each step.
        self.slope = 0.0  # Of the factor against the displacement, at the last state found.

    def _balance(self, guess: FloatArray, factor: float, controlled: bool) -> Equilibrium | None:
        highest = max((state.factor for state in self.path.states), default=0.0)
        found = self.newton.balance(guess, factor, controlled=controlled, least_load=highest)
        return None if found is None else self._state(found)

    def _state(self, found: Balanced) -> Equilibrium:
        self.slope = found.slope * self.load_size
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
        self.system.recall(None)
        self.system.forces(0 * self.origin, update=True)
        return self._state(Balanced(0 * self.origin, 0.0, 0.0, 0.0))

    def carry(self, start: Equilibrium | None) -> Equilibrium | None:
        system = self.system
        self.system.recall(None)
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
        if state and self.usage(state) <= 1 and (not stable or self.system.is_stable(state)):
            return state
        self.begin(self._rest())
        self.to_peak(1.0, None)
        if stable:
            self.keep_stable()
        path = self.path
        if path.best.factor >= 1:
            above = next(i for i, state in enumerate(path.states) if state.factor >= 1)
            if state := self._between(path.states[above - 1], path.states[above], factor=1.0):
                return state
            del path.states[above:]
            path.end = End.DIVERGED
        path.held_share = path.best.factor
        path.end = End.DIVERGED if path.end is End.DIVERGED else End.COLLAPSED
        return None

    def keep_stable(self) -> None:
        """End the path where it loses its stability, if that is clearly before its highest load.

        Newton's method also finds equilibria that cannot stand, such as a straight column's.
        """
        states, best = self.path.states, self.path.best
        last = states.index(best)
        while last and not self.system.is_stable(states[last]):
            last -= 1
        if states[last].factor >= (1 - _STABLE_WITHIN) * best.factor:
            return
        whole, end, beyond = list(states), self.path.end, states[last + 1]
        del states[last + 1 :]
        self.path.end = End.PEAK
        for _ in range(_MOST_STEPS):
            if states[-1].factor >= (1 - _STABLE_WITHIN) * best.factor:
                states += [each for each in whole if each.displacement > states[-1].displacement]
                self.path.end = end
                return
            if beyond.factor - states[-1].factor <= _PRECISION * beyond.factor:
                return
            state = self._step((states[-1].displacement + beyond.displacement) / 2, beyond)
            if state is None:
                return
            if self.system.is_stable(state):
                states.append(state)
            else:
                beyond = state

    def _between(self, low: Equilibrium, high: Equilibrium, factor: float) -> Equilibrium | None:
        share = (factor - low.factor) / (high.factor - low.factor)
        self.system.recall(low)
        guess = self.system.free(low.moved + share * (high.moved - low.moved))
        return self._balance(guess, factor, controlled=False)

    def begin(self, state: Equilibrium) -> None:
        if not self.gauge.any():
            raise InputError("the load to be pushed acts on no node that can move; give it one")
        self.origin = self.system.free(state.moved)
        self.path.states = [replace(state, factor=0.0, displacement=0.0)]
        self.system.recall(state)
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
        self.system.recall(last)
        if self.follows and self.system.has_elastic_stresses:
            self.system.stiffen(guess)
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
        self.follows = True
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
        if any(part.remembers for part in self.system.parts):
            self._past_dips(step / 16, enough)
            return
        if start is not None:
            reach = float(self.gauge @ (self.system.free(start.moved) - self.origin))
            start = replace(start, displacement=reach) if reach > step / 4 else None
            step = reach if start else step
        longest, fell_at = np.inf, 0.0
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
                fell_at = state.displacement
                step = longest = (state.displacement - states[-1].displacement) / 4
                continue
            longest = np.inf if state.displacement > 1.01 * fell_at else longest
            if gain * state.displacement < _PRECISION * state.factor * taken and longest == np.inf:
                path.end = End.PEAK
                return
            wanted = 1.5 * (enough - state.factor) / self.slope if self.slope > 0 else np.inf
            step = np.clip(wanted, 0.1 * state.displacement, (_GROWTH - 1) * state.displacement)
            step = min(step, longest, 4 * taken)
        path.end = End.DIVERGED

    def _past_dips(self, step: float, enough: float) -> None:
        """Go to the peak in short steps, with laws whose load dips as they crack."""
        path, states = self.path, self.path.states
        for _ in range(_MOST_STEPS):
            state = self._advance(step)
            if state is None:
                fell = states[-1].factor < _FALLEN * path.best.factor
                path.end = End.PEAK if fell else path.end
                return
            states.append(state)
            if state.factor >= enough:
                return
            reached = next(s for s in states if s.factor >= (1 - _PRECISION) * path.best.factor)
            if state.displacement > _LONGEST_DIP * reached.displacement:
                path.end = End.PEAK
                return
            step = _GRADUAL * state.displacement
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
