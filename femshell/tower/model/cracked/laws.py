"""The laws that the cracked shell has both for design and for assessment."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from femshell._types import FloatArray
from femshell.codes.code import DesignCode
from femshell.elements.layers import Concrete, Steel
from femshell.sections.law import MPA
from femshell.strength import frp
from femshell.tower.model.cracked.panels import Panel
from femshell.tower.model.cracked.shell import PanelLaws
from femshell.tower.model.sections import true_section
from femshell.tower.schema.design import CrossTies, reinforcement_at
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY

_PEAK_STRAIN, _MASONRY_CRUSHING = 0.002, 0.0035  # EN 1996-1-1 Figure 3.2
_OVERLAP = 1.0  # Of masonry's units, over the height of a course.
_BOND_LIMIT = 0.1  # Of the compressive strength: the units then split.
_CLINGING = 1e3  # Pa: what holds a stone in a joint that has opened under it.
# The widest spacings of shear steel, in effective depths: EN 1992-1-1 9.3.2(4) and (5).
TIES_UP, TIES_ALONG = 0.75, 1.5


def curve_of(
    panel: Panel, fc: FloatArray | float, on_modulus: float, creep: float, **more: object
) -> Concrete:
    """Return the law without tension. The modulus is divided by `on_modulus`."""
    modulus, stretch = panel.material.E / on_modulus, 1 + creep
    peak = max(_PEAK_STRAIN, 1.5 * float(np.max(fc)) / modulus) * stretch
    return Concrete(panel.thickness, fc, panel.centroid, peak, modulus / stretch, **more)  # type: ignore[arg-type]


def ties_in_shear(ties: CrossTies | None, depth: float) -> float:
    """Return the ratio that counts. A crack passes between ties that are too far apart."""
    if ties is None or ties.up > TIES_UP * depth or ties.along > TIES_ALONG * depth:
        return 0.0
    return ties.ratio


def wall_shear(
    tower: TowerFile, panel: Panel, code: DesignCode, factor: float
) -> Callable[[FloatArray], FloatArray] | None:
    """The code's strength of a slab. Tension takes at most half: bars that yield shed shear."""
    fc = panel.material.fc or 0.0
    if panel.part == "jacket":
        return None
    reach = np.max([np.abs(bars.offset) * np.ones(len(panel)) for bars in panel.bars], axis=0)
    depth = panel.thickness / 2 + reach
    ratio = np.max([bars.area for bars in panel.bars], axis=0) / depth
    strength, growth = np.zeros((2, len(panel)))
    for row in np.unique(panel.row).tolist():
        own = panel.row == row
        entry = reinforcement_at(tower, float(panel.z[own][0]))
        ties = entry.ties if entry and panel.part == "wall" else None
        sizes = float(np.median(ratio[own])), float(depth[own].mean())
        shear = code.shear(fc, entry.fy if entry else MPA, np.array([0.0, MPA]), *sizes)
        unpressed, pressed = shear.resisted(ties_in_shear(ties, sizes[1]))
        strength[own], growth[own] = unpressed, (pressed - unpressed) / MPA
    scale = factor * depth

    def resisted(stress: FloatArray) -> FloatArray:
        raised = strength + growth * np.minimum(stress, 0.2 * fc / 1.5)
        return scale * np.maximum(raised, strength / 2)

    return resisted


def masonry_laws(
    panel: Panel, axial: FloatArray, factor: float, on_modulus: float, creep: float = 0.0
) -> PanelLaws:
    """EN 1996-1-1 6.2 on the beds. Along them, the bond of the units takes some tension.

    `axial` is the section's compression at each cell, and `factor` is γM.
    """
    material = panel.material
    fd, cohesion = (material.fc or 0.0) / factor, (material.cohesion or 0.0) / factor
    friction = material.joint_friction / factor
    concrete = curve_of(
        panel,
        fd,
        on_modulus,
        creep,
        softens=False,
        cohesion=cohesion + _CLINGING,
        friction=friction,
    )
    geometry, weight = panel.tower_mesh.geometry, axial / panel.section_area
    lintel = np.zeros(len(panel))
    for opening in geometry.openings:
        half = geometry.profile.half_angle(opening, opening.z, geometry.segment_at(opening.z))
        reach = float(half * geometry.diameter(opening.z)) / 2
        within = np.cos(panel.angle - np.radians(opening.angle)) > np.cos(half)
        apart = np.maximum(opening.z - panel.z, panel.z - opening.top)
        # No weight presses the courses just over and under an opening.
        weight = np.where(within, weight * np.clip(apart / (2 * reach), 0, 1), weight)
        # Its lintel or arch carries the masonry that does not span by itself.
        hangs = within & (panel.z > opening.z) & (apart < reach)
        lintel = np.where(hangs, 2 * material.density * GRAVITY * reach, lintel)
    bond = np.minimum(_OVERLAP * (cohesion + friction * weight.clip(0)), _BOND_LIMIT * fd)
    # A third of a brittle tensile strength, if it yields, bends a pier as all of it does.
    across = material.tensile_strength / factor / 3
    steel = [
        Steel(
            panel.thickness / 2,
            angle,
            side * panel.thickness / 4,
            np.maximum(stress, _CLINGING) + lintel,
            E=material.E / 10,
            compression=False,
        )
        for angle, stress in ((0.0, np.maximum(bond, across)), (90.0, across))
        for side in (1, -1)
    ]
    crushing = _MASONRY_CRUSHING / _PEAK_STRAIN * float(concrete.peak_strain)
    return PanelLaws(concrete, steel, ["bond"] * len(steel), crushing)


def sheet_laws(tower: TowerFile, panel: Panel, *, for_design: bool = True) -> PanelLaws:
    geometry, z = panel.tower_mesh.geometry, float(np.median(panel.z))
    layers = true_section(tower, geometry, z).jackets
    layer = next(each for each in layers if each.index == panel.index)
    share, angle = (frp.BENDING, 90.0) if layer.is_vertical else (1.0, 0.0)
    modulus, limit = panel.material.E, layer.design_strain
    if not layer.is_vertical:
        limit = layer.hoop_strength() / layer.table.thickness / modulus or limit
    if not for_design:
        share, limit = 1.0, layer.debonding
    sheet = Steel(
        share * panel.thickness, angle, 0.0, 2 * modulus * limit, E=modulus, compression=False
    )
    resin = Concrete(panel.thickness, _CLINGING, softens=False, points=1)  # It carries nothing.
    return PanelLaws(resin, [sheet], ["sheet"], rupture=limit)
