"""A tower cut along its axis, as the lines that the report and the drawings both show."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .geometry import Jacket, Opening, TowerGeometry

Points = NDArray[np.complex128]  # Across the drawing from the axis, plus 1j times the level.
# A "reveal" is the wall beside an opening that the cut passes through. What is "near" lies between
# the viewer and the cut, and what is "far" lies beyond it.
Kind = Literal["cut", "reveal", "stair", "jacket", "near jacket", "far jacket", "near", "far"]
_SIDES = (-1, 1)


class Stroke(NamedTuple):
    points: Points
    kind: Kind


def box(corner: complex, opposite: complex, kind: Kind = "cut") -> Stroke:
    others = complex(opposite.real, corner.imag), complex(corner.real, opposite.imag)
    return Stroke(np.array([corner, others[0], opposite, others[1], corner]), kind)


@dataclass(frozen=True)
class Elevation:
    """The direction `right`, in degrees, is to the right of the drawing. A lean is left out."""

    geometry: TowerGeometry
    right: float = 0.0

    def strokes(self) -> Iterator[Stroke]:
        for side, is_open, low, high in self._stretches(0.0, self.geometry.height):
            yield Stroke(self.wall(low, high, side), "reveal" if is_open else "cut")
        for jacket in self.geometry.jackets:
            yield from self._jacket(jacket)
        yield from self._balconies()
        yield from self._stair()
        for opening in self.geometry.openings:
            yield from self._opening(opening)

    def faces(self, z: float, side: int = 1, below: bool = False) -> tuple[float, float]:
        """Return how far across the drawing the inner and the outer face are."""
        segment = self.geometry.segment_at(z, below)
        inner, outer = self.geometry.profile.faces(np.radians(self._angle(side)), z, segment)
        return side * float(inner), side * float(outer)

    def wall(self, low: float, high: float, side: int) -> Points:
        """Return the outline of one side between two heights, whatever openings it has."""
        inner, outer = self._face_lines(low, high, side)
        return np.r_[outer, inner[::-1], outer[0]]

    def slab(self, z: float, thickness: float, hole: float) -> Iterator[Stroke]:
        """Yield the two halves of a slab inside the wall."""
        for side in _SIDES:
            edge = self.faces(z, side, below=True)[0]
            yield box(complex(side * hole / 2, z - thickness / 2), complex(edge, z + thickness / 2))

    def is_open_at(self, z: float, side: int) -> bool:
        angle = self._angle(side)
        return any((angle - start) % 360 < end - start for start, end in self.geometry.gaps(z))

    def _angle(self, side: int) -> float:
        return self.right + 90 - 90 * side

    def _face_lines(self, low: float, high: float, side: int) -> Points:
        """Return the inner and the outer face, with a point on each side of every change."""
        changes = [*self.geometry.joints.tolist(), self.geometry.profile.solid_from() or 0.0]
        ends = sorted({low, high, *(z for z in changes if low + 1e-6 < z < high - 1e-6)})
        points = [
            np.array(self.faces(z, side, below)) + 1j * z
            for span in pairwise(ends)
            for z, below in zip(span, (False, True), strict=True)
        ]
        return np.array(points).T

    def _stretches(self, low: float, high: float) -> Iterator[tuple[int, bool, float, float]]:
        """Yield each side of the cut in lengths of one segment that are all open or all wall."""
        geometry = self.geometry
        ends = [*geometry.joints.tolist(), *(z for o in geometry.openings for z in (o.z, o.top))]
        inside = (z for z in ends if low + 1e-6 < z < high - 1e-6)
        spans = list(pairwise(sorted({low, high, *inside})))
        middles = [sum(span) / 2 for span in spans]
        for side in _SIDES:
            kinds = [(int(geometry.segment_at(z)), self.is_open_at(z, side)) for z in middles]
            for (_, is_open), alike in groupby(zip(kinds, spans, strict=True), lambda p: p[0]):
                own = [span for _, span in alike]
                yield side, is_open, own[0][0], own[-1][1]

    def _jacket(self, jacket: Jacket) -> Iterator[Stroke]:
        for side in (side for side in _SIDES if jacket.covers(self._angle(side))):
            face = self._face_lines(*jacket.z, side)[1]
            yield Stroke(np.r_[face, face[::-1] + side * jacket.thickness, face[0]], "jacket")
        if jacket.sector and not jacket.is_closed:
            angles = np.radians(np.linspace(*jacket.sector, 73) - self.right)
            outer = self._face_lines(*jacket.z, 1)[1] + jacket.thickness
            left, right = (
                share * outer.real + 1j * outer.imag
                for share in (np.cos(angles).min(), np.cos(angles).max())
            )
            kind: Kind = "near jacket" if np.sin(angles).min() < 0 else "far jacket"
            yield Stroke(np.r_[left, right[::-1], left[0]], kind)

    def _balconies(self) -> Iterator[Stroke]:
        for balcony, side in ((b, side) for b in self.geometry.balconies for side in _SIDES):
            faces = sorted(abs(self.faces(balcony.z, side, below)[1]) for below in (False, True))
            edge, half = side * (faces[1] + balcony.width), balcony.thickness / 2
            top = complex(edge, balcony.z + half)
            yield box(complex(side * faces[0], balcony.z - half), top)
            if parapet := balcony.parapet:
                yield box(top, top + complex(-side * parapet.thickness, parapet.height))

    def _stair(self) -> Iterator[Stroke]:
        if not (stair := self.geometry.stair):
            return
        (low, high), half = stair.z, stair.thickness / 2
        yield box(complex(-stair.core / 2, low), complex(stair.core / 2, high), "stair")
        for side in _SIDES:
            turn = (self._angle(side) - stair.angle) * (-1 if stair.clockwise else 1) % 360 / 360
            for z in np.arange(low + turn * stair.pitch, high + 1e-6, stair.pitch).tolist():
                at_wall = complex(self.faces(z, side, below=True)[0], z + half)
                yield box(complex(side * stair.core / 2, max(z - half, low)), at_wall, "stair")

    def _opening(self, opening: Opening) -> Iterator[Stroke]:
        """Yield an opening, unless the cut shows it by passing near its middle."""
        geometry, beyond = self.geometry, np.sin(np.radians(opening.angle - self.right))
        z = np.linspace(opening.z, opening.top - 1e-6, 25 if opening.shape == "arch" else 2)
        if abs(beyond) < 0.3 and any(self.is_open_at(float(z.mean()), side) for side in _SIDES):
            return
        across, jambs = np.radians(self.right), []
        for at in z:
            segment = geometry.segment_at(at)
            half = geometry.profile.half_angle(opening, at, segment)
            angles = np.radians(opening.angle) + np.array([-half, half])
            plan = geometry.profile.middle(angles, at, segment)[:, :2]
            jambs.append(plan @ [np.cos(across), np.sin(across)] + 1j * at)
        left, right = np.transpose(jambs)
        yield Stroke(np.r_[left, right[::-1], left[0]], "far" if beyond > 0 else "near")
