"""Does the tower stand? Every check at every station, and the verdict."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from femshell.errors import InputError
from femshell.results.records import Findings
from femshell.results.verdict import Verdict
from femshell.strength.bending import BEYOND
from femshell.tower.actions.survival import Survival
from femshell.tower.checks.bending import Bending
from femshell.tower.checks.minimum_shear import minimum_shear_gaps
from femshell.tower.checks.openings import opening_rows
from femshell.tower.checks.outcome import decide, governing_row
from femshell.tower.checks.profile import Profile, find_profile, severity, worth_reading
from femshell.tower.checks.quantities import find_quantities
from femshell.tower.checks.registry import TOWER_CHECKS, WALL_CHECKS
from femshell.tower.checks.rows import Row, not_checked
from femshell.tower.checks.scope import outside_scope
from femshell.tower.checks.wall import (
    Wall,
    design_codes,
    design_of,
    exempt_segments,
    find_walls,
    wall_at,
)
from femshell.tower.forces.demands import Demands
from femshell.tower.model.stations import Station
from femshell.tower.schema.bare_shell import bare_tower
from femshell.tower.schema.tower_file import TowerFile

_BARE = " (bare shell)"
_INTERNAL = ("working", "profile", "steel", "statement", "amplified")


@dataclass(frozen=True)
class DesignResult:
    verdict: Verdict
    bending: list[Row]  # By combination, at the cuts and at the governing section.
    checks: list[Row]
    interaction: list[Row]
    profile: Profile
    quantities: dict[str, Any]
    workings: list[Row]  # The worst of each check, step by step; the governing one first.
    warnings: list[str]
    amplified: list[Row]  # The checks that fail only with the omitted second-order moments.

    def describe(self) -> Findings:
        tables = {"design": self.bending, "design_checks": self.checks}
        entries = {
            "interaction": self.interaction,
            "design_verdict": self.verdict,
            "design_profile": self.profile,
            "design_workings": self.workings,
            "quantities": self.quantities,
        }
        filled = {name: table for name, table in tables.items() if table}
        return Findings(tables | entries, self.warnings, filled | {"design_profile": self.profile})


def check(tower: TowerFile, demands: Demands) -> DesignResult:
    """Check a tower's steel. It may differ from that of the tower that gave the demands."""
    walls = find_walls(tower, demands.geometry, demands.cut_levels)
    quantities = find_quantities(tower, demands.geometry, walls, demands.volumes)
    states = [("", tower, demands)]
    if demands.bare and (bare := bare_tower(tower)):
        states.append((_BARE, bare, demands.bare))
    bent = [(suffix, each) for suffix, own, its in states for each in _bend(own, its, walls)]
    extra = _beside_the_peak(tower, demands, walls, [each for _, each in bent])
    bent += [(suffix, each) for suffix, own, its in states for each in _bend(own, its, extra)]
    walls = sorted([*walls, *extra], key=lambda wall: wall.z)

    summaries = [_named(_summary(tower, each), suffix) for suffix, each in bent]
    rows = [*summaries, *(_named(row, s) for s, each in bent for row in each.axial_rows())]
    for suffix, own, its in states:
        rows += (_named(row, suffix) for row in _other_rows(own, its, walls, summaries))
    required: dict[Wall, float] = {}
    for _, each in bent:
        required[each.wall] = max(required.get(each.wall, 0.0), each.required or 0.0)
    rows += opening_rows(tower, demands.geometry, required)
    rows += map(_survival_row, demands.survivals)
    rows += _gaps(tower, demands, walls, rows, required)
    bending = [row for _, each in bent for row in each.rows]
    rows += minimum_shear_gaps(tower, demands, walls, bending, rows[:])
    if demands.stability.buckled:
        void = {"passes": False, "note": "The tower is beyond buckling, so this does not hold."}
        rows = [row | void if row["passes"] else row for row in rows]

    shown = _worth_showing(bent, demands.cut_levels)
    worked = {id(row): each.working for row, (_, each) in zip(summaries, bent, strict=True)}
    others = worth_reading(rows[len(summaries) :], demands.cut_levels)
    steel = {wall.z: (wall.ratio if wall.given else None, wall.hoop_ratio) for wall in walls}
    return DesignResult(
        decide(rows, outside_scope(tower, demands, rows)),
        _design_rows(shown),
        [{key: row[key] for key in row if key not in _INTERNAL} for row in others],
        [max(own, key=_utilisation)[1].curves() for own in shown],
        find_profile(rows, steel),
        quantities,
        [_worked(row, worked.get(id(row), list)()) for row in _worst_of_each(rows)],
        [*demands.warnings, *demands.stability.warnings],
        [row["amplified"] for row in rows if "amplified" in row],
    )


def _bend(tower: TowerFile, demands: Demands, walls: Sequence[Wall]) -> Iterator[Bending]:
    design = design_of(tower)
    for wall in (wall for wall in walls if wall.is_concrete and len(demands.permutations)):
        for code in dict.fromkeys(design.code):
            try:
                yield Bending(wall, code, design.phi, demands)
            except InputError as error:
                raise InputError(f"{tower.source}: design: {wall.station}, {error}") from None


def _beside_the_peak(
    tower: TowerFile, demands: Demands, walls: list[Wall], bent: list[Bending]
) -> list[Wall]:
    """Return the walls halfway to the neighbours of the worst station, where nothing jumps."""
    if not bent:
        return []
    peak = walls.index(max(bent, key=lambda each: each.governing["utilisation"]).wall)
    pairs = [walls[i : i + 2] for i in (peak - 1, peak) if 0 <= i < len(walls) - 1]
    middles = [
        (a.station.z + b.station.z) / 2 for a, b in pairs if b.station.z - a.station.z > 0.02
    ]
    return [wall_at(tower, demands.geometry, Station(z), z + 0.005) for z in middles]


