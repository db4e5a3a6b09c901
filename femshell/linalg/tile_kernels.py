"""Cholesky's factor and solves on tiles of 12 × 12, each stored column by column.

Row i has the tiles ``starts[i]:starts[i + 1]``, in the rising ``columns``; the last is on the
diagonal. That is the shape that a product in vector registers needs, so nothing is packed.
"""

from __future__ import annotations

import numpy as np

from femshell._jit import kernel
from femshell._types import BoolArray, FloatArray, IntArray
from femshell.linalg.fours import four, get, put, total
from femshell.linalg.lanes import number


@kernel
def fill_in(pointers: IntArray, indices: IntArray, starts: IntArray, columns: IntArray) -> float:
    """Find the factor's tiles from a lower triangle's, and return the work of making them.

    If ``columns`` is empty, only ``starts`` is filled. A row's columns come unsorted.
    """
    count = len(pointers) - 1
    parent, seen = np.full(count, -1), np.full(count, -1)
    heights, found, work = np.zeros(count), 0, 0.0
    for row in range(count):
        seen[row] = row
        for column in indices[pointers[row] : pointers[row + 1]]:
            reached = column
            while seen[reached] != row:  # Up the tree of elimination.
                seen[reached] = row
                heights[reached] += 1
                work += heights[reached]
                if len(columns):
                    columns[found] = reached
                found += 1
                if parent[reached] < 0:
                    parent[reached] = row
                reached = parent[reached]
        if len(columns):
            columns[found] = row
        found += 1
        starts[row + 1] = found
    return work


@kernel
def spread_changes(starts: IntArray, columns: IntArray, changed: BoolArray) -> None:
    """Mark also the rows whose factor depends on a marked one."""
    for row in range(len(changed)):
        for tile in range(starts[row], starts[row + 1]):
            changed[row] |= changed[columns[tile]]


@kernel
def clear(values: FloatArray, starts: IntArray, rows: BoolArray) -> None:
    for row in range(len(rows)):
        if rows[row]:
            for at in range(144 * starts[row], 144 * starts[row + 1], 4):
                put(values, at, four(0.0))


@kernel
def factor(values: FloatArray, starts: IntArray, columns: IntArray, rows: BoolArray) -> bool:
    """Leave L in the marked rows, with the inverses of its diagonal on the diagonal."""
    place = np.full(len(rows), -1)
    runs = np.empty((len(rows) + 1, 3), dtype=np.int64)  # Start in each of two rows, and length.
    for row in range(len(rows)):
        if not rows[row]:
            continue
        first = starts[row]
        for tile in range(first, starts[row + 1]):
            column, count = columns[tile], 0
            place[column] = tile
            diagonal, follows = starts[column + 1] - 1, -2
            for theirs in range(starts[column], diagonal + 1):
                ours = place[np.uint64(columns[np.uint64(theirs)])]
                if ours == follows:
                    runs[count - 1, 2] += 144
                elif ours >= first:
                    runs[count, 0], runs[count, 1], runs[count, 2] = 144 * ours, 144 * theirs, 144
                    count += 1
                follows = ours + 1 if ours >= first else -2
            runs[count - 1, 2] -= 144  # Of this tile itself, only the columns that are done.
            for j in range(0, 12, 4):
                at = 144 * tile + 12 * j
                a0, a1, a2 = get(values, at), get(values, at + 4), get(values, at + 8)
                b0, b1, b2 = get(values, at + 12), get(values, at + 16), get(values, at + 20)
                c0, c1, c2 = get(values, at + 24), get(values, at + 28), get(values, at + 32)
                d0, d1, d2 = get(values, at + 36), get(values, at + 40), get(values, at + 44)
                for run in range(count):
                    own, other, width = runs[run, 0], runs[run, 1] + j, runs[run, 2]
                    if run == count - 1 and column < row:
                        width += 12 * j
                    for k in range(0, width, 12):
                        x0, x1 = get(values, own + k), get(values, own + k + 4)
                        x2, m = get(values, own + k + 8), number(values, other + k)
                        a0, a1, a2 = a0 - x0 * m, a1 - x1 * m, a2 - x2 * m
                        m = number(values, other + k + 1)
                        b0, b1, b2 = b0 - x0 * m, b1 - x1 * m, b2 - x2 * m
                        m = number(values, other + k + 2)
                        c0, c1, c2 = c0 - x0 * m, c1 - x1 * m, c2 - x2 * m
                        m = number(values, other + k + 3)
                        d0, d1, d2 = d0 - x0 * m, d1 - x1 * m, d2 - x2 * m
                if column < row:  # Solve with the four columns' own triangle.
                    corner = 144 * diagonal + 13 * j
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
        corner = 144 * (starts[row + 1] - 1)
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
def solve(
    values: FloatArray, starts: IntArray, columns: IntArray, x: FloatArray, y: FloatArray
) -> None:
    """Solve for two vectors in place, in one pass over memory each way."""
    for row in range(len(starts) - 1):
        diagonal, top = starts[row + 1] - 1, 12 * row
        x0 = x1 = x2 = y0 = y1 = y2 = four(0.0)
        for tile in range(starts[row], diagonal):
            left = 12 * columns[tile]
            for k in range(12):
                at, m, n = 144 * tile + 12 * k, number(x, left + k), number(y, left + k)
                a, b, c = get(values, at), get(values, at + 4), get(values, at + 8)
                x0, x1, x2 = x0 + a * m, x1 + b * m, x2 + c * m
                y0, y1, y2 = y0 + a * n, y1 + b * n, y2 + c * n
        for part, (from_x, from_y) in enumerate(((x0, y0), (x1, y1), (x2, y2))):
            put(x, top + 4 * part, get(x, top + 4 * part) - from_x)
            put(y, top + 4 * part, get(y, top + 4 * part) - from_y)
        for j in range(top, top + 12):
            column = 144 * diagonal + 12 * (j - top) - top
            m, n = x[j] * number(values, column + j), y[j] * number(values, column + j)
            x[j], y[j] = m, n
            for i in range(j + 1, top + 12):
                x[i] -= number(values, column + i) * m
                y[i] -= number(values, column + i) * n
    for row in range(len(starts) - 2, -1, -1):
        diagonal, top = starts[row + 1] - 1, 12 * row
        for j in range(top + 11, top - 1, -1):
            column, m, n = 144 * diagonal + 12 * (j - top) - top, x[j], y[j]
            for i in range(j + 1, top + 12):
                m -= number(values, column + i) * number(x, i)
                n -= number(values, column + i) * number(y, i)
            x[j], y[j] = m * number(values, column + j), n * number(values, column + j)
        x0, x1, x2 = get(x, top), get(x, top + 4), get(x, top + 8)
        y0, y1, y2 = get(y, top), get(y, top + 4), get(y, top + 8)
        for tile in range(starts[row], diagonal):
            left = 12 * columns[tile]
            for k in range(12):
                at = 144 * tile + 12 * k
                a, b, c = get(values, at), get(values, at + 4), get(values, at + 8)
                x[np.uint64(left + k)] -= total(a * x0 + b * x1 + c * x2)
                y[np.uint64(left + k)] -= total(a * y0 + b * y1 + c * y2)
