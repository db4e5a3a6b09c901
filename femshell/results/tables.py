"""The CSV tables of a results folder."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from femshell.text import UNIT_SIZES, Wording

# Rows of {column: value}, or {column: values}.
ResultTable = Sequence[Mapping[str, Any]] | Mapping[str, Any]

_FORCES = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
_MOTIONS = ("ux", "uy", "uz")


def columns_of(table: ResultTable) -> dict[str, Any]:
    if isinstance(table, Mapping):
        return dict(table)
    titles = dict.fromkeys(title for row in table for title in row)
    return {title: [row.get(title) for row in table] for title in titles}


def worded(table: ResultTable, wording: Wording) -> ResultTable:
    """Return a table in a wording. A column's title ends in its unit, as `length_m` does."""
    columns = {}
    for title, cells in columns_of(table).items():
        stem, _, unit = title.rpartition("_")
        if stem and unit in wording.units:
            shown, size = wording.unit(unit), UNIT_SIZES[unit]
            title = f"{stem}_{shown.name}"
            cells = [
                round(shown.of(size * cell), 3)
                if isinstance(cell, int | float)
                else cell and wording.say(cell).replace("−", "-")  # Programs read these numbers.
                for cell in cells
            ]
        columns[title] = [wording.say(cell) for cell in cells]
    return columns


def write_csv(path: Path, table: ResultTable) -> None:
    """Write UTF-8 with commas. No cell can be taken for a formula by a spreadsheet."""
    columns, buffer = columns_of(table), io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    writer.writerows(zip(*map(_cells, columns.values()), strict=True))
    text = buffer.getvalue()
    # Without a byte-order mark, Excel takes UTF-8 for the code page of Windows.
    path.write_bytes(text.encode("ascii" if text.isascii() else "utf-8-sig"))


def _cells(column: Any) -> list[Any]:
    if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
        return column.tolist()
    return [_inert(cell) for cell in column]


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str) or re.fullmatch(r"[+-]?\d+(\.\d+)?", cell):
        return cell
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after one.
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@])", r"\1'", cell)


def document_tables(document: dict[str, Any]) -> dict[str, ResultTable]:
    """Return the lists of results.json as tables."""
    cases = document.get("cases", {})
    loads = document.get("loads", {})
    tables: dict[str, ResultTable] = {
        "modes": [
            {"mode": number, **_flat(mode)}
            for number, mode in enumerate(document.get("modes", []), start=1)
        ],
        "cases": [
            {
                **label,
                **_named(_FORCES, case.get("base")),
                **_named([f"top_{axis}" for axis in _MOTIONS], case.get("top")),
                **{key: case[key] for key in ("base_shear", "base_moment") if key in case},
            }
            for label, case in _ends(cases)
        ],
        "cuts": [
            {
                **label,
                **{key: cut[key] for key in ("name", "z") if key in cut},
                **_named(_FORCES, cut.get("force")),
                **_named(_MOTIONS, cut.get("displacement")),
                **_flat({"stress": cut.get("stress", {})}),
            }
            for label, case in _ends(cases)
            for cut in case.get("cuts", [])
        ],
        "diagrams": [
            {"case": name, **dict(zip(case["diagram"], row, strict=True))}
            for name, case in cases.items()
            for row in zip(*case.get("diagram", {}).values(), strict=True)
        ],
        "load_profiles": [
            {"load": name, **_flat(row)}
            for name, load in loads.items()
            for row in load.get("profile", [])
        ],
        "spectra": [
            {"load": name, "period": period, "Sa": acceleration}
            for name, load in loads.items()
            for period, acceleration in load.get("spectrum", [])
        ],
    }
    return {name: rows for name, rows in tables.items() if rows}


def _ends(cases: dict[str, Any]) -> Iterator[tuple[dict[str, str], dict[str, Any]]]:
    for name, case in cases.items():
        yield {"case": name, "bound": ""}, case
        for bound in ("max", "min"):
            if bound in case:
                yield {"case": name, "bound": bound}, case[bound]


def _named(names: Sequence[str], values: list[float] | None) -> dict[str, float]:
    return {} if values is None else dict(zip(names, values, strict=True))


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for key, value in row.items():
        if isinstance(value, dict):
            flat.update({f"{key}_{inner}": item for inner, item in value.items()})
        else:
            flat[key] = value
    return flat
