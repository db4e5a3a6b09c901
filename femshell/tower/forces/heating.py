"""The gradient of temperature through the wall, by height and by load permutation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray, IntArray
from femshell.algebra import Case
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.loads import Profile
from femshell.tower.schema.temperature import TemperatureLoad
from femshell.tower.schema.tower_file import TowerFile
from loads import heat
from meshes import TowerGeometry


@dataclass(frozen=True, eq=False)
class Heating:
    """The temperature loads, and their factors in each load permutation."""

    geometry: TowerGeometry
    loads: dict[str, TemperatureLoad]
    factors: FloatArray  # (permutations, loads)

    def gradients(self, z: ArrayLike) -> FloatArray:
        """Return each load's gradient in K, (loads, heights)."""
        z = np.atleast_1d(z)
        each = [gradient_at(load, self.geometry, z) for load in self.loads.values()]
        return np.reshape(each, (len(each), len(z)))

    def largest_near(self, z: FloatArray, segment: IntArray) -> FloatArray:
        """Return the gradients at rings of nodes, each with any peak or step that is nearest it."""
        low, high = self.geometry.joints[[segment, segment + 1]]
        inside = np.clip(z, low + 2 * LEVEL_TOLERANCE, high - 2 * LEVEL_TOLERANCE)
        found = self.gradients(inside)
        for row, load in zip(found, self.loads.values(), strict=True):
            heights = heights_of(load, self.geometry, even=0)
            for at, value in zip(heights, gradient_at(load, self.geometry, heights), strict=True):
                ring = np.abs(inside - at).argmin()
                row[ring] = max(row[ring], value, key=abs)
        return found


def find_heating(
    tower: TowerFile,
    geometry: TowerGeometry,
    cases: Mapping[str, Case],
    static_parts: Sequence[Mapping[Case, float]],
) -> Heating:
    loads = {name: load for name, load in tower.loads.items() if isinstance(load, TemperatureLoad)}
    factors = [[parts.get(cases[name], 0.0) for name in loads] for parts in static_parts]
    return Heating(geometry, loads, np.reshape(factors, (len(static_parts), len(loads))))


def gradient_at(load: TemperatureLoad, geometry: TowerGeometry, z: ArrayLike) -> FloatArray:
    """Return the inner face's temperature minus the outer face's, in K."""
    z = np.asarray(z, dtype=float)
    if load.gas is None:
        return _read(load.gradient, z)
    inner, outer = face_temperatures(load, geometry, z)
    return inner - outer


def heights_of(load: TemperatureLoad, geometry: TowerGeometry, even: int = 41) -> FloatArray:
    """Return a height on each side of every step and kink, and some that are evenly spaced."""
    breaks = np.array([*load.breaks(), *geometry.joints])
    sides = breaks[:, None] + [-2 * LEVEL_TOLERANCE, 2 * LEVEL_TOLERANCE]
    z = np.concatenate([np.linspace(0, geometry.height, even), sides.ravel()])
    return np.unique(z.clip(0, geometry.height))


def _read(values: float | Profile, z: FloatArray) -> FloatArray:
    if isinstance(values, float):
        return np.full(z.shape, values)
    return np.asarray(np.interp(z, *np.transpose(values)))


def face_temperatures(
    load: TemperatureLoad, geometry: TowerGeometry, z: FloatArray
) -> tuple[FloatArray, FloatArray]:
    assert load.gas is not None and load.air is not None
    layers = []
    for layer in load.layers or ():
        low, high = layer.z or (0.0, np.inf)
        present = (z >= low) & ((z < high) | (high >= geometry.height))
        resistance = (layer.resistance or 0.0) * present
        layers.append(heat.Layer(layer.thickness * present, layer.conductivity, resistance))
    return heat.wall_temperatures(
        _read(load.gas, z),
        _read(load.air, z),
        geometry.diameter(z),
        geometry.wall(z),
        layers,
        load.conductivity or heat.CONCRETE_CONDUCTIVITY,
        load.inner_film,
        load.outer_film or heat.OUTER_FILM,
    )
