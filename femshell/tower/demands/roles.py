"""The role of each load in a file's combinations, and the loads that its code's sets leave out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from femshell.codes.code import Combinations
from femshell.tower.actions.action import SolvedTower
from femshell.tower.checks.departures import is_recorded
from femshell.tower.schema.fields import LATERAL_ROLES, ROLES
from femshell.tower.schema.loads import DeadLoad, ForceLoad, LineLoad, PressureLoad
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.wind import AsceWind, VortexLoad

Roles = dict[str, list[str]]
Row = dict[str, float]
_STEADY = [role for role in ROLES if role not in LATERAL_ROLES]
_ROUND_OFF = 1.0  # N; what remains of a pressure that acts all round.


def roles_in(
    solved: SolvedTower, sets: Iterable[Mapping[str, Any]], written: Sequence[Row]
) -> tuple[Roles, list[str]]:
    """Return the roles of the loads in these sets and combinations, and those taken as winds.

    A force, line or pressure load that has no role is permanent if it mostly presses down, and is
    otherwise a wind.
    """
    tower, pushes = solved.tower_model.tower, []
    placed: dict[str, str] = {name: role for each in sets for role in ROLES for name in each[role]}
    for name in dict.fromkeys(name for row in written for name in row if name not in placed):
        load = tower.loads[name]
        role = load.role or ("dead" if load.weight else None)
        if isinstance(load, ForceLoad | LineLoad | PressureLoad):
            down = float(solved.cases[name].base[2])
            role = "dead" if down >= max(solved.cases[name].base_shear, _ROUND_OFF) else "wind"
            if role == "wind":
                pushes.append(name)
        wind = tower.loads[load.wind] if isinstance(load, VortexLoad) else load
        if role and not isinstance(wind, AsceWind) and not (load.vertical and load.is_dynamic):
            placed[name] = role
    weights = _self_weights(tower)
    placed = dict.fromkeys(weights[:1], "dead") | placed
    counted = [name for name in placed if name not in weights[1:]]
    return {role: [name for name in counted if placed[name] == role] for role in ROLES}, pushes


def left_out(tower: TowerFile, roles: Roles, sets: Mapping[str, Mapping[str, Any]]) -> Roles | None:
    """Return the roles of the set that a code still requires beside these of its own, if any.

    A set counts only if it has the self-weight once, and every other load that does not push.
    """
    weights = set(_self_weights(tower))
    steady = {name for role in _STEADY for name in roles[role]} - weights

    def is_whole(entry: Mapping[str, Any]) -> bool:
        own = {name for role in _STEADY for name in entry[role]}
        return steady <= own and len(own & weights) == min(len(weights), 1)

    whole = [
        entry
        for name, entry in sets.items()
        if is_whole(entry) or is_recorded(tower, f"combination_sets.{name}")
    ]
    held = {name for entry in whole for role in LATERAL_ROLES for name in entry[role]}
    held.update(*[tower.loads[name].components() for name in held])
    left: Roles = {role: [n for n in roles[role] if n not in held] for role in LATERAL_ROLES}
    return roles | left if not whole or any(left.values()) else None


def pushing_together(
    rules: Combinations, roles: Roles, pushes: Sequence[str], written: Sequence[Row]
) -> Iterator[Row]:
    """Yield a code's combinations of the parts of one wind, which a set would take one by one."""
    found: list[Row] = []
    for given in written:
        parts = {name: factor for name, factor in given.items() if name in pushes and factor}
        if len(parts) < 2:
            continue
        largest = max(map(abs, parts.values()))
        for factors in (row for row in rules.rows if next(iter(row)) == "W"):
            row = dict.fromkeys(roles["dead"], factors["G"])
            row |= {name: factors["Q"] for name in roles["live"] if "Q" in factors}
            row |= {name: round(factors["W"] * f / largest, 6) for name, f in parts.items()}
            if row not in found:
                found.append(row)
                yield row


def _self_weights(tower: TowerFile) -> list[str]:
    """Each is the same load."""
    return [name for name, load in tower.loads.items() if isinstance(load, DeadLoad)]
