"""A model moved onto its tower's axis, with the wall and the outline that are found in it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.arguments import lookup
from femshell.elements.block import ElementBlock
from femshell.elements.frame import FrameBlock
from femshell.errors import InputError
from femshell.model.model import Model
from femshell.model.model_mesh import block_sets
from femshell.tower.imported.facets import Facets
from femshell.tower.imported.outline import Fit, Plan, fit_plans, fit_segments
from femshell.tower.imported.solids import free_faces, with_thickness
from femshell.tower.imported.wall import (
    FACES_OUTWARD,
    NAME_THE_WALL,
    SAME_LEVEL,
    find_axis,
    find_levels,
    sort_shells,
)

_AROUND_A_STICK = 24


@dataclass(frozen=True, eq=False)
class Survey:
    """Facets are measured from the tower's axis, which in `model` rises from the origin."""

    model: Model
    origin: FloatArray  # Of the tower, in the coordinates that the model came in.
    lean: FloatArray
    shells: Facets  # All that were named, with the faces of solids. A stick has none.
    wall: Facets
    parapets: list[Facets]
    levels: FloatArray
    fit: Fit
    is_round: bool = True  # False: the sections of a stick do not tell its width to the wind.

    @property
    def is_stick(self) -> bool:
        return not len(self.shells)

    @property
    def inner(self) -> Facets:
        """The faces of solids that look toward the axis."""
        return _inner(self.shells)

    @property
    def upright(self) -> FloatArray:
        return _upright(self.model.points, self.lean)


def survey(model: Model, groups: Sequence[str], base: float | None, sides: int | None) -> Survey:
    """Find the tower among some groups of a model's elements, or among all of them."""
    chosen = {block: np.arange(len(block.cells)) for block in model.blocks}
    if groups:
        sets, chosen = block_sets(model), {}
        for name in groups:
            known = next((key for key in sets if key.lower() == name.lower()), name)
            for block, rows in lookup(sets, name if name in sets else known, "group").items():
                chosen[block] = np.union1d(chosen.get(block, rows), rows)
    shells = Facets.joined([Facets.of(model, chosen), free_faces(model, chosen)])
    if not (np.abs(shells.normals[:, 2]) < 0.9).any():
        return _survey_stick(model, chosen, base)
    centre, lean = find_axis(shells)
    wall = sort_shells(shells.on(_upright(model.points, lean, -np.inf) - np.r_[centre, 0.0]))[0]
    base = _checked_base(base, wall.span)
    origin = np.r_[centre + lean * base, base]
    model = _moved(model, origin)
    wall, parapets = sort_shells(shells.on(_upright(model.points, lean)))
    wall = wall[wall.span[1] > SAME_LEVEL]
    levels = find_levels(wall)
    _snap(model, levels)
    points = _upright(model.points, lean)
    wall, parapets = wall.on(points), [parapet.on(points) for parapet in parapets]
    shells = shells.on(points)
    wall = with_thickness(wall, _inner(shells), levels)
    fit = fit_segments(wall, levels, sides)
    return Survey(model, origin, lean, shells, wall, parapets, levels, fit)


def _inner(shells: Facets) -> Facets:
    return shells[shells.solid & (shells.facing < -FACES_OUTWARD)]


def _checked_base(base: float | None, heights: FloatArray) -> float:
    low, high = float(heights.min()), float(heights.max())
    if base is not None and not low - SAME_LEVEL <= base < high - 0.01:
        raise InputError(f"base: {base:g} m is off the wall; give a z from {low:g} to {high:g} m")
    if base is None and low < -0.01 and high > 0.01:
        raise InputError(
            f"base: the model runs from z = {low:g} to {high:g} m; give the ground's z, as base = 0"
        )
    return low if base is None else base


def _upright(points: FloatArray, lean: FloatArray, lowest: float = 0.0) -> FloatArray:
    return points - np.maximum(points[:, 2:], lowest) * np.r_[lean, 0.0]


def _moved(model: Model, origin: FloatArray) -> Model:
    moved = model.snapshot()
    moved.points = model.points - origin
    for links in (moved.springs, moved.dashpots, moved.inertias):
        links[:] = [replace(each, at=each.at - origin) for each in links]
    return moved


