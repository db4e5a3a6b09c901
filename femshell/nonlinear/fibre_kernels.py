"""The cyclic law of concrete and masonry over flat arrays of fibres. Tension is positive.

A patch is a run of fibres with one law in one slice. Each loop over a patch is free of calls and
jumps, so that it compiles to vector instructions. Trials read the history; `commit_*` moves it.
"""

from __future__ import annotations

from typing import NamedTuple

import numba
import numpy as np

from femshell._jit import inner
from femshell._types import FloatArray, IntArray

# Sums may be reordered, which lets them be taken four fibres at a time.
vectorised = numba.njit(
    error_model="numpy",
    fastmath={"reassoc", "contract", "nsz", "arcp"},
    no_cpython_wrapper=True,
    no_cfunc_wrapper=True,
    forceinline=True,
)

# Rows of the history of concrete: the least strain, the reloading line's slope and zero, the
# widest crack and its secant, and the stress at which the elastic line through the last state
# meets zero strain.
LEAST, SLOPE, ZERO, OPENED, SECANT, OFFSET = range(6)
# Of the constants of concrete: the present slope of softening, the law's focus and own slope, and
# 1 if the patch can crush.
FALL, FOCUS, PLAIN_FALL, COUNTS = 4, 10, 11, 12


class Patches(NamedTuple):
    runs: IntArray  # (patches, 3): slice, first fibre, end
    laws: FloatArray  # (patches, constants)
    fibres: FloatArray  # (3, fibres): x, y, area
    # (patches, 3): the strain and curvatures at which each is unstressed, as a jacket is under
    # the dead load; and those that it has on trial, counted from there.
    cast: FloatArray
    planes: FloatArray


@inner
def strain_patches(patches: Patches, strains: FloatArray, weight: float) -> None:
    """Give each patch its slice's strains, under a share of the dead load."""
    for p in range(len(patches.runs)):
        for k in range(3):
            patches.planes[p, k] = strains[patches.runs[p, 0], k] - weight * patches.cast[p, k]


@vectorised
def _concrete(
    strain: float, law: tuple[float, ...], past: tuple[float, ...]
) -> tuple[float, float]:
    """Return the stress and tangent."""
    E, fc, per_peak, peak, fall, residual, intercept, release, knee, steeper = law
    least, slope, zero, opened, secant, offset = past

    x = -strain * per_peak
    # Softening goes on from the stress last reached, because `fall` changes along the way.
    reached = slope * (zero - least) if least < -peak else fc
    fall = fall * steeper if reached < knee else fall
    line = reached - fall * (min(least, -peak) - strain)
    envelope = -fc * x * (2 - x) if x <= 1 else -max(line, residual)
    on_envelope = E * (1 - x) if x <= 1 else (-fall if line > residual else 0.0)

    # Unloading is elastic, between the reloading line and a line of half its slope.
    width = strain - zero
    elastic, reloading = offset + E * strain, slope * width
    closed = min(max(elastic, reloading), 0.5 * reloading)
    on_closed = slope if elastic <= reloading else (0.5 * slope if elastic > closed else E)

    bridging = intercept - release * width
    widening = (width > opened) & (bridging < secant * width)
    pulled = max(bridging, 0.0) if widening else secant * width
    on_pulled = (-release if bridging > 0 else 0.0) if widening else secant

    stress = envelope if strain < least else (closed if width <= 0 else pulled)
    return stress, on_envelope if strain < least else (on_closed if width <= 0 else on_pulled)


@vectorised
def _concrete_law(laws: FloatArray, p: int) -> tuple[float, ...]:
    return (
        laws[p, 0], laws[p, 1], laws[p, 2], laws[p, 3], laws[p, 4], laws[p, 5], laws[p, 6],
        laws[p, 7], laws[p, 8], laws[p, 9],
    )  # fmt: skip


@vectorised
def _concrete_past(past: FloatArray, f: np.uint64) -> tuple[float, ...]:
    return past[0, f], past[1, f], past[2, f], past[3, f], past[4, f], past[5, f]


