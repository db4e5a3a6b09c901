"""The base class and field types of the tower file's schema.

Schema modules import no numpy, scipy or numba at the top, so that bad input is refused at once.
"""

from __future__ import annotations

import difflib
import math
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Literal,
    TypeVar,
    get_args,
    get_origin,
)

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StrictBool,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
)
from pydantic_core import core_schema

from femshell.io.text import locate, read_data
from femshell.tower.schema.frozen import freeze
from femshell.units import to_si

if TYPE_CHECKING:
    from femshell.io.number_table import NumberTable

Item = TypeVar("Item")

# A dotted key, counted from the table that reports it, and what is wrong there.
Message = tuple[str, str]

LEVEL_TOLERANCE = 1e-6  # m; heights closer than this are the same level
LONGEST_NAME = 200
MOST_DOFS = 3_000_000


class BadKey(ValueError):
    """What a table's validator raises to blame one of its keys."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def one_of(**keys: object) -> None:
    """Refuse a table that has both or neither of two keys."""
    first, second = keys
    given = sum(value is not None for value in keys.values())
    if given == 0:
        raise BadKey(first, f"it is missing; give {first} or {second}")
    if given == 2:
        raise BadKey(first, f"{second} is given too; keep one of the two")


@dataclass
class Context:
    """What one field must know of the rest of the file, read before any of it is checked."""

    height: float | None = None
    materials: list[str] | None = None
    loads: dict[str, str] | None = None  # name: type
    combinations: list[str] = field(default_factory=list)
    folder: Path = Path()
    files: dict[str, str] = field(default_factory=dict)  # name: text


# The tower file as its own tables see it: only a type checker may import what holds them.
if TYPE_CHECKING:
    from femshell.tower.schema.tower_file import TowerFile as WholeTower
else:
    WholeTower = "TowerFile"


class Schema(BaseModel):
    """A table of the tower file. Any Literal field takes its options in any letter case."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, allow_inf_nan=False, protected_namespaces=()
    )

    @field_validator("*", mode="before")
    @classmethod
    def _respell(cls, value: Any, info: ValidationInfo) -> Any:
        if hasattr(value, "tolist"):
            value = value.tolist()  # numpy's arrays and scalars
        options = literals(cls.model_fields[str(info.field_name)].annotation)
        if not options:
            return value
        if isinstance(value, list | tuple):
            return [respell(item, options) for item in value]
        return respell(value, options)

    def model_post_init(self, context: Any) -> None:
        vars(self).update({key: freeze(value) for key, value in vars(self).items()})

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        """Yield what is impossible, given a tower whose every field is valid by itself."""
        yield from ()

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        """Yield what is possible but implausible. Each becomes a warning."""
        yield from ()


Role = Literal["dead", "live", "temperature", "wind", "across_wind", "earthquake"]
ROLES: tuple[Role, ...] = get_args(Role)
LATERAL_ROLES: tuple[Role, ...] = ("wind", "across_wind", "earthquake")


class Load(Schema):
    """A table under [loads]. A subclass has a Literal `type`, and may have a Literal `code`."""

    type: str

    # Loads are derived by rising stage, so that one can build on another.
    stage: ClassVar[int] = 0
    role: ClassVar[Role | None] = None
    joins_sets: ClassVar[bool] = True  # A combination set takes it in its role without being told.
    is_dynamic: ClassVar[bool] = False  # Its response is found from the tower's inertia.
    is_for_strength: ClassVar[bool] = True  # The verdict is incomplete if no combination has it.

    @property
    def is_nonlinear(self) -> bool:
        return False

    @property
    def vertical(self) -> bool:
        return False

    @property
    def is_lateral(self) -> bool:
        """Whether it may come from any side, whatever role a combination set gives it."""
        return self.role in LATERAL_ROLES and not self.vertical

    @property
    def is_one_static_case(self) -> bool:
        return not self.is_dynamic

    @property
    def weight(self) -> float:
        """The force with which it presses down, if it has no mass, in N."""
        return 0.0

    @property
    def code_name(self) -> str:
        return vars(self).get("code") or ""

    def assumed(self) -> dict[str, float]:
        """Return the unfavourable ordinary value of each fact that it leaves out, by key."""
        return {}

    def required(self, tower: WholeTower) -> dict[str, Any]:
        """Return the values that its code requires in place of its own. None removes a key."""
        return {}

    def components(self) -> list[str]:
        """Return the loads that it combines, which then take no role of their own."""
        return []

    def serves(self, tower: WholeTower) -> list[str]:
        """Return the loads that are there for its sake, such as the spectrum it is scaled to."""
        return self.components()

    def mass_directions(self) -> list[float | str]:
        """Return the angles, or "z", that require a modal mass participation of 90 %."""
        return []

    def levels(self) -> list[float]:
        """Return the heights at which the mesh needs a ring of nodes."""
        return []

    def breaks(self) -> list[float]:
        """Return further heights at which it steps or kinks."""
        return []


