"""The tables of a tower file that describe the structure and its mesh."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from femshell.text import Text
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    Angle,
    BadKey,
    Count,
    Flag,
    Length,
    Level,
    LevelOrSpan,
    MaterialName,
    Message,
    Pair,
    Schema,
    Span,
    Thickness,
    WholeTower,
    WithUnit,
    context_of,
    one_of,
    respell,
)

if TYPE_CHECKING:
    from pydantic import ValidationInfo

_SLIPS = ("mm", "cm")
# Thickness over width, above which shells on the mid-surface are 2 % too soft or more.
THICK_WALL = 0.13


class _OrSolid(WithUnit):
    """A thickness, or the word "solid", which is infinite until the segment's width is known."""

    def read(self, value: Any) -> float:
        return math.inf if respell(value, ["solid"]) == "solid" else super().read(value)


_Width = Annotated[float, WithUnit("length", least=0, most=200, slips=_SLIPS)]


class Segment(Schema):
    """A length of wall, listed from the base up. A value that tapers is given as [bottom, top]."""

    name: Annotated[str, Field(max_length=200)] = ""
    """Its name in the report and in dotted keys."""
    height: Annotated[float, WithUnit("length", least=0.001, most=1000, slips=_SLIPS)]
    """Its height, in m."""
    diameter: Pair[_Width]
    """The outer diameter in m. For a polygon it is measured across the flats, and for a rectangle
    it is the side along X. A top diameter of 0 makes a spire."""
    depth: Pair[_Width] | None = None
    """A rectangle's outer side along Y, in m."""
    thickness: Pair[
        Annotated[float, _OrSolid("length", least=0, most=10, slips=_SLIPS, usual=(0.05, 1))]
    ]
    """The wall's horizontal thickness in m, or "solid"."""
    shape: Pair[Literal["circle", "square", "polygon", "rectangle"]] = ("circle", "circle")
    """The shape in plan, with a flat face normal to +X. Two shapes make a transition."""
    sides: Pair[Annotated[Count, Field(ge=3, le=64)]] | None = None
    """A polygon's number of sides."""
    material: MaterialName | None = None
    """The name of its material. It may be left out if there is only one."""
    stiffness_factor: Annotated[float, WithUnit("ratio", least=1e-6, most=1e6)] = 1.0
    """A factor on the wall's stiffness, such as for cracking."""
    checked: Flag = True
    """Set it to false to leave a segment whose material has no `fc` out of the verdict, as a timber
    or metal spire in the top third is anyway. The report lists these among what was not checked."""

    @model_validator(mode="after")
    def _is_a_wall(self) -> Self:
        if self.diameter[0] == 0:
            raise BadKey("diameter", "it is 0 at the bottom; only a spire's top can be 0")
        self._check_plan()
        widths = [min(sides) for sides in zip(self.diameter, self.depths, strict=True)]
        vars(self)["thickness"] = tuple(
            width / 2 if wall == math.inf else wall
            for width, wall in zip(widths, self.thickness, strict=True)
        )
        ends = zip(widths, self.thickness, strict=True)
        for width, thickness in list(ends)[: 1 if self.diameter[1] == 0 else 2]:
            if thickness == 0:
                raise BadKey("thickness", 'it is 0; give the wall\'s thickness, as "18 cm"')
            if thickness > width / 2 and self.diameter[1] > 0:
                raise BadKey(
                    "thickness",
                    f"{thickness:g} m is more than half the outer diameter, {width:g} m; "
                    'give a thinner wall, or its unit, as "18 cm", or write "solid"',
                )
        return self

    def _check_plan(self) -> None:
        if "polygon" in self.shape and self.sides is None:
            raise BadKey("sides", "a polygon needs its number of sides; add, say, sides = 8")
        if "polygon" not in self.shape and self.sides not in (None, self.side_counts):
            raise BadKey("sides", 'only a polygon has it; add shape = "polygon", or remove it')
        if "rectangle" in self.shape and self.depth is None:
            raise BadKey("depth", "a rectangle needs its side along Y; add, say, depth = 4.0")
        if "rectangle" not in self.shape and self.depth is not None:
            raise BadKey("depth", 'only a rectangle has it; add shape = "rectangle", or remove it')
        if self.depth and self.depth[0] != self.depth[1] and self.depth != self.depths:
            raise BadKey("depth", "only one end is a rectangle; give that end's depth alone")
        if min(self.depths) == 0 and (self.depths[0] == 0 or self.diameter[1] > 0):
            raise BadKey("depth", "it is 0; only a spire's top can be, with a diameter of 0 too")

    @property
    def depths(self) -> tuple[float, float]:
        """The outer size along Y at the bottom and top: the diameter, but for a rectangle."""
        ends = zip(self.shape, self.diameter, self.depth or self.diameter, strict=True)
        bottom, top = (y if shape == "rectangle" and x else x for shape, x, y in ends)
        return bottom, top

    @property
    def stoutness(self) -> float:
        """The greatest thickness over width, 0.5 if solid. A spire counts by its base."""
        ends = zip(self.thickness, self.diameter, self.depths, strict=True)
        tip = self.diameter[0] / 4
        return max(min(wall / min(x, y), 0.5) for wall, x, y in ends if x >= tip)

    @property
    def side_counts(self) -> tuple[int, int]:
        """Sides at the bottom and top; 0 for a circle."""
        bottom, top = (
            {"circle": 0, "square": 4, "rectangle": 4}.get(shape, sides)
            for shape, sides in zip(self.shape, self.sides or (0, 0), strict=True)
        )
        return bottom, top

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.material is None and len(tower.wall_materials()) > 1:
            yield "material", f"it is missing; name one of: {', '.join(tower.materials)}"
        elif not self.checked and tower.material_of(self).fc is not None:
            yield "checked", "a wall whose material has fc is always checked; remove this key"
        elif tower.material_of(self).type == "frp":
            yield "material", "FRP is no wall; name concrete or masonry, and put FRP in [[jackets]]"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self.stiffness_factor > 1:
            yield "stiffness_factor", Text("it is above 1, and cracking lowers it; half is 0.5")
        if (widest := max(self.diameter)) > 2 * tower.height:
            yield (
                "diameter",
                Text(
                    '{widest:g m} is over twice the tower\'s height; is it "{widest:g} cm"?'
                ).format(widest=widest),
            )


