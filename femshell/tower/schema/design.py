"""The tables [[reinforcement]] and [design]."""

from __future__ import annotations

import importlib
import math
from collections.abc import Iterator
from types import ModuleType
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, model_validator

from femshell.text import Text
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    BadKey,
    Count,
    Flag,
    Level,
    Many,
    Message,
    Name,
    Pair,
    Registered,
    Schema,
    WholeTower,
    WithUnit,
    not_falling,
)


def all_codes() -> ModuleType:
    """Return `femshell.codes`. It needs numpy, which a file that names no code is spared."""
    return importlib.import_module("femshell.codes")


DEFAULT_FY = 420e6
DEFAULT_COVER = 0.05
FOOTING_COVER = 0.075
SLAB_COVER = 0.025
_MILD_STEEL = 240e6  # Pa; such bars, as S220, were rolled without ribs.
LIMITED_KNOWLEDGE = 0.75  # TBDY 2018, Table 15.1

Ratio = Annotated[float, WithUnit("ratio", least=0, most=0.1, slips=("%",))]
Code = Annotated[str, Registered(lambda: all_codes().CODES)]


BarDiameter = Annotated[float, WithUnit("length", least=0.002, most=0.1, slips=("mm",))]
SteelStrength = Annotated[float, WithUnit("pressure", least=1e8, most=2e9, slips=("MPa", "kPa"))]
Cover = Annotated[float, WithUnit("length", least=0, most=0.5, slips=("mm", "cm"))]


def _dotted(table: Any) -> Any:
    """TOML reads loads.E.R without its quotes as tables within tables."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        inner = _dotted(value) if isinstance(value, dict) else None
        flat |= {f"{key}.{rest}": each for rest, each in inner.items()} if inner else {key: value}
    return flat


def _is_a_reason(reason: str) -> str:
    if not reason.strip():
        raise ValueError("it has no reason; say why the code is departed from, and who agreed")
    return reason


Factors = Annotated[
    Pair[Annotated[float, WithUnit("ratio", least=0.05, most=20, slips=("%",))]],
    AfterValidator(not_falling),
]
Departures = Annotated[
    dict[Name, Annotated[str, Field(max_length=2000), AfterValidator(_is_a_reason)]],
    Field(max_length=500),
    BeforeValidator(_dotted),
]


class Face(Schema):
    """A number of bars of one size."""

    bars: Annotated[Count, Field(ge=1, le=100_000)]
    """The number of bars. For a face of the wall, count them around the whole ring."""
    diameter: BarDiameter
    """The diameter of a bar, in m."""

    @property
    def area(self) -> float:
        return self.bars * math.pi * self.diameter**2 / 4


class SpacedBars(Schema):
    """Bars of one size at an even spacing."""

    diameter: BarDiameter
    """The diameter of a bar, in m."""
    spacing: Annotated[
        float, WithUnit("length", least=0.005, most=2, slips=("mm", "cm"), usual=(0.05, 0.5))
    ]
    """The spacing from centre to centre, in m."""
    fy: SteelStrength | None = None
    """Their yield strength in Pa, if it differs from that of the other bars."""

    @model_validator(mode="after")
    def _leaves_room(self) -> Self:
        if self.spacing <= self.diameter:
            raise BadKey("spacing", "it leaves no room between the bars; check both units")
        return self

    @property
    def area(self) -> float:
        """In m² for each metre."""
        return math.pi * self.diameter**2 / 4 / self.spacing


class CrossTies(Schema):
    """Ties through the wall, which hook round the bars and hoops of both faces."""

    diameter: BarDiameter
    """The diameter of a tie, in m."""
    along: Annotated[float, WithUnit("length", least=0.03, most=5, slips=("mm", "cm"))]
    """Their spacing round the ring at the outer bars, in m."""
    up: Annotated[float, WithUnit("length", least=0.03, most=5, slips=("mm", "cm"))]
    """Their vertical spacing, in m."""

    @property
    def ratio(self) -> float:
        """Their area over that of the wall's face."""
        return math.pi * self.diameter**2 / 4 / (self.along * self.up)


