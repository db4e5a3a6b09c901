"""How each static load presses on the wall, beside its resultant."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.algebra import Case
from femshell.model.cases import LoadCase
from femshell.tower.actions.action import SolvedTower
from femshell.tower.forces.pressures import RingPressure

_ROUND_OFF = 0.02  # Of all its forces: the waves of a load that is spread with the mass.


def find_pressures(solved: SolvedTower) -> Iterator[tuple[Case, RingPressure]]:
    tower_model = solved.tower_model
    points = tower_model.geometry.upright(tower_model.model.points)
    wall = tower_model.tower_mesh.mesh.node_sets["wall"]
    for action in solved.actions.values():
        for name, case in action.cases.items():
            if not isinstance(case, LoadCase) or name in action.same_as:
                continue
            forces = np.zeros((len(points), 6))
            for patch in case.forces:
                np.add.at(forces, patch.nodes, patch.values)
            pressure = RingPressure.of(points[wall], forces[wall], tower_model.levels)
            if np.abs(pressure.waves).max() > _ROUND_OFF * np.abs(forces[:, :2]).sum():
                yield solved.measured[name], pressure
