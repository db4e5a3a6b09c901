"""The `harmonic` load."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from femshell.tower.schema.fields import (
    Damping,
    Frequency,
    Load,
    Message,
    WholeTower,
    names_a_load,
)
from femshell.tower.schema.loads import STATIC_TYPES
from femshell.tower.schema.records import heavy_damping


class HarmonicLoad(Load):
    """The steady-state response to a load that varies as a sine, over a range of frequencies."""

    type: Literal["harmonic"]
    """The kind of load."""
    of: Annotated[str, names_a_load(*STATIC_TYPES)]
    """The name of the static load that gives the amplitude."""
    frequencies: tuple[Frequency, Frequency]
    """The lowest and the highest frequency, in Hz."""
    damping: Damping = 0.05
    """The damping ratio, such as 0.05 for 5 % of critical."""

    stage = 1
    is_dynamic = True
    is_for_strength = False

    def serves(self, tower: WholeTower) -> list[str]:
        return [self.of]

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.frequencies[0] > self.frequencies[1]:
            yield "frequencies", "they do not rise; write [from, to] in Hz, lower first"
        if not tower.loads[self.of].is_one_static_case:
            yield "of", f"{self.of!r} has several directions; name a load with one"
        if (
            tower.foundation.has_waves
            and tower.foundation.bottom == "dashpots"
            and not self.frequencies[1]
        ):
            yield "frequencies", "dashpots cannot carry a load at 0 Hz; give a range above it"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        return heavy_damping(self.damping)
