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


FOOTING = CheckKind("footing", "footing")
FRICTION = CheckKind("friction", "friction")
OVERTURNING = CheckKind("overturning", "overturning", "N·m", remedy=_wider(2.0))
BEARING_PRESSURE = CheckKind("bearing pressure", "bearing pressure", "Pa", remedy=_wider(3.5))
UPLIFT = CheckKind("uplift", "uplift", "m", remedy=_wider(2.0))
FOOTING_SLIDING = CheckKind("sliding", "sliding", "N", remedy=_wider(1.0))
FOOTING_BENDING = CheckKind("footing bending", "footing bending", "N·m/m", remedy=_thicker(2.0))
FOOTING_STEEL = CheckKind(
    "footing steel", "footing steel", "m²/m", remedy=_thicker(1.5), compares_steel=True
)
FOOTING_SHEAR = CheckKind("footing shear", "footing shear", "Pa", remedy=_thicker(1.3))

_OVERTURNING_SAFETY = 1.5
_ASSUMED_FRICTION = 0.4  # The least of TBDY 2018 Table 16.3.
_CONTACT = 0.5
_USUAL_BAR = 0.025  # m


def check_footing(review: Review) -> Iterator[Check]:
    tower, walls, design = review.tower, review.walls, design_of(review.tower)
    if tower.foundation.diameter is None:
        if (
            design.bearing
            or design.overturning
            or design.friction
            or design.contact
            or design.footing
        ):
            text = "The footing was not checked, because foundation.diameter is missing."
            yield Check.not_made(FOOTING, text)
        return
    base = max(walls[0].diameter, walls[0].true.depth)
    if tower.foundation.diameter < base:
        text = f"The footing was not checked, because it is narrower than the tower's {base:g} m."
        yield Check.not_made(FOOTING, f"{text} Correct foundation.diameter.")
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
            f"At the underside, {self._depth:g} m down: N = {self._axial[i] / 1e3:.0f} kN with the "
            f"footing's own factored {self._weight[i] / 1e3:.0f} kN, "
            f"V = {self._shear[i] / 1e3:.0f} kN and M = {self._moment[i] / 1e3:.0f} kN·m.",
            *more.pop("working"),
        ]
        if (D := self._overstrength[i]) > 1:
            working[0] += (
                f" The seismic moment includes D = {D:g}, and the seismic shear the wall's factor "
                "(TBDY 2018 4.10.3.1)."
            )
        more |= {"place": Place(-self._depth, part=part), "permutation": self._forces.acting(i)}
        return Check.of(kind, demand, capacity, working=working, **more)

    def overturning(self) -> Check:
        i, safety = (
            self._forces.worst(self._eccentricity),
            self._design.overturning or _OVERTURNING_SAFETY,
        )
        # A load checked without any dead load has nothing to hold it down.
        axial, radius = max(self._axial[i], 0.0), self._plan.radius
        note = f"The capacity is the resisting moment over a factor of safety of {safety:g}."
        capacity = axial * radius / safety
        working = [
            f"Mr = N R/F = {axial / 1e3:.0f} × {radius:g}/{safety:g} = {capacity / 1e3:.0f} kN·m."
        ]
        return self._check(OVERTURNING, i, self._moment[i], capacity, note=note, working=working)

    def bearing(self) -> Check:
        pressure, contact = self._plan.pressure(self._axial, self._moment)
        i, limit = self._forces.worst(pressure), self._design.bearing
        note = f"{100 * contact[i]:.0f} % of the diameter stays in contact."
        if np.isinf(pressure[i]):
            note = "The resultant lies outside the footing, which overturns."
        elif limit is None:
            note = (
                "The bearing pressure was not checked, because design.bearing is missing. "
                f"Required: {pressure[i] / 1e3:.0f} kPa."
            )
        working = [
            f"With e = M/N = {self._eccentricity[i]:.3g} m on {self._plan.area:.4g} m², a "
            f"linear pressure without tension acts over {100 * contact[i]:.0f} % of the diameter "
            f"and reaches {pressure[i] / 1e3:.4g} kPa."
        ]
        return self._check(BEARING_PRESSURE, i, pressure[i], limit, note=note, working=working)

    def uplift(self) -> Check:
        i, share = self._forces.worst(self._eccentricity), self._design.contact or _CONTACT
        limit, lifts = self._plan.eccentricity_at(share), self._axial[i] < 0
        demand = np.inf if lifts else self._eccentricity[i]
        note = f"The limit is the eccentricity with {100 * share:g} % of the diameter in contact."
        working = [
            f"e = M/N = {demand:.4g} m, against {limit / self._plan.radius:.3f} R = {limit:.4g} m."
        ]
        if lifts:
            note = "The loads lift the footing off the ground."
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
            f"Rth = N tan δ/γRh = {pressing[i] / 1e3:.0f} × {friction:g}/{factor:g} = "
            f"{resisted / 1e3:.0f} kN."
        ]
        if inertia := self._inertia[i]:
            working.insert(
                0, f"The footing's mass at the ground's peak adds {inertia / 1e3:.0f} kN to V."
            )
        capacity, note = resisted, ""
        if given is None and friction < required <= 1:
            capacity = None
            note = (
                "Sliding was not checked, because design.friction is missing. Required: tan δ = "
                f"{required:.2f}."
            )
        elif given is None:
            note = f"A friction of tan δ = {friction:g} is assumed; design.friction sets it."
            text = (
                f"The friction under the footing, tan δ, must be at least {required + 0.005:.2f}."
            )
            yield from [Check.condition(FRICTION, text)] * bool(required <= 1)
        more: dict[str, Any] = {"clause": "TBDY 2018 16.8.4", "note": note, "working": working}
        yield self._check(FOOTING_SLIDING, i, pushing[i], capacity, **more)

    def slab(self) -> Iterator[Check]:
        if not self._depth or not self._material.is_concrete:
            missing = (
                "the fc of a concrete as foundation.material"
                if self._depth
                else "foundation.thickness"
            )
            text = f"The footing's own bending and shear were not checked. Give {missing}."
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
        more: dict[str, Any] = {"code": code.name, "part": f"{side} mat", "columns": {"face": face}}
        more |= {"required": area if np.isfinite(area) else None, "confirmed": False}
        working = [
            f"The most loaded radial strip has m = {moments[i] / 1e3:.4g} kN·m/m with tension at "
            f"the {side}. With d = {depth:.3g} m and the design strengths of {code.name}, it "
            f"requires As = m/(fyd z) = {1e6 * area:.0f} mm²/m in each direction."
        ]
        # EN 1992-1-1 12.3.1 and 12.9.3: plain concrete, with fctd = 0.8 × 0.7 fctm/1.5.
        fctd = 0.8 * 0.7 * mean_tensile_strength(min(fc, 50e6)) / 1.5
        plain = fctd * (0.85 * self._depth) ** 2 / 6
        if mat is None and moments[i] <= plain:
            working.append(f"Plain concrete resists fctd (0.85 h)²/6 = {plain / 1e3:.4g} kN·m/m.")
            note = "No bars are given, and plain concrete resists it (EN 1992-1-1 12.9.3)."
            kind = replace(FOOTING_BENDING, remedy=_thicker(2.0, steel))
            return self._check(kind, i, moments[i], plain, note=note, working=working, **more)
        note = "" if np.isfinite(area) else "The footing is too thin for this moment."
        if mat is None and not note:
            note = (
                f"The footing's bending was not checked, because no {side} steel is given. "
                f"Required: {1e6 * area:.0f} mm²/m each way; give design.footing.{face}."
            )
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
            f"At d = {depth:.3g} m from the wall, the most loaded radial strip has "
            f"{shears[i] / 1e3:.4g} kN/m, or v = {stress / 1e6:.4g} MPa.",
            f"Without shear steel the footing resists v0 = {resisted / 1e6:.4g} MPa, where "
            f"{strength.formulas}",
        ]
        note = "Thicken the footing: it has no shear steel." if stress > resisted else ""
        more: dict[str, Any] = {"code": code.name, "clause": code.shear_clause}
        more |= {"note": note, "working": working}
        more["confirmed"] = code.shear_confirmed
        kind = FOOTING_SHEAR
        if code.shear_rises_with_steel:
            kind = replace(kind, remedy=replace(kind.remedy, steel="bottom mat", steel_power=1 / 3))
        return self._check(kind, i, stress, resisted, **more)
