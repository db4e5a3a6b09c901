"""A file's load patterns and cases in words, for the report."""

from __future__ import annotations

from typing import Any

from femshell.io.nodal_loads import nodal_loads
from femshell.sap2000.loading.cases import Plan
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.tables.table import SapTable

_LOADS = (
    "CASE - STATIC 1 - LOAD ASSIGNMENTS",
    "CASE - BUCKLING 2 - LOAD ASSIGNMENTS",
    "CASE - RESPONSE SPECTRUM 2 - LOAD ASSIGNMENTS",
    "CASE - MODAL HISTORY 2 - LOAD ASSIGNMENTS",
    "CASE - DIRECT HISTORY 2 - LOAD ASSIGNMENTS",
)
_TYPES = {
    "linstatic": "linear static",
    "nonstatic": "nonlinear static",
    "linmodal": "modal",
    "linbuckling": "buckling",
    "linrespspec": "response spectrum",
    "linmodhist": "modal history",
    "lindirhist": "direct history",
}


def describe_inputs(draft: Draft, plan: Plan) -> dict[str, Any]:
    """Return each pattern's total load, and what each case that runs is made of."""
    patterns = [
        {"name": name, "force": nodal_loads(draft.model, loads)[:, :3].sum(axis=0).round(6)}
        for number, (name, loads) in enumerate(zip(draft.patterns.labels, draft.loads, strict=True))
        if number not in draft.spoilt
    ]
    loads = {name.lower(): rows for table in _LOADS for name, rows in draft[table].split("Case")}
    settings = plan.settings | plan.modal | {name: b[0] for name, b in plan.buckling.items()}
    table, cases = draft["LOAD CASE DEFINITIONS"], []
    columns = table.texts("Case"), table.words("Type"), table.texts("InitialCond", "Zero")
    for name, kind, start in zip(*columns, strict=True):
        if name in settings:
            held = _terms(loads[name.lower()], "LoadName") if name.lower() in loads else ""
            if kind == "nonstatic" and start.lower() != "zero":
                held += f", after {start}"
            stressed = settings[name].p_delta
            p_delta = plan.p_delta[stressed] if stressed else ""
            cases.append({"name": name, "type": _TYPES[kind], "loads": held, "p_delta": p_delta})
    for name, rows in draft["COMBINATION DEFINITIONS"].split("ComboName"):
        if name in plan.reported:
            kind, held = rows.words("ComboType", "")[0], _terms(rows, "CaseName")
            cases.append({"name": name, "type": kind, "loads": held, "p_delta": ""})
    return {"patterns": patterns, "cases": cases}


def _terms(rows: SapTable, key: str) -> str:
    """Write the factors as the file has them, in its own units."""
    factors = zip(
        *(rows.texts(k, "") for k in ("TransAccSF", "LoadSF", "ScaleFactor")), strict=True
    )
    terms = zip(factors, rows.texts(key, ""), rows.texts("Function", ""), strict=True)
    return "; ".join(
        f"{next(filter(None, factor), '1')} × {name}" + f" by {function}" * bool(function)
        for factor, name, function in terms
        if name
    )
