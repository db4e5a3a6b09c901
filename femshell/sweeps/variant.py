"""What a worker does for one variant of a sweep."""

from __future__ import annotations

from typing import TYPE_CHECKING

from femshell.results.summary import collapsed_cases
from femshell.sweeps.journal import Row

if TYPE_CHECKING:
    from femshell.tower.tower import Tower

# The largest of a key among a case's parts.
_OF_PARTS = {
    "support_force": ("supports", "force"),
    "stroke": ("dampers", "stroke"),
    "liner_movement": ("liners", "movement"),
    "pile_force": ("piles", "max"),
}


def analyse(tower: Tower, verdict: bool = True) -> Row:
    """Return the main results of one variant."""
    from femshell.tower.run import run

    results = run(tower, lambda _: None, converge=False, stresses=True, verdict=verdict)
    document = results.document
    row: Row = {"fundamental_period": results.fundamental_period, "weight": results.weight}
    for name, case in results.cases.items():
        if name in collapsed_cases(document):
            row |= dict.fromkeys(f"{name}.{key}" for key in ("top", "base_shear", "base_moment"))
            continue
        row[f"{name}.top"] = case.top_displacement
        row[f"{name}.base_shear"] = case.base_shear
        row[f"{name}.base_moment"] = case.base_moment
        if spots := results.hot_spots(name):
            row[f"{name}.stress"] = spots[0].stress
        for column, (table, key) in _OF_PARTS.items():
            if parts := document["cases"][name].get(table):
                row[f"{name}.{column}"] = max(part[key] for part in parts)
    if document["buckling"]:
        row["buckling"] = document["buckling"][0]
    if found := document.get("design_verdict"):
        row |= {key: found[key] for key in ("utilisation", "passes", "status")}
    return row | {"warnings": " | ".join(document["warnings"]), "error": ""}
