"""Dead, force, line and pressure loads as load cases."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.model.cases import LoadCase, Patch, direction_vector
from femshell.tower.actions.action import Action
from femshell.tower.actions.turning import Turn
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.fields import Load
from femshell.tower.schema.loads import DeadLoad, ForceLoad, LineLoad, PressureLoad

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # on 0..1


def derive_dead(load: DeadLoad, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    return Action({name: LoadCase(gravity=np.array([0.0, 0.0, -1.0]))}, (name,))


def force(tower_model: TowerModel, load: ForceLoad) -> LoadCase:
    return LoadCase(forces=[tower_model.rings.point_load(load.z, np.r_[load.force, load.moment])])


def line(tower_model: TowerModel, load: LineLoad) -> LoadCase:
    nodes, amounts = tower_model.rings.along_height(load.profile(), on_axis=True)
    along = np.r_[direction_vector(load.direction), 0.0, 0.0, 0.0]
    return LoadCase(forces=[Patch(nodes, amounts[..., None] * along)])


def pressure(tower_model: TowerModel, load: PressureLoad) -> LoadCase:
    """Integrate over the part of each facet that is loaded, so no limit need lie on the mesh."""
    skin = tower_model.tower_mesh.skin
    # Start each facet at its lower edge: u then runs anticlockwise, and v upward.
    heights = skin.corners[..., 2]
    first = (heights + np.roll(heights, -1, axis=1)).argmin(axis=1)
    order = np.arange(len(first))[:, None], (first[:, None] + np.arange(4)) % 4
    nodes, corners = skin.nodes[order], skin.corners[order]
    bottom, top = corners[:, 0, 2], corners[:, 3, 2]

    low, high = load.z or (0.0, tower_model.tower.height)
    profile = load.points or [(low, load.pressure or 0.0), (high, load.pressure or 0.0)]
    along = None if load.direction is None else direction_vector(load.direction)
    forces = np.zeros((*nodes.shape, 3))
    for across in _in_sector(corners, load.sector):
        for (z0, p0), (z1, p1) in pairwise(profile):
            up = np.clip((np.clip([z0, z1], low, high)[:, None] - bottom) / (top - bottom), 0, 1)
            hit = (up[1] > up[0]) & (across[1] > across[0])
            for shape, area in _gauss_points(corners[hit], across[:, hit], up[:, hit]):
                z = (shape * corners[hit, :, 2]).sum(axis=1)
                push = -area if along is None else np.outer(np.linalg.norm(area, axis=1), along)
                value = np.interp(z, [z0, z1], [p0, p1])
                forces[hit] += (shape * value[:, None])[..., None] * push[:, None]
    # A shell's nodes lie half a wall behind the face that is pressed.
    values = np.concatenate(
        [forces, np.cross(corners - tower_model.tower_mesh.mesh.points[nodes], forces)], axis=2
    )
    if tower_model.tower.meshing.elements == "solid":
        values[..., 3:] = 0.0
    loaded = values.any(axis=(1, 2))
    return LoadCase(forces=[Patch(nodes[loaded], values[loaded])])


def _in_sector(corners: FloatArray, sector: tuple[float, float] | None) -> Iterator[FloatArray]:
    """Yield (2, facets) ranges of u inside the sector; a facet can meet both its ends."""
    if sector is None:
        yield np.outer([0.0, 1.0], np.ones(len(corners)))
        return
    left = (corners[:, 0] + corners[:, 3]) @ np.array([1, 1j, 0])
    right = (corners[:, 1] + corners[:, 2]) @ np.array([1, 1j, 0])
    arc = np.radians((sector[1] - sector[0]) % 360 or 360)
    start = (np.radians(sector[0]) - np.angle(left)) % (2 * np.pi)
    chord = right / left
    for turn in (0.0, -2 * np.pi):
        slope = np.tan(np.clip([start + turn, start + turn + arc], 0, np.angle(chord)))
        yield slope / (chord.imag - slope * (chord.real - 1))


def _gauss_points(
    corners: FloatArray, across: FloatArray, up: FloatArray
) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Yield the shape functions and the outward vector area at four points of each part."""
    size = (across[1] - across[0]) * (up[1] - up[0]) / 4
    for u in across[0] + np.outer(_GAUSS, across[1] - across[0]):
        for v in up[0] + np.outer(_GAUSS, up[1] - up[0]):
            shape = np.array([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v]).T
            along_u = np.einsum("cf,fci->fi", [v - 1, 1 - v, v, -v], corners)
            along_v = np.einsum("cf,fci->fi", [u - 1, -u, u, 1 - u], corners)
            yield shape, np.cross(along_u, along_v) * size[:, None]


_BUILDERS: dict[type[Load], Callable[[TowerModel, Any], LoadCase]] = {
    ForceLoad: force,
    LineLoad: line,
    PressureLoad: pressure,
}
PlainLoad = ForceLoad | LineLoad | PressureLoad


def turned_load(tower_model: TowerModel, load: PlainLoad, degrees: float) -> LoadCase:
    """Return the same load, turned about the vertical."""
    changes: dict[str, Any] = {}
    if isinstance(load, ForceLoad):
        for key, (x, y, z) in (("force", load.force), ("moment", load.moment)):
            plan = complex(x, y) * np.exp(1j * np.radians(degrees))
            changes[key] = plan.real, plan.imag, z
    elif load.direction not in (None, "z"):
        changes["direction"] = float(load.direction or 0.0) + degrees
    if isinstance(load, PressureLoad) and load.sector:
        changes["sector"] = tuple(angle + degrees for angle in load.sector)
    return _BUILDERS[type(load)](tower_model, load.model_copy(update=changes))


def derive_plain(load: PlainLoad, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    case, turn = (
        _BUILDERS[type(load)](tower_model, load),
        Turn(partial(turned_load, tower_model, load)),
    )
    return Action({name: case}, (name,), turns={name: turn})