class AddedRings(Face):
    """Hoops that are added over a short height, as at a kink. Half of them lie at each face."""

    z: Annotated[list[Level], Field(min_length=2, max_length=2)]
    """The heights in m between which they are spread, as [from, to]."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        _refuse_falling("z", self.z)
        return self


def _refuse_falling(key: str, levels: list[float] | None) -> None:
    if levels and levels[0] >= levels[1]:
        raise BadKey(key, "the heights do not rise; write [from, to], lower first")


class Reinforcement(Schema):
    """A zone of the wall's reinforcement. It runs up to, but not including, its upper level; with
    one level given, up to the next zone."""

    z: Annotated[Many[Level], Field(max_length=2)]
    """The height in m where this steel starts, or [from, to]."""
    ratio: Ratio | None = None
    """The vertical steel ratio, on the area of the whole ring. Half lies at each face."""
    outer: Face | None = None
    """The vertical bars of the outer face, instead of `ratio`."""
    inner: Face | None = None
    """The vertical bars of the inner face."""
    fy: SteelStrength = DEFAULT_FY
    """The steel's yield strength, in Pa."""
    cover: Cover = DEFAULT_COVER
    """The clear cover of the vertical bars in m; with `ratio`, the depth of each layer."""
    hoop_ratio: Ratio | None = None
    """The hoop steel ratio of both faces together, on the wall's vertical section."""
    replace_cut_bars: Flag = False
    """Whether the bars that an opening interrupts are placed beside it, half at each jamb."""
    hoops: SpacedBars | None = None
    """The horizontal bars at each face, instead of `hoop_ratio`."""
    ties: CrossTies | None = None
    """The cross-ties through the wall."""
    confined: Flag = False
    """Whether the hoops are a spiral or are tied, and so confine the core in a nonlinear analysis.
    """
    fu: SteelStrength | None = None
    """The steel's tensile strength in Pa, for a nonlinear analysis."""
    hardening: Annotated[float, WithUnit("ratio", least=0, most=0.2, slips=("%",))] | None = None
    """The steel's post-yield slope as a share of its modulus, instead of `fu`."""
    plain: Flag | None = None
    """Whether the bars have no ribs, as by default those of fy up to 240 MPa. Their laps must be
    twice as long, and their strain counts 1.5 times."""
    corrosion: Annotated[float, WithUnit("ratio", least=0, most=0.9, slips=("%",))] = 0.0
    """The share of the area of these bars and hoops that is lost to rust. Give their sizes as
    built; every check takes the loss off."""

    _developed: float = PrivateAttr(1.0)

    @model_validator(mode="after")
    def _is_given_once(self) -> Self:
        if self.hoops and self.hoop_ratio is not None:
            raise BadKey("hoops", "hoop_ratio is given too; keep one of the two")
        if self.fu is not None and self.hardening is not None:
            raise BadKey("fu", "hardening is given too; keep one of the two")
        if self.fu is not None and self.fu < self.fy:
            raise BadKey("fu", f"it is under fy, {self.fy / 1e6:g} MPa; give the tensile strength")
        if self.confined and not (self.hoops or self.hoop_ratio):
            raise BadKey("confined", "there are no hoops to confine the core; give hoops")
        return self

    @property
    def is_plain(self) -> bool:
        return self.bar_fy <= _MILD_STEEL if self.plain is None else self.plain

    @property
    def bar_fy(self) -> float:
        """The bars' own yield strength. Within a short lap, `fy` is what they develop."""
        return self.fy / self._developed

    @property
    def hoop_fy(self) -> float:
        return self.hoops.fy if self.hoops and self.hoops.fy else self.bar_fy

    def developing(self, share: float) -> Self:
        """Return this steel in a lap that develops a share of its yield strength."""
        lapped = self.model_copy(update={"fy": share * self.fy})
        lapped._developed = share
        return lapped

    def hoop_ratio_in(self, thickness: float) -> float | None:
        """Return the hoop steel of both faces over a wall of that thickness, if any is given."""
        return 2 * self.hoops.area / thickness if self.hoops else self.hoop_ratio

    def span(self, tower: WholeTower) -> tuple[float, float]:
        if len(self.z) == 2:
            return self.z[0], self.z[1]
        above = [other.z[0] for other in tower.reinforcement]
        above = [z for z in above if z > self.z[0] + LEVEL_TOLERANCE]
        return self.z[0], min(above, default=math.inf)

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        faces = [face for face in (self.outer, self.inner) if face]
        if self.ratio is None and not faces:
            yield "", 'no steel is given; write ratio, or outer = { bars = 48, diameter = "16 mm" }'
        if self.ratio is not None and faces:
            yield "ratio", "the steel is given both as a ratio and as bars; keep one"
        low, high = self.span(tower)
        if low >= high:
            yield "z", f"[{low:g}, {high:g}] does not rise; write [from, to], lower first"
            return
        if tower.design is None and self is tower.reinforcement[0]:
            yield from Design().find_errors(tower)
        for index, other in enumerate(tower.reinforcement):
            if other is self:
                break
            start, end = other.span(tower)
            if min(high, end) - max(low, start) > LEVEL_TOLERANCE:
                yield "z", f"it overlaps reinforcement.{index}; give each height one entry"
        # The wall where the steel starts: a spire thins to nothing, and is not held against it.
        base, wall = 0.0, tower.segments[-1].thickness[1]
        for segment in tower.segments:
            if low < base + segment.height - LEVEL_TOLERANCE:
                bottom, top = segment.thickness
                wall = bottom + (top - bottom) * (low - base) / segment.height
                break
            base += segment.height
        if self.cover + max((face.diameter for face in faces), default=0) >= wall:
            yield "cover", f"{self.cover:g} m leaves no room for steel in a wall of {wall:g} m"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self is tower.reinforcement[0] and tower.design is None:
            yield (
                "",
                Text("there is no [design] table, so the steel is checked by {code}").format(
                    code=Design().code[0]
                ),
            )


