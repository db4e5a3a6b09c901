"""Liners as beams inside the shell, which they meet at their supports and guides alone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.cuts import Detached
from femshell.analysis.response import Quantity, States
from femshell.elements.block import ElementBlock
from femshell.elements.frame_section import FrameSection
from femshell.model.cases import lumped_masses
from femshell.model.model import Model
from femshell.tower.model.part import Attached
from femshell.tower.model.parts.hubs import add_hub, add_side_hubs
from femshell.tower.model.rings import Rings
from femshell.tower.schema.liner import LinerLength
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerMesh
from meshes.levels import distinct

LINER_FORCE = "liner_force"  # (connections, 6): what it does to the shell, about its own axis.
LINER_MOVEMENT = "liner_movement"  # (points, 2): along X and Y, against the shell.
LINER_MOMENT = "liner_moment"  # (both ends of each beam, 2): its bending moments.

_BEAMS_A_LENGTH = 12
_RIGID = 1e3  # A connection's stiffness, over that of a piece of liner as long as it is wide.


@dataclass(frozen=True)
class Connection:
    liner: int
    z: float
    carries: bool  # It is a support, and no guide.


@dataclass(frozen=True)
class Liners:
    tower: TowerFile

    @cached_property
    def lengths(self) -> list[tuple[int, LinerLength, FloatArray]]:
        """Each length of each liner: the liner's number, the length, and its nodes' heights."""
        return [
            (index, length, self._heights(length))
            for index, liner in enumerate(self.tower.liners)
            for length in liner.lengths
        ]

    @property
    def connections(self) -> list[Connection]:
        """The rows of `LINER_FORCE`."""
        return [
            Connection(index, z, z == length.support)
            for index, length, _ in self.lengths
            for z in (length.support, *length.guides)
        ]

    @cached_property
    def clearances(self) -> list[FloatArray]:
        """How far each node of each length may move against the shell."""
        return [
            np.array([self.tower.liners[index].clearance_at(self.tower, z) for z in heights])
            for index, _, heights in self.lengths
        ]

    def _heights(self, length: LinerLength) -> FloatArray:
        """Put nodes where it is held, and where its clearance changes."""
        changes = [*self.tower.geometry().joints, *(slab.z for slab in self.tower.platforms)]
        inside = (z for z in changes if length.bottom < z < length.top)
        wanted = [length.support, *length.guides, length.bottom, length.top, *inside]
        breaks, size = distinct(wanted, 1e-3), (length.top - length.bottom) / _BEAMS_A_LENGTH
        steps = (
            np.linspace(a, b, math.ceil((b - a) / size - 1e-6) + 1) for a, b in pairwise(breaks)
        )
        return np.concatenate([breaks[:1], *(step[1:] for step in steps)])

    def attach(self, model: Model, tower_mesh: TowerMesh) -> Attached:
        hub = cache(partial(add_hub, model, tower_mesh))
        side_hubs = cache(partial(add_side_hubs, model, tower_mesh))
        blocks, nodes, ends, first_spring = [], [], [], len(model.springs)
        for index, length, heights in self.lengths:
            liner = self.tower.liners[index]
            own = model.add_nodes([(*liner.axis, z) for z in heights])
            material = self.tower.materials[liner.material].build(liner.material)
            section = FrameSection.pipe(liner.diameter, liner.thickness)
            (block,) = model.add_frames(np.column_stack([own[:-1], own[1:]]), material, section)
            block.name = f"liner.{index}"
            blocks.append(block)
            nodes.append(own)
            k = _RIGID * material.E * section.area / liner.diameter
            for z in (length.support, *length.guides):
                node, carries = int(own[np.abs(heights - z).argmin()]), z == length.support
                springs = [k, k, 0, 0, 0, carries * k * liner.diameter**2]
                model.add_springs([hub(z)], springs, to=[node], at=model.points[node])
                if carries:
                    sides = side_hubs(z)
                    model.add_springs(sides, [0, 0, k / 4], to=[node], at=model.points[sides])
                ends.append(node)

        every, connections = np.concatenate(nodes), model.springs[first_spring:]
        return Attached(
            masses=lumped_masses(blocks, model.points),
            detached=Detached(every, connections),
            quantities={
                LINER_FORCE: partial(_forces_on_shell, Detached(np.array(ends), connections)),
                LINER_MOVEMENT: _movement(model, tower_mesh, every),
                LINER_MOMENT: partial(_moments, blocks),
            },
            mode_kind="liner",
        )


def _forces_on_shell(ends: Detached, states: States) -> FloatArray:
    return -ends.forces(states.system.structure.points, states.displacements)[:, ends.nodes]


def _movement(model: Model, tower_mesh: TowerMesh, nodes: IntArray) -> Quantity:
    beside = np.minimum(model.points[nodes, 2], tower_mesh.geometry.height)
    means = Rings(tower_mesh).means(beside, size := len(model.points))

    def movement(states: States) -> FloatArray:
        moved = states.displacements[:, :size, :2]
        return moved[:, nodes] - np.array([means @ each for each in moved])

    return movement


def _moments(blocks: list[ElementBlock], states: States) -> FloatArray:
    points, parts = states.system.structure.points, []
    for block in blocks:
        loads = states.inside(block)
        forces = block.stresses(points, slice(None), states.displacements, loads)
        parts.append(forces[..., 4:].reshape(len(states), -1, 2))
    return np.concatenate(parts, axis=1)
