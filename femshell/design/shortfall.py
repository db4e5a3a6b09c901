"""The checks that no steel can meet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from femshell.design.members import Member
from femshell.design.needs import column
from femshell.results.checks import Check, CheckKind
from femshell.strength.bending import BEYOND
from femshell.text import Text, joined, sentence
from femshell.tower.checks.bending import BENDING
from femshell.tower.checks.shell import SHELL
from femshell.tower.checks.verdict import DesignResult
from meshes import TowerGeometry

COVER = CheckKind("cover", Text("cover"))
CONGESTION = CheckKind("congestion", Text("congestion"))
REFUSED = CheckKind("the tower file", Text("the tower file"))


@dataclass(frozen=True)
class Shortfall:
    kind: CheckKind
    z: float | None
    utilisation: float  # BEYOND where no number can be given.
    text: str  # Where and why, in whole sentences.
    segments: tuple[int, ...] = ()  # Those in which it fails.

    @property
    def needs_stiffness(self) -> bool:
        """Whether any wall can mend it, and not only the one where it fails."""
        return self.kind.remedy.size == "stiffness"


class NoSteelSuffices(Exception):
    def __init__(self, shortfalls: list[Shortfall]) -> None:
        worst: dict[str, Shortfall] = {}
        for each in sorted(shortfalls, key=lambda each: -each.utilisation):
            worst.setdefault(each.kind.key, each)
        self.text = joined(" ", (each.text for each in worst.values()))
        super().__init__(self.text)
        self.shortfalls, self.worst = shortfalls, next(iter(worst.values()))


def of_check(check: Check, geometry: TowerGeometry, result: DesignResult) -> Shortfall:
    z, use, text = check.z, check.utilisation or BEYOND, ""
    if check.fails:
        text = joined(
            " ",
            [
                Text("The check of {title} fails").format(title=check.kind.title),
                check.circumstances,
            ],
        )
        text += (
            Text(", with a utilisation of {use:.2f}.").format(use=max(use, 1.01))
            if use < BEYOND
            else "."
        )
    heights = [] if z is None or z < 0 else [z]
    if check.kind.key == SHELL.key:  # It may fail just beside the wall that is too thin.
        heights += [
            max((z or 0.0) + side * float(geometry.wall(z or 0.0)), 0.0) for side in (-1, 1)
        ]
    if check.kind.profile and check.kind.remedy.steel == "hoop":
        heights += _without(result, "required_hoop_ratio")
    segments = tuple(np.unique(geometry.segment_at(heights)).tolist())
    return Shortfall(
        check.kind, z, use, joined(" ", [text, check.note and sentence(check.note)]), segments
    )


def beyond_any_steel(result: DesignResult, geometry: TowerGeometry) -> Iterator[Shortfall]:
    """Yield the bending that even the most steel does not resist, once for each segment."""
    heights = _without(result, "required_ratio")
    for segment, first in zip(*np.unique(geometry.segment_at(heights), True), strict=True):
        text = Text(
            "At z = {heights:g m}, even 8 % of vertical steel does not resist the bending "
            "and the axial force."
        ).format(heights=round(heights[first], 2))
        yield Shortfall(BENDING, heights[first], BEYOND, text, (int(segment),))


def with_its_load(shortfall: Shortfall, result: DesignResult) -> Shortfall:
    """Return a lack of room or of steel with the load that bends the wall most near there."""
    if shortfall.kind not in (BENDING, CONGESTION) or not result.bending:
        return shortfall
    z = shortfall.z or 0.0
    worst = min(
        (c for c, _ in result.bending), key=lambda c: (abs((c.z or 0) - z), -(c.demand or 0))
    )
    text = Text("The largest moment near there, {moment:.0f kN·m}, comes from {load}.").format(
        moment=worst.demand or 0.0, load=worst.permutation.title
    )
    return replace(shortfall, text=joined(" ", [shortfall.text, text]))


def _without(result: DesignResult, required: str) -> list[float]:
    """Return the heights of a concrete wall at which no steel suffices."""
    profile = result.profile
    is_concrete = np.isfinite(column(profile, "ratio") * column(profile, "shear"))
    return column(profile, "z")[is_concrete & np.isnan(column(profile, required))].tolist()


def is_hopeless(check: Check, members: Sequence[Member]) -> bool:
    """Tell whether a check fails, and would with any steel."""
    remedy = check.kind.remedy
    if not check.fails or any(member.can_mend(check) for member in members):
        return False
    if remedy.steel not in ("vertical", "hoop"):
        return True
    return (check.required if remedy.steel_power is None else check.demand) is None
