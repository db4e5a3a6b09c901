"""The choice of a tower's steel, on forces that are found once.

Two checks of uniform steel tell what each height requires. The zones that follow are checked in
full, and whatever still falls short raises the requirement there, until the verdict passes.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from femshell._types import FloatArray
from femshell.codes.en1992 import MAXIMUM_RATIO
from femshell.design.added_bars import opening_bars
from femshell.design.hinge import Hinge, hinge_at, is_clear
from femshell.design.lifts import Lifts
from femshell.design.member_list import members_of
from femshell.design.needs import HEAVY, LIGHT, Needs, column
from femshell.design.outline import without_steel
from femshell.design.rules import Rules
from femshell.design.shortfall import (
    CONGESTION,
    COVER,
    NoSteelSuffices,
    Shortfall,
    beyond_any_steel,
    is_hopeless,
    of_check,
)
from femshell.design.zones import Zone, Zoning, vertical_volume, zone_at
from femshell.errors import InputError, TooFewModes
from femshell.results.checks import Check, CheckKind
from femshell.text import Text
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.footing import FOOTING_SLIDING
from femshell.tower.checks.review import seismic_code
from femshell.tower.checks.stability import SECOND_ORDER
from femshell.tower.checks.verdict import DesignResult, check
from femshell.tower.checks.wall import design_codes
from femshell.tower.demands.find import find_demands
from femshell.tower.forces.demands import Demands
from femshell.tower.model.modes import Progress
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import as_written

_MOST_CHECKS = 16
_FOR_ROUND_OFF, _FOR_NONLINEAR = 1.015, 1.25  # What the steel is raised by when a run fails.
_AT_CUT_OFF = 0.985  # A cut-off's utilisation over the hinge's.
_MOST_FOR_A_HINGE = 1.143  # The vertical steel over its bound, that a hinge may raise it to.
_TOP_BAND = 2.3  # m; with 0.2 diameters, the length in which ACI 307 4.4 doubles the hoops.
_KEPT = ("confined", "fu", "hardening")  # What the file's own steel says of its kind.


@dataclass(frozen=True, eq=False)
class Choice(Generic[AnyTower]):
    tower: AnyTower  # With its steel.
    zones: list[Zone]
    hinge: Hinge
    rules: Rules
    checked: DesignResult
    lower_bound: float  # The volume of the vertical steel if it could change freely with height.
    target: float  # The utilisation in bending that was aimed at.
    reasons: list[str]  # For each zone, any check but bending that has raised its vertical steel.


def analyse(tower: TowerFile, progress: Progress) -> Demands:
    # The ring moments are searched all round only for a tower that has hoops.
    any_steel = {"z": 0, "ratio": LIGHT, "hoop_ratio": LIGHT, "cover": 0}
    loaded = load_tower(without_steel(tower).changed({"reinforcement": [any_steel]}), progress)
    demands = find_demands(solve_tower(loaded, stresses=False))
    if demands.gaps:
        raise _incomplete(tower, demands.gaps, TooFewModes if demands.lacks_modes else InputError)
    return demands


def _incomplete(
    tower: TowerFile, gaps: list[str], error: type[InputError] = InputError
) -> InputError:
    return error(f"{tower.source}: no design can pass as the file stands. {' '.join(gaps)}")


class SteelChooser(Generic[AnyTower]):
    """It remembers what each check has added, so `strengthen` and `choose` can be repeated."""

    def __init__(self, tower: AnyTower, demands: Demands) -> None:
        self._tower, self._bare, self._demands = tower, without_steel(tower), demands
        self._geometry = demands.geometry
        self._rules = rules = Rules(tower, seismic_code(tower, demands))
        self._lifts = lifts = Lifts(tower, self._geometry)
        self._zoning = Zoning(lifts, rules, design_codes(tower))
        self._members = members_of(tower, rules)
        self._earlier: dict[tuple[str, int], tuple[float, float]] = {}
        self._reasons = np.full(len(lifts), "", dtype=object)

        self._refuse_thin_walls()
        light, heavy = self._uniform(LIGHT), self._uniform(HEAVY)
        self._refuse_what_no_steel_mends(light, heavy)
        self._needs = needs = Needs(lifts, light.profile, heavy.profile)
        # Second-order effects that the analysis leaves out must fit in the margin.
        ignored = max(each.stability.ignored for each in (demands, demands.bare or demands))
        self._target = 0.997 / (1 + ignored)
        required = np.maximum(1.001 * needs.vertical, needs.for_strength(self._target))
        self._vertical = lifts.largest(needs.z, required)
        self._hoops = 1.002 * lifts.largest(needs.z, needs.hoops) * self._top_band()
        self._bound = self._zoning.lower_bound(needs.z, needs.vertical)
        self._raise_members(light.checks)
        self._at_cut_off, self._may_start = np.zeros(len(lifts)), self._outside_openings()
        self._hinge = self._plan_a_hinge()

    def choose(self) -> Choice[AnyTower]:
        """Return steel that passes every check, or raise `NoSteelSuffices`."""
        passed: Choice[AnyTower] | None = None
        for attempt in range(_MOST_CHECKS):
            zones = self._zones()
            result = check(self._bare.changed(self._keys(zones)), self._demands)
            if result.verdict.passes:
                choice = self._choice(zones, result)
                if passed or attempt > 3 or not self._protect_the_hinge(choice):
                    return choice
                passed = choice
            elif not self._raise_what_fails(zones, result):
                break
        if passed:
            return passed
        checks = (*result.workings, *result.checks, *result.amplified)
        if failed := [each for each in checks if each.fails]:
            raise NoSteelSuffices([of_check(each, self._geometry, result) for each in failed])
        raise _incomplete(self._tower, result.verdict.not_checked)

    def strengthen(self, for_nonlinear: bool) -> None:
        """Raise all the steel, after a failure that only the whole run could find."""
        if for_nonlinear:
            zones = self._zones()
            own = [zone_at(zones, z) for z in self._lifts.low]
            self._vertical = _FOR_NONLINEAR * np.array([zone.area for zone in own])
            self._hoops = _FOR_NONLINEAR * np.array([zone.hoop_area for zone in own])
            self._reasons[:] = np.array(Text("the nonlinear loads"), dtype=object)
        else:
            self._vertical, self._hoops = (
                _FOR_ROUND_OFF * self._vertical,
                _FOR_ROUND_OFF * self._hoops,
            )
            for member in self._members:
                member.raise_by(_FOR_ROUND_OFF)

    def _uniform(self, ratio: float) -> DesignResult:
        rules = self._rules
        cover = min(rules.cover + 0.018, float(self._lifts.thickness[0, 0]) / 2)
        steel = {"z": 0, "ratio": ratio, "fy": rules.fy, "cover": cover, "hoop_ratio": 0.01}
        keys = {"reinforcement": [steel | {"replace_cut_bars": True}], **self._of_members()}
        return check(self._bare.changed(keys), self._demands)

    def _refuse_thin_walls(self) -> None:
        lifts, rules = self._lifts, self._rules
        lacking = self._zoning.too_thin_by()
        shortfalls = []
        for segment in np.unique(lifts.segment[lacking > 1e-9]).tolist():
            i = int(np.argmax(lacking * (lifts.segment == segment)))
            wall, z = float(self._zoning.wall[i]), float(lifts.low[i])
            text = (
                f"At z = {round(z, 2):g} m, the wall of {1e3 * wall:.0f} mm has no room for two "
                f"layers of bars with a cover of {1e3 * rules.cover:g} mm, which take "
                f"{1e3 * (wall + lacking[i]):.0f} mm."
            )
            shortfalls.append(Shortfall(COVER, z, 1 + lacking[i] / wall, text, (segment,)))
        if shortfalls:
            raise NoSteelSuffices(shortfalls)

    def _refuse_what_no_steel_mends(self, light: DesignResult, heavy: DesignResult) -> None:
        geometry = self._geometry
        unmade = [each for each in light.checks if each.is_gap]
        if gaps := [
            each.note for each in unmade if each.kind not in (FOOTING_SLIDING, SECOND_ORDER)
        ]:
            raise _incomplete(self._tower, list(dict.fromkeys(gaps)))
        # The lightest steel draws the least overstrength into the shear and the footing.
        failed = [
            each for each in (*light.checks, *light.amplified) if is_hopeless(each, self._members)
        ]
        failed += [each for each in unmade if each.kind is FOOTING_SLIDING]
        shortfalls = [of_check(each, geometry, light) for each in failed]
        if not self._demands.stability.buckled:
            shortfalls += beyond_any_steel(heavy, geometry)
        if shortfalls:
            raise NoSteelSuffices(shortfalls)

    def _top_band(self) -> FloatArray:
        geometry = self._geometry
        band = max(_TOP_BAND, 0.2 * float(geometry.diameter(geometry.height, below=True)))
        doubled = self._rules.doubles_top_hoops and not geometry.has_spire
        return 1.0 + doubled * (self._lifts.high > geometry.height - band + 1e-6)

    def _outside_openings(self) -> np.ndarray:
        low = self._lifts.low[:, None]
        sills, heads = np.reshape([(o.z, o.top) for o in self._geometry.openings], (-1, 2)).T
        return ~((low > sills + 1e-6) & (low < heads - 1e-6)).any(axis=1)

    def _zoned(self, at_cut_off: FloatArray, may_start: np.ndarray) -> list[Zone] | None:
        return self._zoning.choose(self._vertical, self._hoops, at_cut_off, may_start, self._bound)

    def _zones(self) -> list[Zone]:
        zones = self._zoned(self._at_cut_off, self._may_start)
        if not (zones := zones or self._zoned(0 * self._at_cut_off, self._may_start | True)):
            raise NoSteelSuffices(list(self._congestion()))
        return zones

    def _congestion(self) -> Iterator[Shortfall]:
        lifts, allowed = self._lifts, self._rules.choices.zones
        if (steps := int(lifts.after_step.sum())) > allowed:
            raise InputError(
                f"{self._tower.source}: detailing.zones: the steps in the wall make {steps} zones, "
                f"and {allowed} are allowed; raise it"
            )
        bars = self._zoning.by_lift(self._vertical)
        vertical, hoops = self._vertical / bars.most, self._hoops / self._zoning.most_hoops(bars)
        use = np.maximum(vertical, hoops)
        for segment in np.unique(lifts.segment[use >= min(use.max(), 1.0)]).tolist():
            i = int(np.argmax(use * (lifts.segment == segment)))
            z, gross = float(lifts.low[i]), float(lifts.gross[:, i].min())
            text = (
                Text(
                    "{vertical:.2f} % of vertical steel is required, and at most {most:.2f} % fits"
                ).format(vertical=100 * self._vertical[i] / gross, most=100 * bars.most[i] / gross)
                if vertical[i] >= hoops[i]
                else Text(
                    "{hoops:.0f mm²/m} of hoops is required at each face, and at most "
                    "{hoops2:.0f} mm²/m fits"
                ).format(hoops=self._hoops[i], hoops2=1000000.0 * self._hoops[i] / hoops[i])
            )
            text = Text(
                "At z = {z:g m}, {text} there with the stocked bars, in two layers and "
                "within {maximum_ratio:g %}."
            ).format(z=round(z, 2), text=text, maximum_ratio=MAXIMUM_RATIO)
            if use[i] < 1:
                text += Text(
                    " The steel fits at that height, but not over a zone long enough for laps."
                )
            yield Shortfall(CONGESTION, z, max(float(use[i]), 1.02), text, (segment,))

    def _plan_a_hinge(self) -> Hinge | None:
        """Keep the cut-offs away from one section, and stronger than it, if that costs little."""
        needs, lifts, free = self._needs, self._lifts, self._zones()
        most = max(_MOST_FOR_A_HINGE * self._bound, 1.005 * vertical_volume(free))
        places = (
            needs.z[needs.for_strength(self._target).argmax()],
            needs.z[needs.utilisation(LIGHT * needs.gross).argmax()],
            self._peak(free)[0],
            lifts.low[0],
        )
        plans = []
        for z in dict.fromkeys(map(float, places)):
            hinge, own = hinge_at(self._geometry, self._rules, z), zone_at(free, z)
            lap = self._rules.lap(own.outer.diameter, own.fc)
            away = (lifts.low <= hinge.low - lap) | (lifts.low >= hinge.high)
            may_start, limit = self._may_start & away, self._target
            for _ in range(4):
                at_cut_off = lifts.largest(needs.z, needs.for_strength(_AT_CUT_OFF * limit))
                zones = self._zoned(at_cut_off, may_start)
                if not zones or vertical_volume(zones) > most:
                    break
                peak, used = self._peak(zones)
                found = hinge_at(self._geometry, self._rules, peak)
                if is_clear(found, zones, self._rules):
                    plans.append((vertical_volume(zones), found, at_cut_off, may_start))
                    break
                limit = min(float(np.interp(z, needs.z, used)), 0.995 * limit)
            if plans and plans[-1][0] <= 1.03 * vertical_volume(free):
                break
        if not plans:
            return None
        _, hinge, self._at_cut_off, self._may_start = min(plans, key=lambda plan: plan[0])
        return hinge

    def _peak(self, zones: list[Zone]) -> tuple[float, FloatArray]:
        """Return the most utilised height, and the utilisations that these zones should have."""
        needs = self._needs
        used = needs.utilisation(np.array([zone_at(zones, z).area for z in needs.z]))
        return float(needs.z[used.argmax()]), used

    def _protect_the_hinge(self, choice: Choice[AnyTower]) -> bool:
        """Strengthen the cut-offs that the full check finds weaker than the planned hinge."""
        if self._hinge is None or is_clear(choice.hinge, choice.zones, self._rules):
            return False
        z, used = (np.nan_to_num(column(choice.checked.profile, n)) for n in ("z", "bending"))
        within = (z >= self._hinge.low) & (z <= self._hinge.high)
        limit = _AT_CUT_OFF * float(used[within].max(initial=0.0))
        if used.max() > 1.08 * limit:
            return False
        for at, now in zip(z[used > limit], used[used > limit], strict=True):
            if not self._hinge.low <= at <= self._hinge.high:
                area = zone_at(choice.zones, at).area + self._needs.added(at, now, limit)
                self._raise(self._vertical, self._lifts.at(at), area)
        return True

    def _raise_what_fails(self, zones: list[Zone], result: DesignResult) -> bool:
        """Raise the steel where a check falls short. Tell whether that changed anything."""
        before, checks = self._required(), [*result.checks, *result.amplified]
        if any(is_hopeless(each, self._members) for each in checks):
            return False
        profile, lifts = result.profile, self._lifts
        z, used = column(profile, "z"), column(profile, "bending")
        vertical = column(profile, "required_ratio") / column(profile, "ratio")
        hoops = column(profile, "required_hoop_ratio") / column(profile, "hoop_ratio")
        # A ring of the mesh may be thicker than the station that it is checked at.
        hoops = np.fmax(hoops, column(profile, "hoop"))
        for i in np.flatnonzero((vertical > 1) | ((used > self._target) & (vertical > 0))):
            area = zone_at(zones, z[i]).area
            more = self._needs.added(z[i], min(used[i], 1.2), 0.999 * self._target)
            self._raise(
                self._vertical, lifts.at(z[i]), max(1.002 * area * vertical[i], area + more)
            )
        for i in np.flatnonzero(hoops > 1):
            area = 1.002 * hoops[i] * zone_at(zones, z[i]).hoop_area
            self._raise(self._hoops, lifts.at(z[i]), area * self._top_band()[lifts.at(z[i])])
        raised = self._raise_members(checks)
        failed = [each for each in checks if each.fails and each.kind.remedy.steel_power]
        cracked = {
            each.kind.remedy.steel or "": each.kind
            for each in failed
            if each.kind.remedy.closer_bars
        }
        closed_up = {steel for steel in sorted(cracked) if self._close_up(cracked[steel])}
        worst = {(each.kind, each.z): each for each in sorted(failed, key=lambda c: c.severity)}
        for each in worst.values():
            if each.kind.remedy.steel in {"vertical", "hoop"} - closed_up:
                self._raise_for_service(each, zones)
        return raised or bool(closed_up) or before != self._required()

    def _close_up(self, kind: CheckKind) -> bool:
        """Thinner bars at a closer spacing narrow a crack with no more steel."""
        if closer := self._rules.against_cracks(kind.remedy.steel or ""):
            self._rules = closer
            self._zoning = Zoning(self._lifts, closer, design_codes(self._tower))
            if kind.remedy.steel == "vertical":
                self._reasons[:] = np.array(kind.title, dtype=object)
        return closer is not None

    def _required(self) -> tuple[float, ...]:
        return *self._vertical, *self._hoops

    def _of_members(self) -> dict[str, Any]:
        return {key: value for each in self._members for key, value in each.changes().items()}

    def _raise_members(self, checks: list[Check]) -> bool:
        raised = [member.raise_for(checks) for member in self._members]
        return any(raised)

    @staticmethod
    def _raise(steel: FloatArray, where: Any, area: float | FloatArray) -> None:
        steel[where] = np.maximum(steel[where], area)

    def _raise_for_service(self, failed: Check, zones: list[Zone]) -> None:
        """Raise the steel for a check that tells its utilisation, but not what it requires."""
        lifts, use, z, remedy = self._lifts, failed.severity, failed.z or 0.0, failed.kind.remedy
        is_hoop = remedy.steel == "hoop"
        sharing = self._checked_at(z, zones) if is_hoop else [zone_at(zones, z)]
        zone, at = min(sharing, key=lambda zone: zone.hoop_area), int(lifts.at(z))
        steel, size = (self._hoops, lifts.thickness) if is_hoop else (self._vertical, lifts.gross)
        given, size = zone.hoop_area if is_hoop else zone.area, size.max(axis=0)
        # How fast the utilisation falls with the steel is learnt from the check before.
        power = remedy.steel_power or 1.0
        area, earlier = self._earlier.get((failed.kind.key, at), (given, use))
        if given > 1.01 * area:
            power = float(np.clip(np.log(earlier / use) / np.log(given / area), 0.1, 2.0))
        self._earlier[failed.kind.key, at] = given, use
        stride = min(1.02 + 4 * (use - 1), 1.4)
        required = given * float(np.clip(1.01 * use ** (1 / power), 1.02, stride))
        if required > MAXIMUM_RATIO * size[at] / (1 + is_hoop):
            return
        if not is_hoop:
            self._reasons[at] = failed.kind.title
        if remedy.extent == "level":
            beside = (lifts.low <= z + 1e-6) & (lifts.high >= z - 1e-6)
            for i in np.flatnonzero(beside):
                own = zone_at(zones, lifts.low[i])
                has = own.hoop_area if is_hoop else own.area
                self._raise(steel, i, min(required, has * required / given))
            return
        alike = (lifts.low >= sharing[0].low) & (lifts.high <= sharing[-1].high)
        if remedy.extent == "most loaded" and not is_hoop:
            loaded = lifts.largest(
                self._needs.z, self._needs.utilisation(HEAVY * self._needs.gross)
            )
            alike &= loaded >= 0.9 * loaded[at]
        self._raise(steel, alike, np.minimum(required * size[alike] / size[at], required))

    def _checked_at(self, z: float, zones: list[Zone]) -> list[Zone]:
        """Return the zones that a ring of the mesh is checked with. It may serve several."""
        rings = self._demands.ring_forces
        heights = (rings.z[rings.between(zone.low, zone.high)] for zone in zones)
        own = [zone for zone, at in zip(zones, heights, strict=True) if np.isclose(at, z).any()]
        return own or [zone_at(zones, z)]

    def _keys(self, zones: list[Zone]) -> dict[str, Any]:
        rules, entries = self._rules, []
        given = as_written(self._tower).get("reinforcement") or [{}]
        for zone in zones:
            entry: dict[str, Any] = {"z": [zone.low, zone.high]}
            for name, face in (("outer", zone.outer), ("inner", zone.inner)):
                if face:
                    entry[name] = {"bars": face.bars, "diameter": rules.written(face.diameter)}
            entry["hoops"] = rules.written_spaced(zone.hoop, zone.spacing)
            entry |= {"fy": f"{rules.fy / 1e6:.9g} MPa", "cover": f"{1e3 * zone.cover:g} mm"}
            if any(o.z < zone.high and o.top > zone.low for o in self._geometry.openings):
                entry["replace_cut_bars"] = True
            entries.append(entry | {key: given[0][key] for key in _KEPT if key in given[0]})
        return {"reinforcement": entries, **self._of_members()}

    def _choice(self, zones: list[Zone], result: DesignResult) -> Choice[AnyTower]:
        added = opening_bars(result.checks, zones, self._geometry, self._rules)
        tower = self._tower.changed(self._keys(zones) | {"design.openings": added or None})
        profile = result.profile
        used = np.nan_to_num(column(profile, "bending")) * (column(profile, "ratio") > 0)
        hinge = hinge_at(self._geometry, self._rules, float(column(profile, "z")[used.argmax()]))
        low = self._lifts.low
        reasons = [
            next(filter(None, self._reasons[(low >= z.low) & (low < z.high)]), "") for z in zones
        ]
        return Choice(
            tower,
            zones,
            hinge,
            self._rules,
            result,
            self._bound,
            self._target,
            reasons,
        )
