"""The design strengths and strain limits of a code, as the layers of the shell.

Concrete has no tension, so the shell's stiffness is that of EN 1992-1-1 5.8.6 without the tension
stiffening that 5.8.6(5) allows to be left out.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from femshell._types import FloatArray
from femshell.codes import CODES, law_of
from femshell.codes.code import DesignCode
from femshell.elements.layers import Concrete, Steel
from femshell.sections.law import MPA, Law
from femshell.strength import frp
from femshell.tower.checks.heat import remaining_strengths
from femshell.tower.checks.wall import Wall, design_of, wall_at
from femshell.tower.model.cracked.bars import forty_diameters
from femshell.tower.model.cracked.panels import Panel
from femshell.tower.model.cracked.shell import PanelLaws
from femshell.tower.model.stations import Station
from femshell.tower.proof.loads import ShellLoad
from femshell.tower.schema.design import reinforcement_at
from femshell.tower.schema.materials import MASONRY_FRICTION
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY

GAMMA_CE = 1.2  # On the modulus. EN 1992-1-1 5.8.6(3).
CREEP = 2.0  # φ(∞, t0) of a wall in the open air. EN 1992-1-1 Figure 3.1.
HARDENING = 1.25  # Mp/Mr. TBDY 2018 7.6.6.3.
_PEAK_STRAIN, _MASONRY_CRUSHING = 0.002, 0.0035  # EN 1996-1-1 Figure 3.2
_OVERLAP = 1.0  # Of masonry's units, over the height of a course.
_BOND_LIMIT = 0.1  # Of the compressive strength: the units then split.
_CLINGING = 1e3  # Pa: what holds a stone in a joint that has opened under it.


def tilt_of(tower: TowerFile, code: str) -> float:
    """Return the imperfection, as a slope. For masonry it is that of EN 1996-1-1 5.3."""
    has_masonry = any(tower.material_of(segment).is_masonry for segment in tower.segments)
    own = CODES[code].tilt(tower.height)
    has_concrete = any(tower.material_of(segment).is_concrete for segment in tower.segments)
    return max(own * has_concrete, has_masonry / (100 * tower.height**0.5))


def phi_of(tower: TowerFile, code: str) -> float:
    """Return ACI 307's factor on the moment, or 1 where the materials have the factors."""
    has_concrete = any(tower.material_of(segment).is_concrete for segment in tower.segments)
    own = CODES[code].phi
    return (design_of(tower).phi or own) if own and has_concrete else 1.0


def anchorage_of(code: str) -> Callable[[float, float, float, bool], float]:
    rules = CODES[code]
    return rules.development if isinstance(rules, DesignCode) else forty_diameters


def _plateau(law: Law) -> float:
    top = np.array(law.crushing[-1])
    return float(law.concrete(np.linspace(0, 1, 191) * top, top).max())


