"""P-delta whose stresses are those of the displaced structure, found by iteration."""

from __future__ import annotations

import numpy as np

from femshell._cached import cached_property
from femshell.analysis.buckling import with_p_delta
from femshell.analysis.loading import displace, load
from femshell.analysis.solver import Solver
from femshell.analysis.structure import Structure
from femshell.errors import ModelError
from femshell.linalg.blas import single_threaded_blas
from femshell.model.cases import LoadCase
from femshell.model.model import Model

_MOST_ITERATIONS = 40
_TOLERANCE = 1e-7  # Of the largest displacement.


class IteratedSolver(Solver):
    """Its stiffness is that at the end of a nonlinear static case with P-delta alone."""

    def __init__(self, model: Model, loads: LoadCase, name: str) -> None:
        super().__init__(model, p_delta=loads)
        self._loads, self._name = loads, name

    @cached_property
    def structure(self) -> Structure:
        with single_threaded_blas():
            loading = load(self.elastic, self._loads)
            moved = displace(self.elastic, loading)
            for _ in range(_MOST_ITERATIONS):
                stiffened = with_p_delta(self.elastic, self._loads, self._name, moved)
                before, moved = moved, displace(stiffened, loading)
                if np.abs(moved - before).max() <= _TOLERANCE * np.abs(moved).max():
                    return stiffened
        raise ModelError(
            f"the P-delta case {self._name} does not converge in {_MOST_ITERATIONS} iterations, as"
            " happens near buckling; reduce its load or stiffen the structure"
        )
