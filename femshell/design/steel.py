"""The choice of a tower's steel, on forces that are found once.

A check of light, uniform steel tells what each height requires. The zones that follow are checked
in full, and whatever still falls short raises the requirement there, until the sections pass.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from femshell.design.added_bars import added_rings, opening_bars
from femshell.design.hinge import Hinge, HingePlanner
from femshell.design.lifts import Lifts, gross_area
from femshell.design.member_list import members_of
from femshell.design.needs import column, find_needs
from femshell.design.outline import without_steel
from femshell.design.requirements import Requirements
from femshell.design.rules import Rules
from femshell.design.shortfall import (
    NoSteelSuffices,
    beyond_any_steel,
    is_hopeless,
    of_check,
    with_its_load,
)
from femshell.design.wall_steel import WallBars, WallSteel
from femshell.design.zone import Zone
from femshell.errors import InputError
from femshell.results.checks import Check, CheckKind
from femshell.text import Text
from femshell.tower.checks.review import seismic_code
from femshell.tower.checks.verdict import DesignResult, check
from femshell.tower.forces.demands import Demands, states_of
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import as_written

LIGHT = 0.0025  # The ratio of the first check.
_MOST_CHECKS = 12
_KEPT = ("fu", "hardening")  # What the file's own steel says of its kind.


@dataclass(frozen=True, eq=False)
class Choice(Generic[AnyTower]):
    tower: AnyTower  # With its steel.
    zones: list[Zone]
    hinge: Hinge | None  # None if no earthquake is reduced.
    is_assured: bool  # Nothing yields before the hinge, however strong the earthquake.
    rules: Rules
    checked: DesignResult
    lower_bound: float  # The volume of the vertical steel if it could change freely with height.
    reasons: list[str]  # For each zone, any check but bending that has raised its vertical steel.
    # The heights at which no steel keeps the wall from giving way before its hinge.
    weak_links: Sequence[float] = ()


def incomplete(
    tower: TowerFile, gaps: Sequence[str], error: type[InputError] = InputError
) -> InputError:
    said = " ".join(dict.fromkeys(gaps))
    return error(f"{tower.source}: no design can pass as the file stands. {said}")


class SteelChooser(Generic[AnyTower]):
    """It remembers what each check has added, so its steel can be raised and chosen again."""

    def __init__(self, tower: AnyTower, demands: Demands) -> None:
        self.tower, self.bare, self.demands = tower, without_steel(tower), demands
        self._geometry, states = demands.geometry, states_of(self.bare, demands)
        seismic = next(filter(None, (seismic_code(s.tower, s.demands) for s in states)), None)
        self.rules = rules = Rules(tower, seismic)
        self.lifts = lifts = Lifts(tower, self._geometry)
        self._members = members_of(tower, rules)
        reduction = max(s.demands.shaking.displacement_factors.max(initial=1.0) for s in states)
        self.reduction = float(reduction)
        light = self.bare.changed(self._light_steel(is_reduced=reduction > 1))
        self._light = check(light, demands)
        if gaps := [each.note for each in self._light.checks if self._is_missing(each)]:
            raise incomplete(tower, gaps)
        needs, self.seismic_needs = find_needs(light, [state.demands for state in states])
        self._planner = None
        if reduction > 1:
            self._planner = HingePlanner(tower, lifts, rules, self.seismic_needs, self.reduction)
        self._wall = WallSteel(tower, lifts, rules, self._planner)
        self._hinge: Hinge | None = None
        self.required = Requirements(lifts, rules, needs, self._light.profile, demands.ring_forces)
        self.at_openings: dict[tuple[int, str], float] = {}  # The area of added bars.
        self.rings: dict[float, float] = {}  # The area of added hoops, by height.
        self.sway = 0.0  # What the cracked tower adds to the ground's moment, once that is proved.
        self.raise_members_for(self._light.checks)

    def choose(self) -> Choice[AnyTower]:
        """Return steel with which every section passes, or raise `NoSteelSuffices`."""
        self._refuse_what_no_steel_mends()
        self._wall.tie(self.required.ties)
        for _ in range(_MOST_CHECKS):
            try:
                bars = self._wall.choose(self.required.vertical, self.required.hoops, self._hinge)
            except NoSteelSuffices as failure:
                named = [with_its_load(each, self._light) for each in failure.shortfalls]
                raise NoSteelSuffices(named) from None
            self._hinge = bars.plan.hinge if bars.plan else None
            result = check(self.bare.changed(self._keys(bars)), self.demands)
            if not any(each.fails or each.is_gap for each in (*result.workings, *result.checks)):
                return self._choice(bars, result)
            if not self._raise_what_fails(bars.zones, result):
                break
        if failed := [each for each in (*result.workings, *result.checks) if each.fails]:
            hopeless = [each for each in failed if is_hopeless(each, self._members)]
            raise NoSteelSuffices([of_check(c, self._geometry, result) for c in hopeless or failed])
        raise incomplete(self.tower, result.verdict.not_checked)

    def attempt(self) -> Choice[AnyTower] | None:
        """Return the steel that comes nearest to passing, if any bars can be drawn."""
        best = None
        for _ in range(3):
            vertical, hoops = self.required.vertical, self.required.hoops
            try:
                bars: WallBars | None = self._wall.choose(vertical, hoops, self._hinge)
            except NoSteelSuffices:
                bars = self._wall.nearest(vertical, hoops)
            if bars is None:
                break
            result = check(self.bare.changed(self._keys(bars, must=True)), self.demands)
            best, before = self._choice(bars, result, must=True), self.required.state()
            self.required.raise_to(result.profile, bars.zones)
            if not self.raise_members_for(result.checks) and before == self.required.state():
                break
        return best

    def start_from(self, other: SteelChooser[Any]) -> None:
        """Begin with what the checks of the same tower have required on another mesh or footing."""
        required, known = self.required, other.required
        required.vertical = np.maximum(required.vertical, known.vertical)
        required.hoops = np.maximum(required.hoops, known.hoops)
        required.reasons, required.ties = known.reasons.copy(), known.ties.copy()
        self.at_openings, self.rings = dict(other.at_openings), dict(other.rings)
        self.sway, self._hinge = other.sway, other._hinge

    def raise_members(self, factor: float, key: str) -> None:
        """Raise the steel of the member that has this key of the file."""
        for member in self._members:
            if key in member.keys:
                member.raise_by(factor)

    def _light_steel(self, is_reduced: bool) -> dict[str, Any]:
        """The lightest steel draws the least overstrength into the shear and the footing."""
        cover = min(self.rules.cover + 0.018, float(self.lifts.thickness[0, 0]) / 2)
        steel = {"z": 0, "ratio": LIGHT, "fy": self.rules.fy, "cover": cover, "hoop_ratio": 0.01}
        keys = {"reinforcement": [steel | {"replace_cut_bars": True}], **self._of_members(True)}
        # A hinge over the whole height protects nothing, but brings in the rules of a ductile wall.
        return keys | {"design.hinge": [0, self._geometry.height] if is_reduced else None}

    def _is_missing(self, check: Check) -> bool:
        """Tell whether a check waits for a fact that no design supplies."""
        return check.is_gap and not check.kind.by_height and not self._can_mend(check)

    def is_hopeless(self, check: Check) -> bool:
        return is_hopeless(check, self._members)

    def _can_mend(self, check: Check) -> bool:
        return any(member.can_mend(check) for member in self._members)

    def _refuse_what_no_steel_mends(self) -> None:
        light, geometry = self._light, self._geometry
        if too_thin := list(self._wall.too_thin()):
            raise NoSteelSuffices(too_thin)
        failed = [each for each in light.checks if is_hopeless(each, self._members)]
        # With so little steel these have no capacity, so bending itself tells what suffices.
        failed = [each for each in failed if each.kind.remedy.steel != "vertical"]
        shortfalls = [of_check(each, geometry, light) for each in failed]
        if not self.demands.stability.buckled:
            shortfalls += (with_its_load(e, light) for e in beyond_any_steel(light, geometry))
        if shortfalls and not (
            self.demands.stability.buckled or any(e.segments for e in shortfalls)
        ):
            try:  # So that one change of sizes mends the wall together with the footing.
                self._wall.choose(self.required.vertical, self.required.hoops, self._hinge)
            except NoSteelSuffices as failure:
                shortfalls += (with_its_load(each, light) for each in failure.shortfalls)
        if shortfalls:
            raise NoSteelSuffices(shortfalls)

    def _raise_what_fails(self, zones: list[Zone], result: DesignResult) -> bool:
        """Raise the steel where a check falls short. Tell whether that changed anything."""
        before, checks = self.required.state(), result.checks
        if any(is_hopeless(each, self._members) for each in checks):
            return False
        self.required.raise_to(result.profile, zones)
        raised = self.raise_members_for(checks)
        failed = [each for each in checks if each.fails and each.kind.remedy.steel_power]
        cracked = {c.kind.remedy.steel or "": c.kind for c in failed if c.kind.remedy.closer_bars}
        closed_up = {steel for steel in sorted(cracked) if self._close_up(cracked[steel])}
        worst = {(each.kind, each.z): each for each in sorted(failed, key=lambda c: c.severity)}
        for each in worst.values():
            if each.kind.remedy.steel in {"vertical", "hoop"} - closed_up:
                self.required.raise_for_service(each, zones)
        return raised or bool(closed_up) or before != self.required.state()

    def _close_up(self, kind: CheckKind) -> bool:
        """Thinner bars at a closer spacing narrow a crack with no more steel."""
        if kind.remedy.steel not in ("vertical", "hoop"):
            return False
        if closer := self.rules.against_cracks(kind.remedy.steel):
            self.rules = closer
            self._wall = WallSteel(self.tower, self.lifts, closer, self._planner)
            self._wall.tie(self.required.ties)
            if kind.remedy.steel == "vertical":
                self.required.explain(slice(None), kind.title)
        return closer is not None

    def raise_members_for(self, checks: list[Check]) -> bool:
        raised = [member.raise_for(checks) for member in self._members]
        return any(raised)

    def _of_members(self, must: bool) -> dict[str, Any]:
        """With `must`, a member whose steel does not fit is left without any."""
        keys: dict[str, Any] = {}
        for member in self._members:
            try:
                keys |= member.changes()
            except NoSteelSuffices:
                if not must:
                    raise
        return keys

    def _keys(self, bars: WallBars, must: bool = False) -> dict[str, Any]:
        given, entries = (as_written(self.tower).get("reinforcement") or [{}])[0], []
        for zone in bars.zones:
            entry = zone.entry(self.rules)
            if any(o.z < zone.high and o.top > zone.low for o in self._geometry.openings):
                entry["replace_cut_bars"] = True
            entries.append(entry | {key: given[key] for key in _KEPT if key in given})
        hinge = [bars.plan.hinge.low, bars.plan.hinge.high] if bars.plan else None
        return {"reinforcement": entries, "design.hinge": hinge, **self._of_members(must)}

    def _choice(self, bars: WallBars, result: DesignResult, must: bool = False) -> Choice[AnyTower]:
        (zones, plan), geometry, rules = bars, self._geometry, self.rules
        added = {
            "design.openings": opening_bars(
                result.checks, zones, geometry, rules, self.at_openings
            ),
            "design.rings": added_rings(zones, geometry, rules, self.rings),
        }
        keys = self._keys(bars, must) | {key: entries or None for key, entries in added.items()}
        required, reasons, z = self.required, [], column(result.profile, "z")
        areas = np.nan_to_num(column(result.profile, "required_ratio")) * gross_area(geometry, z)
        for zone in zones:
            own = self.lifts.within(zone.low, zone.high)
            protects = plan and plan.vertical[own].max() > required.vertical[own].max()
            reason = Text("the hinge's strength") if protects else ""
            reasons.append(reason or next(filter(None, required.reasons[own]), ""))
        return Choice(
            self.tower.changed(keys),
            zones,
            plan.hinge if plan else None,
            bool(plan and plan.is_assured),
            rules,
            result,
            self._wall.layouts.lower_bound(z, areas),
            reasons,
        )
