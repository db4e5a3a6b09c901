"""Cracked sections in service: their stresses from compatibility, and their crack widths.

Concrete is linear in compression and takes no tension; steel is linear. Every value of a strip
may be an array, and its forces are for one metre of width.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from femshell.sections.law import STEEL_MODULUS
from femshell.sections.section import Floats, Section, Steel, plane_basis

Values = Floats | float


class StripStresses(NamedTuple):
    """Steel stresses are positive in tension; the concrete's is its largest compression."""

    steel: Floats  # Of the layer at the stretched face.
    far_steel: Floats
    concrete: Floats
    neutral_axis: Floats  # The depth in compression.
    moment: Floats  # About the middle of the wall.


@dataclass(frozen=True)
class Strip:
    """A wall with a layer of steel at the face that bending stretches, and one at the far face.

    Areas are in m² for each metre. Each layer's `inset` is that of its centre from its own face.
    """

    thickness: Values
    modulus: Values
    area: Values
    inset: Values
    far_area: Values
    far_inset: Values

    def bent(self, curvature: Values, axial: Values = 0.0) -> StripStresses:
        """Return the state at an imposed curvature of 0 or more, under an axial compression."""
        t, E, Es = self.thickness, self.modulus, STEEL_MODULUS
        curvature = np.maximum(curvature, 1e-12)
        near, far, depth = Es * self.area, Es * self.far_area, t - self.inset
        # With x the depth of the neutral axis, the steel's force is κ (steel · x − first_moment).
        steel, first_moment = near + far + 1e-6, near * depth + far * self.far_inset
        load = axial / curvature + first_moment
        partly = 2 * load / (steel + np.sqrt(steel**2 + 2 * E * np.maximum(load, 0)))
        x = np.where(partly <= t, partly, (load + E * t**2 / 2) / (E * t + steel))
        c = np.clip(x, 0, t)
        force, about_face = E * (x * c - c**2 / 2), E * (x * c**2 / 2 - c**3 / 3)
        moment = force * t / 2 - about_face
        moment += near * (depth - x) * (depth - t / 2) + far * (x - self.far_inset) * (
            t / 2 - self.far_inset
        )
        return StripStresses(
            Es * curvature * (depth - x),
            Es * curvature * (self.far_inset - x),
            E * curvature * np.maximum(x, 0),
            c,
            curvature * moment,
        )

    def curvature_under(self, moment: Values, axial: Values = 0.0) -> Floats:
        """Return the curvature at which the strip carries a moment, or 1/m if it never does."""
        low = np.full(np.broadcast(moment, axial, self.bent(1.0).moment).shape, -12.0)
        high = np.zeros_like(low)
        for _ in range(32):
            middle = (low + high) / 2
            enough = self.bent(10**middle, axial).moment >= moment
            low, high = np.where(enough, low, middle), np.where(enough, middle, high)
        return np.asarray(10**high)

    def axial_force(self, strain: Values) -> Floats:
        """Return the compression that shortens the whole strip by a strain."""
        steel = STEEL_MODULUS * (self.area + self.far_area)
        return np.asarray(steel * strain + self.modulus * self.thickness * np.maximum(strain, 0))

    def loaded(
        self, moment: Values, axial: Values, curvature: Values = 0.0, stretch: Values = 0.0
    ) -> StripStresses:
        """Return the state under forces, with a curvature and a tensile strain imposed on top."""
        own = self.curvature_under(moment, axial) if np.any(moment) else 0.0
        state, added = self.bent(own + curvature, axial), STEEL_MODULUS * stretch
        return state._replace(steel=state.steel + added, far_steel=state.far_steel + added)

    def at_a_crack(
        self,
        moment: Values,
        axial: Values,
        curvature: Values,
        stretch: Values,
        tensile_strength: float,
        poisson: float,
    ) -> tuple[StripStresses, NDArray[np.bool_]]:
        """Return the state at a crack, and whether the wall cracks at all.

        An imposed strain gathers in few cracks, and each takes the forces that made it. So the
        steel has at least the stress of first cracking: EN 1992-1-1 7.3.2(2) and 7.3.3(2).
        """
        t, E = self.thickness, self.modulus
        restrained_moment, restrained_force = (
            E * t**3 / 12 / (1 - poisson) * curvature,
            E * t * stretch,
        )
        by_forces = 6 * moment / t**2 - axial / t
        by_strains = 6 * restrained_moment / t**2 + restrained_force / t
        k = np.interp(t, [0.3, 0.8], [1.0, 0.65])  # Eq. (7.1)
        share = np.clip((k * tensile_strength - by_forces) / np.maximum(by_strains, 1e-9), 0, 1)
        first = self.loaded(moment + share * restrained_moment, axial - share * restrained_force)
        spread = self.loaded(moment, axial, curvature, stretch)
        state = StripStresses(
            *(
                np.where(first.steel > spread.steel, *pair)
                for pair in zip(first, spread, strict=True)
            )
        )
        return state, np.asarray(by_forces + by_strains > k * tensile_strength)


