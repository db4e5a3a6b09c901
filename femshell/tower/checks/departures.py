"""Inputs beyond the code, which pass only if the engineer records them with a reason."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from femshell.results.checks import Check, Status
from femshell.text import Text, about
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.tower_file import TowerFile


def is_recorded(tower: TowerFile, key: str) -> bool:
    return key in (design_of(tower).departures or {})


def with_departures(tower: TowerFile, check: Check) -> Check:
    """Return a check as the verdict takes it: set aside if it is recorded, else with the remedy."""
    if not check.departure or check.status is Status.PASS:
        return check
    if is_recorded(tower, check.departure):
        return replace(check, status=Status.DEPARTED, utilisation=None, required=None)
    note = Text(
        "{note} Correct the input, or record the reason, as in design.departures = "
        '{{ "{key}" = "..." }}.'
    ).format(note=check.note, key=check.departure)
    return replace(check, note=note, statement=note if check.fails else check.statement)


def recorded_departures(tower: TowerFile, checks: Sequence[Check]) -> list[str]:
    """Return each departure that the tower relies on, with what is beyond the code and why."""
    reasons = design_of(tower).departures or {}
    notes = {each.departure: each.note for each in checks if each.status is Status.DEPARTED}
    return [
        Text("{key}: {note} The engineer's reason: {reason}").format(
            key=key, note=notes[key], reason=reason
        )
        for key, reason in reasons.items()
        if key in notes
    ]


def idle_departures(tower: TowerFile, checks: Sequence[Check]) -> Iterator[str]:
    used = {each.departure for each in checks if each.status is Status.DEPARTED}
    if idle := [key for key in design_of(tower).departures or {} if key not in used]:
        remark = Text("nothing is beyond the code at {keys:and}, so no reason is needed there")
        yield about("design.departures", remark.format(keys=idle))
