"""The states that a verdict covers beyond the file as it is written, each solved in turn."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from femshell.analysis.response import Probes
from femshell.analysis.system import System
from femshell.errors import FemshellError, ModelError
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower, blaming
from femshell.tower.analysis import apply_loads, modes_of, solve_tower
from femshell.tower.demands.ranges import Point, Ranges
from femshell.tower.demands.resonance import Resonances
from femshell.tower.model.build import build_tower_model
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.probes import tower_probes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.nonlinear import nonlinear_keys
from femshell.tower.schema.variants import Variant, stages

_AS_GIVEN = Point(1.0, 1.0, 0.0)


def added_states(
    solved: SolvedTower, required: dict[str, Any], ranges: Ranges, gaps: list[str]
) -> Iterator[tuple[Variant, SolvedTower]]:
    """Yield each stage with what its codes `required`. `gaps` is told of any that is not solved."""
    tower = solved.tower_model.tower
    unasked = dict.fromkeys([*nonlinear_keys(tower), "analysis.buckling"])
    for name, missing in stages(tower):
        stage = Variant(name, unasked | required | missing, stage=name)
        try:
            with blaming(tower, "design"):
                yield from _Stage(solved, stage, ranges, gaps).states(bool(required or missing))
        except FemshellError as error:
            text = Text("The tower could not be checked in every state that is required. {error}")
            gaps.append(text.format(error=str(error).removeprefix(f"{tower.source}: ")))


def solved_as(solved: SolvedTower, variant: Variant) -> SolvedTower:
    """Return the analysis behind the demands of one of a solved tower's states."""
    if not variant.name:
        return solved
    return _loaded(_modes(solved, variant, solved.modes), variant, tower_probes)


class _Stage:
    def __init__(self, solved: SolvedTower, base: Variant, ranges: Ranges, gaps: list[str]) -> None:
        self._solved, self._base, self._ranges, self._gaps = solved, base, ranges, gaps
        self._known = solved.modes  # Each state's modes are found from these.

    def states(self, differs: bool) -> Iterator[tuple[Variant, SolvedTower]]:
        ranges = self._ranges
        corners = ranges.corners
        is_all = corners == [_AS_GIVEN]
        if is_all or differs or ranges.buildings:
            variant, modes = self._at(ranges.variant(self._base, _AS_GIVEN, is_in_range=False))
            yield replace(variant, for_strength=is_all), _loaded(modes, variant)
            modes.release()
            self._known = modes
        if len(corners) > 1:
            yield from self._over_the_ranges()
        elif not is_all:
            variant, modes = self._at(ranges.variant(self._base, corners[0]))
            yield variant, _loaded(modes, variant)

    def _over_the_ranges(self) -> Iterator[tuple[Variant, SolvedTower]]:
        ranges = self._ranges
        ends = {ranges.softest: self._at(ranges.variant(self._base, ranges.softest))}
        resonances = Resonances(ranges, ends[ranges.softest][1])
        for corner in ranges.corners[1:]:
            ends[ranges.stiffest] = self._at(ranges.variant(self._base, corner))  # The last stays.
            resonances.add(ends[ranges.stiffest][1])
        between, allowances = resonances.points()
        for point in [*ends, *between]:
            variant, modes = (
                ends.pop(point) if point in ends else self._at(ranges.variant(self._base, point))
            )
            variant = replace(variant, band=resonances.band(point), allowances=allowances)
            yield variant, _loaded(modes, variant)
            modes.release()

    def _at(self, variant: Variant) -> tuple[Variant, TowerModes]:
        self._solved.modes.progress(f"Strength: {variant.name}")
        try:
            return variant, _modes(self._solved, variant, self._known)
        except ModelError:
            # It has no stable state with P-delta. Without, the check of buckling gives the factor.
            variant = replace(variant, changes={**variant.changes, "analysis.p_delta": None})
            modes = _modes(self._solved, variant, self._known)
            text = Text("The tower buckles under its own weight ({state}).")
            self._gaps.append(text.format(state=variant.name))
            return variant, modes


def _modes(solved: SolvedTower, variant: Variant, known: TowerModes) -> TowerModes:
    tower = variant.analysed(solved.tower_model.tower)
    modes = modes_of(build_tower_model(tower), lambda _: None)
    modes.start_from(known.without_dampers)
    if tower.dampers:  # They stay as they were tuned.
        damped = build_tower_model(tower, dampers=solved.tower_model.dampers)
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
