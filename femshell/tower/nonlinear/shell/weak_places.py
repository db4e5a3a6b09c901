"""The places at which the cracked shell is weaker than the plane sections of the stick.

Each stretch with openings, kinks or steps is pushed from the sides that matter, under its dead load
and forces in proportion to the masses. Of the usual patterns that one has the most shear.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.analysis.path import End
from femshell.analysis.pushing import Pusher
from femshell.elements.resisting import Equilibrium
from femshell.model.cases import direction_vector
from femshell.nonlinear.stick import Stick
from femshell.sections.section import Steel
from femshell.strength.bending import Strength
from femshell.tower.model.cracked import causes
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.failure import Failure, failure_of
from femshell.tower.model.cracked.mesh import around_for, cracked_mesh
from femshell.tower.model.cracked.shell import CrackedShell
from femshell.tower.model.cracked.stretches import (
    PLANE_SECTIONS,
    Stretch,
    cracks_to,
    find_stretches,
    open_arc,
)
from femshell.tower.model.sections import steel_of, true_section
from femshell.tower.nonlinear.shell.forces import dead_forces, elastic_forces, section_levels
from femshell.tower.nonlinear.shell.laws import MeanLaws
from femshell.tower.nonlinear.stick.build import Weakening
from femshell.tower.nonlinear.stick.layout import find_spans
from femshell.tower.schema.design import DEFAULT_FY, reinforcement_at
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

_NOTICEABLE = 0.95  # Nearer than this to the sections, the difference is that of the mesh.
_COARSE, _COARSE_ERROR = 0.5, 1.2  # That mesh carries up to this many times what the fine one does.
_LEAST = 0.05  # The factor of a place that cannot carry its dead load.
_WIDEST = 2  # Of the openings of a stretch, so many set the directions.
_AT_ITS_LIMIT = 0.95


@dataclass(frozen=True)
class WeakPlace:
    weakening: Weakening
    failure: Failure
    direction: float  # Of the push that found it, in degrees.

    def row(self) -> dict[str, Any]:
        """Return it as results.json holds it."""
        failure = self.failure
        found = {"z": failure.z, "angle": failure.angle, "opening": failure.opening}
        return (
            self.weakening._asdict()
            | found
            | {"cause": failure.cause.title, "direction": self.direction}
        )


def find_weak_places(tower: TowerFile, geometry: TowerGeometry, stick: Stick) -> list[WeakPlace]:
    """Return them from the base up. `stick` is the tower's own, with nothing weakened."""
    found: list[WeakPlace] = []
    for stretch in find_stretches(tower, geometry):
        trial = _Trial(tower, geometry, stick, stretch)
        if trial.can_be_pushed:
            found += trial.weak_places()
    return sorted(found, key=lambda place: place.weakening.low)


def mechanism_of(shell: CrackedShell, states: Sequence[Equilibrium]) -> Failure:
    """Name the failure from the last fifth of a path."""
    last = states[-1]
    earlier = [each for each in states if each.displacement <= 0.8 * last.displacement]
    if (in_slabs := shell.usage(last).slab_shear).max() > _AT_ITS_LIMIT:
        x, y, z = shell.centres[in_slabs.argmax()].tolist()
        return Failure(causes.SLAB_SHEAR, z, float(np.degrees(np.arctan2(y, x)) % 360), None, ())
    return failure_of(shell, (earlier or states)[-1], last)


@dataclass(frozen=True, eq=False)
class _Side:
    """A push from one side, scaled so that plane sections give the stretch a factor of 1."""

    direction: float
    forces: FloatArray
    factors: FloatArray  # What each section of the stretch carries.


class _Failed(NamedTuple):
    side: _Side
    factor: float  # The largest that was carried.
    failure: Failure
    converged: bool


