"""Frame objects, with their springs, masses and loads along the span."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.frame import FrameBlock
from femshell.elements.frame_section import FrameSection
from femshell.sap2000.structure import distributed
from femshell.sap2000.structure.axes import line_axes, load_directions, local_angles, turned
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.frame_mesh import divide_at, divide_frames
from femshell.sap2000.structure.insertion import insert, mirror_signs
from femshell.sap2000.structure.materials import MaterialLibrary
from femshell.sap2000.structure.sections import (
    SECTION_FACTORS,
    assigned_modifiers,
    assigned_sections,
    frame_section,
)
from femshell.sap2000.structure.tapers import tapered_frames, with_materials
from femshell.sap2000.tables.table import Names, SapTable, alike
from femshell.text import Text

RELEASES = "PI V2I V3I TI M2I M3I PJ V2J V3J TJ M2J M3J"
OBJECT_MODIFIERS = "AMod AS2Mod AS3Mod JMod I22Mod I33Mod MassMod WeightMod"


class Frames:
    """Reads the frames into blocks when made; ``family`` maps objects to them."""

    def __init__(self, draft: Draft, materials: MaterialLibrary) -> None:
        self._draft = draft
        table = draft["CONNECTIVITY - FRAME"]
        names = table.define("Frame", "frame")
        table.refuse(table.flags("IsCurved"), "a curved frame is not supported; divide it")
        corners = np.column_stack([table.lookup(key, draft.joints) for key in ("JointI", "JointJ")])
        start, end = draft.model.points[corners].swapaxes(0, 1)
        table.refuse(np.linalg.norm(end - start, axis=1) < 1e-12, "it has no length; delete it")
        default = line_axes(end - start)
        angles = local_angles(draft, "Frame", names, (start + end) / 2, default, 0)
        sections = with_materials(draft, draft["FRAME SECTION PROPERTIES 01 - GENERAL"])
        offsets, lengths = self._end_offsets(names), np.linalg.norm(end - start, axis=1)
        tapered = tapered_frames(draft, names, sections, lengths, offsets[:, :2])
        breaks = {number: frame.breaks() for number, frame in tapered.items()}
        family = self.family = divide_at(draft, divide_frames(draft, names, corners), breaks)
        section, material = assigned_sections(draft, family, sections, "SectionName", materials)
        family.axes = turned(default, 0, angles)[family.owner]
        insert(draft, family, sections, section, tapered)
        along = np.diff(draft.model.points[family.cells], axis=1)[:, 0]
        self._lengths = np.linalg.norm(along, axis=1)
        family.axes = turned(line_axes(along), 0, angles[family.owner])

        modifiers = assigned_modifiers(draft["FRAME PROPERTY MODIFIERS"], family, OBJECT_MODIFIERS)
        bulk = np.ones(len(family.owner))
        for number, frame in tapered.items():
            own = slice(*np.searchsorted(family.owner, [number, number + 1]))
            factors = frame.factors(family.box[own, :, 0])
            bulk[own] = factors[:, 6:].max(axis=1)
            factors[:, 6:] = (factors[:, 6:] / np.maximum(bulk[own, None], 1e-300)).round(12)
            modifiers[own] *= factors
        outer = family.box[:, :, 0] == (0, 1)
        releases, fixity = (ends[family.owner] * outer[:, :, None] for ends in self._releases())
        mirrored = mirror_signs(draft, names).prod(axis=1)[family.owner]
        for elements in alike(section, material, mirrored, *modifiers[:, 6:].T):
            first, owners = elements[0], family.owner[elements]
            if section[first] < 0:
                continue
            row, taper = sections[[section[first]]], tapered.get(int(owners[0]))
            shape = taper.taper.section if taper else frame_section(row, draft.units.length)
            factors = row.amounts(SECTION_FACTORS, 1.0) * modifiers[elements]
            self._warn_of_twist(row, shape)
            block = FrameBlock(
                cells=family.cells[elements],
                material=materials.isotropic(int(material[first])),
                name=row.texts("SectionName")[0],
                section=replace(shape, i23=shape.i23 * float(mirrored[first]) + 0.0),
                angle=angles[owners],
                releases=releases[elements],
                fixity=fixity[elements],
                offsets=offsets[owners, :2] * outer[elements],
                rigid_factor=offsets[owners, 2],
                modifiers=factors[:, :6],
                bulk=bulk[elements],
                mass_factor=float(factors[0, 6]),
                weight_factor=float(factors[0, 7]),
            )
            family.adopt(draft, block, elements, [0, 1])

    def _warn_of_twist(self, row: SapTable, section: FrameSection) -> None:
        arm = float(np.hypot(*row.vectors("EccV2 EccV3")[0])) * self._draft.units.length
        self._draft.warn(
            row,
            row.flags("IncludeSCAn") & (arm > 1e-6 * section.area**0.5),
            Text(
                "the shear centre is {arm:.3g mm} from the centroid, and the twist that a "
                "shear causes on that arm is left out; where such a frame is free to twist, "
                "check it for that torque"
            ).format(arm=arm),
        )

    def _end_offsets(self, names: Names) -> FloatArray:
        """Return (frames, 3): the two end offsets and the rigid-zone factor."""
        table, given = (
            self._draft["FRAME OFFSET ALONG LENGTH ASSIGNMENTS"],
            np.zeros((len(names), 3)),
        )
        values = table.amounts("LengthI LengthJ RigidFactor")
        table.refuse(values[:, 2] > 1, "RigidFactor is above 1; give 0 to 1")
        values[:, :2] *= self._draft.units.length
        given[table.lookup("Frame", names, once=True)] = values
        return given

    def _releases(self) -> FloatArray:
        """Return (2, frames, 2, 6): the releases, and the springs across them."""
        draft, names = self._draft, self.family.names
        releases, springs = ends = np.zeros((2, len(names), 12))
        table = draft["FRAME RELEASE ASSIGNMENTS 1 - GENERAL"]
        releases[table.lookup("Frame", names, once=True)] = table.switches(RELEASES)
        table = draft["FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY"]
        frames = table.lookup("Frame", names, once=True)
        springs[frames] = table.amounts(RELEASES) * np.tile(draft.units.constant, 2)
        draft.warn(
            table,
            (springs > 0)[frames].any(axis=1, where=releases[frames] == 0),
            Text("a spring at an end that is not released has no effect; release that end"),
        )
        return ends.reshape(2, -1, 2, 6)

    def _halves(self, elements: IntArray) -> FloatArray:
        return np.repeat(self._lengths[elements, None] / 2, 2, axis=1)

    def add_springs(self) -> None:
        draft, family = self._draft, self.family
        table, elements = family.expand(draft["FRAME SPRING ASSIGNMENTS"])
        shares = self._halves(elements) * draft.units.pressure
        distributed.add_springs(draft, table, family.cells[elements], shares, family.axes[elements])

    def add_masses(self) -> None:
        draft = self._draft
        table, elements = self.family.expand(draft["FRAME ADDED MASS ASSIGNMENTS"])
        mass = table.amounts("MassPerLen", None) * draft.units.mass / draft.units.length
        distributed.add_mass(draft, self.family.cells[elements], mass * self._halves(elements))

    def add_loads(self) -> None:
        draft, family = self._draft, self.family
        points = draft.model.points
        for kind, ends in (("POINT", [""]), ("DISTRIBUTED", ["A", "B"])):
            for case, table in draft.by_pattern(draft[f"FRAME LOADS - {kind}"]):
                table, elements = family.expand(table)
                draft.spoil(
                    table, family.block_of[elements] < 0, Text("a frame with no section is loaded")
                )
                between, loads = self._span_loads(table, elements, ends)
                for number, at, rows in family.by_block(elements):
                    block = family.blocks[number]
                    distributed.add_span_loads(case, block, points, rows, between[at], loads[at])

    def _span_loads(
        self, table: SapTable, elements: IntArray, ends: list[str]
    ) -> tuple[FloatArray, FloatArray]:
        """Return where on its element each row's load acts, and its (rows, ends, 6) values."""
        units, axes = self._draft.units, self.family.axes[elements]
        low, high = self.family.box[elements].transpose(1, 0, 2)
        length = self._lengths[elements, None] / (high - low)
        absolute = table.choices("DistType", ("RelDist", "AbsDist"), "RelDist") == 1
        moment = table.choices("Type", ("Force", "Moment"), "Force") == 1
        at, size = np.zeros((2, len(table), len(ends)))
        force_key, moment_key = ("FOverL", "MOverL") if len(ends) == 2 else ("Force", "Moment")
        for target, rows, key, unit in (
            (at, ~absolute, "RelDist", 1.0),
            (at, absolute, "AbsDist", units.length / length[absolute]),
            (size, ~moment, force_key, units.force),
            (size, moment, moment_key, units.force * units.length),
        ):
            target[rows] = table[rows].vectors(" ".join(key + end for end in ends), None) * unit
        table.refuse(
            (np.abs(at - 0.5) > 0.5 + 1e-4).any(axis=1) | (at[:, -1] < at[:, 0]),
            "the load is off the frame, or ends before it starts; correct its distances",
        )
        at = at.clip(0.0, 1.0)
        inside = at.clip(low, high)
        along, projected = load_directions(self._draft, table, axes)
        if len(ends) == 1:
            size *= (at >= low) & ((at < high) | (high == 1))
        else:
            span = np.diff(at, axis=1)
            size = size[:, :1] + np.diff(size, axis=1) * (inside - at[:, :1]) / np.where(
                span, span, 1
            )
            sine = np.linalg.norm(np.cross(along, axes[:, 0]), axis=1)
            share = np.where(moment, np.abs((along * axes[:, 0]).sum(axis=1)), sine)
            size *= np.where(projected, share, 1.0)[:, None] / units.length
        vector = np.hstack([along * ~moment[:, None], along * moment[:, None]])
        return (inside - low) * length, size[:, :, None] * vector[:, None]
