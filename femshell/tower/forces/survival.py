"""What a nonlinear load tells the verdict."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Survival:
    """Whether the tower stands a nonlinear load. It is "incomplete" after a numerical failure."""

    load: str
    status: Literal["pass", "fail", "incomplete"]
    utilisation: float | None  # Of the limit that is nearest, where one can be given.
    z: float | None
    text: str
