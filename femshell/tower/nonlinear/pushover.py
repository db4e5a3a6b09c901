"""A pushover of a tower: its capacity curve, its stages and its target displacements."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.model.cases import direction_vector
from femshell.nonlinear.criteria import PERFORMANCE_LEVELS
from femshell.nonlinear.pushover import Pushover, push
from femshell.nonlinear.stick import Stick
from femshell.nonlinear.target import Oscillator, corner_period
from femshell.results.records import Findings
from femshell.results.terms import term
from femshell.text import Text, joined
from femshell.tower.actions.action import Action, SolvedTower, load_warnings
from femshell.tower.actions.survival import NonlinearAction
from femshell.tower.forces.survival import Survival
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear import judging
from femshell.tower.nonlinear import response as shared
from femshell.tower.nonlinear.shared_stick import describe_stick, sticks_of
from femshell.tower.nonlinear.shell.pushover import push_shell
from femshell.tower.schema.design import Design
from femshell.tower.schema.nonlinear import PushoverLoad
from femshell.tower.schema.spectrum import SpectrumLoad, TabulatedSpectrum
from femshell.tower.schema.targets import corrected_spectra, judged_spectrum
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY

_ONE_MODE = 0.70  # Of the mass; TBDY 2018 5.6.2.2(b).
_METHODS = {"TBDY 2018 5B": Oscillator.tbdy, Text("EN 1998-1 Annex B"): Oscillator.eurocode}
_NOT_REACHED = Text("not reached")


@dataclass(frozen=True, eq=False)
class PushoverAction(NonlinearAction):
    load: PushoverLoad
    stick: Stick
    tower: TowerFile

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        pushed, stick = shared.result_of(solved, name), self.stick
        run, curve = pushed.run, _curve(pushed)
        events = [
            {"event": stage, "z": event.z, "cause": event.cause}
            | {key: pushed.at_event(event, values) for key, values in curve.items()}
            for stage, event in shared.in_order(run.damage.events)
        ]
        targets, of_stick = list(self._targets(pushed)), describe_stick(solved.modes)
        entry = {
            "type": "pushover",
            "model": self.load.model,
            "pattern": self.load.pattern,
            "direction": self.load.direction,
            "outcome": run.outcome,
            "survival": (survival := self.survival(name, solved)),
            "target": judging.target_of(self.tower),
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
        if self.load.model == "stick":
            warnings += shared.model_warnings(
                solved.tower_model, stick, run.damage, solved.cases[name]
            )
        return Findings(
            {"loads": {name: entry}, "cases": {name: {"curve": curve}}, **of_stick.entries},
            [*of_stick.warnings, *load_warnings(name, warnings)],
            tables,
            shared.ring_arrays(name, run),
        )

    def survival(self, name: str, solved: SolvedTower) -> Survival | None:
        found = self._judge(name, shared.result_of(solved, name))
        if found is None or found.status != "pass":
            return found
        if judging.proven_spectra(self.tower) >= set(self.load.serves(self.tower)):
            return found
        for how, pushed in self._other_pushes:
            other = self._judge(name, pushed)
            if other and _severity(other) > _severity(found):
                found = replace(other, text=joined(" ", [other.text, how]))
        if found.status != "pass":
            return found
        share = self._first_mode_mass()
        if share < _ONE_MODE or self.load.pattern != "mode":
            text = Text(
                "{text} But that is no proof: TBDY 2018 5.6.2.2 allows a push in the shape of a "
                "first mode that has 70 % of the mass. This one is in the {pattern} pattern, and "
                "the mode has {share:.0f %}; add a nonlinear suite."
            ).format(text=found.text, pattern=term(self.load.pattern), share=share)
            return Survival(name, "incomplete", found.utilisation, found.z, text, f"loads.{name}")
        if lacking := list(judging.model_shortfalls(self.tower)):
            text = Text("{text} But that is no proof: {lacking}.")
            said = text.format(text=found.text, lacking=joined("; ", lacking))
            return Survival(name, "incomplete", found.utilisation, found.z, said, f"loads.{name}")
        return found

    @cached_property
    def _other_pushes(self) -> list[tuple[str, Pushover]]:
        """A push that is to prove the tower is made from its other sides, and under more weight."""
        load, found = self.load, []
        weight = judging.heavier_weight(self.tower, load.serves(self.tower))
        is_turned = (self.tower.design or Design()).directions == "all"
        for turn in range(0, 360, 45) if is_turned else [0]:
            for factor in dict.fromkeys([1.0, weight]):
                # Only the stick lifts off its soil, and loses the bond of its laps.
                if (turn, factor, load.model) != (0, 1.0, "stick"):
                    direction = (load.direction + turn) % 360
                    how = Text(
                        "That is toward {direction:g}°, under {factor:.3g} times the weight."
                    )
                    pushed = _push(self.stick.heavier(factor), load, direction, np.zeros(1))
                    found.append((how.format(direction=direction, factor=factor), pushed))
        return found

    def _judge(self, name: str, pushed: Pushover) -> Survival | None:
        run, events, level = pushed.run, pushed.run.damage.events, judging.target_of(self.tower)
        targets = list(self._targets(pushed, for_verdict=True))
        if (fall := events.get("collapse")) and not fall.step:
            text = Text(
                "The tower COLLAPSES under its dead load: {cause} at z = {z:.4g m}."
            ).format(cause=fall.cause, z=fall.z)
            return Survival(name, "fail", None, fall.z, text, collapsed=True)
        if not targets and run.outcome != "numerical failure":
            if not self.load.serves(self.tower):
                return None
            if fall:  # Too soon for a curve.
                text = Text("The tower COLLAPSES under {name}: {cause} at z = {z:.4g m}.")
                said = text.format(name=name, cause=fall.cause, z=fall.z)
                return Survival(name, "fail", None, fall.z, said, collapsed=True)
        worst = max(targets, key=lambda row: row["top"], default={"top": np.inf})
        limits = [events[stage] for stage in (level, "collapse") if stage in events]
        limit = min(limits, key=lambda event: event.step, default=None)
        if not targets or (limit is None and worst["top"] > run.at[-1]):
            text = Text("Pushover {name} ends before its target displacement; push further.")
            if run.outcome == "numerical failure":
                text = Text(
                    "Pushover {name} stops at a NUMERICAL FAILURE, so it is not known whether the "
                    "tower stands."
                )
            return Survival(name, "incomplete", None, None, text.format(name=name))
        said = Text(
            "In pushover {name} the target displacement under {spectrum} is {top:.0f mm} "
            "({method})."
        ).format(name=name, spectrum=worst["spectrum"], top=worst["top"], method=worst["method"])
        capacity = pushed.at_event(limit, run.at) if limit else np.inf
        shear = events.get("shear cracking")
        if shear and pushed.at_event(shear, run.at) < worst["top"] <= capacity:
            text = Text("{said} Before it, at z = {z:.4g m}, {cause}.")
            return Survival(
                name, "incomplete", None, None, text.format(said=said, z=shear.z, cause=shear.cause)
            )
        if limit is None:
            text = Text("{said} The tower reaches it within {level}.").format(
                said=said, level=level
            )
            return Survival(name, "pass", None, None, text)
        text = Text(
            "{said} The tower meets {level} up to {capacity:.0f mm}, when {cause} at z = {z:.4g m}."
        ).format(said=said, level=level, capacity=capacity, cause=limit.cause, z=limit.z)
        use = worst["top"] / capacity if capacity else None
        return Survival(name, "pass" if use and use <= 1 else "fail", use, limit.z, text)

    def _targets(self, pushed: Pushover, *, for_verdict: bool = False) -> Iterator[dict[str, Any]]:
        run, tower, factor = pushed.run, self.tower, pushed.participation
        reached = {stage: pushed.at_event(e, run.at) for stage, e in run.damage.events.items()}
        # The curve is idealised up to its mechanism: its peak, or the last level if that is later.
        last = max(reached.get("peak", np.inf), reached.get(PERFORMANCE_LEVELS[-1], np.inf))
        valid = (run.at <= min(last, reached.get("collapse", np.inf))) & np.r_[
            True, pushed.force[1:] > 0
        ]
        if valid.sum() < 2:
            return
        curve = run.at[valid] / factor, pushed.force[valid] / factor / pushed.mass
        for name in self.load.serves(tower):
            load = judged_spectrum(tower, name) if for_verdict else tower.loads[name]
            assert isinstance(load, SpectrumLoad)
            oscillator = _oscillator(*curve, load)
            for method, find in _METHODS.items():
                demand, period = find(oscillator)
                top = factor * demand
                met = (level for level in PERFORMANCE_LEVELS if top < reached.get(level, np.inf))
                level: str = next(met, judging.BEYOND_LEVELS)
                if top >= reached.get("collapse", np.inf):
                    level = "collapse"
                elif top > run.at[-1] and level != judging.BEYOND_LEVELS:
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
        yield from corrected_spectra(self.load, self.tower)
        if run.outcome == "numerical failure":
            yield (
                Text(
                    "NUMERICAL FAILURE at a top displacement of {at:.4g mm}: a step did not "
                    "converge, even in substeps. This is not a collapse, and nothing is "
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
        if self.load.model == "shell" and self.stick.slices[0].is_footing:
            rocking = _push(self.stick, self.load, self.load.direction, np.zeros(1))
            if "uplift" in rocking.run.damage.events:
                yield Text(
                    "the footing lifts off, which the shell does not allow for. The shell's peak "
                    "of {shell:.4g kN} is that of the wall on a footing that is held down; with "
                    "uplift, the stick reaches {stick:.4g kN}"
                ).format(shell=pushed.force.max(), stick=rocking.force.max())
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
    # A damper is out of tune once the wall cracks, so it counts as a mass and no more.
    sticks, levels = sticks_of(modes), shared.output_levels(tower_model)
    stick = sticks.weakened.with_dampers_locked()

    def analyse() -> Pushover:
        if load.model == "stick":
            return _push(stick, load, load.direction, levels)
        plane, along = sticks.plane.with_dampers_locked(), direction_vector(load.direction)
        shape = _shape(plane, load, along)
        return push_shell(tower_model.tower, plane, along, shape, load.top, levels)

    case = shared.StickCase(analyse, lambda pushed: shared.case_of(pushed.run, stick, tower_model))
    return PushoverAction({name: case}, (name,), load, stick, tower_model.tower)


def _shape(stick: Stick, load: PushoverLoad, along: FloatArray) -> FloatArray:
    rise = np.maximum(stick.points[:, 2], 0) / stick.height
    shapes = {"triangular": rise, "uniform": np.ceil(rise)}
    return stick.first_mode(along) if load.pattern == "mode" else shapes[load.pattern]


def _push(stick: Stick, load: PushoverLoad, direction: float, levels: FloatArray) -> Pushover:
    along = direction_vector(direction)
    return push(stick, along, _shape(stick, load, along), load.top, levels)


def _severity(found: Survival) -> tuple[int, float]:
    return ("pass", "incomplete", "fail").index(found.status), found.utilisation or 0.0


def _curve(pushed: Pushover) -> dict[str, FloatArray]:
    base = pushed.run.base
    return {
        "top": pushed.run.at,
        "base_shear": np.hypot(base[:, 0], base[:, 1]),
        "base_moment": np.hypot(base[:, 3], base[:, 4]),
        "lateral_force": pushed.force,  # Supports take some of it from the base.
    }


def _oscillator(displacement: FloatArray, force: FloatArray, load: SpectrumLoad) -> Oscillator:
    spectrum = load.spectrum()
    periods = spectrum.periods()
    values = spectrum.elastic(periods)
    if isinstance(load, TabulatedSpectrum):
        corner = corner_period(periods, values)
    else:
        corner = float(periods[values >= 0.999 * values.max()].max())
    return Oscillator(displacement, force, lambda T: GRAVITY * float(spectrum.elastic(T)), corner)
