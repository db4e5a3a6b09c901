"""The loads of recorded ground motion: one record, or a suite of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, StrictInt, model_validator

from femshell.text import Text, beyond_code, listed
from femshell.tower.schema.fields import (
    BadKey,
    Count,
    Damping,
    Direction,
    Flag,
    Load,
    Message,
    Number,
    Period,
    WholeTower,
    names_a_load,
    one_of,
)
from femshell.tower.schema.record_files import RecordFile, RecordFiles, components_of
from femshell.tower.schema.spectrum import DirectionalLoad

if TYPE_CHECKING:
    from femshell.io.records import Record

MOST_RECORDS = 500


def heavy_damping(damping: float) -> Iterator[Message]:
    if damping > 0.2:
        yield "damping", f"{damping:g} is {damping:.0%} of critical; a tower has 0.01 to 0.05"


def _acceleration_unit(unit: str) -> str:
    from femshell.io.titles import unit_size

    if unit_size(unit, "ground_acceleration") is None:
        raise ValueError(f'{unit!r:.40} is not a unit of acceleration; give "g", "m/s2" or "cm/s2"')
    return unit


class _RecordSource(Load):
    """Kept apart so that `file` stays the first key, as the hash of older files needs."""

    role = "earthquake"
    joins_sets = False
    is_dynamic = True

    step: Period | None = None
    """The time between the values of a file that has no column of times, in s."""
    unit: Annotated[str, AfterValidator(_acceleration_unit)] | None = None
    """The unit of a file that does not name it, such as "cm/s2"."""


class _OneRecord(_RecordSource):
    file: RecordFile | None = None
    """The record's file. If it holds two or three components, they act together."""
    files: RecordFiles | None = None
    """Instead of `file`, the files of components that act together: along `direction`, across it
    and upward."""
    component: StrictInt | str | None = None
    """The only component of `file` that is to act, by its name or by its number from 1."""


class GroundShaking(_RecordSource):
    """What a record and a suite share."""

    direction: Direction = 0.0
    """The direction of the first component, in degrees from +X, or "z" for the vertical. The second
    component acts 90° anticlockwise from it."""
    scale: Number = 1.0
    """A factor on every component. In a suite it multiplies the factors from `scale_to`."""
    damping: Damping = 0.05
    """The damping ratio, such as 0.05 for 5 % of critical."""
    method: Literal["auto", "modal", "reduced", "direct"] = "auto"
    """How a linear time history is solved: by modal superposition, on a reduced basis, or by direct
    integration."""
    nonlinear: Flag = False
    """Whether to run a nonlinear time history, in which the sections crack and yield."""
    rayleigh: tuple[Period, Period] | None = None
    """The two periods, in s, at which Rayleigh damping equals `damping`."""

    stage: ClassVar[int] = 1

    @property
    def vertical(self) -> bool:
        return self.direction == "z"

    @property
    def is_nonlinear(self) -> bool:
        return self.nonlinear

    def sets(self) -> list[list[Record]]:
        """Return the components of each record, times `scale`: along, across and upward."""
        raise NotImplementedError

    @property
    def files_key(self) -> str:
        raise NotImplementedError

    def directions_of(self, components: Sequence[Record]) -> list[float | str]:
        """Return the direction in which each of a record's components acts."""
        if len(components) == 1 or isinstance(self.direction, str):
            return [self.direction]
        if len(components) == 2 and components[1].vertical:
            return [self.direction, "z"]
        directions: list[float | str] = [self.direction, self.direction + 90, "z"]
        return directions[: len(components)]

    @model_validator(mode="after")
    def _is_readable(self) -> Self:
        try:
            sets = self.sets()
        except BadKey:
            raise
        except ValueError as error:
            raise BadKey(self.files_key, str(error)) from None
        if self.direction == "z" and max(map(len, sets)) > 1:
            raise BadKey("direction", 'components that act together need an angle, not "z"')
        if self.rayleigh and self.rayleigh[0] == self.rayleigh[1]:
            raise BadKey("rayleigh", "the periods are equal; give two different ones")
        return self

    def mass_directions(self) -> list[float | str]:
        """Rayleigh damping or a third component takes a reduced basis, which needs no modes."""
        found = list(dict.fromkeys(d for each in self.sets() for d in self.directions_of(each)))
        by_modes = not (self.rayleigh or self.nonlinear or "z" in found[1:])
        return found if self.method == "modal" or (self.method == "auto" and by_modes) else []

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.method == "modal" and tower.foundation.flexible and not tower.foundation.massless:
            yield "method", 'modal superposition ignores the soil\'s dashpots; use "auto"'

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        found = [text for components in self.sets() for text in self._warnings_of(components)]
        yield from ((self.files_key, text) for text in dict.fromkeys(found))
        yield from heavy_damping(self.damping)
        if self.damping > 0.05 and tower.is_checked and not self.nonlinear:
            yield "damping", beyond_code(Text("it is above the 5 % that the codes take"))

    def _warnings_of(self, components: Sequence[Record]) -> Iterator[str]:
        for record, direction in zip(components, self.directions_of(components), strict=True):
            yield from record.warnings
            if record.vertical not in (None, direction == "z"):
                kind, acts = (
                    (Text("vertical"), Text("horizontally"))
                    if record.vertical
                    else (Text("horizontal"), Text("upward"))
                )
                yield (
                    Text(
                        "{name}: {component} is a {kind} component, and it acts {acts}; check "
                        "`direction` and the order of the files"
                    ).format(name=record.name, component=record.component, kind=kind, acts=acts)
                )
        if len({record.accelerations.tobytes() for record in components}) < len(components):
            yield Text("{name}: two components are equal; check the names of the files").format(
                name=components[0].name
            )
        if len({record.event for record in components} - {""}) > 1:
            names = listed(record.name for record in components)
            yield Text("{names} are of different earthquakes; check the names of the files").format(
                names=names
            )


