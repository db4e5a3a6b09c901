"""A surveyed model as the `TowerModel` that the tower's loads and outputs work on."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

import meshes
from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis import quantities
from femshell.analysis.response import States
from femshell.model.cases import Patch, lumped_masses
from femshell.model.model import Model
from femshell.model.model_mesh import mesh_of, mesh_rows
from femshell.text import Text
from femshell.tower.imported.facets import JUST_OFF, Facets
from femshell.tower.imported.outline import find_openings
from femshell.tower.imported.survey import Survey
from femshell.tower.imported.wall import SAME_LEVEL
from femshell.tower.model.foundations import foundation_of
from femshell.tower.model.part import Attached
from femshell.tower.model.parts.supports import SUPPORT_FORCE
from femshell.tower.model.rings import Rings
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema import shape
from femshell.tower.schema.tower_file import TowerFile
from loads.outline import gauss_points
from meshes.result import RowEnds, Skin, TowerMesh


class SlicedRings(Rings):
    """The rings of a wall whose facets need not lie in rows."""

    def __init__(self, tower_mesh: TowerMesh, wall: Facets) -> None:
        super().__init__(tower_mesh)
        self._wall = wall

    def along_height(self, profile: ArrayLike, on_axis: bool) -> tuple[IntArray, FloatArray]:
        heights, amounts = np.asarray(profile, dtype=float).T
        edges = np.unique(np.r_[self.levels, heights].clip(0.0, self.levels[-1]))
        values = np.zeros(self._wall.nodes.shape)
        for z, weight in zip(*gauss_points(edges), strict=True):
            cut = self._wall.slice(z)
            shares, middles = cut.lengths / cut.lengths.sum(), cut.ends.mean(axis=1)
            if on_axis:
                places = np.array([np.ones(len(shares)), middles.real, middles.imag])
                shares = shares * (np.linalg.pinv(places * shares @ places.T)[0] @ places)
            amount = weight * np.interp(z, heights, amounts, left=0.0, right=0.0)
            values[cut.facets] += amount * shares[:, None] * cut.weights.mean(axis=1)
        loaded = values.any(axis=1)
        return self._wall.nodes[loaded], values[loaded]


class _ImportedModel(TowerModel):
    @cached_property
    def nodes(self) -> IntArray:
        """With those of a stick's skin, which belong to no element."""
        return np.union1d(super().nodes, self.tower_mesh.skin.nodes)


def found_geometry(tower: TowerFile, found: Survey) -> meshes.TowerGeometry:
    lean = float(found.lean[0]), float(found.lean[1])
    openings = () if found.is_stick else find_openings(found.wall, found.levels)
    return replace(shape.geometry_of(tower), openings=openings, lean=lean)


def imported_model(tower: TowerFile, found: Survey) -> TowerModel:
    model, wall = found.model.snapshot(), found.wall
    model.cases = {}
    geometry = found_geometry(tower, found)
    depth = np.full(len(model.points), np.nan)
    depth[wall.nodes] = 0.5
    ends = (
        _row_ends(wall, found.levels[:-1] + JUST_OFF),
        _row_ends(wall, found.levels[1:] - JUST_OFF),
    )
    skins = _skin(wall), tuple(map(_skin, found.parapets))
    mesh = _named_mesh(found)
    tower_mesh = TowerMesh(
        mesh, geometry, meshes.MeshOptions(), found.levels, {}, *skins, depth, ends
    )
    masses = lumped_masses(model.blocks, model.points)
    masses += model.masses
    for links in model.inertias:
        masses.append(
            Patch(links.nodes, links.constants[:, [0, 1], [0, 1]].max(axis=1)[:, None, None])
        )
    above = tuple(
        Patch(
            m.nodes, m.values * (model.points[m.nodes, 2].mean(axis=1) > -SAME_LEVEL)[:, None, None]
        )
        for m in masses
    )
    return _ImportedModel(
        tower,
        geometry,
        tower_mesh,
        SlicedRings(tower_mesh, wall),
        model,
        tuple(model.blocks),
        above,
        foundation_of(tower),
        (_ground(model),),
        tuple(_warnings(found, geometry)),
        turn=found.fit.turn,
    )


def _held_above(model: Model) -> IntArray:
    """Return the nodes above the base that are held sideways, as a mosque holds its minaret."""
    grounded = [links.nodes.ravel() for links in model.springs if links.nodes.shape[1] == 1]
    held = np.unique(np.concatenate([np.flatnonzero(model.fixed[:, :3].any(axis=1)), *grounded]))
    return held[model.points[held, 2] > SAME_LEVEL]


