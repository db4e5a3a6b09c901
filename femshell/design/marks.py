"""A line of the bar schedule, and the shape to which its bars are bent."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.codes.ductile_walls import TIE_HOOK
from femshell.design.rules import Rules, bar_area
from femshell.results.terms import term
from femshell.text import Text, joined
from femshell.tower.checks.quantities import STEEL_DENSITY


@dataclass(frozen=True)
class Bend:
    """A bar's centre line in its own plane, as points x + iy in m.

    With a `radius`, the bar is curved to it, and the points only trace that arc.
    """

    points: tuple[complex, ...]
    radius: float | None = None

    @classmethod
    def of_legs(cls, *legs: float) -> Bend:
        """Return straight legs, each turned by a right angle to the left of the one before."""
        first = -1j if len(legs) > 1 else 1.0
        steps = first * np.array(legs) * 1j ** np.arange(len(legs))
        return cls(tuple(np.append(0, np.cumsum(steps)).round(9).tolist()))

    @classmethod
    def arc(cls, radius: float, length: float) -> Bend:
        angles = np.pi / 2 + np.linspace(-0.5, 0.5, 49) * length / radius
        return cls(tuple((radius * np.exp(1j * angles)).tolist()), radius)

    @property
    def legs(self) -> list[float]:
        """The length of each straight part; a curved bar has none."""
        return [] if self.radius else [abs(b - a) for a, b in pairwise(self.points)]


@dataclass(frozen=True)
class BarMark:
    """Like bars, in m and kg. Where their lengths vary, `length` is the mean."""

    part: str  # As schedule.csv names it, such as "vertical", "hoop", "tie" or "footing".
    place: str
    low: float
    high: float
    shape: str  # "straight", "L-bar", "U-bar", "cranked", "link", "hoop" or "curved".
    diameter: float
    count: int
    length: float
    lap: float  # How much of the length is lap, anchorage or bend.
    spacing: float | None = None
    note: str = ""
    varies: bool = False  # Its lengths differ.
    is_inner: bool = False  # It lies at the inner face of the wall.
    mark: int = 0
    opening: int | None = None  # The index of the opening that it trims.
    bend: Bend | None = None
    at_a_kink: bool = False  # It is added where the wall turns or steps.

    @property
    def weight(self) -> float:
        return STEEL_DENSITY * bar_area(self.diameter) * self.count * self.length

    def row(self, rules: Rules) -> dict[str, Any]:
        """Return its line of schedule.csv."""
        bend = self.bend
        points = bend.points if bend and not bend.radius else ()
        corners = (joined(" ", [_metres(at.real), _metres(at.imag)]) for at in points)
        return {
            "mark": self.mark,
            "part": term(self.part),
            "place": term(self.place),
            "z_from_m": round(self.low, 3),
            "z_to_m": round(self.high, 3),
            "bar": rules.label(self.diameter),
            "diameter_mm": round(1e3 * self.diameter, 3),
            "spacing_mm": round(1e3 * self.spacing, 1) if self.spacing else None,
            "shape": term(self.shape),
            "count": self.count,
            "length_m": self.length,
            "lap_m": round(self.lap, 3),
            "weight_kg": round(self.weight, 2),
            "note": self.note,
            "legs_m": joined(" ", map(_metres, bend.legs)) if bend else "",
            "corners_m": joined("; ", corners),
            "radius_m": round(bend.radius, 3) if bend and bend.radius else None,
        }


def varying(lengths: FloatArray) -> list[str]:
    """Return the note of a mark whose lengths differ, if they do."""
    note = Text("from {shortest:.2f [m]} to {longest:.2f m}")
    return [note.format(shortest=lengths.min(), longest=lengths.max())] * bool(
        np.ptp(lengths) > 0.02
    )


def levels_between(low: float, high: float, spacing: float) -> FloatArray:
    count = math.ceil((high - low) / spacing - 1e-6)
    return low + (np.arange(count) + 0.5) * (high - low) / count


def cross_tie(
    part: str, place: str, low: float, high: float, diameter: float, count: int, across: FloatArray
) -> BarMark:
    """Return ties with a hook of 135° at each end: TBDY 2018 7.2.8.1."""
    hook, middle = max(TIE_HOOK, 6 * diameter) + 3 * diameter, float(across.mean())
    turned = hook * np.exp(0.25j * np.pi)
    return BarMark(
        part,
        place,
        low,
        high,
        "link",
        diameter,
        count,
        middle + 2 * hook,
        2 * hook,
        note=joined("; ", varying(across + 2 * hook)),
        varies=bool(varying(across)),
        bend=Bend((complex(turned), 0j, complex(middle), complex(middle - np.conj(turned)))),
    )


def cut_to_stock(
    like: BarMark, spans: FloatArray, leg: float, lap: float, rules: Rules
) -> Iterator[BarMark]:
    """Yield `like.count` bars across each span, with a leg at both ends.

    One that is longer than stock has whole lengths from one end, and the rest at the other.
    """
    stock, whole = math.floor(100 * rules.choices.stock_length) / 100, spans + 2 * leg
    laps = np.maximum(np.ceil((whole - lap) / (stock - lap) - 1e-9) - 1, 0)
    cut = laps > 0
    for shape, lengths, legs, lapped in (
        ("U-bar", whole[~cut], 2, 0.0),
        ("L-bar", np.full(cut.sum(), stock), 1, 0.0),
        ("straight", np.full(int((laps[cut] - 1).sum()), stock), 0, lap),
        ("L-bar", np.maximum(whole - laps * (stock - lap), lap + leg)[cut], 1, lap),
    ):
        if len(lengths):
            mean, ends = float(lengths.mean()), [leg] * legs * (leg > 0)
            yield replace(
                like,
                shape=shape if ends else "straight",
                count=like.count * len(lengths),
                length=mean,
                lap=sum(ends) + lapped,
                note=joined("; ", [like.note, *varying(lengths)]),
                varies=bool(varying(lengths)),
                bend=Bend.of_legs(*ends[:1], mean - sum(ends), *ends[1:]),
            )


def rings_of(like: BarMark, girths: FloatArray, radius: float, lap: float, rules: Rules) -> BarMark:
    """Return `like.count` rings of each girth, in as many lapped lengths as they take."""
    pieces = math.ceil(girths.max() / (rules.choices.stock_length - lap))
    lengths = girths / pieces + lap
    notes = [Text("{pieces} to a ring").format(pieces=pieces)] * (pieces > 1) + varying(lengths)
    return replace(
        like,
        shape="curved" if pieces > 1 else "hoop",
        count=like.count * pieces * len(girths),
        length=float(lengths.mean()),
        lap=lap,
        note=joined("; ", [like.note, *notes]),
        varies=bool(varying(lengths)),
        bend=Bend.arc(radius, float(lengths.mean())),
    )


def _metres(length: float) -> str:
    return Text("{length:.3f [m]}").format(length=length)
