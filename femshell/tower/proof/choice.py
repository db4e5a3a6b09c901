"""Which loads the shell must carry: those that govern each place, from each side that matters.

Every place has its own worst loads. A section's are found with its strength. An opening, a kink or
a step is also tried under the most compression and the most shear, and under the most weight, each
pressure and the earthquake's overstrength where these may govern. One load serves for all the
places at which it is as severe as their own.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.strength.bending import Strength
from femshell.tower.checks.heat import Remaining, remaining_strengths
from femshell.tower.checks.wall import Wall, design_of
from femshell.tower.forces.demands import TowerState
from femshell.tower.forces.search import Forces
from femshell.tower.model.cracked.stretches import PLANE_SECTIONS, Stretch, open_arc
from femshell.tower.proof.loads import ShellLoad, StateLoads, as_forces, moment_of, shear_of
from femshell.tower.schema.loads import PressureLoad
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

Effect = Literal["bending", "compression", "shear", "weight"]

_AS_SEVERE = 0.985  # A load that reaches this share of a place's worst stands for it.
_NEAR_THE_PEAK = 0.8  # Of the most used section: a cut-off of bars that may govern in the shell.
_SECTOR = np.radians(12.0)  # Loads within this of a direction count as coming from it.
_GIVEN_SECTOR = np.radians(46.0)  # The same, where loads have only the directions they are given.
# Of the most compression at an edge. A kink sheds that peak to its sides, but not an even weight.
_HEAVY = 0.6


class _Acting(NamedTuple):
    """Rows of six forces at one height, and the permutation of each."""

    state: TowerState
    permutations: IntArray
    forces: FloatArray


@dataclass(frozen=True, eq=False)
class _Place:
    wall: Wall
    code: str
    phi: float | None
    _strengths: dict[tuple[float, float], Strength] = field(default_factory=dict)
    _remaining: dict[TowerState, list[Remaining]] = field(default_factory=dict)

    def severity(self, effect: Effect, acting: _Acting) -> FloatArray:
        """Return what ranks forces by one of their effects, on the strength that heat leaves."""
        forces, wall = acting.forces, self.wall
        moment, radius = np.abs(moment_of(forces)), wall.diameter / 2
        if effect == "shear":
            size = np.abs(shear_of(forces)) + np.abs(forces[:, 5]) / (2 * radius)
        elif effect == "compression":
            size = moment + forces[:, 2] * radius / 2
        elif effect == "weight":
            size = forces[:, 2] * radius / 2
        else:
            size = moment / (np.maximum(forces[:, 2], 1.0) * radius)
        for left in self._left(acting.state) if wall.is_concrete else ():
            if not (own := np.isin(acting.permutations, left.permutations)).any():
                continue
            if effect != "bending":
                size[own] *= wall.steel.fy / left.fy if effect == "shear" else wall.fc / left.fc
                continue
            if (key := (left.fc, left.fy)) not in self._strengths:
                self._strengths[key] = wall.strength(self.code, self.phi, *key)
            size[own] = self._strengths[key].estimate(*forces[own, 2:5].T) + 1e-12 * moment[own]
        return size

    def _left(self, state: TowerState) -> list[Remaining]:
        if state not in self._remaining:
            wall, heating = self.wall, state.demands.ring_forces.heating
            material = wall.material.model_copy(update={"given_fc": wall.fc})
            found = remaining_strengths(heating, wall.z, wall.section, wall.steel, material)
            self._remaining[state] = found
        return self._remaining[state]


@dataclass(frozen=True)
class _Need:
    place: _Place
    effect: Effect
    toward: float | None = None  # In degrees; None for whichever side is worst.
    with_overstrength: bool = False  # An earthquake then counts D times.
    pressure: str | None = None  # A load whose factor comes before all else.

    def severity(self, acting: _Acting) -> FloatArray:
        forces, severity = acting.forces, self.place.severity(self.effect, acting)
        search, own = acting.state.demands.forces, acting.permutations
        if self.pressure is not None:
            return _factors_on(self.pressure, acting) * (1 + 1e-3 * np.tanh(severity))
        if self.with_overstrength:
            severity = severity * np.maximum(search.overstrengths[own], 1.0)
        if self.toward is None:
            return severity
        along = shear_of(forces) if self.effect == "shear" else moment_of(forces)
        off = np.abs(np.angle(along * np.exp(-1j * np.radians(self.toward))))
        return severity * (off <= (_SECTOR if search.turning.any_side else _GIVEN_SECTOR))


class LoadChooser:
    def __init__(self, states: Sequence[TowerState], walls: Sequence[Wall], code: str) -> None:
        self._tower, self._geometry = states[0].tower, states[0].demands.geometry
        self._makers = [
            StateLoads(each, walls) for each in states if len(each.demands.permutations)
        ]
        self.softest_soil = min(state.variant.soil_stiffness for state in states)
        phi = design_of(self._tower).phi
        self._places = [_Place(wall, code, phi) for wall in walls if wall.material.fc]
        self._used = {at: _worst(_Need(at, "bending"), self._makers)[-1] for at in self._places}
        self._ranked = sorted(self._places, key=self._used.__getitem__, reverse=True)

    def for_the_whole(self) -> list[ShellLoad]:
        """Return the loads of the worst section, and of the cut-offs of bars that come near it."""
        peak = self._ranked[0]
        # The most weight gives the largest second-order moments.
        needs = [_Need(peak, "bending"), _Need(peak, "compression")]
        needs += [_Need(self._places[0], "bending")] * bool(self._tower.foundation.diameter)
        for below, place in zip([None, *self._places], self._places, strict=False):
            is_cut_off = below is None or below.wall.given is not place.wall.given
            if is_cut_off and self._used[place] > _NEAR_THE_PEAK * self._used[peak]:
                needs.append(_Need(place, "bending"))
        if self._geometry.profile.oblong:  # It sways most across its narrow side.
            needs += (_Need(peak, "bending", toward) for toward in (0.0, 90.0))
        return self._serving(needs)

    def for_stretch(self, stretch: Stretch) -> list[ShellLoad]:
        geometry, needs = self._geometry, list[_Need]()
        for index in stretch.openings:
            opening = geometry.openings[index]
            if place := self._worst_between(opening.z, opening.top - 4e-3):
                needs += _at_opening(place, opening.angle, open_arc(geometry, index))
                needs += self._if_heavy(place)
        for z in stretch.rings:
            if place := self._worst_between(z, z):
                sides = int(max(geometry.sides(z), geometry.sides(z, below=True)))
                towards = [0.0, 180 / sides, 90.0 * geometry.profile.oblong] if sides else []
                effects: tuple[Effect, ...] = ("bending", "compression")
                needs += (_Need(place, each, toward) for toward in towards for each in effects)
                needs += (_Need(place, each) for each in (*effects, "shear"))
                needs += self._if_heavy(place)
        needs.sort(key=lambda need: -self._used[need.place])
        if any((maker.state.demands.forces.overstrengths > 1).any() for maker in self._makers):
            # A wind that is stronger than the earthquake may be weaker than D times it.
            brittle = [need for need in needs if need.effect in ("shear", "compression")]
            needs += (replace(need, with_overstrength=True) for need in brittle)
        for name, load in self._tower.loads.items() if needs else ():
            # The check of the hoops leaves these rings to the shell, and no section shows them.
            if isinstance(load, PressureLoad):
                needs.append(_Need(needs[0].place, "bending", pressure=name))
        return self._serving(needs)

    def weight_over_lateral(self, load: ShellLoad, stretch: Stretch) -> float:
        """Return the largest ratio of the two in the compression at a concrete kink or step."""
        ratios = [0.0]
        for z in stretch.rings if load.is_lateral else ():
            if (place := self._worst_between(z, z)) and place.wall.is_concrete:
                forces = _at(load, place.wall.z).forces[0]
                moment = max(abs(complex(moment_of(forces))), 1.0)
                ratios.append(float(forces[2]) * place.wall.diameter / 4 / moment)
        return max(ratios)

    def turned(self, load: ShellLoad, by: float) -> ShellLoad:
        """Return the same permutation from a side that is some degrees off."""
        maker = next(each for each in self._makers if each.state is load.state)
        z = float(load.levels[load.row])
        place = min(self._places, key=lambda place: abs(place.wall.z - z))
        forces = load.state.demands.forces.bending(place.wall.z)
        values = _six(forces, (2, 3, 4))
        off = np.abs(np.angle(moment_of(values) / load.toward / _unit(by)))
        corner = int(np.where(forces.permutation == load.index, off, np.inf).argmin())
        return _load_of(_Need(place, "bending"), maker, forces, corner, values[corner])

    def is_among(self, load: ShellLoad, others: Sequence[ShellLoad]) -> bool:
        """Tell whether it is one of these, or the image of one in the tower's symmetry."""

        def key(each: ShellLoad) -> Hashable:
            view = _view(self._tower, self._geometry, round(each.direction * 2) / 2)
            return each.state, each.index, each.row, view

        return key(load) in map(key, others)

    def most_sheared(self, loads: Sequence[ShellLoad], stretch: Stretch) -> list[ShellLoad]:
        """Return the load with the most shear on each ring, and across and along each opening."""
        sides = [(z, None) for z in stretch.rings]
        openings = (self._geometry.openings[index] for index in stretch.openings)
        sides += [(o.z, _unit(o.angle + turn)) for o in openings for turn in (90, 0)]  # type: ignore[misc]

        def shear(load: ShellLoad, z: float, along: complex | None) -> float:
            acting = complex(shear_of(_at(load, z).forces)[0])
            return abs(acting if along is None else (acting / along).real)

        return [max(loads, key=lambda load: shear(load, *side)) for side in sides if loads]

    def by_sections(self, load: ShellLoad, low: float, high: float) -> float:
        """Return the utilisation in bending of the most used section between two heights."""
        own = [place for place in self._places if low <= place.wall.z <= high]
        used = (place.severity("bending", _at(load, place.wall.z))[0] for place in own)
        return float(max(used, default=0.0))

    def _if_heavy(self, place: _Place) -> list[_Need]:
        need, edge = _Need(place, "weight"), _Need(place, "compression")
        weight, most = (_worst(each, self._makers)[-1] for each in (need, edge))
        return [need] * (weight > _HEAVY * most and place.wall.is_concrete)

    def _worst_between(self, low: float, high: float) -> _Place | None:
        return next((p for p in self._ranked if low - 2e-3 <= p.wall.z <= high + 2e-3), None)

    def _serving(self, needs: Sequence[_Need]) -> list[ShellLoad]:
        loads: list[ShellLoad] = []
        seen: set[Hashable] = set()
        for need in needs:
            key = replace(need, toward=None), _view(self._tower, self._geometry, need.toward)
            if key in seen:
                continue
            seen.add(key)
            maker, forces, corner, values, worst = _worst(need, self._makers)
            severities = (need.severity(_at(load, need.place.wall.z))[0] for load in loads)
            if worst > 0 and not any(each >= _AS_SEVERE * worst for each in severities):
                load = _load_of(need, maker, forces, corner, values)
                is_new = not any(_is_same(load, each) for each in loads)
                if is_new and not (need.effect != "shear" and self.is_among(load, loads)):
                    loads.append(load)
        return loads


