"""A tower file as a checked object."""

from __future__ import annotations

import contextlib
import graphlib
import hashlib
import json
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from pydantic import Field, PrivateAttr, ValidationError, ValidationInfo
from pydantic_core import core_schema

from femshell._version import __version__
from femshell.errors import InputError
from femshell.io.text import MEGABYTE, locate, read_data, read_text
from femshell.text import Text, about
from femshell.tower.schema import reading
from femshell.tower.schema.as_found import as_found
from femshell.tower.schema.attached import Damper, Neighbour, Platform, Support
from femshell.tower.schema.combinations import CombinationSet
from femshell.tower.schema.design import Design, Reinforcement
from femshell.tower.schema.detailing import Detailing
from femshell.tower.schema.fields import (
    BadKey,
    Context,
    Count,
    Load,
    Message,
    Name,
    Number,
    Schema,
    WholeTower,
    names_a_load,
    respell,
    suggest,
)
from femshell.tower.schema.foundation import FoundationTable
from femshell.tower.schema.frozen import freeze
from femshell.tower.schema.harmonic import HarmonicLoad
from femshell.tower.schema.jackets import Jacket
from femshell.tower.schema.liner import Liner
from femshell.tower.schema.live import LiveLoad
from femshell.tower.schema.loads import (
    Analysis,
    DeadLoad,
    ForceLoad,
    LineLoad,
    Modal,
    Output,
    PressureLoad,
)
from femshell.tower.schema.masonry_ties import Clamps, Dowels, Tendons
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.nonlinear import Nonlinear, PushoverLoad, nonlinear_errors
from femshell.tower.schema.records import RecordLoad, SuiteLoad
from femshell.tower.schema.spectrum import SPECTRUM_LOADS
from femshell.tower.schema.structure import (
    Balcony,
    Lean,
    Mass,
    Meshing,
    Opening,
    Segment,
    Stair,
)
from femshell.tower.schema.temperature import TemperatureLoad
from femshell.tower.schema.wind import WIND_LOADS, FunctionWind
from femshell.units import to_si

if TYPE_CHECKING:
    from meshes import TowerGeometry

FORMAT = 1
LARGEST_FILE = 2 * MEGABYTE

LOADS: list[type[Load]] = [
    DeadLoad,
    LiveLoad,
    ForceLoad,
    LineLoad,
    PressureLoad,
    TemperatureLoad,
    *WIND_LOADS,
    *SPECTRUM_LOADS,
    RecordLoad,
    SuiteLoad,
    HarmonicLoad,
    PushoverLoad,
]


