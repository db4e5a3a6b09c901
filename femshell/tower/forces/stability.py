"""Buckling of the tower as a column, and its second-order effects."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.model.cases import LoadCase
from femshell.tower.actions.action import SolvedTower
from femshell.tower.checks.rows import Row, check_row, not_checked
from femshell.tower.forces.permutations import Permutations

# Rayleigh's quotient is within a fifth of a tower's buckling factor; under this it is not trusted.
_CLOSE = 2.5
# EN 1992-1-1, 5.8.2(6): second-order effects under a tenth may be ignored.
_FIRST_ORDER = 11.0


@dataclass(frozen=True, eq=False)
class Stability:
    buckled: dict[int, str]  # Why each permutation that is beyond buckling cannot pass.
    factor: float  # The least buckling factor,
    under: str  # and its load.
    is_solved: bool  # It is the solver's, and no estimate.
    ignored: float  # The share by which second-order effects would add, if they are left out.

    @property
    def warnings(self) -> list[str]:
        if self.buckled:
            return [f"design: {self.under} is beyond buckling: {self._note}"]
        return [
            f"analysis.p_delta: under {self.under} second-order effects add about "
            f"{100 * self.ignored:.0f} % to the top displacement, and the checks leave them out; "
            "set it to the dead load"
        ] * bool(self.ignored)

    @property
    def _note(self) -> str:
        return f"the tower buckles under {self.factor:.3g} times this load"

    def rows(self, bending: float) -> Iterator[Row]:
        """Yield the check of buckling. `bending` is the wall's largest utilisation."""
        if np.isfinite(self.factor):
            note = self._note + ", as estimated from its first bending mode" * (not self.is_solved)
            working = [f"The buckling factor is λ = {self.factor:.4g}: {note}."]
            more = {"combination": self.under, "note": note, "working": working}
            yield check_row("buckling", 1.0, self.factor, "", **more)
        if bending <= 1 < bending * (1 + self.ignored):
            yield not_checked(
                "second-order effects",
                "Second-order effects were not checked. They add about "
                f"{100 * self.ignored:.0f} %, too much for a utilisation of {bending:.2f}. Set "
                "analysis.p_delta to the dead load.",
            )


def find_stability(solved: SolvedTower, permutations: Permutations) -> Stability:
    tower = solved.tower_model.tower
    asked = next(iter(solved.buckling.factors.tolist()), np.inf) if solved.buckling else np.inf
    factors, close = _buckling_factors(solved, permutations, asked)
    beyond = "the load is beyond buckling: the tower buckles under {:.3g} times {}"
    buckled = {int(i): beyond.format(factors[i], "it") for i in np.flatnonzero(factors <= 1)}
    least = float(factors.min(initial=np.inf))
    ignored = 1 / (least - 1) if 1 < least < _FIRST_ORDER and not tower.analysis.p_delta else 0.0
    if asked <= 1:
        note = beyond.format(asked, tower.analysis.buckling)
        buckled = dict.fromkeys(range(len(factors)), note) | buckled
    if asked < least or np.isinf(least):
        return Stability(buckled, asked, str(tower.analysis.buckling), True, ignored)
    worst = int(factors.argmin())
    return Stability(buckled, least, permutations.title(worst), bool(close[worst]), ignored)


def _buckling_factors(
    solved: SolvedTower, permutations: Permutations, asked: float
) -> tuple[FloatArray, BoolArray]:
    """Return each permutation's factor, and whether it is the solver's.

    Rayleigh's quotient on the first bending mode costs nothing. Permutations that it, or the
    buckling analysis asked for, puts near buckling get an analysis of their static loads.
    """
    mode = solved.modes.bending()
    stiffness = (2 * np.pi / mode.period) ** 2 * mode.mass @ mode.shape**2
    slopes = np.diff(mode.shape) ** 2 / np.diff(mode.z)
    axial = (np.mean(case.bounds("level_force"), axis=0)[:-1, 2] for case in permutations.cases)
    softening = np.array([each @ slopes for each in axial])
    factors = np.full(len(softening), np.inf)
    np.divide(stiffness, softening, factors, where=softening > 0)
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
