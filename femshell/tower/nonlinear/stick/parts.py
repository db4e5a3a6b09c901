"""Carries over to the stick what the parts added to the shell model, so each is built once.

A node that follows a ring of the wall follows the stick's nearest node instead, on a rigid arm.
The stick has no constraints, so its supports and ties are stiff springs.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.analysis.assembly import assemble_links
from femshell.analysis.response import Quantity, States
from femshell.elements.frame import FrameBlock
from femshell.model.joints import Links, rigid_transfer, to_local
from femshell.tower.model.part import Attached
from femshell.tower.model.parts.dampers import DAMPER_STROKE
from femshell.tower.model.parts.supports import SUPPORT_FORCE
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear.stick.skeleton import RIGID, Skeleton

LINER_STRESS = "liner_bending_stress"  # (beams, 2), from bending about X and Y.
_READ = (SUPPORT_FORCE, DAMPER_STROKE)  # The parts' results that a nonlinear load reports.


def add_parts(skeleton: Skeleton, tower_model: TowerModel) -> None:
    """Add every part but the foundation, and those that are one with the shell."""
    for part in tower_model.parts[1:]:
        if part.nodes and not part.blocks:
            _Carried(skeleton, tower_model, part).add()


@dataclass(frozen=True)
class _UnitMotions:
    """What a part's quantity reads of some states."""

    displacements: FloatArray
    reactions: FloatArray

    def get(self, _: Quantity) -> FloatArray:
        return self.reactions


