"""What the cracked shell carried, as the checks and the designer read it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from femshell._types import FloatArray
from femshell.results.checks import Permutation
from femshell.tower.model.cracked.causes import Cause, Mend


@dataclass(frozen=True, eq=False)
class Carried:
    """One load on the cracked shell, and what limits it."""

    permutation: Permutation
    code: str
    direction: float  # Toward which the tower is pushed, in degrees from +X.
    # 1 over the factor on the lateral load at failure. None if the analysis did not converge.
    utilisation: float | None
    z: float
    angle: float
    cause: Cause
    opening: int | None = None  # The one beside which it fails.
    mend: tuple[Mend, ...] = ()  # What would make it stronger, the best first.
    # The load was carried, and not pushed on to failure: the true utilisation is lower.
    is_bound: bool = False
    overstrength: float = 1.0  # The factor on the earthquake that a brittle failure must reach.
    mesh_allowance: float = 0.0  # The share of the utilisation that stands for the mesh's error.
    second_order: float | None = None  # The share that it adds to the base moment, if carried.
    working: Sequence[str] = ()
    curve: FloatArray | None = None  # Rows of the top's displacement and the load's factor.

    @property
    def fails(self) -> bool:
        return self.utilisation is not None and self.utilisation > 1


@dataclass(frozen=True, eq=False)
class Proof:
    carried: Sequence[Carried] = ()  # The worst first.
    # The shear through each slab at a step. Its utilisation is the shear over the strength.
    slabs: Sequence[Carried] = ()
    gaps: Sequence[str] = ()  # Why it could not be made.
    picture: Mapping[str, Any] = field(default_factory=dict)  # Of the worst failure, by cell.
    sway: float = 0.0  # As `Demands.sway`.

    @property
    def shortfalls(self) -> list[Carried]:
        return [each for each in (*self.carried, *self.slabs) if each.fails]
