"""Joints, supports, masses, springs and dashpots."""

from __future__ import annotations

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.errors import InputError
from femshell.io.nodal_loads import at_nodes
from femshell.model.joints import Links, to_local
from femshell.sap2000.export.sheet import Sheet, fields
from femshell.sap2000.export.ties import write_bodies
from femshell.sap2000.tables.catalogue import COUPLED_SPRING, SIX
from femshell.sap2000.tables.table import alike

_ROUND_OFF = 1e-12


def write_joints(sheet: Sheet) -> None:
    """Write these last, for ties and links add joints."""
    model, points = sheet.model, sheet.points
    every = np.arange(len(points))
    bare = ~np.isin(every, np.concatenate([every[:0], *(b.cells.ravel() for b in model.blocks)]))
    sheet.add(
        "JOINT COORDINATES",
        Joint=sheet.joints(every),
        CoordSys="GLOBAL",
        CoordType="Cartesian",
        **fields("XorR Y Z", points),
        SpecialJt=bare,
    )
    # Joints in one place with the same number would be merged when the model is edited.
    twins = [rows for rows in alike(*(points / 1e-3).round().T) if len(rows) > 1]
    for rows in twins:
        numbers = np.arange(1, len(rows))
        sheet.add(
            "JOINT MERGE NUMBER ASSIGNMENTS", Joint=sheet.joints(rows[1:]), MergeNumber=numbers
        )
    sheet.add("ACTIVE DEGREES OF FREEDOM", **fields("UX UY UZ RX RY RZ", model.active))
    held = np.flatnonzero(model.fixed.any(axis=1))
    sheet.add(
        "JOINT RESTRAINT ASSIGNMENTS", Joint=sheet.joints(held), **fields(SIX, model.fixed[held])
    )
    axes = np.reshape(list(model.node_axes.values()), (-1, 3, 3))
    sheet.add(
        "JOINT LOCAL AXES ASSIGNMENTS 1 - TYPICAL",
        Joint=sheet.joints(np.array(list(model.node_axes))),
        **fields("AngleA AngleB AngleC", _euler_angles(axes)),
    )


def _euler_angles(axes: FloatArray) -> FloatArray:
    """Return the turns about 3, 2 and 1, in degrees, that give these axes."""
    x, y, z = axes[:, 0].T
    level = np.hypot(x, y)
    about_3 = np.where(level > 1e-12, np.arctan2(y, x), 0.0)
    about_2 = np.arctan2(-z, level)
    second = np.column_stack([-np.sin(about_3), np.cos(about_3), np.zeros(len(axes))])
    cos, sin = ((axes[:, 1] * side).sum(axis=1) for side in (second, np.cross(axes[:, 0], second)))
    return np.degrees(np.column_stack([about_3, about_2, np.arctan2(sin, cos)]))


def _by_node(sheet: Sheet, links: list[Links]) -> tuple[IntArray, FloatArray]:
    """Sum what is grounded into one (6, 6) matrix a node."""
    ends = np.concatenate([np.empty(0, dtype=np.int64), *(part.nodes[:, 0] for part in links)])
    nodes, at = np.unique(ends, return_inverse=True)
    matrices = np.zeros((len(nodes), 6, 6))
    if links:
        np.add.at(matrices, at, np.concatenate([p.matrices(sheet.model.points) for p in links]))
    return nodes, matrices


def _coupling(matrices: FloatArray) -> BoolArray:
    """Mark the terms off the diagonal that are more than round-off."""
    diagonal = np.diagonal(matrices, axis1=1, axis2=2).reshape(-1, 2, 3).max(axis=2).repeat(3, 1)
    size = np.sqrt(diagonal[:, :, None] * diagonal[:, None])
    return np.abs(matrices * (1 - np.eye(6))) > _ROUND_OFF * size


def _diagonals(matrices: FloatArray) -> FloatArray:
    return np.diagonal(matrices, axis1=1, axis2=2).clip(min=0)


