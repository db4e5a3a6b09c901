"""The chapter on stresses and hot spots."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from femshell.report.blocks import (
    Column,
    Figure,
    Heading,
    Paragraph,
    Piece,
    Table,
    counted,
    figure,
    numbers,
    plain,
    words,
)
from femshell.report.context import Context, Entry
from femshell.text import Text, joined
from femshell.viz.scenes import HOT_SPOT_NOTE, hot_spot_scene, scene_of
from femshell.viz.subject import field_subject

_MOST_SPOTS = 6


def stresses(report: Context) -> Iterator[Piece]:
    spotted = {
        name: case["hot_spots"] for name, case in report.cases.items() if case.get("hot_spots")
    }
    if (worst := report.most_stressed) is None:
        static = [name for name in report.cases if "von_mises" in report.results.field_names(name)]
        if static:
            name = max(static, key=lambda name: report.results.field(name, "von_mises").max())
            if report.results.field(name, "von_mises").any():
                yield partial(_stress_field, report, name, "von_mises")
        return
    ranged, first = report.cases[worst]["kind"] == "range", spotted[worst][0]
    for extreme in ("min", "max") if ranged else (None,):
        yield partial(_stress_field, report, worst, "vertical_stress", extreme)
    if first.get("face") == "inner":  # the pictures above miss the worst
        extreme = ("min" if first["stress"] < 0 else "max") if ranged else None
        yield partial(_stress_field, report, worst, "vertical_stress", extreme, "inner")
    yield Heading(Text("Hot spots"))
    yield Paragraph(
        Text(
            "At a re-entrant corner the elastic stress is singular: its raw peak grows as the "
            "mesh is refined. The stress to use is the one averaged over the length stated. "
            "Tension is positive."
        )
    )
    spots = spotted[worst][:_MOST_SPOTS]
    methods = joined("; ", dict.fromkeys(spot["method"] for spot in spots if spot.get("method")))
    yield Table(
        Text("Hot spots of {worst}, the case with the largest.").format(worst=worst)
        + Text(" Method: {methods}.").format(methods=methods) * bool(methods),
        [counted(len(spots), first=1), *_spot_columns(spots)],
    )
    for start in range(0, len(spots), 3):
        yield partial(_close_ups, report, worst, range(start + 1, min(start + 3, len(spots)) + 1))
    if len(spotted) > 1:
        firsts = [spots[0] for spots in spotted.values()]
        columns = [c for c in _spot_columns(firsts) if c.title not in ("Nominal", "Over", "Angle")]
        yield Table(
            Text("The worst hot spot of each case."), [words(Text("Case"), spotted), *columns]
        )


def _spot_columns(spots: list[Entry]) -> list[Column]:
    angles = (np.degrees(np.arctan2(spot["at"][1], spot["at"][0])) for spot in spots)
    return [
        words(Text("Where"), (spot["where"] for spot in spots)),
        numbers("z", (spot["at"][2] for spot in spots), "m", 2),
        numbers(Text("Angle"), angles, "°", 0),
        numbers(Text("Stress"), (spot["stress"] for spot in spots), "MPa", 2),
        numbers(Text("Over"), (spot.get("length") for spot in spots), "m", 2),
        numbers(Text("Raw peak"), (spot.get("peak") for spot in spots), "MPa", 2),
        words(Text("Singular"), (plain(spot.get("singular")) for spot in spots)),
        numbers(Text("Nominal"), (spot.get("nominal") for spot in spots), "MPa", 2),
        numbers(Text("Factor"), (spot.get("factor") for spot in spots), "", 2),
        words(Text("Cracks"), (plain(spot.get("cracks")) for spot in spots)),
    ]


def _stress_field(
    report: Context, name: str, field: str, extreme: str | None = None, face: str = "outer"
) -> Figure:
    subject = field_subject(report.results, name, field, face, extreme=extreme)
    caption = joined("; ", filter(None, [subject.title, subject.note])) + "."
    return figure(caption, scene_of(report.views, [subject], face=face), 800)


def _close_ups(report: Context, name: str, ranks: range) -> Figure:
    scene = hot_spot_scene(report.results, report.views, name, ranks=ranks)
    caption = Text("{title}; {hot_spot_note}.").format(
        title=scene.title, hot_spot_note=HOT_SPOT_NOTE
    )
    return figure(caption, scene, 520)
