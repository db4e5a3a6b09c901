"""Joining two segments whose sections differ where they meet."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from femshell.text import Text, about

from .builder import grid_quads
from .mesh import FloatArray
from .profile import SAME_LEVEL
from .wall import Wall


def join_step(wall: Wall, joint: int) -> list[str]:
    """Stand segment ``joint`` on the one below, ray by ray, and return any warning.

    Shells share a node where the mid-surfaces meet. Elsewhere the upper wall hangs on the lower
    by rigid arms where the two overlap, and a slab spans between them where they do not.
    """
    level = wall.level(wall.geometry.joints[joint])
    z, angles = float(wall.levels[level]), wall.rings[level].angles
    lower, upper = wall.stations(level, below=True), wall.stations(level)
    profile = wall.profile
    middles = np.array(
        [profile.points(angles, z, i, profile.halves(z, i, 0.5)) for i in (joint - 1, joint)]
    )
    bearings = np.arctan2(middles[1, :, 1], middles[1, :, 0]) if profile.oblong else angles
    (low_in, low_out), (up_in, up_out) = (profile.faces(bearings, z, joint + i) for i in (-1, 0))
    offset = (up_in + up_out - low_in - low_out) / 2
    apart = np.minimum(low_out, up_out) - np.maximum(low_in, up_in) < SAME_LEVEL

    side = np.sign(offset) * (np.abs(offset) > 0.1 * (low_out - low_in))
    walled = np.isin(lower, wall.in_row(level - 1)), np.isin(upper, wall.in_row(level))
    spanned = (apart | np.roll(apart, -1)) & (side * np.roll(side, -1) > 0)
    spanned &= (walled[0] & np.roll(walled[0], -1)) | (walled[1] & np.roll(walled[1], -1))
    on_slab = apart & (spanned | np.roll(spanned, 1))
    shared = (np.linalg.norm(middles[1] - middles[0], axis=1) < 1e-6) & (not wall.options.solid)
    wall.builder.merge(wall.nodes[0, upper[shared]], wall.nodes[0, lower[shared]])
    standing = walled[1] & ~shared & ~on_slab
    wall.hang(wall.nodes[:, upper[standing]].ravel(), z, below=True)
    if not spanned.any():
        return []

    floors = [b.thickness for b in wall.geometry.balconies if abs(b.z - z) <= b.thickness / 2]
    thickness = max(floors or [float(wall.geometry.wall(z, below)) for below in (True, False)])
    _add_slab(wall, joint, middles, offset < 0, spanned, thickness)
    # A spire that reaches a little beyond its wall has eaves, and nothing is amiss.
    is_spire = wall.geometry.has_spire and joint == len(wall.geometry.segments) - 1
    if floors or (is_spire and np.abs(offset).max() < 2 * thickness):
        return []
    text = Text(
        "at z = {z:g m} its wall does not stand on the wall below{partly}, so a slab "
        "{thickness:g m} thick was put between them; add a balcony at this level to set its "
        "thickness, or a transition segment"
    )
    partly = "" if apart.all() else Text(" all the way round")
    return [about(f"segments.{joint}", text.format(z=z, partly=partly, thickness=thickness))]


def _add_slab(
    wall: Wall,
    joint: int,
    middles: FloatArray,
    inward: NDArray[np.bool_],
    spanned: NDArray[np.bool_],
    thickness: float,
) -> None:
    """Span from one mid-surface to the other.

    That holds as much as a slab that covers both walls, less what lies within them.
    """
    builder, level = wall.builder, wall.level(wall.geometry.joints[joint])
    z, angles = float(wall.levels[level]), wall.rings[level].angles
    rings = np.linspace(middles[0], middles[1], wall.options.scaled(5) + 1)
    grid = grid_quads(len(rings), len(angles), closed=True).reshape(-1, len(angles), 4)
    quads = np.where(inward[:, None], grid, grid[..., ::-1])[:, spanned].reshape(-1, 4)
    faces = rings - [0, 0, thickness / 2], rings + np.array([0, 0, thickness / 2])
    slab = builder.add_sheet(f"step.{joint}", faces, quads, None, 1)
    slab = slab.reshape(-1, len(rings), len(angles))
    rays = spanned | np.roll(spanned, 1)
    for end, below in ((0, True), (-1, False)):
        nodes = slab[:, end, rays].ravel()
        if wall.options.solid:
            wall.hang(nodes, z, below)
        else:
            builder.merge(nodes, wall.nodes[0, wall.stations(level, below)[rays]])
