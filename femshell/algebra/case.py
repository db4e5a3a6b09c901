"""A case: the set of responses that one load or combination can cause."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from femshell._types import FloatArray, Rows
from femshell.errors import InputError

Bounds = tuple[FloatArray, FloatArray]
Columns = tuple[int, ...]

HORIZONTAL, MOMENTS = (0, 1), (3, 4)  # Columns of Fx Fy Fz Mx My Mz, or of ux uy uz.
EVERY_ROW = slice(None)
_TIE = 1e-7  # Bounds this close in size are equal, so that round-off cannot choose the sign.
_FIRST_DIRECTIONS, _REFINEMENTS = 24, 3


def around(angles: FloatArray) -> FloatArray:
    """Return (..., 2) unit vectors at angles in radians."""
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)


class Case(ABC):
    """Results by key: a name in saved results, or a quantity in a solver's response.

    `kind` is "static" (signed values), "peak" (either sign may occur) or "range".
    """

    # The heights of a tower's rows of forces, by key. It is no part of what a case saves.
    __slots__ = ("_heights",)
    _heights: Mapping[str, FloatArray]

    kind: str
    parts: Sequence[Case] = ()
    _base_key: Any = "base"

    @abstractmethod
    def __contains__(self, key: Any) -> bool: ...

    @abstractmethod
    def bounds(self, key: Any) -> Bounds:
        """Return the least and the greatest value of each entry. They need not occur together."""

    @abstractmethod
    def extremes(
        self, key: Any, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        """Return the values that occur together when the response goes furthest in a direction.

        The key's array has a row for each place, such as a section cut. `directions` weigh its
        `columns`: (directions, columns), or (rows, directions, columns) as the result is.
        """

    def value(self, key: Any) -> FloatArray:
        """Return the signed value of largest magnitude; a peak is never negative."""
        return _larger(*self.bounds(key))

    def resultant(self, key: Any, columns: Columns = HORIZONTAL) -> FloatArray:
        """Return, for each row, the largest resultant of two components that act together."""
        if self.kind == "static":
            return np.hypot(*np.atleast_2d(self.value(key))[:, columns].T)
        step = 2 * np.pi / _FIRST_DIRECTIONS
        angles = np.linspace(0, 2 * np.pi, _FIRST_DIRECTIONS, endpoint=False)
        for _ in range(_REFINEMENTS + 1):
            points = self.extremes(key, columns, around(angles))
            sizes = np.linalg.norm(points, axis=2)
            x, y = points[np.arange(len(points)), sizes.argmax(axis=1)].T
            angles = np.arctan2(y, x)[:, None] + step * np.linspace(-1, 1, 9)
            step /= 4
        return sizes.max(axis=1)

    def permutations(self) -> list[tuple[str, Case]]:
        """Return the labelled load permutations, without envelopes; they act one at a time."""
        return [("", self)]

    @property
    def base(self) -> FloatArray:
        """The base reaction: Fx Fy Fz Mx My Mz about the origin."""
        return self.value(self._base_key)

    @property
    def base_shear(self) -> float:
        """The largest horizontal force at the base, in any direction."""
        return float(self.resultant(self._base_key)[0])

    @property
    def base_moment(self) -> float:
        """The largest overturning moment at the base, about any horizontal axis."""
        return float(self.resultant(self._base_key, MOMENTS)[0])

    @property
    def top_displacement(self) -> float:
        """The largest horizontal displacement of a tower's top, in any direction."""
        if "top" not in self:
            raise InputError("only the results of a tower have a top; use the displacements")
        return float(self.resultant("top")[0])

    def cut(self, z: float) -> FloatArray:
        """Return the section cut at z: the forces Fx … Mz of the part below on the part above.

        The moments are about the axis at z. The values are exact at the mesh's rings and at
        `output.cuts`, and interpolated between them.
        """
        if not (heights := getattr(self, "_heights", {})):
            raise InputError(
                "only a tower's results keep section cuts; use model.solve().cases[name].cut(z)"
            )
        levels, rows = np.unique(np.concatenate([*heights.values()]).round(9), return_index=True)
        if not levels[0] <= z <= levels[-1]:
            raise InputError(f"z is {z:g} m; give a height from {levels[0]:g} to {levels[-1]:g} m")
        ends = np.concatenate([np.stack(self.bounds(key), axis=1) for key in heights])[rows]
        return _larger(*_between(levels, ends, z))

    def __repr__(self) -> str:
        if self._base_key not in self:
            return f"<{self.kind} case>"
        shear, moment = self.base_shear / 1e3, self.base_moment / 1e3
        return f"<{self.kind} case: base shear {shear:.5g} kN, base moment {moment:.6g} kN·m>"


def _larger(lower: FloatArray, upper: FloatArray) -> FloatArray:
    return upper if lower is upper else np.where(-lower > upper * (1 + _TIE), lower, upper)


def _between(levels: FloatArray, values: FloatArray, z: float) -> FloatArray:
    """Interpolate values that hold just above their levels, and may jump at the next one."""
    below = int(np.searchsorted(levels, z + 1e-9)) - 1
    if below == len(levels) - 1:
        return values[below]
    slopes = np.diff(values, axis=0) / np.diff(levels)[:, None, None]
    # A sudden steepening is a load at the next level, which the neighbouring slope leaves out.
    own, other = slopes[below], slopes[below - 1 if below else min(1, len(slopes) - 1)]
    slope = np.where(np.abs(other) < np.abs(own) / 2, other, own)
    return values[below] + slope * (z - levels[below])
