"""Nonlinear records and suites on a tower."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell.algebra import Case, Mean, Unsigned
from femshell.nonlinear.damage import Damage
from femshell.nonlinear.history import History
from femshell.results.records import Findings
from femshell.text import Text, joined
from femshell.tower.actions.action import Action, SolvedTower, load_warnings
from femshell.tower.actions.histories import history_table
from femshell.tower.actions.motions import ScaledSuite, ground_motions, scale_suite
from femshell.tower.actions.records import describe_record
from femshell.tower.actions.suite import describe_suite, record_row, scaling_warnings
from femshell.tower.actions.survival import NonlinearAction
from femshell.tower.forces.survival import Survival
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear import response as shared
from femshell.tower.nonlinear import shaking
from femshell.tower.nonlinear.shaking import Motions, Shaker
from femshell.tower.nonlinear.shared_stick import describe_stick
from femshell.tower.schema.records import RecordLoad, SuiteLoad

_BALANCE = 0.01


@dataclass(frozen=True, eq=False)
class HistoryAction(NonlinearAction):
    """One record, or a suite. A suite's `sets` may go on with each record turned by 90°."""

    load: RecordLoad | SuiteLoad
    shaker: Shaker
    sets: list[Motions]
    suite: ScaledSuite | None

    def _damage(self, histories: list[History]) -> Damage:
        rule = self.suite.combine if self.suite else "maximum"
        return shared.combined([history.run.damage for history in histories], rule)

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        histories, stick = shared.result_of(solved, name), self.shaker.stick
        rows, damage = [shaking.summary(stick, h) for h in histories], self._damage(histories)
        if isinstance(self.load, RecordLoad):
            shown, common, outcome = 0, describe_record(name, self.load), rows[0]
        else:
            assert self.suite is not None
            count, cases = len(self.suite.names), solved.cases[name].parts
            records = [
                record_row(self.suite, at % count, case) | {"turned": at >= count} | row
                for at, (case, row) in enumerate(zip(cases, rows, strict=True))
            ]
            shown = int(np.argmax([record["base_moment"] for record in records]))
            common = describe_suite(name, self.load, self.suite, records, shown)
            outcome = self._of_suite(rows, damage)
        history, of_stick = histories[shown], describe_stick(solved.modes)
        run, energies = history.run, shaking.energies(history)
        table = history_table(run.at, self.sets[shown], {"top": run.top, "base": run.base})
        table |= {f"energy_{key}": values.astype(np.float32) for key, values in energies.items()}
        entry = {
            **common.entries,
            **outcome,
            "nonlinear": True,
            "survival": self.survival(name, solved),
            "method": "direct",
            "step": history.step,
            "duration": max(motion.times[-1] for motion in self.sets[shown]),
            "rayleigh": dict(vars(self.shaker.damping)),
            "time_of_peak": run.at[np.hypot(*run.top[:, :2].T).argmax()],
            "events": shaking.events(history),
            "energy": {key: values[-1] for key, values in energies.items()},
            "history": f"history_{name}",
            "strains": f"strains_{name}",
        }
        tables = {entry["history"]: table, entry["strains"]: shared.profile(stick, damage)}
        hoops = shared.missing_hoops(stick, [each.run.damage for each in histories])
        warnings = [*self._warnings(rows), *filter(None, [hoops])]
        warnings += shared.model_warnings(solved.tower_model, stick, damage, solved.cases[name])
        return Findings(
            {"loads": {name: entry}, **of_stick.entries},
            [*of_stick.warnings, *load_warnings(name, warnings)],
            {**common.tables, **tables},
            shared.ring_arrays(name, run),
        )

    def _of_suite(self, rows: list[dict[str, Any]], damage: Damage) -> dict[str, Any]:
        """Strains and drifts are combined as the peaks are; one collapse is the suite's."""
        assert self.suite is not None
        join, stick = np.mean if self.suite.combine == "mean" else np.max, self.shaker.stick
        ends = [
            row
            for end in ("collapse", Text("numerical failure"))
            for row in rows
            if row["outcome"] == end
        ]
        use, z = shared.nearest_limit(stick, damage)
        return {
            "outcome": ends[0]["outcome"] if ends else "stands",
            "cause": ends[0]["cause"] if ends else "",
            "z": ends[0]["z"] if ends else z,
            "utilisation": max(use, ends[0]["utilisation"]) if ends else use,
            "performance": None if ends else shared.performance(stick, damage),
            "peak_drift": float(join([row["peak_drift"] for row in rows])),
            "residual_drift": None if ends else float(join([r["residual_drift"] for r in rows])),
            "energy_error": max(row["energy_error"] for row in rows),
        }

    def survival(self, name: str, solved: SolvedTower) -> Survival:
        histories = shared.result_of(solved, name)
        rows = [shaking.summary(self.shaker.stick, history) for history in histories]
        whole = self._of_suite(rows, self._damage(histories)) if self.suite else rows[0]
        outcome, use, z = whole["outcome"], whole["utilisation"], whole["z"]
        alike = sum(row["outcome"] == outcome for row in rows)
        under = Text("under {name}").format(name=name) + Text(
            ", in {alike} of {count} analyses"
        ).format(alike=alike, count=len(rows)) * bool(self.suite)
        if outcome == "collapse":
            if (fall := histories[0].run.damage.events.get("collapse")) and not fall.step:
                under = Text("under its dead load")
            text = Text("The tower COLLAPSES {under}: {cause} at z = {z:.4g m}.").format(
                under=under, cause=whole["cause"], z=z
            )
            return Survival(name, "fail", use, z, text)
        if outcome == "numerical failure":
            text = Text(
                "There is a NUMERICAL FAILURE {under}, so it is not known whether it stands."
            ).format(under=under)
            return Survival(name, "incomplete", None, None, text)
        if (level := whole["performance"]) == shared.BEYOND_LEVELS:
            text = Text(
                "Under {name} the strain at z = {z:.4g m} is {use:.2f} times TBDY 2018's "
                "limit for collapse prevention."
            ).format(name=name, z=z, use=use)
            return Survival(name, "fail", use, z, text)
        if hoops := shared.missing_hoops(self.shaker.stick, [h.run.damage for h in histories]):
            return Survival(
                name,
                "incomplete",
                None,
                None,
                Text("Under {name} {hoops}.").format(name=name, hoops=hoops),
            )
        within = Text(", within the strain limits of {level}").format(level=level) if level else ""
        return Survival(
            name,
            "pass",
            use,
            z,
            Text("Under {name} the tower stands{within}.").format(name=name, within=within),
        )

    def _warnings(self, rows: list[dict[str, Any]]) -> Iterator[str]:
        def listed(outcome: str, say: str) -> str:
            alike: dict[str, list[str]] = {}
            for at, row in enumerate(rows):
                if row["outcome"] == outcome:
                    alike.setdefault(say.format(**row), []).append(_label(self.suite, at))
            return joined(
                "; ",
                (
                    text
                    + Text(", under {under}").format(under=under) * (1 < len(rows) > len(under))
                    for text, under in alike.items()
                ),
            )

        if fallen := listed("collapse", Text("{cause} at z = {z:.4g} m")):
            yield (
                Text(
                    "the tower COLLAPSES ({fallen}). The forces and displacements of this case "
                    "are those that the analysis reached; do not use them for design"
                ).format(fallen=fallen)
            )
        if failed := listed(Text("numerical failure"), Text("at t = {reached:.4g} s")):
            yield (
                Text(
                    "NUMERICAL FAILURE ({failed}): a step did not converge, even in 1024 "
                    "substeps. This is neither survival nor collapse, and the peaks hold only "
                    "up to then; try a smaller nonlinear.step or another nonlinear.refine"
                ).format(failed=failed)
            )
        if (error := max(row["energy_error"] for row in rows)) > _BALANCE:
            yield Text(
                "the energy balance is out by {error:.1f %}; give a smaller nonlinear.step"
            ).format(error=error)


