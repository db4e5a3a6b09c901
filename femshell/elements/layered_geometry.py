"""The strain operators of a block of layered shells, made once for any layers."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from femshell._types import FloatArray
from femshell.elements.layer_sums import Geometry
from femshell.elements.shell import ShellBlock
from femshell.materials import Material

_KNOWN: WeakKeyDictionary[ShellBlock, tuple[FloatArray, Geometry]] = WeakKeyDictionary()


def geometry_of(block: ShellBlock, points: FloatArray) -> Geometry:
    """Return the geometry, with a drilling stiffness of 1 and no free strain."""
    shape = np.r_[points[block.cells].ravel(), block.cells.ravel(), np.ravel(block.angle)]
    if block not in _KNOWN or not np.array_equal(_KNOWN[block][0], shape):
        _KNOWN[block] = shape, _measure(block, points)
    return _KNOWN[block][1]


def _measure(block: ShellBlock, points: FloatArray) -> Geometry:
    """Take the strains of the thin linear shell. Elastic shear would bridge a hinge."""
    count, n = block.cells.shape
    plain = ShellBlock(
        cells=block.cells,
        material=Material(1.0, 0.0),
        thickness=np.ones((count, n)),
        angle=block.angle,
    )
    strain, areas = np.zeros((count, 6 * n, 6, 4)), np.zeros((count, 4))
    drilling, gradients = np.empty((count, 2, 6 * n)), np.empty((count, 2, n))
    for rows in plain.chunks():
        found = plain._operators(points, rows)
        strain[rows, ..., :n] = found.strain[:, :, :6, : 6 * n].transpose(0, 3, 2, 1)
        areas[rows, :n] = found.areas
        drilling[rows] = found.strain[:, :2, 8, : 6 * n]
        gradients[rows] = np.einsum("cpda,cp->cda", found.fields[:, :, 0], found.areas)
    area = areas.sum(axis=1)
    drilling *= np.sqrt(area)[:, None, None]
    axes, corners = plain.axes(points), points[block.cells]
    local = (corners - corners.mean(axis=1, keepdims=True)) @ axes[:, :2].transpose(0, 2, 1)
    spread = local.transpose(0, 2, 1) @ local * (1.0 if n == 4 else 1.5)
    s11, s22, s12 = spread[:, 0, 0], spread[:, 1, 1], spread[:, 0, 1]
    return Geometry(
        np.array(block.cells, dtype=np.int64, order="C"),
        strain,
        areas,
        drilling,
        gradients / area[:, None, None],
        np.ascontiguousarray(axes),
        np.ascontiguousarray(local),
        np.column_stack([(s11 + s22) / 2, (s11 - s22) / 2, s12]),
        np.zeros((count, 6)),
    )
