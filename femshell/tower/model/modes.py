"""A tower's modes, found when they are first needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.analysis.mass_rule import MassRule, largest_omitted_share
from femshell.analysis.modal import LEAST_MODES, Modes
from femshell.analysis.nearby_modes import modes_near
from femshell.analysis.ritz_vectors import with_ritz_vectors
from femshell.analysis.solver import Solver
from femshell.errors import ModelError
from femshell.linalg.blas import single_threaded_blas
from femshell.model.boundary import GroundBoundary
from femshell.model.cases import LoadCase, direction_vector
from femshell.model.model import Model
from femshell.tower.model.bending_modes import BendingMode, RingMotion
from femshell.tower.model.build import build_tower_model
from femshell.tower.model.foundations.foundation import FlexibleFoundation
from femshell.tower.model.parts.supports import held_shares
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.loads import Modal
from femshell.tower.schema.spectrum import SpectrumLoad

Progress = Callable[[str], None]

_MOST_MODES_SEARCHED = 400
_COUNTS = (LEAST_MODES, 36, 100, 300)
_FOR_A_BUILDING = 8  # The modes that are added to a like model's, for what it lacked.


@dataclass(frozen=True, eq=False, repr=False)
class ModesOnSoil(Modes):
    """Its mass ratios are the modal mass participation of the tower, without the soil's mass.

    They sum to 1 over all modes and are the usual ones on a fixed base. ``participation`` stays
    that of the whole model, which is what the ground shakes.
    """

    parts: FloatArray  # (modes, 3); the ratios are their squares.

    @property
    def mass_ratios(self) -> FloatArray:
        return self.parts**2

    def mass_ratio_along(self, direction: FloatArray) -> float:
        return float(np.sum((self.parts @ direction) ** 2))


class FoundationSolver(Solver):
    """By default it finds the first bending mode, and those that each spectrum's code requires."""

    def __init__(self, tower_model: TowerModel, model: Model, **options: Any) -> None:
        super().__init__(model, **options)
        self._tower_model = tower_model
        self.least_count = 0  # Fewer modes are not tried, where a like model has needed so many.
        # As on a fixed base, the ring that stands on a meshed footing is not the tower's to move.
        self._moving = tower_model.nodal_mass > 0
        if tower_model.tower_mesh.ground is not None:
            self._moving[tower_model.tower_mesh.mesh.node_sets["base"]] = False
        ring = tower_model.rings.nearest(model.points[:, 2])
        self._held = held_shares(tower_model.tower, tower_model.levels)[ring]

    def find_modes(self, count: int | None) -> Modes:
        if count is not None:
            return self._on_soil(super().find_modes(count))
        has_waves = self._tower_model.tower.foundation.has_waves
        *fewer, most = _COUNTS[:2] if has_waves else _COUNTS
        if self.least_count > LEAST_MODES:
            first = self.least_count + _FOR_A_BUILDING
            fewer = [first, *(each for each in fewer if each > 1.2 * first)]
        for trial in (*(each for each in fewer if each < most), most):
            modes = self._on_soil(super().find_modes(trial))
            enough = all(self._meets(modes, rule) for rule in self.mass_rules)
            if len(modes) < trial or (
                enough and RingMotion(self._tower_model, modes).holds_first(None)
            ):
                return modes
        return self.completed(modes) if has_waves else modes

    @single_threaded_blas()
    def completed(self, modes: Modes) -> Modes:
        """Add Ritz vectors, for soil with mass has too many modes to pass them all."""
        if modes.ritz_vectors:
            return modes
        self.progress("Ritz vectors for the higher modes")
        vertical = any(rule.direction[2] for rule in self.mass_rules)
        return self._on_soil(with_ritz_vectors(self, modes, self._moving, vertical=vertical))

    def near(self, known: Modes) -> Modes:
        return self._on_soil(modes_near(self, known))

    def _on_soil(self, modes: Modes) -> Modes:
        tower_model, masses = self._tower_model, self._tower_model.nodal_mass
        on_rock = np.isinf(tower_model.foundation.stiffness().diagonal()[:3])
        ring, footing = tower_model.level_mass[0], 0.0
        if (
            isinstance(tower_model.foundation, FlexibleFoundation)
            and self._moving[masses > 0].all()
        ):
            footing = tower_model.foundation.footing_mass
        # No mode parts the lowest ring from a rigid footing, so only its own share can take part.
        held = np.where(on_rock, ring, ring * footing / max(ring + footing, 1e-9))
        held += masses[~self._moving].sum()
        free = np.maximum(tower_model.unheld_mass - held, 1e-9)
        loose = (masses * self._moving)[:, None] * (1 - self._held)
        parts = np.einsum("ni,mni->mi", loose, modes.shapes[..., :3]) / np.sqrt(free)
        return ModesOnSoil(**vars(modes), parts=parts)

    def _meets(self, modes: Modes, rule: MassRule) -> bool:
        share = modes.mass_ratio_along(rule.direction)
        if rule.leaves_only_rigid(modes.periods):
            return True
        return share >= rule.total and (
            1 - share <= rule.single
            or largest_omitted_share(
                self.structure,
                modes.shapes,
                rule.direction,
                rule.single,
                self._moving & (self._held @ rule.direction**2 < 0.5),
            )
            <= rule.single
        )


def with_those_across(directions: list[float | str]) -> list[float | str]:
    return [*directions, *(float(angle) + 90 for angle in directions if angle != "z")]


