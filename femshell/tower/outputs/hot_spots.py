"""The places where stress gathers in a tower's wall, ranked for each case."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.algebra import Bounds, Case
from femshell.analysis.response import Probes
from femshell.results.records import Findings
from femshell.strength.principal import principal_bounds
from femshell.text import Text
from femshell.tower.actions.action import SolvedTower
from femshell.tower.actions.unreduced import unreduced_responses
from femshell.tower.model.sections import section_at, true_section
from femshell.tower.model.stations import checked_height
from femshell.tower.model.wall_stresses import AVERAGED, KEY, RAW, wall_stresses_of
from femshell.tower.schema.materials import MaterialTable

MOST_SPOTS = 12
_SAME_PLACE = 2e-3  # m
_METHODS = {
    True: Text("principal stress"),
    False: Text("upper bound: principal stress of the components' peaks, each with its worse sign"),
}


def describe_hot_spots(solved: SolvedTower) -> Findings:
    if not solved.cases or KEY not in solved.probes.bounded:
        return Findings()
    finder = HotSpots(solved)
    stresses = Probes({}, {KEY: solved.probes.bounded[KEY]})
    unreduced = stresses.measure(unreduced_responses(solved))
    spots = {
        name: {"hot_spots": finder.find(case, unreduced=unreduced.get(name))}
        for name, case in solved.cases.items()
        if KEY in case  # A nonlinear load has no stresses in the shell model.
    }
    return Findings({"cases": spots})


def _cracks(material: MaterialTable, tension: float) -> bool | None:
    if material.ft is not None or material.is_masonry:
        return tension > material.tensile_strength
    return None if material.fc is None else tension > material.tensile_strength


@dataclass(frozen=True)
class StressPlace:
    name: str
    singular: bool = False


class HotSpots:
    """Gives each sample of the wall to one place, and finds each place's greatest stress."""

    def __init__(self, solved: SolvedTower) -> None:
        self._tower_model = tower_model = solved.tower_model
        self._samples = samples = wall_stresses_of(solved.probes).samples
        self._beams: dict[tuple[int, bool], FloatArray] = {}
        geometry = tower_model.geometry
        names = [s.name or Text("segment {i}").format(i=i) for i, s in enumerate(geometry.segments)]
        self._places = [StressPlace(Text("wall of {name}").format(name=name)) for name in names]
        self._place = samples.segment.copy()

        # A disturbance dies out over about √(r t); in a very thick wall, t is the disc's radius.
        z, radius = samples.points[:, 2], geometry.diameter(samples.points[:, 2]) / 2
        reach = np.maximum(2 * samples.radius, np.sqrt(radius * samples.radius))
        rings = self._rings()
        on_ring = self._claim(list(rings.values()), np.abs(z[:, None] - list(rings)), reach)
        self._claim_jambs(reach)
        corners = [feature for feature in geometry.features() if feature.point]
        at_corner = np.zeros_like(on_ring)
        self._middle = geometry.profile.middle(
            np.arctan2(samples.points[:, 1], samples.points[:, 0]), z, samples.segment
        )
        if corners:
            places = []
            for corner in corners:
                level = [p.name for at, p in rings.items() if abs(at - corner.z) < _SAME_PLACE]
                places.append(
                    StressPlace(
                        Text("{name} ({level})").format(name=corner.name, level=level[0])
                        if level
                        else corner.name,
                        True,
                    )
                )
            distance = [np.linalg.norm(self._middle - np.array(c.point), axis=1) for c in corners]
            at_corner = self._claim(places, np.transpose(distance), reach)
        self._neighbours = self._find_neighbours(on_ring, at_corner)
        # A finial is fixed into a spire's tip, whose stress grows without end toward the point.
        self._in_tip = z > checked_height(geometry) + _SAME_PLACE
        self._samples_of = [np.flatnonzero(self._place == i) for i in range(len(self._places))]

    def _rings(self) -> dict[float, StressPlace]:
        """Features at one height are one place. In solids their re-entrant edges are singular."""
        geometry, solid = (
            self._tower_model.geometry,
            self._tower_model.tower.meshing.elements == "solid",
        )
        sharp = [
            z
            for joint, z in enumerate(geometry.joints[1:-1], start=1)
            if geometry.profile.is_step(joint) or geometry.profile.is_kink(joint)
        ]
        rings: dict[float, StressPlace] = {}
        for feature in geometry.features():
            if feature.point is None:
                z = next((z for z in rings if abs(z - feature.z) < _SAME_PLACE), feature.z)
                singular = solid and (
                    feature.kind in ("base", "balcony", "jacket") or feature.z in sharp
                )
                name = (
                    Text("{name}, {name2}").format(name=rings[z].name, name2=feature.name)
                    if z in rings
                    else feature.name
                )
                rings[z] = StressPlace(name, singular or (z in rings and rings[z].singular))
        return rings

    def _claim(
        self, places: list[StressPlace], distance: FloatArray, reach: FloatArray
    ) -> BoolArray:
        """Give the samples within reach to their nearest place; tell which lie on it."""
        nearest, least = distance.argmin(axis=1), distance.min(axis=1)
        self._place = np.where(least <= reach, len(self._places) + nearest, self._place)
        self._places += places
        return least < _SAME_PLACE

    def _claim_jambs(self, reach: FloatArray) -> None:
        """What lies beside, over or under an opening, but on no ring, is that opening's edge."""
        samples, geometry = self._samples, self._tower_model.geometry
        x, y, z = samples.points.T
        plain = self._place < len(geometry.segments)
        distances = []
        for opening in geometry.openings:
            middle = opening.z + opening.height / 2
            half = geometry.profile.half_angle(opening, middle, geometry.segment_at(middle))
            off = np.abs(np.angle((x + 1j * y) * np.exp(-1j * np.radians(opening.angle))))
            gaps = (off - half) * np.hypot(x, y), np.abs(z - middle) - opening.height / 2
            distances.append(np.where(plain, np.maximum(*gaps), np.inf))
        if distances:
            places = [
                StressPlace(Text("opening {i}, edge").format(i=i)) for i in range(len(distances))
            ]
            self._claim(places, np.transpose(distances), reach)

    def _find_neighbours(self, on_ring: BoolArray, at_corner: BoolArray) -> IntArray:
        """(most, samples): those a sample must not be under to be a peak, padded with itself.

        Every ring and corner has a peak of its own, however the stress runs on beyond it.
        """
        facets, level = self._samples.facets, self._samples.level
        count = len(level)
        each = [count * facets + np.roll(facets, shift, axis=1) for shift in (1, 2, 3)]
        pairs = np.sort(each, axis=None)  # np.unique hashes, which is ten times slower here.
        own, other = np.divmod(pairs[np.diff(pairs, prepend=-1) > 0], count)
        keep = ~at_corner[own] & (~on_ring[own] | (level[own] == level[other]))
        own, other = own[keep], other[keep]
        slot = np.arange(len(own)) - np.searchsorted(own, own)
        table = np.tile(np.arange(count), (slot.max(initial=0) + 1, 1))
        table[slot, own] = other
        return table

    def find(
        self, case: Case, most: int | None = MOST_SPOTS, unreduced: Case | None = None
    ) -> list[dict[str, Any]]:
        """Return the hot spots, largest first; of an envelope, each from its worst permutation.

        Cracking is judged on `unreduced`: the case before its earthquake is reduced by R or q.
        """
        permutations = case.permutations()
        count = len(self._place)
        size, tension, worst = np.full(count, -1.0), np.zeros(count), np.zeros(count, dtype=int)
        for index, (_, permutation) in enumerate(permutations):
            lower, upper = permutation.bounds(KEY)
            least, greatest = principal_bounds(lower[AVERAGED], upper[AVERAGED])
            pulled = np.maximum(*greatest.T)
            own = np.maximum(pulled, -np.minimum(*least.T))
            worst[own > size * (1 + 1e-9)] = index
            size, tension = np.maximum(size, own), np.maximum(tension, pulled)
        for _, permutation in unreduced.permutations() if unreduced else ():
            lower, upper = permutation.bounds(KEY)
            greatest = principal_bounds(lower[AVERAGED], upper[AVERAGED])[1]
            tension = np.maximum(tension, np.maximum(*greatest.T))
        # Rounded, so that symmetry's ties fall the same way on every machine.
        rank = np.round(size / max(size[~self._in_tip].max(), 1e-300), 7)
        rank[rank < rank[self._neighbours].max(axis=0) - 2e-7] = 0
        rank[self._in_tip] = 0
        peaks = [own[rank[own].argmax()] for own in self._samples_of if len(own)]
        peaks = sorted((i for i in peaks if rank[i] > 0 and size[i] > 1e-3), key=lambda i: -rank[i])
        known: dict[int, tuple[Bounds, Bounds]] = {}
        spots = []
        for i in peaks[:most]:
            label, permutation = permutations[worst[i]]
            if worst[i] not in known:
                known[worst[i]] = permutation.bounds(KEY), permutation.bounds("level_force")
            spot = self._describe(i, *known[worst[i]], tension)
            spot["method"] = _METHODS[permutation.kind == "static"]
            spots.append(spot | ({"member": label} if label else {}))
        return sorted(spots, key=lambda spot: -abs(spot["stress"]))

    def _describe(
        self, sample: int, stresses: Bounds, forces: Bounds, tension: FloatArray
    ) -> dict[str, Any]:
        samples, tower = self._samples, self._tower_model.tower
        place, own = self._places[self._place[sample]], self._samples_of[self._place[sample]]

        def extreme(kind: int, where: IntArray) -> tuple[float, int]:
            least, greatest = principal_bounds(*(end[kind, where] for end in stresses))
            if -least.min() > greatest.max() * (1 + 1e-7):
                return float(least.min()), int(least.argmin() % 2)
            return float(greatest.max()), int(greatest.argmax() % 2)

        stress, face = extreme(AVERAGED, np.array([sample]))
        distance = np.linalg.norm(self._middle[own] - self._middle[sample], axis=1)
        # At a corner the raw peak is the corner's own, even where the average peaks beside it.
        near = own if place.singular else own[distance <= 1.001 * samples.radius[sample]]
        nominal = self._nominal(sample, forces, stress > 0)
        material = tower.material_of(tower.segments[samples.segment[sample]])
        pulled = float(tension[own[~self._in_tip[own]]].max())
        return {
            "stress": stress,
            "at": self._middle[sample].round(9).tolist(),
            "where": place.name,
            "face": ("outer", "inner")[face],
            "length": float(samples.radius[sample]),
            "peak": extreme(RAW, near)[0],
            "singular": place.singular,
            "nominal": nominal,
            "factor": stress / nominal if nominal / stress > 0.01 else None,
            "tension": pulled,
            "cracks": _cracks(material, pulled),
        }

    def _nominal(self, sample: int, forces: Bounds, pulled: bool) -> float:
        """Beam theory's extreme stress of that sign, on the net section at the sample's height."""
        samples, tower_model = self._samples, self._tower_model
        level, own = int(samples.level[sample]), samples.zone == samples.zone[sample]
        below = bool(level == samples.level[own].max())
        if (level, below) not in self._beams:
            z = float(tower_model.levels[level])
            # The weaker of the sections at a sill or a head is that through the opening.
            gaps = max((tower_model.geometry.gaps(z, side) for side in (below, not below)), key=len)
            section = section_at(tower_model.geometry, z, int(samples.segment[sample]), gaps)
            outline = section.extreme_points
            if tower_model.geometry.jackets_at(z, below):
                section = true_section(tower_model.tower, tower_model.geometry, z, below).elastic
            self._beams[level, below] = section.elastic_stress(np.eye(3), outline)
        unit = self._beams[level, below]
        # The forces are those just above a ring. Just below it, its own weight counts too.
        rows = [level - below, *[min(level, len(tower_model.levels) - 2)] * 2]
        ends = np.array([end[rows, [2, 3, 4]] for end in forces])[..., None] * unit
        sign = 1 if pulled else -1
        return float(sign * (sign * ends).max(axis=0).sum(axis=0).max())
