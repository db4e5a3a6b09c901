"""Responses that are sums of a few fixed states with changing weights."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from femshell._jit import in_threads
from femshell._types import BoolArray, FloatArray, IntArray
from femshell.algebra import Bounds, Steps
from femshell.analysis.motion import Equations
from femshell.analysis.response import Probes, Quantity, States
from femshell.linalg.blas import single_threaded_blas
from femshell.linalg.memory import require_memory

BATCH_NUMBERS = 2_000_000  # States and their values are made 16 MB at a time.
_ENTRIES = 2048  # Values that are searched together.
_RUN = 64  # Steps that are tested together for a new extreme.
_FEW = 13  # One value in so many is tried first.
_NEAR_PEAK = 0.6  # Under this share of every peak, a step is too quiet to be kept in detail.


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
        return _bounds(self.weights, term, self.stride, {})


def measure_steps(
    weights: FloatArray, stride: int, terms: Mapping[str, FloatArray], together: Iterable[str]
) -> Steps:
    """Return the bounds of every term, and the steps of those that act `together`."""
    runs: dict[bytes, _Runs] = {}
    ends = {name: _bounds(weights, term, stride, runs) for name, term in terms.items()}
    low, high = ({name: pair[end] for name, pair in ends.items()} for end in (0, 1))
    kept = {name: terms[name] for name in together}
    if stride > 1 and kept:
        peaks = [np.maximum(high[name], -low[name]) for name in kept]
        weights = weights[_telling_steps(weights, stride, kept.values(), peaks)]
    return Steps(high, low, kept, weights)


def _telling_steps(
    weights: FloatArray, stride: int, terms: Iterable[FloatArray], peaks: Iterable[FloatArray]
) -> BoolArray:
    """Keep the input's own steps, and between them those where any value is near its peak."""
    shares = np.hstack(
        [
            term.reshape(len(term), -1) / np.maximum(peak.ravel(), 1e-9 * peak.max() + 1e-300)
            for term, peak in zip(terms, peaks, strict=True)
        ]
    )
    keep = np.arange(len(weights)) % stride == 0
    starts = np.arange(0, len(weights), _RUN)
    for start, largest in zip(starts, np.maximum.reduceat(np.abs(weights), starts), strict=True):
        possible = shares[:, largest @ np.abs(shares) > _NEAR_PEAK]
        # Neighbouring values peak together, so a few of them decide most of the steps.
        for values in (possible[:, ::_FEW], possible):
            steps = start + np.flatnonzero(~keep[start : start + _RUN])
            keep[steps] = np.abs(weights[steps] @ values).max(axis=1, initial=0) > _NEAR_PEAK
    return keep


def _bounds(
    weights: FloatArray, term: FloatArray, stride: int, known: dict[bytes, _Runs]
) -> Bounds:
    """`known` keeps the runs of these weights for other terms, by the states that they use."""
    flat = term.reshape(len(term), -1)
    used = flat.any(axis=1)
    if not used.any():
        return np.zeros(term.shape[1:]), np.zeros(term.shape[1:])
    # Equal entries, such as a solid's two faces, show in one random step and are searched once.
    probe = np.abs(weights).max(axis=0) * np.random.default_rng(0).uniform(1, 2, len(flat))
    _, distinct, same = np.unique(np.einsum("s,se->e", probe, flat), True, True)
    if (key := used.tobytes()) not in known:
        known[key] = _Runs.of(weights if used.all() else weights[:, used], stride)
    runs = known[key]
    columns, (low, high) = np.sort(distinct), np.zeros((2, flat.shape[1]))

    def search(start: int, stop: int) -> None:
        for chunk in range(start, stop):
            part = columns[chunk * _ENTRIES : (chunk + 1) * _ENTRIES]
            low[part], high[part] = _extremes(runs, flat[:, part][used].T.copy())

    with single_threaded_blas():
        in_threads(search, -(-len(columns) // _ENTRIES), 2)
    source = distinct[same].reshape(term.shape[1:])
    return low[source], high[source]


def check_series_memory(steps: int, entries: int) -> None:
    what = f"a history of {entries} values over {steps} steps"
    require_memory(8 * steps * entries, what, "ask for fewer values, or for their bounds")


@dataclass(frozen=True)
class _Runs:
    """The weights in runs of `_RUN` of the input's steps, each with its last step."""

    steps: list[FloatArray]
    samples: list[FloatArray]  # At the input's steps alone.
    largest: FloatArray  # (runs, states)
    slack: FloatArray  # (runs, states): how far a weight strays from the line between samples.

    @classmethod
    def of(cls, weights: FloatArray, stride: int) -> _Runs:
        size = _RUN * stride
        steps = [weights[at : at + size + 1] for at in range(0, max(len(weights) - 1, 1), size)]
        samples, slack = [], []
        for run in steps:
            places = np.arange(len(run))
            before = places // stride * stride
            after = np.minimum(before + stride, len(run) - 1)
            share = ((places - before) / np.maximum(after - before, 1))[:, None]
            samples.append(run[np.union1d(before, after)] if stride > 1 else run)
            slack.append(np.abs(run - (1 - share) * run[before] - share * run[after]).max(axis=0))
        return cls(
            steps, samples, np.array([np.abs(r).max(axis=0) for r in steps]), np.array(slack)
        )


def _extremes(runs: _Runs, entries: FloatArray) -> Bounds:
    """Take the strongest runs first, and skip the runs and steps that cannot set a new extreme."""
    low, high = np.full(len(entries), np.inf), np.full(len(entries), -np.inf)
    sizes = np.abs(entries)
    reach, slack = runs.largest @ sizes.T, runs.slack @ sizes.T

    def widen(steps: FloatArray, rows: IntArray) -> Bounds:
        values = steps.real @ entries[rows].T
        if np.iscomplexobj(steps):
            values = np.hypot(values, steps.imag @ entries[rows].T).max(axis=0) * [[-1], [1]]
        least, most = values.min(axis=0), values.max(axis=0)
        low[rows], high[rows] = np.minimum(low[rows], least), np.maximum(high[rows], most)
        return least, most

    close = []
    for run in np.argsort(-reach.sum(axis=1), kind="stable"):
        rows = np.flatnonzero(reach[run] > np.minimum(high, -low))
        least, most = widen(runs.samples[run], rows)
        if len(runs.samples[run]) < len(runs.steps[run]):
            close.append((run, rows, least - slack[run, rows], most + slack[run, rows]))
    for run, rows, least, most in close:
        widen(runs.steps[run], rows[(least < low[rows]) | (most > high[rows])])
    return low, high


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