class TowerModes:
    """The modes, with P-delta under a named load if one is given. They are found only once."""

    def __init__(
        self,
        tower_model: TowerModel,
        progress: Progress,
        p_delta: tuple[str, LoadCase] | None = None,
        without_dampers: TowerModes | None = None,
    ) -> None:
        self._without_dampers = without_dampers
        self.tower_model, self.progress, self._p_delta = tower_model, progress, p_delta
        self._searched: RingMotion | None = None
        self._exhausted = False
        # In a state of the verdict: the factors on the frequencies that it stands for too.
        self.band: tuple[float, float] | None = None
        self.allowances: Mapping[str, float] = {}  # And the factors on its loads, by role.

    @cached_property
    def solver(self) -> Solver:
        tower, model = self.tower_model.tower, self.tower_model.model.snapshot()
        model.cases = dict([self._p_delta] if self._p_delta else [])
        options: dict[str, Any] = {
            "modes": tower.modal.modes,
            "p_delta": next(iter(model.cases), None),
            "progress": self.progress,
        }
        # The mass of a footing, of a building and within a deep support needs no modes.
        is_held = any(each.sways or len(each.held_levels(tower)) > 1 for each in tower.supports)
        if tower.foundation.flexible or is_held:
            solver: Solver = FoundationSolver(self.tower_model, model, **options)
        else:
            solver = Solver(model, **options)
        if tower.dampers and not self.tower_model.dampers:
            return solver  # This model only tunes the dampers, so no load needs its modes.
        for load in tower.loads.values():
            directions = load.mass_directions()
            if tower.is_checked:  # The checks turn it to every side.
                directions = with_those_across(directions)
            if not isinstance(load, SpectrumLoad):
                solver.loaded_directions += map(direction_vector, directions)
            else:
                solver.mass_rules += [
                    MassRule(direction_vector(along), *load.required_mass, load.missing_mass)
                    for along in directions
                ]
        return solver

    @property
    def reported(self) -> Modes:
        return self.solver.modes

    def start_from(self, other: TowerModes) -> None:
        """Find the modes from those of the same model with another stiffness, if they serve."""
        solver, known = self.solver, (other._searched or other._rings).modes
        if self.tower_model.tower.foundation.has_waves:
            return
        if known.shapes.shape[1] != len(solver.model.points):
            if isinstance(solver, FoundationSolver) and not isinstance(known, ModesOnSoil):
                solver.least_count = len(other.reported)
            return
        if not np.array_equal(solver.elastic.dofs.free_ids, other.solver.elastic.dofs.free_ids):
            return
        if self._p_delta and other._p_delta and self._p_delta[0] == other._p_delta[0]:
            # The weight stresses a tower alike, whatever its stiffness.
            solver.structure = solver.elastic.stiffened_like(other.solver.structure)
        found = (
            solver.near(known)
            if isinstance(solver, FoundationSolver)
            else modes_near(solver, known)
        )

        def suffice(modes: Modes) -> bool:
            return all(
                modes.mass_ratio_along(rule.direction) >= rule.total
                or rule.leaves_only_rigid(modes.periods)
                for rule in solver.mass_rules
            )

        # A count that the file fixes too low would be as short if the modes were found afresh.
        if suffice(found) or (self.tower_model.tower.modal.modes and not suffice(known)):
            solver.modes = found

    def release(self) -> None:
        """Free the factors and the modal results, when only the modes are still of use."""
        for each in {self, self.without_dampers}:
            each.solver.elastic.release_factor()
            each.solver.structure.release_factor()
            each.reported.states.forget()
            vars(each).pop("_on_massless_soil", None)

    @property
    def higher(self) -> TowerModes:
        """Soil with mass buries the higher bending modes among its own, so it is made massless."""
        return self._on_massless_soil if self.tower_model.tower.foundation.has_waves else self

    @cached_property
    def _on_massless_soil(self) -> TowerModes:
        tower = self.tower_model.tower
        massless = tower.foundation.model_copy(update={"massless": True})
        tower = tower.model_copy(update={"foundation": massless, "modal": Modal()})
        return TowerModes(build_tower_model(tower), self.progress)

    @property
    def without_dampers(self) -> TowerModes:
        return self._without_dampers or self

    @cached_property
    def _rings(self) -> RingMotion:
        return RingMotion(self.tower_model, self.reported)

    @property
    def kinds(self) -> list[str]:
        return self._rings.kinds

    @property
    def fundamental_period(self) -> float:
        return self._bending(None, 1).period

    def bending(self, direction: float | None = None, order: int = 1) -> BendingMode:
        """Return the bending mode nearest a direction, or else in the softest one.

        It is looked for among more modes than are reported, where that is needed. Dampers split a
        mode in two, so this is the mode of the tower without them, which is what the codes mean.
        """
        return self.without_dampers._bending(direction, order)

    def _bending(self, direction: float | None, order: int) -> BendingMode:
        while True:
            searched = self._searched or self._rings
            mode, count = searched.find(direction, order), len(searched.modes)
            if mode and (self._exhausted or searched.holds_first(direction)):
                return mode
            if self._exhausted:
                raise ModelError(
                    f"the tower's bending mode {order} is not among the first {count} modes;"
                    " give the load's period, or make the soil massless"
                )
            solver = self.solver
            if isinstance(solver, FoundationSolver) and self.tower_model.tower.foundation.has_waves:
                self._searched = RingMotion(self.tower_model, solver.completed(self.reported))
                self._exhausted = True
                continue
            count = max(12, 2 * count)
            self.progress(f"Looking for the tower's bending mode among {count} modes")
            self._searched = RingMotion(self.tower_model, solver.find_modes(count))
            found = len(self._searched.modes)
            self._exhausted = found < count or found >= _MOST_MODES_SEARCHED

    def ground_boundary(self) -> GroundBoundary | None:
        """Return the foundation's dashpots, which may depend on the fundamental period."""
        built = self.tower_model
        return built.foundation.boundary(
            built.model, built.nodal_mass.sum(), lambda: self.fundamental_period
        )
