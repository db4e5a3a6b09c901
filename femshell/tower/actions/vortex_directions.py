"""A mode that vortices excite, in a wind from every side.

The mode that is excited, and how strongly, changes with the direction. The forces of one mode are
linear in their direction, so two static cases for each mode give the response on every side.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Static
from femshell.model.cases import LoadCase, direction_vector
from femshell.tower.actions.action import inertia_forces
from femshell.tower.actions.turning import Turn, Turner
from femshell.tower.actions.wind import loaded_outline, wind_forces
from femshell.tower.actions.wind_codes import aci_site, overrides
from femshell.tower.forces.turned_cases import ANGLES, HALF, has_circular_plan, turned_keys
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.wind import AciVortex, AciWind, VortexLoad
from loads import Wind, aci307
from loads.factors import Trace

_ALONG_AND_ACROSS = np.column_stack([np.cos(np.radians(ANGLES)), np.sin(np.radians(ANGLES))])

# Some loads, and their (turns, loads) factors that give a case through half a circle.
_Terms = tuple[list[LoadCase], FloatArray]


@dataclass
class Excited:
    """One mode across one direction of the wind. Without accelerations, it is not excited."""

    direction: float
    order: int
    trace: Trace
    accelerations: FloatArray | None = None  # Of each node, at 90° to the wind.
    period: float = 0.0  # Of the mode.
    moment: float = 0.0
    mean_share: float = 0.0

    def forces(self, tower_model: TowerModel, wind_toward: float) -> LoadCase:
        assert self.accelerations is not None
        return inertia_forces(tower_model, self.accelerations, direction_vector(wind_toward + 90))


def mean_wind(tower_model: TowerModel, load: VortexLoad, direction: float) -> Wind:
    """Return ACI 307's mean wind at the design speed."""
    wind = tower_model.tower.loads[load.wind]
    assert isinstance(load, AciVortex) and isinstance(wind, AciWind)
    outline = loaded_outline(tower_model, wind, direction)
    return aci307.mean_wind(outline, aci_site(wind, load.code), direction, overrides(wind))


@dataclass(frozen=True, eq=False)
class _SummedTurn(Turn):
    terms: Callable[[], _Terms]

    def responses(self, given: Case, turner: Turner) -> list[Case]:
        loads, factors = self.terms()
        if not loads:
            return [given]
        terms = turner.measure_static(loads)
        values = {key: np.array([term.value(key) for term in terms]) for key in turned_keys(given)}
        turned = ({k: np.tensordot(row, v, 1) for k, v in values.items()} for row in factors[1:])
        return [given, *map(Static, turned)]


class _SheddingTurn(_SummedTurn):
    def hoop_stresses(self, given: Case, turner: Turner) -> FloatArray:
        loads, factors = self.terms()
        if not loads:
            return super().hoop_stresses(given, turner)
        return np.tensordot(np.vstack([factors[1:], -factors]), turner.hoop_stresses(loads), 1)


class VortexAllRound:
    """`toward` gives the modes in a wind toward any angle, and `checks` those of the given ones."""

    def __init__(
        self,
        modes: TowerModes,
        load: VortexLoad,
        toward: Callable[[float], Iterable[Excited]],
        checks: list[Excited],
    ) -> None:
        self._modes, self._tower_model, self._load = modes, modes.tower_model, load
        self._toward, self._checks = toward, checks
        self._known: dict[float, dict[int, Excited]] = {}

    def shedding(self, given: Excited) -> Turn:
        def turned(degrees: float) -> LoadCase:
            mode = self._excited(given.direction + degrees).get(given.order)
            if mode is None or given.accelerations is None:
                return LoadCase()
            return mode.forces(self._tower_model, given.direction + degrees)

        return _SheddingTurn(turned, partial(self._shedding_terms, given))

    def mean_wind(self, given: Excited) -> Turn:
        def turned(degrees: float) -> LoadCase:
            return wind_forces(
                self._tower_model,
                mean_wind(self._tower_model, self._load, given.direction + degrees),
            )

        return _SummedTurn(turned, partial(self._mean_wind_terms, given))

    def _excited(self, angle: float) -> dict[int, Excited]:
        """Return the modes that a wind toward that angle excites, by their order."""
        # A round tower's shedding depends on the direction through the mode alone.
        is_round = has_circular_plan(self._tower_model.geometry)
        alike = self._modes.bending(angle + 90).period if is_round else angle % 180
        if alike not in self._known:
            checks = self._toward(angle)
            self._known[alike] = {c.order: c for c in checks if c.accelerations is not None}
        return self._known[alike]

    def from_other_sides(self) -> list[Excited]:
        """Return each mode that no given direction excites, in the first direction that does."""
        given = {check.order for check in self._checks if check.accelerations is not None}
        found: dict[int, Excited] = {}
        for angle in (self._checks[0].direction + ANGLES).tolist():
            for order in self._excited(angle).keys() - given - found.keys():
                found[order] = replace(self._excited(angle)[order], direction=angle)
        return list(found.values())

    def _shedding_terms(self, given: Excited) -> _Terms:
        if given.accelerations is None:
            return [], np.zeros((HALF, 0))
        around, sides = self._around(given), (given.direction, given.direction + 90)
        modes = {each.period: each for each in around if each}
        amplitudes = [
            [
                each.moment / mode.moment if each and each.period == period else 0.0
                for each in around
            ]
            for period, mode in modes.items()
        ]
        loads = [mode.forces(self._tower_model, side) for mode in modes.values() for side in sides]
        return loads, np.hstack([np.c_[own] * _ALONG_AND_ACROSS for own in amplitudes])

    def _around(self, given: Excited) -> list[Excited | None]:
        """Return the mode of the same order at each turn, where it is excited."""
        return [self._excited(a).get(given.order) for a in (given.direction + ANGLES).tolist()]

    def _mean_wind_terms(self, given: Excited) -> _Terms:
        model, sides = self._tower_model, [0, HALF // 2]
        winds = [mean_wind(model, self._load, angle) for angle in given.direction + ANGLES]
        moments = np.array([wind.resultant()[1] for wind in winds])
        shares = np.array([each.mean_share if each else 0.0 for each in self._around(given)])
        sizes = (moments * shares / given.mean_share)[:, None] / moments[sides]
        return [wind_forces(model, winds[turn]) for turn in sides], sizes * _ALONG_AND_ACROSS
