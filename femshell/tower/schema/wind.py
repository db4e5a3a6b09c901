"""The `wind` and `vortex` tables of the tower file."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema

from femshell.text import Text, beyond_code
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    Angle,
    Count,
    Flag,
    Level,
    Load,
    Many,
    Message,
    Period,
    Positive,
    Speed,
    WholeTower,
    WithUnit,
    names_a_load,
)

_MOST_DECREMENT = 0.1  # A damping ratio of 1.6 %, that of a cracked wall.
_CHIMNEY_IMPORTANCE = 1.15  # ACI 307 4.2.1
_WIDTH = WithUnit("length", above=0, most=200, slips=("cm", "mm"))
_LENGTH = WithUnit("length", least=0, most=2000)


def _width(value: Any) -> float | list[tuple[float, float]]:
    if not isinstance(value, list | tuple):
        return _WIDTH.read(value)
    if not all(isinstance(row, list | tuple) and len(row) == 2 for row in value):
        raise ValueError("give one width, or rows such as [[0, 3.0], [12, 2.76]] of z and width")
    return [(_LENGTH.read(z), _LENGTH.read(width)) for z, width in value]


def _function(value: Any) -> Callable[[float], float]:
    if not callable(value):
        raise ValueError(
            "give a Python function from z in m to Pa; in a file, use a load of type 'line'"
        )
    return value


Width = Annotated[
    float | list[tuple[float, float]],
    PlainValidator(_width),
    WithJsonSchema({"type": ["number", "string", "array"]}),
]
Function = Annotated[
    Callable[[float], float],
    PlainValidator(_function),
    PlainSerializer(lambda function: getattr(function, "__name__", "function"), when_used="json"),
    WithJsonSchema({"not": {}}),
]
Share = Annotated[float, WithUnit("ratio", above=0, below=1, slips=("%",))]


def unusual(
    key: str, value: float | None, least: float, most: float, hint: str
) -> Iterator[Message]:
    """Yield a warning if a value is given and lies outside its usual range."""
    if value is not None and not least <= value <= most:
        yield key, f"{value:g} is unusual; {hint}"


def _unusual_speed(key: str, speed: float, most: float) -> Iterator[Message]:
    hint = f'a plain number is in m/s, so write "{speed:g} km/h" or "{speed:g} mph" if meant'
    return unusual(key, speed, 0, most, hint)


def _too_much_damping(log_decrement: float | None) -> Iterator[Message]:
    if log_decrement and log_decrement > _MOST_DECREMENT:
        text = Text("{given:g} is far above the 0.03 of concrete towers (EN 1991-1-4 Table F.2)")
        yield "log_decrement", beyond_code(text.format(given=log_decrement))


class WindLoad(Load):
    """An along-wind load. These keys hold for every `code`, and each code adds its own."""

    role = "wind"

    type: Literal["wind"]
    direction: Many[Angle] = Field(default_factory=lambda: [0.0])
    """The angle, or angles, toward which the wind blows, in degrees from +X."""
    cf: Positive | None = None
    """Overrides the whole force coefficient at every height, end effect included."""
    gust: Positive | None = None
    """Overrides the structural factor cscd or the gust factor G. With TS 498 and the profiles that
    follow no code, it multiplies the load."""
    period: Period | None = None
    """Overrides the first period, in s. The mass and the mode shape stay the model's."""
    width: Width | None = None
    """Overrides the wall's width to the wind, in m: one value, or rows of [z, width]."""
    height: Annotated[Level, Field(gt=0)] | None = None
    """Overrides h in every formula, in m. No wind acts above it."""
    balconies: Flag = True
    """Whether balconies and parapets catch the wind."""
    sheltered_below: Level | None = None
    """No wind acts below this height, in m, as where a minaret stands inside its mosque. Heights in
    the code's profile still count from z = 0."""

    @property
    def is_one_static_case(self) -> bool:
        return len(self.direction) == 1

    def required(self, tower: WholeTower) -> dict[str, Any]:
        return {"period": None} if self.period else {}  # It would pin the stiffness.

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from unusual(
            "cf", self.cf, 0.2, 3, Text("force coefficients run from about 0.4 to 2.1")
        )
        yield from unusual("gust", self.gust, 0.3, 3, Text("gust factors run from about 0.8 to 2"))
        yield from unusual("period", self.period, 0.02, 15, Text("it is the first period, in s"))
        most = max([tower.height / 3, *(support.z[1] for support in tower.supports)])
        if tower.is_checked and (self.sheltered_below or 0.0) > most + LEVEL_TOLERANCE:
            text = Text("it shelters over a third of the tower, and more than any support holds")
            yield "sheltered_below", beyond_code(text)


