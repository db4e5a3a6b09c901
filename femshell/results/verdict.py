"""The outcome of the design checks."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from femshell.results.records import ResultRecord


@dataclass(frozen=True)
class Verdict(ResultRecord):
    """Whether a tower passes, and the check that governs."""

    passes: bool
    """True only if the status is "pass"."""
    text: str
    """The verdict in whole sentences."""
    status: str = ""
    """Either "pass", "fail", or "incomplete" if nothing fails but a check could not be made."""
    utilisation: float | None = None
    """The utilisation of the governing check."""
    z: float | None = None
    """Its height in m."""
    check: str = ""
    """Its name, such as "bending"."""
    combination: str = ""
    """Its load combination, with the direction of its wind or earthquake."""
    code: str = ""
    """Its design code."""
    not_checked: list[str] = field(default_factory=list)
    """The checks that could not be made, each with what to supply."""
    conditions: list[str] = field(default_factory=list)
    """What the drawings must meet for the verdict to hold."""
    outside_scope: list[str] = field(default_factory=list)
    """What femshell does not check at all."""
    headline: str = ""
    """`text` without the checks that could not be made."""
    departures: list[str] = field(default_factory=list)
    """Each input beyond the code that `design.departures` records, with the engineer's reason."""
    covers: list[str] = field(default_factory=list)
    """What was checked beyond the file as it is written, and by which other codes."""
    assumptions: list[str] = field(default_factory=list)
    """The unfavourable ordinary values that stand for facts which the file leaves out."""
    stiffness: float = 1.0
    """The factor on the walls' modulus at which the check governs."""
    soil_stiffness: float = 1.0
    """The same for the soil."""


def code_title(code: str) -> str:
    """Return a code's name as it is printed: "EN 1992-1-1" for "EN1992-1-1"."""
    return re.sub(r"^([A-Z]+)(?=\d)", r"\1 ", code)
