"""The one reader of tables, as people and spreadsheets save them.

A table is notes, a row of titles, a row of units, and rows of cells. All but the last are optional.
Semicolons, tabs, bars, commas or spaces part the cells, and # starts a note. A column in which most
rows have a number is a column of numbers, and they all have one decimal mark.
"""

from __future__ import annotations

import csv
import io
import os
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from femshell import numerals
from femshell._types import FloatArray
from femshell.errors import InputError
from femshell.io.number_table import Columns, NumberTable
from femshell.io.text import read_data
from femshell.io.titles import is_unit, says
from femshell.numerals import is_number
from femshell.units import to_si

# Neither a spreadsheet's error, as #DIV/0!, nor a bar's size, as #8, starts a note.
_ERROR = r"#(?:N/A|YOK\b|[A-ZĞ/0]+[!?]|####+\s*[,;\t]\s*\d)"
_NOTE = re.compile(
    rf"(?:^[\s\"]*(?!{_ERROR})#|(?<!#)(?!{_ERROR})#(?!\d)|//|(?<![A-Z0])!|^%|\s%\s).*"
)
_NO_VALUE = re.compile(rf"(?i)[+-]?(nan|inf|n/a|{_ERROR}|(about |~)?[+-]?\.?\d+[.,]?\d*\S*)")
_RULING = " \t,;|\"'`-=:"  # A line of only these is empty.
_PLAIN_BODY = re.compile(r"[0-9 \t\n,.eE+-]*")
_HEAD = 20_000  # Characters in which the titles of a plain file end.
_SPACES, _PADDING = " ", "\t\t"  # Marks of which a run parts two cells.


@dataclass(frozen=True)
class Table(Columns):
    """Rows of text, which may hold empty cells."""

    rows: list[list[str]]
    numeric: list[int]  # The columns of numbers.
    mark: str

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int, quantity: str, default: float = 1.0) -> FloatArray:
        """Return a column in SI, with NaN for an empty cell. A cell may have its own unit.

        `default` is the size of the unit where neither the cell nor the header names one.
        """
        values, size = self._values([column])[:, 0], self.unit(column, quantity, default)
        values *= size
        for row, cell in enumerate(self.texts(column)):
            try:
                values[row] = values[row] if is_number(cell) or not cell else to_si(cell, quantity)
            except InputError as error:
                raise InputError(f"{self._place(row, column)}: {error}") from None
        return values

    def _place(self, row: int, column: int) -> str:
        return f"{self.name}: line {self.lines[row]}: {self.rows[row][column][:40]!r}"

    def _values(self, columns: list[int]) -> FloatArray:
        """Every number in the table has a say in its decimal mark."""
        at = [(r, c) for r, row in enumerate(self.rows) for c, x in enumerate(row) if is_number(x)]
        # "1.250" is taken at its word, unless semicolons hint at a locale where it is 1250.
        doubted = ",." if self.mark == ";" else ","
        cells = [self.rows[row][column] for row, column in at]
        values = np.full((len(self.rows), len(self.rows[0])), np.nan)
        values[tuple(np.transpose(at))] = numerals.numbers(
            cells, lambda index: self._place(*at[index]), doubted
        )
        for row, column in np.argwhere(np.isinf(values)).tolist():
            raise InputError(f"{self._place(row, column)} is not a finite number; correct it")
        return values[:, columns]

    def number_table(self) -> NumberTable:
        """Return the columns of numbers, which must be whole, without one that counts the rows."""
        every = self._values(list(range(len(self.rows[0]))))
        is_numeric = np.isin(np.arange(every.shape[1]), self.numeric)
        for row, column in np.argwhere(np.isnan(every) == is_numeric).tolist():
            if is_numeric[column] and self.rows[row][column]:
                problem = "is not a number; correct it, or put # before a note"
                raise InputError(f"{self._place(row, column)} {problem}")
            raise InputError(
                f"{self.name}: line {self.lines[row]} does not have the {len(self.numeric)} numbers"
                " of the other rows; fill or delete it, start a note with #, and with decimal"
                " commas part the columns by semicolons"
            )
        kept, title = self.numeric, self.title(self.numeric[0])
        is_index = says(title, "row number") or (self.header and not title and len(kept) > 2)
        if is_index and len(kept) > 1 and (np.diff(every[:, kept[0]]) == 1).all():
            kept = kept[1:]
        remarks = dict.fromkeys(
            " ".join(cell for at, cell in enumerate(row) if not is_numeric[at]).strip()
            for row in self.rows[:100]
        )
        header = [self.header[at] for at in kept if self.header]
        return NumberTable(self.name, self.lines, header, (*self.notes, *remarks), every[:, kept])


