"""Solid objects, with their springs and pressures."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.solid import SolidBlock
from femshell.model.cases import force_patch
from femshell.sap2000.structure import distributed
from femshell.sap2000.structure.axes import point_axes
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import divide, mesh_counts
from femshell.sap2000.structure.materials import MaterialLibrary
from femshell.sap2000.structure.sections import assigned_sections
from femshell.sap2000.tables.table import SapTable, alike

BRICK = [0, 1, 3, 2, 4, 5, 7, 6]  # From SAP2000's order of joints to ours, and back.
# Faces 1 to 6, anticlockwise from outside; and the direction across each, and its end.
_FACES = np.array(
    [[0, 1, 5, 4], [1, 3, 7, 5], [3, 2, 6, 7], [2, 0, 4, 6], [0, 2, 3, 1], [4, 5, 7, 6]]
)
_ACROSS = np.array([[1, 0], [0, 1], [1, 1], [0, 0], [2, 0], [2, 1]])


class Solids:
    """Reads the solids into blocks when made; ``family`` maps objects to them."""

    def __init__(self, draft: Draft, materials: MaterialLibrary) -> None:
        self._draft = draft
        table = draft["CONNECTIVITY - SOLID"]
        names = table.define("Solid", "solid")
        corners = np.column_stack([table.lookup(f"Joint{n}", draft.joints) for n in range(1, 9)])
        counts = np.ones((len(names), 3), dtype=np.int64)
        options = np.zeros((len(names), 2, 2), dtype=bool)
        table = draft["SOLID AUTO MESH ASSIGNMENTS"]
        which = table.lookup("Solid", names, once=True)
        counts[which] = mesh_counts(draft, table, corners[which])
        options[which, 1] = table.switches("AddSupport AddSuppSurf")
        family = self.family = divide(draft, "Solid", names, corners, counts, options)
        points = draft.model.points
        family.axes = point_axes(draft, "Solid", names, points[corners].mean(axis=1))[family.owner]

        xyz = points[family.cells]
        edges = [np.where(np.arange(8) & step, 1.0, -1.0) @ xyz for step in (1, 2, 4)]
        self._mirrored = (edges[0] * np.cross(edges[1], edges[2])).sum(axis=1) < 0
        sections = draft["SOLID PROPERTY DEFINITIONS"]
        section, material = assigned_sections(draft, family, sections, "SolidProp", materials)
        orders = self._orders()
        for elements in alike(section, material, *orders.T):
            first = elements[0]
            if section[first] >= 0:
                row, order = sections[[section[first]]], orders[first][orders[first] >= 0].tolist()
                block = SolidBlock(
                    cells=family.cells[elements][:, order],
                    material=materials.isotropic(int(material[first])),
                    name=row.texts("SolidProp")[0],
                    incompatible=bool(row.flags("InComp", True)[0]),
                )
                family.adopt(draft, block, elements, order)

    def _orders(self) -> IntArray:
        """Return the corners that make each brick or, padded with -1, each wedge."""
        cells = self.family.cells
        orders = np.tile(BRICK, (len(cells), 1))
        for face, step in ((_FACES[4], 4), (_FACES[0], 2), (_FACES[3], 1)):
            near = face[::-1]  # Anticlockwise from the opposite face.
            for corner in range(4):
                a, b = near[corner], near[corner - 1]
                wedge = (cells[:, a] == cells[:, b]) & (cells[:, a + step] == cells[:, b + step])
                kept = np.delete(near, corner)
                orders[wedge] = [*kept, *(kept + step), -1, -1]
        for count, rows in ((3, orders[:, -1] < 0), (4, orders[:, -1] >= 0)):
            turn = rows & self._mirrored
            orders[turn, : 2 * count] = np.roll(orders[turn, : 2 * count], count, axis=1)
        return orders

    def _faces(self, table: SapTable) -> tuple[SapTable, IntArray, IntArray]:
        """Return the rows, elements and outward corners of the element faces on each Face."""
        table, elements = self.family.expand(table)
        face = table.choices("Face", ("1", "2", "3", "4", "5", "6"))
        direction, end = _ACROSS[face].T
        outer = self.family.box[elements, end, direction] == end
        elements, corners = elements[outer], _FACES[face[outer]]
        return (
            table[outer],
            elements,
            np.where(self._mirrored[elements, None], corners[:, ::-1], corners),
        )

    def _forces(self, facets: IntArray, pressure: FloatArray) -> FloatArray:
        return distributed.facet_forces(self._draft.model.points, facets, pressure)

    def add_springs(self) -> None:
        draft = self._draft
        table, elements, corners = self._faces(draft["SOLID SPRING ASSIGNMENTS"])
        facets = np.take_along_axis(self.family.cells[elements], corners, axis=1)
        shares = distributed.facet_areas(draft.model.points, facets)
        shares *= draft.units.pressure / draft.units.length
        normals = self._forces(facets, np.ones(facets.shape)).sum(axis=1)
        distributed.add_springs(draft, table, facets, shares, self.family.axes[elements], normals)

    def add_loads(self) -> None:
        draft = self._draft
        for case, table in draft.by_pattern(draft["SOLID LOADS - SURFACE PRESSURE"]):
            table, elements, corners = self._faces(table)
            facets = np.take_along_axis(self.family.cells[elements], corners, axis=1)
            pressure = np.take_along_axis(self.family.patterned(draft, table, elements), corners, 1)
            pressure *= table.numbers("Pressure")[:, None] * draft.units.pressure
            case.forces.append(force_patch(facets, self._forces(facets, pressure)))

    def constrained_edges(self) -> IntArray:
        """Return the (edges, 2) nodes of the element edges that have edge constraints."""
        table = self._draft["SOLID EDGE CONSTRAINT ASSIGNMENTS"]
        elements = self.family.expand(table[table.flags("Constrained")])[1]
        pairs = [(a, a + step) for step in (1, 2, 4) for a in range(8) if not a & step]
        return self.family.cells[elements][:, pairs].reshape(-1, 2)
