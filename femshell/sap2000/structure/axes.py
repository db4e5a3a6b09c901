"""Coordinate systems, local axes and the directions of loads. Axes are rows 1, 2, 3."""

from __future__ import annotations

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.elements.frame import FrameBlock
from femshell.elements.frame_section import FrameSection
from femshell.materials import Material
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.tables.table import Names, SapTable

_PARALLEL = 1e-3  # The sine below which SAP2000 takes two directions as one.
_DIRECTIONS = ("X", "Y", "Z", "CR", "CA", "CZ")
_PLANES = ("12", "13", "21", "23", "31", "32")


def turned(axes: FloatArray, about: int, degrees: FloatArray) -> FloatArray:
    """Return (n, 3, 3) axes turned about one of themselves."""
    cos, sin = (f(np.radians(degrees)).round(15)[:, None] for f in (np.cos, np.sin))
    first, second = (about + 1) % 3, (about + 2) % 3
    result = np.array(np.broadcast_to(axes, (len(degrees), 3, 3)))
    a, b = result[:, first].copy(), result[:, second].copy()
    result[:, first], result[:, second] = cos * a + sin * b, cos * b - sin * a
    return result


def euler(axes: FloatArray, angles: FloatArray) -> FloatArray:
    """Turn axes about 3, then the new 2, then the new 1."""
    for about, degrees in zip((2, 1, 0), angles.T, strict=True):
        axes = turned(axes, about, degrees)
    return axes


def line_axes(along: FloatArray) -> FloatArray:
    """Return the default axes of frames and links that run along these vectors."""
    ends = np.column_stack([np.zeros(len(along), dtype=np.int64), np.arange(1, len(along) + 1)])
    lines = FrameBlock(cells=ends, material=Material(1.0, 0.0), section=FrameSection(0, 0, 0, 0))
    return lines.axes(np.vstack([np.zeros(3), along]))


def systems(draft: Draft, table: SapTable, key: str = "CoordSys") -> tuple[FloatArray, FloatArray]:
    """Return the origin and the axes of the coordinate system that each row names."""
    defined = draft["COORDINATE SYSTEMS"]
    defined = defined[defined.words("Name") != "global"]
    origins = np.vstack([np.zeros(3), defined.vectors("X Y Z") * draft.units.length])
    angles = np.vstack([np.zeros(3), defined.vectors("AboutZ AboutY AboutX")])
    found, named = np.zeros(len(table), dtype=np.int64), table.has(key)
    names = Names(["GLOBAL", *defined.texts("Name")], "coordinate system")
    found[named] = table[named].lookup(key, names)
    return origins[found], euler(np.eye(3), angles)[found]


def row_axes(
    draft: Draft, table: SapTable, local: FloatArray, default: str = "global"
) -> FloatArray:
    """Return the axes of each row's CoordSys, which may be the object's ``local`` ones."""
    other = ~np.isin(table.words("CoordSys", default), ("local", "joint local"))
    axes = local.copy()
    axes[other] = systems(draft, table[other])[1]
    return axes


def load_directions(
    draft: Draft, table: SapTable, local: FloatArray
) -> tuple[FloatArray, BoolArray]:
    """Return the unit vector of each row's Dir, and whether the load is projected."""
    plain = ("1", "2", "3", "X", "Y", "Z", "Gravity")
    projected = [f"{name} {word}" for word in ("Proj", "Projected") for name in plain[3:]]
    found = table.choices("Dir", (*plain, *projected, "Grav Proj"))
    axis = np.array([0, 1, 2, *[0, 1, 2, 3] * 3, 3])[found]
    is_local = table.words("CoordSys", "local") == "local"
    table.refuse(
        table.has("CoordSys") & (is_local != (found < 3)),
        "Dir does not suit CoordSys; use 1, 2 or 3 with Local, and X, Y, Z or Gravity otherwise",
    )
    axes = local.copy()
    axes[found >= 3] = systems(draft, table[found >= 3])[1]
    vectors = axes[np.arange(len(table)), axis % 3]
    vectors[axis == 3] = 0.0, 0.0, -1.0
    return vectors, found >= len(plain)


