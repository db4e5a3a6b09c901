"""The line that a vertical bar follows: along a face, round its kinks, and into its anchorages.

Points are complex: the distance from the axis, plus i times the height.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from femshell._types import FloatArray
from femshell.design.rules import HOOK
from meshes import TowerGeometry

CRANK = 6  # The length of a crank over its offset.
_WIDEST_CRANK = 0.15  # m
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
        self._toward, self._longest_leg = 1.0 if is_inner else -1.0, np.inf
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

    def stand_on_a_step(self, depth: float, slab: float) -> None:
        """Lead the bars down into the wall below, or else into the slab between the two."""
        z, own = self.low, self._levels[self.low]
        bottom = round(max(z - depth, 0.0), 3)
        joints = [at for at in self._geometry.joints.tolist() if bottom < at < z - 1e-6]
        bands = [self._band(at, below=True) for at in (z, *joints)]
        bands += [self._band(at) for at in (bottom, *joints)]
        landing, (least, most) = np.clip(own, *bands[0]), self._band(z)
        lands = (landing >= least - 0.002) & (landing <= most + 0.002)
        if (lands & (np.abs(landing - own) <= _WIDEST_CRANK)).all():
            self._levels[z], self.bottom = landing, bottom
            self._crank(z, own, 1)
            inner, outer = np.max(bands, axis=0)[0], np.min(bands, axis=0)[1]
            if ((landing >= inner - 1e-4) & (landing <= outer + 1e-4)).all():
                self._levels[bottom] = landing
            else:  # The wall below slopes, and they follow it.
                for at in (bottom, *joints):
                    self._levels[at] = np.clip(landing, *self._band(at))
            return
        self.is_on_a_slab, self._toward = True, float(np.sign((landing - own).mean()) or 1.0)
        far = bands[0][1] if self._toward > 0 else bands[0][0]
        self._longest_leg = max(float((self._toward * (far - own)).min()), 0.0)
        self.stand_on_a_footing(max(slab / 2 - self._inset, 0.0))

    def points(self, low: float, high: float, legs: tuple[float, float]) -> np.ndarray:
        """Return the corners of a bar between two heights, as (corners, rays)."""
        z = np.array(sorted(self._levels))
        radii = np.array([self._levels[at] for at in z.tolist()])
        at = np.array([low, *z[(z > low + 0.005) & (z < high - 0.005)], high])
        points = np.transpose([np.interp(at, z, ray) for ray in radii.T]) + 1j * at[:, None]
        turns = np.abs(np.diff(np.angle(np.diff(points, axis=0)), axis=0)).max(axis=1)
        points = points[[True, *(turns > 1e-4), True]]
        across = 1.0 if self._is_inner else -1.0
        foot = [points[0] + self._toward * legs[0]] * bool(legs[0])
        return np.array([*foot, *points, *[points[-1] + across * legs[1]] * bool(legs[1])])

    def lengths(self, low: float, high: float) -> FloatArray:
        """Return the length on each ray between two heights."""
        return np.abs(np.diff(self.points(low, high, (0, 0)), axis=0)).sum(axis=0)

    def foot(self, diameter: float, anchorage: float) -> float:
        """Return the leg with which a bar that reaches the bottom has that anchorage."""
        return min(max(HOOK * diameter, anchorage - (self.low - self.bottom)), self._longest_leg)

    def head(self, diameter: float) -> float:
        """Return the leg across the wall's top."""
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


def slab_at_a_step(geometry: TowerGeometry, z: float) -> float:
    """Return its thickness, which is that of a balcony there, or else of the thicker wall."""
    floors = [b.thickness for b in geometry.balconies if abs(b.z - z) <= b.thickness / 2]
    return max(floors or [float(geometry.wall(z, below)) for below in (True, False)])


def shape_of(points: np.ndarray, has_leg: bool) -> str:
    """Return the name of a bar's shape from its corners, without its legs."""
    steps = np.angle(np.diff(points, axis=0))
    if any(np.abs(after - before).max() > _STRAIGHT for before, after in pairwise(steps)):
        return "cranked"
    return "L-bar" if has_leg else "straight"