class SectionStrains(NamedTuple):
    """Strains of a whole cracked section, with shortening positive."""

    concrete: Floats  # The largest.
    steel: Floats  # The least.


def section_strains(
    section: Section, steel: Steel, modulus: float, force: Floats
) -> SectionStrains:
    """Return the extreme strains under (axial compression, Mx, My), or under each row of these.

    There must be some steel.
    """
    concrete, bars = section._concrete, section._steel(steel)
    of_concrete, of_steel, of_faces = map(plane_basis, (concrete.at, bars.at, section._corners))
    held = STEEL_MODULUS * section.steel_ratio(steel) * (of_steel * bars.area) @ of_steel.T
    for added in (each for each in section.bonded if not each.is_sheet):
        arms = plane_basis(added.fibres.at)
        held += added.modulus * (arms * added.fibres.area) @ arms.T
    each = (modulus * concrete.area * of_concrete[:, None] * of_concrete).reshape(9, -1).T
    forces = np.reshape(force, (-1, 3))
    planes, unsettled = np.zeros(forces.shape), np.arange(len(forces))
    pressed = np.ones((len(forces), len(each)), dtype=bool)
    for _ in range(50):
        stiffness = held + (pressed @ each).reshape(-1, 3, 3)
        planes[unsettled] = np.linalg.solve(stiffness, forces[unsettled, :, None])[..., 0]
        now = planes[unsettled] @ of_concrete > 0
        changed = (now != pressed).any(axis=1)
        unsettled, pressed = unsettled[changed], now[changed]
        if not unsettled.size:
            break
    found = planes.reshape(np.shape(force))
    return SectionStrains((found @ of_faces).max(axis=-1), (found @ of_steel).min(axis=-1))


def uncracked_tension(section: Section, steel: Steel, modulus: float, force: Floats) -> float:
    """Return the concrete's largest tensile stress under (axial compression, Mx, My)."""
    concrete, bars = section._concrete, section._steel(steel)
    of_concrete, of_steel, of_faces = map(plane_basis, (concrete.at, bars.at, section._corners))
    stiffness = STEEL_MODULUS * section.steel_ratio(steel) * (of_steel * bars.area) @ of_steel.T
    stiffness += modulus * (of_concrete * concrete.area) @ of_concrete.T
    return -modulus * float((np.linalg.solve(stiffness, force) @ of_faces).min())


class Crack(NamedTuple):
    width: Floats
    spacing: Floats
    strain: Floats  # εsm − εcm
    effective_ratio: Floats


def crack(
    strip: Strip, state: StripStresses, bar: Values, tensile_strength: Values, kt: float = 0.4
) -> Crack:
    """Return the crack at the stretched face, for ribbed bars of that diameter.

    EN 1992-1-1 7.3.2(3) and 7.3.4, Eqs. (7.8) to (7.14), with the recommended k3 and k4. `kt` is
    0.4 for a load of long duration.
    """
    t, x = strip.thickness, state.neutral_axis
    bending = x > 0
    height = np.minimum(2.5 * strip.inset, np.where(bending, (t - x) / 3, t / 2))
    ratio = np.maximum(strip.area, 1e-12) / np.maximum(height, 1e-9)
    stress, modular = np.maximum(state.steel, 0), STEEL_MODULUS / strip.modulus
    relief = kt * tensile_strength / ratio * (1 + modular * ratio)
    strain = np.maximum(stress - relief, 0.6 * stress) / STEEL_MODULUS
    # Eq. (7.13), from the strains at the two faces.
    slope = (state.steel - state.far_steel) / np.maximum(t - strip.inset - strip.far_inset, 1e-9)
    larger, lesser = state.steel + slope * strip.inset, state.far_steel - slope * strip.far_inset
    k2 = np.where(bending, 0.5, 0.5 + 0.5 * np.maximum(lesser, 0) / np.maximum(larger, 1e-9))
    close = 3.4 * (strip.inset - bar / 2) + 0.8 * k2 * 0.425 * bar / ratio
    apart = np.pi * bar**2 / 4 > 5 * strip.inset * strip.area
    spacing = np.where(apart, 1.3 * (t - x), close)
    return Crack(spacing * strain, spacing, strain, ratio)
