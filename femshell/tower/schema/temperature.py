"""The `temperature` load: a gradient through the wall, given or found from the flue gas."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, WithJsonSchema, model_validator

from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    BadKey,
    Load,
    Message,
    Schema,
    Span,
    Thickness,
    WholeTower,
    WithUnit,
    one_of,
)
from femshell.tower.schema.loads import Profile, in_order

_CHANGE = WithUnit("temperature", least=-1500, most=1500)
_HEAT_FLOW_KEYS = ("air", "layers", "conductivity", "inner_film", "outer_film")


def _celsius(value: Any) -> float:
    """Read a temperature on a scale, where the units' table reads only differences."""
    degrees = WithUnit("temperature").read(value)
    unit = re.sub(r"^[^A-Za-z]*(?:[eE][-+]?\d+)?\W*", "", value) if isinstance(value, str) else ""
    scale = unit.strip().lower().removeprefix("delta_").removeprefix("deg")[:1]
    degrees -= {"f": 32 * 5 / 9, "k": 273.15}.get(scale, 0.0)
    if not -90 <= degrees <= 1500:
        raise ValueError(f"{degrees:g} °C is out of range; give a temperature from -90 to 1500 °C")
    return degrees


def _by_height(read: Callable[[Any], float]) -> PlainValidator:
    def check(value: Any) -> float | Profile:
        if not isinstance(value, list | tuple):
            return read(value)
        if not all(isinstance(row, list | tuple) and len(row) == 2 for row in value):
            raise ValueError("give one value, or rows of [z, value] such as [[0, 40], [120, 25]]")
        return in_order([(WithUnit("length").read(z), read(each)) for z, each in value])

    return PlainValidator(check)


_NUMBER_OR_ROWS = WithJsonSchema({"type": ["number", "string", "array"]})
_Gradient = Annotated[float | Profile, _by_height(_CHANGE.read), _NUMBER_OR_ROWS]
_Celsius = Annotated[float | Profile, _by_height(_celsius), _NUMBER_OR_ROWS]
_Conductivity = Annotated[float, WithUnit("ratio", least=0.005, most=500)]
_Film = Annotated[float, WithUnit("ratio", least=0.5, most=10_000)]


class ThermalLayer(Schema):
    """A lining, gap or insulation between the gas and the wall. It has no weight or stiffness."""

    name: Annotated[str, Field(max_length=200)] = ""
    """A name for the report."""
    thickness: Thickness
    """Its thickness, in m."""
    conductivity: _Conductivity | None = None
    """The thermal conductivity of a solid layer, in W/(m·K)."""
    resistance: Annotated[float, WithUnit("ratio", least=0, most=100)] | None = None
    """Instead of a conductivity, the thermal resistance of an unventilated gap, in m²·K/W."""
    z: Span | None = None
    """The heights [from, to] that it covers, in m. By default, the whole tower."""

    @model_validator(mode="after")
    def _is_given(self) -> Self:
        one_of(conductivity=self.conductivity, resistance=self.resistance)
        return self


class TemperatureLoad(Load):
    """A uniform change of temperature, and a gradient through the wall."""

    role = "temperature"

    type: Literal["temperature"]
    change: Annotated[float, _CHANGE] = 0.0
    """The uniform change of the whole tower's temperature, in K."""
    gradient: _Gradient = 0.0
    """The temperature of the wall's inner face minus that of its outer face, in K: one value, or
    rows of [z, value] over the whole height."""
    gas: _Celsius | None = None
    """Instead of a gradient, the temperature of the flue gas in °C: one value, or rows of
    [z, value] over the whole height."""
    air: _Celsius | None = None
    """The lowest temperature of the outside air, in °C. It is required with `gas`."""
    layers: Annotated[list[ThermalLayer], Field(max_length=100)] | None = None
    """The layers between the gas and the wall, listed from the gas outward."""
    conductivity: _Conductivity | None = None
    """The wall's thermal conductivity, in W/(m·K). By default 1.73, that of concrete."""
    inner_film: _Film | None = None
    """The heat transfer coefficient from the gas, in W/(m²·K). By default the innermost face is
    as hot as the gas, which is on the safe side."""
    outer_film: _Film | None = None
    """The heat transfer coefficient to the air, in W/(m²·K). By default 68, for a strong wind."""

    @model_validator(mode="after")
    def _is_given(self) -> Self:
        if not {"change", "gradient", "gas"} & self.model_fields_set:
            raise BadKey("change", "it is missing; give change, gradient, or gas and air")
        if self.gas is None:
            for key in _HEAT_FLOW_KEYS:
                if getattr(self, key) is not None:
                    raise BadKey(key, "it acts only with `gas`; give that too, or remove this key")
        elif self.gradient:
            raise BadKey("gradient", "gas is given too, which sets the gradient; keep one of them")
        elif self.air is None:
            raise BadKey("air", "it is missing; give the lowest outside temperature, such as -10")
        return self

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        for key in ("gradient", "gas", "air"):
            rows = getattr(self, key)
            if isinstance(rows, float | None):
                continue
            low, high = rows[0][0], rows[-1][0]
            if low > LEVEL_TOLERANCE or high < tower.height - LEVEL_TOLERANCE:
                yield (
                    key,
                    f"its rows run from z = {low:g} to {high:g} m; give the whole height, from 0 "
                    f"to {tower.height:g} m. Two rows at one height make a step",
                )

    def breaks(self) -> list[float]:
        """Return the heights at which the temperatures step or kink."""
        tables = [
            rows for rows in (self.gradient, self.gas, self.air) if isinstance(rows, list | tuple)
        ]
        ends = [z for layer in self.layers or () for z in layer.z or ()]
        return sorted({*ends, *(z for rows in tables for z, _ in rows)})
