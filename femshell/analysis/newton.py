"""Newton's method with a line search, under a fixed load or a fixed displacement."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.tangent import TangentSystem

# Of the unbalanced forces, over the sum of the loads' sizes. Displacements are not tested: they
# stall at false equilibria.
TOLERANCE = 2e-3
_HELD_SHARE = 0.1  # A held weight counts for less, or it would hide an error in a small push.
_MOST_ITERATIONS = 80
# Damage that is remembered waits for the next step after so many iterations, or once it changes
# the factor by less than this share.
_SETTLING, _STEADY = 12, 1e-3
_MOST_TRIALS = 12  # Of a line search.
_WILD_STRAIN = 2.0
# A factor is used again while each step leaves less than a share of the imbalance. The wider its
# band, the more a new one costs.
_BANDS, _GOOD_PROGRESS = (100, 200, 400), (0.4, 0.6, 0.8)
_MOST_SECANTS = 8


class Balanced(NamedTuple):
    free: FloatArray
    factor: float
    imbalance: float
    slope: float  # Of the factor against the displacement, by the last tangent.


class _Secant(NamedTuple):
    step: FloatArray
    forces: FloatArray  # Their change over the step.


@dataclass
class Newton:
    """Balances ``held`` + factor × ``scaled``."""

    system: TangentSystem
    held: FloatArray
    scaled: FloatArray
    definite: bool = False  # The whole tangent has been found indefinite.

    def size(self, forces: FloatArray) -> float:
        return float(np.abs(forces) @ self.system.weights)

    def _error(self, residual: FloatArray) -> float:
        """Return the larger of the unbalanced forces' root sum of squares and their resultant."""
        system = self.system
        resultant = np.bincount(system.ids % 6, residual, 6)[:3]
        return float(max(np.linalg.norm(residual * system.weights), np.linalg.norm(resultant)))

    def refactor(self, damping: float) -> bool:
        if not self.definite and self.system.factor(False, damping):
            return True
        self.definite = True
        return self.system.factor(True, damping)

    def balance(
        self, guess: FloatArray, factor: float, *, controlled: bool, least_load: float = 0.0
    ) -> Balanced | None:
        """Iterate from a guess, or return None if that fails.

        If ``controlled``, the work of the scaled load stays that of the guess and the factor is
        found. The imbalance is measured against a factor of ``least_load`` or more.
        """
        system, held, scaled = self.system, self.held, self.scaled
        held_size, scaled_size = _HELD_SHARE * self.size(held), self.size(scaled)
        remembers = any(part.remembers for part in system.parts)
        free, sway, settled, stale = guess, None, False, True
        secants: list[_Secant] = []
        damping, good = 1.0, np.interp(system.band, _BANDS, _GOOD_PROGRESS)
        for iteration in range(_MOST_ITERATIONS):
            if not settled:
                resisted = system.forces(free, update=True)
            before = factor
            if controlled and sway is not None:
                factor = float((resisted - held) @ sway / (scaled @ sway))
            residual = held + factor * scaled - resisted
            loads = held_size + max(abs(factor), least_load) * scaled_size
            if not loads:  # Prestress or heat acts alone, or nothing does.
                loads = held_size = max(self.size(residual), 1.0)
            imbalance = self._error(residual) / loads
            strain = max((part.largest_strain() for part in system.parts), default=0.0)
            if not np.isfinite(imbalance) or (iteration and strain > _WILD_STRAIN):
                return None
            if imbalance <= TOLERANCE and sway is not None:
                work = float(scaled @ sway)
                return Balanced(free, factor, imbalance, 1 / work if work else np.inf)
            steady = controlled and abs(factor - before) < _STEADY * max(abs(factor), least_load)
            settled |= remembers and iteration >= (3 if steady else _SETTLING)
            system.iterations += 1
            if stale:
                if not self.refactor(damping):
                    return None
                secants.clear()
            step, sway = self._solve(residual, secants)
            change = -float(scaled @ step / (scaled @ sway)) if controlled else 0.0
            step, applied = step + change * sway, held + (factor + change) * scaled
            length, reached = self._search(free, step, applied, applied - resisted)
            damping = min(1.0, damping * (3.0 if length < 0.5 else 0.3 if length == 1 else 1.0))
            secant = _Secant(length * step, reached - resisted)
            progress = self._error(applied - reached) / max(imbalance * loads, 1e-300)
            stale = bool(progress > good) or len(secants) >= _MOST_SECANTS
            if secant.step @ secant.forces > 0:
                secants.append(secant)
            free, resisted = free + length * step, reached
        return None

    def _solve(self, residual: FloatArray, secants: list[_Secant]) -> tuple[FloatArray, FloatArray]:
        """Solve for the residual and the scaled load, with the factor updated by BFGS."""
        vectors, shares = np.array([residual, self.scaled]), []
        for step, forces in reversed(secants):
            shares.append(vectors @ step / (step @ forces))
            vectors -= shares[-1][:, None] * forces
        vectors = np.array(self.system.solve(*vectors))
        for (step, forces), share in zip(secants, reversed(shares), strict=True):
            vectors += (share - vectors @ forces / (step @ forces))[:, None] * step
        return vectors[0], vectors[1]

    def _search(
        self, free: FloatArray, step: FloatArray, loads: FloatArray, residual: FloatArray
    ) -> tuple[float, FloatArray]:
        """Return a length of the step near that of least energy, and the forces there."""
        start = float(residual @ step)
        low, high, falling, rising, length = 0.0, 1.0, start, 0.0, 1.0
        for attempt in range(_MOST_TRIALS):
            forces = self.system.forces(free + length * step, update=False)
            slope = float((loads - forces) @ step)
            whole = attempt == 0 and (slope > 0 or not start > 0)
            if whole or abs(slope) < 0.4 * start or attempt == _MOST_TRIALS - 1:
                break
            if slope > 0:
                low, falling = length, slope
            else:
                high, rising = length, slope
            share = falling / (falling - rising)
            length = low + (high - low) * min(max(share, 0.15), 0.85)
        return length, forces
