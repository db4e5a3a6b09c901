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
_ENDS = {"max": Text("Tension"), "min": Text("Compression")}


def _worst_spots(report: Context) -> dict[str, tuple[str, Entry]]:
    """Return the case and the spot of the largest "max", a tension, and "min", a compression."""
    every = report.hot_spots
    cases = [name for name in every if name not in report.loads] or every
    spots = [(name, spot) for name in cases for spot in every[name]]
    pulled = [
        (name, s | {"stress": max(s.get("tension") or 0.0, s["stress"])}) for name, s in spots
    ]
    ends = {"max": (1, pulled), "min": (-1, spots)}
    return {
        end: max(signed, key=lambda each: abs(each[1]["stress"]))
        for end, (sign, own) in ends.items()
        if (signed := [each for each in own if sign * each[1]["stress"] > 0])
    }


def worst_stresses(report: Context) -> Iterator[Piece]:
    if not (worst := _worst_spots(report)):
        return
    spots = [spot for _, spot in worst.values()]
    yield Heading(Text("The worst elastic stresses"))
    yield Table(
        Text(
            "The worst tension and compression in the uncracked wall, at its hot spots. Tension is "
            "positive. The verdict does not rest on them."
        )
        + _unreduced(report),
        [
            words("", (_ENDS[end] for end in worst)),
            words(Text("Case"), (report.named(name) for name, _ in worst.values())),
            *_spot_columns(spots)[:4],
        ],
    )


def stresses(report: Context) -> Iterator[Piece]:
    if (worst := report.most_stressed) is None:
        static = [name for name in report.cases if "von_mises" in report.results.field_names(name)]
        if static:
            name = max(static, key=lambda name: report.results.field(name, "von_mises").max())
            if report.results.field(name, "von_mises").any():
                yield partial(_stress_field, report, name, "von_mises")
        return
    pictured = {
        (name, end if report.cases[name]["kind"] == "range" else None): spot
        for end, (name, spot) in _worst_spots(report).items()
    }
    for (name, extreme), spot in pictured.items():
        yield partial(_stress_field, report, name, "vertical_stress", extreme, spot)
    yield Heading(Text("Hot spots"))
    yield Paragraph(
        Text(
            "At a re-entrant corner the elastic stress is singular: its raw peak grows as the "
            "mesh is refined. The stress to use is the one averaged over the length stated. "
            "Tension is positive."
        )
    )
    spots = report.hot_spots[worst][:_MOST_SPOTS]
    methods = joined("; ", dict.fromkeys(spot["method"] for spot in spots if spot.get("method")))
    yield Table(
        Text("Hot spots of {worst}, the case with the largest.").format(worst=report.named(worst))
        + Text(" Method: {methods}.").format(methods=methods) * bool(methods)
        + _unreduced(report),
        [counted(len(spots), first=1), *_spot_columns(spots)],
    )
    if report.document.get("geometry", {}).get("openings"):  # Elsewhere the pictures show it all.
        yield partial(_close_ups, report, worst, range(1, min(3, len(spots)) + 1))


def _unreduced(report: Context) -> str:
    text = Text(" The tension is that of an earthquake before it is reduced by R or q.")
    return text * any(
        load.get("displacement_factor", 1) != 1 for load in report.derivations.values()
    )


def _spot_columns(spots: list[Entry]) -> list[Column]:
    angles = (np.degrees(np.arctan2(spot["at"][1], spot["at"][0])) for spot in spots)
    return [
        words(Text("Where"), (spot["where"] for spot in spots)),
        numbers("z", (spot["at"][2] for spot in spots), "m", 2),
        numbers(Text("Angle"), angles, "°", 0),
        numbers(Text("Stress"), (spot["stress"] for spot in spots), "MPa", 2),
        numbers(Text("Tension"), (spot.get("tension") for spot in spots), "MPa", 2),
        numbers(Text("Over"), (spot.get("length") for spot in spots), "m", 2),
        numbers(Text("Raw peak"), (spot.get("peak") for spot in spots), "MPa", 2),
        words(Text("Singular"), (plain(spot.get("singular")) for spot in spots)),
        numbers(Text("Nominal"), (spot.get("nominal") for spot in spots), "MPa", 2),
        numbers(Text("Factor"), (spot.get("factor") for spot in spots), "", 2),
        words(Text("Cracks"), (plain(spot.get("cracks")) for spot in spots)),
    ]


def _stress_field(
    report: Context, name: str, field: str, extreme: str | None = None, spot: Entry | None = None
) -> Figure:
    """Draw a stress, with the close-up at the height of a hot spot if one is given."""
    face, z = (spot.get("face", "outer"), max(spot["at"][2], 0.0)) if spot else ("outer", None)
    subject = field_subject(report.results, name, field, face, extreme=extreme)
    caption = joined("; ", [subject.title, subject.note]) + "."
    scene = scene_of(report.views, [subject], face=face, z=z if report.views.is_tower else None)
    return figure(caption, scene, 560)


def _close_ups(report: Context, name: str, ranks: range) -> Figure:
    scene = hot_spot_scene(report.results, report.views, name, ranks=ranks)
    caption = Text("{title}; {hot_spot_note}.").format(
        title=scene.title, hot_spot_note=HOT_SPOT_NOTE
    )
    return figure(caption, scene, 460)