@dataclass(frozen=True)
class Registered:
    """Marks a str as one of some names, to which more may be added while the program runs."""

    names: Callable[[], Iterable[str]]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"enum": list(self.names()), "type": "string"}

    def _read(self, value: Any) -> str:
        names = list(self.names())
        if (name := respell(value, names)) not in names:
            raise ValueError(f"{value!r:.60} is not known; {suggest(value, names)}")
        return name


def literals(annotation: Any) -> list[Any]:
    if isinstance(annotation, Registered):
        return list(annotation.names())
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [option for part in get_args(annotation) for option in literals(part)]


def respell(value: Any, options: Iterable[Any]) -> Any:
    """Return the option that differs from `value` only in case, spaces and hyphens."""
    if isinstance(value, bool) or not isinstance(value, str | int):
        return value
    return next((option for option in options if _plain(option) == _plain(value)), value)


def _plain(word: object) -> str:
    text = unicodedata.normalize("NFKD", str(word).strip().replace("ı", "i")).casefold()
    return re.sub(r"(?<=.)[\s_\-‐–/\u0307]", "", text)


def suggest(word: object, options: Iterable[Any]) -> str:
    """Return a remedy for an unknown word: the nearest right one, and the others."""
    names = {_plain(option): option for option in options}
    listed = ", ".join(map(str, list(dict.fromkeys(options))[:30]))
    near = difflib.get_close_matches(_plain(word)[:LONGEST_NAME], names, n=1, cutoff=0.6)
    guess = f"did you mean {names[near[0]]!r}? The choices are" if near else "use one of"
    return f"{guess}: {listed}" if listed else "none is defined"


PLAIN_UNITS = {
    "length": "m",
    "mass": "kg",
    "time": "s",
    "speed": "m/s",
    "pressure": "Pa",
    "density": "kg/m3",
    "unit_weight": "N/m3",
    "angle": "deg",
    "frequency": "Hz",
    "temperature": "K",
    "ground_acceleration": "g",
    "force": "N",
    "moment": "N*m",
    "line_load": "N/m",
    "thermal_expansion": "/K",
}


@dataclass(frozen=True)
class WithUnit:
    """Marks a float as a number or a string with a unit, and bounds it.

    `slips` are the units that a plain number outside the bounds was probably meant in; those
    that bring it within the `usual` range are preferred.
    """

    kind: str
    above: float | None = None
    least: float | None = None
    below: float | None = None
    most: float | None = None
    slips: tuple[str, ...] = ()
    usual: tuple[float, float] = (-math.inf, math.inf)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"type": ["number", "string"]}

    def read(self, value: Any) -> float:
        number = to_si(value, self.kind)
        if broken := self._broken_bound(number):
            unit = f" {PLAIN_UNITS.get(self.kind, '')}".rstrip()
            guesses = [f"{number:g} {slip}" for slip in self.slips]
            sizes = {guess: to_si(guess, self.kind) for guess in guesses}
            fitting = [guess for guess, size in sizes.items() if not self._broken_bound(size)]
            likely = [guess for guess in fitting if self.usual[0] <= sizes[guess] <= self.usual[1]]
            meant = [f'"{guess}"' for guess in likely or fitting]
            remedy = f"; did you mean {' or '.join(meant)}?" if meant else "; correct it"
            relation, bound = broken
            raise ValueError(
                f"{number:g}{unit} is out of range: it must be {relation} {bound:g}{unit}{remedy}"
            )
        return number

    def _broken_bound(self, number: float) -> tuple[str, float] | None:
        if self.above is not None and number <= self.above:
            return "more than", self.above
        if self.least is not None and number < self.least:
            return "at least", self.least
        if self.below is not None and number >= self.below:
            return "less than", self.below
        if self.most is not None and number > self.most:
            return "at most", self.most
        if abs(number) > 1e15:  # larger values overflow when squared and summed
            return "of a size under", 1e15
        return None


def context_of(info: ValidationInfo) -> Context:
    return info.context if isinstance(info.context, Context) else Context()


def _on_the_tower(z: float, info: ValidationInfo) -> float:
    height = context_of(info).height
    if height is None:
        return z
    if z > height + LEVEL_TOLERANCE:
        raise ValueError(f"{z:g} m is above the tower's top; give a height from 0 to {height:g} m")
    return min(z, height)


