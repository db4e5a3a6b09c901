"""The strength in shear through a wall, with any concrete jackets on it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from femshell._types import FloatArray
from femshell.codes.code import DesignCode
from femshell.tower.model.cracked.laws import wall_shear
from femshell.tower.model.cracked.panels import Panel
from femshell.tower.schema.design import DEFAULT_FY
from femshell.tower.schema.tower_file import TowerFile

_JACKETED = 0.9  # TBDY 2018 15.10.2 and EN 1998-3 A.4.2.2.
_DEPTH = 0.8  # The wall's own effective depth, over its thickness.


def shear_with_jackets(
    tower: TowerFile, panel: Panel, code: DesignCode, factor: float
) -> Callable[[FloatArray], FloatArray] | None:
    """Return `wall_shear`, such that the wall's own shear stands for that of all its layers.

    The layers' shells share the shear as they bend, by E t³. Bonded, they resist it with their
    whole depth, at a stress that falls as the same steel becomes a smaller ratio.
    """
    bare = wall_shear(tower, panel, code, factor)
    if bare is None or panel.part != "wall" or not tower.jackets:
        return bare
    own, depth = panel.material.E * panel.thickness**3, _DEPTH * panel.thickness
    stiffness, (added, tied) = own.copy(), np.zeros((2, len(panel)))
    for table, shape in zip(tower.jackets, panel.tower_mesh.geometry.jackets, strict=True):
        on = (panel.z > shape.z[0]) & (panel.z < shape.z[1]) & (not shape.sheet)
        on &= shape.covers(np.degrees(panel.angle))
        material = tower.material_of(table)
        added += on * shape.thickness
        stiffness += on * material.E * shape.thickness**3
        if table.ties:
            fc = min(panel.material.fc or 0.0, material.fc or 0.0)
            links = code.shear(fc, table.fy or DEFAULT_FY, np.zeros(1), 0.0, 1.0)
            # A factor for mean strengths is the concrete's, so it does not raise the ties.
            tied = np.maximum(tied, on * min(table.ties.ratio * links.steel, links.crushing))
    gain = np.maximum(_JACKETED * (1 + added / depth) ** (2 / 3), 1.0)
    by_ties = _JACKETED * min(factor, 1.0) * tied * (depth + added / 2)
    return lambda stress: own / stiffness * np.maximum(gain * bare(stress), by_ties)
