"""A pushover of a tower: its capacity curve, its stages and its target displacements."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.model.cases import direction_vector
from femshell.nonlinear.damage import PERFORMANCE_LEVELS
from femshell.nonlinear.pushover import Pushover, push
from femshell.nonlinear.stick import Stick
from femshell.nonlinear.target import Oscillator
from femshell.results.records import Findings
from femshell.text import Text
from femshell.tower.actions.action import Action, SolvedTower, load_warnings
from femshell.tower.actions.survival import NonlinearAction
from femshell.tower.forces.survival import Survival
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear import response as shared
from femshell.tower.nonlinear.shared_stick import describe_stick, stick_of
from femshell.tower.schema.nonlinear import PushoverLoad
from femshell.tower.schema.spectrum import SpectrumLoad
from femshell.units import GRAVITY
from loads import Spectrum

_ONE_MODE = 0.70  # Of the mass; TBDY 2018 5.6.2.2(b).
_METHODS = {"TBDY 2018 5B": Oscillator.tbdy, "EN 1998-1 Annex B": Oscillator.eurocode}
_NOT_REACHED = Text("not reached")


@dataclass(frozen=True, eq=False)
class PushoverAction(NonlinearAction):
    load: PushoverLoad
    stick: Stick

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        pushed, stick = shared.result_of(solved, name), self.stick
        run, curve = pushed.run, _curve(pushed)
        events = [
            {"event": stage, "z": event.z, "cause": event.cause}
            | {key: pushed.at_event(event, values) for key, values in curve.items()}
            for stage, event in shared.in_order(run.damage.events)
        ]
        targets, of_stick = list(self._targets(pushed, solved)), describe_stick(solved.modes)
        entry = {
            "type": "pushover",
            "pattern": self.load.pattern,
            "direction": self.load.direction,
            "outcome": run.outcome,
            "survival": (survival := self.survival(name, solved)),
            "events": events,
            "targets": targets,
            "participation": pushed.participation,
            "first_mode_mass": self._first_mode_mass(),
            "strains": f"strains_{name}",
        }
        tables = {f"pushover_{name}": curve, f"strains_{name}": shared.profile(stick, run.damage)}
        hoops = shared.missing_hoops(stick, [run.damage])
        warnings = [*self._warnings(pushed, bool(targets)), *filter(None, [hoops])]
        if survival and survival.status == "fail" and not solved.tower_model.tower.is_checked:
            warnings.append(Text("the tower FAILS. {text}").format(text=survival.text))
        warnings += shared.model_warnings(solved.tower_model, stick, run.damage, solved.cases[name])
        return Findings(
            {"loads": {name: entry}, "cases": {name: {"curve": curve}}, **of_stick.entries},
            [*of_stick.warnings, *load_warnings(name, warnings)],
            tables,
            shared.ring_arrays(name, run),
        )

    def survival(self, name: str, solved: SolvedTower) -> Survival | None:
        pushed = shared.result_of(solved, name)
        run, targets = pushed.run, list(self._targets(pushed, solved))
        events = run.damage.events
        if (fall := events.get("collapse")) and not fall.step:
            text = Text(
                "The tower COLLAPSES under its dead load: {cause} at z = {z:.4g m}."
            ).format(cause=fall.cause, z=fall.z)
            return Survival(name, "fail", None, fall.z, text)
        if not targets and run.outcome != "numerical failure":
            return None
        unknown: dict[str, Any] = {"level": _NOT_REACHED}
        worst = max(targets, key=lambda row: row["top"], default=unknown)
        if worst["level"] == _NOT_REACHED:
            text = Text(
                "Pushover {name} ends before its target displacement; push further."
            ).format(name=name)
            if run.outcome == "numerical failure":
                text = Text(
                    "Pushover {name} stops at a NUMERICAL FAILURE, so it is not known "
                    "whether the tower stands."
                ).format(name=name)
            return Survival(name, "incomplete", None, None, text)
        limits = [
            events[stage] for stage in (Text("collapse prevention"), "collapse") if stage in events
        ]
        limit = min(limits, key=lambda event: event.step, default=None)
        text = Text(
            "In pushover {name} the target displacement under {spectrum} is {top:.0f mm} ({method})"
        ).format(name=name, spectrum=worst["spectrum"], top=worst["top"], method=worst["method"])
        capacity = pushed.at_event(limit, run.at) if limit else np.inf
        shear = events.get("shear cracking")
        if shear and pushed.at_event(shear, run.at) < worst["top"] <= capacity:
            text += Text(". Before it, at z = {z:.4g m}, {cause}.").format(
                z=shear.z, cause=shear.cause
            )
            return Survival(name, "incomplete", None, None, text)
        if limit is None:
            return Survival(
                name, "pass", None, None, Text("{text}, which the tower reaches.").format(text=text)
            )
        text += Text(", and at {capacity:.0f mm} {cause}, at z = {z:.4g m}.").format(
            capacity=capacity, cause=limit.cause, z=limit.z
        )
        use = worst["top"] / capacity
        return Survival(name, "pass" if use <= 1 else "fail", use, limit.z, text)

    def _targets(self, pushed: Pushover, solved: SolvedTower) -> Iterator[dict[str, Any]]:
        run, tower, factor = pushed.run, solved.tower_model.tower, pushed.participation
        reached = {stage: pushed.at_event(e, run.at) for stage, e in run.damage.events.items()}
        valid = (run.at <= reached.get("collapse", np.inf)) & np.r_[True, pushed.force[1:] > 0]
        if valid.sum() < 2:
            return
        curve = run.at[valid] / factor, pushed.force[valid] / factor / pushed.mass
        has_levels = shared.has_levels(self.stick, run.damage)
        for name in self.load.serves(tower):
            load = tower.loads[name]
            assert isinstance(load, SpectrumLoad)
            oscillator = _oscillator(*curve, load.spectrum())
            for method, find in _METHODS.items():
                demand, period = find(oscillator)
                top, levels = factor * demand, PERFORMANCE_LEVELS if has_levels else ("stands",)
                level: str = shared.BEYOND_LEVELS
                if top < reached.get(PERFORMANCE_LEVELS[-1], np.inf):
                    level = next(level for level in levels if top < reached.get(level, np.inf))
                if top >= reached.get("collapse", np.inf):
                    level = "collapse"
                elif top > run.at[-1] and level != shared.BEYOND_LEVELS:
                    level = _NOT_REACHED
                row = {"spectrum": name, "method": method, "period": period, "top": top}
                yield row | {"level": level}

    def _first_mode_mass(self) -> float:
        """Return the first bending mode's share of the mass above the footing."""
        stick = self.stick
        masses = stick.inertia[0, :, 0] * (stick.points[:, 2] > 0)
        shape = stick.first_mode(direction_vector(self.load.direction))
        return float((masses @ shape) ** 2 / (masses @ shape**2) / masses.sum())

    def _warnings(self, pushed: Pushover, has_targets: bool) -> Iterator[str]:
        run = pushed.run
        if run.outcome == "numerical failure":
            yield (
                Text(
                    "NUMERICAL FAILURE at a top displacement of {at:.4g mm}: a step did not "
                    "converge, even in 1024 substeps. This is not a collapse, and nothing is "
                    "known beyond it; try another nonlinear.refine"
                ).format(at=run.at[-1])
            )
        elif (fall := run.damage.events.get("collapse")) and self.load.top:
            yield (
                Text(
                    "the tower collapses at a top displacement of {at_event:.4g mm} ({cause}, "
                    "at z = {z:.4g m}); do not rely on the curve beyond that"
                ).format(at_event=pushed.at_event(fall, run.at), cause=fall.cause, z=fall.z)
            )
        if (share := self._first_mode_mass()) < _ONE_MODE:
            what = Text("target displacements") if has_targets else Text("capacity curve")
            yield (
                Text(
                    "the first mode has {share:.0f %} of the mass, and TBDY 2018 5.6.2.2 "
                    "allows a pushover from 70 %. Higher modes, which the {what} cannot show, "
                    "may govern the upper shaft; confirm with a nonlinear suite"
                ).format(share=share, what=what)
            )


