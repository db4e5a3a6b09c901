"""Files in which each kind of quantity has a unit of its own."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from femshell.sap2000.tables.table import SapTable
from femshell.sap2000.tables.units import DEGREES, FORCES, LENGTHS, Units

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
            "AREA OVERWRITES - THICKNESS": "Thick1 Thick2 Thick3 Thick4",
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


def in_current_units(
    tables: dict[str, SapTable], formats: SapTable, units: Units
) -> dict[str, SapTable]:
    """Return the tables with the factor that brings each field into the file's current units."""
    if formats.flags("UnitsCurr", True).all():
        return tables
    rows = formats[formats.has("FormatType") & formats.has("Units")]
    formats.refuse(not len(rows), "UnitsCurr=No, but no units are listed; export the table whole")
    tables = dict(tables)
    for number, kind in enumerate(rows.words("FormatType")):
        row = rows[[number]]
        if _UNREAD.search(kind):
            continue
        factor, powers = _ratio(row, kind, units)
        if math.isclose(factor, 1.0):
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


def _ratio(row: SapTable, kind: str, units: Units) -> tuple[float, tuple[int, int]]:
    """Return a unit over the consistent one, and its powers of force and length."""
    text = row.words("Units")[0].replace("mpa", "n/mm2").replace("kpa", "kn/m2")
    factor, powers = 1.0, [0, 0]
    for place, part in enumerate(text.split("/")):
        for word, digit in re.findall(r"([a-z]+)\^?(\d?)", part):
            power = int(digit or 1) * (-1 if place else 1)
            if word in FORCES:
                factor *= (FORCES[word] / units.force) ** power
                powers[0] += power
            elif word in LENGTHS:
                factor *= (LENGTHS[word] / units.length) ** power
                powers[1] += power
            elif word in DEGREES:
                factor *= (DEGREES[word] / units.temperature) ** power
            elif word not in ({"degrees", "deg"} if kind.startswith("angle") else _NEUTRAL):
                factor = math.nan
                powers[0] = 99
    return factor, (powers[0], powers[1])
