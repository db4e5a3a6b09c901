"""What a nonlinear load tells the verdict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Survival:
    """Whether the tower stands a nonlinear load. It is "incomplete" if that is not proved."""

    load: str
    status: Literal["pass", "fail", "incomplete"]
    utilisation: float | None  # Of the limit that is nearest, where one can be given.
    z: float | None
    text: str
    departure: str = ""  # The key under which the engineer may accept less than the code's proof.
    collapsed: bool = False  # None of its figures then mean anything.
