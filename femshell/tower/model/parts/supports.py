"""Walls and roofs that hold the tower sideways."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.analysis import quantities
from femshell.analysis.cuts import Detached
from femshell.analysis.response import Quantity, States
from femshell.model.model import Model
from femshell.results.measuring import about_z
from femshell.tower.model.part import Attached
from femshell.tower.model.parts.hubs import add_hub
from femshell.tower.schema.attached import Support
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerMesh

_RIGID = 100.0  # A rigid link to a building that sways, over the wall's own stiffness E t.
SUPPORT_FORCE = "support_force"  # (supports, 2): what each does to the tower, along X and Y.


@dataclass(frozen=True)
class Supports:
    tower: TowerFile

    def attach(self, model: Model, tower_mesh: TowerMesh) -> Attached:
        nodes, links = len(model.points), len(model.springs)
        held = [_hold(model, tower_mesh, each, self.tower) for each in self.tower.supports]

        def forces(states: States) -> FloatArray:
            return np.stack([each(states) for each in held], axis=1)

        buildings = nodes + np.flatnonzero(model.points[nodes:, 2] < 0)
        ties = [each for each in model.springs[links:] if each.nodes.shape[1] == 2]
        detached = Detached(buildings, ties) if ties else None
        return Attached(detached=detached, quantities={SUPPORT_FORCE: forces}, reacts=True)


def support_shares(support: Support, levels: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return which of these rising levels a support holds, and their shares of its stiffness."""
    low, high = support.z
    held = levels[(levels >= low - LEVEL_TOLERANCE) & (levels <= high + LEVEL_TOLERANCE)]
    if len(held) == 1:
        return held, np.ones(1)
    reaches = np.diff(np.r_[held[0], (held[1:] + held[:-1]) / 2, held[-1]])
    return held, reaches / reaches.sum()


def held_shares(tower: TowerFile, levels: FloatArray) -> FloatArray:
    """Return the share of each ring's mass that rigid supports hold, along X, Y and Z."""
    shares = np.zeros((len(levels), 3))
    for support in tower.supports:
        if not (own := support.held_levels(tower)):
            continue
        low = max(own[0] - LEVEL_TOLERANCE, LEVEL_TOLERANCE)
        held = (levels >= low) & (levels <= own[-1] + LEVEL_TOLERANCE)
        angle = np.radians(support.direction or 0.0)
        along = [np.cos(angle) ** 2, np.sin(angle) ** 2]
        shares[held, :2] += 1.0 if support.direction is None else along
    return np.minimum(shares, 1.0)


def _hold(model: Model, tower_mesh: TowerMesh, support: Support, tower: TowerFile) -> Quantity:
    """Add a support, and return its force on the tower."""
    levels, shares = support_shares(support, tower_mesh.levels)
    if support.stiffness is None:  # The foundation holds the base.
        levels = np.array([z for z in support.held_levels(tower) if z > LEVEL_TOLERANCE])
    hubs = np.array([add_hub(model, tower_mesh, z) for z in levels])
    (axes,) = about_z(np.radians([support.direction or 0.0]))
    along = np.array([1.0, support.direction is None, 0.0])
    if support.sways:
        wall = max(tower.material_of(each).E * max(each.thickness) for each in tower.segments)
        springs = (
            support.stiffness * shares if support.stiffness else np.full(len(hubs), _RIGID * wall)
        )
        building = _add_building(model, support)
        model.add_springs(
            hubs, np.outer(springs, along), to=[building], axes=axes, at=model.points[hubs]
        )
        plan = ((axes.T * along) @ axes)[:2, :2]

        def pull(states: States) -> FloatArray:
            moved = states.displacements
            return springs @ (moved[:, [building], :2] - moved[:, hubs, :2]) @ plan

        return pull
    if support.stiffness is not None:
        model.add_springs(hubs, np.outer(support.stiffness * shares, along), axes=axes)
    else:
        model.fix(hubs, "ux uy" if support.direction is None else "ux")
        if support.direction:
            model.node_axes |= dict.fromkeys(hubs.tolist(), axes)
    return lambda states: states.get(quantities.reactions)[:, hubs, :2].sum(axis=1)


def _add_building(model: Model, support: Support) -> int:
    """Add the building as a weightless mass on a spring. Its node alone lies below z = 0."""
    assert support.mass and support.period
    (node,) = model.add_nodes([[0.0, 0.0, -0.5]])
    sideways = np.array([1.0, 1.0, 0.0])
    model.fix([node], "uz rx ry rz")
    model.add_inertias([node], support.mass * sideways)
    model.add_springs([node], support.mass * (2 * math.pi / support.period[1]) ** 2 * sideways)
    return int(node)