class RecordLoad(GroundShaking, _OneRecord):
    """A recorded ground acceleration of one to three components, as a time history."""

    type: Literal["record"]
    """The kind of load."""

    @property
    def files_key(self) -> str:
        return "files" if self.files else "file"

    def sets(self) -> list[list[Record]]:
        one_of(file=self.file, files=self.files)
        if self.component is not None and self.files:
            raise BadKey("component", "it chooses from one `file`; remove it, or give `file`")
        files = [self.file] if self.file else self.files or []
        records = components_of(files, self.step, self.unit, self.component)
        return [[record.scaled(self.scale) for record in records]]

    def record(self) -> Record:
        """Return the first component."""
        return self.sets()[0][0]


class SuiteLoad(GroundShaking):
    """A suite of records, scaled to a spectrum. It gives the mean or maximum of their peaks."""

    type: Literal["suite"]
    """The kind of load."""
    records: Annotated[list[RecordFiles], Field(min_length=1, max_length=MOST_RECORDS)]
    """The files of each record: one, a horizontal pair, or a pair and the vertical component."""
    scale_to: Annotated[str, names_a_load("spectrum")] | None = None
    """The name of a spectrum load, to whose elastic spectrum the records are scaled. Without it
    they are not scaled."""
    code: Literal["TBDY2018", "EN1998-1", "ASCE7-10"] | None = None
    """The code whose rules scale the records and combine their results. By default it is the
    spectrum's code."""
    combine: Literal["mean", "maximum"] | None = None
    """How the records' peaks are combined. By default as the code says, or else the maximum."""
    workers: Annotated[Count, Field(ge=1, le=256)] | None = None
    """The number of processes that share the records. By default they share the threads of one."""

    @property
    def files_key(self) -> str:
        return "records"

    def sets(self) -> list[list[Record]]:
        return [
            [r.scaled(self.scale) for r in components_of(files, self.step, self.unit, None)]
            for files in self.records
        ]

    def serves(self, tower: WholeTower) -> list[str]:
        return [self.scale_to] if self.scale_to else []

    def horizontal_counts(self) -> list[int]:
        return [sum(d != "z" for d in self.directions_of(each)) for each in self.sets()]

    def rule_name(self, tower: WholeTower) -> str | None:
        """Return the key of the suite's rule in `loads.record_scaling.RULES`, if it has one."""
        if self.code or self.scale_to is None:
            return self.code
        own = {"EN1998-1": "EN1998-1", "TEC2007": "EN1998-1", "ASCE7": "ASCE7-10"}
        return own.get(tower.loads[self.scale_to].code_name, "TBDY2018")

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_errors(tower)
        if self.scale_to is None:
            return
        if tower.loads[self.scale_to].vertical != (self.direction == "z"):
            yield "scale_to", "only one of the spectrum and the suite is vertical; make them alike"
        if len(set(self.horizontal_counts())) > 1:
            yield "records", "some are pairs and some are not; give the same components for each"
        for components in self.sets():
            if not components[0].peak:
                yield (
                    "records",
                    f"{components[0].name} is all zeros and cannot be scaled; remove it",
                )

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        from loads.record_scaling import RULES

        yield from super().find_warnings(tower)
        sets = self.sets()
        if len({each[0].accelerations.tobytes() for each in sets}) < len(sets):
            yield (
                "records",
                beyond_code(Text("a record is listed twice, so it counts twice; check the list")),
            )
        if (name := self.rule_name(tower)) is None:
            return
        rule = RULES[name]
        if len(sets) < rule.fewest:
            yield (
                "records",
                beyond_code(
                    Text(
                        "there are too few records: {count}, and {clause} asks for at least "
                        "{fewest}; add more"
                    ).format(count=len(sets), clause=rule.clause, fewest=rule.fewest)
                ),
            )
        events = Counter(each[0].event for each in sets if each[0].event)
        for event, count in events.items():
            if count > (rule.most_of_one_event or count):
                yield (
                    "records",
                    beyond_code(
                        Text(
                            "{count} records are of one earthquake ({event}), and {clause} allows "
                            "{most_of_one_event}; replace the others"
                        ).format(
                            count=count,
                            event=event,
                            clause=rule.clause,
                            most_of_one_event=rule.most_of_one_event,
                        )
                    ),
                )
        if self.combine == "mean" and len(sets) < rule.mean_from:
            yield (
                "combine",
                beyond_code(
                    Text(
                        "{response_clause} allows the mean from {mean_from} records up; add "
                        'records, or use "maximum"'
                    ).format(response_clause=rule.response_clause, mean_from=rule.mean_from)
                ),
            )
        target: Any = tower.loads[self.scale_to] if self.scale_to else None
        own = self.model_copy(update={"code": None}).rule_name(tower)
        if target and _has_own_rule(target) and own != name and not self.nonlinear:
            text = Text("its rules are not those of the spectrum's own code")
            yield from [("code", beyond_code(text))] * tower.is_checked
        if target and not self.code and not _has_own_rule(target):
            yield (
                "scale_to",
                Text(
                    "femshell has no scaling rule for the code of {scale_to}, so that of "
                    "{clause} is used; give `code` to confirm it or to choose another"
                ).format(scale_to=self.scale_to, clause=rule.clause),
            )


def _has_own_rule(spectrum: Any) -> bool:
    return spectrum.code in ("TBDY2018", "EN1998-1") or getattr(spectrum, "edition", 0) == 2010


def simultaneous_records(load: DirectionalLoad, tower: WholeTower) -> list[RecordLoad]:
    """Return the loads that it joins, if they are linear records that can be one history."""
    records = [each for part in load.of if isinstance(each := tower.loads[part], RecordLoad)]
    settings = {(r.damping, r.rayleigh, r.method, r.nonlinear) for r in records}
    if len(records) < len(load.of) or len(settings) > 1 or records[0].nonlinear:
        return []
    return sorted(records, key=lambda record: record.direction == "z")
