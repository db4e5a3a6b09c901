"""Runs a SAP2000 model's cases and gathers their results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.analysis import quantities
from femshell.analysis.mass_rule import MASS_TARGET
from femshell.analysis.modal import Modes
from femshell.analysis.p_delta import IteratedSolver
from femshell.analysis.response import CombinedResponse, Probes, Quantity, Response, States
from femshell.analysis.running import running
from femshell.analysis.solution import Solution
from femshell.analysis.solver import Solver
from femshell.analysis.spectrum import SpectrumResponse
from femshell.errors import FemshellError, InputError, ModelError
from femshell.model.cases import Combination, LoadCase
from femshell.results import Results
from femshell.results.collect import collect, describe_any_modes, model_probes
from femshell.results.frame_diagrams import describe_frames
from femshell.results.model_inputs import describe_model
from femshell.results.records import Findings
from femshell.sap2000.loading.cases import Setting
from femshell.sap2000.loading.plan import HOLDS_SKIPPED
from femshell.sap2000.props import Props
from femshell.sap2000.result_tables import result_tables
from femshell.sap2000.structure.draft import Skipped
from femshell.sap2000.structure.plane import Plane
from femshell.text import Text
from meshes import check_quality

if TYPE_CHECKING:
    from femshell.sap2000.reader import SapModel

_MOST_NAMED_SINGLY = 5


class Analysis:
    """One factor of the stiffness serves all the cases that start from the same state."""

    def __init__(self, read: SapModel, progress: Callable[[str], None] | None) -> None:
        self._read, self._model, self._plan = read, read.model, read._plan
        self._progress = progress or (lambda _: None)
        self._solvers: dict[LoadCase | None, Solver] = {}
        self._failures: dict[LoadCase | None, ModelError] = {}  # Of a stiffness.
        self._modal: dict[str, Modes] = {}
        self._buckling: dict[str, FloatArray] = {}
        self._plane: Plane | None = None
        self._errors: list[FemshellError] = []
        self._modes: dict[Setting, Modes] = {}
        self._responses: dict[str, Response] = {}
        self.skipped, self._warnings = read.skipped, list(read.warnings)
        joints = len(self._model.node_labels or ())
        sprung = [s.nodes[:, 0] for s in self._model.springs if s.nodes.shape[1] == 1]
        held = np.flatnonzero((self._model.fixed & self._model.active).any(axis=1))
        supports = np.unique(np.concatenate([held, *sprung, read._anchors[:, 0]]))
        self._supports = np.setdiff1d(supports, read._anchors[:, 1])
        self._tabled: dict[str, Quantity] = {
            "joint": lambda states: states.displacements[:, :joints],
            "reaction": partial(_reactions, self._supports, read._anchors),
        }
        if any(block.family == "frame" for block in self._model.blocks):
            self._tabled["frame"] = quantities.frame_forces
        if cuts := list(read._section_cuts.values()):
            self._tabled["cut"] = lambda states: np.stack([cut(states) for cut in cuts], axis=1)

    def run(self) -> Results:
        with running(self._progress):
            responses = self.solve()
            if not (self._modal or responses or self._buckling):
                if len({str(error) for error in self._errors}) == 1:
                    raise self._errors[0]
                skips = _skip_warnings(self.skipped)
                causes = "".join(f"\n  {line}" for line in skips) or " it has none; define one"
                raise InputError(f"{self._read._source}: none of its cases can be run:{causes}")
            probes, findings = model_probes(self._model), self.describe(responses)
            if props := Props.of(self._model, self._supports):
                probes = replace(probes, together={"base": props.base})
                findings.append(Findings(warnings=[props.warning]))
            cases = probes.measure(responses)
        peaks = {
            name: {"kind": "peak", "base": np.abs(case.base)}
            for name, case in cases.items()
            if self._plan.reported[name] == "history"
        }
        modes, first = next(iter(self._modal.values()), None), next(iter(self._solvers.values()))
        solution = self.with_own_checks(first.solution(responses, modes))
        # The solver has judged the Jacobians, where it matters: at the Gauss points.
        of_mesh = replace(check_quality(self._model.mesh), jacobian=None).warnings()
        solution = replace(solution, warnings=[*solution.warnings, *of_mesh])
        findings += [describe_any_modes(modes), Findings({"cases": peaks})]
        return collect(solution, cases, findings, self._model.mesh)

    def solve(self) -> dict[str, Response]:
        """Run every case that can be run, and return the responses of those that have one."""
        plan = self._plan
        self._hold_in_plane()
        self._modal = self._each(plan.modal, lambda name: self._find_modes(plan.modal[name]))
        responses = self._each(plan.reported, lambda name: self._response(name, Setting()))
        self._buckling = self._each(plan.buckling, self._buckle)
        return responses

    def describe(self, responses: dict[str, Response]) -> list[Findings]:
        """Return the file's inputs, and its tables for these responses, its own or added ones."""
        read, source = self._read, Path(self._read._source)
        types = self._plan.reported
        entries: dict[str, Any] = {
            "name": source.stem,
            "source": source.name,
            "input_hash": read._digest,
            "cases": {name: {"type": types[name]} for name in responses if name in types},
            "buckling": next(iter(self._buckling.values()), []),
            "buckling_cases": self._buckling,
            "skipped": self.skipped,
            "model_inputs": read._inputs,
        }
        if len(self._modal) > 1:
            entries["modal_cases"] = {name: found.periods for name, found in self._modal.items()}
        tables = result_tables(read, Probes({}, self._tabled).measure(responses), self._supports)
        return [
            Findings(entries, [*_skip_warnings(self.skipped), *self._warnings], tables),
            describe_model(self._model),
            describe_frames(self._model, responses, read._stations),
        ]

    def with_own_checks(self, solution: Solution) -> Solution:
        """Add the warnings and the worst self-checks of all the file's solvers to a solution."""
        each = [solution, *(solver.solution({}, None) for solver in self._solvers.values())]
        checks = {
            key: (min if key == "passed" else max)(s.checks[key] for s in each if key in s.checks)
            for other in each
            for key in other.checks
        }
        warnings = [warning for solved in each for warning in solved.warnings]
        return replace(solution, checks=checks, warnings=list(dict.fromkeys(warnings)))

    def _hold_in_plane(self) -> None:
        """Analyse a plane frame in its plane, if it is stable only there."""
        if np.ptp(self._model.points, axis=0).min() > 1e-3:
            return
        try:
            self._solver(Setting())
        except ModelError as error:
            if (plane := Plane.of(self._model)) is None:
                return
            try:
                solver = Solver(plane.model)
                _ = solver.structure.factor
            except ModelError:
                return
            self._plane, self._model = plane, plane.model
            self._failures, self._solvers = {}, {None: solver}
            self._warnings.append(
                Text(
                    "{cause}. It lies in the {name} plane and is stable there, so it is "
                    "analysed as a plane frame, without modes or buckling out of that plane; "
                    "brace it sideways if those matter"
                ).format(cause=str(error).partition(";")[0], name=plane.name)
            )

    def _each(self, names: Any, analyse: Callable[[str], Any]) -> dict[str, Any]:
        done = {}
        for name in names:
            self._progress(f"Case {name}")
            try:
                done[name] = analyse(name)
            except Skipped as skip:
                self.skipped[name] = skip.cause
            except (InputError, ModelError) as error:
                self.skipped[name] = str(error)
                self._errors.append(error)
        return done

    def _solver(self, setting: Setting) -> Solver:
        loads = setting.p_delta
        if loads in self._failures:
            raise self._failures[loads]
        if loads not in self._solvers:
            try:
                solver = (
                    Solver(self._model)
                    if loads is None
                    else IteratedSolver(self._model, loads, self._plan.p_delta[loads])
                )
                if solver.dof_count:
                    _ = solver.structure.factor
            except ModelError as error:
                self._failures[loads] = error
                raise
            self._solvers[loads] = solver
        return self._solvers[loads]

    def _find_modes(self, setting: Setting) -> Modes:
        if setting not in self._modes:
            solver = self._solver(setting)
            if not solver.structure.reduced_mass.diagonal().any():
                raise Skipped(None, Text("no free joint has mass, so there are no modes"))
            self._modes[setting] = solver.find_modes(setting.modes)
        return self._modes[setting]

    def _response(self, name: str, inherited: Setting) -> Response:
        """Return a case's response. A helper is solved on the setting of the case that holds it."""
        if name in self.skipped:
            raise Skipped(None, HOLDS_SKIPPED.format(name=name))
        if name not in self._responses:
            setting, case = self._plan.settings.get(name, inherited), self._model.cases[name]
            if isinstance(case, Combination):
                parts = {part: self._response(part, setting) for part in case.factors}
                signed = self._plan.reported.get(name) != "spectrum"
                self._responses[name] = CombinedResponse(replace(case, signed=signed), parts)
            else:
                self._responses[name] = self._solve(name, setting)
        return self._responses[name]

    def _solve(self, name: str, setting: Setting) -> Response:
        if self._plane:
            self._plane.check(self._model.cases[name])
        solver = self._solver(setting)
        if setting.modes:
            solver.modes = self._find_modes(setting)
        response = solver.respond(self._model.cases[name])
        if (
            isinstance(response, SpectrumResponse)
            and not response.case.missing_mass
            and response.mass_ratio < MASS_TARGET
        ):
            self._warnings.append(
                Text(
                    "case {name}: the modal mass participation along one of its loads is "
                    "{mass_ratio:.0%}, under 90 %; ask for more modes"
                ).format(name=self._plan.wholes.get(name, name), mass_ratio=response.mass_ratio)
            )
        return response

    def _buckle(self, name: str) -> FloatArray:
        """Return the positive factors or, where the reversed load is worse, SAP2000's mixture."""
        setting, loads, count = self._plan.buckling[name]
        if self._plane:
            self._plane.check(loads)
        solver = self._solver(setting)
        factors = solver.buckling(loads, count, negative=True, stiffened=True).factors
        if not len(factors):
            raise Skipped(None, Text("no multiple of its loads buckles the model"))
        if factors.min() > 0:
            return factors
        positive = solver.buckling(loads, count, stiffened=True).factors
        if len(positive) and positive[0] <= abs(factors[0]) * (1 + 1e-6):
            return positive
        self._warnings.append(
            Text("case {name}: a negative factor means that the reversed load buckles").format(
                name=name
            )
        )
        return factors


def _skip_warnings(skipped: dict[str, str]) -> list[str]:
    """Name each skipped case, and many that have one cause together."""
    by_cause: dict[str, list[str]] = {}
    for name, cause in skipped.items():
        is_held = isinstance(cause, Text) and cause.id == HOLDS_SKIPPED.id
        shared = Text("each holds a case that is not run") if is_held else cause
        by_cause.setdefault(shared, []).append(name)
    warnings = []
    for cause, names in by_cause.items():
        if len(names) > _MOST_NAMED_SINGLY:
            warnings.append(
                Text("the cases {names} are skipped: {cause}").format(names=names, cause=cause)
            )
        else:
            warnings += [
                Text("case {name} is skipped: {skipped}").format(name=name, skipped=skipped[name])
                for name in names
            ]
    return warnings


def _reactions(supports: IntArray, anchors: IntArray, states: States) -> FloatArray:
    """The reactions at the supports, each with that of the ground behind its springs."""
    forces = states.get(quantities.reactions)
    found = forces[:, supports]
    found[:, np.searchsorted(supports, anchors[:, 0])] += forces[:, anchors[:, 1]]
    return found
