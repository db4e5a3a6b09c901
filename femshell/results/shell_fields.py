"""The cracked shell at failure, brought onto the nodes of the results' own mesh."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from femshell._types import FloatArray

if TYPE_CHECKING:
    from femshell.results.results import Results

PICTURE = "shell picture"  # Among the results' arrays: corners and values, by cell.
CURVES = "shell curves"  # For each row of design_shell: the displacement and the factor.
SHELL_FIELDS = ("utilisation", "cracks", "steel stress", "strut stress")


def has_shell(results: Results) -> bool:
    return bool(results.arrays.get(PICTURE))


def shell_field(results: Results, name: str) -> FloatArray:
    """Return the value of the nearest cell at each node of the wall, or NaN if it has none."""
    from scipy.spatial import KDTree

    picture, points = results.arrays[PICTURE], results.mesh.points
    corners, values = picture["corners"], np.asarray(picture[name], float)
    wall = results.mesh.node_sets["wall"]
    low, high = corners[..., 2].min() - 1e-3, corners[..., 2].max() + 1e-3
    wall = wall[(points[wall, 2] >= low) & (points[wall, 2] <= high)]
    field = np.full((len(points), *values.shape[1:]), np.nan)
    field[wall] = values[KDTree(corners.mean(axis=1)).query(points[wall])[1]]
    return field