def read_table(path: str | os.PathLike[str]) -> Table:
    """Read a text file, or a workbook's sheet."""
    return parse_cells(read_data(path), os.fspath(path))


def parse_table(text: str, name: str, mark: str | None = None) -> NumberTable:
    """Read the columns of numbers. `name` is the file's, for messages."""
    return _long_plain_table(text, name) or parse_cells(text, name, mark).number_table()


def _long_plain_table(text: str, name: str) -> NumberTable | None:
    """Read the head with every check, and the rest quickly if it is plain rows like the head's."""
    end = text.rfind("\n", 0, _HEAD) + 1
    rest = text[end:].rstrip()
    if len(text) < 2 * _HEAD or "." not in rest or not _PLAIN_BODY.fullmatch(rest):
        return None
    try:
        head = parse_cells(text[:end], name).number_table()
        values = np.loadtxt(io.StringIO(rest), delimiter="," if "," in rest else None, ndmin=2)
    except ValueError:
        return None
    lines = text.count("\n", 0, end) + 1 + np.arange(rest.count("\n") + 1)
    if values.shape != (len(lines), head.values.shape[1]) or not np.isfinite(values).all():
        return None
    return replace(head, values=np.vstack([head.values, values]), lines=np.r_[head.lines, lines])


def parse_cells(text: str, name: str, mark: str | None = None) -> Table:
    """Read a table's text. `mark` parts its cells, where the caller knows it."""
    raw = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'").split("\n")
    bare = (_NOTE.sub("", line) for line in raw)
    lines = {at: line for at, line in enumerate(bare) if line.strip(_RULING)}
    # The lower half has no titles in it, so it shows the layout.
    counted = [line for line in lines.values() if re.search(r"\d", line)]
    sample = counted[-min(50, max(2, len(counted) // 2)) :]
    mark = mark or _mark(sample, counted[len(counted) > 2 :])
    grid = {at: _cells(line, mark) for at, line in lines.items()}
    usual = [_cells(line, mark) for line in sample]
    votes = Counter(at for row in usual for at, cell in enumerate(row) if is_number(cell))
    numeric = sorted(at for at, count in votes.items() if 2 * count >= len(usual))
    if mark == _SPACES:  # A remark in words may hold a number.
        numeric = [at for n, at in enumerate(numeric) if at == numeric[0] + n]
    first = _first_row(grid, numeric, mark)
    if first is None:
        raise InputError(
            f"{name} holds no rows of plain numbers; give one row a line, and any units in the "
            'header, as "load (kN/m)"'
        )
    body = {at: row for at, row in grid.items() if at >= first}
    if mark == _SPACES:
        end = numeric[-1] + 1
        body = {at: [*row[:end], " ".join(row[end:])] for at, row in body.items()}
        for row in body.values():  # But a further number is no remark.
            row[-1] = next(filter(is_number, row[-1].split()[:1]), row[-1])
    width = max(map(len, body.values()))
    if width * len(body) > 20 * len(text) + 1000:
        raise InputError(f"{name}: its rows are very unequal; give each the same columns")
    above = [line for line in raw[:first] if line.strip(_RULING + "#")]
    header, notes = _header(above, mark, numeric, width)
    width = max(width, len(header))
    rows = [row + [""] * (width - len(row)) for row in body.values()]
    notes += list(dict.fromkeys(n[0] for line in raw[first:] if (n := _NOTE.search(line))))[:100]
    return Table(name, np.array(list(body)) + 1, header, tuple(notes), rows, numeric, mark)


def _mark(sample: list[str], lines: list[str]) -> str:
    """Return what parts the cells: that which gives the most numbers, and then the least text."""

    def score(mark: str) -> tuple[bool, int, int]:
        cells = [cell for line in sample for cell in _cells(line, mark) if cell]
        count = sum(is_number(cell) and (mark != "," or " " not in cell) for cell in cells)
        return bool(count) and mark in ";\t|", count, count - len(cells)

    marks = [mark for mark in ";\t|," if any(mark in line.strip() for line in sample[-1:])]
    mark = max([*marks, _SPACES], key=score)
    # Unequal numbers of tabs line the columns up. Equal ones may have empty cells between them.
    return _PADDING if mark == "\t" and len({line.count(mark) for line in lines}) > 1 else mark


def _cells(line: str, mark: str) -> list[str]:
    if mark in (_SPACES, _PADDING):
        cells = line.split() if mark == _SPACES else re.split(r"\t+", line.strip())
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True))
    else:
        cells = line.split(mark)
    return [cell.strip(" \t\"'") for cell in cells]


def _first_row(grid: dict[int, list[str]], numeric: list[int], mark: str) -> int | None:
    """Return the line where the rows start. A damaged row must not pass for a title."""
    lines = list(grid)
    filled = [sum(map(bool, row)) for row in grid.values()]
    found = [sum(is_number(row[at]) for at in numeric if at < len(row)) for row in grid.values()]

    def is_whole(at: int) -> bool:
        if len(numeric) > 1 or not numeric:
            return found[at] == len(numeric) > 0
        # Above one column, neither "200 samples" nor a year over the title is a row.
        is_year = "".join(grid[lines[at]]).isdigit() and found[at + 1 : at + 2] == [0]
        return found[at] == 1 and (mark != _SPACES or filled[at] <= filled[-1]) and not is_year

    def is_damaged(at: int) -> bool:
        if filled[at] == 1 == len(numeric):
            return bool(_NO_VALUE.fullmatch(" ".join(grid[lines[at]]).strip()))
        is_alike = filled[at] in (found[at], filled[at + 1]) or (mark != _SPACES and filled[at] > 1)
        return found[at] > 0 and is_alike

    first = next(filter(is_whole, range(len(lines))), None)
    while first and is_damaged(first - 1):
        first -= 1
    return None if first is None else lines[first]


def _header(
    above: list[str], mark: str, numeric: list[int], width: int
) -> tuple[list[str], list[str]]:
    """Return the titles, with any row of units joined to them, and the other lines."""
    is_note = [bool(_NOTE.match(line)) for line in above]
    above = [line.lstrip("#/!% ") for line in above]
    parted = {at: c for at, line in enumerate(above) if (c := _titles(line, mark, numeric, width))}

    def are_units(at: int) -> bool:
        cells = [cell for cell in parted.get(at, ()) if cell.strip("-")]
        is_alike = bool(cells) and (not at or is_note[at] <= is_note[at - 1])
        return is_alike and all(is_unit(c) or re.fullmatch(r"[(\[].*[)\]]|%", c) for c in cells)

    # A note may have as many words as there are columns, so a row that names one is preferred.
    named = [
        at
        for at, cells in parted.items()
        if any(says(c, kind) for c in cells for kind in ("length", "time", "frequency"))
        and not any(re.match(r"[-+.]?\d|.*[:=]$", cell) for cell in cells)
        and not are_units(at)
        and len(numeric) > 1
    ]
    last = len(above) - 1
    at = max(named, default=last - (are_units(last) and last - 1 in parted))
    chosen = [at, *[at + 1] * are_units(at + 1)] if at in parted else []
    header = [""] * max([width, *(len(parted[line]) for line in chosen)]) if chosen else []
    for line in chosen:
        for column, cell in enumerate(parted[line]):
            is_bare = line > at and cell.strip("-") and cell[0] not in "(["
            header[column] = f"{header[column]} {f'({cell})' if is_bare else cell}".strip()
    return header, [line for at, line in enumerate(above) if at not in chosen]


def _titles(line: str, mark: str, numeric: list[int], width: int) -> list[str] | None:
    """Return a title for each column, if the line can be parted so."""
    if re.search(r"[:=]\s*[-+]?\.?\d", re.sub(r"\([^()]*\)|Unnamed: ", "", line)):
        return None  # It gives a value, as "H = 42 m" does.
    cells = _cells(line, mark)
    is_parted = mark != _SPACES and sum(map(bool, cells)) > 1 and len(cells) > numeric[-1]
    if is_parted and (all(cells[at] for at in numeric[1:]) or len(cells) == width):
        return cells
    if len(numeric) == 1:
        return None if re.search(r"[:=]|\s\d", line) else [""] * numeric[0] + [line.strip(_RULING)]
    line = line.strip()
    ways = [_cells(line, other) for other in (_PADDING, *";|,") if other[0] in line]
    ways += [
        re.split(r"\s{2,}", line),
        re.findall(r"[^\s(\[]*\s?[(\[][^)\]]*[)\]]|\S+", line[:2000]),
        re.split(r"(?<=[)\]])\s+(?![(\[])", line),
    ]
    for cells in ([cell for cell in way if cell] for way in ways):
        if len(cells) == len(numeric):
            return [cells[numeric.index(at)] if at in numeric else "" for at in range(width)]
        if len(cells) == numeric[-1] + 1:
            return cells
    return None
