"""A live load as a load case."""

from __future__ import annotations

import numpy as np

from femshell.model.cases import LoadCase, force_patch
from femshell.tower.actions.action import Action
from femshell.tower.model.floors import floor_blocks
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.live import LiveLoad


def derive_live(load: LiveLoad, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    points, down = tower_model.model.points, np.array([0.0, 0.0, -load.pressure])
    forces = [
        force_patch(block.cells, area * block.nodal_volumes(points)[..., None] * down)
        for block, kind, area in floor_blocks(tower_model.tower, tower_model.blocks)
        if load.acts_on(kind)
    ]
    return Action({name: LoadCase(forces=forces)}, (name,))
