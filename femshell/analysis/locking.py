"""Warns of meshes that are too stiff in bending, which no check of a solution can reveal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.elements.shell import ShellBlock
from femshell.elements.solid_shapes import FACES, NODES
from femshell.model.model import Model
from femshell.text import Text
from meshes.mesh import repeated_rows

_CORNERS = {"quad": NODES["hexahedron"][:4, :2], "hexahedron": NODES["hexahedron"]}
_SIDES = {
    "triangle": ((0, 1), (1, 2), (2, 0)),
    "quad": ((0, 1), (1, 2), (2, 3), (3, 0)),
    "wedge": FACES["wedge"],
    "hexahedron": FACES["hexahedron"],
}
# MacNeal and Harder's curved beam has a taper of 0.73, and is 12 % too stiff.
_MOST_TAPER = 0.5
# Of the volume: the two outer rows of a member that is eight cells deep.
_MOST_SHARE = 0.25
# Of the radius: a tube of triangles is too stiff in sway by about a ninth of this squared.
_LONGEST_TRIANGLE = 0.7
_DEFECTS = {
    "shell": Text("triangles, or long and tapered, and too stiff when bent in their plane"),
    "solid": Text("long and tapered, and too stiff when bent"),
}


def locking_warnings(model: Model) -> list[str]:
    """Describe the cells that bend badly, where too few lie across a member to make up for it."""
    warnings = []
    for family, defect in _DEFECTS.items():
        blocks = [b for b in model.blocks if b.family == family and b.kind in _SIDES]
        blocks = [block for block in blocks if not block.is_ground]
        locked = _locked(model.points, blocks)
        for block, marks in zip(blocks, locked, strict=True):
            if marks.any():
                warnings.append(
                    Text(
                        "the mesh may lock: {describe} is one of {sum} cells at a free side "
                        "that are {defect}. Displacements and periods may be far too small; "
                        "refine the mesh there, with cells that are closer to square, and "
                        "compare"
                    ).format(
                        describe=block.describe(model.points, int(marks.argmax())),
                        sum=sum(map(np.count_nonzero, locked)),
                        defect=defect,
                    )
                )
                break
    return warnings or _long_triangles(model)


def _long_triangles(model: Model) -> list[str]:
    """A tube has no free side to show that its triangles lock, so go by its curvature."""
    shells, points = [b for b in model.blocks if isinstance(b, ShellBlock)], model.points
    blocks = [b for b in shells if b.kind == "triangle" and b.membrane and len(b.cells)]
    if not blocks:
        return []
    lengths = _over_radius(points, np.concatenate([block.cells for block in blocks]))
    volumes = np.concatenate([block.nodal_volumes(points).sum(axis=1) for block in blocks])
    whole = sum(block.nodal_volumes(points).sum() for block in shells)
    if volumes @ (is_long := lengths > _LONGEST_TRIANGLE) <= _MOST_SHARE * whole:
        return []
    text = Text(
        "the mesh may lock: {count} triangles are about {times:.2g} times as long as the radius of "
        "the shell. Displacements and periods may be far too small; use quadrilaterals, or "
        "triangles that are no longer than half the radius"
    )
    return [text.format(count=np.count_nonzero(is_long), times=np.median(lengths[is_long]))]


def _over_radius(points: FloatArray, cells: IntArray) -> FloatArray:
    """Return each triangle's length along a fold, over the radius that the fold stands for."""
    sides = np.sort(cells[:, np.array(_SIDES["triangle"])], axis=2).reshape(-1, 2)
    order = np.lexsort(sides.T)
    shared = np.flatnonzero((sides[order[1:]] == sides[order[:-1]]).all(axis=1))
    pairs = np.array([order[shared], order[shared + 1]])
    corners = points[cells]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    twice_area = np.linalg.norm(normals, axis=1)
    first, second = (normals / twice_area[:, None])[pairs // 3]
    fold = np.arccos(np.abs((first * second).sum(axis=1)).clip(max=1.0))
    squared = (np.diff(points[sides[pairs[0]]], axis=1) ** 2).sum(axis=(1, 2))
    ratios = np.zeros(len(cells))
    np.maximum.at(ratios, pairs // 3, fold * squared / twice_area[pairs // 3])
    return ratios


def _locked(points: FloatArray, blocks: Sequence[ElementBlock]) -> list[BoolArray]:
    tapers = [_block_tapers(points, block) for block in blocks]
    if not any((taper > _MOST_TAPER).any() for taper in tapers):
        return [np.zeros(len(taper), dtype=bool) for taper in tapers]
    outer = _outer_nodes(len(points), blocks)
    at_sides, lone_quads = [], []
    for block, taper in zip(blocks, tapers, strict=True):
        free = outer[block.cells]
        whole_depth = free.all(axis=1) & (taper > _MOST_TAPER)
        # Splitting a wall into two layers of bricks doubles the taper and stiffens nothing.
        most = _MOST_TAPER * (2 if block.family == "solid" else 1)
        at_sides.append(whole_depth | free.any(axis=1) & (taper > most))
        lone_quads.append(whole_depth & (block.kind == "quad"))
    volumes = np.concatenate([block.nodal_volumes(points).sum(axis=1) for block in blocks])
    widespread = volumes @ np.concatenate(at_sides) > _MOST_SHARE * volumes.sum()
    return at_sides if widespread else lone_quads


def _block_tapers(points: FloatArray, block: ElementBlock) -> FloatArray:
    """A triangle cannot bend in its plane at all; a plate has no stiffness there to lock."""
    stretches = not isinstance(block, ShellBlock) or block.membrane
    if stretches and block.kind in _CORNERS:
        return _taper(points[block.cells], _CORNERS[block.kind])
    return np.full(len(block.cells), np.inf if stretches and block.kind == "triangle" else 0.0)


def _taper(corners: FloatArray, signs: FloatArray) -> FloatArray:
    """Return the false strain across each cell in pure bending, over the true one at its edge.

    It is the square of the aspect ratio, times the difference of the long sides over their sum.
    """
    axes = signs.T @ corners / len(signs)
    worst = np.zeros(len(corners))
    for along, across in np.argwhere(~np.eye(signs.shape[1], dtype=bool)):
        widening = (signs[:, along] * signs[:, across]) @ corners / len(signs)
        false_strain = np.abs((widening * axes[:, along]).sum(axis=1))
        worst = np.maximum(worst, false_strain / (axes[:, across] ** 2).sum(axis=1))
    return worst


def _outer_nodes(count: int, blocks: Sequence[ElementBlock]) -> BoolArray:
    """Mark the nodes of the edges, or faces, that belong to one cell alone."""
    # A side is known by its four nodes in order, the last repeated where it has fewer.
    sides = np.concatenate(
        [
            np.pad(np.sort(block.cells[:, list(side)]), ((0, 0), (0, 4 - len(side))), "edge")
            for block in blocks
            for side in _SIDES[block.kind]
        ]
    )
    outer = np.zeros(count, dtype=bool)
    outer[sides[~repeated_rows(sides)]] = True
    return outer
