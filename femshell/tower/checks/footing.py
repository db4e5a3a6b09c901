"""A rigid round or ring footing: overturning, bearing, uplift, sliding, its bending and shear.

The soil beside it gives no help, and soil on top of it no weight. Piles are checked elsewhere.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.codes import tbdy2018
from femshell.codes.code import DesignCode
from femshell.codes.en1992 import mean_tensile_strength
from femshell.results.checks import Check, CheckKind, Place, Remedy, SteelPlace
from femshell.strength.footing import FootingPlan, SlabForces, slab_on_ground, slab_on_piles
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.shear import shear_factor
from femshell.tower.checks.wall import Wall, design_codes, design_of
from femshell.tower.forces.demands import Demands
from femshell.tower.schema.design import DEFAULT_FY, FOOTING_COVER, SpacedBars
from femshell.tower.schema.tower_file import TowerFile


def _wider(power: float) -> Remedy:
    return Remedy(size="footing diameter", size_power=power)


def _thicker(power: float, steel: SteelPlace | None = None) -> Remedy:
    return Remedy(steel, size="footing thickness", size_power=power)


FOOTING = CheckKind("footing", Text("footing"))
FRICTION = CheckKind("friction", Text("friction"))
OVERTURNING = CheckKind("overturning", Text("overturning"), "N·m", remedy=_wider(2.0))
BEARING_PRESSURE = CheckKind("bearing pressure", Text("bearing pressure"), "Pa", remedy=_wider(3.5))
UPLIFT = CheckKind("uplift", Text("uplift"), "m", remedy=_wider(2.0))
FOOTING_SLIDING = CheckKind("sliding", Text("sliding"), "N", remedy=_wider(1.0))
FOOTING_BENDING = CheckKind(
    "footing bending", Text("footing bending"), "N·m/m", remedy=_thicker(2.0)
)
FOOTING_STEEL = CheckKind(
    "footing steel", Text("footing steel"), "m²/m", remedy=_thicker(1.5), compares_steel=True
)
FOOTING_SHEAR = CheckKind("footing shear", Text("footing shear"), "Pa", remedy=_thicker(1.3))

_ASSUMED_FRICTION = 0.4  # The least of TBDY 2018 Table 16.3.
_CONTACT = 0.5
_USUAL_BAR = 0.025  # m


def check_footing(review: Review) -> Iterator[Check]:
    tower, walls, design = review.tower, review.walls, design_of(review.tower)
    if tower.foundation.diameter is None:
        if design.bearing or design.friction or design.contact or design.footing:
            text: str = Text("The footing was not checked, because foundation.diameter is missing.")
            yield Check.not_made(FOOTING, text)
        return
    base = max(walls[0].diameter, walls[0].true.depth)
    if tower.foundation.diameter < base:
        text = Text(
            "The footing was not checked, because it is narrower than the tower's {base:g m}."
        ).format(base=base)
        yield Check.not_made(FOOTING, Text("{text} Correct foundation.diameter.").format(text=text))
        return
    footing = _Footing(tower, review.demands, walls[0])
    if not tower.foundation.piles:
        yield from (footing.overturning(), footing.bearing(), footing.uplift())
        yield from footing.sliding()
    yield from footing.slab()


class _Footing:
    def __init__(self, tower: TowerFile, demands: Demands, base: Wall) -> None:
        self._tower, self._design, self._base = tower, design_of(tower), base
        foundation = tower.foundation
        self._plan, self._depth = (
            FootingPlan(foundation.radius, foundation.inner_radius),
            foundation.embedment,
        )
        self._material = tower.materials[foundation.footing_material(tower)]
        self._forces = forces = demands.ground(shear_factor(tower, demands, base))
        self._overstrength = demands.forces.overstrengths[forces.permutation]
        self._weight, self._inertia = demands.footing_loads(tower, forces)
        vx, vy, axial, mx, my = forces.values.T
        # About the underside, a shear adds to its own moment.
        self._moment = np.hypot(mx - self._depth * vy, my + self._depth * vx)
        self._shear, self._axial = np.hypot(vx, vy), axial + self._weight
        self._eccentricity = self._moment / np.maximum(self._axial, 1e-9)

    def _check(
        self,
        kind: CheckKind,
        i: int,
        demand: float,
        capacity: float | None,
        part: str = "",
        **more: Any,
    ) -> Check:
        working = [
            Text(
                "At the underside, {depth:g m} down: N = {axial:.0f kN} with the footing's own "
                "factored {weight:.0f kN}, V = {shear:.0f kN} and M = {moment:.0f kN·m}."
            ).format(
                depth=self._depth,
                axial=self._axial[i],
                weight=self._weight[i],
                shear=self._shear[i],
                moment=self._moment[i],
            ),
            *more.pop("working"),
        ]
        if (D := self._overstrength[i]) > 1:
            working[0] += Text(
                " The seismic moment includes D = {D:g}, and the seismic shear the wall's "
                "factor (TBDY 2018 4.10.3.1)."
            ).format(D=D)
        more |= {"place": Place(-self._depth, part=part), "permutation": self._forces.acting(i)}
        return Check.of(kind, demand, capacity, working=working, **more)

    def overturning(self) -> Check:
        i, safety = (
            self._forces.worst(self._eccentricity),
            self._design.overturning,
        )
        # A load checked without any dead load has nothing to hold it down.
        axial, radius = max(self._axial[i], 0.0), self._plan.radius
        note = Text(
            "The capacity is the resisting moment over a factor of safety of {safety:g}."
        ).format(safety=safety)
        capacity = axial * radius / safety
        working = [
            Text(
                "Mr = N R/F = {axial:.0f [kN·m]} × {radius:g}/{safety:g} = {capacity:.0f kN·m}."
            ).format(axial=axial, radius=radius, safety=safety, capacity=capacity)
        ]
        return self._check(OVERTURNING, i, self._moment[i], capacity, note=note, working=working)

    def bearing(self) -> Check:
        pressure, contact = self._plan.pressure(self._axial, self._moment)
        i, limit = self._forces.worst(pressure), self._design.bearing
        note = Text("{contact:.0f %} of the diameter stays in contact.").format(contact=contact[i])
        if np.isinf(pressure[i]):
            note = Text("The resultant lies outside the footing, which overturns.")
        elif limit is None:
            note = Text(
                "The bearing pressure was not checked, because design.bearing is missing. "
                "Required: {pressure:.0f kPa}."
            ).format(pressure=pressure[i])
        working = [
            Text(
                "With e = M/N = {eccentricity:.3g m} on {area:.4g m²}, a linear pressure "
                "without tension acts over {contact:.0f %} of the diameter and reaches "
                "{pressure:.4g kPa}."
            ).format(
                eccentricity=self._eccentricity[i],
                area=self._plan.area,
                contact=contact[i],
                pressure=pressure[i],
            )
        ]
        return self._check(BEARING_PRESSURE, i, pressure[i], limit, note=note, working=working)

    def uplift(self) -> Check:
        i, share = self._forces.worst(self._eccentricity), self._design.contact or _CONTACT
        limit, lifts = self._plan.eccentricity_at(share), self._axial[i] < 0
        demand = np.inf if lifts else self._eccentricity[i]
        note = Text(
            "The limit is the eccentricity with {share:g %} of the diameter in contact."
        ).format(share=share)
        working = [
            Text("e = M/N = {demand:.4g m}, against {limit:.3f} R = {limit2:.4g m}.").format(
                demand=demand, limit=limit / self._plan.radius, limit2=limit
            )
        ]
        if lifts:
            note = Text("The loads lift the footing off the ground.")
        more: dict[str, Any] = {
            "note": note,
            "working": working,
            "confirmed": self._design.contact is not None,
        }
        return self._check(UPLIFT, i, demand, limit, **more)

    def sliding(self) -> Iterator[Check]:
        given, factor = self._design.friction, tbdy2018.SLIDING_FACTOR
        pressing, pushing = np.maximum(self._axial, 1e-9), self._shear + self._inertia
        i, friction = self._forces.worst(pushing / pressing), given or _ASSUMED_FRICTION
        resisted, required = friction * pressing[i] / factor, factor * pushing[i] / pressing[i]
        working = [
            Text(
                "Rth = N tan δ/γRh = {pressing:.0f [kN]} × {friction:g}/{factor:g} = "
                "{resisted:.0f kN}."
            ).format(pressing=pressing[i], friction=friction, factor=factor, resisted=resisted)
        ]
        if inertia := self._inertia[i]:
            working.insert(
                0,
                Text("The footing's mass at the ground's peak adds {inertia:.0f kN} to V.").format(
                    inertia=inertia
                ),
            )
        capacity, note = resisted, ""
        if given is None and friction < required <= 1:
            capacity = None
            note = Text(
                "Sliding was not checked, because design.friction is missing. Required: "
                "tan δ = {required:.2f}."
            ).format(required=required)
        elif given is None:
            note = Text(
                "A friction of tan δ = {friction:g} is assumed; design.friction sets it."
            ).format(friction=friction)
            text = Text(
                "The friction under the footing, tan δ, must be at least {required:.2f}."
            ).format(required=required + 0.005)
            yield from [Check.condition(FRICTION, text)] * bool(required <= 1)
        more: dict[str, Any] = {"clause": "TBDY 2018 16.8.4", "note": note, "working": working}
        yield self._check(FOOTING_SLIDING, i, pushing[i], capacity, **more)

    def slab(self) -> Iterator[Check]:
        if not self._depth or not self._material.is_concrete:
            missing = (
                Text("the fc of a concrete as foundation.material")
                if self._depth
                else "foundation.thickness"
            )
            text = Text(
                "The footing's own bending and shear were not checked. Give {missing}."
            ).format(missing=missing)
            yield Check.not_made(FOOTING_BENDING, text)
            return
        if (self._eccentricity >= self._plan.radius).any() and not self._tower.foundation.piles:
            return  # It overturns, and no pressure balances the loads.
        steel = self._design.footing
        cover = steel.cover if steel else FOOTING_COVER
        depth = max(self._depth - cover - (steel.bottom.diameter if steel else _USUAL_BAR), 0.01)
        forces = self._slab_forces(depth)
        mats = {"bottom": steel.bottom if steel else None, "top": steel.top if steel else None}
        for code in design_codes(self._tower):
            yield self._bending(code, "bottom", forces.sagging, mats["bottom"], depth)
            yield self._bending(code, "top", forces.hogging, mats["top"], depth)
            yield self._slab_shear(code, forces.shear, mats["bottom"], depth)

    def _slab_forces(self, depth: float) -> SlabForces:
        true = self._base.true
        outer = min(true.diameter, true.depth) / 2
        inner = max(max(true.diameter, true.depth) / 2 - true.wall.thickness, 0.0)
        faces = min(inner, outer) * (not true.wall.is_solid), outer
        loads = self._axial, self._moment, self._weight / self._plan.area
        if piles := self._tower.foundation.piles:
            rings = [(ring.radius, ring.count) for ring in piles]
            return slab_on_piles(self._plan, faces, depth, rings, *loads)
        return slab_on_ground(self._plan, faces, depth, *loads)

    def _bending(
        self, code: DesignCode, face: str, moments: FloatArray, mat: SpacedBars | None, depth: float
    ) -> Check:
        i, fc = self._forces.worst(moments), self._material.fc or 0.0
        fy = (mat.fy if mat else None) or self._base.steel.fy or DEFAULT_FY
        area = float(code.hoop_steel(fc, fy, depth, moments[i : i + 1])[0])
        steel: SteelPlace = "top mat" if face == "top" else "bottom mat"
        side = Text("top") if face == "top" else Text("bottom")
        more: dict[str, Any] = {
            "code": code.name,
            "part": Text("{side} mat").format(side=side),
            "columns": {"face": face},
        }
        more |= {"required": area if np.isfinite(area) else None, "confirmed": False}
        working = [
            Text(
                "The most loaded radial strip has m = {moments:.4g kN·m/m} with tension at the "
                "{side}. With d = {depth:.3g m} and the design strengths of {name}, it "
                "requires As = m/(fyd z) = {area:.0f mm²/m} in each direction."
            ).format(moments=moments[i], side=side, depth=depth, name=code.name, area=area)
        ]
        # EN 1992-1-1 12.3.1 and 12.9.3: plain concrete, with fctd = 0.8 × 0.7 fctm/1.5.
        fctd = 0.8 * 0.7 * mean_tensile_strength(min(fc, 50e6)) / 1.5
        plain = fctd * (0.85 * self._depth) ** 2 / 6
        if mat is None and moments[i] <= plain:
            working.append(
                Text("Plain concrete resists fctd (0.85 h)²/6 = {plain:.4g kN·m/m}.").format(
                    plain=plain
                )
            )
            note: str = Text(
                "No bars are given, and plain concrete resists it (EN 1992-1-1 12.9.3)."
            )
            kind = replace(FOOTING_BENDING, remedy=_thicker(2.0, steel))
            return self._check(kind, i, moments[i], plain, note=note, working=working, **more)
        note = "" if np.isfinite(area) else Text("The footing is too thin for this moment.")
        if mat is None and not note:
            note = Text(
                "The footing's bending was not checked, because no {side} steel is given. "
                "Required: {area:.0f mm²/m} each way; give design.footing.{face}."
            ).format(side=side, area=area, face=face)
        given = mat.area if mat else None
        kind = replace(FOOTING_STEEL, remedy=_thicker(1.5, steel))
        return self._check(kind, i, area, given, note=note, working=working, **more)

    def _slab_shear(
        self, code: DesignCode, shears: FloatArray, mat: SpacedBars | None, depth: float
    ) -> Check:
        i, ratio = self._forces.worst(shears), mat.area / depth if mat else 0.0
        strength = code.shear(self._material.fc or 0.0, DEFAULT_FY, np.zeros(1), ratio, depth)
        stress, resisted = shears[i] / depth, float(strength.plain[0])
        working = [
            Text(
                "At d = {depth:.3g m} from the wall, the most loaded radial strip has "
                "{shears:.4g kN/m}, or v = {stress:.4g MPa}."
            ).format(depth=depth, shears=shears[i], stress=stress),
            Text(
                "Without shear steel the footing resists v0 = {resisted:.4g MPa}, where {formulas}"
            ).format(resisted=resisted, formulas=strength.formulas),
        ]
        note = Text("Thicken the footing: it has no shear steel.") if stress > resisted else ""
        more: dict[str, Any] = {"code": code.name, "clause": code.shear_clause}
        more |= {"note": note, "working": working}
        more["confirmed"] = code.shear_confirmed
        kind = FOOTING_SHEAR
        if code.shear_rises_with_steel:
            kind = replace(kind, remedy=replace(kind.remedy, steel="bottom mat", steel_power=1 / 3))
        return self._check(kind, i, stress, resisted, **more)