def write_masses(sheet: Sheet) -> None:
    model = sheet.model
    mass = at_nodes(model.masses, len(model.points), 1)[:, 0]
    heavy = np.flatnonzero(mass)
    constants = mass[heavy, None, None] * np.diag([1.0, 1, 1, 0, 0, 0])
    nodes, matrices = _by_node(
        sheet, [*model.inertias, Links(heavy[:, None], constants, model.points[heavy])]
    )
    local = _coupling(matrices).any(axis=(1, 2))
    turn = to_local(
        np.reshape([model.node_axes.get(n, np.eye(3)) for n in nodes[local]], (-1, 3, 3))
    )
    matrices[local] = turn @ matrices[local] @ turn.transpose(0, 2, 1)
    if (skew := _coupling(matrices).any(axis=(1, 2))).any():
        raise InputError(
            f"the inertia at {model.describe_node(nodes[skew][0])} is coupled, which SAP2000 cannot"
            " hold; give it along the global axes or the node's own"
        )
    sheet.add(
        "JOINT ADDED MASS ASSIGNMENTS",
        Joint=sheet.joints(nodes),
        CoordSys=np.where(local, "Joint Local", "GLOBAL"),
        **fields("Mass1 Mass2 Mass3 MMI1 MMI2 MMI3", _diagonals(matrices)),
    )
    sheet.add(
        "MASS SOURCE", MassSource="MSSSRC1", Elements=True, Masses=True, Loads=False, IsDefault=True
    )


def write_springs(sheet: Sheet) -> None:
    springs = sheet.model.springs
    nodes, matrices = _by_node(sheet, [links for links in springs if links.nodes.shape[1] == 1])
    coupled, (row, column) = _coupling(matrices).any(axis=(1, 2)), np.tril_indices(6)
    for rows, table, columns in (
        (~coupled, "1 - UNCOUPLED", fields(SIX, _diagonals(matrices[~coupled]))),
        (coupled, "2 - COUPLED", fields(COUPLED_SPRING, matrices[coupled][:, row, column])),
    ):
        joints = sheet.joints(nodes[rows])
        sheet.add(f"JOINT SPRING ASSIGNMENTS {table}", Joint=joints, CoordSys="GLOBAL", **columns)
    for links in springs:
        if links.nodes.shape[1] == 2:
            write_links(sheet, links, "KE")


def write_links(sheet: Sheet, links: Links, what: str) -> None:
    """Write stiffness ("KE") or damping ("CE") as links of no length, on rigid arms."""
    model = sheet.model
    if (coupled := _coupling(links.constants)[:, :3, 3:].any(axis=(1, 2))).any():
        raise InputError(
            f"the spring or dashpot at {model.describe_node(links.nodes[coupled][0, 0])} couples"
            " forces with rotations, which the links written cannot; give it uncoupled, at a point"
        )
    ends = links.nodes.copy()
    away = np.linalg.norm(model.points[ends] - links.at[:, None], axis=2) > _ROUND_OFF
    ends[away] = sheet.add_joints(links.at[np.nonzero(away)[0]])
    write_bodies(sheet, ends[away], links.nodes[away])
    for first, prefix in ((0, "Trans"), (3, "Rot")):
        values, vectors = np.linalg.eigh(links.constants[:, first : first + 3, first : first + 3])
        acts = values[:, 2] > 0
        values = np.where(values > _ROUND_OFF * values[:, 2:], values, 0.0)[acts]
        distinct, kind = np.unique(values, axis=0, return_inverse=True)
        names = np.array(sheet.fresh("LINK", len(distinct)), dtype=object)
        sheet.add(
            "LINK PROPERTY DEFINITIONS 01 - GENERAL",
            Link=names,
            LinkType="Linear",
            Mass=0,
            Weight=0,
        )
        sheet.add(
            "LINK PROPERTY DEFINITIONS 02 - LINEAR",
            Link=names.repeat(3),
            DOF=SIX.split()[first : first + 3] * len(names),
            Fixed=False,
            **{f"{prefix}KE": 0, f"{prefix}CE": 0, prefix + what: distinct.ravel()},
        )
        labels = sheet.numbered("link", len(values))
        start, end = (sheet.joints(ends[acts, at]) for at in (0, -1))
        sheet.add("CONNECTIVITY - LINK", Link=labels, JointI=start, JointJ=end)
        sheet.add(
            "LINK PROPERTY ASSIGNMENTS",
            Link=labels,
            LinkProp=names[kind.ravel()],
            LinkFDProp="None",
        )
        sheet.add("LINK LOCAL AXES ASSIGNMENTS 1 - TYPICAL", Link=labels, Angle=0, AdvanceAxes=True)
        sheet.add(
            "LINK LOCAL AXES ASSIGNMENTS 2 - ADVANCED",
            Link=labels,
            LocalPlane=12,
            AxOption1="User Vector",
            AxCoordSys="GLOBAL",
            PlOption1="User Vector",
            PlCoordSys="GLOBAL",
            **fields("AxVecX AxVecY AxVecZ", vectors[acts, :, 0]),
            **fields("PlVecX PlVecY PlVecZ", vectors[acts, :, 1]),
        )
