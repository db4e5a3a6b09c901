"""SAP2000's export to Excel. A sheet is a table: its title, fields, units and rows."""

from __future__ import annotations

import re

import numpy as np

from femshell.errors import InputError
from femshell.io.workbook import Sheet
from femshell.numerals import is_number
from femshell.sap2000.tables.syntax import UNDOTTED
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text

_TITLE = re.compile(r'(?i)TABLE\s*:\s*"?(.+?)"?')
_AGAIN = "export the model again (File > Export > SAP2000 MS Excel Spreadsheet)"


def tables_in(sheets: dict[str, Sheet], source: str, warnings: list[str]) -> dict[str, SapTable]:
    """Return the tables that have rows. A row's number stands for its line."""
    tables: dict[str, SapTable] = {}
    for sheet, rows in sheets.items():
        first = next(at for at, row in enumerate(rows) if any(row))
        if (title := _TITLE.fullmatch(next(filter(None, rows[first])))) is None:
            warnings.append(
                Text('the sheet "{sheet}" is no SAP2000 table, and is not read').format(sheet=sheet)
            )
            continue
        name, place = title[1].translate(UNDOTTED).upper(), f'{source}, sheet "{sheet}"'
        if name in tables:
            raise InputError(f'{place}: another sheet holds the table "{name}" too; keep one')
        tables[name] = _table(name, source, place, rows, first)
    if not tables:
        raise InputError(f"{source}: it holds no SAP2000 table; {_AGAIN}")
    return {name: table for name, table in tables.items() if len(table)}


def _table(name: str, source: str, place: str, rows: Sheet, first: int) -> SapTable:
    fields, units = [*rows[first + 1 : first + 3], [], []][:2]
    units = [*units, *[""] * len(fields)]
    lines = [at for at in range(first + 3, len(rows)) if any(rows[at])]
    # Were the row of units deleted, the first row of values would be lost in its place.
    is_units = units[:1] == [""] or not units or units[0].lower() in ("text", "yes/no")
    if any(map(is_number, units)) or not (
        is_units or {"text", "unitless"} & {*map(str.lower, units)}
    ):
        raise InputError(f"{place}: row {first + 3} does not hold the units; {_AGAIN}")
    keys = {at: field.translate(UNDOTTED).lower() for at, field in enumerate(fields) if field}
    if len(set(keys.values())) < len(keys):
        raise InputError(f"{place}: a field comes twice in row {first + 2}; {_AGAIN}")
    for at in lines:
        if any(cell and (n not in keys or _TITLE.match(cell)) for n, cell in enumerate(rows[at])):
            raise InputError(
                f"{place}: row {at + 1} has a cell of no field; delete it, or {_AGAIN}"
            )
    columns = {
        key: np.array([rows[at][n] if n < len(rows[at]) else "" for at in lines], dtype=object)
        for n, key in keys.items()
    }
    return SapTable(
        name,
        source,
        np.array(lines, dtype=np.int64) + 1,
        columns,
        {key: fields[n] for n, key in keys.items()},
        units={key: units[n] for n, key in keys.items()},
    )
