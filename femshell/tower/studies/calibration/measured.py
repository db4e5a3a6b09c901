"""The measurements on a tower, and the modes of its model that correspond to them."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray
from femshell.arguments import finite
from femshell.errors import InputError, ModelError
from femshell.io.table import parse_table
from femshell.io.text import read_data
from femshell.tower.analysis import find_modes
from femshell.tower.model.bending_modes import RingMotion
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import to_si

PAIR = 1.1  # Two modes at right angles are a pair if their frequencies are within this ratio.
_MOST_FREQUENCIES = 12
_MOST_MODES = 400


def read_frequencies(given: Sequence[float | str]) -> FloatArray:
    try:
        frequencies = np.array([to_si(value, "frequency") for value in np.ravel(given).tolist()])
    except InputError as error:
        raise InputError(f"frequencies: {error}") from None
    if not 1 <= len(frequencies) <= _MOST_FREQUENCIES:
        raise InputError(f"frequencies: give from 1 to {_MOST_FREQUENCIES} of them, in Hz")
    if frequencies.min() <= 0 or (np.diff(frequencies) <= 0).any():
        raise InputError(
            "frequencies: they must be positive and rise; give them in Hz, lowest first, with one"
            " for each pair of modes"
        )
    return frequencies


def read_shapes(
    given: ArrayLike | str | os.PathLike[str], tower: TowerFile, modes: int
) -> FloatArray:
    """Return rows of a height and of each mode's movement there."""
    if isinstance(given, str | os.PathLike):
        table = parse_table(read_data(given), name := str(given))
        if column := table.argument_column("length"):
            raise InputError(
                f"{name}: the heights are in column {column + 1}; put them first, and then the"
                " modes from the lowest"
            )
        rows = table.values.copy()
        rows[:, 0] *= table.unit(0, "length")
    else:
        rows = finite(given, name := "shapes")
    if rows.ndim != 2 or len(rows) < 2 or not 2 <= rows.shape[1] <= modes + 1:
        raise InputError(
            f"{name}: give two or more rows, each with a height and then a value for each of the"
            f" lowest modes, at most {modes}"
        )
    if rows[:, 0].min() < 0 or rows[:, 0].max() > tower.height * (1 + 1e-9):
        raise InputError(f"{name}: a height is not on the tower; give 0 to {tower.height:g} m")
    if not rows[:, 1:].any(axis=0).all():
        raise InputError(f"{name}: a mode is zero at every height; give its measured values")
    return rows


@dataclass(frozen=True, eq=False)
class ModelMode:
    frequency: float
    plane: FloatArray  # The unit vector along which it sways.
    z: FloatArray
    shape: FloatArray

    def pairs_with(self, higher: ModelMode) -> bool:
        return (
            higher.frequency < PAIR * self.frequency and abs(float(self.plane @ higher.plane)) < 0.5
        )


def in_pairs(modes: Sequence[ModelMode]) -> list[tuple[int, ...]]:
    """Return the places of the modes that each measured frequency stands for."""
    groups: list[tuple[int, ...]] = []
    for index, mode in enumerate(modes):
        if groups and len(groups[-1]) == 1 and modes[index - 1].pairs_with(mode):
            groups[-1] += (index,)
        else:
            groups.append((index,))
    return groups


class ModeFinder:
    """Finds enough bending modes for the measured ones, and counts the modal analyses."""

    def __init__(self, wanted: int, direction: float | None) -> None:
        self.solves = 0
        self._wanted, self._direction = wanted, direction
        self._count = 3 * wanted + 3

    def __call__(self, tower: TowerFile, least: int = 0) -> list[ModelMode]:
        """Return the bending modes, lowest first, and at least so many."""
        if not tower.foundation.has_waves:
            return self._lowest(tower, least)
        # The higher bending modes are lost among those of soil with mass.
        modes = self._lowest(tower.changed({"foundation.massless": True}), least)
        with_mass = find_modes(tower)
        self.solves += 1
        for index in in_pairs(modes)[0]:
            x, y = plane = modes[index].plane
            mode = with_mass.bending(float(np.degrees(np.arctan2(y, x))))
            modes[index] = ModelMode(mode.frequency, plane, mode.z, mode.shape)
        return modes

    def _lowest(self, tower: TowerFile, least: int) -> list[ModelMode]:
        tower_modes = find_modes(tower)
        while True:
            self.solves += 1
            found = tower_modes.solver.find_modes(self._count)
            modes = self._bending(RingMotion(tower_modes.tower_model, found))
            groups = in_pairs(modes)[: self._wanted]
            is_last = len(found) < self._count or self._count >= _MOST_MODES
            if len(groups) == self._wanted and len(modes) >= least:
                beyond = found.frequencies[-1] > PAIR * modes[groups[-1][0]].frequency
                if beyond or is_last or len(groups[-1]) == 2:
                    return modes
            if is_last:
                raise ModelError(
                    f"{tower.source}: only {len(groups)} bending frequencies are among the first"
                    f" {len(found)} modes; give fewer measured frequencies"
                )
            self._count = min(2 * self._count, _MOST_MODES)

    def _bending(self, rings: RingMotion) -> list[ModelMode]:
        modes = [
            ModelMode(float(rings.modes.frequencies[index]), plane, rings.levels, shape)
            for index, plane in enumerate(rings.planes)
            if rings.kinds[index] == "bending"
            for shape in [rings.motion[:, :2, index] @ plane]
        ]
        if self._direction is None:
            return modes
        angle = np.radians(self._direction)
        nearness = [abs(mode.plane @ [np.cos(angle), np.sin(angle)]) for mode in modes]
        nearest = (max(group, key=nearness.__getitem__) for group in in_pairs(modes))
        return [modes[index] for index in nearest if nearness[index] > 0.7]
