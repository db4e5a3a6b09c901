"""A slice's fibres, laws and limits, from the tower's true section."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from femshell._cached import cached_property
from femshell.codes import ts500
from femshell.errors import InputError
from femshell.nonlinear.fibres import FibreGroup, concrete_fibres, in_sectors, outermost
from femshell.nonlinear.laws import DEFAULT_HARDENING, ConcreteLaw, SteelLaw
from femshell.nonlinear.slices import BedJoint, Limits, Slice
from femshell.sections.section import Points, Section
from femshell.tower.model.sections import JacketLayer, TrueSection, steel_of, true_section
from femshell.tower.model.stations import checked_height
from femshell.tower.nonlinear.stick import old_bars
from femshell.tower.nonlinear.stick.layout import Span, hinge_length
from femshell.tower.nonlinear.stick.shear import bed_joint, sliding_limit, with_shear
from femshell.tower.schema.as_found import is_existing, knowledge_of
from femshell.tower.schema.design import Reinforcement, reinforcement_at
from femshell.tower.schema.masonry_ties import prestress_at
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.nonlinear import Nonlinear, nonlinear_of
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

EXPECTED_CONCRETE, EXPECTED_STEEL = 1.3, 1.2  # TBDY 2018, Table 5.1
_UNCONFINED, _MOST_CONFINED = 0.0035, 0.018  # TBDY 2018, Eq. (5.4)
_SPALLING = 0.0025  # Eq. (5.8a)
_PAST_THE_PEAK = 0.0015  # The strain that masonry takes beyond its peak; EN 1996-1-1 Figure 3.2.
_JACKETED = 0.9  # Of a jacketed section's strength; TBDY 2018 15.10.2.
_TIED = 0.6  # The effectiveness of hoops that are not a spiral round a solid core.
_OPEN_JOINT = 1e-6  # The strain at which a material with no tension counts as cracked.


@dataclass(frozen=True)
class Core:
    """The confined concrete, between two shares of the wall's thickness."""

    depths: tuple[float, float]
    law: ConcreteLaw
    ultimate: float
    allowed: float  # TBDY's strain for collapse prevention.


