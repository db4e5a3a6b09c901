"""Vortex shedding: the inertia forces of each bending mode that the wind can excite."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.errors import ModelError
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
from femshell.tower.actions.vortex_dampers import AddedDamping
from femshell.tower.actions.vortex_directions import Excited, VortexAllRound, mean_wind
from femshell.tower.actions.wind import code_mode, wind_forces
from femshell.tower.actions.wind_codes import aci_site
from femshell.tower.model.bending_modes import BendingMode
from femshell.tower.model.build import build_tower_model
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.outline import tower_outline
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.loads import Modal
from femshell.tower.schema.wind import AciVortex, AciWind, EurocodeVortex, EurocodeWind, VortexLoad
from loads import Outline, Sway, aci307, en1991_1_4, en1991_1_4_vortex
from loads.factors import Trace
from loads.outline import CIRCLE

HIGHEST_MODE = 4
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
    wind, outline = tower_model.tower.loads[load.wind], tower_outline(tower_model.geometry)
    higher = _for_higher_modes(modes)
    if isinstance(load, EurocodeVortex) and isinstance(wind, EurocodeWind):
        site = en1991_1_4.Site(wind.vb, wind.terrain, wind.orography, wind.above_200m)
        by_code = partial(_eurocode_modes, modes, higher, load, wind, site)
        ovalling = _ovalling(modes, outline, site, load.strouhal)
    else:
        assert isinstance(load, AciVortex) and isinstance(wind, AciWind)
        by_code, ovalling = partial(_aci_modes, modes, higher, load, wind), Trace("")
    # The section forces and the ring moments both ask for every direction.
    toward = cache(lambda direction: list(by_code(direction)))
    checks = [check for direction in dict.fromkeys(wind.direction) for check in toward(direction)]
    for check in checks:
        if check.order > 1 and higher is not modes:
            check.trace.note("soil", "massless", "", Text("the soil on which this mode was found"))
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
    if excited and isinstance(load, AciVortex) and isinstance(wind, AciWind):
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
    all_round = VortexAllRound(modes, load, toward, checks)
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


def _for_higher_modes(modes: TowerModes) -> TowerModes:
    """Soil with mass buries the higher bending modes among its own, so they are found without."""
    tower = modes.tower_model.tower
    if not tower.foundation.has_waves:
        return modes
    massless = tower.foundation.model_copy(update={"massless": True})
    tower = tower.model_copy(update={"foundation": massless, "modal": Modal()})
    return TowerModes(build_tower_model(tower), modes.progress)


def _not_found(direction: float, order: int) -> Excited:
    warning = Text(
        "bending mode {order} was not found among the tower's modes, so its vortex "
        "shedding is not checked; check it on a fixed base or on a coarser mesh"
    ).format(order=order)
    return Excited(direction, order, Trace("", warnings=[warning]))


def _across(
    modes: TowerModes, wind: EurocodeWind | AciWind, direction: float, order: int
) -> Sway | None:
    try:
        mode = code_mode(modes, direction + 90, order)
    except ModelError:
        if order == 1:
            raise
        return None
    return replace(mode, frequency=1 / wind.period) if order == 1 and wind.period else mode


def _inertia(
    tower_model: TowerModel, mode: BendingMode, frequency: float
) -> tuple[FloatArray, float]:
    """Return the nodes' accelerations when the top moves 1 m forward, and their base moment."""
    heights = tower_model.model.points[:, 2]
    accelerations = (2 * math.pi * frequency) ** 2 * mode.at_nodes(tower_model)
    accelerations *= math.copysign(1, mode.shape[-1])
    return accelerations, abs(float(accelerations @ (tower_model.nodal_mass * heights)))


def _trace(
    check: en1991_1_4_vortex.Shedding | aci307.AcrossWind, overridden: str | None = None
) -> Trace:
    factors = {
        key: replace(factor, overruled=True) if key == overridden else factor
        for key, factor in check.factors.items()
    }
    return Trace("", factors, list(check.warnings))


def _eurocode_modes(
    modes: TowerModes,
    higher: TowerModes,
    load: EurocodeVortex,
    wind: EurocodeWind,
    site: en1991_1_4.Site,
    direction: float,
) -> Iterator[Excited]:
    outline = tower_outline(modes.tower_model.geometry, direction)
    if wind.height is not None and outline.height > en1991_1_4.HIGHEST and not wind.above_200m:
        outline = outline.cut_at(wind.height)
    for order in [load.mode] if load.mode else range(1, HIGHEST_MODE + 1):
        mode = _across(modes if order == 1 else higher, wind, direction, order)
        if mode is None:
            yield _not_found(direction, order)
            break
        shape = (modes if order == 1 else higher).bending(direction + 90, order)
        own = wind.log_decrement / (2 * math.pi)
        added = AddedDamping(modes.tower_model, shape, mode.frequency, own)
        decrement = wind.log_decrement + 2 * math.pi * added.ratio
        check = en1991_1_4_vortex.shedding(
            outline, mode, site, decrement, order, load.approach, load.strouhal
        )
        trace = _trace(check, "n" if order == 1 and wind.period else None)
        added.describe(trace, check.amplitude)
        if not check.amplitude:
            yield Excited(direction, order, trace)
            break
        accelerations, moment = _inertia(modes.tower_model, shape, mode.frequency)
        moment *= check.amplitude
        meaning = Text("base moment of the inertia forces")
        trace.add("base moment", moment, "N·m", "EN 1991-1-4 E.1.4", meaning)
        yield Excited(
            direction, order, trace, check.amplitude * accelerations, shape.period, moment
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
    trace = _trace(en1991_1_4_vortex.ovalling(outline, frequency, site, St))
    trace.factors["n"] = replace(trace.factors["n"], meaning=source)
    return trace


def _aci_modes(
    modes: TowerModes, higher: TowerModes, load: AciVortex, wind: AciWind, direction: float
) -> Iterator[Excited]:
    upper_mass = _upper_mass(modes.tower_model)
    outline = tower_outline(modes.tower_model.geometry, direction)
    for order in [load.mode] if load.mode else (1, 2):
        mode = _across(modes if order == 1 else higher, wind, direction, order)
        if mode is None:
            yield _not_found(direction, order)
            break
        shape = (modes if order == 1 else higher).bending(direction + 90, order)
        added = AddedDamping(modes.tower_model, shape, mode.frequency, own=0.01)
        site = aci_site(wind, load.code)
        check = aci307.across_wind(
            outline, 1 / mode.frequency, upper_mass, site, order, added.ratio
        )
        trace = _trace(check, "T" if order == 1 and wind.period else None)
        if check.moment:
            accelerations, moment = _inertia(modes.tower_model, shape, mode.frequency)
            added.describe(trace, check.moment / moment)
            accelerations *= check.moment / moment
            yield Excited(
                direction, order, trace, accelerations, shape.period, check.moment, check.mean_share
            )
        else:
            yield Excited(direction, order, trace)
        if float(check.factors["Vcr/Vz"].value) > 1.3:
            break


def _upper_mass(tower_model: TowerModel) -> float:
    """Return the top third's mass per height; a ring's mass reaches halfway to the next."""
    z = tower_model.levels
    reaches = np.concatenate([z[:1], (z[1:] + z[:-1]) / 2, z[-1:]])
    below = np.concatenate([[0], np.cumsum(tower_model.level_mass)])
    return float(below[-1] - np.interp(2 * z[-1] / 3, reaches, below)) / (z[-1] / 3)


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
