"""The bearing of a wall that stands on only a part of the wall below, with no slab between them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell.results.checks import Check, CheckKind, Place
from femshell.strength.slabs import peak_line_load
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall, design_of, exempt_segments, wall_at
from femshell.tower.forces.demands import states_of
from femshell.tower.model.slabs import slabs_of
from femshell.tower.model.stations import Station
from femshell.tower.schema.fields import LEVEL_TOLERANCE

STEP_BEARING = CheckKind("step bearing", Text("bearing at a step"), "Pa")
_RAYS = np.radians(np.arange(0.0, 360, 5))
_OF_CONCRETE, _OF_STEEL = 0.65 * 0.85, 0.65  # ACI 318-08 10.14.1, with its φ.
_ROOM_FOR_BARS = 0.5  # Of the upper wall. On less, its bars cannot be cranked into the lower one.


def check_steps(review: Review) -> Iterator[Check]:
    tower, geometry = review.tower, review.demands.geometry
    slabs = {slab.index for slab in slabs_of(tower, geometry) if slab.kind == "steps"}
    for joint, z in enumerate(geometry.joints[1:-1].tolist(), start=1):
        if joint in slabs or {joint - 1, joint} & exempt_segments(tower):
            continue
        (low_in, low_out), (up_in, up_out) = (
            geometry.profile.faces(_RAYS, z, joint + i) for i in (-1, 0)
        )
        seat = float(np.maximum(np.minimum(low_out, up_out) - np.maximum(low_in, up_in), 0).mean())
        thinner = float(min((low_out - low_in).mean(), (up_out - up_in).mean()))
        walls = [wall_at(tower, geometry, Station(z, below)) for below in (True, False)]
        if seat > thinner - LEVEL_TOLERANCE or not all(wall.true.fc for wall in walls):
            continue  # The sections on its two sides are then the weakest.
        is_reinforced = all(wall.is_concrete for wall in walls)
        levels = design_of(tower).collars or ()
        if is_reinforced and any(abs(level - z) <= LEVEL_TOLERANCE for level in levels):
            text = Text(
                "The wall above z = {z:g m} must be carried down for one lap as a collar, whose "
                "ties are as strong as the bars that lap in it."
            )
            yield Check.condition(STEP_BEARING, text.format(z=z), place=Place(z))
            continue
        radius = float(np.maximum(low_in, up_in).mean()) + seat / 2
        yield from _bearing(review, z, radius, seat, min(map(_strength, walls)))
        if is_reinforced and seat < _ROOM_FOR_BARS * thinner:
            text = Text(
                "The wall above z = {z:g m} stands on only {seat:.0f mm} of the one below. Its "
                "bars must be anchored in a collar or a haunch under it."
            )
            yield Check.condition(STEP_BEARING, text.format(z=z, seat=seat), place=Place(z))


def _strength(wall: Wall) -> float:
    if wall.is_concrete:
        return _OF_CONCRETE * wall.fc + _OF_STEEL * wall.ratio * wall.steel.fy
    return wall.fc / wall.material.strength_factor


def _bearing(
    review: Review, z: float, radius: float, seat: float, strength: float
) -> Iterator[Check]:
    """The wall above presses most on one side, with N/2πr + M/πr²."""
    found = []
    for state in states_of(review.tower, review.demands):
        if len(state.demands.permutations):
            forces = state.demands.bending(z)
            axial, moment = np.abs(forces.values[:, 0]), np.hypot(*forces.values[:, 1:].T)
            line = peak_line_load(axial, moment, radius)
            row = forces.worst(line)
            found.append((float(line[row]), replace(forces.acting(row), state=state.name)))
    if not found:
        return
    pressing, under = max(found, key=lambda each: each[0])
    stress = pressing / max(seat, 1e-6)
    working = Text(
        "The wall above bears with up to {pressing:.4g kN/m} on the {seat:.0f mm} that the two "
        "walls share."
    )
    remedy = Text(
        "Let the two walls overlap more, put a transition segment there, or give design.collars."
    )
    yield Check.of(
        STEP_BEARING,
        stress,
        strength,
        place=Place(z),
        permutation=under,
        clause="ACI 318-08 10.14.1",
        confirmed=False,
        note=remedy * (stress > strength),
        working=[working.format(pressing=pressing, seat=seat)],
    )
