"""Columns of accelerations: one to three components, with a column of times or with a step."""

from __future__ import annotations

import math
import re
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.errors import InputError
from femshell.io.number_table import NumberTable
from femshell.io.records.peer import stated_count
from femshell.io.records.record import Record, size_in_g
from femshell.io.records.source import MOST_SAMPLES, Source, is_vertical
from femshell.io.table import parse_table
from femshell.io.titles import other_motion, says

_TITLE_LINES = 1000


def read_columns(source: Source, step: float | None, unit: str | None) -> list[Record]:
    name, stated = source.name, stated_count(source)
    if (rows := source.text.count("\n") - source.text.count("\n\n")) > MOST_SAMPLES + _TITLE_LINES:
        source.count(0, str(rows))
    table = parse_table(source.text, name)
    if step and table.values.shape[1] == 2 and not re.search(r"[.;\t]|\d ", source.text[-400:]):
        table = parse_table(source.text, name, ";")  # One column, with decimal commas.
    if order := source.stated(r"^#DataSequence:(.*)"):  # Taiwan's CWB puts the vertical first.
        titles = re.findall(r"[A-Za-z]+", order)
        table = replace(table, header=titles) if len(titles) == table.values.shape[1] else table
    if len(table.values) < 2:
        raise InputError(f"{name} holds a single value; a record needs two or more")
    source.count(int(table.lines[0]) - 1, str(len(table.values)))
    if stated and len(table.values) < stated[1]:
        raise source.error(
            int(table.lines[-1]) - 1,
            f"it ends after {len(table.values)} rows, but its NPTS is {stated[1]}; it is cut"
            " short: fetch it again",
        )
    if re.search(r"(?i)\d[ed][-+]\d", source.text[-200:]):
        source.check_last_value()

    return records_of(table, step, unit)


def records_of(table: NumberTable, step: float | None, unit: str | None) -> list[Record]:
    name, table = table.name, _without_row_numbers(table)
    clock = _time_column(table, step)
    times = _times(table, clock, step)
    columns, notes = _acceleration_columns(table, clock, times)
    _refuse_spectrum(table, clock, columns)
    start = (
        None
        if clock is None or _counts(table, clock)
        else table.values[0, clock] * table.unit(clock, "time")
    )
    given = size_in_g(unit, name) if unit else None
    records = []
    for column in columns:
        # Components share a unit that only one of their titles names.
        sizes = [table.unit(each, "ground_acceleration", math.nan) for each in (column, *columns)]
        size = next((size for size in sizes if not math.isnan(size)), given)
        if size is None and clock is None:
            raise InputError(f'{name}: it does not say its unit; give one, as unit = "cm/s2"')
        title = table.header[column] if table.header else ""
        if given and size and not math.isclose(size, given):
            raise InputError(f"{name}: its header names another unit than {unit!r}; remove `unit`")
        label = re.sub(r"\s*[(\[].*", "", title)
        values = (size or 1.0) * table.values[:, column]
        vertical = is_vertical(title) if len(columns) > 1 else None
        records.append(
            Record(
                name, times, values, component=label, vertical=vertical, start=start, notes=notes
            )
        )
    return records


def _counts(table: NumberTable, column: int) -> bool:
    return bool((np.diff(table.values[:, column]) == 1).all())


def _without_row_numbers(table: NumberTable) -> NumberTable:
    """Drop a first column that counts the rows, where the times follow it."""
    if table.values.shape[1] < 3 or not _counts(table, 0):
        return table
    if table.argument_column("time") == 0 or not (np.diff(table.values[:, 1]) > 0).all():
        return table
    return replace(table, values=table.values[:, 1:], header=table.header[1:])


def _refuse_spectrum(table: NumberTable, clock: int | None, columns: list[int]) -> None:
    """A spectrum is known by its titles, or else by values that rise and fall above zero."""
    values = table.values[:, columns]
    if clock is None or values.min() < 0:
        return
    is_titled = any(says(title, "spectrum") for title in table.header)
    is_timed = says(table.title(clock), "time") and not re.match(r"T\b", table.title(clock))
    is_shaped = values[:-1].all() and values[0, 0] < values[:, 0].max() > values[-1, 0]
    if is_titled or (not is_timed and (is_shaped or says(" ".join(table.notes), "spectrum"))):
        raise InputError(
            f"{table.name} is a response spectrum, by its titles or since it is never negative;"
            ' give it to a load of type "spectrum". If it is an accelerogram, title its columns'
            ' "time (s)" and "acceleration (g)"'
        )


