"""One interface to the sparse factors, and the choice between them."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import BoolArray, FloatArray
from femshell.errors import InputError
from femshell.linalg.frontal import FrontalFactor, FrontalPlan, Ordering
from femshell.linalg.harmonics import RoundPart
from femshell.linalg.memory import available_memory, require_memory
from femshell.linalg.pardiso import SMALLER_MODEL, PardisoFactor, pardiso_works
from femshell.linalg.products import Matrix, times, written_out
from femshell.linalg.rings import Lines, repeating
from femshell.linalg.symmetric import Condensation, SymmetricFactor, round_parts

# Nested dissection wins over a front wider than this, once the work pays for loading MKL.
_WIDE_FRONT, _LOADING_WORK = 600, 1e10
# Degrees of freedom below which the search for symmetry costs more than it saves.
_LEAST_MODEL, _LEAST_PART = 3000, 600
_NO_PARDISO = (
    "PARDISO (the pypardiso package) cannot be loaded here, so the factor falls back"
    " to scipy: the results are the same, but wide models take longer"
)


class Factor(Protocol):
    def solve(self, loads: FloatArray) -> FloatArray:
        """Solve for one vector, or for the columns of a matrix."""


def _require(memory: float, matrix: Matrix) -> None:
    require_memory(memory, f"the factor of {matrix.shape[0]} degrees of freedom", SMALLER_MODEL)


class GeneralFactorizer:
    """Factors any symmetric matrix within a pattern, by ``library`` or else by the faster one."""

    def __init__(
        self, pattern: sparse.csr_array, places: FloatArray, library: str, warnings: list[str]
    ) -> None:
        self._pattern = pattern
        self._pardiso: PardisoFactor | None = None  # The last one made.
        self._ordering = ordering = Ordering.best(pattern, places)
        wide = ordering.work > max(_LOADING_WORK, _WIDE_FRONT**2 * len(places))
        wants_pardiso = library == "pardiso" or (wide and library != "scipy")
        self.library = "pardiso" if wants_pardiso and pardiso_works() else "scipy"
        if wants_pardiso and self.library == "scipy" and _NO_PARDISO not in warnings:
            warnings.append(_NO_PARDISO)

    @cached_property
    def _plan(self) -> FrontalPlan:
        _require(self._ordering.memory, self._pattern)
        return FrontalPlan(self._pattern, self._ordering)

    def factorize(self, matrix: sparse.csr_array, *, stepping: bool = False) -> Factor:
        """Factor a positive definite matrix, or raise numpy's LinAlgError."""
        if self.library == "pardiso":
            self._pardiso = PardisoFactor(matrix, stepping=stepping)
            return self._pardiso
        _require(self._plan.memory, matrix)
        return FrontalFactor(self._plan, matrix)

    def count_negative(self, matrix: sparse.csr_array) -> int:
        """Return the number of negative eigenvalues."""
        if self.library == "scipy":
            return self._plan.count_negative(matrix)
        self.make_room()
        order = self._pardiso.order if self._pardiso else None
        return PardisoFactor(matrix, order, definite=False).negative_pivots

    def make_room(self) -> None:
        """Drop the last factor until its next solve, if a second one would crowd the machine."""
        if self._pardiso and self._pardiso.memory > available_memory() / 2:
            self._pardiso.release()


