"""The quantities that are reported for every case of a tower. Each is linear in the state."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from femshell.analysis import quantities
from femshell.analysis.cuts import Detached
from femshell.analysis.response import Probes
from femshell.analysis.system import System
from femshell.results.measuring import (
    NodalStresses,
    translations,
)
from femshell.tower.model.cut_stresses import CutStresses
from femshell.tower.model.parts.supports import SUPPORT_FORCE
from femshell.tower.model.stations import STATION_FORCE, force_levels
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.model.wall_stresses import KEY, WallStresses

if TYPE_CHECKING:
    from femshell.analysis.response import Quantity


def tower_probes(tower_model: TowerModel, system: System, *, stresses: bool) -> Probes:
    """Return what is measured in every case. The hoop steel needs the wall's static stresses."""
    points = tower_model.model.points

    def ring_means(heights: ArrayLike) -> Quantity:
        means = tower_model.rings.means(heights, len(points))
        return lambda states: np.array([means @ each for each in translations(states)])

    count, forces, motion = (
        len(tower_model.levels),
        _cut_forces(tower_model),
        ring_means(tower_model.levels),
    )
    stations = count + len(tower_model.cut_levels)
    together: dict[str, Quantity] = {
        "top": lambda states: states.get(motion)[:, -1],
        "base": base_forces(tower_model),
        "cut_force": lambda states: states.get(forces)[:, count:stations],
        "cut_displacement": ring_means(tower_model.cut_levels),
        "level_force": lambda states: states.get(forces)[:, :count],
        "level_displacement": motion,
        **{
            name: quantity
            for part in tower_model.parts
            for name, quantity in part.quantities.items()
        },
    }
    if tower_model.tower.is_checked:
        together[STATION_FORCE] = lambda states: states.get(forces)[:, stations:]
    bounded: dict[str, Quantity] = {"displacement": translations}
    wall = {KEY: WallStresses(tower_model, system)}
    if stresses:
        nodal = NodalStresses(tower_model.geometry.normal_angles(points))
        bounded |= {"cut_stress": CutStresses(tower_model), **wall, "stress": nodal}
    return Probes(together, bounded, wall if tower_model.tower.is_checked else {}, reversible=True)


def base_forces(tower_model: TowerModel) -> Quantity:
    """Return the quantity "base": what the ground takes at z = 0."""
    if not any(part.reacts for part in tower_model.parts):
        return quantities.base
    # A liner may stand on the ground, but a building that holds the tower has its own.
    holding = (part.detached for part in tower_model.parts if part.reacts and part.detached)
    whole = replace(_cut_forces(tower_model), without=next(holding, None))
    return lambda states: states.get(whole)[:, 0]


def total_shear(tower_model: TowerModel) -> Quantity:
    """Return the (states, 2) horizontal force of the ground and the supports together."""
    base = base_forces(tower_model)
    held = [p.quantities[SUPPORT_FORCE] for p in tower_model.parts if SUPPORT_FORCE in p.quantities]
    return lambda states: sum((states.get(q).sum(axis=1) for q in held), states.get(base)[:, :2])


def _cut_forces(tower_model: TowerModel) -> quantities.CutForces:
    """The shell's own forces at every ring, section cut and station, in one pass."""
    parts = [part.detached for part in tower_model.parts if part.detached]
    without = None
    if parts:
        nodes = np.concatenate([part.nodes for part in parts])
        without = Detached(nodes, [links for part in parts for links in part.connections])
    levels = *tower_model.levels.tolist(), *tower_model.cut_levels
    if tower_model.tower.is_checked:
        levels += tuple(force_levels(tower_model.tower, tower_model.geometry).tolist())
    return quantities.CutForces(levels, without, tower_model.geometry.lean)
