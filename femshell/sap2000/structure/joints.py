"""Joints: their places, axes, restraints, springs, masses and loads."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.model.cases import Patch
from femshell.model.joints import Links, to_local
from femshell.sap2000.structure.axes import point_axes, row_axes, systems
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.materials import MaterialLibrary
from femshell.sap2000.tables.catalogue import COUPLED_SPRING, SIX
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text
from femshell.units import GRAVITY


def read_joints(draft: Draft) -> None:
    draft.add_nodes(_coordinates(draft, draft["JOINT COORDINATES"]))
    model = draft.model
    model.node_labels = draft.joints.labels
    draft.node_axes = point_axes(draft, "Joint", draft.joints, model.points)
    table = draft["JOINT RESTRAINT ASSIGNMENTS"]
    model.fixed[table.lookup("Joint", draft.joints, once=True)] = table.switches(SIX)
    table = draft["ACTIVE DEGREES OF FREEDOM"]
    model.active[:] = table.switches("UX UY UZ RX RY RZ", True).all(axis=0)

    table = draft["JOINT SPRING ASSIGNMENTS 1 - UNCOUPLED"]
    if len(table):
        joints, axes = _joints_and_axes(draft, table, "local", once=True)
        model.add_springs(joints, table.amounts(SIX) * draft.units.constant, axes=axes)
    table = draft["JOINT SPRING ASSIGNMENTS 2 - COUPLED"]
    if len(table):
        joints, axes = _joints_and_axes(draft, table, "local", once=True)
        table.amounts(SIX)
        matrix, (row, column) = np.zeros((len(table), 6, 6)), np.tril_indices(6)
        matrix[:, row, column] = matrix[:, column, row] = table.vectors(COUPLED_SPRING)
        matrix *= draft.units.load[:, None] / draft.units.motion
        model.add_springs(joints, matrix, axes=axes)


def _coordinates(draft: Draft, table: SapTable) -> FloatArray:
    kind = table.choices("CoordType", ("Cartesian", "Cylindrical", "Spherical"), "Cartesian")
    only_global = (kind == 2) | (table.has("GlobalX") & ~table.has("XorR"))
    flat, round_ = ~only_global & (kind == 0), ~only_global & (kind == 1)
    local = np.zeros((len(table), 3))
    local[flat] = table[flat].vectors("XorR Y Z", None)
    radius, angle, z = table[round_].vectors("XorR T Z", None).T
    cos, sin = (f(np.radians(angle)).round(15) for f in (np.cos, np.sin))
    local[round_] = np.column_stack([radius * cos, radius * sin, z])
    origins, axes = systems(draft, table)
    points = origins + np.einsum("ri,rij->rj", local * draft.units.length, axes)
    given = table[only_global].vectors("GlobalX GlobalY GlobalZ", None)
    points[only_global] = given * draft.units.length
    return points


def _joints_and_axes(
    draft: Draft, table: SapTable, default: str, once: bool = False
) -> tuple[IntArray, FloatArray]:
    joints = table.lookup("Joint", draft.joints, once=once)
    return joints, row_axes(draft, table, draft.node_axes[joints], default)


def add_joint_masses(draft: Draft, materials: MaterialLibrary) -> None:
    plain, by_weight, by_volume = (
        draft[f"JOINT ADDED MASS{way} ASSIGNMENTS"] for way in ("", " BY WEIGHT", " BY VOLUME")
    )
    length, constant = draft.units.length, draft.units.constant
    densities = [materials.of(by_volume, row, "Material").density for row in range(len(by_volume))]
    for table, keys, unit in (
        (plain, "Mass1 Mass2 Mass3 MMI1 MMI2 MMI3", constant),
        (plain, SIX, constant),  # The fields of early versions.
        (by_weight, "Weight1 Weight2 Weight3 WMI1 WMI2 WMI3", constant * length / GRAVITY),
        (
            by_volume,
            "Vol1 Vol2 Vol3 VMI1 VMI2 VMI3",
            np.outer(densities, np.repeat([length**3, length**5], 3)),
        ),
    ):
        if (inertia := table.amounts(keys) * unit).any():
            joints, axes = _joints_and_axes(draft, table, "local", once=True)
            draft.model.add_inertias(joints, inertia, axes=axes)


def add_joint_loads(draft: Draft) -> None:
    for case, table in draft.by_pattern(draft["JOINT LOADS - FORCE"]):
        joints, forces = _global(draft, table, "F1 F2 F3 M1 M2 M3", draft.units.load)
        case.forces.append(Patch(joints[:, None], forces[:, None]))

    moved = draft["JOINT LOADS - GROUND DISPLACEMENT"]
    anchors = _anchor_springs(draft, np.unique(moved.lookup("Joint", draft.joints)))
    for case, table in draft.by_pattern(moved):
        joints, motion = _global(draft, table, SIX, draft.units.motion)
        local = np.einsum("rij,rj->ri", to_local(draft.node_axes[joints]), motion)
        held, sprung = draft.model.fixed[joints] & draft.model.active, anchors[joints] >= 0
        idle = (np.abs(local * (~held & draft.model.active)) > 1e-9 * np.abs(local).max()).any(
            axis=1
        ) & ~sprung
        draft.warn(
            table, idle, Text("as in SAP2000, the ground moves nothing where there is no support")
        )
        nodes = np.r_[joints, anchors[joints[sprung]]]
        values = np.vstack([local * held, motion[sprung] * draft.model.active])
        case.settlements.append(Patch(nodes[:, None], values[:, None]))


def _global(
    draft: Draft, table: SapTable, keys: str, unit: FloatArray
) -> tuple[IntArray, FloatArray]:
    joints, axes = _joints_and_axes(draft, table, "global")
    return joints, ((table.vectors(keys) * unit).reshape(-1, 2, 3) @ axes).reshape(-1, 6)


def _anchor_springs(draft: Draft, joints: IntArray) -> IntArray:
    """Give the grounded springs of these joints a fixed node to move. Return it, or -1."""
    model = draft.model
    grounded = [links for links in model.springs if links.nodes.shape[1] == 1]
    sprung = np.intersect1d(joints, np.concatenate([[], *(s.nodes[:, 0] for s in grounded)]))
    sprung = sprung.astype(np.int64)
    anchors = np.full(len(model.points), -1)
    if len(sprung):
        anchors[sprung] = draft.add_nodes(model.points[sprung])
        model.fix(anchors[sprung])
        draft.anchors = dict(zip(sprung.tolist(), anchors[sprung].tolist(), strict=True))
        model.springs = [links for links in model.springs if links.nodes.shape[1] == 2]
        for links in grounded:
            ends = np.column_stack([anchors[links.nodes[:, 0]], links.nodes[:, 0]])
            for rows, nodes in ((ends[:, 0] >= 0, ends), (ends[:, 0] < 0, links.nodes)):
                if rows.any():
                    model.springs.append(Links(nodes[rows], links.constants[rows], links.at[rows]))
    return anchors
