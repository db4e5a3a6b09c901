"""Does the tower stand? Every check at every station, and the verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from femshell._jit import side_by_side
from femshell.errors import InputError
from femshell.results.checks import BendingCheck, Check, Status
from femshell.results.records import Findings
from femshell.results.verdict import Verdict
from femshell.text import Text
from femshell.tower.checks.bending import WallBending
from femshell.tower.checks.coverage import borrowed_rules, case_rows, state_rows, worst_over_states
from femshell.tower.checks.departures import recorded_departures, with_departures
from femshell.tower.checks.outcome import decide, governing_check
from femshell.tower.checks.profile import DesignProfile, find_profile, worth_reading
from femshell.tower.checks.quantities import find_quantities
from femshell.tower.checks.registry import IN_SERVICE, OF_EACH_STATE, OF_THE_WHOLE
from femshell.tower.checks.review import Review
from femshell.tower.checks.scope import outside_scope
from femshell.tower.checks.stability import check_stability
from femshell.tower.checks.wall import Wall, design_of, find_walls, wall_at
from femshell.tower.forces.demands import Demands, TowerState, every_state
from femshell.tower.forces.proof import Proof
from femshell.tower.model.stations import Station
from femshell.tower.schema.tower_file import TowerFile


@dataclass(frozen=True)
class DesignResult:
    verdict: Verdict
    bending: list[tuple[BendingCheck, bool]]  # At the cuts and the worst section; if it governs.
    checks: list[Check]
    interaction: list[dict[str, Any]]
    profile: DesignProfile
    quantities: dict[str, Any]
    workings: list[Check]  # The worst of each check, step by step; the governing one first.
    warnings: list[str]
    states: list[dict[str, Any]]
    cases: list[dict[str, Any]]  # Those that the verdict adds.
    derivations: dict[str, Any]
    combinations: dict[str, Any]  # With those that the verdict adds.
    proof: Proof | None = None

    def describe(self) -> Findings:
        tables = {
            "design": [check.design_row(governs) for check, governs in self.bending],
            "design_checks": [check.row() for check in self.checks],
            "design_states": self.states,
            "design_cases": self.cases,
        }
        entries = {
            "interaction": self.interaction,
            "design_verdict": self.verdict,
            "design_profile": self.profile,
            "design_workings": [check.row(worked=True) for check in self.workings],
            "quantities": self.quantities,
            "loads": self.derivations,
            "design_combinations": self.combinations,
        }
        filled = {name: table for name, table in tables.items() if table}
        return Findings(tables | entries, self.warnings, filled | {"design_profile": self.profile})


def check(tower: TowerFile, demands: Demands, proof: Proof | None = None) -> DesignResult:
    """Check a tower's steel. It may differ from that of the tower that gave the demands."""
    walls = find_walls(tower, demands.geometry, demands.cut_levels)
    quantities = find_quantities(tower, demands.geometry, walls, demands.volumes)
    covered = every_state(tower, demands)
    if proof and proof.sway:
        covered = [replace(s, demands=replace(s.demands, sway=proof.sway)) for s in covered]
    states = [state for state in covered if state.variant.for_strength]
    bent = _bend_all(states, walls)
    extra = _beside_the_peak(tower, demands, walls, bent)
    bent += _bend_all(states, extra)
    walls = sorted([*walls, *extra], key=lambda wall: wall.z)

    made = [_summary(tower, each) for each in bent]
    made += [check for each in bent for check in each.axial_checks()]
    shared = Review(tower, demands, walls, tuple(made), bent, proof)
    made += chain.from_iterable(side_by_side(partial(_check_state, shared), covered))
    for checker in OF_THE_WHOLE:
        made += checker(Review(tower, demands, walls, tuple(made), bent, proof))
    if demands.stability.buckled:
        void = Text("The tower is beyond buckling, so this does not hold.")
        made = [
            replace(each, status=Status.FAIL, note=void) if each.status is Status.PASS else each
            for each in made
        ]

    made = every = [with_departures(tower, each) for each in made]
    shown, bending_of = (
        _worth_showing(bent, demands.cut_levels, states),
        dict(zip(made, bent, strict=False)),
    )
    steel = {wall.z: (wall.ratio if wall.given else None, wall.hoop_ratio) for wall in walls}
    others = worst_over_states(made[len(bent) :], covered)
    made = [*made[: len(bent)], *others]
    scope = outside_scope(Review(tower, demands, walls, made, bent, proof))
    verdict = decide(made, scope, recorded_departures(tower, made), demands.coverage.assumptions)
    worst = governing_check(made)
    variant = next(
        (s.variant for s in covered if worst and s.name == worst.permutation.state), demands.variant
    )
    return DesignResult(
        replace(
            verdict,
            covers=[*demands.coverage.additions, *borrowed_rules(tower, made)],
            stiffness=variant.stiffness,
            soil_stiffness=variant.soil_stiffness,
        ),
        [
            (check, check is max(own, key=_utilisation).governing)
            for own in shown
            for each in own
            for check in each.checks
        ],
        worth_reading(others, demands.cut_levels),
        [max(own, key=_utilisation).curves() for own in shown],
        find_profile(every, steel),
        quantities,
        [
            replace(each, working=bending_of[each].working()) if each in bending_of else each
            for each in _worst_of_each(made)
        ],
        [*demands.warnings, *demands.stability.warnings],
        state_rows(states, every),
        case_rows(states),
        demands.coverage.derivations,
        demands.coverage.combinations,
        proof,
    )


