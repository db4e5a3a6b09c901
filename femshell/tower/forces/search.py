"""The forces that can act together at each height, over every load permutation and direction.

Each permutation is a fixed part, such as its dead load, and its winds and earthquakes, which turn
together. The search keeps the corners of the set of forces that they can cause. It knows nothing of
the steel, so it is made once.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray, Rows
from femshell.algebra import Case, Envelope, Sum, Unsigned
from femshell.algebra.case import EVERY_ROW, Columns
from femshell.algebra.combined import terms_of
from femshell.results.checks import Permutation
from femshell.text import Text, joined
from femshell.tower.forces.permutations import Permutations, redirected, wind_direction, within
from femshell.tower.forces.turned_cases import (
    HALF,
    STEP,
    TURNS,
    Blend,
    Turning,
    lateral_parts,
    spin,
)
from femshell.tower.model.stations import STATION_FORCE
from meshes import TowerGeometry

# From TBDY 2018's D of an earthquake to the factors on its forces, one for all or one a column.
Overstrength = Callable[[float], float | FloatArray]
Terms = list[tuple[float, Case]]

# The capacity changes with the axial force by a lever arm of up to about the radius. The long
# arms find the extremes of the axial force itself.
_ARMS = (0.0, -0.4, 0.4, -6.0, 6.0)
_STEADY_AXIAL = 0.1  # Of the moment over the diameter: an axial force that needs no search.


@dataclass(frozen=True, eq=False)
class Forces:
    """Forces at one place; each row acts together."""

    values: FloatArray
    permutation: IntArray  # Of equal permutations, only the first has rows.
    turn: FloatArray  # The angle in degrees by which wind and earthquake are turned.
    permutations: Permutations

    def acting(self, row: int, permutation: int | None = None) -> Permutation:
        """Return a row's load permutation, or an equal one, with the direction that it then has."""
        own, turn = int(self.permutation[row]), float(self.turn[row])
        named = self.permutations.as_given(own if permutation is None else permutation)
        # An equal permutation may have been written with another direction of its wind.
        start = wind_direction(self.permutations.labels[own])
        if start is not None and (written := wind_direction(named.label)) is not None:
            by = start - written + turn
            label = redirected(
                named.label, lambda wind: wind.format(toward=(wind.values["toward"] + by) % 360)
            )
        else:
            label = joined(
                ", ", [named.label, Text("turned by {turn:g}°").format(turn=turn) * bool(turn)]
            )
        return Permutation(named.combination, label, turn)

    def worst(self, severity: FloatArray) -> int:
        """Return the most severe row; of equals, the first with its loads as they are given."""
        return int(np.argmax(self.ranked(severity)))

    def ranked(self, severity: FloatArray, rows: Rows = EVERY_ROW) -> FloatArray:
        """Return these rows' severities, with round-off unable to prefer a turned load."""
        return np.minimum(severity, 1e30) * (1 - 1e-7 * (self.turn[rows] != 0))


class _Probe(NamedTuple):
    """What is searched: some columns of a quantity, by weights (rows, arms, columns) that turn."""

    key: str
    columns: Columns
    weights: FloatArray


class _Corners(NamedTuple):
    """(rows, corners, columns) of forces: the fixed part, and the part that turns."""

    fixed: FloatArray
    lateral: FloatArray
    turn: FloatArray
    permutation: IntArray
    overstrength: FloatArray  # D of each corner; 0 where TBDY 2018 does not govern.


class _Split(NamedTuple):
    fixed: list[tuple[float, Case]]
    lateral: list[tuple[float, Case]]  # One term, or none.


