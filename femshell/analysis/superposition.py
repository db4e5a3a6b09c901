"""Responses that are sums of a few fixed states with changing weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Bounds, Steps
from femshell.analysis.motion import Equations
from femshell.analysis.peak_search import PeakSearch
from femshell.analysis.response import Probes, Quantity, States
from femshell.linalg.memory import require_memory

BATCH_NUMBERS = 2_000_000  # States and their values are made 16 MB at a time.


@dataclass(frozen=True)
class Superposition:
    """``weights`` (steps, states) on the states that ``batches`` yields, in order."""

    weights: FloatArray
    batches: Callable[[], Iterator[States]]
    stride: int = 1  # Steps for each one of the input.

    def terms(self, quantities: Sequence[Quantity]) -> list[FloatArray]:
        """Return each quantity in every state."""
        terms: list[FloatArray] = []
        count, done = self.weights.shape[1], 0
        for states in self.batches():
            values = [states.get(quantity) for quantity in quantities]
            if not terms:
                numbers = count * sum(value[0].size for value in values)
                require_memory(16 * numbers, "a dynamic case's results", "use a coarser mesh")
                terms = [np.empty((count, *value.shape[1:])) for value in values]
            for term, value in zip(terms, values, strict=True):
                term[done : done + len(states)] = value
            done += len(states)
        return terms

    def named_terms(self, probes: Probes) -> dict[str, FloatArray]:
        named = probes.quantities
        return dict(zip(named, self.terms(list(named.values())), strict=True))

    def measure(self, probes: Probes) -> Steps:
        """Return the probes' quantities, from one pass over the states."""
        return measure_steps(self.weights, self.stride, self.named_terms(probes), probes.together)

    def series(self, term: FloatArray) -> FloatArray:
        """Return a quantity at every step."""
        check_series_memory(len(self.weights), term[0].size * self.weights.itemsize // 8)
        return np.tensordot(self.weights, term, 1)

    def extremes(self, term: FloatArray) -> Bounds:
        """Return the least and greatest values; for complex weights, ∓ the amplitude."""
        return measure_steps(self.weights, self.stride, {"": term}, ()).bounds("")


def measure_steps(
    weights: FloatArray, stride: int, terms: Mapping[str, FloatArray], together: Iterable[str]
) -> Steps:
    """Return the bounds of every term, and the steps of those that act `together`."""
    kept = {name: terms[name] for name in together}
    if np.iscomplexobj(weights):
        ends = {name: _amplitudes(weights, term) for name, term in terms.items()}
    else:
        # Forces that act together are few, and some follow the fastest modes: every step counts.
        fine, coarse = PeakSearch(weights, 1), PeakSearch(weights, stride)
        ends = {
            name: fine.bounds(term, is_telling=True) if name in kept else coarse.bounds(term)
            for name, term in terms.items()
        }
        weights = weights[fine.loud_steps() | (np.arange(len(weights)) % stride == 0)]
    low, high = ({name: pair[end] for name, pair in ends.items()} for end in (0, 1))
    return Steps(high, low, kept, weights)


def _amplitudes(weights: FloatArray, term: FloatArray) -> Bounds:
    flat, width = term.reshape(len(term), -1), max(BATCH_NUMBERS // len(weights), 1)
    parts = (flat[:, at : at + width] for at in range(0, flat.shape[1], width))
    squares = [((weights.real @ e) ** 2 + (weights.imag @ e) ** 2).max(axis=0) for e in parts]
    peak = np.sqrt(np.concatenate(squares)).reshape(term.shape[1:])
    return -peak, peak


def check_series_memory(steps: int, entries: int) -> None:
    what = f"a history of {entries} values over {steps} steps"
    require_memory(8 * steps * entries, what, "ask for fewer values, or for their bounds")


def on_basis(
    equations: Equations,
    shapes: FloatArray,
    displacements: FloatArray,
    accelerations: FloatArray,
    signals: FloatArray,
) -> Superposition:
    """Return the motion from (steps, shapes) weights on (shapes, degrees of freedom)."""
    # Each batch makes the elements' stress matrices anew, so a large model takes larger ones.
    fitting = BATCH_NUMBERS // equations.free.shape[0]
    size = max(1, fitting, min(32, 4 * fitting))

    def batches() -> Iterator[States]:
        for inertia in (False, True):
            for first in range(0, len(shapes), size):
                part = shapes[first : first + size]
                yield equations.states(part * (not inertia), part * inertia)
        yield from equations.loadings()

    return Superposition(np.hstack([displacements, accelerations, signals]), batches)
