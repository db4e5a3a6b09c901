"""The assignment of sections to objects, and the properties of frame sections."""

from __future__ import annotations

import math
from dataclasses import astuple

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.frame_section import FrameSection
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family
from femshell.sap2000.structure.materials import MaterialLibrary
from femshell.sap2000.tables.table import SapTable

PROPERTIES = "Area TorsConst I22 I33 AS2 AS3"  # In the order of FrameSection.
SECTION_FACTORS = "AMod A2Mod A3Mod JMod I2Mod I3Mod MMod WMod"
_ASSIGNMENTS = {
    "Area": ("AREA SECTION ASSIGNMENTS", "Section"),
    "Frame": ("FRAME SECTION ASSIGNMENTS", "AnalSect"),
    "Solid": ("SOLID PROPERTY ASSIGNMENTS", "SolidProp"),
}
_SHAPES = ("Rectangular", "Circle", "Pipe", "Box/Tube", "I/Wide Flange", "Channel", "Tee", "Angle")
_SYMMETRIC = ("rectangular", "circle", "pipe", "box/tube", "general", "double channel")


def assigned_sections(
    draft: Draft, family: Family, sections: SapTable, key: str, materials: MaterialLibrary
) -> tuple[IntArray, IntArray]:
    """Return each element's row of ``sections`` and its material; -1 where the section is None."""
    name, field = _ASSIGNMENTS[family.kind]
    table = draft[name]
    objects = table.lookup(family.kind, family.names, once=True)
    draft[f"CONNECTIVITY - {family.kind.upper()}"].refuse(
        ~np.isin(np.arange(len(family.names)), objects), f'it has no row in "{name}"; give it one'
    )
    real = table.words(field) != "none"
    table, objects = table[real], objects[real]
    section, material = np.full((2, len(family.names)), -1)
    section[objects] = table.lookup(field, sections.define(key, "section"))
    used, at = np.unique(section[objects], return_inverse=True)
    rows = sections[used]
    rows.refuse(
        rows.words("Type", "") == "shell-layered",
        "layered sections are not supported; use plain ones",
    )
    material[objects] = rows.lookup("Material", materials.names)[at]
    own = table.words("MatProp", "default") != "default"
    material[objects[own]] = table[own].lookup("MatProp", materials.names)
    return section[family.owner], material[family.owner]


def assigned_modifiers(table: SapTable, family: Family, keys: str) -> FloatArray:
    modifiers = np.ones((len(family.names), len(keys.split())))
    modifiers[table.lookup(family.kind, family.names, once=True)] = table.amounts(keys, 1.0)
    return modifiers[family.owner]


def frame_section(row: SapTable, length: float) -> FrameSection:
    """Return a section's own properties or, where the file has none, those of its shape."""
    if row.has("Area")[0] and row.has("I33")[0]:
        values = np.r_[row.amounts("Area TorsConst I22 I33", None)[0], row.amounts("AS2 AS3")[0]]
        values = np.r_[values, row.numbers("I23", 0.0)]
    else:
        values = np.array([*_of_shape(row), 0.0][:7])
    bound = math.sqrt(values[2] * values[3])
    values[6] *= abs(values[6]) > 1e-6 * bound
    row.refuse(
        values[6] and abs(values[6]) >= bound, "I23 is too large for I22 and I33; correct it"
    )
    return FrameSection(*(values * length ** np.array([2, 4, 4, 4, 2, 2, 4])).tolist())


def centroid_offset(row: SapTable) -> FloatArray:
    """Return the centroid along the axes 2 and 3, from the middle of the bounding box."""
    if row.has("CGOffset2")[0] or row.words("Shape", "general")[0] in _SYMMETRIC:
        return row.vectors("CGOffset2 CGOffset3")[0]
    wide, high, x3, x2 = _plates(row, row.choices("Shape", _SHAPES)[0])
    return np.array([x2, x3]) @ (wide * high) / (wide @ high)


