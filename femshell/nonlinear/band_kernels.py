"""The factor of a stick's narrow band. Row i holds column j at [i, band - 1 + j - i]."""

from __future__ import annotations

import numba
import numpy as np

from femshell._types import FloatArray, IntArray

# As `femshell._jit.inner`, with products and sums fused. Vectors would slow such short loops.
contracted = numba.njit(
    error_model="numpy", fastmath={"contract"}, no_cpython_wrapper=True, no_cfunc_wrapper=True
)


@contracted
def factor_band(matrix: FloatArray, first: IntArray) -> None:
    """L D L' in place, within each row's profile. The diagonal keeps 1/D."""
    last = matrix.shape[1] - 1
    for i in range(len(first)):
        row = np.uint64(i)
        for j in range(first[i] + 1, i):
            total, other = 0.0, np.uint64(j)
            for k in range(max(first[i], first[j]), j):
                total += (
                    matrix[row, np.uint64(last + k - i)] * matrix[other, np.uint64(last + k - j)]
                )
            matrix[row, np.uint64(last + j - i)] -= total
        pivot = matrix[i, last]
        for j in range(first[i], i):
            at = np.uint64(last + j - i)
            scaled = matrix[row, at] * matrix[np.uint64(j), np.uint64(last)]
            pivot -= scaled * matrix[row, at]
            matrix[row, at] = scaled
        matrix[i, last] = 1 / pivot


@contracted
def solve_band(matrix: FloatArray, first: IntArray, load: FloatArray, x: FloatArray) -> None:
    last = matrix.shape[1] - 1
    for i in range(len(first)):
        total = load[i]
        for j in range(first[i], i):
            total -= matrix[np.uint64(i), np.uint64(last + j - i)] * x[np.uint64(j)]
        x[i] = total
    for i in range(len(first)):
        x[i] *= matrix[i, last]
    for i in range(len(first) - 1, -1, -1):
        known = x[i]
        for j in range(first[i], i):
            x[np.uint64(j)] -= matrix[np.uint64(i), np.uint64(last + j - i)] * known


@contracted
def dot(a: FloatArray, b: FloatArray) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
