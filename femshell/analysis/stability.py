"""Refuses models that cannot stand, and says where."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.analysis.assembly import incidence
from femshell.analysis.dofs import Dofs
from femshell.errors import ModelError
from femshell.linalg.factor import Factor, softest_shape
from femshell.model.joints import DOF_NAMES
from femshell.model.model import Model
from femshell.text import Text

if TYPE_CHECKING:
    from femshell.analysis.structure import Structure

# Bounds on the least eigenvalue of the scaled stiffness. Results lose about 1e-16 over it.
_SINGULAR, _ILL_CONDITIONED = 1e-14, 1e-12


def check_elements(model: Model) -> None:
    """Refuse collapsed and inverted elements."""
    for block in model.blocks:
        for cause, unusable in block.errors(model.points).items():
            if unusable.any():
                others = f" (and {unusable.sum() - 1} more)" if unusable.sum() > 1 else ""
                raise ModelError(
                    f"{block.describe(model.points, int(unusable.argmax()))} {cause}{others};"
                    " check its section, and its nodes' places and order"
                )


def refuse_idle(model: Model, dofs: Dofs, idle: FloatArray, full: FloatArray, what: str) -> None:
    """Refuse a load or mass along a direction that nothing resists."""
    used = np.abs(idle) > 1e-9 * np.abs(full).max()
    if what == "has mass":  # Across a flat membrane, or along a plate, it is kept still.
        used &= ~_of_elements(model, dofs)
    if used.any():
        node, direction = divmod(int(dofs.idle_ids[used.argmax()]), 6)
        raise ModelError(
            f"{model.describe_node(node)} {what} in direction {DOF_NAMES[direction]}, where nothing"
            " holds it (an unstable mechanism); join it to an element that does, or support it"
        )


def _of_elements(model: Model, dofs: Dofs) -> BoolArray:
    """Mark the idle directions that are translations of elements' nodes."""
    used = incidence(len(model.points), (block.cells for block in model.blocks)).sum(axis=0) > 0
    return np.asarray((dofs.idle_ids % 6 < 3) & used[dofs.idle_ids // 6])


def warn_of_idle_translations(model: Model, dofs: Dofs, warnings: list[str]) -> None:
    """Warn of elements' nodes that are free along an axis, as a flat membrane's are."""
    loose = dofs.idle_ids[_of_elements(model, dofs)]
    if loose.size:
        warnings.append(
            Text(
                "nothing holds {describe_node} in direction {dof_names} ({size} such "
                "directions in all); they carry no load and are kept at zero, also in the "
                "modes: support them if that is meant"
            ).format(
                describe_node=model.describe_node(loose[0] // 6),
                dof_names=DOF_NAMES[loose[0] % 6],
                size=loose.size,
            )
        )


def stable_factor(structure: Structure, warnings: list[str]) -> Factor:
    """Factor the stiffness. Neither a factor nor a small residual proves stability, so test it."""
    matrix, factorizer = structure.free_stiffness, structure.stiffness_factorizer
    try:
        factor = factorizer.factorize(matrix)
        softness, shape = softest_shape(matrix, factor)
    except np.linalg.LinAlgError:
        softness = 0.0
    if softness > _SINGULAR:
        if softness < _ILL_CONDITIONED:
            warnings.append(
                Text(
                    "the stiffness is ill-conditioned, so results may be off by {softness:.1g} "
                    "%: {largest_motion} with little resistance; replace very stiff parts with "
                    "ties, or use a coarser mesh"
                ).format(
                    softness=1e-14 / softness, largest_motion=_largest_motion(structure, shape)[1]
                )
            )
        return factor
    # A small shift makes the matrix regular and leaves the mechanism its softest shape.
    for shift in (1e-12, 1e-8, 1e-4, 1.0):
        shifted = (matrix.whole + sparse.diags_array(shift * np.abs(matrix.diagonal()))).tocsr()
        try:
            shape = softest_shape(shifted, structure.factorize(shifted))[1]
        except np.linalg.LinAlgError:
            continue
        node, motion = _largest_motion(structure, shape)
        remedy = _remedy(structure.model, node)
        raise ModelError(f"the model is unstable (a mechanism): {motion} freely; {remedy}")
    raise ModelError("the model is unstable: a stiffness is negative; check springs and sections")


def _largest_motion(structure: Structure, shape: FloatArray) -> tuple[int, str]:
    motion = np.abs(structure.dofs.free @ shape).reshape(-1, 6)
    joints = len(structure.model.node_labels or ())
    if motion[:joints].max(initial=0.0) > 1e-3 * motion.max():
        motion[joints:] = 0.0  # The user knows the file's joints, and not those made by meshing.
    size = np.ptp(structure.points, axis=0).max()
    if motion[:, :3].max() > 1e-6 * size * motion[:, 3:].max():
        motion[:, 3:] = 0.0
    node, direction = divmod(int((motion > 0.999 * motion.max()).argmax()), 6)
    return node, Text("{node} moves in direction {direction}").format(
        node=structure.model.describe_node(node), direction=DOF_NAMES[direction]
    )


def _remedy(model: Model, node: int) -> str:
    from scipy.spatial import KDTree

    joined: list[IntArray] = [block.cells for block in model.blocks]
    joined += [links.nodes for links in model.springs]
    joined += [np.column_stack([tie.nodes, tie.hosts]) for tie in model.ties]
    touches = incidence(len(model.points), joined)
    _, parts = sparse.csgraph.connected_components(touches.T @ touches, directed=False)
    supported = model.fixed.sum(axis=1) > 0
    for links in model.springs:
        supported[links.nodes] |= links.nodes.shape[1] == 1
    if not supported.any():
        return "it has no supports: fix its base"
    inside = parts == parts[node]
    if supported[inside].any():
        return "add a support or a connection there, or remove a release"
    own, others = np.flatnonzero(inside), np.flatnonzero(~inside)
    gaps, nearest = KDTree(model.points[others]).query(model.points[own])
    return (
        f"it belongs to a loose part of {len(own)} nodes with no support: support it or join it"
        f" ({model.describe_node(own[gaps.argmin()])} is {gaps.min():.3g} m from"
        f" {model.describe_node(others[nearest[gaps.argmin()]])})"
    )
