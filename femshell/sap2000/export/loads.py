"""Static loads, as SAP2000's load patterns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.io.nodal_loads import at_nodes, nodal_loads
from femshell.model.cases import LoadCase
from femshell.sap2000.export.elements import KINDS, Labels
from femshell.sap2000.export.sheet import Sheet, fields
from femshell.sap2000.tables.catalogue import SIX
from femshell.text import Text

# The type and the field of the mean temperature, and of its gradients along 2 and 3.
_TEMPERATURES = {
    "shell": {0: ("Temperature", "Temp"), 2: ("Gradient", "TempGrad3")},
    "frame": {
        0: ("Temperature", "Temp"),
        1: ("Gradient2", "TempGrad2"),
        2: ("Gradient3", "TempGrad3"),
    },
    "solid": {0: ("", "Temp")},
}


def write_pattern(sheet: Sheet, labels: Labels, name: str, loads: LoadCase) -> None:
    model, (x, y, z) = sheet.model, loads.gravity
    kind = "Dead" if z < 0 else "Other"
    sheet.add("LOAD PATTERN DEFINITIONS", LoadPat=name, DesignType=kind, SelfWtMult=0.0 - z)
    for block, objects in labels.items() if x or y else ():
        sheet.add(
            f"{KINDS[block.family].upper()} LOADS - GRAVITY",
            **{KINDS[block.family]: objects},
            LoadPat=name,
            CoordSys="GLOBAL",
            MultiplierX=x,
            MultiplierY=y,
            MultiplierZ=0,
        )
    forces = nodal_loads(model, loads, self_weight=False)
    settlements = at_nodes(loads.settlements, len(model.points), 6)
    for table, system, keys, values in (
        ("FORCE", "GLOBAL", "F1 F2 F3 M1 M2 M3", forces),
        ("GROUND DISPLACEMENT", "Joint Local", SIX, settlements),
    ):
        nodes = np.flatnonzero(values.any(axis=1))
        columns = {"LoadPat": name, "CoordSys": system, **fields(keys, values[nodes])}
        sheet.add(f"JOINT LOADS - {table}", Joint=sheet.joints(nodes), **columns)
    if any(block.family == "frame" for block in loads.span_forces):
        sheet.warnings.append(
            Text(
                "case {name}: the loads along frames are written as their equivalents at the "
                "joints; displacements and reactions are the same, but the forces in those "
                "frames are not"
            ).format(name=name)
        )
    for block, temperatures in loads.temperatures.items():
        for part in _TEMPERATURES[block.family] if block in labels else ():
            _write_temperatures(sheet, labels, name, block, temperatures[..., part], part)


def _write_temperatures(
    sheet: Sheet, labels: Labels, name: str, block: ElementBlock, values: FloatArray, part: int
) -> None:
    kind, (label, key) = KINDS[block.family], _TEMPERATURES[block.family][part]

    def write(rows: IntArray, size: FloatArray | float, pattern: str) -> None:
        columns = {kind: labels[block][rows], "LoadPat": name, **({"Type": label} if label else {})}
        sheet.add(
            f"{kind.upper()} LOADS - TEMPERATURE", **columns, **{key: size}, JtPattern=pattern
        )

    slack = 1e-12 * np.abs(values).max()
    even = np.ptp(values, axis=1) <= slack
    rows = np.flatnonzero(even & values.any(axis=1))
    write(rows, values[rows, 0], "None")
    for rows, field in _continuous(block.cells, values, np.flatnonzero(~even), slack):
        (pattern,), nodes = sheet.fresh("TEMP", 1), np.unique(block.cells[rows])
        sheet.add("JOINT PATTERN DEFINITIONS", Pattern=pattern)
        sheet.add(
            "JOINT PATTERN ASSIGNMENTS",
            Joint=sheet.joints(nodes),
            Pattern=pattern,
            Value=field[nodes],
        )
        write(rows, 1.0, pattern)


def _continuous(
    cells: IntArray, values: FloatArray, rows: IntArray, slack: float
) -> Iterator[tuple[IntArray, FloatArray]]:
    """Split cells into sets within which a node has one value, as a joint pattern needs."""
    # In a random order the sets are few even where every cell disagrees with its neighbours.
    rows, field = np.random.default_rng(0).permutation(rows), np.zeros(cells.max() + 1)
    while len(rows):
        nodes, first = np.unique(cells[rows], return_index=True)
        field[nodes] = values[rows].ravel()[first]
        agree = np.abs(field[cells[rows]] - values[rows]).max(axis=1) <= slack
        agree[0] = True
        yield np.sort(rows[agree]), field
        rows = rows[~agree]
