"""A tower as a finite-element model, before any load."""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.elements.shell import ShellBlock
from femshell.model.cases import Patch
from femshell.model.model import Model
from femshell.tower.model.foundations.foundation import Foundation
from femshell.tower.model.part import Attached
from femshell.tower.model.parts.dampers import TunedDamper
from femshell.tower.model.parts.supports import held_shares
from femshell.tower.model.rings import Rings
from femshell.tower.schema import shape
from femshell.tower.schema.tower_file import TowerFile
from meshes import Mesh, TowerGeometry, TowerMesh


@dataclass(frozen=True, eq=False)
class TowerModel:
    tower: TowerFile
    geometry: TowerGeometry
    tower_mesh: TowerMesh
    rings: Rings
    model: Model  # It has no cases.
    blocks: tuple[ElementBlock, ...]  # The wall, balconies, stair and platforms.
    masses: tuple[Patch, ...]  # Of the tower above its footing, cell by cell.
    foundation: Foundation
    parts: tuple[Attached, ...]  # The foundation is the first.
    warnings: tuple[str, ...]
    dampers: tuple[TunedDamper, ...] = ()
    turn: float = 0.0  # Degrees from +X to the normal of a flat face, in an imported tower.

    @property
    def levels(self) -> FloatArray:
        """The heights of the rings of nodes."""
        return self.tower_mesh.levels

    def mesh(self) -> Mesh:
        """Return the wall's mesh on the model's points, with the elements of the parts."""
        mesh = copy.copy(self.tower_mesh.mesh)
        mesh.points = self.model.points
        mesh.cells, mesh.thickness = dict(mesh.cells), dict(mesh.thickness)
        mesh.cell_sets = {name: dict(kinds) for name, kinds in mesh.cell_sets.items()}
        for block in (block for block in self.model.blocks if block.mesh_rows is None):
            kind, none = block.kind, block.cells[:0]
            rows = len(mesh.cells.get(kind, none)) + np.arange(len(block.cells))
            mesh.cells[kind] = np.vstack([mesh.cells.get(kind, none), block.cells])
            if isinstance(block, ShellBlock):
                mesh.thickness[kind] = np.vstack([mesh.thickness.get(kind, none), block.thickness])
            members = mesh.cell_sets.setdefault(block.name, {})
            members[kind] = np.r_[members.get(kind, rows[:0]), rows]
        return mesh

    @cached_property
    def cut_levels(self) -> list[float]:
        return shape.cut_levels(self.tower)

    @cached_property
    def nodes(self) -> IntArray:
        """The nodes of the wall, balconies, stair and platforms."""
        return np.unique(np.concatenate([block.cells.ravel() for block in self.blocks]))

    @cached_property
    def liner_nodes(self) -> IntArray:
        own = [part.detached.nodes for part in self.parts if part.detached]
        return np.concatenate([np.empty(0, dtype=np.int64), *own])

    @cached_property
    def nodal_mass(self) -> FloatArray:
        size = len(self.model.points)
        return np.sum(
            [np.bincount(m.nodes.ravel(), m.values.ravel(), size) for m in self.masses], axis=0
        )

    @cached_property
    def level_mass(self) -> FloatArray:
        """The tower's mass, lumped at the nearest ring."""
        ring = self.rings.nearest(self.model.points[:, 2])
        return np.bincount(ring, self.nodal_mass, len(self.levels)).astype(float)

    @property
    def unheld_mass(self) -> FloatArray:
        """The tower's mass along X, Y and Z, less what rigid supports move with the ground."""
        return self.nodal_mass.sum() - self.level_mass @ held_shares(self.tower, self.levels)
