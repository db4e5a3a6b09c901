"""A surveyor's table of the steel by level, as the entries of [[reinforcement]]."""

from __future__ import annotations

import math
from typing import Any

from femshell.errors import InputError
from femshell.io.table import Table, parse_cells
from femshell.io.titles import folded

# Each key, with its quantity and the other titles that its column may have.
_COLUMNS: dict[str, tuple[str, ...]] = {
    "z": ("length", "level", "from", "kot", "alt kot"),
    "to": ("length", "top", "üst kot"),
    "ratio": ("ratio", "oran", "donatı oranı"),
    "outer.bars": ("count", "bars", "adet", "dış adet"),
    "outer.diameter": ("length", "diameter", "çap", "dış çap"),
    "inner.bars": ("count", "iç adet"),
    "inner.diameter": ("length", "iç çap"),
    "hoops.diameter": ("length", "hoop diameter", "etriye çapı"),
    "hoops.spacing": ("length", "hoop spacing", "etriye aralığı"),
    "hoops.fy": ("pressure", "hoop fy"),
    "hoop_ratio": ("ratio", "etriye oranı"),
    "fy": ("pressure",),
    "fu": ("pressure",),
    "cover": ("length", "pas payı", "paspayı"),
    "corrosion": ("ratio", "korozyon"),
    "plain": ("flag", "düz"),
}
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "no", "not", "açıklama")
_FLAGS = {
    **dict.fromkeys(["yes", "true", "1", "plain", "evet", "duz"], True),
    **dict.fromkeys(["no", "false", "0", "ribbed", "hayir", "nervurlu"], False),
}


def read_survey(text: str, name: str) -> dict[int, dict[str, Any]]:
    """Return an entry for each row, by its line in the file."""
    table = parse_cells(text, name)
    columns = {
        key: table.column(key, key.replace(".", " "), key.replace("_", " "), *titles)
        for key, (_, *titles) in _COLUMNS.items()
    }
    if columns["z"] is None:
        raise InputError(f'{name}: no column has the levels; give one the title "z (m)"')
    known = {*columns.values(), *map(table.column, _REMARKS)}
    for at in range(len(table.rows[0])):
        if at not in known and any(table.texts(at)):
            keys = ", ".join(key.replace(".", " ").replace("_", " ") for key in _COLUMNS)
            raise InputError(
                f"{name}: the column {table.title(at)[:40]!r} is not known, so it would be lost; "
                f'call it "note", or one of: {keys}'
            )
    entries: dict[int, dict[str, Any]] = {int(line): {} for line in table.lines}
    for key, at in ((key, at) for key, at in columns.items() if at is not None):
        part, _, own = key.rpartition(".")
        for entry, value in zip(entries.values(), _cells(table, at, _COLUMNS[key][0]), strict=True):
            if value is not None:
                (entry.setdefault(part, {}) if part else entry)[own] = value
    for entry in entries.values():
        if "to" in entry:
            entry["z"] = [entry.get("z"), entry.pop("to")]
    return entries


def _cells(table: Table, column: int, quantity: str) -> list[Any]:
    """Return a column's values, with None for an empty cell. The schema refuses what is wrong."""
    if quantity == "flag":
        return [_FLAGS.get(folded(cell), cell) if cell else None for cell in table.texts(column)]
    values = table.numbers(column, "ratio" if quantity == "count" else quantity).tolist()
    is_count = quantity == "count"
    return [None if math.isnan(v) else int(v) if is_count and v % 1 == 0 else v for v in values]
