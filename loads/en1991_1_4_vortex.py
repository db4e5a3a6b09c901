"""Vortex shedding and ovalling by EN 1991-1-4:2005, Annex E."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from femshell.text import Text

from ._checks import Array, LoadError, damping_ratio, positive
from .circumference import AIR_DENSITY, AIR_VISCOSITY, by_reynolds
from .en1991_1_4 import CONCRETE_DECREMENT, Site
from .factors import NEAR_A_THRESHOLD, Factors, Trace
from .outline import CIRCLE, Outline, Sway

__all__ = ["Shedding", "ovalling", "ovalling_frequency", "scruton_number", "shedding"]

SQUARE = 4
CIRCLE_STROUHAL, SQUARE_STROUHAL = 0.18, 0.12  # Table E.1
SPEED_MARGIN = 1.25  # Eq. (E.1)
# After CICIND: only a wind slower than this can be smooth, and a faster one has this turbulence.
SMOOTH_SPEED, TURBULENCE = 7.0, 0.1
# A wall cracks at about this strain in bending, and then has the least damping of ACI 307 4.2.3.
CRACKING_STRAIN, CRACKED_DECREMENT = 2e-4, 2 * math.pi * 0.01


@dataclass(frozen=True)
class Shedding:
    """Vortex shedding in one mode. `amplitude` is its largest displacement in m.

    The amplitude is 0 if the wind cannot reach the critical speed. The load is m(z) · (2πn)² · Φ(z)
    · amplitude, with max Φ = 1. E.1.4, Eq. (E.6).
    """

    critical_speed: float
    amplitude: float
    factors: Factors
    warnings: tuple[str, ...]


def scruton_number(log_decrement: float, me: float, b: float) -> float:
    """Return Sc. E.1.3.3, Eq. (E.4)."""
    return 2 * log_decrement * me / (AIR_DENSITY * b**2)


def shedding(
    outline: Outline,
    sway: Sway,
    site: Site,
    log_decrement: float = CONCRETE_DECREMENT,
    mode: int = 1,
    approach: int | None = None,
    strouhal: float | None = None,
    spacing: float | None = None,
    cracks: bool = False,
) -> Shedding:
    """Return the cross-wind amplitude of a mode by `approach` 1 or 2, or the larger of the two.

    Approach 2 covers the first mode only; a higher `mode` needs `sway.shape`. `spacing` is the
    distance to a neighbour over its diameter, which only approach 1 covers (E.1.5.2.7); the tower
    must resist the load without that neighbour too. `cracks` says that the wall is of concrete or
    masonry, which limits approach 2 unless that approach is asked for.
    """
    damping_ratio(log_decrement, "log_decrement")
    positive(strouhal=strouhal, mode=mode)
    if approach not in (None, 1, 2):
        raise LoadError("approach", f"{approach!r} is not known; use 1 or 2")
    trace = Trace("EN 1991-1-4")
    h = outline.height
    z, shape = _mode_shape(sway, mode, h)
    antinode = min(float(z[np.abs(shape).argmax()]), outline.shaft_top)
    sides = outline.sides_at(antinode)
    b = trace.add(
        "b", outline.diameter(antinode), "m", "E.1.3.1", Text("width at the largest displacement")
    )
    n = trace.add("n", sway.frequency, "Hz", "E.1.3.1", Text("cross-wind frequency"))
    St = _strouhal(trace, sides, strouhal, spacing)
    vcrit = trace.add("vcrit", b * n / St, "m/s", "E.1.3.1", Text("critical speed"))
    vm = trace.add(
        "vm", site.mean_speed(antinode), "m/s", "E.1.2", Text("mean speed at that height")
    )
    me = trace.add("me", sway.equivalent_mass, "kg/m", "F.4", Text("equivalent mass"))
    trace.add("delta_s", log_decrement, "", Text("Table F.2"), Text("structural log decrement"))
    Sc = trace.add(
        "Sc", scruton_number(log_decrement, me, b), "", "E.1.3.3", Text("Scruton number")
    )
    if vcrit > SPEED_MARGIN * vm:
        trace.add("y", 0, "m", "E.1.2(3)", Text("amplitude: none, since vcrit > 1.25 vm"))
        excess = vcrit / (SPEED_MARGIN * vm) * (1 + 1e-9)
        # Approach 1 fades out toward the limit; only approach 2 jumps there.
        if excess < NEAR_A_THRESHOLD and mode == 1 and approach != 1 and spacing is None:
            slower = replace(sway, frequency=n / excess)
            jump = shedding(
                outline, slower, site, log_decrement, 1, approach, strouhal, None, cracks
            ).amplitude
            if jump > 1e-6 * b:  # The default may fade out too.
                trace.warn(
                    "E.1.2(3)",
                    Text(
                        "mode 1 takes no vortex load, but only just: vcrit is {vcrit:.3g} vm and "
                        "the limit is 1.25 vm. A period of {excess:.3g} s in place of {n:.3g} s "
                        "would bring an amplitude of {jump:.3g mm}"
                    ).format(vcrit=vcrit / vm, excess=excess / n, n=1 / n, jump=jump),
                )
        return Shedding(vcrit, 0.0, trace.factors, tuple(trace.warnings))
    reynolds = trace.add(
        "Re", b * vcrit / AIR_VISCOSITY, "", "E.1.3.4", Text("Reynolds number at vcrit")
    )

    if sides == SQUARE:
        clat0 = 1.1
    else:
        clat0 = float(by_reynolds(reynolds, (3e5, 5e5, 5e6, 1e7), (0.7, 0.2, 0.2, 0.3)))
    trace.add("clat0", clat0, "", Text("Table E.2"), Text("basic lateral force coefficient"))
    if spacing is not None:
        wake = np.interp(spacing, (10, 15), (1.5, 1.0))
        clat0 *= trace.add("wake", wake, "", "E.1.5.2.7", Text("factor on clat, for the neighbour"))
    K = 0.13 if mode == 1 else _area(z, shape) / (4 * math.pi * np.trapezoid(shape**2, z))
    K = trace.add("K", K, "", "E.1.5.2.5", Text("mode shape factor"))
    widths = outline.diameter(np.minimum(z, outline.shaft_top))
    within_reach = widths * n / St <= SPEED_MARGIN * site.mean_speed(z)
    length = 6 * b
    # The length only grows from its least value, so this settles.
    for _ in range(200):
        if mode == 1:
            Kw = min(1 - (1 - min(length / h, 1)) ** 3, 0.6)
        else:
            Kw = min(_share_excited(z, shape, length, within_reach), 0.6)
        middle = max(min(antinode, outline.shaft_top - length / 2), 0)
        reached = float(np.clip(3 - 2.4 * vcrit / site.mean_speed(middle), 0, 1))
        clat = clat0 * reached
        first = b * K * Kw * clat / (St**2 * Sc)
        length, before = b * min(max(4.8 + 12 * first / b, 6), 12), length
        if length <= before * (1 + 1e-12):
            break
    trace.add("Lj", before, "m", Text("Table E.4"), Text("correlation length"))
    trace.add("Kw", Kw, "", "E.1.5.2.4", Text("correlation length factor"))
    trace.add("clat", clat, "", Text("Table E.3"), Text("lateral force coefficient"))
    amplitudes = {1: trace.add("y1", first, "m", "E.1.5.2", Text("amplitude by approach 1"))}
    if mode == 1 and spacing is None:
        spectral = partial(_spectral_amplitude, sides, vcrit, b, h, me, St)
        amplitudes[2] = spectral(Sc, trace)
        # A cantilever's first mode has a curvature of 3.52 y/h² at its base.
        cracking = CRACKING_STRAIN * h**2 / (1.76 * float(outline.diameters[0]))
        if cracks and approach is None and amplitudes[2] > first:
            damped = spectral(Sc * max(CRACKED_DECREMENT / log_decrement, 1), Trace(""))
            meaning = Text("approach 2 with Table E.3's factor, and 1 % of damping once cracked")
            amplitudes[2] = trace.add(
                "y2,cr",
                reached * max(damped, min(amplitudes[2], cracking)),
                "m",
                "E.1.5.3",
                meaning,
            )
    elif approach == 2 and mode > 1:
        trace.warn(
            "E.1.5.3",
            Text("approach 2 covers the first mode only, so mode {mode} takes approach 1").format(
                mode=mode
            ),
        )
    used = approach if approach in amplitudes else max(amplitudes, key=amplitudes.__getitem__)
    y = trace.add(
        "y",
        amplitudes[used],
        "m",
        "E.1.4",
        Text("amplitude applied, by approach {used}").format(used=used),
    )
    return Shedding(vcrit, y, trace.factors, tuple(trace.warnings))


def ovalling_frequency(b: float, thickness: float, E: float, nu: float, density: float) -> float:
    """Return the first ovalling frequency of a long shell without rings. F.2, Eq. (F.7)."""
    positive(b=b, thickness=thickness, E=E, density=density)
    return 0.492 * math.sqrt(thickness**2 * E / (density * (1 - nu**2) * b**4))


def ovalling(
    outline: Outline, frequency: float, site: Site, strouhal: float | None = None
) -> Shedding:
    """Check the top of the shaft for ovalling. E.1.3.1, Eq. (E.3).

    The annex gives no amplitude, so there is a warning if the wind can reach the critical speed.
    """
    positive(frequency=frequency, strouhal=strouhal)
    trace = Trace("EN 1991-1-4")
    top = outline.shaft_top
    trace.add("n", frequency, "Hz", "F.2", Text("ovalling frequency"))
    vcrit = float(outline.diameter(top)) * frequency / (2 * (strouhal or CIRCLE_STROUHAL))
    vcrit = trace.add("vcrit", vcrit, "m/s", "E.1.3.1", Text("critical speed for ovalling"))
    limit = SPEED_MARGIN * float(site.mean_speed(top))
    if vcrit <= limit:
        trace.beyond(
            "ovalling",
            "E.1.2(3)",
            Text(
                "the wall can oval at {vcrit:.1f m/s}, below 1.25 vm = {limit:.1f m/s}, and "
                "the annex gives no load for it: thicken the wall or add a ring"
            ).format(vcrit=vcrit, limit=limit),
        )
    return Shedding(vcrit, 0.0, trace.factors, tuple(trace.warnings))


def _strouhal(trace: Trace, sides: int, given: float | None, spacing: float | None) -> float:
    if sides not in (CIRCLE, SQUARE):
        trace.warn(
            Text("Table E.1"),
            Text("a section of {sides} sides is not listed: it is taken as round").format(
                sides=sides
            ),
        )
    listed = SQUARE_STROUHAL if sides == SQUARE else CIRCLE_STROUHAL
    if spacing is not None:
        trace.add(
            "a/b", spacing, "", "E.1.5.2.7", Text("distance to the neighbour over its diameter")
        )
        listed = min(listed, 0.1 + 0.085 * math.log10(max(spacing, 1)))
    return trace.add("St", listed, "", Text("Table E.1"), Text("Strouhal number"), given)


def _mode_shape(sway: Sway, mode: int, h: float) -> tuple[Array, Array]:
    z = np.linspace(0, h, 401)
    if mode == 1:
        return z, (z / h) ** 2
    if sway.shape is None:
        raise LoadError("sway", f"mode {mode} needs its shape; see Sway.from_masses")
    shape = np.interp(z, sway.shape[:, 0], sway.shape[:, 1])
    return z, shape / np.abs(shape).max()


def _area(z: Array, shape: Array) -> float:
    return float(np.trapezoid(np.abs(shape), z))


def _share_excited(z: Array, shape: Array, length: float, within_reach: NDArray[np.bool_]) -> float:
    """Return Kw. E.1.5.2.4, Eq. (E.8).

    A correlation length lies at the largest antinode, and at every other whose own critical speed
    the wind can reach: on a tapered tower the lower ones are often too wide.
    """
    excited = np.zeros(len(z), dtype=bool)
    for lobe in np.split(np.arange(len(z)), np.flatnonzero(shape[1:] * shape[:-1] < 0) + 1):
        peak = lobe[np.abs(shape[lobe]).argmax()]
        if within_reach[peak] or abs(shape[peak]) == 1:
            start = max(min(z[peak] - length / 2, z[lobe[-1]] - length), z[lobe[0]])
            excited[lobe] = (z[lobe] >= start) & (z[lobe] <= start + length)
    return _area(z, shape * excited) / _area(z, shape)


def _spectral_amplitude(
    sides: int, vcrit: float, b: float, h: float, me: float, St: float, Sc: float, trace: Trace
) -> float:
    """E.1.5.3, Eqs. (E.13) to (E.17)."""
    limit, reynolds = 0.4, b * vcrit / AIR_VISCOSITY
    Cc, Ka = 0.04, 6.0
    if sides != SQUARE:
        Cc = float(by_reynolds(reynolds, (1e5, 5e5, 1e6), (0.02, 0.005, 0.01)))
        Ka = float(by_reynolds(reynolds, (1e5, 5e5, 1e6), (2, 0.5, 1)))
    trace.add("Cc", Cc, "", Text("Table E.6"), Text("aerodynamic constant"))
    trace.add(
        "Ka,max", Ka, "", Text("Table E.6"), Text("aerodynamic damping parameter, in smooth flow")
    )
    meaning = Text("turbulence intensity at vcrit, after CICIND")
    Iv = trace.add("Iv", TURBULENCE * (vcrit > SMOOTH_SPEED), "", "E.1.5.3", meaning)
    Ka = trace.add("Ka", Ka * (1 - 3 * Iv), "", "E.1.5.3", Text("Ka,max (1 − 3 Iv), after CICIND"))
    damping = Sc / (4 * math.pi * Ka)
    c1 = limit**2 / 2 * (1 - damping)
    c2 = AIR_DENSITY * b**3 * limit**2 * Cc**2 / (me * Ka * St**4 * h)
    root = math.sqrt(c1**2 + c2)
    # With ample damping c1 and the root nearly cancel.
    sigma = b * math.sqrt(c1 + root if c1 > 0 else c2 / (root - c1))
    trace.add("sigma_y", sigma, "m", "E.1.5.3", Text("standard deviation of the displacement"))
    kp = math.sqrt(2) * (1 + 1.2 * math.atan(0.75 * damping**4))
    trace.add("kp", kp, "", "E.1.5.3", Text("peak factor"))
    return trace.add("y2", kp * sigma, "m", "E.1.5.3", Text("amplitude by approach 2"))
