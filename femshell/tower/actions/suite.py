"""A suite of records on a tower: its scaling, each record's result, and their spread."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from femshell.algebra import Case, Mean, Unsigned
from femshell.analysis.suite import SuiteCase, SuiteResponse
from femshell.results.records import Findings
from femshell.text import Text, beyond_code, joined
from femshell.tower.actions.action import Action, Earthquake, SolvedTower, load_warnings
from femshell.tower.actions.histories import cut_short, describe_history
from femshell.tower.actions.motions import ScaledSuite, Scaling, scale_suite
from femshell.tower.actions.records import (
    RecordTurn,
    boundary_warnings,
    ground_peak,
    history_case,
    shaken_along,
)
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.records import SuiteLoad
from femshell.units import GRAVITY

_RESULTS = ("top_displacement", "base_shear", "base_moment")
_LARGE_FACTOR = 5.0  # No code limits it; a record that needs more is of another kind of shaking.


@dataclass(frozen=True, eq=False)
class SuiteAction(Action):
    load: SuiteLoad
    suite: ScaledSuite

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        response, case, suite = solved.responses[name], solved.cases[name], self.suite
        assert isinstance(response, SuiteResponse) and isinstance(case, Mean | Unsigned)
        rows = [record_row(suite, at, each) for at, each in enumerate(case.parts)]
        worst = int(np.argmax([row["base_moment"] for row in rows]))
        label = list(response.histories)[worst]
        history = describe_history(
            solved,
            name,
            response.case.histories[label],
            response.histories[label],
            suite.motions[worst],
        )
        common = describe_suite(name, self.load, suite, rows, worst)
        entry, tables = {**common.entries, **history.entries}, {**common.tables, **history.tables}
        short = [key for key, each in response.histories.items() if cut_short(solved, each)]
        ends_early = Text(
            "the tower's displacement is at its largest as the analysis ends, under "
            "{short}; add some seconds of zeros to the records"
        ).format(short=joined("; ", short))
        warnings = load_warnings(name, [ends_early] * bool(short))
        return Findings({"loads": {name: entry}}, warnings, tables, history.arrays)


def describe_suite(
    name: str, load: SuiteLoad, suite: ScaledSuite, rows: list[dict[str, Any]], worst: int
) -> Findings:
    """Return what is said of a suite, linear or not. The entries are those of the load."""
    entry = {
        "type": "suite",
        "direction": load.direction,
        "damping": load.damping,
        "scales": suite.scales,
        "combine": suite.combine,
        "records": rows,
        "spread": {key: _spread([row[key] for row in rows]) for key in _RESULTS},
        "largest_record": worst + 1,
        "peak_ground_acceleration": rows[worst]["peak_ground_acceleration"],
    }
    tables: dict[str, Any] = {f"suite_{name}": rows}
    if suite.rule and not load.combine:
        entry["combine_clause"] = suite.rule.response_clause
    if suite.rule and (scaling := suite.scaling):
        tables[spectra := f"suite_spectra_{name}"] = _spectra(scaling)
        entry["scaling"] = {
            "to": load.scale_to,
            "clause": suite.rule.clause,
            "periods": list(scaling.span),
            "share": scaling.share,
            "compared": scaling.compared,
            "spectra": spectra,
        }
    return Findings(entry, tables=tables)


def record_row(suite: ScaledSuite, at: int, case: Case) -> dict[str, Any]:
    peak = max(np.abs(motion.values).max() for motion in suite.motions[at])
    return {
        "record": at + 1,
        "files": suite.names[at],
        "scale": suite.scales[at],
        "peak_ground_acceleration": peak / GRAVITY,
        **{key: getattr(case, key) for key in _RESULTS},
    }


def derive_suite(load: SuiteLoad, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    suite = scale_suite(load, modes)
    histories = {
        Text("record {number}").format(number=at + 1): history_case(load, motions, modes)
        for at, motions in enumerate(suite.motions)
    }
    warnings = load_warnings(
        name, [*boundary_warnings(tower_model), *scaling_warnings(load, suite)]
    )
    case = SuiteCase(histories, suite.combine, load.workers)
    return SuiteAction(
        {name: case},
        (name,),
        load,
        suite,
        warnings=warnings,
        varies_in_time=True,
        turns={name: RecordTurn(partial(shaken_along, case), name)},
        earthquakes={name: Earthquake(ground_peak(case))},
    )


def scaling_warnings(load: SuiteLoad, suite: ScaledSuite) -> Iterator[str]:
    if not (suite.scaling and suite.rule):
        return
    if abs(load.scale) < 1:
        yield (
            beyond_code(
                Text(
                    "with scale = {scale:g} the mean spectrum is below what {clause} requires; "
                    "remove `scale` for design"
                ).format(scale=load.scale, clause=suite.rule.clause),
                "scale",
            )
        )
    pairs = zip(suite.names, suite.scales, strict=True)
    if large := [
        Text("{n} by {f:.3g}").format(n=n, f=f)
        for n, f in pairs
        if abs(f / load.scale) > _LARGE_FACTOR
    ]:
        yield (
            Text(
                "some records are scaled by more than {large_factor:g} ({large}); check their "
                "units, or choose records nearer the target"
            ).format(large_factor=_LARGE_FACTOR, large=joined("; ", large))
        )


def _spread(values: list[float]) -> dict[str, float | None]:
    deviation = float(np.std(values, ddof=1)) if len(values) > 1 else None
    return {
        "mean": float(np.mean(values)),
        "min": min(values),
        "max": max(values),
        "standard_deviation": deviation,
    }


def _spectra(scaling: Scaling) -> dict[str, Any]:
    return {
        "period": scaling.periods,
        "target": scaling.target,
        "required": scaling.share * scaling.target,
        "mean": scaling.spectra.mean(axis=0),
        **{f"record_{at + 1}": spectrum for at, spectrum in enumerate(scaling.spectra)},
    }