@dataclass(frozen=True, eq=False)
class DesignLaws:
    """The laws under one load, whose heat, creep and weight they depend on."""

    tower: TowerFile
    code: str
    load: ShellLoad
    creep: float = 0.0  # φef
    hardening: float = 1.0  # On the vertical bars, when a brittle failure is looked for.
    walls: dict[float, Wall] = field(default_factory=dict)  # Kept from one load to the next.

    def __call__(self, panel: Panel) -> PanelLaws:
        if panel.material.is_frp:
            return self._sheet(panel)
        return self._masonry(panel) if panel.material.is_masonry else self._concrete(panel)

    def _concrete(self, panel: Panel) -> PanelLaws:
        material, stretch = panel.material, 1 + self.creep
        assert material.fc
        law, (on_fc, on_fy) = law_of(self.code, material.fc, 1.0), self._heat(panel)
        is_factored = isinstance(CODES[self.code], DesignCode)
        concrete = self._curve(panel, _plateau(law) * on_fc, GAMMA_CE if is_factored else 1.0)
        steel = []
        for bars in panel.bars:
            is_vertical = bars.role == "vertical"
            fy = law.fy * bars.fy * (self.hardening if is_vertical else 1.0)
            # Heat stresses the hoops as it does the vertical bars: both are kept from curling.
            steel.append(Steel(bars.area, bars.angle, bars.offset + panel.centroid, fy * on_fy))
        roles = [bars.role for bars in panel.bars]
        crushing = law.crushing[-1] * stretch
        return PanelLaws(concrete, steel, roles, crushing, law.rupture, self._shear(panel))

    def _curve(
        self, panel: Panel, fc: FloatArray | float, on_modulus: float, **more: object
    ) -> Concrete:
        modulus, stretch = panel.material.E / on_modulus, 1 + self.creep
        peak = max(_PEAK_STRAIN, 1.5 * float(np.max(fc)) / modulus) * stretch
        return Concrete(panel.thickness, fc, panel.centroid, peak, modulus / stretch, **more)  # type: ignore[arg-type]

    def _heat(self, panel: Panel) -> tuple[FloatArray, FloatArray]:
        """Return the shares of fc and fy that heat leaves, as it does to the sections."""
        demands, shares = self.load.state.demands, np.ones((len(panel), 2))
        heating, levels = demands.ring_forces.heating, panel.tower_mesh.levels
        if panel.part == "wall" and heating.factors[self.load.index].any():
            for row in np.unique(panel.row).tolist():
                z = float(levels[row : row + 2].mean())
                if z not in self.walls:
                    self.walls[z] = wall_at(self.tower, demands.geometry, Station(z))
                wall = self.walls[z]
                for left in remaining_strengths(
                    heating, z, wall.section, wall.steel, wall.material
                ):
                    if self.load.index in left.permutations:
                        own = left.fc / (wall.material.fc or 1.0), left.fy / wall.steel.fy
                        shares[panel.row == row] = own
        return shares[:, 0], shares[:, 1]

    def _shear(self, panel: Panel) -> Callable[[FloatArray], FloatArray] | None:
        """The code's strength of a slab. Tension takes at most half: bars that yield shed shear."""
        code, fc = CODES[self.code], panel.material.fc or 0.0
        if not isinstance(code, DesignCode) or panel.part == "jacket":
            return None
        reach = np.max([np.abs(bars.offset) * np.ones(len(panel)) for bars in panel.bars], axis=0)
        depth = panel.thickness / 2 + reach
        ratio = np.max([bars.area for bars in panel.bars], axis=0) / depth
        strength, growth = np.zeros((2, len(panel)))
        for row in np.unique(panel.row).tolist():
            own = panel.row == row
            entry = reinforcement_at(self.tower, float(panel.z[own][0]))
            ties = entry.ties.ratio if entry and entry.ties and panel.part == "wall" else 0.0
            sizes = float(np.median(ratio[own])), float(depth[own].mean())
            shear = code.shear(fc, entry.fy if entry else MPA, np.array([0.0, MPA]), *sizes)
            unpressed, pressed = shear.resisted(ties)
            strength[own], growth[own] = unpressed, (pressed - unpressed) / MPA
        scale = depth / phi_of(self.tower, self.code)  # As the loads are raised.

        def resisted(stress: FloatArray) -> FloatArray:
            raised = strength + growth * np.minimum(stress, 0.2 * fc / 1.5)
            return scale * np.maximum(raised, strength / 2)

        return resisted

    def _masonry(self, panel: Panel) -> PanelLaws:
        """EN 1996-1-1 6.2 on the beds. Along them, the bond of the units takes some tension."""
        material, factor = panel.material, panel.material.strength_factor
        fd, cohesion = (material.fc or 0.0) / factor, (material.cohesion or 0.0) / factor
        friction = (MASONRY_FRICTION if material.friction is None else material.friction) / factor
        concrete = self._curve(
            panel, fd, GAMMA_CE, softens=False, cohesion=cohesion + _CLINGING, friction=friction
        )
        levels, geometry = panel.tower_mesh.levels, panel.tower_mesh.geometry
        walled = np.zeros(len(levels))
        for z in np.unique(levels[panel.row] + levels[panel.row + 1]) / 2:
            walled[np.searchsorted(levels, z) - 1] = geometry.section(z, points=48).area
        weight = np.interp(panel.z, self.load.levels, self.load.held[:, 2]) / walled[panel.row]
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

    def _sheet(self, panel: Panel) -> PanelLaws:
        geometry, z = panel.tower_mesh.geometry, float(np.median(panel.z))
        layers = wall_at(self.tower, geometry, Station(z)).true.jackets
        layer = next(each for each in layers if each.index == panel.index)
        share, angle = (frp.BENDING, 90.0) if layer.is_vertical else (1.0, 0.0)
        modulus, limit = panel.material.E, layer.design_strain
        if not layer.is_vertical:
            limit = layer.hoop_strength() / layer.table.thickness / modulus or limit
        sheet = Steel(
            share * panel.thickness, angle, 0.0, 2 * modulus * limit, E=modulus, compression=False
        )
        return PanelLaws(Concrete(0.0, MPA), [sheet], ["sheet"], rupture=limit)
