"""Wind on chimneys and similar structures by ASCE 7-10 and ASCE 7-16."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text

from ._checks import Array, LoadError, at_least, choice, damping_ratio, heights, positive
from ._turbulence import admittance
from .factors import NEAR_A_THRESHOLD, Trace
from .outline import CIRCLE, Outline, gauss_points
from .wind import NO_OVERRULES, OfHeight, Overrules, Wind

__all__ = ["exposure_coefficient", "force_coefficient", "wind"]


class Exposure(NamedTuple):
    alpha: float
    zg: float
    mean_exponent: float
    mean_factor: float
    c: float
    length: float
    epsilon: float
    zmin: float


class Clauses(NamedTuple):
    pressure: str
    gust: str
    force: str
    minimum: str


# Table 26.9-1 of 2010, in m.
EXPOSURES = {
    "B": Exposure(7.0, 365.76, 1 / 4, 0.45, 0.30, 97.54, 1 / 3, 9.14),
    "C": Exposure(9.5, 274.32, 1 / 6.5, 0.65, 0.20, 152.4, 1 / 5, 4.57),
    "D": Exposure(11.5, 213.36, 1 / 9, 0.80, 0.15, 198.12, 1 / 8, 2.13),
}
EDITIONS = {
    "ASCE 7-10": Clauses("29.3", "26.9", Text("Figure 29.5-1"), "29.8"),
    "ASCE 7-16": Clauses("26.10", "26.11", Text("Figure 29.4-1"), "29.7"),
}
LOWEST = 4.57  # m; Kz is constant below
MINIMUM_PRESSURE = 770.0  # Pa, on the projected area
SLENDERNESS = (1, 7, 25)
SURFACES = {"smooth": (0.5, 0.6, 0.7), "rough": (0.7, 0.8, 0.9), "very rough": (0.8, 1.0, 1.2)}
SUBCRITICAL, POLYGON = (0.7, 0.8, 1.2), (1.0, 1.2, 1.4)
SQUARE_FACE, SQUARE_DIAGONAL = (1.3, 1.4, 2.0), (1.0, 1.1, 1.5)


def exposure_coefficient(z: ArrayLike, exposure: str) -> Array:
    """Return Kz. ASCE 7-10, Table 29.3-1."""
    terrain = EXPOSURES[choice("exposure", exposure, EXPOSURES)]
    z = heights(z, terrain.zg, Text("ASCE 7-10 Table 29.3-1"))
    return 2.01 * (np.maximum(z, LOWEST) / terrain.zg) ** (2 / terrain.alpha)


def force_coefficient(
    h: float,
    diameter: ArrayLike,
    pressure: ArrayLike,
    sides: int = CIRCLE,
    surface: str = "smooth",
    direction: float = 0.0,
) -> Array:
    """Return Cf on the projected area. ASCE 7-10, Figure 29.5-1.

    A square goes linearly from its face, at `direction` 0, to its diagonal.
    """
    slenderness = h / np.maximum(diameter, h / SLENDERNESS[-1])

    def read(row: tuple[float, ...]) -> Array:
        return np.asarray(np.interp(slenderness, SLENDERNESS, row))

    if sides == CIRCLE:
        supercritical = np.asarray(diameter) * np.sqrt(pressure) > 5.3
        row = SURFACES[choice("surface", surface, SURFACES)]
        return np.where(supercritical, read(row), read(SUBCRITICAL))
    if sides >= 6:
        return read(POLYGON)
    skew = abs((direction + 45) % 90 - 45) / 45 if sides == 4 else 0.0
    return (1 - skew) * read(SQUARE_FACE) + skew * read(SQUARE_DIAGONAL)


def wind(
    outline: Outline,
    period: float,
    speed: float,
    exposure: str,
    edition: str = "ASCE 7-10",
    Kd: float | None = None,
    Kzt: float = 1.0,
    damping: float = 0.02,
    surface: str = "smooth",
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
    minimum: bool = True,
) -> Wind:
    """Return the wind qz · G · Cf · d for a 3 s gust of `speed` m/s. ASCE 7-10, 29.5.

    With `minimum`, it is scaled up to 0.77 kPa on the projected area if it is less (29.8).
    """
    edition, exposure = (
        choice("edition", edition, EDITIONS),
        choice("exposure", exposure, EXPOSURES),
    )
    surface = choice("surface", surface, SURFACES)
    positive(period=period, speed=speed, Kd=Kd)
    at_least(1, Text("{edition} 26.8.2").format(edition=edition), Kzt=Kzt)
    damping_ratio(damping)
    if Kd is not None and Kd > 1:
        raise LoadError("Kd", f"{Kd:g} is impossible; give 1 or less ({edition} Table 26.6-1)")
    trace, clauses, terrain = Trace(edition), EDITIONS[edition], EXPOSURES[exposure]
    outline = overrules.outline(outline, trace, clauses.force)
    h = outline.height
    if h > terrain.zg:
        raise LoadError(
            "code",
            f"the tower is {h:g} m high and {edition} {clauses.pressure} covers up to "
            f"{terrain.zg:g} m in exposure {exposure}; use ACI 307, or a study of the site",
        )
    sides = outline.sides_at(0.6 * h)
    trace.add("V", speed, "m/s", "26.5", Text("basic wind speed, a 3 s gust"))
    trace.note("exposure", exposure, "26.7", Text("exposure category"))
    Kd = _directionality(edition, sides) if Kd is None else Kd
    trace.add("Kd", Kd, "", Text("Table 26.6-1"), Text("directionality factor"))
    trace.add("Kzt", Kzt, "", "26.8", Text("topographic factor"))
    unit_pressure = 0.613 * Kzt * Kd * speed**2

    def pressure(z: ArrayLike) -> Array:
        return unit_pressure * exposure_coefficient(z, exposure)

    def cf(z: ArrayLike, shape: int) -> ArrayLike:
        if overrules.cf is not None:
            return overrules.cf
        return force_coefficient(h, outline.diameter(z), pressure(z), shape, surface, direction)

    trace.add("Kh", exposure_coefficient(h, exposure), "", clauses.pressure, Text("Kz at the top"))
    trace.add("qh", pressure(h), "Pa", clauses.pressure, Text("velocity pressure at the top"))
    d = trace.add("d", outline.diameter(0.6 * h), "m", clauses.gust, Text("diameter at 0.6 h"))
    if overrules.cf is None:
        _warn_of_force_ranges(trace, clauses.force, outline, h / d)
        trace.note("surface", surface, clauses.force, Text("surface of round parts"))
        trace.add("h/d", h / d, "", clauses.force, Text("slenderness at 0.6 h"))
    Cf = np.asarray(cf(0.6 * h, sides))
    trace.add("Cf", Cf, "", clauses.force, Text("force coefficient at 0.6 h"), overrules.cf)
    period = trace.add("T1", period, "s", clauses.gust, Text("first period"), overrules.period)
    G = _gust_factor(trace, clauses.gust, terrain, speed, h, d, 1 / period, damping)
    kind = Text("a rigid") if period <= 1 else Text("a flexible")
    G = trace.add(
        "G",
        G,
        "",
        clauses.gust,
        Text("gust-effect factor of {kind} tower").format(kind=kind),
        overrules.gust,
    )
    if overrules.gust is None and 1 / NEAR_A_THRESHOLD < period <= 1:
        flexible = _gust_factor(Trace(edition), "", terrain, speed, h, d, 1 - 1e-9, damping)
        if flexible > 1.05 * G:
            trace.warn(
                clauses.gust,
                Text(
                    "the period of {period:.3g} s is just under 1 s, above which the tower "
                    "counts as flexible and G jumps from {G:.2f} to {flexible:.2f}; if "
                    "cracking or the soil may lengthen the period, set `period` above 1 s"
                ).format(period=period, G=G, flexible=flexible),
            )
    derived = Wind(
        edition,
        direction,
        outline,
        trace.factors,
        tuple(trace.warnings),
        pressure,
        cf,
        overrules.projected(direction),
        _gust=G,
        _steps=(LOWEST, *_subcritical_steps(outline, pressure)),
    )
    return _raised_to_minimum(derived, trace, clauses.minimum, minimum)


def _raised_to_minimum(derived: Wind, trace: Trace, clause: str, applied: bool) -> Wind:
    z, weights = gauss_points(derived.levels)
    area = weights @ (derived.width(z) * derived.is_loaded(z))
    trace.add("Af", area, "m²", clause, Text("projected area"))
    meaning = Text(
        "minimum wind force, {least:.2g kPa} on Af (a value not confirmed against the standard)"
    ).format(least=MINIMUM_PRESSURE)
    least = trace.add("Fmin", MINIMUM_PRESSURE * area, "N", clause, meaning)
    force = trace.add(
        "F", derived.resultant()[0], "N", clause, Text("wind force before the minimum")
    )
    meaning = Text("factor on the whole load, to reach Fmin")
    scale = trace.add("scale", max(least / force, 1), "", clause, meaning, None if applied else 1)
    return replace(derived, _gust=scale * derived._gust)


def _directionality(edition: str, sides: int) -> float:
    if sides == 4:
        return 0.90
    return 1.0 if edition == "ASCE 7-16" and (sides == CIRCLE or sides >= 8) else 0.95


def _subcritical_steps(outline: Outline, pressure: OfHeight) -> list[float]:
    """Return the heights at which d√q passes 5.3 and Cf jumps, as near a spire's tip."""
    z = np.linspace(0, outline.height, 2001)
    excess = outline.diameter(z) * np.sqrt(pressure(z)) - 5.3
    at = np.flatnonzero(excess[1:] * excess[:-1] < 0)
    return list(z[at] + (z[at + 1] - z[at]) * excess[at] / (excess[at] - excess[at + 1]))


