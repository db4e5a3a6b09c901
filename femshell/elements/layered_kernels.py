"""Forces and tangents of layered shells, from the sums of their layers."""

from __future__ import annotations

import numpy as np

from femshell._jit import inner, kernel
from femshell._types import FloatArray
from femshell.elements.layer_laws import Triple, principal
from femshell.elements.layer_sums import (
    CRUSHING,
    Geometry,
    Layers,
    Strengths,
    Workings,
    sum_layers,
    triple,
)
from femshell.linalg.fours import between, four, get, put, total

_CRUSHED = 0.005  # From this strain to twice it, a point's geometric stiffness fades.
_BATCH = 32  # Cells whose operators stay in the cache from their strains to their forces.


@inner
def _times(sums: FloatArray, at: int, x: Triple) -> Triple:
    d11, d22, d33 = get(sums, at), get(sums, at + 4), get(sums, at + 8)
    d12, d13, d23 = get(sums, at + 12), get(sums, at + 16), get(sums, at + 20)
    return (
        d11 * x[0] + d12 * x[1] + d13 * x[2],
        d12 * x[0] + d22 * x[1] + d23 * x[2],
        d13 * x[0] + d23 * x[1] + d33 * x[2],
    )


@kernel
def find_strains(
    start: int, stop: int, geometry: Geometry, moved: FloatArray, strains: FloatArray
) -> None:
    """Fill ``strains`` (cells, 6, 4) from the nodes' displacements."""
    cells, operator, free = geometry.cells, geometry.strain, geometry.free_strain
    for c in range(start, stop):
        e11 = e22 = g12 = k11 = k22 = k12 = four(0.0)
        for a in range(cells.shape[1]):
            for i in range(6):
                at, u = 24 * (6 * (c * cells.shape[1] + a) + i), moved[cells[c, a], i]
                x, y = triple(operator, at), triple(operator, at + 12)
                e11, e22, g12 = e11 + x[0] * u, e22 + x[1] * u, g12 + x[2] * u
                k11, k22, k12 = k11 + y[0] * u, k22 + y[1] * u, k12 + y[2] * u
        for i, strain in enumerate((e11, e22, g12, k11, k22, k12)):
            put(strains, 24 * c + 4 * i, strain - free[c, i])


@inner
def _find_tension(
    start: int, stop: int, areas: FloatArray, table: FloatArray, last: Workings, out: FloatArray
) -> None:
    """Fill the membrane forces of the geometric stiffness, times the cells' areas.

    A crushed cell has no stiffness left, and would buckle between its own nodes, so it has none.
    """
    strains, sums = last.strains, last.sums
    for c in range(start, stop):
        area = get(areas, 4 * c)
        if table[c, 0, CRUSHING] > 0.0:
            e11, e22, g12 = triple(strains, 24 * c)
            area *= between(2.0 + principal(e11, e22, g12)[1] / _CRUSHED, 0.0, 1.0)
        for i in range(3):
            out[c, i] = total(get(sums, 96 * c + 4 * i) * area)


@inner
def _find_forces(
    start: int,
    stop: int,
    geometry: Geometry,
    moved: FloatArray,
    sums: FloatArray,
    tension: FloatArray,
    forces: FloatArray,
) -> None:
    """Fill ``forces`` (cells, dofs)."""
    cells, operator, areas, drilling, gradients, axes = geometry[:6]
    corners = cells.shape[1]
    for c in range(start, stop):
        area = get(areas, 4 * c)
        n, m = triple(sums, 96 * c), triple(sums, 96 * c + 12)
        n, m = (n[0] * area, n[1] * area, n[2] * area), (m[0] * area, m[1] * area, m[2] * area)
        spin = hourglass = w1 = w2 = v1 = u2 = 0.0
        for a in range(corners):
            node, u, v, w = cells[c, a], 0.0, 0.0, 0.0
            for i in range(6):
                spin += drilling[c, 0, 6 * a + i] * moved[node, i]
                hourglass += drilling[c, 1, 6 * a + i] * moved[node, i]
            for i in range(3):
                x = moved[node, i]
                u, v, w = u + axes[c, 0, i] * x, v + axes[c, 1, i] * x, w + axes[c, 2, i] * x
            d1, d2 = gradients[c, 0, a], gradients[c, 1, a]
            w1, w2, v1, u2 = w1 + d1 * w, w2 + d2 * w, v1 + d1 * v, u2 + d2 * u
        for j in range(6 * corners):
            at = 24 * (6 * corners * c + j)
            p, q = triple(operator, at), triple(operator, at + 12)
            work = p[0] * n[0] + p[1] * n[1] + p[2] * n[2] + q[0] * m[0] + q[1] * m[1] + q[2] * m[2]
            forces[c, j] = total(work) + drilling[c, 0, j] * spin + drilling[c, 1, j] * hourglass
        n11, n22, n12 = tension[c, 0], tension[c, 1], tension[c, 2]
        for a in range(corners):
            d1, d2 = gradients[c, 0, a], gradients[c, 1, a]
            u, v = n22 * u2 * d2, n11 * v1 * d1
            w = (n11 * w1 + n12 * w2) * d1 + (n12 * w1 + n22 * w2) * d2
            for i in range(3):
                forces[c, 6 * a + i] += u * axes[c, 0, i] + v * axes[c, 1, i] + w * axes[c, 2, i]