def advanced(draft: Draft, table: SapTable, at: FloatArray, first: FloatArray | None) -> FloatArray:
    """Return axes given by reference vectors. ``first`` is an axis fixed by the geometry."""
    plane = table.choices("LocalPlane", _PLANES)
    if first is None:
        first = _reference(draft, table, "Ax", "AxCoordDir", at)
    second = _reference(draft, table, "Pl", "CoordDir1", at)
    flat = np.linalg.norm(np.cross(first, second), axis=1) < _PARALLEL
    second[flat] = _coordinate(draft, table[flat], "PlCoordSys", "CoordDir2", at[flat])
    normal = np.cross(first, second)
    size = np.linalg.norm(normal, axis=1, keepdims=True)
    table.refuse(size[:, 0] < _PARALLEL, "the reference vectors are parallel; choose others")
    a, b = np.array([[int(digit) - 1 for digit in name] for name in _PLANES])[plane].T
    rows, axes = np.arange(len(table)), np.empty((len(table), 3, 3))
    axes[rows, a], axes[rows, b] = first, np.cross(normal / size, first)
    axes[rows, 3 - a - b] = np.where(((b - a) % 3 == 1)[:, None], normal, -normal) / size
    return axes


def _reference(draft: Draft, table: SapTable, prefix: str, key: str, at: FloatArray) -> FloatArray:
    option = table.choices(f"{prefix}Option1", ("Coord Dir", "Two Joints", "User Vector"))
    system = f"{prefix}CoordSys"
    given = table.vectors(f"{prefix}VecX {prefix}VecY {prefix}VecZ")
    vectors = np.einsum("ri,rij->rj", given, systems(draft, table, system)[1])
    vectors[option == 0] = _coordinate(draft, table[option == 0], system, key, at[option == 0])
    start, end = (table[option == 1].lookup(f"{prefix}VecJt{n}", draft.joints) for n in (1, 2))
    vectors[option == 1] = draft.model.points[end] - draft.model.points[start]
    return unit(table, vectors)


def _coordinate(draft: Draft, table: SapTable, system: str, key: str, at: FloatArray) -> FloatArray:
    """Return a Cartesian or cylindrical direction of a coordinate system at a point."""
    options = [sign + name for sign in ("", "+", "-") for name in _DIRECTIONS]
    sign, found = np.divmod(table.choices(key, options), len(_DIRECTIONS))
    origins, axes = systems(draft, table, system)
    x, y, _ = np.einsum("rij,rj->ir", axes, at - origins)
    axes = turned(axes, 2, np.degrees(np.arctan2(y, x)) * (found >= 3))
    return axes[np.arange(len(table)), found % 3] * np.where(sign == 2, -1.0, 1.0)[:, None]


def unit(table: SapTable, vectors: FloatArray) -> FloatArray:
    size = np.linalg.norm(vectors, axis=1, keepdims=True)
    table.refuse(size[:, 0] == 0, "a direction has no length; give a vector that is not 0")
    return vectors / size


def point_axes(draft: Draft, kind: str, names: Names, at: FloatArray) -> FloatArray:
    """Return the local axes of joints or solids."""
    axes = np.tile(np.eye(3), (len(names), 1, 1))
    table = draft[f"{kind.upper()} LOCAL AXES ASSIGNMENTS 2 - ADVANCED"]
    which = table.lookup(kind, names, once=True)
    axes[which] = advanced(draft, table, at[which], None)
    table = draft[f"{kind.upper()} LOCAL AXES ASSIGNMENTS 1 - TYPICAL"]
    which = table.lookup(kind, names, once=True)
    axes[which] = euler(axes[which], table.vectors("AngleA AngleB AngleC"))
    return axes


def local_angles(
    draft: Draft, kind: str, names: Names, at: FloatArray, default: FloatArray, about: int
) -> FloatArray:
    """Return the degrees by which areas or frames turn their default axes about one of them."""
    angles = np.zeros(len(names))
    table = draft[f"{kind.upper()} LOCAL AXES ASSIGNMENTS 2 - ADVANCED"]
    which = table.lookup(kind, names, once=True)
    table.choices("LocalPlane", [plane for plane in _PLANES if plane[0] == str(about + 1)])
    wanted = advanced(draft, table, at[which], default[which, about])[:, (about + 1) % 3]
    cos, sin = ((wanted * default[which, (about + n) % 3]).sum(axis=1) for n in (1, 2))
    angles[which] = np.degrees(np.arctan2(sin, cos))
    table = draft[f"{kind.upper()} LOCAL AXES ASSIGNMENTS 1 - TYPICAL"]
    angles[table.lookup(kind, names, once=True)] += table.numbers("Angle", 0.0)
    return angles
