"""A Cholesky factor in place, for a matrix that is assembled and factored again and again.

Rows are stored twelve together, column by column, from the first column that any of them uses.
That is the shape that a product in vector registers needs, so nothing is packed or copied.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from femshell._jit import kernel
from femshell._types import FloatArray, IntArray
from femshell.linalg.fours import four, get, put, total
from femshell.linalg.frontal import Ordering
from femshell.linalg.lanes import number
from femshell.linalg.memory import require_memory

_ROWS = 12


def narrow_order(pattern: sparse.csr_array, places: FloatArray) -> IntArray:
    """Return an order with little work: from the top down, unless another is clearly better.

    The top of a tower is the part most likely to stay elastic, and what comes first is kept.
    """
    height, longest = places[:, 2].round(9), places[:, np.ptp(places, axis=0).argmax()].round(9)
    orders = [np.argsort(key, kind="stable") for key in (-height, height, longest)]
    orders.append(sparse.csgraph.reverse_cuthill_mckee(pattern, True))
    work = np.array([Ordering.measure(pattern, order).work for order in orders])
    work[0] *= 0.7
    return np.asarray(orders[int(work.argmin())], dtype=np.int64)


class Skyline:
    """The lower triangle of matrices within one pattern, and then their factor."""

    def __init__(self, pattern: sparse.csr_array) -> None:
        self.size = size = pattern.shape[0]
        padded = -(-size // _ROWS) * _ROWS
        first = Ordering.measure(pattern, np.arange(size)).first
        first = np.r_[first, size:padded].reshape(-1, _ROWS).min(axis=1)
        self._first = first // 4 * 4
        self._starts = np.r_[
            0, np.cumsum(_ROWS * (np.r_[_ROWS : padded + 1 : _ROWS] - self._first))
        ]
        self._origins = self._starts[:-1] - _ROWS * self._first
        require_memory(
            8.0 * self._starts[-1], f"the factor of {size} degrees of freedom", "use a coarser mesh"
        )
        spare = np.zeros(self._starts[-1] + 8)
        self.values = spare[-spare.ctypes.data % 64 // 8 :][: self._starts[-1]]  # On a cache line.
        # Entry (i, j), for j ≤ i, is values[rows[i] + step × j].
        self.rows, self.step = (self._origins[:, None] + np.arange(_ROWS)).ravel(), _ROWS
        self.entries: object = (
            None  # Its users' note of the matrix whose leading rows are factored.
        )
        self._padding = self.rows[size:] + _ROWS * np.arange(size, padded)

    def places(self, matrix: sparse.csr_array) -> tuple[IntArray, FloatArray]:
        """Return where a matrix's lower triangle lies in ``values``, in order, and its entries."""
        lower = sparse.tril(matrix, format="coo")
        places = self.rows[lower.row] + _ROWS * lower.col.astype(np.int64)
        order = np.argsort(places, kind="stable")
        return places[order], lower.data[order]

    def reset(self, places: IntArray, entries: FloatArray, kept: int) -> None:
        """Start a matrix from these entries. The factor of the first ``kept`` rows stays."""
        start = self._starts[kept // _ROWS]
        self.values[start:] = 0.0
        self.values[self._padding[self._padding >= start]] = 1.0
        skipped = np.searchsorted(places, start)
        self.values[places[skipped:]] = entries[skipped:]

    def factor(self, kept: int) -> bool:
        """Factor what was assembled; say whether it is positive definite."""
        return bool(_factor(self.values, self._first, self._origins, kept // _ROWS))

    def solve(self, one: FloatArray, other: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Solve for two vectors, in one pass over memory."""
        x, y = np.zeros((2, len(self.rows)))
        x[: self.size], y[: self.size] = one, other
        _solve(self.values, self._first, self._origins, x, y)
        return x[: self.size], y[: self.size]


@kernel
def _factor(values: FloatArray, first: IntArray, origins: IntArray, start: int) -> bool:
    """Leave L, with the inverses of its diagonal on the diagonal."""
    for block in range(start, len(first)):
        own, top = origins[block], 12 * block
        for j in range(first[block], top + 12, 4):
            other, at = origins[j // 12] + j % 12, own + 12 * j
            a0, a1, a2 = get(values, at), get(values, at + 4), get(values, at + 8)
            b0, b1, b2 = get(values, at + 12), get(values, at + 16), get(values, at + 20)
            c0, c1, c2 = get(values, at + 24), get(values, at + 28), get(values, at + 32)
            d0, d1, d2 = get(values, at + 36), get(values, at + 40), get(values, at + 44)
            for k in range(12 * max(first[block], first[j // 12]), 12 * min(j, top), 12):
                x0, x1 = get(values, own + k), get(values, own + k + 4)
                x2, m = get(values, own + k + 8), number(values, other + k)
                a0, a1, a2 = a0 - x0 * m, a1 - x1 * m, a2 - x2 * m
                m = number(values, other + k + 1)
                b0, b1, b2 = b0 - x0 * m, b1 - x1 * m, b2 - x2 * m
                m = number(values, other + k + 2)
                c0, c1, c2 = c0 - x0 * m, c1 - x1 * m, c2 - x2 * m
                m = number(values, other + k + 3)
                d0, d1, d2 = d0 - x0 * m, d1 - x1 * m, d2 - x2 * m
            if j < top:  # Solve with the four columns' own triangle.
                corner = other + 12 * j
                m, n = number(values, corner), number(values, corner + 1)
                a0, a1, a2 = a0 * m, a1 * m, a2 * m
                m = number(values, corner + 13)
                b0, b1, b2 = (b0 - a0 * n) * m, (b1 - a1 * n) * m, (b2 - a2 * n) * m
                m, n = number(values, corner + 2), number(values, corner + 14)
                c0, c1, c2 = c0 - a0 * m - b0 * n, c1 - a1 * m - b1 * n, c2 - a2 * m - b2 * n
                m, n = number(values, corner + 3), number(values, corner + 15)
                d0, d1, d2 = d0 - a0 * m - b0 * n, d1 - a1 * m - b1 * n, d2 - a2 * m - b2 * n
                m, n = number(values, corner + 26), number(values, corner + 27)
                c0, c1, c2 = c0 * m, c1 * m, c2 * m
                m = number(values, corner + 39)
                d0, d1, d2 = (d0 - c0 * n) * m, (d1 - c1 * n) * m, (d2 - c2 * n) * m
            put(values, at, a0)
            put(values, at + 4, a1)
            put(values, at + 8, a2)
            put(values, at + 12, b0)
            put(values, at + 16, b1)
            put(values, at + 20, b2)
            put(values, at + 24, c0)
            put(values, at + 28, c1)
            put(values, at + 32, c2)
            put(values, at + 36, d0)
            put(values, at + 40, d1)
            put(values, at + 44, d2)
        corner = own + 12 * top
        for j in range(12):
            at = corner + 12 * j
            a0, a1, a2 = get(values, at), get(values, at + 4), get(values, at + 8)
            for k in range(corner, at, 12):
                m = number(values, k + j)
                a0, a1 = a0 - get(values, k) * m, a1 - get(values, k + 4) * m
                a2 = a2 - get(values, k + 8) * m
            put(values, at, a0)
            put(values, at + 4, a1)
            put(values, at + 8, a2)
            if not values[at + j] > 0.0:
                return False
            m = 1 / np.sqrt(values[at + j])
            for i in range(12):
                values[at + i] = values[at + i] * m if i > j else 0.0
            values[at + j] = m
    return True


@kernel
def _solve(
    values: FloatArray, first: IntArray, origins: IntArray, x: FloatArray, y: FloatArray
) -> None:
    for block in range(len(first)):
        own, top = origins[block], 12 * block
        x0 = x1 = x2 = y0 = y1 = y2 = four(0.0)
        for k in range(first[block], top):
            at, m, n = own + 12 * k, number(x, k), number(y, k)
            a, b, c = get(values, at), get(values, at + 4), get(values, at + 8)
            x0, x1, x2 = x0 + a * m, x1 + b * m, x2 + c * m
            y0, y1, y2 = y0 + a * n, y1 + b * n, y2 + c * n
        for part, (from_x, from_y) in enumerate(((x0, y0), (x1, y1), (x2, y2))):
            put(x, top + 4 * part, get(x, top + 4 * part) - from_x)
            put(y, top + 4 * part, get(y, top + 4 * part) - from_y)
        for j in range(top, top + 12):
            column = own + 12 * j - top
            m, n = x[j] * number(values, column + j), y[j] * number(values, column + j)
            x[j], y[j] = m, n
            for i in range(j + 1, top + 12):
                x[i] -= number(values, column + i) * m
                y[i] -= number(values, column + i) * n
    for block in range(len(first) - 1, -1, -1):
        own, top = origins[block], 12 * block
        for j in range(top + 11, top - 1, -1):
            column, m, n = own + 12 * j - top, x[j], y[j]
            for i in range(j + 1, top + 12):
                m -= number(values, column + i) * number(x, i)
                n -= number(values, column + i) * number(y, i)
            x[j], y[j] = m * number(values, column + j), n * number(values, column + j)
        x0, x1, x2 = get(x, top), get(x, top + 4), get(x, top + 8)
        y0, y1, y2 = get(y, top), get(y, top + 4), get(y, top + 8)
        for k in range(first[block], top):
            at = own + 12 * k
            a, b, c = get(values, at), get(values, at + 4), get(values, at + 8)
            x[np.uint64(k)] -= total(a * x0 + b * x1 + c * x2)
            y[np.uint64(k)] -= total(a * y0 + b * y1 + c * y2)
