"""The wall at one station: its true section, its material and its steel."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from femshell._cached import cached_property
from femshell.codes import CODES, codes_of_practice
from femshell.codes.code import DesignCode
from femshell.sections.section import Section, Steel
from femshell.strength.bending import Strength
from femshell.tower.model.sections import TrueSection, steel_of, true_section
from femshell.tower.model.stations import Station, find_stations
from femshell.tower.schema.design import (
    DEFAULT_COVER,
    DEFAULT_FY,
    Design,
    Reinforcement,
    reinforcement_at,
)
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.tower_file import TowerFile

if TYPE_CHECKING:
    from meshes import TowerGeometry


@dataclass(frozen=True, eq=False)
class Wall:
    station: Station
    true: TrueSection
    given: Reinforcement | None
    next_z: float  # The station above, up to which this one stands for the wall.
    is_cut: bool = False  # The results keep all its rows.

    @property
    def z(self) -> float:
        return self.station.level

    @property
    def section(self) -> Section:
        return self.true.section

    @property
    def diameter(self) -> float:
        return self.true.diameter

    @property
    def material(self) -> MaterialTable:
        return self.true.material

    @property
    def is_concrete(self) -> bool:
        """Whether the rules of reinforced concrete can check it."""
        return self.material.is_concrete

    @property
    def fc(self) -> float:
        assert self.true.fc is not None
        return self.true.fc

    @cached_property
    def steel(self) -> Steel:
        return steel_of(self.given) if self.given else Steel(DEFAULT_FY, 0.0, cover=DEFAULT_COVER)

    @cached_property
    def ratio(self) -> float:
        return self.section.steel_ratio(self.steel)

    @property
    def hoop_ratio(self) -> float | None:
        return self.given.hoop_ratio_in(self.section.thickness) if self.given else None

    @property
    def hoop_fy(self) -> float:
        return self.given.hoop_fy if self.given else DEFAULT_FY

    def strength(
        self, code: str, phi: float | None = None, fc: float | None = None, fy: float | None = None
    ) -> Strength:
        """Return the design strength in bending, with `fc` and `fy` in place of its own."""
        steel = self.steel if fy in (None, self.steel.fy) else replace(self.steel, fy=fy or 0.0)
        fc, phi = fc or self.fc, phi if CODES[code].phi else None
        if (key := (code, phi, fc, steel.fy)) not in self._strengths:
            self._strengths[key] = Strength(self.section, steel, fc, code, phi)
        return self._strengths[key]

    @cached_property
    def _strengths(self) -> dict[tuple[str, float | None, float, float], Strength]:
        """Every state of the tower has the same."""
        return {}


def exempt_segments(tower: TowerFile) -> set[int]:
    """Return the segments outside the verdict: those so marked, and a timber or metal spire."""
    exempt = {index for index, segment in enumerate(tower.segments) if not segment.checked}
    length = 0.0
    for index, segment in reversed(list(enumerate(tower.segments))):
        material, length = tower.material_of(segment), length + segment.height
        if material.kind not in ("timber", "steel", "frp") or length > tower.height / 3:
            break
        exempt.add(index)
    return exempt


def design_of(tower: TowerFile) -> Design:
    return tower.design or Design()


def design_codes(tower: TowerFile) -> list[DesignCode]:
    """Return the tower's codes of practice, which have rules beyond bending."""
    return codes_of_practice(design_of(tower).code)


def wall_at(
    tower: TowerFile, geometry: TowerGeometry, station: Station, next_z: float | None = None
) -> Wall:
    true = true_section(tower, geometry, station.z, station.below)
    return Wall(
        station,
        true,
        reinforcement_at(tower, station.z, station.below),
        station.z if next_z is None else next_z,
    )


def find_walls(tower: TowerFile, geometry: TowerGeometry, cuts: list[float]) -> list[Wall]:
    """Return the wall at every station and section cut, from the base up."""
    stations, asked = find_stations(tower, geometry), set()
    for z in cuts:
        if geometry.diameter(z) >= LEVEL_TOLERANCE:
            stations = [each for each in stations if each.below or abs(each.z - z) > 1e-6]
            asked.add(Station(z))
    stations = sorted({*stations, *asked}, key=lambda station: (station.z, not station.below))
    above = [*(station.z for station in stations[1:]), stations[-1].z]
    return [
        replace(wall_at(tower, geometry, s, None if s.below else top), is_cut=s in asked)
        for s, top in zip(stations, above, strict=True)
    ]
