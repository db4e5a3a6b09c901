"""The horizontal section of a tower as it is built."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femshell._cached import cached_property
from femshell.codes.ts500 import GAMMA_S
from femshell.sections.jacketed import Jacketed
from femshell.sections.law import STEEL_MODULUS
from femshell.sections.section import Bars, Bonded, Fibres, Section, Steel
from femshell.strength import frp
from femshell.text import Text
from femshell.tower.schema.design import DEFAULT_FY, Reinforcement, reinforcement_at
from femshell.tower.schema.jackets import Jacket
from femshell.tower.schema.materials import MaterialTable
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry
from meshes.profile import ROUND_OFF

# Up to this strength the codes' laws of concrete are proportional to it.
_NORMAL_CONCRETE = 50e6
JAMB_BAR_WIDTH = 0.05  # m of wall for each bar at a jamb: two layers at 100 mm.


@dataclass(frozen=True)
class JacketLayer:
    """A jacket where a section passes through it."""

    index: int  # In the file's jackets.
    table: Jacket
    material: MaterialTable  # `is_frp` tells FRP from concrete.
    section: Section  # The layer alone, less the openings.
    substrate: MaterialTable  # What it is bonded to.
    stiffness: float  # E·t of all the sheets there whose fibres run its way, in N/m.
    arc: float = 360.0  # The degrees that it covers.

    @property
    def is_closed(self) -> bool:
        """Whether it goes all the way round."""
        return self.arc >= 360

    @property
    def is_sheet(self) -> bool:
        return self.material.is_frp

    @property
    def is_vertical(self) -> bool:
        """Whether it resists bending: concrete does, and FRP unless its fibres are hoops."""
        return self.table.fibres != "hoop"

    @property
    def fy(self) -> float:
        return self.table.fy or DEFAULT_FY

    @property
    def bars(self) -> Fibres | None:
        """A concrete jacket's vertical steel."""
        return self._smeared(self.table.ratio) if self.table.ratio else None

    @property
    def debonding(self) -> float:
        """The strain at which a sheet debonds or breaks, with no factor of safety."""
        return self._strain_limit(self.material.tensile_strength)

    @property
    def design_strain(self) -> float:
        """The same, with the partial factor on its tensile strength."""
        return self._strain_limit(self.material.tensile_strength / self.material.strength_factor)

    @property
    def bonded(self) -> Bonded | None:
        """What it adds in tension: FRP with its design values, bars with their fy."""
        if not self.is_sheet:
            bars = self.bars
            return Bonded(bars, STEEL_MODULUS, self.fy, is_sheet=False) if bars else None
        if not self.is_vertical:
            return None
        modulus = self.material.E
        return Bonded(self._smeared(frp.BENDING), modulus, modulus * self.design_strain, True)

    def hoop_strength(self, gamma_s: float = GAMMA_S) -> float:
        """Return the tension of its hoop steel or hoop fibres, in N for a metre of height."""
        if not self.is_closed:  # Open hoops cannot carry a ring's shear.
            return 0.0
        if not self.is_sheet:
            return (self.table.hoop_ratio or 0.0) * self.table.thickness * self.fy / gamma_s
        if self.is_vertical:
            return 0.0
        strength = self.material.tensile_strength / self.material.strength_factor
        return self.table.thickness * frp.wrap_stress(self.material.E, strength)

    def describe(self) -> str:
        """Return what it adds to the strength in bending, as a sentence."""
        name = Text("Jacket {index}, {thickness:.4g mm} of").format(
            index=self.index, thickness=self.table.thickness
        )
        if self.table.sector and not self.is_closed:
            name = Text(
                "Jacket {index}, from {start:g}° to {end:g}°, {thickness:.4g mm} of"
            ).format(
                index=self.index,
                start=self.table.sector[0],
                end=self.table.sector[1],
                thickness=self.table.thickness,
            )
        if self.is_sheet and not self.is_vertical:
            return Text("{name} FRP with hoop fibres, adds nothing in bending.").format(name=name)
        if self.is_sheet:
            return Text(
                "{name} FRP, debonds at a strain of {design_strain:.3g ‰}, and {bending:g} "
                "of its force counts (ACI 440.2R-17, 10.1.1)."
            ).format(name=name, design_strain=self.design_strain, bending=frp.BENDING)
        return Text(
            "{name} concrete with fc = {fc:.4g MPa}, has {ratio:.3g %} of steel with fy = "
            "{fy:.4g MPa}. In the net area A, the stronger concrete's area is multiplied "
            "by the ratio of the two strengths, with its fc taken as at most {most:g MPa}."
        ).format(
            most=50e6, name=name, fc=self.material.fc or 0, ratio=self.table.ratio or 0, fy=self.fy
        )

    def _smeared(self, ratio: float) -> Fibres:
        at, area = self.section._steel(Steel(self.fy, ratio, cover=self.table.thickness))
        half = len(at) // 2  # Both faces' steel lies on one line.
        return Fibres(at[:half], 2 * ratio * area[:half])

    def _strain_limit(self, strength: float) -> float:
        rupture = strength / self.material.E
        if self.substrate.is_masonry:
            return frp.strain_on_masonry(self.stiffness, rupture)
        return frp.strain_on_concrete(self.substrate.fc or 0.0, self.stiffness, rupture)


