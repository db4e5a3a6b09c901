"""Inputs beyond the code, which pass only if the engineer records them with a reason."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from femshell.results.checks import DEPARTURE, Check, Status
from femshell.text import Text, joined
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
    note = check.note
    if check.kind is DEPARTURE:
        note = Text("{key} is beyond the code. {note}").format(key=check.departure, note=note)
    note = Text(
        "{note} Correct the input, or record the reason, as in design.departures = "
        '{{ "{key}" = "..." }}.'
    ).format(note=note, key=check.departure)
    return replace(check, note=note, statement=note if check.fails else check.statement)


def recorded_departures(tower: TowerFile, checks: Sequence[Check]) -> list[str]:
    """Return each recorded departure, with what is beyond the code and the reason."""
    reasons = design_of(tower).departures or {}
    notes = {each.departure: each.note for each in checks if each.status is Status.DEPARTED}
    text = Text("{key}: {words}")
    why = Text("The engineer's reason: {reason}")
    return [
        text.format(key=key, words=joined(" ", [notes.get(key, ""), why.format(reason=reason)]))
        for key, reason in reasons.items()
    ]
