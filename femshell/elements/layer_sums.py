"""Sums the layers of shells, at four Gauss points at once. A triangle's fourth has no area."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from femshell._jit import inner
from femshell._types import FloatArray, IntArray
from femshell.elements.layer_laws import (
    RESIDUAL,
    Principal,
    Tangent,
    Triple,
    concrete,
    concrete_tangent,
    cracked,
    crushed,
    principal,
    slide,
    softened,
    softened_on_average,
    steel,
)
from femshell.linalg.fours import (
    Four,
    between,
    four,
    get,
    if_above,
    larger,
    put,
    root,
    smaller,
)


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


class Workings(NamedTuple):
    """What the last displacements gave."""

    strains: FloatArray  # (cells, 6, 4)
    sums: FloatArray  # (cells, 24, 4): N, M, and six terms of each of three tangents
    slips: FloatArray  # (cells, 4)
    forces: FloatArray  # (cells, dofs)


# The columns of the tables of layers.
THICKNESS, OFFSET, FC, FT, MODULUS, PEAK, SOFTEST, CRUSHING, CRACKING = range(9)
COHESION, FRICTION, POISSON, CONCRETE = range(9, 13)
AREA, LEVER, COS, SIN, YOUNG, FY, GAIN, STIFFENING, PRESSED, RUPTURE, PRESTRAIN, STEEL = range(12)


@inner
def _add_stress(sums: FloatArray, stress: Triple, weight: float, z: float) -> None:
    """Add to the fours of N and M."""
    for i in range(3):
        put(sums, 4 * i, get(sums, 4 * i) + stress[i] * weight)
        put(sums, 12 + 4 * i, get(sums, 12 + 4 * i) + stress[i] * (weight * z))


@inner
def _add_tangent(sums: FloatArray, d: Tangent, weight: float, z: float) -> None:
    """Add to the fours of the membrane, coupling and bending tangents, which follow N and M."""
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
def triple(array: FloatArray, at: int) -> Triple:
    return get(array, at), get(array, at + 4), get(array, at + 8)


@inner
def _weaken(law: FloatArray, extent: FloatArray, strain: Principal) -> tuple[Four, Four, Four]:
    """Return fc, ft and the share of Poisson's ratio that a strain leaves."""
    major, minor, cos, sin, _ = strain
    fc, ft, modulus = law[FC], law[FT], law[MODULUS]
    skew = extent[1] * cos + extent[2] * sin
    if law[CRUSHING] > 0.0:
        left = softened_on_average(major - ft / modulus, law[SOFTEST])
        left *= crushed(minor, root(extent[0] - skew), fc, law[PEAK], law[CRUSHING])
        left = larger(left, RESIDUAL)
    else:
        left = softened(major, law[SOFTEST])
    if ft == 0.0:
        return fc * left, four(0.0), four(0.0)
    whole = cracked(major, root(extent[0] + skew), ft, modulus, law[CRACKING])
    sound = between(2.0 - larger(major, minor * -0.2) * (2 * modulus / ft), 0.0, 1.0)
    return fc * left, ft * whole, sound


