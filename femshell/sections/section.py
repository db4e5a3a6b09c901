"""A horizontal section of a tower's wall and its vertical steel, as fibres.

Points are complex numbers x + iy, measured from the tower's axis.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from femshell._cached import cached_property
from femshell.errors import InputError

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Outline = Callable[[Floats], Floats]


class Fibres(NamedTuple):
    at: Points
    area: Floats


def plane_basis(at: Points) -> Floats:
    """Return the (3, points) strains of a unit shortening, and of unit curvatures about X and Y."""
    return np.stack([np.ones(len(at)), at.imag, -at.real])


class Bonded(NamedTuple):
    """Reinforcement that a jacket adds to a section, whatever the wall's own steel is.

    Bars yield at ``strength``. A sheet of FRP takes tension alone, and debonds at ``strength``.
    """

    fibres: Fibres
    modulus: float
    strength: float
    is_sheet: bool


class Bars(NamedTuple):
    """The bars of one face: their number in the whole ring, and their diameter in m."""

    bars: int
    diameter: float

    @property
    def area(self) -> float:
        return self.bars * np.pi * self.diameter**2 / 4


@dataclass(frozen=True)
class Steel:
    """Vertical steel: a ratio of the gross area, half at each face, or the bars of each face.

    ``cover`` is the clear cover of bars, or the depth of each layer of a ratio. The steel that
    an opening cuts is lost, unless ``replace_cut_bars`` puts half of it at each jamb.
    """

    fy: float
    ratio: float | None = None
    outer: Bars | None = None
    inner: Bars | None = None
    cover: float = 0.05
    replace_cut_bars: bool = False

    def __post_init__(self) -> None:
        if (self.ratio is None) == (self.outer is None and self.inner is None):
            raise InputError("steel needs either a ratio, or outer and inner bars, but not both")
        if not 0 < self.fy < np.inf:
            raise InputError(f"fy is {self.fy:g} Pa; it must be positive")
        if not 0 <= self.cover < np.inf:
            raise InputError(f"cover is {self.cover:g} m; it cannot be negative")
        if self.ratio is not None and not 0 <= self.ratio < 1:
            raise InputError(f"ratio is {self.ratio:g}; give a fraction, such as 0.005 for 0.5 %")
        for face in (self.outer, self.inner):
            if face is not None and not (face.bars > 0 and 0 < face.diameter < np.inf):
                raise InputError(f"{face} needs a positive number and diameter")


class Section:
    """A wall between two outlines, each a radius in m as a function of the angle in radians.

    ``thickness`` is the wall's, across its faces. Each opening is (angle of its centre, arc), in
    degrees, and has radial jambs. ``corners`` are angles in degrees at which an outline turns.
    """

    bonded: tuple[Bonded, ...] = ()
    is_even = True

    def __init__(
        self,
        outer: Outline,
        inner: Outline,
        thickness: float,
        openings: Sequence[tuple[float, float]] = (),
        corners: Sequence[float] = (),
    ) -> None:
        self.thickness = thickness
        centre, arc = np.reshape(np.asarray(openings, dtype=float), (-1, 2)).T
        if not (np.isfinite(centre) & (arc > 0)).all():
            raise InputError(f"openings are {openings}; each needs an angle and a positive arc")
        jambs = np.concatenate([centre - arc / 2, centre + arc / 2, corners]) % 360
        degrees = np.unique(np.concatenate([np.arange(0, 360.1, 1.5), jambs]).round(9))
        middle = (degrees[1:] + degrees[:-1]) / 2
        off_centre = np.abs((middle[:, None] - centre + 180) % 360 - 180)
        self._wall = ~(off_centre < arc / 2).any(axis=1)
        if not self._wall.any():
            raise InputError("the openings leave no wall in the section; make them narrower")
        angles = np.radians(degrees)
        self._outer: Points = outer(angles) * np.exp(1j * angles)
        self._inner: Points = inner(angles) * np.exp(1j * angles)

    @classmethod
    def ring(
        cls, diameter: float, thickness: float, openings: Sequence[tuple[float, float]] = ()
    ) -> Section:
        """A circular ring of that outer diameter."""
        return cls._similar(np.ones_like, diameter, thickness, openings)

    @classmethod
    def polygon(
        cls,
        sides: int,
        diameter: float,
        thickness: float,
        openings: Sequence[tuple[float, float]] = (),
    ) -> Section:
        """A hollow regular polygon, ``diameter`` across its outer flats, one flat facing +X."""
        if sides < 3:
            raise InputError(f"sides is {sides}; a polygon has at least 3")
        half = np.pi / sides

        def shape(angle: Floats) -> Floats:
            return 1 / np.cos((angle + half) % (2 * half) - half)

        return cls._similar(shape, diameter, thickness, openings)

    @classmethod
    def _similar(
        cls,
        shape: Outline,
        diameter: float,
        thickness: float,
        openings: Sequence[tuple[float, float]],
    ) -> Section:
        if not 0 < thickness <= diameter / 2 < np.inf:
            raise InputError(
                f"thickness is {thickness:g} m; it must be positive and at most half the "
                f"diameter of {diameter:g} m"
            )
        return cls(
            lambda angle: diameter / 2 * shape(angle),
            lambda angle: (diameter / 2 - thickness) * shape(angle),
            thickness,
            openings,
        )

    def __repr__(self) -> str:
        return f"<Section: {self.area:.4g} m², wall {self.thickness:.4g} m>"

    def _line(self, depth: float | Floats) -> Points:
        """The closed line at a fraction of the wall from its outer face."""
        return self._outer + depth * (self._inner - self._outer)

    @cached_property
    def _concrete(self) -> Fibres:
        return self._fibres(30)

    def _fibres(self, most_layers: int) -> Fibres:
        slenderness = self.thickness / np.abs(self._outer).min()
        layers = int(np.clip(np.ceil(60 * slenderness), 4, most_layers))
        return self.band(*np.linspace(0, 1, layers + 1))

    def band(self, *depths: float) -> Fibres:
        """The wall in layers between rising fractions of its thickness, from its outer face."""
        lines = self._line(np.array(depths)[:, None])
        a, b, c, d = lines[:-1, :-1], lines[:-1, 1:], lines[1:, 1:], lines[1:, :-1]
        first, second = _cross(b - a, c - a) / 2, _cross(c - a, d - a) / 2
        area = first + second
        at = (first * (a + b + c) + second * (a + c + d)) / (3 * area)
        return Fibres(at[:, self._wall].ravel(), area[:, self._wall].ravel())

    @cached_property
    def _corners(self) -> Points:
        """The points of both faces, among which is the extreme fibre in any direction."""
        faces = np.array([self._outer, self._inner])
        return np.concatenate([faces[:, :-1][:, self._wall], faces[:, 1:][:, self._wall]]).ravel()

    @property
    def hull(self) -> Points:
        """The points of the outer face, and those of the inner face at each jamb."""
        before = np.roll(self._wall, 1)
        inner, outer = self._inner[:-1], self._outer[:-1]
        return np.concatenate([outer[self._wall | before], inner[self._wall != before]])

    @property
    def extreme_points(self) -> Floats:
        """Points (x, y) among which is the extreme fibre in any direction."""
        points = np.unique(self._corners)
        return np.column_stack([points.real, points.imag])

    @property
    def area(self) -> float:
        """The area of the wall that the openings leave."""
        return float(self._concrete.area.sum())

    @property
    def is_solid(self) -> bool:
        """Whether it has no inner face, so that a ratio of steel lies at the outer one alone."""
        return bool(np.abs(self._inner).max() < 1e-6)

    @property
    def gross_area(self) -> float:
        """The area of the whole ring."""
        return _enclosed(self._outer) - _enclosed(self._inner)

    @property
    def centroid(self) -> tuple[float, float]:
        at = self._concrete.at @ self._concrete.area / self.area
        return float(at.real), float(at.imag)

    def elastic_stress(self, force: Floats, at: Floats) -> Floats:
        """Beam theory's vertical stress, tension positive, at points (x, y).

        ``force`` holds rows of (axial compression, Mx, My) about the axis. Returns (rows, points).
        """
        fibres = self._concrete
        basis = plane_basis(fibres.at)
        plane = np.linalg.solve((basis * fibres.area) @ basis.T, np.atleast_2d(force).T)
        x, y = np.atleast_2d(at).T
        return -plane.T @ np.stack([np.ones_like(x), y, -x])

    def shear_stress(self, vx: Floats, vy: Floats, torque: Floats) -> Floats:
        """The nominal shear stress V/(bw·d) + T/(2·A0·t).

        bw·d is 0.8 of the wall that runs along the shear (2t × 0.8D for a whole ring), and at
        most half the area. An opening raises the part of the torque as it lowers the area.
        """
        middle = self._line(0.5)
        shear = np.asarray(vx) + 1j * np.asarray(vy)
        along = np.abs(
            (np.diff(middle)[self._wall] * np.exp(-1j * np.angle(shear))[..., None]).real
        )
        web = np.minimum(0.8 * self.thickness * along.sum(axis=-1), self.area / 2)
        tube = 2 * _enclosed(middle) * self.thickness * self.area / self.gross_area
        return np.abs(shear) / web + np.abs(torque) / tube

    def steel_ratio(self, steel: Steel) -> float:
        """The steel of the whole ring over its gross area."""
        if steel.ratio is not None:
            return steel.ratio
        return sum(face.area for face in (steel.outer, steel.inner) if face) / self.gross_area

    def bars(self, steel: Steel) -> Fibres:
        """The steel with its true areas, once round each face."""
        at, area = self._steel(steel)
        return Fibres(at, area * self.steel_ratio(steel))

    def gathered(self, angles: Sequence[float], area: float) -> Fibres:
        """Bars of that area in the middle of the wall, nearest each angle in degrees."""
        line = self._line(0.5)
        middles = ((line[1:] + line[:-1]) / 2)[self._wall]
        off = np.abs(np.angle(middles * np.exp(-1j * np.radians(angles))[:, None]))
        return Fibres(middles[off.argmin(axis=1)], np.full(len(angles), area))

    def _steel(self, steel: Steel) -> Fibres:
        """The steel's layout, smeared along each face and scaled to a ratio of 1."""
        if steel.ratio is not None:
            depth = min(steel.cover / self.thickness, 0.5)
            layers = [(1.0, depth), (1.0, depth if self.is_solid else 1 - depth)]
        else:
            layers = []
            for face, inside in ((steel.outer, False), (steel.inner, True)):
                if face is not None:
                    depth = (steel.cover + face.diameter / 2) / self.thickness
                    if depth >= 1:
                        raise InputError(
                            f"a cover of {steel.cover:g} m puts bars of {face.diameter:g} m "
                            f"outside a wall of {self.thickness:g} m; check their units"
                        )
                    layers.append((face.area, 1 - depth if inside else depth))
        scale = self.gross_area / sum(share for share, _ in layers)
        at, area = [], []
        for share, depth in layers:
            line = self._line(depth)
            length = np.abs(np.diff(line)) + 1e-12
            spread = share * scale * length / length.sum()
            if steel.replace_cut_bars:
                spread = spread + self._at_jambs(spread)
            at.append(((line[1:] + line[:-1]) / 2)[self._wall])
            area.append(spread[self._wall])
        return Fibres(np.concatenate(at), np.concatenate(area))

    def _at_jambs(self, spread: Floats) -> Floats:
        """What the openings cut out of ``spread``, moved in halves to the wall on each side."""
        wall, cut = np.flatnonzero(self._wall), np.flatnonzero(~self._wall)
        after = np.searchsorted(wall, cut)
        moved = np.zeros_like(spread)
        for jamb in (wall[after % wall.size], wall[after - 1]):
            np.add.at(moved, jamb, spread[cut] / 2)
        return moved


def _cross(a: Points, b: Points) -> Floats:
    return (a.conj() * b).imag


def _enclosed(line: Points) -> float:
    return float(_cross(line[:-1], line[1:]).sum() / 2)
