"""The one hook by which a part joins a tower's model: a foundation, a liner or a damper."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from femshell.analysis.cuts import Detached
from femshell.analysis.response import Quantity
from femshell.elements.block import ElementBlock
from femshell.model.cases import Patch
from femshell.model.model import Model
from meshes import TowerMesh


@dataclass(frozen=True, eq=False)
class Attached:
    """What the rest of the run must know of a part that has joined the model."""

    # Its share of the tower's mass, which counts in the weight and in the codes' inertia forces.
    masses: Sequence[Patch] = ()
    # Its nodes that section cuts leave out, so that they hold the shell's own forces.
    detached: Detached | None = None
    # Its own results, by name: measured in every case, with the values that act together.
    quantities: Mapping[str, Quantity] = field(default_factory=dict)
    # It holds the tower, so the base forces are the section cut at z = 0 and not all reactions.
    reacts: bool = False
    warnings: Sequence[str] = ()
    # Its elements that are one with the shell, as a slab's are: they weigh and warm with it.
    blocks: Sequence[ElementBlock] = ()
    # The kind of a mode in which its masses swing against the shell.
    mode_kind: str = ""
    # The nodes that it added, by which the stick finds it. The builder fills this in.
    nodes: range = range(0)


class Part(Protocol):
    def attach(self, model: Model, tower_mesh: TowerMesh) -> Attached:
        """Add the part's nodes, elements, masses and supports to a model that is being built."""