def _snap(model: Model, levels: FloatArray) -> None:
    """Put the nodes of a ring exactly on it, so that a cut there passes none on the wrong side."""
    # A link left behind would get a tiny arm, and so a rotation that is almost free.
    links = (*model.springs, *model.dashpots, *model.inertias)
    for z in (model.points[:, 2], *(each.at[:, 2] for each in links)):
        nearest = levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, z)]
        z[:] = np.where(np.abs(z - nearest) < SAME_LEVEL, nearest, z)


def _survey_stick(
    model: Model, chosen: Mapping[ElementBlock, IntArray], base: float | None
) -> Survey:
    """Give a column of frames a skin of nodes on rigid arms, with no stiffness and no mass."""
    members = [
        (block, int(row))
        for block, rows in chosen.items()
        if isinstance(block, FrameBlock)
        for row in rows[np.abs(block.axes(model.points)[rows, 0, 2]) > 1 - 1e-8]
    ]
    if not members:
        raise InputError(f"the model has no upright wall or column; {NAME_THE_WALL}")
    ends = np.array([block.cells[row] for block, row in members])
    ends = np.take_along_axis(ends, model.points[ends, 2].argsort(axis=1), axis=1)
    base = _checked_base(base, model.points[ends, 2])
    order = [
        n
        for n in model.points[ends[:, 0], 2].argsort()
        if model.points[ends[n, 1], 2] > base + SAME_LEVEL
    ]
    members, ends = [members[n] for n in order], ends[order]
    places = model.points[ends]
    if (
        np.ptp(places[..., :2], axis=(0, 1)).max() > 1e-3
        or np.abs(places[1:, 0] - places[:-1, 1]).max(initial=0) > 1e-3
    ):
        raise InputError(f"the vertical frames do not form one unbroken column; {NAME_THE_WALL}")
    if abs(places[0, 0, 2] - base) > SAME_LEVEL:
        raise InputError(f"base: the column has no joint at z = {base:g} m; give a joint's z")
    origin = places[0, 0]
    model = _moved(model, origin)
    levels = np.r_[0.0, model.points[ends[:, 1], 2]]
    _snap(model, levels)
    tubes = np.array([_tube(block, row) for block, row in members])
    circle = np.exp(2j * np.pi * np.arange(_AROUND_A_STICK) / _AROUND_A_STICK)
    plan = np.repeat((tubes[:, 0] - tubes[:, 1]) / 2, 2)[:, None] * circle
    heights = np.broadcast_to(np.repeat(levels, 2)[1:-1, None], plan.shape)
    rings = model.add_nodes(np.stack([plan.real, plan.imag, heights], axis=2).reshape(-1, 3))
    model.tie(rings, np.repeat(ends.ravel(), _AROUND_A_STICK))
    low, high = rings.reshape(-1, 2, _AROUND_A_STICK).swapaxes(0, 1)
    nodes = np.stack([low, np.roll(low, -1, 1), np.roll(high, -1, 1), high], axis=2).reshape(-1, 4)
    owners = np.repeat(
        [(model.blocks.index(b), row) for b, row in members], _AROUND_A_STICK, axis=0
    )
    thickness = np.repeat(tubes[:, 1], 4 * _AROUND_A_STICK).reshape(-1, 4)
    wall = Facets(
        nodes,
        model.points[nodes],
        thickness,
        owners[:, 0],
        owners[:, 1],
        0 * nodes,
        nodes[:, 0] < 0,
    )
    plans = [Plan(z, 0, tube[[0, 0, 1]]) for n, tube in enumerate(tubes) for z in levels[n : n + 2]]
    is_round = bool(tubes[:, 2].all())
    return Survey(
        model, origin, np.zeros(2), wall[:0], wall, [], levels, fit_plans(plans), is_round
    )


def _tube(block: FrameBlock, row: int) -> tuple[float, float, bool]:
    """Return the diameter and wall of the tube with a section's A and I, and whether it is one."""
    section = block.section
    polar, area = section.i22 + section.i33, section.area or np.inf
    inner = max(4 * polar / area - 2 * area / np.pi, 0.0) ** 0.5
    outer = min((inner**2 + 4 * section.area / np.pi) ** 0.5, 200.0) or 1.0
    prismatic = np.broadcast_to(block.bulk, len(block.cells))[row] == 1
    is_tube = np.allclose([2 * section.i22, section.torsion], polar, rtol=0.01, atol=0)
    return outer, max((outer - inner) / 2, 1e-3), bool(is_tube and prismatic)
