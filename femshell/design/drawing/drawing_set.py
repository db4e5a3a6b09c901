"""The views of a design, and the sheets on which they are laid out."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from femshell.design.drawing.bending import schedule_sheets, totals
from femshell.design.drawing.details import joint_details, opening_details
from femshell.design.drawing.elevation import draw_elevation
from femshell.design.drawing.formwork import formwork_elevation, formwork_plans
from femshell.design.drawing.labels import counted, hoop_text, tie_text
from femshell.design.drawing.sections import draw_section, draw_wall_detail, typical_cuts
from femshell.design.drawing.sheet import (
    GAP,
    MARGIN,
    PANEL,
    RIGHT,
    ROW,
    TITLE_BLOCK,
    TOP,
    Sheet,
    numbered,
    table_size,
)
from femshell.design.drawing.view import View, level
from femshell.design.marks import BarMark
from femshell.design.member_list import members_of
from femshell.design.steel import Choice
from femshell.text import Text

_FAILS = Text("FAILS ITS CHECKS: NOT FOR CONSTRUCTION")


@dataclass(frozen=True, eq=False)
class DrawingSet:
    views: list[View]  # Those of the reinforcement, with the elevation first.
    sheets: list[Sheet]


def draw(
    choice: Choice[Any], schedule: list[BarMark], notes: Sequence[str], passes: bool
) -> DrawingSet:
    tower, geometry = choice.tower, choice.tower.geometry()
    members, cuts = members_of(tower, choice.rules), typical_cuts(choice, geometry)
    closest = min(
        cuts, key=lambda name: abs(cuts[name] - (choice.hinge.high if choice.hinge else 0))
    )
    wall = [
        draw_elevation(choice, schedule, cuts, members),
        *(draw_section(name, z, choice, geometry, schedule) for name, z in cuts.items()),
        draw_wall_detail(closest, cuts[closest], choice, geometry),
    ]
    details = [
        *joint_details(choice, geometry, schedule),
        *opening_details(choice, geometry, schedule),
    ]
    parts = [view for member in members for view in member.views(schedule)]
    formwork = [formwork_elevation(tower, geometry, members), *formwork_plans(geometry)]
    sheets = list(_with_notes(Text("FORMWORK AND GENERAL NOTES"), notes))
    _lay_out(sheets, formwork, Text("FORMWORK"))
    of_wall: list[Sheet] = []
    _lay_out(of_wall, wall, Text("REINFORCEMENT OF THE WALL"))
    _add_table(of_wall, Text("ZONES OF THE WALL"), _zones(choice))
    # Details fill what room a second sheet of the wall has left.
    of_details = [of_wall.pop()] if len(of_wall) > 1 else []
    for sheet in of_details:
        sheet.title = Text("SECTIONS AND DETAILS")
    _lay_out(of_details, [*details, *parts], Text("DETAILS"))
    listed = list(schedule_sheets(schedule, choice.rules))
    _add_table(listed, Text("TOTALS BY DIAMETER"), totals(schedule, choice.rules))
    sheets += [*of_wall, *of_details, *listed]
    for number, sheet in enumerate(sheets, start=1):
        sheet.frame(tower.name, number, len(sheets), "" if passes else _FAILS)
    return DrawingSet([*wall, *details, *parts], sheets)


def _with_notes(title: str, notes: Iterable[str]) -> Iterator[Sheet]:
    """Yield sheets with the notes over their title blocks."""
    lines, most = numbered(notes), int((TOP - MARGIN - TITLE_BLOCK - 2 * GAP - 9) / ROW)
    for start in range(0, len(lines), most):
        sheet = Sheet(title)
        sheet.notes(
            complex(RIGHT - PANEL + 3, TOP - GAP), Text("NOTES"), lines[start : start + most]
        )
        sheet.paper.line("NOTES", [complex(RIGHT - PANEL, MARGIN), complex(RIGHT - PANEL, TOP)])
        sheet.taken.append((RIGHT - PANEL, MARGIN, RIGHT, TOP))
        yield sheet


def _lay_out(sheets: list[Sheet], views: Iterable[View], title: str) -> None:
    for view in views:
        if not any(sheet.add(view) for sheet in sheets):
            sheets.append(Sheet(title))
            sheets[-1].add(view)


def _add_table(sheets: list[Sheet], title: str, rows: Sequence[Sequence[str]]) -> None:
    while (at := sheets[-1].room_for(*table_size(rows))) is None:
        sheets.append(Sheet(sheets[-1].title))
    sheets[-1].table(at, title, rows)


def _zones(choice: Choice[Any]) -> list[list[str]]:
    rules = choice.rules
    titles = (
        Text("From"),
        Text("To"),
        Text("Outer"),
        Text("Inner"),
        Text("Hoops"),
        Text("Cross-ties"),
    )
    return [
        list(titles),
        *(
            [
                level(zone.low),
                level(zone.high),
                *(counted(*face, rules) if face else "" for face in (zone.outer, zone.inner)),
                hoop_text(zone, rules),
                tie_text(zone, rules),
            ]
            for zone in reversed(choice.zones)
        ),
    ]
