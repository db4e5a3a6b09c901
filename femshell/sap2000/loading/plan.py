"""Which of a file's load cases and combinations are run, and on what."""

from __future__ import annotations

import graphlib

import numpy as np

from femshell.model.cases import Combination, CombinationRule
from femshell.sap2000.loading.cases import CaseReader, Plan, Setting
from femshell.sap2000.loading.dynamic_cases import DynamicCases
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.structure.mass_source import MassSource
from femshell.sap2000.tables.table import Names, SapTable
from femshell.text import Text

COMBINATION_RULES: dict[str, CombinationRule] = {
    "Linear Add": "linear",
    "Envelope": "envelope",
    "Absolute Add": "ABS",
    "SRSS": "SRSS",
    "Abs Add": "ABS",
    "Range Add": "linear",
}
HOLDS_SKIPPED = Text("it holds {name}, which is skipped")
_HOLDS_MODES = Text("it holds {name}, which has modes for results")
_MOST_BUCKLING_MODES = 500
_MOST_TERMS, _DEEPEST = 20_000, 50  # Of one combination, with those inside it written out.


def read_patterns(draft: Draft) -> None:
    """Give the load patterns their self weight, and rule out those with unsupported loads."""
    table = draft["LOAD PATTERN DEFINITIONS"]
    for loads, factor in zip(draft.loads, table.numbers("SelfWtMult", 0.0), strict=True):
        loads.gravity[2] -= factor
    draft.spoil(
        table, table.numbers("NotRatio", 0.0) != 0, Text("a notional load is not supported")
    )
    for other in draft.unsupported:
        if other.has("LoadPat").all():
            draft.spoil(other, True, Text("a load is of a kind that is not supported"))


def make_plan(draft: Draft, mass: MassSource) -> Plan:
    reader = CaseReader(draft, mass)
    plan, cases, dynamic = reader.plan, draft.model.cases, DynamicCases(reader)
    dynamic_kinds = {
        "linrespspec": ("spectrum", dynamic.spectrum),
        "linmodhist": ("history", dynamic.modal_history),
        "lindirhist": ("history", dynamic.direct_history),
    }
    for number, kind in enumerate(reader.table.words("Type")):
        name = reader.names.labels[number]
        try:
            if kind not in ("linstatic", "nonstatic", "linmodal", "linbuckling", *dynamic_kinds):
                raise reader.refusal(number)
            reader.check_supported(number)
            if kind == "linmodal":
                plan.modal[name] = reader.modal(number)
            elif kind == "linbuckling":
                row = reader.rows("CASE - BUCKLING 1 - GENERAL", number, needed=True)
                count = int(row.counts("NumBuckMode", _MOST_BUCKLING_MODES, 6)[0])
                loads = reader.static_loads("CASE - BUCKLING 2 - LOAD ASSIGNMENTS", number)
                plan.buckling[name] = reader.start(number), loads, count
            elif kind == "linstatic":
                setting = reader.start(number)
                cases[name] = reader.static_loads("CASE - STATIC 1 - LOAD ASSIGNMENTS", number)
                plan.reported[name], plan.settings[name] = "static", setting
            elif kind == "nonstatic":
                cases[name], plan.settings[name] = reader.nonlinear_static(number)
                plan.reported[name] = "static"
            else:
                label, read = dynamic_kinds[kind]
                cases[name], plan.settings[name] = read(number)
                plan.reported[name] = label
        except Skipped as skip:
            plan.skipped[name] = skip.cause
    if not len(reader.table):
        draft.warnings.append(
            Text("the file has no load cases, so each load pattern is run as one")
        )
        for number, name in enumerate(draft.patterns.labels):
            if number in draft.spoilt:
                plan.skipped[name] = draft.spoilt[number]
            else:
                cases[name], plan.reported[name] = draft.loads[number], "static"
                plan.settings[name] = Setting()
    _add_combinations(reader)
    return plan


def _add_combinations(reader: CaseReader) -> None:
    plan = reader.plan
    combinations = dict(reader.draft["COMBINATION DEFINITIONS"].split("ComboName"))
    cases = reader.names if len(reader.names) else reader.draft.patterns
    names = Names([*cases.labels, *combinations], "case or combination")
    terms = {}
    for name, rows in combinations.items():
        rows.refuse(cases.find(name) >= 0, "a load case has this name too; rename one of them")
        given = rows[rows.has("CaseName") | rows.has("ScaleFactor")]
        members = [names.labels[number] for number in given.lookup("CaseName", names)]
        terms[name] = list(zip(members, given.numbers("ScaleFactor").tolist(), strict=True))
    sorter = graphlib.TopologicalSorter({name: [m for m, _ in terms[name]] for name in terms})
    try:
        order = [name for name in sorter.static_order() if name in terms]
    except graphlib.CycleError as error:
        raise combinations[error.args[1][0]].error("it contains itself; break the circle") from None
    sizes: dict[str, tuple[int, int]] = {}
    for name in order:
        inner = np.array([(0, 0), *(sizes.get(member, (1, 0)) for member, _ in terms[name])])
        sizes[name] = int(inner[:, 0].sum()), int(inner[:, 1].max()) + 1
        combinations[name].refuse(
            sizes[name][0] > _MOST_TERMS or sizes[name][1] > _DEEPEST,
            f"it has over {_MOST_TERMS} terms or {_DEEPEST} levels of nesting; simplify it",
        )
        try:
            reader.draft.model.cases[name] = _combination(
                reader, name, combinations[name], terms[name]
            )
        except Skipped as skip:
            plan.skipped[name] = skip.cause
    plan.reported |= {name: "combination" for name in combinations if name not in plan.skipped}


def _combination(
    reader: CaseReader, name: str, rows: SapTable, terms: list[tuple[str, float]]
) -> Combination:
    kind = list(COMBINATION_RULES)[rows[:1].choices("ComboType", list(COMBINATION_RULES))[0]]
    if not terms:
        raise Skipped(None, Text("it holds no case"))
    factors: dict[str, float] = {}
    for member, factor in terms:
        if member not in reader.draft.model.cases:
            why = HOLDS_SKIPPED if member in reader.plan.skipped else _HOLDS_MODES
            raise Skipped(None, why.format(name=member))
        if kind == "Range Add":  # Each case counts only where it adds to the extreme.
            nothing = reader.helper(name, Combination({member: 0.0}))
            either = Combination({member: factor, nothing: 1.0}, "envelope")
            member, factor = reader.helper(name, either), 1.0
        elif member in factors:
            member = reader.helper(name, Combination({member: 1.0}))
        factors[member] = factor
    return Combination(factors, COMBINATION_RULES[kind])
