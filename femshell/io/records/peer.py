"""PEER's .AT2, in both of its header forms."""

from __future__ import annotations

import re

import numpy as np

from femshell.errors import InputError
from femshell.io.records.record import Record, size_in_g
from femshell.io.records.source import VALUE, Source, is_vertical
from femshell.io.table import parse_table
from femshell.io.titles import other_motion, unit_size, units_in
from femshell.numerals import number

_HEADER_LINES = 40
_NEW_HEADER = re.compile(rf"NPTS\s*[=:]\s*(\d+)[\s,;\"]+DT\s*[=:]\s*({VALUE})", re.I)
_OLD_HEADER = re.compile(rf"^[\s\"]*(\d+)[\s,;]+({VALUE})[\s,;\"]+NPTS[\s,;]+DT", re.I)
_UNITS = re.compile(r"\bUNITS?\s*(?:OF|IN|[=:])\s*([^\s,;\"]+)", re.I)
_EVENT = re.compile(r"(.*?\d+/\d+/\d+).*,\s*([^,(]*[^,(\s])")


def find_header(source: Source) -> int | None:
    """Return the line of NPTS, unless columns with times were saved under it."""
    lines = source.head
    filled = [at for at, line in enumerate(lines) if line.strip(" \t,;")]
    header = next((at for at in filled[:_HEADER_LINES] if "NPTS" in lines[at].upper()), None)
    return None if header is None or _has_time_column(lines[header + 1 :]) else header


def stated_count(source: Source) -> tuple[int, int] | None:
    """Return the line of NPTS and its count, if there is one."""
    found = source.search(_NEW_HEADER.pattern) or source.search(_OLD_HEADER.pattern)
    return found and (found[0], source.count(found[0], found[1][1]))


def _has_time_column(lines: list[str]) -> bool:
    try:
        values = parse_table("\n".join(lines[:60]), "").values
    except InputError:
        return False
    gaps = np.diff(values[:, 0])
    even = len(gaps) > 1 and gaps.min() > 0 and np.ptp(gaps) < 0.05 * gaps.min()
    return values.shape[1] == 2 and bool(even)


def read_peer(source: Source) -> list[Record]:
    header, name = find_header(source) or 0, source.name
    found = _NEW_HEADER.search(source.head[header]) or _OLD_HEADER.search(source.head[header])
    if found is None or not 0 < (step := number(found[2])) < 1e15 or len(found[1]) > 12:
        raise InputError(
            f"{name}: line {header + 1} does not give a count and a positive step; write it as"
            " 'NPTS= 4000, DT= .0100 SEC'"
        )
    if int(found[1]) == 1:
        raise InputError(f"{name} holds a single value; a record needs two or more")
    count, unit, event, component = source.count(header, found[1]), 1.0, "", ""
    for line, title in enumerate(source.head[: header + 1]):
        # A station's name may hold any word, so only the line that describes the series counts.
        describes = re.search(r"(?i)\bTIME\s+(SERIES|HISTORY)|\bUNITS?\b", title)
        if describes and (kind := other_motion(title)):
            raise InputError(
                f"{name} is a {kind} record ({title.strip()[:60]!r}); give the acceleration,"
                " which PEER calls .AT2"
            )
        if stated := _UNITS.search(title):
            unit = size_in_g(stated[1].strip(".()[]").lower(), f"{name}: line {line + 1}")
        elif re.search(r"(?i)\bacc", title) and line < header:
            sizes = (unit_size(each, "ground_acceleration") for each in units_in(title))
            unit = next(filter(None, sizes), unit)
        if named := _EVENT.match(title[:200]):
            event, component = named[1].strip(), named[2].strip()
    values = source.values(range(header + 1, len(source.lines)), count, "NPTS")
    times, vertical = step * np.arange(count, dtype=np.float64), is_vertical(component)
    return [Record(name, times, unit * values, component=component, vertical=vertical, event=event)]
