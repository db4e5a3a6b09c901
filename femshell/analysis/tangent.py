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
from femshell.elements.resisting import Equilibrium, Resisting
from femshell.errors import InputError
from femshell.linalg.tiles import TiledFactor
from femshell.model.model import Model


class _Terms(NamedTuple):
    """The factor's values gain ``weights`` × entries of the cells' matrices."""

    places: IntArray
    entries: IntArray
    weights: FloatArray


class _Constant(NamedTuple):
    """A stiffness that the iterations do not change."""

    full: sparse.csr_array
    reduced: sparse.csr_array
    everywhere: tuple[IntArray, FloatArray]  # Places in the factor, and the entries there.
    changing: tuple[IntArray, FloatArray]  # Those in the rows that the parts change.


class TangentSystem:
    """Vectors have an entry for each free degree of freedom."""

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
        self.ids, self.expand, self.reduce = dofs.free_ids, dofs.free, dofs.free.T.tocsr()
        if not len(self.ids):
            raise InputError("nothing in the model is free to move; release a support")
        follows = abs(dofs.free).tocoo()
        hosts = (follows.row // 6, self.ids[follows.col] // 6)
        touches = incidence(len(points), cells) @ sparse.csr_array(
            (follows.data, hosts), (len(points),) * 2
        )
        self._tiles = TiledFactor((touches.T @ touches).tocsr(), self.ids // 6, points)
        self._factored: list[_Constant] = []  # That whose rows are in the factor, for all copies.

        self._rows = [node_dofs(b.cells, b.dofs_per_node).ravel() for b in replaced]
        self._matrices = [
            np.zeros((len(b.cells), *[b.cells.shape[1] * b.dofs_per_node] * 2)) for b in replaced
        ]
        self._terms = [
            self._terms_of(*each) for each in zip(self._rows, self._matrices, strict=True)
        ]
        # Rows that only elastic elements reach are factored once, which condenses those elements.
        touched = self.expand[np.concatenate([np.empty(0, dtype=np.int64), *self._rows])].indices
        self._changing = self._tiles.rows_after(touched)
        size = min((part.size for part in parts), default=1.0)
        self.weights = np.where(self.ids % 6 < 3, 1.0, 1 / size)
        self.factors = self.iterations = 0  # Made so far.
        self.band = self._tiles.band
        self._elastic = self._constant(elastic)
        self.stiffen(None)

    def with_parts(self, parts: Sequence[Resisting], second_order: bool | None) -> TangentSystem:
        """Return the same with other parts on the same blocks."""
        other = copy.copy(self)
        other.parts = list(parts)
        other.second_order = self.second_order if second_order is None else second_order
        other.stiffen(None)
        return other

    def _terms_of(self, rows: IntArray, matrices: FloatArray) -> _Terms:
        """Pair the free degrees of freedom that each cell's directions are sums of."""
        terms, size = self.expand[rows].tocoo(), matrices.shape[1]
        row, numbers = terms.row.astype(np.int64), np.arange(terms.nnz)
        counts = numbers - np.searchsorted(row, row // size * size) + 1
        later = np.repeat(numbers, counts)
        earlier = later - (np.arange(len(later)) - np.repeat(np.cumsum(counts) - counts, counts))
        one, other = terms.col[later], terms.col[earlier]
        weights = (
            terms.data[later] * terms.data[earlier] * (1 + (one == other) * (later != earlier))
        )
        return _Terms(
            self._tiles.places(one, other), row[later] * size + row[earlier] % size, weights
        )

    @property
    def has_elastic_stresses(self) -> bool:
        """Whether elastic blocks add to the geometric stiffness."""
        return self.second_order and not all(block.is_ground for block in self._elastic_blocks)

    def stiffen(self, free: FloatArray | None) -> None:
        """Give the elastic blocks the geometric stiffness of these displacements, or none."""
        self._linear = self._elastic
        if free is not None:
            points, moved, loads = self.model.points, self.full(free), ElementLoads()
            blocks = [block for block in self._elastic_blocks if not block.is_ground]
            matrices = [
                (b, partial(b.geometric_stiffness, points, displacements=moved, loads=loads))
                for b in blocks
            ]
            self._linear = self._constant(self._elastic.full + assemble(points, matrices))

    def _constant(self, full: sparse.csr_array) -> _Constant:
        reduced = self.reduce @ full @ self.expand
        lower = sparse.tril(reduced, format="coo")
        places = self._tiles.places(lower.row, lower.col)
        changing = self._tiles.within(places, self._changing)
        return _Constant(
            full, reduced, (places, lower.data), (places[changing], lower.data[changing])
        )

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

    def recall(self, state: Equilibrium | None) -> None:
        """Go on from the damage of a state, or from none."""
        for part in self.parts:
            part.recall(state.damage.get(part.block) if state else None)

    def is_stable(self, state: Equilibrium) -> bool:
        """Say whether the tangent at a state is positive definite. At first order it always is."""
        if not self.second_order:
            return True
        self.recall(state)
        self._of_parts(state.moved, None)
        return self.factor(definite=False)

    def factor(self, definite: bool, damping: float = 0.0) -> bool:
        """Factor the tangent at the last forces; say whether it is positive definite.

        If ``definite``, the softening by compression is left out of it.
        """
        tiles, constant = self._tiles, self._elastic if definite else self._linear
        kept = any(each is constant for each in self._factored)
        rows = self._changing if kept else tiles.all_rows
        places, entries = constant.changing if kept else constant.everywhere
        tiles.clear(rows)
        tiles.values[places] = entries
        for part, terms, matrices in zip(self.parts, self._terms, self._matrices, strict=True):
            part.tangents(definite, damping, matrices)
            _scatter(*terms, matrices.reshape(-1), tiles.values)
        self.factors += 1
        sound = tiles.factor(rows)
        self._factored[:] = [constant] if sound or kept else []
        return sound

    def solve(self, one: FloatArray, other: FloatArray) -> tuple[FloatArray, FloatArray]:
        return self._tiles.solve(one, other)


@kernel
def _gather(rows: IntArray, forces: FloatArray, total: FloatArray) -> None:
    for i in range(len(rows)):
        total[np.uint64(rows[i])] += forces[i]


@kernel
def _scatter(
    places: IntArray,
    entries: IntArray,
    weights: FloatArray,
    matrices: FloatArray,
    values: FloatArray,
) -> None:
    for i in range(len(places)):
        values[np.uint64(places[i])] += weights[i] * matrices[np.uint64(entries[i])]
