"""The design forces in balconies, the stair, platforms and the slabs at steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from femshell.codes.ts500 import Ts500
from femshell.results.checks import Permutation
from femshell.strength.slabs import cantilever, even_rings, peak_line_load, supported_plate
from femshell.text import Text
from femshell.tower.checks.liners import bearings_of
from femshell.tower.checks.shear import ShearFactor
from femshell.tower.checks.wall import design_codes
from femshell.tower.forces.demands import TowerState
from femshell.tower.forces.search import Forces
from femshell.tower.model.slabs import Slab
from femshell.tower.schema.live import live_loads
from femshell.tower.schema.tower_file import TowerFile
from femshell.units import GRAVITY

SlabFace = Literal["top", "bottom", "parapet"]
_Bearings = dict[int, tuple[float, float, Permutation]]  # Each liner's force and moment.
# Where the file gives no live load: a crowd by TS 498, and access for upkeep by EN 1991-1-1 6.3.
_CROWD, _UPKEEP, _ROOF = 5e3, 2.5e3, 1e3  # Pa
_HANDRAIL = 1e3  # N/m
_STEPS = 0.09  # m; half a riser, which lies on the stair's slab.
_FIXITY = 0.25  # Of a platform's span moment, at the wall: EN 1992-1-1 9.3.1.2(2).


@dataclass(frozen=True)
class SlabShear:
    force: float  # N/m
    clear: float = np.inf  # From the load to the wall, where that is near.
    perimeter: float | None = None  # Round a load that punches, in m.
    spread: float = 0.0  # The part of the force that comes from the whole slab, and is not near.


@dataclass(frozen=True)
class SlabForces:
    moments: dict[SlabFace, float]  # N·m/m, with tension at that face.
    shears: Sequence[SlabShear]
    working: str
    thickness: float  # Normal to the slab.
    permutation: Permutation = field(default_factory=Permutation)


def live_pressure(tower: TowerFile, slab: Slab) -> tuple[float, bool]:
    """Return a floor's live load, and whether it is assumed."""
    assert slab.kind != "steps"
    if given := live_loads(tower, slab.kind):
        return sum(load.pressure for load in given), False
    if slab.kind != "platforms":
        return _CROWD, True
    return _ROOF if slab.z > tower.height - slab.thickness else _UPKEEP, True


def least_live_pressure(tower: TowerFile, slab: Slab) -> float:
    """Return the least that EN 1991-1-1 6.3 allows on a floor, or TS 498 with TS 500."""
    if slab.kind == "platforms":
        return 0.4e3 if slab.z > tower.height - slab.thickness else 1.5e3
    is_turkish = any(isinstance(code, Ts500) for code in design_codes(tower))
    balcony, stair = (5e3, 3.5e3) if is_turkish else (2.5e3, 2e3)
    return stair if slab.kind == "stair" else balcony


def _factors(tower: TowerFile) -> tuple[float, float]:
    """Return the largest that the codes have on dead and on live load."""
    rows = [row for code in design_codes(tower) for row in code.combinations.rows]
    dead, live = (max(row.get(letter, 0.0) for row in rows) for letter in "GQ")
    return dead, live or 1.6


def forces_in(slab: Slab, states: Sequence[TowerState]) -> tuple[SlabForces, SlabForces]:
    """Return the forces where bending is worst, and those where shear is."""
    tower = states[0].tower
    if slab.kind == "steps":
        return _step(slab, states)
    (dead, live), imposed = _factors(tower), live_pressure(tower, slab)[0]
    weight = GRAVITY * slab.material.density
    own = weight * (slab.thickness + _STEPS * (slab.kind == "stair"))
    pressure = dead * own + live * imposed
    loading = Text(
        "It carries {dead:g} × {own:.3g [kPa]} + {live:g} × {imposed:.3g [kPa]} = "
        "{pressure:.4g kPa}, "
        "between radii of {root:.3g [m]} and {tip:.3g m}. "
    ).format(
        dead=dead,
        own=own,
        live=live,
        imposed=imposed,
        pressure=pressure,
        root=slab.root,
        tip=slab.tip,
    )
    if slab.kind == "platforms":
        bent, sheared = _liners_on(slab, states)
        return (
            _platform(tower, slab, bent, pressure, loading),
            _platform(tower, slab, sheared, pressure, loading),
        )
    radii, forces = even_rings(slab.root, slab.tip, pressure)
    moment, shear = cantilever(slab.root, radii, forces)
    moments: dict[SlabFace, float] = {"top": moment}
    method: str = Text("Each radial strip is a cantilever from the wall.")
    thickness = slab.thickness
    if slab.kind == "stair":
        assert tower.stair
        thickness /= float(np.hypot(1, tower.stair.pitch / (2 * np.pi * slab.root)))
    elif parapet := tower.balconies[slab.index].parapet:
        radius = slab.tip - parapet.thickness / 2
        load = dead * weight * parapet.height * parapet.thickness * radius
        more, added = cantilever(slab.root, np.array([radius]), np.array([load]))
        moments["parapet"] = live * _HANDRAIL * parapet.height
        pushed = live * _HANDRAIL * (parapet.height + slab.thickness / 2) * radius / slab.root
        moments["top"], shear = moment + more + pushed, shear + added
        method += Text(" It holds the parapet, whose top is pushed by {push:g kN/m}.").format(
            push=_HANDRAIL
        )
    found = SlabForces(moments, [SlabShear(shear)], loading + method, thickness)
    return found, found


