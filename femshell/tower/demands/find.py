"""From a solved tower to the demands that its checks read."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.model.cases import direction_vector
from femshell.results.checks import CASE, bracketed
from femshell.text import Text, about, departures_in, listed
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.survival import NonlinearAction
from femshell.tower.checks.inputs import loads_for_strength
from femshell.tower.checks.wall import design_of
from femshell.tower.demands.pressures import find_pressures
from femshell.tower.demands.ranges import find_ranges
from femshell.tower.demands.required import required_of
from femshell.tower.demands.rings import find_rings
from femshell.tower.demands.stability import find_stability, second_order_factors
from femshell.tower.demands.states import added_states
from femshell.tower.demands.turning import find_turning, is_axisymmetric, lateral_cases
from femshell.tower.forces.coverage import Coverage
from femshell.tower.forces.demands import Demands
from femshell.tower.forces.permutations import Permutations, within
from femshell.tower.forces.search import Search
from femshell.tower.forces.shaking import Shaking
from femshell.tower.forces.survival import Survival
from femshell.tower.model.modes import with_those_across
from femshell.tower.model.stations import force_levels
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.loads import DeadLoad
from femshell.tower.schema.records import GroundShaking
from femshell.tower.schema.spectrum import SpectrumLoad
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.variants import Variant
from femshell.tower.schema.wind import VortexLoad


def find_demands(solved: SolvedTower) -> Demands:
    """Return the demands on the tower as it is written, which hold those of its other states."""
    own, tower = _demands_on(solved), solved.tower_model.tower
    if not _combination_names(solved):
        return own
    required, ranges, gaps = required_of(solved), find_ranges(solved.tower_model), list(own.gaps)
    departures, others = dict(_departures(solved)), []
    shedding: dict[str, tuple[float, str, Any]] = {}
    combinations: dict[str, Any] = {"combinations": {}, "combination_sets": {}, "loads": {}}
    combinations["factors"] = {
        key: value for key, value in required.changes.items() if type(value) in (int, float)
    }
    for state in added_states(solved, required.changes, ranges, gaps, _read_state):
        others.append((state.variant, state.demands))
        gaps += state.demands.gaps
        departures = state.departures | departures | state.from_one_side
        _add_combinations(state, tower.loads, combinations)
        for name, (moment, entry) in state.shedding.items():
            if moment > shedding.get(name, (-1.0,))[0]:
                shedding[name] = moment, bracketed(name, state.variant.name), entry
    stages = dict.fromkeys(variant.stage for variant, _ in others if variant.stage)
    coverage = Coverage(
        [
            *required.covers,
            *ranges.covers,
            *(Text("The state “{stage}”.").format(stage=each) for each in stages),
        ],
        [*required.assumptions, *ranges.assumptions],
        departures,
        {
            title: entry
            for name, (moment, title, entry) in shedding.items()
            if moment or name not in tower.loads
        },
        combinations,
    )
    # Where nothing else was solved, the file as it is written is all that there is to check.
    is_covered = ranges.has_the_given or not any(variant.for_strength for variant, _ in others)
    return replace(
        own,
        gaps=list(dict.fromkeys(gaps)),
        variant=Variant(for_strength=is_covered),
        coverage=coverage,
        others=tuple(others),
    )


class _State(NamedTuple):
    """All that is kept of an added state, whose analysis would take too much memory."""

    variant: Variant
    tower: TowerFile
    demands: Demands
    from_one_side: dict[str, str]
    departures: dict[str, str]  # Of its vortex shedding.
    shedding: dict[str, tuple[float, Any]]  # By load: its base moment and its derivation.
    sets: dict[str, Any]  # The entry of each combination set.


def _read_state(variant: Variant, state: SolvedTower) -> _State:
    tower, demands = state.tower_model.tower, _demands_on(state, variant)
    if variant.for_strength:
        demands.forces.find_corners()
    departures, shedding = dict[str, str](), {}
    for name in (name for name, load in tower.loads.items() if isinstance(load, VortexLoad)):
        action = state.actions[name]
        for key, remark in departures_in(action.warnings):
            if variant.in_service or key == f"loads.{name}":  # Ovalling is of the uncracked ring.
                departures.setdefault(key, remark)
        if variant.for_strength:
            entry = action.describe(name, state).entries["loads"][name]
            names = {"load": name, "state": variant.name}
            shedding[name] = state.cases[name].base_moment, entry | names
    return _State(
        variant,
        tower,
        replace(demands, moment_factors=second_order_factors(state, demands.permutations)),
        # A force or line load may be a wind only here.
        _from_one_side(state) if any(lateral_cases(state)) else {},
        departures,
        shedding,
        {
            name: state.actions[name].describe(name, state).entries["combination_sets"][name]
            for name in tower.combination_sets
        },
    )


def _add_combinations(state: _State, given: Container[str], known: dict[str, Any]) -> None:
    tower, keys = state.tower, {"type", "wind", "of", "direction"}
    for name, load in tower.loads.items():
        if name not in given:
            known["loads"][name] = load.model_dump(include=keys)
    known["combinations"] |= {name: dict(row) for name, row in tower.combinations.items()}
    for name, entry in state.sets.items():
        earlier = known["combination_sets"].get(name, {})
        known["combination_sets"][name] = earlier | {
            key: earlier.get(key, {}) | value if isinstance(value, dict) else value
            for key, value in entry.items()
        }


def _departures(solved: SolvedTower) -> Iterator[tuple[str, str]]:
    """Yield what the warnings mark as beyond the code, unless its load is in no combination."""
    tower = solved.tower_model.tower
    used = loads_for_strength(tower)
    warnings = [
        *solved.tower_model.warnings,
        *(w for n in used for w in solved.actions[n].warnings),
    ]
    idle = {f"loads.{name}" for name in tower.loads if name not in used}
    # A suite is scaled to an elastic spectrum, in which all but the reduction counts.
    targets = {f"loads.{part}" for name in used for part in tower.loads[name].serves(tower)}
    for key, remark in departures_in(warnings):
        table, _, own = key.rpartition(".")
        if table not in idle or (table in targets and own not in ("R", "D", "q", "beta")):
            yield key, remark
    if any(tower.loads[name].is_lateral for name in used):
        yield from _from_one_side(solved).items()


def _from_one_side(solved: SolvedTower) -> dict[str, str]:
    tower_model = solved.tower_model
    if design_of(tower_model.tower).directions == "all" or is_axisymmetric(tower_model):
        return {}
    return {"design.directions": Text("wind and earthquake may come from any side")}


def _demands_on(solved: SolvedTower, added: Variant | None = None) -> Demands:
    tower_model, tower = solved.tower_model, solved.tower_model.tower
    geometry, names, warnings = tower_model.geometry, _combination_names(solved), []
    cases = {name: case for name, case in solved.cases.items() if name not in tower.nonlinear_loads}
    alone = [name for name in tower.loads if name in cases]
    gaps = [*_analysis_gaps(solved)]
    if names and not added:
        unused = _unused_loads(solved, names, alone)
        warnings += [
            about(
                f"loads.{name}", Text("it is in no combination, so strength is not checked for it")
            )
            for name in unused
            # A set warns by itself of the types of load that have no role.
            if not tower.combination_sets
            or (tower.loads[name].role and tower.loads[name].joins_sets)
        ]
        gaps += [
            Text(
                "Strength was not checked under {unused}, which no combination includes. Add "
                "each to a combination, give it a role in a combination set, or remove it."
            ).format(unused=unused)
        ] * bool(unused)
    elif alone and not names:
        warnings += [
            Text("design: there are no combinations, so each load is checked alone, unfactored")
        ]
        gaps.append(
            Text(
                "No factored combination of the loads was checked, because none is given. Add "
                'one, or a code\'s set, such as [combination_sets] ULS = "TS500".'
            )
        )
    turning, levels = find_turning(solved), force_levels(tower, geometry)
    combinations = {name: cases[name] for name in names or alone}
    forces = Search(combinations, turning, geometry, levels, tower.foundation.embedment)
    permutations, survivals = forces.permutations, _survivals(solved)
    return Demands(
        geometry,
        tower_model.cut_levels,
        cases,
        forces,
        *find_rings(solved, permutations, turning),
        find_stability(solved, permutations),
        _shaking(solved, permutations),
        volumes_of_parts(tower_model),
        survivals,
        dict(_nonlinear_shear(solved, survivals)),
        [*gaps, *turning.gaps],
        warnings,
        any(too_little_mass(solved)),
        tower_model.levels,
        solved.modes.fundamental_period,
        added or Variant(),
        pressures=dict(find_pressures(solved)),
    )


def _nonlinear_shear(
    solved: SolvedTower, survivals: list[Survival]
) -> Iterator[tuple[str, FloatArray]]:
    tower_model, key = solved.tower_model, "level_force"
    fallen = {each.load for each in survivals if each.collapsed}
    for name, load in tower_model.tower.loads.items():
        if load.is_nonlinear and isinstance(load, GroundShaking) and name not in fallen:
            case = solved.cases[name]
            yield (
                name,
                np.array([tower_model.levels, case.resultant(key), case.bounds(key)[0][:, 2]]),
            )


def _combination_names(solved: SolvedTower) -> list[str]:
    tower = solved.tower_model.tower
    of_sets = (name for key in tower.combination_sets for name in solved.actions[key].reported)
    return [*tower.combinations, *of_sets]


def _unused_loads(solved: SolvedTower, combinations: list[str], loads: list[str]) -> list[str]:
    """Return the loads that no combination includes, and that serve no other purpose."""
    tower, cases = solved.tower_model.tower, solved.cases
    combined = {part for name in combinations for part in within(cases[name])}
    used = set()
    for name in loads:
        # A load that joins others is not checked just because they are.
        own = [cases[name]] if tower.loads[name].components() else within(cases[name])
        if combined.intersection(own):
            used.add(name)
    for name, load in tower.loads.items():
        if not (load.is_for_strength and solved.actions[name].needed):
            used.add(name)
        if name in used or load.is_nonlinear:
            used.update(load.serves(tower))
    # Every dead load is the same self-weight.
    self_weights = {name for name in loads if isinstance(tower.loads[name], DeadLoad)}
    if used & self_weights:
        used |= self_weights
    return [name for name in loads if name not in used]


def _analysis_gaps(solved: SolvedTower) -> Iterator[str]:
    if not solved.solver.checks_passed:
        yield Text("The solution fails its own checks, so its forces cannot be relied on.")
    shares = listed(too_little_mass(solved))
    if shares:
        yield (
            Text(
                "The earthquake's forces may be too low: the modal mass participation "
                "{shares}. Raise or remove modal.modes, or set missing_mass = true."
            ).format(shares=shares)
        )


def too_little_mass(solved: SolvedTower) -> Iterator[str]:
    """Yield the spectra whose modes miss their code's share in a direction that is checked."""
    tower = solved.tower_model.tower
    short: dict[tuple[float, float], list[str]] = {}
    for name, load in tower.loads.items():
        if not isinstance(load, SpectrumLoad) or load.missing_mass:
            continue
        directions, required = load.mass_directions(), load.required_mass[0]
        if design_of(tower).directions == "all":
            directions = with_those_across(directions)
        along = map(direction_vector, directions)
        share = min((solved.modes.reported.mass_ratio_along(each) for each in along), default=1.0)
        if share < required - 1e-9:
            short.setdefault((math.floor(1000 * share) / 1000, required), []).append(name)
    for (share, required), names in short.items():
        yield Text("of {names} is {share:.1f %}, where {required:g %} is required").format(
            names=[Text(CASE).format(case=name) for name in names], share=share, required=required
        )


