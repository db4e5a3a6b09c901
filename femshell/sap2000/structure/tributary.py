"""Area loads that are handed to the frames under and around the area."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.frame import FrameBlock
from femshell.model.cases import force_patch
from femshell.sap2000.structure.axes import load_directions
from femshell.sap2000.structure.distributed import add_span_loads
from femshell.sap2000.structure.draft import Draft
from femshell.sap2000.structure.family import Family
from femshell.text import Text

# Rows of a frame element, two shares of its length, and the tributary width at each.
Strips = list[tuple[int, float, float, float, float]]


def add_loads_to_frames(draft: Draft, areas: Family, frames: Family) -> None:
    table = draft["AREA LOADS - UNIFORM TO FRAME"]
    if not len(table):
        return
    options = draft["FRAME LOAD TRANSFER OPTIONS"]
    barred = options[~options.flags("Transfer", True)].lookup("Frame", frames.names)
    carriers = np.flatnonzero((frames.block_of >= 0) & ~np.isin(frames.owner, barred))
    start, end = draft.model.points[frames.corners[frames.owner[carriers]]].swapaxes(0, 1)
    lines = start[:, None] + frames.box[carriers] * (end - start)[:, None]
    panels: dict[tuple[int, bool], _Panel] = {}
    for case, rows in draft.by_pattern(table):
        objects = rows.lookup("Area", areas.names)
        axes = areas.axes[np.searchsorted(areas.owner, objects)]
        along, projected = load_directions(draft, rows, axes)
        pressure = rows.numbers("UnifLoad") * draft.units.pressure
        pressure[projected] *= np.abs((along * axes[:, 2]).sum(axis=1))[projected]
        one_way = rows.choices("DistType", ("Two way", "One way"), "Two way") == 1
        strips, loads = [], []
        for row, key in enumerate(zip(objects.tolist(), one_way.tolist(), strict=True)):
            corners = np.array(list(dict.fromkeys(areas.corners[key[0], [0, 1, 3, 2]].tolist())))
            if key not in panels:
                panels[key] = _Panel(draft, corners, axes[row], lines, one_way=key[1])
            panel, load = panels[key], pressure[row] * along[row]
            if not panel.usable:
                draft.spoil(
                    rows[[row]], True, Text("a load to frames is on a concave or warped area")
                )
            strips += panel.strips
            loads += [np.r_[load, 0.0, 0.0, 0.0]] * len(panel.strips)
            if panel.at_joints.any():
                case.forces.append(
                    force_patch(corners[None], (panel.at_joints[:, None] * load)[None])
                )
                draft.warn(
                    table,
                    True,
                    Text("the tributary load of an edge with no frame acts at the joints"),
                )
        found, vectors = np.reshape(strips, (-1, 5)), np.reshape(loads, (-1, 1, 6))
        chosen = found[:, 0].astype(np.int64)
        for number, at, cells in frames.by_block(carriers[chosen]):
            block, points = frames.blocks[number], draft.model.points
            assert isinstance(block, FrameBlock)
            lengths = block.lengths(points)[cells, None]
            stretch = lengths / np.linalg.norm(np.diff(lines[chosen[at]], axis=1), axis=2)
            values = (found[at, 3:] / stretch)[..., None] * vectors[at]
            add_span_loads(case, block, points, cells, found[at, 1:3] * lengths, values)


class _Panel:
    """One area, split at the frames that cross it. Points are along its axes 1 and 2."""

    def __init__(
        self, draft: Draft, corners: IntArray, axes: FloatArray, lines: FloatArray, one_way: bool
    ) -> None:
        origin, self._tolerance = draft.model.points[corners[0]], draft.tolerance
        outline, ends = (draft.model.points[corners] - origin) @ axes.T, (lines - origin) @ axes.T
        margin = 2 * self._tolerance + np.abs(outline[:, 2]).max()
        near = (ends.max(axis=1) > outline.min(axis=0) - margin).all(axis=1)
        near &= (ends.min(axis=1) < outline.max(axis=0) + margin).all(axis=1)
        self._frames = np.flatnonzero(near & (np.abs(ends[..., 2]) < margin).all(axis=1))
        self._ends, self._outline = ends[self._frames, :, :2], outline[:, :2]
        self.strips: Strips = []
        self.at_joints = np.zeros(len(corners))  # The area that each takes itself.
        sides = np.roll(self._outline, -1, axis=0) - self._outline
        self.usable = bool(
            (_cross(sides, np.roll(sides, -1, axis=0)) > -1e-9 * np.square(sides).max()).all()
            and margin < 0.02 * np.abs(sides).max() + 2 * self._tolerance
        )
        for polygon in self._split(self._outline) if self.usable else ():
            for first, last in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
                self._load_edge(first, last, _widths(polygon, first, last, one_way))

    def _on_line(self, first: FloatArray, last: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return the frames on a line, and their ends' distances along it."""
        along = (last - first) / np.linalg.norm(last - first)
        on = (np.abs(_cross(along, self._ends - first)) < 2 * self._tolerance).all(axis=1)
        return np.flatnonzero(on), (self._ends[on] - first) @ along

    def _split(self, polygon: FloatArray) -> Iterator[FloatArray]:
        for first, last in self._ends:
            along = (last - first) / (np.linalg.norm(last - first) or 1.0)
            side = _cross(along, polygon - first)
            if min(side.max(), -side.min()) < 4 * self._tolerance:
                continue
            left = _clipped(polygon, side)
            chord = ((left - first) @ along)[np.abs(_cross(along, left - first)) < 1e-9]
            covered = np.ptp(self._on_line(first, last)[1].clip(chord.min(), chord.max()), axis=1)
            if covered.sum() > np.ptp(chord) - 4 * self._tolerance:
                yield from self._split(left)
                yield from self._split(_clipped(polygon, -side))
                return
        yield polygon

    def _load_edge(self, first: FloatArray, last: FloatArray, widths: FloatArray) -> None:
        frames, spans = self._on_line(first, last)
        length = np.linalg.norm(last - first)
        places = np.unique(np.r_[0.0, length, widths[:, 0], spans.ravel()].clip(0.0, length))
        bare: defaultdict[int, float] = defaultdict(float)
        for low, high in pairwise(places):
            middle, (a, b) = (low + high) / 2, np.interp([low, high], *widths.T)
            if high - low < 1e-9 * length or a + b < 1e-12 * length:
                continue
            slack = 2 * self._tolerance
            outside = np.maximum(spans.min(axis=1) - middle, middle - spans.max(axis=1))
            if len(frames) and outside.min() < slack:
                start, end = spans[outside.argmin()]
                shares = ((np.array([low, high]) - start) / (end - start)).clip(0.0, 1.0)
                if shares[0] > shares[1]:
                    shares, a, b = shares[::-1], b, a
                self.strips.append((self._frames[frames[outside.argmin()]], *shares, a, b))
                continue
            centre = (low + (high - low) * (a + 2 * b) / (3 * (a + b))) / length
            for corner, share in self._lever(first + (last - first) * centre):
                bare[corner] += share * (high - low) * (a + b) / 2
        self.at_joints[list(bare)] += list(bare.values())

    def _lever(self, point: FloatArray) -> list[tuple[int, float]]:
        """Share a load on the area's boundary between the two joints of that side."""
        sides = np.roll(self._outline, -1, axis=0) - self._outline
        lengths = np.linalg.norm(sides, axis=1)
        side = int((np.abs(_cross(sides, point - self._outline)) / lengths).argmin())
        share = float((point - self._outline[side]) @ sides[side] / lengths[side] ** 2)
        return [(side, 1 - share), ((side + 1) % len(sides), share)]