def _warn_of_force_ranges(trace: Trace, clause: str, outline: Outline, slenderness: float) -> None:
    if not SLENDERNESS[0] <= slenderness <= SLENDERNESS[-1]:
        trace.warn(
            clause,
            Text(
                "h/d is {slenderness:.3g} and Cf is listed from 1 to 25: the nearest value is used"
            ).format(slenderness=slenderness),
        )
    for sides in outline.shapes:
        if sides not in (CIRCLE, 4, 6, 8):
            like = Text("an octagon") if sides > 6 else Text("a square's face")
            trace.warn(
                clause,
                Text("no Cf is listed for {sides} sides: that of {like} is used").format(
                    sides=sides, like=like
                ),
            )


def _gust_factor(
    trace: Trace,
    clause: str,
    terrain: Exposure,
    speed: float,
    h: float,
    d: float,
    n: float,
    damping: float,
) -> float:
    """ASCE 7-10, 26.9.4 from 1 Hz up and 26.9.5 below."""
    z = trace.add("z", max(0.6 * h, terrain.zmin), "m", clause, Text("equivalent height"))
    Iz = trace.add("Iz", terrain.c * (10 / z) ** (1 / 6), "", clause, Text("turbulence intensity"))
    Lz = trace.add(
        "Lz", terrain.length * (z / 10) ** terrain.epsilon, "m", clause, Text("length scale")
    )
    Q2 = 1 / (1 + 0.63 * ((d + h) / Lz) ** 0.63)
    response = 3.4**2 * trace.add("Q2", Q2, "", clause, Text("background response, squared"))
    if n < 1:
        Vz = terrain.mean_factor * (z / 10) ** terrain.mean_exponent * speed
        trace.add("Vz", Vz, "m/s", clause, Text("hourly mean speed at z"))
        N1 = trace.add("N1", n * Lz / Vz, "", clause, Text("reduced frequency"))
        Rn = trace.add(
            "Rn", 7.47 * N1 / (1 + 10.3 * N1) ** (5 / 3), "", clause, Text("spectral density")
        )
        Rh = trace.add("Rh", admittance(4.6 * n * h / Vz), "", clause, Text("admittance, height"))
        RB = trace.add("RB", admittance(4.6 * n * d / Vz), "", clause, Text("admittance, width"))
        RL = trace.add("RL", admittance(15.4 * n * d / Vz), "", clause, Text("admittance, depth"))
        trace.add("beta", damping, "", clause, Text("damping ratio"))
        R2 = Rn * Rh * RB * (0.53 + 0.47 * RL) / damping
        trace.add("R2", R2, "", clause, Text("resonant response, squared"))
        if 3600 * n <= 1:
            raise LoadError("period", f"{1 / n:g} s is outside {trace.standard} {clause}")
        root = math.sqrt(2 * math.log(3600 * n))
        response += trace.add("gR", root + 0.577 / root, "", clause, Text("peak factor")) ** 2 * R2
    return 0.925 * (1 + 1.7 * Iz * math.sqrt(response)) / (1 + 1.7 * 3.4 * Iz)