def _rising(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError(f"[{pair[0]:g}, {pair[1]:g}] does not rise; write [from, to], lower first")
    return pair


def not_falling(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] > pair[1]:
        raise ValueError("it does not rise; write [from, to], lower first")
    return pair


def _whole(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*\d{1,15}\s*", value):
        return int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value % 1 != 0:
        raise ValueError(f"{value!r:.40} is not a whole number; write one such as 12")
    return int(value)  # type: ignore[call-overload]


def _printable(name: str) -> str:
    if not name.strip() or len(name) > LONGEST_NAME or re.search(r"[\x00-\x1f\x7f]", name):
        raise ValueError(f"give a name of 1 to {LONGEST_NAME} characters, on one line")
    return name


def _material(name: str, info: ValidationInfo) -> str:
    known = context_of(info).materials
    if known is not None and name not in known:
        raise ValueError(f"there is no material {name!r}; {suggest(name, known)}")
    return name


def names_a_load(*types: str, combinations: bool = False) -> AfterValidator:
    """Mark a str as the name of a load of one of these types (of any, if none is given)."""

    def check(name: str, info: ValidationInfo) -> str:
        context = context_of(info)
        if context.loads is None:
            return name
        fitting = [key for key, kind in context.loads.items() if kind in (types or [kind])]
        fitting += context.combinations if combinations else []
        if name in fitting or context.loads.get(name) == "":  # its type is reported elsewhere
            return name
        if name in context.loads:
            raise ValueError(
                f"{name!r} is a {context.loads[name]} load; name one of type {' or '.join(types)}"
            )
        raise ValueError(f"there is no such load as {name!r}; {suggest(name, fitting)}")

    return AfterValidator(check)


@dataclass(frozen=True, repr=False)
class TextFile:
    """A file that the tower file names. Its text travels with the tower."""

    name: str
    text: str

    def table(self) -> NumberTable:
        from femshell.io.table import parse_table

        return parse_table(self.text, self.name)

    def __repr__(self) -> str:
        return f"TextFile({self.name!r})"


def _load_file(name: Any, info: ValidationInfo) -> TextFile:
    if not isinstance(name, str | Path) or "\x00" in str(name):
        raise ValueError("give the file's name in quotes, relative to the tower file")
    context, name = context_of(info), str(name)
    if name not in context.files:
        context.files[name] = read_data(locate(context.folder, name))
    return TextFile(name, context.files[name])


class OrAlone:
    """Lets one value stand for a list: of itself alone, or of `times` copies."""

    def __init__(self, times: int) -> None:
        self.times = times

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_before_validator_function(
            lambda value: value if isinstance(value, list | tuple) else [value] * self.times,
            handler(source),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        many = handler(schema)
        return {"anyOf": [many.get("items") or many["prefixItems"][0], many]}


def _direction(value: Any) -> float | str:
    axis = respell(value, "xyz")
    if axis in ("x", "y", "z"):
        return "z" if axis == "z" else 90.0 * (axis == "y")
    return _ANGLE.read(value)


_ANGLE = WithUnit("angle", least=-3600, most=3600)

Flag = StrictBool
Count = Annotated[int, BeforeValidator(_whole)]
Name = Annotated[str, AfterValidator(_printable)]
Number = Annotated[float, WithUnit("ratio")]
Positive = Annotated[float, WithUnit("ratio", above=0)]
Damping = Annotated[float, WithUnit("ratio", least=0, below=1, slips=("%",))]
Length = Annotated[float, WithUnit("length", above=0, most=2000)]
Thickness = Annotated[float, WithUnit("length", least=0.001, most=10, slips=("mm", "cm"))]
Speed = Annotated[float, WithUnit("speed", above=0, most=150, slips=("km/h",))]
Period = Annotated[float, WithUnit("time", above=0)]
Frequency = Annotated[float, WithUnit("frequency", least=0, most=1000)]
Strength = Annotated[float, WithUnit("pressure", least=1e5, most=3e9, slips=("MPa", "kPa"))]
Angle = Annotated[float, _ANGLE]
Direction = Annotated[
    float | str, PlainValidator(_direction), WithJsonSchema({"type": ["number", "string"]})
]
Level = Annotated[float, WithUnit("length", least=0), AfterValidator(_on_the_tower)]
Span = Annotated[tuple[Level, Level], AfterValidator(_rising)]
MaterialName = Annotated[str, AfterValidator(_material)]
File = Annotated[
    TextFile,
    PlainValidator(_load_file),
    PlainSerializer(lambda file: file.name),
    WithJsonSchema({"type": "string"}),
]
Pair = Annotated[tuple[Item, Item], OrAlone(2)]
LevelOrSpan = Annotated[Pair[Level], AfterValidator(not_falling)]
Many = Annotated[list[Item], Field(min_length=1, max_length=1000), OrAlone(1)]


Scaled = TypeVar("Scaled", bound=Schema)


def scaled(table: Scaled, factor: float, *keys: str) -> Scaled:
    """Return a table with those of these values that it has, times a factor."""
    given = {key: getattr(table, key) for key in keys}
    return table.model_copy(update={key: factor * value for key, value in given.items() if value})
