"""Files in which each kind of quantity has a unit of its own."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import replace

from femshell.sap2000.tables.table import SapTable
from femshell.sap2000.tables.units import DEGREES, FORCES, LENGTHS, Units
from femshell.units import to_si

_SECTIONS = "FRAME SECTION PROPERTIES 01"
_MATERIALS = "MATERIAL PROPERTIES 02"
_DISPLACEMENT = {"JOINT LOADS - GROUND": "U1 U2 U3"}
# By quantity: its powers of force and length, and its fields by how a table's name starts.
_FIELDS: dict[str, tuple[tuple[int, int], dict[str, str]]] = {
    "coordinates": (
        (0, 1),
        {
            "JOINT COORDINATES": "XorR Y Z GlobalX GlobalY GlobalZ",
            "COORDINATE SYSTEMS": "X Y Z",
            "SECTION CUTS 1": "GlobalX GlobalY GlobalZ",
            "AUTO SEISMIC": "MaxZ MinZ X Y DiaphragmZ",
            "AUTO WIND": "MaxZ MinZ X Y DiaphragmZ",
            "FRAME INSERTION": " ".join(f"JtOffset{axis}{end}" for end in "IJ" for axis in "XYZ"),
        },
    ),
    "section dimensions": (
        (0, 1),
        {
            _SECTIONS: "t3 t2 tf tw t2b tfb dis CGOffset2 CGOffset3 EccV2 EccV3",
            "AREA SECTION PROPERTIES": "Thickness BendThick",
            "AREA OVERWRITES - THICKNESS": "Thick1 Thick2 Thick3 Thick4 ThickPatSF",
        },
    ),
    "absolute distance": (
        (0, 1),
        {
            "FRAME LOADS": "AbsDist AbsDistA AbsDistB",
            "FRAME SECTION PROPERTIES 05": "AbsLength",
            "FRAME SECTION ASSIGNMENTS": "NPSectLen",
            "FRAME OFFSET": "LengthI LengthJ",
            "AUTO WIND": "TribWidth TribHeight",
            "FRAME AUTO MESH": "MaxLength",
            "AREA AUTO MESH": "Max1 Max2",
            "SOLID AUTO MESH": "Max1 Max2 Max3",
            "LINK PROPERTY DEFINITIONS": "DJ",
            "CONSTRAINT DEFINITIONS - WELD": "Tolerance",
            "PREFERENCES - DIMENSIONAL": "MergeTol",
        },
    ),
    "area": ((0, 2), {_SECTIONS: "Area AS2 AS3"}),
    "length4": ((0, 4), {_SECTIONS: "TorsConst I33 I22 I23"}),
    "stress input": ((1, -2), {_MATERIALS: "E1 E2 G12 G13 G23"}),
    "weight/volume": ((1, -3), {_MATERIALS: "UnitWeight"}),
    "mass/volume": ((1, -4), {_MATERIALS: "UnitMass"}),
    "force": (
        (1, 0),
        {
            "JOINT LOADS - FORCE": "F1 F2 F3",
            "FRAME LOADS - POINT": "Force",
            "AUTO ": "FX FY BaseShear",
        },
    ),
    "moment": (
        (1, 1),
        {"JOINT LOADS - FORCE": "M1 M2 M3", "FRAME LOADS - POINT": "Moment", "AUTO ": "MZ"},
    ),
    "force/length": ((1, -1), {"FRAME LOADS - DISTRIBUTED": "FOverLA FOverLB"}),
    "moment/length": ((1, 0), {"FRAME LOADS - DISTRIBUTED": "MOverLA MOverLB"}),
    "force/area": ((1, -2), {"AREA LOADS": "UnifLoad Pressure", "SOLID LOADS": "Pressure"}),
    "translational displ": ((0, 1), _DISPLACEMENT),
}
# Kinds that only results and design have.
_UNREAD = re.compile(r"stress output|rebar|length[356]$|energy|velocity|design|modal ")
_NEUTRAL = {"s", "sec", "rad", "radians", "cyc", "unitless", "text", "1", "yes", "no", "mph"}
# Each word's size in SI, and its powers of force and length.
_WORDS = {
    **{word: (size, 1, 0) for word, size in (FORCES | {"mn": 1e6}).items()},
    **{word: (size, 0, 1) for word, size in LENGTHS.items()},
    **{word: (to_si(f"1 {word}", "pressure"), 1, -2) for word in ("pa", "kpa", "mpa", "gpa")},
    **{word: (to_si(f"1 {word}", "pressure"), 1, -2) for word in ("psi", "ksi", "psf", "ksf")},
    "kg": (1.0, 1, -1),
}
_IN_FIXED_UNITS = ("windspeed", "airdensity")  # Whatever the current ones are.


def in_current_units(
    tables: dict[str, SapTable], formats: SapTable, units: Units
) -> dict[str, SapTable]:
    """Return the tables with the factor that brings each field into the file's current units."""
    stated = {unit for table in tables.values() for unit in table.units.values()}
    if any(unit.lower() in LENGTHS for unit in stated):
        return {name: _by_columns(table, units) for name, table in tables.items()}
    if formats.flags("UnitsCurr", True).all():
        return tables
    rows = formats[formats.has("FormatType") & formats.has("Units")]
    formats.refuse(not len(rows), "UnitsCurr=No, but no units are listed; export the table whole")
    tables = dict(tables)
    for number, kind in enumerate(rows.words("FormatType")):
        row = rows[[number]]
        if _UNREAD.search(kind):
            continue
        factor, powers = _ratio(row.words("Units")[0], kind.startswith("angle"), units)
        if math.isclose(factor, 1.0) and not (
            kind.startswith("angle") and "rad" in row.words("Units")[0]
        ):
            continue
        row.refuse(
            kind not in _FIELDS or powers != _FIELDS[kind][0],
            f"a unit of its own ({row.texts('Units')[0][:40]}) is not supported for this kind of"
            " quantity; export with the current consistent units",
        )
        for start, keys in _FIELDS[kind][1].items():
            for name in (name for name in tables if name.startswith(start)):
                scales = tables[name].scales | dict.fromkeys(keys.lower().split(), factor)
                tables[name] = replace(tables[name], scales=scales)
    return tables


