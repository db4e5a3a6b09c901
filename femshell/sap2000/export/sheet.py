"""The tables of a .s2k file while it is being written, in N, m and °C."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.io.names import distinct
from femshell.model.model import Model
from femshell.sap2000.tables.catalogue import USED

_WIDTH = 240  # SAP2000 continues a longer row on the next line.
RESERVED = ("None", "Default", "Zero", "All", "Global", "Local")


def safe(name: str) -> str:
    """Return a name that cannot end a value, a row or a table."""
    plain = re.sub(r"[=;]", "-", name.replace('"', "'"))
    printable = "".join(letter if letter.isprintable() else " " for letter in plain)
    return " ".join(printable.split())[:120].rstrip(" _") or "unnamed"


def fields(keys: str, values: Any) -> dict[str, Any]:
    """Return the columns of (rows, fields) values under field names separated by spaces."""
    return dict(zip(keys.split(), np.asarray(values).T, strict=True))


class Sheet:
    """Rows by table, and the joints: the model's nodes, then those that only SAP2000 needs."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.warnings: list[str] = []
        self._rows: dict[str, list[str]] = {}
        self._points = [model.points]
        self._count = len(model.points)
        given = list(model.node_labels or ())
        numbers = map(str, range(len(given) + 1, self._count + 1))
        self._labels = distinct([*given, *numbers], safe, ("None",))
        self._taken = {label.lower() for label in self._labels}
        self._numbers: dict[str, int] = {}

    def add(self, table: str, **columns: Any) -> None:
        """Add rows. A column is one value for all of them, or a value for each."""
        sizes = [len(values) for values in columns.values() if not np.isscalar(values)]
        count = sizes[0] if sizes else 1
        cells = [_cells(key, values, count) for key, values in columns.items()]
        if count:
            self._rows.setdefault(table, []).extend(map(_row, zip(*cells, strict=True)))

    def joints(self, nodes: IntArray) -> list[str]:
        return [self._labels[node] for node in nodes.tolist()]

    def add_joints(self, points: FloatArray) -> IntArray:
        self._points.append(points)
        first, self._count = self._count, self._count + len(points)
        for node in range(first, self._count):
            label = f"T{node + 1}"
            while label.lower() in self._taken:
                label = "T" + label
            self._labels.append(label)
        return np.arange(first, self._count)

    @property
    def points(self) -> FloatArray:
        return np.concatenate(self._points)

    def fresh(self, prefix: str, count: int) -> list[str]:
        """Return new names, numbered on from the last with that prefix."""
        first = self._numbers.get(prefix, 0)
        self._numbers[prefix] = first + count
        return [f"{prefix}{first + number + 1}" for number in range(count)]

    def numbered(self, kind: str, count: int) -> list[str]:
        """Return the next labels for objects of a kind."""
        return [name.removeprefix(kind) for name in self.fresh(kind, count)]

    def lines(self, name: str) -> Iterator[str]:
        yield f"File {safe(name)} was saved by femshell"
        order = {table: position for position, table in enumerate(USED)}
        for table in sorted(self._rows, key=lambda table: order.get(table, len(order))):
            yield from (" ", f'TABLE:  "{table}"', *self._rows[table])
        yield from (" ", "END TABLE DATA")


def _cells(key: str, values: Any, count: int) -> list[str]:
    if np.isscalar(values):
        return _cells(key, np.array([values]), 1) * count
    if isinstance(values, np.ndarray) and values.dtype.kind == "b":
        return [f"{key}=Yes" if value else f"{key}=No" for value in values.tolist()]
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        # Every digit, so that the model read back is the same one.
        return [f"{key}={repr(v + 0).upper().removesuffix('.0')}" for v in values.tolist()]
    return [f'{key}="{text}"' if " " in text else f"{key}={text}" for text in values]


def _row(cells: tuple[str, ...]) -> str:
    row = "   " + "   ".join(cells)
    if len(row) <= _WIDTH:
        return row
    lines = [""]
    for cell in cells:
        if len(lines[-1]) + len(cell) + 5 > _WIDTH:
            lines.append("     ")
        lines[-1] += "   " + cell
    return " _\n".join(lines)