def shear_centre(row: SapTable) -> FloatArray:
    """Return the shear centre along the axes 2 and 3, from the centroid."""
    if row.has("EccV2")[0] or row.words("Shape", "general")[0] in _SYMMETRIC:
        return row.vectors("EccV3 EccV2")[0]
    shape = row.choices("Shape", _SHAPES)[0]
    wide, high, x3, x2 = _plates(row, shape)
    # Of thin walls: flanges share the shear by their stiffness. A channel's lies behind its web.
    place = np.array(
        [x2[:-1] @ (high * wide**3)[:-1] / (high @ wide**3 - high[-1] * wide[-1] ** 3), x3[-1]]
    )
    if _SHAPES[shape] == "Channel":
        flange, web = (wide[0] - wide[-1] / 2) * high[0], (high[-1] + high[0]) * wide[-1]
        place[1] += 3 * flange**2 / high[0] / (6 * flange + web)
    return place - centroid_offset(row)


def _plates(row: SapTable, number: int) -> FloatArray:
    """Return the widths, heights and centres (along 3, then 2) of the flanges, then the webs."""
    shape, depth = _SHAPES[number], float(row.positive("t3")[0])
    width, flange, web = (float(row.positive(key)[0]) for key in ("t2", "tf", "tw"))
    top, bottom = (width, flange), (width, flange)
    if shape == "I/Wide Flange":
        bottom = row.positive("t2b", width)[0], row.positive("tfb", flange)[0]
    top, bottom = {"Tee": (top, (0.0, 0.0)), "Angle": ((0.0, 0.0), bottom)}.get(
        shape, (top, bottom)
    )
    clear, webs = depth - top[1] - bottom[1], 2 if shape == "Box/Tube" else 1
    row.refuse(clear <= 0 or webs * web >= width, "the walls fill the section; check tf and tw")
    aside = 0.0 if shape in ("I/Wide Flange", "Tee") else (width - web) / 2
    plates = [(*top, 0.0, (depth - top[1]) / 2), (*bottom, 0.0, (bottom[1] - depth) / 2)]
    plates += [(web, clear, x, (bottom[1] - top[1]) / 2) for x in (aside, -aside)[:webs]]
    return np.array([plate for plate in plates if plate[0]]).T


def _of_shape(row: SapTable) -> tuple[float, ...]:
    def size(key: str, default: float | None = None) -> float:
        return float(row.positive(key, default)[0])

    if row.words("Shape", "general")[0] == "general":
        row.vectors("Area I33", None)
    shape, depth = _SHAPES[row.choices("Shape", _SHAPES)[0]], size("t3")
    if shape == "Rectangular":
        return astuple(FrameSection.rectangle(depth, size("t2")))[:6]
    if shape in ("Circle", "Pipe"):
        outer = depth / 2
        inner = outer - size("tw") if shape == "Pipe" else 0.0
        row.refuse(inner < 0, "tw is more than the radius; correct it")
        inertia = math.pi * (outer**4 - inner**4) / 4
        area = math.pi * (outer**2 - inner**2)
        # The shear areas that SAP2000's own exports show.
        shear = 3 * inertia * (outer - inner) / (outer**3 - inner**3) if inner else 0.9 * area
        return area, 2 * inertia, inertia, inertia, shear, shear

    width, flange, web = size("t2"), size("tf"), size("tw")
    wide, high, x, y = _plates(row, _SHAPES.index(shape))
    areas = wide * high
    x, y = (at - areas @ at / areas.sum() for at in (x, y))
    i22, i33 = areas @ (wide**2 / 12 + x**2), areas @ (high**2 / 12 + y**2)
    flanges = areas[: -2 if shape == "Box/Tube" else -1].sum()
    if shape == "Box/Tube":
        a, b = width - web, depth - flange
        return (
            areas.sum(),
            2 * (a * b) ** 2 / (a / flange + b / web),
            i22,
            i33,
            2 * web * depth,
            flanges,
        )
    long, thin = np.maximum(wide, high), np.minimum(wide, high)
    torsion = (long * thin**3 * (1 - 0.63 * thin / long)).sum() / 3
    across = flanges * (1 if shape in ("Channel", "Angle") else 5 / 6)
    return areas.sum(), torsion, i22, i33, web * depth, across, areas @ (x * y)
