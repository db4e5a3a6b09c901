"""The buckling factor of each load permutation."""

from __future__ import annotations

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.algebra import Case
from femshell.model.cases import LoadCase
from femshell.results.checks import Permutation
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower
from femshell.tower.forces.permutations import Permutations
from femshell.tower.forces.stability import Stability

# Rayleigh's quotient is within a fifth of a tower's buckling factor; under this it is not trusted.
_CLOSE = 2.5


def find_stability(solved: SolvedTower, permutations: Permutations) -> Stability:
    tower = solved.tower_model.tower
    asked = next(iter(solved.buckling.factors.tolist()), np.inf) if solved.buckling else np.inf
    factors, close = _buckling_factors(solved, permutations, asked)
    beyond = Text("the load is beyond buckling: the tower buckles under {factor:.3g} times {load}")
    buckled: dict[int, str] = {
        int(i): beyond.format(factor=factors[i], load=Text("it"))
        for i in np.flatnonzero(factors <= 1)
    }
    least = float(factors.min(initial=np.inf))
    if asked <= 1:
        note = beyond.format(factor=asked, load=tower.analysis.buckling)
        buckled = dict.fromkeys(range(len(factors)), note) | buckled
    if asked < least or np.isinf(least):
        return Stability(buckled, asked, Permutation(tower.analysis.buckling or ""), True)
    worst = int(factors.argmin())
    return Stability(buckled, least, permutations.as_given(worst), bool(close[worst]))


def _buckling_factors(
    solved: SolvedTower, permutations: Permutations, asked: float
) -> tuple[FloatArray, BoolArray]:
    """Return each permutation's factor, and whether it is the solver's.

    Rayleigh's quotient on the first bending mode costs nothing. Permutations that it, or the
    buckling analysis asked for, puts near buckling get an analysis of their static loads.
    """
    weights = _weight_over_buckling(solved, permutations)[0]
    factors = np.divide(1, weights, np.full(len(weights), np.inf), where=weights > 0)
    close = (factors < _CLOSE) | (asked < _CLOSE)
    names = {case: name for name, case in solved.measured.items()}
    known: dict[frozenset[object], float] = {}
    for index in np.flatnonzero(close):
        loads = permutations.static_parts[index]
        if (key := frozenset(loads.items())) not in known:
            total = LoadCase()
            for case, factor in loads.items():
                total.add(solved.solver.static_loads(names[case]), factor)
            known[key] = min(solved.solver.buckling(total, 1).factors, default=np.inf)
        factors[index] = known[key]
    return factors, close


def second_order_factors(solved: SolvedTower, permutations: Permutations) -> FloatArray | None:
    """Return the factor on each permutation's moments, for what it weighs beyond the P-delta case.

    That is the magnification 1/(1 − N/Nb) of EN 1992-1-1 5.8.7.3, over the one that is in already.
    """
    if not solved.tower_model.tower.analysis.p_delta:
        return None
    own, included = _weight_over_buckling(solved, permutations)
    return np.maximum((1 - included) / np.maximum(1 - own, 0.05), 1.0)


def _weight_over_buckling(
    solved: SolvedTower, permutations: Permutations
) -> tuple[FloatArray, float]:
    """Return Rayleigh's quotient of each permutation, and that of the P-delta case."""
    mode, name = solved.modes.bending(), solved.tower_model.tower.analysis.p_delta
    slopes = np.diff(mode.shape) ** 2 / np.diff(mode.z)

    def softening(case: Case) -> float:
        return float(np.mean(case.bounds("level_force"), axis=0)[:-1, 2] @ slopes)

    included = softening(solved.cases[name]) if name else 0.0
    stiffness = (2 * np.pi / mode.period) ** 2 * mode.mass @ mode.shape**2 + included
    return np.array(list(map(softening, permutations.cases))) / stiffness, float(
        included / stiffness
    )