def derive_pushover(
    load: PushoverLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    stick, along = stick_of(modes), direction_vector(load.direction)
    rise = np.maximum(stick.points[:, 2], 0) / stick.height
    shapes = {"mode": stick.first_mode(along), "triangular": rise, "uniform": np.ceil(rise)}
    levels = shared.output_levels(tower_model)
    case = shared.StickCase(
        lambda: push(stick, along, shapes[load.pattern], load.top, levels),
        lambda pushed: shared.case_of(pushed.run, stick, tower_model),
    )
    return PushoverAction({name: case}, (name,), load, stick)


def _curve(pushed: Pushover) -> dict[str, FloatArray]:
    base = pushed.run.base
    return {
        "top": pushed.run.at,
        "base_shear": np.hypot(base[:, 0], base[:, 1]),
        "base_moment": np.hypot(base[:, 3], base[:, 4]),
        "lateral_force": pushed.force,  # Supports take some of it from the base.
    }


def _oscillator(displacement: FloatArray, force: FloatArray, spectrum: Spectrum) -> Oscillator:
    periods = spectrum.periods()
    values = spectrum.elastic(periods)
    corner = float(periods[values >= 0.999 * values.max()].max())
    return Oscillator(displacement, force, lambda T: GRAVITY * float(spectrum.elastic(T)), corner)
