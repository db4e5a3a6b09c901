"""The angles of the nodes on each ring of the wall."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .geometry import Opening, TowerGeometry
from .grading import NEAREST, Grading, grown
from .levels import FINE, GROWTH, jamb_angle, margin, mid_radius
from .mesh import FloatArray, IntArray
from .options import MeshOptions
from .profile import SAME_LEVEL, SAME_RAY, TURN, wrapped

Edges = dict[tuple[int, int], float]  # The ray of each end of each part-ring jacket.


@dataclass(frozen=True)
class Hole:
    """An opening among the levels: it takes the rows from ``first`` up to ``last``.

    ``jambs[level, side]`` are its two angles just below (side 0) and above a level; beyond the
    opening they are those of its nearer end. An arch takes only ``shares[level]`` of that width.
    """

    first: int
    last: int
    jambs: FloatArray
    fine: float
    margin: float
    shares: FloatArray

    @classmethod
    def place(
        cls, geometry: TowerGeometry, options: MeshOptions, opening: Opening, levels: FloatArray
    ) -> Hole:
        first, last = (int(np.abs(levels - z).argmin()) for z in (opening.z, opening.top))
        z = levels[first : last + 1]
        rows = geometry.segment_at((z[1:] + z[:-1]) / 2)
        segments = np.column_stack([np.append(rows[0], rows), np.append(rows, rows[-1])])
        profile, heights = geometry.profile, np.column_stack([z, z])
        half = profile.half_angle(opening, heights, segments, full=True)
        middle = profile.halves(heights[..., None], segments[..., None], 0.5)
        jambs = profile.ray(np.radians(opening.angle) + half[..., None] * [-1, 1], middle)
        fine = jamb_angle(geometry, options, opening)
        shares = np.ones(len(z))
        if opening.shape == "arch":
            shares = profile.half_angle(opening, z, segments[:, 0]) / half[:, 0]
            shares = _without_slivers(
                shares, max(0.1 * fine / options.refine, 3 * SAME_RAY) / half.min()
            )
        nearer = np.clip(np.arange(len(levels)) - first, 0, last - first)
        reach = margin(geometry, options, opening)
        return cls(first, last, jambs[nearer], fine, reach, shares[nearer])

    def edges(self, level: int, side: int, as_at: int) -> FloatArray:
        """Return the jambs at a level, drawn in as far as an arch is at the level ``as_at``."""
        jambs = self.jambs[level, side]
        return jambs + (1 - self.shares[as_at]) * (jambs.mean() - jambs)

    def head(self, level: int) -> list[float]:
        """Return the rays of all an arch's corners, if the ring at this level is in its head."""
        if self.shares[min(level + 1, self.last)] == 1:
            return []
        levels = self.first + np.flatnonzero(np.diff(self.shares[self.first : self.last + 1])) + 1
        return [float(ray) for each in levels.tolist() for ray in self.edges(level, 1, each)]


def _without_slivers(shares: FloatArray, least: float) -> FloatArray:
    """Keep an arch's side upright until it has come in by the ``least`` share."""
    kept = np.ones(len(shares))
    for i in range(1, len(shares) - 1):
        moves = kept[i - 1] - shares[i] > least and shares[i] > least
        kept[i] = shares[i] if moves else kept[i - 1]
    kept[-1] = 0.0
    return kept


@dataclass(frozen=True, eq=False)
class Pattern:
    """How nodes fill the ``spans`` between pinned rays; rings that share one join in quads."""

    spans: FloatArray
    places: FloatArray

    def fits(self, spans: FloatArray) -> bool:
        ratio = spans / self.spans
        return bool(ratio.min() > 0.6 and ratio.max() < 1.6)


@dataclass(frozen=True)
class Ring:
    """Rising angles that cover one turn."""

    angles: FloatArray
    pattern: Pattern

    def nearest(self, angles: FloatArray) -> IntArray:
        return np.abs(wrapped(self.angles - angles[..., None])).argmin(axis=-1)