class _AnyLoad:
    """Checks a load by the class that its type and code choose, and builds no other class."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.with_info_plain_validator_function(
            self._read,
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda load: load.model_dump(by_alias=True, exclude_none=True)
            ),
        )

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [handler(table.__pydantic_core_schema__) for table in LOADS]}

    @staticmethod
    def _read(data: Any, info: ValidationInfo) -> Load:
        if not isinstance(data, dict):
            raise ValueError('it is not a table; write [loads.NAME] and under it type = "dead"')
        tables = list(LOADS)
        for key in ("type", "code"):
            options = [option for table in tables for option in reading.options_of(table, key)]
            fitting = [table for table in tables if reading.accepts(table, key, data.get(key))]
            if not fitting and key not in data:
                fitting = [table for table in tables if not _requires(table, key)]
            if options and not fitting:
                cause = f"{data[key]!r:.60} is not known" if key in data else "it is missing"
                raise BadKey(key, f"{cause}; {suggest(data.get(key, ''), options)}")
            tables = fitting or tables
        return tables[0].model_validate(data, context=info.context)


def _requires(table: type[Load], key: str) -> bool:
    return key in table.model_fields and table.model_fields[key].is_required()


_Factors = Annotated[
    dict[Annotated[str, names_a_load(combinations=True)], Number], Field(min_length=1)
]


class TowerFile(Schema):
    """A tower file, with every table checked against the others."""

    format: Annotated[Count, Field(ge=1, le=FORMAT)] = FORMAT
    """The version of the file format. A newer format than this release reads is refused."""
    name: Annotated[str, Field(max_length=1000)] = ""
    """The title of the results and the report."""
    materials: Annotated[dict[Name, MaterialTable], Field(min_length=1, max_length=1000)]
    """The materials by name, each under `[materials.NAME]`."""
    segments: Annotated[list[Segment], Field(min_length=1, max_length=1000)]
    """The lengths of wall, from the base up."""
    openings: Annotated[list[Opening], Field(max_length=500)] = []
    """Doors, windows and flue openings."""
    balconies: Annotated[list[Balcony], Field(max_length=100)] = []
    """Slabs round the outside of the wall."""
    stair: Stair | None = None
    """A spiral stair inside the wall."""
    jackets: Annotated[list[Jacket], Field(max_length=100)] = []
    """Concrete jackets and bonded FRP that strengthen the wall."""
    tendons: Annotated[list[Tendons], Field(max_length=20)] = []
    """Vertical tendons that prestress masonry."""
    dowels: Annotated[list[Dowels], Field(max_length=100)] = []
    """Pins across the bed joints of masonry."""
    clamps: Annotated[list[Clamps], Field(max_length=100)] = []
    """Cramps that tie the stones of each course."""
    lean: Lean | None = None
    """The tilt of a tower that is out of plumb."""
    masses: Annotated[list[Mass], Field(max_length=1000)] = []
    """Masses that add weight and inertia but no stiffness."""
    supports: Annotated[list[Support], Field(max_length=50)] = []
    """Walls or roofs beside the tower that hold it sideways."""
    neighbours: Annotated[list[Neighbour], Field(max_length=20)] = []
    """Other towers nearby, whose wakes raise the vortex shedding."""
    liners: Annotated[list[Liner], Field(max_length=20)] = []
    """The flues inside a chimney's shell."""
    platforms: Annotated[list[Platform], Field(max_length=100)] = []
    """Slabs inside the shell, and its roof."""
    dampers: Annotated[list[Damper], Field(max_length=20)] = []
    """Tuned mass dampers."""
    meshing: Meshing = Field(default_factory=Meshing, alias="mesh")
    """The elements and their sizes, where the defaults do not suit."""
    foundation: FoundationTable = Field(default_factory=FoundationTable)
    """The ground. Without this table the base is fixed."""
    modal: Modal = Field(default_factory=Modal)
    """The modal analysis."""
    loads: Annotated[dict[Name, Annotated[Load, _AnyLoad()]], Field(max_length=200)] = {}
    """The loads by name, each under `[loads.NAME]`."""
    combinations: Annotated[dict[Name, _Factors], Field(max_length=1000)] = {}
    """Load combinations by name. Each gives factors on loads or on other combinations, as in
    `"G+W" = { G = 0.9, W = 1.3 }`.
    """
    combination_sets: Annotated[dict[Name, CombinationSet], Field(max_length=20)] = {}
    """A code's load combinations and their envelope, by name, as in `ULS = "TS500"`."""
    analysis: Analysis = Field(default_factory=Analysis)
    """Second-order effects and buckling."""
    output: Output = Field(default_factory=Output)
    """What to report beyond the defaults."""
    reinforcement: Annotated[list[Reinforcement], Field(max_length=1000)] = []
    """The steel in the wall, by zones from the base up; or the name of a surveyor's CSV file or
    workbook that has a row for each."""
    design: Design | None = None
    """The design code and the choices within it."""
    detailing: Detailing | None = None
    """The bars, prices and bounds from which `femshell design` chooses."""
    nonlinear: Nonlinear | None = None
    """The fibre stick, on which pushovers and nonlinear histories run."""

    _data: dict[str, Any] = PrivateAttr()
    _given: dict[str, Any] = PrivateAttr(default_factory=dict)  # What `as_found` replaced.
    _source: str = PrivateAttr()
    _folder: Path = PrivateAttr()
    _files: dict[str, str] = PrivateAttr()

    def __init__(self, data: Mapping[str, Any] | None = None, /, **keys: Any) -> None:
        if not isinstance(data, Mapping | None):
            raise InputError("Tower takes a dict or keywords; for a file, use Tower.read(path)")
        self._check({**(data or {}), **keys}, "tower", Path.cwd(), {})

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> Self:
        """Read a tower file, and the files that it names. All its errors are reported at once."""
        data = reading.parse_toml(read_text(path, LARGEST_FILE), str(path))
        return cls.__new__(cls)._check(data, str(path), Path(path).absolute().parent, {})

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """Return a copy with new values at dotted paths, as "segments.2.thickness".

        Lists count from 0, and a segment may go by its name, as in "segments.shaft.thickness".
        None deletes a key.
        """
        data = reading.plain_copy(self._data, self._source)
        for key, value in changes.items():
            reading.set_key(data, key, reading.plain_copy(value, self._source))
        return self.__new__(type(self))._check(data, self._source, self._folder, self._files)

    def _check(self, data: Any, source: str, folder: Path, files: dict[str, str]) -> Self:
        data = reading.plain_copy(data, source)
        if isinstance(data.get("format"), int | float) and data["format"] > FORMAT:
            raise InputError(
                f"{source}: format: it is {data['format']}, and femshell {__version__} reads "
                f"format {FORMAT}; upgrade femshell"
            )
        context = _look_ahead(data, folder, dict(files))
        places = _take_survey(data, context)
        type(self).model_rebuild()
        try:
            self.__pydantic_validator__.validate_python(data, self_instance=self, context=context)
        except ValidationError as error:
            errors = [*reading.explain(error, type(self), data)]
            raise reading.refusal(source, _located(errors, places)) from None
        vars(self)["meshing"] = self.meshing.chosen_for(self.segments)
        self._data, self._source, self._folder, self._files = data, source, folder, context.files
        if errors := list(self._name_errors()) or self._messages("find_errors"):
            raise reading.refusal(source, _located(errors, places))
        found = as_found(self)
        self._given = {key: getattr(self, key) for key in found}
        vars(self).update({key: freeze(tables) for key, tables in found.items()})
        return self

    @property
    def as_given(self) -> Self:
        """The file's own values, before rust, short laps and the knowledge factor are taken off."""
        if not self._given:
            return self
        given = self.model_copy(update=self._given)
        given._given = {}
        return given

    def _messages(self, kind: str) -> list[Message]:
        return [
            (reading.dotted_path(path, key), message)
            for path, table in reading.tables_in(self)
            for key, message in getattr(table, kind)(self)
        ]

    def _name_errors(self) -> Iterator[Message]:
        for name in self.combinations:
            if name in self.loads:
                yield f"combinations.{name}", "a load has this name too; rename one of them"
        try:
            depths: dict[str, int] = {}
            for name in self.combination_order():
                depths[name] = 1 + max(depths.get(term, 0) for term in self.combinations[name])
                if depths[name] == 6:
                    yield f"combinations.{name}", "combinations nest at most 5 deep; flatten it"
        except graphlib.CycleError as error:
            loop = error.args[1]
            yield (
                f"combinations.{loop[0]}",
                f"it contains itself ({' > '.join(loop)}); break the loop",
            )

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        from femshell.tower.schema.shape import shape_errors

        yield from shape_errors(self)
        yield from nonlinear_errors(self)

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        for name, factors in self.combinations.items():
            for term, factor in factors.items():
                by_code = term in self.loads and self.loads[term].role in (
                    "dead",
                    "wind",
                    "across_wind",
                )
                if by_code and abs(factor) > 10:
                    yield (
                        f"combinations.{name}.{term}",
                        Text("{factor:g} is unusual; 130 % is 1.3").format(factor=factor),
                    )

    def __repr__(self) -> str:
        return f"<Tower {self.name!r}: {self.height:g} m, loads {list(self.loads)}>"

    __str__ = __repr__

    @property
    def height(self) -> float:
        """The height of the whole tower, in m."""
        return math.fsum(segment.height for segment in self.segments)

    @property
    def is_checked(self) -> bool:
        """Whether the file asks for design checks. Masonry, which has no steel, does by its fc."""
        walls = (self.material_of(segment) for segment in self.segments)
        has_masonry = any(material.is_masonry and material.fc for material in walls)
        is_combined = self.combinations or self.combination_sets
        return bool(self.design or self.reinforcement or (has_masonry and is_combined))

    @property
    def source(self) -> str:
        """The file's name, for messages."""
        return self._source

    @property
    def warnings(self) -> list[str]:
        """The values in the input that are possible but unlikely."""
        return [about(key, message) for key, message in self.as_given._messages("find_warnings")]

    def material_name(self, part: Any) -> str:
        """Return the name of the material of a segment, footing or layer."""
        return part.material or (self.wall_materials() or list(self.materials))[0]

    def wall_materials(self) -> list[str]:
        """Return the materials that are no soil; the first alone, if parts have all the others."""
        soils = {layer.material for layer in self.foundation.layers}
        names = [name for name in self.materials if name not in soils]
        of_parts = {liner.material for liner in self.liners} | {j.material for j in self.jackets}
        is_named = any(segment.material for segment in self.segments)
        return names[:1] if not is_named and of_parts >= {*names[1:]} else names

    def material_of(self, part: Any) -> MaterialTable:
        return self.materials[self.material_name(part)]

    def combination_order(self) -> list[str]:
        """Return the combinations, each after those that it contains."""
        order = graphlib.TopologicalSorter(self.combinations).static_order()
        return [name for name in order if name in self.combinations]

    def loads_in(self, case: str) -> dict[str, float]:
        """Return the factor of each load in a load or a combination."""
        factors = {case: 1.0}
        for name in reversed(self.combination_order()):
            if name in factors:
                outer = factors.pop(name)
                for term, factor in self.combinations[name].items():
                    factors[term] = factors.get(term, 0.0) + outer * factor
        return factors

    def understood(self) -> dict[str, Any]:
        """Return the input in SI with its defaults filled in, as plain JSON data."""
        data = self.as_given.model_dump(by_alias=True, exclude_none=True)
        return json.loads(json.dumps(data, default=lambda value: getattr(value, "__name__", "?")))

    @property
    def nonlinear_loads(self) -> list[str]:
        return [name for name, load in self.loads.items() if load.is_nonlinear]

    def digest(self) -> str:
        """Return the SHA-256 of all that can change a result.

        That is the release, the input as understood, each file that it names, and the values of
        any Python function in it.
        """
        heights = [self.height * step / 1000 for step in range(1001)]
        functions = [
            load.pressure for load in self.loads.values() if isinstance(load, FunctionWind)
        ]
        sampled = [[float(function(z)) for z in heights] for function in functions]
        assumed = [load.assumed() for load in self.loads.values()]
        files = sorted(self._files.items())
        text = json.dumps([__version__, self.understood(), assumed, files, sampled])
        return hashlib.sha256(text.encode()).hexdigest()

    def geometry(self) -> TowerGeometry:
        """Return the tower's shape, for `meshes`."""
        from femshell.tower.schema.shape import geometry_of

        return geometry_of(self)


