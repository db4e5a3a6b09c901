"""From a Mesh, through meshio, to a file that other programs can read."""

from __future__ import annotations

import dataclasses
import html
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
from numpy.typing import NDArray

from femshell._types import FloatArray, IntArray
from femshell.errors import InputError
from femshell.io.abaqus import write_abaqus
from femshell.io.gmsh_writing import write_gmsh
from femshell.io.meshio_reading import SET_PREFIX, file_format, guarded
from femshell.io.names import ascii_word, distinct
from femshell.io.nastran import write_nastran
from femshell.text import Text
from meshes import Mesh

_TRIANGLES_ONLY = ("stl", "off", "wkt")
_SOLIDS = {"wedge", "hexahedron", "tetra10"}
# Cells that meshio would leave out of a format, or garble in it.
_CANNOT_HOLD = {
    **dict.fromkeys(_TRIANGLES_ONLY, _SOLIDS | {"line"}),
    **dict.fromkeys(("ply", "dolfin-xml"), _SOLIDS),
    **{name: {"tetra10"} for name in ("permas", "flac3d", "medit", "su2", "ugrid")},
}


def _printable(name: str) -> str:
    return re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", name)


# meshio writes the names of arrays as they come.
_ESCAPES: dict[str, Callable[[str], str]] = {
    "vtu": lambda name: html.escape(_printable(name)).encode("ascii", "xmlcharrefreplace").decode(),
    "vtk": lambda name: quote(name, safe="&+:"),
    "xdmf": _printable,
}


def write_any(mesh: Mesh, path: Path, point_data: dict[str, FloatArray]) -> list[str]:
    import meshio

    kind = file_format(path)
    if kind == "abaqus":
        return _write_renamed(mesh, path)
    if own := {"nastran": write_nastran, "gmsh": write_gmsh}.get(kind):
        own(mesh, path)
        return []
    raw = meshio.Mesh(mesh.points, _cells(mesh, kind, path))
    warnings = []
    if kind in _ESCAPES:
        _add_arrays(raw, mesh, point_data, _ESCAPES[kind])
    elif mesh.node_sets or mesh.cell_sets:
        warnings.append(
            Text("the named sets are not written to a {suffix} file").format(suffix=path.suffix)
        )
    # In text formats meshio prints numpy's own notation for numbers.
    with guarded(f"{path.name} cannot be written") as said, np.printoptions(legacy="1.25"):
        # VTK does not know the integer type that meshio names in its default version, 5.1.
        meshio.write(path, raw, "vtk42" if kind == "vtk" else kind)
    notes = (" ".join(note.split()) for note in said.getvalue().split("Warning:")[1:])
    return warnings + [f"meshio says: {note}" for note in notes]


def _cells(mesh: Mesh, kind: str, path: Path) -> list[tuple[str, IntArray]]:
    cells = dict(mesh.cells)
    if kind in ("vtu", "vtk") and "wedge" in cells:
        # meshio turns wedges over, to a sense that VTK has since given up.
        cells["wedge"] = cells["wedge"][:, [0, 2, 1, 3, 5, 4]]
    if others := cells.keys() & _CANNOT_HOLD.get(kind, ()):
        raise InputError(f"{path.name}: this format cannot hold {min(others)} cells; use .vtu")
    if kind in _TRIANGLES_ONLY:
        halves = cells.get("quad", np.empty((0, 4), dtype=np.int64))[:, [0, 1, 2, 0, 2, 3]]
        cells = {
            "triangle": np.vstack([cells.get("triangle", halves[:0, :3]), halves.reshape(-1, 3)])
        }
    return list(cells.items())


def _flags(count: int, members: IntArray | None) -> NDArray[np.int32]:
    flags = np.zeros(count, dtype=np.int32)
    flags[[] if members is None else members] = 1
    return flags


def _add_arrays(
    raw: Any, mesh: Mesh, point_data: dict[str, FloatArray], escape: Callable[[str], str]
) -> None:
    count = len(mesh.points)
    at_points = point_data | {SET_PREFIX + n: _flags(count, m) for n, m in mesh.node_sets.items()}
    at_cells: dict[str, list[Any]] = {
        SET_PREFIX + name: [_flags(len(cells), members.get(k)) for k, cells in mesh.cells.items()]
        for name, members in mesh.cell_sets.items()
    }
    if mesh.thickness:
        at_cells["thickness"] = [
            mesh.thickness.get(kind, np.zeros(cells.shape)).mean(axis=1)
            for kind, cells in mesh.cells.items()
        ]
    raw.point_data = dict(zip(distinct(at_points, escape), at_points.values(), strict=True))
    raw.cell_data = dict(zip(distinct(at_cells, escape), at_cells.values(), strict=True))


def _write_renamed(mesh: Mesh, path: Path) -> list[str]:
    renamed, changes = {}, []
    for key in ("node_sets", "cell_sets"):
        sets = getattr(mesh, key)
        names = distinct(sets, ascii_word)
        renamed[key] = dict(zip(names, sets.values(), strict=True))
        changes += [f"{old} is {new}" for old, new in zip(sets, names, strict=True) if old != new]
    write_abaqus(dataclasses.replace(mesh, **renamed), path)  # type: ignore[arg-type]
    return [f"sets are renamed for Abaqus: {', '.join(changes)}"] if changes else []
