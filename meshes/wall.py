"""The wall: rings of nodes joined by rows of cells, and the hanging of other parts on it."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .builder import Builder
from .geometry import TowerGeometry
from .levels import grade_height
from .mesh import FloatArray, IntArray
from .options import MeshOptions
from .profile import ROUND_OFF, SAME_RAY, Halves, wrapped
from .rays import Hole, space_rings
from .result import RowEnds, Skin
from .rows import join_rings, trim_to_arch

PINHOLE = 0.02  # of a solid section's width: it takes 0.04 % of the area


def _bilinear(u: FloatArray, v: FloatArray) -> FloatArray:
    return np.stack([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v], axis=-1)


def _on_ring(cells: IntArray, weights: FloatArray) -> IntArray:
    """Narrow pairs of cells (n, 2, 4) to their lower or upper edges for points that lie there.

    A rotation fitted to the whole cells would be that of half a row away.
    """
    for edge, far in (([0, 1, 1, 0], [2, 3]), ([3, 2, 2, 3], [0, 1])):
        edges = cells[:, :, edge]
        narrow = ~weights[:, far].any(axis=1) & (edges != edges[:, :1, :1]).any(axis=(1, 2))
        cells = np.where(narrow[:, None, None], edges, cells)
    return cells


class Wall:
    """A grid in angle and height, laid between the wall's faces.

    The grid's *stations* are its points; ``nodes[surface, station]`` are the mesh's nodes there,
    from the inner face out. A step has two rings of stations at one level, on the same rays.
    """

    def __init__(self, builder: Builder, geometry: TowerGeometry, options: MeshOptions) -> None:
        self.builder, self.geometry, self.options = builder, geometry, options
        self.profile = geometry.profile
        self.levels, _ = grade_height(geometry, options).nodes(options.refine)
        self.row_segment = geometry.segment_at((self.levels[1:] + self.levels[:-1]) / 2)
        holes = [Hole.place(geometry, options, o, self.levels) for o in geometry.openings]
        self.rings = space_rings(geometry, options, self.levels, holes)
        if geometry.has_spire:
            self.rings[-1] = self.rings[-2]  # so that each cell of the last row has a base
        self._number_stations()
        self._join_rows(holes)
        names = np.array([f"segment.{i}" for i in range(len(geometry.segments))])
        faces = self._faces()
        self.nodes = builder.add_sheet(
            names[self.row_segment[self.row]],
            faces,
            self.cells,
            self.volumes((0.0, 0.0), (1.0, 0.0)),
            options.scaled(options.through),
            room=np.linalg.norm(faces[0][:, :2], axis=1) / 2,
        )
        if geometry.has_spire and not options.solid:
            tip = self.nodes[0, self.stations(len(self.levels) - 1)]
            builder.merge(tip, tip[0])

    def _number_stations(self) -> None:
        copies = np.ones(len(self.levels), dtype=np.int64)
        for joint in range(1, len(self.geometry.segments)):
            copies[self.level(self.geometry.joints[joint])] += self.profile.is_step(joint)
        level = np.arange(len(self.levels)).repeat(copies)
        sizes = np.array([len(ring.angles) for ring in self.rings])[level]
        starts = np.append(0, sizes.cumsum())
        above = copies.cumsum() - 1
        self._start_below, self._start_above = starts[above - copies + 1], starts[above]
        segment = np.append(self.row_segment[0], self.row_segment)[level]
        segment[above[:-1]] = self.row_segment
        self.angle = np.concatenate([self.rings[k].angles for k in level])
        self.z, self.segment = self.levels[level].repeat(sizes), segment.repeat(sizes)

    def _join_rows(self, holes: list[Hole]) -> None:
        crossing: list[list[Hole]] = [[] for _ in self.row_segment]
        for hole in holes:
            for row in range(hole.first, hole.last):
                crossing[row].append(hole)
        corners = [self.profile.corners([i]) for i in range(len(self.geometry.segments))]
        rows: list[IntArray] = []
        for row, cut in enumerate(crossing):
            lower, upper = self.rings[row : row + 2]
            if row and lower is upper is self.rings[row - 1]:
                rows.append(rows[-1])
                continue
            # Under an arch, leave out what is open at the row's top, then trim the rest.
            sill = np.array([hole.edges(row, 1, row + 1) for hole in cut])
            head = np.array([hole.edges(row + 1, 0, row + 1) for hole in cut])
            cells = join_rings(lower, upper, (sill, head), corners[self.row_segment[row]])
            for hole in cut:
                if hole.shares[row + 1] < hole.shares[row]:
                    cells = trim_to_arch(cells, lower, hole.edges(row, 1, row))
            rows.append(cells)
        self.row = np.arange(len(rows)).repeat([len(cells) for cells in rows])
        starts = np.column_stack([self._start_above[:-1], self._start_below[1:]]).repeat(2, axis=1)
        self.cells = np.vstack(rows) + starts[self.row]
        self._row_start = np.searchsorted(self.row, np.arange(len(rows) + 1))
        angles = self.angle[self.cells]
        self._cell_angles = angles[:, :1] + wrapped(angles - angles[:, :1])

    def _faces(self) -> tuple[FloatArray, FloatArray]:
        inner, outer = (np.array(self.profile.halves(self.z, self.segment, d)) for d in (0, 1))
        if self.options.solid:
            # Bricks cannot close on the axis: blunt a spire's tip, and leave a pinhole.
            tip = outer[0] == 0
            outer[:, tip] = 0.1 * outer[:, ~tip][:, -1:]
            in_spire = self.geometry.has_spire & (self.z > self.geometry.joints[-2] + ROUND_OFF)
            inner = np.maximum(inner, np.where(in_spire, 0.1, PINHOLE) * outer)
        return self.surface((inner[0], inner[1])), self.surface((outer[0], outer[1]))

    def surface(self, halves: Halves) -> FloatArray:
        """Return every station's point on the surface that has these half widths there."""
        return self.profile.points(self.angle, self.z, self.segment, halves)

    def volumes(self, *surfaces: tuple[float, ArrayLike]) -> FloatArray:
        """Return each cell's true volume between two surfaces, as `Profile.halves` takes them."""
        angles, segment = self._cell_angles, self.row_segment[self.row]
        low, height = self.levels[self.row], np.diff(self.levels)[self.row]
        volumes = np.zeros(len(angles))
        for v in 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3):
            left, right = ((1 - v) * angles[:, :2] + v * angles[:, :1:-1]).T
            z = low + v * height
            faces = (self.profile.halves(z, segment, *surface) for surface in surfaces)
            volumes += self.profile.sectors((left, right), z, segment, *faces) * height / 2
        return volumes

    @property
    def heights(self) -> FloatArray:
        """The height of the middle of each cell."""
        return (self.levels[self.row] + self.levels[self.row + 1]) / 2

    @property
    def arcs(self) -> tuple[FloatArray, FloatArray]:
        """Where each cell starts on the outer face at its mid-height, and its arc, in degrees."""
        rays = (self._cell_angles[:, :2] + self._cell_angles[:, :1:-1]) / 2
        x, y = self.profile.halves(self.heights[:, None], self.row_segment[self.row, None])
        start, end = np.degrees(self.profile.ray(rays, (y, x))).T
        return start, end - start

    def level(self, z: float) -> int:
        """Return the index of the level nearest to z."""
        return int(np.abs(self.levels - z).argmin())

    def stations(self, level: int, below: bool = False) -> IntArray:
        """Return all the stations of a ring, those within openings too."""
        start = (self._start_below if below else self._start_above)[level]
        return start + np.arange(len(self.rings[level].angles))

    def in_row(self, row: int) -> IntArray:
        """Return the cells of a row."""
        return self.cells[self._row_start[row] : self._row_start[row + 1]]

    def skin(self) -> Skin:
        """Return the outer face, which is a jacket's where there is one."""
        segment, added = self.row_segment[self.row, None], self.geometry.jacketing(self.heights)
        angle, z = self.angle[self.cells], self.z[self.cells]
        halves = self.profile.halves(z, segment, beyond=added[:, None])
        return Skin(self.nodes[-1, self.cells], self.profile.points(angle, z, segment, halves))

    def row_ends(self, number: IntArray, upper: bool) -> RowEnds:
        """Return the nodes along the lower or upper end of every row, with their areas."""
        ends = [3, 2] if upper else [0, 1]
        edges, angles = self.cells[:, ends], self._cell_angles[:, ends]
        stretch = self.profile.stretch(angles, self.z[edges], self.row_segment[self.row, None])
        areas = stretch.prod(axis=1) * np.sin(angles[:, 1] - angles[:, 0])
        if self.profile.oblong:
            z, segment = self.z[edges[:, 0]], self.row_segment[self.row]
            faces = (self.profile.halves(z, segment, depth) for depth in (0, 1))
            true = self.profile.sectors((angles[:, 0], angles[:, 1]), z, segment, *faces)
            areas = np.where(self.geometry.diameter(z, upper) > 0, true, areas)
        shares = np.bincount(edges.ravel(), areas.repeat(2), len(self.z))
        stations = np.flatnonzero(shares > 0)
        row = np.searchsorted(self.levels, self.z[stations]) - upper
        weights = shares[stations, None] * self._through_weights(stations)
        nodes = number[self.nodes[:, stations].T]
        if upper and self.geometry.has_spire and not self.options.solid:
            once = np.searchsorted(row, row[-1]) + 1
            row, nodes, weights = row[:once], nodes[:once], weights[:once]
        starts = np.searchsorted(row, np.arange(len(self.levels))) * len(self.nodes)
        return RowEnds(starts, nodes.ravel(), weights.ravel())

    def _through_weights(self, stations: IntArray) -> FloatArray:
        """Return the share of each surface of nodes in a sector's area, not normalised."""
        if not self.options.solid:
            return np.ones((len(stations), 1))
        inner, outer = self.profile.radii(self.z[stations], self.segment[stations])
        ratio = inner / np.where(outer > 0, outer, 1)
        radius = np.linspace(ratio, 1, len(self.nodes), axis=1)
        weights = np.zeros_like(radius)
        weights[:, :-1] += 2 * radius[:, :-1] + radius[:, 1:]
        weights[:, 1:] += radius[:, :-1] + 2 * radius[:, 1:]
        return weights

    def hang(self, nodes: IntArray, z: ArrayLike, below: bool) -> IntArray:
        """Attach nodes to the wall on their own rays at height z, just below it or just above.

        Returns the nodes that found no wall there.
        """
        heights = np.broadcast_to(np.asarray(z, dtype=float), len(nodes))
        plan = self.builder.points[nodes, :2]
        angle, _ = self.profile.locate(plan, heights, self.geometry.segment_at(heights, below))
        cells, weights = self._locate(angle, heights, below)
        found = cells[:, 0] >= 0
        cells, weights = cells[found], weights[found]
        stations = self.cells[cells[:, 0]]
        if self.options.solid:
            segment = self.row_segment[self.row[cells[:, 0]]]
            hat = self._surface_weights(nodes[found], heights[found], segment)
            # An arm turns with the whole thickness, and with the cells on both sides of its ray.
            stations = _on_ring(self.cells[cells], weights).reshape(-1, 8)
            shares = np.pad(weights, ((0, 0), (0, 4)))[:, :, None] * hat[:, None]
            shape = len(stations), 8 * len(self.nodes)
            hosts = self.nodes.T[stations]
            self.builder.attach(nodes[found], hosts.reshape(shape), shares.reshape(shape))
        else:
            order = np.argsort(-weights, axis=1, kind="stable")
            order = order[:, : (weights > 0).sum(axis=1).max(initial=1)]
            rows = np.arange(len(order))[:, None]
            hosts = self.nodes[0, stations[rows, order]]
            self.builder.attach(nodes[found], hosts, weights[rows, order])
        return nodes[~found]

    def _surface_weights(self, nodes: IntArray, z: FloatArray, segment: IntArray) -> FloatArray:
        """Return the share of each surface of the wall in carrying a node.

        One that stands off the wall rests on the whole thickness: a line of nodes would sink in
        further with each refinement.
        """
        x, y, own_z = self.builder.points[nodes].T
        inner, outer = self.profile.faces(np.arctan2(y, x), z, segment)
        depth = self.profile.locate(np.column_stack([x, y]), z, segment)[1].round(9)
        layers = len(self.nodes) - 1
        surfaces = np.arange(layers + 1)
        weights = np.maximum(1 - np.abs(np.clip(depth, 0, 1)[:, None] * layers - surfaces), 0)
        off = np.maximum(np.abs(depth - 0.5) - 0.5, np.abs(own_z - z) / (outer - inner)) > 0.1
        weights[off] = np.where(surfaces % layers, 1, 0.5) / layers
        return weights

    def _locate(self, angle: FloatArray, z: FloatArray, below: bool) -> tuple[IntArray, FloatArray]:
        """Return two cells at each angle and height (-1 for none), and the first's weights.

        The two differ only on the edge between them.
        """
        rows = np.searchsorted(self.levels, z + (-ROUND_OFF if below else ROUND_OFF)) - 1
        cell, weights = np.full((len(z), 2), -1), np.zeros((len(z), 4))
        for row in set(rows.tolist()) - {-1, len(self.levels) - 1}:
            chosen = np.flatnonzero(rows == row)
            angles = self._cell_angles[self._row_start[row] : self._row_start[row + 1]]
            low, high = self.levels[row : row + 2]
            v = np.clip((z[chosen, None] - low) / (high - low), 0, 1)
            left, right = (angles[:, i] + v * (angles[:, 3 - i] - angles[:, i]) for i in (0, 1))
            offset, span = wrapped(angle[chosen, None] - (left + right) / 2), right - left
            outside = np.abs(offset) - span / 2
            best = (np.arange(len(chosen)), outside.argmin(axis=1))
            u = np.clip(0.5 + offset[best] / np.maximum(span[best], 1e-12), 0, 1)
            weights[chosen] = _bilinear(u.round(9), v[:, 0].round(9))
            within = outside[best] < SAME_RAY / 2
            outside[best] = SAME_RAY / 2
            pair = np.column_stack([best[1], outside.argmin(axis=1)]) + self._row_start[row]
            cell[chosen[within]] = pair[within]
        return cell, weights
