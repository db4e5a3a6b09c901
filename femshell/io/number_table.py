"""A table's columns, known by their titles, and their numbers in SI."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.errors import InputError
from femshell.io import titles
from femshell.io.titles import other_motion, says, unit_size, units_in
from femshell.units import to_si

_ARGUMENTS = ("length", "time", "frequency")
_EXAMPLES = {"length": "z (m)", "time": "T (s)", "line_load": "load (kN/m)"}


@dataclass(frozen=True)
class Columns:
    name: str  # Of the file, for messages.
    lines: IntArray  # Of each row, from 1.
    header: list[str]  # A title for each column, or none at all.
    notes: tuple[str, ...]  # All other text.

    def title(self, column: int) -> str:
        return self.header[column] if self.header else ""

    def column(self, *names: str) -> int | None:
        """Return the column that has one of these titles, whatever its unit and letter case."""
        wanted = {titles.folded(name) for name in names}
        found = []
        for at, title in enumerate(self.header):
            name = titles.folded(re.sub(r"[(\[].*", "", title))
            if name in wanted or (units_in(title) and name.rpartition(" ")[0] in wanted):
                found.append(at)
        if len(found) > 1:
            both = " and ".join(repr(self.header[at]) for at in found)
            raise InputError(f"{self.name}: the columns {both} mean the same; keep one of them")
        return found[0] if found else None

    def argument_column(self, quantity: str) -> int | None:
        """Return the one column of heights, or of times, by its title or else by its unit."""
        named = [at for at, title in enumerate(self.header) if says(title, quantity)] or [
            at
            for at, title in enumerate(self.header)
            if quantity != "frequency" and any(unit_size(u, quantity) for u in units_in(title))
        ]
        return named[0] if len(named) == 1 else None

    def unit(self, column: int, quantity: str, default: float = 1.0) -> float:
        """Return the size of the unit that a column's title names, or else a note."""
        title = self.title(column)
        if titles.has_multiplier(title):
            raise self._refusal(title, quantity, "holds a multiplier")
        units = units_in(title)
        if not units and (word := titles.unknown_unit(title)):
            raise self._refusal(title, quantity, f"has {word!r}, which is not a known unit for it")
        if units and not any(unit_size(unit, quantity) for unit in units):
            try:
                to_si(f"1 {units[-1]}", quantity)
            except InputError as error:
                raise InputError(f"{self.name}: column {title!r}: {error}") from None
        # Beside a title's own unit, only a note that speaks of units counts.
        stating = [n for n in self.notes if not units or re.search(r"(?i)\b(unit|birim)", n)]
        noted = (
            [] if units and quantity in _ARGUMENTS else [u for n in stating for u in units_in(n)]
        )
        sizes = {size: unit for unit in units + noted if (size := unit_size(unit, quantity))}
        if len(sizes) > 1:
            both = " and ".join(map(repr, sizes.values()))
            raise self._refusal(title, quantity, f"has conflicting units, {both}")
        for unit in () if sizes or quantity in _ARGUMENTS else noted:
            if unit != "rad/s" and not any(unit_size(unit, other) for other in _ARGUMENTS):
                raise self._refusal(title, quantity, f"names no unit, and a note has {unit!r}")
        return next(iter(sizes), default)

    def _refusal(self, title: str, quantity: str, problem: str) -> InputError:
        column = f"column {title[:60]!r}" if title else f"the {quantity.replace('_', ' ')}"
        example = _EXAMPLES.get(quantity, "acceleration (m/s2)")
        return InputError(
            f'{self.name}: {column} {problem}; give one unit in the column\'s title, as "{example}"'
        )


@dataclass(frozen=True)
class NumberTable(Columns):
    values: FloatArray  # (rows, columns), as written.

    def in_si(self, quantities: Sequence[str]) -> FloatArray:
        """Return a column of heights or periods and one of values, in SI or g.

        Frequencies in place of the periods become rising periods.
        """
        if self.values.shape[1] != 2:
            wanted = ", ".join(quantity.replace("_", " ") for quantity in quantities)
            raise InputError(
                f"{self.name}: line {self.lines[0]} has {self.values.shape[1]} columns of numbers;"
                f" give exactly 2: {wanted}"
            )
        argument, quantity = quantities
        frequency = self.argument_column("frequency") if argument == "time" else None
        first = (self.argument_column(argument) if frequency is None else frequency) or 0
        title, notes = self.title(1 - first), " ".join(self.notes)
        is_sure = argument != "time" or units_in(title)
        if kind := other_motion(title if is_sure else f"{title} {notes}"):
            raise self._refusal(title, quantity, f"is a {kind}, by its header")
        values = self.values[:, 1 - first] * self.unit(1 - first, quantity)
        if frequency is not None:
            table = np.column_stack([self._periods(first), values])
            return table[::-1] if table[0, 0] > table[-1, 0] else table
        is_doubted = self.argument_column(argument) is None and says(notes, "frequency")
        if is_doubted and argument == "time":
            raise self._refusal(self.title(first), argument, "may be a frequency")
        return np.column_stack([self.values[:, first] * self.unit(first, argument), values])

    def _periods(self, column: int) -> FloatArray:
        values, title = self.values[:, column], self.header[column]
        for row in np.flatnonzero(values <= 0):
            raise InputError(
                f"{self.name}: line {self.lines[row]}: a frequency of {values[row]:g} has no"
                " period; delete the row"
            )
        if re.search(r"(?i)rad\b|omega|ω|circular|angular|açısal", title) and "Hz" not in title:
            return 2 * math.pi / values
        return 1 / (values * self.unit(column, "frequency"))
