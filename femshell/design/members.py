"""How a part other than the wall joins the design, the schedule and the drawings."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from femshell.design.drawing.view import View
from femshell.design.marks import BarMark
from femshell.design.rules import Rules
from femshell.results.checks import Check
from femshell.tower.schema.tower_file import TowerFile


class Member:
    """A part with steel of its own, such as the footing. Where the tower has none, it does nothing.

    One that is made of the outline chooses the steel. One that is made of the designed tower reads
    that steel from the file, and schedules and draws it.
    """

    keys: ClassVar[tuple[str, ...]] = ()  # Those of the tower file that its design replaces.

    def __init__(self, tower: TowerFile, rules: Rules) -> None:
        self.tower, self.rules = tower, rules

    def changes(self) -> dict[str, Any]:
        """Return the keys that put its present steel in the file, or raise `NoSteelSuffices`."""
        return {}

    def can_mend(self, check: Check) -> bool:
        """Tell whether more of its steel may cure a check that fails."""
        return False

    def raise_for(self, checks: Sequence[Check]) -> bool:
        """Raise its steel for all the checks of a trial. Tell whether that changed anything."""
        return False

    def raise_by(self, factor: float) -> None:
        """Raise its steel by a factor, where no check says how much is required."""

    def bars(self) -> Iterable[BarMark]:
        return ()

    def starter_depth(self) -> float | None:
        """Return how far under z = 0 the wall's bars can stand in it."""
        return None

    def views(self, schedule: Sequence[BarMark]) -> Iterable[View]:
        return ()

    def on_elevation(self, view: View, schedule: Sequence[BarMark]) -> None:
        """Draw it on the tower's elevation, which is cut along X."""

    def notes(self) -> Iterable[str]:
        return ()