class _Spacer:
    """Fills rings, reusing a pattern for as long as the same rays are pinned."""

    def __init__(self, geometry: TowerGeometry, options: MeshOptions, holes: list[Hole]) -> None:
        self.jackets = geometry.jackets
        self.profile, self.refine, self.holes = geometry.profile, options.refine, holes
        self.step = TURN / options.columns
        self.patterns: dict[object, Pattern] = {}
        self.resumed: dict[object, list[float]] = {}
        self.plain: dict[tuple[int, ...], Ring] = {}

    def ring(
        self,
        level: int,
        segments: tuple[int, ...],
        cut: list[int],
        near: list[int],
        edges: Edges,
    ) -> Ring:
        """Return a ring that passes through the holes ``cut`` and close to those ``near``."""
        is_plain = not (near or edges)
        if is_plain and segments in self.plain:
            return self.plain[segments]
        names, pins = self._pins(level, segments, cut, near, edges)
        breaks = np.append(pins, pins[0] + TURN)
        spans, key = np.diff(breaks), (names, tuple(near))
        if key not in self.patterns or not self.patterns[key].fits(spans):
            jambs = np.array([self.holes[h].jambs[level, 1] for h in near]).ravel()
            fine = np.repeat([self.holes[h].fine for h in near], 2)
            sizes = grown(wrapped(breaks[:, None] - jambs), fine, GROWTH)
            nodes, _ = Grading(breaks, sizes, GROWTH, lambda _: self.step).nodes(
                self.refine, NEAREST
            )
            places = np.interp(nodes[:-1], breaks, range(len(breaks)))
            self.patterns[key] = Pattern(spans, self._thinned(places, breaks, level, cut))
        pattern = self.patterns[key]
        ring = Ring(np.interp(pattern.places, range(len(breaks)), breaks), pattern)
        if is_plain:
            self.plain[segments] = ring
        return ring

    def _thinned(
        self, places: FloatArray, breaks: FloatArray, level: int, cut: list[int]
    ) -> FloatArray:
        """Leave narrow spans in an arch's head whole: its corners already grow with `refine`."""
        span = places.astype(np.int64)
        for hole in (self.holes[h] for h in cut if self.holes[h].head(level)):
            start, end = hole.jambs[level, 1]
            inside = ((breaks[1:] + breaks[:-1]) / 2 - start) % TURN < end - start
            whole = inside & (np.diff(breaks) < 1.5 * hole.fine / self.refine)
            keep = ~whole[span] | (places == span)
            places, span = places[keep], span[keep]
        return places

    def _pins(
        self, level: int, segments: tuple[int, ...], cut: list[int], near: list[int], edges: Edges
    ) -> tuple[tuple[object, ...], FloatArray]:
        """Return the rays that must carry a node, then those that should where there is room."""

        def jambs(holes: list[int]) -> list[tuple[object, float]]:
            return [
                ((h, end), float(self.holes[h].jambs[level, side, end]))
                for side in (1, 0)
                for h in holes
                for end in (0, 1)
            ]

        def corners(of: tuple[int, ...] | None) -> list[tuple[object, float]]:
            return [(angle, angle) for angle in self.profile.corners(of).tolist()]

        heads: list[tuple[object, float]] = [
            ((h, "head", i), ray) for h in cut for i, ray in enumerate(self.holes[h].head(level))
        ]
        pins: dict[float, object] = {}
        narrowest = min((np.radians(self.jackets[index].arc) for index, _ in edges), default=TURN)
        sides: list[tuple[object, float]] = [(("edge", *name), ray) for name, ray in edges.items()]
        for wanted, room in (
            (jambs(cut) + corners(segments) + heads, SAME_RAY),
            (sides, min(0.25 * FINE * self.step, narrowest / 10)),
            (jambs(near) + corners(None), 0.4 * FINE * self.step),
        ):
            for name, angle in wanted:
                if all(room < (angle - pin) % TURN < TURN - room for pin in pins):
                    pins[angle % TURN] = name
        key = (segments, tuple(near), tuple(edges))
        if key not in self.resumed:
            self.resumed[key] = self._resume(segments, near, edges)
        for angle in self.resumed[key]:
            if all(self.step / 2 < (angle - pin) % TURN < TURN - self.step / 2 for pin in pins):
                pins[angle % TURN] = angle
        angles = sorted(pins) or [0.0]
        return tuple(pins.get(angle) for angle in angles), np.array(angles)

    def _resume(self, segments: tuple[int, ...], near: list[int], edges: Edges) -> list[float]:
        """Return the plain ring's rays at which the grading around these holes and edges ends.

        Pinned, they keep the rest of the ring in line with the plain rings above and below.
        """
        if not (near or edges):
            return []
        plain = self.ring(0, segments, [], [], {}).angles
        every = round(self.refine) if self.refine == round(self.refine) else 1
        rays = plain[::every]
        holes = [self.holes[h] for h in near]
        jambs = [ray for h in holes for ray in h.jambs[(h.first + h.last) // 2, 1]]
        reach = np.repeat([1.75, 0.6], [len(jambs), len(edges)]) * self.step
        clear = (np.abs(wrapped(rays[:, None] - [*jambs, *edges.values()])) > reach).all(axis=1)
        return rays[clear & ~(np.roll(clear, 1) & np.roll(clear, -1))].tolist()


def space_rings(
    geometry: TowerGeometry, options: MeshOptions, levels: FloatArray, holes: list[Hole]
) -> list[Ring]:
    """Return the ring at each level."""
    # Chords of unlike rings lie at unlike radii, which would fold a very low row between them:
    # levels that close are treated as one.
    spacing = TURN / options.columns / options.refine * mid_radius(geometry, levels[1:], True)
    parted = np.diff(levels) > 0.2 * spacing
    group = np.append(0, parted.cumsum())
    low, high = np.searchsorted(group, group), np.searchsorted(group, group, side="right") - 1
    lowest, highest = geometry.segment_at(levels[low], True), geometry.segment_at(levels[high])

    cut: list[list[int]] = [[] for _ in levels]
    near: list[list[int]] = [[] for _ in levels]
    for index, hole in enumerate(holes):
        gap = np.maximum(levels[hole.first] - levels[high], levels[low] - levels[hole.last])
        for lists, reach in ((cut, 0.0), (near, hole.margin)):
            for level in np.flatnonzero(gap <= reach):
                lists[level].append(index)
    spacer = _Spacer(geometry, options, holes)
    return [
        spacer.ring(
            level,
            tuple(range(lowest[level], highest[level] + 1)),
            cut[level],
            near[level],
            _jacket_edges(geometry, levels[low[level]], levels[high[level]]),
        )
        for level in range(len(levels))
    ]


def _jacket_edges(geometry: TowerGeometry, low: float, high: float) -> Edges:
    """Return the rays at which the part-ring jackets between two heights end."""
    edges: Edges = {}
    for index, jacket in enumerate(geometry.jackets):
        if jacket.gaps and jacket.z[0] - SAME_LEVEL <= high and low <= jacket.z[1] + SAME_LEVEL:
            z = np.clip(low, *jacket.z)
            halves = geometry.profile.halves(z, geometry.segment_at(z, z >= jacket.z[1]))
            rays = geometry.profile.ray(np.radians(jacket.gaps[0]), halves)
            edges |= {(index, end): ray for end, ray in enumerate(rays.tolist())}
    return edges