class Opening(Schema):
    """A door or window, from its sill up. Give its arc or its width."""

    z: Level
    """The level of the sill, in m."""
    height: Length
    """The height from the sill to the head, or to an arch's crown, in m."""
    angle: Angle = 0.0
    """The direction of its centre, in degrees from +X toward +Y."""
    arc: Annotated[float, WithUnit("angle", above=0, below=360)] | None = None
    """The angle that it subtends at the tower's axis, in degrees."""
    width: Length | None = None
    """Its width at the middle of the wall's thickness, in m. The jambs are radial."""
    shape: Literal["rectangle", "arch"] = "rectangle"
    """The shape of the opening. An arch has a semicircular head."""
    new: Flag = False
    """Whether it is cut in a tower that already bears its weight, after any jackets are cast."""

    @model_validator(mode="after")
    def _fits(self, info: ValidationInfo) -> Self:
        one_of(arc=self.arc, width=self.width)
        top = context_of(info).height
        if top is not None and self.z + self.height > top + LEVEL_TOLERANCE:
            raise BadKey(
                "height",
                f"the opening reaches z = {self.z + self.height:g} m, outside the wall, whose "
                f"top is at {top:g} m; lower its z or its height",
            )
        return self

    @property
    def top(self) -> float:
        return self.z + self.height

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        for index, entry in enumerate(tower.as_given.reinforcement if self.new else ()):
            low, high = entry.span(tower.as_given)
            if entry.replace_cut_bars and min(high, self.top) - max(low, self.z) > LEVEL_TOLERANCE:
                yield (
                    "new",
                    f"reinforcement.{index} has replace_cut_bars, but the bars that a new opening "
                    "cuts are lost; remove that key over its height, and give the bars that you "
                    "add in design.openings",
                )

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self.arc is not None and self.arc < 1.6:
            yield (
                "arc",
                Text('{arc:g}° is a slit; is it "{arc:g} rad", or a width?').format(arc=self.arc),
            )


