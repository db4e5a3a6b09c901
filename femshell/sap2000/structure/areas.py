"""Area objects: shells, plates and membranes, with their springs, masses and loads."""

from __future__ import annotations

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.elements.shell import ShellBlock
from femshell.materials import Material
from femshell.model.cases import force_patch
from femshell.sap2000.structure import distributed
from femshell.sap2000.structure.axes import load_directions, local_angles, turned
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family, divide, mesh_counts
from femshell.sap2000.structure.materials import MaterialLibrary
from femshell.sap2000.structure.sections import assigned_modifiers, assigned_sections
from femshell.sap2000.tables.table import Names, SapTable, alike
from femshell.text import Text

RING = [0, 1, 3, 2]  # From corners around an area to tensor order, and back.
TYPES = ("Shell-Thin", "Shell-Thick", "Plate-Thin", "Plate-Thick", "Membrane")
SECTION_MODIFIERS = "F11Mod F22Mod F12Mod M11Mod M22Mod M12Mod V13Mod V23Mod MMod WMod"
_OBJECT_MODIFIERS = "f11 f22 f12 m11 m22 m12 v13 v23 MassMod WeightMod"
_FACES = ("1", "2", "3", "4", "Bottom", "Top", "5", "6")


class Areas:
    """Reads the areas into blocks when made; ``family`` maps objects to them."""

    def __init__(self, draft: Draft, materials: MaterialLibrary) -> None:
        self._draft = draft
        names, corners = self._connectivity()
        counts = np.ones((len(names), 2), dtype=np.int64)
        options = np.zeros((len(names), 2, 2), dtype=bool)
        table = draft["AREA AUTO MESH ASSIGNMENTS"]
        which = table.lookup("Area", names, once=True)
        counts[which] = mesh_counts(draft, table, corners[which])
        options[which] = table.switches("LocalEdge LocalFace SuppEdge SuppFace").reshape(-1, 2, 2)
        self.family = divide(draft, "Area", names, corners, counts, options)
        self._facets = self.family.cells[:, RING]
        self._thickness = np.zeros(self._facets.shape)  # At the corners, in tensor order.

        default = self._default_axes(corners[:, RING])
        centres = draft.model.points[corners].mean(axis=1)
        angles = local_angles(draft, "Area", names, centres, default, 2)[self.family.owner]
        self.family.axes = turned(self._default_axes(self._facets), 2, angles)
        self._make_blocks(materials, angles)

    def _connectivity(self) -> tuple[Names, IntArray]:
        draft = self._draft
        table = draft["CONNECTIVITY - AREA"]
        count = table.numbers("NumJoints", 0.0)
        names = Names(table.texts("Area"), "area")
        table.refuse(count > 4, "an area of over 4 joints is not supported; divide it")
        table.refuse(
            table.lookup("Area", names) != np.arange(len(table)),
            "this area has a second row: it is repeated, or has over 4 joints; divide it",
        )
        joints = [table.lookup(f"Joint{number}", draft.joints) for number in (1, 2, 3, 3)]
        ring, four = np.column_stack(joints), table.has("Joint4") | (count == 4)
        ring[four, 3] = table[four].lookup("Joint4", draft.joints)
        ring[:, 3] = np.where(ring[:, 3] == ring[:, 0], ring[:, 2], ring[:, 3])
        xyz = draft.model.points[ring]
        normal = np.cross(xyz[:, 2] - xyz[:, 0], xyz[:, 3] - xyz[:, 1])
        flat = np.linalg.norm(normal, axis=1) <= 1e-12 * np.ptp(xyz, axis=1).max(axis=1) ** 2
        repeats = (ring[:, :2] == ring[:, 1:3]).any(axis=1)
        table.refuse(flat | repeats, "it is collapsed or twisted; check its joints and their order")
        offsets = draft["AREA OVERWRITES - JOINT OFFSETS"]
        offsets.refuse(
            offsets.vectors("OffsetPatSF Offset1 Offset2 Offset3 Offset4").any(axis=1),
            "joint offsets are not supported; move the area and tie it with body constraints",
        )
        return names, ring[:, RING]

    def _default_axes(self, facets: IntArray) -> FloatArray:
        axes = np.empty((len(facets), 3, 3))
        for rows in alike(facets[:, 2] == facets[:, 3]):
            cells = facets[rows, : 3 if facets[rows[0], 2] == facets[rows[0], 3] else 4]
            shells = ShellBlock(
                cells=cells, material=Material(1, 0), thickness=np.ones(cells.shape)
            )
            axes[rows] = shells.axes(self._draft.model.points)
        return axes

    def _make_blocks(self, materials: MaterialLibrary, angles: FloatArray) -> None:
        draft, family = self._draft, self.family
        sections = draft["AREA SECTION PROPERTIES"]
        section, material = assigned_sections(draft, family, sections, "Section", materials)
        modifiers = assigned_modifiers(draft["AREA STIFFNESS MODIFIERS"], family, _OBJECT_MODIFIERS)
        overwritten = self._overwrite_thickness()
        triangle = family.cells[:, 2] == family.cells[:, 3]
        for elements in alike(section, material, triangle, *modifiers.T):
            first = elements[0]
            if section[first] < 0:
                continue
            row = sections[[section[first]]]
            row.choices("AreaType", ("Shell",), "Shell")
            kind = TYPES[row.choices("Type", TYPES)[0]]
            drills = row.flags("DrillDOF", True) | kind.startswith("Plate")
            draft.warn(
                row, ~drills, Text("DrillDOF=No is ignored: shells always have drilling rotations")
            )
            membrane = row.positive("Thickness")
            bending = membrane if kind == "Membrane" else row.positive("BendThick", membrane)
            own, given = overwritten[elements, None], self._thickness[elements]
            self._thickness[elements] = np.where(own, given, membrane * draft.units.length)
            flexural = np.where(own, given, bending * draft.units.length)
            factors = row.amounts(SECTION_MODIFIERS, 1.0)[0] * modifiers[first]
            made = materials[int(material[first])]
            turn = 0.0 if isinstance(made, Material) else row.numbers("MatAngle", 0.0)[0]
            row.refuse(
                turn != 0 and any(np.ptp(part) for part in np.split(factors[:8], [3, 6])),
                "MatAngle with unequal modifiers is not supported; turn the local axes instead",
            )
            order = RING[:3] if triangle[first] else RING
            block = ShellBlock(
                cells=family.cells[elements][:, order],
                material=made,
                name=row.texts("Section")[0],
                thickness=self._thickness[elements][:, order],
                bending_thickness=None if bending == membrane else flexural[:, order],
                thick=kind.endswith("Thick"),
                membrane=not kind.startswith("Plate"),
                bending=kind != "Membrane",
                angle=angles[elements] + turn,
                modifiers=tuple(factors[:8].tolist()),
                mass_factor=float(factors[8]),
                weight_factor=float(factors[9]),
            )
            family.adopt(draft, block, elements, order)

    def _overwrite_thickness(self) -> BoolArray:
        """Set the thickness of the elements that have their own, and mark them."""
        draft, family = self._draft, self.family
        table = draft["AREA OVERWRITES - THICKNESS"]
        table = table[table.words("ThickOver", "object") != "none"]
        table.lookup("Area", family.names, once=True)
        table, elements = family.expand(table)
        corners = family.corners[family.owner[elements]]
        by_pattern = table.words("ThickPat", "none") != "none"
        values = draft.joint_pattern(table, "ThickPat", corners)
        values[by_pattern] *= table[by_pattern].numbers("ThickPatSF")[:, None]
        given = table[~by_pattern].vectors("Thick1 Thick2 Thick3 Thick4")
        given[:, 3] = np.where(
            (corners[:, 2] == corners[:, 3])[~by_pattern], given[:, 2], given[:, 3]
        )
        values[~by_pattern] = given[:, RING]
        table.refuse(
            (values <= 0).any(axis=1), "a thickness is not positive; give one at each joint"
        )
        self._thickness[elements] = family.interpolate(values, elements) * draft.units.length
        return np.isin(np.arange(len(family.owner)), elements)

    def _faces(self, table: SapTable, elements: IntArray, pressure: FloatArray) -> FloatArray:
        """Return the (rows, 4, 3) forces of a pressure that pushes each row's Face inward."""
        points, face = self._draft.model.points, table.choices("Face", _FACES)
        forces = np.zeros((len(table), 4, 3))
        flat, edge = np.flatnonzero(face >= 4), np.flatnonzero(face < 4)
        signed = pressure[flat] * np.where(face[flat, None] % 2, 1.0, -1.0)
        forces[flat] = distributed.facet_forces(points, self._facets[elements[flat]], signed)

        family, side, at = self.family, face[edge], elements[edge]
        corners = family.corners[family.owner[at]]
        triangle = corners[:, 2] == corners[:, 3]
        table[edge].refuse(triangle & (side == 3), "a triangle has no face 4; use 1 to 3")
        side = side + (triangle & (side == 2))
        outer = _on_side(family, at, side)
        ends = np.column_stack([side, (side + 1) % 4])
        a, b = points[np.take_along_axis(self._facets[at], ends, axis=1)].swapaxes(0, 1)
        line = np.take_along_axis(pressure[edge] * self._thickness[at][:, RING], ends, axis=1)
        inward = np.cross(family.axes[at, 2], b - a) * outer[:, None]
        forces[edge[:, None], ends] = (line @ [[2, 1], [1, 2]] / 6)[..., None] * inward[:, None]
        return forces

    def add_springs(self) -> None:
        draft = self._draft
        table, elements = self.family.expand(draft["AREA SPRING ASSIGNMENTS"])
        on_edge = table.choices("Face", _FACES) < 4
        table.refuse(on_edge, "springs on an edge are not supported; use joint springs")
        shares = distributed.facet_areas(draft.model.points, self._facets[elements])
        shares *= draft.units.pressure / draft.units.length
        axes = self.family.axes[elements]
        distributed.add_springs(draft, table, self._facets[elements], shares, axes, axes[:, 2])

    def add_masses(self) -> None:
        draft = self._draft
        table, elements = self.family.expand(draft["AREA ADDED MASS ASSIGNMENTS"])
        mass = table.amounts("MassPerArea", None) * draft.units.mass / draft.units.length**2
        facets = self._facets[elements]
        distributed.add_mass(
            draft, facets, mass * distributed.facet_areas(draft.model.points, facets)
        )

    def add_loads(self) -> None:
        draft, family = self._draft, self.family
        for case, table in draft.by_pattern(draft["AREA LOADS - UNIFORM"]):
            table, elements = family.expand(table)
            axes, facets = family.axes[elements], self._facets[elements]
            along, projected = load_directions(draft, table, axes)
            load = table.numbers("UnifLoad") * draft.units.pressure
            load[projected] *= np.abs((along * axes[:, 2]).sum(axis=1))[projected]
            shares = distributed.facet_areas(draft.model.points, facets) * load[:, None]
            case.forces.append(force_patch(facets, shares[..., None] * along[:, None]))
        for case, table in draft.by_pattern(draft["AREA LOADS - SURFACE PRESSURE"]):
            table, elements = family.expand(table)
            pressure = table.numbers("Pressure")[:, None] * draft.units.pressure
            pressure = pressure * family.patterned(draft, table, elements)[:, RING]
            forces = self._faces(table, elements, pressure)
            case.forces.append(force_patch(self._facets[elements], forces))

    def constrained_edges(self) -> IntArray:
        """Return the (edges, 2) nodes of the element edges that have edge constraints."""
        table = self._draft["AREA EDGE CONSTRAINT ASSIGNMENTS"]
        table, elements = self.family.expand(table[table.flags("Constrained")])
        edge = table.choices("Edge", ("1", "2", "3", "4", "All"), "All")
        corners = self.family.corners[self.family.owner[elements]]
        edge += (corners[:, 2] == corners[:, 3]) & (edge == 2)
        edges = []
        for side in range(4):
            chosen = elements[(edge == side) | (edge == 4)]
            chosen = chosen[_on_side(self.family, chosen, np.full(len(chosen), side))]
            edges.append(self._facets[chosen][:, [side, (side + 1) % 4]])
        return np.concatenate(edges)


def _on_side(family: Family, elements: IntArray, side: IntArray) -> BoolArray:
    """Mark the elements that touch a side of their object, counted from its first corner."""
    end, direction = np.array([0, 1, 1, 0])[side], 1 - side % 2
    return family.box[elements, end, direction] == end
