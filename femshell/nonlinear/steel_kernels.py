"""The cyclic law of bars over flat arrays of fibres, laid out as in `fibre_kernels`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from femshell._jit import inner
from femshell._types import FloatArray, IntArray
from femshell.nonlinear.fibre_kernels import Patches, added, mean_over_hinge, vectorised

# Rows of the history: the furthest strain and stress along the present curve, its sense (0 on the
# first curve), its origin, 1/length and exponent, the same two after a reversal, the extreme
# strains, the share of the stress that the bar still carries, and the share of its life used.
STRAIN, STRESS, SENSE, FROM_STRAIN, FROM_STRESS, SCALE, POWER = range(7)
NEXT_SCALE, NEXT_POWER, HIGHEST, LOWEST, KEPT, WORN = range(7, 13)
# Of the constants, after E, the yield strain, the hardening, the reach and the elastic matrix: the
# strain from which a lap loses its bond, the loss for a unit of strain, the share that is left,
# and one over the amplitude that breaks a bar in one reversal.
SLIPS, LOSS, FRICTION, BRITTLENESS = range(10, 14)

R0, _A1, _A2 = 20.0, 18.5, 0.15  # Menegotto and Pinto's exponent, and its fall after yield.
_STRAIGHT = 0.6  # Of the yield strain: up to here the first curve is straight to 2e-6.
_FATIGUE = 1 / 0.448  # Mander, Panthaki and Kasalanati (1994).
_BROKEN = 1e-3  # What a broken bar carries; it keeps a cracked section from being singular.

# The curve's two powers take most of the time, so they are found in single precision, eight
# fibres at once. A library call would stop the vectors.
_F = np.float32
_ROOT_HALF, _ONE = np.int32(0x3F3504F3), _F(1)  # The bits of √½.
_L1, _L3, _L5, _L7 = (_F(2 / n / np.log(2)) for n in (1, 3, 5, 7))
_E1, _E2, _E3, _E4, _E5, _E6 = np.cumprod(np.log(2) / np.arange(1, 7)).astype(_F)
_FAR = _F(30)  # Beyond 2 to this power, the curve is its asymptote.


@vectorised
def _log2(x: np.float32) -> np.float32:
    """The logarithm to base 2, by the series of artanh."""
    bits = np.float32(x).view(np.int32)
    exponent = np.int32(np.int32(bits - _ROOT_HALF) >> 23)
    mantissa = np.int32(bits - np.int32(exponent << 23)).view(np.float32)
    s = (mantissa - _ONE) / (mantissa + _ONE)
    q = s * s
    return np.float32(np.float32(exponent) + s * (_L1 + q * (_L3 + q * (_L5 + q * _L7))))


@vectorised
def _exp2(x: np.float32) -> np.float32:
    """Two to a power between -126 and 126."""
    whole = np.floor(x + np.float32(0.5))
    r = x - whole
    series = _ONE + r * (_E1 + r * (_E2 + r * (_E3 + r * (_E4 + r * (_E5 + r * _E6)))))
    return np.float32(series * np.int32(np.int32(np.int32(whole) + 127) << 23).view(np.float32))


@vectorised
def _bend_curves(single: NDArray[np.float32], first: np.uint64, end: np.uint64) -> None:
    """From rows of x and R, find the secant (1 + x^R)^(-1/R) and the tangent."""
    for f in range(first, end):
        power = single[1, f]
        raised = power * _log2(single[0, f])
        blend = _ONE + _exp2(min(max(raised, -_FAR), _FAR))
        beyond = max(raised - _FAR, np.float32(0))
        single[2, f] = secant = _exp2(-(_log2(blend) + beyond) / power)
        single[3, f] = secant / blend


@vectorised
def _is_straight(laws: FloatArray, planes: FloatArray, p: int) -> bool:
    """Whether the whole patch is on the straight start of its first curve."""
    bending = np.sqrt(planes[p, 1] ** 2 + planes[p, 2] ** 2)
    return bool(abs(planes[p, 0]) + bending * laws[p, 3] < _STRAIGHT * laws[p, 1])


@vectorised
def add_steel(
    patches: Patches, past: FloatArray, worked: IntArray, sections: FloatArray,
    trial: FloatArray, single: NDArray[np.float32],
) -> None:  # fmt: skip
    """As `add_concrete`. A patch that is not `worked` yet answers as one elastic matrix.

    `trial` takes each fibre's stress where its curve starts, and its strain from there.
    """
    runs, laws, fibres, _, planes = patches
    for p in range(len(runs)):
        row, E, hardening = runs[p, 0], laws[p, 0], laws[p, 2]
        axial, about_x, about_y = planes[p, 0], planes[p, 1], planes[p, 2]
        if not worked[p] and _is_straight(laws, planes, p):
            sections[row, 0] += laws[p, 4] * axial + laws[p, 5] * about_x + laws[p, 6] * about_y
            sections[row, 1] += laws[p, 5] * axial + laws[p, 7] * about_x + laws[p, 8] * about_y
            sections[row, 2] += laws[p, 6] * axial + laws[p, 8] * about_x + laws[p, 9] * about_y
            for k in range(6):
                sections[row, 3 + k] += laws[p, 4 + k]
            continue
        first, end = np.uint64(runs[p, 1]), np.uint64(runs[p, 2])
        for f in range(first, end):
            strain = axial + about_x * fibres[1, f] - about_y * fibres[0, f]
            last, last_stress = past[STRAIN, f], past[STRESS, f]
            origin, origin_stress = past[FROM_STRAIN, f], past[FROM_STRESS, f]
            scale, next_scale = past[SCALE, f], past[NEXT_SCALE, f]
            power, next_power = past[POWER, f], past[NEXT_POWER, f]
            turns = (strain - last) * past[SENSE, f] < 0
            moved = strain - (last if turns else origin)
            trial[0, f], trial[1, f] = last_stress if turns else origin_stress, moved
            single[0, f] = min(max(abs(moved) * (next_scale if turns else scale), 1e-12), 1e12)
            single[1, f] = next_power if turns else power
        _bend_curves(single, first, end)
        sums: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for f in range(first, end):
            area = fibres[2, f] * past[KEPT, f]
            stress = trial[0, f] + E * trial[1, f] * (hardening + (1 - hardening) * single[2, f])
            stiffness = E * (hardening + (1 - hardening) * single[3, f]) * area
            sums = added(sums, stress * area, stiffness, fibres[0, f], fibres[1, f])
        for k in range(9):
            sections[row, k] += sums[k]


@inner
def commit_steel(
    patches: Patches, past: FloatArray, worked: IntArray, trial: FloatArray,
    single: NDArray[np.float32], curved: FloatArray, windows: FloatArray,
) -> None:  # fmt: skip
    """`trial` and `single` are as `add_steel` left them; `curved` is each slice's peak curvature.

    A bar that turns back by less than its yield strain stays on its curve. Were it to start a new
    one, it would overshoot the old one as soon as it went on.
    """
    runs, laws, fibres, _, planes = patches
    for p in range(len(runs)):
        row, E, yielding, hardening = runs[p, 0], laws[p, 0], laws[p, 1], laws[p, 2]
        if not worked[p] and _is_straight(laws, planes, p):
            continue
        axial, about_x, about_y = planes[p, 0], planes[p, 1], planes[p, 2]
        per_slope, wear = 1 / (E * (1 - hardening)), 0.5 * laws[p, BRITTLENESS]
        slips, loss, friction = laws[p, SLIPS], laws[p, LOSS], laws[p, FRICTION]
        if wear and curved[row] * laws[p, 3] > yielding:
            # Only the strain's mean over the hinge is independent of the slices.
            wear *= min(mean_over_hinge(curved, windows, row) / curved[row], 1.0)
        for f in range(np.uint64(runs[p, 1]), np.uint64(runs[p, 2])):
            strain, sense = axial + about_x * fibres[1, f] - about_y * fibres[0, f], past[SENSE, f]
            onward = (strain - past[STRAIN, f]) * sense
            if -yielding < onward < 0 or (sense == 0 and abs(strain) < _STRAIGHT * yielding):
                continue
            if sense == 0:
                sense, worked[p] = np.sign(strain), 1
            elif onward < 0:
                past[WORN, f] += (wear * abs(past[STRAIN, f] - past[FROM_STRAIN, f])) ** _FATIGUE
                past[KEPT, f] = past[KEPT, f] if past[WORN, f] < 1 else _BROKEN
                sense = -sense
                past[FROM_STRAIN, f], past[FROM_STRESS, f] = past[STRAIN, f], past[STRESS, f]
                past[SCALE, f], past[POWER, f] = past[NEXT_SCALE, f], past[NEXT_POWER, f]
                past[HIGHEST, f] = max(past[HIGHEST, f], past[STRAIN, f])
                past[LOWEST, f] = min(past[LOWEST, f], past[STRAIN, f])
            if strain > slips:
                past[KEPT, f] = min(past[KEPT, f], max(1 - loss * (strain - slips), friction))
            stress = trial[0, f] + E * trial[1, f] * (hardening + (1 - hardening) * single[2, f])
            # Where the elastic line from here would meet the opposite hardening line.
            corner = (E * strain - stress) * per_slope - sense * yielding
            excursion = abs(corner - (past[LOWEST, f] if sense > 0 else past[HIGHEST, f]))
            past[NEXT_POWER, f] = R0 - _A1 * excursion / (_A2 * yielding + excursion)
            past[NEXT_SCALE, f] = 1 / max(abs(corner - strain), 1e-12)
            past[STRAIN, f], past[STRESS, f], past[SENSE, f] = strain, stress, sense
