"""Buckling of the tower as a column, and its second-order effects."""

from __future__ import annotations

from dataclasses import dataclass

from femshell.results.checks import Permutation
from femshell.text import Text


@dataclass(frozen=True, eq=False)
class Stability:
    buckled: dict[int, str]  # Why each permutation that is beyond buckling cannot pass.
    factor: float  # The least buckling factor,
    under: Permutation  # and its load.
    is_solved: bool  # It is the solver's, and no estimate.

    @property
    def warnings(self) -> list[str]:
        if self.buckled:
            return [
                Text("design: {title} is beyond buckling: {note}").format(
                    title=self.under.title, note=self.note
                )
            ]
        return []

    @property
    def note(self) -> str:
        return Text("the tower buckles under {factor:.3g} times this load").format(
            factor=self.factor
        )
