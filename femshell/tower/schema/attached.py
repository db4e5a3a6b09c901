"""The tables of what is attached to the shell: supports, platforms and tuned mass dampers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Annotated

from pydantic import AfterValidator

from femshell.text import Text, beyond_code
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    Angle,
    Damping,
    Level,
    LevelOrSpan,
    MaterialName,
    Message,
    Pair,
    Schema,
    WholeTower,
    WithUnit,
    not_falling,
)

_SLIPS = ("mm", "cm")
_Periods = Annotated[
    Pair[Annotated[float, WithUnit("time", least=0, most=5)]], AfterValidator(not_falling)
]


def index_in(tables: Sequence[Schema], table: Schema) -> int:
    """Return a table's place in its list; two tables may be equal."""
    return next(index for index, other in enumerate(tables) if other is table)


def inner_diameter(tower: WholeTower, z: float) -> float:
    """Return the shell's least clear width at a level, on the narrower side of a step."""
    import numpy as np

    geometry, angles = tower.geometry(), np.radians(np.arange(360.0))
    segments = (geometry.segment_at(z, below) for below in (False, True))
    return 2 * min(float(geometry.profile.faces(angles, z, s)[0].min()) for s in segments)


def attached_levels(tower: WholeTower) -> set[float]:
    """Return the heights at which attached parts need a ring of nodes."""
    return {
        *(z for support in tower.supports for z in (*support.z, *support.held_levels(tower))),
        *(damper.z for damper in tower.dampers),
        *(platform.z for platform in tower.platforms),
        *(z for liner in tower.liners for z in (*liner.support_levels, *liner.guides)),
    }


class Support(Schema):
    """A neighbouring wall or roof that holds the tower sideways."""

    z: LevelOrSpan
    """The level in m, or [from, to] for a support over a height."""
    stiffness: Annotated[float, WithUnit("stiffness", least=1, slips=("MN/m",))] | None = None
    """The total horizontal stiffness in N/m, spread evenly over the height. By default the support
    is rigid."""
    direction: Angle | None = None
    """The only direction in which it holds the tower, in degrees from +X. By default it holds in
    every horizontal direction."""
    mass: Annotated[float, WithUnit("mass", least=1e3, most=1e10, slips=("t",))] | None = None
    """The mass of the building that holds the tower, in kg. Without it the verdict takes 20 times
    the tower's."""
    period: _Periods | None = None
    """That building's own period in s, or [from, to]; 0 if it does not sway. Without it the verdict
    covers up to 0.4 s. The cases have the longest period, if `mass` is given too."""

    @property
    def sways(self) -> bool:
        """Whether the model has the building, as a mass on a spring."""
        return bool(self.mass and self.period and self.period[1])

    def held_levels(self, tower: WholeTower) -> list[float]:
        """Return where a rigid support holds the tower: at its top, and about a diameter apart.

        A wall spreads a force over about its own diameter. Held at every ring of the mesh, it would
        be levered between the top two, by a force that grows as the mesh is refined.
        """
        (low, high), base = self.z, 0.0
        if self.stiffness is not None:
            return []
        for segment in tower.segments:
            if (base := base + segment.height) >= high - LEVEL_TOLERANCE:
                break
        spans = round((high - low) / max(segment.diameter))
        return [high - (high - low) * step / (spans or 1) for step in range(spans, -1, -1)]

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.z[1] <= LEVEL_TOLERANCE:
            yield "z", "at z = 0 the foundation holds the tower; give a level above the base"
        yield from self._crowded(tower)
        for index, other in enumerate(tower.supports[: index_in(tower.supports, self)]):
            meets = max(self.z[0], other.z[0]) <= min(self.z[1], other.z[1]) + LEVEL_TOLERANCE
            if meets and self.stiffness is None is other.stiffness and self._is_along(other):
                yield (
                    "z",
                    f"supports.{index} is rigid at the same level and in the same direction, so"
                    " their shares of the force are unknown; join the two, or give one a stiffness",
                )

    def _crowded(self, tower: WholeTower) -> Iterator[Message]:
        """Two rigid directions hold a level wholly, so a third has no share of its own."""
        rigid = [
            (index, other)
            for index, other in enumerate(tower.supports[: index_in(tower.supports, self) + 1])
            if other.stiffness is None and other.direction is not None
        ]
        for (first, a), (second, b) in combinations(rigid[:-1], 2):
            lows, highs = zip(a.z, b.z, self.z, strict=True)
            if rigid[-1][1] is self and max(lows) <= min(highs) + LEVEL_TOLERANCE:
                yield (
                    "z",
                    f"supports.{first} and supports.{second} already hold this level rigidly in"
                    " two directions, so the three shares of the force are unknown; remove one,"
                    " or give each a stiffness",
                )
                return

    def _is_along(self, other: Support) -> bool:
        if self.direction is None or other.direction is None:
            return True
        return abs((self.direction - other.direction + 90) % 180 - 90) < 1

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        shaken = any(load.type in ("record", "suite") for load in tower.loads.values())
        if shaken and tower.foundation.has_waves and self is tower.supports[0]:
            yield (
                "",
                Text(
                    "in a record the supports follow the motion under the soil, while the "
                    "footing follows its amplified surface, which overstates their forces; set "
                    "foundation.massless = true, and give a record of the surface"
                ),
            )
        if self.stiffness is not None and self.stiffness < 1e4:
            yield (
                "stiffness",
                Text(
                    '{stiffness:g N/m} is almost no restraint; is it "{stiffness:g} MN/m"?'
                ).format(stiffness=self.stiffness),
            )


