"""From a .s2k file or a workbook to a Model."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.errors import FemshellError, InputError
from femshell.io import workbook
from femshell.io.text import MEGABYTE, read_text
from femshell.model.model import Model
from femshell.model.model_mesh import mesh_of, mesh_rows
from femshell.sap2000.inputs import describe_inputs
from femshell.sap2000.loading.auto_loads import add_automatic_loads
from femshell.sap2000.loading.cases import Plan
from femshell.sap2000.loading.plan import make_plan, read_patterns
from femshell.sap2000.structure import distributed, joints
from femshell.sap2000.structure.areas import Areas
from femshell.sap2000.structure.constraints import add_constraints, add_edge_constraints
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family
from femshell.sap2000.structure.frames import Frames
from femshell.sap2000.structure.groups import SectionCut, read_groups, read_section_cuts
from femshell.sap2000.structure.links import LinkObjects
from femshell.sap2000.structure.mass_source import MassSource
from femshell.sap2000.structure.materials import MaterialLibrary
from femshell.sap2000.structure.solids import Solids
from femshell.sap2000.structure.tributary import add_loads_to_frames
from femshell.sap2000.tables.syntax import CutOff, parse
from femshell.sap2000.tables.table import SapTable
from femshell.sap2000.tables.workbook import tables_in

if TYPE_CHECKING:
    from femshell.results import Results

LARGEST_FILE = 1000 * MEGABYTE


@dataclass(frozen=True, repr=False)
class SapModel:
    """A SAP2000 file as read: an ordinary ``model`` in SI, whose first nodes are the joints."""

    model: Model
    warnings: list[str]
    _source: str
    _digest: str
    _plan: Plan
    _section_cuts: dict[str, SectionCut]
    _anchors: IntArray  # (joints, 2): a joint, and the ground behind its springs.
    _stations: FloatArray  # (frame elements, 2): their ends' distances from joint I.
    _inputs: dict[str, Any]  # For the report.

    @property
    def skipped(self) -> dict[str, str]:
        """The cases and combinations that cannot be run, each with its cause."""
        return dict(self._plan.skipped)

    def __repr__(self) -> str:
        return f"<SapModel of {self._source!r}: {self.model!r}, {len(self.skipped)} cases skipped>"

    def run(self, progress: Callable[[str], None] | None = None) -> Results:
        """Analyse every case as the file asks, as ``femshell run`` does."""
        from femshell.sap2000.analysis import Analysis

        return Analysis(self, progress).run()


def read_sap2000(path: str | os.PathLike[str]) -> SapModel:
    """Read a .s2k or .xlsx export. An unsupported feature that changes the structure is refused."""
    source, warnings = os.fspath(path), list[str]()
    try:
        tables, digest = _tables(source, warnings)
    except CutOff as cut:
        raise InputError(f"{cut}{_other_error(cut, source)}") from None
    draft = Draft(tables, source, warnings)
    try:
        return _build(draft, digest)
    except InputError as error:
        if str(error).startswith(source):
            raise
        raise InputError(f"{source}: {error}") from None


def _tables(source: str, warnings: list[str]) -> tuple[dict[str, SapTable], str]:
    """Return a file's tables, and the hash of its content."""
    if source.lower().endswith(workbook.SUFFIXES):
        sheets = workbook.read_sheets(source)
        tables, text = tables_in(sheets, source, warnings), repr(sheets)
    else:
        text = read_text(source, LARGEST_FILE)
        tables = parse(text, source, warnings)
    return tables, hashlib.sha256(text.encode(errors="replace")).hexdigest()


def _other_error(cut: CutOff, source: str) -> str:
    """Say what else is wrong, so that the end mark is not simply added by hand."""
    try:
        _build(Draft(cut.tables, source, []), "")
    except FemshellError as error:
        return f"\nThe part that is there is refused too: {error}"
    return ""


def _build(draft: Draft, digest: str) -> SapModel:
    model, materials = draft.model, MaterialLibrary(draft)
    joints.read_joints(draft)
    # Frames come after areas and solids, so that they can be divided at the nodes those make.
    areas, solids = Areas(draft, materials), Solids(draft, materials)
    frames, links = Frames(draft, materials), LinkObjects(draft)
    add_constraints(draft)
    add_edge_constraints(draft, np.vstack([areas.constrained_edges(), solids.constrained_edges()]))

    read_patterns(draft)
    for objects in (areas, solids, frames):
        objects.add_springs()
        objects.add_loads()
        distributed.add_gravity_loads(draft, objects.family)
        distributed.add_temperatures(draft, objects.family)
    add_loads_to_frames(draft, areas.family, frames.family)
    links.add_loads()
    joints.add_joint_loads(draft)
    mass = MassSource(draft)
    added = (lambda: joints.add_joint_masses(draft, materials), areas.add_masses, frames.add_masses)
    mass.apply(links.add_own_mass, added)

    turned = np.flatnonzero((draft.node_axes != np.eye(3)).any(axis=(1, 2)))
    model.node_axes = {int(node): draft.node_axes[node] for node in turned}
    automatic = add_automatic_loads(draft, areas.family, mass)
    plan = make_plan(draft, mass)
    groups = read_groups(draft, [areas.family, solids.family, frames.family])
    for block, rows in mesh_rows(model).items():
        block.mesh_rows = rows
    model.mesh = mesh_of(model, {name: group.cells for name, group in groups.items()})
    model.mesh.node_sets |= {
        name: group.nodes for name, group in groups.items() if len(group.nodes)
    }
    cuts = read_section_cuts(draft, groups)
    anchors = np.array(list(draft.anchors.items()), dtype=np.int64).reshape(-1, 2)
    warnings = list(dict.fromkeys(draft.warnings))
    stations = _stations(model, frames.family)
    inputs = describe_inputs(draft, plan) | {"automatic_loads": automatic}
    return SapModel(model, warnings, draft.source, digest, plan, cuts, anchors, stations, inputs)


def _stations(model: Model, frames: Family) -> FloatArray:
    lengths = np.linalg.norm(np.diff(model.points[frames.corners], axis=1), axis=2)
    order = np.lexsort((frames.row_of, frames.block_of))
    return (frames.box[:, :, 0] * lengths[frames.owner])[order[frames.block_of[order] >= 0]]
