"""Vortex shedding: the inertia forces of each bending mode that the wind can excite."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from femshell.model.cases import CaseDefinition, Combination, LoadCase
from femshell.results.records import Findings
from femshell.text import Text, joined, shape_of
from femshell.tower.actions.action import (
    Action,
    SolvedTower,
    enveloped,
    factor_table,
    load_warnings,
)
from femshell.tower.actions.vortex_directions import Excited, VortexAllRound, mean_wind
from femshell.tower.actions.vortex_modes import Vortices
from femshell.tower.actions.wind import wind_forces
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.outline import tower_outline
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.wind import AciVortex, EurocodeVortex, VortexLoad
from loads import Outline, en1991_1_4, en1991_1_4_vortex
from loads.factors import Trace
from loads.outline import CIRCLE

_MEAN_WIND = " mean wind"  # Ends the name of the case that acts with an excited mode.


@dataclass(frozen=True, eq=False)
class VortexAction(Action):
    load: VortexLoad
    checks: list[Excited]
    ovalling: Trace
    excited: dict[str, Excited]  # By the name of its case.

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        worst = max(self.checks, key=lambda check: check.moment)
        factors: dict[str, dict[str, Any]] = {}
        for check in self.checks:
            if check.direction == worst.direction:
                factors |= factor_table(check.trace.factors, f"mode {check.order}: ")
        derivation = {
            "type": "vortex",
            "code": self.load.code_name,
            "wind": self.load.wind,
            "direction": worst.direction + 90,
            "needed": self.needed,
            "modes": sorted({check.order for check in self.excited.values()}),
            "factors": factors | factor_table(self.ovalling.factors, "ovalling: "),
        }
        return Findings({"loads": {name: derivation}})


def derive_vortex(
    load: VortexLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    vortices, ovalling = Vortices(load, modes), Trace("")
    if isinstance(load, EurocodeVortex):
        outline = tower_outline(tower_model.geometry)
        ovalling = _ovalling(modes, outline, vortices.site, load.strouhal)
    # The section forces and the ring moments both ask for every direction.
    toward = cache(lambda direction: list(vortices.toward(direction)))
    directions = dict.fromkeys(vortices.wind.direction)
    checks = [check for direction in directions for check in toward(direction)]
    all_round, design = VortexAllRound(modes, load, toward, checks), tower_model.tower.design
    if modes.band and not (design and design.directions == "given"):
        checks += all_round.from_other_sides()
    excited: dict[str, Excited] = {
        Text("mode {order}, wind toward {toward:g}°").format(order=c.order, toward=c.direction): c
        for c in checks
        if c.accelerations is not None
    }
    forces = {label: check.forces(tower_model, check.direction) for label, check in excited.items()}
    cases: dict[str, CaseDefinition] = (
        enveloped(name, forces)
        if len(forces) > 1
        else {name: next(iter(forces.values()), LoadCase())}
    )
    reported, by_case = [name], dict(zip(cases, excited.values(), strict=False))
    if excited and isinstance(load, AciVortex):
        reported.append(f"{name} with mean wind")
        across = dict(zip(cases, excited.items(), strict=False))
        cases |= _with_mean_wind(tower_model, reported[-1], load, across)
    # A mode's warning differs only in its figures from one direction of the wind to the next.
    texts = {
        (check.order, shape_of(text)): text
        for check in sorted(checks, key=lambda check: (check.order, check.moment))
        for text in check.trace.warnings
    }
    warnings = load_warnings(name, [*texts.values(), *ovalling.warnings])
    turns = {case: all_round.shedding(check) for case, check in by_case.items()}
    for case, check in by_case.items():
        if case + _MEAN_WIND in cases:
            turns[case + _MEAN_WIND] = all_round.mean_wind(check)
    turns = turns or {name: all_round.shedding(checks[0])}
    return VortexAction(
        cases,
        tuple(reported),
        load,
        checks,
        ovalling,
        by_case,
        warnings=warnings,
        turns=turns,
        needed=bool(excited),
    )


def _ovalling(
    modes: TowerModes, outline: Outline, site: en1991_1_4.Site, St: float | None
) -> Trace:
    top, tower_model = outline.shaft_top, modes.tower_model
    if outline.sides_at(top) != CIRCLE or (top > en1991_1_4.HIGHEST and not site.above_200m):
        return Trace("")
    if "ovalling" in modes.kinds:
        frequency = float(modes.reported.frequencies[modes.kinds.index("ovalling")])
        source = Text("the model's first ovalling mode")
    else:
        segment = tower_model.tower.segments[int(tower_model.geometry.segment_at(top, below=True))]
        material, wall = (
            tower_model.tower.material_of(segment),
            float(tower_model.geometry.wall(top, True)),
        )
        frequency = en1991_1_4_vortex.ovalling_frequency(
            float(outline.diameter(top)) - wall,
            wall,
            material.E * segment.stiffness_factor,
            material.nu,
            material.density,
        )
        source = Text("ovalling frequency of a long shell, a lower bound")
    check = en1991_1_4_vortex.ovalling(outline, frequency, site, St)
    trace = Trace("", dict(check.factors), list(check.warnings))
    trace.factors["n"] = replace(trace.factors["n"], meaning=source)
    return trace


def _with_mean_wind(
    tower_model: TowerModel,
    name: str,
    load: AciVortex,
    across: dict[str, tuple[str, Excited]],
) -> dict[str, CaseDefinition]:
    """ACI 307, 4.2.3.4: the two moments are at right angles, so their sum is √(Ma² + Ml²)."""
    means: dict[str, CaseDefinition] = {}
    sums: dict[str, CaseDefinition] = {}
    for case, (label, check) in across.items():
        mean = mean_wind(tower_model, load, check.direction)
        means[along := case + _MEAN_WIND] = wind_forces(tower_model, mean)
        moment = math.hypot(check.moment, check.mean_share * mean.resultant()[1])
        check.trace.add(
            "Mw", moment, "N·m", f"{mean.code} 4.2.3.4", Text("with the mean wind's moment")
        )
        for side, sign in ((Text("left"), 1.0), (Text("right"), -1.0)):
            sums[joined(", ", [label, side])] = Combination({along: check.mean_share, case: sign})
    return means | enveloped(name, sums)
