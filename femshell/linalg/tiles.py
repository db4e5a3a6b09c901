"""A sparse Cholesky factor in place, for a matrix that is assembled and factored many times."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.linalg import tile_kernels as kernels
from femshell.linalg.memory import require_memory

_SIDE = 12
_LEAF = 16  # Nodes that are dissected no further.
_NARROW = 100  # Products of tiles for each row of them, below which dissection does not pay.


class _Layout(NamedTuple):
    positions: IntArray  # Of each degree of freedom, among the padded rows.
    lower: sparse.csr_array  # The matrix's own tiles.
    starts: IntArray
    work: float


class TiledFactor:
    """The lower triangle of matrices that couple linked nodes, and then their factor.

    ``nodes`` gives the node of each degree of freedom, and ``points`` the nodes' places.
    """

    def __init__(self, links: sparse.csr_array, nodes: IntArray, points: FloatArray) -> None:
        used, nodes = np.unique(nodes, return_inverse=True)
        links, points = links[used][:, used].tocsr(), points[used].round(6)
        layouts = [_lay_out(links, nodes, [order]) for order in _sweeps(links, points)]
        # The first runs from the top down, and what stays elastic there is factored only once.
        best = min(layouts, key=lambda each: each.work * (0.7 if each is layouts[0] else 1.0))
        if best.work > _NARROW * len(best.starts):
            dissected = _lay_out(links, nodes, list(_dissect(links, points)))
            best = dissected if dissected.work < 0.8 * best.work else best
        self._positions, lower, self._starts, _ = best
        count, tiles = len(self._starts) - 1, int(self._starts[-1])
        what = f"the factor of {len(nodes)} degrees of freedom"
        require_memory(8.0 * _SIDE**2 * tiles, what, "use a coarser mesh")
        columns = np.empty(tiles, dtype=np.int64)
        kernels.fill_in(*_arrays(lower), self._starts, columns)
        self._keys = np.sort(np.repeat(np.arange(count), np.diff(self._starts)) * count + columns)
        self._columns = self._keys % count
        spare = np.zeros(_SIDE**2 * tiles + 8)
        self.values = spare[-spare.ctypes.data % 64 // 8 :][: _SIDE**2 * tiles]  # On a cache line.
        padding = np.setdiff1d(np.arange(_SIDE * count), self._positions)
        self._padding = padding // _SIDE, self._place(padding, padding)
        self.all_rows = np.ones(count, dtype=bool)
        # A band of this width would take as long to factor, over the time of a solve.
        self.band = 2 * _SIDE * best.work / tiles

    def _place(self, rows: IntArray, columns: IntArray) -> IntArray:
        keys = rows // _SIDE * (len(self._starts) - 1) + columns // _SIDE
        tiles = np.searchsorted(self._keys, keys)
        return np.asarray(_SIDE * (_SIDE * tiles + columns % _SIDE) + rows % _SIDE)

    def places(self, one: IntArray, other: IntArray) -> IntArray:
        """Return where in ``values`` the entries between pairs of degrees of freedom lie."""
        one, other = self._positions[one], self._positions[other]
        return self._place(np.maximum(one, other), np.minimum(one, other))

    def rows_after(self, touched: IntArray) -> BoolArray:
        """Mark the rows of tiles that change with the entries among some degrees of freedom."""
        rows = ~self.all_rows
        rows[self._positions[touched] // _SIDE] = True
        kernels.spread_changes(self._starts, self._columns, rows)
        return rows

    def within(self, places: IntArray, rows: BoolArray) -> BoolArray:
        """Mark the places that lie in the marked rows."""
        return np.asarray(rows[self._keys[places // _SIDE**2] // len(rows)])

    def clear(self, rows: BoolArray) -> None:
        """Start to assemble the marked rows. The others keep their factor."""
        kernels.clear(self.values, self._starts, rows)
        self.values[self._padding[1][rows[self._padding[0]]]] = 1.0

    def factor(self, rows: BoolArray) -> bool:
        """Factor what was assembled; say whether it is positive definite."""
        return bool(kernels.factor(self.values, self._starts, self._columns, rows))

    def solve(self, one: FloatArray, other: FloatArray) -> tuple[FloatArray, FloatArray]:
        x, y = np.zeros((2, _SIDE * len(self.all_rows)))
        x[self._positions], y[self._positions] = one, other
        kernels.solve(self.values, self._starts, self._columns, x, y)
        return x[self._positions], y[self._positions]


def _arrays(lower: sparse.csr_array) -> tuple[IntArray, IntArray]:
    return lower.indptr.astype(np.int64), lower.indices.astype(np.int64)


def _lay_out(links: sparse.csr_array, nodes: IntArray, groups: list[IntArray]) -> _Layout:
    """Number the degrees of freedom. Each group of nodes starts a new tile."""
    order, widths = np.concatenate(groups), np.bincount(nodes)
    sizes = np.array([widths[group].sum() for group in groups])
    gaps = -sizes % _SIDE
    positions = np.empty(len(nodes), dtype=np.int64)
    in_turn = np.argsort(np.argsort(order)[nodes], kind="stable")
    positions[in_turn] = np.arange(len(nodes)) + np.repeat(np.cumsum(gaps) - gaps, sizes)
    count = int((sizes + gaps).sum() // _SIDE)
    holds = sparse.csr_array(
        (np.ones(len(nodes)), (positions // _SIDE, nodes)), (count, len(order))
    )
    lower = sparse.tril(holds @ links @ holds.T, format="csr")
    starts = np.zeros(count + 1, dtype=np.int64)
    work = kernels.fill_in(*_arrays(lower), starts, np.empty(0, dtype=np.int64))
    return _Layout(positions, lower, starts, work)


def _sweeps(links: sparse.csr_array, points: FloatArray) -> Iterator[IntArray]:
    yield np.argsort(-points[:, 2], kind="stable")
    yield np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")
    yield sparse.csgraph.reverse_cuthill_mckee(links, True)


def _dissect(links: sparse.csr_array, points: FloatArray) -> Iterator[IntArray]:
    """Yield groups of nodes: each half of the model in turn, and then the nodes between them."""
    side = np.zeros(len(points), dtype=np.int8)

    def split(nodes: IntArray, ends: IntArray) -> Iterator[IntArray]:
        cuts = []
        for along in points[nodes].T if len(nodes) > _LEAF else ():
            middle = np.partition(along, len(along) // 2)[len(along) // 2]
            low = along < middle if along.min() < middle else along <= middle
            side[nodes] = low
            crossing = ends[:, side[ends[0]] > side[ends[1]]]
            between = min(map(np.unique, crossing), key=len)
            if smaller := min(low.sum(), len(low) - low.sum()):
                cuts.append((len(between) / smaller, low, between))
        if not cuts:
            yield nodes
            return
        _, low, between = min(cuts, key=lambda cut: cut[0])
        side[nodes], side[between] = low, 2
        first, second = side[ends]
        halves = [(nodes[side[nodes] == s], ends[:, (first == s) & (second == s)]) for s in (0, 1)]
        for half in halves:
            yield from split(*half)
        yield between

    yield from split(np.arange(len(points)), np.array(links.nonzero()))
