"""All that the design checks need from the analysis. Other steel is checked on the same demands."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case
from femshell.model.cases import direction_vector
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.survival import Survival, survivals
from femshell.tower.actions.vortex import VortexAction
from femshell.tower.analysis import load_tower, solve_tower
from femshell.tower.checks.quantities import volumes_of_parts
from femshell.tower.checks.wall import design_of
from femshell.tower.demands.rings import find_rings
from femshell.tower.demands.turning import find_turning
from femshell.tower.forces.permutations import Permutations, within
from femshell.tower.forces.rings import RingForces
from femshell.tower.forces.search import Forces, Overstrength, Search
from femshell.tower.forces.shaking import Shaking, find_shaking
from femshell.tower.forces.stability import Stability, find_stability
from femshell.tower.model.modes import with_those_across
from femshell.tower.model.stations import force_levels
from femshell.tower.schema.bare_shell import bare_tower
from femshell.tower.schema.combinations import ROLES
from femshell.tower.schema.nonlinear import is_nonlinear
from femshell.tower.schema.spectrum import SpectrumLoad
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY
from meshes import TowerGeometry


@dataclass(frozen=True, eq=False)
class Demands:
    geometry: TowerGeometry
    cut_levels: list[float]
    cases: dict[str, Case]  # The linear ones.
    forces: Search  # Of the combinations for strength.
    ring_forces: RingForces
    rings_from_any_side: bool
    stability: Stability
    shaking: Shaking
    volumes: dict[str, float]  # Of the concrete beside the wall and the footing, by part.
    survivals: list[Survival]  # Of the nonlinear loads.
    nonlinear_shear: dict[str, FloatArray]  # Of each such record: rows of z, peak V and least N.
    gaps: list[str]  # Why the analysis cannot give a pass, and what to do.
    warnings: list[str]
    bare: Demands | None = None  # Of the shell before its liners go in.
    moment_factors: FloatArray | None = None  # By permutation, to try what the analysis omits.
    _searches: dict[tuple[str, ...], Search] = field(default_factory=dict, repr=False)

    @property
    def permutations(self) -> Permutations:
        return self.forces.permutations

    def bending(self, z: float) -> Forces:
        """Return N, Mx and My in the wall."""
        return self._amplified(self.forces.bending(z))

    def shear(self, z: float, overstrength: Overstrength | None = None) -> Forces:
        """Return Vx, Vy, N and the torque in the wall."""
        return self.forces.shear(z, overstrength)

    def ground(self, shear: Overstrength) -> Forces:
        """Return Vx, Vy, N, Mx and My at z = 0, with the overstrength of TBDY 2018 4.10.3.1.

        `shear` gives the factor on the shear.
        """

        def factors(D: float) -> FloatArray:
            on_shear = shear(D)
            return np.array([on_shear, on_shear, max(0.6 * D, 1.0), D, D])

        return self._amplified(self.forces.ground(factors))

    def _amplified(self, forces: Forces) -> Forces:
        """Return forces whose last two columns, Mx and My, have the factors on the moments."""
        if self.moment_factors is None:
            return forces
        values = forces.values.copy()
        values[:, -2:] *= self.moment_factors[forces.permutation, None]
        return replace(forces, values=values)

    def footing_loads(self, tower: TowerFile, forces: Forces) -> tuple[FloatArray, FloatArray]:
        """Return the footing's own factored weight and its inertia force, beside these forces."""
        permutations, mass = self.permutations, tower.foundation.footing_mass(tower)
        dead = [self.cases[name] for name, load in tower.loads.items() if load.type == "dead"]
        factors = sum(map(permutations.factor_of, dead), np.zeros(len(permutations)))
        peaks = self.shaking.ground_accelerations
        return GRAVITY * mass * factors[forces.permutation], mass * peaks[forces.permutation]

    def search(self, combinations: Mapping[str, Case]) -> Search:
        """Return the same search for other combinations. Their names must tell them apart."""
        if (key := tuple(combinations)) not in self._searches:
            self._searches[key] = self.forces.of(combinations)
        return self._searches[key]


