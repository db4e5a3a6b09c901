"""How a case of wind or earthquake is turned about the vertical, in steps of 7.5°.

A load gives a `Turn` for each such case. The plain one solves every direction. Winds, spectra and
records have their own, which get the same answer from fewer solutions.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby, islice
from typing import cast

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Static
from femshell.analysis.loading import Loading
from femshell.analysis.loading import load as load_on
from femshell.analysis.response import Probes, States, StaticResponse
from femshell.analysis.solver import Solver
from femshell.linalg.lanes import LANES
from femshell.model.cases import CaseDefinition, LoadCase
from femshell.tower.forces.turned_cases import ANGLES, HALF, STEP, TURNS, turned_keys
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.parts.liners import LINER_FORCE, LINER_MOMENT, LINER_MOVEMENT
from femshell.tower.model.parts.supports import SUPPORT_FORCE
from femshell.tower.model.stations import STATION_FORCE
from femshell.tower.model.wall_stresses import AVERAGED, KEY, wall_stresses_of

_RING_DIRECTIONS = 7  # Those that are solved; a Fourier series gives the rest.
_HOOP = np.s_[AVERAGED : AVERAGED + 1, :, :, :1]


class Turner:
    """Solves turned loads on the factor and the modes that are at hand."""

    def __init__(self, modes: TowerModes, solver: Solver, probes: Probes) -> None:
        self.tower_model, self.modes, self.solver = modes.tower_model, modes, solver
        self._all_probes = probes
        searched = {key: probes.together[key] for key in turned_keys(probes.together)}
        self._probes = replace(probes, together=searched, bounded={}, static={})
        self.notes: list[str] = []  # What the search takes for granted.
        self.gaps: list[str] = []  # What it could not search.

    def measure(self, case: CaseDefinition) -> Case:
        return self._probes.measure({"": self.solver.respond(case)})[""]

    def measure_static(self, cases: Iterable[LoadCase]) -> list[Case]:
        """The same in one pass: the given direction has had the refinement and the checks."""
        system, waiting, measured = self.solver.system, iter(cases), []
        while loadings := [load_on(system.structure, case) for case in islice(waiting, LANES)]:
            for loading, moved in zip(loadings, self._displaced_by(loadings), strict=True):
                state = States(system, np.ascontiguousarray(moved[None]), loading=loading)
                measured.append(StaticResponse(state).measure(self._probes))
        return measured

    def hoop_stresses(self, loads: Iterable[LoadCase]) -> FloatArray:
        system = self.solver.system
        moved = self._displaced_by([load_on(system.structure, load) for load in loads])
        return wall_stresses_of(self._all_probes)(States(system, moved))[:, *_HOOP]

    def _displaced_by(self, loadings: list[Loading]) -> FloatArray:
        structure = self.solver.system.structure
        free, forces = structure.dofs.free, np.array([each.forces.ravel() for each in loadings]).T
        return (free @ structure.factor.solve(free.T @ forces)).T.reshape(len(loadings), -1, 6)


@dataclass(frozen=True, eq=False)
class Turn:
    turned: Callable[[float], CaseDefinition]  # The case, turned by some degrees.

    def responses(self, given: Case, turner: Turner) -> list[Case]:
        """Return the response at even steps through half a circle, from the `given` one on."""
        cases = map(self.turned, ANGLES[1:].tolist())
        measured = [given]
        for is_static, alike in groupby(cases, lambda each: isinstance(each, LoadCase)):
            if is_static:
                measured += turner.measure_static(cast(Iterable[LoadCase], alike))
            else:
                measured += map(turner.measure, alike)
        return measured

    def hoop_stresses(self, given: Case, turner: Turner) -> FloatArray:
        """Return a static case's averaged hoop stresses at every other step of the whole circle."""
        solved = np.linspace(0, 360, _RING_DIRECTIONS, endpoint=False)
        others = turner.hoop_stresses(map(self.static, solved[1:].tolist()))
        hoop = np.array([given.value(KEY)[_HOOP], *others])
        apart = (np.radians(STEP * np.arange(1, TURNS))[:, None] - np.radians(solved))[..., None]
        orders = np.arange(-(_RING_DIRECTIONS // 2), _RING_DIRECTIONS // 2 + 1)
        return np.tensordot(np.cos(orders * apart).mean(axis=2), hoop, 1)

    def static(self, degrees: float) -> LoadCase:
        case = self.turned(degrees)
        assert isinstance(case, LoadCase)
        return case


def static_between(given: Case, across: Case, sizes: FloatArray) -> list[Case]:
    """Return a static load in each direction, from itself and from itself turned by 90°.

    `sizes` are those of its shear and its moment, (directions, levels, 2).
    """
    sizes = (sizes + 1e-9 * sizes.max() + 1e-30)[..., [0, 0, 0, 1, 1, 0]]
    radians = np.radians(ANGLES)[:, None, None]
    a, b = np.cos(radians) * sizes / sizes[0], np.sin(radians) * sizes / sizes[HALF // 2]
    # The axial force does not turn: it passes from the one case to the other.
    a[..., 2:3], b[..., 2:3] = np.cos(radians) ** 2, np.sin(radians) ** 2
    places = {STATION_FORCE: np.s_[:], "base": np.s_[0], "top": np.s_[0, [3, 4, 2]]}
    if LINER_FORCE in given:
        places |= {LINER_FORCE: np.s_[0], LINER_MOVEMENT: np.s_[0, [3, 4]]}
        places[LINER_MOMENT] = np.s_[0, [3, 4]]
    if SUPPORT_FORCE in given:
        places[SUPPORT_FORCE] = np.s_[0, [3, 4]]
    turned = (
        {k: x[at] * given.value(k) + y[at] * across.value(k) for k, at in places.items()}
        for x, y in zip(a[1:], b[1:], strict=True)
    )
    return [given, *map(Static, turned)]
