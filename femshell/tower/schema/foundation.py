"""The [foundation] table."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from femshell.text import Text
from femshell.tower.schema.attached import inner_diameter
from femshell.tower.schema.fields import (
    MOST_DOFS,
    BadKey,
    Count,
    Damping,
    Flag,
    Length,
    MaterialName,
    Message,
    Schema,
    WholeTower,
    WithUnit,
)
from femshell.tower.schema.footing_shape import LEDGE, FootingShape, base_extent
from femshell.tower.schema.piles import GivenSprings, PileRing, pile_errors, pile_warnings
from femshell.units import GRAVITY

if TYPE_CHECKING:
    from meshes import Ground

ELEMENTS_A_WAVE = 8
_RECORD_FREQUENCY = 10.0  # Hz
_MODAL_FREQUENCY = 5.0
_MOST_LEVELS = 48  # Of elements down the block, unless a size or a frequency is given.
_BLOCK_KEYS = ("width", "plan", "sides", "size", "around", "refine", "frequency", "damping")

_OF_ITS_SHAPE = ("inner_diameter", "edge_thickness", "fill", "friction_angle")
_FOOTING_KEYS = (
    "shape",
    "diameter",
    "thickness",
    "material",
    "piles",
    "soil_weight",
    *_OF_ITS_SHAPE,
)
_SOIL_WEIGHT = 18e3  # N/m³

_Diameter = Annotated[float, WithUnit("length", above=0, most=200, slips=("mm", "cm"))]
_Depth = Annotated[float, WithUnit("length", least=0.01, most=30, slips=("mm", "cm"))]
_Size = Annotated[float, WithUnit("length", least=0.01, most=100, slips=("mm", "cm"))]


class Layer(Schema):
    """A level layer of soil."""

    thickness: Length
    """Its thickness in m."""
    material: MaterialName
    """The soil's material."""


