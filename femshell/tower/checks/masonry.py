"""Eccentricity, crushing and sliding of masonry, on a section that takes no tension."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from femshell._cached import cached_property
from femshell._types import BoolArray, FloatArray
from femshell.codes.ts500 import GAMMA_C, GAMMA_S, cracking_shear
from femshell.results.checks import Check, CheckKind, Place
from femshell.sections.section import Bonded
from femshell.strength.no_tension import OF_UNIT_STRENGTH, Cracked, NoTension
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.model.sections import TrueSection
from femshell.tower.schema.masonry_ties import prestress_at, ties_at

if TYPE_CHECKING:
    from femshell.tower.checks.wall import Wall
    from femshell.tower.forces.search import Forces
    from femshell.tower.schema.tower_file import TowerFile


def _kind(key: str, title: str, unit: str) -> CheckKind:
    return CheckKind(key, title, unit, by_height=True, profile="bending")


ECCENTRICITY = _kind("eccentricity", Text("eccentricity"), "m")
FRP_TENSION = _kind("tension in the FRP", Text("tension in the FRP"), "Pa")
JACKET_TENSION = _kind("tension in the jacket's steel", Text("tension in the jacket's steel"), "Pa")
CRUSHING = _kind("crushing", Text("crushing"), "Pa")
JACKET_CRUSHING = _kind("crushing of the jacket", Text("crushing of the jacket"), "Pa")
BED_SLIDING = CheckKind("sliding", Text("sliding"), "N", by_height=True, profile="shear")
SPIRE_ANCHORAGE = CheckKind("anchorage of the spire", Text("anchorage of the spire"))
TENDON_ANCHORAGE = CheckKind("anchorage of the tendons", Text("anchorage of the tendons"))
JACKET_ANCHORAGE = CheckKind("anchorage of the jackets", Text("anchorage of the jackets"))

CODE = "EN1996-1-1"
_TIED = 0.5  # Of the strain at the joint's open edge: steel with less is too far in to hold it.
_EDGE = 0.1  # Of the joint's area.
_NOTHING = 100.0  # Pa: the stress under a few millimetres of wall, as at the very top.
_JOINTS: WeakKeyDictionary[TrueSection, NoTension] = WeakKeyDictionary()  # For all the states.


def check_masonry(review: Review) -> Iterator[Check]:
    tower, demands, walls = review.tower, review.demands, review.walls
    tied = _tied_down_to(tower, walls)
    if tied is not None:
        text = Text(
            "The spire must be tied down into the masonry to z = {tied:.4g m} or lower: "
            "its own weight does not hold the courses under it."
        ).format(tied=tied)
        yield Check.condition(SPIRE_ANCHORAGE, text, place=Place(tied))
    for tendons in tower.tendons:
        text = Text(
            "The anchors at z = {low:.4g [m]} and {high:.4g m} must spread {force:.4g kN} into the "
            "masonry, ducts must hold the tendons in place, and that force must last through creep."
        ).format(low=tendons.z[0], high=tendons.z[1], force=tendons.count * tendons.force)
        yield Check.condition(TENDON_ANCHORAGE, text, place=Place(tendons.z[0]))
    for wall in walls:
        if not (wall.material.is_masonry and wall.material.fc):
            continue
        if not (tower.combinations or tower.combination_sets):
            text = Text(
                "Masonry stands by its weight, so it is checked only in combinations; add one."
            )
            yield Check.not_made(ECCENTRICITY, text, place=Place(wall.z))
        else:
            level = wall.z if tied is None else min(wall.z, tied)
            checks = Joint(wall.true, demands.bending(level), *_ties(tower, wall.true)).checks(
                demands.shear(level, lambda overstrength: overstrength)
            )
            yield from (replace(check, place=Place(wall.z)) for check in checks)


def _ties(tower: TowerFile, true: TrueSection) -> tuple[float, float]:
    """Return the force of the tendons through a joint, and the shear that its dowels resist."""
    dowels = ties_at(tower.dowels, true.z, true.below)
    resisted = sum(each.resistance(true.material.fc or 0.0) for each in dowels)
    return prestress_at(tower, true.z, true.below), resisted


def _tied_down_to(tower: TowerFile, walls: Sequence[Wall]) -> float | None:
    """Return the level, one diameter down, to which a light spire on masonry is anchored.

    The courses above it act as one block with the spire, so they take that level's forces.
    """
    top = next((wall for wall in reversed(walls) if wall.material.fc), None)
    if top is None or not top.material.is_masonry or top.true.segment == len(tower.segments) - 1:
        return None
    return max(top.station.z - min(top.diameter, top.true.depth), top.station.z / 2)


def check_jackets(review: Review) -> Iterator[Check]:
    if review.tower.jackets:
        text = Text(
            "Each jacket must be bonded to the wall, and its bars or fibres fully anchored "
            "over its whole length: into the footing, and through any step or balcony."
        )
        yield Check.condition(JACKET_ANCHORAGE, text)


def _bonded(true: TrueSection) -> list[Bonded]:
    return [added for jacket in true.jackets if (added := jacket.bonded)]


def _joint_of(true: TrueSection) -> NoTension:
    if true not in _JOINTS:
        bodies = [(part.section, part.material.E) for part in true.jackets if not part.is_sheet]
        _JOINTS[true] = NoTension([(true.wall, true.material.E), *bodies], _bonded(true))
    return _JOINTS[true]


class Joint:
    """A bed joint under each set of N, Mx and My that act together."""

    def __init__(
        self, true: TrueSection, bending: Forces, prestress: float = 0.0, dowels: float = 0.0
    ) -> None:
        self._true, self._bending, self._prestress, self._dowels = true, bending, prestress, dowels
        self._concrete = [jacket for jacket in true.jackets if not jacket.is_sheet]
        self._bonded, self._section = _bonded(true), _joint_of(true)
        # Tendons act along the axis, with a factor of 1 (EN 1992-1-1 2.4.2.2).
        self._forces = bending.values + np.array([prestress, 0.0, 0.0])
        self._factor = true.material.strength_factor
        self._uncracked = self._section.uncracked(self._forces)
        self._is_loaded = np.abs(self._uncracked).max(axis=(1, 2)) > _NOTHING
        self._state = self._section.cracked(self._forces)

    def checks(self, shear: Forces) -> Iterator[Check]:
        yield from self._tensions(self._state)
        if not self._is_tied.all():
            yield self._eccentricity()
        yield from self._crushing(self._state)
        yield self._sliding(shear, self._state)

    def _design_forces(self, row: int) -> str:
        axial, mx, my = self._forces[row]
        return Text(
            "Design forces on a joint of {area:.4g m²}: N = {axial:.1f kN} and M = "
            "{hypot:.1f kN·m} about the axis."
        ).format(area=self._true.wall.area, axial=axial, hypot=np.hypot(mx, my)) + Text(
            " Of N, the tendons give {prestress:.1f kN}."
        ).format(prestress=self._prestress) * bool(self._prestress)

    @property
    def _holds_in_tension(self) -> BoolArray:
        """Where the tensile strength keeps the joint closed."""
        strength = self._true.material.tensile_strength / self._factor
        return (self._uncracked[:, 0, 0] >= -strength) & (strength > 0)

    @cached_property
    def _is_tied(self) -> BoolArray:
        """Where a jacket's bars or fibres cross the joint on the side that opens."""
        tied = np.zeros(len(self._forces), dtype=bool)
        layers = (jacket for jacket in self._true.jackets if jacket.bonded)
        for jacket, added, stress in zip(layers, self._bonded, self._state.tensions.T, strict=True):
            tied |= jacket.is_closed | (stress > _TIED * added.modulus * self._state.opening)
        return tied

    @cached_property
    def _eccentricities(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each eccentricity, its limit, and that at which the joint opens to the centroid."""
        axial = self._forces[:, 0]
        place = self._section.eccentricity(self._forces)
        size = np.where(self._is_loaded, np.where(axial > 0, np.abs(place), np.inf), 0.0)
        half_open = self._section.half_open(np.exp(1j * np.angle(place)))
        limit = half_open
        if strength := self._true.material.tensile_strength / self._factor:
            mean = axial * self._section.mean_stress
            bent = np.maximum(mean - self._uncracked[:, 0, 0], 1e-9 * strength)
            cracking = np.where(np.isfinite(size), size, 0.0) * (mean + strength) / bent
            limit = np.maximum(half_open, np.where(axial > 0, cracking, 0.0))
        return size, limit, half_open

    def _eccentricity(self) -> Check:
        size, limit, half_open = self._eccentricities
        i = self._bending.worst(np.where(self._is_tied, 0.0, size / limit))
        why = (
            Text("the joint opens to the centroid")
            if limit[i] == half_open[i]
            else Text("ft is reached")
        )
        note = ""
        if not self._state.stands[i] and size[i] > limit[i]:
            note = Text("The tower overturns about this joint.")
        if np.isinf(size[i]):
            note = Text("No weight holds this joint closed.")
        return Check.of(
            ECCENTRICITY,
            size[i],
            limit[i],
            permutation=self._bending.acting(i),
            note=note,
            clause=Text("The joint opens at most to the centroid"),
            confirmed=False,
            working=[
                self._design_forces(i),
                Text("The weight acts at e = {size:.3g m} from the centroid.").format(size=size[i]),
                Text("The limit in that direction is {limit:.3g m}, at which {why}.").format(
                    limit=limit[i], why=why
                ),
            ],
        )

    def _tensions(self, state: Cracked) -> Iterator[Check]:
        for added, tensions in zip(self._bonded, state.tensions.T, strict=True):
            strength = added.strength / (1.0 if added.is_sheet else GAMMA_S)
            tensions = np.where(state.stands | ~self._is_loaded, tensions * self._is_loaded, np.inf)
            tensions[~(self._is_tied | state.stands)] = 0.0  # Their eccentricity fails.
            i = self._bending.worst(tensions)
            yield Check.of(
                FRP_TENSION if added.is_sheet else JACKET_TENSION,
                tensions[i],
                strength,
                permutation=self._bending.acting(i),
                clause="ACI 440.7R-10, 8.4.1" if added.is_sheet else Text("first yield"),
                confirmed=False,
                working=[
                    self._design_forces(i),
                    Text("On the cracked elastic section the stress is {tensions:.4g MPa}.").format(
                        tensions=tensions[i]
                    ),
                    Text("The design strength is {strength:.4g MPa}.").format(strength=strength),
                ],
            )

    def _crushing(self, state: Cracked) -> Iterator[Check]:
        closed = self._holds_in_tension
        peaks = np.where(closed[:, None], self._uncracked[:, :, 1], state.peaks)
        # A jacket is cast on a wall that already bears its weight.
        peaks[:, 0] = np.maximum(peaks[:, 0], self._forces[:, 0] / self._true.wall.area)
        fd = (self._true.material.fc or 0.0) / self._factor
        limits = [
            (
                CRUSHING,
                fd,
                Text("fd = fk/γM = {fd:.3g MPa}, with γM = {factor:g}").format(
                    fd=fd, factor=self._factor
                ),
            )
        ]
        for jacket in self._concrete:
            fcd = 0.85 * (jacket.material.fc or 0.0) / GAMMA_C
            limits.append((JACKET_CRUSHING, fcd, Text("0.85 fcd = {fcd:.3g MPa}").format(fcd=fcd)))
        # Forces that tip the tower onto an edge have no finite stress; their eccentricity fails.
        known = state.stands
        if (loose := ~self._is_tied).any():
            size, limit, _ = self._eccentricities
            is_wide = state.areas.sum(axis=1) > _EDGE * self._true.wall.area
            known = np.where(loose, (size <= limit) | (state.stands & is_wide), known)
            peaks[loose & ~(state.stands | closed)] = np.inf
        if not (known := known & self._is_loaded).any():
            return
        for (kind, strength, line), peak in zip(limits, peaks.T, strict=True):
            i = self._bending.worst(np.where(known, peak, 0.0))
            if peak[i] <= strength and (self._is_loaded & ~known).any():
                continue  # A joint that overturns does not pass, whatever its other forces do.
            yield Check.of(
                kind,
                peak[i],
                strength,
                permutation=self._bending.acting(i),
                code=CODE,
                clause="EN 1996-1-1 2.4.1",
                confirmed=False,
                working=[
                    self._design_forces(i),
                    Text("The stress at the compressed edge is {peak:.3g MPa}.").format(
                        peak=peak[i]
                    ),
                    Text("The design strength is {line}.").format(line=line),
                ],
            )

    def _sliding(self, shear: Forces, state: Cracked) -> Check:
        """EN 1996-1-1, 6.2, with the least N and closed area of the shear's load permutation."""
        material, wall = self._true.material, self._true.wall
        areas = state.areas * state.stands[:, None]
        least = np.full((self._bending.permutation.max() + 1, 1 + areas.shape[1]), np.inf)
        np.minimum.at(
            least, self._bending.permutation, np.column_stack([self._forces[:, 0], areas])
        )
        axial, closed, *of_jackets = least[shear.permutation].T
        axial = np.maximum(np.minimum(axial, shear.values[:, 2] + self._prestress), 0.0)
        cohesion = material.cohesion or 0.0
        friction = material.joint_friction
        resisted = cohesion * closed + friction * axial + self._dowels
        if material.fb:
            resisted = np.minimum(resisted, OF_UNIT_STRENGTH * material.fb * closed)
        resisted = resisted / self._factor
        for jacket, area in zip(self._concrete, of_jackets, strict=True):
            resisted += cracking_shear(jacket.material.fc or 0.0) * area
        acting = _with_torque(shear.values, self._section.mean_radius)
        acting *= acting > _NOTHING * wall.area
        i = shear.worst(acting / np.maximum(resisted, 1e-9))
        return Check.of(
            BED_SLIDING,
            acting[i],
            resisted[i],
            permutation=shear.acting(i),
            code=CODE,
            clause="EN 1996-1-1 6.2",
            working=[
                Text("The shear with the torque is V + T/r = {acting:.4g kN}.").format(
                    acting=acting[i]
                ),
                Text("Of the joint's {area:.3g m²}, Ac = {closed:.3g m²} is closed.").format(
                    area=wall.area, closed=closed[i]
                ),
                Text(
                    "VRd = (c·Ac + μ·N)/γM = ({cohesion:g kPa} × {closed:.3g m²} + "
                    "{friction:g} × {axial:.4g kN})/{factor:g}"
                ).format(
                    cohesion=cohesion,
                    closed=closed[i],
                    friction=friction,
                    axial=axial[i],
                    factor=self._factor,
                )
                + Text(", plus {dowels:.4g kN}/γM of the dowels").format(dowels=self._dowels)
                * bool(self._dowels)
                + Text(", at most 0.065 fb·Ac/γM") * bool(material.fb)
                + Text(", plus the jacket's concrete") * bool(self._concrete)
                + Text(" = {resisted:.4g kN}.").format(resisted=resisted[i]),
            ],
        )


def _with_torque(forces: FloatArray, radius: float) -> FloatArray:
    return np.hypot(forces[:, 0], forces[:, 1]) + np.abs(forces[:, 3]) / radius
