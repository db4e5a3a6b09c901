"""Nonlinear records and suites on a tower."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell.algebra import Case, Mean, Unsigned
from femshell.nonlinear.damage import Damage, Event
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
from femshell.tower.nonlinear import judging, shaking
from femshell.tower.nonlinear import response as shared
from femshell.tower.nonlinear.shaking import Motions, Shaker
from femshell.tower.nonlinear.shared_stick import describe_stick
from femshell.tower.schema.records import RecordLoad, SuiteLoad
from femshell.tower.schema.targets import corrected_spectra
from femshell.tower.schema.tower_file import TowerFile

_BALANCE = 0.01
_FAR_FROM_LIMIT = 0.4  # A utilisation that no vertical action would take to 1.


@dataclass(frozen=True, eq=False)
class HistoryAction(NonlinearAction):
    """One record, or a suite. A suite's `sets` may go on with each record turned by 90°."""

    load: RecordLoad | SuiteLoad
    shaker: Shaker
    sets: list[Motions]
    suite: ScaledSuite | None

    @property
    def _rule(self) -> str:
        return self.suite.combine if self.suite else "maximum"

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        histories, stick = shared.result_of(solved, name), self.shaker.stick
        tower, damages = solved.tower_model.tower, [each.run.damage for each in histories]
        target, damage = judging.target_of(tower), shared.combined(damages, self._rule)
        rows = [shaking.summary(stick, each, target) for each in histories]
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
            outcome = self._of_suite(rows, damages, target)
        history, of_stick = histories[shown], describe_stick(solved.modes)
        run, energies = history.run, shaking.energies(history)
        table = history_table(run.at, self.sets[shown], {"top": run.top, "base": run.base})
        table |= {f"energy_{key}": values.astype(np.float32) for key, values in energies.items()}
        entry = {
            **common.entries,
            **outcome,
            "nonlinear": True,
            "survival": (survival := self.survival(name, solved)),
            "method": "direct",
            "step": history.step,
            "duration": max(motion.times[-1] for motion in self.sets[shown]),
            "damping": judging.damping_of(self.load, tower),
            "rayleigh": dict(vars(self.shaker.damping[0])),
            "rayleigh_y": dict(vars(self.shaker.damping[1])),
            "target": target,
            "dead_load_factor": history.weight,
            "time_of_peak": run.at[np.hypot(*run.top[:, :2].T).argmax()],
            "events": shaking.events(history),
            "energy": {key: values[-1] for key, values in energies.items()},
            "history": f"history_{name}",
            "strains": f"strains_{name}",
        }
        tables = {entry["history"]: table, entry["strains"]: shared.profile(stick, damage)}
        hoops = shared.missing_hoops(stick, damages)
        warnings = [*self._warnings(rows), *filter(None, [hoops])]
        if survival.status == "fail" and not (survival.collapsed or tower.is_checked):
            warnings.append(Text("the tower FAILS. {text}").format(text=survival.text))
        warnings += shared.model_warnings(solved.tower_model, stick, damage, solved.cases[name])
        return Findings(
            {"loads": {name: entry}, **of_stick.entries},
            [*of_stick.warnings, *load_warnings(name, warnings)],
            {**common.tables, **tables},
            shared.ring_arrays(name, run),
        )

    def _of_suite(
        self, rows: list[dict[str, Any]], damages: list[Damage], target: str
    ) -> dict[str, Any]:
        """Utilisations and drifts are combined as the peaks are; one collapse is the suite's."""
        error = {"energy_error": max(row["energy_error"] for row in rows)}
        keys = "outcome", "cause", "z", "utilisation", "performance", "peak_drift", "residual_drift"
        for end in ("collapse", "numerical failure"):
            if ended := next((row for row in rows if row["outcome"] == end), None):
                return {key: ended[key] for key in keys} | error
        join, stick = np.mean if self._rule == "mean" else np.max, self.shaker.stick
        use = judging.usage(stick, damages, target, self._rule)
        drifts = (float(join([row[key] for row in rows])) for key in keys[-2:])
        level = judging.performance(stick, damages, self._rule)
        return (
            dict(zip(keys, ("stands", "", use.z, use.ratio, level, *drifts), strict=True)) | error
        )

    def survival(self, name: str, solved: SolvedTower) -> Survival:
        histories, tower = shared.result_of(solved, name), solved.tower_model.tower
        damages, target = [each.run.damage for each in histories], judging.target_of(tower)
        if falls := [each.events["collapse"] for each in damages if "collapse" in each.events]:
            return _collapse(name, falls, len(histories))
        use = judging.usage(self.shaker.stick, damages, target, self._rule)
        if use.ratio >= 1:
            text = Text(
                "Under {name} the tower does not meet {target}: {cause} at z = {z:.4g m}, with a "
                "utilisation of {use:.2f}."
            ).format(name=name, target=target, cause=use.cause, z=use.z, use=use.ratio)
            return Survival(name, "fail", use.ratio, use.z, text)
        if failed := sum(each.run.outcome == "numerical failure" for each in histories):
            text = Text(
                "There is a NUMERICAL FAILURE under {name}, in {failed} of {count} analyses, so it "
                "is not known whether the tower stands."
            ).format(name=name, failed=failed, count=len(histories))
            return Survival(name, "incomplete", None, None, text)
        if hoops := shared.missing_hoops(self.shaker.stick, damages):
            text = Text("Under {name} {hoops}.").format(name=name, hoops=hoops)
            return Survival(name, "incomplete", None, None, text)
        if lacking := self._lacking(tower):
            text = Text(
                "Under {name} the tower meets {target}, with a utilisation of {use:.2f}, but that "
                "is no proof: {lacking}."
            ).format(name=name, target=target, use=use.ratio, lacking=joined("; ", lacking))
            return Survival(name, "incomplete", use.ratio, use.z, text, f"loads.{name}")
        text = Text("Under {name} the tower stands, and meets {target}.")
        return Survival(name, "pass", use.ratio, use.z, text.format(name=name, target=target))

    def _lacking(self, tower: TowerFile) -> list[str]:
        """Records beside a suite that proves the tower under their spectrum need prove nothing."""
        if self.load.rayleigh:
            ratio = max(
                float(damping.ratios(np.array(self.shaker.stick.bending_periods(axis))).max())
                for axis, damping in enumerate(self.shaker.damping)
            )
            if ratio > 1.1 * judging.most_damping(self.load, tower):
                text = Text("its `rayleigh` periods damp the first or second mode by {ratio:.0f %}")
                return [text.format(ratio=ratio)]
        proven = judging.proven_spectra(tower)
        is_proven = bool(proven) and proven >= set(self.load.serves(tower))
        return [] if is_proven else list(judging.shortfalls(self.load, tower))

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

        if fallen := listed("collapse", Text("{cause} at z = {z:.4g m}")):
            yield (
                Text(
                    "the tower COLLAPSES ({fallen}). The analysis stops there, so do not use the "
                    "forces and displacements of this case"
                ).format(fallen=fallen)
            )
        if failed := listed("numerical failure", Text("at t = {reached:.4g} s")):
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
    shaker, suite, tower, weight = Shaker.of(load, modes), None, tower_model.tower, 1.0
    warnings: tuple[str, ...] = ()
    sets: list[Motions]
    if isinstance(load, RecordLoad):
        sets, workers = [ground_motions(load)], None
    else:
        suite = scale_suite(load, modes)
        sets, workers = list(suite.motions), load.workers
        warnings = load_warnings(
            name, [*scaling_warnings(load, suite), *corrected_spectra(load, tower)]
        )
        if judging.is_tbdy_suite(load, tower):
            sets += [shaking.turned(motions) for motions in suite.motions]  # 5.7.2.1
            if any(len(each) < 3 or not each[2].values.any() for each in sets):
                weight = judging.heavier_weight(tower, load.serves(tower))

    def used(histories: list[History]) -> float:
        if any(each.run.outcome != "stands" for each in histories):
            return np.inf
        damages, rule = [each.run.damage for each in histories], suite.combine if suite else ""
        return judging.usage(shaker.stick, damages, judging.target_of(tower), rule).ratio

    def analyse() -> list[History]:
        """More weight crushes one wall and steadies another, so the worse of the two counts."""
        histories = shaker.run_all(sets, workers, modes.progress)
        if weight == 1 or not _FAR_FROM_LIMIT < used(histories) < 1:
            return histories
        return max(histories, shaker.run_heavier(weight, sets, workers, modes.progress), key=used)

    def measure(histories: list[History]) -> Case:
        cases = [shared.case_of(history.run, shaker.stick, tower_model) for history in histories]
        if suite is None:
            return cases[0]
        labelled = {_label(suite, at): Unsigned({"": case}, "ABS") for at, case in enumerate(cases)}
        return Mean(labelled) if suite.combine == "mean" else Unsigned(labelled, "envelope")

    case = shared.StickCase(analyse, measure)
    return HistoryAction({name: case}, (name,), load, shaker, sets, suite, warnings=warnings)


def _collapse(name: str, falls: list[Event], count: int) -> Survival:
    fall = falls[0]
    text = Text("The tower COLLAPSES under {name}: {cause} at z = {z:.4g m}.")
    if not fall.step:
        text = Text("The tower COLLAPSES under its dead load: {cause} at z = {z:.4g m}.")
    elif count > 1:
        text = Text(
            "The tower COLLAPSES under {name}, in {fallen} of {count} analyses: {cause} at "
            "z = {z:.4g m}."
        )
    said = text.format(name=name, fallen=len(falls), count=count, cause=fall.cause, z=fall.z)
    return Survival(name, "fail", None, fall.z, said, collapsed=True)


def _label(suite: ScaledSuite | None, number: int) -> str:
    count = len(suite.names) if suite else 1
    return Text("record {number}").format(number=number % count + 1) + Text(" turned by 90°") * (
        number >= count
    )
