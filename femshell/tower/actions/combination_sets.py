"""A code's set of combinations, and their envelope."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from femshell.codes.code import Combinations
from femshell.model.cases import CaseDefinition, Combination, LoadCase
from femshell.results.records import Findings
from femshell.text import Text
from femshell.tower.actions.action import Action, SolvedTower
from femshell.tower.actions.tbdy import TbdyEarthquakes, tbdy_earthquakes
from femshell.tower.schema.combinations import CombinationSet
from femshell.tower.schema.fields import ROLES
from femshell.tower.schema.tower_file import TowerFile
from loads.combinations import ORDER, TBDY_CLAUSE, combination_set, combine_roles, with_heat


@dataclass(frozen=True, eq=False)
class SetAction(Action):
    rules: Combinations
    rows: dict[str, dict[str, float]]
    tbdy: TbdyEarthquakes
    with_mean_wind: dict[str, str]  # The vortex load behind each term that has its wind with it.

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        clause = self.rules.clause + Text("; {tbdy_clause}").format(tbdy_clause=TBDY_CLAUSE) * bool(
            self.tbdy.SDS
        )
        entry = {"code": self.rules.name, "clause": clause, "combinations": self.rows}
        notes = {"notes": self.tbdy.notes} if self.tbdy.notes else {}
        parts = {"pairs": self.tbdy.pairs, "with_mean_wind": self.with_mean_wind}
        terms = {key: own for key, own in parts.items() if own}
        return Findings({"combination_sets": {name: entry | notes | terms}})


def derive_set(
    name: str, chosen: CombinationSet, tower: TowerFile, actions: Mapping[str, Action]
) -> Action:
    """Return the set's combinations as "SET: 0.9G+1.3W", and their envelope as "SET"."""
    roles = chosen.roles(tower)
    across = {load: actions[load] for load in roles["across_wind"]}
    # ACI's load enters with its mean wind, in its last case, which already holds both signs.
    roles["across_wind"] = [action.reported[-1] for action in across.values() if action.needed]
    static = [
        load for load in roles["earthquake"] if isinstance(actions[load].cases[load], LoadCase)
    ]
    tbdy = tbdy_earthquakes(name, chosen, tower, actions)
    if chosen.code == "TBDY2018":
        roles["earthquake"] = []
    by_letter = {letter: roles[role] for letter, role in zip(ORDER, ROLES, strict=True)}
    rows = combine_roles(chosen.rules.rows, by_letter, [*across, *static], tbdy.SDS)
    if chosen.code == "TBDY2018":
        rows |= combination_set(
            "TS500", roles["dead"], roles["live"], earthquake=tbdy.also_as_given, reversible=static
        )
    if chosen.with_heat:
        lateral = {
            *by_letter["W"],
            *by_letter["V"],
            *by_letter["E"],
            *tbdy.SDS,
            *tbdy.also_as_given,
        }
        rows |= with_heat(rows, by_letter["T"], lateral)
    labels = {f"{name}: {label}": label for label in rows}
    cases: dict[str, CaseDefinition] = {
        case: Combination({tbdy.names.get(term, term): f for term, f in rows[label].items()})
        for case, label in labels.items()
    }
    cases[name] = Combination(dict.fromkeys(labels, 1.0), "envelope", labels)
    return SetAction(
        tbdy.cases | cases,
        tuple(cases),
        chosen.rules,
        rows,
        tbdy,
        {own.reported[-1]: load for load, own in across.items() if own.reported[-1] != load},
        turns=tbdy.turns,
        overstrengths=tbdy.overstrength,
    )
