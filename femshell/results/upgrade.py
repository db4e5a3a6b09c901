"""Brings the results that any release saved to today's form. Nothing else knows of old forms."""

from __future__ import annotations

import math
from typing import Any

from femshell.algebra import Case, Envelope, Peak, Sum, Unsigned

# Of the checks whose title is not their key.
_TITLES = {
    "least steel": "minimum reinforcement",
    "top deflection": "top displacement",
    "layers": "layers of bars",
    "outer steel": "steel at the outer face",
}


def upgrade(document: dict[str, Any], cases: dict[str, Case]) -> None:
    """Add what an earlier release did not save, in place. What it saved stays."""
    if verdict := document.get("design_verdict"):
        _upgrade_checks(document)
        verdict.setdefault("status", "pass" if verdict["passes"] else "fail")
        headline = verdict["text"]
        for gap in verdict.get("not_checked", ()):
            headline = headline.replace(f" {gap}", "")
        verdict.setdefault("headline", headline)
    for case in document.get("cases", {}).values():
        if top := case.get("design_top"):
            case.setdefault("design_top_displacement", math.hypot(*top[:2]))
    for name, load in document.get("inputs", {}).get("loads", {}).items():
        if "rule" in load and type(cases.get(name)) is Peak:
            _upgrade_directional(cases, name, load)


def _upgrade_checks(document: dict[str, Any]) -> None:
    checks = document.setdefault("design_checks", [])
    if "design_workings" not in document:
        bending = {"check": "bending", "unit": "N·m", "note": ""}
        rows = [bending | row | {"demand": row["moment"]} for row in document.get("design", [])]
        made = [row for row in (*rows, *checks) if row["utilisation"] is not None]
        made.sort(key=lambda row: -row["utilisation"])
        document["design_workings"] = [row | {"working": []} for row in made[:1]]
    for row in (*checks, *document["design_workings"]):
        key = row["check"]
        added = {"title": _TITLES.get(key, key), "compares_steel": key.endswith("steel")}
        absent = {"where": "", "note": "", "kind": "strength", "clause": "", "confirmed": True}
        for column, value in (added | absent | {"angle": None, "required": None}).items():
            row.setdefault(column, value)


def _upgrade_directional(cases: dict[str, Case], name: str, load: dict[str, Any]) -> None:
    """A directional load was saved as bare peaks, which would seem to act together."""
    old, parts = cases[name], {part: cases[part] for part in load["of"]}
    if load["rule"] == "SRSS":
        cases[name] = Unsigned(parts, "SRSS")
    else:
        sums: dict[str, Case] = {
            a: Sum([(1 if a == b else 0.3, case) for b, case in parts.items()]) for a in parts
        }
        cases[name] = Unsigned(sums, "envelope")

    def mended(case: Case) -> Case:
        if isinstance(case, Sum):
            return Sum([(factor, mended(part)) for factor, part in case.terms])
        if isinstance(case, Envelope):
            return Envelope({label: mended(part) for label, part in case.cases.items()})
        return cases[name] if case is old else case

    cases.update({key: mended(case) for key, case in cases.items()})