def _time_column(table: NumberTable, step: float | None) -> int | None:
    width = table.values.shape[1]
    if width == 1 and step is None:
        raise InputError(
            f"{table.name}: line {table.lines[0]} has one value, and not columns of time and"
            ' acceleration; give `step` and `unit`, as step = 0.01 and unit = "cm/s2"'
        )
    named = table.argument_column("time")
    if named is None and step is None and len(table.values) > 20 and _counts(table, 0):
        raise InputError(
            f"{table.name}: its first column counts the rows, and no column gives the times; give"
            ' `step`, or title the times "time (s)"'
        )
    if width > 1 and (named is not None or step is None):
        return named or 0
    rising = (np.diff(table.values[:, 0]) > 0).mean() > 0.95
    return 0 if width > 1 and rising else None


def _times(table: NumberTable, clock: int | None, step: float | None) -> FloatArray:
    rows = np.arange(len(table.values), dtype=float)
    if clock is None or (step and (np.diff(table.values[:, clock]) == 1).all()):  # Row numbers.
        return (step or 0.0) * rows
    if table.header and says(table.header[clock], "frequency"):
        raise InputError(
            f"{table.name}: column {table.header[clock]!r} is a frequency; give a record of"
            " acceleration against time"
        )
    times = table.values[:, clock] * table.unit(clock, "time")
    gaps = np.diff(times)
    for row in np.flatnonzero(gaps <= 0):
        raise InputError(
            f"{table.name}: line {table.lines[row + 1]}: the time {times[row + 1]:g} s does not"
            f" follow {times[row]:g} s; give rising times in the first column and g in the second,"
            " or `step` if there are no times"
        )
    times = times - times[0]
    # Times printed with few digits, as 0.003, 0.007, 0.010, stand for even steps.
    even = np.linspace(0, times[-1], len(times))
    if len(times) > 20 and np.abs(times - even).max() < 0.2 * even[1]:
        times = even
    if step and not np.allclose(times, step * rows, rtol=1e-3):
        raise InputError(f"{table.name}: its times are not {step:g} s apart; remove `step`")
    return times


def _acceleration_columns(
    table: NumberTable, clock: int | None, times: FloatArray
) -> tuple[list[int], tuple[str, ...]]:
    """Return the components' columns, without velocities and displacements, and any warning."""
    others = [column for column in range(table.values.shape[1]) if column != clock]
    titles = [table.header[column] if table.header else "\n".join(table.notes) for column in others]
    columns = [each for each, title in zip(others, titles, strict=True) if not other_motion(title)]
    if not columns:
        raise InputError(
            f"{table.name} is a {other_motion(titles[0])} record ({titles[0].strip()[:60]!r});"
            " give the acceleration"
        )
    notes: tuple[str, ...] = ()
    if len(columns) > 1 and _is_integral(
        table.values[:, columns[0]], table.values[:, columns[1]], times
    ):
        columns = columns[:1]
        notes = (
            f"{table.name}: column {columns[0] + 2} is the velocity of column {columns[0] + 1},"
            " so it and any later columns are not used",
        )
    elif len(columns) > 1 and not table.header:
        notes = (
            f"{table.name}: its {len(columns)} columns of accelerations have no titles, so they are"
            " taken as components in the order along, across, upward; title them to confirm it, or"
            " give `component`",
        )
    if len(columns) > 3:
        raise InputError(
            f"{table.name}: line {table.lines[0]} has {table.values.shape[1]} columns; give the"
            " time and at most three components, or one value a line with `step`"
        )
    return columns, notes


def _is_integral(first: FloatArray, second: FloatArray, times: FloatArray) -> bool:
    rate, mean = np.diff(second) / np.diff(times), first[1:] + first[:-1]
    return len(times) > 20 and rate @ mean > 0.9 * np.linalg.norm(rate) * np.linalg.norm(mean)