def _take_survey(data: dict[str, Any], context: Context) -> dict[str, str]:
    """Put the rows of a surveyor's table in place of its name, and return where each came from."""
    if not isinstance(name := data.get("reinforcement"), str | Path):
        return {}
    from femshell.tower.schema.survey import read_survey  # It needs numpy.

    text = context.files[str(name)] = read_data(locate(context.folder, str(name)))
    rows = read_survey(text, str(name))
    data["reinforcement"] = list(rows.values())
    return {f"reinforcement.{at}": f"{name}, line {line}" for at, line in enumerate(rows)}


def _located(errors: list[Message], places: Mapping[str, str]) -> Iterator[Message]:
    for key, message in errors:
        place = places.get(".".join(key.split(".")[:2]))
        yield f"{key} ({place})" if place else key, message


def _look_ahead(data: dict[str, Any], folder: Path, files: dict[str, str]) -> Context:
    """Gather what fields are checked against, so that one pass finds all the errors."""
    context = Context(folder=folder, files=files)
    with contextlib.suppress(InputError, LookupError, TypeError):
        heights = [to_si(segment["height"], "length") for segment in data["segments"]]
        context.height = math.fsum(heights) if heights and min(heights) > 0 else None
    if isinstance(materials := data.get("materials"), dict):
        context.materials = list(materials)
    if isinstance(combinations := data.get("combinations"), dict):
        context.combinations = list(combinations)
    if isinstance(loads := data.get("loads", {}), dict):
        types = [option for table in LOADS for option in reading.options_of(table, "type")]
        context.loads = {}
        for name, load in loads.items():
            kind = respell(load.get("type"), types) if isinstance(load, dict) else ""
            context.loads[name] = kind if kind in types else ""
    return context


AnyTower = TypeVar("AnyTower", bound=TowerFile)
