"""The forces and the tangent of a model in which some blocks are not elastic."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femshell._jit import kernel
from femshell._types import FloatArray, IntArray
from femshell.analysis.assembly import assemble, assemble_links, incidence, node_dofs
from femshell.analysis.structure import Structure
from femshell.elements.block import ElementLoads
from femshell.elements.resisting import Resisting
from femshell.errors import InputError
from femshell.linalg.skyline import Skyline, narrow_order
from femshell.model.model import Model


class _Terms(NamedTuple):
    """Each cell's directions as sums of free degrees of freedom, sorted by those."""

    starts: IntArray  # By cell.
    local: IntArray
    free: IntArray
    weights: FloatArray


class _Constant(NamedTuple):
    """A stiffness that the iterations do not change."""

    full: sparse.csr_array
    reduced: sparse.csr_array
    places: IntArray  # In the skyline.
    entries: FloatArray


class TangentSystem:
    """Vectors have an entry for each free degree of freedom, in the order of elimination."""

    def __init__(self, model: Model, parts: Sequence[Resisting], second_order: bool) -> None:
        self.model, self.parts, self.second_order = model, list(parts), second_order
        replaced = [part.block for part in parts]
        if any(block not in model.blocks for block in replaced):
            raise InputError("layers are given for a block that is not the model's; add it first")
        self.dofs = dofs = Structure(model, "lumped", None, []).dofs
        points = model.points
        self._elastic_blocks = [block for block in model.blocks if block not in replaced]
        matrices = [(block, partial(block.stiffness, points)) for block in self._elastic_blocks]
        elastic = assemble(points, matrices) + assemble_links(points, model.springs)

        cells = [block.cells for block in model.blocks] + [links.nodes for links in model.springs]
        of_nodes = sparse.kron(sparse.eye_array(len(points)), np.ones((1, 6)), format="csr")
        touches = incidence(len(points), cells) @ (of_nodes @ abs(dofs.free))
        pattern = (touches.T @ touches).tocsr()
        order = narrow_order(pattern, points[dofs.free_ids // 6])
        self.ids = dofs.free_ids[order]
        self.expand = dofs.free[:, order].tocsr()
        self.reduce = self.expand.T.tocsr()
        self._skyline = Skyline(pattern[order][:, order])

        self._rows = [node_dofs(b.cells, b.dofs_per_node).ravel() for b in replaced]
        self._terms = [
            self._terms_of(r, len(b.cells)) for r, b in zip(self._rows, replaced, strict=True)
        ]
        self._matrices = [
            np.zeros((len(b.cells), *[b.cells.shape[1] * b.dofs_per_node] * 2)) for b in replaced
        ]
        # The leading rows that only elastic elements touch are factored once.
        self._fixed_rows = min(
            (t.free.min(initial=len(order)) for t in self._terms), default=len(order)
        )
        size = min((part.size for part in parts), default=1.0)
        self.weights = np.where(self.ids % 6 < 3, 1.0, 1 / size)
        self.factors = 0  # Made so far.
        self.band = len(self._skyline.values) / len(order)
        self._elastic = self._constant(elastic)
        self.stiffen(None)

    def with_parts(self, parts: Sequence[Resisting], second_order: bool | None) -> TangentSystem:
        """Return the same with other parts on the same blocks."""
        other = copy.copy(self)
        other.parts = list(parts)
        other.second_order = self.second_order if second_order is None else second_order
        other.stiffen(None)
        return other

    def _terms_of(self, rows: IntArray, count: int) -> _Terms:
        terms = self.expand[rows].tocoo()
        cell, local = np.divmod(terms.row.astype(np.int64), len(rows) // count)
        order = np.lexsort((terms.col, cell))
        starts = np.searchsorted(cell[order], np.arange(count + 1))
        return _Terms(starts, local[order], terms.col[order].astype(np.int64), terms.data[order])

    @property
    def has_elastic_stresses(self) -> bool:
        """Whether elastic blocks add to the geometric stiffness."""
        return self.second_order and not all(block.is_ground for block in self._elastic_blocks)

    def stiffen(self, free: FloatArray | None) -> None:
        """Give the elastic blocks the geometric stiffness of these displacements, or none."""
        self._linear = self._elastic
        if free is not None:
            points, state = (
                self.model.points,
                {"displacements": self.full(free), "loads": ElementLoads()},
            )
            blocks = [block for block in self._elastic_blocks if not block.is_ground]
            matrices = [(b, partial(b.geometric_stiffness, points, **state)) for b in blocks]
            self._linear = self._constant(self._elastic.full + assemble(points, matrices))

    def _constant(self, full: sparse.csr_array) -> _Constant:
        reduced = self.reduce @ full @ self.expand
        return _Constant(full, reduced, *self._skyline.places(reduced))

    def full(self, free: FloatArray) -> FloatArray:
        """Return the (nodes, 6) displacements."""
        return np.asarray(self.expand @ free).reshape(-1, 6)

    def free(self, moved: FloatArray) -> FloatArray:
        return self.dofs.axes.T.dot(moved.ravel())[self.ids]

    def _of_parts(self, moved: FloatArray, update: bool | None) -> FloatArray:
        total = np.zeros(moved.size)
        for part, rows in zip(self.parts, self._rows, strict=True):
            afresh = not part.remembers if update is None else update
            _gather(rows, part.forces(moved, afresh, self.second_order).ravel(), total)
        return total

    def forces(self, free: FloatArray, update: bool) -> FloatArray:
        """Return the forces that hold the structure at these displacements."""
        return np.asarray(
            self.reduce @ self._of_parts(self.full(free), update) + self._linear.reduced @ free
        )

    def nodal_forces(self, moved: FloatArray) -> FloatArray:
        """Return the same at all nodes, the supported ones included, with the recalled damage."""
        return np.asarray(self._of_parts(moved, None) + self._linear.full @ moved.ravel()).reshape(
            -1, 6
        )

    def factor(self, definite: bool, damping: float = 0.0) -> bool:
        """Factor the tangent at the last forces; say whether it is positive definite.

        If ``definite``, the softening by compression is left out of it.
        """
        skyline, constant = self._skyline, self._elastic if definite else self._linear
        kept = self._fixed_rows if skyline.entries is constant else 0
        skyline.reset(constant.places, constant.entries, kept)
        for part, terms, matrices in zip(self.parts, self._terms, self._matrices, strict=True):
            part.tangents(definite, damping, matrices)
            _scatter(terms, matrices, skyline.rows, skyline.step, skyline.values)
        self.factors += 1
        sound = skyline.factor(kept)
        skyline.entries = constant if sound or kept else None
        return sound

    def solve(self, one: FloatArray, other: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._skyline.solve(one, other)


@kernel
def _gather(rows: IntArray, forces: FloatArray, total: FloatArray) -> None:
    for i in range(len(rows)):
        total[np.uint64(rows[i])] += forces[i]


@kernel
def _scatter(
    terms: _Terms, matrices: FloatArray, rows: IntArray, step: int, values: FloatArray
) -> None:
    starts, local, free, weights = terms
    for c in range(len(matrices)):
        for p in range(starts[c], starts[c + 1]):
            i, row, weight = np.uint64(local[p]), free[p], weights[p]
            origin = rows[row]
            for q in range(np.uint64(starts[c]), np.uint64(p)):
                j = np.uint64(local[q])
                entry = weight * weights[q] * matrices[c, max(i, j), min(i, j)]
                values[np.uint64(origin + step * free[q])] += 2 * entry if free[q] == row else entry
            values[origin + step * row] += weight * weight * matrices[c, i, i]
