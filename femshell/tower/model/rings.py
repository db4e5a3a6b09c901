"""Spreads what acts on the tower's axis over its wall, with exact resultants."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.model.cases import Patch
from femshell.model.joints import rigid_transfer
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from meshes import TowerMesh


class Rings:
    """The wall as rings of nodes, and as rows of facets between them."""

    def __init__(self, tower_mesh: TowerMesh) -> None:
        self.tower_mesh = tower_mesh
        self.levels = tower_mesh.levels
        self.points = tower_mesh.mesh.points

    def nearest(self, z: FloatArray) -> IntArray:
        """Return the ring that is nearest each height."""
        return np.searchsorted((self.levels[1:] + self.levels[:-1]) / 2, z)

    def means(self, heights: ArrayLike, size: int) -> sparse.csr_array:
        """Return the (heights, size) matrix of the mean over the section just above each."""
        rings = [self.tower_mesh.ring(float(z)) for z in np.asarray(heights)]
        starts = np.cumsum([0, *(len(nodes) for nodes, _ in rings)])
        nodes = np.concatenate([np.empty(0, dtype=int), *(nodes for nodes, _ in rings)])
        weights = np.concatenate([[], *(weights for _, weights in rings)])
        return sparse.csr_array((weights, nodes, starts), (len(rings), size))

    def point_load(self, z: float, load: FloatArray) -> Patch:
        """Return the smoothest forces on the ring that sum to Fx … Mz about the axis at z."""
        nodes, weights = self.tower_mesh.ring(z)
        is_tip = np.ptp(self.points[nodes, :2], axis=0).max() < LEVEL_TOLERANCE
        tip = nodes[: int(is_tip)]
        if len(tip):
            # A spire's tip takes no moment, and under a force it would dent; use the last row.
            nodes, weights = self.tower_mesh.ring(self.levels[-2])
        leaning = self.tower_mesh.geometry.leaning
        arms = leaning(self.points[nodes]) - leaning(np.array([0.0, 0.0, z]))
        motions = rigid_transfer(arms)[:, :3]
        inertia = np.einsum("n,nki,nkj->ij", weights, motions, motions)
        # Facets that reach the tip keep its load above a cut on the last ring.
        facets = np.column_stack([nodes, np.tile(tip, (len(nodes), 1))]).astype(int)
        values = np.zeros((*facets.shape, 6))
        values[:, 0, :3] = weights[:, None] * (motions @ np.linalg.solve(inertia, load))
        return Patch(facets, values)

    def along_height(self, profile: ArrayLike, on_axis: bool) -> tuple[IntArray, FloatArray]:
        """Share rows of [z, amount per metre] among the corners of the wall's facets.

        With `on_axis`, the resultant stays on the axis beside an opening too.
        """
        ends, areas = self._corners
        shares = areas / np.bincount(ends.ravel(), areas.ravel())[ends]
        if on_axis:
            shares = self._centred(shares, ends)
        values = shares * self._row_ends(np.asarray(profile, dtype=float))[ends]
        loaded = values.any(axis=1)
        return self.tower_mesh.skin.nodes[loaded], values[loaded]

    @cached_property
    def _corners(self) -> tuple[IntArray, FloatArray]:
        """For each corner of the skin: 2 x its row, plus 1 at the row's top; and its area."""
        corners = self.tower_mesh.skin.corners
        heights = self.points[self.tower_mesh.skin.nodes, 2]
        middle = (heights.min(axis=1) + heights.max(axis=1))[:, None] / 2
        ends = 2 * (np.searchsorted(self.levels, middle) - 1) + (heights > middle)
        diagonals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        return ends, np.linalg.norm(diagonals, axis=1)[:, None] * np.full(4, 1 / 8)

    def _centred(self, shares: FloatArray, ends: IntArray) -> FloatArray:
        place = self.points[self.tower_mesh.skin.nodes]
        place[..., 2] = 1.0
        moments = np.zeros((ends.max() + 1, 3, 3))
        np.add.at(moments, ends, np.einsum("fc,fci,fcj->fcij", shares, place, place))
        tilt = np.linalg.pinv(moments, hermitian=True)[:, 2]
        return shares * np.einsum("fci,fci->fc", tilt[ends], place)

    def _row_ends(self, profile: FloatArray) -> FloatArray:
        """Return the consistent loads at the bottom and top of each row, in turn."""
        levels = self.levels
        breaks = np.unique(np.clip(np.append(levels, profile[:, 0]), levels[0], levels[-1]))
        middle, half = (breaks[1:] + breaks[:-1]) / 2, np.diff(breaks) / 2
        rows = np.clip(np.searchsorted(levels, middle) - 1, 0, len(levels) - 2)
        totals = np.zeros((len(levels) - 1, 2))
        for z in (middle - half / np.sqrt(3), middle + half / np.sqrt(3)):
            amount = half * np.interp(z, profile[:, 0], profile[:, 1], left=0.0, right=0.0)
            upper = (z - levels[rows]) / np.diff(levels)[rows]
            np.add.at(totals, rows, amount[:, None] * np.column_stack([1 - upper, upper]))
        return totals.ravel()
