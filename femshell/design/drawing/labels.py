"""How bars are named on the drawings."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from femshell.design.marks import BarMark
from femshell.design.rules import Rules
from femshell.design.zone import Zone
from femshell.text import Text


def marks_of(bars: Iterable[BarMark]) -> str:
    """Return marks in brackets, as [3], [3, 4] or [3–8]."""
    marks = sorted({bar.mark for bar in bars})
    if len(marks) > 2 and marks[-1] - marks[0] == len(marks) - 1:
        return Text("[{first}–{last}]").format(first=marks[0], last=marks[-1])
    return Text("[{marks}]").format(marks=marks)


def counted(count: int, diameter: float, rules: Rules) -> str:
    return Text("{count} {label}").format(count=count, label=rules.label(diameter))


def hoop_text(zone: Zone, rules: Rules) -> str:
    text = Text("{label} at {spacing:.0f [mm]}")
    return text.format(label=rules.label(zone.hoop), spacing=zone.spacing)


def tie_text(zone: Zone, rules: Rules) -> str:
    if not (ties := zone.ties):
        return ""
    bars = counted(zone.ties_in_a_ring, ties.diameter, rules)
    return Text("{bars} a ring, at {up:.0f [mm]}").format(bars=bars, up=ties.hoops * zone.spacing)


def in_zone(zone: Zone, schedule: Sequence[BarMark], part: str) -> list[BarMark]:
    """Return a zone's own hoops or ties, without those of its kinks and openings."""
    own = (b for b in schedule if b.part == part and b.opening is None and not b.at_a_kink)
    return [bar for bar in own if zone.low < (bar.low + bar.high) / 2 < zone.high]
