"""A round or square footing in a block of layered soil."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from .builder import Builder, grid_quads, unite
from .geometry import TowerGeometry
from .grading import Grading, grown
from .levels import distinct
from .mesh import FloatArray, IntArray, Mesh
from .options import Ground
from .profile import SAME_LEVEL
from .result import GroundMesh

GROWTH = 0.45
# Sizes over the footing's radius.
NEAR = 0.1  # elements near the footing's edges and the wall
EDGE = 0.018  # elements at those edges, where the soil's stress is singular
BAND = 0.15  # the widest ring under the wall
CORE = 0.05  # the wedges around the axis: too few to lock an undrained soil
ARC = 1.75  # the longest edge around the footing, over the least size of a layer
RAYS = 24  # Sixteen would make a period up to 0.7 % too short.


class GroundGrid:
    """The divisions of the block: rays, rings and levels, so that it repeats around its axis.

    ``refine`` multiplies the counts. Those that EDGE and RAYS add grow only as its root, because a
    fine mesh has little need of them, and they fade out of a mesh that is meant to be coarse.
    """

    def __init__(self, ground: Ground, geometry: TowerGeometry | None = None) -> None:
        self._radius, self._refine = radius, refine = ground.diameter / 2, ground.refine
        self._extra = min(refine**2, math.sqrt(refine)) * min(ground.around / 16, 1) ** 3
        sizes = np.array([layer.size or np.inf for layer in ground.layers])
        self.floors = np.cumsum([layer.thickness for layer in ground.layers])

        eighths = max(round(ground.around / 8), math.ceil(np.pi * radius / 4 / ARC / sizes.min()))
        self.around = 8 * max(1, int(max(eighths * refine, RAYS / 8 * self._extra) + 0.5))

        edges = [ground.inner_diameter / 2, radius] if ground.inner_diameter else [radius]
        radii = np.array([0, CORE * edges[0], *edges, ground.block_width / 2])
        self._wall = wall = _band_under_wall(geometry, radii[1:-1]) if geometry else np.empty(0)
        self._radial = self._graded(np.union1d(radii, wall), edges, wall, lambda _: sizes.min())

        depths = distinct([0.0, ground.depth, ground.thickness, *self.floors], SAME_LEVEL)
        limits = np.minimum(sizes, ground.depth / 6)
        self._vertical = self._graded(
            depths, [0, ground.thickness], [], lambda depth: limits[self.layer_at(depth)]
        )

    def _graded(
        self,
        breaks: FloatArray,
        edges: list[float],
        others: ArrayLike,
        limit: Callable[[FloatArray], ArrayLike],
    ) -> Grading:
        def cap(at: FloatArray) -> FloatArray:
            sizes = EDGE * self._radius + GROWTH * np.abs(at[..., None] - edges).min(axis=-1)
            return np.minimum(limit(at), sizes * self._refine / self._extra)

        sizes = grown(breaks[:, None] - np.append(edges, others), NEAR * self._radius, GROWTH)
        return Grading(breaks, sizes, GROWTH, cap)

    def layer_at(self, depth: FloatArray) -> IntArray:
        return np.searchsorted(self.floors[:-1], depth)

    def node_count(self, refine: float) -> float:
        rings = self._radial.counts(refine)
        if len(self._wall):
            rings[np.searchsorted(self._radial.breaks, self._wall[0])] = 1
        levels = self._vertical.counts(refine).sum() + 1
        return float((1 + self.around * rings.sum()) * levels)

    def radii(self) -> FloatArray:
        radii, wall = self._radial.nodes(self._refine)[0], self._wall
        return radii[(radii <= wall[0]) | (radii >= wall[1])] if len(wall) else radii

    def depths(self) -> FloatArray:
        return self._vertical.nodes(self._refine)[0]


def _band_under_wall(geometry: TowerGeometry, radii: FloatArray) -> FloatArray:
    """Return the radii of the one ring of elements that carries the wall, if it has room.

    It is never split. A shell bears on a line, which would sink without end into a finer footing.
    """
    inner, outer = np.mean(geometry.profile.faces(np.arange(96) * np.pi / 48, 0.0, 0), axis=1)
    half = min(outer - inner, BAND * radii[-1]) / 2
    band = np.clip((inner + outer) / 2 + np.array([-half, half]), *radii[-2:])
    band = np.where(np.abs(band - radii[-2:]) < EDGE * radii[-1] / 2, radii[-2:], band)
    return band if band[1] - band[0] > 1e-3 * radii[-1] else np.empty(0)


def _plan(around: int, radii: FloatArray) -> tuple[FloatArray, IntArray, IntArray]:
    """Return the plan's points, its cells from the centre out, and the nodes of its rim.

    The cells at the centre repeat its node, the first.
    """
    angles = 2 * np.pi * np.arange(around) / around
    # Each polygon has the area of the circle it stands for.
    unit = np.column_stack([np.cos(angles), np.sin(angles)]) / np.sqrt(np.sinc(2 / around))
    unit[np.abs(unit) < 1e-12] = 0.0
    rings = (radii[1:, None, None] * unit).reshape(-1, 2)
    numbers = np.append(np.zeros(around, dtype=np.int64), 1 + np.arange(len(rings)))
    cells = numbers[grid_quads(len(radii), around, closed=True)[:, ::-1]]
    return np.vstack([[0.0, 0.0], rings]), cells, numbers[-around:]


def _squared(plan: FloatArray, ground: Ground) -> FloatArray:
    """Stretch the rings outside the footing, more and more, so that the last is a square."""
    radii = np.hypot(*plan.T)
    rim = radii.max()
    footing = rim * ground.diameter / ground.block_width
    reach = np.clip((radii - footing) / (rim - footing), 0, 1)
    side = np.maximum(np.abs(plan).max(axis=1), 1e-300)
    stretch = ground.block_width / 2 / rim * radii / side
    return plan * (1 + reach * (stretch - 1))[:, None]


def _round_a_square(plan: FloatArray, ground: Ground) -> FloatArray:
    """Make squares of the rings within the footing, and lead from there to the block's rim."""
    radii = np.hypot(*plan.T)
    rim, along = radii.max(), plan / np.maximum(radii, 1e-300)[:, None]
    to_square = 1 / np.maximum(np.abs(along).max(axis=1), 0.5)
    share = radii / (rim * ground.diameter / ground.block_width)  # 1 at the footing's edge.
    edge = ground.diameter / 2 * to_square
    end = ground.block_width / 2 * to_square if ground.square else rim
    beyond = (share - 1) / (ground.block_width / ground.diameter - 1)
    return along * np.where(share <= 1, share * edge, edge + beyond * (end - edge))[:, None]


