"""Thermal stress on the cracked wall, and the strength that it leaves for the other loads.

A closed ring cannot curl, so a gradient ΔT forces the curvature α ΔT/t on its wall, vertically and
round the ring. The stresses follow from that curvature, whatever stiffness the model has.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from femshell._types import IntArray
from femshell.sections.section import Section, Steel
from femshell.strength.cracked import Strip
from femshell.text import Text
from femshell.tower.forces.heating import Heating
from femshell.tower.schema.materials import MaterialTable

# A wall that heat has used up keeps this share of its strength, so that it fails by a number.
LEAST_SHARE = 0.02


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
            Text(
                "Thermal curvature κ = α γT ΔT/t = {alpha:.3g [1/K]} × {gradient:.4g K}/"
                "{thickness:.4g m} = {curvature:.4g 1/m}. On the cracked wall the neutral axis "
                "lies x = {neutral_axis:.1f mm} from the hot face."
            ).format(
                alpha=material.alpha,
                gradient=abs(gradient),
                thickness=section.thickness,
                curvature=curvature,
                neutral_axis=float(state.neutral_axis),
            ),
            Text(
                "Concrete: fc − E κ x = {fc:.4g [MPa]} − {concrete:.3g [MPa]} = {fc2:.4g MPa}. "
                "Steel: fy less the mean Es κ (d − x) of its layers = {fy:.4g [MPa]} − "
                "{mean:.3g [MPa]} = {fy2:.4g MPa}."
            ).format(
                fc=material.fc,
                concrete=float(state.concrete),
                fc2=fc,
                fy=steel.fy,
                mean=mean,
                fy2=fy,
            ),
        ]
        found.append(Remaining(fc, fy, own, working))
    return found
