"""A mesh as PyVista cells, with its shells at their true thickness if that is asked for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell._types import FloatArray, IntArray
from meshes import Mesh
from meshes.drawing.surface import Selection

_SOLID_OF = {"quad": "hexahedron", "triangle": "wedge"}
_BRICK_FACES = [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]
_SMOOTH = np.cos(np.radians(50))


@dataclass(frozen=True)
class Body:
    """Point i of the grid shows node `nodes[i]` of the mesh."""

    grid: Any
    points: FloatArray
    nodes: IntArray
    inside: IntArray  # The quads, by its points, that face the axis of a tower's wall.


def body_of(mesh: Mesh, kept: Selection, thick: bool) -> Body:
    cells = {kind: rows[kept[kind]] for kind, rows in mesh.cells.items()}
    points, nodes = [mesh.points], [np.arange(len(mesh.points))]
    for kind in _SOLID_OF.keys() & cells.keys() & mesh.thickness.keys() if thick else ():
        shells = cells.pop(kind)
        reach = _normals(mesh.points, shells) * mesh.thickness[kind][kept[kind], :, None] / 2
        corners = np.concatenate([mesh.points[shells] - reach, mesh.points[shells] + reach], axis=1)
        added = sum(map(len, points)) + np.arange(2 * shells.size).reshape(corners.shape[:2])
        cells[_SOLID_OF[kind]] = np.vstack([cells.get(_SOLID_OF[kind], added[:0]), added])
        points.append(corners.reshape(-1, 3))
        nodes.append(np.tile(shells, 2).ravel())
    used = np.unique(np.concatenate([rows.ravel() for rows in cells.values()]))
    shown = Mesh(
        np.vstack(points)[used], {k: np.searchsorted(used, rows) for k, rows in cells.items()}
    )
    own = np.concatenate(nodes)[used]
    in_wall = np.isin(own, mesh.node_sets.get("wall", []))
    return Body(shown.to_pyvista(), shown.points, own, _inside(shown, in_wall))


def _inside(shown: Mesh, in_wall: Any) -> IntArray:
    quads = shown.cells.get("quad", np.empty((0, 4), int))
    if len(bricks := shown.cells.get("hexahedron", ())):
        faces = np.asarray(bricks)[:, _BRICK_FACES]
        radii = np.hypot(*shown.points[faces].mean(axis=2)[..., :2].T).T
        quads = np.vstack([quads, faces[np.arange(len(faces)), radii.argmin(axis=1)]])
    return quads[in_wall[quads].all(axis=1)]


def _normals(points: FloatArray, shells: IntArray) -> FloatArray:
    """Return each corner's normal: the mean of the cells that join it smoothly, so none gape."""
    at = points[shells]
    own = np.cross(at[:, 2] - at[:, 0], at[:, -1] - at[:, 1])
    own = np.repeat(own / np.linalg.norm(own, axis=1, keepdims=True), shells.shape[1], axis=0)
    order = np.argsort(shells.ravel(), kind="stable")
    node, normal = shells.ravel()[order], own[order]
    total = normal.copy()
    for apart in range(1, int(np.bincount(node).max(initial=1))):
        alike = (normal[apart:] * normal[:-apart]).sum(axis=1) > _SMOOTH
        joins = (alike & (node[apart:] == node[:-apart]))[:, None]
        total[apart:] += joins * normal[:-apart]
        total[:-apart] += joins * normal[apart:]
    own[order] = total / np.linalg.norm(total, axis=1, keepdims=True)
    return own.reshape(at.shape)
