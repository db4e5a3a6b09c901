"""Buckling of the tower as a column, and its second-order effects."""

from __future__ import annotations

from dataclasses import dataclass

from femshell.results.checks import Permutation


@dataclass(frozen=True, eq=False)
class Stability:
    buckled: dict[int, str]  # Why each permutation that is beyond buckling cannot pass.
    factor: float  # The least buckling factor,
    under: Permutation  # and its load.
    is_solved: bool  # It is the solver's, and no estimate.
    ignored: float  # The share by which second-order effects would add, if they are left out.

    @property
    def warnings(self) -> list[str]:
        if self.buckled:
            return [f"design: {self.under.title} is beyond buckling: {self.note}"]
        return [
            f"analysis.p_delta: under {self.under.title} second-order effects add about "
            f"{100 * self.ignored:.0f} % to the top displacement, and the checks leave them out; "
            "set it to the dead load"
        ] * bool(self.ignored)

    @property
    def note(self) -> str:
        return f"the tower buckles under {self.factor:.3g} times this load"
