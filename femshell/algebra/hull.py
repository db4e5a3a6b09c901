"""Drops the steps of a history that are the extreme in no direction."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from femshell._jit import kernel
from femshell._types import BoolArray, FloatArray

_MANY_STEPS = 2000
_FEW_DIRECTIONS = np.vstack([np.eye(3), [[1, 1, 1], [1, -1, 1], [1, 1, -1], [1, -1, -1]]])
_SIDES = 12


def outline(components: FloatArray) -> FloatArray:
    """Return (points, components) that include the convex hull of (components, steps)."""
    points = components.T
    if len(points) < 50:
        return points.copy()
    if len(components) == 2:
        return points[_outside_a_polygon(*np.ascontiguousarray(components))]
    centred = components - components.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(centred @ centred.T)
    spanned = variances > 1e-12 * variances[-1]
    if spanned.sum() <= 2:
        return points[_outside_a_polygon(*(axes[:, [-1, -min(2, len(axes))]].T @ centred))]
    if spanned.sum() > 3:  # The hull would cost more than it saves.
        return points.copy()
    return points[_corners((axes[:, spanned] / np.sqrt(variances[spanned])).T @ centred)]


def _corners(rounded: FloatArray) -> np.ndarray:
    from scipy.spatial import ConvexHull, QhullError

    outer = np.arange(rounded.shape[1])
    if len(outer) > _MANY_STEPS:
        # Most steps are quiet: they lie in the largest ball that fits within a few extreme ones.
        reach = _FEW_DIRECTIONS @ rounded
        with suppress(QhullError):  # Those few may lie in one plane.
            coarse = ConvexHull(rounded.T[np.union1d(reach.argmax(axis=1), reach.argmin(axis=1))])
            radius = max(-0.999 * coarse.equations[:, -1].max(), 0.0)
            outer = np.flatnonzero(np.square(rounded).sum(axis=0) >= radius**2)
    return outer[ConvexHull(rounded.T[outer]).vertices]


@kernel
def _outside_a_polygon(x: FloatArray, y: FloatArray) -> BoolArray:
    """Keep the corners of a polygon of extreme points, and what lies outside it.

    Akl and Toussaint (1978). A ball within the polygon spares most points the test of its sides.
    """
    xx, xy, yy = np.dot(x, x), np.dot(x, y), np.dot(y, y)
    long, short = (x, y) if xx >= yy else (y, x)
    square = max(xx, yy) + 1e-300
    # A shear and a stretch make the cloud round, and do not change which points are extreme.
    u, v = long / np.sqrt(square), short - xy / square * long
    v /= np.sqrt(max(np.dot(v, v), 1e-24 * square) + 1e-300)
    squares, keep = u * u + v * v, np.zeros(len(x), np.bool_)
    angles = 2 * np.pi * np.arange(_SIDES) / _SIDES
    cosines, sines = np.cos(angles), np.sin(angles)
    reach, corners, least = np.full(_SIDES, -np.inf), np.zeros(_SIDES, np.int64), -1.0
    for i in range(len(u)):
        if squares[i] > least:
            for k in range(_SIDES):
                own = cosines[k] * u[i] + sines[k] * v[i]
                if own > reach[k]:
                    reach[k], corners[k] = own, i
            least = reach.min() ** 2 if reach.min() > 0 else -1.0
    sides, radius = np.zeros((_SIDES, 3)), np.inf
    for k in range(_SIDES):
        a, b = corners[k - 1], corners[k]
        keep[b] = True
        length = np.hypot(u[b] - u[a], v[b] - v[a])
        if length > 0:
            sides[k, 0], sides[k, 1] = (v[b] - v[a]) / length, (u[a] - u[b]) / length
            sides[k, 2] = sides[k, 0] * u[a] + sides[k, 1] * v[a]
            radius = min(radius, max(sides[k, 2], 0.0))
    for i in range(len(u)):
        if squares[i] >= radius * radius:
            for k in range(_SIDES):
                keep[i] |= sides[k, 0] * u[i] + sides[k, 1] * v[i] > sides[k, 2] + 1e-12
    return keep
