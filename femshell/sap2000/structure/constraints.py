"""Constraints between joints, as the model's ties."""

from __future__ import annotations

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.model.joints import Tie
from femshell.sap2000.structure.axes import systems
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import clusters, nodes_between
from femshell.sap2000.tables.catalogue import SIX
from femshell.sap2000.tables.table import Names, SapTable, alike
from femshell.text import Text

_KINDS = ("BODY", "EQUAL", "LINE", "WELD", "LOCAL", "DIAPHRAGM", "PLATE", "ROD", "BEAM")
# Whether the translation and the rotation along the constraint's axis are tied; those across
# it are tied where these are not. A rod ties its stretching alone.
_ALONG_AXIS = {"DIAPHRAGM": (0, 1), "PLATE": (1, 0), "BEAM": (0, 0), "ROD": (1, 0)}
_ALL = (True,) * 6
_MOST_HOSTS = 64  # Keeps a long chain of line constraints linear in time.

Weights = dict[int, float]  # By host.


def add_constraints(draft: Draft) -> None:
    tables = [draft[f"CONSTRAINT DEFINITIONS - {kind}"] for kind in _KINDS]
    sources = [(kind, row) for kind, table in enumerate(tables) for row in range(len(table))]
    names = Names([name for table in tables for name in table.texts("Name")], "constraint")
    dofs = [_global_dofs(draft, table, kind) for kind, table in zip(_KINDS, tables, strict=True)]
    assigned = draft["JOINT CONSTRAINT ASSIGNMENTS"]
    joints, constraints = (
        assigned.lookup("Joint", draft.joints),
        assigned.lookup("Constraint", names),
    )
    ties = _Ties(draft)
    for rows in alike(constraints):
        number, row = sources[constraints[rows[0]]]
        kind, table = _KINDS[number], tables[number]
        members = _with_offspring(draft, joints[rows])
        if len(members) < 2:
            continue
        if kind in ("BODY", "EQUAL", "LINE"):
            mask = _diagonal(table, row, dofs[number][row])
            if kind == "LINE":
                ties.line(table, row, members, mask)
            else:
                ties.together(members, mask, rigid=kind == "BODY")
            continue
        for part in _parts(draft, table[[row]], kind, members):
            tied = _local_dofs(draft, table[[row]], kind, part, dofs[number][row])
            ties.together(part, _diagonal(table, row, tied), rigid=kind not in ("LOCAL", "ROD"))
    ties.finish()


def _global_dofs(draft: Draft, table: SapTable, kind: str) -> FloatArray:
    """Return (rows, 2, 3, 3): projections onto the tied translations and rotations."""
    axes = systems(draft, table)[1]
    keys = SIX if kind == "LOCAL" else "UX UY UZ RX RY RZ"
    chosen = table.switches(keys, default=True).reshape(-1, 2, 3)
    return np.einsum("rpa,rai,raj->rpij", chosen.astype(float), axes, axes)


def _local_dofs(
    draft: Draft, row: SapTable, kind: str, members: IntArray, tied: FloatArray
) -> FloatArray:
    """Return the projections of a constraint whose directions depend on its joints or axis."""
    if kind == "LOCAL":
        axes = draft.node_axes[members]
        row.refuse(
            not np.allclose(axes, axes[0]),
            "its joints have different local axes, which is not supported; use an equal constraint",
        )
        return axes[0].T @ tied @ axes[0]
    if kind == "WELD":
        return tied
    axis = row.choices("Axis", ("X", "Y", "Z", "Auto"), "Z")[0]
    if axis < 3:
        direction = systems(draft, row)[1][0, axis]
    else:
        spread = draft.model.points[members] - draft.model.points[members].mean(axis=0)
        sizes, directions = np.linalg.eigh(spread.T @ spread)
        is_plane = kind in ("DIAPHRAGM", "PLATE")
        clear = sizes[1 if is_plane else 2] > 1e-9 * sizes[2]
        direction = directions[:, 0 if is_plane else 2] if clear else np.eye(3)[2]
    along = np.outer(direction, direction)
    tied = np.array([along if flag else np.eye(3) - along for flag in _ALONG_AXIS[kind]])
    return tied * np.array([1.0, kind != "ROD"])[:, None, None]


def _diagonal(table: SapTable, row: int, projections: FloatArray) -> tuple[bool, ...]:
    diagonal = np.diagonal(projections, axis1=1, axis2=2).ravel()
    if (np.abs(diagonal - diagonal.round()) > 1e-9).any():
        raise table.error("it ties skew directions, which is not supported; use global axes", row)
    return tuple((diagonal > 0.5).tolist())


