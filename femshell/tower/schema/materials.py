"""The tables under [materials]."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from femshell.text import Text
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    BadKey,
    Message,
    Schema,
    Strength,
    WholeTower,
    WithUnit,
    one_of,
)
from femshell.units import GRAVITY

if TYPE_CHECKING:
    from femshell.materials import Material

MASONRY_FRICTION = 0.4  # EN 1996-1-1, Eq. (3.5)
_STIFFEST_CONCRETE = 60e9  # Pa
_HEAVIEST_TIMBER = 1000.0  # kg/m³

MaterialKind = Literal["concrete", "masonry", "frp", "steel", "timber"]


def _is_a_density(value: float) -> float:
    # Under 1 kg/m3 a user means "massless"; from there to 100 no building material exists.
    if 1 < value < 100:
        meant = f'"{value:g} t/m3"' if value < 10 else f'unit_weight = "{value:g} kN/m3"'
        raise ValueError(f"{value:g} kg/m3 is lighter than any building material; is it {meant}?")
    return value


def _is_a_unit_weight(value: float) -> float:
    if 1 < value < 1000:
        meant = f"{value:g} {'tf/m3' if value < 10 else 'kN/m3'}"
        raise ValueError(f'{value:g} N/m3 is lighter than any building material; is it "{meant}"?')
    return value


def _is_a_modulus(value: float) -> float:
    if value >= 1e5:
        return value
    # The same figure may be a wall's in one unit and a soil's in the next.
    meant = [
        f'"{value:g} {unit}" for {what}'
        for what, low, high in (("a wall", 1e9, 3e11), ("a soil", 1e6, 1e9))
        for unit, size in (("GPa", 1e9), ("MPa", 1e6), ("kPa", 1e3))
        if low <= value * size < high
    ]
    remedy = f"did you mean {', or '.join(meant)}?" if meant else 'give it as "30 GPa"'
    raise ValueError(f"{value:g} Pa is softer than any wall or soil; {remedy}")


Density = Annotated[float, WithUnit("density", least=0), AfterValidator(_is_a_density)]
UnitWeight = Annotated[float, WithUnit("unit_weight", least=0), AfterValidator(_is_a_unit_weight)]
_Stress = Annotated[float, WithUnit("pressure", least=0, most=1e10)]


class MaterialTable(Schema):
    """An isotropic material. Give its density or its unit weight."""

    type: MaterialKind | None = None
    """The kind of material, which decides how its strength is checked. By default it is FRP if it
    has `ft` alone, steel if E is over 60 GPa, timber if it has no `fc` and floats, and else
    concrete. Steel and timber are analysed, but their strength is not checked."""
    E: Annotated[float, WithUnit("pressure"), AfterValidator(_is_a_modulus)]
    """The modulus of elasticity, in Pa; for FRP, along the fibres."""
    nu: Annotated[float, WithUnit("ratio", least=0, below=0.5)]
    """Poisson's ratio."""
    given_density: Density | None = Field(None, alias="density")
    """The density, in kg/m³."""
    unit_weight: UnitWeight | None = None
    """The unit weight in N/m³, instead of `density`."""
    alpha: Annotated[float, WithUnit("thermal_expansion", least=0, most=1e-3)] = 1e-5
    """The coefficient of thermal expansion, per K."""
    given_fc: Strength | None = Field(None, alias="fc")
    """The characteristic compressive strength, in Pa. Strength checks need it."""
    ft: _Stress | None = None
    """The tensile strength in Pa, or 0 for none. By default it is 0 for masonry, and the mean value
    of EN 1992-1-1 for concrete."""
    cohesion: _Stress | None = None
    """The shear strength of a masonry bed joint under no compression, in Pa. By default it is 0."""
    friction: Annotated[float, WithUnit("ratio", least=0, most=1.5)] | None = None
    """The coefficient of friction of a masonry bed joint. By default it is 0.4."""
    fb: Strength | None = None
    """The compressive strength of masonry's stones or bricks, in Pa. If it is given, a bed joint's
    shear strength is at most 0.065 times this."""
    partial_factor: Annotated[float, WithUnit("ratio", least=1, most=10)] | None = None
    """The partial factor on the strength of masonry or FRP. By default it is 2 for masonry and 1.5
    for FRP."""

    @model_validator(mode="before")
    @classmethod
    def _from_material(cls, value: Any) -> Any:
        keys = ("E", "nu", "density", "alpha")
        is_material = all(hasattr(value, key) for key in keys) and not isinstance(value, cls)
        return {key: getattr(value, key) for key in keys} if is_material else value

    @model_validator(mode="after")
    def _has_one_weight(self) -> Self:
        one_of(density=self.given_density, unit_weight=self.unit_weight)
        return self

    @model_validator(mode="after")
    def _keys_fit_its_type(self) -> Self:
        for key in ("cohesion", "friction", "fb"):
            if getattr(self, key) is not None and not self.is_masonry:
                raise BadKey(key, 'only masonry has it; add type = "masonry", or remove it')
        if self.partial_factor is not None and not (self.is_masonry or self.is_frp):
            raise BadKey("partial_factor", "concrete takes its design code's factor; remove it")
        for key in ("ft", "cohesion"):
            value = getattr(self, key) or 0.0
            if 0 < value < 1e4 and (value < 1e3 or self.is_frp):
                raise BadKey(key, f'{value:g} Pa is next to nothing; is it "{value:g} MPa"?')
            if self.fc is not None and value >= self.fc and not self.is_frp:
                raise BadKey(key, f"{value:g} Pa is not less than fc; check the units of both")
        if self.type == "frp" and not self.ft:
            raise BadKey("ft", 'FRP needs its tensile strength; add it, such as "2800 MPa"')
        if self.type == "frp" and self.given_fc is not None:
            raise BadKey("fc", "FRP is not counted in compression; remove it")
        return self

    @property
    def kind(self) -> MaterialKind:
        """`type` or its default. Nothing else decides what a material is."""
        if self.type:
            return self.type
        if self.given_fc is None and self.ft:
            return "frp"
        if self.E > _STIFFEST_CONCRETE:
            return "steel"
        return (
            "timber" if self.given_fc is None and self.density <= _HEAVIEST_TIMBER else "concrete"
        )

    @property
    def fc(self) -> float | None:
        """The compressive strength of concrete or masonry. No rule here holds for another kind."""
        return self.given_fc if self.kind in ("concrete", "masonry") else None

    @property
    def is_concrete(self) -> bool:
        """Whether the rules of reinforced concrete can check it."""
        return self.kind == "concrete" and self.fc is not None

    @property
    def is_masonry(self) -> bool:
        return self.kind == "masonry"

    @property
    def is_frp(self) -> bool:
        return self.kind == "frp"

    @property
    def joint_friction(self) -> float:
        """`friction` or its default."""
        return MASONRY_FRICTION if self.friction is None else self.friction

    @property
    def strength_factor(self) -> float:
        """`partial_factor` or its default."""
        return self.partial_factor or (2.0 if self.is_masonry else 1.5)

    @property
    def tensile_strength(self) -> float:
        """`ft` or its default, in Pa: for concrete, fctm of EN 1992-1-1 Table 3.1."""
        if self.ft is not None or self.is_masonry or self.fc is None:
            return self.ft or 0.0
        from femshell.codes.en1992 import mean_tensile_strength  # It needs numpy.

        return mean_tensile_strength(self.fc)

    @property
    def density(self) -> float:
        return (self.unit_weight or 0.0) / GRAVITY + (self.given_density or 0.0)

    def build(self, name: str = "") -> Material:
        from femshell.materials import Material

        return Material(self.E, self.nu, self.density, alpha=self.alpha, name=name)

    def _is_wall(self, tower: WholeTower) -> bool:
        return any(tower.material_of(segment) is self for segment in tower.segments)

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.E < 1e6 and self._is_wall(tower):
            yield "E", f'{self.E:g} Pa is too soft for any wall; give its unit, as "30 GPa"'
        if self.is_masonry and self._is_wall(tower):
            yield from self._steel_in_masonry(tower)

    def _steel_in_masonry(self, tower: WholeTower) -> Iterator[Message]:
        for index, entry in enumerate(tower.reinforcement):
            (low, high), base, within = entry.span(tower), 0.0, []
            for segment in tower.segments:
                if low + LEVEL_TOLERANCE < base + segment.height and base + LEVEL_TOLERANCE < high:
                    within.append(tower.material_of(segment))
                base += segment.height
            if within and within[0] is self and all(m.is_masonry or not m.fc for m in within):
                remedy = "remove that entry, or give the steel in a concrete jacket"
                yield "type", f"reinforcement.{index} lies in masonry, which has no steel; {remedy}"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        like, usual, softest, weakest = (Text("concrete"), 30, 1e9, 5e6)
        if self.is_masonry:
            like, usual, softest, weakest = (Text("masonry"), 3, 2e8, 5e5)
        if self._is_wall(tower) and not softest <= self.E <= 3e11:
            meant = (
                Text('did you mean "{E:g} kPa"?').format(E=self.E)
                if self.E < 1e9
                else Text("check its unit")
            )
            yield (
                "E",
                Text("{E:g Pa} is unlike {like} (about {usual} GPa); {meant}").format(
                    E=self.E, like=like, usual=usual, meant=meant
                ),
            )
        # Timber weighs from 300 kg/m3, and has neither concrete's fc nor its modulus.
        lightest = 300 if self.fc is None and self.E <= 2e10 else 800
        if self.density > 12_000 or (self.density < lightest and self._is_wall(tower)):
            key = "density" if self.unit_weight is None else "unit_weight"
            yield (
                key,
                (
                    Text(
                        "it gives {density:g} kg/m3, and concrete about 2400; a plain density "
                        "is in kg/m3 and a plain unit_weight in N/m3"
                    ).format(density=self.density)
                ),
            )
        if self.fc is not None and not weakest <= self.fc <= 2e8:
            yield (
                "fc",
                Text('{fc:g Pa} is unlike {like}; give its unit, as "25 MPa"').format(
                    fc=self.fc, like=like
                ),
            )
