"""A frontal factor for long, narrow structures, on scipy's BLAS.

Two fronts, a thread each, run from the two ends to a joint in the middle. Unlike LAPACK's banded
routines it follows a varying bandwidth, solves many right-hand sides in one pass over memory,
and counts negative pivots.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import sparse

from femshell._jit import in_threads
from femshell._types import FloatArray, IntArray
from femshell.linalg import frontal_kernels as kernels
from femshell.linalg.blas import single_threaded_blas
from femshell.linalg.frontal_kernels import Panels, Permuted
from femshell.linalg.lanes import LANES, in_lanes

T = TypeVar("T")

_SMALL = 2000  # Unknowns below which a second thread costs more than it saves.
_HUB = 8  # Times the usual number of entries in a row.


def permuted(matrix: sparse.csr_array, order: IntArray) -> Permuted:
    """See the matrix in an order, which may leave out rows that the others do not touch."""
    position = np.zeros(matrix.shape[0], dtype=np.int64)
    position[order] = np.arange(len(order))
    pointers, indices = (np.asarray(a, dtype=np.int32) for a in (matrix.indptr, matrix.indices))
    return Permuted(pointers, indices, matrix.data, order, position)


def first_columns(matrix: Permuted, low: int, high: int) -> IntArray:
    first = np.full(len(matrix.order), len(matrix.order))
    kernels.first_columns(matrix, low, high, first)
    return first


@dataclass(frozen=True)
class Ordering:
    """An order of elimination, with the size of the front at each step."""

    order: IntArray
    first: IntArray
    fronts: FloatArray

    @classmethod
    def measure(cls, matrix: sparse.csr_array, order: IntArray) -> Ordering:
        order = order.astype(np.int64)
        first = first_columns(permuted(matrix, order), 0, len(order))
        fronts = np.cumsum(np.bincount(first, minlength=len(order)) - 1.0)
        return cls(order, first, fronts)

    @classmethod
    def best(cls, matrix: sparse.csr_array, places: FloatArray) -> Ordering:
        """Sweep along the longest extent of the unknowns' places, or follow the graph."""
        along, lengths = places[:, np.ptp(places, axis=0).argmax()].copy(), np.diff(matrix.indptr)
        # One that joins very many, as a building does its tower's rings, waits for them all.
        for row in np.flatnonzero(lengths > _HUB * np.median(lengths)):
            along[row] = along[matrix.indices[matrix.indptr[row] : matrix.indptr[row + 1]]].max()
        swept = cls.measure(matrix, np.argsort(along.round(9), kind="stable"))
        if swept.work < 3e9:  # Less than it costs to look further.
            return swept
        graph = cls.measure(matrix, sparse.csgraph.reverse_cuthill_mckee(matrix, True))
        return min(swept, graph, key=lambda ordering: ordering.work)

    @property
    def work(self) -> float:
        """Floating-point operations of a factorisation."""
        return float(self.fronts @ self.fronts)

    @property
    def panel_width(self) -> int:
        return 32 if self.fronts.mean() < 400 else 96

    @property
    def memory(self) -> float:
        """Bytes of a factor and its work space."""
        return 8.0 * ((self.fronts + 1.5 * self.panel_width).sum() + 5 * self.fronts.max() ** 2)


def panels_of(first: IntArray, low: int, high: int, width: int) -> Panels:
    bounds = np.r_[low:high:width, high].astype(np.int64)
    rows = np.flatnonzero(first < high)
    enters = (first[rows] - low) // width
    spans = (np.minimum(rows, high - 1) - low) // width - enters + 1
    panel = np.arange(spans.sum()) - np.repeat(np.cumsum(spans) - spans - enters, spans)
    sizes = np.bincount(panel, minlength=len(bounds) - 1)
    members = np.repeat(rows, spans)[np.argsort(panel, kind="stable")]
    offsets = np.r_[0, np.cumsum(sizes * np.diff(bounds))]
    return Panels(bounds, np.r_[0, np.cumsum(sizes)], members, offsets)


class FrontalPlan:
    """The fronts for all matrices whose entries lie within the pattern of one."""

    def __init__(self, pattern: sparse.csr_array, ordering: Ordering) -> None:
        size, width = len(ordering.order), ordering.panel_width
        work = np.cumsum((ordering.fronts + width) ** 2)
        middle = int(np.searchsorted(work, work[-1] / 2))
        upper, in_joint = ordering.order[middle:], ordering.first[middle:] < middle
        self.order = np.r_[ordering.order[:middle], upper[~in_joint][::-1], upper[in_joint]]
        self.joint = size - int(in_joint.sum())
        matrix = permuted(pattern, self.order)
        self.position = matrix.position
        self.chains = [
            panels_of(first_columns(matrix, low, high), low, high, width)
            for low, high in ((0, middle), (middle, self.joint))
        ]
        dense = np.where(np.arange(size) < self.joint, size, self.joint)
        self.chains.append(panels_of(dense, self.joint, size, width))
        self.memory = 8.0 * sum(chain.offsets[-1] for chain in self.chains)

    def on_both_ends(self, task: Callable[[int], T]) -> list[T]:
        least = 2 if len(self.order) < _SMALL else 1
        parts = in_threads(lambda *ends: [task(end) for end in range(*ends)], 2, least)
        return [result for part in parts for result in part]

    def pivots(self, matrix: sparse.csr_array, factors: list[FloatArray]) -> FloatArray:
        """Eliminate, filling those of the three chains' factors that are not empty."""
        seen, pivots = permuted(matrix, self.order), np.empty(len(self.order))

        def eliminate(chain: int, update: FloatArray) -> FloatArray:
            return kernels.eliminate(seen, self.chains[chain], update, pivots, factors[chain])

        with single_threaded_blas():
            updates = self.on_both_ends(lambda end: eliminate(end, np.empty((0, 0))))
            joint = np.zeros((len(pivots) - self.joint,) * 2)
            for chain, update in zip(self.chains[:2], updates, strict=True):
                rows = chain.rows[len(chain.rows) - len(update) :] - self.joint
                joint[np.ix_(rows, rows)] += np.tril(update)
            eliminate(2, joint)
        return pivots

    def count_negative(self, matrix: sparse.csr_array) -> int:
        """Return the number of negative eigenvalues, storing no factor."""
        return int((self.pivots(matrix, [np.empty(0)] * 3) < 0).sum())


class FrontalFactor:
    """The factor of a positive definite matrix."""

    def __init__(self, plan: FrontalPlan, matrix: sparse.csr_array) -> None:
        self._plan = plan
        self._factors = [np.empty(chain.offsets[-1]) for chain in plan.chains]
        self._pivots = plan.pivots(matrix, self._factors)
        if not (self._pivots > 0).all():
            raise np.linalg.LinAlgError("the matrix is not positive definite")

    def solve(self, loads: FloatArray) -> FloatArray:
        return in_lanes(self._solve, loads)

    def _solve(self, loads: FloatArray) -> FloatArray:
        plan = self._plan
        x: FloatArray = np.take(loads, plan.order, axis=0)

        def sweep(chain: int, forward: bool) -> FloatArray:
            tail = np.zeros((len(x) - plan.joint if forward and chain < 2 else 0, LANES))
            arrays = (self._factors[chain], self._pivots, x[None], tail)
            kernels.sweep(plan.chains[chain], *arrays, forward)
            return tail

        x[plan.joint :] += np.add(*plan.on_both_ends(lambda end: sweep(end, True)))
        sweep(2, True)
        sweep(2, False)
        plan.on_both_ends(lambda end: sweep(end, False))
        return x.take(plan.position, axis=0)
