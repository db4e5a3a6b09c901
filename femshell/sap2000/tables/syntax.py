"""The text of a .s2k file: tables of rows of Field=value."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from femshell.errors import InputError
from femshell.sap2000.tables.table import SapTable, Texts
from femshell.text import Text

_HEADER = re.compile(r'TABLE\s*:\s*"([^"]+)"$', re.IGNORECASE)
# A quoted value may hold quotes itself: it ends at the one before the next field.
_FIELD = re.compile(r'\s*([^\s="]+)=(?:"(.*?)"(?=\s+[^\s="]+=|\s*$)|([^\s"]\S*)|(?=\s|$))')
_OPEN_NOTE = re.compile(r'\b(?:Notes|Data)="[^"]*$')
_MOST_FIELDS = 500
# Turkish Windows puts dots on the capitals of table names.
UNDOTTED = str.maketrans("İı", "Ii")
_AGAIN = "export the model again (File > Export > SAP2000 .s2k Text File)"


class CutOff(InputError):
    """The file ends early, after these tables."""

    def __init__(self, message: str, tables: dict[str, SapTable]) -> None:
        super().__init__(message)
        self.tables = tables


@dataclass
class _Rows:
    """The rows of one table that have the same fields."""

    lines: list[int] = field(default_factory=list)
    values: list[str] = field(default_factory=list)


def parse(text: str, source: str, warnings: list[str]) -> dict[str, SapTable]:
    """Return the tables that have rows. Damaged text is refused with its line."""
    tables: dict[str, dict[tuple[str, ...], _Rows]] = {}
    shapes = None
    number, rows = 1, _rows(text)
    for number, row in rows:
        if "=" in row and shapes is not None:
            # Most rows have no quotes and the fields of an earlier one.
            words = row.replace("=", "= ").split()
            keys, values = tuple(words[::2]), words[1::2]
            if '"' in row or keys not in shapes or row.count("=") * 2 != len(words) or "= " in row:
                keys, values = _fields(row, f"{source}, line {number}")
                shapes.setdefault(keys, _Rows())
            alike = shapes[keys]
            alike.lines.append(number)
            alike.values += values
        elif header := _HEADER.match(row):
            shapes = tables.setdefault(" ".join(header[1].translate(UNDOTTED).upper().split()), {})
        elif row.upper().split() == ["END", "TABLE", "DATA"]:
            break
        elif shapes is not None or row.count("=") > 1 or row.upper().startswith("TABLE"):
            raise _damaged(f"{source}, line {number}", row)
    else:
        if not tables:
            raise InputError(f"{source}, line 1: it holds no SAP2000 table; {_AGAIN}")
        raise CutOff(
            f"{source}, line {number}: the file is cut off (truncated): it ends here, without"
            f" END TABLE DATA; {_AGAIN}",
            _tables(tables, source),
        )
    warnings += [
        Text('table "{header}" (line {line}) follows END TABLE DATA and is not read').format(
            header=header[1], line=line
        )
        for line, row in rows
        if (header := _HEADER.match(row))
    ]
    return _tables(tables, source)


def _tables(tables: dict[str, dict[tuple[str, ...], _Rows]], source: str) -> dict[str, SapTable]:
    return {name: _table(name, source, found) for name, found in tables.items() if found}


def _rows(text: str) -> Iterator[tuple[int, str]]:
    """Yield each row that is not blank or a comment, joined up, with its first line's number."""
    pending: list[str] = []
    first, in_note = 0, False
    for number, line in enumerate(text.split("\n"), start=1):
        line = line.strip()
        if not line or line[0] == "$":
            continue
        if pending and _HEADER.match(line):
            yield first, " ".join([*pending, "_"])
            pending, in_note = [], False
        if '"' in line:
            in_note = _OPEN_NOTE.search(line) is not None
        if not pending:
            first = number
        if line[-1] == "_" and line[-2:-1] in " \t":
            pending.append(line[:-1])
        elif in_note:
            pending.append(line)
        elif pending:
            yield first, " ".join([*pending, line])
            pending = []
        else:
            yield number, line
    if pending:
        yield first, " ".join([*pending, "_"])


def _fields(row: str, place: str) -> tuple[tuple[str, ...], list[str]]:
    keys: list[str] = []
    values, at = [], 0
    while at < len(row):
        match = _FIELD.match(row, at)
        if match is None or "=" in (match[3] or "") or len(keys) == _MOST_FIELDS:
            raise _damaged(place, row[at:])
        keys.append(match[1] + "=")
        values.append(match[2] or match[3] or "")
        at = match.end()
    if len({key.lower() for key in keys}) < len(keys):
        raise InputError(f"{place}: a field comes twice, as if two rows were joined; {_AGAIN}")
    return tuple(keys), values


def _damaged(place: str, rest: str) -> InputError:
    return InputError(
        f"{place}: the file is damaged or cut off: {rest.strip()[:40]!r} is neither"
        f' Field=value nor TABLE: "NAME"; {_AGAIN}'
    )


def _table(name: str, source: str, shapes: dict[tuple[str, ...], _Rows]) -> SapTable:
    lines = np.sort(np.concatenate([rows.lines for rows in shapes.values()]))
    columns: dict[str, Texts] = {}
    spelling = {}
    for keys, rows in shapes.items():
        at = np.searchsorted(lines, rows.lines)
        for position, key in enumerate(keys):
            plain = key[:-1].translate(UNDOTTED).lower()
            if plain not in columns:
                if len(columns) == _MOST_FIELDS:
                    raise _damaged(f"{source}, line {rows.lines[0]}", key)
                columns[plain], spelling[plain] = np.full(len(lines), "", dtype=object), key[:-1]
            columns[plain][at] = rows.values[position :: len(keys)]
    return SapTable(name, source, lines, columns, spelling)
