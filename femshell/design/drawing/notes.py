"""What the drawings and the report must say beside the bars."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from femshell.design.drawing.view import level
from femshell.design.marks import BarMark
from femshell.design.member_list import members_of
from femshell.design.schedule import longest_bar
from femshell.design.steel import Choice
from femshell.text import Text, about, wording_in_use
from femshell.tower.checks.critical_heights import roof_level, stretches
from femshell.tower.checks.wall import design_of


def drawing_notes(choice: Choice[Any], schedule: list[BarMark]) -> Iterator[str]:
    tower, rules = choice.tower, choice.rules
    codes = [*design_of(tower).code, *([rules.seismic.name] if rules.seismic else [])]
    yield Text(
        "The design is by {codes:and}, with concrete of fc = {strengths:.4g MPa} and ribbed bars "
        "of fy = {fy:.4g MPa}."
    ).format(codes=codes, strengths=sorted({zone.fc for zone in choice.zones}), fy=rules.fy)
    yield from [Text("Levels are in metres, and other sizes in millimetres.")] * (
        not wording_in_use().units
    )
    yield Text("A number in brackets is a bar mark.")
    yield from _cover(choice)
    yield from _laps(choice, schedule)
    yield from _hinge(choice)
    if tower.openings:
        yield Text(
            "The wall's bars and hoops are scheduled through the openings, and are cut back to "
            "the cover there. The jamb bars replace the cut ones, and U-bars close the jambs."
        )
    if any(bar.varies for bar in schedule):
        yield Text(
            "Where the bars of a mark differ, the schedule has their mean length and its range. "
            "A cranked bar is drawn as it lies on +X; set out the others from the formwork."
        )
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
    others = [Text("chairs"), Text("spacers"), *[Text("liners")] * bool(tower.liners)]
    others += [Text("jackets")] * bool(tower.jackets) + [Text("piles")] * bool(
        tower.foundation.piles
    )
    yield Text("Not in the schedule: {others} and waste.").format(others=others)


def _cover(choice: Choice[Any]) -> Iterator[str]:
    roof, rules = roof_level(choice.tower.geometry()), choice.rules
    yield Text(
        "The hoops lie outside the vertical bars at each face, with a clear cover of at least "
        "{cover:.0f mm}."
    ).format(cover=rules.cover)
    for zone in (zone for zone in choice.zones if zone.low >= roof - 1e-6):
        if (cover := zone.cover - zone.hoop) < rules.cover - 1e-6:
            yield Text(
                "The spire is too thin for that cover, and has {cover:.0f mm}. It must be clad."
            ).format(cover=cover)
            break
    if spire := [zone for zone in choice.zones if zone.low >= roof - 1e-6 and not zone.inner]:
        yield Text(
            "Above {level} the spire has one layer of vertical bars, which converge. Its "
            "aggregate must be no larger than {size:.0f mm}."
        ).format(level=level(spire[0].low), size=0.015)


def _laps(choice: Choice[Any], schedule: list[BarMark]) -> Iterator[str]:
    rules, fc = choice.rules, choice.rules.lap_fc
    for part, note in (
        (
            "vertical",
            Text(
                "The vertical bars lap by {laps:and}. Each laps one bar below it, and alternate "
                "bars lap at different levels, as the elevation shows. Lap them nowhere else."
            ),
        ),
        ("hoop", Text("The hoops lap by {laps:and}. Stagger their laps round the ring.")),
    ):
        sizes = sorted({bar.diameter for bar in schedule if bar.part == part})
        text = Text("{lap:.0f mm} for {label}")
        laps = [
            text.format(lap=rules.lap(d, fc, part == "hoop"), label=rules.label(d)) for d in sizes
        ]
        yield note.format(laps=laps)


def _hinge(choice: Choice[Any]) -> Iterator[str]:
    if not (hinge := choice.hinge):
        return
    text = Text(
        "In an earthquake the wall yields first between {low} and {high}, and the rest of it is "
        "stronger. No vertical bar may be lapped or stopped there, and none may be added, or "
        "replaced by a thicker or stronger one."
    )
    if not choice.is_assured:
        text = Text(
            "In an earthquake the wall may yield between {low} and {high}. The rest of it is "
            "stronger, or resists the earthquake without its reduction. No vertical bar may be "
            "lapped or stopped there, and none may be added."
        )
    if choice.weak_links:
        text = Text(
            "The wall is detailed to yield between {low} and {high}. No vertical bar may be lapped "
            "or stopped there, and none may be added."
        )
    yield text.format(low=level(hinge.low), high=level(hinge.high))
    yield from _weak_links(choice)
    if choice.rules.seismic:
        heights = [
            Text("{low} to {high}").format(low=level(each.low), high=level(each.critical))
            for each in stretches(choice.tower, choice.tower.geometry())
        ]
        yield Text(
            "The critical heights of TBDY 2018 7.6.2.2 are {heights:and}. Where the wall yields, "
            "the whole ring is confined as an end zone."
        ).format(heights=heights)
    if any(zone.ties for zone in choice.zones):
        yield Text(
            "Space the cross-ties of a ring evenly, and shift each ring's from those below where "
            "bars are left free. Each hooks round a vertical bar of both faces."
        )


def _weak_links(choice: Choice[Any]) -> Iterator[str]:
    if choice.weak_links:
        yield Text(
            "The wall carries its loads at {levels:and}, but may give way there before its hinge "
            "has yielded, and no more steel cures that. Thicken it there, or make its change of "
            "shape more gradual."
        ).format(levels=[level(round(z, 1)) for z in choice.weak_links])


def design_warnings(choice: Choice[Any], schedule: list[BarMark]) -> Iterator[str]:
    yield from _weak_links(choice)
    if long := [bar.mark for bar in schedule if bar.length > longest_bar(choice.rules)]:
        text = Text(
            "the bars of mark {long} are longer than stock, since they must not be lapped; order "
            "them to length or couple them"
        )
        yield about("detailing", text.format(long=long))
