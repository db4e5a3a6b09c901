"""Axial force and bending at one station, under each combination."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.codes import CODES
from femshell.results.checks import BendingCheck, Check, CheckKind, Place, Remedy, Status
from femshell.strength.bending import BEYOND, MOST_RATIO, Strength
from femshell.strength.curvature import moment_curvature
from femshell.text import Text, joined, listed, sentence
from femshell.tower.checks.heat import remaining_strengths
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.forces.search import Forces

BENDING = CheckKind(
    "bending", Text("bending"), "N·m", remedy=Remedy("vertical"), by_height=True, profile="bending"
)
AXIAL_FORCE = CheckKind("axial force", Text("axial force"), "N", by_height=True)
_HIGH_AXIAL = 0.5
_NOTHING = 1e-3  # N and N·m: round-off, as at the free top.


@dataclass(frozen=True)
class _Worst:
    """The worst forces of one load permutation, and what resists them."""

    row: int  # Among the forces.
    strength: Strength
    heat: list[str]
    axial: float
    moment: float
    direction: float
    capacity: float
    utilisation: float
    axial_utilisation: float
    required: float
    note: str


class WallBending:
    """The check of one wall by one code."""

    def __init__(
        self, wall: Wall, code: str, phi: float | None, demands: Demands, state: str = ""
    ) -> None:
        self.wall, self.code, self.demands, self._state = wall, code, demands, state
        self.forces = forces = demands.bending(wall.z)
        self._worst: dict[int, _Worst] = {}
        self.used = np.zeros(len(forces.values))  # The utilisation of each row of the forces.
        material = wall.material.model_copy(update={"given_fc": wall.fc})
        heating = demands.ring_forces.heating
        for left in remaining_strengths(heating, wall.z, wall.section, wall.steel, material):
            own = np.flatnonzero(np.isin(forces.permutation, left.permutations))
            strength = wall.strength(code, phi, left.fc, left.fy)
            worst, self.used[own] = _worst_of_each(strength, forces, own, left.working)
            self._worst |= worst
        self.checks = list(self._checks())
        # Of equals, a plain combination tells more than the envelope that holds it.
        self.governing = max(
            self.checks,
            key=lambda each: (each.severity, each.axial_utilisation, not each.permutation.label),
        )
        self._point = self._worst[self._governing_of(self.governing.permutation.combination)[1]]

    def strength_of(self, row: int) -> Strength:
        """Return what resists a row of the forces, whose heat may have weakened it."""
        return self._worst[int(self.forces.permutation[row])].strength

    def _governing_of(self, combination: str) -> tuple[int, int]:
        """Return a combination's worst permutation, and the one that stands for it."""
        own, buckled = self.demands.permutations.of[combination], self.demands.stability.buckled

        def severity(pair: tuple[int, int]) -> tuple[bool, float]:
            point = self._worst[pair[1]]
            return pair[0] in buckled, point.utilisation + 1e-9 * point.axial_utilisation

        return max(
            zip(own.tolist(), self.demands.forces.same_as[own].tolist(), strict=True), key=severity
        )

    def _checks(self) -> Iterator[BendingCheck]:
        wall, demands = self.wall, self.demands
        for name, own in demands.permutations.of.items():
            permutation, same = self._governing_of(name)
            point, buckling = self._worst[same], demands.stability.buckled.get(permutation, "")
            most = max(self._worst[each].required for each in demands.forces.same_as[own].tolist())
            notes = [buckling, point.note]
            if wall.given is None:
                notes.append(
                    Text("no reinforcement is given here: the capacity is that of plain concrete")
                )
            if np.isinf(most):
                notes.append(
                    Text("even {most_ratio:g %} of steel is not enough").format(
                        most_ratio=MOST_RATIO
                    )
                )
            suffices, least = not buckling and most < 1, point.strength.least_ratio
            utilisation = BEYOND if buckling else point.utilisation
            yield BendingCheck(
                BENDING,
                Status.PASS if utilisation <= 1 else Status.FAIL,
                point.moment,
                0.0 if buckling else point.capacity,
                utilisation,
                Place(wall.z),
                replace(self.forces.acting(point.row, permutation), state=self._state),
                self.code,
                CODES[self.code].bending_clause,
                note=joined("; ", notes),
                required=max(most, least) if suffices else None,
                axial=point.axial,
                direction=point.direction,
                axial_utilisation=point.axial_utilisation,
                ratio=wall.ratio if wall.given else None,
                for_strength=most if suffices else None,
            )

    @property
    def required(self) -> float | None:
        """The vertical steel for all combinations, with the minimum; None if none suffices."""
        ratios = [each.required for each in self.checks if each.required is not None]
        return max(ratios) if len(ratios) == len(self.checks) else None

    def axial_checks(self) -> Iterator[Check]:
        """Yield the axial force as a check of its own where it is high: M/Mr does not show it."""
        point = max(self._worst.values(), key=lambda point: point.axial_utilisation)
        if _HIGH_AXIAL < point.axial_utilisation <= 1 and self.wall.given:
            force, limit = abs(point.axial), abs(point.axial) / point.axial_utilisation
            kind = Text("compression") if point.axial > 0 else Text("tension")
            working = [
                Text("With no moment, the section resists {limit:.0f kN} in {kind}.").format(
                    limit=limit, kind=kind
                )
            ]
            under = replace(self.forces.acting(point.row), state=self._state)
            yield Check.of(
                AXIAL_FORCE,
                force,
                limit,
                place=Place(self.wall.z),
                permutation=under,
                code=self.code,
                working=working,
            )

    def curves(self) -> dict[str, Any]:
        """Return the interaction curve along the governing moment."""
        wall, strength = self.wall, self._point.strength
        direction, axial = self._point.direction, self._point.axial
        forces, moments = strength.curve(direction)
        curves: dict[str, Any] = {"z": wall.z, "code": self.code, "direction": direction}
        curves |= {"axial": forces.tolist(), "moment": moments.tolist()}
        tension, compression = strength.axial_limits
        is_bare = not wall.section.bonded
        if self.code == "fibre" and is_bare and 0.999 * tension < axial < 0.999 * compression:
            bent = moment_curvature(wall.section, wall.steel, wall.fc, axial, direction)
            curves |= {"curvature": bent[0].tolist(), "curvature_moment": bent[1].tolist()}
        return curves

    def working(self) -> list[str]:
        """Return the governing check, step by step."""
        wall, point, section = self.wall, self._point, self.wall.section
        _, mx, my = self.forces.values[point.row]
        gaps = listed(
            Text("{start:.4g}° to {end:.4g}°").format(start=start, end=end)
            for start, end in wall.true.gaps
        )
        lines = [
            Text(
                "Section {station}: outer size {diameter:.4g m}, wall {thickness:.0f mm}, net "
                "area A = {area:.4g m²}"
            ).format(
                station=wall.station,
                diameter=wall.diameter,
                thickness=section.thickness,
                area=section.area,
            )
            + Text(", open from {gaps}").format(gaps=gaps) * bool(gaps)
            + Text(
                ". Vertical steel ρ = {ratio:.4g %} of the whole ring, As = {area:.0f mm²}, "
                "with a cover of {cover:.0f mm}."
            ).format(
                ratio=wall.ratio,
                area=wall.ratio * section.gross_area,
                cover=wall.steel.cover,
            ),
            *(jacket.describe() for jacket in wall.true.jackets),
            *self._terms(),
            Text(
                "Design forces: N = {axial:.0f kN} in compression, and M = √(Mx² + My²) = "
                "√(({mx:.0f [kN·m]})² + ({my:.0f [kN·m]})²) = {moment:.0f kN·m}, whose vector "
                "points at {direction:.1f}° from +X."
            ).format(
                axial=point.axial, mx=mx, my=my, moment=point.moment, direction=point.direction
            ),
            *point.heat,
            *point.strength.working(point.axial, point.direction),
        ]
        return [*lines, sentence(self.governing.note)] if self.governing.note else lines

    def _terms(self) -> Iterator[str]:
        """Yield what the static loads and the others each bring to the design forces."""
        steady = self.demands.forces.without_lateral(self.wall.z)[self._point.row]
        lateral = self.forces.values[self._point.row] - steady
        if np.abs(lateral).max() > 1e3 * _NOTHING:
            forces = Text("N = {n:.0f kN}, Mx = {x:.0f [kN·m]} and My = {y:.0f kN·m}")
            first, second = (
                forces.format(n=n, x=x, y=y) for n, x, y in np.round([lateral, steady], -3) + 0.0
            )
            yield Text(
                "With their factors, wind and earthquake give {first}; the other loads give "
                "{second}."
            ).format(first=first, second=second)