class Search:
    def __init__(
        self,
        combinations: Mapping[str, Case],
        turning: Turning,
        geometry: TowerGeometry,
        levels: FloatArray,
        embedment: float,
    ) -> None:
        self.permutations, self.turning, self.levels = Permutations(combinations), turning, levels
        self._geometry, self._embedment = geometry, embedment
        self._diameters = np.maximum(geometry.diameter(levels), 1e-3)
        self._splits: dict[int, _Split] = {}
        self._of_parts: dict[Hashable, _Corners] = {}
        first: dict[Hashable, int] = {}
        same = []
        for index, case in enumerate(self.permutations.cases):
            split = self._split(case)
            recipe = tuple(frozenset((f, _recipe(part)) for f, part in terms) for terms in split)
            same.append(first.setdefault(recipe, index))
            self._splits.setdefault(same[-1], split)
        # For each permutation, the first that causes the same forces.
        self.same_as = np.array(same, dtype=np.int64)

    def of(self, combinations: Mapping[str, Case]) -> Search:
        """Return the same search for other combinations."""
        return Search(combinations, self.turning, self._geometry, self.levels, self._embedment)

    @cached_property
    def overstrengths(self) -> FloatArray:
        """D of each permutation's earthquake, or 0 if TBDY 2018 governs none in it."""
        return np.array([self._overstrength(case) for case in self.permutations.cases])

    def find_corners(self) -> None:
        """Search the wall's forces now, on this thread, and not when they are first read."""
        if self._splits:
            _ = self._bending, self._shear

    def bending(self, z: float) -> Forces:
        """Return N, Mx and My in the wall."""
        return self._at(self._bending, z)

    def without_lateral(self, z: float) -> FloatArray:
        """Return the rows of `bending` without their wind and earthquake."""
        return self._at(self._bending._replace(lateral=0 * self._bending.lateral), z).values

    def shear(self, z: float, overstrength: Overstrength | None = None) -> Forces:
        """Return Vx, Vy, N and the torque in the wall."""
        return self._at(self._shear, z, overstrength)

    def ground(self, overstrength: Overstrength | None = None) -> Forces:
        """Return Vx, Vy, N, Mx and My that the ground takes at z = 0."""
        return self._at(self._ground, 0.0, overstrength)

    def terms(self, permutation: int, turn: int) -> tuple[Terms, Terms]:
        """Return a permutation's fixed terms, and its lateral one turned by some steps."""
        fixed, lateral = self._splits[permutation]
        return fixed, [(factor, self._turned(case, turn)) for factor, case in lateral]

    def top(self) -> Forces:
        """Return the top's displacement along X and Y."""
        return self._at(self._corners(_Probe("top", (0, 1), np.array([[[1.0, 0.0]]]))), 0.0)

    def by_row(self, key: str, columns: Columns, weights: FloatArray) -> list[Forces]:
        """Return each row of a part's quantity, searched along (rows, arms, columns) that turn."""
        if (asked := (key, columns, weights.tobytes())) not in self._of_parts:
            self._of_parts[asked] = self._corners(_Probe(key, columns, weights))
        corners = self._of_parts[asked]
        return [
            Forces(values, corners.permutation, turn, self.permutations)
            for values, turn in zip(corners.fixed + corners.lateral, corners.turn, strict=True)
        ]

    @cached_property
    def _arms(self) -> FloatArray:
        """The weights on the axial force, over the diameter: none, unless it varies."""
        cases = {part for case in self.permutations.cases for part in within(case)}
        for case in (case for case in cases if not case.parts and case.kind != "static"):
            peaks = np.abs(case.value(STATION_FORCE))
            moments = np.hypot(peaks[:, 3], peaks[:, 4]) / self._diameters
            if (peaks[:, 2] > _STEADY_AXIAL * (moments + 0.01 * moments.max())).any():
                return np.array(_ARMS)
        return np.zeros(1)

    @cached_property
    def _bending(self) -> _Corners:
        weights = np.zeros((len(self.levels), len(self._arms), 3))
        weights[..., 0], weights[..., 1] = np.outer(self._diameters, self._arms), 1.0
        return self._corners(_Probe(STATION_FORCE, (2, 3, 4), weights))

    @cached_property
    def _shear(self) -> _Corners:
        # A torque stresses a tube as a shear of about itself over the diameter does.
        weights = np.tile([1.0, 0.0, -0.05, 0.0], (len(self.levels), 2, 1))
        weights[..., 3] = np.outer(1 / self._diameters, [1, -1])
        return self._corners(_Probe(STATION_FORCE, (0, 1, 2, 5), weights))

    @cached_property
    def _ground(self) -> _Corners:
        # The moment at the footing's underside, to which the shear adds; then the shear itself.
        arms = 2.5 * self._diameters[0] * self._arms
        tipping = [[0.0, -self._embedment, arm, 1.0, 0.0] for arm in arms]
        weights = np.array([[*tipping, [1.0, 0.0, -0.4, 0.0, 0.0]]])
        return self._corners(_Probe("base", (0, 1, 2, 3, 4), weights))

    def _split(self, case: Case) -> _Split:
        fixed: list[tuple[float, Case]] = []
        lateral: list[tuple[float, Case]] = []
        for term, factor in terms_of(case).items():
            if factor:
                (lateral if lateral_parts(term, self.turning) else fixed).append((factor, term))
        if len(lateral) > 1:
            return _Split(fixed, [(1.0, Sum(lateral))])
        return _Split(fixed, [(f, self.turning.same_as.get(term, term)) for f, term in lateral])

    def _overstrength(self, case: Case) -> float:
        parts = lateral_parts(case, self.turning)
        return max((part.overstrength or 0.0 for part in parts), default=0.0)

    def _corners(self, probe: _Probe) -> _Corners:
        rows, _, width = probe.weights.shape
        weights = np.repeat(probe.weights[:, :, None], TURNS, axis=2)
        directions = spin(weights, probe.columns, STEP * np.arange(TURNS)).reshape(rows, -1, width)
        known: dict[Hashable, tuple[FloatArray, FloatArray]] = {}

        def corners(
            factor: float, case: Case, turns: bool, paired: bool = True
        ) -> tuple[FloatArray, FloatArray]:
            # Beside a fixed part that is no single point, corners must pair off by direction.
            each_turn = turns and not paired and case.kind == "static"
            # The set is the same for every factor of one sign.
            key = factor > 0 or case.kind == "peak", turns, each_turn, _recipe(case)
            if key not in known:
                signed = case if key[0] else Sum([(-1.0, case)])
                if each_turn:
                    known[key] = self._at_each_turn(signed, probe, directions[:, :1])
                elif turns:
                    known[key] = self._from_any_side(signed, probe, directions)
                else:
                    along = directions[:, :1] if case.kind == "static" else directions
                    points = signed.extremes(probe.key, probe.columns, along)
                    known[key] = points, np.zeros(points.shape[:2])
            return abs(factor) * known[key][0], known[key][1]

        blocks = []
        for index, split in self._splits.items():
            none = np.zeros((rows, 1, width))
            fixed = sum((corners(*term, False)[0] for term in split.fixed), none)
            lateral, turn = none, np.zeros(1)
            for term in split.lateral:
                lateral, turn = corners(*term, self.turning.any_side, paired=fixed.shape[1] > 1)
            fixed, lateral = np.broadcast_arrays(fixed, lateral)
            count = fixed.shape[1]
            owners = np.full(count, index), np.full(count, self.overstrengths[index])
            blocks.append((fixed, lateral, np.broadcast_to(turn, (rows, count)), *owners))
        parts = zip(*blocks, strict=True)
        return _Corners(*(np.concatenate(part, min(part[0].ndim - 1, 1)) for part in parts))

    def _sampled(
        self, case: Case, probe: _Probe, along: FloatArray
    ) -> tuple[FloatArray, IntArray, IntArray]:
        """Return the extremes at the turns for which the response is known.

        With them, for every turn: the nearest of those, and the steps that it is still to be spun.
        """
        stride = min(part.stride for part in lateral_parts(case, self.turning))
        known = (self._turned(case, turn) for turn in range(0, HALF, stride))
        points = np.array([each.extremes(probe.key, probe.columns, along) for each in known])
        turns = np.arange(TURNS)
        sample = np.round(turns / stride).astype(int) % len(points)
        return points, sample, (turns - stride * sample) % TURNS

    def _at_each_turn(
        self, case: Case, probe: _Probe, along: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return a static load's own point at every turn, which misses no sharp corner."""
        points, sample, shift = self._sampled(case, probe, along)
        nearest = points[sample, :, 0].swapaxes(0, 1)
        return spin(nearest, probe.columns, STEP * shift), STEP * np.arange(TURNS, dtype=np.float64)

    def _from_any_side(
        self, case: Case, probe: _Probe, directions: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the furthest point in each direction over all turns, and the turn that gives it.

        Between the turns for which the response is known, the nearest is spun into place.
        """
        own = self.turning.lateral.get(case)
        if own and isinstance(last := own.responses[-1], Blend) and not last.absolute:
            return _one_spectrum(own.responses, probe, directions)
        rows, arms, width = probe.weights.shape
        along = directions[:, :1] if case.kind == "static" else directions
        points, sample, shift = self._sampled(case, probe, along)
        points = np.broadcast_to(points, (len(points), *directions.shape))
        reach = np.einsum("krdc,rdc->krd", points, directions).reshape(-1, rows, arms, TURNS)
        turns = np.arange(TURNS)
        # A load of either sign is the same after half a turn.
        candidates = turns[: HALF if case.kind == "peak" else TURNS]
        reaches = np.array([np.roll(reach[sample[t]], shift[t], axis=2) for t in candidates])
        reaches[0] += 1e-9 * np.abs(reaches[0])
        best = reaches.argmax(axis=0)
        source = TURNS * np.arange(arms)[:, None] + (turns - shift[best]) % TURNS
        found = points[sample[best], np.arange(rows)[:, None, None], source]
        found = spin(found, probe.columns, STEP * shift[best])
        return found.reshape(rows, -1, width), STEP * best.reshape(rows, -1)

    def _turned(self, case: Case, turn: int) -> Case:
        if case in self.turning.lateral:
            return self.turning.lateral[case].at(turn)
        if isinstance(case, Sum):
            return Sum([(factor, self._turned(part, turn)) for factor, part in case.terms])
        if not isinstance(case, Envelope | Unsigned):
            return case
        parts = {label: self._turned(part, turn) for label, part in case.cases.items()}
        return Envelope(parts) if isinstance(case, Envelope) else Unsigned(parts, case.rule)

    def _at(self, corners: _Corners, z: float, overstrength: Overstrength | None = None) -> Forces:
        place = float(np.interp(z, self.levels, np.arange(len(self.levels))))
        low, share = int(place), place % 1

        def between(values: FloatArray) -> FloatArray:
            return values[low] + share * (values[low + 1] - values[low]) if share else values[low]

        lateral = between(corners.lateral)
        if overstrength is not None:
            lateral = lateral.copy()
            for D in np.unique(corners.overstrength[corners.overstrength > 0]).tolist():
                lateral[corners.overstrength == D] *= overstrength(D)
        values = between(corners.fixed) + lateral
        return Forces(values, corners.permutation, corners.turn[round(place)], self.permutations)


def _one_spectrum(
    responses: list[Case], probe: _Probe, directions: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The same search for a single spectrum, whose variance is quadratic in its two weights."""
    blends = [each for each in responses if isinstance(each, Blend)]
    a, b = np.array([(1.0, 0.0), *(each.weights for each in blends)]).T
    weights = np.array([a * a, a * b, b * b])
    stacks = (each.modal[probe.key] for each in blends[0].pair)
    x, y = (s.reshape(len(s), -1, s.shape[-1])[..., probe.columns].swapaxes(0, 1) for s in stacks)
    pulled = directions @ np.array([x.mT @ x, x.mT @ y + y.mT @ x, y.mT @ y])
    variances = np.tensordot(np.einsum("krdc,rdc->krd", pulled, directions), weights, (0, 0))
    variances[..., 0] *= 1 + 1e-9
    best = variances.argmax(axis=2)
    largest = np.take_along_axis(variances, best[..., None], axis=2)
    points = np.einsum("krdc,krd->rdc", pulled, weights[:, best])
    # Across a flat set the variance is round-off, and so would the point be.
    floor = 1e-14 * largest.max(axis=1, keepdims=True) + 1e-300
    return points / np.sqrt(np.maximum(largest, floor)), STEP * best


def _recipe(case: Case) -> Hashable:
    """Return what tells a case from others, whichever object holds its recipe."""
    if isinstance(case, Sum):
        return tuple((factor, _recipe(part)) for factor, part in case.terms)
    if isinstance(case, Unsigned):
        return case.rule, *map(_recipe, case.parts)
    return case
