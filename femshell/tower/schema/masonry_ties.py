"""The tables [[tendons]], [[dowels]] and [[clamps]]: the metal that holds masonry together."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Self, TypeVar

from pydantic import Field, model_validator

from femshell.tower.schema.design import BarDiameter, SteelStrength
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    BadKey,
    Count,
    Message,
    Schema,
    Span,
    WholeTower,
    WithUnit,
)

_WROUGHT_IRON = 200e6  # Pa
_MOST_PRESTRESS = 0.85  # Of the proof stress; EN 1992-1-1 5.10.3.

_Number = Annotated[Count, Field(ge=1, le=1000)]
_Area = Annotated[float, WithUnit("area", least=1e-6, most=0.02, slips=("mm2", "cm2"))]


class _InMasonry(Schema):
    z: Span
    """The levels [from, to] between which they act, in m."""

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        base = 0.0
        for index, segment in enumerate(tower.segments):
            overlap = min(self.z[1], base + segment.height) - max(self.z[0], base)
            if overlap > LEVEL_TOLERANCE and not tower.material_of(segment).is_masonry:
                cause = f"they pass through segments.{index}, which is not masonry"
                yield "z", f'{cause}; end them outside it, or give its material type = "masonry"'
                return
            base += segment.height


class Tendons(_InMasonry):
    """Unbonded vertical tendons, evenly spaced round the middle of a masonry wall. They are
    anchored at both ends of `z`, and follow the wall in their ducts."""

    count: _Number
    """The number of tendons."""
    area: _Area
    """The area of each, in m²."""
    force: Annotated[float, WithUnit("force", least=1e3, most=5e7, slips=("kN",))]
    """The force in each after all losses, in N."""
    fy: SteelStrength = 1600e6
    """Their proof stress, in Pa."""
    E: Annotated[float, WithUnit("pressure", least=3e10, most=3e11, slips=("GPa", "MPa"))] = 195e9
    """Their modulus of elasticity, in Pa."""

    @model_validator(mode="after")
    def _holds_its_force(self) -> Self:
        if (stress := self.force / self.area) > _MOST_PRESTRESS * self.fy:
            raise BadKey(
                "force",
                f"it is a stress of {stress / 1e6:.0f} MPa, over {_MOST_PRESTRESS:g} of fy = "
                f"{self.fy / 1e6:g} MPa; give the force and the area of one tendon, or its fy",
            )
        return self

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_errors(tower)
        base = 0.0
        for segment in tower.segments if self.count == 1 else ():
            overlap = min(self.z[1], base + segment.height) - max(self.z[0], base)
            width = min(segment.diameter[0], segment.depths[0])
            if overlap > LEVEL_TOLERANCE and 2 * segment.thickness[0] < width - LEVEL_TOLERANCE:
                cause = "one tendon in a hollow wall would bend the tower, which is not analysed"
                yield "count", f"{cause}; give two or more, evenly spaced"
                return
            base += segment.height


class Dowels(_InMasonry):
    """Vertical pins across every bed joint. They resist sliding, and are not counted in tension."""

    count: _Number
    """The number of dowels in each joint."""
    diameter: BarDiameter
    """The diameter of a dowel, in m."""
    fy: SteelStrength = _WROUGHT_IRON
    """Their yield strength in Pa. By default it is that of wrought iron."""

    def resistance(self, fc: float) -> float:
        """Return the shear that they take in a joint, by fib Model Code 2010, Eq. (6.3-6).

        Only half of them count, since a joint that opens draws the others out.
        """
        each = min(1.6 * math.sqrt(fc * self.fy), self.fy / math.sqrt(3))
        return self.count / 2 * math.pi * self.diameter**2 / 4 * each


class Clamps(_InMasonry):
    """Cramps that tie the stones of a course into a ring, which then slides as one piece."""

    area: _Area
    """The area of a clamp's section, in m²."""
    spacing: Annotated[float, WithUnit("length", least=0.05, most=5, slips=("mm", "cm"))]
    """The height from one clamped course to the next, in m."""
    fy: SteelStrength = _WROUGHT_IRON
    """Their yield strength in Pa. By default it is that of wrought iron."""

    @property
    def hoop_strength(self) -> float:
        """In N for a metre of height."""
        return self.area * self.fy / self.spacing


Ties = TypeVar("Ties", bound=_InMasonry)


def ties_at(entries: Sequence[Ties], z: float, below: bool = False) -> list[Ties]:
    """Return the entries that act just above a height, or just below it."""
    probe = z + (-2 if below else 2) * LEVEL_TOLERANCE
    return [entry for entry in entries if entry.z[0] <= probe < entry.z[1]]


def prestress_at(tower: WholeTower, z: float, below: bool = False) -> float:
    """Return the compression that the tendons put on the wall, along its axis."""
    return math.fsum(each.count * each.force for each in ties_at(tower.tendons, z, below))


def tie_levels(tower: WholeTower) -> list[float]:
    return [z for each in (*tower.tendons, *tower.dowels, *tower.clamps) for z in each.z]
