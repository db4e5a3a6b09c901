"""The run of an imported tower: the model's own cases, then the steps of any tower's run."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from femshell.analysis.response import CombinedResponse, Response, StaticResponse
from femshell.analysis.running import running
from femshell.analysis.solver import Solver
from femshell.errors import InputError
from femshell.model.cases import CaseDefinition, LoadCase
from femshell.results import Results
from femshell.results.collect import collect, describe_case_types
from femshell.results.frame_diagrams import describe_frames
from femshell.results.model_inputs import describe_model
from femshell.results.records import Findings
from femshell.sap2000.analysis import Analysis
from femshell.sap2000.reader import SapModel
from femshell.text import Text, about
from femshell.tower.actions.action import Action, SolvedTower
from femshell.tower.analysis import apply_loads, modes_of, solve_tower
from femshell.tower.imported.build import imported_model
from femshell.tower.imported.stresses import imported_probes
from femshell.tower.imported.survey import Survey
from femshell.tower.model.modes import Progress
from femshell.tower.outputs.cases import describe_cases, describe_tower
from femshell.tower.outputs.hot_spots import describe_hot_spots
from femshell.tower.outputs.linearity import describe_buckling, linearity_warnings
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY


@dataclass(frozen=True, eq=False)
class _Solved:
    """A case that keeps the stiffness and the modes that its own file asks for."""

    response: Response

    def solve(self, solver: Solver) -> Response:
        return self.response


def run(
    tower: TowerFile, found: Survey, read: SapModel | None, progress: Progress, *, stresses: bool
) -> Results:
    with running(progress):
        analysis = Analysis(read, progress) if read else None
        own = _own_actions(found.model.cases, analysis.solve() if analysis else None)
        for name, cause in analysis.skipped.items() if analysis else ():
            if name in tower.loads:
                raise InputError(
                    f"{tower.source}: it names the case {name}, which is not run: {cause}"
                )
        modes = modes_of(imported_model(tower, found), progress, given=found.model.cases)
        probes = partial(imported_probes, found)
        loaded = apply_loads(modes, own)
        if found.is_stick:  # It has no face to draw a pressure on.
            bare = {name: replace(action, applied={}) for name, action in loaded.actions.items()}
            loaded = replace(loaded, actions=bare)
        solved = solve_tower(loaded, stresses=stresses, probes_of=probes)
        responses = {name: solved.responses[name] for name in solved.cases}
        findings = list(_findings(solved, found, own))
        if analysis and read:
            of_file = analysis.describe(responses)
            both = (tower.digest() + read._digest).encode()
            entries = {"input_hash": hashlib.sha256(both).hexdigest()}
            entries["source"] = (
                f"{of_file[0].entries['source']} and {findings[0].entries['source']}"
            )
            findings += [*of_file, Findings(entries | ({"name": tower.name} if tower.name else {}))]
            if not tower.analysis.buckling:
                findings.append(Findings({"buckling": of_file[0].entries["buckling"]}))
        else:
            findings += [describe_case_types(found.model, own), describe_model(found.model)]
            findings.append(describe_frames(found.model, responses))
        findings.append(describe_buckling(solved))
    solution = solved.solver.solution(solved.responses, solved.modes.reported)
    if analysis:
        solution = analysis.with_own_checks(solution)
    mesh = replace(solved.tower_model.tower_mesh.mesh, points=found.model.points)
    return collect(solution, solved.cases, findings, mesh)


def _own_actions(
    cases: Mapping[str, CaseDefinition], solved: Mapping[str, Response] | None
) -> dict[str, Action]:
    """Return the model's cases. Its linear static ones take the added P-delta, if there is any."""
    if solved is None:
        return {name: Action({name: case}, (name,)) for name, case in cases.items()}
    actions: dict[str, Action] = {}

    def add(name: str, response: Response) -> None:
        case: CaseDefinition = _Solved(response)
        if isinstance(response, CombinedResponse):
            case = response.combination
            for part in (part for part in response.of if part not in actions):
                add(part, response.of[part])
        elif isinstance(response, StaticResponse) and not response.state.system.structure.couples:
            case = cases[name]
        actions.setdefault(name, Action({name: case}, (name,) * (name in solved)))

    for name, response in solved.items():
        add(name, response)
    return actions


def _findings(solved: SolvedTower, found: Survey, own: Mapping[str, Action]) -> Iterator[Findings]:
    tower, described = solved.tower_model.tower, describe_tower(solved)
    inputs = dict(described.entries["inputs"])
    inputs["loads"] = {name: load for name, load in inputs["loads"].items() if name not in own}
    inputs = {key: value for key, value in inputs.items() if key not in ("mesh", "foundation")}
    survey = {"origin": found.origin, "lean": found.lean, "turn": found.fit.turn}
    entries = {**described.entries, "inputs": inputs, "survey": survey}
    if found.is_stick:
        skin = len(np.unique(found.wall.nodes))
        entries["model"] = entries["model"] | {"nodes": len(found.model.points) - skin}
    yield Findings(entries, [*tower.warnings, *described.warnings])
    yield describe_cases(solved)
    yield from (action.describe(name, solved) for name, action in solved.actions.items())
    yield Findings(warnings=[*linearity_warnings(solved), *_weights_left_out(solved, own)])
    solved.modes.progress("Hot spots")
    yield _placed_on_the_mesh(describe_hot_spots(solved), found)


def _weights_left_out(solved: SolvedTower, own: Mapping[str, Action]) -> Iterator[str]:
    tower = solved.tower_model.tower
    weights = {
        name: solved.cases[name].base[2]
        for name, action in own.items()
        if action.reported
        and isinstance(action.cases[name], LoadCase | _Solved)
        and solved.cases[name].kind == "static"
    }
    heavy = [
        name
        for name, weight in weights.items()
        if weight > 0.01 * GRAVITY * solved.tower_model.nodal_mass.sum()
    ]
    for key, chosen in tower.combination_sets.items():
        if heavy and chosen.dead is None:
            text = Text(
                "its dead load is the self-weight alone, and the model's own cases {cases} are "
                "left out; name the permanent ones under `dead`"
            )
            yield about(f"combination_sets.{key}", text.format(cases=heavy))


def _placed_on_the_mesh(findings: Findings, found: Survey) -> Findings:
    """The fitted outline has a flat face toward +X, so a turned polygon's spots are moved back."""
    if not found.fit.turn:
        return findings
    nodes = found.wall.corners.reshape(-1, 3)
    bearings = np.exp(1j * np.arctan2(nodes[:, 1], nodes[:, 0]))

    def placed(spot: dict[str, Any]) -> dict[str, Any]:
        x, y, z = spot["at"]
        nearest = (abs(bearings - np.exp(1j * np.arctan2(y, x))) + abs(nodes[:, 2] - z)).argmin()
        return spot | {"at": nodes[nearest].round(9).tolist()}

    cases = findings.entries.get("cases", {})
    spots = {name: {"hot_spots": [*map(placed, case["hot_spots"])]} for name, case in cases.items()}
    return Findings({"cases": spots})