class Lean(Schema):
    """A straight, tilted axis through the centre of the base. Sections stay level."""

    tilt: Annotated[float, WithUnit("angle", least=0, most=15)]
    """The angle from the vertical, in degrees."""
    direction: Angle = 0.0
    """The direction in which the top leans, in degrees from +X toward +Y."""


class Parapet(Schema):
    """A wall that stands on a balcony's slab, flush with its edge."""

    height: Annotated[float, WithUnit("length", above=0, most=20, slips=_SLIPS)]
    """Its height above the slab, in m."""
    thickness: Annotated[float, WithUnit("length", least=0.001, most=2, slips=_SLIPS)]
    """Its thickness, in m."""


class Balcony(Schema):
    """A slab around the tower; its width counts from the wall's outer face."""

    z: Level
    """The level of the slab's mid-plane, in m."""
    width: Annotated[float, WithUnit("length", above=0, most=20, slips=_SLIPS)]
    """How far it reaches beyond the wall's outer face, in m."""
    thickness: Annotated[float, WithUnit("length", least=0.001, most=5, slips=_SLIPS)]
    """The slab's thickness, in m. It has the material of the segment below it."""
    parapet: Parapet | None = None
    """The wall around its edge. By default there is none."""


class Stair(Schema):
    """A spiral slab around a central column."""

    z: Span
    """The levels [from, to] between which it climbs, in m."""
    pitch: Annotated[float, WithUnit("length", above=0, most=100, slips=_SLIPS)]
    """The rise of one turn, in m."""
    thickness: Thickness
    """The slab's vertical depth, in m."""
    core: Annotated[float, WithUnit("length", least=0, most=10, slips=_SLIPS)]
    """The diameter of the central column, in m; 0 for none."""
    angle: Angle = 0.0
    """The direction in which it starts, in degrees from +X toward +Y."""
    clockwise: Flag = False
    """Whether it climbs clockwise, as seen from above."""


class Mass(Schema):
    """An added mass, at one level or spread evenly between two. Its weight joins the dead load."""

    z: LevelOrSpan
    """The level, or [from, to], in m."""
    mass: Annotated[float, WithUnit("mass", least=0, most=1e10)]
    """The total mass, in kg."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if 0 < self.mass < 10:
            yield "mass", Text('it is only {mass:g kg}; is it "{mass:g} t"?').format(mass=self.mass)


class Meshing(Schema):
    """The kind and size of the elements."""

    elements: Literal["shell", "solid"] = "shell"
    """The kind of element. By default it is shells, or solids if a wall is thicker than 0.13 of its
    width."""
    shell: Literal["thin", "thick"] = "thin"
    """The shell theory. Thick shells include transverse shear strain."""
    around: Annotated[Count, Field(ge=6, le=2000)] | None = None
    """The number of elements around a plain ring. By default it is 32, or more for solids in a thin
    wall."""
    size: Length | None = None
    """The height of an element, in m, away from openings and steps."""
    through: Annotated[Count, Field(ge=1, le=20)] = 2
    """The number of solid elements through the wall."""
    refine: Annotated[float, WithUnit("ratio", least=0.1, most=20)] = 1.0
    """A factor on the number of elements in every direction."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        stoutness = [segment.stoutness for segment in tower.segments]
        if self.elements == "shell" and (most := max(stoutness)) > THICK_WALL:
            yield (
                "elements",
                Text(
                    "the wall of segments.{index} is {most:.2g} of its width, and shells make "
                    'it about {most2:.0f %} too soft; write elements = "solid"'
                ).format(index=stoutness.index(most), most=most, most2=(most / (1 - most)) ** 2),
            )

    def chosen_for(self, segments: Sequence[Segment]) -> Self:
        """Return these settings, with solids if the file leaves the choice and a wall is thick."""
        is_open = not {"elements", "shell"} & self.model_fields_set
        if is_open and any(segment.stoutness > THICK_WALL for segment in segments):
            return self.model_copy(update={"elements": "solid"})
        return self