@dataclass(frozen=True, eq=False)
class _Trial:
    tower: TowerFile
    geometry: TowerGeometry
    stick: Stick
    stretch: Stretch

    @cached_property
    def _sections(self) -> IntArray:
        """Those of the stick that lie in the stretch, and can crack."""
        stick, top = self.stick, min(self.stretch.high, cracks_to(self.tower, self.geometry))
        cracks = [stick.slices[index].limits.cracking < np.inf for index in stick.in_shell]
        z = section_levels(stick)
        return np.flatnonzero(cracks & (z >= self.stretch.low) & (z < top))

    @cached_property
    def _strengths(self) -> list[Strength | None]:
        """None for concrete whose hoops are not known."""
        spans, found = find_spans(self.tower, self.geometry), list[Strength | None]()
        for span in (spans[index] for index in self._sections):
            true = true_section(self.tower, self.geometry, span.z, span.below)
            entry = reinforcement_at(self.tower, span.z, span.below)
            steel = steel_of(entry) if entry else Steel(DEFAULT_FY, 0.0)
            is_known = true.material.is_masonry or (entry and entry.hoop_ratio_in(1.0) is not None)
            found.append(
                Strength(true.section, steel, true.fc or 0.0, "fibre") if is_known else None
            )
        return found

    @property
    def can_be_pushed(self) -> bool:
        return bool(self._strengths) and all(self._strengths)

    @cached_property
    def _held(self) -> FloatArray:
        return dead_forces(self.stick, self.tower)

    def _side(self, direction: float) -> _Side:
        stick = self.stick
        loads = np.tensordot(direction_vector(direction), stick.inertia, 1)
        forces = elastic_forces(stick, loads * (stick.points[:, 2:] > 0))
        factors = np.array(
            [
                min(
                    _in_bending(strength, self._held[at], forces[at]),
                    self._in_shear(at, forces[at]),
                )
                for at, strength in zip(self._sections, self._strengths, strict=True)
                if strength
            ]
        )
        least = max(float(factors.min()), 1e-9)
        return _Side(direction, least * forces, factors / least)

    def _in_shear(self, section: int, forces: FloatArray) -> float:
        """Return the factor at which the stick itself slides or fails in shear."""
        part, axial = self.stick.slices[self.stick.in_shell[section]], self._held[section, 2]
        if joint := part.joint:
            resisted = min(joint.friction * axial + joint.dowels, joint.cap)
            return float(resisted / max(np.hypot(*forces[:2]), 1e-9))
        limits = part.limits
        stress = np.hypot(*(forces[:2] * limits.shear_stress[:2]))
        return float(
            min(limits.shear_strength + limits.friction * axial, limits.shear_cap)
            / max(stress, 1e-9)
        )

    def _pushes(self, refine: float, sides: list[_Side], enough: float) -> Iterator[_Failed]:
        """Yield the pushes that fail at the stretch's features before a factor is enough."""
        tower, stretch, levels = self.tower, self.stretch, section_levels(self.stick)
        ends, around = (stretch.low, stretch.high), around_for(self.geometry, stretch.openings)
        mesh = cracked_mesh(tower, around, refine, stretch.openings, ends)
        model = CrackedTower(tower, mesh, ends, cracks_to=cracks_to(tower, self.geometry))
        if not any(panel.part == "wall" for panel in model.panels):
            return  # A stout wall, in which sections stay plane.
        shell = CrackedShell(model, MeanLaws(tower, levels, self._held[:, 2], is_plastic=True))
        pusher, held = Pusher(model.model, shell.parts, False), model.ring_loads(levels, self._held)
        for side in sides:
            path = pusher.push(
                held,
                model.ring_loads(levels, side.forces),
                enough=enough,
                usage=lambda state: float(np.max(shell.usage(state))),
            )
            if path.end is End.REACHED:
                continue
            failure, converged = mechanism_of(shell, path.states), path.end is not End.DIVERGED
            # The plain wall at its ends is the stick's own to judge.
            if stretch.trusted[0] <= failure.z <= stretch.trusted[1] or (
                refine == 1 and not converged
            ):
                yield _Failed(side, path.best.factor * (path.held_share >= 1), failure, converged)

    def weak_places(self) -> list[WeakPlace]:
        sides = [self._side(direction) for direction in _directions(self.geometry, self.stretch)]
        worst: dict[tuple[float, float], _Failed] = {}
        for each in self._pushes(_COARSE, sides, _COARSE_ERROR * _NOTICEABLE):
            if each.factor <= worst.get(span := self._span(each.failure), each).factor:
                worst[span] = each
        coarse = {each.side: each for each in worst.values()}
        found: dict[tuple[float, float], WeakPlace] = {}
        for fine in self._pushes(1.0, list(coarse), 1.0) if coarse else ():
            first = coarse[fine.side]
            if fine.converged:
                # The error falls in step with the elements' size, so the last change is left.
                factor = fine.factor / (1 + max(1 - fine.factor / max(first.factor, 1e-9), 0.0))
            else:  # It has shown only that the shell carries its last load.
                factor = max(fine.factor, first.factor / _COARSE_ERROR)
            if factor < _NOTICEABLE:
                place = self._place(fine.side, factor, (fine if fine.converged else first).failure)
                other = found.get(span := place.weakening[:2])
                if other is None or place.weakening.factor < other.weakening.factor:
                    found[span] = place
        return list(found.values())

    def _span(self, failure: Failure) -> tuple[float, float]:
        """Return the heights that a failure takes: its opening, or a hinge's length about it."""
        if failure.opening is not None:
            opening = self.geometry.openings[failure.opening]
            return opening.z, opening.top
        z = section_levels(self.stick)[self._sections]
        nearest = self._sections[np.abs(z - failure.z).argmin()]
        middle = float(section_levels(self.stick)[nearest])
        half = self.stick.slices[self.stick.in_shell[nearest]].hinge / 2
        ring = min(self.stretch.rings, key=lambda ring: abs(ring - middle), default=np.inf)
        middle = ring if abs(ring - middle) < 2 * half else middle
        return round(max(middle - half, 0.0), 6), round(middle + half, 6)

    def _place(self, side: _Side, factor: float, failure: Failure) -> WeakPlace:
        (low, high), z = self._span(failure), section_levels(self.stick)[self._sections]
        apart = np.maximum(np.maximum(low - z, z - high), 0.0)
        sections = float(side.factors[apart <= apart.min() + 1e-3].min())
        segment = self.tower.segments[int(self.geometry.segment_at(failure.z))]
        # The stick judges masonry that slides or rocks by how far it goes.
        is_brittle = failure.cause is causes.CRUSHING or (
            failure.cause.is_brittle and not self.tower.material_of(segment).is_masonry
        )
        weakening = Weakening(low, high, max(factor / sections, _LEAST), is_brittle)
        return WeakPlace(weakening, failure, side.direction)


