"""What a slice does beside its fibres: its bed joint slides and rocks, and tendons press on it."""

from __future__ import annotations

import numpy as np

from femshell._jit import inner
from femshell._types import FloatArray

# Columns of a slice's constants: 1 if it can slide; the coefficient of friction; the force of the
# cohesion, that of the dowels, and the most that the stones take; the slip at which the dowels are
# lost; the radius; the strain that cracks it; 1 if it rocks; the height above it; and the elastic
# rotations about X and Y under unit N, Mx and My.
SLIDES, FRICTION, COHESION, DOWELS, CAP, DOWEL_SLIP, RADIUS, CRACKING = range(8)
ROCKS, LEVER, FLEXIBILITY = range(8, 11)
# Of its state: the slip along X and Y, the shear that it resists, and the shares that are left of
# its cohesion and of its dowels.
GRIP, BONDED, PINNED = range(2, 5)
# Of a group of tendons: their first slice and the one after their last, their force, stiffness
# and strength, and the extension of those slices at which they were stressed.
FIRST, END, FORCE, STIFFNESS, STRENGTH, STRESSED_AT = range(6)

_BOND_SLIP = 1e-3  # m; mortar that has slid so far holds by friction alone.
_SETTLING = 0.02  # s; friction follows the mean compression over this time, and not each shock.
_CREEP = 1e-9  # A sliding joint's stiffness over a sticking one's; it keeps a pivot.


@inner
def slide(
    was: FloatArray, now: FloatArray, s: int, stiffness: float, viscous: float,
    x: float, y: float, last_x: float, last_y: float,
) -> tuple[float, float, float, float]:  # fmt: skip
    """Return the elastic shear along X and Y, then the viscous, from the slice's deformation.

    The slider is in series with the spring and its dashpot, so sliding meets no viscous force.
    `now` takes the slip, and the upper triangle of the tangent.
    """
    both = stiffness * (1 + viscous)
    vx = both * (x - was[s, 0]) - stiffness * viscous * (last_x - was[s, 0])
    vy = both * (y - was[s, 1]) - stiffness * viscous * (last_y - was[s, 1])
    size, creep = np.sqrt(vx * vx + vy * vy), _CREEP * stiffness
    held = was[s, GRIP] / size if size > was[s, GRIP] else 1.0
    now[s, 0], now[s, 1] = was[s, 0] + (1 - held) * vx / both, was[s, 1] + (1 - held) * vy / both
    freed = both * held / (size * size) if held < 1 else 0.0
    now[s, 2], now[s, 3] = creep + both * held - freed * vx * vx, -freed * vx * vy
    now[s, 4] = creep + both * held - freed * vy * vy
    ex, ey = stiffness * (x - now[s, 0]), stiffness * (y - now[s, 1])
    return ex + creep * x, ey + creep * y, held * vx - ex, held * vy - ey


@inner
def commit_joints(
    joints: FloatArray, was: FloatArray, now: FloatArray, strains: FloatArray,
    force: FloatArray, viscous: FloatArray, pull: FloatArray, step: float,
) -> None:  # fmt: skip
    """Keep each joint's slip, and find what it resists in the next step (EN 1996-1-1 6.2).

    With no inertia to part them, joints of equal strength would share the slip in any way at all.
    So in statics only the one that is most used may slide.
    """
    weakest, most, kept = 0, -1.0, np.exp(-step / _SETTLING)
    for s in range(len(joints)):
        if not joints[s, SLIDES]:
            continue
        was[s, 0], was[s, 1] = now[s, 0], now[s, 1]
        slip, radius = np.sqrt(now[s, 0] ** 2 + now[s, 1] ** 2), joints[s, RADIUS]
        tilt = max(radius * np.sqrt(strains[s, 1] ** 2 + strains[s, 2] ** 2), 1e-30)
        closed = 0.5 + 0.5 * (joints[s, CRACKING] - strains[s, 0]) / tilt
        was[s, BONDED] = max(min(was[s, BONDED], closed, 1 - slip / _BOND_SLIP), 0.0)
        was[s, PINNED] = max(min(was[s, PINNED], 2 - slip / joints[s, DOWEL_SLIP]), 0.0)
        pressed = max(pull[s] - force[s, 2] - viscous[s, 2], 0.0)
        grip = joints[s, FRICTION] * pressed + joints[s, COHESION] * was[s, BONDED]
        grip = min(grip + joints[s, DOWELS] * was[s, PINNED], joints[s, CAP])
        grip = max(grip - abs(force[s, 5]) / radius, 0.0)
        could_slide = was[s, GRIP] < np.inf
        is_timed = step > 0 and could_slide
        was[s, GRIP] = grip + kept * (was[s, GRIP] - grip) if is_timed else grip
        used = np.sqrt(force[s, 0] ** 2 + force[s, 1] ** 2) / (grip + 1e-9)
        used = min(used, 1.0) if could_slide else used  # It gives way to any that is overloaded.
        if used > most:
            weakest, most = s, used
    for s in range(len(joints)):
        if not step and s != weakest:
            was[s, GRIP] = np.inf


@inner
def elastic_share(
    joints: FloatArray, was: FloatArray, now: FloatArray, deformation: FloatArray, force: FloatArray
) -> float:
    """Return the factor on the damping that is in proportion to the mass.

    That damping stands for losses in the material. A block that rocks loses energy only as it
    lands, and one that slides only by friction. So the factor is the square of the share of the
    sway that is elastic, times the share of the height that is not sliding.
    """
    elastic, rocking, sliding = 1e-30, 0.0, 0.0
    for s in range(len(joints)):
        x, y = 0.0, 0.0
        for k in range(3):
            x += joints[s, FLEXIBILITY + k] * force[s, 2 + k]
            y += joints[s, FLEXIBILITY + 3 + k] * force[s, 2 + k]
        elastic += joints[s, LEVER] * np.sqrt(x * x + y * y)
        if joints[s, ROCKS]:
            opened = np.sqrt((deformation[s, 3] - x) ** 2 + (deformation[s, 4] - y) ** 2)
            rocking += joints[s, LEVER] * opened
        if joints[s, SLIDES] and (now[s, 0] != was[s, 0] or now[s, 1] != was[s, 1]):
            sliding = max(sliding, joints[s, LEVER] / joints[0, LEVER])
    return float((elastic / (elastic + rocking)) ** 2 * (1 - sliding))


@inner
def pull_tendons(
    tendons: FloatArray, deformation: FloatArray, weight: float, pull: FloatArray
) -> None:
    """Set each slice's tension in the tendons. Their small stiffness is left out of the tangent."""
    for s in range(len(pull)):
        pull[s] = 0.0
    for t in range(len(tendons)):
        first, end, stretch = int(tendons[t, FIRST]), int(tendons[t, END]), -tendons[t, STRESSED_AT]
        for s in range(first, end):
            stretch += deformation[s, 2]
        force = weight * tendons[t, FORCE] + tendons[t, STIFFNESS] * stretch
        for s in range(first, end):
            pull[s] += min(max(force, 0.0), tendons[t, STRENGTH])
