"""Insertion points: frames that lie off their joints, on rigid arms."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.sap2000.structure.axes import row_axes
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family
from femshell.sap2000.structure.sections import centroid_offset, shear_centre
from femshell.sap2000.structure.tapers import TaperedFrame
from femshell.sap2000.tables.table import Names, SapTable, alike

TABLE = "FRAME INSERTION POINT ASSIGNMENTS"
_CENTROID, _SHEAR_CENTRE = 10, 11


def mirror_signs(draft: Draft, names: Names) -> FloatArray:
    """Return (frames, 2): -1 where the section is flipped along axis 2, and along axis 3."""
    signs = np.ones((len(names), 2))
    for name, keys in (
        (TABLE, "Mirror3 Mirror2"),
        ("FRAME LOCAL AXES ASSIGNMENTS 1 - TYPICAL", "MirrorAbt3 MirrorAbt2"),
    ):
        signs[draft[name].lookup("Frame", names)] *= 1 - 2 * draft[name].switches(keys)
    return signs


def _centroid(section: SapTable, point: int, signs: FloatArray) -> FloatArray:
    """Return the centroid's place along the axes 2 and 3, seen from a cardinal point."""
    if point == _SHEAR_CENTRE:
        return -signs * shear_centre(section)
    # Points 1 to 9 run from the bottom left to the top right; axis 3 points to the left.
    row, column = divmod(point - 1, 3)
    depth = section.positive("t3")[0]
    width = max(section.positive("t2", depth)[0], section.numbers("t2b", 0.0)[0])
    return (
        signs * centroid_offset(section) - np.array([(row - 1) * depth, (1 - column) * width]) / 2
    )


def insert(
    draft: Draft,
    family: Family,
    sections: SapTable,
    section: IntArray,
    tapered: dict[int, TaperedFrame],
) -> None:
    """Move the frames that have an insertion point to their centroids."""
    table = draft[TABLE]
    table.lookup("Frame", family.names, once=True)
    table, elements = family.expand(table[table.flags("Transform", True)])
    table, elements = table[section[elements] >= 0], elements[section[elements] >= 0]
    numbers = [text.partition(" ")[0] for text in table.words("CardinalPt", "10")]
    table.refuse(
        ~np.isin(numbers, [str(point) for point in range(1, 12)]),
        "CardinalPt is not known; give 1 to 11",
    )
    points, owners = np.array(numbers, dtype=np.int64), family.owner[elements]
    signs, axes = mirror_signs(draft, family.names)[owners], family.axes[elements]
    local = np.zeros((len(table), 2, 2))  # At the two ends of the element's frame.
    for rows in alike(section[elements], points, *signs.T, owners * np.isin(owners, list(tapered))):
        first, point = rows[0], int(points[rows[0]])
        if point == _CENTROID:
            continue
        if (frame := tapered.get(int(owners[first]))) is None:
            local[rows] = _centroid(sections[[section[elements[first]]]], point, signs[first])
            continue
        for end, (segment, along) in enumerate(zip(*frame.locate(np.arange(2.0)), strict=True)):
            a, b = (
                _centroid(sections[[n]], point, signs[first]) for n in frame.taper.rows[segment]
            )
            local[rows, end] = a + (b - a) * along
    keys = " ".join(f"JtOffset{axis}{end}" for end in "IJ" for axis in "XYZ")
    shift = table.vectors(keys).reshape(-1, 2, 3) @ row_axes(draft, table, axes, "local")
    shift = (shift + local @ axes[:, 1:]) * draft.units.length
    moved = np.abs(shift).max(axis=(1, 2), initial=0.0) > 1e-12
    if moved.any():
        elements, shift = elements[moved], shift[moved]
        parts = [family.interpolate(part, elements) for part in shift.transpose(2, 0, 1)]
        joints = family.cells[elements].ravel()
        nodes = draft.add_nodes(draft.model.points[joints] + np.stack(parts, 2).reshape(-1, 3))
        draft.model.tie(nodes, joints)
        family.cells[elements] = nodes.reshape(-1, 2)
