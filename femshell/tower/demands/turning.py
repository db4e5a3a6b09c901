"""What each wind and earthquake does when it comes from another side.

Where the tower responds alike in all directions, its forces just turn with the load. Elsewhere
each load's own `Turn` finds the response anew.
"""

from __future__ import annotations

from collections.abc import Iterator

from femshell.algebra import Unsigned
from femshell.model.cases import Combination
from femshell.text import Text
from femshell.tower.actions.action import Action, SolvedTower
from femshell.tower.actions.turning import Turner
from femshell.tower.checks.wall import design_of
from femshell.tower.forces.turned_cases import Lateral, Turning, has_circular_plan, is_off_centre
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.fields import LATERAL_ROLES


def find_turning(solved: SolvedTower) -> Turning:
    """Return every case of wind or earthquake. With `directions = "given"` nothing is solved."""
    any_side = design_of(solved.tower_model.tower).directions == "all"
    turner = Turner(solved.modes, solved.solver, solved.probes)
    factors = {
        name: D for each in solved.actions.values() for name, D in each.overstrengths.items()
    }
    lateral, same_as = {}, {}
    for action, name in lateral_cases(solved):
        case = solved.measured[name]
        responses = [case]
        if any_side and name in action.same_as:
            same_as[case] = solved.measured[action.same_as[name]]
        elif any_side and not is_axisymmetric(solved.tower_model):
            if name in action.turns:
                responses = action.turns[name].responses(case, turner)
            else:
                turner.gaps.append(
                    Text(
                        "{name} was not checked from other sides, because a load of its type "
                        "cannot be turned. Give a load for each side, and set "
                        'design.directions = "given".'
                    ).format(name=name)
                )
        if isinstance(case, Unsigned) and case.rule == "envelope":  # A suite, record by record.
            for index, record in enumerate(case.parts):
                lateral[record] = Lateral([each.parts[index] for each in responses])
        else:
            lateral[case] = Lateral(responses, factors.get(name))
    notes, gaps = (list(dict.fromkeys(texts)) for texts in (turner.notes, turner.gaps))
    return Turning(lateral, any_side, same_as, notes, gaps)


def lateral_cases(solved: SolvedTower) -> Iterator[tuple[Action, str]]:
    """Yield the name of each single case of wind or earthquake, after its load or set."""
    tower = solved.tower_model.tower
    sets = [chosen.roles(tower) for chosen in tower.combination_sets.values()]
    by_role = {name for roles in sets for role in LATERAL_ROLES for name in roles[role]}
    for key, action in solved.actions.items():
        load = tower.loads.get(key)
        if load and (load.vertical or load.is_nonlinear or not (load.is_lateral or key in by_role)):
            continue
        for name, case in action.cases.items():
            if not isinstance(case, Combination):
                yield action, name


def is_axisymmetric(tower_model: TowerModel) -> bool:
    tower = tower_model.tower
    one_sided = any(support.direction is not None for support in tower.supports)
    one_sided |= not all(jacket.is_closed for jacket in tower_model.geometry.jackets)
    uneven = tower.openings or tower.stair or one_sided or is_off_centre(tower)
    return has_circular_plan(tower_model.geometry) and not uneven