class Factorizer:
    """Factors symmetric matrices whose entries lie within the pattern of one.

    ``places`` holds the coordinates of each degree of freedom, and ``rings`` returns their rings.
    Each matrix is split into harmonics wherever it repeats on those. ``library``, by default the
    environment's FEMSHELL_SOLVER, overrides that: "scipy" and "pardiso" use no symmetry, and
    "symmetric" uses it in parts that are too small to gain by it.
    """

    def __init__(
        self,
        pattern: Matrix,
        places: FloatArray,
        library: str | None = None,
        *,
        rings: Callable[[], Sequence[Lines]] = tuple,
        warnings: list[str] | None = None,
    ) -> None:
        self._asked = asked = (library or os.environ.get("FEMSHELL_SOLVER", "")).lower()
        if asked not in ("", "symmetric", "scipy", "pardiso"):
            raise InputError(
                f"the solver (FEMSHELL_SOLVER) is {asked!r}; use scipy or pardiso, or symmetric"
            )
        self._pattern, self._places = pattern, places
        self._warnings = [] if warnings is None else warnings
        self._least = 1 if asked == "symmetric" else _LEAST_PART
        wanted = asked == "symmetric" or (not asked and len(places) >= _LEAST_MODEL)
        self._families = rings() if wanted else ()
        self._last: GeneralFactorizer | None = None

    @cached_property
    def _whole(self) -> GeneralFactorizer:
        return self._general(written_out(self._pattern), self._places)

    def _general(self, pattern: sparse.csr_array, places: FloatArray) -> GeneralFactorizer:
        return GeneralFactorizer(pattern, places, self._asked, self._warnings)

    @property
    def library(self) -> str:
        """What factors the pattern itself: "symmetric", "scipy" or "pardiso"."""
        return "symmetric" if self._own_parts else self._whole.library

    @cached_property
    def _diagonal(self) -> FloatArray:
        return self._pattern.diagonal()

    @cached_property
    def _own_repeats(self) -> list[BoolArray]:
        return list(repeating(self._families, self._pattern, self._diagonal))

    @cached_property
    def _own_parts(self) -> list[RoundPart]:
        return self._parts([self._pattern])

    def _parts(self, terms: Sequence[Matrix]) -> list[RoundPart]:
        """Return the parts in which every term repeats."""
        if not self._families:
            return []
        verdicts = (
            self._own_repeats
            if term is self._pattern
            else repeating(self._families, term, self._diagonal)
            for term in terms
        )
        return [
            part
            for lines, *repeats in zip(self._families, *verdicts, strict=True)
            for part in round_parts(lines, np.all(repeats, axis=0), terms, self._least)
        ]

    def _summed(
        self, matrix: Matrix, added: sparse.csr_array | None
    ) -> tuple[GeneralFactorizer, sparse.csr_array]:
        """Return matrix + added, and what factors it without symmetry."""
        if added is None:
            return self._whole, written_out(matrix)
        total = sparse.csr_array(written_out(matrix) + added)
        # A diagonal matrix adds no entries to the fronts, and PARDISO has none.
        fits = self._whole.library == "pardiso" or added.nnz == np.count_nonzero(added.diagonal())
        return self._whole if fits else self._general(total, self._places), total

    def factorize(
        self, matrix: Matrix, added: sparse.csr_array | None = None, *, stepping: bool = False
    ) -> Factor:
        """Factor matrix + added, or raise numpy's LinAlgError unless it is positive definite."""
        terms = [matrix] if added is None else [matrix, added]
        own = added is None and matrix is self._pattern
        parts = self._own_parts if own else self._parts(terms)
        if not parts:
            self._last, total = self._summed(matrix, added)
            return self._last.factorize(total, stepping=stepping)
        _require(sum(part.memory for part in parts), matrix)
        left = Condensation(parts, terms, keep=True)
        if not left.definite:
            raise np.linalg.LinAlgError("the matrix is not positive definite")
        if not len(left.rest):
            return SymmetricFactor(left.parts, left.rest, None)
        self._last = self._general(left.matrix, self._places[left.rest])
        rest = self._last.factorize(left.matrix, stepping=stepping)
        return SymmetricFactor(left.parts, left.rest, rest.solve)

    def count_negative(self, matrix: Matrix, added: sparse.csr_array | None = None) -> int:
        """Count the negative eigenvalues of matrix + added. ``added`` may have any pattern."""
        terms = [matrix] if added is None else [matrix, added]
        if parts := self._parts(terms):
            left = Condensation(parts, terms, keep=False)
            if not len(left.rest):
                return left.negative
            self.make_room()
            general = self._general(left.matrix, self._places[left.rest])
            return left.negative + general.count_negative(left.matrix)
        general, total = self._summed(matrix, added)
        return general.count_negative(total)

    def make_room(self) -> None:
        """Drop the last factor until its next solve, if a second one would crowd the machine."""
        if self._last:
            self._last.make_room()


def softest_shape(matrix: Matrix, factor: Factor) -> tuple[float, FloatArray]:
    """Estimate the least eigenvalue of the matrix scaled to a unit diagonal, with its vector.

    A singular matrix often factors without complaint; then this is round-off.
    """
    diagonal = matrix.diagonal()
    shape = np.random.default_rng(0).standard_normal(len(diagonal)) / np.sqrt(diagonal)
    for _ in range(2):
        shape = factor.solve(diagonal * shape)
        shape /= np.sqrt(shape @ (diagonal * shape))
    return float(shape @ times(matrix, shape)), shape
