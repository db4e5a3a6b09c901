"""A record on a tower: its components act together in one time history."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from femshell.algebra import Case
from femshell.analysis.excitation import GroundMotion, Rayleigh
from femshell.analysis.history import HistoryCase
from femshell.analysis.suite import SuiteCase
from femshell.analysis.transient import DirectHistory, HistoryResponse
from femshell.model.cases import SelfSolvingCase
from femshell.results.records import Findings
from femshell.text import Text
from femshell.tower.actions.action import Action, Earthquake, SolvedTower, load_warnings
from femshell.tower.actions.histories import cut_short, describe_history, describe_spectra
from femshell.tower.actions.motions import ground_motions
from femshell.tower.actions.turning import Turn, Turner
from femshell.tower.forces.turned_cases import ANGLES, HALF, is_off_centre, spin
from femshell.tower.model.foundations.foundation import FlexibleFoundation
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.records import GroundShaking, RecordLoad

# Of the first period: near a tower's second bending mode, and a layer's third mode.
_SECOND_PERIOD = 1 / 5
# How far the periods of the two bending planes differ, and the steps between a record's runs.
_STRIDES = ((0.002, HALF), (0.03, 12), (0.1, 6), (np.inf, 3))


@dataclass(frozen=True, eq=False)
class RecordAction(Action):
    load: RecordLoad

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        response, motions = solved.responses[name], ground_motions(self.load)
        assert isinstance(response, HistoryResponse)
        history = describe_history(solved, name, self.cases[name], response, motions)
        common = describe_record(name, self.load)
        ends_early = Text(
            "the record ends while the tower's displacement is at its largest, and the "
            "analysis ends with it; add some seconds of zeros to the record"
        )
        warnings = load_warnings(name, [ends_early] * cut_short(solved, response))
        entry, tables = {**common.entries, **history.entries}, {**history.tables, **common.tables}
        return Findings({"loads": {name: entry}}, warnings, tables, history.arrays)


@dataclass(frozen=True, eq=False)
class RecordTurn(Turn):
    """The more a tower's two bending planes differ, the more directions are run."""

    name: str

    def responses(self, given: Case, turner: Turner) -> list[Case]:
        tower = turner.tower_model.tower
        periods = [turner.modes.bending(angle).period for angle in (0.0, 45.0, 90.0, 135.0)]
        unlike = max(periods) / min(periods) - 1
        stride = next(stride for limit, stride in _STRIDES if unlike <= limit)
        if is_off_centre(tower):
            stride = min(stride, HALF // 4)
        is_direct = isinstance(turner.solver.case(self.name), DirectHistory)
        if (tower.foundation.type == "soil" or is_direct) and stride == 12:
            turner.notes.append(
                Text(
                    "A new analysis of {name} from other sides. Its forces are turned, since "
                    "the periods of the two bending planes differ by only {unlike:.1f %}."
                ).format(name=self.name, unlike=unlike)
            )
            return [given]
        return [given, *(turner.measure(self.turned(angle)) for angle in ANGLES[stride::stride])]


def shaken_along(case: SelfSolvingCase, degrees: float) -> SelfSolvingCase:
    """Return a history, or a suite of them, with its ground motions turned."""
    if isinstance(case, SuiteCase):
        histories = {label: shaken_along(each, degrees) for label, each in case.histories.items()}
        return replace(case, histories=histories)
    assert isinstance(case, HistoryCase)
    motions = [
        GroundMotion(each.times, each.values, spin(each.direction, (0, 1, 2), degrees))
        for each in case.excitations
        if isinstance(each, GroundMotion)
    ]
    return replace(case, excitations=motions)


def ground_peak(case: SelfSolvingCase) -> float:
    """Return the largest horizontal acceleration of a history, or of a suite of them."""
    if isinstance(case, SuiteCase):
        return max(map(ground_peak, case.histories.values()))
    assert isinstance(case, HistoryCase)
    motions = [each for each in case.excitations if isinstance(each, GroundMotion)]
    peaks = [np.abs(each.values).max() * np.hypot(*each.direction[:2]) for each in motions]
    return float(np.linalg.norm(peaks))


def describe_record(name: str, load: RecordLoad) -> Findings:
    """Return what is said of a record, linear or not. The entries are those of the load."""
    spectra, records = describe_spectra(name, ground_motions(load), load.damping), load.sets()[0]
    components = [
        {"file": record.name, "component": record.component, "direction": along}
        | {"peak_ground_acceleration": record.peak}
        for record, along in zip(records, load.directions_of(records), strict=True)
    ]
    entry = {
        "type": "record",
        "direction": load.direction,
        "peak_ground_acceleration": max(record.peak for record in records),
        "components": components,
        "damping": load.damping,
        **spectra.entries,
    }
    return Findings(entry, tables=spectra.tables)


def derive_record(
    load: RecordLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    case = history_case(load, ground_motions(load), modes)
    warnings = load_warnings(name, boundary_warnings(tower_model))
    return RecordAction(
        {name: case},
        (name,),
        load,
        warnings=warnings,
        varies_in_time=True,
        turns={name: RecordTurn(partial(shaken_along, case), name)},
        earthquakes={name: Earthquake(ground_peak(case))},
    )


def history_case(
    load: GroundShaking, motions: Sequence[GroundMotion], modes: TowerModes
) -> SelfSolvingCase:
    """Return the time history of components that act together."""
    table = modes.tower_model.tower.foundation
    damping: dict[str, Any] = {"damping": load.damping}
    if table.has_waves or (table.flexible and load.method == "direct"):
        damping = damping_on_soil(modes, load.damping, vertical=load.direction == "z")
    if load.rayleigh:
        damping["damping"] = Rayleigh.at_periods(*load.rayleigh, load.damping)
    if (allowance := modes.allowances.get("earthquake", 1.0)) > 1:
        motions = [GroundMotion(m.times, allowance * m.values, m.direction) for m in motions]
    return HistoryCase(motions, method=load.method, **damping)


def boundary_warnings(tower_model: TowerModel) -> list[str]:
    table = tower_model.tower.foundation
    if not table.has_waves or table.sides == "dashpots":
        return []
    return [
        Text(
            'with foundation.sides = "{sides}" the sides move with the input and reflect all '
            'waves, so the soil\'s own response is wrong; use "dashpots"'
        ).format(sides=table.sides)
    ]


def damping_on_soil(modes: TowerModes, ratio: float, *, vertical: bool) -> dict[str, Rayleigh]:
    """Return the damping of tower and soil, each met at its own first period and a shorter one."""
    tower, foundation = modes.tower_model.tower, modes.tower_model.foundation
    assert isinstance(foundation, FlexibleFoundation)
    table = tower.foundation
    if vertical:
        wall = tower.material_of(tower.segments[0])
        axial = 4 * tower.height * math.sqrt(wall.density / wall.E)
        first = math.hypot(foundation.vertical_period(modes.tower_model.nodal_mass.sum()), axial)
    else:
        first = modes.fundamental_period
    damping = {"damping": Rayleigh.at_periods(first, _SECOND_PERIOD * first, ratio)}
    if table.has_waves:
        period = foundation.site_period(vertical=vertical)
        own = ratio if table.damping is None else table.damping
        damping["soil_damping"] = Rayleigh.at_periods(period, _SECOND_PERIOD * period, own)
    return damping