def _at(load: ShellLoad, z: float) -> _Acting:
    forces = load.total[None, np.abs(load.levels - z).argmin()]
    return _Acting(load.state, np.array([load.index]), forces)


def _factors_on(pressure: str, acting: _Acting) -> FloatArray:
    """Return the size of each row's factor on a load, if that stretches or ovals the rings."""
    demands = acting.state.demands
    if (case := demands.cases.get(pressure)) is None or case not in demands.pressures:
        return np.zeros(len(acting.forces))
    parts = demands.permutations.static_parts
    return np.abs([parts[index].get(case, 0.0) for index in acting.permutations.tolist()])


def _is_same(one: ShellLoad, other: ShellLoad) -> bool:
    is_alike = one.state is other.state and np.allclose(one.total, other.total, 1e-6, 1.0)
    waves = [np.zeros(1) if e.pressure is None else e.pressure.waves for e in (one, other)]
    is_alike = is_alike and np.array_equal(waves[0], waves[1])
    heat = one.state.demands.ring_forces.heating.factors
    return is_alike and np.array_equal(heat[one.index], heat[other.index])


def _six(forces: Forces, columns: tuple[int, ...]) -> FloatArray:
    values = np.zeros((len(forces.values), 6))
    values[:, columns] = forces.values
    return values


