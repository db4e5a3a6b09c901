"""The extremes of many values over many steps, when each value is a weighted sum of a few states.

Every value is screened at the input's own steps in single precision. Only the intervals that may
hold its extreme are then worked out in full, so the result is exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from femshell._jit import in_threads, inner, kernel, summing_kernel
from femshell._types import BoolArray, FloatArray, IntArray
from femshell.algebra import Bounds
from femshell.linalg.blas import single_threaded_blas

Singles = NDArray[np.float32]

_RUN = 32  # Intervals that share one bound on their error.
_RUNS_AT_ONCE, _VALUES_AT_ONCE = 8, 128  # They fit in the processor's cache.
_ROUND_OFF = 1e-5  # Of single precision, on the sum of a value's terms.
_LEFT_OUT = 0.003  # The share of the values that the states left out of the screening may have.
_NEAR_PEAK = 0.6  # Under this share of every peak, a step is too quiet to be kept in detail.


class _Screen(NamedTuple):
    samples: Singles  # (samples, screened states)
    states: IntArray  # Those that are screened.
    steps: IntArray  # Of the samples.
    largest: FloatArray  # (runs, states)
    error: FloatArray  # (runs, states): how far a weight is from the line between its samples.
    loudest_first: IntArray  # The first run of each group.


class PeakSearch:
    """`weights` are (steps, states), with `stride` steps for each one of the input."""

    def __init__(self, weights: FloatArray, stride: int) -> None:
        self._weights, self._last = np.ascontiguousarray(weights), len(weights) - 1
        # The last sample is repeated to fill the last group of runs.
        group = _RUN * _RUNS_AT_ONCE
        count = group * max(-(-self._last // (stride * group)), 1)
        self._steps = np.minimum(stride * np.arange(count + 1), self._last)
        self._largest, self._strays = np.zeros((2, count // _RUN, weights.shape[1]))
        _measure_runs(self._weights, self._steps, self._largest, self._strays)
        peaks = np.maximum(self._largest.max(axis=0), 1e-300)
        self._samples = (self._weights[self._steps] / peaks).astype(np.float32)
        self._samples[np.abs(self._samples) < 1e-12] = 0.0  # Subnormal numbers are very slow.
        self._is_loud = np.zeros(count, dtype=bool)

    def bounds(self, term: FloatArray, *, is_telling: bool = False) -> Bounds:
        """Return the extremes of (states, ...). The peaks of a telling one keep their steps."""
        flat, peaks = term.reshape(len(term), -1), self._largest.max(axis=0)
        # Equal values, such as a solid's two faces, show in one random step and are searched once.
        probe = peaks * np.random.default_rng(0).uniform(1, 2, len(flat))
        _, distinct, same = np.unique(np.einsum("s,se->e", probe, flat), True, True)
        columns, ends = np.sort(distinct), np.zeros((2, flat.shape[1]))
        sizes = np.abs(flat[:, columns[:: 1 + len(columns) // 500]]) * peaks[:, None]
        shares = (sizes / np.maximum(sizes.sum(axis=0), 1e-300)).mean(axis=1)
        order = np.argsort(shares, kind="stable")
        is_left_out = np.zeros(len(flat), dtype=bool)
        is_left_out[order[:-1]] = np.cumsum(shares[order[:-1]]) <= _LEFT_OUT * (not is_telling)
        states = np.flatnonzero(~is_left_out)
        error = np.where(is_left_out, self._largest, self._strays + _ROUND_OFF * peaks)
        loudness = self._largest @ (shares / np.maximum(peaks, 1e-300))
        loudness = loudness.reshape(-1, _RUNS_AT_ONCE).max(axis=1)
        screen = _Screen(
            self._samples.take(states, axis=1),
            states,
            self._steps,
            self._largest,
            error,
            _RUNS_AT_ONCE * np.argsort(-loudness, kind="stable"),
        )
        floor = 1e-9 * sizes.sum(axis=0).max() if is_telling else np.inf
        flat = np.ascontiguousarray(flat)

        def search(start: int, stop: int) -> None:
            own = columns[start * _VALUES_AT_ONCE : stop * _VALUES_AT_ONCE]
            _search(self._weights, screen, flat, own, peaks, floor, ends, self._is_loud)

        with single_threaded_blas():
            in_threads(search, -(-len(columns) // _VALUES_AT_ONCE), 4)
        low, high = ends[:, distinct[same]].reshape(2, *term.shape[1:])
        return low, high

    def loud_steps(self) -> BoolArray:
        """Mark the steps of the intervals in which a telling value may be near its peak."""
        return np.append(np.repeat(self._is_loud, np.diff(self._steps)), True)


@kernel
def _measure_runs(
    weights: FloatArray, steps: IntArray, largest: FloatArray, strays: FloatArray
) -> None:
    for sample in range(len(steps) - 1):
        first, last = steps[sample], steps[sample + 1]
        size, stray = largest[sample // _RUN], strays[sample // _RUN]
        before, after = weights[first], weights[last]
        for step in range(first, last + 1):
            share, own = (step - first) / max(last - first, 1), weights[step]
            for s in range(len(own)):
                size[s] = max(size[s], abs(own[s]))
                stray[s] = max(stray[s], abs(own[s] - before[s] - share * (after[s] - before[s])))


@inner
def _screen_runs(values: Singles, first: int, ends: Singles) -> None:
    """Set the least and the greatest of each value in some runs."""
    for run in range(first, first + _RUNS_AT_ONCE):
        low, high = ends[0, run], ends[1, run]
        for e in range(len(low)):
            low[e] = high[e] = values[run * _RUN, e]
        for sample in range(run * _RUN + 1, (run + 1) * _RUN + 1):
            row = values[sample]
            for e in range(len(row)):
                value = row[e]
                low[e], high[e] = min(low[e], value), max(high[e], value)


@inner
def _mark_loud(values: Singles, run: int, limits: FloatArray, is_loud: BoolArray) -> None:
    for sample in range(run * _RUN, (run + 1) * _RUN):
        if not is_loud[sample]:
            before, after, count = values[sample], values[sample + 1], 0
            for e in range(len(limits)):
                count += max(abs(before[e]), abs(after[e])) > limits[e]
            if count:
                is_loud[sample] = True


@summing_kernel
def _search(
    weights: FloatArray, screen: _Screen, flat: FloatArray, columns: IntArray, peaks: FloatArray,
    floor: float, found: FloatArray, is_loud: BoolArray,
) -> None:  # fmt: skip
    """Fill the least and greatest of these columns. Those above `floor` mark the loud intervals."""
    samples, states, steps, largest, error, loudest_first = screen
    runs, width = len(largest), _VALUES_AT_ONCE
    values = np.empty((len(samples), width), np.float32)
    ends, is_telling = np.empty((2, runs, width), np.float32), floor < np.inf
    for start in range(0, len(columns), width):
        own = columns[start : start + width]
        terms, sizes = np.zeros((width, len(flat))), np.full(width, 1e-300)
        for s in range(len(flat)):
            for e in range(len(own)):
                terms[e, s] = flat[s, own[e]]
                sizes[e] += abs(terms[e, s]) * peaks[s]
        # In units of each value's size, so that single precision holds them all.
        scaled, magnitudes = np.empty((len(states), width), np.float32), np.empty_like(terms)
        for e in range(width):
            for s in range(len(flat)):
                magnitudes[e, s] = abs(terms[e, s]) / sizes[e]
            for s in range(len(states)):
                scaled[s, e] = terms[e, states[s]] * peaks[states[s]] / sizes[e]
        errors, reach = np.dot(magnitudes, error.T), np.dot(magnitudes, largest.T)
        quiet = np.zeros(width)  # A run that stays under this sets no extreme, and is not loud.
        highest, is_screened = np.zeros((2, width)), np.zeros(runs, np.bool_)
        for first in loudest_first:
            group = slice(first, first + _RUNS_AT_ONCE)
            is_needed = False
            for e in range(len(own)):
                for run in range(first, first + _RUNS_AT_ONCE):
                    is_needed |= reach[e, run] >= quiet[e]
            if not is_needed:
                ends[:, group], errors[:, group] = 0.0, reach[:, group]
                continue
            low, high = first * _RUN, (first + _RUNS_AT_ONCE) * _RUN + 1
            np.dot(samples[low:high], scaled, values[low:high])
            _screen_runs(values, first, ends)
            is_screened[group] = True
            for e in range(len(own)):
                for run in range(first, first + _RUNS_AT_ONCE):
                    highest[0, e] = max(highest[0, e], -ends[0, run, e] - errors[e, run])
                    highest[1, e] = max(highest[1, e], ends[1, run, e] - errors[e, run])
                quiet[e] = min(highest[0, e], highest[1, e]) * (_NEAR_PEAK if is_telling else 1.0)
        for e in range(len(own)):
            term, slack = terms[e], errors[e]
            for side in range(2):
                sign, best, sure, likely = 2.0 * side - 1, -np.inf, -np.inf, 0
                for run in range(runs):
                    if sign * ends[side, run, e] - slack[run] > sure:
                        sure, likely = sign * ends[side, run, e] - slack[run], run
                for turn in range(runs):  # The likeliest comes first, and rules most others out.
                    run = likely if turn == 0 else 0 if turn == likely else turn
                    if sign * ends[side, run, e] + slack[run] < sure:
                        continue
                    for sample in range(run * _RUN, (run + 1) * _RUN):
                        most = max(sign * values[sample, e], sign * values[sample + 1, e])
                        if most + slack[run] < sure or (sample and steps[sample] == steps[-1]):
                            continue
                        for step in range(steps[sample], steps[sample + 1] + 1):
                            total, row = 0.0, weights[step]
                            for s in range(len(term)):
                                total += row[s] * term[s]
                            best = max(best, sign * total)
                        sure = max(sure, best / sizes[e])
                found[side, own[e]] = sign * best if sizes[e] > 1e-300 else 0.0
            quiet[e] = _NEAR_PEAK * max(-found[0, own[e]], found[1, own[e]], floor) / sizes[e]
        for run in range(runs if is_telling else 0):
            if (reach[: len(own), run] > quiet[: len(own)]).any() and is_screened[run]:
                _mark_loud(values, run, (quiet - errors[:, run])[: len(own)], is_loud)
