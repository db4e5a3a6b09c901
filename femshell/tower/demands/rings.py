"""The ring forces with each static wind and earthquake from its worst side.

Beside an opening, and in a polygon, the wall's own bending depends on where the wind comes from.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Static
from femshell.analysis.loading import load as load_on
from femshell.analysis.response import States
from femshell.model.cases import LoadCase
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.combination_sets import SetAction
from femshell.tower.actions.plain import TurnableLoad, turned_load
from femshell.tower.actions.spectrum import SpectrumAction
from femshell.tower.actions.vortex import MEAN_WIND, VortexAction
from femshell.tower.actions.vortex_directions import TurnedVortex
from femshell.tower.actions.wind import WindAction, wind_forces, wind_toward
from femshell.tower.demands.turning import displaced_by, is_axisymmetric
from femshell.tower.forces.permutations import Permutations
from femshell.tower.forces.rings import RingForces, find_ring_forces
from femshell.tower.forces.turned_cases import STEP, TURNS, Turning
from femshell.tower.model.wall_stresses import AVERAGED, KEY, wall_stresses_of
from femshell.tower.schema.wind import WindLoad

_Turned = Callable[[float], LoadCase]  # The load, turned by some degrees.

_DIRECTIONS = 7  # Those that are solved; a Fourier series to the third harmonic gives the rest.
_HOOP = np.s_[AVERAGED : AVERAGED + 1, :, :, :1]
_TURNS = np.radians(STEP * np.arange(1, TURNS))


def find_rings(
    solved: SolvedTower, permutations: Permutations, turning: Turning
) -> tuple[RingForces, bool]:
    """Return the ring forces, and whether they cover every side that a load may come from.

    That takes more solves, which a tower with no hoops to check is spared.
    """
    tower = solved.tower_model.tower
    differs = turning.any_side and not is_axisymmetric(solved.tower_model)
    loads = dict(_turnable(solved, turning)) if differs else {}
    searched = any(entry.hoops or entry.hoop_ratio for entry in tower.reinforcement)
    turned = {
        solved.measured[name]: [Static({KEY: each}) for each in all_round()]
        for name, all_round in loads.items()
        if searched
    }
    rings = find_ring_forces(solved, permutations.names, permutations.static_parts, turned)
    return rings, searched or not loads


def _turnable(
    solved: SolvedTower, turning: Turning
) -> Iterator[tuple[str, Callable[[], FloatArray]]]:
    """Yield each static wind or earthquake, and what finds its stresses from other sides."""

    def interpolated(name: str, turned_by: _Turned) -> tuple[str, Callable[[], FloatArray]]:
        return name, partial(_all_round, solved, solved.measured[name], turned_by)

    for key, action in solved.actions.items():
        if isinstance(action, WindAction):
            given = next(iter(action.winds))
            yield interpolated(next(iter(action.cases)), partial(_wind, solved, key, given))
        elif isinstance(action, VortexAction):
            vortex = TurnedVortex(solved, action)
            for name in action.excited:
                yield name, partial(_shedding, solved, vortex, name)
                if name + MEAN_WIND in action.cases:
                    yield interpolated(name + MEAN_WIND, partial(vortex.mean_wind, name))
        elif isinstance(load := solved.tower_model.tower.loads.get(key), TurnableLoad):
            if solved.measured[key] in turning.lateral:
                yield interpolated(key, partial(turned_load, solved.tower_model, load))
        else:
            sources = action.tbdy.turned if isinstance(action, SetAction) else {key: key}
            for name, source in sources.items():
                quake, turn = solved.actions[source], 90.0 * (source != key)
                if isinstance(quake, SpectrumAction) and isinstance(action.cases[name], LoadCase):
                    yield interpolated(name, partial(_lateral_force, quake, turn))


def _wind(solved: SolvedTower, name: str, given: float, degrees: float) -> LoadCase:
    tower_model, load = solved.tower_model, solved.tower_model.tower.loads[name]
    assert isinstance(load, WindLoad)
    return wind_forces(tower_model, wind_toward(load, tower_model, solved.modes, given + degrees))


def _lateral_force(action: SpectrumAction, turn: float, degrees: float) -> LoadCase:
    forces = action.turned(float(action.load.direction) + turn + degrees)
    assert isinstance(forces, LoadCase)
    return forces


def _hoop_stresses(solved: SolvedTower, loads: Iterable[LoadCase]) -> FloatArray:
    system = solved.solver.system
    moved = displaced_by(system.structure, [load_on(system.structure, load) for load in loads])
    return wall_stresses_of(solved.probes)(States(system, moved))[:, *_HOOP]


def _shedding(solved: SolvedTower, vortex: TurnedVortex, name: str) -> FloatArray:
    loads, factors = vortex.terms(name)
    return np.tensordot(np.vstack([factors[1:], -factors]), _hoop_stresses(solved, loads), 1)


def _all_round(solved: SolvedTower, case: Case, turned_by: _Turned) -> FloatArray:
    """Return the wall's averaged hoop stresses with the load toward every other direction."""
    angles = np.linspace(0, 360, _DIRECTIONS, endpoint=False)
    others = _hoop_stresses(solved, map(turned_by, angles[1:].tolist()))
    hoop = np.array([case.value(KEY)[_HOOP], *others])
    apart = (_TURNS[:, None] - np.radians(angles))[..., None]
    orders = np.arange(-(_DIRECTIONS // 2), _DIRECTIONS // 2 + 1)
    return np.tensordot(np.cos(orders * apart).mean(axis=2), hoop, 1)
