"""Newton's method with a line search, under a fixed load or a fixed displacement."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.tangent import TangentSystem

# The sum of the sizes of all unbalanced forces, over that of the loads. No section's force is
# further out than this. Displacements are not tested: they stall at false equilibria.
TOLERANCE = 2e-3
_HELD_SHARE = 0.1  # A held weight counts for less, or it would hide an error in a small push.
_MOST_ITERATIONS = 80
_WILD_STRAIN = 1.0
DEBUG = False


class Balanced(NamedTuple):
    free: FloatArray
    factor: float
    imbalance: float
    slope: float  # Of the factor against the displacement, by the last tangent.


@dataclass
class Newton:
    """Balances ``held`` + factor × ``scaled``."""

    system: TangentSystem
    held: FloatArray
    scaled: FloatArray
    iterations: int = 0
    definite: bool = False  # The whole tangent has been found indefinite.

    def size(self, forces: FloatArray) -> float:
        return float(np.abs(forces) @ self.system.weights)

    def refactor(self) -> bool:
        if not self.definite and self.system.factor(definite=False):
            return True
        self.definite = True
        return self.system.factor(definite=True)

    def balance(
        self, guess: FloatArray, factor: float, *, controlled: bool, least_load: float = 0.0
    ) -> Balanced | None:
        """Iterate from a guess, or return None if that fails.

        If ``controlled``, the work of the scaled load stays that of the guess and the factor is
        found. The imbalance is measured against a factor of ``least_load`` or more.
        """
        system, held, scaled = self.system, self.held, self.scaled
        held_size, scaled_size = _HELD_SHARE * self.size(held), self.size(scaled)
        free, sway = guess, None
        for _ in range(_MOST_ITERATIONS):
            unbalanced = held - system.forces(free, update=True)
            if controlled and sway is not None:
                factor = -float(unbalanced @ sway / (scaled @ sway))
            residual = unbalanced + factor * scaled
            loads = held_size + max(abs(factor), least_load) * scaled_size
            imbalance = self.size(residual) / max(loads, 1e-300)
            if not np.isfinite(imbalance):
                return None
            if imbalance <= TOLERANCE and sway is not None:
                if max((part.largest_strain() for part in system.parts), default=0) > _WILD_STRAIN:
                    return None
                work = float(scaled @ sway)
                return Balanced(free, factor, imbalance, 1 / work if work else np.inf)
            self.iterations += 1
            if not self.refactor():
                return None
            step, sway = system.solve(residual, scaled)
            if controlled:
                change = -float(scaled @ step / (scaled @ sway))
                step, factor = step + change * sway, factor + change
            length = self._search(free, step, held + factor * scaled, unbalanced + factor * scaled)
            if DEBUG:
                print(f"   {_} imb {imbalance:.2e} f {factor:.5g} len {length:.3f} {self.definite}")
            free = free + length * step
        return None

    def _search(
        self, free: FloatArray, step: FloatArray, loads: FloatArray, residual: FloatArray
    ) -> float:
        """Return a length of the step near that at which the energy is least."""
        start = float(residual @ step)
        if not start > 0:
            return 1.0
        low, high, falling, rising, length = 0.0, 1.0, start, 0.0, 1.0
        for attempt in range(12):
            slope = float((loads - self.system.forces(free + length * step, update=False)) @ step)
            if abs(slope) < 0.3 * start or (slope > 0 and attempt == 0):
                break
            if slope > 0:
                low, falling = length, slope
            else:
                high, rising = length, slope
            share = falling / (falling - rising)
            length = low + (high - low) * min(max(share, 0.15), 0.85)
        return length
