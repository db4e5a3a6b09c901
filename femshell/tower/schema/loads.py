"""The loads that follow no standard, and the tables that say what to analyse."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from femshell.languages import languages, wording_of
from femshell.text import Text, Wording
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    Angle,
    BadKey,
    Count,
    Direction,
    File,
    Level,
    Load,
    Message,
    OrAlone,
    Schema,
    Span,
    WholeTower,
    WithUnit,
    names_a_load,
    one_of,
)

MOST_MODES = 1000
MOST_POINTS = 10_000
STATIC_TYPES = ("dead", "live", "force", "line", "pressure", "temperature", "wind")

Profile = list[tuple[float, float]]


def in_order(points: Profile) -> Profile:
    """Return [z, value] rows from the base up; two rows at one height make a step."""
    if not 2 <= len(points) <= MOST_POINTS:
        raise ValueError(f"it has {len(points)} rows; give 2 to {MOST_POINTS} rows of [z, value]")
    rows = points[::-1] if points[0][0] > points[-1][0] else points
    for (lower, _), (upper, _) in pairwise(rows):
        if upper < lower:
            raise ValueError(f"z = {upper:g} is out of order, beside {lower:g}; sort the heights")
    if rows[0][0] == rows[-1][0]:
        raise ValueError("all its rows are at one height; give the load over a range of heights")
    return rows


def _overhang(key: str, points: Profile, tower: WholeTower) -> Iterator[Message]:
    low, high = points[0][0], points[-1][0]
    if low < -LEVEL_TOLERANCE or high > tower.height + LEVEL_TOLERANCE:
        yield (
            key,
            (
                f"it runs from z = {low:g} to {high:g} m, and only the part from 0 to "
                f"{tower.height:g} m is applied"
            ),
        )


def _off_the_tower(key: str, points: Profile, tower: WholeTower) -> Iterator[Message]:
    if points[0][0] >= tower.height or points[-1][0] <= 0:
        yield key, f"it misses the tower; give heights from 0 to {tower.height:g} m"


_Z = Annotated[float, WithUnit("length")]
_Force = Annotated[float, WithUnit("force")]
_Moment = Annotated[float, WithUnit("moment")]
_Pressure = Annotated[float, WithUnit("pressure")]
_LineLoad = Annotated[float, WithUnit("line_load")]


class DeadLoad(Load):
    """The weight of the structure and its masses."""

    role = "dead"

    type: Literal["dead"]


class ForceLoad(Load):
    """A force and a moment at one height. They are spread over the ring of nodes there."""

    type: Literal["force"]
    z: Level
    """The height at which it acts, in m."""
    force: tuple[_Force, _Force, _Force] = (0.0, 0.0, 0.0)
    """[Fx, Fy, Fz] in N. A force has no mass: give a weight under `masses`."""
    moment: tuple[_Moment, _Moment, _Moment] = (0.0, 0.0, 0.0)
    """[Mx, My, Mz] in N·m."""

    @model_validator(mode="after")
    def _is_given(self) -> Self:
        if not {"force", "moment"} & self.model_fields_set:
            raise BadKey("force", "it is missing; give force = [Fx, Fy, Fz], moment, or both")
        return self

    @property
    def weight(self) -> float:
        return max(-self.force[2], 0.0)

    def levels(self) -> list[float]:
        return [self.z]


class LineLoad(Load):
    """A line load on the tower's axis. It is linear between its rows and zero beyond them."""

    type: Literal["line"]
    points: Annotated[list[tuple[_Z, _LineLoad]], AfterValidator(in_order)] | None = None
    """Rows of [z in m, load in N/m]. Two rows at one height make a step."""
    file: File | None = None
    """Instead of `points`, a file with those two columns. Its header may give other units."""
    direction: Direction = 0.0
    """The direction toward which it acts, in degrees from +X, or "z" for upward."""

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        one_of(points=self.points, file=self.file)
        try:
            self.profile()
        except ValueError as error:
            raise BadKey("file", str(error)) from None
        return self

    @property
    def vertical(self) -> bool:
        return self.direction == "z"

    def profile(self) -> Profile:
        if self.file is None:
            return self.points or []
        return in_order(self.file.table().in_si(["length", "line_load"]).tolist())

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        return _off_the_tower("file" if self.file else "points", self.profile(), tower)

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        key, profile = "file" if self.file else "points", self.profile()
        yield from _overhang(key, profile, tower)
        if 0 < (largest := max(abs(load) for _, load in profile)) < 50:
            yield (
                key,
                Text("its largest load is only {largest:g N/m}; if kN/m is meant, say so").format(
                    largest=largest
                ),
            )