def _check_state(shared: Review, state: TowerState) -> list[Check]:
    if not len(state.demands.permutations):
        return []
    checkers = [check_stability, *OF_EACH_STATE * state.variant.for_strength]
    checkers += IN_SERVICE * state.variant.in_service
    review = replace(shared, tower=state.tower, demands=state.demands)
    return [_in_state(check, state.name) for checker in checkers for check in checker(review)]


def _bend_all(states: Sequence[TowerState], walls: Sequence[Wall]) -> list[WallBending]:
    return list(chain.from_iterable(side_by_side(lambda each: list(_bend(each, walls)), states)))


def _bend(state: TowerState, walls: Sequence[Wall]) -> Iterator[WallBending]:
    design = design_of(state.tower)
    for wall in (wall for wall in walls if wall.is_concrete and len(state.demands.permutations)):
        for code in dict.fromkeys(design.code):
            try:
                yield WallBending(wall, code, design.phi, state.demands, state.name)
            except InputError as error:
                raise InputError(f"{state.tower.source}: design: {wall.station}, {error}") from None


def _beside_the_peak(
    tower: TowerFile, demands: Demands, walls: list[Wall], bent: list[WallBending]
) -> list[Wall]:
    """Return the walls halfway to the neighbours of the worst station, where nothing jumps."""
    if not bent:
        return []
    peak = walls.index(max(bent, key=_utilisation).wall)
    pairs = [walls[i : i + 2] for i in (peak - 1, peak) if 0 <= i < len(walls) - 1]
    middles = [
        (a.station.z + b.station.z) / 2 for a, b in pairs if b.station.z - a.station.z > 0.02
    ]
    return [wall_at(tower, demands.geometry, Station(z), z + 0.005) for z in middles]


def _summary(tower: TowerFile, bending: WallBending) -> Check:
    """Return a station's check. Plain concrete fails only a tower that has steel elsewhere."""
    check = replace(bending.governing, required=bending.required)
    if bending.wall.given is None and not tower.reinforcement and check.required is not None:
        return replace(check, status=Status.NOT_CHECKED, capacity=None, utilisation=None, note="")
    return check


def _in_state(check: Check, state: str) -> Check:
    return replace(check, permutation=replace(check.permutation, state=state)) if state else check


def _utilisation(bending: WallBending) -> float:
    return bending.governing.severity


def _worth_showing(
    bent: list[WallBending], cuts: list[float], states: list[TowerState]
) -> list[list[WallBending]]:
    """Return the checks of each cut and code, then those of each code's governing section.

    Each place has the file as it is written, and each stage at the stiffness that is worst there.
    """
    places: dict[tuple[float, str], list[WallBending]] = {}
    for each in bent:
        places.setdefault((each.wall.z, each.code), []).append(each)
    codes = list(dict.fromkeys(code for _, code in places))
    keys = [(z, code) for z in cuts for code in codes if (z, code) in places]
    worst = {key: max(map(_utilisation, own)) for key, own in places.items()}
    for code in codes:
        peak = max((key for key in places if key[1] == code), key=worst.__getitem__)
        if worst[peak] > max((worst[k] for k in keys if k[1] == code), default=-1.0) * (1 + 1e-9):
            keys.append(peak)
    stage_of = {state.name: state.variant.stage for state in states}

    def shown(own: list[WallBending]) -> list[WallBending]:
        stages: dict[str, list[WallBending]] = {}
        for each in own:
            stages.setdefault(stage_of[each.governing.permutation.state], []).append(each)
        worst = [max(alike, key=_utilisation) for alike in stages.values()]
        return [each for each in own if each in worst or not each.governing.permutation.state]

    return [shown(places[key]) for key in keys]


def _worst_of_each(checks: list[Check]) -> list[Check]:
    """Return the governing check, then the worst of every other kind, the most used first."""
    made = [check for check in checks if check.utilisation is not None]
    made.sort(key=lambda check: check.severity, reverse=True)
    worst: dict[str, Check] = {}
    for each in (*filter(None, [governing_check(made)]), *made):
        worst.setdefault(each.kind.key, each)
    return list(worst.values())
