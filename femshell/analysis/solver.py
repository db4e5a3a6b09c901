"""Runs the analyses of one model on one factor of its stiffness."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.analysis import quantities
from femshell.analysis.buckling import Buckling, buckle, geometric_stiffness, with_p_delta
from femshell.analysis.equilibrium import equilibrium_checks
from femshell.analysis.loading import Loading, displace, displace_each, load
from femshell.analysis.locking import locking_warnings
from femshell.analysis.mass_rule import MASS_TARGET, MassRule
from femshell.analysis.modal import Modes, find_modes
from femshell.analysis.response import CombinedResponse, Response, States, StaticResponse
from femshell.analysis.solution import Solution
from femshell.analysis.spectrum import SpectrumResponse
from femshell.analysis.structure import Structure
from femshell.analysis.system import System
from femshell.arguments import lookup
from femshell.errors import ModelError
from femshell.linalg.blas import single_threaded_blas
from femshell.linalg.lanes import LANES
from femshell.model.cases import CaseDefinition, Combination, LoadCase, SpectrumCase, static_loads
from femshell.model.model import Model
from femshell.text import Text


class Solver:
    """Analyses on demand. Cases may still be added to the model; its structure may not change."""

    def __init__(
        self,
        model: Model,
        *,
        modes: int | None = None,
        p_delta: str | LoadCase | None = None,
        mass: str = "lumped",
        library: str | None = None,
        progress: Callable[[str], object] | None = None,
    ) -> None:
        self.model = model.snapshot()
        self.warnings = list(dict.fromkeys(c for block in model.blocks for c in block.warnings()))
        self.checks: dict[str, float] = {}  # The worst value of each self-check so far.
        self._failed: set[str] = set()
        self.loaded_directions: list[FloatArray] = []
        self.mass_rules: list[MassRule] = []  # Where a code asks for more than 90 %.
        self.progress = progress or (lambda _: None)
        self.elastic = Structure(self.model, mass, library, self.warnings)
        self.warnings += locking_warnings(self.model)
        self._mode_count, self._p_delta = modes, p_delta
        self._responses: dict[str, Response] = {}

    @property
    def checks_passed(self) -> bool:
        return not self._failed

    @cached_property
    def structure(self) -> Structure:
        """The matrices that the cases use: with P-delta, if that is asked for."""
        if self._p_delta is None:
            return self.elastic
        self.progress("P-delta")
        name = repr(self._p_delta) if isinstance(self._p_delta, str) else "given"
        with single_threaded_blas():
            return with_p_delta(self.elastic, self.static_loads(self._p_delta), name)

    @property
    def dof_count(self) -> int:
        return len(self.elastic.dofs.free_ids)

    @property
    def library(self) -> str:
        return self.structure.stiffness_factorizer.library if self.dof_count else "scipy"

    @cached_property
    def system(self) -> System:
        return System(self.structure)

    def loaded(self, model: Model) -> Solver:
        """Return a solver, with this one's factor and modes, for the same structure under other
        cases and ground dashpots."""
        self.system  # noqa: B018  (The P-delta case is among the present cases.)
        other = copy.copy(self)
        other.model, other._responses = model.snapshot(), {}
        return other

    def record(self, check: str, value: float, limit: float, failure: str) -> None:
        """Keep a self-check's worst value, and warn if it fails."""
        if not np.isfinite(value):
            raise ModelError(f"{failure}: the numbers overflow; check the units of the input")
        self.checks[check] = max(self.checks.get(check, 0.0), float(value))
        if value > limit:
            self._failed.add(check)
            self.warnings.append(
                Text(
                    "the {check} check failed: {failure}, by {value:.2g}; do not rely on these "
                    "results"
                ).format(check=check, failure=failure, value=value)
            )

    @cached_property
    def modes(self) -> Modes:
        return self.find_modes(self._mode_count)

    def find_modes(self, count: int | None) -> Modes:
        """Find modes afresh; without a count, enough for the mass in each loaded direction."""
        spectra = [case for case in self.model.cases.values() if isinstance(case, SpectrumCase)]
        self.progress(f"Modes of {self.dof_count:,} degrees of freedom")
        directions = self.loaded_directions + [case.direction for case in spectra]
        with single_threaded_blas():
            return find_modes(self, count, [*map(MassRule, directions), *self.mass_rules])

    def static_loads(self, case: str | LoadCase) -> LoadCase:
        """Return the loads of a static case, or of a linear combination of such."""
        return static_loads(self.model.cases, case)

    def buckling(
        self,
        case: str | LoadCase,
        count: int = 3,
        *,
        negative: bool = False,
        stiffened: bool = False,
    ) -> Buckling:
        """Find factors on a case: alone or, if ``stiffened``, on top of the P-delta case."""
        self.progress("Buckling")
        structure = self.structure if stiffened else self.elastic
        with single_threaded_blas():
            geometric, _ = geometric_stiffness(structure, self.static_loads(case))
            return buckle(structure, geometric, count, self.warnings, negative=negative)

    def case(self, name: str) -> Response:
        """Return the response to one of the model's cases, solved once."""
        if name not in self._responses:
            self._responses[name] = self.respond(lookup(self.model.cases, name, "case"))
        return self._responses[name]

    def solve_together(self, names: Iterable[str]) -> None:
        """Solve the static ones of these cases in groups, each as quickly as one case alone."""
        cases = ((name, self.model.cases[name]) for name in names if name not in self._responses)
        static = [(name, case) for name, case in cases if isinstance(case, LoadCase)]
        for first in range(0, len(static), LANES):
            with single_threaded_blas():
                loadings = {n: load(self.structure, c) for n, c in static[first : first + LANES]}
                moved = displace_each(self.structure, list(loadings.values()))
            for (name, loading), own in zip(loadings.items(), moved, strict=True):
                self._responses[name] = self._checked(loading, own)

    def respond(self, case: CaseDefinition) -> Response:
        """Return the response to any case."""
        if isinstance(case, LoadCase):
            return self._static(case)
        if isinstance(case, SpectrumCase):
            return self._spectrum(case)
        if isinstance(case, Combination):
            return CombinedResponse(case, {name: self.case(name) for name in case.factors})
        return case.solve(self)

    def solve_all(self) -> Solution:
        cases = {name: self.case(name) for name in self.model.cases}
        modes = self.modes if self._mode_count is not None or "modes" in vars(self) else None
        for name, response in cases.items():
            if not isinstance(response, SpectrumResponse) or response.case.missing_mass:
                continue
            if response.mass_ratio < MASS_TARGET:
                self.warnings.append(
                    Text(
                        "case {name}: the modal mass participation is {mass_ratio:.0%}, under "
                        "90 %; ask for more modes or for the missing mass"
                    ).format(name=name, mass_ratio=response.mass_ratio)
                )
        return self.solution(cases, modes)

    def solution(self, cases: dict[str, Response], modes: Modes | None) -> Solution:
        checks = {**self.checks, "passed": self.checks_passed}
        return Solution(cases, modes, self.warnings, checks, self.system)

    def _spectrum(self, case: SpectrumCase) -> Response:
        response = SpectrumResponse(self.modes, case)
        if case.combine == "SRSS" and (close := response.close_periods()):
            warning = Text(
                "the periods {close:.4g} and {close2:.4g} s are within 10 % of each other, "
                "where SRSS can understate the response; combine the modes by CQC"
            ).format(close=close[0], close2=close[1])
            if warning not in self.warnings:
                self.warnings.append(warning)
        return response

    def _static(self, case: LoadCase) -> Response:
        with single_threaded_blas():
            loading = load(self.structure, case)
            return self._checked(loading, displace(self.structure, loading))

    def _checked(self, loading: Loading, moved: FloatArray) -> Response:
        state = States(self.system, moved[None], loading=loading)
        with single_threaded_blas():
            imbalance = self._imbalance(state, loading)
        self.record("equilibrium", imbalance, 1e-5, Text("the reactions do not balance the loads"))
        for check in equilibrium_checks(state):
            self.record(*check)
        return StaticResponse(state)

    def _imbalance(self, state: States, loading: Loading) -> float:
        """Return the resultant of all outer forces over the sum of their sizes."""
        model, structure = self.model, self.structure
        beneath = float(model.points[:, 2].min()) - 1.0
        resultant = np.abs(state.get(quantities.CutForces((beneath,)))[0, 0])
        held = structure.stiffness @ (structure.dofs.held @ loading.settlements)
        forces = np.abs(loading.forces) + np.abs(held.reshape(-1, 6))
        reach = np.linalg.norm(model.points - [0.0, 0.0, beneath], axis=1).max()
        size = forces[:, :3].sum() + forces[:, 3:].sum() / reach
        resultant[3:] /= reach
        # Partial ties and directions that are switched off take moments that no support shows.
        if not (model.active.all() and all(tie.rigid and tie.dofs.all() for tie in model.ties)):
            resultant[3:] = 0.0
        return float((resultant * model.active).max() / size) if size else 0.0