def volumes_of_parts(tower_model: TowerModel) -> dict[str, float]:
    """Return the volumes of the balconies, stair and platforms that are not of masonry."""
    volumes: dict[str, float] = defaultdict(float)
    tower = tower_model.tower
    masonry = {name for name, material in tower.materials.items() if material.is_masonry}
    for block in tower_model.blocks:
        kind, material = block.name.partition(".")[0], block.material
        if kind not in ("segment", "jacket") and material.name not in masonry:
            volumes[kind] += float(block.nodal_volumes(tower_model.model.points).sum())
    return dict(volumes)


def _shaking(solved: SolvedTower, permutations: Permutations) -> Shaking:
    by_name = {
        name: each
        for action in solved.actions.values()
        for name, each in action.earthquakes.items()
    }
    known = {
        solved.measured[name]: (each.displacement_factor, each.peak)
        for name, each in by_name.items()
    }
    largest = [
        np.max([(1.0, 0.0), *(known[part] for part in within(case) if part in known)], axis=0)
        for case in permutations.cases
    ]
    factors, accelerations = np.reshape(largest, (-1, 2)).T
    return Shaking(factors, accelerations)


def _survivals(solved: SolvedTower) -> list[Survival]:
    found = (
        action.survival(name, solved)
        for name, action in solved.actions.items()
        if isinstance(action, NonlinearAction)
    )
    return [each for each in found if each]
