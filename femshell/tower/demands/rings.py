"""The ring forces, with each static wind and earthquake from its worst side.

Near an opening, and in a polygon, the wall's own bending depends on where the wind comes from.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from femshell._types import BoolArray, FloatArray
from femshell.algebra import Case, Static
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.turning import Turner
from femshell.tower.checks.departures import is_recorded
from femshell.tower.checks.shell import DEPARTURE
from femshell.tower.demands.turning import is_axisymmetric, lateral_cases
from femshell.tower.forces.heating import Heating, find_heating
from femshell.tower.forces.permutations import Permutations
from femshell.tower.forces.rings import RingForces, RingLoads
from femshell.tower.forces.turned_cases import Turning
from femshell.tower.model.cracked.mesh import is_disturbed
from femshell.tower.model.wall_stresses import AVERAGED, KEY, wall_stresses_of


def find_rings(
    solved: SolvedTower, permutations: Permutations, turning: Turning
) -> tuple[RingForces, bool]:
    """Return the ring forces, and whether they cover every side that a load may come from.

    That takes more solves, which a tower with no hoops to check is spared.
    """
    differs = turning.any_side and not is_axisymmetric(solved.tower_model)
    turns = {
        solved.measured[name]: action.turns[name]
        for action, name in lateral_cases(solved)
        if differs and name in action.turns and solved.measured[name].kind == "static"
    }
    searched = any(
        entry.hoops or entry.hoop_ratio for entry in solved.tower_model.tower.reinforcement
    )
    turner = Turner(solved.modes, solved.solver, solved.probes)
    turned = {
        case: [Static({KEY: each}) for each in turn.hoop_stresses(case, turner)]
        for case, turn in turns.items()
        if searched
    }
    rings = find_ring_forces(solved, permutations.names, permutations.static_parts, turned)
    return rings, searched or not turns


def find_ring_forces(
    solved: SolvedTower,
    names: Sequence[str],
    static_parts: Sequence[Mapping[Case, float]],
    turned: Mapping[Case, Sequence[Case]] | None = None,
) -> RingForces:
    """Return the ring forces of load permutations, given their combinations and static loads.

    `turned` has the same loads toward other directions. They turn together, and the worst counts.
    """
    tower, geometry = solved.tower_model.tower, solved.tower_model.geometry
    heating = find_heating(tower, geometry, solved.cases, static_parts)
    rings = _Rings(solved, heating, turned or {})
    scales = _ring_scales(solved)
    factored = [
        {case: factor * scales.get(name, {}).get(case, 1.0) for case, factor in parts.items()}
        for name, parts in zip(names, static_parts, strict=True)
    ]
    service = {
        name: rings.under([{case: 1.0} for case in cases])
        for name in tower.loads
        if (cases := [each for each in _leaves(solved.cases[name]) if each.kind == "static"])
    }
    loads = rings.under(factored)
    if not is_recorded(tower, DEPARTURE):
        disturbed = is_disturbed(geometry, rings.z)
        loads = _of_a_free_ring(loads, rings.z, disturbed)
        service = {name: _of_a_free_ring(own, rings.z, disturbed) for name, own in service.items()}
    return RingForces(
        rings.z, rings.segment, rings.thickness, loads, service, heating, rings.covered
    )


def _of_a_free_ring(loads: RingLoads, z: FloatArray, disturbed: BoolArray) -> RingLoads:
    """Keep, near openings, kinks and steps, only what the plain rings on each side have.

    The rest is elastic, and is shed as the wall cracks. The cracked shell proves what remains.
    """
    plain = np.flatnonzero(~disturbed)
    plain = plain[np.argsort(z[plain], kind="stable")]

    def kept(values: FloatArray) -> FloatArray:
        free = [np.interp(z, z[plain], row[plain]) if len(plain) else 0 * z for row in values]
        return np.where(disturbed, np.minimum(values, np.reshape(free, values.shape)), values)

    return replace(loads, moment=kept(loads.moment), tension=kept(loads.tension))


def _leaves(case: Case) -> list[Case]:
    return [leaf for part in case.parts for leaf in _leaves(part)] or [case]


def _ring_scales(solved: SolvedTower) -> dict[str, dict[Case, float]]:
    """Return, for each combination of a set, what turns a load's factor into its ring factor."""
    tower = solved.tower_model.tower
    scales: dict[str, dict[Case, float]] = {}
    for name, chosen in tower.combination_sets.items():
        own = {
            case: chosen.rules.ring_factors[role]
            for role, loads in chosen.roles(tower).items()
            if role in chosen.rules.ring_factors
            for load in loads
            for case in _leaves(solved.cases[load])
        }
        scales |= dict.fromkeys(solved.actions[name].reported, own)
    return scales