@dataclass(frozen=True)
class SliceMaker:
    tower: TowerFile
    geometry: TowerGeometry
    span: Span
    weight: float = 0.0  # Of all that lies above it.

    def make(self, nodes: tuple[int, int]) -> Slice:
        true, steel = self.true, [group.at for group in self._steel]
        is_held = bool(steel) and not true.material.is_masonry
        part = Slice(
            nodes,
            np.array([*true.offset, self.span.z]),
            self._length,
            (*self._concrete(), *self._steel, *self._sheets()),
            self._rigidity(),
            self._hinge,
            self._face,
            outermost(np.concatenate(steel)) if steel else self._face,
            self._limits() if self._is_inelastic else Limits(),
            rocks=self._is_inelastic and (not is_held or self._developed < 1),
            joint=self._joint,
        )
        # A pilaster's joint weakens only its own share of the ring.
        jacketed = min(sum(j.arc for j in true.jackets if not j.is_sheet) / 360, 1.0)
        if not (jacketed and self._is_inelastic):
            return part
        return part.weakened(1 - (1 - _JACKETED) * jacketed)

    @cached_property
    def _face(self) -> Points:
        return outermost(np.concatenate([_corners(section) for section, _ in self._solids]))

    @cached_property
    def _length(self) -> float:
        """In a tower that stands, the bars slip in the footing, which adds to the lowest slice."""
        entry, own = self._entry, self.span.high - self.span.low
        if entry is None or entry.ratio == 0 or self.span.low > 0 or not is_existing(self.tower):
            return own
        return own + old_bars.penetration(entry, entry.bar_fy)

    @cached_property
    def _developed(self) -> float:
        """The share of their strength that the bars develop, at a crack in a lap.

        It opens where the lap starts, or where the wall changes in it, as at the end of a jacket.
        """
        low, starts = self.span.low, self.span.z == self.span.low
        laps = [
            lap
            for lap in self._options.laps
            if abs(lap.z - low) < 1.5e-3 or (starts and lap.z < low < lap.z + lap.length - 1.5e-3)
        ]
        # With expected strengths the bars gain more than their bond does.
        gain = math.sqrt(EXPECTED_CONCRETE) / EXPECTED_STEEL if self._fy(1.0) > 1 else 1.0
        shares = [gain * lap.developed(self.tower) for lap in laps if self._entry]
        return min([1.0, *shares])

    @cached_property
    def _joint(self) -> BedJoint | None:
        """Only concrete that goes all round keeps it from sliding; a pilaster does not."""
        is_cased = any(each.is_closed and not each.is_sheet for each in self.true.jackets)
        is_bare = self._is_inelastic and self.true.material.is_masonry and not is_cased
        return bed_joint(self.tower, self.true) if is_bare else None

    @cached_property
    def true(self) -> TrueSection:
        return true_section(self.tower, self.geometry, self.span.z, self.span.below)

    @property
    def _options(self) -> Nonlinear:
        return nonlinear_of(self.tower)

    @cached_property
    def _is_inelastic(self) -> bool:
        """A material with no strength stays elastic, and so does the tip of a spire."""
        is_wall = self.span.low < checked_height(self.geometry) - 1e-3
        return is_wall and self.true.material.fc is not None

    @cached_property
    def _hinge(self) -> float:
        return hinge_length(self.tower, self.geometry, self.span.z, self.span.below)

    @cached_property
    def _entry(self) -> Reinforcement | None:
        entry = reinforcement_at(self.tower, self.span.z, self.span.below)
        return entry if self._is_inelastic else None

    @cached_property
    def _solids(self) -> list[tuple[Section, MaterialTable]]:
        """The wall, then its concrete jacket."""
        jackets = [(j.section, j.material) for j in self.true.jackets if not j.is_sheet]
        return [(self.true.wall, self.true.material), *jackets]

    def _fc(self, material: MaterialTable) -> float:
        is_raised = self._options.strengths == "expected" and not material.is_masonry
        return (material.fc or 0.0) * (EXPECTED_CONCRETE if is_raised else 1.0)

    def _fy(self, given: float) -> float:
        return given * (EXPECTED_STEEL if self._options.strengths == "expected" else 1.0)

    def _law(self, material: MaterialTable) -> ConcreteLaw:
        if material.fc is None or not self._is_inelastic:
            factor = self.tower.segments[self.true.segment].stiffness_factor
            return ConcreteLaw.elastic(factor * material.E)
        return ConcreteLaw.plain(material.E, self._fc(material), material.tensile_strength)

    def _concrete(self) -> list[FibreGroup]:
        """The wall's cover and core and the jacket, less the area that the bars take."""
        layers = [(section, self._law(material), 0.0, 1.0) for section, material in self._solids]
        if core := self._core:
            (outer, inner), (wall, plain, *_) = core.depths, layers[0]
            layers[:1] = [(wall, plain, 0.0, outer), (wall, core.law, outer, inner)]
            layers += [(wall, plain, inner, 1.0)]
        # A short lap lies at a construction joint, which holds no tension of its own.
        sound = old_bars.soundness(self._developed)
        is_spread = bool(self._steel) and self._crack_length == np.inf
        groups = [
            FibreGroup(
                replace(law, ft=sound * law.ft).regularised(
                    self._length, self._hinge, reinforced=is_spread
                ),
                *concrete_fibres(section, *depths, toe=self._joint is not None),
                is_added=section is not self.true.wall,
            )
            for section, law, *depths in layers
            if depths[1] > depths[0]
        ]
        bars, gross = (sum(group.area.sum() for group in each) for each in (self._steel, groups))
        return [replace(group, area=group.area * (1 - bars / gross)) for group in groups]

    @cached_property
    def _steel(self) -> list[FibreGroup]:
        groups, entry, wall = [], self._entry, self.true.wall
        if entry and entry.ratio != 0:
            # Where a spire's wall thins below its cover, the bars lie at its middle.
            largest = max(
                (face.diameter for face in (entry.outer, entry.inner) if face), default=0.0
            )
            cover = entry.cover
            if cover + largest >= wall.thickness:
                cover = max(wall.thickness - largest, 0.0) / 2
            try:
                bars = wall.bars(replace(steel_of(entry), cover=cover))
            except InputError as error:
                raise InputError(f"reinforcement at z = {self.span.z:.4g} m: {error}") from None
            groups.append(FibreGroup(self._bars[0], *in_sectors(bars)))
        if not self._is_inelastic:
            return groups
        for jacket in self.true.jackets:
            if added := jacket.bars:
                law = SteelLaw(self._fy(jacket.fy))
                groups.append(FibreGroup(law, *in_sectors(added), is_added=True))
        for jamb in self.true.jamb_bars:
            groups.append(FibreGroup(SteelLaw(self._fy(jamb.strength)), *jamb.fibres))
        return groups

    @cached_property
    def _bars(self) -> tuple[SteelLaw, float]:
        """The law of the wall's own bars, and the slip at which their lap fails."""
        entry = self._entry
        assert entry is not None
        law = SteelLaw(self._fy(entry.bar_fy), _or(entry.hardening, DEFAULT_HARDENING))
        if entry.fu:
            law = SteelLaw.reaching(law.fy, self._fy(entry.fu))
        if self._developed < 1:
            return old_bars.lapped(law, self._developed, self._length)
        return replace(law, fatigue=old_bars.FATIGUE if is_existing(self.tower) else np.inf), np.inf

    @cached_property
    def _crack_length(self) -> float:
        """Set the wall's plastic moment beside its cracking moment, about its middle."""
        entry, (at, area) = self._entry, self.true.wall.band(0.0, 0.5, 1.0)
        if entry is None or not self._steel or not is_existing(self.tower) or self._developed < 1:
            return np.inf
        # The knowledge factor must not make the wall seem to crack more readily than it does.
        material = self.tower.as_given.materials[self.true.material_name]
        pull = sum(g.law.fy * g.area.sum() for g in self._steel if isinstance(g.law, SteelLaw))
        radius, reach = float(np.abs(at) @ area / area.sum()), float(np.abs(self._face).mean())
        modulus = float(np.abs(at) ** 2 @ area) / 2 / reach
        cracking = (material.tensile_strength + self.weight / area.sum()) * modulus
        reserve = (pull + self.weight) * radius / max(cracking, 1e-9)
        return old_bars.crack_length(entry, entry.bar_fy, self._hinge, reserve)

    @property
    def _vertical_sheets(self) -> list[JacketLayer]:
        return [jacket for jacket in self.true.jackets if jacket.is_sheet and jacket.is_vertical]

    def _sheets(self) -> list[FibreGroup]:
        return [
            FibreGroup(
                ConcreteLaw.sheet(sheet.material.E, sheet.debonding),
                *in_sectors(sheet.section.band(0.0, 1.0)),
                is_added=True,
            )
            for sheet in self._vertical_sheets
        ]

    @cached_property
    def _core(self) -> Core | None:
        entry, true = self._entry, self.true
        if entry is None or not entry.confined:
            return None
        thickness, fy = true.wall.thickness, self._fy(entry.hoop_fy)
        bar = entry.hoops.diameter if entry.hoops else 0.0
        outer = float(np.clip((entry.cover - bar / 2) / thickness, 0.0, 0.45))
        inner = 1.0 if true.wall.is_solid else 1 - outer
        volume = (entry.hoop_ratio_in(thickness) or 0.0) / (inner - outer)
        is_round = not self.geometry.sides(self.span.z, self.span.below)
        is_spiral, effect = is_round and true.wall.is_solid, _TIED
        if is_spiral:  # Eq. (5.4e)
            spacing = entry.hoops.spacing if entry.hoops else 0.0
            effect = max(1 - spacing / (2 * true.diameter * (1 - outer)), 0.0)
        pressure, plain = effect * volume * fy / 2, self._law(true.material)
        allowed = _UNCONFINED + (0.07 if is_spiral else 0.04) * math.sqrt(pressure / plain.fc)
        confined = plain.confined(pressure, volume * fy)
        return Core((outer, inner), *confined, min(allowed, _MOST_CONFINED))

    def _rigidity(self) -> tuple[float, float]:
        """Return GAs by Cowper's coefficient for a ring, and GJ. Both stay elastic."""
        true, shear, torsion = self.true, 0.0, 0.0
        bore = max(1 - 2 * true.wall.thickness / min(true.diameter, true.depth), 0.0)
        hollow = (bore / (1 + bore**2)) ** 2
        for section, material in self._solids:
            nu, (at, area) = material.nu, section.band(0.0, 1.0)
            modulus = self._law(material).E / (2 + 2 * nu)
            shear += modulus * area.sum() * 6 * (1 + nu) / (7 + 6 * nu + (20 + 12 * nu) * hollow)
            x, y = float(area @ at.real**2), float(area @ at.imag**2)
            if not any(j.section is section and not j.is_closed for j in true.jackets):
                torsion += modulus * 4 * x * y / (x + y)  # Exact for an ellipse.
        return shear, torsion

    def _limits(self) -> Limits:
        exposed = self.true.material if self._joint else self._solids[-1][1]
        outside, wall = self._law(exposed), self._law(self.true.material)
        core, entry = self._core if len(self._solids) == 1 else None, self._entry
        laws = [group.law for group in self._steel if isinstance(group.law, SteelLaw)]
        cracking = max(outside.ft / outside.E, _OPEN_JOINT)
        allowed, spalling = core.allowed if core else _UNCONFINED, _SPALLING
        if exposed.is_masonry:
            allowed = wall.peak_strain + _PAST_THE_PEAK
            spalling = allowed * _SPALLING / _UNCONFINED
        limits = Limits(
            cracking=cracking,
            yielding=min((law.yield_strain for law in laws), default=np.inf),
            debonding=min((sheet.debonding for sheet in self._vertical_sheets), default=np.inf),
            crushing=core.ultimate if core else min(outside.crushed_strain, wall.crushed_strain),
            concrete=allowed,
            spalling=spalling,
            confined=core is not None,
            share=knowledge_of(self.tower),
        )
        if self._joint or not laws:
            # A ring that has opened to its centroid has π times the mean stress at its edge.
            pressed = self.weight + prestress_at(self.tower, self.span.z, self.span.below)
            limits = replace(
                limits, opening=np.pi * pressed / self.true.wall.area / wall.E + cracking
            )
        if self._joint:
            return replace(limits, sliding=sliding_limit(self.tower, self.true))
        if entry and entry.ratio != 0:
            limits = self._with_old_bars(limits, entry)
        hoops = entry.hoop_ratio_in(self.true.wall.thickness) if entry else 0.0
        strength = None if hoops is None else hoops * self._fy(entry.hoop_fy if entry else 0.0)
        strengths = [self._fc(material) or wall.fc for _, material in self._solids]
        return with_shear(self.tower, limits, self.true, strengths, strength, self.weight)

    def _with_old_bars(self, limits: Limits, entry: Reinforcement) -> Limits:
        if any(jacket.is_closed and jacket.bars for jacket in self.true.jackets):
            lap = np.inf  # A jacket's bars bridge the lap, whose own loss of bond is in its law.
        else:
            lap = self._bars[1]
        is_long = self.span.high - self.span.low > self._hinge  # It would thin the strain out.
        limits = replace(
            limits,
            rupture=old_bars.rupture_strain(entry.corrosion),
            steel_factor=old_bars.PLAIN_STRAIN if entry.is_plain else 1.0,
            crack_length=min(self._crack_length, self._hinge if is_long else np.inf),
            lap=lap,
        )
        if not is_existing(self.tower):
            return limits
        widened = self.true.thickness / self.true.wall.thickness
        return replace(
            limits,
            buckling=old_bars.buckling_strain(entry),
            tensile_strength=widened * ts500.tensile_strength(self._fc(self.true.material)),
        )


def _or(given: float | None, default: float) -> float:
    return default if given is None else given


def _corners(section: Section) -> Points:
    return section.extreme_points @ np.array([1, 1j])
