"""From an outline to a tower that passes an ordinary run."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import Any

from femshell.analysis.running import running
from femshell.design.drawing.drawing_set import draw
from femshell.design.drawing.notes import design_warnings, drawing_notes
from femshell.design.outline import completed, freed, with_enough_mass
from femshell.design.remedies import find_remedy
from femshell.design.result import NoDesign, TowerDesign
from femshell.design.schedule import make_schedule
from femshell.design.steel import Choice
from femshell.design.summary import described, saving
from femshell.design.trial import SizeTrial, draft_of, proved, rechosen, try_tower
from femshell.design.walls import WallSearch
from femshell.design.zone import vertical_volume
from femshell.errors import InputError, TooFewModes
from femshell.results import Results
from femshell.text import Text, joined
from femshell.tower.model.modes import Progress
from femshell.tower.run import run
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import as_written

_NONLINEAR_RUNS, _FOR_NONLINEAR = 4, 1.25  # The steel is raised by this when such a run fails.
_FAR_BEYOND = 6.0  # A utilisation of the wall that no sizes are expected to mend.


def design_tower(
    tower: AnyTower, *, walls: bool = False, progress: Callable[[str], None] | None = None
) -> TowerDesign[AnyTower]:
    """Choose a concrete tower's bars, so that it passes every check and can be built.

    With `walls`, the segments' walls and the footing's size are chosen too, for the least cost.
    The table [detailing] sets the stock, the prices and the bounds. Where no design exists, an
    `InputError` says why, and what was found to pass instead. Its `attempt` is then the failing
    design that comes nearest, or None if no bars fit at all.
    """
    if not isinstance(tower, TowerFile):
        raise InputError("design_tower takes a Tower; for a file, use Tower.read(path)")
    tell = progress or (lambda _: None)
    outline, warnings = completed(tower)
    added, notices = len(warnings), list[str]()
    with running(tell):
        tower, start = _started(outline, walls, warnings, tell)
        search, steps = None, None
        if walls:
            free = freed(outline)
            lacking = start.failure.shortfalls if start.failure else []
            if not (free and any(e.segments and e.utilisation > _FAR_BEYOND for e in lacking)):
                search = WallSearch(tower, start, tell)
                steps = search.cheapest()
            if free and steps is None:
                notices.append(free[1])
                del warnings[added:]
                tower, start = _started(free[0], walls, warnings, tell)
                search = WallSearch(tower, start, tell)
                steps = search.cheapest()
            assert search
            trial = search.nearest() if steps is None else search.trial(steps)
        else:
            trial = proved(start, tell)
    warnings[:0] = notices
    if trial.failure:
        raise _no_design(tower, trial, walls, warnings, tell)
    choice, results = _confirmed(trial, warnings, tell)
    design = _designed(choice, results, warnings, notices)
    if search and steps is not None:
        entry = results.document["detailing"]
        entry["walls"] = saving(start, entry["cost"], search.analyses) | {
            "sizes": search.table(steps)
        }
    return design


def _started(
    tower: AnyTower, is_draft: bool, warnings: list[str], progress: Progress
) -> tuple[AnyTower, SizeTrial[AnyTower]]:
    """Return the tower with enough modes, and its first trial."""
    while True:
        try:
            return tower, try_tower(draft_of(tower) if is_draft else tower, progress)
        except TooFewModes:
            if not (remedy := with_enough_mass(tower)):
                raise
            tower = remedy[0]
            warnings.append(remedy[1])


def _run(choice: Choice[Any], progress: Progress, is_judged: bool) -> Results:
    """Run the file as `femshell run` does. Only this run has the nonlinear loads."""
    checked = choice.checked if is_judged and not choice.tower.nonlinear_loads else None
    return run(choice.tower, progress, converge=False, stresses=True, checked=checked)


def _confirmed(
    trial: SizeTrial[AnyTower], warnings: list[str], progress: Progress
) -> tuple[Choice[AnyTower], Results]:
    chooser, choice = trial.chooser, trial.choice
    assert chooser and choice and trial.is_proved
    for runs in range(_NONLINEAR_RUNS + 1):
        results = _run(choice, progress, is_judged=True)
        if results["design_verdict"]["passes"]:
            return choice, results
        if results["design_verdict"]["status"] == "incomplete" or runs == _NONLINEAR_RUNS:
            break
        chooser.required.raise_all(choice.zones, _FOR_NONLINEAR)
        chooser.required.explain(slice(None), Text("the nonlinear loads"))
        if not (stronger := proved(rechosen(chooser), progress).choice):
            break
        choice = stronger
    text = Text(
        "No design was found that passes the nonlinear loads, with up to {times:.1f} times the "
        "vertical steel that the linear ones require. {verdict}"
    ).format(
        times=vertical_volume(choice.zones) / choice.lower_bound,
        verdict=results["design_verdict"]["text"],
    )
    raise NoDesign(
        f"{choice.tower.source}: {text}", _designed(choice, results, [text, *warnings], [text])
    )


def _no_design(
    tower: AnyTower,
    trial: SizeTrial[AnyTower],
    walls: bool,
    warnings: list[str],
    progress: Progress,
) -> NoDesign:
    chooser, failure = trial.chooser, trial.failure
    assert chooser and failure
    opening = Text("No steel can make this tower pass.")
    if walls:
        opening = Text("No sizes within the bounds of [detailing] were found to pass.")
    with running(progress):
        # The remedy is for the file as it is, whose sizes the search may have left.
        given = proved(try_tower(tower, progress), progress) if walls else trial
        remedy = Text("It passes with the sizes that the file gives, which lie outside them.")
        text = joined(
            " ",
            [
                opening,
                failure.text,
                find_remedy(tower, given, progress) if given.failure else remedy,
            ],
        )
        if chooser.tower.meshing != tower.meshing:
            sized = chooser.tower.changed({"mesh": as_written(tower).get("mesh")})
            chooser = try_tower(sized, progress).chooser or chooser
        attempt = chooser.attempt()
    design = None
    if attempt:
        results = _run(attempt, progress, is_judged=False)
        verdict = results.document["design_verdict"]
        if verdict["passes"]:  # Its bars cannot be fixed, which no check of an ordinary run sees.
            failed = {"passes": False, "status": "fail", "text": text, "headline": text}
            results.document["design_verdict"] = verdict | failed
        design = _designed(attempt, results, [text, *warnings], [text])
    return NoDesign(f"{tower.source}: {text}", design)


def _designed(
    choice: Choice[AnyTower], results: Results, warnings: list[str], first_notes: list[str]
) -> TowerDesign[AnyTower]:
    schedule, verdict = make_schedule(choice), results["design_verdict"]
    with choice.tower.output.wording.for_drawings.in_use():
        notes = [*first_notes, *drawing_notes(choice, schedule), *verdict["conditions"]]
        drawings = draw(choice, schedule, notes, verdict["passes"])
    results.document["detailing"] = described(choice, results, schedule) | {"notes": notes}
    results.warnings[:0] = [*warnings, *design_warnings(choice, schedule)]
    results.tables["schedule"] = [bar.row(choice.rules) for bar in schedule]
    results.arrays["drawing"] = json.dumps([view.stored() for view in drawings.views])
    return TowerDesign(choice.tower, results, drawings)
