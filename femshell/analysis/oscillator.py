"""Linear systems stepped exactly under an input that is linear within each step.

The matrix exponential gives the recurrence of Nigam and Jennings for any damping, critical and
above included, and for coupled equations.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import expm

from femshell._jit import kernel
from femshell._types import FloatArray
from femshell.analysis.excitation import Excitation, check_damping
from femshell.arguments import finite
from femshell.errors import InputError

_SAMPLES_A_PERIOD = 50  # A sampled sine then misses at most 0.2 % of its peak.
_SUBSTEPS = (4, 50)


def _recurrence(system: FloatArray, inputs: FloatArray, step: ArrayLike) -> FloatArray:
    """For x' = system x + inputs g, return the map from (x, g, next g) to the next x."""
    size, count = inputs.shape[-2:]
    whole = np.zeros((*inputs.shape[:-2], size + 2 * count, size + 2 * count))
    whole[..., :size, :size] = system
    whole[..., :size, size : size + count] = inputs
    whole *= np.asarray(step)[..., None, None]
    whole[..., size : size + count, size + count :] = np.eye(count)
    result = expm(whole)[..., :size, :]
    result[..., size : size + count] -= result[..., size + count :]
    return np.ascontiguousarray(result)


class ExactStepper:
    """Steps x' = system x + inputs g from rest."""

    def __init__(self, system: FloatArray, inputs: FloatArray, step: float) -> None:
        # Inputs of unit size keep the exponential's scaling from being set by them.
        sizes = np.abs(inputs).max(axis=0, initial=0.0) * step + 1e-300
        advance, drive = np.split(_recurrence(system, inputs / sizes, step), [len(system)], axis=1)
        self.advance, self.drive = advance.copy(), drive * np.tile(sizes, 2)
        self.advance[np.abs(advance) < 1e-100] = 0.0  # Subnormal numbers are very slow.

    def run(self, signals: FloatArray, start: FloatArray | None = None) -> FloatArray:
        """Return (times, states) for (times, inputs) signals."""
        states = np.zeros((len(signals), len(self.advance)))
        states[0] = 0.0 if start is None else start
        states[1:] = np.hstack([signals[:-1], signals[1:]]) @ self.drive.T
        if states.size:
            _accumulate(self.advance, states)
        return states


@kernel
def _accumulate(advance: FloatArray, states: FloatArray) -> None:
    for time in range(1, len(states)):
        change = advance @ states[time - 1]
        for i in range(len(change)):
            value = states[time, i] + change[i]
            states[time, i] = value if abs(value) > 1e-150 else 0.0


def _oscillators(omega: FloatArray, ratios: ArrayLike, step: float) -> FloatArray:
    """Return (oscillators, 2, 4) recurrences of the state (ω² u, ω u')."""
    system, inputs = np.zeros((len(omega), 2, 2)), np.zeros((len(omega), 2, 1))
    system[:, 0, 1], system[:, 1, 0], system[:, 1, 1] = 1.0, -1.0, -2 * np.asarray(ratios)
    inputs[:, 1] = 1.0
    return _recurrence(system, inputs, omega * step)


def pseudo_accelerations(
    omega: FloatArray, ratios: FloatArray, forces: FloatArray, step: float
) -> FloatArray:
    """Return ω² u (times, oscillators) of unit masses under (times, oscillators) forces."""
    return _oscillate(_oscillators(omega, ratios, step), np.ascontiguousarray(forces))


@kernel
def _oscillate(rule: FloatArray, forces: FloatArray) -> FloatArray:
    result = np.zeros_like(forces)
    speed = np.zeros(len(rule))
    for time in range(1, len(forces)):
        for k in range(len(rule)):
            u, v, old, new = result[time - 1, k], speed[k], forces[time - 1, k], forces[time, k]
            r = rule[k]
            result[time, k] = r[0, 0] * u + r[0, 1] * v + r[0, 2] * old + r[0, 3] * new
            speed[k] = r[1, 0] * u + r[1, 1] * v + r[1, 2] * old + r[1, 3] * new
    return result


def response_spectrum(
    times: ArrayLike, accelerations: ArrayLike, periods: ArrayLike, damping: float = 0.05
) -> FloatArray:
    """Return a record's pseudo-acceleration at each period, in the unit of its accelerations.

    The free vibration after the record's end counts. A period of 0 gives the record's peak.
    """
    check_damping(damping)
    motion = Excitation(times, accelerations, "accelerations")
    asked = np.atleast_1d(finite(periods, "periods"))
    if (asked < 0).any():
        raise InputError("periods: a value is negative; give 0 or more")
    span = motion.times[-1] - motion.times[0]
    grid = np.linspace(
        motion.times[0], motion.times[-1], int(np.ceil(span / motion.step - 1e-6)) + 1
    )
    step, values = grid[1] - grid[0], motion.at(grid)
    spectrum = np.full(asked.shape, np.abs(motion.values).max())
    parts = np.clip(np.ceil(_SAMPLES_A_PERIOD * step / np.maximum(asked, 1e-300)), *_SUBSTEPS)
    for substeps in np.unique(parts[asked > 0]).tolist():
        own = (parts == substeps) & (asked > 0)
        rules = _rules_of(tuple(asked[own].tolist()), damping, step / substeps)
        peak, u, v = _peaks(rules, values, int(substeps))
        spectrum[own] = np.maximum(peak, _free_peak(u, v, damping))
    return spectrum


@lru_cache(maxsize=256)
def _rules_of(periods: tuple[float, ...], damping: float, step: float) -> FloatArray:
    """Return (2, 4, periods). The records of a suite mostly have one step."""
    return _oscillators(2 * np.pi / np.array(periods), damping, step).transpose(1, 2, 0).copy()


@kernel
def _peaks(r: FloatArray, forces: FloatArray, substeps: int) -> FloatArray:
    """Return rows of each oscillator's peak and its last state."""
    found = np.zeros((3, r.shape[2]))
    peak, u, v, new = found[0], found[1], found[2], forces[0]
    for time in range(1, len(forces)):
        for part in range(1, substeps + 1):
            old, new = new, forces[time - 1] + part / substeps * (forces[time] - forces[time - 1])
            for k in range(len(peak)):
                moved = r[0, 0, k] * u[k] + r[0, 1, k] * v[k] + r[0, 2, k] * old + r[0, 3, k] * new
                v[k] = r[1, 0, k] * u[k] + r[1, 1, k] * v[k] + r[1, 2, k] * old + r[1, 3, k] * new
                u[k], peak[k] = moved, max(peak[k], abs(moved))
    return found


def _free_peak(u: FloatArray, v: FloatArray, ratio: float) -> FloatArray:
    """Return the first extreme of the free vibration from (ω² u, ω u')."""
    damped = np.sqrt(1 - ratio**2)
    phase = np.arctan2(v * damped, u + ratio * v) % np.pi
    swing = u * np.cos(phase) + (v + ratio * u) / damped * np.sin(phase)
    return np.abs(swing) * np.exp(-ratio * phase / damped)
