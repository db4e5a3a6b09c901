"""A load permutation as forces at every height: those that are held, and those that grow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.results.checks import Permutation
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import TowerState
from femshell.tower.forces.pressures import RingPressure
from femshell.tower.forces.search import Forces
from femshell.tower.forces.together import together
from femshell.tower.forces.turned_cases import STEP
from femshell.tower.model.foundations import foundation_of
from femshell.tower.model.stations import STATION_FORCE

Plan = NDArray[np.complex128]  # Horizontal vectors, as x + iy.
_LASTING = ("dead", "live", "temperature")
# A lateral load whose moment is under this share of N·r is lost beside the weight.
_SLIGHT = 0.02


def shear_of(forces: FloatArray) -> Plan:
    """Return the shear of (..., 6) station forces, along the load that causes it."""
    return -(forces[..., 0] + 1j * forces[..., 1])


def moment_of(forces: FloatArray) -> Plan:
    """Return their moment, along the load that causes it: toward the compressed side."""
    return 1j * (forces[..., 3] + 1j * forces[..., 4])


def as_forces(shear: Plan, moment: Plan) -> FloatArray:
    none = np.zeros(np.shape(shear))
    return np.stack([-shear.real, -shear.imag, none, moment.imag, -moment.real, none], axis=-1)


def below(values: Plan, levels: FloatArray) -> Plan:
    """Return the integral from the base to each level."""
    return np.append(0, np.cumsum((values[1:] + values[:-1]) / 2 * np.diff(levels)))


def above(values: Plan, levels: FloatArray) -> Plan:
    """Return the integral from each level to the top."""
    running = below(values, levels)
    return np.asarray(running[-1] - running)


@dataclass(frozen=True, eq=False)
class ShellLoad:
    """Station forces of the first order, (levels, 6), that are in equilibrium."""

    state: TowerState
    index: int  # Of its permutation.
    permutation: Permutation
    row: int  # The level that it was chosen for.
    held: FloatArray
    lateral: FloatArray
    elastic_sway: float  # The share that the linear analysis adds to the base moment.
    pressure: RingPressure | None  # What of the lateral load bends or stretches the rings.

    @property
    def levels(self) -> FloatArray:
        return self.state.demands.forces.levels

    @property
    def total(self) -> FloatArray:
        return self.held + self.lateral

    @cached_property
    def is_lateral(self) -> bool:
        """Whether it has a lateral load to push with. If not, the whole load grows."""
        radii = self.state.demands.geometry.diameter(self.levels) / 2
        largest = np.abs(moment_of(self.lateral)).max() + np.abs(self.lateral[:, 5]).max()
        return bool(largest > _SLIGHT * np.abs(self.held[:, 2] * radii).max())

    @cached_property
    def toward(self) -> complex:
        """The unit vector along which it bends the tower at its own level."""
        moment = complex(moment_of((self.lateral if self.is_lateral else self.total)[self.row]))
        return moment / abs(moment) if abs(moment) > 1.0 else 1.0

    @property
    def direction(self) -> float:
        return round(float(np.degrees(np.angle(self.toward))), 1) % 360

    @property
    def overstrength(self) -> float:
        return float(self.state.demands.forces.overstrengths[self.index])

    def tilted(self, slope: FloatArray | float) -> FloatArray:
        """Return the forces that the weight adds where the tower leans with the load."""
        arms = self.levels[-1] - self.levels
        sway = complex(np.trapezoid(moment_of(self.total) * arms, self.levels))
        along = sway / abs(sway) if abs(sway) > 1.0 else self.toward
        shear = np.asarray(slope * self.total[:, 2] * along, complex)
        return as_forces(shear, above(shear, self.levels))


class StateLoads:
    """Makes the loads of one state of the tower."""

    def __init__(self, state: TowerState, walls: Sequence[Wall]) -> None:
        self.state, self._walls, self._search = state, walls, state.demands.forces
        loads, cases = state.tower.loads, state.demands.cases
        self._lasting = {cases[n] for n in loads if n in cases and loads[n].role in _LASTING}

    def load(self, forces: Forces, corner: int, z: float, weights: FloatArray) -> ShellLoad:
        """Return the load of a corner of the search, with `weights` on its forces at z largest."""
        levels, pressures = self._search.levels, self.state.demands.pressures
        row, index = int(np.abs(levels - z).argmin()), int(forces.permutation[corner])
        degrees = float(forces.turn[corner])
        fixed, turned = self._search.terms(index, round(degrees / STEP))
        held, lateral = np.zeros((2, len(levels), 6))
        for factor, case in fixed:
            own = factor * together(case, row, factor * weights)
            # A force that the file gives no role grows as a wind does, but for its vertical part.
            grows = np.array([1, 1, 0, 1, 1, 1]) * (case not in self._lasting)
            held, lateral = held + own * (1 - grows), lateral + own * grows
        for factor, case in turned:
            lateral = lateral + factor * together(case, row, factor * weights)

        pressure = None
        for case, factor in self._search.permutations.static_parts[index].items():
            given = self._search.turning.same_as.get(case, case)
            if given in pressures:
                own_turn = degrees * (given in self._search.turning.lateral)
                pressure = pressures[given].turned(own_turn, factor).plus(pressure)
        named, factors = forces.acting(corner), self.state.demands.moment_factors
        linear = abs(moment_of((held + lateral)[0])) * (1.0 if factors is None else factors[index])
        held, lateral = self._first_order(held), self._first_order(lateral)
        return ShellLoad(
            self.state,
            index,
            Permutation(named.combination, named.label, named.turn, self.state.name),
            row,
            held,
            lateral,
            float(linear / max(abs(moment_of((held + lateral)[0])), 1.0)) - 1,
            pressure,
        )

    def _first_order(self, forces: FloatArray) -> FloatArray:
        """Take out the elastic P-delta moments, since the shell finds its own.

        A beam's slopes are a little under the linear shell's, so no more is taken than was added.
        """
        if (name := self.state.tower.analysis.p_delta) is None:
            return forces
        levels, weight = self._search.levels, self.state.demands.cases[name].value(STATION_FORCE)
        curvature = np.einsum("lk,lk->l", self._flexibility, forces[:, 2:5])
        slope = below(curvature, levels)
        rocking = foundation_of(self.state.tower).stiffness()[3, 3]
        slope += moment_of(forces[0]) / (rocking * self.state.variant.soil_stiffness)
        added = above(weight[:, 2] * slope, levels)
        return forces - as_forces(0 * added, added)

    @cached_property
    def _flexibility(self) -> Plan:
        """(levels, 3): the elastic curvature under a unit N, Mx and My."""
        rows = []
        for wall in self._walls:
            factor = self.state.tower.segments[wall.true.segment].stiffness_factor
            modulus = wall.material.E * factor * self.state.variant.stiffness
            centre, x, y = wall.true.elastic.elastic_stress(np.eye(3), np.eye(3)[:, 1:]).T
            rows.append(-((x - centre) + 1j * (y - centre)) / modulus)
        z, levels = [wall.z for wall in self._walls], self._search.levels
        return np.column_stack([np.interp(levels, z, column) for column in np.transpose(rows)])
