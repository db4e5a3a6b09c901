"""Forces and tangents of layered shells. A triangle's fourth Gauss point has no area."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from femshell._jit import inner, parallel_kernel
from femshell._types import FloatArray, IntArray
from femshell.elements.layer_laws import (
    RESIDUAL,
    Tangent,
    Triple,
    concrete,
    cracked,
    crushed,
    principal,
    slide,
    softened,
    softened_on_average,
    steel,
)
from femshell.linalg.fours import between, four, get, if_above, larger, put, root, smaller, total


class Geometry(NamedTuple):
    """By cell."""

    cells: IntArray
    strain: FloatArray  # (cells, dofs, 6 strains, 4 points)
    areas: FloatArray  # (cells, 4)
    drilling: FloatArray  # (cells, 2, dofs): each row's outer product is a stiffness.
    gradients: FloatArray  # (cells, 2, corners): of the shape functions, along axes 1 and 2
    axes: FloatArray  # (cells, 3, 3)
    corners: FloatArray  # (cells, corners, 2): along axes 1 and 2, from the middle
    extent: FloatArray  # (cells, 3): its length² toward θ is [0] + [1] cos 2θ + [2] sin 2θ.
    free_strain: FloatArray  # (cells, 6)


class Layers(NamedTuple):
    concrete: FloatArray  # (cells, concretes, CONCRETE)
    steel: FloatArray  # (cells, steels, STEEL)
    owner: IntArray  # The concrete of each point through the thickness.
    rule: FloatArray  # (those points, 2): place and weight, as shares of the thickness


class Strengths(NamedTuple):
    """What is held during a line search."""

    concrete: FloatArray  # (cells, points through, 4 of fc, ft, bed, Poisson's share, 4)
    steel: FloatArray  # (cells, steels, 4): the share that is not ruptured
    tension: FloatArray  # (cells, 3): the membrane forces of the geometric stiffness


# The columns of the tables of layers.
THICKNESS, OFFSET, FC, FT, MODULUS, PEAK, SOFTEST, CRUSHING, CRACKING = range(9)
COHESION, FRICTION, POISSON, CONCRETE = range(9, 13)
AREA, LEVER, COS, SIN, YOUNG, FY, GAIN, STIFFENING, PRESSED, RUPTURE, PRESTRAIN, STEEL = range(12)


@inner
def _add_layer(sums: FloatArray, stress: Triple, d: Tangent, weight: float, z: float) -> None:
    """Add to the fours of N, M, and the membrane, coupling and bending tangents."""
    for i in range(3):
        put(sums, 4 * i, get(sums, 4 * i) + stress[i] * weight)
        put(sums, 12 + 4 * i, get(sums, 12 + 4 * i) + stress[i] * (weight * z))
    for i in range(6):
        put(sums, 24 + 4 * i, get(sums, 24 + 4 * i) + d[i] * weight)
        put(sums, 48 + 4 * i, get(sums, 48 + 4 * i) + d[i] * (weight * z))
        put(sums, 72 + 4 * i, get(sums, 72 + 4 * i) + d[i] * (weight * z * z))


@inner
def _drop_round_off(sums: FloatArray, at: int, count: int) -> None:
    """Clear first moments that only round-off made, so that a flat wall stays in its plane."""
    size = four(0.0)
    for i in range(at, at + 4 * count, 4):
        size += larger(get(sums, i), 0.0 - get(sums, i))
    for i in range(at + 4 * count, at + 8 * count, 4):
        moment = get(sums, i)
        put(sums, i, if_above(larger(moment, 0.0 - moment), 1e-13 * size, moment, 0.0))


@inner
def _times(sums: FloatArray, at: int, x: Triple) -> Triple:
    d11, d22, d33 = get(sums, at), get(sums, at + 4), get(sums, at + 8)
    d12, d13, d23 = get(sums, at + 12), get(sums, at + 16), get(sums, at + 20)
    return (
        d11 * x[0] + d12 * x[1] + d13 * x[2],
        d12 * x[0] + d22 * x[1] + d23 * x[2],
        d13 * x[0] + d23 * x[1] + d33 * x[2],
    )


@inner
def _triple(array: FloatArray, at: int) -> Triple:
    return get(array, at), get(array, at + 4), get(array, at + 8)


@parallel_kernel
def sections(
    start: int,
    stop: int,
    geometry: Geometry,
    layers: Layers,
    strains: FloatArray,
    held: Strengths,
    past: Strengths,
    update: bool,
    out: FloatArray,
    slips: FloatArray,
) -> None:
    """Sum the layers into ``out`` (cells, 24, 4): N, M and the three tangents.

    With ``update``, first set the ``held`` strengths from the strains, to at most the ``past``.
    """
    table, bars, owner, rule = layers
    extent, strengths, before = geometry.extent, held.concrete, past.concrete
    intact, once_intact = held.steel, past.steel
    sums = np.empty(96)
    for c in range(start, stop):
        sums[:] = 0.0
        e11, e22, g12 = _triple(strains, 24 * c)
        k11, k22, k12 = _triple(strains, 24 * c + 12)
        slipped = four(0.0)
        for point in range(len(owner)):
            n, at = owner[point], 16 * (c * len(owner) + point)
            depth = table[c, n, THICKNESS]
            if depth == 0.0:
                continue
            z = table[c, n, OFFSET] + depth * rule[point, 0]
            strain = (e11 + z * k11, e22 + z * k22, g12 + z * k12)
            modulus, peak, nu = table[c, n, MODULUS], table[c, n, PEAK], table[c, n, POISSON]
            strength, tensile = table[c, n, FC], table[c, n, FT]
            shape, cohesion = modulus * peak / strength, table[c, n, COHESION]
            if update:
                major, minor, cos, sin, _ = principal(strain[0], strain[1], strain[2])
                fc, ft = strength * softened(major, table[c, n, SOFTEST]), four(0.0)
                skew = extent[c, 1] * cos + extent[c, 2] * sin
                if table[c, n, CRUSHING] > 0.0:
                    length = root(extent[c, 0] - skew)
                    fc = strength * softened_on_average(
                        major - tensile / modulus, table[c, n, SOFTEST]
                    )
                    fc *= crushed(minor, length, strength, peak, table[c, n, CRUSHING])
                    fc = between(fc, RESIDUAL * strength, get(before, at))
                if tensile > 0.0:
                    length = root(extent[c, 0] + skew)
                    ft = tensile * cracked(major, length, tensile, modulus, table[c, n, CRACKING])
                    ft = smaller(ft, get(before, at + 4))
                    sound = between(
                        2.0 - larger(major, minor * -0.2) * (2 * modulus / tensile), 0.0, 1.0
                    )
                    put(strengths, at + 12, smaller(sound, get(before, at + 12)))
                put(strengths, at, fc)
                put(strengths, at + 4, ft)
            fc, ft = get(strengths, at), get(strengths, at + 4)
            if cohesion < np.inf:
                friction = table[c, n, FRICTION] if update else 0.0
                bed = four(cohesion) if update else get(strengths, at + 8)
                stress, d, slip = slide(strain, fc, ft, modulus, 1 / peak, shape, bed, friction)
                put(strengths, at + 8, bed + friction * larger(0.0 - stress[1], 0.0))
                slipped = larger(slipped, slip)
            else:
                stress, d = concrete(strain, fc, ft, modulus, 1 / peak, shape)
            if nu != 0.0 and tensile > 0.0:  # Elasticity with Poisson's ratio, less that without.
                across = get(strengths, at + 12) * (modulus * nu / (1 - nu * nu))
                along, shear = across * nu, across * (0.5 * (nu - 1))
                stress = (
                    stress[0] + along * strain[0] + across * strain[1],
                    stress[1] + along * strain[1] + across * strain[0],
                    stress[2] + shear * strain[2],
                )
                d = (d[0] + along, d[1] + along, d[2] + shear, d[3] + across, d[4], d[5])
            _add_layer(sums, stress, d, depth * rule[point, 1], z)
        for n in range(bars.shape[1]):
            if bars[c, n, AREA] == 0.0:
                continue
            z, cosine, sine = bars[c, n, LEVER], bars[c, n, COS], bars[c, n, SIN]
            a, b, h, at = cosine * cosine, sine * sine, cosine * sine, 4 * (c * bars.shape[1] + n)
            stretch = (e11 + z * k11) * a + (e22 + z * k22) * b + (g12 + z * k12) * h
            stretch += bars[c, n, PRESTRAIN]
            s, k = steel(
                stretch,
                bars[c, n, YOUNG],
                bars[c, n, FY],
                bars[c, n, GAIN],
                bars[c, n, STIFFENING],
                bars[c, n, PRESSED],
            )
            if bars[c, n, RUPTURE] < np.inf:
                if update:
                    left = between(3.0 - stretch * (2 / bars[c, n, RUPTURE]), 1e-4, 1.0)
                    put(intact, at, smaller(left, get(once_intact, at)))
                s, k = s * get(intact, at), k * get(intact, at)
            d = (k * (a * a), k * (b * b), k * (h * h), k * (a * b), k * (a * h), k * (b * h))
            _add_layer(sums, (s * a, s * b, s * h), d, bars[c, n, AREA], z)
        _drop_round_off(sums, 0, 3)
        _drop_round_off(sums, 24, 6)
        for i in range(0, 96, 4):
            put(out, 96 * c + i, get(sums, i))
        put(slips, 4 * c, slipped)


@parallel_kernel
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
                x, y = _triple(operator, at), _triple(operator, at + 12)
                e11, e22, g12 = e11 + x[0] * u, e22 + x[1] * u, g12 + x[2] * u
                k11, k22, k12 = k11 + y[0] * u, k22 + y[1] * u, k12 + y[2] * u
        for i, strain in enumerate((e11, e22, g12, k11, k22, k12)):
            put(strains, 24 * c + 4 * i, strain - free[c, i])


@parallel_kernel
def find_forces(
    start: int,
    stop: int,
    geometry: Geometry,
    moved: FloatArray,
    sums: FloatArray,
    tension: FloatArray,
    update: bool,
    forces: FloatArray,
) -> None:
    """Fill ``forces`` (cells, dofs). With ``update``, first take ``tension`` from the sums."""
    cells, operator, areas, drilling, gradients, axes = geometry[:6]
    corners = cells.shape[1]
    for c in range(start, stop):
        area = get(areas, 4 * c)
        n, m = _triple(sums, 96 * c), _triple(sums, 96 * c + 12)
        n, m = (n[0] * area, n[1] * area, n[2] * area), (m[0] * area, m[1] * area, m[2] * area)
        if update:
            tension[c, 0], tension[c, 1], tension[c, 2] = total(n[0]), total(n[1]), total(n[2])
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
            p, q = _triple(operator, at), _triple(operator, at + 12)
            work = p[0] * n[0] + p[1] * n[1] + p[2] * n[2] + q[0] * m[0] + q[1] * m[1] + q[2] * m[2]
            forces[c, j] = total(work) + drilling[c, 0, j] * spin + drilling[c, 1, j] * hourglass
        n11, n22, n12 = tension[c, 0], tension[c, 1], tension[c, 2]
        for a in range(corners):
            d1, d2 = gradients[c, 0, a], gradients[c, 1, a]
            u, v = n22 * u2 * d2, n11 * v1 * d1
            w = (n11 * w1 + n12 * w2) * d1 + (n12 * w1 + n22 * w2) * d2
            for i in range(3):
                forces[c, 6 * a + i] += u * axes[c, 0, i] + v * axes[c, 1, i] + w * axes[c, 2, i]


@parallel_kernel
def find_tangents(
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
                _triple(operator, 24 * (size * c + i)),
                _triple(operator, 24 * (size * c + i) + 12),
            )
            p, q = _times(sums, 96 * c + 24, x), _times(sums, 96 * c + 48, y)
            n = ((p[0] + q[0]) * area, (p[1] + q[1]) * area, (p[2] + q[2]) * area)
            p, q = _times(sums, 96 * c + 48, x), _times(sums, 96 * c + 72, y)
            m = ((p[0] + q[0]) * area, (p[1] + q[1]) * area, (p[2] + q[2]) * area)
            spin, hourglass = drilling[c, 0, i], drilling[c, 1, i]
            for j in range(i + 1):
                at = 24 * (size * c + j)
                x, y = _triple(operator, at), _triple(operator, at + 12)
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
