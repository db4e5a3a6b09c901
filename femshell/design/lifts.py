"""The concrete wall in short lifts, between which a zone of steel may end."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray, IntArray
from femshell.tower.checks.critical_heights import roof_level
from femshell.tower.model.stations import JUST_BELOW, checked_height
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

_RAYS = np.radians(np.arange(0, 360, 1.5))
_STEP = 0.075  # m; a face that jumps by more stops its bars.


def face_line(
    geometry: TowerGeometry, z: ArrayLike, inset: float = 0.0, *, inner: bool = False
) -> np.ndarray:
    """Return the closed line x + iy that lies `inset` within a face, as (heights, points)."""
    profile, heights = geometry.profile, np.atleast_1d(np.asarray(z, dtype=float))[:, None]
    rays = np.append(np.unique(np.append(_RAYS, profile.corners()).round(9)), 2 * np.pi)
    segment = geometry.segment_at(heights)
    x, y = profile.halves(heights, segment, float(not inner), inset if inner else -inset)
    points = profile.points(rays, heights, segment, (np.maximum(x, 0), np.maximum(y, 0)))
    return points[..., 0] + 1j * points[..., 1]


def length_of(line: np.ndarray) -> FloatArray:
    return np.abs(np.diff(line)).sum(axis=-1)


def evenly(line: np.ndarray, count: int) -> np.ndarray:
    along = np.append(0.0, np.cumsum(np.abs(np.diff(line))))
    return np.asarray(np.interp(np.arange(count) / count * along[-1], along, line))


def gross_area(geometry: TowerGeometry, z: ArrayLike) -> FloatArray:
    outer, inner = (face_line(geometry, z, inner=inside) for inside in (False, True))
    whole, hollow = ((at[:, :-1].conj() * at[:, 1:]).imag.sum(axis=1) / 2 for at in (outer, inner))
    return whole - hollow


class Lifts:
    """Arrays by lift. Those of shape (2, lifts) hold the bottom and the top of each."""

    def __init__(self, tower: TowerFile, geometry: TowerGeometry) -> None:
        self.geometry = geometry
        edges = _edges(geometry, tower.output.units == "US")
        segment = geometry.segment_at((edges[:-1] + edges[1:]) / 2)
        own = np.array([tower.material_of(tower.segments[index]).is_concrete for index in segment])
        self.low, self.high, self.segment = edges[:-1][own], edges[1:][own], segment[own]
        self.ends = ends = np.array([self.low, self.high - JUST_BELOW])
        self.thickness = geometry.wall(ends)
        self.gross = gross_area(geometry, ends.ravel()).reshape(2, -1)
        self.outer, self.inner = (
            length_of(face_line(geometry, ends.ravel(), inner=inside)).reshape(2, -1)
            for inside in (False, True)
        )
        self.fc = np.array([tower.material_of(tower.segments[i]).fc for i in self.segment])
        self.in_spire = self.low >= roof_level(geometry) - 1e-6
        self.is_solid = geometry.profile.solid[self.segment].all(axis=1)
        self.after_step = self._steps()
        self.hollow = self.inner / np.pi  # Its diameter, if it were round.
        moved = (
            np.abs(np.subtract(*(face_line(geometry, z, inner=inside) for z in ends))).max(axis=1)
            for inside in (False, True)
        )
        # A cover across a sloping face is this much more along a horizontal.
        self.slant = np.hypot(1.0, np.maximum(*moved) / (self.high - self.low))

    def __len__(self) -> int:
        return len(self.low)

    def _steps(self) -> np.ndarray:
        """Tell for each lift whether the bars below it cannot run on into it."""
        jump = np.zeros(len(self))
        for inside in (False, True):
            under, over = (
                face_line(self.geometry, z, inner=inside) for z in (self.ends[1, :-1], self.low[1:])
            )
            jump[1:] = np.maximum(jump[1:], np.abs(over - under).max(axis=1))
        apart = (self.low[1:] > self.high[:-1] + 1e-6) | (self.is_solid[1:] != self.is_solid[:-1])
        return np.append(True, apart | (self.in_spire[1:] != self.in_spire[:-1])) | (jump > _STEP)

    def at(self, z: ArrayLike) -> IntArray:
        """Return the lift that holds each height, or else the one under it."""
        return np.maximum(np.searchsorted(self.low, np.asarray(z) + 1e-7) - 1, 0)

    def within(self, low: float, high: float) -> np.ndarray:
        """Tell which lifts reach between two heights."""
        return (self.low < high - 1e-6) & (self.high > low + 1e-6)

    def largest(self, z: FloatArray, values: FloatArray) -> FloatArray:
        """Return each lift's largest value of a profile that is linear between its heights."""
        most = np.interp(self.ends, z, values).max(axis=0)
        within = (z >= self.low[self.at(z)] - 1e-7) & (z < self.high[self.at(z)])
        np.maximum.at(most, self.at(z[within]), values[within])
        return most


def _edges(geometry: TowerGeometry, is_in_feet: bool) -> FloatArray:
    """Return the joints and the openings' ends, with round heights between them."""
    top = min(math.ceil(100 * checked_height(geometry) - 1e-6) / 100, geometry.height)
    marked = [z for z in geometry.joints.tolist() if z < top - 1e-6] + [top]
    steps = (
        0.3048 * np.array([1, 2, 5, 10, 20]) if is_in_feet else np.array([0.25, 0.5, 1, 2, 2.5, 5])
    )
    step = float(next((s for s in steps if top / s <= 80), steps[-1]))
    heads = [round(z, 3) for opening in geometry.openings for z in (opening.z, opening.top)]
    for z in (*heads, *np.arange(step, top, step).round(4).tolist()):
        if z < top and min(abs(z - other) for other in marked) > step / 3:
            marked.append(z)
    return np.sort(marked)
