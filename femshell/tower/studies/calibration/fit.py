"""Least squares in the logarithms of parameters and frequencies, which are nearly linear."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import least_squares

from femshell._types import FloatArray
from femshell.errors import FemshellError, InputError
from femshell.interrupts import interruptible
from femshell.text import Text
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.studies.calibration import uncertainty
from femshell.tower.studies.calibration.keys import DIGITS, VariedKey
from femshell.tower.studies.calibration.measured import (
    ModeFinder,
    ModelMode,
    in_pairs,
    read_frequencies,
    read_shapes,
)
from femshell.tower.studies.calibration.result import Calibration, FittedMode, FittedValue
from femshell.units import to_si

_STEP = 0.02  # Of the finite differences.
_REACH = math.log(1000)
_TOWARD_START = 1e-4  # Chooses among equal fits, and is too weak to move a determined value.
_SHAPE_ERROR = 0.05  # Of each ordinate, over the shape's root mean square.
_MOST_STEPS = 25
_MOST_KEYS = 12


def calibrate(
    tower: AnyTower,
    frequencies: Sequence[float | str],
    vary: Sequence[str] | str,
    *,
    shapes: ArrayLike | str | os.PathLike[str] | None = None,
    direction: float | str | None = None,
    error: float | str = 0.01,
    progress: Callable[[str], None] | None = None,
) -> Calibration[AnyTower]:
    """Fit the dotted keys in `vary` to measured bending frequencies in Hz, lowest first.

    Each frequency stands for the mean of a pair of modes, if the tower has one. With `direction`,
    in degrees, only the modes that bend that way count. `shapes` is a file or an array whose rows
    hold a height and each mode's displacement there. `error` is the relative standard error of a
    frequency.
    """
    if not isinstance(tower, TowerFile):
        raise InputError("calibrate takes a Tower; for a file, use Tower.read(path)")
    measured, keys = read_frequencies(frequencies), _varied(tower, vary)
    rows = None if shapes is None else read_shapes(shapes, tower, len(measured))
    if not 1e-5 <= (relative := to_si(error, "ratio")) <= 0.2:
        raise InputError(f'error: {error} is out of range; give a share such as 0.01 or "1 %"')
    finder = ModeFinder(len(measured), None if direction is None else to_si(direction, "angle"))
    with interruptible():
        fit = _Fit(tower, keys, measured, rows, relative, finder, progress or (lambda _: None))
        return fit.describe(tower, *fit.solve())


def _varied(tower: TowerFile, vary: Sequence[str] | str) -> list[VariedKey]:
    keys = [VariedKey.of(tower, str(name)) for name in ([vary] if isinstance(vary, str) else vary)]
    if not 1 <= len(keys) <= _MOST_KEYS:
        raise InputError(f"vary: give from 1 to {_MOST_KEYS} keys, such as materials.concrete.E")
    for index, key in enumerate(keys):
        if key.path in (other.path for other in keys[:index]):
            raise InputError(f"vary: {key.name} is given twice; give it once")
    return keys


class _Fit:
    """Its variables are the logarithms of the factors on the starting values."""

    def __init__(
        self,
        tower: TowerFile,
        keys: list[VariedKey],
        measured: FloatArray,
        shapes: FloatArray | None,
        error: float,
        finder: ModeFinder,
        progress: Callable[[str], None],
    ) -> None:
        self._tower, self._keys, self._finder, self._progress = tower, keys, finder, progress
        self._measured, self._shapes, self._error = measured, shapes, error
        self._start = np.zeros(len(keys))
        self._known = {tuple(self._start): finder(tower)}
        self._groups = self._grouped(self._start)

    def _changes(self, logs: FloatArray, digits: int = 15) -> dict[str, object]:
        factors = zip(self._keys, np.exp(logs).tolist(), strict=True)
        return {key.name: key.as_written(factor, digits) for key, factor in factors}

    def _modes(self, logs: FloatArray) -> list[ModelMode]:
        if (point := tuple(logs)) not in self._known:
            self._progress(f"Modal solve {self._finder.solves + 1}")
            trial = self._tower.changed(self._changes(logs))
            self._known[point] = self._finder(trial, self._groups[-1][-1] + 1)
        return self._known[point]

    def _grouped(self, logs: FloatArray) -> list[tuple[int, ...]]:
        return in_pairs(self._modes(logs))[: len(self._measured)]

    def _pairs(self, logs: FloatArray) -> list[tuple[float, ...]]:
        modes = self._modes(logs)
        return [tuple(modes[index].frequency for index in group) for group in self._groups]

    def _shape_errors(self, logs: FloatArray) -> Iterator[FloatArray]:
        """Yield the part of each measured shape that the model's lacks. Its square is 1 - MAC."""
        if self._shapes is None:
            return
        z, *shapes = self._shapes.T
        for shape, group in zip(shapes, self._groups, strict=False):
            mode = self._modes(logs)[group[0]]
            model, unit = np.interp(z, mode.z, mode.shape), shape / np.linalg.norm(shape)
            yield unit - model * (model @ unit) / (model @ model or 1.0)

    def _misfits(self, logs: FloatArray) -> FloatArray:
        """Return the errors, weighted so that each has the standard error of a frequency."""
        frequencies = np.log([np.mean(pair) for pair in self._pairs(logs)] / self._measured)
        weight = self._error / _SHAPE_ERROR
        shapes = (weight * math.sqrt(len(part)) * part for part in self._shape_errors(logs))
        return np.concatenate([frequencies, *shapes])

    def _sensitivity(self, logs: FloatArray) -> FloatArray:
        def slope(step: FloatArray) -> FloatArray:
            return (self._misfits(logs + step) - self._misfits(logs)) / step.sum()

        columns = []
        for step in _STEP * np.eye(len(logs)):
            try:
                columns.append(slope(step))
            except FemshellError:  # The value is at its upper limit.
                columns.append(slope(-step))
        return np.column_stack(columns)

    def _descend(self, logs: FloatArray) -> tuple[FloatArray, bool]:
        pull = _TOWARD_START * np.eye(len(logs))
        size = len(self._misfits(logs)) + len(logs)

        def residuals(point: FloatArray) -> FloatArray:
            try:
                if np.abs(point).max() <= _REACH:
                    return np.r_[self._misfits(point), pull @ point]
            except FemshellError:
                pass
            return np.full(size, np.nan)  # No such tower can be built, so the step is shortened.

        found = least_squares(
            residuals,
            logs,
            lambda point: np.vstack([self._sensitivity(point), pull]),
            ftol=1e-3,
            xtol=1e-3,
            gtol=1e-9,
            x_scale=1.0,
            max_nfev=_MOST_STEPS,
        )
        return found.x, found.status > 0

    def solve(self) -> tuple[FloatArray, bool]:
        """Return the best point, and whether the search came to rest there."""
        if not uncertainty.has_effect(self._sensitivity(self._start)).any():
            raise InputError(
                f"{self._tower.source}: {', '.join(key.name for key in self._keys)}: a change does"
                " not move the bending modes; vary a modulus, a stiffness factor or a spring"
            )
        logs, settled = self._descend(self._start)
        if (groups := self._grouped(logs)) != self._groups:  # A pair has formed or come apart.
            self._groups = groups
            self._known = {point: m for point, m in self._known.items() if len(m) > groups[-1][-1]}
            logs, settled = self._descend(logs)
        return logs, settled

    def describe(self, tower: AnyTower, logs: FloatArray, settled: bool) -> Calibration[AnyTower]:
        sensitivity, misfits = self._sensitivity(logs), self._misfits(logs)
        macs = [1 - float(part @ part) for part in self._shape_errors(logs)]
        spare = len(misfits) - len(macs) - np.linalg.matrix_rank(sensitivity, 1e-4)
        error = max(self._error, math.sqrt(misfits @ misfits / max(spare, 1)))
        covariance = uncertainty.covariance(sensitivity, error)
        spreads = np.sqrt(covariance.diagonal())
        parameters = {
            key.name: FittedValue(key.start, key.value(math.exp(log)), float(spread))
            for key, log, spread in zip(self._keys, logs, spreads, strict=True)
        }
        pairs = zip(self._measured, self._pairs(self._start), self._pairs(logs), strict=True)
        each_mac = iter(macs)
        modes = [
            FittedMode(float(f), float(np.mean(a)), float(np.mean(b)), b, next(each_mac, None))
            for f, a, b in pairs
        ]
        fitted = tower.changed(self._changes(logs, DIGITS))
        warnings = [
            *self._warnings(logs, modes, settled),
            *uncertainty.identifiability(sensitivity, error, list(parameters)),
            *(text for text in fitted.warnings if text not in tower.warnings),
        ]
        correlation = covariance / np.outer(spreads, spreads)
        return Calibration(
            fitted, parameters, modes, correlation, error, self._finder.solves, warnings
        )

    def _warnings(self, logs: FloatArray, modes: list[FittedMode], settled: bool) -> Iterator[str]:
        if not settled:
            yield Text(
                "the fit did not converge; start from values that are nearer, or vary fewer keys"
            )
        worst = max(modes, key=lambda mode: abs(mode.misfit))
        if abs(worst.misfit) > 3 * self._error:
            yield (
                Text(
                    "the fit is poor: it misses {measured:g} Hz by {misfit:+.1f %}; check that "
                    "no bending mode is left out or given twice, or vary other keys"
                ).format(measured=worst.measured, misfit=worst.misfit)
            )
        if unlike := [f"{mode.measured:g}" for mode in modes if (mode.mac or 1) < 0.9]:
            yield (
                Text(
                    "the shape measured at {unlike} Hz is unlike the model's, with a MAC under "
                    "0.9; check the order of the modes and the signs of the sensors"
                ).format(unlike=unlike)
            )
        if (split := max(mode.pair[-1] / mode.pair[0] for mode in modes) - 1) > 2 * self._error:
            yield (
                Text(
                    "the two modes of a pair differ by up to {split:.1f %}, and their mean is "
                    "fitted; if the frequencies were measured in one direction, give that "
                    "direction"
                ).format(split=split)
            )
        for key, log in zip(self._keys, logs, strict=True):
            if abs(log) > math.log(10):
                yield (
                    Text(
                        "{name} has become {exp:.3g} times its starting value; check that this "
                        "is plausible, and that the frequencies are in Hz"
                    ).format(name=key.name, exp=math.exp(log))
                )
        if self._tower.foundation.has_waves and len(modes) > 1:
            yield (
                Text(
                    "the higher bending modes are found on massless soil, because the soil's "
                    "own modes hide them; the first is found with the soil's mass"
                )
            )
