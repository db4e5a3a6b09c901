"""What the drawing and the report must say beside the bars."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from femshell.design.drawing.elevation import level
from femshell.design.hinge import is_clear
from femshell.design.marks import BarMark
from femshell.design.member_list import members_of
from femshell.design.schedule import longest_bar
from femshell.design.steel import Choice
from femshell.text import Text, listed
from femshell.tower.checks.wall import design_of


def drawing_notes(choice: Choice[Any], schedule: list[BarMark]) -> Iterator[str]:
    tower, rules, hinge = choice.tower, choice.rules, choice.hinge
    strengths = listed(dict.fromkeys(f"{zone.fc / 1e6:.4g}" for zone in choice.zones))
    yield (
        Text(
            "The design is by {code:and}, with concrete of fc = {strengths} MPa and ribbed "
            "bars of fy = {fy:.4g MPa}."
        ).format(code=design_of(tower).code, strengths=strengths, fy=rules.fy)
    )
    yield Text("Levels are in m and other sizes in mm. A number in brackets is a bar mark.")
    fc = min(zone.fc for zone in choice.zones)
    for part, name in (("vertical", Text("vertical bars")), ("hoop", "hoops")):
        sizes = sorted({bar.diameter for bar in schedule if bar.part == part})
        laps = (
            Text("{lap:.0f} for {label}").format(
                lap=1000.0 * rules.lap(d, fc, part == "hoop"), label=rules.label(d)
            )
            for d in sizes
        )
        yield Text("The {name} lap by {laps}.").format(name=name, laps=laps)
    yield (
        Text(
            "The hoops lie outside the vertical bars at each face; stagger their laps round "
            "the ring. The laps of the vertical bars are long enough for all to lie at one "
            "level."
        )
        + Text(" ACI 307 allows that for only half of them without the engineer's approval.")
        * rules.doubles_top_hoops
    )
    yield (
        Text(
            "The wall is most utilised in bending at {level}, and is expected to yield there "
            "first. Add no lap or cut-off from {level2} to {level3}."
        ).format(level=level(hinge.z), level2=level(hinge.low), level3=level(hinge.high))
    )
    if tower.openings:
        yield (
            Text(
                "The wall's bars are scheduled through the openings, and are cut there. The "
                "jamb bars replace the cut ones."
            )
        )
    if any(bar.varies for bar in schedule):
        yield Text("Where lengths vary, the schedule has their mean, and schedule.csv their range.")
    joined = pairwise(choice.zones)
    if steps := [level(b.low) for a, b in joined if b.after_step and a.high > b.low - 1e-6]:
        yield (
            Text(
                "The wall steps at {steps}. The upper bars reach down by a lap; where no "
                "concrete lies under them, bend them into the slab, which is not designed."
            ).format(steps=steps)
        )
    if tower.geometry().has_spire:
        yield Text("In the spire, stop alternate bars where they come within 30 of each other.")
    if (top := choice.zones[-1].high) < tower.height - 1e-6:
        yield Text("What stands above {level} is not designed.").format(level=level(top))
    if design_of(tower).footing is None:
        yield Text(
            "The footing is not designed. The lowest bars are to be anchored in it as drawn."
        )
    if tower.lean and tower.lean.tilt:
        yield Text("The tower leans by {tilt:g}°, and is drawn upright.").format(
            tilt=tower.lean.tilt
        )
    for member in members_of(tower, rules):
        yield from member.notes()
    others = ["cross-ties", "chairs"]
    others += [
        n for n in ("balconies", "stair", "platforms", "liners", "jackets") if getattr(tower, n)
    ]
    others += ["piles"] * bool(tower.foundation.piles)
    yield Text("Not in the schedule: {others} and waste.").format(others=others)


def design_warnings(choice: Choice[Any], schedule: list[BarMark]) -> Iterator[str]:
    if not is_clear(choice.hinge, choice.zones, choice.rules):
        yield (
            Text(
                "detailing: the wall is most utilised at z = {z:g m}, beside a change of bars, "
                "and moving the cut-off away would take much more steel; for ductility in an "
                "earthquake, lower detailing.zones or extend the heavier bars"
            ).format(z=round(choice.hinge.z, 2))
        )
    if long := [str(bar.mark) for bar in schedule if bar.length > longest_bar(choice.rules)]:
        yield (
            Text(
                "detailing: the bars of mark {long} are longer than stock, since they must not "
                "be lapped; order them to length or couple them"
            ).format(long=long)
        )
