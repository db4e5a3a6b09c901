"""Frames, areas and solids as SAP2000's objects, and the elements they are divided into.

Corners are in tensor order, as SAP2000 numbers a solid's: the first direction runs fastest.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.sap2000.structure.draft import Draft, Offspring
from femshell.sap2000.tables.table import Names, SapTable, alike

MOST_ELEMENTS = 1_000_000  # That automatic meshing may make of one kind of object.


@dataclass
class Family:
    """The objects of one kind. Their elements are in the objects' order."""

    kind: str  # "Frame", "Area" or "Solid": the field that names an object.
    names: Names
    corners: IntArray  # (objects, corners)
    owner: IntArray  # (elements,)
    cells: IntArray  # (elements, corners)
    box: FloatArray  # (elements, 2, directions): its ends in the object, from 0 to 1.
    blocks: list[ElementBlock] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.block_of = np.full(len(self.owner), -1)  # -1: it has no section.
        self.row_of = np.zeros(len(self.owner), dtype=np.int64)
        self.orders: list[list[int]] = []  # The corners that make each block's cells.
        self.axes = np.empty((0, 3, 3))  # (elements, 3, 3), local.

    def adopt(
        self, draft: Draft, block: ElementBlock, elements: IntArray, order: list[int]
    ) -> None:
        """Add a block of these elements to the model."""
        block.labels = [self.names.labels[owner] for owner in self.owner[elements].tolist()]
        self.block_of[elements], self.row_of[elements] = len(self.blocks), np.arange(len(elements))
        self.blocks.append(draft.model.add(block))
        self.orders.append(order)

    def expand(self, table: SapTable, key: str | None = None) -> tuple[SapTable, IntArray]:
        """Repeat each row for each element of its object, and return those elements."""
        objects = table.lookup(key or self.kind, self.names)
        first, last = (np.searchsorted(self.owner, objects, side) for side in ("left", "right"))
        rows = np.repeat(np.arange(len(table)), last - first)
        return table[rows], np.arange(len(rows)) + (last - np.cumsum(last - first))[rows]

    def by_block(self, elements: IntArray) -> Iterator[tuple[int, IntArray, IntArray]]:
        """Yield each block's number, the positions in ``elements`` of its own, and their rows."""
        for positions in alike(self.block_of[elements]):
            if (number := int(self.block_of[elements[positions[0]]])) >= 0:
                yield number, positions, self.row_of[elements[positions]]

    def interpolate(self, values: FloatArray, elements: IntArray) -> FloatArray:
        """Carry values at the corners of the elements' objects to the elements' own corners."""
        box, count = self.box[elements], self.box.shape[2]
        grid = values.reshape(len(elements), *[2] * count)
        for direction in range(count):
            grid = np.moveaxis(grid, count - direction, -1)
            at = box[:, :, direction].reshape(len(elements), *[1] * (count - 1), 2)
            grid = np.moveaxis(grid[..., :1] * (1 - at) + grid[..., 1:] * at, -1, count - direction)
        return grid.reshape(values.shape)

    def patterned(self, draft: Draft, table: SapTable, elements: IntArray) -> FloatArray:
        """Return each expanded row's joint pattern at its element's corners."""
        corners = self.corners[self.owner[elements]]
        return self.interpolate(draft.joint_pattern(table, "JtPattern", corners), elements)


def mesh_counts(draft: Draft, table: SapTable, corners: IntArray) -> IntArray:
    """Return the (rows, directions) divisions that rows of an auto-mesh table ask for."""
    directions = corners.shape[1].bit_length() - 1
    counts = np.ones((len(table), directions))
    on = table.flags("AutoMesh", True) & (table.words("MeshType", "none") != "none")
    by_size = np.zeros(len(table), dtype=bool)
    by_size[on] = table[on].choices("MeshType", ("Number of Elements", "Maximum Size")) == 1
    table.refuse(on & table.flags("SubMesh"), "SubMesh is not supported; divide the object")
    xyz = draft.model.points[corners[by_size]]
    for direction in range(directions):
        counts[on & ~by_size, direction] = table[on & ~by_size].counts(
            f"Number{direction + 1}", MOST_ELEMENTS
        )
        across = xyz[:, np.arange(corners.shape[1]) ^ (1 << direction)] - xyz
        size = table[by_size].amounts(f"Max{direction + 1}", None)[:, 0] * draft.units.length
        counts[by_size, direction] = pieces(np.linalg.norm(across, axis=2).max(axis=1), size)
    check_size(table, counts.prod(axis=1))
    return counts.astype(np.int64)


def pieces(lengths: FloatArray, size: FloatArray) -> FloatArray:
    """Return how many equal pieces keep within a size; a size of 0 is no limit."""
    ratio = np.divide(lengths, np.maximum(size, 1e-30), out=np.ones(len(size)), where=size > 0)
    return np.maximum(np.ceil(ratio - 1e-9), 1)


def check_size(table: SapTable, counts: FloatArray) -> None:
    table.refuse(
        np.cumsum(counts) > MOST_ELEMENTS,
        f"automatic meshing would make over {MOST_ELEMENTS} elements; ask for fewer",
    )


