"""The moment–curvature curve of a fibre section with Hognestad's concrete."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from femshell.codes import law_of
from femshell.errors import InputError
from femshell.sections.section import Floats, Section, Steel


def moment_curvature(
    section: Section,
    steel: Steel,
    fc: float,
    axial: float = 0.0,
    direction: float = 0.0,
    points: int = 31,
) -> tuple[Floats, Floats]:
    """Return curvatures in 1/m and moments, up to crushing at 0.0038 or rupture at 0.07.

    The section bends about ``direction`` (degrees from +X) under a constant axial compression.
    The moment is the component along that direction, about the tower's axis. Concrete carries
    no tension and no factor is applied.
    """
    law = law_of("fibre", fc, steel.fy)
    crushing = law.crushing[-1]
    turn = np.exp(-1j * np.radians(direction))
    concrete, bars = section._concrete, section._steel(steel)
    reach = (section._corners * turn).imag
    top, depth = reach.max(), np.ptp(reach)
    # Fibres at one distance from the neutral axis act as one.
    levels = np.linspace(reach.min(), top, 201)
    arm = (levels[1:] + levels[:-1]) / 2
    concrete_area = np.histogram((concrete.at * turn).imag, levels, weights=concrete.area)[0]
    steel_area = np.histogram((bars.at * turn).imag, levels, weights=bars.area)[0]
    steel_area *= section.steel_ratio(steel)

    def forces(top_strain: Floats, curvature: Floats) -> Floats:
        strain = top_strain[..., None] - curvature[..., None] * (top - arm)
        stress = law.concrete(strain, top_strain)
        return stress * (concrete_area - steel_area) + law.steel(strain) * steel_area

    def bracket(curvature: Floats) -> tuple[Floats, Floats]:
        """The top strain at rupture, and that under which the section carries most."""
        trials = np.linspace(law.squash, crushing, 10)
        carried = forces(trials, curvature[:, None]).sum(axis=-1)
        return curvature * depth - law.rupture, trials[carried.argmax(axis=1)]

    def fails(curvature: Floats) -> np.ndarray:
        least, most = (forces(strain, curvature).sum(axis=-1) for strain in bracket(curvature))
        return ~((least <= axial) & (axial <= most))

    if fails(np.zeros(1))[0]:
        raise InputError(f"the axial force of {axial / 1e3:.0f} kN is beyond the section's")
    ultimate = _bisect(fails, np.zeros(1), np.array([(crushing + law.rupture) / depth]))
    curvature = ultimate * np.linspace(0, 1, points) ** 2.5
    top_strain = _bisect(lambda e: forces(e, curvature).sum(axis=-1) > axial, *bracket(curvature))
    return curvature, forces(top_strain, curvature) @ arm


def _bisect(beyond: Callable[[Floats], np.ndarray], low: Floats, high: Floats) -> Floats:
    for _ in range(30):
        middle = (low + high) / 2
        past = beyond(middle)
        low, high = np.where(past, low, middle), np.where(past, middle, high)
    return low
