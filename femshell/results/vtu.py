"""model.vtu, for ParaView.

It is written here because meshio does not escape the names of arrays.
"""

from __future__ import annotations

import base64
import html
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from femshell._types import FloatArray
from femshell.algebra import Sum
from femshell.results.fields import FACES, STRESS_FIELDS
from femshell.results.shell_fields import SHELL_FIELDS, has_shell, shell_field
from meshes.mesh import VTK_TYPES, Mesh

if TYPE_CHECKING:
    from femshell.results.results import Results

MOST_CASES = 24
MOST_MODES = 50

_NUMBER_TYPES = {"<f4": "Float32", "<f8": "Float64", "<i4": "Int32", "|u1": "UInt8"}


def cases_shown(results: Results) -> list[str]:
    """Return the cases that the file holds: loads and envelopes first, then combinations."""
    names = sorted(results.cases, key=lambda name: isinstance(results.cases[name], Sum))
    return names[:MOST_CASES]


def write_vtu(path: Path, results: Results) -> None:
    mesh, blocks = results.mesh, results.mesh.cells
    counts = [len(cells) for cells in blocks.values()]
    sizes = np.repeat([cells.shape[1] for cells in blocks.values()], counts)
    topology = {
        "connectivity": np.concatenate([[], *(c.ravel() for c in blocks.values())]).astype("<i4"),
        "offsets": np.cumsum(sizes).astype("<i4"),
        "types": np.repeat([VTK_TYPES[kind] for kind in blocks], counts).astype("u1"),
    }
    fields = point_data(results, cases_shown(results))
    sections = {
        "Points": [("points", mesh.points.astype("<f8"))],
        "Cells": topology.items(),
        "CellData": [("thickness", cell_thicknesses(mesh).astype("<f4"))],
        "PointData": ((name, values.astype("<f4")) for name, values in fields),
    }
    with path.open("w", encoding="ascii", errors="xmlcharrefreplace") as file:
        file.write(
            '<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="0.1" '
            'byte_order="LittleEndian" header_type="UInt64" compressor="vtkZLibDataCompressor">\n'
            f'<UnstructuredGrid>\n<Piece NumberOfPoints="{len(mesh.points)}" '
            f'NumberOfCells="{sum(counts)}">\n'
        )
        for tag, arrays in sections.items():
            file.write(f"<{tag}>\n")
            file.writelines(_data_array(name, values) for name, values in arrays)
            file.write(f"</{tag}>\n")
        file.write("</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def cell_thicknesses(mesh: Mesh) -> FloatArray:
    blocks = (
        mesh.thickness[kind].mean(axis=1) if kind in mesh.thickness else np.zeros(len(cells))
        for kind, cells in mesh.cells.items()
    )
    return np.concatenate([[], *blocks])


def point_data(results: Results, cases: Iterable[str]) -> Iterator[tuple[str, FloatArray]]:
    for case in cases:
        for name in results.field_names(case):
            title = f"{case} {name.replace('_', ' ')}"
            if name in ("displacement", "pressure", "damage"):
                yield title, results.field(case, name)
            elif name in STRESS_FIELDS and not name.endswith("principal"):
                for face in FACES:
                    yield f"{title} {face}", results.field(case, name, face)
    for name in (*SHELL_FIELDS, "strut direction") if has_shell(results) else ():
        yield f"shell {name}", np.nan_to_num(shell_field(results, name))
    if results.mode_shapes is not None:
        for number, shape in enumerate(results.mode_shapes[:MOST_MODES], start=1):
            yield f"mode {number}", shape / (np.linalg.norm(shape, axis=1).max() or 1.0)


def _data_array(name: str, values: NDArray[Any]) -> str:
    # Floats barely shrink, so they are only wrapped in zlib's frame.
    packed = zlib.compress(values.tobytes(), 0 if values.dtype.kind == "f" else 1)
    header = np.array([1, values.nbytes, values.nbytes, len(packed)], dtype="<u8")
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim == 2 else ""
    title = html.escape(re.sub(r"[\x00-\x1f\ufffe\uffff]", " ", name))
    data = base64.b64encode(header.tobytes()) + base64.b64encode(packed)
    return (
        f'<DataArray type="{_NUMBER_TYPES[values.dtype.str]}" Name="{title}"{components} '
        f'format="binary">{data.decode()}</DataArray>\n'
    )