def _by_columns(table: SapTable, units: Units) -> SapTable:
    """A workbook states the unit of each column."""
    scales = {}
    for key, unit in table.units.items():
        # Joints' rotations are read in radians, and all other angles in degrees.
        is_rotation = key in ("r1", "r2", "r3")
        if unit.lower() == ("degrees" if is_rotation else "radians"):
            scales[key] = math.radians(1) if is_rotation else math.degrees(1)
        elif key not in _IN_FIXED_UNITS:
            scales[key] = _ratio(unit.lower(), "/" not in unit, units)[0]
    return replace(table, scales=scales)


def _ratio(unit: str, is_angle: bool, units: Units) -> tuple[float, tuple[int, int]]:
    """Return a unit over the consistent one, or NaN, and its powers of force and length."""
    factor, forces, lengths = 1.0, 0, 0
    for place, part in enumerate(unicodedata.normalize("NFKC", unit).split("/")):
        for word, digit in re.findall(r"([^\W\d]+)\^?(\d?)", part):
            power = int(digit or 1) * (-1 if place else 1)
            if word in _WORDS:
                size, force, length = _WORDS[word]
                factor *= (size / units.force**force / units.length**length) ** power
                forces, lengths = forces + force * power, lengths + length * power
            elif word in DEGREES:
                factor *= (DEGREES[word] / units.temperature) ** power
            elif word not in _NEUTRAL and not (is_angle and word in ("degrees", "deg")):
                factor, forces = math.nan, 99
    return factor, (forces, lengths)
