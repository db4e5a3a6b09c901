"""A rigid round, ring or square footing: the pressure under it, and the forces in its slab.

The slab is cut into radial strips, each a cantilever from the wall, or a plate within it. That is
a state of equilibrium that leaves out the moments round the ring, so it is on the safe side. Where
the middle is open, the two cantilevers need not balance, and the ring must carry the difference.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from femshell._cached import cached_property
from femshell.sections.section import Floats

_POISSON = 0.2
_SECTIONS = 20  # From the wall outward, for a sloping top and for bars that stop short.
_TO_A_CORNER = 1.25  # Half sides; this strip has the area and moment of the 45° round a corner.
_NO_PILES = np.empty(0)


@dataclass(frozen=True)
class _Sight:
    """A plan of unit radius under a pressure of unit slope, for each place where that starts."""

    reach: float  # From the centre to the most pressed edge or corner.
    start: Floats
    force: Floats
    arm: Floats  # Of the resultant, from the centre.
    limit: float = 1.0  # What the arm tends to.

    def pressure(self, area: float, eccentricity: Floats) -> tuple[Floats, Floats]:
        """Return the peak over the mean pressure, and the share of the length in contact."""
        arm, limit = self.arm, self.limit
        # Near the edge the peak grows as 1/(1 - e)**1.5; without that factor it is smooth.
        smooth = area * (self.reach - self.start) / self.force * (1 - arm / limit) ** 1.5
        lifted = np.interp(eccentricity, arm, smooth) / (1 - eccentricity / limit) ** 1.5
        peak = np.where(eccentricity <= arm[0], 1 + eccentricity / arm[0], lifted)
        return peak, np.interp(eccentricity, arm, (1 - self.start / self.reach) / 2)


@cache
def _square_sights() -> list[_Sight]:
    """Return a square as it tips about axes from its side to its diagonal."""
    sights: list[_Sight] = []
    for angle in np.radians(np.linspace(1e-4, 45, 10)):
        cos, sin = np.cos(angle), np.sin(angle)
        edges = np.linspace(-1, 1, 2001) * (cos + sin)
        s, step = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
        low = np.maximum((s * cos - 1) / sin, (-1 - s * sin) / cos)
        high = np.minimum((s * cos + 1) / sin, (1 - s * sin) / cos)
        # Each chord's area, and its first moments along and across the slope.
        chords = step * (high - low) * np.array([np.ones_like(s), s, (high + low) / 2])
        plain, sloped = (np.cumsum(each[:, ::-1], axis=1)[:, ::-1] for each in (chords, chords * s))
        force, along, across = (sloped - edges[:-1] * plain)[:, :-10]
        arm, limit = np.hypot(along, across) / force, np.sqrt(2) if sights else 1.0
        sights.append(_Sight(cos + sin, edges[:-11], force, arm, limit))
    return sights


@dataclass(frozen=True)
class FootingPlan:
    """A footing's plan, on ground that takes no tension. Its pressure is linear.

    A square's radius is half its side, and its moment always acts in the worst direction.
    """

    radius: float
    inner_radius: float = 0.0
    is_square: bool = False

    @property
    def area(self) -> float:
        return (4 if self.is_square else np.pi) * (self.radius**2 - self.inner_radius**2)

    @cached_property
    def _sights(self) -> list[_Sight]:
        if self.is_square:
            return _square_sights()
        start = np.cos(np.linspace(np.pi, 0.02, 2000))
        force, moment = _wedge(1.0, start)
        if self.inner_radius:
            hole = _wedge(self.inner_radius / self.radius, start)
            force, moment = force - hole[0], moment - hole[1]
        return [_Sight(1.0, start, force, moment / force)]

    def eccentricity_at(self, contact: float) -> float:
        """Return the eccentricity that leaves that share of the diameter in contact."""
        arms = (np.interp((1 - 2 * contact) * s.reach, s.start, s.arm) for s in self._sights)
        return self.radius * float(min(arms))

    def pressure(self, axial: Floats, moment: Floats) -> tuple[Floats, Floats]:
        """Return the greatest pressure, and the share of the diameter that stays in contact.

        The pressure is infinite where the resultant lies outside the footing.
        """
        peaks, contacts = zip(*(self._seen(s, axial, moment) for s in self._sights), strict=True)
        return np.max(peaks, axis=0), np.min(contacts, axis=0)

    def _seen(self, sight: _Sight, axial: Floats, moment: Floats) -> tuple[Floats, Floats]:
        axial, moment = np.broadcast_arrays(np.asarray(axial, float), np.abs(moment))
        stands = moment < axial * self.radius
        eccentricity = np.divide(moment, axial * self.radius, np.zeros(axial.shape), where=stands)
        peak, contact = sight.pressure(self.area / self.radius**2, eccentricity)
        return np.where(stands, axial / self.area * peak, np.inf), np.where(stands, contact, 0.0)

    @property
    def reaches(self) -> list[float]:
        """The lengths of the strips that are checked, over the radius: to a side and a corner."""
        return [1.0, _TO_A_CORNER] if self.is_square else [1.0]

    def pressure_at(self, x: Floats, axial: Floats, moment: Floats, reach: float = 1.0) -> Floats:
        """Return (loads, places): the pressure at distances from the centre toward its peak."""
        sight = self._sights[-1 if reach > 1 else 0]
        (peak, contact), edge = self._seen(sight, axial, moment), sight.reach * self.radius
        slope = np.where(
            contact < 1, peak / (2 * edge * contact), (peak - axial / self.area) / edge
        )
        return np.maximum(peak[:, None] - slope[:, None] * (edge - x), 0.0)


def _wedge(radius: float, start: Floats) -> tuple[Floats, Floats]:
    """Return the force, and its moment about the centre, of the pressure x − start on a disc."""
    a = np.arccos(np.clip(start / radius, -1, 1))
    sin, cos = np.sin(a), np.cos(a)
    area, first = radius**2 * (a - sin * cos), 2 * radius**3 * sin**3 / 3
    second = radius**4 * (a - np.sin(4 * a) / 4) / 4
    return first - start * area, second - start * first


class SlabForces(NamedTuple):
    """(loads, sections) forces on a metre of the slab.

    Each section stands for the slab from its own radius to the next; those are its two rows of
    `bent` and `sheared`. One within the wall stands for all from the axis to the first outside.
    """

    moments: Floats  # Positive with tension at the bottom.
    bent: Floats
    shears: Floats
    relieved: Floats  # The shears with less of the piles that stand near the wall.
    sheared: Floats


@dataclass(frozen=True)
class FootingSlab:
    plan: FootingPlan
    faces: tuple[float, float]  # The wall's inner and outer radius.
    depth: float  # The effective depth at the wall.
    weight_at: Callable[[Floats], Floats]  # The pressure of the slab and its soil, by radius.
    flues: Sequence[tuple[float, float]] = ()  # The radius of each, and its force for each radian.

    def on_ground(self, axial: Floats, moment: Floats, factors: Floats) -> SlabForces:
        """`factors` are those on the slab's own weight. Shear is taken at d from the wall."""
        found = []
        for reach in self.plan.reaches:
            r, areas = self._slices(reach, self.depth)
            own = np.outer(factors, self.weight_at(r / reach))
            net = [self.plan.pressure_at(side * r, axial, moment, reach) - own for side in (1, -1)]
            found.append(self._strips(r, np.array(net) * areas, self.depth, reach))
        return SlabForces(*(np.concatenate(each, axis=-1) for each in zip(*found, strict=True)))

    def on_piles(
        self,
        rings: Sequence[tuple[float, float]],
        pushes: Floats,
        factors: Floats,
        *,
        by_distance: bool,
    ) -> SlabForces:
        """`rings` are a radius and a pile's diameter; `pushes` are (2, loads, rings) a radian.

        Shear is taken at d/2 from the wall. A pile at a clear distance av counts with av/2d, from a
        quarter to the whole (EN 1992-1-1 6.2.2(6)). Unless that is allowed `by_distance`, it counts
        at least as in ACI 318-08 15.5.4, which takes all of a pile that stands beyond d.
        """
        radii, sizes = np.array(rings, dtype=float).T
        reach = np.sqrt(self.plan.area / np.pi + self.plan.inner_radius**2) / self.plan.radius
        r, areas = self._slices(reach, self.depth / 2)
        own = -np.outer(factors, self.weight_at(r / reach) * areas)
        loads = np.concatenate([pushes, [own, own]], axis=2)
        away = np.maximum(radii - self.faces[1], self.faces[0] - radii)
        # The load spreads from a fifth of the diameter within the pile's face.
        shares = np.clip((away - 0.3 * sizes) / (2 * self.depth), 0.25, 1)
        if not by_distance:
            shares = np.maximum(shares, np.clip((away - self.depth) / sizes + 0.5, 0, 1))
        return self._strips(np.r_[radii, r], loads, self.depth / 2, reach, shares)

    def under_a_door(
        self, forces: SlabForces, line: Floats, span: float, piles_apart: float
    ) -> SlabForces:
        """Add the slab's bending and shear as a beam with fixed ends between a door's jambs.

        `line` is what the wall would carry on a metre there. Piles bring that in at their spacing.
        The beam reaches to each side of the wall by half its span and depth.
        """
        beside = (span + self.depth) / 2
        inner = max(self.faces[0] - beside, self.plan.inner_radius)
        outer = min(self.faces[1] + beside, self.plan.radius)
        spread = (line / (outer - inner))[:, None]
        moments = spread * span * max(span / 12, piles_apart / 8) * [1, -1]
        shears = spread * max(span / 2 - self.depth, piles_apart / 2) * (span > 2 * self.depth)
        stretch = np.array([[(inner + outer) / 2], [outer]])
        return SlabForces(
            np.c_[forces.moments, moments],
            np.c_[forces.bent, stretch, stretch],
            np.c_[forces.shears, shears],
            np.c_[forces.relieved, shears],
            np.c_[forces.sheared, stretch],
        )

    def _slices(self, reach: float, clear: float) -> tuple[Floats, Floats]:
        """Return the radii of a strip's slices, and their areas for each radian."""
        ends, (inner, outer) = (self.plan.inner_radius, reach * self.plan.radius), self.faces
        marks = np.clip([inner, outer, inner - clear, outer + clear], *ends)
        edges = np.unique([*np.linspace(*ends, 121), *marks])
        r = (edges[1:] + edges[:-1]) / 2
        return r, r * np.diff(edges)

    def _strips(
        self, r: Floats, loads: Floats, clear: float, reach: float, shares: Floats = _NO_PILES
    ) -> SlabForces:
        """`loads` push upward at the radii `r`, per radian: (both sides, loads, radii).

        The first are piles, with these `shares` in the shear. Other loads within `clear` of the
        wall go straight into it.
        """
        plan, (inner, outer), piles = self.plan, self.faces, len(shares)
        if self.flues:  # They bear on some strips and not on others, so both are checked.
            radii, forces = np.transpose(self.flues)
            added = np.broadcast_to(forces, (*loads.shape[:2], len(forces)))
            loads = np.concatenate([np.dstack([loads, -share * added]) for share in (0, 1)])
            r = np.r_[r, radii]
        edge = reach * plan.radius
        bent = np.linspace(outer, edge, _SECTIONS, endpoint=False)
        sheared = np.linspace(outer + clear, max(edge, outer + clear), _SECTIONS, endpoint=False)
        arms = np.maximum(r[:, None] - bent, 0) / bent
        beyond = r[:, None] > sheared
        beyond[:piles, 0] = r[:piles] > outer
        cuts = beyond / sheared
        if inner > plan.inner_radius:
            at = max(inner - clear, 1e-9)
            within = r < np.where(np.arange(len(r)) < piles, inner, at)
            cuts, sheared = np.c_[cuts, within / max(at, inner / 2)], np.r_[sheared, 0.0]
            if plan.inner_radius:
                arms, bent = np.c_[arms, np.maximum(inner - r, 0) / inner], np.r_[bent, 0.0]
            else:
                # A plate under ring loads (Timoshenko and Woinowsky-Krieger 1959, section 17):
                # clamped for the moment at the wall, and simply supported for that in the span.
                share = np.clip(r / inner, 0.05, 1)
                centre = (1 - _POISSON) * (1 - share**2) / 4 - (1 + _POISSON) * np.log(share) / 2
                arms, bent = np.c_[arms, (1 - share**2) / 2, -centre], np.r_[bent, 0.0, 0.0]
        stretches = _stretches(bent, edge)
        if plan.inner_radius:
            # The wall is too thin to stop the ring from twisting, so the bars round it must: the
            # moment of half the ring about a diameter, over its width, at about its mean depth.
            twists = (r - (inner + outer) / 2) / (edge - plan.inner_radius)
            arms, stretches = np.c_[arms, twists], np.c_[stretches, [(outer + edge) / 2, edge]]
        # The slab's own weight near the wall is relieved as the piles are.
        near = np.clip(np.maximum(r - outer, inner - r) / (2 * self.depth), 0.25, 1)
        relief = (np.r_[shares, near[piles:]] if piles else np.ones(len(r)))[:, None]
        return SlabForces(
            np.hstack(list(loads @ arms)),
            np.tile(stretches / reach, len(loads)),
            np.abs(loads @ cuts).max(axis=0),
            np.abs(loads @ (relief * cuts)).max(axis=0),
            _stretches(sheared, edge) / reach,
        )


def _stretches(radii: Floats, edge: float) -> Floats:
    ends = np.r_[radii[1:_SECTIONS], edge, np.full(len(radii) - _SECTIONS, radii[0])]
    return np.array([radii, ends])