def reinforcement_at(tower: WholeTower, z: float, below: bool = False) -> Reinforcement | None:
    """Return the steel just above a height, or just below it, as it always is at the top."""
    probe = min(z + (-2 if below else 2) * LEVEL_TOLERANCE, tower.height - 2 * LEVEL_TOLERANCE)
    spans = ((entry, entry.span(tower)) for entry in tower.reinforcement)
    return next((entry for entry, (low, high) in spans if low <= probe < high), None)


class OpeningBars(Schema):
    """The bars that are added round an opening."""

    opening: Many[Annotated[Count, Field(ge=0)]] | None = None
    """The openings that have these bars, counted from 0. By default, all that no other entry names.
    """
    jamb: Face | None = None
    """The vertical bars at each side."""
    head: Face | None = None
    """The horizontal bars above the head, and as many under the sill."""
    corner: Face | None = None
    """The diagonal bars across each corner."""
    added: Flag = False
    """Whether these bars strengthen an existing wall. They then come on top of its own steel, and
    the report shows the tower without them too."""
    fy: SteelStrength | None = None
    """Their yield strength in Pa. By default it is the wall's, or 420 MPa if they are `added`."""

    def yield_strength(self, wall: Reinforcement | None) -> float:
        return self.fy or (wall.fy if wall and not self.added else DEFAULT_FY)

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if not (self.jamb or self.head or self.corner):
            yield "", 'no bars are given; write, say, jamb = { bars = 6, diameter = "20 mm" }'
        count = len(tower.openings)
        if max(self.opening or [0]) >= count:
            yield "opening", f"the tower has {count} openings, which are counted from 0"
        assert tower.design and tower.design.openings
        for index, other in enumerate(tower.design.openings):
            if other is self:
                break
            if set(self.opening or [-1]) & set(other.opening or [-1]):
                yield "opening", f"design.openings.{index} has the same opening; keep one entry"


_Reach = Annotated[float, WithUnit("length", above=0, most=100, slips=("mm", "cm"))]


