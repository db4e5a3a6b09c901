"""The cases of single loads. Each keeps what it needs to tell which values occur together."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from femshell._types import FloatArray, Rows
from femshell.algebra.case import EVERY_ROW, Bounds, Case, Columns

Values = Mapping[str, FloatArray]

_STEPS_AT_ONCE = 1_000_000  # Of all rows.


class Measured(Case):
    """A case that holds its own values. Its constructor takes `vars(case)`, as it is saved."""

    def __init__(self, values: Values) -> None:
        self.values = values

    def __contains__(self, key: Any) -> bool:
        return key in self.values

    def extremes(
        self, key: str, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        """With only the bounds known, each component takes its worse end, which is safe."""
        lower, upper = (np.atleast_2d(end)[rows][:, None, columns] for end in self.bounds(key))
        return np.where(directions < 0, lower, upper)


class Static(Measured):
    """The signed response to one static load."""

    kind = "static"

    def bounds(self, key: str) -> Bounds:
        value = self.values[key]
        return value, value


class Peak(Measured):
    """The largest magnitude of each entry, and no more."""

    kind = "peak"

    def bounds(self, key: str) -> Bounds:
        peak = np.abs(self.values[key])
        return -peak, peak


class Spectral(Peak):
    """A spectrum's peaks and, for some keys, its uncorrelated modal vectors.

    Under CQC and SRSS the values that occur together fill an ellipsoid (Menun and Der Kiureghian
    2000). With `absolute`, each mode acts in full with either sign.
    """

    def __init__(self, values: Values, modal: Values, absolute: bool) -> None:
        self.values, self.modal, self.absolute = values, modal, absolute

    def vectors(self, key: str) -> FloatArray | None:
        return self.modal.get(key)

    def extremes(
        self, key: str, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        if (vectors := self.vectors(key)) is None:
            return super().extremes(key, columns, directions, rows)
        vectors = _by_row(vectors, columns, rows)
        if self.absolute:
            return np.sign(directions @ vectors.mT) @ vectors
        pulled = directions @ (vectors.mT @ vectors)
        variance = (pulled * directions).sum(axis=2, keepdims=True)
        # Across a flat ellipsoid the variance is round-off, and so would the point be.
        floor = 1e-14 * (np.square(directions) @ np.square(vectors).sum(axis=1)[..., None])
        return pulled / np.sqrt(np.maximum(variance, floor + 1e-300))


class Steps(Measured):
    """A record's time steps, or a steady state's complex amplitudes at each frequency.

    `values` and `lowest` are the bounds. For some keys, the response at every step is `weights`
    (steps, states) on the key's `terms` (states, ...), or with no weights the terms themselves.
    """

    def __init__(
        self, values: Values, lowest: Values, terms: Values, weights: FloatArray | None
    ) -> None:
        self.values, self.lowest, self.terms, self.weights = values, lowest, terms, weights
        self.kind = "peak" if np.iscomplexobj(weights) else "range"  # type: ignore[arg-type]
        self._outlines: dict[tuple[str, Columns, int], FloatArray] = {}

    def bounds(self, key: str) -> Bounds:
        return self.lowest[key], self.values[key]

    def extremes(
        self, key: str, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        if key not in self.terms:
            return super().extremes(key, columns, directions, rows)
        chosen = np.arange(len(np.atleast_2d(self.values[key])))[rows].tolist()
        self._outline(key, columns, chosen)
        points = np.empty((len(chosen), *directions.shape[-2:]))
        for row, point, along in zip(
            chosen, points, np.broadcast_to(directions, points.shape), strict=True
        ):
            steps = self._outlines[key, columns, row]
            reach = along @ steps.T
            if np.iscomplexobj(steps):
                worst = np.abs(reach).argmax(axis=1)
                phase = np.angle(reach[np.arange(len(worst)), worst])
                point[:] = (steps[worst] * np.exp(-1j * phase)[:, None]).real
            else:
                point[:] = steps[reach.argmax(axis=1)]
        return points

    def _outline(self, key: str, columns: Columns, rows: list[int]) -> None:
        """Keep the steps of these rows that may be an extreme."""
        from femshell.algebra.hull import outline  # Reading results seldom needs its kernel.

        rows = [row for row in rows if (key, columns, row) not in self._outlines]
        count = len(self.terms[key] if self.weights is None else self.weights)
        for first in range(0, len(rows), size := max(_STEPS_AT_ONCE // count, 1)):
            own = rows[first : first + size]
            steps = _by_row(self.terms[key], columns, np.array(own)).mT
            if self.weights is not None:
                steps = steps.reshape(-1, steps.shape[2]) @ self.weights.T
            for row, each in zip(own, steps.reshape(len(own), len(columns), -1), strict=True):
                kept = each.T if np.iscomplexobj(each) else outline(each.astype(float, copy=False))
                self._outlines[key, columns, row] = kept


def _by_row(stack: FloatArray, columns: Columns, rows: Rows) -> FloatArray:
    """Return (rows, states, columns) of a (states, rows, components) or (states, components)."""
    return stack.reshape(len(stack), -1, stack.shape[-1])[:, rows][..., columns].swapaxes(0, 1)
