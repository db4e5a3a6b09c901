"""Thermal stress on the cracked wall, and the strength that it leaves for the other loads.

A closed ring cannot curl, so a gradient ΔT forces the curvature α ΔT/t on its wall, vertically and
round the ring. The stresses follow from that curvature, whatever stiffness the model has.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray, IntArray
from femshell.algebra import Case
from femshell.sections.section import Section, Steel
from femshell.strength.cracked import Strip
from femshell.tower.actions.temperature import gradient_at, heights_of
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.temperature import TemperatureLoad
from femshell.tower.schema.tower_file import TowerFile

if TYPE_CHECKING:
    from meshes import TowerGeometry

# A wall that heat has used up keeps this share of its strength, so that it fails by a number.
LEAST_SHARE = 0.02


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


def vertical_strip(section: Section, steel: Steel, modulus: float, *, hot_inside: bool) -> Strip:
    """Return a metre of the wall with its vertical steel; heat stretches the colder face."""
    thickness, area = section.thickness, section.steel_ratio(steel) * section.thickness
    layers = [(area / 2, min(steel.cover, thickness / 2))] * 2
    if steel.ratio is None:
        total = sum(face.area for face in (steel.outer, steel.inner) if face)
        layers = [
            (area * face.area / total, steel.cover + face.diameter / 2) if face else (0.0, 0.0)
            for face in (steel.outer, steel.inner)
        ]
    near, far = layers if hot_inside else layers[::-1]
    return Strip(thickness, modulus, *near, *far)


class Remaining(NamedTuple):
    """The strengths that heat leaves in some load permutations."""

    fc: float
    fy: float
    permutations: IntArray
    working: list[str]  # Empty without heat.


def remaining_strengths(
    heating: Heating, z: float, section: Section, steel: Steel, material: MaterialTable
) -> list[Remaining]:
    """Return fc and fy less the factored vertical thermal stresses, for every permutation.

    The steel loses the mean stress of its two layers, since the whole wall is in tension where
    it yields.
    """
    assert material.fc is not None
    factored = heating.factors @ heating.gradients(z)[:, 0]
    found = []
    for gradient in np.unique(factored):
        own = np.flatnonzero(factored == gradient)
        if not gradient or section.is_solid:
            found.append(Remaining(material.fc, steel.fy, own, []))
            continue
        strip = vertical_strip(section, steel, material.E, hot_inside=gradient > 0)
        curvature = material.alpha * abs(gradient) / section.thickness
        state = strip.bent(curvature)
        force = strip.area * state.steel + strip.far_area * state.far_steel
        mean = max(float(force / max(strip.area + strip.far_area, 1e-12)), 0.0)
        fc = max(material.fc - float(state.concrete), LEAST_SHARE * material.fc)
        fy = max(steel.fy - mean, LEAST_SHARE * steel.fy)
        working = [
            f"Thermal curvature κ = α γT ΔT/t = {material.alpha:g} × {abs(gradient):.4g} K/"
            f"{section.thickness:.4g} m = {curvature:.4g}/m. On the cracked wall the neutral axis "
            f"lies x = {1e3 * float(state.neutral_axis):.1f} mm from the hot face.",
            f"Concrete: fc − E κ x = {material.fc / 1e6:.4g} − {float(state.concrete) / 1e6:.3g} = "
            f"{fc / 1e6:.4g} MPa. Steel: fy less the mean Es κ (d − x) of its layers = "
            f"{steel.fy / 1e6:.4g} − {mean / 1e6:.3g} = {fy / 1e6:.4g} MPa.",
        ]
        found.append(Remaining(fc, fy, own, working))
    return found
