"""Earthquakes along two or three axes acting together, by SRSS or the 100/30 rule."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from femshell.algebra import Case, combine
from femshell.analysis.history import HistoryCase
from femshell.model.cases import CaseDefinition, Combination
from femshell.results.records import Findings
from femshell.text import Text, joined
from femshell.tower.actions.action import (
    Action,
    Earthquake,
    SolvedTower,
    enveloped,
    factor_table,
    load_warnings,
)
from femshell.tower.actions.motions import ground_motions
from femshell.tower.actions.records import RecordTurn, ground_peak, history_case, shaken_along
from femshell.tower.actions.spectrum import SpectrumAction, design_displacements
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.records import RecordLoad, simultaneous_records
from femshell.tower.schema.spectrum import DirectionalLoad
from loads.factors import Trace

CLAUSES = {"SRSS": "EN 1998-1 4.3.3.5.1(2)", "100-30": "TBDY 2018 4.4.2; EN 1998-1 4.3.3.5.1(3)"}


@dataclass(frozen=True, eq=False)
class DirectionalAction(Action):
    load: DirectionalLoad

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        parts = {part: solved.actions[part] for part in self.load.of}
        factors = {
            part: action.spectrum.displacement_factor if isinstance(action, SpectrumAction) else 1.0
            for part, action in parts.items()
        }
        reduced = any(factor != 1 for factor in factors.values())
        note = Text("reduced: see design_top") if reduced else Text("as those of its parts")
        case = self._factored(name, factors, solved) if reduced else solved.cases[name]
        displacements = design_displacements(case, note)
        trace = Trace("")
        trace.note(
            "rule",
            self.load.rule,
            CLAUSES[self.load.rule],
            Text("joins {parts}").format(parts=parts),
        )
        derivation = {"type": "directional", "factors": factor_table(trace.factors)}
        return Findings(
            {"loads": {name: derivation | displacements}, "cases": {name: displacements}}
        )

    def _factored(self, name: str, factors: Mapping[str, float], solved: SolvedTower) -> Case:
        """Return one of this load's cases with a factor on each earthquake."""
        case = self.cases.get(name)
        if not isinstance(case, Combination):
            return combine({name: (factors[name], solved.cases[name])}, "ABS")
        terms = {p: (f, self._factored(p, factors, solved)) for p, f in case.factors.items()}
        return combine(terms, case.rule, signed=False)


def _label(lead: str, row: Mapping[str, float]) -> str:
    terms = (Text("{factor:.2f} {part}").format(factor=f, part=part) for part, f in row.items())
    return Text("{sum}").format(sum=joined(" + ", terms), leading=lead, by=0.0)


def derive_directional(
    load: DirectionalLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    labelled: dict[str, CaseDefinition] = {"SRSS": Combination(dict.fromkeys(load.of, 1.0), "SRSS")}
    if load.rule == "100-30":
        rows = {lead: dict.fromkeys(load.of, 0.3) | {lead: 1.0} for lead in load.of}
        labelled = {_label(lead, row): Combination(row, "ABS") for lead, row in rows.items()}
    tower = tower_model.tower
    remedy: str = Text("Name them in the `files` of one record load instead")
    if together := simultaneous_records(load, tower):
        motions = [motion for record in together for motion in ground_motions(record)]
        labelled[Text("{loads:and} together").format(loads=load.of)] = history_case(
            together[0], motions, modes
        )
        remedy = Text(
            "They were therefore also run together, and the larger result is taken. {remedy}"
        ).format(remedy=remedy)
    cases = (
        {name: labelled["SRSS"]} if len(labelled) == 1 else enveloped(name, labelled, signed=False)
    )
    records = [part for part in load.of if isinstance(tower.loads[part], RecordLoad)]
    unsafe = Text(
        "it combines the separate peaks of {records:and}, which can be unsafe: SRSS has "
        "been up to 22 % below the components acting together. {remedy}"
    ).format(records=records, remedy=remedy)
    warnings = load_warnings(name, [unsafe] * (len(records) > 1))
    runs = {part: case for part, case in cases.items() if isinstance(case, HistoryCase)}
    return DirectionalAction(
        cases,
        (name,),
        load,
        warnings=warnings,
        turns={part: RecordTurn(partial(shaken_along, case), part) for part, case in runs.items()},
        earthquakes={part: Earthquake(ground_peak(case)) for part, case in runs.items()},
    )
