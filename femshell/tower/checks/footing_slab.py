"""The concrete and steel of a footing or pile cap: bending, shear and punching by the piles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.codes.code import DesignCode, Shear
from femshell.codes.en1992 import mean_tensile_strength
from femshell.results.checks import Check, CheckKind, Remedy, SteelPlace
from femshell.strength.footing import FootingSlab, SlabForces
from femshell.strength.slabs import peak_line_load
from femshell.text import Text
from femshell.tower.checks.ground_loads import GroundLoads
from femshell.tower.checks.wall import design_codes, design_of
from femshell.tower.model.foundations.piles import PileGroup
from femshell.tower.schema.design import DEFAULT_FY, FOOTING_COVER, Mat
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.units import GRAVITY


def _thicker(power: float, steel: SteelPlace | None = None) -> Remedy:
    return Remedy(steel, size="footing thickness", size_power=power)


FOOTING_BENDING = CheckKind(
    "footing bending", Text("footing bending"), "N·m/m", remedy=_thicker(2.0)
)
FOOTING_STEEL = CheckKind(
    "footing steel", Text("footing steel"), "m²/m", remedy=_thicker(1.5), compares_steel=True
)
FOOTING_SHEAR = CheckKind(
    "footing shear", Text("footing shear"), "Pa", remedy=_thicker(1.3, "links")
)
PILE_PUNCHING = CheckKind(
    "pile punching", Text("punching of the pile cap"), "Pa", remedy=_thicker(1.6)
)
LINKS_APART = 0.75  # Effective depths, at most: EN 1992-1-1 9.3.2(4).
_USUAL_BAR = 0.025  # m
_SPANNING_SILL = 0.25  # Of its span: a deep beam, by ACI 318-08 10.7.1.


@dataclass(frozen=True, eq=False, kw_only=True)
class FootingCheck(Check):
    """It also knows how far out from the wall its steel is required."""

    radii: FloatArray
    within: FloatArray  # The steel that is required just within each of them.


def check_slab(loads: GroundLoads) -> Iterator[Check]:
    tower = loads.tower
    material = tower.materials[tower.foundation.footing_material(tower)]
    for index, liner in enumerate(tower.liners):
        nearest = abs(np.hypot(*liner.axis) - liner.diameter / 2)
        if liner.support_levels[0] <= LEVEL_TOLERANCE and nearest < loads.shape.inner_radius:
            text = Text(
                "Liner {index} stands in the opening of the ring, where nothing carries it. Make "
                "foundation.inner_diameter smaller, or support the liner on the shell."
            )
            yield Check.not_made(FOOTING_BENDING, text.format(index=index))
    if not loads.shape.thickness or not material.is_concrete:
        missing = (
            Text("the fc of a concrete as foundation.material")
            if loads.shape.thickness
            else "foundation.thickness"
        )
        text = Text("The footing's own bending and shear were not checked. Give {missing}.")
        yield Check.not_made(FOOTING_BENDING, text.format(missing=missing))
    # Where it overturns, no pressure balances the loads.
    elif tower.foundation.piles or (loads.eccentricity < loads.plan.radius).all():
        yield from _Slab(loads).checks()


def _reaches(reach: float | None, sections: FloatArray) -> BoolArray:
    return np.asarray(sections[1] <= (reach or np.inf) + 1e-6)


class _Slab:
    def __init__(self, loads: GroundLoads) -> None:
        self._loads, self._tower = loads, (tower := loads.tower)
        self._material = tower.materials[tower.foundation.footing_material(tower)]
        self._fc, self._steel = self._material.fc or 0.0, design_of(tower).footing
        self._bottom = self._steel.bottom if self._steel else None
        self._piles = tower.foundation.piles

    def checks(self) -> Iterator[Check]:
        for code in design_codes(self._tower):
            forces = self._forces(code)
            yield self._bending(code, "bottom mat", forces.moments, forces.bent, self._bottom)
            top = self._steel.top if self._steel else None
            yield self._bending(code, "top mat", -forces.moments, forces.bent, top)
            yield self._shear(code, forces)
            if self._piles:
                yield max(self._punching(code), key=lambda check: check.severity)

    def _depth(self, thickness: FloatArray | float, mat: Mat | None) -> FloatArray:
        cover = self._steel.cover if self._steel else FOOTING_COVER
        return np.maximum(thickness - cover - (mat.height / 2 if mat else _USUAL_BAR), 0.01)

    def _fy(self, own: float | None) -> float:
        return own or self._loads.base.steel.fy or DEFAULT_FY

    def _pile_forces(self) -> FloatArray:
        """Return (both sides, loads, rings): a pile's force where the moment presses and lifts."""
        loads, group = self._loads, PileGroup(self._tower)
        shares = group.axial_shares
        levers = np.hypot(shares[:, 3], shares[:, 4])
        first = np.unique(group.ring, return_index=True)[1]
        moment = loads.moment + group.overturning(loads.shear, loads.inertia)
        mean, swing = np.outer(loads.axial, shares[first, 2]), np.outer(moment, levers[first])
        return np.array([mean + swing, mean - swing])

    def _forces(self, code: DesignCode) -> SlabForces:
        loads, true, foundation = self._loads, self._loads.base.true, self._tower.foundation
        shape, outer = loads.shape, min(true.diameter, true.depth) / 2
        inner = max(max(true.diameter, true.depth) / 2 - true.wall.thickness, 0.0)
        faces = min(inner, outer) * (not true.wall.is_solid), outer

        def weight_at(r: FloatArray) -> FloatArray:
            concrete = shape.thickness_at(r)
            soil = shape.thickness - concrete + shape.fill * (r > outer)
            return GRAVITY * (
                self._material.density * concrete + foundation.soil_density(self._tower) * soil
            )

        depth = float(self._depth(shape.thickness, self._bottom))
        slab = FootingSlab(loads.plan, faces, depth, weight_at, loads.flues)
        factors = loads.weight / max(GRAVITY * foundation.footing_mass(self._tower), 1e-9)
        if self._piles:
            pushes = self._pile_forces() * [ring.count / (2 * np.pi) for ring in self._piles]
            rings = [(ring.radius, ring.diameter) for ring in self._piles]
            forces = slab.on_piles(rings, pushes, factors, by_distance=code.relieves_near_loads)
        else:
            forces = slab.on_ground(loads.axial, loads.moment, factors)
        if not (span := self._widest_door()):
            return forces
        middle = outer - true.wall.thickness / 2
        line = peak_line_load(np.abs(loads.axial - loads.weight), loads.moment, middle)
        apart = 2 * np.pi * middle / sum(ring.count for ring in self._piles) if self._piles else 0.0
        return slab.under_a_door(forces, line, span, apart)

    def _widest_door(self) -> float:
        """Return the length of wall that is missing, or too low under its sill to span."""
        geometry, spans = self._tower.geometry(), [0.0]
        for each in geometry.openings:
            z = each.z + each.height / 2
            half = geometry.profile.half_angle(each, z, geometry.segment_at(z), full=True)
            span = float(half * (geometry.diameter(z) - geometry.wall(z)))
            spans.append(span * (each.z < _SPANNING_SILL * span))
        return max(spans)

    def _worst(self, severity: FloatArray) -> tuple[int, int]:
        i = self._loads.forces.worst(severity.max(axis=1))
        return i, int(severity[i].argmax())

    def _bending(
        self,
        code: DesignCode,
        place: SteelPlace,
        moments: FloatArray,
        sections: FloatArray,
        mat: Mat | None,
    ) -> Check:
        thickness, given = self._loads.shape.thickness_at(sections[0]), np.ones(sections.shape[1])
        if mat:
            given = mat.area / np.where(_reaches(mat.reach, sections), 1, mat.layers)
        moments, depths = np.maximum(moments, 0), self._depth(thickness, mat)
        areas = code.hoop_steel(self._fc, self._fy(mat.fy if mat else None), depths, moments)
        face, side = ("top", Text("top")) if place == "top mat" else ("bottom", Text("bottom"))
        # EN 1992-1-1 12.3.1 and 12.9.3: plain concrete, with fctd = 0.8 × 0.7 fctm/1.5.
        fctd = 0.8 * 0.7 * mean_tensile_strength(min(self._fc, 50e6)) / 1.5
        plain = fctd * (0.85 * thickness) ** 2 / 6
        is_plain = mat is None and bool((moments <= plain).all())
        i, at = self._worst(moments / plain if is_plain else areas / given)
        moment, area = moments[i, at], float(areas[i, at])
        more: dict[str, Any] = {"code": code.name, "columns": {"face": face}, "confirmed": False}
        more["part"] = Text("{side} mat").format(side=side)
        more["required"] = float(areas.max()) if np.isfinite(areas).all() else None
        working = [
            Text(
                "The most loaded radial strip has m = {moment:.4g kN·m/m} with tension at the "
                "{side}. With d = {depth:.3g m} and the design strengths of {name}, it "
                "requires As = m/(fyd z) = {area:.0f mm²/m} in each direction."
            ).format(moment=moment, side=side, depth=depths[at], name=code.name, area=area)
        ]
        if is_plain:
            resisted = Text("Plain concrete resists fctd (0.85 h)²/6 = {plain:.4g kN·m/m}.")
            more["working"] = [*working, resisted.format(plain=plain[at])]
            more["note"] = Text(
                "No bars are given, and plain concrete resists it (EN 1992-1-1 12.9.3)."
            )
            kind = replace(FOOTING_BENDING, remedy=_thicker(2.0, place))
            return self._loads.check(kind, i, moment, plain[at], **more)
        note: str = "" if np.isfinite(area) else Text("The footing is too thin for this moment.")
        if mat is None and not note:
            note = Text(
                "The footing's bending was not checked, because no {side} steel is given. "
                "Required: {area:.0f mm²/m} each way; give design.footing.{face}."
            ).format(side=side, area=area, face=face)
        kind, capacity = (
            replace(FOOTING_STEEL, remedy=_thicker(1.5, place)),
            given[at] if mat else None,
        )
        check = self._loads.check(kind, i, area, capacity, note=note, working=working, **more)
        return FootingCheck(**vars(check), radii=sections[1], within=areas.max(axis=0))

    def _strength(self, code: DesignCode, depth: float, radius: float) -> Shear:
        links = self._steel.links if self._steel else None
        ratio = 0.0
        if mat := self._bottom:
            ratio = mat.area / depth / (1 if radius <= (mat.reach or np.inf) + 1e-6 else mat.layers)
        return code.shear(
            self._fc, self._fy(links.fy if links else None), np.zeros(1), ratio, depth
        )

    def _shear(self, code: DesignCode, forces: SlabForces) -> Check:
        depths = self._depth(self._loads.shape.thickness_at(forces.sheared[0]), self._bottom)
        links = self._steel.links if self._steel else None
        strengths = [
            self._strength(code, *at) for at in zip(depths, forces.sheared[1], strict=True)
        ]
        plain, concrete = np.array([(s.plain[0], s.concrete[0]) for s in strengths]).T
        steel, crushing = strengths[0].steel, strengths[0].crushing
        ratios = np.zeros(len(depths))
        if links:
            count = _reaches(links.reach, forces.sheared) & (links.spacing <= LINKS_APART * depths)
            ratios += links.area / links.spacing * count
        # Only the concrete is relieved of near piles. Links and struts take the whole shear.
        whole, relieved = forces.shears / depths, forces.relieved / depths
        linked = np.minimum(concrete + ratios * steel, crushing)
        alone = np.maximum(relieved / plain, whole / crushing)
        by_links = whole / np.maximum(linked, 1e-9)
        i, at = self._worst(np.minimum(alone, by_links))
        stress, resisted = whole[i, at], linked[at] if by_links[i, at] < alone[i, at] else crushing
        if by_links[i, at] >= alone[i, at] and relieved[i, at] / plain[at] >= stress / crushing:
            stress, resisted = relieved[i, at], plain[at]
        within = np.where(alone > 1, (whole - concrete) / steel, 0.0).max(axis=0)
        needed = float(within.max())
        where = Text(
            "At d = {depth:.3g m} or more from the wall, the most loaded radial strip has "
            "{shear:.4g kN/m}, or v = {stress:.4g MPa}."
        )
        if self._piles:
            where = Text(
                "At d/2 or more from the wall, with d = {depth:.3g m}, the most loaded "
                "radial strip "
                "has {shear:.4g kN/m}, or v = {stress:.4g MPa}. For the concrete alone, piles near "
                "the wall count with av/2d and no less than the code allows: v = "
                "{relieved:.4g MPa}."
            )
        working = [
            where.format(
                depth=depths[at],
                shear=forces.shears[i, at],
                stress=whole[i, at],
                relieved=relieved[i, at],
            ),
            Text(
                "The footing resists v0 = {plain:.4g MPa} alone, and min(vc + ρw fs, vmax) = "
                "{linked:.4g MPa} with {ratio:.3f %} of links, where {formulas}"
            ).format(
                plain=plain[at],
                linked=linked[at],
                ratio=ratios[at],
                formulas=strengths[at].formulas,
            ),
        ]
        crushes, note = bool(whole.max() > crushing), ""
        if crushes:
            note = Text("The concrete crushes, whatever the links; thicken the footing.")
        elif stress > resisted:
            note = Text(
                "Thicken the footing, or give design.footing.links with {needed:.3f %} "
                "of the plan, "
                "at most {apart:.2f m} apart."
            ).format(needed=needed, apart=LINKS_APART * depths[at])
        more: dict[str, Any] = {"code": code.name, "clause": code.shear_clause, "note": note}
        more |= {"working": working, "confirmed": code.shear_confirmed}
        more["required"] = None if crushes else needed
        check = self._loads.check(FOOTING_SHEAR, i, stress, float(resisted), **more)
        return FootingCheck(**vars(check), radii=forces.sheared[1], within=within)

    def _punching(self, code: DesignCode) -> Iterator[Check]:
        """Yield each ring's worst pile, on the part of its perimeter that lies within the cap."""
        shape, forces = self._loads.shape, np.abs(self._pile_forces()).max(axis=0)
        around = np.exp(1j * np.radians(np.arange(1.0, 360, 2)))

        def radius_of(at: np.ndarray) -> FloatArray:
            return np.maximum(abs(at.real), abs(at.imag)) if shape.is_square else np.abs(at)

        for index, ring in enumerate(self._piles):
            places = np.array(ring.places) @ [1, 1j]
            depth = float(self._depth(shape.thickness_at(radius_of(places).max()), self._bottom))
            radii = radius_of(places[:, None] + (ring.diameter + depth) / 2 * around)
            inside = ((radii <= shape.radius) & (radii >= shape.inner_radius)).mean(axis=1).min()
            # Where the cap is narrower than the perimeter, the pile's own girth remains.
            perimeter = np.pi * max(inside * (ring.diameter + depth), ring.diameter)
            i = self._loads.forces.worst(forces[:, index])
            stress = forces[i, index] / (perimeter * depth)
            factor = code.punching_factor(depth, perimeter)
            resisted = factor * float(self._strength(code, depth, ring.radius).plain[0])
            working = Text(
                "A pile's {force:.0f kN} acts on a perimeter of {perimeter:.3g m}, at d/2 from its "
                "face, with d = {depth:.3g m}. The cap resists {factor:.3g} v0 = "
                "{resisted:.4g MPa}."
            ).format(
                force=forces[i, index],
                perimeter=perimeter,
                depth=depth,
                factor=factor,
                resisted=resisted,
            )
            part = Text("ring {index}").format(index=index)
            more: dict[str, Any] = {"code": code.name, "confirmed": False, "working": [working]}
            yield self._loads.check(PILE_PUNCHING, i, stress, resisted, part, **more)
