"""Incremental dynamic analysis of a tower under a suite, with its fragility curves."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from femshell.analysis.excitation import GroundMotion
from femshell.analysis.oscillator import response_spectrum
from femshell.errors import InputError, ModelError
from femshell.nonlinear.criteria import PERFORMANCE_LEVELS
from femshell.nonlinear.fragility import CONFIDENCE, Curve, Trial, capacity, trace
from femshell.nonlinear.stick import Stick
from femshell.report.chart_file import Chart, save_charts
from femshell.report.charts import Series
from femshell.results.folder import write_folder
from femshell.results.tables import write_csv
from femshell.sweeps.journal import Row, open_journal, run_tasks
from femshell.sweeps.sweep import fingerprint
from femshell.text import Text
from femshell.tower.actions.motions import TARGET_DAMPING, scale_suite
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear import shaking
from femshell.tower.nonlinear.shared_stick import describe_stick
from femshell.tower.schema.fields import suggest
from femshell.tower.schema.nonlinear import strength_errors
from femshell.tower.schema.records import SuiteLoad
from femshell.tower.tower import Tower
from femshell.units import GRAVITY

MEASURES = ("Sa", "PGA")

_FIRST_PGA, _FEW = 0.2, 7  # In g; and a number of records.
_KEPT = ("outcome", "cause", "z", "peak_drift", "residual_drift")
_TABLES = ("ida.csv", "fragility.csv", "fragility_curves.csv")
_PALE = 6  # The pen of each record's line.


@dataclass(frozen=True)
class Fragility:
    """The rows of ida.csv, fragility.csv and fragility_curves.csv. Intensities are in g."""

    measure: str
    ida: list[Row]
    states: list[Row]
    curves: list[Row]
    warnings: list[str]


@dataclass(frozen=True, eq=False)
class _Task:
    """One record, with the stick that it shakes."""

    shaker: shaking.Shaker
    motions: shaking.Motions
    intensity: float  # Of these motions.
    states: list[str]

    def analyse(self, intensity: float) -> Trial:
        factor = intensity / self.intensity
        scaled = [GroundMotion(m.times, factor * m.values, m.direction) for m in self.motions]
        history = self.shaker(scaled)
        row, damage = shaking.summary(self.shaker.stick, history, "collapse"), history.run.damage
        ratios = {state: float(damage.ratio(state).max()) for state in self.states}
        trial = {"intensity": intensity, "ratios": ratios}
        trial["needs_hoops"] = "shear cracking" in damage.events
        return trial | {key: row[key] for key in _KEPT}


def fragility(
    tower: Tower,
    suite: str,
    out: str | os.PathLike[str] | None = None,
    *,
    measure: str = "Sa",
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Callable[[str], None] | None = None,
) -> Fragility:
    """Scale each record of a suite until the tower collapses, and fit a curve to each limit state.

    The `measure` of intensity is "Sa", at the first period and 5 % damping, or "PGA"; of a pair,
    it is the geometric mean. With `out` the tables and a plot are written there, and records that
    an earlier run finished there are not run again. Workers are those of `sweep`.
    """
    progress, load = progress or (lambda _: None), _suite(tower, suite, measure)
    with open_journal(None if out is None else Path(out), _TABLES) as journal:
        modes = find_modes(tower, progress)
        shaker = replace(shaking.Shaker.of(load, modes), levels=np.zeros(1))
        scaled, states = scale_suite(load, modes), _states(shaker.stick)
        period = modes.fundamental_period if measure == "Sa" else 0.0
        label = f"Sa({period:.3g} s)" if period else "PGA"
        tasks, known = {}, fingerprint(tower)
        for number, (name, motions) in enumerate(zip(scaled.names, scaled.motions, strict=True)):
            if not (intensity := _intensity(motions, period)):
                raise InputError(f"{tower.source}: loads.{suite}: {name} is all zeros; remove it")
            tasks[f"{known} {suite} {measure} {number}"] = _Task(shaker, motions, intensity, states)
        options: dict[str, Any] = {"scheduler": scheduler, "workers": workers, "progress": progress}
        found = run_tasks(_trace_record, tasks, journal, noun="records", **options)
        rows = [found[key] for key in tasks]
        if all(row.get("error") for row in rows):
            raise ModelError(f"no record could be analysed. The first: {rows[0]['error']}")
        per_g = [
            scale / t.intensity for scale, t in zip(scaled.scales, tasks.values(), strict=True)
        ]
        traces = [row["trials"] for row in rows if not row.get("error")]
        fitted = {state: Curve.fit([capacity(each, state) for each in traces]) for state in states}
        ida = list(_ida_rows(scaled.names, per_g, rows, label))
        warnings = [*describe_stick(modes).warnings, *_warnings(ida, traces, fitted)]
        result = Fragility(
            label,
            ida,
            [_state_row(state, curve, traces, label) for state, curve in fitted.items()],
            list(_curve_rows(fitted)),
            warnings,
        )
        if out is not None:
            write_folder(Path(out), lambda staging: _write(staging, result))
    return result


def _suite(tower: Tower, name: str, measure: str) -> SuiteLoad:
    suites = {key: load for key, load in tower.loads.items() if isinstance(load, SuiteLoad)}
    if name not in suites:
        remedy = suggest(name, suites) if suites else 'add a load with type = "suite"'
        raise InputError(f"{tower.source}: there is no suite {name!r}; {remedy}")
    if measure not in MEASURES:
        raise InputError(f"there is no measure {measure!r}; {suggest(measure, MEASURES)}")
    if suites[name].direction == "z":
        raise InputError(f"{tower.source}: loads.{name}: it is vertical; name a horizontal suite")
    for key, message in strength_errors(tower, f"loads.{name}"):
        raise InputError(f"{tower.source}: {key}: {message}")
    return suites[name]


def _states(stick: Stick) -> list[str]:
    has_bars = any(part.limits.yielding < np.inf for part in stick.slices)
    return ["first cracking", *["first yield"] * has_bars, *PERFORMANCE_LEVELS, "collapse"]


def _intensity(motions: shaking.Motions, period: float) -> float:
    each = [
        response_spectrum(m.times, m.values, np.array([period]), TARGET_DAMPING)[0] / GRAVITY
        for m in motions
        if not m.direction[2]
    ]
    return float(math.prod(each) ** (1 / len(each)))


def _trace_record(task: _Task) -> Row:
    start = task.intensity * _FIRST_PGA / _intensity(task.motions, 0.0)
    return {"trials": trace(task.analyse, start, task.states[::-1])}


def _ida_rows(names: list[str], per_g: list[float], rows: list[Row], label: str) -> Iterator[Row]:
    for number, (name, factor, row) in enumerate(zip(names, per_g, rows, strict=True), start=1):
        blank = {"record": number, "files": name, "measure": label}
        blank |= dict.fromkeys(("intensity", "scale", *_KEPT))
        if row.get("error"):
            yield blank | {"outcome": "error", "cause": row["error"]}
        for trial in row.get("trials", ()):
            level = {"intensity": trial["intensity"], "scale": factor * trial["intensity"]}
            yield blank | level | {key: trial[key] for key in _KEPT}


def _state_row(state: str, curve: Curve | None, traces: list[list[Trial]], label: str) -> Row:
    keys = [f"{key}{end}" for key in ("median", "dispersion") for end in ("", "_lower", "_upper")]
    values: tuple[float | None, ...] = (None,) * 6
    if curve:
        values = curve.median, *curve.median_bounds(), curve.dispersion, *curve.dispersion_bounds()
    passed = sum(capacity(each, state)[1] < np.inf for each in traces)
    row: Row = {"state": state, "measure": label, **dict(zip(keys, values, strict=True))}
    return row | {"confidence": CONFIDENCE, "records": len(traces), "reached": passed}


def _curve_rows(fitted: dict[str, Curve | None]) -> Iterator[Row]:
    curves = {state: curve for state, curve in fitted.items() if curve}
    ends = (c.median * math.exp(min(2 * c.dispersion, 1.5) + 0.1) for c in curves.values())
    intensities = np.linspace(0, max(ends, default=1.0), 201)[1:]
    for state, curve in curves.items():
        for values in np.vstack([intensities, curve.probabilities(intensities)]).T.tolist():
            keys = "intensity", "probability", "lower", "upper"
            yield {"state": state, **dict(zip(keys, values, strict=True))}


def _warnings(
    ida: list[Row], traces: list[list[Trial]], fitted: dict[str, Curve | None]
) -> Iterator[str]:
    if lost := [row for row in ida if row["outcome"] == "error"]:
        yield Text("{count} records were not analysed ({cause}); run it again").format(
            count=len(lost), cause=lost[0]["cause"]
        )
    if failed := sum(row["outcome"] == "numerical failure" for row in ida):
        yield (
            Text(
                "{failed} analyses ended in a NUMERICAL FAILURE. They count as neither "
                "survival nor collapse, so their records only bound the curves; try a smaller "
                "nonlinear.step"
            ).format(failed=failed)
        )
    if bare := [trial["intensity"] for each in traces for trial in each if trial["needs_hoops"]]:
        yield (
            Text(
                "from {bare:.3g} g the shear exceeds what the wall resists without hoops. None "
                "are given, and the curves assume that there are enough; add `hoops`"
            ).format(bare=min(bare))
        )
    if standing := sum(capacity(each, "collapse")[1] == np.inf for each in traces):
        yield Text(
            "{standing} records never made the tower collapse, and count as lower bounds"
        ).format(standing=standing)
    if missing := [state for state, curve in fitted.items() if curve is None]:
        yield Text("there is no curve for {missing}: it needs two records that reach it").format(
            missing=missing
        )
    if len(traces) < _FEW:
        yield Text(
            "with only {count} records the dispersion is poorly known; use 11 or more"
        ).format(count=len(traces))


def _write(folder: Path, result: Fragility) -> None:
    tables = {"ida": result.ida, "fragility": result.states, "fragility_curves": result.curves}
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    labels = list(dict.fromkeys(row["state"] for row in result.curves))
    save_charts(
        folder / "fragility.png",
        [_ida_chart(result, len(labels) - 1), _curve_chart(result, labels)],
        labels,
    )


def _ida_chart(result: Fragility, last_pen: int) -> Chart:
    series = [Series([0], [0])]
    for number in dict.fromkeys(row["record"] for row in result.ida):
        rows = [row for row in result.ida if row["record"] == number]
        fall = min((r["intensity"] for r in rows if r["outcome"] == "collapse"), default=np.inf)
        kept = [row for row in rows if row["outcome"] == "stands" and row["intensity"] < fall]
        x, y = np.array([(0, 0), *((100 * r["peak_drift"], r["intensity"]) for r in kept)]).T
        series.append(Series(x, y, _PALE, solid=True))
        series += [Series(x[-1:], y[-1:], max(last_pen, 0), dots="dot")] * (fall < np.inf)
    return Chart(
        series, "peak drift of the top, %", f"{result.measure}, g", "Each record, to collapse"
    )


def _curve_chart(result: Fragility, labels: list[str]) -> Chart:
    series = [Series([0], [0])]
    for style, state in enumerate(labels):
        rows = [row for row in result.curves if row["state"] == state]
        x = [row["intensity"] for row in rows]
        series.append(Series(x, [row["probability"] for row in rows], style))
        for bound in ("lower", "upper") * (state == labels[-1]):
            series.append(Series(x[::5], [row[bound] for row in rows[::5]], style, dots="dot"))
    title = f"Fragility; dots are {100 * CONFIDENCE:g} % confidence bounds"
    return Chart(series, f"{result.measure}, g", "probability of passing the limit", title)
