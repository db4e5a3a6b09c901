"""A rigid round or ring footing: the pressure under it, and the forces in its slab.

The slab is cut into radial strips, each a cantilever from the wall, or a plate within it. That is
a state of equilibrium that leaves out the moments round the ring, so it is on the safe side.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from femshell.sections.section import Floats

_POISSON = 0.2


@dataclass(frozen=True)
class FootingPlan:
    """A footing's plan, on ground that takes no tension. Its pressure is linear."""

    radius: float
    inner_radius: float = 0.0

    @property
    def area(self) -> float:
        return np.pi * (self.radius**2 - self.inner_radius**2)

    @cached_property
    def _wedges(self) -> tuple[Floats, Floats, Floats]:
        """For a unit radius and slope: where the pressure starts, its force and its arm."""
        start = np.cos(np.linspace(np.pi, 0.02, 2000))
        force, moment = _wedge(1.0, start)
        if self.inner_radius:
            hole = _wedge(self.inner_radius / self.radius, start)
            force, moment = force - hole[0], moment - hole[1]
        return start, force, moment / force

    def eccentricity_at(self, contact: float) -> float:
        """Return the eccentricity that leaves that share of the diameter in contact."""
        start, _, arm = self._wedges
        return self.radius * float(np.interp(1 - 2 * contact, start, arm))

    def pressure(self, axial: Floats, moment: Floats) -> tuple[Floats, Floats]:
        """Return the greatest pressure, and the share of the diameter that stays in contact.

        The pressure is infinite where the resultant lies outside the footing.
        """
        axial, moment = np.broadcast_arrays(np.asarray(axial, float), np.abs(moment))
        stands = moment < axial * self.radius
        eccentricity = np.divide(moment, axial * self.radius, np.zeros(axial.shape), where=stands)
        start, force, arm = self._wedges
        # Near the edge the peak grows as 1/(1 - e)**1.5; without that factor it is smooth.
        smooth = self.area / self.radius**2 * (1 - start) / force * (1 - arm) ** 1.5
        lifted = np.interp(eccentricity, arm, smooth) / (1 - eccentricity) ** 1.5
        peak = (
            axial / self.area * np.where(eccentricity <= arm[0], 1 + eccentricity / arm[0], lifted)
        )
        contact = np.interp(eccentricity, arm, (1 - start) / 2)
        return np.where(stands, peak, np.inf), np.where(stands, contact, 0.0)

    def pressure_at(self, x: Floats, axial: Floats, moment: Floats) -> Floats:
        """Return (loads, places): the pressure at distances from the centre toward its peak."""
        peak, contact = self.pressure(axial, moment)
        whole = (peak - axial / self.area) / self.radius
        slope = np.where(contact < 1, peak / (2 * self.radius * contact), whole)
        return np.maximum(peak[:, None] - slope[:, None] * (self.radius - x), 0.0)


def _wedge(radius: float, start: Floats) -> tuple[Floats, Floats]:
    """Return the force, and its moment about the centre, of the pressure x − start on a disc."""
    a = np.arccos(np.clip(start / radius, -1, 1))
    sin, cos = np.sin(a), np.cos(a)
    area, first = radius**2 * (a - sin * cos), 2 * radius**3 * sin**3 / 3
    second = radius**4 * (a - np.sin(4 * a) / 4) / 4
    return first - start * area, second - start * first


def bearing_pressure(diameter: float, axial: Floats, moment: Floats) -> tuple[Floats, Floats]:
    """Return a full round footing's greatest pressure, and the share of its diameter in contact."""
    return FootingPlan(diameter / 2).pressure(axial, moment)


class SlabForces(NamedTuple):
    """For each load, the largest forces on a metre of the slab."""

    sagging: Floats  # Tension at the bottom.
    hogging: Floats
    shear: Floats  # At the effective depth from the wall.


def slab_on_ground(
    plan: FootingPlan,
    faces: tuple[float, float],
    depth: float,
    axial: Floats,
    moment: Floats,
    weight: Floats,
) -> SlabForces:
    """`faces` are the wall's inner and outer radius, and `weight` the slab's own, as a pressure."""
    marks = np.clip([*faces, faces[0] - depth, faces[1] + depth], plan.inner_radius, plan.radius)
    edges = np.unique([*np.linspace(plan.inner_radius, plan.radius, 121), *marks])
    r = (edges[1:] + edges[:-1]) / 2
    sides = [plan.pressure_at(side * r, axial, moment) - weight[:, None] for side in (1, -1)]
    return _strips(plan, faces, depth, r, np.array(sides) * r * np.diff(edges), depth)


def slab_on_piles(
    plan: FootingPlan,
    faces: tuple[float, float],
    depth: float,
    rings: Sequence[tuple[float, int]],
    axial: Floats,
    moment: Floats,
    weight: Floats,
) -> SlabForces:
    """`rings` are the radius and number of equal piles, whose forces are spread round each ring."""
    radii, counts = np.array(rings, dtype=float).T
    bending = np.outer(moment, radii) / max(counts @ radii**2 / 2, 1e-9)
    edges = np.linspace(plan.inner_radius, plan.radius, 121)
    r = (edges[1:] + edges[:-1]) / 2
    own = -np.outer(weight, r * np.diff(edges))
    sides = [
        np.hstack([(axial[:, None] / counts.sum() + side * bending) * counts / (2 * np.pi), own])
        for side in (1, -1)
    ]
    # A pile near the wall still shears the slab with a part of its force.
    return _strips(plan, faces, depth, np.r_[radii, r], np.array(sides), depth / 2)


def _strips(
    plan: FootingPlan,
    faces: tuple[float, float],
    depth: float,
    r: Floats,
    loads: Floats,
    clear: float,
) -> SlabForces:
    """`loads` push upward at the radii `r`, per radian: (both sides, loads, radii).

    Those within `clear` of the wall go straight into it.
    """
    inner, outer = faces
    moments = [loads @ np.maximum(r - outer, 0) / outer]
    shears = [loads @ (r > outer + clear) / (outer + clear)]
    if inner > plan.inner_radius:
        within, at = np.maximum(inner - r, 0), max(inner - clear, 1e-9)
        shears.append(loads @ (r < at) / max(at, inner / 2))
        if plan.inner_radius:
            moments.append(loads @ within / inner)
        else:
            # A plate under ring loads (Timoshenko and Woinowsky-Krieger 1959, section 17): clamped
            # for the moment at the wall, and simply supported for that in the span.
            share = np.clip(r / inner, 0.05, 1)
            centre = (1 - _POISSON) * (1 - share**2) / 4 - (1 + _POISSON) * np.log(share) / 2
            moments += [loads @ (1 - share**2) / 2, -(loads @ centre)]
    every = np.concatenate(moments)
    sagging, hogging = (np.maximum(sign * every, 0).max(axis=0) for sign in (1, -1))
    return SlabForces(sagging, hogging, np.abs(np.concatenate(shears)).max(axis=0))