class Neighbour(Schema):
    """Another tower nearby, whose wake raises the vortex shedding."""

    distance: Annotated[float, WithUnit("length", above=0, most=10_000)]
    """The distance between the two axes, in m."""
    diameter: Annotated[float, WithUnit("length", above=0, most=200, slips=_SLIPS)]
    """Its outer diameter near the top, in m."""

    @property
    def spacing(self) -> float:
        return self.distance / self.diameter

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        own = min(max(segment.diameter) for segment in tower.segments)
        if self.distance < (self.diameter + own) / 2:
            yield "distance", "the two towers overlap; give the distance between their axes"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self.spacing < 3:
            text = Text(
                "it is only {spacing:.2g} diameters. Under 3, towers can gallop in each other's "
                "wake, which needs a wind tunnel"
            )
            yield "distance", beyond_code(text.format(spacing=self.spacing))


class Platform(Schema):
    """A slab inside the shell; at the top it is the roof."""

    z: Level
    """The level of its mid-plane, in m."""
    thickness: Annotated[float, WithUnit("length", least=0.001, most=5, slips=_SLIPS)]
    """The slab's thickness in m."""
    hole: Annotated[float, WithUnit("length", least=0, most=200, slips=_SLIPS)] = 0.0
    """The diameter of a central hole, in m."""
    material: MaterialName | None = None
    """The slab's material. By default it is that of the wall at this level."""

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        clear = inner_diameter(tower, self.z)
        if self.z <= LEVEL_TOLERANCE:
            yield "z", "a slab at z = 0 lies on the foundation; give a level above the base"
        elif clear < 0.01:
            yield "z", f"the tower is solid at {self.z:g} m; give a level where it is hollow"
        elif self.hole > 0.98 * clear:
            yield (
                "hole",
                f"{self.hole:g} m leaves no slab, as the shell is {clear:.4g} m wide inside at"
                f" z = {self.z:g} m; give a smaller hole",
            )
        for index, other in enumerate(tower.platforms[: index_in(tower.platforms, self)]):
            if abs(other.z - self.z) < (other.thickness + self.thickness) / 2:
                yield "z", f"the slab overlaps platforms.{index}; move or remove one of them"


class Damper(Schema):
    """A tuned mass damper that acts in every horizontal direction."""

    z: Level
    """The level at which it is mounted, in m."""
    mass: Annotated[float, WithUnit("mass", above=0, most=1e8)]
    """The moving mass in kg."""
    frequency: Annotated[float, WithUnit("frequency", least=0.01, most=100)] | None = None
    """The damper's natural frequency in Hz. By default it is Den Hartog's optimum for the first
    bending mode."""
    damping: Damping | None = None
    """The damper's damping ratio. By default it is Den Hartog's optimum."""

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.z <= LEVEL_TOLERANCE:
            yield "z", "a damper has no effect at the base; mount it near the top"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self.mass < 10:
            yield "mass", Text('it is only {mass:g kg}; is it "{mass:g} t"?').format(mass=self.mass)
