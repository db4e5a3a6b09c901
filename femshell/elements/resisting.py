"""What Newton's method asks of elements that are not elastic."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from femshell._types import FloatArray
from femshell.elements.block import ElementBlock


class Resisting(ABC):
    """Takes the place of a block. While its strengths are held, its forces have a convex energy."""

    block: ElementBlock
    remembers: bool  # Its damage outlasts the strain that caused it.
    size: float  # Of a typical element: the lever arm that compares moments with forces.

    @abstractmethod
    def forces(self, moved: FloatArray, update: bool, second_order: bool) -> FloatArray:
        """Return (cells, dofs) at the (nodes, 6) displacements; the next call overwrites it.

        With ``update`` the strengths, and the stresses of the geometric stiffness, follow these
        displacements. Otherwise they are held.
        """

    @abstractmethod
    def tangents(self, definite: bool, damping: float, out: FloatArray) -> None:
        """Fill the lower triangles of (cells, dofs, dofs), at the last forces.

        If ``definite``, leave out what could make them indefinite. A ``damping`` of up to 1
        lends stiffness to what has none.
        """

    @abstractmethod
    def largest_strain(self) -> float:
        """Return that of the last forces."""

    @abstractmethod
    def damage(self) -> Any:
        """Return what later steps must remember of the present one, or None if nothing."""

    @abstractmethod
    def recall(self, damage: Any) -> None:
        """Go on from this damage, or from none."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """Displacements at which the elements balance the held load plus ``factor`` × the scaled."""

    factor: float
    displacement: float  # That which the scaled load works through, from the held state.
    moved: FloatArray  # (nodes, 6)
    imbalance: float  # The sum of the unbalanced forces' sizes, over that of the loads'.
    second_order: bool
    damage: Mapping[ElementBlock, Any]
    loads: FloatArray  # (nodes, 6): all that is applied
