"""The line that a vertical bar follows: along a face, round its kinks, and into its anchorages.

Points are complex: the distance from the axis, plus i times the height.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from femshell._types import FloatArray
from femshell.design.rules import HOOK
from femshell.tower.model.slabs import Slab
from meshes import TowerGeometry

CRANK = 6  # The length of a crank over its offset.
WIDEST_CRANK = 0.15  # m
_SHORTEST_TAIL = 0.02  # m
_STRAIGHT = 0.01  # rad; a bar follows a smaller turn without being bent.


class BarPath:
    """The bars of one face from a step to the next, with a row of `radii` for each of `z`.

    Its columns are rays round the wall, of which the first is +X.
    """

    def __init__(
        self, geometry: TowerGeometry, low: float, high: float, inset: float, is_inner: bool
    ) -> None:
        self._geometry, self._inset, self._is_inner = geometry, inset, is_inner
        corners = geometry.profile.corners()
        self._angles = np.unique([*np.radians(np.arange(0, 360, 7.5)), *corners])
        self.low, self.high = low, high
        self.bottom = low  # The lowest level that a bar can reach.
        self.is_on_a_slab = False
        self.has_uneven_slab = False  # Its span changes round the wall.
        # The way in which the legs at its foot and its head point, and the room that they have.
        self._toward, self._longest_leg = 1.0 if is_inner else -1.0, np.inf
        self._across, self._longest_head = self._toward, 0.0
        self._levels = {low: self._on_face(low), high: self._on_face(high, below=True)}
        if is_inner and low < (closes := geometry.profile.solid_from() or low) < high:
            self._levels[closes] = self._on_face(closes)
        joints = [z for z in geometry.joints.tolist() if low + 1e-6 < z < high - 1e-6]
        for z in joints:
            under, over = self._on_face(z, below=True), self._on_face(z)
            self._levels[z] = (np.maximum if is_inner else np.minimum)(under, over)
            self._crank(z, under, -1)
            self._crank(z, over, 1)

    def stand_on_a_footing(self, depth: float) -> None:
        self.bottom = self.low - depth
        self._levels[self.bottom] = self._levels[self.low]

    def stand_in_the_wall(self, depth: float) -> None:
        """Lead the bars down into the wall below, with a crank if they would miss it."""
        z, own = self.low, self._levels[self.low]
        bottom = round(max(z - depth, 0.0), 3)
        joints = [at for at in self._geometry.joints.tolist() if bottom < at < z - 1e-6]
        bands = [self._band(at, below=True) for at in (z, *joints)]
        bands += [self._band(at) for at in (bottom, *joints)]
        landing = np.clip(own, *bands[0])
        self._levels[z], self.bottom = landing, bottom
        self._crank(z, own, 1)
        inner, outer = np.max(bands, axis=0)[0], np.min(bands, axis=0)[1]
        if ((landing >= inner - 1e-4) & (landing <= outer + 1e-4)).all():
            self._levels[bottom] = landing
        else:  # The wall below slopes, and they follow it.
            for at in (bottom, *joints):
                self._levels[at] = np.clip(landing, *self._band(at))

    def stand_on_a_slab(self, slab: Slab) -> None:
        """Bend the bars along the slab's underside, toward the wall that carries it."""
        far = self._band(self.low, below=True)[slab.outward < 0]
        self.is_on_a_slab, self._toward = True, -slab.outward
        self._longest_leg = self._room(self._toward * (far - self._levels[self.low]))
        self.stand_on_a_footing(max(slab.thickness / 2 - self._inset, 0.0))

    def end_in_a_slab(self, slab: Slab) -> None:
        """Bend the bars along the slab's top, toward the wall that stands on it."""
        far = self._band(self.high)[slab.outward > 0]
        self._across = slab.outward
        self._longest_head = self._room(self._across * (far - self._levels[self.high]))

    def _room(self, by_ray: FloatArray) -> float:
        self.has_uneven_slab |= bool(np.ptp(by_ray) > 0.05)
        return max(float(by_ray.min()), 1e-3)

    def points(self, low: float, high: float, legs: tuple[float, float]) -> np.ndarray:
        """Return the corners of a bar between two heights, as (corners, rays)."""
        z = np.array(sorted(self._levels))
        radii = np.array([self._levels[at] for at in z.tolist()])
        at = np.array([low, *z[(z > low + 0.005) & (z < high - 0.005)], high])
        points = np.transpose([np.interp(at, z, ray) for ray in radii.T]) + 1j * at[:, None]
        turns = np.abs(np.diff(np.angle(np.diff(points, axis=0)), axis=0)).max(axis=1)
        points = points[[True, *(turns > 1e-4), True]]
        # What a slab has no room for turns on into the other wall.
        foot = _leg(points[0], legs[0], self._toward, self._longest_leg, -1j)
        head = _leg(points[-1], legs[1], self._across, self._longest_head or np.inf, 1j)
        return np.array([*foot[::-1], *points, *head])

    def lengths(self, low: float, high: float) -> FloatArray:
        """Return the length on each ray between two heights."""
        return np.abs(np.diff(self.points(low, high, (0, 0)), axis=0)).sum(axis=0)

    def foot(self, diameter: float, anchorage: float) -> float:
        """Return the leg with which a bar that reaches the bottom has that anchorage."""
        return max(HOOK * diameter, anchorage - (self.low - self.bottom))

    def head(self, diameter: float, anchorage: float) -> float:
        """Return the leg that anchors a bar in a slab, or else that across the wall's top."""
        if self._longest_head:
            return max(HOOK * diameter, anchorage)
        inner, outer = self._band(self.high, below=True)
        return float(np.clip((outer - inner).min(), 0.0, HOOK * diameter))

    def _band(self, z: float, below: bool = False) -> tuple[FloatArray, FloatArray]:
        """Return the least and the greatest radius at which a bar has its cover."""
        profile, segment = self._geometry.profile, self._geometry.segment_at(z, below)
        faces = (
            profile.halves(z, segment, 0.0, self._inset),
            profile.halves(z, segment, 1.0, -self._inset),
        )
        inner, outer = (
            profile.reach(self._angles, z, segment, (np.maximum(x, 1e-3), np.maximum(y, 1e-3)))
            for x, y in faces
        )
        is_solid = profile.solid[segment].all()
        return np.minimum(inner, outer) * (not is_solid), outer

    def _on_face(self, z: float, below: bool = False) -> FloatArray:
        return self._band(z, below)[0 if self._is_inner else 1]

    def _crank(self, z: float, natural: FloatArray, side: int) -> None:
        """Bring the bars back to their face, above or below a level at which they lie off it."""
        if (offset := float(np.abs(self._levels[z] - natural).max())) > 0.002:
            segment = int(self._geometry.segment_at(z, side < 0))
            room = min(self._geometry.segments[segment].height, self.high - self.low)
            at = z + side * min(max(CRANK * offset, 0.15), 0.45 * room)
            self._levels[at] = self._on_face(at)


def _leg(
    start: np.ndarray, length: float, way: float, room: float, turn: complex
) -> list[np.ndarray]:
    """Return the corners of a horizontal leg, which turns up or down where its room ends."""
    if length <= room + _SHORTEST_TAIL:
        return [start + way * min(length, room)] * bool(length)
    return [start + way * room, start + way * room + turn * (length - room)]


def shape_of(points: np.ndarray, has_leg: bool) -> str:
    """Return the name of a bar's shape from its corners, without its legs."""
    steps = np.angle(np.diff(points, axis=0))
    if any(np.abs(after - before).max() > _STRAIGHT for before, after in pairwise(steps)):
        return "cranked"
    return "L-bar" if has_leg else "straight"
