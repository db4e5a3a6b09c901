"""The shell's layers with the strengths that the stick has, and no partial factors."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from femshell._types import FloatArray
from femshell.codes import CODES, en1992
from femshell.codes.code import DesignCode
from femshell.elements.layers import Concrete, Steel, stiffening_stress
from femshell.nonlinear.laws import DEFAULT_HARDENING, RUPTURE_STRAIN
from femshell.sections.law import STEEL_MODULUS
from femshell.tower.model.cracked.jacketed_shear import shear_with_jackets
from femshell.tower.model.cracked.laws import curve_of, masonry_laws, sheet_laws
from femshell.tower.model.cracked.panels import Panel, PlacedBars
from femshell.tower.model.cracked.shell import PanelLaws
from femshell.tower.nonlinear.stick.slices import EXPECTED_CONCRETE, EXPECTED_STEEL
from femshell.tower.schema.design import reinforcement_at
from femshell.tower.schema.nonlinear import nonlinear_of
from femshell.tower.schema.tower_file import TowerFile

_CRUSHING = 0.0038  # As in the sections of the code "fibre".
# The shell's steel hardens along a parabola. With the stick's slope times this strain as its gain,
# the two agree at a strain of about 3 %.
_HARDENING_STRAIN = 0.06


@dataclass(frozen=True, eq=False)
class MeanLaws:
    """With `is_plastic` there is no tension, no hardening and no fall past the peak.

    The shell's strength can then be set beside that of plane sections, which have none either.
    """

    tower: TowerFile
    levels: FloatArray
    axial: FloatArray  # The compression at those levels, under the dead load.
    is_plastic: bool = False

    def __call__(self, panel: Panel) -> PanelLaws:
        if panel.material.is_frp:
            laws = sheet_laws(self.tower, panel, for_design=self.is_plastic)
            if self.is_plastic:
                return laws
            return replace(laws, steel=[replace(s, rupture=laws.rupture) for s in laws.steel])
        if panel.material.is_masonry:
            return masonry_laws(panel, np.interp(panel.z, self.levels, self.axial), 1.0, 1.0)
        material, roles, code = (
            panel.material,
            [bars.role for bars in panel.bars],
            CODES["EN1992-1-1"],
        )
        assert material.fc and isinstance(code, DesignCode)
        shear = shear_with_jackets(self.tower, panel, code, en1992.GAMMA_C)
        if self.is_plastic:
            steel = [Steel(b.area, b.angle, b.offset + panel.centroid, b.fy) for b in panel.bars]
            concrete = curve_of(panel, material.fc, 1.0, 0.0)
            return PanelLaws(concrete, steel, roles, _CRUSHING, RUPTURE_STRAIN, shear)
        is_expected = nonlinear_of(self.tower).strengths == "expected"
        on_fc, on_fy = (EXPECTED_CONCRETE, EXPECTED_STEEL) if is_expected else (1.0, 1.0)
        concrete = Concrete.mean(
            panel.thickness,
            on_fc * material.fc,
            material.E,
            material.ft,
            panel.centroid,
            material.nu,
        )
        steel = [self._steel(panel, bars, on_fy, concrete) for bars in panel.bars]
        return PanelLaws(concrete, steel, roles, _CRUSHING, RUPTURE_STRAIN, shear)

    def _steel(self, panel: Panel, bars: PlacedBars, factor: float, concrete: Concrete) -> Steel:
        heights, of_cell = np.unique(panel.z.round(6), return_inverse=True)
        gain = np.array([self._gain(panel, z, factor) for z in heights.tolist()])[of_cell]
        alike = sum(each.area for each in panel.bars if each.role == bars.role)
        return Steel(
            bars.area,
            bars.angle,
            bars.offset + panel.centroid,
            factor * bars.fy,
            fu=factor * bars.fy + gain,
            stiffening=stiffening_stress(concrete.ft, alike / panel.thickness),
        )

    def _gain(self, panel: Panel, z: float, factor: float) -> float:
        """Return fu − fy."""
        entry = reinforcement_at(self.tower, z) if panel.part == "wall" else None
        if entry and entry.fu:
            return factor * (entry.fu - entry.bar_fy)
        slope = entry.hardening if entry and entry.hardening is not None else DEFAULT_HARDENING
        return slope * STEEL_MODULUS * _HARDENING_STRAIN
