"""Materials, sections, elements and groups."""

from __future__ import annotations

from dataclasses import astuple

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.elements.frame import FrameBlock
from femshell.elements.shell import ShellBlock
from femshell.elements.solid import SolidBlock
from femshell.errors import InputError
from femshell.io.names import distinct
from femshell.materials import Material, OrthotropicMaterial
from femshell.model.model_mesh import block_sets
from femshell.sap2000.export.sheet import RESERVED, Sheet, fields, safe
from femshell.sap2000.structure.areas import SECTION_MODIFIERS
from femshell.sap2000.structure.frames import OBJECT_MODIFIERS, RELEASES
from femshell.sap2000.structure.sections import PROPERTIES
from femshell.sap2000.structure.solids import BRICK
from femshell.sap2000.tables.table import Texts

KINDS = {"shell": "Area", "solid": "Solid", "frame": "Frame"}
_WEDGE = [0, 1, 2, 2, 3, 4, 5, 5]  # As a brick with two edges collapsed.

Labels = dict[ElementBlock, Texts]


def write_elements(sheet: Sheet) -> Labels:
    """Write the blocks, and return the labels of their objects."""
    blocks = [block for block in sheet.model.blocks if len(block.cells)]
    used = {block: _material(block) for block in blocks}
    unique = list(dict.fromkeys(used.values()))
    names = distinct((material.name or "MAT" for material in unique), safe, RESERVED)
    materials = dict(zip(unique, names, strict=True))
    for material, name in materials.items():
        _write_material(sheet, material, name)
    labels = {}
    sections = distinct((block.name or block.family for block in blocks), safe, RESERVED)
    for block, section in zip(blocks, sections, strict=True):
        objects = labels[block] = np.array(sheet.numbered(block.family, len(block.cells)), object)
        if isinstance(block, ShellBlock):
            _write_shells(sheet, block, objects, section, materials[used[block]])
        elif isinstance(block, FrameBlock):
            _write_frames(sheet, block, objects, section, materials[used[block]])
        elif isinstance(block, SolidBlock) and block.kind != "tetra10":
            _write_solids(sheet, block, objects, section, materials[used[block]])
        else:
            raise InputError(f"SAP2000 has no {block.kind} element; mesh {section} in bricks")
    _write_groups(sheet, labels)
    return labels


def _material(block: ElementBlock) -> Material | OrthotropicMaterial:
    """Solids have no modifiers, so theirs go into a material of their own."""
    if not isinstance(block, SolidBlock):
        return block.material
    old = block.material
    return Material(
        old.E * block.stiffness_factor,
        old.nu,
        old.density * block.mass_factor,
        unit_weight=old.unit_weight * block.weight_factor,
        alpha=old.alpha,
        name=old.name,
    )


def _write_material(sheet: Sheet, m: Material | OrthotropicMaterial, name: str) -> None:
    if isinstance(m, Material):
        symmetry, elastic = "Isotropic", {"E1": m.E, "G12": m.G, "U12": m.nu, "A1": m.alpha}
    else:
        # SAP2000's U12 is the strain 1 under a stress 2. Shells use nothing along axis 3.
        values = (m.E1, m.E2, m.E2, m.G12, m.G13, m.G23, m.nu12 * m.E2 / m.E1, 0, 0)
        keys = "E1 E2 E3 G12 G13 G23 U12 U13 U23 A1 A2 A3"
        symmetry, elastic = "Orthotropic", fields(keys, (*values, m.alpha1, m.alpha2, 0))
    sheet.add(
        "MATERIAL PROPERTIES 01 - GENERAL",
        Material=name,
        Type="Other",
        SymType=symmetry,
        TempDepend=False,
    )
    sheet.add(
        "MATERIAL PROPERTIES 02 - BASIC MECHANICAL PROPERTIES",
        Material=name,
        UnitWeight=m.unit_weight,
        UnitMass=m.density,
        **elastic,
    )


def _corners(sheet: Sheet, cells: IntArray) -> dict[str, list[str]]:
    return {f"Joint{n}": sheet.joints(nodes) for n, nodes in enumerate(cells.T, start=1)}


def _write_angles(sheet: Sheet, kind: str, objects: Texts, angle: object) -> None:
    angles = np.broadcast_to(np.asarray(angle, dtype=float), len(objects))
    table = f"{kind.upper()} LOCAL AXES ASSIGNMENTS 1 - TYPICAL"
    sheet.add(table, **{kind: objects[angles != 0]}, Angle=angles[angles != 0])


