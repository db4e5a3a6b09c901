"""Ties, as SAP2000's constraints.

A node with several hosts becomes a chain of line constraints. Each puts a joint between the last
one and the next host, so that the final joint has the tie's weights; a body is its rigid arm.
"""

from __future__ import annotations

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.errors import InputError
from femshell.model.joints import Tie, dof_mask
from femshell.sap2000.export.sheet import Sheet, fields
from femshell.text import Text

_DOFS = "UX UY UZ RX RY RZ"
_ROUND_OFF = 1e-12


def write_ties(sheet: Sheet) -> None:
    model = sheet.model
    solid, turns = np.zeros((2, len(model.points)), dtype=bool)
    for block in model.blocks:
        (solid if block.family == "solid" else turns)[block.cells] = True
    solid &= ~turns
    interpolated = fitted = 0
    for tie in model.ties:
        # The rotation of a node on solids is fitted to all its hosts, also those of no weight.
        on_solids = solid[tie.hosts].any(axis=1) & (tie.hosts.shape[1] > 1)
        chained = _write_tie(sheet, tie, on_solids)
        interpolated += int(chained.sum())
        fitted += int((on_solids & (~solid[tie.nodes] | _has_arm(model.points, tie))).sum())
    if interpolated:
        sheet.warnings.append(
            Text(
                "joints that lie between others ({interpolated}) are tied by line constraints; "
                "femshell interpolates those linearly, and SAP2000 may differ slightly near "
                "them"
            ).format(interpolated=interpolated)
        )
    if fitted:
        sheet.warnings.append(
            Text(
                "{fitted} joints turn with the solids that carry them; in SAP2000 a solid's "
                "joints hold no rotation, so these will be hinged there: check that part of "
                "the model"
            ).format(fitted=fitted)
        )


def _has_arm(points: FloatArray, tie: Tie) -> BoolArray:
    arms = points[tie.nodes] - np.einsum("th,thi->ti", tie.weights, points[tie.hosts])
    return np.asarray(np.abs(arms).max(axis=1) > _ROUND_OFF * np.abs(points).max())


def _write_tie(sheet: Sheet, tie: Tie, on_solids: BoolArray) -> BoolArray:
    """Write a tie, and mark its nodes that needed line constraints."""
    points = sheet.model.points
    if (outside := (tie.weights < -1e-9).any(axis=1)).any():
        raise InputError(
            f"{sheet.model.describe_node(tie.nodes[outside][0])} is tied with a negative weight,"
            " which SAP2000 cannot hold; tie it to nodes that lie around it"
        )
    same = tie.hosts[:, :, None] == tie.hosts[:, None, :]
    repeated = np.triu(same, 1).any(axis=1)
    summed = np.where(repeated, -1.0, np.einsum("thk,tk->th", same, tie.weights).clip(0))
    order = np.argsort(-summed, axis=1, kind="stable")
    hosts, weights = (np.take_along_axis(v, order, axis=1) for v in (tie.hosts, summed))
    used = (weights > _ROUND_OFF) | (on_solids[:, None] & (weights >= 0))
    carrier, place = hosts[:, 0].copy(), points[hosts[:, 0]]
    on_line = ~_has_arm(points, tie) & tie.dofs.all()
    for step in range(1, hosts.shape[1]):
        rows = np.flatnonzero(used[:, step])
        share = weights[rows, step] / weights[rows, : step + 1].sum(axis=1)
        along = points[hosts[rows, step]] - place[rows]
        if (together := np.abs(along).max(axis=1, initial=0) < 1e-9).any():
            raise InputError(
                f"{sheet.model.describe_node(tie.nodes[rows[together][0]])} is tied to nodes that"
                " lie in one place, which SAP2000 cannot hold; tie it to one of them"
            )
        place[rows] += share[:, None] * along
        between = tie.nodes[rows]
        extra = used[rows, step + 1 :].any(axis=1) | ~on_line[rows]
        between[extra] = sheet.add_joints(place[rows[extra]])
        members = np.column_stack([carrier[rows], hosts[rows, step], between])
        _assign(sheet, "LINE", members.ravel(), np.arange(len(rows)).repeat(3), dof_mask("all"))
        carrier[rows] = between
    left = carrier != tie.nodes
    write_bodies(sheet, tie.nodes[left], carrier[left], tie.dofs, "BODY" if tie.rigid else "EQUAL")
    return np.asarray(carrier != hosts[:, 0])


def write_bodies(
    sheet: Sheet,
    nodes: IntArray,
    hosts: IntArray,
    dofs: BoolArray | None = None,
    kind: str = "BODY",
) -> None:
    """Write a constraint for each host, with the nodes that follow it."""
    masters, group = np.unique(hosts, return_inverse=True)
    groups = np.r_[np.arange(len(masters)), group]
    order = np.argsort(groups, kind="stable")
    tied = dof_mask("all") if dofs is None else dofs
    _assign(sheet, kind, np.r_[masters, nodes][order], groups[order], tied)


def _assign(sheet: Sheet, kind: str, joints: IntArray, groups: IntArray, dofs: BoolArray) -> None:
    names = np.array(sheet.fresh(kind, groups.max(initial=-1) + 1), dtype=object)
    sheet.add(
        f"CONSTRAINT DEFINITIONS - {kind}", Name=names, CoordSys="GLOBAL", **fields(_DOFS, dofs)
    )
    sheet.add("JOINT CONSTRAINT ASSIGNMENTS", Joint=sheet.joints(joints), Constraint=names[groups])