def derive_history(
    load: RecordLoad | SuiteLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    shaker, suite = Shaker.of(load, modes), None
    warnings: tuple[str, ...] = ()
    sets: list[Motions]
    if isinstance(load, RecordLoad):
        sets, workers = [ground_motions(load)], None
    else:
        suite = scale_suite(load, modes)
        sets, workers = list(suite.motions), load.workers
        warnings = load_warnings(name, scaling_warnings(load, suite))
        if load.rule_name(tower_model.tower) == "TBDY2018" and min(load.horizontal_counts()) > 1:
            sets += [shaking.turned(motions) for motions in suite.motions]  # 5.7.2.1

    def measure(histories: list[History]) -> Case:
        cases = [shared.case_of(history.run, shaker.stick, tower_model) for history in histories]
        if suite is None:
            return cases[0]
        labelled = {_label(suite, at): Unsigned({"": case}, "ABS") for at, case in enumerate(cases)}
        return Mean(labelled) if suite.combine == "mean" else Unsigned(labelled, "envelope")

    case = shared.StickCase(lambda: shaker.run_all(sets, workers, modes.progress), measure)
    return HistoryAction({name: case}, (name,), load, shaker, sets, suite, warnings=warnings)


def _label(suite: ScaledSuite | None, number: int) -> str:
    count = len(suite.names) if suite else 1
    return Text("record {number}").format(number=number % count + 1) + Text(" turned by 90°") * (
        number >= count
    )