class FoundationTable(Schema):
    """A fixed base, a rigid footing on springs or piles, or a footing in a block of soil."""

    type: Literal["fixed", "springs", "soil"] = "fixed"
    """The model: a fixed base, springs under a rigid footing, or meshed soil."""
    shape: Literal["round", "square"] = "round"
    """The footing's shape in plan. A square's sides lie along X and Y."""
    diameter: _Diameter | None = None
    """The footing's diameter in m, or the side of a square. Its top is at z = 0."""
    inner_diameter: _Diameter | None = None
    """The diameter in m of the opening in a ring footing."""
    thickness: _Depth | None = None
    """The footing's thickness in m."""
    edge_thickness: _Depth | None = None
    """The thickness at the edge in m, for a top that slopes down from 0.25 m outside the wall. Soil
    lies on the slope."""
    fill: Annotated[float, WithUnit("length", least=0, most=20, slips=("mm", "cm"))] = 0.0
    """The depth of soil above z = 0 that lies on the footing outside the tower, in m."""
    friction_angle: (
        Annotated[float, WithUnit("angle", least=10, most=50, slips=("rad",))] | None
    ) = None
    """The friction angle of the soil beside the footing, in degrees. With it, 30 % of the passive
    resistance counts against sliding."""
    soil_weight: (
        Annotated[float, WithUnit("unit_weight", least=5e3, most=3e4, slips=("kN/m3",))] | None
    ) = None
    """The unit weight in N/m³ of the soil above and beside the footing; under the water table, give
    the buoyant one. By default it is 18 kN/m³, or that of the first layer if that is less."""
    material: MaterialName | None = None
    """The footing's material. By default, that of the lowest segment."""
    layers: list[Layer] = Field(default_factory=list, max_length=100)
    """The soil, from z = 0 down."""
    stiffness: GivenSprings | None = None
    """Springs at z = 0, instead of those of the layers."""
    piles: Annotated[list[PileRing], Field(max_length=20)] = []
    """Rings of piles that carry the footing as their cap."""
    width: Length | None = None
    """The soil block's width in m. By default it is 10 footing diameters, or 30 if the soil is
    massless, or 5 if its sides are free."""
    plan: Literal["round", "square"] | None = None
    """The block's shape in plan. By default it is round, which is far faster; with free sides it is
    square, as published blocks are."""
    sides: Literal["dashpots", "fixed", "rollers", "free"] = "dashpots"
    """The boundary at the block's sides. Dashpots act in records and harmonic loads; in statics,
    modes and spectra those sides are fixed."""
    bottom: Literal["rock", "dashpots"] = "rock"
    """Whether rock lies under the last layer, or that layer is a half-space, modelled by dashpots.
    """
    massless: Flag = False
    """Whether the soil gives stiffness only, with no waves and no radiation damping."""
    damping: Damping | None = None
    """The meshed soil's own damping ratio. By default, that of each load."""
    frequency: Annotated[float, WithUnit("frequency", above=0, most=200)] | None = None
    """The highest frequency in Hz that the soil's mesh must carry."""
    size: _Size | None = None
    """The height in m of the soil's tallest elements. By default it follows from the shear
    wavelength."""
    around: Annotated[Count, Field(ge=8, le=256)] = 16
    """The minimum number of soil elements around the footing. A value of 16 or more gives at least
    24."""
    refine: Annotated[float, WithUnit("ratio", least=0.2, most=8)] = 1.0
    """A factor on the number of soil elements in each direction."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if "type" not in self.model_fields_set and self.model_fields_set:
            raise BadKey("type", 'it is missing; give "fixed", "springs" or "soil"')
        return self

    @property
    def flexible(self) -> bool:
        return self.type != "fixed"

    @property
    def has_waves(self) -> bool:
        """The soil is meshed and has mass."""
        return self.type == "soil" and not self.massless

    @property
    def radius(self) -> float:
        return (self.diameter or 0.0) / 2

    @property
    def inner_radius(self) -> float:
        return (self.inner_diameter or 0.0) / 2

    @property
    def embedment(self) -> float:
        return self.thickness or 0.0

    @property
    def depth(self) -> float:
        return math.fsum(layer.thickness for layer in self.layers)

    @property
    def block_width(self) -> float:
        # Without mass, elements may grow with the distance, so that width costs next to nothing.
        diameters = 5 if self.sides == "free" else 30 if self.massless else 10
        return self.width or diameters * 2 * self.radius

    @property
    def is_square(self) -> bool:
        return self.plan == "square" or (self.plan is None and self.sides == "free")

    def footing_material(self, tower: WholeTower) -> str:
        """Return the material that is named, or else that of the lowest segment."""
        return self.material or tower.material_name(tower.segments[0])

    @property
    def equal_radius(self) -> float:
        """The radius of a circle that covers as much."""
        return self.radius * (2 / math.sqrt(math.pi) if self.shape == "square" else 1.0)

    def footing_shape(self, tower: WholeTower) -> FootingShape:
        is_square, (size, area) = self.shape == "square", (2 * self.radius, 0.0)
        if self.fill or self.edge_thickness:
            size, area = base_extent(tower, square=is_square)
        edge, shoulder = self.edge_thickness or self.embedment, size / 2 + LEDGE
        if shoulder >= self.radius:
            edge, shoulder = self.embedment, self.radius
        return FootingShape(
            self.radius,
            self.inner_radius,
            self.embedment,
            edge,
            shoulder,
            is_square,
            self.fill,
            area,
        )

    def soil_density(self, tower: WholeTower) -> float:
        """Return that of the soil above and beside the footing."""
        usual, first = (
            _SOIL_WEIGHT / GRAVITY,
            [tower.material_of(a).density for a in self.layers[:1]],
        )
        return (
            self.soil_weight / GRAVITY
            if self.soil_weight
            else min([usual, *(a for a in first if a > 1)])
        )

    def footing_mass(self, tower: WholeTower) -> float:
        """Return the mass of the footing, with that of the soil that lies on it."""
        shape, concrete = self.footing_shape(tower), tower.materials[self.footing_material(tower)]
        return shape.volume * concrete.density + shape.soil_volume * self.soil_density(tower)

    def shear_speeds(self, tower: WholeTower) -> list[float]:
        soils = [tower.material_of(layer) for layer in self.layers]
        return [math.sqrt(s.E / (2 * (1 + s.nu)) / (s.density or 1e-9)) for s in soils]

    def asked_frequency(self, tower: WholeTower) -> float:
        """Return the highest frequency of the loads that vary in time, or 0."""
        asked = (
            getattr(load, "frequencies", [_RECORD_FREQUENCY])[-1]
            for load in tower.loads.values()
            if load.type in ("record", "suite", "harmonic")
        )
        return max(asked, default=0.0)

    def highest_frequency(self, tower: WholeTower) -> float:
        """Return the frequency that the soil's mesh has to carry."""
        return self.frequency or max(_MODAL_FREQUENCY, self.asked_frequency(tower))

    def ground(self, tower: WholeTower) -> Ground | None:
        """Return what the mesher needs; each layer is sized from its shear wavelength."""
        from meshes import Ground, SoilLayer

        if self.type != "soil" or any(self._gaps()):
            return None
        sizes = [self.size] * len(self.layers)
        if self.has_waves and self.size is None:
            waves = ELEMENTS_A_WAVE * self.highest_frequency(tower)
            needed = [speed / waves for speed in self.shear_speeds(tower)]
            levels = sum(a.thickness / size for a, size in zip(self.layers, needed, strict=True))
            coarser = 1.0 if self.frequency else max(1.0, levels / _MOST_LEVELS)
            sizes = [size * coarser for size in needed]
        layers = tuple(SoilLayer(a.thickness, b) for a, b in zip(self.layers, sizes, strict=True))
        return Ground(
            2 * self.radius,
            self.embedment,
            layers,
            self.block_width,
            self.around,
            self.refine,
            2 * self.inner_radius,
            self.is_square,
            self.shape == "square",
        )

    def _gaps(self) -> Iterator[Message]:
        examples = {
            "diameter": "the footing's, as 6.0",
            "thickness": "the footing's, as 1.0",
            "layers": '[{ thickness = 20, material = "soil" }], from z = 0 down',
        }
        if self.stiffness or not self.flexible:
            del examples["layers"]
            if not (self.piles or any(getattr(self, key) for key in _OF_ITS_SHAPE)):
                return
        for key, example in examples.items():
            if not getattr(self, key):
                yield key, f"it is missing; give {example}"

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if gaps := list(self._gaps()):
            yield from gaps
            return
        yield from self._ring_errors(tower)
        if (self.edge_thickness or 0.0) > self.embedment:
            yield "edge_thickness", f"it is over the thickness; give {self.embedment:g} m or less"
        if self.type == "soil":
            for key in ("stiffness", "piles"):
                if getattr(self, key):
                    yield key, 'a block of meshed soil cannot have it; use type = "springs"'
            if self.is_square and self.sides == "rollers":
                yield "plan", 'rollers hold a round block only; use "round", or other sides'
        if self.piles:
            yield from pile_errors(self, tower)
        if not self.flexible or self.stiffness:
            return
        if self.type == "springs":  # The mesher checks these for a block.
            base, _ = base_extent(tower, square=self.shape == "square")
            if 2 * self.radius < base - 1e-6:
                cause = "the footing is narrower than the tower with its corners and any jacket"
                yield "diameter", f"{cause}; give {math.ceil(1e3 * base - 1e-3) / 1e3:g} m or more"
            if self.bottom == "rock" and self.depth <= self.embedment:
                yield (
                    "layers",
                    (
                        f"they end at a depth of {self.depth:g} m, not below the footing; deepen"
                        ' them, or for a footing on rock use type = "fixed"'
                    ),
                )
        else:
            yield from self._size_faults(tower)
        for index, layer in enumerate(self.layers):
            if not self.massless and tower.material_of(layer).density <= 1:
                yield (
                    f"layers.{index}.material",
                    (f"{layer.material!r} has no density; give it one, or set massless = true"),
                )

    def _ring_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.inner_diameter is None:
            return
        clear = inner_diameter(tower, 0.0)
        remedy = f"give {min(clear, 1.9 * self.radius):.4g} m or less"
        if self.shape == "square":
            yield "inner_diameter", 'only a round footing has an opening; use shape = "round"'
        elif self.inner_diameter > 0.98 * 2 * self.radius:
            cause = f"the opening leaves no ring in a footing of {2 * self.radius:g} m"
            yield "inner_diameter", f"{cause}; {remedy if clear else 'remove the key'}"
        elif self.inner_diameter > clear:
            yield (
                "inner_diameter",
                f"the ring does not lie under the whole wall, which is {clear:.4g} m wide inside;"
                f" {remedy if clear else 'remove the key'}",
            )
        elif tower.stair and tower.stair.z[0] == 0 and tower.stair.core:
            yield "inner_diameter", "the stair's column would stand on nothing; remove the key"

    def _size_faults(self, tower: WholeTower) -> Iterator[Message]:
        from meshes import estimate_nodes, find_faults

        block = None, None, self.ground(tower)
        if not find_faults(*block) and estimate_nodes(*block).unknowns > MOST_DOFS:
            yield (
                "",
                (
                    f"its soil alone would have over {MOST_DOFS:,} degrees of freedom;"
                    " raise its size,"
                    ' lower its width, frequency or refine, or use type = "springs"'
                ),
            )

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        checked = _FOOTING_KEYS if tower.is_checked or self.piles else ()
        soil = ("layers", "bottom") if self.piles else ()  # It shares the load among the piles.
        unused = {
            "fixed": self.model_fields_set - {"type", *checked, *soil},
            "springs": _BLOCK_KEYS,
            "soil": (),
        }
        if ignored := sorted(self.model_fields_set.intersection(unused[self.type])):
            yield (
                "type",
                Text('it is "{type}", which has no use for {ignored}').format(
                    type=self.type, ignored=ignored
                ),
            )
        elif self.massless and (waves := self.model_fields_set & {"damping", "frequency"}):
            yield (
                "massless",
                Text("soil without mass has no use for {waves}").format(waves=sorted(waves)),
            )
        if self.stiffness and self.flexible and self.layers and not self.piles:
            yield (
                "layers",
                Text("the springs are given, so the layers are not used; remove one of them"),
            )
        if self.piles:
            yield from pile_warnings(self)
        if self.piles and self.friction_angle:
            yield "friction_angle", Text("it is not used, as the piles take all the shear")
        if buried := [i for i, each in enumerate(tower.openings) if each.z < self.fill - 1e-6]:
            yield (
                "fill",
                Text(
                    "it lies above the sill of openings.{index}; z = 0 is the footing's top, and "
                    "the ground is at {fill:g m}"
                ).format(index=buried[0], fill=self.fill),
            )
        if not self.flexible or self.stiffness:
            return
        for index, (layer, speed) in enumerate(
            zip(self.layers, self.shear_speeds(tower), strict=True)
        ):
            if speed < 30:
                yield (
                    f"layers.{index}.material",
                    (
                        Text(
                            "{material} carries shear waves at {speed:.3g m/s}, unlike any "
                            'soil that carries a tower; give its E with a unit, as "35 MPa"'
                        ).format(material=repr(layer.material), speed=speed)
                    ),
                )
        if self.type == "springs" and self.bottom == "rock" and not self.piles:
            radius, depth, sunk = self.radius, self.depth, self.embedment
            if not (sunk < 2 * radius < depth and sunk <= depth / 2):
                yield (
                    "layers",
                    (
                        Text(
                            "the springs' formulas are for rock deeper than the footing's "
                            'diameter and than twice its thickness; use type = "soil"'
                        )
                    ),
                )
