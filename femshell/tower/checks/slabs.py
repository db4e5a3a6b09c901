"""Balconies, parapets, the stair, platforms and the slabs at steps: bending, shear and punching.

Where a file gives a slab no steel, its concrete is held against the most that any steel could
draw from it, and the steel that it requires becomes a condition of the verdict.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from femshell.codes.code import DesignCode
from femshell.results.checks import Check, CheckKind, Place, Remedy
from femshell.text import Text, joined, listed
from femshell.tower.checks.critical_heights import roof_level
from femshell.tower.checks.footing_slab import LINKS_APART
from femshell.tower.checks.liners import CORBEL_VERTICALS, ring_steel
from femshell.tower.checks.review import Review
from femshell.tower.checks.slab_forces import (
    SlabFace,
    SlabForces,
    SlabShear,
    forces_in,
    least_live_pressure,
    live_pressure,
)
from femshell.tower.forces.demands import states_of
from femshell.tower.model.slabs import Slab, slabs_of
from femshell.tower.schema.design import DEFAULT_FY, SLAB_COVER, SpacedBars
from femshell.tower.schema.live import LiveLoad
from femshell.tower.schema.tower_file import TowerFile

_THICKER = Remedy(size="none")  # A slab's thickness is the engineer's to change.
SLABS = CheckKind("slabs", Text("slabs"))
SLAB_BENDING = CheckKind("slab bending", Text("slab bending"), "N·m/m", remedy=_THICKER)
SLAB_STEEL = CheckKind(
    "slab steel", Text("slab steel"), "m²/m", remedy=_THICKER, compares_steel=True
)
SLAB_SHEAR = CheckKind("slab shear", Text("slab shear"), "Pa", remedy=_THICKER)
SLAB_PUNCHING = CheckKind("slab punching", Text("slab punching"), "Pa", remedy=_THICKER)
AT_A_BALCONY = replace(CORBEL_VERTICALS, key="wall at a balcony", title=Text("wall at a balcony"))
_USUAL_BAR = 0.012  # m
_SLENDER = 35  # Spans over the effective depth; a cantilever counts three times.
_LINKED = 0.2  # m; links cannot be anchored in a thinner slab: EN 1992-1-1 9.3.2(1).
_WITH_LINKS = 1.5  # The most that they raise the strength: TS 500 8.3.2, ACI 318-08 11.11.3.2.
_STEEL_AT: dict[str, Text] = {
    "links": Text("{area:.2f %} of its plan as links"),
    "top": Text("{area:.0f mm²/m} at its top"),
    "bottom": Text("{area:.0f mm²/m} at its bottom"),
    "parapet": Text("{area:.0f mm²/m} in its parapet"),
}


def check_slabs(review: Review) -> Iterator[Check]:
    tower, demands = review.tower, review.demands
    slabs = [slab for slab in slabs_of(tower, demands.geometry) if slab.material.is_concrete]
    if not (slabs and review.codes and len(demands.permutations)):
        return
    states, wanted, assumed = states_of(tower, demands), list[str](), dict[float, list[str]]()
    for slab in slabs:
        bent, sheared = forces_in(slab, states)
        own = _SlabChecks(tower, slab, bent, sheared)
        checks = [check for code in review.codes for check in own.by(code)]
        yield from checks
        yield from own.slenderness()
        if slab.kind == "balconies":
            yield from _wall_at_the_root(review, slab, bent)
        yield from _light_live_loads(tower, slab)
        if slab.steel(tower) is None and (steel := _required(checks)):
            wanted.append(Text("the {slab}, {steel}").format(slab=slab.title, steel=listed(steel)))
        if slab.kind != "steps" and (live := live_pressure(tower, slab))[1]:
            assumed.setdefault(live[0], []).append(Text("the {slab}").format(slab=slab.title))
    if wanted:
        text = Text(
            "The file gives these slabs no steel, so only their concrete was checked. With bars of "
            "{fy:.0f MPa} anchored in the wall, they require each way: {wanted}."
        )
        yield Check.condition(SLABS, text.format(fy=_wall_fy(tower), wanted=joined("; ", wanted)))
    for pressure, names in assumed.items():
        text = Text(
            "The live load on {names:and} must not exceed the {pressure:g kPa} that was assumed."
        )
        yield Check.condition(SLABS, text.format(names=names, pressure=pressure))


def _wall_at_the_root(review: Review, slab: Slab, forces: SlabForces) -> Iterator[Check]:
    """A balcony turns as a cone about hinges in the wall, which its own rings resist too."""
    at_the_root, geometry = forces.moments["top"], review.demands.geometry
    moment = at_the_root * (1 - slab.span / slab.root) + forces.shears[0].force * slab.wall / 2
    walls = [wall for wall in review.concrete_walls if wall.given]
    if moment <= 0 or not walls:
        return
    # The wall above helps as much as that below, if it is as thick and goes on far enough.
    above = slab.z + slab.thickness + float(np.sqrt(2 * slab.root * slab.wall))
    is_shared = above < roof_level(geometry) and geometry.wall(above) > 0.9 * slab.wall
    moment /= 2 if is_shared else 1
    wall = min(walls, key=lambda wall: (abs(wall.station.z - slab.z), not wall.station.below))
    working = Text("Beyond what its rings take, the {slab} bends the wall by {moment:.4g kN·m/m}.")
    for check in ring_steel(review.tower, wall, moment, 0.0):
        if check.kind is CORBEL_VERTICALS:
            lines = [working.format(slab=slab.title, moment=moment), *check.working]
            yield replace(check, kind=AT_A_BALCONY, place=Place(wall.z), working=lines)


def _light_live_loads(tower: TowerFile, slab: Slab) -> Iterator[Check]:
    if slab.kind == "steps":
        return
    given, least = live_pressure(tower, slab)[0], least_live_pressure(tower, slab)
    text = Text(
        "The {slab} carries {given:.3g kPa}, and the codes require at least {least:.3g kPa}."
    ).format(slab=slab.title, given=given, least=least)
    for name, load in tower.loads.items():
        # 100 psf, 4.79 kPa, stands for 5 kPa.
        if isinstance(load, LiveLoad) and load.acts_on(slab.kind) and given < 0.95 * least:
            yield Check.beyond_code(f"loads.{name}.pressure", text)


def _wall_fy(tower: TowerFile) -> float:
    return tower.reinforcement[0].fy if tower.reinforcement else DEFAULT_FY


def _required(checks: list[Check]) -> list[str]:
    areas: dict[str, float] = {}
    for check in (check for check in checks if check.required):
        face = check.columns["face"]
        areas[face] = max(areas.get(face, 0.0), check.required or 0.0)
    return [_STEEL_AT[face].format(area=area + 5e-7) for face, area in areas.items()]


def most_moment(code: DesignCode, fc: float, depth: float) -> float:
    """Return the largest moment under which a metre of slab still yields its steel."""
    moments = fc * depth**2 * np.linspace(0, 0.5, 2001)
    return float(moments[np.isfinite(code.hoop_steel(fc, DEFAULT_FY, depth, moments))].max())


class _SlabChecks:
    def __init__(self, tower: TowerFile, slab: Slab, bent: SlabForces, sheared: SlabForces) -> None:
        self._tower, self._slab, self._bent, self._sheared = tower, slab, bent, sheared
        self._steel, self._fc = slab.steel(tower), slab.material.fc or 0.0
        self._main: SlabFace = "bottom" if slab.kind == "platforms" else "top"

    def by(self, code: DesignCode) -> Iterator[Check]:
        bent = {face: self._bending(code, face) for face in self._bent.moments}
        yield from bent.values()
        bars = self._bars(self._main)
        # With less steel than it requires it fails in bending, so its shear may count on that much.
        area = max(bars.area if bars else 0.0, bent[self._main].required or 0.0)
        yield from (self._shear(code, shear, area) for shear in self._sheared.shears)

    def _bars(self, face: SlabFace) -> SpacedBars | None:
        return getattr(self._steel, face, None)

    def _depth(self, face: SlabFace) -> float:
        bars, slab = self._bars(face), self._slab
        if face == "parapet":
            parapet = self._tower.balconies[slab.index].parapet
            assert parapet
            return parapet.thickness / 2
        cover = self._steel.cover if self._steel else SLAB_COVER
        depth = self._bent.thickness - cover - (bars.diameter if bars else _USUAL_BAR)
        # A slab too thin for that has its one layer at the middle.
        return max(depth, 1e-3 if self._steel else self._bent.thickness / 2)

    def _check(self, kind: CheckKind, code: DesignCode, *values: Any, **more: Any) -> Check:
        slab = self._slab
        forces = self._sheared if kind in (SLAB_SHEAR, SLAB_PUNCHING) else self._bent
        more |= {"place": Place(slab.z, part=slab.title, index=slab.index), "code": code.name}
        more["working"] = [forces.working, *more["working"]]
        more["columns"] = {"slab": slab.kind, **more.get("columns", {})}
        return Check.of(kind, *values, permutation=forces.permutation, confirmed=False, **more)

    def _too_thin(self) -> str:
        slab = self._slab
        if slab.kind == "steps":
            return Text(
                "The {slab} is too thin. Put a transition segment there, or a balcony whose "
                "thickness the slab then takes."
            ).format(slab=slab.title)
        return Text("The {slab} is too thin for its loads; thicken it.").format(slab=slab.title)

    def _bending(self, code: DesignCode, face: SlabFace) -> Check:
        moment, depth, bars = self._bent.moments[face], self._depth(face), self._bars(face)
        fy = (bars.fy if bars else None) or _wall_fy(self._tower)
        area = float(code.hoop_steel(self._fc, fy, depth, np.array([moment]))[0])
        required = area if np.isfinite(area) else None
        more: dict[str, Any] = {"required": required, "columns": {"face": face}}
        bent = Text("With m = {moment:.4g kN·m/m} and d = {depth:.3g m}, ").format(
            moment=moment, depth=depth
        )
        steel = _STEEL_AT[face].format(area=area)
        working = [bent + Text("it requires {steel}.").format(steel=steel)] * (required is not None)
        if self._steel and required is not None:
            given, note = bars.area if bars else 0.0, ""
            if area > given:
                note = Text("The {slab} requires {steel}.").format(
                    slab=self._slab.title, steel=steel
                )
            return self._check(SLAB_STEEL, code, area, given, note=note, working=working, **more)
        most = most_moment(code, self._fc, depth)
        working.append(
            Text(
                "With the most steel that still yields, d = {depth:.3g m} resists "
                "{most:.4g kN·m/m}."
            ).format(depth=depth, most=most)
        )
        more["note"] = self._too_thin() if required is None else ""
        return self._check(SLAB_BENDING, code, moment, most, working=working, **more)

    def _shear(self, code: DesignCode, shear: SlabShear, area: float) -> Check:
        depth, links = self._depth(self._main), getattr(self._steel, "links", None)
        fy = (links.fy if links else None) or _wall_fy(self._tower)
        strength = code.shear(self._fc, fy, np.zeros(1), area / depth, depth)
        factor = code.punching_factor(depth, shear.perimeter) if shear.perimeter else 1.0
        # A load within 2 d of the wall goes partly straight into it: EN 1992-1-1 6.2.2(6).
        share, plain = float(np.clip(shear.clear / (2 * depth), 0.25, 1)), float(strength.plain[0])
        share += (1 - share) * shear.spread / max(shear.force, 1e-9)
        stress, resisted = shear.force / depth, min(factor * plain / share, strength.crushing)
        working = [
            Text(
                "With {force:.4g kN/m} on d = {depth:.3g m}, v = {stress:.4g MPa}. "
                "Without links it "
                "resists {times:.3g} v0 = {resisted:.4g MPa}, where {formulas}"
            ).format(
                force=shear.force,
                depth=depth,
                stress=stress,
                times=resisted / plain,
                resisted=resisted,
                formulas=strength.formulas,
            )
        ]
        more: dict[str, Any] = {"clause": code.shear_clause, "working": working}
        if share < 1 and not code.relieves_near_loads:
            more["clause"] = joined("; ", [code.shear_clause, "EN 1992-1-1 6.2.2(6)"])
        note = self._too_thin()
        if stress > resisted and self._slab.kind == "platforms" and self._slab.thickness >= _LINKED:
            most, concrete = (
                min(_WITH_LINKS * resisted, strength.crushing),
                float(strength.concrete[0]),
            )
            ratio = (
                links.area / links.spacing * (links.spacing <= LINKS_APART * depth)
                if links
                else 0.0
            )
            linked = max(resisted, concrete + ratio * strength.steel)
            resisted = min(linked, most) if self._steel else most
            working.append(
                Text("Links raise that to vc + ρw fs, and to at most {most:.4g MPa}.").format(
                    most=most
                )
            )
            if stress <= most:
                more |= {
                    "required": (stress - concrete) / strength.steel,
                    "columns": {"face": "links"},
                }
                steel = _STEEL_AT["links"].format(area=more["required"])
                note = Text("The {slab} requires {steel}.").format(
                    slab=self._slab.title, steel=steel
                )
        kind = SLAB_PUNCHING if shear.perimeter else SLAB_SHEAR
        return self._check(
            kind, code, stress, resisted, note=note * bool(stress > resisted), **more
        )

    def slenderness(self) -> Iterator[Check]:
        slab = self._slab
        span = 2 * slab.root if slab.kind == "platforms" else 3 * slab.span
        if slab.kind != "steps" and span > _SLENDER * self._depth(self._main):
            text = Text(
                "The {slab} is so slender that its deflection must be checked; or carry "
                "it on beams."
            )
            yield Check.condition(SLABS, text.format(slab=slab.title))
