"""From one kind of model file to another, by their suffixes."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from femshell.elements.frame_section import FrameSection
from femshell.errors import InputError
from femshell.io.mesh_files import read_mesh, write_mesh
from femshell.io.meshio_reading import file_format
from femshell.materials import Material
from femshell.model.model import Model
from femshell.sap2000 import SUFFIXES, TEXT_SUFFIXES
from femshell.sap2000.reader import read_sap2000
from femshell.sap2000.writer import write_sap2000
from femshell.text import Text
from meshes import Mesh

_STAND_IN = "concrete of E = 30 GPa, 0.2 m thick where the mesh gives no thickness"


def convert(source: Path, target: Path, unit: str = "m") -> list[str]:
    """Write ``target`` from ``source``, and return the warnings."""
    to_sap = target.suffix.lower() in TEXT_SUFFIXES
    if not to_sap:
        file_format(target)
    if target.exists() and source.exists() and target.samefile(source):
        raise InputError(f"{target} is the input itself; name another file")
    suffix = source.suffix.lower()
    if suffix == ".sdb":
        raise InputError(f"{source} is SAP2000's binary file; export it as a .s2k text file")
    if suffix in (".toml", *SUFFIXES) and unit != "m":
        raise InputError(f"{source} has its own units; leave --unit out")
    if suffix == ".toml":
        return _from_tower(source, target, to_sap)
    if suffix in SUFFIXES:
        return _from_sap2000(source, target, to_sap)
    mesh = read_mesh(source, unit)
    if not to_sap:
        return write_mesh(mesh, target)
    model, warnings = _stand_in_model(mesh)
    return warnings + write_sap2000(model, target)


def _from_tower(source: Path, target: Path, to_sap: bool) -> list[str]:
    from femshell.tower.analysis import load_tower
    from femshell.tower.tower import Tower

    tower = Tower.read(source)
    loaded = load_tower(tower)
    if to_sap:
        options = {"p_delta": tower.analysis.p_delta, "buckling": tower.analysis.buckling}
        written = write_sap2000(loaded.model, target, modes=loaded.modes.reported, **options)
    else:
        written = write_mesh(loaded.model, target)
    return list(dict.fromkeys(loaded.warnings + written))


def _from_sap2000(source: Path, target: Path, to_sap: bool) -> list[str]:
    read = read_sap2000(source)
    if not to_sap:
        return read.warnings + write_mesh(read.model, target)
    lost = [f"case {name} is not written: {cause}" for name, cause in read.skipped.items()]
    lost += [f"section cut {name} is not written" for name in read._section_cuts]
    return read.warnings + lost + write_sap2000(read, target)


def _stand_in_model(mesh: Mesh) -> tuple[Model, list[str]]:
    """Make elements of the cells of the highest dimension; the others mark its boundaries."""
    model, material = Model(mesh), Material("30 GPa", 0.2, 2400, name="STAND-IN")
    solids = mesh.cells.keys() - {"line", "triangle", "quad"}
    kinds = solids or mesh.cells.keys() - {"line"} or {"line"}
    warnings = [
        Text("a mesh has no sections, supports or loads: all is written as {stand_in}").format(
            stand_in=_STAND_IN
        )
    ]
    for kind, cells in mesh.cells.items():
        every = {kind: np.arange(len(cells))}
        if kind not in kinds:
            warnings.append(
                Text(
                    "the {kind} cells are taken as boundaries: only their sets are written"
                ).format(kind=kind)
            )
        elif solids:
            model.add_solids(every, material)
        elif kind == "line":
            model.add_frames(every, material, FrameSection.rectangle(0.2, 0.2))
        else:
            model.add_shells(every, material, None if kind in mesh.thickness else 0.2)
    for name, members in mesh.cell_sets.items():
        if members.keys() - kinds:
            mesh.node_sets.setdefault(name, model.nodes(name))
    return model, warnings
