"""What the explorer shows, and how each step leads to the next. It draws nothing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

from femshell.viz import subject as subjects
from femshell.viz.subject import Subject

if TYPE_CHECKING:
    from femshell.results import Results

T = TypeVar("T")


@dataclass(frozen=True)
class ViewChoice:
    """The first of `check`, `mode` and `case` that is set is shown; with none, the mesh."""

    case: str | None = None
    field: str = "displacement"
    face: str = "outer"
    mode: int | None = None
    check: str | None = None  # A utilisation.
    hot_spot: int | None = None
    instant: int | None = None  # Of a record.
    extreme: str | None = None
    scale: float | None = None

    def subject(self, results: Results) -> Subject:
        if self.check is not None:
            return subjects.utilisation_subject(results, self.check)
        if self.mode is not None:
            return subjects.mode_subject(results, self.mode, self.scale)
        if self.case is None:
            return subjects.mesh_subject(results)
        if self.instant is not None:
            return subjects.instant_subject(results, self.case, self.instant, self.scale)
        return subjects.field_subject(
            results, self.case, self.field, self.face, self.scale, self.extreme
        )

    def with_case(self, results: Results, case: str) -> ViewChoice:
        """Return another case, with the same field if it has it."""
        fields = results.field_names(case)
        field = self.field if self.field in fields else fields[0]
        return ViewChoice(case, field, self.face, scale=self.scale)

    def next_case(self, results: Results, step: int) -> ViewChoice:
        drawable = [name for name in results.cases if results.field_names(name)]
        if not drawable:
            return self
        shown = self.mode is None and self.check is None
        return self.with_case(
            results, _next(drawable, self.case, step if shown or not self.case else 0)
        )

    def next_field(self, results: Results, step: int) -> ViewChoice:
        if self.case is None:
            return self.next_case(results, 1)
        field = _next(results.field_names(self.case), self.field, step)
        return ViewChoice(self.case, field, self.face, hot_spot=self.hot_spot, scale=self.scale)

    def other_face(self) -> ViewChoice:
        return replace(self, face="inner" if self.face == "outer" else "outer")

    def next_mode(self, results: Results, step: int) -> ViewChoice:
        modes = range(1, len(results.modes) + 1)
        mode = _next(modes, self.mode, step) if modes else None
        return replace(self, mode=mode, check=None, hot_spot=None, instant=None)

    def next_check(self, results: Results) -> ViewChoice:
        checks = subjects.utilisation_names(results)
        check = _next(checks, self.check, 1) if checks else None
        return replace(self, check=check, mode=None, hot_spot=None, instant=None)

    def next_hot_spot(self, results: Results, step: int) -> ViewChoice:
        case = self.case or next((name for name in results.cases if results.hot_spots(name)), None)
        if case is None or not (spots := results.hot_spots(case)):
            return self
        return self.at_hot_spot(results, case, _next(range(1, len(spots) + 1), self.hot_spot, step))

    def at_hot_spot(self, results: Results, case: str, rank: int) -> ViewChoice:
        """Return a hot spot on its own face, in the stress now shown or else the vertical one."""
        fields = results.field_names(case)
        stresses = [name for name in fields if name.endswith(("stress", "mises", "principal"))]
        field = self.field if self.field in stresses else next(iter(stresses), fields[0])
        return ViewChoice(case, field, results.hot_spots(case)[rank - 1].face, hot_spot=rank)

    def next_instant(self, results: Results, step: int) -> ViewChoice:
        if self.case is None or not (count := len(subjects.instants(results, self.case))):
            return self
        instant = _next(range(count), self.instant, step)
        return ViewChoice(self.case, face=self.face, instant=instant, scale=self.scale)


def _next(options: Sequence[T], current: T | None, step: int) -> T:
    if current is None or current not in options:
        return options[0 if step >= 0 else -1]
    return options[(options.index(current) + step) % len(options)]
