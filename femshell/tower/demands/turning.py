"""What each wind and earthquake does when it comes from another side.

A load is turned in steps of 7.5°. Where the tower responds alike in all directions, its forces
just turn with it. Elsewhere the response is found anew: that to a spectrum or a wind is linear in
the load's direction, apart from a factor, so one more case gives every direction.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Spectral, Static, Unsigned
from femshell.analysis.excitation import GroundMotion
from femshell.analysis.history import HistoryCase
from femshell.analysis.loading import Loading
from femshell.analysis.loading import load as load_on
from femshell.analysis.response import States, StaticResponse
from femshell.analysis.structure import Structure
from femshell.analysis.suite import SuiteCase
from femshell.analysis.transient import DirectHistory
from femshell.model.cases import (
    CaseDefinition,
    Combination,
    LoadCase,
    SelfSolvingCase,
    SpectrumCase,
)
from femshell.model.cases import direction_vector as along
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.combination_sets import SetAction, overstrength_factors
from femshell.tower.actions.plain import TurnableLoad, turned_load
from femshell.tower.actions.spectrum import SpectrumAction
from femshell.tower.actions.vortex import VortexAction
from femshell.tower.actions.vortex_directions import TurnedVortex
from femshell.tower.actions.wind import WindAction, wind_forces, wind_toward
from femshell.tower.checks.wall import design_of
from femshell.tower.forces.turned_cases import (
    ANGLES,
    HALF,
    Blend,
    Lateral,
    Turning,
    has_circular_plan,
    spin,
    turned_keys,
)
from femshell.tower.model.parts.liners import LINER_FORCE, LINER_MOVEMENT
from femshell.tower.model.stations import STATION_FORCE, force_levels
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.nonlinear import is_nonlinear
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.wind import WindLoad
from loads import Wind

_LATERAL_TYPES = ("wind", "vortex", "spectrum", "directional", "record", "suite")
_LATERAL_ROLES = ("wind", "across_wind", "earthquake")
# How far the periods of the two bending planes differ, and the steps between a record's runs.
_RECORD_STRIDES = ((0.002, HALF), (0.03, 12), (0.1, 6), (np.inf, 3))


def find_turning(solved: SolvedTower) -> Turning:
    """Return every case of wind or earthquake. With `directions = "given"` nothing is solved."""
    tower = solved.tower_model.tower
    any_side = design_of(tower).directions == "all"
    turner, factors = _Turner(solved), overstrength_factors(solved)
    lateral, same_as, alike = {}, {}, is_axisymmetric(solved.tower_model)
    for key, name in _lateral_cases(solved):
        case, action, responses = solved.measured[name], solved.actions[key], []
        if any_side and isinstance(action, WindAction):
            same_as[case] = solved.measured[next(iter(action.cases))]
        if any_side and not alike and same_as.get(case, case) is case:
            responses = turner.responses(key, name)
        if isinstance(case, Unsigned) and case.rule == "envelope":  # A suite, record by record.
            for index, record in enumerate(case.parts):
                lateral[record] = Lateral([each.parts[index] for each in responses or [case]])
        else:
            lateral[case] = Lateral(responses or [case], factors.get(case))
    notes, gaps = (list(dict.fromkeys(texts)) for texts in (turner.notes, turner.gaps))
    return Turning(lateral, any_side, same_as, notes, gaps)


def _lateral_cases(solved: SolvedTower) -> Iterator[tuple[str, str]]:
    """Yield the load or set, and the name, of each single case of wind or earthquake."""
    tower = solved.tower_model.tower
    by_role = {
        name
        for chosen in tower.combination_sets.values()
        for role in _LATERAL_ROLES
        for name in chosen.roles(tower)[role]
    }
    for key, action in solved.actions.items():
        load = tower.loads.get(key)
        is_lateral = load is None or load.type in _LATERAL_TYPES or key in by_role
        is_vertical = getattr(load, "direction", None) == "z"
        if is_lateral and not is_vertical and not is_nonlinear(load):
            cases = action.cases.items()
            yield from ((key, name) for name, case in cases if not isinstance(case, Combination))


def _is_off_centre(tower: TowerFile) -> bool:
    """Tell whether it twists under a load from some sides, though its periods may be equal."""
    return bool(tower.lean or any(any(liner.axis) for liner in tower.liners))


def is_axisymmetric(tower_model: TowerModel) -> bool:
    tower = tower_model.tower
    one_sided = any(support.direction is not None for support in tower.supports)
    uneven = tower.openings or tower.stair or one_sided or _is_off_centre(tower)
    return has_circular_plan(tower_model.geometry) and not uneven


class _Turner:
    """Finds the responses in other directions, on the factor and modes that are at hand."""

    def __init__(self, solved: SolvedTower) -> None:
        self._solved, self._tower_model = solved, solved.tower_model
        together = solved.probes.together
        self._probes = replace(
            solved.probes,
            together={key: together[key] for key in turned_keys(together)},
            bounded={},
            static={},
        )
        self._levels = force_levels(self._tower_model.tower, self._tower_model.geometry)
        self._winds: dict[tuple[str, float], FloatArray] = {}
        self._vortices: dict[str, TurnedVortex] = {}
        self.notes: list[str] = []
        self.gaps: list[str] = []

    def responses(self, key: str, name: str) -> list[Case]:
        solved = self._solved
        action, case = solved.actions[key], solved.measured[name]
        definition = action.cases[name]
        if isinstance(action, WindAction):
            return self._wind(key, case, action.winds)
        if isinstance(action, VortexAction):
            return self._vortex(key, name, action)
        if isinstance(definition, HistoryCase | SuiteCase):
            return self._record(key, name, definition)
        turn = 0.0
        if isinstance(action, SetAction) and name in action.tbdy.turned:
            action, turn = solved.actions[action.tbdy.turned[name]], 90.0
        if isinstance(action, SpectrumAction):
            return self._spectrum(action, definition, case, float(action.load.direction) + turn)
        if isinstance(load := self._tower_model.tower.loads.get(key), TurnableLoad):
            turned = (turned_load(self._tower_model, load, a) for a in ANGLES[1:].tolist())
            return [case, *map(self._static, turned)]
        return [case]

    def _measure(self, definition: CaseDefinition) -> Case:
        return self._probes.measure({"": self._solved.solver.respond(definition)})[""]

    def _static(self, case: LoadCase) -> Case:
        system = self._solved.solver.system
        loading = load_on(system.structure, case)
        state = States(system, displaced_by(system.structure, [loading]), loading=loading)
        return StaticResponse(state).measure(self._probes)

    def _spectrum(
        self, action: SpectrumAction, given: CaseDefinition, case: Case, direction: float
    ) -> list[Case]:
        angles = direction + ANGLES
        if isinstance(given, LoadCase):
            periods = [self._solved.modes.bending(angle).period for angle in angles]
            # The forces depend on the direction through the period alone.
            one_each = dict(zip(periods, angles, strict=True))
            totals = {period: _totals(action.turned(a)) for period, a in one_each.items()}
            sizes = np.array([totals[period] for period in periods])[:, None]
            return _static_between(case, self._measure(action.turned(direction + 90)), sizes)
        assert isinstance(given, SpectrumCase) and isinstance(case, Spectral)
        scales = np.full(HALF, given.scale)
        if getattr(action.load, "scale_to_minimum", False):
            scales[1:] = [getattr(action.turned(angle), "scale", 1.0) for angle in angles[1:]]
        across = self._measure(replace(given, direction=along(direction + 90), scale=1.0))
        assert isinstance(across, Spectral)
        cos, sin = scales * [np.cos(np.radians(ANGLES)) / given.scale, np.sin(np.radians(ANGLES))]
        return [case, *(Blend(case, across, a, b) for a, b in zip(cos[1:], sin[1:], strict=True))]

    def _wind(self, key: str, case: Case, given: dict[float, Wind]) -> list[Case]:
        """Return the first direction of a wind, turned."""
        tower_model, modes, direction = self._tower_model, self._solved.modes, next(iter(given))
        load = tower_model.tower.loads[key]
        assert isinstance(load, WindLoad)

        known = {direction + 90: wind_toward(load, tower_model, modes, direction + 90), **given}

        def sizes(angle: float) -> FloatArray:
            # A round tower's wind depends on the direction through the period alone.
            alike = (
                modes.bending(angle).period
                if has_circular_plan(tower_model.geometry)
                else angle % 180
            )
            if (key, alike) not in self._winds:
                own = known.get(angle) or wind_toward(load, tower_model, modes, angle)
                self._winds[key, alike] = _by_statics(own, self._levels)
            return self._winds[key, alike]

        across = self._static(wind_forces(tower_model, known[direction + 90]))
        for angle in known:
            sizes(angle)
        return _static_between(case, across, np.array([sizes(a) for a in direction + ANGLES]))

    def _vortex(self, key: str, name: str, action: VortexAction) -> list[Case]:
        if key not in self._vortices:
            self._vortices[key] = TurnedVortex(self._solved, action)
            self.gaps += self._vortices[key].gaps()
        case = self._solved.measured[name]
        if not action.needed:
            return [case]
        loads, factors = self._vortices[key].terms(name)
        terms = [self._static(load) for load in loads]
        values = {k: np.array([term.value(k) for term in terms]) for k in turned_keys(case)}
        turned = ({k: np.tensordot(row, v, 1) for k, v in values.items()} for row in factors[1:])
        return [case, *map(Static, turned)]

    def _record(self, key: str, name: str, given: HistoryCase | SuiteCase) -> list[Case]:
        modes, case = self._solved.modes, self._solved.measured[name]
        periods = [modes.bending(angle).period for angle in (0.0, 45.0, 90.0, 135.0)]
        unlike = max(periods) / min(periods) - 1
        stride = next(stride for limit, stride in _RECORD_STRIDES if unlike <= limit)
        if _is_off_centre(self._tower_model.tower):
            stride = min(stride, HALF // 4)
        is_slow = self._tower_model.tower.foundation.type == "soil" or isinstance(
            self._solved.responses[name], DirectHistory
        )
        if is_slow and stride == 12:
            self.notes.append(
                f"A new analysis of {key} from other sides. Its forces are turned, since the "
                f"periods of the two bending planes differ by only {100 * unlike:.1f} %."
            )
            return [case]
        return [case, *(self._measure(_shaken_along(given, a)) for a in ANGLES[stride::stride])]


def _shaken_along(case: SelfSolvingCase, degrees: float) -> SelfSolvingCase:
    """Return a history, or a suite of them, with its ground motions turned."""
    if isinstance(case, SuiteCase):
        histories = {label: _shaken_along(each, degrees) for label, each in case.histories.items()}
        return replace(case, histories=histories)
    assert isinstance(case, HistoryCase)
    motions = [
        GroundMotion(each.times, each.values, spin(each.direction, (0, 1, 2), degrees))
        for each in case.excitations
        if isinstance(each, GroundMotion)
    ]
    return replace(case, excitations=motions)


def displaced_by(structure: Structure, loadings: list[Loading]) -> FloatArray:
    """Return (loads, nodes, 6) from one pass. The given direction had the refinement and checks."""
    free, forces = structure.dofs.free, np.array([each.forces.ravel() for each in loadings]).T
    return (free @ structure.factor.solve(free.T @ forces)).T.reshape(len(loadings), -1, 6)


def _totals(forces: CaseDefinition) -> FloatArray:
    """Return a lateral force's base shear, as the size of its shears and of its moments."""
    assert isinstance(forces, LoadCase)
    total = np.sum([patch.values.reshape(-1, 6).sum(axis=0) for patch in forces.forces], axis=0)
    return np.full(2, np.hypot(total[0], total[1]))


def _by_statics(wind: Wind, levels: FloatArray) -> FloatArray:
    """Return a wind's shear and moment at each level of a cantilever."""
    edges = np.unique([*levels, *wind.levels])
    z = (edges[1:] + edges[:-1]) / 2
    force, arm = wind.line_load(z) * np.diff(edges), z - levels[:, None]
    return np.column_stack([(arm > 0) @ force, np.maximum(arm, 0) @ force])


def _static_between(given: Case, across: Case, sizes: FloatArray) -> list[Case]:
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
    turned = (
        {k: x[at] * given.value(k) + y[at] * across.value(k) for k, at in places.items()}
        for x, y in zip(a[1:], b[1:], strict=True)
    )
    return [given, *map(Static, turned)]