def _parts(draft: Draft, row: SapTable, kind: str, members: IntArray) -> list[IntArray]:
    """Split a weld, or a diaphragm of many levels, into the constraints it stands for."""
    points = draft.model.points[members]
    if kind == "WELD":
        group = clusters(points, row.positive("Tolerance")[0] * draft.units.length)
    elif row.flags("MultiLevel")[0]:
        levels, level = np.unique(points @ systems(draft, row)[1][0, 2], return_inverse=True)
        group = np.cumsum(np.r_[0, np.diff(levels) > draft.tolerance])[level]
    else:
        return [members]
    return [members[rows] for rows in alike(group) if len(rows) > 1]


def _with_offspring(draft: Draft, joints: IntArray) -> IntArray:
    members = joints.tolist()
    for offspring in draft.offspring:
        if offspring.supported.any():
            marked = np.zeros(len(draft.model.points), dtype=bool)
            marked[joints] = True
            members += offspring.nodes[offspring.supported & offspring.within(marked)].tolist()
    return np.array(list(dict.fromkeys(members)), dtype=np.int64)


class _Ties:
    """Gathers many small constraints into few arrays."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._rows: dict[tuple[tuple[bool, ...], bool, int], list[tuple[int, Weights]]] = {}
        self._interpolated: dict[int, Weights] = {}
        self._bare = np.ones(len(draft.model.points), dtype=bool)
        for block in draft.model.blocks:
            self._bare[block.cells] = False

    def _add(self, node: int, hosts: Weights, dofs: tuple[bool, ...], rigid: bool) -> None:
        self._rows.setdefault((dofs, rigid, len(hosts)), []).append((node, hosts))

    def together(self, members: IntArray, dofs: tuple[bool, ...], *, rigid: bool) -> None:
        """Tie joints to the one of them that is held most."""
        held: BoolArray = self._draft.model.fixed[members][:, list(dofs)]
        host = int(members[held.sum(axis=1).argmax()])
        for node in members.tolist():
            if node != host:
                self._add(node, {host: 1.0}, dofs, rigid)

    def line(self, table: SapTable, row: int, members: IntArray, dofs: tuple[bool, ...]) -> None:
        """Interpolate joints linearly between the two that are farthest apart."""
        points = self._draft.model.points[members]
        ends = [0]
        for _ in range(2):
            distance = np.linalg.norm(points - points[ends[-1]], axis=1)
            ends.append(int(np.argmax(distance >= distance.max() * (1 - 1e-12))))
        start, along = points[ends[1]], points[ends[2]] - points[ends[1]]
        if not along.any():
            raise table.error("its joints are all in one place; use a body constraint", row)
        shares = (points - start) @ along / (along @ along)
        first, last = members[ends[1:]].tolist()
        for node, share in zip(members.tolist(), shares.tolist(), strict=True):
            if node in (first, last):
                continue
            hosts: Weights = {}
            for end, weight in ((first, 1 - share), (last, share)):
                # Going straight to the real hosts lets a rotation be fitted to solids' joints.
                known = self._interpolated.get(end) if dofs == _ALL else None
                for host, part in (known or {end: 1.0}).items():
                    hosts[host] = hosts.get(host, 0.0) + weight * part
            if dofs == _ALL and len(hosts) <= _MOST_HOSTS and self._bare[node]:
                self._interpolated[node] = hosts
            self._add(node, hosts, dofs, rigid=True)

    def finish(self) -> None:
        for (dofs, rigid, _), rows in self._rows.items():
            if any(dofs):
                nodes = np.array([node for node, _ in rows])
                hosts = np.array([list(weights) for _, weights in rows])
                shares = np.array([list(weights.values()) for _, weights in rows])
                self._draft.model.ties.append(Tie(nodes, hosts, shares, np.array(dofs), rigid))


def add_edge_constraints(draft: Draft, edges: IntArray) -> None:
    """Tie the nodes that lie inside these (edges, 2) element edges to the edges' ends."""
    edges = np.unique(np.sort(edges, axis=1), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]
    line, node, share = nodes_between(draft, edges)
    nodes, first = np.unique(node, return_index=True)
    if len(nodes):
        weights = np.column_stack([1 - share[first], share[first]])
        draft.model.ties.append(Tie(nodes, edges[line[first]], weights, np.array(_ALL)))
        draft.warnings.append(
            Text(
                "edge constraints tie {count} joints, such as {describe_node}; they are "
                "interpolated linearly along the edge, so results near them may differ from "
                "SAP2000's"
            ).format(count=len(nodes), describe_node=draft.model.describe_node(nodes[0]))
        )
