"""A slice's fibres, laws and limits, from the tower's true section."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from femshell.codes import ts500
from femshell.errors import InputError
from femshell.nonlinear.fibres import FibreGroup, concrete_fibres, in_sectors, outermost
from femshell.nonlinear.laws import DEFAULT_HARDENING, ConcreteLaw, SteelLaw
from femshell.nonlinear.stick import Limits, Slice
from femshell.sections.section import Points, Section
from femshell.tower.model.sections import JacketLayer, TrueSection, steel_of, true_section
from femshell.tower.model.stations import checked_height
from femshell.tower.nonlinear.stick.layout import Span, hinge_length
from femshell.tower.schema.design import Reinforcement, reinforcement_at
from femshell.tower.schema.materials import MASONRY_FRICTION, MaterialTable
from femshell.tower.schema.nonlinear import Nonlinear, nonlinear_of
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

_EXPECTED_CONCRETE, _EXPECTED_STEEL = 1.3, 1.2  # TBDY 2018, Table 5.1
_UNCONFINED, _MOST_CONFINED = 0.0035, 0.018  # TBDY 2018, Eq. (5.4)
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

    def make(self, nodes: tuple[int, int]) -> Slice:
        true, face = self.true, outermost(_corners(self._solids[-1][0]))
        steel = [group.at for group in self._steel]
        return Slice(
            nodes,
            np.array([*true.offset, self.span.z]),
            self.span.high - self.span.low,
            (*self._concrete(), *self._steel, *self._sheets()),
            self._rigidity(),
            self._hinge,
            face,
            outermost(np.concatenate(steel)) if steel else face,
            self._limits() if self._is_inelastic else Limits(),
        )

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
        return (material.fc or 0.0) * (_EXPECTED_CONCRETE if is_raised else 1.0)

    def _fy(self, given: float) -> float:
        return given * (_EXPECTED_STEEL if self._options.strengths == "expected" else 1.0)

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
        if self._lap_strain(self._fc(self.true.material)) < np.inf:
            # A short lap is judged at a crack, where the bars take all the tension.
            layers = [(section, replace(law, ft=0.0), a, b) for section, law, a, b in layers]
        sizes, reinforced = (self.span.high - self.span.low, self._hinge), bool(self._steel)
        groups = [
            FibreGroup(
                law.regularised(*sizes, reinforced=reinforced), *concrete_fibres(section, *depths)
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
            law = SteelLaw(self._fy(entry.fy), _or(entry.hardening, DEFAULT_HARDENING))
            if entry.fu:
                law = SteelLaw.reaching(law.fy, self._fy(entry.fu))
            groups.append(FibreGroup(law, *in_sectors(bars)))
        for jacket in self.true.jackets:
            if (added := jacket.bars) and self._is_inelastic:
                groups.append(FibreGroup(SteelLaw(self._fy(jacket.fy)), *in_sectors(added)))
        return groups

    @property
    def _vertical_sheets(self) -> list[JacketLayer]:
        return [jacket for jacket in self.true.jackets if jacket.is_sheet and jacket.is_vertical]

    def _sheets(self) -> list[FibreGroup]:
        return [
            FibreGroup(
                ConcreteLaw.sheet(sheet.material.E, sheet.debonding),
                *in_sectors(sheet.section.band(0.0, 1.0)),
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
            torsion += modulus * 4 * x * y / (x + y)  # Exact for an ellipse.
        return shear, torsion

    def _limits(self) -> Limits:
        outside, wall = self._law(self._solids[-1][1]), self._law(self.true.material)
        core = self._core if len(self._solids) == 1 else None
        is_masonry = self._solids[-1][1].is_masonry
        laws = [group.law for group in self._steel if isinstance(group.law, SteelLaw)]
        limits = Limits(
            cracking=max(outside.ft / outside.E, _OPEN_JOINT),
            yielding=min((law.yield_strain for law in laws), default=np.inf),
            lap=self._lap_strain(wall.fc),
            debonding=min((sheet.debonding for sheet in self._vertical_sheets), default=np.inf),
            crushing=core.ultimate if core else min(outside.crushed_strain, wall.crushed_strain),
            concrete=np.inf if is_masonry else core.allowed if core else _UNCONFINED,
            confined=core is not None,
        )
        return self._with_shear(limits, wall.fc)

    def _lap_strain(self, fc: float) -> float:
        """A short lap develops its share of the length of TS 500 9.1.2 and 9.2.5, unfactored."""
        strains = [np.inf]
        for lap in self._options.laps if self._entry else ():
            if lap.z - 1e-3 <= self.span.low < lap.z + lap.length:
                assert self._entry is not None
                steel = SteelLaw(self._fy(self._entry.fy))
                bar = lap.bar(self.tower) or 0.0
                required = ts500.LAP * ts500.bond_length(bar, steel.fy, ts500.tensile_strength(fc))
                if lap.length < required:
                    strains.append(lap.length / required * steel.yield_strain)
        return min(strains)

    def _with_shear(self, limits: Limits, fc: float) -> Limits:
        """TS 500 Eqs. (8.1) to (8.7) with no factors; for masonry, cohesion and friction."""
        wall, material = self.true.wall, self.true.material
        turns = np.radians(np.arange(0, 180, 15))
        stress = wall.shear_stress(np.cos(turns), np.sin(turns), np.zeros(len(turns)))
        x, y = [stress.max()] * 2 if self.true.gaps else stress[[0, 6]]
        twist = float(wall.shear_stress(np.zeros(1), np.zeros(1), np.ones(1))[0])
        added = self.true.added_shear(gamma_s=1.0)
        if material.is_masonry:
            return replace(
                limits,
                shear_stress=(1 / wall.area, 1 / wall.area, twist),
                cohesion=material.cohesion or 0.0,
                friction=_or(material.friction, MASONRY_FRICTION) / wall.area,
                shear_strength=added / x / wall.area,
            )
        entry, widened = self._entry, self.true.thickness / wall.thickness
        hoops = (
            (entry.hoop_ratio_in(wall.thickness) or 0.0) * self._fy(entry.hoop_fy) if entry else 0
        )
        weakest = min(fc, *(self._fc(material) or fc for _, material in self._solids))
        cracking = ts500.cracking_shear(weakest, gamma_c=1.0) * widened
        has_hoops = hoops + added > (1 - ts500.BESIDE_HOOPS) * cracking
        share = ts500.BESIDE_HOOPS if has_hoops else 1.0
        return replace(
            limits,
            shear_stress=(x, y, twist),
            shear_strength=share * cracking + (hoops + added) * has_hoops,
            friction=share * cracking * ts500.PER_COMPRESSION / (widened * wall.area),
            hoops_unknown=entry is not None and entry.hoop_ratio_in(wall.thickness) is None,
            shear_cap=ts500.crushing_shear(fc, gamma_c=1.0) * widened,
        )


def _or(given: float | None, default: float) -> float:
    return default if given is None else given


def _corners(section: Section) -> Points:
    return section.extreme_points @ np.array([1, 1j])
