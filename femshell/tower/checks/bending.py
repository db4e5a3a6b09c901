"""Axial force and bending at one station, under each combination."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.codes import CODES
from femshell.nowhere import Strength
from femshell.strength.bending import BEYOND, MOST_RATIO
from femshell.strength.curvature import moment_curvature
from femshell.tower.checks.heat import remaining_strengths
from femshell.tower.checks.rows import Row, check_row
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.forces.permutations import titled
from femshell.tower.forces.search import Forces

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


class Bending:
    """The check of one wall by one code."""

    def __init__(self, wall: Wall, code: str, phi: float | None, demands: Demands) -> None:
        self.wall, self.code, self._demands = wall, code, demands
        self._forces = forces = demands.bending(wall.z)
        self._worst: dict[int, _Worst] = {}
        material = wall.material.model_copy(update={"fc": wall.fc})
        heating = demands.ring_forces.heating
        for left in remaining_strengths(heating, wall.z, wall.section, wall.steel, material):
            own = np.flatnonzero(np.isin(forces.permutation, left.permutations))
            strength = wall.strength(code, phi, left.fc, left.fy)
            self._worst |= _worst_of_each(strength, forces, own, left.working)
        self.rows = list(self._rows())
        # Of equals, a plain combination tells more than the envelope that holds it.
        first = max(range(len(self.rows)), key=lambda i: _severity(self.rows[i]))
        self.governing = self.rows[first]
        self.governing["governing"] = True
        self._point = self._worst[self._governing_of(self.governing["combination"])[1]]

    def _governing_of(self, combination: str) -> tuple[int, int]:
        """Return a combination's worst permutation, and the one that stands for it."""
        own, buckled = self._demands.permutations.of[combination], self._demands.stability.buckled

        def severity(pair: tuple[int, int]) -> tuple[bool, float]:
            point = self._worst[pair[1]]
            return pair[0] in buckled, point.utilisation + 1e-9 * point.axial_utilisation

        return max(
            zip(own.tolist(), self._demands.forces.same_as[own].tolist(), strict=True), key=severity
        )

    def _rows(self) -> Iterator[Row]:
        wall, demands = self.wall, self._demands
        for name, own in demands.permutations.of.items():
            permutation, same = self._governing_of(name)
            point, buckling = self._worst[same], demands.stability.buckled.get(permutation, "")
            most = max(self._worst[each].required for each in demands.forces.same_as[own].tolist())
            notes = [buckling, point.note]
            if wall.given is None:
                notes.append(
                    "no reinforcement is given here: the capacity is that of plain concrete"
                )
            if np.isinf(most):
                notes.append(f"even {100 * MOST_RATIO:g} % of steel is not enough")
            suffices, least = not buckling and most < 1, point.strength.least_ratio
            yield {
                "z": wall.z,
                "code": self.code,
                "combination": name,
                "axial": point.axial,
                "moment": point.moment,
                "capacity": 0.0 if buckling else point.capacity,
                "utilisation": BEYOND if buckling else point.utilisation,
                "passes": point.utilisation <= 1 and not buckling and wall.given is not None,
                "governing": False,
                "member": self._forces.label(point.row, permutation),
                "direction": point.direction,
                "axial_utilisation": point.axial_utilisation,
                "ratio": wall.ratio if wall.given else None,
                "ratio_needed": max(most, least) if suffices else None,
                "ratio_for_strength": most if suffices else None,
                "ratio_least": least,
                "note": "; ".join(note for note in notes if note),
            }

    @property
    def required(self) -> float | None:
        """The vertical steel for all combinations, with the minimum; None if none suffices."""
        ratios = [row["ratio_needed"] for row in self.rows]
        return None if None in ratios else max(ratios)

    def summary(self) -> Row:
        """Return the governing row in the form that every check has."""
        row = self.governing
        return check_row(
            "bending",
            row["moment"],
            row["capacity"],
            "N·m",
            code=self.code,
            clause=CODES[self.code].bending_clause,
            z=self.wall.z,
            combination=titled(row["combination"], row["member"]),
            utilisation=row["utilisation"],
            passes=row["utilisation"] <= 1,
            note=row["note"],
            profile="bending",
            required=self.required,
        )

    def axial_rows(self) -> Iterator[Row]:
        """Yield the axial force as a check of its own where it is high: M/Mr does not show it."""
        point = max(self._worst.values(), key=lambda point: point.axial_utilisation)
        if _HIGH_AXIAL < point.axial_utilisation <= 1 and self.wall.given:
            force, limit = abs(point.axial), abs(point.axial) / point.axial_utilisation
            kind = "compression" if point.axial > 0 else "tension"
            working = [f"With no moment, the section resists {limit / 1e3:.0f} kN in {kind}."]
            where = {"z": self.wall.z, "combination": self._forces.title(point.row), "profile": ""}
            yield check_row(
                "axial force", force, limit, "N", code=self.code, working=working, **where
            )

    def curves(self) -> Row:
        """Return the interaction curve along the governing moment."""
        wall, strength = self.wall, self._point.strength
        direction, axial = self._point.direction, self._point.axial
        forces, moments = strength.curve(direction)
        curves = {"z": wall.z, "code": self.code, "direction": direction}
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
        _, mx, my = self._forces.values[point.row] / 1e3
        gaps = " and ".join(f"{start:.4g}° to {end:.4g}°" for start, end in wall.true.gaps)
        lines = [
            f"Section {wall.station}: outer size {wall.diameter:.4g} m, wall "
            f"{1e3 * section.thickness:.0f} mm, net area A = {section.area:.4g} m²"
            + f", open from {gaps}"
            * bool(gaps)
            + f". Vertical steel ρ = {100 * wall.ratio:.4g} % of the whole ring, As = "
            f"{1e6 * wall.ratio * section.gross_area:.0f} mm², with a cover of "
            f"{1e3 * wall.steel.cover:.0f} mm.",
            *(jacket.describe() for jacket in wall.true.jackets),
            *self._terms(),
            f"Design forces: N = {point.axial / 1e3:.0f} kN in compression, and M = √(Mx² + My²) = "
            f"√(({mx:.0f})² + ({my:.0f})²) = {point.moment / 1e3:.0f} kN·m, whose vector points at "
            f"{point.direction:.1f}° from +X.",
            *point.heat,
            *point.strength.working(point.axial, point.direction),
        ]
        note = self.governing["note"]
        return [*lines, f"{note[:1].upper()}{note[1:]}."] if note else lines

    def _terms(self) -> Iterator[str]:
        """Yield what the static loads and the others each bring to the design forces."""
        fixed = self._demands.forces.without_lateral(self.wall.z)[self._point.row] / 1e3
        lateral = self._forces.values[self._point.row] / 1e3 - fixed
        if np.abs(lateral).max() > _NOTHING:
            yield (
                "With their factors, wind and earthquake give N = {:.0f} kN, Mx = {:.0f} and "
                "My = {:.0f} kN·m; the other loads give "
                "N = {:.0f} kN, Mx = {:.0f} and My = {:.0f} kN·m."
            ).format(*(lateral.round() + 0.0), *(fixed.round() + 0.0))


def _severity(row: Row) -> tuple[float, float, bool]:
    return row["utilisation"], row["axial_utilisation"], not row["member"]


def _worst_of_each(
    strength: Strength, forces: Forces, rows: IntArray, heat: list[str]
) -> dict[int, _Worst]:
    """Return the worst of these rows for each of their permutations."""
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
    }


def _leaders(severity: FloatArray, owners: IntArray) -> IntArray:
    """Return the most severe row of each owner."""
    order = np.lexsort((-severity, owners))
    return order[np.diff(owners[order], prepend=-1) > 0]