@inner
def sum_layers(
    start: int,
    stop: int,
    geometry: Geometry,
    layers: Layers,
    held: Strengths,
    past: Strengths,
    update: bool,
    damping: float,
    out: Workings,
) -> None:
    """Sum the layers' N and M and, unless ``damping`` is negative, their tangents."""
    table, bars, owner, rule = layers
    extent, strengths, before = geometry.extent, held.concrete, past.concrete
    intact, once_intact = held.steel, past.steel
    strains, all_sums, slips, _ = out
    sums, stiff = np.empty(96), damping >= 0.0
    count = 96 if stiff else 24
    for c in range(start, stop):
        for i in range(0, count, 4):
            put(sums, i, four(0.0))
        e11, e22, g12 = triple(strains, 24 * c)
        k11, k22, k12 = triple(strains, 24 * c + 12)
        slipped = four(0.0)
        for point in range(len(owner)):
            n, at = owner[point], 16 * (c * len(owner) + point)
            depth = table[c, n, THICKNESS]
            if depth == 0.0:
                continue
            z, weight = table[c, n, OFFSET] + depth * rule[point, 0], depth * rule[point, 1]
            strain = (e11 + z * k11, e22 + z * k22, g12 + z * k12)
            axes = principal(strain[0], strain[1], strain[2])
            modulus, peak, nu = table[c, n, MODULUS], table[c, n, PEAK], table[c, n, POISSON]
            curve = (modulus, 1 / peak, modulus * peak / table[c, n, FC])
            if update:
                fc, ft, sound = _weaken(table[c, n], extent[c], axes)
                put(strengths, at, smaller(fc, get(before, at)) if table[c, n, CRUSHING] else fc)
                put(strengths, at + 4, smaller(ft, get(before, at + 4)))
                put(strengths, at + 12, smaller(sound, get(before, at + 12)))
            fc, ft = get(strengths, at), get(strengths, at + 4)
            if table[c, n, COHESION] < np.inf:
                # The beds' strength is held with the others, at the compression of the update.
                friction = table[c, n, FRICTION] if update else 0.0
                bed = four(table[c, n, COHESION]) if update else get(strengths, at + 8)
                stress, d, slip = slide(strain, fc, ft, curve, bed, friction, max(damping, 0.0))
                put(strengths, at + 8, bed + friction * larger(0.0 - stress[1], 0.0))
                slipped = larger(slipped, slip)
                if stiff:
                    _add_tangent(sums, d, weight, z)
            else:
                stress = concrete(axes, fc, ft, curve)
                if stiff:
                    d = concrete_tangent(axes, stress, fc, ft, curve, damping)
                    _add_tangent(sums, d, weight, z)
            _add_stress(sums, stress, weight, z)
            if nu != 0.0:  # Elasticity with Poisson's ratio, less that without.
                across = get(strengths, at + 12) * (modulus * nu / (1 - nu * nu))
                along, shear = across * nu, across * (0.5 * (nu - 1))
                x, y = strain[0], strain[1]
                stress = (along * x + across * y, along * y + across * x, shear * strain[2])
                _add_stress(sums, stress, weight, z)
                if stiff:
                    _add_tangent(
                        sums, (along, along, shear, across, four(0.0), four(0.0)), weight, z
                    )
        for n in range(bars.shape[1]):
            if bars[c, n, AREA] == 0.0:
                continue
            z, cosine, sine = bars[c, n, LEVER], bars[c, n, COS], bars[c, n, SIN]
            a, b, h, at = cosine * cosine, sine * sine, cosine * sine, 4 * (c * bars.shape[1] + n)
            stretch = (e11 + z * k11) * a + (e22 + z * k22) * b + (g12 + z * k12) * h
            stretch += bars[c, n, PRESTRAIN]
            young, fy, gain = bars[c, n, YOUNG], bars[c, n, FY], bars[c, n, GAIN]
            s, k = steel(
                stretch, young, fy, gain, bars[c, n, STIFFENING], bars[c, n, PRESSED], damping
            )
            if bars[c, n, RUPTURE] < np.inf:
                if update:
                    left = between(3.0 - stretch * (2 / bars[c, n, RUPTURE]), 1e-4, 1.0)
                    put(intact, at, smaller(left, get(once_intact, at)))
                s, k = s * get(intact, at), k * get(intact, at)
            _add_stress(sums, (s * a, s * b, s * h), bars[c, n, AREA], z)
            if stiff:
                d = (k * (a * a), k * (b * b), k * (h * h), k * (a * b), k * (a * h), k * (b * h))
                _add_tangent(sums, d, bars[c, n, AREA], z)
        _drop_round_off(sums, 0, 3)
        if stiff:
            _drop_round_off(sums, 24, 6)
        for i in range(0, count, 4):
            put(all_sums, 96 * c + i, get(sums, i))
        put(slips, 4 * c, slipped)
