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
from femshell.elements.layers import Steel
from femshell.sections.law import Law
from femshell.tower.checks.heat import remaining_strengths
from femshell.tower.checks.wall import Wall, design_of, wall_at
from femshell.tower.model.cracked.bars import forty_diameters
from femshell.tower.model.cracked.jacketed_shear import shear_with_jackets
from femshell.tower.model.cracked.laws import curve_of, masonry_laws, sheet_laws
from femshell.tower.model.cracked.panels import Panel
from femshell.tower.model.cracked.shell import PanelLaws
from femshell.tower.model.stations import Station
from femshell.tower.proof.loads import ShellLoad
from femshell.tower.schema.tower_file import TowerFile

GAMMA_CE = 1.2  # On the modulus. EN 1992-1-1 5.8.6(3).
CREEP = 2.0  # φ(∞, t0) of a wall in the open air. EN 1992-1-1 Figure 3.1.
HARDENING = 1.25  # Mp/Mr. TBDY 2018 7.6.6.3.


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
            return sheet_laws(self.tower, panel)
        if panel.material.is_masonry:
            axial = np.interp(panel.z, self.load.levels, self.load.held[:, 2])
            return masonry_laws(panel, axial, panel.material.strength_factor, GAMMA_CE, self.creep)
        return self._concrete(panel)

    def _concrete(self, panel: Panel) -> PanelLaws:
        material, stretch = panel.material, 1 + self.creep
        assert material.fc
        law, (on_fc, on_fy) = law_of(self.code, material.fc, 1.0), self._heat(panel)
        is_factored = isinstance(CODES[self.code], DesignCode)
        concrete = curve_of(
            panel, _plateau(law) * on_fc, GAMMA_CE if is_factored else 1.0, self.creep
        )
        steel = []
        for bars in panel.bars:
            is_vertical = bars.role == "vertical"
            fy = law.fy * bars.fy * (self.hardening if is_vertical else 1.0)
            # Heat stresses the hoops as it does the vertical bars: both are kept from curling.
            steel.append(Steel(bars.area, bars.angle, bars.offset + panel.centroid, fy * on_fy))
        roles = [bars.role for bars in panel.bars]
        crushing = law.crushing[-1] * stretch
        code, raised = CODES[self.code], 1 / phi_of(self.tower, self.code)  # As the loads are.
        shear = (
            shear_with_jackets(self.tower, panel, code, raised)
            if isinstance(code, DesignCode)
            else None
        )
        return PanelLaws(concrete, steel, roles, crushing, law.rupture, shear)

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
