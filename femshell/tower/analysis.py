"""From a tower file to its loaded model, and from that to its measured cases."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from femshell.algebra import Static
from femshell.analysis.response import Probes, Response
from femshell.errors import FemshellError, InputError
from femshell.model.cases import CaseDefinition, Combination, LoadCase, static_loads
from femshell.model.model import Model
from femshell.tower.actions.action import Action, SolvedTower, blaming
from femshell.tower.actions.combination_sets import derive_set
from femshell.tower.derive import derive
from femshell.tower.model.build import build_tower_model
from femshell.tower.model.modes import Progress, TowerModes
from femshell.tower.model.parts.dampers import tune
from femshell.tower.model.probes import tower_probes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.tower_file import TowerFile

MOST_PERMUTATIONS = 20_000  # Over all cases: each direction of a wind in each combination is one.


@dataclass(frozen=True, eq=False)
class LoadedTower:
    """A tower's model with every load and combination. Only what a load needed has been solved."""

    tower_model: TowerModel
    modes: TowerModes
    actions: dict[str, Action]
    model: Model

    @property
    def warnings(self) -> list[str]:
        of_loads = [text for action in self.actions.values() for text in action.warnings]
        return [*self.tower_model.warnings, *of_loads]


def find_modes(tower: TowerFile, progress: Progress = lambda _: None) -> TowerModes:
    """Return the tower's model with its modes, which are found when first asked for."""
    progress("Meshing")
    modes = modes_of(build_tower_model(tower), progress)
    if not tower.dampers:
        return modes
    tuned = tune(tower.dampers, modes.bending())
    return modes_of(build_tower_model(tower, dampers=tuned), progress, modes)


def modes_of(
    tower_model: TowerModel,
    progress: Progress,
    without_dampers: TowerModes | None = None,
    given: Mapping[str, CaseDefinition] | None = None,
) -> TowerModes:
    """Return a model's modes, with its P-delta. `given` are an imported model's own cases."""
    tower, first_order = tower_model.tower, TowerModes(tower_model, progress, None, without_dampers)
    if (case := tower.analysis.p_delta) is None:
        return first_order
    # A wind in the P-delta case takes its period from the first-order model.
    total = LoadCase()
    for name, factor in tower.loads_in(case).items():
        cases = given if given and name in given else _derive(name, first_order).cases
        with blaming(tower, "analysis.p_delta"):
            total.add(static_loads(cases, name), factor)
    return TowerModes(tower_model, progress, (case, total), without_dampers)


def load_tower(tower: TowerFile, progress: Progress = lambda _: None) -> LoadedTower:
    return apply_loads(find_modes(tower, progress), {})


def apply_loads(modes: TowerModes, given: Mapping[str, Action]) -> LoadedTower:
    """Derive the tower's loads. `given` are the cases that an imported model brings with it."""
    tower, actions = modes.tower_model.tower, dict(given)
    for name in sorted(tower.loads, key=lambda name: tower.loads[name].stage):
        actions[name] = given.get(name) or _derive(name, modes)
    for name in tower.combination_order():
        actions[name] = Action({name: Combination(dict(tower.combinations[name]))}, (name,))
    for name, chosen in tower.combination_sets.items():
        with blaming(tower, "combination_sets"):
            actions[name] = derive_set(name, chosen, tower, actions)
    model = modes.tower_model.model.snapshot()
    model.cases = _gather_cases(tower, actions)
    if any(action.varies_in_time for action in actions.values()):
        model.site = modes.ground_boundary()
    return LoadedTower(modes.tower_model, modes, actions, model)


def solve_tower(
    loaded: LoadedTower, *, stresses: bool = True, probes_of: Callable[..., Probes] = tower_probes
) -> SolvedTower:
    tower_model, modes = loaded.tower_model, loaded.modes
    modes.reported  # noqa: B018  (Found once, before the solver is shared.)
    solver, responses = modes.solver.loaded(loaded.model), dict[str, Response]()
    with suppress(FemshellError):  # It comes again below, with the name of its load.
        solver.solve_together(name for each in loaded.actions.values() for name in each.cases)
    for name, action in loaded.actions.items():
        modes.progress(f"Case {name}")
        with blaming(tower_model.tower, f"loads.{name}"):
            responses |= {part: solver.case(part) for part in action.cases}
    probes = probes_of(tower_model, solver.system, stresses=stresses)
    measured = probes.measure(responses)
    for action in loaded.actions.values():
        for name, fields in action.applied.items():
            case = measured[name]
            assert isinstance(case, Static)
            case.values = {**case.values, **fields}
    cases = {name: measured[name] for action in loaded.actions.values() for name in action.reported}
    return SolvedTower(
        tower_model, modes, loaded.actions, solver, responses, probes, measured, cases
    )


def _derive(name: str, modes: TowerModes) -> Action:
    tower = modes.tower_model.tower
    with blaming(tower, f"loads.{name}"):
        return derive(tower.loads[name], name, modes.tower_model, modes)


def _gather_cases(tower: TowerFile, actions: Mapping[str, Action]) -> dict[str, CaseDefinition]:
    cases: dict[str, CaseDefinition] = {}
    counts: dict[str, int] = {}
    total = 0
    for key, action in actions.items():
        table = "loads" if key in tower.loads else "combinations"
        with blaming(
            tower, "combination_sets" if key in tower.combination_sets else f"{table}.{key}"
        ):
            for name, case in action.cases.items():
                if name in cases:
                    raise InputError(
                        f"two cases are named {name!r}; rename the load or combination"
                    )
                cases[name], counts[name] = case, 1
                if isinstance(case, Combination):
                    count = sum if case.rule == "envelope" else math.prod
                    counts[name] = count([counts[part] for part in case.factors])
                total += counts[name] * (name in action.reported)
                if total > MOST_PERMUTATIONS:
                    raise InputError(
                        f"with {name!r} there are {total:,} load permutations, and the limit is"
                        f" {MOST_PERMUTATIONS:,}; give fewer directions, or only one wind in each"
                        " combination"
                    )
    return cases
