"""What a [foundation] may stand on instead of its soil alone: given springs, or piles."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from femshell.text import Text, beyond_code
from femshell.tower.schema.fields import (
    Angle,
    BadKey,
    Count,
    MaterialName,
    Message,
    Schema,
    WholeTower,
    WithUnit,
)

_SLIPS = ("mm", "cm")
_MOST_PILES = 1000
_CLOSE = 2.0  # Diameters between centres.


def _without_radians(value: Any) -> Any:
    return re.sub(r"\s*/\s*rad\s*$", "", value) if isinstance(value, str) else value


_Spring = Annotated[float, WithUnit("stiffness", least=1e4, slips=("MN/m", "kN/m"))]
_RotationalSpring = Annotated[
    float, WithUnit("moment", least=1e4, slips=("MN*m", "kN*m")), BeforeValidator(_without_radians)
]
_Resistance = Annotated[float, WithUnit("force", least=1e4, slips=("kN", "MN"))]


class GivenSprings(Schema):
    """The foundation's static stiffness at z = 0. A direction that is left out is rigid."""

    horizontal: _Spring | None = None
    """The horizontal stiffness, in N/m."""
    rocking: _RotationalSpring | None = None
    """The rocking stiffness, in N·m/rad."""
    vertical: _Spring | None = None
    """The vertical stiffness, in N/m."""
    torsion: _RotationalSpring | None = None
    """The torsional stiffness, in N·m/rad."""

    @model_validator(mode="after")
    def _has_a_spring(self) -> Self:
        if not any(dict(self).values()):
            raise BadKey("rocking", 'no spring is given; give one, or use type = "fixed"')
        return self


class PileRing(Schema):
    """Equal vertical piles, evenly spaced on a circle under the footing."""

    radius: Annotated[float, WithUnit("length", least=0, most=100, slips=_SLIPS)]
    """The circle's radius in m; 0 for one pile at the centre."""
    count: Annotated[Count, Field(ge=1, le=400)]
    """The number of piles."""
    diameter: Annotated[float, WithUnit("length", least=0.05, most=6, slips=_SLIPS)]
    """Each pile's diameter in m."""
    length: Annotated[float, WithUnit("length", least=1, most=200, slips=_SLIPS)]
    """Each pile's length below the footing, in m."""
    angle: Angle = 0.0
    """Where the first pile stands, in degrees from +X."""
    material: MaterialName | None = None
    """The piles' material. By default it is the footing's."""
    stiffness: _Spring | None = None
    """One pile's axial stiffness within the group, in N/m. By default it is estimated from the soil
    layers; a value from a load test is better."""
    capacity: _Resistance | None = None
    """One pile's design resistance in compression, in N."""
    tension: Annotated[float, WithUnit("force", least=0)] | None = None
    """One pile's design resistance to uplift, in N."""
    shear: _Resistance | None = None
    """One pile's design resistance to horizontal force, in N."""

    @model_validator(mode="after")
    def _is_a_ring(self) -> Self:
        if (self.radius == 0) != (self.count == 1) or self.count == 2:
            raise BadKey("count", "give 3 or more piles on a circle, or 1 with radius = 0")
        return self

    @property
    def places(self) -> list[tuple[float, float]]:
        angles = (math.radians(self.angle + 360 * n / self.count) for n in range(self.count))
        return [(self.radius * math.cos(a), self.radius * math.sin(a)) for a in angles]


def _closest(rings: list[PileRing]) -> tuple[float, int]:
    """Return the least spacing in diameters, and the ring of the later of those two piles."""
    piles = [(place, ring.diameter, n) for n, ring in enumerate(rings) for place in ring.places]
    return min(
        ((2 * math.dist(a[0], b[0]) / (a[1] + b[1]), b[2]) for a, b in combinations(piles, 2)),
        default=(math.inf, 0),
    )


def pile_errors(table: Any, tower: WholeTower) -> Iterator[Message]:
    """Yield what is impossible in the piles of a [foundation] that has a footing."""
    if not 3 <= (count := sum(ring.count for ring in table.piles)) <= _MOST_PILES:
        yield "piles", f"there are {count}; give from 3 to {_MOST_PILES} piles"
        return
    for index, ring in enumerate(table.piles):
        key, half = f"piles.{index}", ring.diameter / 2
        reach = ring.radius
        if table.shape == "square":
            reach = max(abs(along) for place in ring.places for along in place)
        if reach > table.radius - half + 1e-9:
            most = (table.radius - half) * ring.radius / max(reach, 1e-9)
            yield (
                f"{key}.radius",
                f"the piles stand outside the footing; give {most:g} m or less, or"
                " widen foundation.diameter",
            )
        elif table.inner_radius and ring.radius < table.inner_radius + half - 1e-9:
            yield (
                f"{key}.radius",
                f"the piles stand in the opening; give {table.inner_radius + half:g} m or more",
            )
        if (ring.stiffness is None) != (table.piles[0].stiffness is None):
            yield f"{key}.stiffness", "give it for every ring of piles, or for none"
    spacing, index = _closest(table.piles)
    if spacing < 1:
        yield f"piles.{index}.count", "the piles overlap; give fewer, or another radius"


def pile_warnings(table: Any) -> Iterator[Message]:
    spacing, index = _closest(table.piles)
    if spacing < _CLOSE:
        yield (
            f"piles.{index}.count",
            beyond_code(
                Text(
                    "the piles are only {spacing:.2g} diameters apart, so they may fail as one "
                    "block, which is not checked; space them wider, or lower their capacity"
                ).format(spacing=spacing)
            ),
        )
    for index, ring in enumerate(table.piles):
        below = table.embedment + ring.length - table.depth
        if table.layers and table.bottom == "rock" and below > 0.01:
            yield (
                f"piles.{index}.length",
                Text(
                    "the piles reach {below:.3g m} into the rock under the layers, and are "
                    'taken to end on it; deepen the layers, or set bottom = "dashpots", if '
                    "there is no rock"
                ).format(below=below),
            )