def _write_shells(
    sheet: Sheet, block: ShellBlock, objects: Texts, name: str, material: str
) -> None:
    if not (block.membrane or block.bending):
        raise InputError(f"the shells {name} have no stiffness at all; remove them")
    theory = "Thick" if block.thick else "Thin"
    kind = f"{'Shell' if block.membrane else 'Plate'}-{theory}" if block.bending else "Membrane"
    factors = [*np.multiply(block.modifiers, block.stiffness_factor), block.mass_factor]
    # A wall that runs out to nothing keeps a trace, for SAP2000 takes no thickness of 0.
    thickness, flexural = (
        np.maximum(t, 1e-9 * t.max()) for t in (block.thickness, block.flexural_thickness)
    )
    usual, bending = np.median(thickness), np.median(flexural)
    own = ((np.abs(thickness - usual) + np.abs(flexural - bending)) > 1e-12 * usual).any(axis=1)
    if (thickness != flexural)[own].any():
        raise InputError(
            f"the shells {name} vary in thickness and have another in bending, which SAP2000"
            " cannot hold; make a block for each thickness"
        )
    sheet.add(
        "CONNECTIVITY - AREA",
        Area=objects,
        NumJoints=block.cells.shape[1],
        **_corners(sheet, block.cells),
    )
    sheet.add(
        "AREA SECTION PROPERTIES",
        Section=name,
        Material=material,
        MatAngle=0,
        AreaType="Shell",
        Type=kind,
        DrillDOF=True,
        Thickness=usual,
        BendThick=bending,
        **fields(SECTION_MODIFIERS, [*factors, block.weight_factor]),
    )
    sheet.add("AREA SECTION ASSIGNMENTS", Area=objects, Section=name, MatProp="Default")
    corners = {f"Thick{n}": values for n, values in enumerate(thickness[own].T, start=1)}
    sheet.add("AREA OVERWRITES - THICKNESS", Area=objects[own], ThickOver="Object", **corners)
    _write_angles(sheet, "Area", objects, block.angle)


def _write_solids(
    sheet: Sheet, block: SolidBlock, objects: Texts, name: str, material: str
) -> None:
    cells = block.cells[:, _WEDGE if block.kind == "wedge" else BRICK]
    sheet.add("CONNECTIVITY - SOLID", Solid=objects, **_corners(sheet, cells))
    sheet.add(
        "SOLID PROPERTY DEFINITIONS",
        SolidProp=name,
        Material=material,
        **dict.fromkeys(("MatAngleA", "MatAngleB", "MatAngleC"), 0),
        InComp=bool(block.incompatible),
    )
    sheet.add("SOLID PROPERTY ASSIGNMENTS", Solid=objects, SolidProp=name)


def _write_frames(
    sheet: Sheet, block: FrameBlock, objects: Texts, name: str, material: str
) -> None:
    def each(values: object, *shape: int) -> FloatArray:
        spread = np.broadcast_to(np.asarray(values, dtype=float), (len(objects), *shape))
        return spread.reshape(len(objects), -1)

    start, end = (sheet.joints(nodes) for nodes in block.cells.T)
    sheet.add("CONNECTIVITY - FRAME", Frame=objects, JointI=start, JointJ=end, IsCurved=False)
    side = block.section.area**0.5
    sheet.add(
        "FRAME SECTION PROPERTIES 01 - GENERAL",
        SectionName=name,
        Material=material,
        Shape="General",
        t3=side,
        t2=side,
        **fields(f"{PROPERTIES} I23", np.array(astuple(block.section), dtype=float)),
        FromFile=False,
    )
    sheet.add(
        "FRAME SECTION ASSIGNMENTS",
        Frame=objects,
        AutoSelect="N.A.",
        AnalSect=name,
        MatProp="Default",
    )
    sheet.add("FRAME AUTO MESH ASSIGNMENTS", Frame=objects, AutoMesh=False)
    _write_angles(sheet, "Frame", objects, block.angle)
    stiffness = each(block.modifiers, 6) * block.stiffness_factor
    bulk = each(block.bulk) * [block.mass_factor, block.weight_factor]
    modifiers = np.hstack([stiffness, bulk])
    rows = (modifiers != 1).any(axis=1)
    sheet.add(
        "FRAME PROPERTY MODIFIERS", Frame=objects[rows], **fields(OBJECT_MODIFIERS, modifiers[rows])
    )
    releases = each(block.releases, 2, 6) != 0
    rows = releases.any(axis=1)
    sheet.add(
        "FRAME RELEASE ASSIGNMENTS 1 - GENERAL",
        Frame=objects[rows],
        **fields(RELEASES, releases[rows]),
    )
    springs = each(block.fixity, 2, 6) * releases
    rows = springs.any(axis=1)
    sheet.add(
        "FRAME RELEASE ASSIGNMENTS 2 - PARTIAL FIXITY",
        Frame=objects[rows],
        **fields(RELEASES, springs[rows]),
    )
    offsets = np.hstack([each(block.offsets, 2), each(block.rigid_factor)])
    rows = offsets[:, :2].any(axis=1)
    sheet.add(
        "FRAME OFFSET ALONG LENGTH ASSIGNMENTS",
        Frame=objects[rows],
        Type="User",
        **fields("LengthI LengthJ RigidFactor", offsets[rows]),
    )


def _write_groups(sheet: Sheet, labels: Labels) -> None:
    nodes, cells = sheet.model.mesh.node_sets, block_sets(sheet.model)
    names = [name for name in {**nodes, **cells} if name.lower() != "all"]
    sheet.add("GROUPS 1 - DEFINITIONS", GroupName="ALL", Selection=True, SectionCut=True)
    for name, group in zip(names, distinct(names, safe, RESERVED), strict=True):
        sheet.add("GROUPS 1 - DEFINITIONS", GroupName=group, Selection=True, SectionCut=True)
        members = [
            (KINDS[b.family], labels[b][rows])
            for b, rows in cells.get(name, {}).items()
            if b in labels
        ]
        for kind, objects in [*members, ("Joint", sheet.joints(nodes.get(name, np.arange(0))))]:
            sheet.add(
                "GROUPS 2 - ASSIGNMENTS", GroupName=group, ObjectType=kind, ObjectLabel=objects
            )
