"""The states that a verdict covers beyond the file as it is written, and how each is solved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Generic, TypeVar

from femshell._jit import side_by_side
from femshell.analysis.response import Probes
from femshell.analysis.system import System
from femshell.errors import FemshellError, ModelError
from femshell.progress import Counter
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower, blaming
from femshell.tower.analysis import apply_loads, modes_of, solve_tower
from femshell.tower.demands.ranges import Point, Ranges
from femshell.tower.demands.resonance import Corner, Resonances
from femshell.tower.model.build import build_tower_model
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.probes import tower_probes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.nonlinear import nonlinear_keys
from femshell.tower.schema.variants import Variant, stages

Read = TypeVar("Read")

_AS_GIVEN = Point(1.0, 1.0, 0.0)
_LARGEST_SIDE_BY_SIDE = 150_000  # Degrees of freedom. Larger states would crowd the memory.


def added_states(
    solved: SolvedTower,
    required: dict[str, Any],
    ranges: Ranges,
    gaps: list[str],
    read: Callable[[Variant, SolvedTower], Read],
) -> Iterator[Read]:
    """Yield what is `read` of each stage with what its codes `required`, at each stiffness.

    `gaps` is told of any that is not solved.
    """
    tower = solved.tower_model.tower
    solved.modes.release()
    unasked = dict.fromkeys([*nonlinear_keys(tower), "analysis.buckling"])
    for name, missing in stages(tower):
        stage = _Stage(
            solved, Variant(name, unasked | required | missing, stage=name), ranges, read
        )
        try:
            with blaming(tower, "design"):
                yield from stage.states(bool(required or missing))
        except FemshellError as error:
            text = Text("The tower could not be checked in every state that is required. {error}")
            gaps.append(text.format(error=str(error).removeprefix(f"{tower.source}: ")))
        text = Text("The tower buckles under its own weight ({state}).")
        gaps += (text.format(state=state) for _, state in sorted(stage.buckled.items()))


def solved_as(solved: SolvedTower, variant: Variant) -> SolvedTower:
    """Return the analysis behind the demands of one of a solved tower's states."""
    if not variant.name:
        return solved
    return _loaded(_modes(solved, variant, solved.modes), variant, tower_probes)


class _Stage(Generic[Read]):
    def __init__(
        self,
        solved: SolvedTower,
        base: Variant,
        ranges: Ranges,
        read: Callable[[Variant, SolvedTower], Read],
    ) -> None:
        self._solved, self._base, self._ranges, self._read = solved, base, ranges, read
        self._known = solved.modes  # Each state's modes are found from these.
        self._at_once = solved.solver.dof_count <= _LARGEST_SIDE_BY_SIDE
        self.buckled: dict[Point, str] = {}  # The names of those states.

    def states(self, differs: bool) -> Iterator[Read]:
        ranges = self._ranges
        corners = ranges.corners
        is_all = corners == [_AS_GIVEN]
        if is_all or differs or ranges.buildings:
            variant, modes = self._at(_AS_GIVEN, is_in_range=False)
            yield self._finished(replace(variant, for_strength=is_all), modes)
            self._known = modes
        if len(corners) > 1:
            yield from self._over_the_ranges()
        elif not is_all:
            yield self._finished(*self._at(corners[0]))

    def _over_the_ranges(self) -> list[Read]:
        ends: dict[Point, tuple[Variant, TowerModes]] = {}
        bands, allowances = self._points(ends)
        counter = Counter(self._solved.modes.progress, len(bands), "stiffnesses")

        def solve(point: Point) -> Read:
            variant, modes = ends.pop(point) if point in ends else self._at(point)
            variant = replace(variant, band=bands[point], allowances=allowances)
            found = self._finished(variant, modes)
            counter.step()
            return found

        return side_by_side(solve, bands, at_once=self._at_once)

    def _points(
        self, ends: dict[Point, tuple[Variant, TowerModes]]
    ) -> tuple[dict[Point, tuple[float, float]], dict[str, float]]:
        """Return each point to solve with its band, and the allowances. `ends` gets their modes."""
        ranges, each_of = self._ranges, partial(side_by_side, at_once=self._at_once)
        ends |= zip(ranges.corners, each_of(self._at, ranges.corners[:2]), strict=False)
        resonances = Resonances(ranges, ends[ranges.softest][1])

        def summarise(point: Point) -> Corner:
            found = ends.pop(point) if point in ends else self._at(point)
            if point == ranges.stiffest:
                ends[point] = found
            return resonances.corner(found[1])

        resonances.corners += each_of(summarise, ranges.corners[1:])
        between, allowances = resonances.points()
        points = ranges.softest, ranges.stiffest, *between
        return {point: resonances.band(point) for point in points}, allowances

    def _finished(self, variant: Variant, modes: TowerModes) -> Read:
        found = self._read(variant, _loaded(modes, variant))
        modes.release()
        return found

    def _at(self, point: Point, *, is_in_range: bool = True) -> tuple[Variant, TowerModes]:
        variant = self._ranges.variant(self._base, point, is_in_range=is_in_range)
        self._solved.modes.progress(f"Strength: {variant.name}")
        try:
            return variant, _modes(self._solved, variant, self._known)
        except ModelError:
            # It has no stable state with P-delta. Without, the check of buckling gives the factor.
            variant = replace(variant, changes={**variant.changes, "analysis.p_delta": None})
            modes = _modes(self._solved, variant, self._known)
            self.buckled[point] = variant.name
            return variant, modes


def _modes(solved: SolvedTower, variant: Variant, known: TowerModes) -> TowerModes:
    tower = variant.analysed(solved.tower_model.tower)
    modes = modes_of(build_tower_model(tower, like=solved.tower_model), lambda _: None)
    modes.start_from(known.without_dampers)
    if tower.dampers:  # They stay as they were tuned.
        damped = build_tower_model(
            tower, dampers=solved.tower_model.dampers, like=solved.tower_model
        )
        modes = modes_of(damped, modes.progress, modes)
        modes.start_from(known)
    modes.reported  # noqa: B018  (A tower that buckles is refused here.)
    if modes.solver.structure is not modes.solver.elastic:
        modes.solver.elastic.release_factor()
    return modes


def _for_checks(tower_model: TowerModel, system: System, *, stresses: bool) -> Probes:
    """The checks read no field over the mesh, whose bounds are most of a record's work."""
    return replace(tower_probes(tower_model, system, stresses=stresses), bounded={})


def _loaded(
    modes: TowerModes, variant: Variant, probes_of: Callable[..., Probes] = _for_checks
) -> SolvedTower:
    modes.band, modes.allowances = variant.band, variant.allowances
    return solve_tower(apply_loads(modes, {}), stresses=False, probes_of=probes_of)