def _directions(geometry: TowerGeometry, stretch: Stretch) -> list[float]:
    """Return the sides from which a stretch is pushed, in degrees."""
    sizes = {}  # One opening of each size and level.
    for index in reversed(stretch.openings):
        own = geometry.openings[index]
        half = geometry.profile.half_angle(own, own.z, geometry.segment_at(own.z))
        sizes[round(float(half), 4), own.z, own.height] = index
    widest = [sizes[size] for size in sorted(sizes, reverse=True)[:_WIDEST]]
    angles = [angle for index in widest for angle in _sides_of(geometry, index)]
    sides = int(geometry.sides(np.add.outer(stretch.core, [-0.01, 0.01])).max())
    if sides and stretch.rings:
        angles += [0.0, 180 / sides, 90.0 * geometry.profile.oblong]
    for jacket in geometry.jackets if not widest else ():
        if jacket.sector and stretch.low < jacket.z[1] and jacket.z[0] < stretch.high:
            angles += [sum(jacket.sector) / 2 + turn for turn in (0, 180)]
    return list(dict.fromkeys(angle % 360 for angle in angles or [0.0]))


def _sides_of(geometry: TowerGeometry, index: int) -> list[float]:
    """An opening is pressed, pulled and sheared. A wide one is also pushed toward its pier."""
    own, turns = geometry.openings[index], [0.0, 180.0, 90.0]
    if open_arc(geometry, index) > PLANE_SECTIONS:
        beside = (o for o in geometry.openings if o.z < own.top and own.z < o.top and o is not own)
        apart = min(((o.angle - own.angle + 180) % 360 - 180 for o in beside), key=abs, default=90)
        turns += [apart / 2, apart / 2 + (180 if abs(apart) != 90 else 90)]
    return [own.angle + turn for turn in turns]


def _in_bending(strength: Strength, held: FloatArray, scaled: FloatArray) -> float:
    """Return the factor on some forces at which a section fails, with the others held."""
    size, factor = float(np.hypot(*scaled[3:5])), 0.0
    if size < 1e-6:
        return np.inf
    total = scaled
    for _ in range(4):  # The held moment turns the total a little.
        toward = np.arctan2(total[4], total[3])
        unit = np.array([np.cos(toward), np.sin(toward)])
        resisted = float(strength.capacity(held[2], np.degrees(toward)))
        factor = max((resisted - held[3:5] @ unit) / max(scaled[3:5] @ unit, 0.1 * size), 0.0)
        total = held + factor * scaled
    return factor