class _Rings:
    """The wall's samples, gathered into rings."""

    def __init__(
        self, solved: SolvedTower, heating: Heating, turned: Mapping[Case, Sequence[Case]]
    ) -> None:
        self._turned, self._heat = turned, [solved.cases[name] for name in heating.loads]
        self._solved, samples = solved, wall_stresses_of(solved.probes).samples
        places = samples.zone * len(solved.tower_model.levels) + samples.level
        parts = np.unique(np.vstack([places, samples.covered]), axis=1, return_inverse=True)[
            1
        ].ravel()
        self._order = np.argsort(parts, kind="stable")
        _, self._starts, self._counts = np.unique(
            parts[self._order], return_index=True, return_counts=True
        )
        _, self._wholes, whole_of = np.unique(
            places[self._order], return_index=True, return_inverse=True
        )
        self._whole_of = whole_of[self._starts]
        first = self._order[self._starts]
        self.z, self.segment = samples.points[first, 2], samples.segment[first]
        self.thickness = samples.thickness[first]
        self.covered = samples.covered[:, first]
        # The ring forces are those of wall and jacket together.
        self._jacketed = samples.jacketed[:, self._order]
        self._gradients = heating.largest_near(self.z, self.segment)
        # ACI 307 gives its wind's ring moments itself (4.2.4): tension inside, and outside.
        self._by_code = {
            case: [np.interp(self.z, action.ring_moments[0], m) for m in action.ring_moments[1:]]
            for name, action in solved.actions.items()
            if action.ring_moments is not None
            for leaf in _leaves(solved.cases[name])
            for case in (leaf, *turned.get(leaf, ()))
        }

    def _largest(self, values: FloatArray) -> FloatArray:
        return np.maximum.reduceat(values, self._starts, axis=1)

    def _mean(self, values: FloatArray) -> FloatArray:
        """Return the mean round the whole ring, for each of its parts."""
        counts = np.diff(self._wholes, append=len(self._order))
        return (np.add.reduceat(values, self._wholes, axis=1) / counts)[:, self._whole_of]

    def under(self, rows: Sequence[Mapping[Case, float]]) -> RingLoads:
        """Return the loads of each row of factors, from its worst side."""
        variants: list[Mapping[Case, float]] = []
        starts = []
        for row in rows:
            starts.append(len(variants))
            variants.append(row)
            turning = [case for case in row if case in self._turned]
            rest = {case: factor for case, factor in row.items() if case not in self._turned}
            for others in zip(*(self._turned[case] for case in turning), strict=True):
                variants.append(rest | {o: row[c] for o, c in zip(others, turning, strict=True)})
        found = self._as_given(variants)
        return RingLoads(*(np.maximum.reduceat(each, starts) for each in vars(found).values()))

    def _as_given(self, rows: Sequence[Mapping[Case, float]]) -> RingLoads:
        tower, heat = self._solved.tower_model.tower, self._heat
        loads = list(dict.fromkeys([*heat, *(case for row in rows for case in row)]))
        column, every = (
            {case: at for at, case in enumerate(loads)},
            np.zeros((len(rows), len(loads))),
        )
        for own, row in zip(every, rows, strict=True):
            own[[column[case] for case in row]] = list(row.values())
        thermal, every[:, : len(heat)] = every[:, : len(heat)].copy(), 0.0
        factors = sparse.csr_array(every)  # Each direction of a wind is a load, and a row has few.
        hoop = [case.value(KEY)[AVERAGED, self._order, :, 0] for case in loads]
        outer, inner = np.reshape(hoop, (len(loads), len(self._order), 2)).transpose(2, 0, 1)
        outside = (
            (outer - inner) * np.repeat(self.thickness**2, self._counts) * self._jacketed[1] / 12
        )
        # Only the mean round a ring has to be carried: the rest is Poisson's effect of bending.
        middle = (outer + inner) / 2
        moment = self._largest(np.abs(factors @ outside))
        coded = np.array([case in self._by_code for case in loads], dtype=bool)
        if coded.any():
            given = np.array([self._by_code[case] for case in loads if case in self._by_code])
            others = factors @ (outside * ~coded[:, None])
            for face, sign in enumerate((-1, 1)):
                by_code = np.abs(every[:, coded]) @ given[:, face]
                moment = np.maximum(moment, by_code + self._largest(sign * others))
        moduli = np.array([tower.material_of(s).E * s.stiffness_factor for s in tower.segments])
        return RingLoads(
            moment,
            factors @ self._mean(middle * self._jacketed[0]) * self.thickness,
            thermal @ self._gradients,
            thermal @ self._mean(middle[: len(heat)]) / moduli[self.segment],
        )