@dataclass(frozen=True, eq=False)
class TrueSection:
    """The section just above or below a height. Its x and y count from the tower's axis there."""

    z: float
    below: bool
    segment: int
    material_name: str
    material: MaterialTable
    diameter: float  # Of the wall, without jackets; a rectangle's side along X.
    depth: float  # The same along Y.
    gaps: list[tuple[float, float]]  # Each opening's (from, to), in degrees.
    offset: tuple[float, float]  # The (x, y) of a leaning axis.
    wall: Section  # Without jackets.
    jackets: tuple[JacketLayer, ...]
    jamb_bars: tuple[Bonded, ...] = ()  # Beside each opening, over and above the wall's own.

    @property
    def fc(self) -> float | None:
        """The wall's compressive strength, or that of its concrete jacket if it is less."""
        if self.material.fc is None:
            return None
        return min([self.material.fc, *(j.material.fc for j in self.jackets if j.material.fc)])

    @cached_property
    def section(self) -> Section:
        """What resists the forces of a section cut: the wall with its jackets.

        A stronger concrete than `fc` counts with a larger area.
        """
        if not (self.jackets or self.jamb_bars):
            return self.wall

        def weight(material: MaterialTable) -> float:
            if not (material.fc and self.fc):
                return 1.0
            return max(min(material.fc, _NORMAL_CONCRETE) / self.fc, 1.0)

        concrete = [(j.section, weight(j.material)) for j in self.jackets if not j.is_sheet]
        bonded = [added for jacket in self.jackets if (added := jacket.bonded)]
        return Jacketed(
            self.wall,
            [(self.wall, weight(self.material)), *concrete],
            [*bonded, *self.jamb_bars],
            all(jacket.is_closed for jacket in self.jackets),
        )

    @property
    def elastic(self) -> Section:
        """The uncracked section, with its concrete jacket transformed into the wall's material."""
        layers = [
            (j.section, j.material.E / self.material.E) for j in self.jackets if not j.is_sheet
        ]
        return Jacketed(self.wall, [(self.wall, 1.0), *layers], ())

    @property
    def thickness(self) -> float:
        """Of the wall, and of a concrete jacket that goes all round it."""
        rings = (j.table.thickness for j in self.jackets if j.is_closed and not j.is_sheet)
        return self.wall.thickness + sum(rings)

    def steel_ratio(self, of_wall: float) -> float:
        """Return the wall's ratio of vertical steel, or that with its jacket if this is more."""
        layers = [
            (j.section.gross_area, j.table.ratio or 0.0)
            for j in self.jackets
            if j.is_closed and not j.is_sheet
        ]
        areas, ratios = zip((self.wall.gross_area, of_wall), *layers, strict=True)
        return max(of_wall, float(np.average(ratios, weights=areas))) if layers else of_wall

    def added_shear(self, gamma_s: float = GAMMA_S) -> float:
        """Return the shear stress on the wall's own web that the jackets' hoops resist, in Pa.

        A truss at 45° takes a hoop tension q, for a metre of height, as a shear stress q/t.
        """
        return sum(jacket.hoop_strength(gamma_s) for jacket in self.jackets) / self.wall.thickness


