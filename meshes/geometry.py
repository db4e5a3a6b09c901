"""A tower's shape: lengths in m, angles in degrees from +X toward +Y."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .features import Feature, find_features
from .mesh import FloatArray, IntArray
from .profile import ROUND_OFF, Profile
from .section import Section, cut_section


@dataclass(frozen=True)
class Segment:
    """A length of wall; each pair is (bottom, top).

    ``diameter`` is the outer one, across flats; 0 at the top makes a spire. ``thickness`` is
    horizontal. ``sides`` is 0 for a circle; a polygon has a face normal to +X. ``depth`` is the
    outer size along Y, where it is not the diameter. A wall of half the width is solid.
    """

    height: float
    diameter: tuple[float, float]
    thickness: tuple[float, float]
    sides: tuple[int, int] = (0, 0)
    name: str = ""
    depth: tuple[float, float] | None = None


@dataclass(frozen=True)
class Opening:
    """A hole from the sill ``z`` up, given by its ``arc`` or its chord on the mid-surface.

    An arch's ``height`` is to the crown of its semicircular head.
    """

    z: float
    height: float
    angle: float = 0.0
    arc: float | None = None
    width: float | None = None
    shape: Literal["rectangle", "arch"] = "rectangle"

    @property
    def top(self) -> float:
        """The level of the head, or of an arch's crown."""
        return self.z + self.height


@dataclass(frozen=True)
class Parapet:
    """A wall that stands on a balcony's slab, flush with its edge."""

    height: float
    thickness: float


@dataclass(frozen=True)
class Balcony:
    """A slab with its mid-plane at ``z``, reaching ``width`` beyond the wall's outer face."""

    z: float
    width: float
    thickness: float
    parapet: Parapet | None = None


@dataclass(frozen=True)
class Stair:
    """A helical slab, ``thickness`` deep vertically, from a column of diameter ``core``."""

    z: tuple[float, float]
    pitch: float
    thickness: float
    core: float
    angle: float = 0.0
    clockwise: bool = False


@dataclass(frozen=True)
class Jacket:
    """A layer on the wall's outer face, all round or over a ``sector`` (from, to), anticlockwise.

    A ``sheet`` is a membrane, and lies on any other layer. A sector lies on a closed ring.
    """

    z: tuple[float, float]
    thickness: float
    sheet: bool = False
    sector: tuple[float, float] | None = None

    @property
    def arc(self) -> float:
        """The angle that it subtends at the axis."""
        return self.sector[1] - self.sector[0] if self.sector else 360.0

    @property
    def is_closed(self) -> bool:
        """Whether it goes all the way round."""
        return self.arc >= 360

    @property
    def gaps(self) -> list[tuple[float, float]]:
        """The angles (from, to) that it leaves bare."""
        if self.sector is None or self.is_closed:
            return []
        return [(self.sector[1], self.sector[0] + 360)]

    def covers(self, angle: ArrayLike) -> NDArray[np.bool_]:
        """Tell which angles lie within its sector."""
        past = (np.asarray(angle) - (self.sector or (0.0,))[0]) % 360
        return np.asarray(self.is_closed | ((past > 0) & (past < self.arc)))

    def overlap(self, start: ArrayLike, arc: ArrayLike) -> FloatArray:
        """Return how much of each arc, which runs anticlockwise from its start, it covers."""
        low = (np.asarray(start) - (self.sector or (0.0,))[0]) % 360
        high = low + np.asarray(arc)
        return np.asarray(
            np.clip(high, 0, self.arc)
            - np.clip(low, 0, self.arc)
            + np.clip(high - 360, 0, self.arc)
        )

    def lies_on(self, other: Jacket) -> bool:
        """Tell whether it is laid over another, at a height that has both."""
        if other.sheet or other is self:
            return False
        if other.is_closed:
            return self.sheet or not self.is_closed
        return self.sheet and self.sector is not None and bool(other.covers(sum(self.sector) / 2))