def _cross(a: FloatArray, b: FloatArray) -> FloatArray:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _clipped(polygon: FloatArray, values: FloatArray) -> FloatArray:
    """Return the part of a convex polygon where a linear function is not negative."""
    values = np.where(np.abs(values) < 1e-10, 0.0, values)
    points = []
    for a, b in zip(range(len(polygon)), np.roll(range(len(polygon)), -1), strict=True):
        if values[a] >= 0:
            points.append(polygon[a])
        if values[a] * values[b] < 0:
            points.append(
                polygon[a] + (polygon[b] - polygon[a]) * values[a] / (values[a] - values[b])
            )
    return np.reshape(points, (-1, 2))


def _widths(polygon: FloatArray, first: FloatArray, last: FloatArray, one_way: bool) -> FloatArray:
    """Return rows of a distance along an edge and the tributary width there, linear between."""
    length = np.linalg.norm(last - first)
    along = (last - first) / length
    sides = np.roll(polygon, -1, axis=0) - polygon
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    if one_way:  # Half of each span along axis 1.
        if abs(along[1]) < 1e-9:
            return np.array([[0.0, 0.0], [length, 0.0]])
        places = np.unique(((polygon[:, 1] - first[1]) / along[1]).clip(0.0, length))
        depths = _cross(sides, (first + places[:, None] * along)[:, None] - polygon)
        facing = sides[:, 1] * np.sign(along[1]) < -1e-9
        spans = (depths[:, facing] / np.abs(sides[facing, 1])).min(axis=1)
        return np.column_stack([places, spans.clip(min=0.0) * abs(along[1]) / 2])
    region = polygon  # What lies nearer to this edge than to any other.
    for corner, side in zip(polygon, sides, strict=True):
        if np.abs(side - along).max() > 1e-9:
            region = _clipped(region, _cross(side, region - corner) - _cross(along, region - first))
        elif abs(offset := (corner - first) @ along) > 1e-9:  # It carries on in one line.
            ahead = (region - first) @ along
            region = _clipped(region, length - ahead if offset > 0 else ahead)
    rows = np.column_stack([(region - first) @ along, _cross(along, region - first)])
    rows[:, 0] = (rows[:, 0] / length).round(9) * length
    places, at = np.unique(rows[:, 0], return_inverse=True)
    widths = np.zeros(len(places))
    np.maximum.at(widths, at, rows[:, 1])
    return np.column_stack([places, widths])
