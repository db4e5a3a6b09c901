"""The failure surface of a section: its forces in each ultimate plane of strain.

For each direction of the neutral axis the fibres are gathered into strips across the depth. The
strips' stresses are then the same in all directions, and the whole surface is one matrix product.
Moments are complex, Mx + i·My, about the tower's axis.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from femshell.sections.bonded import bonded_stress
from femshell.sections.law import Law
from femshell.sections.section import Fibres, Floats, Points, Section, Steel

DIRECTIONS = 72
STRIPS = 200
PLANES = 129  # 2**7 + 1, for the bisection


def is_round(section: Section) -> bool:
    """Tell whether a section resists alike in all directions, so that one of them will do."""
    radii = np.abs([section._outer, section._inner])
    return bool(section.is_even and section._wall.all() and np.ptp(radii, axis=1).max() < 1e-9)


@lru_cache(maxsize=4)
def _strips(section: Section, steel: Steel) -> list[Floats]:
    """(area, Mx, My) under unit stress, as (3, direction, strip): concrete, steel, then jackets."""
    count = 1 if is_round(section) else DIRECTIONS // 2
    toward = np.exp(-1j * np.pi * np.arange(count) / count)[:, None]
    reach = (section._corners * toward).real
    top, depth = reach.max(axis=1, keepdims=True), np.ptp(reach, axis=1, keepdims=True)

    def gather(fibres: Fibres) -> Floats:
        # Sharing a fibre between the two nearest strips keeps linear stress exact.
        place = np.clip((top - (fibres.at * toward).real) / depth, 0, 1 - 1e-12) * (STRIPS - 1)
        before = place.astype(np.int64)
        share = place - before
        index = (before + STRIPS * np.arange(count)[:, None]).ravel()
        size = count * STRIPS
        sums = [
            np.bincount(index, ((1 - share) * weight).ravel(), size)
            + np.bincount(index + 1, (share * weight).ravel(), size)
            for weight in (fibres.area, fibres.area * fibres.at.imag, -fibres.area * fibres.at.real)
        ]
        half = np.reshape(sums, (3, count, STRIPS))
        # The opposite direction has the same strips, in reverse.
        return np.concatenate([half, half[..., ::-1]], axis=1) if count > 1 else half

    bonded = (each.fibres for each in section.bonded)
    return [gather(each) for each in (section._concrete, section._steel(steel), *bonded)]


@lru_cache(maxsize=32)
def _planes(law: Law, crushing: float) -> tuple[Floats, Floats]:
    """Strains of the two extreme fibres, from uniform tension to uniform compression."""
    # The steel at its limit, while the other face goes from yield to crushing.
    balance = crushing / (crushing + law.rupture)
    shallow = balance * np.linspace(0, 1, 13)[:-1]
    stretched = -law.rupture * np.array([1, 0.03, 0.01, 0.003])
    first = np.concatenate([stretched, law.rupture * shallow / (1 - shallow)])
    # The concrete at its limit, while the neutral axis crosses the section.
    depth = balance + (1 - balance) * np.linspace(0, 1, 82)[:-1] ** 1.3
    # The whole section in compression: the plane turns until it is uniform (EN 1992-1-1, 6.1).
    turn = np.linspace(0, 1, PLANES - first.size - depth.size) ** 1.5
    top = [first, np.full_like(depth, crushing), crushing + turn * (law.squash - crushing)]
    bottom = [np.full_like(first, -law.rupture), crushing * (1 - 1 / depth), turn * law.squash]
    return np.concatenate(top), np.concatenate(bottom)


@lru_cache(maxsize=32)
def _stresses(law: Law, crushing: float) -> tuple[Floats, Floats]:
    """The stress of concrete, and of steel less the concrete it displaces, as (strip, plane)."""
    top, bottom = _planes(law, crushing)
    # Several points in each strip smooth the edge of a rectangular block.
    within = (np.arange(4) - 1.5) / 4
    depth = np.clip((np.arange(STRIPS) + within[:, None]) / (STRIPS - 1), 0, 1)
    strain = top + depth[..., None] * (bottom - top)
    concrete = law.concrete(strain, top).mean(axis=0)
    return concrete, law.steel(strain).mean(axis=0) - concrete


class State(NamedTuple):
    """A section at failure. Forces and moments are those of the concrete, then of the steel."""

    forces: Floats
    moments: Floats
    strains: Floats  # Of the two extreme fibres.


class Surface:
    """The forces of the concrete, and of a steel ratio of 1, with which they grow in proportion.

    The bars of a jacket count with the concrete, and so does its FRP if ``sheets`` is set.
    """

    def __init__(
        self, section: Section, steel: Steel, law: Law, crushing: float, sheets: bool = False
    ) -> None:
        strips, stresses = _strips(section, steel), _stresses(law, crushing)
        concrete, bars = ((strips[i] @ stresses[i]).reshape(3, -1) for i in (0, 1))
        self._strains = _planes(law, crushing)
        for bonded, own in zip(section.bonded, strips[2:], strict=True):
            if sheets or not bonded.is_sheet:
                strain = np.linspace(*self._strains, STRIPS)
                stress = bonded_stress(bonded, strain, stresses[0], law.fy / steel.fy)
                concrete += (own @ stress).reshape(3, -1)
        self._axial = concrete[0], bars[0]
        self._moment = concrete[1] + 1j * concrete[2], bars[1] + 1j * bars[2]

    def ends(self, ratio: Floats) -> tuple[Floats, Floats]:
        """The axial force in uniform tension and in uniform compression."""
        concrete, bars = self._axial
        return concrete[0] + ratio * bars[0], concrete[-1] + ratio * bars[-1]

    def contour(self, axial: Floats, ratio: Floats) -> Points:
        """The moments resisted with each axial force and steel ratio, as (force, direction)."""
        low, share = self._planes_at(axial[:, None], ratio[:, None])
        below, above = (_at(self._moment, index, ratio[:, None]) for index in (low, low + 1))
        return (1 - share) * below + share * above

    def _planes_at(self, axial: Floats, ratio: Floats) -> tuple[np.ndarray, Floats]:
        """For each direction: the plane below each axial force, and the share of the next one."""
        if self._axial[0].size == PLANES:
            rising = self._axial[0][1:-1] + ratio * self._axial[1][1:-1]
            low, step = (rising <= axial).sum(axis=1, keepdims=True), 0
        else:
            low = np.tile(np.arange(0, self._axial[0].size, PLANES), (axial.size, 1))
            step = PLANES // 2
        while step:
            low += step * (_at(self._axial, low + step, ratio) <= axial)
            step //= 2
        below, above = _at(self._axial, low, ratio), _at(self._axial, low + 1, ratio)
        return low, np.clip((axial - below) / np.maximum(above - below, 1e-9), 0, 1)

    def state(self, axial: float, ratio: float, along: complex) -> State | None:
        """The state that resists most along a unit direction; None if none resists along it."""
        (low,), (share,) = self._planes_at(np.array([[axial]]), np.array([[ratio]]))
        strains = np.tile(self._strains, len(low))
        tables = np.vstack([self._axial, self._moment, strains]) * np.c_[[1, ratio, 1, ratio, 1, 1]]
        states = (1 - share) * tables[:, low] + share * tables[:, low + 1]
        total = states[2] + states[3]
        states[2:4] *= np.conj(along if len(low) > 1 else total / (abs(total) or 1.0))
        found = states
        if len(low) > 1:
            across, following = (states[2] + states[3]).imag, np.roll(states, -1, axis=1)
            edges = np.flatnonzero((across > 0) != (np.roll(across, -1) > 0))
            part = across[edges] / (across - np.roll(across, -1))[edges]
            found = states[:, edges] + part * (following - states)[:, edges]
        if not found.size:
            return None
        best = found[:, (found[2] + found[3]).real.argmax()].real
        return State(best[:2], best[2:4], best[4:])


def _at(table: tuple[np.ndarray, np.ndarray], index: np.ndarray, ratio: Floats) -> np.ndarray:
    return table[0].take(index) + ratio * table[1].take(index)


def crossings(contour: Points, direction: Points) -> tuple[Floats, Floats]:
    """Where the line through the axis along each unit direction enters and leaves its contour.

    A contour of one point is the circle through it. A line that misses gives (+inf, -inf).
    """
    if contour.shape[1] == 1:  # A circle.
        radius = np.abs(contour[:, 0])
        return -radius, radius
    turned = contour * direction.conj()[:, None]
    following = np.roll(turned, -1, axis=1)
    row, edge = np.nonzero((turned.imag > 0) != (following.imag > 0))
    start, end = turned[row, edge], following[row, edge]
    where = start.real + (end.real - start.real) * start.imag / (start.imag - end.imag)
    enters, leaves = np.full(len(contour), np.inf), np.full(len(contour), -np.inf)
    np.minimum.at(enters, row, where)
    np.maximum.at(leaves, row, where)
    return enters, leaves