class TurkishWind(WindLoad):
    """The wind of TS 498. The editions of 1997 and 2021 differ only in their clause numbers."""

    code: Literal["TS498", "TS498-2021", "TS498:2021"]
    C: Positive = 1.6
    """The coefficient of pressure and suction together."""
    steep_slope: Flag = False
    """Whether the tower stands on a steep, exposed slope, where q is at least 1.1 kPa."""

    @property
    def edition(self) -> int:
        return 2021 if self.code.endswith("2021") else 1997

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from unusual("C", self.C, 0.2, 3, Text("TS 498 gives 1.6 for towers"))
        if self.cf is not None and self.C != 1.6:
            yield "C", Text("it has no effect, since cf overrides it")


class EurocodeWind(WindLoad):
    """The wind of EN 1991-1-4."""

    code: Literal["EN1991-1-4"]
    vb: Speed
    """The basic wind speed, a 10-minute mean at 10 m, in m/s."""
    terrain: Literal["0", "I", "II", "III", "IV"]
    """The terrain category."""
    roughness: Annotated[float, WithUnit("length", above=0, below=0.1, slips=("mm",))] = 0.2e-3
    """The surface roughness k, in m: 0.2 mm for smooth concrete and 1 mm for rough."""
    log_decrement: Share = 0.03
    """The structural damping δs, which is 2π times the damping ratio."""
    annex: Literal["B", "C"] = "B"
    """The annex that gives the structural factor cscd."""
    orography: Positive = 1.0
    """The orography factor co."""
    above_200m: Flag = False
    """Extends the code's formulas above its limit of 200 m. The report marks this override."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_speed("vb", self.vb, 60)
        hint = Text("it is 2π times the damping ratio, and 0.03 for concrete towers (Table F.2)")
        yield from unusual("log_decrement", self.log_decrement, 0.01, 1, hint)
        yield from _too_much_damping(self.log_decrement)
        if self.orography < 1:
            yield "orography", beyond_code(Text("it is under 1, which Annex A.3 never gives"))
        else:
            yield from unusual(
                "orography", self.orography, 1, 1.6, Text("Annex A.3 gives 1 to 1.6")
            )


class AciWind(WindLoad):
    """The along-wind load of ACI 307."""

    code: Literal["ACI307-98", "ACI307-08"]
    speed: Speed
    """The basic wind speed, a 3 s gust at 10 m, in m/s."""
    importance: Positive | None = None
    """The importance factor. Without it the case has 1, and the verdict the 1.15 of a chimney."""

    def assumed(self) -> dict[str, float]:
        return {} if self.importance else {"importance": _CHIMNEY_IMPORTANCE}

    def required(self, tower: WholeTower) -> dict[str, Any]:
        is_low = self.importance and self.importance < _CHIMNEY_IMPORTANCE
        return super().required(tower) | ({"importance": _CHIMNEY_IMPORTANCE} if is_low else {})

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_speed("speed", self.speed, 70)
        yield from unusual("importance", self.importance, 0, 1.5, Text("chimneys take 1.15"))
        if self.importance is None:
            yield (
                "importance",
                Text("it is not given, so 1 is used; ACI 307 4.2.1 requires 1.15 for chimneys"),
            )
        elif self.importance < _CHIMNEY_IMPORTANCE and tower.is_checked:
            text = Text("{given:g} is under the 1.15 that ACI 307 4.2.1 requires for chimneys")
            yield "importance", beyond_code(text.format(given=self.importance))


class AsceWind(WindLoad):
    """The wind of ASCE 7 on chimneys and similar structures."""

    code: Literal["ASCE7-10", "ASCE7-16"]
    speed: Speed
    """The basic wind speed, a 3 s gust at 10 m, in m/s."""
    exposure: Literal["B", "C", "D"]
    """The exposure category."""
    Kd: Annotated[float, WithUnit("ratio", above=0, most=1, slips=("%",))] | None = None
    """The directionality factor. By default it follows the shape and the edition."""
    Kzt: Annotated[float, WithUnit("ratio", least=1)] = 1.0
    """The topographic factor."""
    damping: Share = 0.02
    """The damping ratio, for the gust-effect factor."""
    surface: Literal["smooth", "rough", "very rough"] = "smooth"
    """The surface of a round wall: "rough" has ribs of 0.02 diameters, and "very rough" of 0.08."""
    minimum: Flag = True
    """Whether the load is scaled up to the code's minimum, 0.77 kPa on the projected area."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_speed("speed", self.speed, 85)
        yield from unusual("Kd", self.Kd, 0.85, 1, Text("Table 26.6-1 gives 0.85 to 1"))
        yield from unusual("Kzt", self.Kzt, 1, 3, Text("26.8.2 gives 1 to about 3"))
        yield from unusual("damping", self.damping, 0.001, 0.1, Text("concrete takes about 0.02"))