def true_section(
    tower: TowerFile, geometry: TowerGeometry, z: float, below: bool = False
) -> TrueSection:
    """Return the section just above z, or just below it. A spire's tip has none: its area is 0."""
    segment, gaps = int(geometry.segment_at(z, below)), geometry.gaps(z, below)
    material = tower.material_of(tower.segments[segment])
    wall = section_at(geometry, z, segment, gaps)
    x, y = geometry.axis(z).tolist()
    return TrueSection(
        z,
        below,
        segment,
        tower.material_name(tower.segments[segment]),
        material,
        float(geometry.diameter(z, below)),
        float(geometry.depth(z, below)),
        gaps,
        (x, y),
        wall,
        tuple(_jacket_layers(tower, geometry, z, below, gaps)),
        tuple(_jamb_bars(tower, geometry, z, below, wall)) if material.is_concrete else (),
    )


def _jacket_layers(
    tower: TowerFile,
    geometry: TowerGeometry,
    z: float,
    below: bool,
    gaps: list[tuple[float, float]],
) -> Iterator[JacketLayer]:
    segment = int(geometry.segment_at(z, below))
    here = {i: (tower.jackets[i], geometry.jackets[i]) for i in geometry.jackets_at(z, below)}
    for index, (table, shape) in here.items():
        lost = sum(float(shape.overlap(start, end - start)) for start, end in gaps)
        if shape.arc - lost < 1e-6:  # At this height it lies within an opening.
            continue
        start = float(geometry.beneath(index, z, below))
        surfaces = (1.0, start), (1.0, start + table.thickness)
        under = sorted((o.arc, i) for i, (_, o) in here.items() if shape.lies_on(o))
        stiffness = sum(
            tower.material_of(other).E * other.thickness
            for other, sheet in here.values()
            if sheet.sheet
            and (other.fibres == "hoop") == (table.fibres == "hoop")
            and shape.overlap((sheet.sector or (0.0,))[0], sheet.arc) > 0
        )
        yield JacketLayer(
            index,
            table,
            tower.material_of(table),
            _between(geometry, z, segment, [*gaps, *shape.gaps], *surfaces),
            tower.material_of(tower.jackets[under[0][1]] if under else tower.segments[segment]),
            stiffness,
            shape.arc,
        )


def _jamb_bars(
    tower: TowerFile, geometry: TowerGeometry, z: float, below: bool, wall: Section
) -> Iterator[Bonded]:
    """Yield the bars of `design.openings` at the jambs of the openings that a section cuts."""
    if not (tower.design and tower.design.openings):
        return
    entry, probe = reinforcement_at(tower, z, below), z + (-ROUND_OFF if below else ROUND_OFF)
    for index, opening in enumerate(geometry.openings):
        bars = tower.design.bars_at(index)
        if not (bars and bars.jamb and opening.z < probe < opening.top):
            continue
        if entry and entry.replace_cut_bars and not bars.added:
            continue  # They are the cut bars, which the wall's own steel has there already.
        half = geometry.profile.half_angle(opening, z, geometry.segment_at(z, below), full=True)
        spread = max(wall.thickness, JAMB_BAR_WIDTH * bars.jamb.bars)
        off = float(np.degrees(half + spread / geometry.diameter(z, below)))
        fibres = wall.gathered([opening.angle - off, opening.angle + off], bars.jamb.area)
        yield Bonded(fibres, STEEL_MODULUS, bars.yield_strength(entry), is_sheet=False)


def steel_of(entry: Reinforcement) -> Steel:
    """Return the vertical steel of an entry of [[reinforcement]]."""
    outer, inner = (Bars(f.bars, f.diameter) if f else None for f in (entry.outer, entry.inner))
    return Steel(entry.fy, entry.ratio, outer, inner, entry.cover, entry.replace_cut_bars)


def section_at(
    geometry: TowerGeometry, z: float, segment: int, gaps: list[tuple[float, float]]
) -> Section:
    """Return one segment's bare wall, less these gaps."""
    return _between(geometry, z, segment, gaps, (0.0, 0.0), (1.0, 0.0))


def _between(
    geometry: TowerGeometry,
    z: float,
    segment: int,
    gaps: list[tuple[float, float]],
    *surfaces: tuple[float, float],
) -> Section:
    """Return the section between two surfaces, each a depth in the wall and a distance beyond."""
    profile = geometry.profile
    inner, outer = (profile.halves(z, segment, *surface) for surface in surfaces)
    corners = [profile.corner_angles(segment, face) for face in (inner, outer) if profile.oblong]
    return Section(
        lambda angle: profile.reach(angle, z, segment, outer),
        lambda angle: profile.reach(angle, z, segment, inner),
        float(np.subtract(outer, inner).min()),
        [((start + end) / 2, end - start) for start, end in gaps],
        np.degrees(corners).ravel().tolist(),
    )