@inner
def _find_tangents(
    start: int,
    stop: int,
    geometry: Geometry,
    sums: FloatArray,
    tension: FloatArray,
    definite: bool,
    out: FloatArray,
) -> None:
    """Fill the lower triangles of ``out``. If ``definite``, compression does not soften them."""
    _, operator, areas, drilling, gradients, axes = geometry[:6]
    size = out.shape[1]
    for c in range(start, stop):
        area = get(areas, 4 * c)
        for i in range(size):
            x, y = (
                triple(operator, 24 * (size * c + i)),
                triple(operator, 24 * (size * c + i) + 12),
            )
            p, q = _times(sums, 96 * c + 24, x), _times(sums, 96 * c + 48, y)
            n = ((p[0] + q[0]) * area, (p[1] + q[1]) * area, (p[2] + q[2]) * area)
            p, q = _times(sums, 96 * c + 48, x), _times(sums, 96 * c + 72, y)
            m = ((p[0] + q[0]) * area, (p[1] + q[1]) * area, (p[2] + q[2]) * area)
            spin, hourglass = drilling[c, 0, i], drilling[c, 1, i]
            for j in range(i + 1):
                at = 24 * (size * c + j)
                x, y = triple(operator, at), triple(operator, at + 12)
                work = (x[0] * n[0] + x[1] * n[1] + x[2] * n[2]) + (
                    y[0] * m[0] + y[1] * m[1] + y[2] * m[2]
                )
                out[c, i, j] = (
                    total(work) + spin * drilling[c, 0, j] + hourglass * drilling[c, 1, j]
                )
        n11, n22, n12 = tension[c, 0], tension[c, 1], tension[c, 2]
        if definite:
            mean, radius = (n11 + n22) / 2, np.hypot((n11 - n22) / 2, n12)
            if mean < radius:
                share = max(mean + radius, 0.0) / max(2 * radius, 1e-300)
                minor = mean - radius
                n11, n22, n12 = share * (n11 - minor), share * (n22 - minor), share * n12
        for a in range(size // 6):
            for b in range(a + 1):
                a1, a2 = gradients[c, 0, a], gradients[c, 1, a]
                b1, b2 = gradients[c, 0, b], gradients[c, 1, b]
                u, v = n22 * a2 * b2, n11 * a1 * b1
                w = u + v + n12 * (a1 * b2 + a2 * b1)
                for i in range(3):
                    ui, vi, wi = u * axes[c, 0, i], v * axes[c, 1, i], w * axes[c, 2, i]
                    for j in range(3 if b < a else i + 1):
                        added = ui * axes[c, 0, j] + vi * axes[c, 1, j] + wi * axes[c, 2, j]
                        out[c, 6 * a + i, 6 * b + j] += added


@kernel
def respond(
    start: int,
    stop: int,
    geometry: Geometry,
    layers: Layers,
    held: Strengths,
    past: Strengths,
    out: Workings,
    moved: FloatArray,
    update: bool,
    second_order: bool,
    tangents: FloatArray,
    damping: float,
    definite: bool,
) -> None:
    """Find the forces at ``moved`` or, if there is room for them, the tangents at the last strains.

    With ``update``, first set the ``held`` strengths from the strains, to at most the ``past``.
    """
    stiff = len(tangents) > 0
    for first in range(start, stop, _BATCH):
        last = min(first + _BATCH, stop)
        if not stiff:
            find_strains(first, last, geometry, moved, out.strains)
        sum_layers(
            first, last, geometry, layers, held, past, update, damping if stiff else -1.0, out
        )
        if stiff:
            _find_tangents(first, last, geometry, out.sums, held.tension, definite, tangents)
        else:
            if update and second_order:
                _find_tension(first, last, geometry.areas, layers.concrete, out, held.tension)
            _find_forces(first, last, geometry, moved, out.sums, held.tension, out.forces)