def find_demands(solved: SolvedTower) -> Demands:
    tower_model, tower = solved.tower_model, solved.tower_model.tower
    geometry, names, warnings = tower_model.geometry, _combination_names(solved), []
    cases = {
        name: case for name, case in solved.cases.items() if not is_nonlinear(tower.loads.get(name))
    }
    alone = [name for name in tower.loads if name in cases]
    gaps = [*_analysis_gaps(solved)]
    if names:
        unused = _unused_loads(solved, names, alone)
        warnings += [
            f"loads.{name}: it is in no combination, so strength is not checked for it"
            for name in unused
            # A set warns by itself of the types of load that have no role.
            if not tower.combination_sets
            or any(tower.loads[name].type in types for types in ROLES.values())
        ]
        gaps += [
            f"Strength was not checked under {', '.join(unused)}, which no combination includes. "
            "Add each to a combination, give it a role in a combination set, or remove it."
        ] * bool(unused)
    elif alone:
        warnings += ["design: there are no combinations, so each load is checked alone, unfactored"]
        gaps.append(
            "No factored combination of the loads was checked, because none is given. Add one, "
            'or a code\'s set, such as [combination_sets] ULS = "TS500".'
        )
    turning, levels = find_turning(solved), force_levels(tower, geometry)
    combinations = {name: cases[name] for name in names or alone}
    forces = Search(combinations, turning, geometry, levels, tower.foundation.embedment)
    permutations, bare = forces.permutations, bare_tower(tower)
    return Demands(
        geometry,
        tower_model.cut_levels,
        cases,
        forces,
        *find_rings(solved, permutations, turning),
        find_stability(solved, permutations),
        find_shaking(solved, permutations),
        volumes_of_parts(tower_model),
        survivals(solved),
        dict(_nonlinear_shear(solved)),
        [*gaps, *turning.gaps],
        warnings,
        find_demands(solve_tower(load_tower(bare), stresses=False)) if bare else None,
    )


def _nonlinear_shear(solved: SolvedTower) -> Iterator[tuple[str, FloatArray]]:
    tower_model, key = solved.tower_model, "level_force"
    for name, load in tower_model.tower.loads.items():
        if is_nonlinear(load) and load.type != "pushover":
            case = solved.cases[name]
            yield (
                name,
                np.array([tower_model.levels, case.resultant(key), case.bounds(key)[0][:, 2]]),
            )


def _combination_names(solved: SolvedTower) -> list[str]:
    tower = solved.tower_model.tower
    of_sets = (name for key in tower.combination_sets for name in solved.actions[key].reported)
    return [*tower.combinations, *of_sets]


def _unused_loads(solved: SolvedTower, combinations: list[str], loads: list[str]) -> list[str]:
    """Return the loads that no combination includes, and that serve no other purpose."""
    tower, cases = solved.tower_model.tower, solved.cases
    parts = {part for name in combinations for part in within(cases[name])}
    used = {
        name
        for name in loads
        if parts & ({cases[name]} if hasattr(tower.loads[name], "of") else {*within(cases[name])})
    }
    for name, load in tower.loads.items():
        action = solved.actions[name]
        if load.type == "harmonic" or (isinstance(action, VortexAction) and not action.needed):
            used.add(name)
        if name in used or is_nonlinear(load):
            served = getattr(load, "of", None) or getattr(load, "scale_to", None) or []
            used |= {served} if isinstance(served, str) else {*served}
            used |= {*load.targets(tower)} if hasattr(load, "targets") else set()
    kinds = {tower.loads[name].type for name in used if name in tower.loads}
    return [n for n in loads if n not in used and not (tower.loads[n].type == "dead" in kinds)]


def _analysis_gaps(solved: SolvedTower) -> Iterator[str]:
    if not solved.solver.checks_passed:
        yield "The solution fails its own checks, so its forces cannot be relied on."
    shares = ", and that ".join(_too_little_mass(solved))
    if shares:
        yield (
            f"The earthquake's forces may be too low: the modal mass participation {shares}. "
            "Raise or remove modal.modes, or set missing_mass = true."
        )


def _too_little_mass(solved: SolvedTower) -> Iterator[str]:
    """Yield the spectra whose modes miss their code's share in a direction that is checked."""
    tower = solved.tower_model.tower
    short: dict[str, list[str]] = {}
    for name, load in tower.loads.items():
        if not isinstance(load, SpectrumLoad) or load.missing_mass:
            continue
        directions, required = load.mass_directions(), load.required_mass[0]
        if design_of(tower).directions == "all":
            directions = with_those_across(directions)
        along = map(direction_vector, directions)
        share = min((solved.modes.reported.mass_ratio_along(each) for each in along), default=1.0)
        if share < required - 1e-9:
            text = f"{np.floor(1000 * share) / 10:.1f} %, where {100 * required:g} % is required"
            short.setdefault(text, []).append(name)
    yield from (f"of {', '.join(names)} is {text}" for text, names in short.items())
