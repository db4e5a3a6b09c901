"""Turns a load case into nodal forces, and solves it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.stability import refuse_idle
from femshell.analysis.structure import Structure
from femshell.elements.block import ElementBlock, ElementLoads
from femshell.errors import ModelError
from femshell.model.cases import LoadCase, Patch
from femshell.model.joints import DOF_NAMES
from femshell.units import GRAVITY


@dataclass(frozen=True, eq=False)
class Loading:
    """A load case on one structure."""

    forces: FloatArray  # (nodes, 6), the equivalents of temperature included
    patches: list[Patch]  # The outer loads alone.
    inside: dict[ElementBlock, ElementLoads]
    settlements: FloatArray  # By held direction.
    case: LoadCase


def _sum_at_nodes(patches: list[Patch], count: int) -> FloatArray:
    total = np.zeros(6 * count)
    for patch in patches:
        dofs = 6 * patch.nodes[..., None] + np.arange(6)
        total += np.bincount(dofs.ravel(), patch.values.ravel(), len(total))
    return total.reshape(count, 6)


def load(structure: Structure, case: LoadCase) -> Loading:
    """Gather a case's loads."""
    model, points = structure.model, structure.points
    patches, thermal, inside = list(case.forces), [], {}
    for block in model.blocks:
        forces, temperature = case.span_forces.get(block), case.temperatures.get(block)
        if case.gravity.any():
            weight = block.gravity_forces(points, case.gravity)
            forces = weight if forces is None else forces + weight
        if forces is not None:
            patches.append(Patch(block.cells, forces))
        if temperature is not None:
            thermal.append(Patch(block.cells, block.thermal_forces(points, temperature)))
        inside[block] = ElementLoads(temperature, forces)
    if case.gravity.any():
        pull = np.r_[GRAVITY * case.gravity, 0.0, 0.0, 0.0]
        patches += [Patch(masses.nodes, masses.values * pull) for masses in model.masses]
    total = _sum_at_nodes(patches + thermal, len(points))
    if not np.isfinite(total).all():
        node = int((~np.isfinite(total)).any(axis=1).argmax())
        raise ModelError(f"the load at {model.describe_node(node)} is not finite; check its size")
    return Loading(total, patches, inside, _settlements(structure, case), case)


def _settlements(structure: Structure, case: LoadCase) -> FloatArray:
    moved, dofs = _sum_at_nodes(case.settlements, len(structure.points)).ravel(), structure.dofs
    stray = np.setdiff1d(np.flatnonzero(moved), dofs.held_ids)
    if stray.size:
        raise ModelError(
            f"{structure.model.describe_node(stray[0] // 6)} is moved in direction"
            f" {DOF_NAMES[stray[0] % 6]}, where it has no support; fix it in that direction"
        )
    settlements = moved[dofs.held_ids]
    torn = np.abs(dofs.locked @ settlements) > 1e-8 * (abs(dofs.locked) @ np.abs(settlements))
    if torn.any():
        node = dofs.held_ids[dofs.locked[torn].indices[0]] // 6
        raise ModelError(
            f"the support at {structure.model.describe_node(node)} is tied to another that moves"
            " differently; move both alike or remove the tie"
        )
    return settlements


def displace(structure: Structure, loading: Loading) -> FloatArray:
    """Return the (nodes, 6) displacements under a static loading."""
    return displace_each(structure, [loading])[0]


def displace_each(structure: Structure, loadings: Sequence[Loading]) -> FloatArray:
    """Return the (loadings, nodes, 6) displacements."""
    dofs, forces = structure.dofs, np.array([each.forces.ravel() for each in loadings])
    for own in forces:
        refuse_idle(structure.model, dofs, dofs.idle.T @ own, own, "is loaded")
    start = np.array([dofs.held @ each.settlements for each in loadings])
    return structure.solve(forces, start).reshape(len(loadings), -1, 6)
