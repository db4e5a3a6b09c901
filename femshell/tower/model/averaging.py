"""Weights that average a field over a disc on a tower's wall.

The wall is rows of facets between rings. Facet corners run lower left, lower right, upper right,
upper left, with the angle rising from left to right.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from femshell._jit import inner, kernel
from femshell.sections.section import Floats
from meshes.profile import TURN, wrapped

Ints = NDArray[np.int64]


def disc_points(rings: int, rays: int) -> tuple[Floats, Floats, Floats]:
    """Quadrature on a unit disc. No point is on an axis, so jambs and rings clip it exactly."""
    radius, weight = np.polynomial.legendre.leggauss(rings)
    radius = (radius + 1) / 2
    points = (radius[:, None] * np.exp(1j * TURN * (np.arange(rays) + 0.5) / rays)).ravel()
    return points.real, points.imag, np.repeat(weight * radius, rays)


def disc_weights(
    facets: Floats, zones: Ints, centres: Floats, centre_zones: Ints, radii: Floats, rings: int
) -> tuple[Ints, Ints, Floats]:
    """Return (centre, 4 × facet + corner, weight): a sparse matrix whose rows sum to 1.

    A disc covers only facets of its centre's zone, so it stops at openings and at the zone's ends.
    Its quadrature has ``rings`` circles of 4 × rings points.
    """
    middle = np.arctan2(facets[..., 1].sum(axis=1), facets[..., 0].sum(axis=1)) % TURN
    angles = wrapped(np.arctan2(facets[..., 1], facets[..., 0]) - middle[:, None])
    bottom, top = facets[:, 0, 2], facets[:, 3, 2]
    levels, row = np.unique(bottom.round(7), return_inverse=True)
    order = np.lexsort((middle, row))
    keys = (2 * TURN * row + middle)[order]
    first = np.searchsorted(row[order], np.arange(levels.size))
    count = np.bincount(row)

    wall = _Wall(
        levels, first, count, order, keys, middle, angles, bottom.copy(), top.copy(), zones
    )
    sweep = radii / np.hypot(centres[:, 0], centres[:, 1])
    discs = np.column_stack([np.arctan2(centres[:, 1], centres[:, 0]), centres[:, 2], sweep, radii])
    quadrature = np.column_stack(disc_points(rings, 4 * rings))
    room = len(centres) * len(quadrature)  # Little of it is written to.
    pairs, weights = np.empty((room, 2), dtype=np.int64), np.empty((room, 4))
    used = _cover(wall, discs, centre_zones, quadrature, pairs, weights)
    centre, facet = pairs[:used].T
    weights = weights[:used] / np.bincount(centre, weights[:used].sum(axis=1))[centre, None]
    return np.repeat(centre, 4), (4 * facet[:, None] + np.arange(4)).ravel(), weights.ravel()


class _Wall(NamedTuple):
    """Facets by rows: ``order`` sorts them by ``keys``, their row and the angle of their middle."""

    levels: Floats
    first: Ints
    sizes: Ints
    order: Ints
    keys: Floats
    middle: Floats
    angles: Floats
    bottom: Floats
    top: Floats
    zones: Ints


@inner
def _first_not_under(values: Floats, low: int, high: int, value: float) -> int:
    while low < high:
        half = (low + high) // 2
        low, high = (half + 1, high) if values[half] < value else (low, half)
    return low


@kernel
def _cover(
    wall: _Wall, discs: Floats, zones: Ints, quadrature: Floats, pairs: Ints, weights: Floats
) -> int:
    """Fill the (centre, facet) pairs that meet, and their corners' weights. Return their number."""
    levels, first, sizes, order, keys, middle, angles, bottom, top, facet_zones = wall
    used = 0
    for centre in range(len(discs)):
        start = used
        for point in range(len(quadrature)):
            angle = (discs[centre, 0] + discs[centre, 2] * quadrature[point, 0]) % TURN
            z = discs[centre, 1] + discs[centre, 3] * quadrature[point, 1]
            row = max(_first_not_under(levels, first[0], len(levels), z) - 1, 0)
            low, size = first[row], sizes[row]
            after = _first_not_under(keys, low, low + size, 2 * TURN * row + angle) - low
            # The point lies in the facet whose middle is next before or next after it, or in none.
            for shift in range(-1, 1):
                facet = order[low + (after + shift) % size]
                v = (z - bottom[facet]) / (top[facet] - bottom[facet])
                left = angles[facet, 0] + v * (angles[facet, 3] - angles[facet, 0])
                right = angles[facet, 1] + v * (angles[facet, 2] - angles[facet, 1])
                off = (angle - middle[facet] + np.pi) % TURN - np.pi
                u = (off - left) / max(right - left, 1e-12)
                if (
                    abs(u - 0.5) <= 0.5
                    and abs(v - 0.5) <= 0.5
                    and facet_zones[facet] == zones[centre]
                ):
                    slot = used - 1
                    while slot >= start and pairs[slot, 1] != facet:
                        slot -= 1
                    if slot < start:
                        slot, used = used, used + 1
                        pairs[slot, 0], pairs[slot, 1], weights[slot] = centre, facet, 0.0
                    for corner, share in enumerate(
                        ((1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v)
                    ):
                        weights[slot, corner] += quadrature[point, 2] * share
                    break
    return used