class Mat(SpacedBars):
    """A footing's bars at one face, the same in both directions."""

    layers: Annotated[Count, Field(ge=1, le=6)] = 1
    """The number of layers in each direction."""
    reach: _Reach | None = None
    """The radius in m out to which all its layers are anchored and count. Beyond that it has one.
    By default they all run to the edge."""

    @property
    def area(self) -> float:
        return self.layers * super().area

    @property
    def pitch(self) -> float:
        """From one layer to the next: two bars that cross, and room for the concrete."""
        return 2 * self.diameter + max(self.diameter, 0.03)

    @property
    def height(self) -> float:
        return (self.layers - 1) * self.pitch + 2 * self.diameter


class Links(SpacedBars):
    """Upright bars against shear, hooked round both mats, at their spacing in both directions."""

    reach: _Reach | None = None
    """The radius in m out to which they stand. By default they cover the whole footing."""


class FootingSteel(Schema):
    """The footing's reinforcement."""

    bottom: Mat
    """The mat at the underside."""
    top: Mat | None = None
    """The mat at the upper face."""
    links: Links | None = None
    """The shear reinforcement."""
    cover: Cover = FOOTING_COVER
    """The clear cover, in m."""

    @model_validator(mode="after")
    def _links_are_anchored(self) -> Self:
        if self.links and not self.top:
            raise BadKey("links", "they have no top mat to be hooked round; give top")
        return self


class SlabSteel(Schema):
    """A slab's reinforcement. Each face has the same bars in both directions."""

    bottom: SpacedBars | None = None
    """The bars at the underside."""
    top: SpacedBars | None = None
    """The bars at the upper face."""
    cover: Cover = SLAB_COVER
    """The clear cover, in m."""

    @model_validator(mode="after")
    def _has_bars(self) -> Self:
        if not (self.top or self.bottom):
            raise BadKey("top", "no bars are given; write top = { diameter = 0.01, spacing = 0.2 }")
        return self


class BalconySteel(SlabSteel):
    """A balcony's radial bars and rings. Radial bars have their spacing at the wall's face."""

    parapet: SpacedBars | None = None
    """The parapet's upright bars and rings, in one layer at its middle."""


class StairSteel(SlabSteel):
    """The stair's radial and helical bars. Radial bars have their spacing at the wall's face."""

    core: Face | None = None
    """The vertical bars of the central column."""


class PlatformSteel(SlabSteel):
    """A platform's bars along X and Y."""

    links: SpacedBars | None = None
    """Upright bars against shear and punching, at that spacing in both directions."""


class CorbelSteel(Schema):
    """The ring corbels that carry liners."""

    depth: Annotated[float, WithUnit("length", least=0.1, most=10, slips=("mm", "cm"))]
    """Their depth at the wall, in m."""
    ties: SpacedBars
    """The closed radial bars, whose upper leg ties the bearing back into the wall."""
    mesh: SpacedBars | None = None
    """The bars that are added to the wall beside them, at each face and each way."""