class ProfileWind(WindLoad):
    """A wind outside any code, whose `cf` is an input rather than an override."""

    cf: Positive
    """The force coefficient."""


class PowerWind(ProfileWind):
    """A wind whose speed follows a power law, with ρ = 1.25 kg/m³ and no gust factor."""

    code: Literal["power"]
    speed: Speed
    """The speed at 10 m, in m/s."""
    exponent: Annotated[float, WithUnit("ratio", least=0, below=1)]
    """The exponent of the height."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_speed("speed", self.speed, 85)
        yield from unusual(
            "exponent", self.exponent, 0, 0.5, Text("coasts have 0.1 and cities 0.4")
        )


class LogWind(ProfileWind):
    """A wind whose speed follows the logarithmic law, with ρ = 1.25 kg/m³ and no gust factor."""

    code: Literal["log"]
    speed: Speed
    """The speed at 10 m, in m/s."""
    z0: Annotated[float, WithUnit("length", above=0, below=10, slips=("mm", "cm"))]
    """The roughness length of the terrain, in m."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_speed("speed", self.speed, 85)
        yield from unusual("z0", self.z0, 0, 3, Text("it is in m: 0.003 at sea and 1 in cities"))


class FunctionWind(ProfileWind):
    """The velocity pressure as a Python function of height, which jumps at `steps`."""

    code: Literal["function"]
    pressure: Function
    """A Python function from the height in m to the velocity pressure in Pa."""
    steps: list[Level] = Field(default_factory=list)
    """The heights at which the pressure jumps, in m."""


class VortexLoad(Load):
    """The across-wind load from vortex shedding, in every bending mode that the wind can excite."""

    stage: ClassVar[int] = 1
    wind_class: ClassVar[Any]
    wind_codes: ClassVar[str]

    role = "across_wind"

    type: Literal["vortex"]
    wind: Annotated[str, names_a_load("wind")]
    """The name of the wind that gives the site and the directions."""

    @property
    def is_one_static_case(self) -> bool:
        return False

    def required(self, tower: WholeTower) -> dict[str, Any]:
        return {"mode": None} if vars(self).get("mode") else {}

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if not isinstance(tower.loads[self.wind], self.wind_class):
            remedy = f"name a wind by {self.wind_codes}, or change this code"
            yield "wind", f"{self.wind!r} is by another code; {remedy}"


class EurocodeVortex(VortexLoad):
    """Vortex shedding by EN 1991-1-4 Annex E, also for a wind whose own code has no rule."""

    wind_class = (EurocodeWind, TurkishWind, AsceWind, ProfileWind)
    wind_codes = "any code but ACI 307"

    code: Literal["EN1991-1-4"]
    mode: Annotated[Count, Field(ge=1, le=4)] | None = None
    """The only bending mode to consider. By default, all that the wind can excite."""
    approach: Literal[1, 2] | None = None
    """The approach of E.1.5. By default, the one with the larger amplitude; approach 2 then allows
    for the damping of a wall that it would crack."""
    strouhal: Annotated[float, WithUnit("ratio", least=0.05, most=0.3)] | None = None
    """Overrides the Strouhal number."""
    log_decrement: Share | None = None
    """The structural damping δs. By default it is that of an EN 1991-1-4 wind, or else 0.03 for
    concrete and 0.06 for masonry."""

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from _too_much_damping(self.log_decrement)
        if self.strouhal not in (None, 0.18) and tower.is_checked:
            yield "strouhal", beyond_code(Text("it overrides EN 1991-1-4 Table E.1"))


class AciVortex(VortexLoad):
    """The across-wind load of ACI 307 4.2.3."""

    wind_class = AciWind
    wind_codes = "ACI307-98 or ACI307-08"

    code: Literal["ACI307-98", "ACI307-08"]
    mode: Literal[1, 2] | None = None
    """The only bending mode to consider. By default, all that the wind can excite."""


WIND_LOADS = (
    TurkishWind,
    EurocodeWind,
    AciWind,
    AsceWind,
    PowerWind,
    LogWind,
    FunctionWind,
    EurocodeVortex,
    AciVortex,
)