def add_ground(
    builder: Builder, ground: Ground, geometry: TowerGeometry | None = None
) -> GroundMesh:
    """Add footing and soil; the result is in the builder's numbers until ``finish_ground``."""
    grid = GroundGrid(ground, geometry)
    radii, depths = grid.radii(), grid.depths()
    plan, quads, rim = _plan(grid.around, radii)
    if ground.square_footing:
        plan = _round_a_square(plan, ground)
    elif ground.square:
        plan = _squared(plan, ground)
    points = np.empty((len(depths), len(plan), 3))
    points[..., :2], points[..., 2] = plan, 0.0 - depths[:, None]
    nodes = builder.add_points(points)

    middles = (depths[1:] + depths[:-1]) / 2
    layer = grid.layer_at(middles)
    inner, outer = np.searchsorted(radii, [ground.inner_diameter / 2, ground.diameter / 2])
    under_footing = np.zeros(len(quads), dtype=bool)
    under_footing[inner * len(rim) : outer * len(rim)] = True
    names = np.array([f"soil.{i}" for i in range(len(ground.layers))] + ["footing"])
    part = layer[:, None].repeat(len(quads), axis=1)
    part[np.outer(middles < ground.thickness, under_footing)] = -1
    bricks = np.concatenate([nodes[1:, quads], nodes[:-1, quads]], axis=-1)
    builder.add_cells(names[part.ravel()], bricks.reshape(-1, 8))

    heights = np.zeros(len(ground.layers))
    np.maximum.at(heights, layer, np.diff(depths))
    return GroundMesh(
        mesh=Mesh(builder.points, {}),
        origin=int(nodes[0, 0]),
        side_faces=nodes[:, rim].ravel()[grid_quads(len(depths), len(rim), closed=True)[:, ::-1]],
        side_layers=layer.repeat(len(rim)),
        bottom_faces=nodes[-1, quads[:, ::-1]],
        surface_faces=nodes[0, quads[~under_footing]],
        footing_faces=nodes[0, quads[under_footing]],
        levels=0.0 - depths,
        heights=heights,
        radial_size=float(np.diff(radii[outer:]).max()),
    )


def stand_on_footing(builder: Builder, nodes: IntArray, faces: IntArray) -> None:
    """Attach nodes at z = 0 to the faces beneath them."""
    xy, corners = builder.points[nodes, :2], builder.points[faces, :2]
    # A face is a trapezium between two rays, and its corners are: outer, outer, inner, inner.
    first, second = corners[:, 0], corners[:, 1]
    rays = np.linalg.inv(np.stack([first, second], axis=-1))
    inner = np.linalg.norm(corners[:, 2], axis=1) / np.linalg.norm(second, axis=1)
    for chunk in np.array_split(np.arange(len(nodes)), 1 + len(nodes) * len(faces) // 10**6):
        along = np.einsum("fij,nj->nfi", rays, xy[chunk])
        reach = along.sum(axis=2)
        # A node on an edge takes the same one of its two faces on every ray, to keep the symmetry.
        margins = (along[..., 0] + 1e-9, along[..., 1], reach - inner, 1 + 1e-9 - reach)
        face = np.min(margins, axis=0).argmax(axis=1)
        along = np.maximum(along[np.arange(len(chunk)), face], 1e-300)
        reach = along.sum(axis=1, keepdims=True)
        out = np.clip((reach - inner[face, None]) / (1 - inner[face, None]), 0, 1)
        weights = np.hstack([out * along / reach, (1 - out) * along[:, ::-1] / reach])
        builder.attach(nodes[chunk], faces[face], weights)


def finish_ground(draft: GroundMesh, mesh: Mesh, number: IntArray) -> GroundMesh:
    """Renumber the boundaries for the finished mesh, and add their sets to it."""
    ground = replace(
        draft,
        mesh=mesh,
        origin=int(number[draft.origin]),
        side_faces=number[draft.side_faces],
        bottom_faces=number[draft.bottom_faces],
        surface_faces=number[draft.surface_faces],
        footing_faces=number[draft.footing_faces],
    )
    mesh.cell_sets["soil"] = unite(mesh, [f"soil.{i}" for i in range(len(ground.heights))])
    mesh.node_sets.update(
        origin=np.array([ground.origin]),
        sides=np.unique(ground.side_faces),
        bottom=np.unique(ground.bottom_faces),
        surface=np.unique(ground.surface_faces),
    )
    return ground