class PressureLoad(Load):
    """A pressure on the wall's outer face: inward, or along `direction`."""

    type: Literal["pressure"]
    pressure: _Pressure | None = None
    """One pressure, in Pa. A negative one is a suction."""
    points: Annotated[list[tuple[_Z, _Pressure]], AfterValidator(in_order)] | None = None
    """Instead of `pressure`, rows of [z in m, pressure in Pa]."""
    z: Span | None = None
    """The heights [from, to] that it covers, in m. By default, the whole tower."""
    sector: tuple[Angle, Angle] | None = None
    """The angles [from, to] that it covers, anticlockwise in degrees. By default, all round."""
    direction: Direction | None = None
    """The direction toward which it acts, in degrees from +X, or "z". By default, inward."""

    @model_validator(mode="after")
    def _is_given(self) -> Self:
        one_of(pressure=self.pressure, points=self.points)
        if self.sector is not None and not 0 < abs(self.sector[1] - self.sector[0]) <= 360:
            raise BadKey("sector", "give [from, to], anticlockwise, over 0 to 360 degrees of arc")
        return self

    @property
    def vertical(self) -> bool:
        return self.direction == "z"

    def levels(self) -> list[float]:
        return list(self.z or ())

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.points:
            yield from _off_the_tower("points", self.points, tower)

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self.points:
            yield from _overhang("points", self.points, tower)
        if self.pressure and abs(self.pressure) < 20:
            yield (
                "pressure",
                Text('it is only {pressure:g Pa}; is it "{pressure:g} kPa"?').format(
                    pressure=self.pressure
                ),
            )


class Modal(Schema):
    """The modal analysis. By default it finds at least 12 modes, and as many more as each
    earthquake's code requires."""

    modes: Annotated[Count, Field(ge=1, le=MOST_MODES)] | None = None
    """The number of modes to find."""


_StaticCase = Annotated[str, names_a_load(*STATIC_TYPES, combinations=True)]


class Analysis(Schema):
    """Second-order effects. Each key names a static load or a combination of such."""

    p_delta: _StaticCase | None = None
    """The load whose axial forces give the geometric stiffness (P-delta) in every analysis,
    including the modal one. It is usually the dead load."""
    buckling: _StaticCase | None = None
    """The load whose linear buckling factors are found."""

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        for key, case in self:
            for name in tower.loads_in(case) if case else ():
                if not tower.loads[name].is_one_static_case:
                    yield key, f"{name!r} is not one static load; name a case without it"


def _known_language(language: str) -> str:
    if language not in languages():
        raise ValueError(f"there is no language {language!r}; use one of: {', '.join(languages())}")
    return language


class Output(Schema):
    """By default there is a section cut at each joint of segments and at each opening's sill."""

    cuts: Annotated[list[Level], Field(max_length=1000), OrAlone(1)] | None = None
    """The heights of the section cuts to report, in m. The design checks find their own."""
    language: Annotated[str, AfterValidator(_known_language)] = "en"
    """The language of the report, summary, schedule and drawings: "en" or "tr"."""
    units: Literal["SI", "US"] = "SI"
    """Their units. results.json and the other tables stay in SI and English."""

    @property
    def wording(self) -> Wording:
        return wording_of(self.language, self.units)
