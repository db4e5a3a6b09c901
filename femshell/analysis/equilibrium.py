"""Checks that the forces which are reported balance at every joint and on every frame."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell._types import FloatArray
from femshell.analysis import quantities
from femshell.analysis.response import States
from femshell.elements.frame import FrameBlock
from femshell.text import Text

_LIMIT = 1e-5
_ROUND_OFF = 1e-8  # Of stiffness × displacement: over the limit, a hundred times its last digit.


def equilibrium_checks(state: States) -> Iterator[tuple[str, float, float, str]]:
    """Yield the name, value, limit and failure of each check of one static state."""
    structure, loading = state.system.structure, state.loading
    assert loading is not None
    moved, points = state.displacements[0], structure.points
    resisted = (structure.stiffness @ moved.ravel()).reshape(-1, 6)
    at_joints, on_frames = resisted - loading.forces, [np.zeros((1, 6))]
    largest = [resisted, loading.forces]
    largest.append(_ROUND_OFF * structure.stiffness.diagonal().reshape(-1, 6) * moved)
    couples = {id(patch.nodes): patch.values for patch in structure.couples}  # By a block's cells.
    first = 0
    for block in structure.model.blocks:
        if not isinstance(block, FrameBlock) or not len(block.cells):
            continue
        reported = state.get(quantities.frame_forces)[0, first : first + len(block.cells)]
        first += len(block.cells)
        actions, inside = block.end_actions(points, reported), loading.inside[block]
        largest.append(actions.reshape(-1, 6))
        if inside.forces is not None:
            actions = actions + inside.forces
        total = actions.sum(axis=1)
        total[:, 3:] += np.cross(np.diff(points[block.cells], axis=1)[:, 0], actions[:, 1, :3])
        if (own := couples.get(id(block.cells))) is not None:
            total[:, 3:] += np.einsum("cni,cnij->cj", moved[block.cells], own)
        on_frames.append(total)
        # At the joints, the reported forces take the place of the frames' share of the matrix.
        if inside.temperature is not None:
            actions = actions + block.thermal_forces(points, inside.temperature)
        for rows in block.chunks():
            share = quantities.nodal_forces(state, block, rows)[0]
            np.add.at(at_joints, block.cells[rows], actions[rows] - share)

    arms = np.repeat([1.0, np.ptp(points, axis=0).max() or 1.0], 3)
    size = max(np.abs(forces / arms).max() for forces in largest) or 1.0
    free = structure.dofs
    unbalanced = free.free.T @ at_joints.ravel() / arms[free.free_ids % 6]
    failure = Text("the elements' forces do not balance the loads at a joint")
    yield "joint_equilibrium", _worst(unbalanced) / size, _LIMIT, failure
    if first:
        failure = Text("the forces at the ends of a frame do not balance its loads")
        yield "element_equilibrium", _worst(np.vstack(on_frames) / arms) / size, _LIMIT, failure


def _worst(values: FloatArray) -> float:
    return float(np.abs(values).max(initial=0.0))
