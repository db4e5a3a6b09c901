"""Forces through horizontal planes, from the free body above each.

The nodal forces of the elements at a cut equal the outer forces above it, so these are summed:
loads, inertia, reactions and P-delta couples. That is exact at any height, also where a tie or a
stair crosses the plane.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.assembly import assemble_links, node_dofs
from femshell.model.cases import Patch
from femshell.model.joints import Links

if TYPE_CHECKING:
    from femshell.analysis.structure import Structure

_ON_PLANE = 1e-8  # m
_MOST_KEPT = 64  # Sets of facets whose shares are kept for the next load.


@dataclass(frozen=True)
class Shares:
    """How much of each of some values lies above each of rising levels."""

    whole: sparse.csr_array  # A value counts at this level and at all lower ones.
    split: sparse.csr_array  # This much of it counts at this level alone.

    def above(self, values: FloatArray) -> FloatArray:
        return np.cumsum((self.whole @ values)[::-1], axis=0)[::-1] + self.split @ values

    def of(self, spread: sparse.csr_array) -> Shares:
        """Return the shares of other values that ``spread`` distributes over these."""
        return Shares(self.whole @ spread, self.split @ spread)


def _side_by_side(shares: Sequence[Shares]) -> Shares:
    return Shares(
        sparse.hstack([part.whole for part in shares], format="csr"),
        sparse.hstack([part.split for part in shares], format="csr"),
    )


def corner_shares(heights: FloatArray, levels: FloatArray, *, uniform: bool = False) -> Shares:
    """Share out the values at the corners of facets, given by their (facets, corners) heights.

    A facet that stands on a level is above it; a flat one that lies in it is not.
    """
    corners = heights.shape[1]
    low, high = heights.min(axis=1), heights.max(axis=1)
    flat = high - low <= 2 * _ON_PLANE
    beneath = np.searchsorted(levels, np.where(flat, low - _ON_PLANE, low + _ON_PLANE))
    shape = (len(levels), heights.size)
    columns = np.flatnonzero(np.repeat(beneath > 0, corners))
    rows = np.repeat(beneath - 1, corners)[columns]
    whole = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)

    crossings = (np.searchsorted(levels, high - _ON_PLANE) - beneath).clip(min=0) * ~flat
    facet = np.repeat(np.arange(len(heights)), crossings)
    level = np.arange(len(facet)) - (np.cumsum(crossings) - crossings - beneath)[facet]
    span = (high - low)[facet, None]
    part = (high[facet] - levels[level])[:, None] / span
    # These weights give the force and the moment of an even load on the part above.
    rise = 0.5 if uniform else (heights[facet] - low[facet, None]) / span
    weights = np.broadcast_to(part**2 + 2 * rise * part * (1 - part), (len(facet), corners))
    places = (np.repeat(level, corners), (facet[:, None] * corners + np.arange(corners)).ravel())
    return Shares(whole, sparse.csr_array((weights.ravel(), places), shape=shape))


def about_origin(points: FloatArray, forces: FloatArray) -> FloatArray:
    """Move (..., points, 6) forces and moments to the origin."""
    moved = forces.copy(order="K")
    for axis, (first, second) in enumerate(((1, 2), (2, 0), (0, 1))):
        moved[..., 3 + axis] += points[:, first] * forces[..., second]
        moved[..., 3 + axis] -= points[:, second] * forces[..., first]
    return moved


@dataclass(frozen=True, eq=False)
class Detached:
    """Nodes that are taken off the free body, as a liner's are off its shell.

    They meet it through the springs of `connections` alone, whose forces then act on it.
    """

    nodes: IntArray
    connections: Sequence[Links]

    def forces(self, points: FloatArray, displacements: FloatArray) -> FloatArray:
        """Return what the connections do to the nodes at their ends, as (states, nodes, 6)."""
        stiffness = assemble_links(points, list(self.connections))
        return -(stiffness @ displacements.reshape(len(displacements), -1).T).T.reshape(
            displacements.shape
        )


class Planes:
    """The free bodies above some levels of one structure."""

    def __init__(self, structure: Structure, levels: tuple[float, ...]) -> None:
        self._structure, self._points = structure, structure.points
        self._levels, self._order = np.unique(levels, return_inverse=True)
        self._masses: Shares | None = None
        self._of_facets: dict[tuple[int, bytes], Shares] = {}

    def _shares(self, nodes: IntArray, *, uniform: bool = False) -> Shares:
        return corner_shares(self._points[nodes, 2], self._levels, uniform=uniform)

    def _load_shares(self, nodes: IntArray) -> Shares:
        if (key := (nodes.shape[1], self._points[nodes, 2].tobytes())) not in self._of_facets:
            if len(self._of_facets) == _MOST_KEPT:
                self._of_facets.clear()
            self._of_facets[key] = self._shares(nodes)
        return self._of_facets[key]

    @cached_property
    def _couple_shares(self) -> list[Shares]:
        """The P-delta couples about X, Y and Z, from the displacements of all nodes."""
        patches = self._structure.couples
        shares = _side_by_side([self._shares(patch.nodes, uniform=True) for patch in patches])
        nodes = np.concatenate([patch.nodes.ravel() for patch in patches])
        values = np.concatenate([patch.values.reshape(-1, 6, 3) for patch in patches])
        places = node_dofs(nodes[:, None]).ravel(), 6 * np.arange(len(nodes) + 1)
        shape = len(nodes), 6 * len(self._points)
        return [
            shares.of(sparse.csr_array((values[..., axis].ravel(), *places), shape))
            for axis in range(3)
        ]

    def _mass_shares(self) -> Shares:
        """Share each node's inertia among the facets that its mass comes from."""
        if self._masses is None:
            count = len(self._points)
            patches = list(self._structure.mass_patches)
            for links in self._structure.model.inertias:
                size = np.trace(links.constants[:, :3, :3], axis1=1, axis2=2) / 3
                patches.append(Patch(links.nodes, size + 1e-30))
            nodes = np.concatenate([patch.nodes.ravel() for patch in patches])
            masses = np.concatenate([patch.values.ravel() for patch in patches])
            totals = np.bincount(nodes, masses, count)
            parts = masses / np.where(totals > 0, totals, 1.0)[nodes]
            spread = sparse.csr_array((parts, (np.arange(len(nodes)), nodes)), (len(nodes), count))
            shares = [self._shares(patch.nodes) for patch in patches]
            self._masses = _side_by_side(shares).of(spread)
        return self._masses

    def _sum(self, shares: Shares, nodes: IntArray | slice, forces: FloatArray) -> FloatArray:
        """Return (states, levels, 6) about the origin from (states, nodes, 6)."""
        by_node = about_origin(self._points[nodes], forces).transpose(1, 2, 0)
        total = shares.above(by_node.reshape(len(by_node), 6 * len(forces)))
        return total.reshape(len(self._levels), 6, len(forces)).transpose(2, 0, 1)

    def forces(
        self,
        loads: list[Patch],
        displacements: FloatArray,
        nodal: FloatArray,
        inertia: FloatArray | None,
        without: Detached | None = None,
    ) -> FloatArray:
        """Return (states, levels, 6): what the part below does to the part above."""
        if without is not None:
            kept = np.ones((len(self._points), 1))
            kept[without.nodes] = 0.0
            nodal = (nodal + without.forces(self._points, displacements)) * kept
            loads = [Patch(patch.nodes, patch.values * kept[patch.nodes]) for patch in loads]
            inertia = None if inertia is None else inertia * kept
            displacements = displacements * kept
        held = np.flatnonzero(nodal.any(axis=(0, 2)))
        outer = self._sum(self._load_shares(held[:, None]), held, nodal[:, held])
        for patch in loads:
            values = patch.values.reshape(1, -1, 6)
            outer += self._sum(self._load_shares(patch.nodes), patch.nodes.ravel(), values)
        if inertia is not None:
            outer += self._sum(self._mass_shares(), slice(None), inertia)
        if self._structure.couples:
            moved = np.ascontiguousarray(displacements.reshape(len(displacements), -1).T)
            for axis, shares in enumerate(self._couple_shares):
                outer[..., 3 + axis] += shares.above(moved).T
        centres = np.outer(self._levels, [0.0, 0.0, 1.0])
        return np.ascontiguousarray(0.0 - about_origin(-centres, outer)[:, self._order])
