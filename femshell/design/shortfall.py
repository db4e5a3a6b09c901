"""The checks that no steel can meet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femshell.design.needs import column
from femshell.results.verdict import check_title
from femshell.strength.bending import BEYOND
from femshell.tower.checks.rows import Row
from femshell.tower.checks.verdict import DesignResult
from meshes import TowerGeometry


@dataclass(frozen=True)
class Shortfall:
    check: str
    z: float | None
    utilisation: float  # BEYOND where no number can be given.
    text: str  # Where and why, in whole sentences.
    segments: tuple[int, ...] = ()  # Those in which it fails.


class NoSteelSuffices(Exception):
    def __init__(self, shortfalls: list[Shortfall]) -> None:
        worst: dict[str, Shortfall] = {}
        for each in sorted(shortfalls, key=lambda each: -each.utilisation):
            worst.setdefault(each.check, each)
        super().__init__(" ".join(each.text for each in worst.values()))
        self.shortfalls, self.worst = shortfalls, next(iter(worst.values()))


def of_row(row: Row, geometry: TowerGeometry, result: DesignResult) -> Shortfall:
    z, use, title = row["z"], row["utilisation"] or BEYOND, check_title(row["check"])
    text = ""
    if row["passes"] is False:
        text = f"The check of {title} fails"
        if z is not None:
            text += f" at z = {round(z, 2) + 0.0:g} m"
        if row["combination"]:
            text += f" under {row['combination']}"
        if row["code"]:
            text += f" by {row['code']}"
        if use < BEYOND:
            text += f", with a utilisation of {max(use, 1.01):.2f}"
        text += ". "
    note = row["note"].strip()
    text += note[:1].upper() + note[1:] + "." * (note[-1:] not in ("", "."))
    heights = [] if z is None or z < 0 else [z]
    if row["check"] in ("shear", "hoop steel"):
        heights += _without(result, "required_hoop_ratio")
    segments = tuple(np.unique(geometry.segment_at(heights)).tolist())
    return Shortfall(row["check"], z, use, text.strip(), segments)


def beyond_any_steel(result: DesignResult, geometry: TowerGeometry) -> Iterator[Shortfall]:
    """Yield the bending that even the most steel does not resist, once for each segment."""
    heights = _without(result, "required_ratio")
    for segment, first in zip(*np.unique(geometry.segment_at(heights), True), strict=True):
        text = (
            f"At z = {round(heights[first], 2):g} m, even 8 % of vertical steel does not resist "
            "the bending and the axial force."
        )
        yield Shortfall("bending", heights[first], BEYOND, text, (int(segment),))


def _without(result: DesignResult, required: str) -> list[float]:
    """Return the heights of a concrete wall at which no steel suffices."""
    profile = result.profile
    is_concrete = np.isfinite(column(profile, "ratio") * column(profile, "shear"))
    return column(profile, "z")[is_concrete & np.isnan(column(profile, required))].tolist()


def kind_of_steel(row: Row) -> str:
    """Return "vertical" or "hoop" for a check in service or at a corbel, and else nothing."""
    kind = row["check"].partition(", ")[2].removesuffix(" steel")
    return kind if kind in ("vertical", "hoop") else ""


def is_hopeless(row: Row) -> bool:
    """Tell whether a check that fails would fail with any steel."""
    if row["check"] in ("shear", "hoop steel", "footing steel"):
        return row.get("required") is None
    if row["check"] == "footing shear":
        return row["code"] != "EN1992-1-1" or row["utilisation"] > 1.6
    if kind_of_steel(row):
        return row["demand"] is None
    return row["check"] not in ("least steel", "minimum hoop steel")