def _worst_of_each(
    strength: Strength, forces: Forces, rows: IntArray, heat: list[str]
) -> tuple[dict[int, _Worst], FloatArray]:
    """Return the worst of these rows for each permutation, and the utilisations of all."""
    values, owners = forces.values[rows], forces.permutation[rows]
    tension, compression = strength.axial_limits
    axial = values[:, 0]
    axial_use = np.abs(axial) / np.maximum(np.where(axial < 0, -tension, compression), 1e-9)
    axial_use = np.minimum(axial_use, BEYOND)
    loaded = np.abs(values).max(axis=1) > _NOTHING
    use = strength.estimate(*values.T) * loaded
    # Of demands that are equally far beyond the section, the largest governs.
    size = np.hypot(values[:, 1], values[:, 2])
    severity = use + 1e-9 * axial_use + (use >= BEYOND) * size / (size.max() + 1.0)
    picked = _leaders(forces.ranked(severity, rows), owners)
    # With other steel, the forces with the least compression may require the most.
    others = _leaders(size - 0.4 * strength.depth * axial, owners)
    check = strength.check(*values[picked].T)
    both = np.concatenate([picked, others])
    needed = (strength.ratio_needed(*values[both].T) * loaded[both]).reshape(2, -1).max(axis=0)
    return {
        int(owners[i]): _Worst(
            int(rows[i]),
            strength,
            heat,
            float(axial[i]),
            float(check.moment[n]),
            float(check.direction[n]),
            float(check.capacity[n]),
            float(check.utilisation[n] * loaded[i]),
            float(axial_use[i] * loaded[i]),
            float(needed[n]),
            check.notes[n] * bool(loaded[i]),
        )
        for n, i in enumerate(picked.tolist())
    }, use


def _leaders(severity: FloatArray, owners: IntArray) -> IntArray:
    """Return the most severe row of each owner."""
    order = np.lexsort((-severity, owners))
    return order[np.diff(owners[order], prepend=-1) > 0]