def _platform(
    tower: TowerFile, slab: Slab, bearings: _Bearings, pressure: float, loading: str
) -> SlabForces:
    radii, forces = even_rings(slab.tip, slab.root, pressure)
    spread = float(forces.sum() / slab.root)
    shear, punches = spread, []
    method: str = Text("It rests on the wall, and its weakest diameter is checked.")
    under = Permutation()
    for index, (weight, moment, acting) in bearings.items():
        liner, under = tower.liners[index], acting
        ring = (liner.diameter - liner.thickness) / 2
        # A flue off the axis may also fail the slab in a cone of its own, about its centre.
        off = min(float(np.hypot(*liner.axis)), slab.root)
        in_its_cone = slab.root - np.sqrt(1 - (off / slab.root) ** 2) * (slab.root - ring)
        radii = np.r_[radii, min(max(min(max(ring, off), in_its_cone), slab.tip), slab.root)]
        # The moment's bearing forces vary as a cosine, and their mean over a side is half the peak.
        forces = np.r_[forces, (weight + moment / ring) / (2 * np.pi)]
        peak, cut = (
            weight + 2 * moment / ring,
            max(liner.diameter / 2, slab.tip) + slab.thickness / 3,
        )
        clear = slab.root - float(np.hypot(*liner.axis)) - liner.diameter / 2
        # A flue off the axis leans on the nearer wall.
        shear += peak / (2 * np.pi * slab.root) * slab.root / max(clear + liner.diameter / 2, ring)
        punches.append(SlabShear(peak / (2 * np.pi * cut), clear, 2 * np.pi * cut))
        method += Text(
            " Liner {index} bears on it with {weight:.0f kN} and {moment:.0f kN·m}."
        ).format(index=index, weight=weight, moment=moment)
    holes = [(centre, size / 2) for centre, size in flue_holes(tower, slab)]
    sagging = supported_plate(slab.root, slab.tip, radii, forces, holes, pressure)
    moments: dict[SlabFace, float] = {"bottom": sagging, "top": _FIXITY * sagging}
    farthest = max((each.clear for each in punches), default=np.inf)
    at_wall = SlabShear(float(shear), farthest, spread=spread)
    return SlabForces(moments, [at_wall, *punches], loading + method, slab.thickness, under)


def flue_holes(tower: TowerFile, slab: Slab) -> list[tuple[complex, float]]:
    """Return the centre and diameter of each hole that a flue has for itself in a platform."""
    platform = tower.platforms[slab.index]
    sizes = ((complex(*liner.axis), liner.own_hole(platform)) for liner in tower.liners)
    return [(at, size) for at, size in sizes if size]


def _liners_on(slab: Slab, states: Sequence[TowerState]) -> tuple[_Bearings, _Bearings]:
    """Return how the liners of a platform bear on it to bend it most, and to shear it most.

    The two may differ, because a liner's moment counts twice as much in shear.
    """
    tower = states[0].tower
    bent, sheared = _Bearings(), _Bearings()
    if not any(liner.rests_on(tower.platforms[slab.index]) for liner in tower.liners):
        return bent, sheared
    for state in states:
        for connection, _, forces in bearings_of(state.tower, state.demands):
            if abs(connection.z - slab.z) > slab.thickness:
                continue
            liner = tower.liners[connection.liner]
            ring = (liner.diameter - liner.thickness) / 2
            weight, moment = np.abs(forces.values[:, 0]), np.hypot(*forces.values[:, 1:].T)
            for worst, per_moment in ((bent, 1 / ring), (sheared, 2 / ring)):
                severity, held = weight + per_moment * moment, worst.get(connection.liner)
                i = forces.worst(severity)
                if not held or severity[i] > held[0] + per_moment * held[1]:
                    worst[connection.liner] = weight[i], moment[i], _acting(state, forces, i)
    return bent, sheared


def _step(slab: Slab, states: Sequence[TowerState]) -> tuple[SlabForces, SlabForces]:
    """The wall above presses most on one side, with N/2πr + M/πr²."""
    geometry = states[0].demands.geometry
    middle = slab.tip + slab.outward * float(geometry.wall(slab.z)) / 2
    cut = slab.tip - slab.outward * min(slab.thickness / 3, slab.span / 2)
    lines, shears = [], []
    for state in (state for state in states if len(state.demands.permutations)):
        forces = state.demands.bending(slab.z)
        axial, moment = np.abs(forces.values[:, 0]), np.hypot(*forces.values[:, 1:].T)
        # Shear is brittle, so it takes the overstrength of a seismic code.
        raised = np.vectorize(ShearFactor())(state.demands.forces.overstrengths)[forces.permutation]
        line = peak_line_load(axial, moment, middle)
        shear = peak_line_load(axial, raised * moment, cut)
        lines.append((float(line.max()), _acting(state, forces, forces.worst(line))))
        shears.append((float(shear.max()), _acting(state, forces, forces.worst(shear))))
    pressing, pressed_under = max(lines, key=lambda each: each[0])
    most, sheared_under = max(shears, key=lambda each: each[0])
    span = slab.span + min(slab.thickness, float(geometry.wall(slab.z))) / 2
    bending = pressing * middle * span / (slab.root + slab.tip)
    working = Text(
        "The wall above bears on it with up to {pressing:.4g kN/m}. Each radial strip spans "
        "{span:.3g m} between two hinges."
    ).format(pressing=pressing, span=span)
    punch = SlabShear(most, slab.span, 2 * np.pi * cut)
    moments: dict[SlabFace, float] = {"top": bending, "bottom": bending}
    bent = SlabForces(moments, [punch], working, slab.thickness, pressed_under)
    return bent, replace(bent, permutation=sheared_under)


def _acting(state: TowerState, forces: Forces, row: int) -> Permutation:
    return replace(forces.acting(row), state=state.name)
