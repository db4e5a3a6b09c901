"""Layers that are bonded to the wall's outer face."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .geometry import Jacket
from .mesh import FloatArray, IntArray
from .profile import ROUND_OFF
from .wall import Wall


def add_jackets(wall: Wall) -> IntArray:
    """Cover the wall's cells with layers that move with them; return their own base nodes."""
    jackets, lowest = wall.geometry.jackets, [np.empty(0, dtype=np.int64)]
    # The outermost bricks' node at each corner of each cell, on which the next layer is built.
    surface = wall.nodes[-1, wall.cells]
    for index in sorted(range(len(jackets)), key=lambda index: not jackets[index].is_closed):
        covered, widths = _cells_under(wall, jackets[index])
        beneath = wall.geometry.beneath(index, wall.heights)
        for start in np.unique(beneath[covered]):
            chosen = covered & (beneath == start)
            lowest.append(_add_layer(wall, index, start, chosen, widths[chosen], surface))
    return np.concatenate(lowest)


def _cells_under(wall: Wall, jacket: Jacket) -> tuple[NDArray[np.bool_], FloatArray]:
    """Return the cells that carry a jacket, and factors on their volumes that make it whole.

    A sector's edge has no ray of its own where a jamb or a corner is close beside it.
    """
    within = (wall.heights > jacket.z[0]) & (wall.heights < jacket.z[1])
    if jacket.is_closed:
        return within, np.ones(len(within))
    start, arc = wall.arcs
    overlap = jacket.overlap(start, arc) * within
    covered = overlap > arc / 2
    if not covered.any():
        covered = overlap >= overlap.max()
    true, meshed = (np.bincount(wall.row, each)[wall.row] for each in (overlap, arc * covered))
    return covered, true / np.maximum(meshed, 1e-12)


def _add_layer(
    wall: Wall,
    index: int,
    start: float,
    chosen: NDArray[np.bool_],
    widths: FloatArray,
    surface: IntArray,
) -> IntArray:
    """Add a jacket's cells that begin at one distance from the wall; return their base nodes."""
    builder, jacket = wall.builder, wall.geometry.jackets[index]
    surfaces = (1.0, start), (1.0, start + jacket.thickness)
    back, front = (wall.surface(wall.profile.halves(wall.z, wall.segment, *s)) for s in surfaces)
    stations, first, quads = np.unique(wall.cells[chosen], return_index=True, return_inverse=True)
    quads = quads.reshape(-1, 4)
    nodes = builder.add_sheet(
        f"jacket.{index}",
        (back[stations], front[stations]),
        quads,
        wall.volumes(*surfaces)[chosen] * widths,
        wall.options.scaled(1),
        shells=jacket.sheet,
    )
    face = wall.nodes[-1, stations]
    if not wall.options.solid:
        builder.attach(nodes[0], face[:, None], np.ones((len(face), 1)))
    elif jacket.sheet:
        # Bricks have no rotations: the sheet turns with one that it lies on.
        brick = wall.nodes.T[wall.cells[chosen][first // 4]].reshape(len(face), -1)
        hosts = np.column_stack([face, brick])
        builder.attach(nodes[0], hosts, np.tile(np.eye(hosts.shape[1])[0], (len(face), 1)))
    else:
        face = surface[chosen].ravel()[first]
        builder.points[nodes] += builder.points[face] - builder.points[nodes[0]]
        builder.merge(nodes[0], face)
        surface[chosen] = nodes[-1, quads]
        return nodes[1:, wall.z[stations] < ROUND_OFF].ravel()
    return np.empty(0, dtype=np.int64)