def divide(
    draft: Draft, kind: str, names: Names, corners: IntArray, counts: IntArray, options: BoolArray
) -> Family:
    """Divide objects evenly.

    ``options`` (objects, 2, 2) tells if new nodes take the corners' [local axes, supports]
    [on an edge, on a face].
    """
    total, directions = counts.prod(axis=1), counts.shape[1]
    owner = np.repeat(np.arange(len(counts)), total)
    within = np.arange(len(owner)) - (np.cumsum(total) - total)[owner]
    strides = np.cumprod(counts, axis=1) // counts
    index = within[:, None] // strides[owner] % counts[owner]
    box = np.stack([index, index + 1], axis=1) / counts[owner, None]
    family = Family(kind, names, corners, owner, corners[owner], box)
    cut = np.flatnonzero(total[owner] > 1)
    if len(cut):
        parents = corners[owner[cut]]
        share = np.tile(np.eye(2**directions)[:, None], (1, len(cut), 1))
        weights = np.stack([family.interpolate(values, cut) for values in share], axis=2)
        xyz = weights @ draft.model.points[parents]
        shortest = np.linalg.norm(xyz[:, 1] - xyz[:, 0], axis=1)
        first = len(draft.model.points)
        nodes = place_nodes(draft, xyz.reshape(-1, 3), shortest[shortest > 0].min(initial=1e9))
        family.cells[cut] = nodes.reshape(parents.shape)
        fresh = np.flatnonzero(nodes >= first)
        element, corner = np.divmod(fresh, 2**directions)
        weights, parents = weights[element, corner], parents[element]
        nearest = np.take_along_axis(parents, weights.argmax(axis=1)[:, None], axis=1)
        parents = np.where(weights > 0, parents, nearest)
        distinct = 1 + (np.diff(np.sort(parents, axis=1), axis=1) > 0).sum(axis=1)
        chosen = (
            options[owner[cut[element]], :, (distinct > 2).astype(int)] & (distinct <= 4)[:, None]
        )
        _inherit(draft, nodes[fresh], parents, chosen)
    return family


def _inherit(draft: Draft, nodes: IntArray, parents: IntArray, chosen: BoolArray) -> None:
    # A node is met once for each element around it.
    keys = np.column_stack([nodes, np.sort(parents, axis=1), chosen])
    keep = np.array([rows[0] for rows in alike(*keys.T)], dtype=np.int64)
    nodes, parents, (takes_axes, takes_supports) = nodes[keep], parents[keep], chosen[keep].T
    axes = draft.node_axes
    agree = np.isclose(axes[parents], axes[parents[:, :1]]).all(axis=(1, 2, 3))
    axes[nodes[takes_axes & agree]] = axes[parents[takes_axes & agree, 0]]
    supported = (
        takes_supports & agree & np.isclose(axes[nodes], axes[parents[:, 0]]).all(axis=(1, 2))
    )
    fixed = draft.model.fixed
    np.logical_or.at(fixed, nodes[supported], fixed[parents[supported]].all(axis=1))
    draft.offspring.append(Offspring(nodes, parents, supported))


def place_nodes(draft: Draft, points: FloatArray, spacing: float) -> IntArray:
    """Return a node at each point: one that is there within the tolerance, or a new one."""
    tolerance = min(draft.tolerance, spacing / 10)
    _, first, same = np.unique(
        (points / (tolerance / 8)).round(), axis=0, return_index=True, return_inverse=True
    )
    distinct = points[first]
    distance, nodes = KDTree(draft.model.points).query(distinct)
    loose = distinct[distance > tolerance]
    cluster = clusters(loose, tolerance)
    made = draft.add_nodes(loose[np.unique(cluster, return_index=True)[1]])
    nodes[distance > tolerance] = made[cluster]
    return nodes[same.ravel()]


def clusters(points: FloatArray, tolerance: float) -> IntArray:
    """Number the sets of points that lie within a tolerance of each other."""
    pairs = KDTree(points).query_pairs(tolerance, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points), len(points)))
    return connected_components(graph, directed=False)[1].astype(np.int64)


def nodes_between(draft: Draft, ends: IntArray) -> tuple[IntArray, IntArray, FloatArray]:
    """Find the nodes strictly inside (lines, 2) straight lines: line, node and share of the way."""
    points = draft.model.points
    start, along = points[ends[:, 0]], points[ends[:, 1]] - points[ends[:, 0]]
    length = np.linalg.norm(along, axis=1)
    tolerance = np.minimum(draft.tolerance, length / 100)
    found = []
    tree = KDTree(points if len(ends) else points[:0])
    for first in range(0, len(ends), 2000):
        part = slice(first, first + 2000)
        near = tree.query_ball_point(start[part] + along[part] / 2, (length / 2 - tolerance)[part])
        line = first + np.repeat(np.arange(len(near)), [len(nodes) for nodes in near])
        node = np.concatenate([*near, []]).astype(np.int64)
        away = np.linalg.norm(np.cross(points[node] - start[line], along[line]), axis=1)
        found.append(np.stack([line, node])[:, away < (tolerance * length)[line]])
    line, node = np.concatenate([np.empty((2, 0), dtype=np.int64), *found], axis=1)
    return line, node, ((points[node] - start[line]) * along[line]).sum(axis=1) / length[line] ** 2