def _worst(
    need: _Need, makers: Sequence[StateLoads]
) -> tuple[StateLoads, Forces, int, FloatArray, float]:
    """Return the corner of the search, over all states, that is worst for a need."""
    found, z = [], need.place.wall.z
    for maker in makers:
        search, is_shear = maker.state.demands.forces, need.effect == "shear"
        forces = search.shear(z) if is_shear else search.bending(z)
        values = _six(forces, (0, 1, 2, 5) if is_shear else (2, 3, 4))
        severity = ranked = need.severity(_Acting(maker.state, forces.permutation, values))
        if need.toward is not None:  # Of loads that are alike, the one from the nearest side.
            along = shear_of(values) if is_shear else moment_of(values)
            ranked = severity * (1 - np.abs(np.angle(along / _unit(need.toward))) / 4)
        # Of equal shears, the one with the least compression is the worst.
        corner = forces.worst(ranked - 1e-4 * is_shear * values[:, 2] * (ranked > 0))
        found.append((maker, forces, corner, values[corner], float(severity[corner])))
    return max(found, key=lambda each: each[-1])


def _unit(degrees: float) -> complex:
    return complex(np.exp(1j * np.radians(degrees)))


def _load_of(
    need: _Need, maker: StateLoads, forces: Forces, corner: int, values: FloatArray
) -> ShellLoad:
    """Return the state of the whole tower in which a corner's forces occur."""
    wall, none = need.place.wall, np.zeros((), complex)
    if need.effect == "shear":
        weights = as_forces(np.exp(1j * np.angle(shear_of(values))), none)
        weights[[2, 5]] = -0.05, np.sign(values[5]) / wall.diameter
    else:
        weights = as_forces(none, np.exp(1j * np.angle(moment_of(values))))
        weights[2] = wall.diameter * (-0.4 if need.effect == "bending" else 0.25)
    return maker.load(forces, corner, wall.z, weights)


