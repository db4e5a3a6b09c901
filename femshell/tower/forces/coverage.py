"""What a verdict has added to its file, and what in that file is beyond the codes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Coverage:
    additions: list[str] = field(default_factory=list)  # A sentence for each.
    assumptions: list[str] = field(default_factory=list)  # For the facts that the file leaves out.
    departures: dict[str, str] = field(default_factory=dict)  # What is beyond the code, by key.
    derivations: dict[str, Any] = field(default_factory=dict)  # Of the added vortex shedding.
    # The `combinations` and the `combination_sets` of every state, as results.json has a file's.
    combinations: dict[str, Any] = field(default_factory=dict)