def _summary(tower: TowerFile, bending: Bending) -> Row:
    """Return a station's row. Plain concrete fails only a tower that has steel elsewhere."""
    row, wall = bending.summary(), bending.wall
    if wall.given is None and not tower.reinforcement and row["required"] is not None:
        return row | {"capacity": None, "utilisation": None, "passes": None, "note": ""}
    return row


def _named(row: Row, suffix: str) -> Row:
    return (
        row | {"combination": row["combination"] + suffix} if suffix and row["combination"] else row
    )


def _other_rows(
    tower: TowerFile, demands: Demands, walls: list[Wall], bending: list[Row]
) -> Iterator[Row]:
    if not len(demands.permutations):
        return
    yield from demands.stability.rows(max((r["utilisation"] or 0.0 for r in bending), default=0.0))
    for tower_check in TOWER_CHECKS:
        yield from tower_check(tower, demands)
    for wall_check in WALL_CHECKS:
        yield from wall_check(tower, demands, walls)


def _survival_row(survival: Survival) -> Row:
    passes, use = {"pass": True, "fail": False}.get(survival.status), survival.utilisation
    if passes is False:
        use = max(use or BEYOND, 1.0)
    more = {"z": survival.z, "combination": survival.load, "working": [survival.text]}
    more |= {"passes": passes, "utilisation": None if passes is None else use}
    return not_checked("nonlinear", survival.text, statement=survival.text, **more)


def _gaps(
    tower: TowerFile,
    demands: Demands,
    walls: list[Wall],
    rows: list[Row],
    required: dict[Wall, float],
) -> list[Row]:
    """Return what keeps a tower from passing although no check of it fails."""
    texts = [*demands.gaps, *(demands.bare.gaps if demands.bare else ())]
    gaps = [not_checked("loads", text) for text in dict.fromkeys(texts)]
    covered = {row["z"] for row in rows if row.get("profile") == "bending"}
    exempt = exempt_segments(tower)
    covered |= {wall.z for wall in walls if wall.true.segment in exempt}
    if (skipped := [wall for wall in walls if wall.z not in covered]) and len(demands.permutations):
        names = ", ".join(dict.fromkeys(f"materials.{wall.true.material_name}" for wall in skipped))
        text = (
            f"The wall was not checked at z = {_stretches(walls, skipped)} m, because its material "
            f"has no strength. Give fc in {names}; or, for a part that is checked "
            "elsewhere, set checked = false in its segment."
        )
        gaps.append(not_checked("wall", text))
    if plain := [wall for wall in walls if wall in required and wall.given is None]:
        most = max(plain, key=required.__getitem__)
        text = (
            f"No reinforcement is given at z = {_stretches(walls, plain)} m. Required: up to "
            f"{100 * required[most]:.2f} % of vertical steel, {most.station}; add "
            "[[reinforcement]]."
        )
        gaps.append(not_checked("reinforcement", text))
    if not len(demands.permutations):
        text = "The design strength was not checked, because there is no linear load. Add one."
        gaps.append(not_checked("loads", text))
    if required and not design_codes(tower):
        text = (
            'Shear, hoop steel and minimum steel were not checked, because "fibre" has no rules '
            "for them and no safety factors. Add a code of practice to design.code."
        )
        gaps.append(not_checked("code", text))
    return gaps


def _stretches(walls: list[Wall], chosen: list[Wall]) -> str:
    among = set(chosen)
    runs = [list(run) for inside, run in groupby(walls, among.__contains__) if inside]
    return ", ".join(f"{round(r[0].z, 2):g} to {round(r[-1].station.z, 2):g}" for r in runs)


_Bent = tuple[str, Bending]


def _utilisation(pair: _Bent) -> float:
    return float(pair[1].governing["utilisation"])


def _worth_showing(bent: list[_Bent], cuts: list[float]) -> list[list[_Bent]]:
    """Return the checks of each cut and code, then those of each code's governing section."""
    places: dict[tuple[float, str], list[_Bent]] = {}
    for pair in bent:
        places.setdefault((pair[1].wall.z, pair[1].code), []).append(pair)
    codes = list(dict.fromkeys(code for _, code in places))
    keys = [(z, code) for z in cuts for code in codes if (z, code) in places]
    worst = {key: max(map(_utilisation, own)) for key, own in places.items()}
    for code in codes:
        peak = max((key for key in places if key[1] == code), key=worst.__getitem__)
        if worst[peak] > max((worst[k] for k in keys if k[1] == code), default=-1.0) * (1 + 1e-9):
            keys.append(peak)
    return [places[key] for key in keys]


def _design_rows(shown: list[list[_Bent]]) -> list[Row]:
    rows = []
    for own in shown:
        governing = max(own, key=_utilisation)[1].governing
        for suffix, each in own:
            rows += [_named(row, suffix) | {"governing": row is governing} for row in each.rows]
    return rows


def _worst_of_each(rows: list[Row]) -> list[Row]:
    """Return the governing row, then the worst of every other check, the most used first."""
    made = sorted(
        (row for row in rows if row["utilisation"] is not None), key=severity, reverse=True
    )
    worst: dict[str, Row] = {}
    for row in (*filter(None, [governing_row(rows)]), *made):
        worst.setdefault(row["check"], row)
    return list(worst.values())


def _worked(row: Row, lines: list[str]) -> Row:
    kept = {key: row[key] for key in row if key not in _INTERNAL}
    return kept | {"working": lines or list(row.get("working", []))}
