"""The automatic division of frames: at joints, at crossings, and into equal pieces."""

from __future__ import annotations

import itertools

import numpy as np
from scipy.spatial import KDTree

from femshell._types import FloatArray, IntArray
from femshell.sap2000.structure.draft import Draft, Offspring
from femshell.sap2000.structure.family import (
    MOST_ELEMENTS,
    Family,
    check_size,
    nodes_between,
    pieces,
    place_nodes,
)
from femshell.sap2000.tables.table import Names


def divide_frames(draft: Draft, names: Names, corners: IntArray) -> Family:
    table = draft["FRAME AUTO MESH ASSIGNMENTS"]
    table.lookup("Frame", names, once=True)
    # With no row, a frame has SAP2000's default: it is divided at the joints on it.
    at_joints = np.ones(len(names), dtype=bool)
    at_joints[table.lookup("Frame", names)] = False
    table = table[table.flags("AutoMesh", True)]
    meshed = table.lookup("Frame", names)
    at_joints[meshed] = table.flags("AtJoints", True) | table.flags("AtFrames")
    start, end = draft.model.points[corners].swapaxes(0, 1)
    crossings = _crossings(start, end - start, meshed[table.flags("AtFrames")], draft.tolerance)
    if len(crossings):
        place_nodes(draft, crossings, np.inf)

    chosen, every = np.flatnonzero(at_joints), np.arange(len(names))
    line, node, share = nodes_between(draft, corners[chosen])
    frame, node = np.r_[every, every, chosen[line]], np.r_[corners.T.ravel(), node]
    share = np.r_[np.repeat([0.0, 1.0], len(names)), share]
    order = np.lexsort((node, share, frame))
    frame, node, share = frame[order], node[order], share[order]
    keep = np.ones(len(frame), dtype=bool)  # Of joints in one place, the first is joined.
    keep[1:] = np.abs(np.diff(share)) > 1e-9
    frame, node, share = frame[keep], node[keep], share[keep]
    spans = np.flatnonzero(share[:-1] < share[1:])
    owner, low, high = frame[spans], share[spans], share[spans + 1]

    length = np.linalg.norm(end - start, axis=1)
    size = table.amounts("MaxLength")[:, 0] * draft.units.length
    least = np.maximum(table.counts("NumSegments", MOST_ELEMENTS, 0, least=0), 1)
    size = np.minimum(np.where(size > 0, size, np.inf), length[meshed] / least)
    check_size(table, pieces(length[meshed], size))
    largest = length.copy()
    largest[meshed] = size
    counts = pieces((high - low) * length[owner], largest[owner]).astype(np.int64)
    span = np.repeat(np.arange(len(counts)), counts)
    step = np.arange(len(span)) - (np.cumsum(counts) - counts)[span]
    part = np.column_stack([step, step + 1]) / counts[span, None]
    box = low[span, None] * (1 - part) + high[span, None] * part
    cells = np.column_stack([node[spans], node[spans + 1]])[span]
    inner, owner = np.flatnonzero(step > 0), owner[span]
    made = draft.add_nodes((start[owner] + box[:, :1] * (end - start)[owner])[inner])
    cells[inner, 0] = cells[inner - 1, 1] = made
    draft.offspring.append(Offspring(made, corners[owner[inner]], np.zeros(len(made), dtype=bool)))
    return Family("Frame", names, corners, owner, cells, box[:, :, None])


def _crossings(
    start: FloatArray, along: FloatArray, chosen: IntArray, tolerance: float
) -> FloatArray:
    """Return the points where a chosen frame and another cross, away from the ends of both."""
    found = [np.empty((0, 3))]
    middle, length = start + along / 2, np.linalg.norm(along, axis=1)
    tree = KDTree(middle)
    for first in range(0, len(chosen), 500):
        part = chosen[first : first + 500]
        near = tree.query_ball_point(middle[part], (length[part] + length.max()) / 2)
        a, b = np.repeat(part, [len(others) for others in near]), np.concatenate(near)
        normal = np.cross(along[a], along[b])
        square = (normal**2).sum(axis=1)
        skew = square > 1e-6 * (length[a] * length[b]) ** 2
        a, b, normal = a[skew], b[skew], normal[skew] / square[skew, None]
        on_a, on_b = (
            (np.cross(start[b] - start[a], along[c]) * normal).sum(axis=1) for c in (b, a)
        )
        point = start[a] + on_a[:, None] * along[a]
        meets = np.linalg.norm(point - start[b] - on_b[:, None] * along[b], axis=1) < tolerance
        for share, frames in ((on_a, a), (on_b, b)):
            meets &= np.minimum(share, 1 - share) * length[frames] > tolerance
        found.append(point[meets])
    return np.concatenate(found)


def divide_at(draft: Draft, family: Family, breaks: dict[int, FloatArray]) -> Family:
    """Divide some frames further, at shares of their length."""
    if not breaks:
        return family
    owners: list[int] = []
    boxes: list[tuple[float, float]] = []
    cells: list[tuple[int, int]] = []
    places: list[tuple[int, FloatArray]] = []
    first, points = len(draft.model.points), draft.model.points
    for owner, (low, high), ends in zip(
        family.owner, family.box[..., 0], family.cells, strict=True
    ):
        inner = breaks.get(int(owner), np.empty(0))
        inner = inner[(inner > low + 1e-4) & (inner < high - 1e-4)]
        start, end = points[family.corners[owner]]
        nodes = [ends[0], *range(first + len(places), first + len(places) + len(inner)), ends[1]]
        places += [(owner, start + share * (end - start)) for share in inner]
        owners += [owner] * (len(inner) + 1)
        boxes += itertools.pairwise([low, *inner, high])
        cells += itertools.pairwise(nodes)
    if places:
        parents, xyz = map(np.array, zip(*places, strict=True))
        made = draft.add_nodes(xyz)
        draft.offspring.append(Offspring(made, family.corners[parents], np.zeros(len(made), bool)))
    arrays = np.array(owners), np.array(cells), np.array(boxes)[:, :, None]
    return Family("Frame", family.names, family.corners, *arrays)