def _ground(model: Model) -> Attached:
    """As for our own towers, the base forces are what the ground takes at z = 0."""
    held = _held_above(model)

    def support_force(states: States) -> FloatArray:
        return states.get(quantities.reactions)[:, held, :2].sum(axis=1, keepdims=True)

    reacts = bool(len(held) or (model.points[:, 2] < -SAME_LEVEL).any())
    return Attached(quantities={SUPPORT_FORCE: support_force} if len(held) else {}, reacts=reacts)


def _named_mesh(found: Survey) -> meshes.Mesh:
    """Return the model's mesh about the tower's axis, with the sets that a tower's mesh has."""
    model, wall = found.model, found.wall
    mesh, places = mesh_of(model), mesh_rows(model)
    mesh.points = found.upright
    mesh.node_sets["wall"] = np.unique(wall.nodes)
    mesh.cell_sets["tower"] = {kind: np.arange(len(cells)) for kind, cells in mesh.cells.items()}
    mesh.cell_sets.pop("wall", None)
    for number in () if found.is_stick else np.unique(wall.block):
        block, rows = model.blocks[number], wall.row[wall.block == number]
        members = mesh.cell_sets.setdefault("wall", {})
        members[block.kind] = np.union1d(members.get(block.kind, rows[:0]), places[block][rows])
    return mesh


def _row_ends(wall: Facets, heights: FloatArray) -> RowEnds:
    nodes, weights = [], []
    for cut in map(wall.slice, heights):
        shares = cut.weights.mean(axis=1)
        shares = np.where(shares > 1e-4, shares, 0.0) * (cut.lengths * cut.thickness)[:, None]
        totals = np.bincount(wall.nodes[cut.facets].ravel(), shares.ravel())
        nodes.append(np.flatnonzero(totals))
        weights.append(totals[nodes[-1]])
    return RowEnds(np.cumsum([0, *map(len, nodes)]), np.concatenate(nodes), np.concatenate(weights))


def _skin(facets: Facets) -> Skin:
    """Return the outer face, anticlockwise from outside."""
    normals = facets.normals @ np.array([1, 1j, 0])
    distances = np.abs((facets.plan * np.exp(-1j * np.angle(normals))[:, None]).real)
    distances[facets.solid] = np.inf
    corners = facets.corners.copy()
    corners[..., :2] *= (
        1 + (facets.horizontal_thickness / 2 / np.maximum(distances, 1e-3))[..., None]
    )
    is_triangle = (facets.nodes[:, 2] == facets.nodes[:, 3])[:, None]
    backward = np.where(is_triangle, [1, 0, 2, 3], [0, 3, 2, 1])
    order = (
        np.arange(len(facets))[:, None],
        np.where(facets.facing[:, None] < 0, backward, range(4)),
    )
    return Skin(facets.nodes[order], corners[order])


def _warnings(found: Survey, geometry: meshes.TowerGeometry) -> Iterator[str]:
    yield from dict.fromkeys(found.fit.warnings)
    if np.abs(found.origin).max() > 1e-3:
        x, y, z = found.origin
        yield (
            Text(
                "the tower's base is at ({x:.5g m}, {y:.5g m}, {z:.5g m}) in the model; heights, "
                "places and base moments in these results are measured from there"
            ).format(x=x, y=y, z=z)
        )
    if len(held := _held_above(found.model)):
        yield (
            Text(
                "the model is also supported above its base, up to {points:.4g m}. The base "
                "forces are what the ground takes, and the largest section forces may lie "
                "higher; see the diagrams"
            ).format(points=found.model.points[held, 2].max())
        )
    used = np.unique(np.concatenate([block.cells.ravel() for block in found.model.blocks]))
    x, y, z = found.upright[used].T
    on_wall = z.clip(0, geometry.height)
    widths = [
        size(on_wall, below)
        for size in (geometry.diameter, geometry.depth)
        for below in (False, True)
    ]
    reach = (
        0.75 * np.max(widths, axis=0) + max((b.width for b in geometry.balconies), default=0) * 1.5
    )
    outside = (z > SAME_LEVEL) & ((np.hypot(x, y) > reach + 0.05) | (z > geometry.height + 0.05))
    outside &= ~np.isin(
        used, np.concatenate([p.nodes.ravel() for p in (found.wall, *found.parapets)])
    )
    if outside.any():
        yield (
            Text(
                "elements stand beside or above the tower's wall, as at {z:.4g m}. No wind "
                "acts on them, but their weight and forces count in the section cuts and the "
                "base"
            ).format(z=z[outside][0])
        )
