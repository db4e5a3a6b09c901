"""What the sections of a report share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._cached import cached_property
from femshell.report.combinations import Combinations
from femshell.results.checks import Check, Permutation
from femshell.results.summary import collapsed_cases
from femshell.text import Text
from femshell.viz.panels import Views

if TYPE_CHECKING:
    from femshell.results import Results

Entry = dict[str, Any]

FAMILIES = {
    Text("Wind"): ("wind", "vortex"),
    Text("Earthquake"): ("spectrum", "directional", "record", "suite"),
}


class Context:
    def __init__(self, results: Results) -> None:
        self.results = results
        self.document = results.document
        self.cases: dict[str, Entry] = self.document.get("cases", {})
        self.inputs: Entry = self.document.get("inputs", {})
        self.derivations: dict[str, Entry] = self.document.get("loads", {})
        self.combinations = Combinations(self.document)
        self.has_elements = any(len(cells) for cells in results.mesh.cells.values())

    @cached_property
    def views(self) -> Views:
        return Views(self.results)

    @cached_property
    def checks(self) -> list[Check]:
        return [Check.from_row(row) for row in self.document.get("design_checks", [])]

    @cached_property
    def workings(self) -> list[Check]:
        """The worst of each kind of check, with the governing one first."""
        return [Check.from_row(row) for row in self.document.get("design_workings", [])]

    def of_type(self, *types: str) -> list[str]:
        return [name for name, case in self.cases.items() if case.get("type") in types]

    @cached_property
    def loads(self) -> list[str]:
        combined = self.of_type("combination", "envelope")
        return [name for name in self.cases if name not in combined]

    @cached_property
    def governing(self) -> Entry | None:
        """The row of the strength check with the highest utilisation."""
        rows = self.document.get("design", [])
        return max(rows, key=lambda row: row["utilisation"], default=None)

    @cached_property
    def leading_case(self) -> str | None:
        """The case that governs the strength, or else bends the base most."""
        if self.governing:
            name = Permutation.of_title(self.governing["combination"]).combination
            if name in self.cases:
                return name
        return self.largest("moment")

    @cached_property
    def displacements(self) -> dict[str, float]:
        """The largest displacement of any node, by case."""
        results = self.results
        return {
            name: float(np.linalg.norm(results.field(name, "displacement"), axis=1).max())
            for name in results.cases
            if "displacement" in results.field_names(name)
        }

    @cached_property
    def hot_spots(self) -> dict[str, list[Entry]]:
        """By case. An envelope is left out, since its combinations are there."""
        own = (name for name, case in self.cases.items() if case.get("type") != "envelope")
        return {name: spots for name in own if (spots := self.cases[name].get("hot_spots"))}

    @cached_property
    def most_stressed(self) -> str | None:
        """The case with the largest hot spot."""
        spots = self.hot_spots
        return max(spots, key=lambda name: abs(spots[name][0]["stress"]), default=None)

    @cached_property
    def telling_cases(self) -> list[str]:
        """The leading case, and the wind and the earthquake that bend the base most."""
        largest = (self.largest("moment", self.of_type(*types)) for types in FAMILIES.values())
        return [name for name in dict.fromkeys([self.leading_case, *largest]) if name]

    def largest(self, effect: str, among: list[str] | None = None) -> str | None:
        """Return the first case with the largest "shear", "moment" or "top"."""
        names = among
        if names is None:  # A pushover goes as far as it is asked to, so it is no demand.
            left_out = self.of_type("pushover", *["envelope"] * bool(self.combinations.numbered))
            names = [name for name in self.cases if name not in left_out]
        sizes = {name: self.effect(name, effect) for name in names}
        known = {name: size for name, size in sizes.items() if size is not None}
        most = max(known.values(), default=0.0)
        return next((name for name, size in known.items() if size >= most * (1 - 1e-9)), None)

    def effect(self, name: str, effect: str) -> float | None:
        """Return the horizontal "shear" or "moment" at the base, or displacement at the "top"."""
        case = self.results.cases[name]
        if name in collapsed_cases(self.document):
            return None
        if effect == "top":
            return case.top_displacement if "top" in case else None
        return getattr(case, f"base_{effect}") if "base" in case else None

    def design_top(self, name: str) -> float | None:
        """Return the top displacement to design for, where a spectrum is reduced."""
        return self.cases[name].get("design_top_displacement")

    def named(self, name: str) -> str:
        """Return a load's name, or a combination's number."""
        return self.combinations.name_of(name)
