"""The [[liners]] table: a flue inside the shell, in lengths that stand or hang."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, model_validator

from femshell.text import Text, beyond_code
from femshell.tower.schema.attached import Platform, index_in
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    BadKey,
    Flag,
    Level,
    MaterialName,
    Message,
    Schema,
    Strength,
    Thickness,
    WholeTower,
    WithUnit,
)

_SLIPS = ("mm", "cm")
_LONGEST_CORBEL = 1.0  # m; a liner further from the wall stands on a platform.
_PLATFORM_SEAT = 0.15  # m from the wall's inner face to a platform's bearing.
_SHORTEST = 0.01  # m
_ROUND_A_FLUE = 0.15  # m; the gap in its own hole.
_HIGHEST = (
    0.15  # Of the tower's height; how far above it the wind at its top can stand for a flue's.
)

_Levels = Annotated[list[Level], Field(max_length=200)]
_Small = Annotated[float, WithUnit("length", least=0, most=20, slips=_SLIPS)]
_Hole = Annotated[float, WithUnit("length", above=0, most=100, slips=_SLIPS)]
_Coordinate = Annotated[float, WithUnit("length", least=-100, most=100, slips=_SLIPS)]


@dataclass(frozen=True)
class LinerLength:
    """A length between expansion joints: fixed at its support, held sideways at its guides."""

    bottom: float
    top: float
    support: float
    guides: tuple[float, ...]


class Liner(Schema):
    """A round flue. Each support carries one length of it, and guides restrain it laterally."""

    z: tuple[Level, Annotated[float, WithUnit("length", above=0)]]
    """The levels of its bottom and top, in m. It may rise above the shell, and takes wind there."""
    diameter: Annotated[float, WithUnit("length", above=0, most=100, slips=_SLIPS)]
    """Its outer diameter in m."""
    thickness: Thickness
    """Its wall's thickness in m."""
    material: MaterialName
    """The liner's material. Include the weight of any insulation in its density."""
    supports: _Levels = []
    """The levels that carry its weight, one for each length. By default it stands on its lower end.
    """
    guides: _Levels = []
    """The levels that restrain it laterally only. A guide at an expansion joint restrains the free
    end there."""
    hung: Flag | None = None
    """Whether each length hangs from the support above it. By default it does if there is a support
    at the liner's top."""
    centre: tuple[_Coordinate, _Coordinate] | None = None
    """The x and y of its axis in m, for one of several flues. By default it is on the tower's axis.
    """
    clearance: _Small | None = None
    """How far it may move relative to the shell, in m, after thermal growth. By default it is the
    gap to the wall, a slab or another flue."""
    corbel: _Small | None = None
    """The distance in m from the wall's inner face to the bearing. By default the bearing is under
    the middle of the liner's wall if that is within 1 m, and otherwise 0.15 m away, where a
    platform would sit."""

    hole: _Hole | None = None
    """The diameter in m of its own hole in each platform that it passes. By default a flue on the
    axis uses the platform's hole, and any other has one 0.3 m wider than itself."""
    strength: Strength | None = None
    """The design strength along its axis in Pa, with its heat and its buckling allowed for. Without
    it, masonry has that of its material, and for others the verdict states the stress."""

    @model_validator(mode="after")
    def _fits(self) -> Self:
        low, high = self.z
        if low >= high:
            raise BadKey("z", f"[{low:g}, {high:g}] does not rise; write [from, to], lower first")
        if self.hole is not None and self.hole < self.diameter:
            raise BadKey("hole", f"the liner does not fit; give {self.diameter:g} m or more")
        if 2 * self.thickness >= self.diameter:
            raise BadKey(
                "thickness",
                f"{self.thickness:g} m leaves no bore in a diameter of {self.diameter:g} m; give"
                ' a thinner wall, or its unit, as "115 mm"',
            )
        for key in ("supports", "guides"):
            for z in getattr(self, key):
                if not low - LEVEL_TOLERANCE <= z <= high + LEVEL_TOLERANCE:
                    raise BadKey(
                        key, f"{z:g} m is not on the liner; give levels from {low:g} to {high:g} m"
                    )
        for length in self.lengths:
            if length.top - length.bottom < _SHORTEST:
                raise BadKey(
                    "supports",
                    f"the one at {length.support:g} m has no length of liner to carry, as each"
                    f" carries the length {'below' if self.is_hung else 'above'} it; remove it,"
                    " or make it a guide",
                )
        held = {z for length in self.lengths for z in length.guides}
        if idle := [z for z in self.guides if z not in held]:
            raise BadKey(
                "guides", f"the support at {idle[0]:g} m holds it already; remove this one"
            )
        return self

    @property
    def support_levels(self) -> list[float]:
        return sorted(self.supports) or [self.z[1] if self.hung else self.z[0]]

    @property
    def is_hung(self) -> bool:
        at_top = self.support_levels[-1] >= self.z[1] - LEVEL_TOLERANCE
        return at_top if self.hung is None else self.hung

    @property
    def lengths(self) -> list[LinerLength]:
        """Its separate lengths, from the bottom up."""
        supports = self.support_levels
        ends = [self.z[0], *(supports[:-1] if self.is_hung else supports[1:]), self.z[1]]
        return [
            LinerLength(low, high, support, self._guides_of(low, high, support))
            for low, high, support in zip(ends[:-1], ends[1:], supports, strict=True)
        ]

    def _guides_of(self, low: float, high: float, support: float) -> tuple[float, ...]:
        within = (
            z for z in set(self.guides) if low - LEVEL_TOLERANCE <= z <= high + LEVEL_TOLERANCE
        )
        return tuple(sorted(z for z in within if abs(z - support) > LEVEL_TOLERANCE))

    @property
    def axis(self) -> tuple[float, float]:
        return self.centre or (0.0, 0.0)

    def mass_per_length(self, tower: WholeTower) -> float:
        area = math.pi * self.thickness * (self.diameter - self.thickness)
        return area * tower.materials[self.material].density

    def gap_to_wall(self, tower: WholeTower, z: float) -> float:
        """Return the least distance from its outer face to the shell; negative if it is outside."""
        import numpy as np

        geometry, (x, y) = tower.geometry(), self.axis
        angles = math.atan2(y, x) + np.radians(np.arange(360.0))
        sides = [b for b, end in ((True, self.z[0]), (False, self.z[1])) if abs(z - end) > 1e-6]
        inner = np.min(
            [geometry.profile.faces(angles, z, geometry.segment_at(z, b))[0] for b in sides], axis=0
        )
        distance = float(np.abs(inner * np.exp(1j * angles) - complex(x, y)).min())
        return math.copysign(distance, inner[0] - math.hypot(x, y)) - self.diameter / 2

    def gap_to(self, other: Liner) -> float:
        """Return the clear distance to a flue beside it, or round it or within it."""
        apart = math.dist(self.axis, other.axis)
        small, large = sorted((self, other), key=lambda liner: liner.diameter)
        nested = (large.diameter - small.diameter) / 2 - large.thickness - apart
        return max(apart - (self.diameter + other.diameter) / 2, nested)

    def clearance_at(self, tower: WholeTower, z: float) -> float:
        """Return how far it may move against the shell. Two flues share the gap between them."""
        if z > tower.height + LEVEL_TOLERANCE:
            return math.inf
        if self.clearance is not None:
            return self.clearance
        gaps = [self.gap_to_wall(tower, z)]
        gaps += [self._gap_in(slab) for slab in self._slabs(tower) if slab.z == z]
        gaps += [
            self.gap_to(other) / 2
            for other in tower.liners
            if other is not self and self._is_beside(other) and other.z[0] <= z <= other.z[1]
        ]
        return min((gap for gap in gaps if gap > 0), default=0.0)

    def corbel_reach(self, tower: WholeTower, z: float) -> float:
        """Return the distance from the wall's inner face to the bearing of a support."""
        if self.corbel is not None:
            return self.corbel
        reach = self.gap_to_wall(tower, z) + self.thickness / 2
        return reach if reach <= _LONGEST_CORBEL and not any(self.axis) else _PLATFORM_SEAT

    def rests_on(self, slab: Platform) -> bool:
        return any(abs(z - slab.z) <= slab.thickness for z in self.support_levels)

    def own_hole(self, slab: Platform) -> float:
        """Return the diameter of the hole that it has for itself in a platform, or 0."""
        if not self.z[0] + LEVEL_TOLERANCE < slab.z <= self.z[1] + LEVEL_TOLERANCE:
            return 0.0
        if slab.hole >= self.diameter + 2 * math.hypot(*self.axis):
            return 0.0
        usual = self.diameter + 2 * (self.clearance or _ROUND_A_FLUE)
        return self.hole or usual * any(self.axis)

    def _gap_in(self, slab: Platform) -> float:
        if own := self.own_hole(slab):
            return (own - self.diameter) / 2
        return (slab.hole - self.diameter) / 2 - math.hypot(*self.axis)

    def _slabs(self, tower: WholeTower) -> list[Platform]:
        """Return the platforms that it passes through and does not rest on."""
        low, high = self.z
        return [s for s in tower.platforms if low < s.z <= high and s.z not in self.support_levels]

    def _is_beside(self, other: Liner) -> bool:
        return max(self.z[0], other.z[0]) < min(self.z[1], other.z[1]) - LEVEL_TOLERANCE

    def _clashes(self, tower: WholeTower) -> Iterator[tuple[int, Liner]]:
        for index, other in enumerate(tower.liners[: index_in(tower.liners, self)]):
            if self._is_beside(other) and self.gap_to(other) <= 0:
                yield index, other

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        low, high = self.z
        if max(low + _SHORTEST, *self.support_levels) > tower.height + LEVEL_TOLERANCE:
            yield "supports", "nothing carries the liner; start it and support it below the top"
            return
        if high > (highest := (1 + _HIGHEST) * tower.height):
            yield "z", f"it rises too far above the shell; end it at {highest:.4g} m or lower"
        high = min(high, tower.height)
        levels = [low, *(z for z in tower.geometry().joints.tolist() if low < z < high), high]
        gap, z = min((self.gap_to_wall(tower, z), z) for z in levels)
        if gap <= 0:
            fitting = self.diameter + 2 * gap
            remedy = f"give a diameter under {fitting:.4g} m" if fitting > 0 else "shorten it"
            yield (
                "diameter",
                f"the liner is outside the shell: at z = {z:g} m it reaches {abs(gap):.3g} m"
                f" beyond the wall's inner face; {remedy}{', or move its centre' * any(self.axis)}",
            )
        elif self.clearance is not None and self.clearance > gap + LEVEL_TOLERANCE:
            yield (
                "clearance",
                f"the wall is only {gap:.3g} m away at z = {z:g} m; give that or less",
            )
        if tower.stair and max(low, tower.stair.z[0]) < min(high, tower.stair.z[1]):
            yield "z", "the stair fills the shell at these levels; start the liner above the stair"
        for slab in self._slabs(tower):
            # A flue may end under a roof.
            if slab.z < self.z[1] - LEVEL_TOLERANCE and self._gap_in(slab) < 0:
                yield (
                    "diameter",
                    f"the liner does not pass through the platform at z = {slab.z:g} m; give that"
                    f" platform a hole of over {self.diameter:g} m",
                )
        for index, other in self._clashes(tower):
            if self.centre or other.centre:
                yield "centre", f"the liner overlaps liners.{index}; move the two apart"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        for index, _ in self._clashes(tower):
            yield (
                "centre",
                beyond_code(
                    Text(
                        "this liner and liners.{index} are both taken on the tower's axis, so "
                        "their clearances are overstated; give each its centre, as [2.5, 0]"
                    ).format(index=index)
                ),
            )