def _at_opening(place: _Place, angle: float, arc: float) -> Iterator[_Need]:
    """Yield the opening pulled, pressed and sheared; and obliquely, if sections cannot tell."""
    yield from (_Need(place, "bending"), _Need(place, "bending", angle + 180))
    yield _Need(place, "compression", angle)
    yield from (_Need(place, "shear", angle + turn) for turn in (90, -90))
    if arc > PLANE_SECTIONS:
        yield from (_Need(place, "bending", angle + turn) for turn in (0, 45, -45, 135, -135))
        yield from (_Need(place, "shear", angle + turn) for turn in (0, 180, 22.5))
    yield from (_Need(place, "shear"), _Need(place, "compression"))


def _view(tower: TowerFile, geometry: TowerGeometry, toward: float | None) -> Hashable:
    """Return what is equal for two directions from which the tower, or its mirror, looks alike."""
    if toward is None or design_of(tower).directions != "all":
        return toward
    design, sides = design_of(tower), set(geometry.profile.sides.ravel().tolist()) - {0}
    # Each thing that has a direction: what it is, its angle, and the angle after which it repeats.
    things = [
        (repr((o.z, o.height, o.arc, o.width, o.shape, design.bars_at(i))), o.angle, 360.0)
        for i, o in enumerate(tower.openings)
    ]
    things += [(f"{n} sides", 0.0, 180.0 if geometry.profile.oblong else 360 / n) for n in sides]
    things += [("lean", tower.lean.direction, 360.0)] if tower.lean else []
    things += [(repr(j), j.sector[0], 360.0) for j in tower.jackets if j.sector]
    things += [(repr(j), j.sector[1], 360.0) for j in tower.jackets if j.sector]
    things += [(repr(s), s.direction, 180.0) for s in tower.supports if s.direction is not None]
    return min(
        tuple(sorted((what, round(sign * (at - toward), 3) % every) for what, at, every in things))
        for sign in (1, -1)
    )