class _Carried:
    def __init__(self, skeleton: Skeleton, tower_model: TowerModel, part: Attached) -> None:
        self._skeleton, self._model, self._part = skeleton, tower_model.model, part
        self._nodes, points = np.array(part.nodes), self._model.points
        hubs = [node for tie in self._model.ties if tie.dofs.all() for node in tie.nodes.tolist()]
        self._free = np.setdiff1d(self._nodes, hubs)
        # The stick's node for each of the model's.
        self._hosts = skeleton.axis[np.abs(skeleton.levels - points[:, 2:]).argmin(axis=1)]
        self._hosts[self._free] = [skeleton.add_node(points[node]) for node in self._free]

    def add(self) -> None:
        skeleton, model, part = self._skeleton, self._model, self._part
        held, joints = self._restraints(), self._own(model.springs)
        springs = [*joints, *held, *self._ties(), *self._beams()]
        # A rotation that nothing touches, such as that of a damper's mass, is held.
        is_loose = assemble_links(model.points, springs).diagonal().reshape(-1, 6)[self._free] == 0
        if is_loose.any():
            springs.append(self._links(self._free, is_loose * skeleton.rigid / RIGID))
        tuned = [node for links in joints if links.is_tuned for node in links.nodes[:, 1]]
        masses = self._own(model.inertias)
        for patch in part.masses if part.mode_kind else ():  # The others move with the shell.
            mass = self._links(patch.nodes.ravel(), np.outer(patch.values, np.arange(6) < 3))
            masses.append(replace(mass, is_tuned=bool(np.isin(patch.nodes, tuned).any())))
        skeleton.springs += map(self._moved, springs)
        skeleton.dashpots += map(self._moved, self._own(model.dashpots))
        skeleton.masses += map(self._moved, masses)
        for name in (name for name in _READ if name in part.quantities):
            self._read(name, [*held, *(links for links in joints if links.nodes.shape[1] == 1)])
        if part.detached and not part.reacts:
            self._read_at_the_ground(joints)

    def _is_own(self, nodes: IntArray) -> bool:
        return bool(np.isin(nodes, self._nodes).any())

    def _own(self, every: list[Links]) -> list[Links]:
        return [links for links in every if self._is_own(links.nodes)]

    def _moved(self, links: Links) -> Links:
        return replace(links, nodes=self._hosts[links.nodes])

    def _links(self, nodes: IntArray, diagonals: FloatArray) -> Links:
        """Return links that act at the last of each row of the model's nodes."""
        nodes = nodes[:, None] if nodes.ndim == 1 else nodes
        constants = np.broadcast_to(diagonals, (len(nodes), 6))[..., None] * np.eye(6)
        return Links(nodes, constants, self._model.points[nodes[:, -1]])

    def _restraints(self) -> list[Links]:
        model, found = self._model, []
        for node in self._nodes[model.fixed[self._nodes].any(axis=1)]:
            # A node of the part's own must not turn under the long arms of its links.
            rigid = self._skeleton.rigid * (RIGID if node in self._free else 1.0)
            links = self._links(np.array([node]), rigid * model.fixed[node])
            turn = to_local(model.node_axes.get(int(node), np.eye(3)))
            found.append(replace(links, constants=turn.T @ links.constants @ turn))
        return found

    def _ties(self) -> list[Links]:
        stiff = self._skeleton.rigid / RIGID
        return [
            self._links(np.column_stack([tie.hosts[:, 0], tie.nodes]), stiff * tie.dofs)
            for tie in self._model.ties
            if self._is_own(tie.nodes) and not tie.dofs.all()
        ]

    def _beams(self) -> list[Links]:
        """Return each upright beam as a link at its middle, which is Timoshenko's beam exactly."""
        found = []
        for block in self._model.blocks:
            if not (isinstance(block, FrameBlock) and self._is_own(block.cells)):
                continue
            pipe, material, ends = block.section, block.material, self._model.points[block.cells]
            sizes, bending = np.ptp(ends[..., 2], axis=1), material.E * pipe.i33
            shear = 1 / (1 / (material.G * pipe.shear2) + sizes**2 / (12 * bending))
            others = material.E * pipe.area, bending, bending, material.G * pipe.torsion
            rigidity = np.stack(np.broadcast_arrays(shear, shear, *others), axis=1)
            links = self._links(block.cells, rigidity / sizes[:, None])
            found.append(replace(links, at=ends.mean(axis=1)))
            radius = np.sqrt(pipe.area / (2 * np.pi) + 2 * pipe.i33 / pipe.area)  # Outside a pipe.
            for (low, high), size in zip(self._hosts[block.cells].tolist(), sizes, strict=True):
                turn = np.eye(6)[3:5] * material.E * radius / size
                self._skeleton.rows.setdefault(LINER_STRESS, []).append(
                    [(high, turn), (low, -turn)]
                )
        return found

    def _read(self, name: str, to_the_ground: list[Links]) -> None:
        """Find a result's rows by moving each of the stick's nodes in turn."""
        points, hosts = self._model.points, np.unique(self._hosts[self._nodes]).tolist()
        restraint, columns = assemble_links(points, to_the_ground), []
        for host in hosts:
            follow, moved = self._hosts == host, np.zeros((6, len(points), 6))
            arms = rigid_transfer(points[follow] - self._skeleton.points[host])
            moved[:, follow] = arms.transpose(2, 0, 1)
            reactions = -(restraint @ moved.reshape(6, -1).T).T.reshape(moved.shape)
            states = cast(States, _UnitMotions(moved, reactions))
            columns.append(self._part.quantities[name](states).transpose(1, 2, 0))
        rows = zip(*columns, strict=True)
        self._skeleton.rows[name] = [list(zip(hosts, row, strict=True)) for row in rows]

    def _read_at_the_ground(self, joints: list[Links]) -> None:
        """Add to the base forces what the ground takes from the part without the shell."""
        skeleton = self._skeleton
        for links in map(self._moved, joints):
            matrices = links.matrices(np.array(skeleton.points))
            for (host, node), matrix in zip(links.nodes.tolist(), matrices, strict=True):
                if host == skeleton.axis[0]:
                    terms = [(host, matrix[:6, :6]), (node, matrix[:6, 6:])]
                    skeleton.rows.setdefault("base", [[]])[0].extend(terms)
