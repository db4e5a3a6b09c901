"""What the checks of liners and piles must know of the earthquake in each load permutation."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case
from femshell.analysis.excitation import GroundMotion
from femshell.analysis.history import HistoryCase
from femshell.analysis.suite import SuiteCase
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.spectrum import SpectrumAction
from femshell.tower.forces.permutations import Permutations, within
from femshell.units import GRAVITY


@dataclass(frozen=True, eq=False)
class Shaking:
    """The arrays have one value for each permutation."""

    displacement_factors: FloatArray  # From the reduced displacements to those to design for.
    ground_accelerations: FloatArray  # The horizontal peak, in m/s².
    shortfalls: dict[str, float]  # The minimum base shear over that of a spectrum that is under it.


def find_shaking(solved: SolvedTower, permutations: Permutations) -> Shaking:
    known = dict(_earthquakes(solved))
    largest = [
        np.max([(1.0, 0.0), *(known[part] for part in within(case) if part in known)], axis=0)
        for case in permutations.cases
    ]
    factors, accelerations = np.reshape(largest, (-1, 2)).T
    return Shaking(factors, accelerations, dict(_shortfalls(solved)))


def _shortfalls(solved: SolvedTower) -> Iterator[tuple[str, float]]:
    for name, action in solved.actions.items():
        if isinstance(action, SpectrumAction) and "least shear" in (found := action.trace.factors):
            minimum, modal, scale = (
                float(found[key].value) for key in ("least shear", "modal shear", "scale")
            )
            if 0 < scale * modal < 0.995 * minimum:
                yield name, minimum / (scale * modal)


def _earthquakes(solved: SolvedTower) -> Iterator[tuple[Case, tuple[float, float]]]:
    for action in solved.actions.values():
        for name, definition in action.cases.items():
            if isinstance(action, SpectrumAction) and not action.load.vertical:
                peak = GRAVITY * float(action.spectrum.elastic(0.0))
                yield solved.measured[name], (action.spectrum.displacement_factor, peak)
            elif isinstance(definition, HistoryCase | SuiteCase):
                yield solved.measured[name], (1.0, _peak(definition))


def _peak(case: object) -> float:
    if isinstance(case, SuiteCase):
        return max(map(_peak, case.histories.values()))
    motions = [m for m in getattr(case, "excitations", ()) if isinstance(m, GroundMotion)]
    peaks = [np.abs(each.values).max() * np.hypot(*each.direction[:2]) for each in motions]
    return float(np.linalg.norm(peaks))