@vectorised
def added(
    sums: tuple[float, ...], force: float, stiffness: float, x: float, y: float
) -> tuple[float, ...]:
    """Add a fibre to N, Mx, My and to the upper triangle of their tangent."""
    kx, ky = stiffness * x, stiffness * y
    return (
        sums[0] + force, sums[1] + force * y, sums[2] - force * x,
        sums[3] + stiffness, sums[4] + ky, sums[5] - kx,
        sums[6] + ky * y, sums[7] - kx * y, sums[8] + kx * x,
    )  # fmt: skip


@vectorised
def add_concrete(patches: Patches, past: FloatArray, floor: float, sections: FloatArray) -> None:
    """Add to (slices, 9) sections. No tangent is under `floor` times E."""
    runs, laws, fibres, _, planes = patches
    for p in range(len(runs)):
        row, law = runs[p, 0], _concrete_law(laws, p)
        axial, about_x, about_y = planes[p, 0], planes[p, 1], planes[p, 2]
        sums: tuple[float, ...] = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for f in range(np.uint64(runs[p, 1]), np.uint64(runs[p, 2])):
            x, y, area = fibres[0, f], fibres[1, f], fibres[2, f]
            strain = axial + about_x * y - about_y * x
            stress, tangent = _concrete(strain, law, _concrete_past(past, np.uint64(f)))
            sums = added(sums, stress * area, max(tangent, floor * law[0]) * area, x, y)
        for k in range(9):
            sections[row, k] += sums[k]


@vectorised
def commit_concrete(patches: Patches, past: FloatArray, crushed: FloatArray) -> None:
    """`crushed` is set to each slice's strain beyond the peak, summed over its area."""
    runs, laws, fibres, _, planes = patches
    for row in range(len(crushed)):
        crushed[row] = 0.0
    for p in range(len(runs)):
        row, law, focus = runs[p, 0], _concrete_law(laws, p), laws[p, FOCUS]
        E, peak, beyond = law[0], law[3], 0.0
        axial, about_x, about_y = planes[p, 0], planes[p, 1], planes[p, 2]
        for f in range(np.uint64(runs[p, 1]), np.uint64(runs[p, 2])):
            strain = axial + about_x * fibres[1, f] - about_y * fibres[0, f]
            before = _concrete_past(past, np.uint64(f))
            least, slope, zero, opened, secant, _ = before
            stress = _concrete(strain, law, before)[0]
            crushes, width = strain < least, strain - zero
            slope = (E * focus - stress) / (focus - strain) if crushes else slope
            # A fibre either crushes or cracks further, so one division serves both.
            ratio = stress / (slope if crushes else max(width, 1e-30))
            past[LEAST, f], past[SLOPE, f] = min(strain, least), slope
            past[ZERO, f] = strain - ratio if crushes else zero
            past[OPENED, f] = max(width, opened)
            past[SECANT, f] = ratio if width > opened else secant
            past[OFFSET, f] = stress - E * strain
            beyond += max(-min(strain, least) - peak, 0.0) * fibres[2, f]
        crushed[row] += beyond * laws[p, COUNTS]


@vectorised
def mean_over_hinge(values: FloatArray, windows: FloatArray, row: int) -> float:
    """Return the largest mean of the slices' values over a hinge that holds one of them."""
    mean = 0.0
    for window in range(len(windows)):
        total = 0.0
        for other in range(len(values)):
            total += windows[window, row, other] * values[other]
        mean = max(mean, total)
    return mean


@inner
def spread_softening(patches: Patches, crushed: FloatArray, windows: FloatArray) -> None:
    """Slow each slice's softening by as much as its crushing exceeds the mean over its hinge.

    Crushing that gathers in one slice then takes the energy of a whole hinge, as in a crack
    band, and crushing that is spread follows the plain law. Neither depends on a slice's length.
    """
    runs, laws = patches.runs, patches.laws
    for p in range(len(runs)):
        row = runs[p, 0]
        if crushed[row] > 0:
            mean = mean_over_hinge(crushed, windows, row)
            laws[p, FALL] = laws[p, PLAIN_FALL] * min(mean / crushed[row], 1.0)
