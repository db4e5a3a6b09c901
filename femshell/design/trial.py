"""One set of sizes: its forces, its steel, and the proof of that steel on the cracked shell."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Generic

import numpy as np

from femshell.design.collars import with_collars_weighed
from femshell.design.marks import BarMark
from femshell.design.mending import ShellMender
from femshell.design.outline import without_steel
from femshell.design.schedule import make_schedule
from femshell.design.shortfall import NoSteelSuffices, of_check
from femshell.design.steel import LIGHT, Choice, SteelChooser, incomplete
from femshell.design.weak_links import weak_links
from femshell.errors import InputError, TooFewModes
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.demands.find import find_demands, too_little_mass
from femshell.tower.forces.demands import Demands, states_of
from femshell.tower.judging import judge
from femshell.tower.model.cracked.causes import Cause
from femshell.tower.model.modes import Progress
from femshell.tower.schema.tower_file import AnyTower, TowerFile

_MOST_PROOFS, _MOST_PROTECTIONS = 5, 4
_DRAFT_AROUND, _USUAL_AROUND = 13, 32  # Elements round the ring.


@dataclass(frozen=True, eq=False)
class SizeTrial(Generic[AnyTower]):
    """Its steel and cost, or else why it cannot pass."""

    chooser: SteelChooser[AnyTower] | None = None
    choice: Choice[AnyTower] | None = None
    cost: float = np.inf
    failure: NoSteelSuffices | None = None
    is_proved: bool = False  # The cracked shell has carried its loads, and not only its sections.


def analyse(tower: TowerFile, progress: Progress) -> Demands:
    # The ring moments are searched all round only for a tower that has hoops.
    any_steel = {"z": 0, "ratio": LIGHT, "hoop_ratio": LIGHT, "cover": 0}
    bare = without_steel(tower).changed({"reinforcement": [any_steel]})
    solved = solve_tower(load_tower(bare, progress), stresses=False)
    if short := list(too_little_mass(solved)):  # Known before every other state is solved.
        raise incomplete(tower, [f"The modal mass participation {short[0]}."], TooFewModes)
    demands = find_demands(solved)
    states = [state.demands for state in states_of(bare, demands)]
    if gaps := [gap for state in (demands, *states) for gap in state.gaps]:
        lacks_modes = any(state.lacks_modes for state in states)
        raise incomplete(tower, gaps, TooFewModes if lacks_modes else InputError)
    return demands


def draft_of(tower: AnyTower) -> AnyTower:
    """Return the tower on a mesh that is quick, and gives nearly the same forces."""
    share = _DRAFT_AROUND / (tower.meshing.around or _USUAL_AROUND)
    is_fine = tower.meshing.refine > 1.5 * share
    return tower.changed({"mesh.refine": max(share, 0.1)}) if is_fine else tower


def cost_of(choice: Choice[Any], schedule: list[BarMark]) -> float:
    """Return the price of the concrete, and of the steel with its laps."""
    prices, steel = choice.rules.choices, sum(bar.weight for bar in schedule)
    concrete: float = choice.checked.quantities["concrete"]
    return concrete * prices.concrete_price + steel * prices.steel_price


def try_tower(
    tower: AnyTower, progress: Progress, draft: SteelChooser[AnyTower] | None = None
) -> SizeTrial[AnyTower]:
    """Return the steel with which every section passes."""
    tower = with_collars_weighed(tower)
    demands = analyse(tower, progress)
    progress("Choosing the steel")
    chooser = SteelChooser(tower, demands)
    if draft:
        chooser.start_from(draft)
    return rechosen(chooser)


def rechosen(chooser: SteelChooser[AnyTower]) -> SizeTrial[AnyTower]:
    try:
        choice = chooser.choose()
    except NoSteelSuffices as failure:
        return SizeTrial(chooser, failure=failure.with_traceback(None))
    return SizeTrial(chooser, choice, cost_of(choice, make_schedule(choice)))


def proved(trial: SizeTrial[AnyTower], progress: Progress) -> SizeTrial[AnyTower]:
    """Return the trial with the steel that its cracked shell requires, or with its failure."""
    if trial.is_proved or not (chooser := trial.chooser):
        return trial
    trial, mender = _carrying_its_loads(trial, progress), ShellMender(chooser)
    causes = set[Cause]()
    for rounds in range(_MOST_PROTECTIONS + 1):
        if not (choice := trial.choice):
            break
        progress("Seeing where it yields first")
        if not (links := list(weak_links(chooser, choice))):
            break
        if causes != (now := {each.cause for each in links}):
            # The last remedy has worked, and the place now fails in another way.
            causes, mender = now, ShellMender(chooser)
        is_mended = rounds < _MOST_PROTECTIONS and mender.mend(links, choice)
        stronger = _carrying_its_loads(rechosen(chooser), progress) if is_mended else None
        if not (stronger and stronger.choice):
            return replace(trial, choice=replace(choice, weak_links=[each.z for each in links]))
        trial = stronger
    return trial


def _carrying_its_loads(trial: SizeTrial[AnyTower], progress: Progress) -> SizeTrial[AnyTower]:
    chooser = trial.chooser
    if not (chooser and trial.choice):
        return trial
    mender = ShellMender(chooser)
    for proofs in range(1, _MOST_PROOFS + 1):
        if not (choice := trial.choice):
            break
        result = judge(choice.tower, chooser.demands, progress)
        weak = mender.weak_places(result.proof)
        chooser.sway = result.proof.sway if result.proof else 0.0
        passed = replace(trial, choice=replace(choice, checked=result), is_proved=True)
        if result.verdict.passes and (not weak or proofs == _MOST_PROOFS):
            return passed
        is_raised = chooser.raise_members_for(result.checks)  # The footing takes that sway too.
        if weak:
            is_raised = mender.mend(weak, choice)
        elif any(map(chooser.is_hopeless, result.checks)):
            is_raised = False
        if result.verdict.passes and not is_raised:  # It has less to spare than was wanted.
            return passed
        failed = [each for each in result.checks if each.fails]
        shortfalls = [of_check(each, chooser.demands.geometry, result) for each in failed]
        if proofs < _MOST_PROOFS and is_raised:
            trial = rechosen(chooser)
            if trial.failure:  # The steel that does not fit was added for these checks.
                causes = [replace(each, segments=()) for each in shortfalls]
                return replace(trial, failure=NoSteelSuffices([*causes, *trial.failure.shortfalls]))
            continue
        if shortfalls:
            return SizeTrial(chooser, failure=NoSteelSuffices(shortfalls))
        if not weak:
            raise incomplete(choice.tower, result.verdict.not_checked)
        return SizeTrial(chooser, failure=NoSteelSuffices(mender.unproved(weak)))
    return trial
