"""A rough name for each mode of a model that need not be a tower."""

from __future__ import annotations

import numpy as np

from femshell.analysis.modal import Modes
from femshell.model.joints import rigid_transfer

_NOTICEABLE = 1e-3  # Of the mass that moves in a rigid motion.


def mode_kinds(modes: Modes) -> list[str]:
    """Name modes by the rigid motion that they most resemble.

    The axis is Z under a model that is held at its foot alone, and otherwise the longest one.
    """
    structure = modes.states.system.structure
    points, masses = structure.points, structure.nodal_mass
    sizes, held = np.ptp(points, axis=0), points[structure.model.fixed[:, 2], 2]
    stands = sizes[2] > 0.1 * sizes.max() and (held < points[:, 2].min() + sizes[2] / 2).all()
    axis = 2 if stands else int(sizes.argmax())
    centre = masses @ points / (masses.sum() or 1.0)
    rigid = rigid_transfer(points - centre).reshape(-1, 6)
    inertia = structure.mass @ rigid
    totals = np.einsum("ij,ij->j", rigid, inertia)
    shares = (modes.shapes.reshape(len(modes.periods), -1) @ inertia) ** 2
    shares /= np.where(totals > 1e-12 * totals.max(), totals, np.inf)
    lengthwise = modes.shapes[..., axis] ** 2 @ structure.mass.diagonal()[axis::6]
    kinds = np.where(shares.argmax(axis=1) == 3 + axis, "torsion", "bending")
    # A low building moves lengthwise on its columns, which bend.
    is_raised = len(held) and centre[2] - held.max() > max(sizes[2] / 4, 0.005 * sizes.max())
    kinds[lengthwise > 0.7] = "bending" if is_raised and axis != 2 else "axial"
    kinds[shares.max(axis=1) < _NOTICEABLE] = "local"
    return kinds.tolist()