class Design(Schema):
    """The codes to check by, and the limits that are the engineer's to set."""

    code: Many[Code] = Field(default=["ACI307-98"])
    """The code to check by, or a list of codes, each of which must be met."""
    phi: Annotated[float, WithUnit("ratio", above=0, most=1)] | None = None
    """Overrides ACI 307's strength reduction factor on the vertical moment."""
    deflection_limit: Annotated[float, WithUnit("length", above=0)] | None = None
    """The limit of the top displacement under each load, in m. By default it is the height over
    300."""
    overturning: Annotated[float, WithUnit("ratio", least=1)] = 1.5
    """The footing's factor of safety against overturning, on factored loads."""
    bearing: Annotated[float, WithUnit("pressure", least=1e4, slips=("kPa", "MPa"))] | None = None
    """The design bearing resistance of the ground, in Pa."""
    directions: Literal["all", "given"] = "all"
    """With "all", wind and earthquake may come from any side; with "given", only as written."""
    friction: Annotated[float, WithUnit("ratio", above=0, most=1)] | None = None
    """The coefficient of friction, tan δ, between the footing and the ground."""
    contact: Annotated[float, WithUnit("ratio", above=0, most=1, slips=("%",))] | None = None
    """The share of the footing's diameter that must stay in contact with the ground. By default it
    is half."""
    crack_width: Annotated[float, WithUnit("length", above=0, most=0.002, slips=("mm",))] | None = (
        None
    )
    """The limit of the crack width in m, which makes the service checks count with any code. With
    EN 1992-1-1 it is 0.3 mm."""
    footing: FootingSteel | None = None
    """The footing's reinforcement."""
    openings: Annotated[list[OpeningBars], Field(max_length=500)] | None = None
    """The bars that are added round the openings."""
    balconies: Many[BalconySteel] | None = None
    """The balconies' reinforcement: one table for all, or a list with one for each."""
    stair: StairSteel | None = None
    """The stair's reinforcement."""
    platforms: Many[PlatformSteel] | None = None
    """The platforms' reinforcement: one table for all, or a list with one for each."""
    steps: SlabSteel | None = None
    """The radial bars and rings of each slab that carries a wall over a step."""
    corbels: CorbelSteel | None = None
    """The depth and reinforcement of the corbels."""
    rings: Annotated[list[AddedRings], Field(max_length=500)] | None = None
    """The hoops that are added at kinks and steps."""
    collars: Annotated[list[Level], Field(max_length=500)] | None = None
    """The heights in m of steps at which the upper wall is carried down as a tied collar."""
    hinge: Annotated[list[Level], Field(min_length=2, max_length=2)] | None = None
    """The heights in m between which the wall is meant to yield under a reduced earthquake, as
    [from, to]. With it, the verdict checks the capacity design and the confinement."""

    stiffness: Factors | None = None
    """The factors on the walls' modulus that the verdict covers, as [from, to]. One number fixes
    it. By default they run from 0.5, for a cracked wall, to 1.15."""
    soil_stiffness: Factors | None = None
    """The same for the soil, springs and piles. By default they run from 0.5 to 2."""
    departures: Departures | None = None
    """The inputs that lie beyond the code on purpose, each with the reason, as in
    `{ "loads.E.R" = "Agreed with the checker" }`. The verdict names the keys that need one."""
    existing: Flag = False
    """Whether the tower already stands, and is assessed by TBDY 2018's chapter 15."""
    knowledge: Annotated[float, WithUnit("ratio", least=0.5, most=1)] | None = None
    """The knowledge factor of an existing tower, on the strengths of all but its jackets and on its
    limits of damage. By default it is 0.75, for limited knowledge; a comprehensive survey earns 1.
    """
    performance: Literal["limited damage", "controlled damage", "collapse prevention"] = (
        "controlled damage"
    )
    """The level that nonlinear loads must meet. TBDY 2018 asks for controlled damage under the
    design earthquake."""

    @model_validator(mode="after")
    def _knowledge_is_of_what_stands(self) -> Self:
        if self.knowledge is not None and not self.existing:
            raise BadKey("knowledge", "only a tower that stands has it; add existing = true")
        return self

    @property
    def knowledge_factor(self) -> float:
        """`knowledge` or its default, and 1 for a new tower."""
        return (self.knowledge or LIMITED_KNOWLEDGE) if self.existing else 1.0

    @model_validator(mode="after")
    def _hinge_rises(self) -> Self:
        _refuse_falling("hinge", self.hinge)
        return self

    def bars_at(self, opening: int) -> OpeningBars | None:
        """Return the entry that names an opening, or else the one for all the others."""
        entries = self.openings or []
        named = (entry for entry in entries if opening in (entry.opening or []))
        return next(named, next((entry for entry in entries if entry.opening is None), None))

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.phi is not None and not any(all_codes().CODES[code].phi for code in self.code):
            yield "phi", "only ACI 307 has this factor; remove it, or add that code"
        for key in ("balconies", "platforms"):
            given, count = len(getattr(self, key) or ()), len(getattr(tower, key))
            if given > 1 and given != count:
                yield key, f"the tower has {count} {key}; give one table for all, or one for each"
        walls = [tower.material_of(segment) for segment in tower.segments]
        if walls[0].kind != "steel" and not any(wall.fc for wall in walls):
            name = tower.material_name(tower.segments[0])
            yield "", f'a check needs the strength materials.{name}.fc; add it, such as "25 MPa"'

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if not tower.loads:
            yield "", Text("there are no loads, so nothing is checked")
