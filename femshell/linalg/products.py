"""Sparse products on all cores, for the few that are as large as the stiffness."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from femshell._cached import cached_property
from femshell._jit import in_threads, kernel
from femshell._types import FloatArray, IntArray
from femshell.linalg.lanes import LANES, add, in_lanes, load, number, store, zero

_ROWS_A_THREAD, _ENTRIES_A_THREAD = 4000, 100_000


class Compressed(NamedTuple):
    """A CSR matrix for a kernel. Unsigned indices spare it the test for negative ones."""

    pointers: NDArray[np.uint32]
    indices: NDArray[np.uint32]
    values: FloatArray

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> Compressed:
        pointers, indices = (
            np.ascontiguousarray(part, dtype=np.int32).view(np.uint32)
            for part in (matrix.indptr, matrix.indices)
        )
        return cls(pointers, indices, np.ascontiguousarray(matrix.data, dtype=float))


@kernel
def _multiply(start: int, stop: int, matrix: Compressed, x: FloatArray, out: FloatArray) -> None:
    pointers, indices, values = matrix
    for row in range(start, stop):
        if x.shape[1] == LANES:
            total = zero()
            for entry in range(pointers[row], pointers[row + 1]):
                total = add(total, values[entry], load(x, indices[entry]))
            store(out, row, total)
        else:
            single = 0.0
            for entry in range(pointers[row], pointers[row + 1]):
                single += values[entry] * number(x, indices[entry])
            out[row, 0] = single


def multiply(matrix: sparse.csr_array, x: FloatArray) -> FloatArray:
    """Return matrix @ x, for a vector or for columns."""
    return _chain([matrix], x)


def _chain(matrices: list[sparse.csr_array], x: FloatArray) -> FloatArray:
    """Multiply by each matrix in turn."""
    factors = [Compressed.of(matrix) for matrix in matrices]

    def apply(known: FloatArray) -> FloatArray:
        for factor in factors:
            out = np.empty((len(factor.pointers) - 1, known.shape[1]))
            least = max(1, len(out) * _ENTRIES_A_THREAD // max(len(factor.values), 1))
            in_threads(partial(_multiply, matrix=factor, x=known, out=out), len(out), least)
            known = out
        return known

    if x.size == len(x):
        column = np.ascontiguousarray(x, dtype=float).reshape(-1, 1)
        return apply(column).reshape(-1, *x.shape[1:])
    return in_lanes(apply, x)


@kernel
def _project(
    start: int,
    stop: int,
    left: Compressed,
    middle: Compressed,
    right: Compressed,
    lengths: IntArray,
    out: Compressed,
) -> None:
    """Find the length of each row of the product, and fill ``out`` if it has room (Gustavson)."""
    filling = len(out.values) > 0
    slots, end = np.full(len(lengths), -1), np.int64(0)
    for row in range(start, stop):
        first = end = np.int64(out.pointers[row]) if filling else end
        for a in range(left.pointers[row], left.pointers[row + 1]):
            source, weight = left.indices[a], left.values[a]
            for b in range(middle.pointers[source], middle.pointers[source + np.uint32(1)]):
                target, value = middle.indices[b], weight * middle.values[b]
                for c in range(right.pointers[target], right.pointers[target + np.uint32(1)]):
                    column = right.indices[c]
                    if slots[column] < first:
                        slots[column] = end
                        if filling:
                            out.indices[np.uint64(end)] = column
                            out.values[np.uint64(end)] = value * right.values[c]
                        end += 1
                    elif filling:
                        out.values[slots[column]] += value * right.values[c]
        lengths[row] = end - first


def project(matrix: sparse.csr_array, basis: sparse.csr_array) -> sparse.csr_array:
    """Return basis' @ matrix @ basis, with no intermediate product to take up memory."""
    size = basis.shape[1]
    left, middle, right = [Compressed.of(part.tocsr()) for part in (basis.T, matrix, basis)]
    lengths = np.zeros(size, dtype=np.int64)

    def run(out: Compressed) -> None:
        in_threads(
            lambda low, high: _project(low, high, left, middle, right, lengths, out),
            size,
            _ROWS_A_THREAD,
        )

    run(Compressed.of(sparse.csr_array((1, 1))))
    if (entries := lengths.sum()) >= 2**31:
        raise MemoryError("a matrix has over 2^31 entries; use a coarser mesh")
    pointers = np.r_[0, np.cumsum(lengths)].astype(np.int32)
    indices, values = np.empty(entries, dtype=np.int32), np.empty(entries)
    run(Compressed(pointers.view(np.uint32), indices.view(np.uint32), values))
    return sparse.csr_array((values, indices, pointers), shape=(size, size))


class Projection:
    """basis' @ matrix @ basis, left as its factors: written out, it is as large as the matrix."""

    def __init__(self, matrix: sparse.csr_array, basis: sparse.csr_array) -> None:
        self._matrix, self._basis, self._transposed = matrix, basis, basis.T.tocsr()
        self.shape = (basis.shape[1],) * 2

    def __matmul__(self, x: FloatArray) -> FloatArray:
        return _chain([self._basis, self._matrix, self._transposed], x)

    @cached_property
    def whole(self) -> sparse.csr_array:
        return project(self._matrix, self._basis)

    def block(self, ids: IntArray) -> sparse.csr_array:
        return project(self._matrix, self._transposed[ids].T)

    def rows(self, mixes: sparse.csr_array) -> sparse.csr_array:
        return mixes @ self._transposed @ self._matrix @ self._basis

    @cached_property
    def _diagonal(self) -> FloatArray:
        diagonal = self._transposed.power(2) @ self._matrix.diagonal()
        mixed = np.flatnonzero(np.diff(self._transposed.indptr) > 1)
        if len(mixed):
            diagonal[mixed] = self.block(mixed).diagonal()
        return diagonal

    def diagonal(self) -> FloatArray:
        return self._diagonal


Matrix: TypeAlias = sparse.csr_array | Projection


def written_out(matrix: Matrix) -> sparse.csr_array:
    return matrix.whole if isinstance(matrix, Projection) else matrix


def times(matrix: Matrix, x: FloatArray) -> FloatArray:
    return matrix @ x if isinstance(matrix, Projection) else multiply(matrix, x)


def block_of(matrix: Matrix, ids: IntArray) -> sparse.csr_array:
    """Return these rows and columns."""
    return matrix.block(ids) if isinstance(matrix, Projection) else matrix[ids][:, ids]


def rows_of(matrix: Matrix, mixes: sparse.csr_array) -> sparse.csr_array:
    """Return mixes @ matrix."""
    return matrix.rows(mixes) if isinstance(matrix, Projection) else mixes @ matrix
