"""The laws of a layer, at a cell's four Gauss points at once.

Each law is a stress that never falls as its strain grows, times strengths that may. While those
strengths are held the energy is convex, so Newton's method with a line search finds its minimum.
The strengths are brought up to date between iterations.

Far from a solution, a tangent with no stiffness asks for corrections that close cracks and unload
bars many times over. A ``damping`` of up to 1 stiffens such tangents, and changes no stress.
"""

from __future__ import annotations

from femshell._jit import inner
from femshell.linalg.fours import Four, between, four, if_above, larger, root, smaller, total

FLOOR = 1e-6  # The share of its modulus that a cracked or yielded layer keeps.
RESIDUAL = 0.2  # The share of its strength that crushed concrete keeps (Kent and Park 1971).
_KNEE = 0.05  # Yield is rounded over this share of the yield strain, on each side.
_HARDENED = 0.1  # The strain at fu.

_CLOSING = 1e-5  # At full damping, a crack open by this strain has half its modulus.
_SECANT = 0.1  # At full damping, a plateau has this share of its secant.

Curve = tuple[float, float, float]  # The modulus, 1 over the peak strain, and k of EN 1992 (3.14).
Triple = tuple[Four, Four, Four]  # 11, 22, 12
# The larger and the smaller strain, cos and sin of twice the first's angle, 1 over Mohr's radius.
Principal = tuple[Four, Four, Four, Four, Four]
Tangent = tuple[Four, Four, Four, Four, Four, Four]  # 11, 22, 33, 12, 13, 23


@inner
def principal(e11: Four, e22: Four, g12: Four) -> Principal:
    mean, half, shear = (e11 + e22) * 0.5, (e11 - e22) * 0.5 + 1e-15, g12 * 0.5
    radius = root(half * half + shear * shear + 1e-60)
    inverse = 1.0 / radius
    return mean + radius, mean - radius, half * inverse, shear * inverse, inverse


@inner
def _uniaxial(strain: Four, fc: Four, ft: Four, curve: Curve) -> Four:
    modulus, per_peak, shape = curve
    x = between(strain * -per_peak, 0.0, 1.0)
    pressed = fc * x * (shape - x) / (1.0 + (shape - 2.0) * x)
    return between(modulus * strain, 0.0, ft) - pressed + FLOOR * modulus * strain


@inner
def _slope(strain: Four, fc: Four, ft: Four, curve: Curve, damping: float) -> Four:
    modulus, per_peak, shape = curve
    x = between(strain * -per_peak, 0.0, 1.0)
    bend = (shape - 2.0) * x
    pressed = fc * per_peak * (1.0 - x) * (shape + bend) / ((1.0 + bend) * (1.0 + bend))
    closing = damping * _CLOSING
    damped = if_above(strain, 1e-13, modulus * closing, damping * _SECANT * fc)
    damped /= if_above(strain, 1e-13, closing + strain, larger(0.0 - strain, 1 / per_peak))
    slope = if_above(strain, 1e-13, if_above(ft, modulus * strain, modulus, 0.0), pressed)
    return larger(slope, damped) + FLOOR * modulus


@inner
def concrete(strain: Principal, fc: Four, ft: Four, curve: Curve) -> Triple:
    """Return the stresses, whose axes turn with the strain's."""
    major, minor, c, s, _ = strain
    s1, s2 = _uniaxial(major, fc, ft, curve), _uniaxial(minor, fc, ft, curve)
    mean, half = (s1 + s2) * 0.5, (s1 - s2) * 0.5
    return mean + half * c, mean - half * c, half * s


@inner
def concrete_tangent(
    strain: Principal, stress: Triple, fc: Four, ft: Four, curve: Curve, damping: float
) -> Tangent:
    major, minor, c, s, inverse = strain
    k1, k2 = _slope(major, fc, ft, curve, damping), _slope(minor, fc, ft, curve, damping)
    half = (stress[0] - stress[1]) * 0.5 * c + stress[2] * s
    turning = if_above(inverse, 1e12, (k1 + k2) * 0.25, half * inverse * 0.5)
    a, b, h = 0.5 + 0.5 * c, 0.5 - 0.5 * c, 0.5 * s
    gs = turning * s
    return (
        k1 * a * a + k2 * b * b + gs * s,
        k1 * b * b + k2 * a * a + gs * s,
        (k1 + k2) * h * h + turning * c * c,
        (k1 + k2) * a * b - gs * s,
        (k1 * a - k2 * b) * h - gs * c,
        (k1 * b - k2 * a) * h + gs * c,
    )


@inner
def softened(major: Four, softest: float) -> Four:
    """Return the share of fc that is left across cracks (Vecchio and Collins 1986)."""
    return larger(1.0 / larger(0.8 + 170.0 * major, 1.0), softest)