@dataclass(frozen=True)
class TowerGeometry:
    """Segments from the base up, and what is cut from or added to them.

    A query at a step takes the section just above it, or with ``below`` the one just under it.
    ``lean`` is the axis's shift along X and Y for each metre of height. Every other query, and
    the mesh, measures x and y from that axis; `leaning` puts such points in their true place.
    """

    segments: tuple[Segment, ...]
    openings: tuple[Opening, ...] = ()
    balconies: tuple[Balcony, ...] = ()
    stair: Stair | None = None
    jackets: tuple[Jacket, ...] = ()
    lean: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def profile(self) -> Profile:
        return Profile(self.segments)

    @property
    def joints(self) -> FloatArray:
        """The base, the levels between segments, and the top."""
        return self.profile.joints

    @property
    def height(self) -> float:
        """The height of the whole tower."""
        return float(self.joints[-1])

    @property
    def has_spire(self) -> bool:
        return self.segments[-1].diameter[1] == 0

    def segment_at(self, z: ArrayLike, below: bool = False) -> IntArray:
        """Return the index of the segment at each height."""
        return self.profile.segment_at(z, below)

    def diameter(self, z: ArrayLike, below: bool = False) -> FloatArray:
        """Return the outer diameter, across flats and without jackets; a rectangle's along X."""
        return 2 * self.profile.radii(z, self.segment_at(z, below))[1]

    def depth(self, z: ArrayLike, below: bool = False) -> FloatArray:
        """Return the outer size along Y, which is the diameter but for a rectangle."""
        return 2 * self.profile.radii(z, self.segment_at(z, below), along_y=True)[1]

    def axis(self, z: ArrayLike) -> FloatArray:
        """Return the axis's (x, y), along a new last axis."""
        return np.maximum(z, 0.0)[..., None] * self.lean

    def leaning(self, points: FloatArray) -> FloatArray:
        """Return the true place of points (..., 3) that are measured from the axis."""
        return points + np.maximum(points[..., 2:], 0.0) * [*self.lean, 0.0]

    def upright(self, points: FloatArray) -> FloatArray:
        """Return true points (..., 3) as they are measured from the axis."""
        return points - np.maximum(points[..., 2:], 0.0) * [*self.lean, 0.0]

    def normal_angles(self, points: FloatArray) -> FloatArray:
        """Return the direction, in radians, of the wall's normal at true points (n, 3).

        On a polygon it is that of the nearest face; below the base it is radial.
        """
        x, y, z = self.upright(points).T
        angles, within = np.arctan2(y, x), np.clip(z, 0, self.height)
        sides, rays = self.sides(within) * (z >= 0), angles
        if self.profile.oblong:
            rays, _ = self.profile.locate(np.column_stack([x, y]), within, self.segment_at(within))
        step = 2 * np.pi / np.maximum(sides, 1)
        return np.where(sides > 0, np.round(rays / step) * step, angles)

    def thinning(self, corners: FloatArray) -> FloatArray:
        """Return (cells, 1) factors on shells' thickness that keep their volume as they lean."""
        upright, leaning = (
            np.linalg.norm(np.cross(at[:, 2] - at[:, 0], at[:, -1] - at[:, 1]), axis=1)
            for at in (corners, self.leaning(corners))
        )
        return (upright / leaning)[:, None]

    def _probe(self, z: ArrayLike, below: bool) -> FloatArray:
        """Return a height just off z on that side, but within the tower."""
        off = np.asarray(z) + (-ROUND_OFF if below else ROUND_OFF)
        return np.clip(off, ROUND_OFF, self.height - ROUND_OFF)

    def jackets_at(self, z: float, below: bool = False) -> list[int]:
        """Return the indices of the jackets that the section at z passes through."""
        probe = self._probe(z, below)
        return [i for i, jacket in enumerate(self.jackets) if jacket.z[0] < probe < jacket.z[1]]

    def _thickness_of(self, jackets: Iterable[Jacket], z: ArrayLike, below: bool) -> FloatArray:
        probe = self._probe(z, below)
        layers = [j.thickness * (j.z[0] < probe) * (probe < j.z[1]) for j in jackets]
        return np.sum([np.zeros_like(probe), *layers], axis=0)

    def jacketing(self, z: ArrayLike, below: bool = False) -> FloatArray:
        """Return the thickness that closed jackets add all round the wall; sheets add none."""
        return self._thickness_of(
            (j for j in self.jackets if j.is_closed and not j.sheet), z, below
        )

    def beneath(self, index: int, z: ArrayLike, below: bool = False) -> FloatArray:
        """Return the thickness of the layers between a jacket and the wall."""
        return self._thickness_of(filter(self.jackets[index].lies_on, self.jackets), z, below)

    def pilasters(self, z: ArrayLike, angle: ArrayLike, below: bool = False) -> FloatArray:
        """Return how far part-ring jackets stand out: the angles are along a new last axis."""
        total = np.zeros((*np.shape(z), np.size(angle)))
        for jacket in (j for j in self.jackets if not (j.is_closed or j.sheet)):
            total += self._thickness_of([jacket], z, below)[..., None] * jacket.covers(angle)
        return total

    def widening(self, z: ArrayLike, below: bool = False) -> FloatArray:
        """Return what all the jackets add to the width, seen from the side where that is most."""
        added = 2 * self.jacketing(z, below)
        if all(jacket.is_closed for jacket in self.jackets):
            return added
        standing = self.pilasters(z, np.arange(0.25, 360, 0.5), below)
        return np.asarray(added + (standing[..., :360] + standing[..., 360:]).max(axis=-1))

    def wall(self, z: ArrayLike, below: bool = False) -> FloatArray:
        """Return the horizontal thickness, at most half the diameter."""
        segment = self.segment_at(z, below)
        across = (self.profile.radii(z, segment, along_y) for along_y in (False, True))
        return np.minimum(*(outer - inner for inner, outer in across))

    def sides(self, z: ArrayLike, below: bool = False) -> IntArray:
        """Return the number of sides, 0 for a circle; in a loft, those of the nearer shape."""
        segment = self.segment_at(z, below)
        return self.profile.sides[segment, (self.profile.blend(z, segment) > 0.5).astype(int)]

    def width(self, z: ArrayLike, direction: float = 0.0, below: bool = False) -> FloatArray:
        """Return the outer width seen when looking along ``direction``, with any jacket."""
        added = self.widening(z, below) / 2
        if not self.profile.sides.any():
            return self.diameter(z, below) + 2 * added
        sight = np.radians(direction)
        rays = np.append(sight + np.radians(np.arange(360)), self.profile.corners())
        heights = np.asarray(z, dtype=float)[..., None]
        segment = self.segment_at(heights, below)
        halves = self.profile.halves(heights, segment, beyond=added[..., None])
        outline = self.profile.points(rays, heights, segment, halves)
        return np.ptp(outline @ [-np.sin(sight), np.cos(sight), 0.0], axis=-1)

    def gaps(self, z: float, below: bool = False) -> list[tuple[float, float]]:
        """Return the angles (from, to) of each opening that the section at z passes through."""
        below = z > ROUND_OFF and (below or z > self.height - ROUND_OFF)
        probe = z - ROUND_OFF if below else z + ROUND_OFF
        gaps = []
        for opening in self.openings:
            if opening.z < probe < opening.top:
                half = np.degrees(self.profile.half_angle(opening, z, self.segment_at(z, below)))
                if half > 0:  # not at an arch's crown
                    gaps.append((opening.angle - float(half), opening.angle + float(half)))
        return gaps

    def section(self, z: float, below: bool = False, points: int = 360) -> Section:
        """Return the wall's cross-section, drawn with about ``points`` rays."""
        segment = int(self.segment_at(z, below))
        return cut_section(self.profile, z, segment, self.gaps(z, below), points)

    def features(self) -> list[Feature]:
        """Return the places where stress gathers, with their names."""
        return find_features(self)
