"""The files that a record or a suite names, or the arrays that a script gives in their place."""

from __future__ import annotations

import hashlib
import numbers
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, ValidationInfo, WrapValidator

from femshell.errors import InputError
from femshell.tower.schema.fields import File, TextFile, context_of

if TYPE_CHECKING:
    from femshell.io.number_table import NumberTable
    from femshell.io.records import Record

_PARSED: weakref.WeakKeyDictionary[TextFile, dict[Any, list[Record]]] = weakref.WeakKeyDictionary()


def _are_numbers(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and isinstance(value[0], numbers.Real)


@dataclass(frozen=True, repr=False)
class _Arrays(TextFile):
    """A script's arrays in the place of a file. Its text is their hash."""

    table_of_values: NumberTable = field(compare=False)


def _arrays_or_file(value: Any, read_file: Callable[[Any], TextFile], info: ValidationInfo) -> Any:
    header, name = [], "array"
    if hasattr(value, "accelerations"):
        header, name = ["time (s)", "acceleration (g)"], value.name
        columns = [value.times + (value.start or 0.0), value.accelerations]
    elif _are_numbers(value):
        columns = [value]
    elif isinstance(value, list | tuple) and value and all(map(_are_numbers, value)):
        if len(set(map(len, value))) > 1:
            raise ValueError("its arrays differ in length; give a time for each acceleration")
        columns = list(value if len(value) < len(value[0]) else zip(*value, strict=True))
    else:
        return read_file(value)
    if not header and not info.data.get("unit"):
        raise ValueError('arrays do not say their unit; give it, as unit = "m/s2"')

    import numpy as np

    from femshell.arguments import finite
    from femshell.io.number_table import NumberTable

    values = finite(columns, "its arrays").T
    if len(values) < 2:
        raise ValueError("it holds a single value; a record needs two or more")
    digest = hashlib.sha256(f"{values.shape}".encode() + values.tobytes()).hexdigest()
    name = f"{name} ({digest[:8]})"
    context_of(info).files[name] = digest
    return _Arrays(name, digest, NumberTable(name, np.arange(len(values)) + 1, header, (), values))


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) and not _are_numbers(value) else [value]


RecordFile = Annotated[File, WrapValidator(_arrays_or_file)]
RecordFiles = Annotated[
    list[RecordFile], Field(min_length=1, max_length=3), BeforeValidator(_as_list)
]


def components_of(
    files: Sequence[TextFile], step: float | None, unit: str | None, component: int | str | None
) -> list[Record]:
    """Return the components that act together: along the direction, across it, and upward."""
    from femshell.io.records.columns import records_of
    from femshell.io.records.reading import choose, parse_components
    from femshell.io.records.record import synchronised

    records = []
    for file in files:
        parsed = _PARSED.setdefault(file, {})
        if (step, unit) not in parsed and isinstance(file, _Arrays):
            parsed[step, unit] = records_of(file.table_of_values, step, unit)
        elif (step, unit) not in parsed:
            parsed[step, unit] = parse_components(file.text, file.name, step=step, unit=unit)
        records += sorted(parsed[step, unit], key=lambda record: bool(record.vertical))
    if component is not None:
        return [choose(parsed[step, unit], component)]
    if len(records) > 3:
        raise InputError(
            f"{', '.join(file.name for file in files)}: there are {len(records)} components, and"
            " at most three act together; name fewer files, or one file and its `component`"
        )
    return synchronised(records)
