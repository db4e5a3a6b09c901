"""The strength in shear through a wall that has concrete jackets."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray
from femshell.tower.model.cracked.panels import Panel
from femshell.tower.schema.tower_file import TowerFile

_JACKETED = 0.9  # TBDY 2018 15.10.2 and EN 1998-3 A.4.2.2.


def jacketed_shear(tower: TowerFile, panel: Panel, depth: FloatArray) -> FloatArray:
    """Return the factor on the strength with which the wall's own shear stands for all layers'.

    The layers' shells share the shear as they bend, by E t³. Bonded, they resist it with their
    whole depth, at a stress that falls as the same steel becomes a smaller ratio.
    """
    own = panel.material.E * panel.thickness**3
    added, stiffness = np.zeros(len(panel)), own.copy()
    shapes = panel.tower_mesh.geometry.jackets if panel.part == "wall" else ()
    for table, shape in zip(tower.jackets, shapes, strict=False):
        if not shape.sheet:
            on = (
                (panel.z > shape.z[0])
                & (panel.z < shape.z[1])
                & shape.covers(np.degrees(panel.angle))
            )
            added += on * shape.thickness
            stiffness += on * tower.material_of(table).E * shape.thickness**3
    return np.asarray(own / stiffness * np.maximum(_JACKETED * (1 + added / depth) ** (2 / 3), 1.0))
