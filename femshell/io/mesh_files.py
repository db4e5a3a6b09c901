"""Meshes in the formats of other programs."""

from __future__ import annotations

import os
from pathlib import Path

from femshell.arguments import finite
from femshell.errors import InputError
from femshell.io.abaqus import read_abaqus
from femshell.io.meshio_reading import file_format, read_with_meshio
from femshell.io.meshio_writing import write_any
from femshell.io.nastran import read_nastran
from femshell.io.nodal_loads import nodal_loads
from femshell.io.staging import staged
from femshell.io.tetrahedra import raise_tetrahedra
from femshell.model.cases import LoadCase
from femshell.model.model import Model
from femshell.model.model_mesh import mesh_of
from femshell.text import Text
from femshell.units import to_si
from femshell.user_files import note_input
from meshes import Mesh


def read_mesh(path: str | os.PathLike[str], unit: str = "m") -> Mesh:
    """Read a Gmsh, Abaqus, Nastran, VTK or other meshio file, with its named sets.

    Such files name no unit of length; give ``unit="mm"`` for one that is not in metres.
    First-order tetrahedra are raised to second order, with their new nodes after the file's own.
    """
    path, scale = Path(path), to_si(f"1 {unit}", "length")
    if not path.is_file():
        raise InputError(f"{path}: there is no such file; check its name and folder")
    note_input(path)
    own_readers = {"abaqus": read_abaqus, "nastran": read_nastran}
    mesh = own_readers.get(file_format(path), read_with_meshio)(path)
    if not mesh.cells:
        raise InputError(f"{path} holds no cells; mesh the geometry before saving it")
    raise_tetrahedra(mesh, str(path))
    mesh.points = finite(mesh.points, f"{path}: the points") * scale
    mesh.thickness = {kind: values * scale for kind, values in mesh.thickness.items()}
    return mesh


def write_mesh(source: Mesh | Model, path: str | os.PathLike[str]) -> list[str]:
    """Write a mesh, or a model's elements, in the format of the suffix. Return the warnings.

    VTK files also get a model's static loads, as forces at the nodes.
    """
    path, forces = Path(path), {}
    if isinstance(source, Model):
        ties = sum(len(tie.nodes) for tie in source.ties)
        mesh = mesh_of(source) if source.blocks else source.mesh
        for name, case in source.cases.items():
            if isinstance(case, LoadCase) and path.suffix.lower() in (".vtu", ".vtk"):
                forces[f"{name} load"] = nodal_loads(source, case)[:, :3]
    else:
        mesh, ties = source, sum(len(attachment.nodes) for attachment in source.attachments)
    if not mesh.cells:
        raise InputError(f"{path}: there are no cells to write; add elements")
    with staged(path) as temporary:
        warnings = write_any(mesh, temporary, forces)
    if ties:
        warnings.append(
            Text(
                "{ties} nodes are joined to other parts by ties, which a mesh file cannot "
                "hold: those parts are loose in it"
            ).format(ties=ties)
        )
    return warnings
