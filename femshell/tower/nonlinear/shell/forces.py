"""The stick's loads as section forces, which is how the shell takes them."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.assembly import assemble_links
from femshell.linalg.blas import single_threaded_blas
from femshell.model.joints import Links
from femshell.nonlinear.stick import Stick
from femshell.tower.schema.masonry_ties import prestress_at
from femshell.tower.schema.tower_file import TowerFile


def section_levels(stick: Stick) -> FloatArray:
    """Return the heights of the wall's sections. The two at a change are set a little apart."""
    heights = stick.heights[stick.in_shell]
    return heights + 1e-9 * np.arange(len(heights))


def elastic_forces(stick: Stick, loads: FloatArray) -> FloatArray:
    """Return (sections, 6): what the part below does to the part above, under (nodes, 6) loads.

    Supports and liners take their elastic shares.
    """
    origins = np.array([part.origin for part in stick.slices])
    links = [Links(stick.ends, stick.elastic, origins), *stick.springs]
    with single_threaded_blas():
        moved = np.linalg.solve(assemble_links(stick.points, links).toarray(), loads.ravel())
    ends = moved.reshape(-1, 6)[stick.ends].reshape(-1, 12)
    return -np.einsum("sij,sjk,sk->si", stick.elastic, stick.arms, ends)[stick.in_shell]


def dead_forces(stick: Stick, tower: TowerFile) -> FloatArray:
    """Return the same under the dead load and the tendons."""
    forces = elastic_forces(stick, stick.dead_load)
    forces[:, 2] += [prestress_at(tower, z) for z in section_levels(stick).tolist()]
    return forces


def forces_above(
    points: FloatArray, loads: FloatArray, above: FloatArray, at: FloatArray
) -> FloatArray:
    """Return what holds the loads at some points; `above` marks those of each section `at`."""
    total = above @ np.hstack([loads[:, :3], loads[:, 3:] + np.cross(points, loads[:, :3])])
    return -np.hstack([total[:, :3], total[:, 3:] - np.cross(at, total[:, :3])])
