"""The linear parts of a tower's stick: its nodes, its masses and its foundation."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray, IntArray
from femshell.model.joints import Links, rigid_transfer
from femshell.nonlinear.fibres import GAUGES, FibreGroup, concrete_fibres
from femshell.nonlinear.laws import ConcreteLaw
from femshell.nonlinear.slices import Limits, Slice
from femshell.sections.section import Section
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.as_found import knowledge_of
from femshell.tower.schema.nonlinear import nonlinear_of

RIGID = 1e4  # A rigid spring, over the stiffest slice.
_SPREAD = 8  # Points over which each corner's mass is spread up or down its cell.
_IN_CONTACT = 0.99  # The share of the footing's rocking flexibility that its soil fibres hold.

Terms = list[tuple[int, FloatArray]]  # A reading's row: a matrix on the motion of some nodes.


@dataclass
class Skeleton:
    """Gathers nodes and links. Node 0 is the ground under the footing, and `axis` follows it."""

    points: list[FloatArray]
    axis: IntArray
    rigid: FloatArray = field(default_factory=lambda: np.zeros(6))  # A rigid link's constants.
    springs: list[Links] = field(default_factory=list)
    dashpots: list[Links] = field(default_factory=list)
    masses: list[Links] = field(default_factory=list)
    rows: dict[str, list[Terms]] = field(default_factory=dict)

    @classmethod
    def along(cls, points: FloatArray) -> Skeleton:
        return cls(list(points), np.arange(1, len(points)))

    def stiffen(self, slices: list[Slice]) -> None:
        """Make the rigid links rigid beside these slices."""
        self.rigid = RIGID * np.max([part.stiffness().diagonal() for part in slices], axis=0)

    @property
    def levels(self) -> FloatArray:
        return np.array([self.points[node][2] for node in self.axis])

    def add_node(self, point: ArrayLike) -> int:
        self.points.append(np.array(point, dtype=float))
        return len(self.points) - 1

    def link(self, nodes: list[int], constants: ArrayLike, at: ArrayLike | None = None) -> Links:
        """Return a link with a diagonal or a whole matrix, by default at its last node."""
        matrix = np.asarray(constants, dtype=float)
        place = np.array([self.points[nodes[-1]] if at is None else at], dtype=float)
        return Links(
            np.array([nodes]), (np.diag(matrix) if matrix.ndim == 1 else matrix)[None], place
        )

    def readings(self) -> dict[str, FloatArray]:
        """Return each reading's (rows, columns, dofs)."""
        found = {}
        for name, rows in self.rows.items():
            matrix = np.zeros((len(rows), len(rows[0][0][1]), len(self.points), 6))
            for row, terms in zip(matrix, rows, strict=True):
                for node, term in terms:
                    row[:, node] += term
            found[name] = matrix.reshape(*matrix.shape[:2], -1)
        return found


def shares_of_nodes(skeleton: Skeleton, z: FloatArray) -> tuple[IntArray, FloatArray]:
    """Return the (points, 2) nodes below and above some heights, and their linear shares."""
    levels = skeleton.levels
    low = np.clip(np.searchsorted(levels, z) - 1, 0, len(levels) - 2)
    upper = np.clip((z - levels[low]) / np.diff(levels)[low], 0, 1)
    return skeleton.axis[np.column_stack([low, low + 1])], np.column_stack([1 - upper, upper])


def add_shell_masses(skeleton: Skeleton, tower_model: TowerModel) -> None:
    """Put the shell model's masses on the axis, each with its offset and its rotary inertia."""
    swinging = {id(mass) for part in tower_model.parts if part.mode_kind for mass in part.masses}
    moments = np.zeros((len(skeleton.points), 3, 3))  # Sums of mass times (x, y, 1) times its like.
    for patch in (mass for mass in tower_model.masses if id(mass) not in swinging):
        at = tower_model.geometry.upright(tower_model.model.points[patch.nodes])
        own, middle = at[..., 2].ravel(), np.repeat(at[..., 2].mean(axis=1), at.shape[1])
        arms = np.column_stack([at[..., :2].reshape(-1, 2), np.ones(len(own))])
        each = patch.values.reshape(-1, 1, 1) * arms[:, None] * arms[..., None] / _SPREAD
        for share in (np.arange(_SPREAD) + 0.5) / _SPREAD:
            nodes, shares = shares_of_nodes(skeleton, own + share * (middle - own))
            np.add.at(moments, nodes, shares[..., None, None] * each[:, None])
    # A rigid arm's transfer is linear in (x, y, 1).
    plain = rigid_transfer(np.zeros(3))[:3]
    parts = np.array([*(rigid_transfer(np.eye(3)[:2])[:, :3] - plain), plain])
    constants = np.einsum("nab,aki,bkj->nij", moments[skeleton.axis], parts, parts)
    skeleton.masses.append(
        Links(skeleton.axis[:, None], constants, np.array(skeleton.points)[skeleton.axis])
    )


def add_foundation(skeleton: Skeleton, modes: TowerModes) -> list[Slice]:
    """Hold the base, and return the slice of soil from which a footing lifts off, if it can."""
    foundation, base = modes.tower_model.foundation, int(skeleton.axis[0])
    table, stiffness = foundation.table, foundation.stiffness()
    stiffness = np.where(np.isinf(stiffness), np.diag(skeleton.rigid), stiffness)
    if table.flexible:
        mass = [foundation.footing_mass] * 3 + list(foundation.footing_inertia())
        skeleton.masses.append(skeleton.link([base], mass, [0, 0, -table.embedment / 2]))
        skeleton.rows["footing"] = [[(base, np.eye(6)[:3])]]
    if table.type == "springs" and (ground := modes.ground_boundary()):
        skeleton.dashpots += [replace(links, nodes=np.array([[base]])) for links in ground.dashpots]
    lifts = nonlinear_of(modes.tower_model.tower).uplift
    if not (lifts and table.flexible and table.diameter and not table.piles):
        skeleton.springs += [skeleton.link([base], stiffness), skeleton.link([0], skeleton.rigid)]
        return []
    arm = rigid_transfer(-skeleton.points[0])
    underside = arm.T @ stiffness @ arm
    sole = Section.ring(table.diameter, table.radius - table.inner_radius)
    soil = FibreGroup(ConcreteLaw.elastic(1.0), *concrete_fibres(sole))
    modulus = underside[3, 3] / soil.stiffness[1, 1] / _IN_CONTACT
    soil = replace(soil, law=ConcreteLaw.elastic(modulus, tension=False))
    edge, rigidity = (table.radius * GAUGES).astype(complex), (skeleton.rigid[0], skeleton.rigid[5])
    contact = Slice(
        (0, base), skeleton.points[0], 1.0, (soil,), rigidity, table.diameter, edge, edge,
        Limits(uplift=1e-9, share=knowledge_of(modes.tower_model.tower)),
        is_footing=True, rocks=True,
    )  # fmt: skip
    # Springs in series with the soil's fibres make up the rest of the elastic flexibility.
    rest = np.linalg.inv(underside)
    rest[2:5, 2:5] -= np.linalg.inv(soil.stiffness)
    rest[2, 2] = max(rest[2, 2], 1 / skeleton.rigid[2])
    skeleton.springs.append(skeleton.link([0], np.linalg.inv(rest)))
    return [contact]
