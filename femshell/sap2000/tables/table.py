"""One table of a .s2k file, as columns that know the line of each row."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.errors import InputError
from femshell.numerals import two_readings, with_points
from femshell.text import Text

Texts = NDArray[Any]  # Of Python strings; a missing value is "".

_LARGEST = 1e30  # Above any real quantity, and far enough below overflow.


class Names:
    """The labels of one kind of object, numbered from 0. Letter case does not matter."""

    def __init__(self, labels: Sequence[str] | Texts, what: str) -> None:
        self.labels, self.what = list(labels), what
        self._numbers = {label: number for number, label in enumerate(self.labels)}
        self._folded: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self.labels)

    def find(self, label: str) -> int:
        """Return the object's number, or -1."""
        if label in self._numbers:
            return self._numbers[label]
        if not self._folded:
            self._folded = {name.lower(): number for name, number in self._numbers.items()}
        return self._folded.get(label.lower(), -1)


@dataclass(frozen=True)
class SapTable:
    """Reading a field that has no default refuses the first row that lacks it."""

    name: str
    source: str
    lines: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    columns: dict[str, Texts] = field(default_factory=dict)  # By field, in lower case.
    spelling: dict[str, str] = field(default_factory=dict)
    decimal_points: bool = False  # The file is known to use them.
    scales: dict[str, float] = field(default_factory=dict)  # On fields in units of their own.
    units: dict[str, str] = field(default_factory=dict)  # Of each field, as a workbook states them.

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, rows: ArrayLike | slice) -> SapTable:
        at: Any = rows
        columns = {key: column[at] for key, column in self.columns.items()}
        return replace(self, lines=self.lines[at], columns=columns)

    def place(self, row: int = 0) -> str:
        """Name a row's line, table and object."""
        key = next(iter(self.columns))
        label = self.columns[key][row][:80]
        return Text('line {line}, table "{table}", {field}={label}').format(
            line=int(self.lines[row]), table=self.name, field=self.spelling[key], label=label
        )

    def error(self, cause: str, row: int = 0) -> InputError:
        return InputError(f"{self.source}, {self.place(row)}: {cause}")

    def refuse(self, rows: ArrayLike, cause: str) -> None:
        """Raise for the first of the marked rows, if there is one."""
        if np.any(rows) and len(self):
            raise self.error(cause, int(np.argmax(rows)))

    def has(self, key: str) -> BoolArray:
        return self.texts(key, "") != ""

    def texts(self, key: str, default: str | None = None) -> Texts:
        column = self.columns.get(key.lower())
        if column is None:
            column = np.full(len(self), "", dtype=object)
        if default is None:
            self.refuse(column == "", f"the field {key} is missing; give it, or export again")
        return np.where(column == "", default, column) if default else column

    def words(self, key: str, default: str | None = None) -> Texts:
        """Return a field of keywords, in lower case."""
        texts = self.texts(key, default)
        plain = {text: " ".join(text.lower().split()) for text in set(texts)}
        return np.array([plain[text] for text in texts], dtype=object)

    def choices(self, key: str, options: Sequence[str], default: str | None = None) -> IntArray:
        """Return the position of each row's keyword among the options."""
        words = self.words(key, default)
        found = np.full(len(self), -1)
        for number, option in enumerate(options):
            found[words == option.lower()] = number
        if (found < 0).any():
            row = int(found.argmin())
            given = self.texts(key, default)[row][:80]
            raise self.error(f"{key}={given} is not supported; use {', '.join(options)}", row)
        return found

    def flags(self, key: str, default: bool = False) -> BoolArray:
        return self.choices(key, ("No", "Yes"), "Yes" if default else "No") == 1

    def numbers(self, key: str, default: ArrayLike | None = None) -> FloatArray:
        """Return a field of numbers, written with a decimal point or comma."""
        texts = self.texts(key, None if default is None else "")
        given = texts != ""
        values = np.zeros(len(self))
        values[:] = 0.0 if default is None else default
        words = texts[given].tolist()
        joined = "\n".join(words)
        if "," in joined:
            # SAP2000 writes no thousands separator, but a person who edits a file may.
            for word in (w for w in words if self.decimal_points and "," in w and two_readings(w)):
                cause = "is ambiguous in a file with decimal points; write it without the comma"
                self.refuse(texts == word, f"{key}={word} {cause}")
            words = with_points(joined).split("\n")
        try:
            values[given] = np.nan if "_" in joined else np.array(words, dtype=float)
        except ValueError:
            values[given] = np.nan
        if (given & ~(np.abs(values) < _LARGEST)).any():
            row = next(int(row) for row in np.flatnonzero(given) if not _is_number(texts[row]))
            raise self.error(f"{key}={texts[row][:40]} is not a usable number; correct it", row)
        if np.isnan(scale := self.scales.get(key.lower(), 1.0)):
            unit = self.units[key.lower()][:40]
            self.refuse(given, f"the unit {unit!r} of {key} is not known; export in other units")
        values[given] *= scale
        return values

    def positive(self, key: str, default: ArrayLike | None = None) -> FloatArray:
        values = self.numbers(key, default)
        self.refuse(values <= 0, f"{key} is not positive; give a value above 0")
        return values

    def amounts(self, keys: str, default: ArrayLike | None = 0.0) -> FloatArray:
        """Return (rows, fields) of values that cannot be negative."""
        values = self.vectors(keys, default)
        for key, column in zip(keys.split(), values.T, strict=True):
            self.refuse(column < 0, f"{key} is negative; give 0 or more")
        return values

    def counts(self, key: str, most: int, default: int | None = None, least: int = 1) -> IntArray:
        values = self.numbers(key, default)
        bad = (values < least) | (values > most) | (values % 1 != 0)
        self.refuse(bad, f"{key} is out of range; give a whole number from {least} to {most}")
        return values.astype(np.int64)

    def vectors(self, keys: str, default: ArrayLike | None = 0.0) -> FloatArray:
        """Return (rows, fields) for field names separated by spaces."""
        return np.column_stack([self.numbers(key, default) for key in keys.split()])

    def switches(self, keys: str, default: bool = False) -> BoolArray:
        return np.column_stack([self.flags(key, default) for key in keys.split()])

    def define(self, key: str, what: str) -> Names:
        """Return the labels that this table introduces, one a row."""
        names = Names(self.texts(key), what)
        self.lookup(key, names, once=True)
        return names

    def lookup(self, key: str, names: Names, *, once: bool = False) -> IntArray:
        """Return the number of the object that each row names."""
        texts = self.texts(key)
        found = np.fromiter(map(names.find, texts), dtype=np.int64, count=len(self))
        if (found < 0).any():
            row = int(found.argmin())
            cause = f"{names.what} {texts[row][:80]} is not defined; define it, or correct {key}"
            raise self.error(cause, row)
        if once:
            repeated = np.ones(len(self), dtype=bool)
            repeated[np.unique(found, return_index=True)[1]] = False
            self.refuse(repeated, f"this {names.what} has a row already; keep one of the two")
        return found

    def split(self, key: str) -> Iterator[tuple[str, SapTable]]:
        """Yield each value of a field with its rows, in the file's order."""
        rows: dict[str, list[int]] = {}
        for row, text in enumerate(self.texts(key)):
            rows.setdefault(text, []).append(row)
        for text, members in rows.items():
            yield text, self[members]


def _is_number(text: str) -> bool:
    try:
        return "_" not in text and abs(float(with_points(text))) < _LARGEST
    except ValueError:
        return False


def alike(*columns: ArrayLike) -> list[IntArray]:
    """Group the rows that are equal in all the columns."""
    keys = np.column_stack(columns)
    if not len(keys):
        return []
    order = np.lexsort(keys.T[::-1])
    return np.split(order, np.flatnonzero((keys[order][1:] != keys[order][:-1]).any(axis=1)) + 1)