@inner
def softened_on_average(opening: Four, softest: float) -> Four:
    """Return the same by Belarbi and Hsu (1995), from the strain past that of cracking.

    Their factor of 0.9 is for cracked concrete, so it comes in over the first 0.1 %.
    """
    opening = larger(opening, 0.0)
    return larger(larger(1.0 - 100.0 * opening, 0.9) / root(1.0 + 400.0 * opening), softest)


@inner
def crushed(minor: Four, length: Four, fc: float, peak: float, energy: float) -> Four:
    """Return the share of fc that is left past the peak, in a band of this length.

    It falls along Feenstra's parabola (1993).
    """
    spent = larger(0.0 - minor - peak, 0.0) * length * (fc / (1.5 * energy))
    return 1.0 - spent * spent


@inner
def cracked(major: Four, length: Four, ft: float, modulus: float, energy: float) -> Four:
    """Return the share of ft that is left across a crack, in a band of this length."""
    start = ft / modulus
    return between(
        1.0 - (major - start) * smaller(length * (0.5 * ft / energy), 1 / start), 0.0, 1.0
    )


@inner
def slide(
    strain: Triple,
    fc: Four,
    ft: Four,
    curve: Curve,
    cohesion: Four,
    friction: float,
    damping: float,
) -> tuple[Triple, Tangent, Four]:
    """Return stresses, tangent and slip where beds slide at cohesion + friction × compression."""
    e11, e22, g12 = strain
    sign, whole = if_above(g12, 0.0, 1.0, -1.0), larger(g12, 0.0 - g12)
    low, high, kept, sliding = four(0.0), whole, whole, four(0.0)
    for attempt in range(40):  # Newton's method, within a bracket, on the shear that is not slip.
        axes = principal(e11, e22, kept * sign)
        stress = concrete(axes, fc, ft, curve)
        strength = cohesion + friction * larger(0.0 - stress[1], 0.0)
        excess = stress[2] * sign - strength
        if attempt == 0:
            sliding = if_above(excess, 0.0, 1.0, 0.0)
        error = sliding * larger(excess, 0.0 - excess)
        if total(if_above(error, 1e-6 * strength + 1e-3, 1.0, 0.0)) == 0.0:
            break
        low, high = if_above(excess, 0.0, low, kept), if_above(excess, 0.0, kept, high)
        d = concrete_tangent(axes, stress, fc, ft, curve, 0.0)
        guess = kept - excess / (d[2] + friction * sign * d[5])
        middle = 0.5 * (low + high)
        guess = if_above(low, guess, middle, if_above(guess, high, middle, guess))
        kept = if_above(sliding, 0.5, between(guess, low, high), whole)
    d = concrete_tangent(axes, stress, fc, ft, curve, damping)
    lost = sliding * (1.0 - max(damping * _SECANT, 1e-3) * (kept + 1e-9) / (whole + 1e-9)) / d[2]
    tangent = (
        d[0] - lost * d[4] * d[4],
        d[1] - lost * d[5] * d[5],
        d[2] - lost * d[2] * d[2],
        d[3] - lost * d[4] * d[5],
        d[4] - lost * d[4] * d[2],
        d[5] - lost * d[5] * d[2],
    )
    return stress, tangent, whole - kept


@inner
def steel(
    strain: Four,
    modulus: float,
    fy: float,
    gain: float,
    stiffening: float,
    pressed: float,
    damping: float,
) -> tuple[Four, Four]:
    """Return the stress at a crack and its tangent. ``gain`` is fu − fy; ``pressed`` is 0 for
    fibres that take no compression."""
    # The concrete between cracks takes hold over a strain of 1e-4 to 3e-4, as the cracks open.
    grip = (strain - 1e-4) * 5e3
    trial = modulus * strain + stiffening * between(grip, 0.0, 1.0)
    rate = modulus + if_above(grip * (1.0 - grip), 0.0, stiffening * 5e3, 0.0)
    size = larger(trial, 0.0 - trial)
    knee = between((size - (1 - _KNEE) * fy) * (0.5 / (_KNEE * fy)), 0.0, 1.0)
    stress = smaller(size, (1 + _KNEE) * fy) - _KNEE * fy * knee * knee
    slope = 1.0 - knee
    if gain > 0.0:
        per_stress = 1 / (_HARDENED * modulus - fy)
        hardened = (size - fy) * per_stress
        stress += gain * between(hardened, 0.0, 1.0)
        slope += if_above(hardened * (1.0 - hardened), 0.0, gain * per_stress, 0.0)
    if damping > 0.0:
        slope = larger(slope, damping * _SECANT * fy / larger(size, fy))
    stress *= if_above(trial, 0.0, 1.0, -pressed)
    slope *= if_above(trial, 0.0, 1.0, pressed)
    return stress + FLOOR * trial, (slope + FLOOR) * rate
