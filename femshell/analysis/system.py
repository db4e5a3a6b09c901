"""A model with its matrices, and the operators that recover results from its displacements."""

from __future__ import annotations

from femshell._cached import cached_property
from femshell.analysis import stress_points
from femshell.analysis.cuts import Planes
from femshell.analysis.structure import Structure


class System:
    """States refer to this and not to the solver, which holds them: a circle would keep the
    factor in memory until the garbage collector ran."""

    def __init__(self, structure: Structure) -> None:
        self.structure, self.model = structure, structure.model
        self._planes: dict[tuple[float, ...], Planes] = {}

    @cached_property
    def shell_points(self) -> stress_points.StressPoints:
        return stress_points.shell_points(self.model)

    @cached_property
    def solid_points(self) -> stress_points.StressPoints:
        return stress_points.solid_points(self.model)

    def planes(self, levels: tuple[float, ...]) -> Planes:
        if levels not in self._planes:
            self._planes[levels] = Planes(self.structure, levels)
        return self._planes[levels]
