"""Vortex shedding in a wind from every side.

The mode that is excited, and how strongly, changes with the direction. The forces of one mode are
linear in their direction, so two static cases for each mode give the response on every side.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell._types import FloatArray
from femshell.model.cases import LoadCase
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.vortex import MEAN_WIND, Excited, VortexAction, mean_wind
from femshell.tower.actions.wind import wind_forces
from femshell.tower.forces.turned_cases import ANGLES, HALF, has_circular_plan

_ALONG_AND_ACROSS = np.column_stack([np.cos(np.radians(ANGLES)), np.sin(np.radians(ANGLES))])


class TurnedVortex:
    def __init__(self, solved: SolvedTower, action: VortexAction) -> None:
        self._solved, self._tower_model, self._action = solved, solved.tower_model, action
        self._known: dict[float, dict[int, Excited]] = {}

    def _excited(self, angle: float) -> dict[int, Excited]:
        """Return the modes that a wind toward that angle excites, by their order."""
        # A round tower's shedding depends on the direction through the mode alone.
        round_ = has_circular_plan(self._tower_model.geometry)
        alike = self._solved.modes.bending(angle + 90).period if round_ else angle % 180
        if alike not in self._known:
            checks = self._action.toward(angle)
            self._known[alike] = {c.order: c for c in checks if c.accelerations is not None}
        return self._known[alike]

    def gaps(self) -> Iterator[str]:
        """Name each mode that only other directions excite, since no combination holds it."""
        action = self._action
        orders = {check.order for check in action.excited.values()}
        for angle in (action.checks[0].direction + ANGLES).tolist():
            for order in sorted(self._excited(angle).keys() - orders):
                orders.add(order)
                yield (
                    f"Vortex shedding excites bending mode {order} in a wind toward {angle:g}°, "
                    f"and in none that is given. Add that angle to "
                    f"loads.{action.load.wind}.direction."
                )

    def terms(self, name: str) -> tuple[list[LoadCase], FloatArray]:
        """Return loads, and the (turns, loads) factors that give a case through half a circle."""
        if name not in self._action.excited:
            return self._mean_wind_terms(self._action.excited[name.removesuffix(MEAN_WIND)])
        given = self._action.excited[name]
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

    def _mean_wind_terms(self, given: Excited) -> tuple[list[LoadCase], FloatArray]:
        model, load, sides = self._tower_model, self._action.load, [0, HALF // 2]
        winds = [mean_wind(model, load, angle) for angle in given.direction + ANGLES]
        moments = np.array([wind.resultant()[1] for wind in winds])
        shares = np.array([each.mean_share if each else 0.0 for each in self._around(given)])
        sizes = (moments * shares / given.mean_share)[:, None] / moments[sides]
        return [wind_forces(model, winds[turn]) for turn in sides], sizes * _ALONG_AND_ACROSS

    def mean_wind(self, name: str, degrees: float) -> LoadCase:
        """Return the mean wind of an excited mode's case, turned."""
        direction = self._action.excited[name].direction + degrees
        wind = mean_wind(self._tower_model, self._action.load, direction)
        return wind_forces(self._tower_model, wind)
