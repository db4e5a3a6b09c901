"""Wind on concrete chimneys by ACI 307-98 and ACI 307-08, 4.2.

The formulas hold in feet and miles per hour; each is converted inside its function.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text

from ._checks import Array, LoadError, choice, heights, positive
from .factors import NEAR_A_THRESHOLD, Factors, Trace
from .outline import CIRCLE, Outline
from .wind import NO_OVERRULES, Overrules, Wind

__all__ = [
    "AcrossWind",
    "Site",
    "across_wind",
    "gust_factor",
    "mean_wind",
    "ring_moments",
    "strouhal_number",
    "wind",
]

FOOT, MPH, PSF = 0.3048, 0.44704, 47.880259
# The mean pressure in psf over the speed in ft/s squared; the 2008 edition's holds Kd = 0.95.
PRESSURE = {"ACI 307-98": 0.0013, "ACI 307-08": 0.00119 * 0.95}
AIR_DENSITY = 1.20  # kg/m³


@dataclass(frozen=True)
class Site:
    """The wind's profile: the basic speed in m/s (a 3 s gust) and the importance factor."""

    speed: float
    importance: float = 1.0
    edition: str = "ACI 307-08"

    def __post_init__(self) -> None:
        positive(speed=self.speed, importance=self.importance)
        object.__setattr__(self, "edition", choice("edition", self.edition, PRESSURE))

    @property
    def reference_speed(self) -> float:
        """VR in m/s. 4.2.1."""
        return math.sqrt(self.importance) * self.speed

    def mean_speed(self, z: ArrayLike) -> Array:
        """Return the hourly mean speed in m/s. 4.2.1."""
        feet = heights(z, math.inf, Text("{edition} 4.2.1").format(edition=self.edition)) / FOOT
        return 1.47 * 0.65 * (self.reference_speed / MPH) * (feet / 33) ** 0.154 * FOOT

    def mean_pressure(self, z: ArrayLike) -> Array:
        """Return the mean pressure in Pa. 4.2.2."""
        return PRESSURE[self.edition] * (self.mean_speed(z) / FOOT) ** 2 * PSF


def gust_factor(period: float, speed_at_10m: float, h: float) -> float:
    """Return G, the fluctuating base moment over the mean one. 4.2.2."""
    return 0.30 + 11.0 * (period * speed_at_10m / FOOT) ** 0.47 / (h / FOOT + 16) ** 0.86


def mean_wind(
    outline: Outline, site: Site, direction: float = 0.0, overrules: Overrules = NO_OVERRULES
) -> Wind:
    """Return the mean part alone, Cdr · d · p. 4.2.2."""
    trace = Trace(site.edition)
    outline = overrules.outline(outline, trace, "4.2.2")
    trace.add("V", site.speed, "m/s", "4.2.1", Text("basic wind speed, a 3 s gust"))
    trace.add("I", site.importance, "", "4.2.1", Text("importance factor"))
    trace.add("VR", site.reference_speed, "m/s", "4.2.1", Text("reference design speed"))
    trace.add("V10", site.mean_speed(33 * FOOT), "m/s", "4.2.1", Text("hourly mean speed at 33 ft"))
    trace.add("p10", site.mean_pressure(33 * FOOT), "Pa", "4.2.2", Text("mean pressure at 33 ft"))
    below = trace.add("Cdr", 0.65, "", "4.2.2", Text("drag coefficient"), overrules.cf)
    near_top = trace.add(
        "Cdr top", 1.0, "", "4.2.2", Text("drag coefficient near the top"), overrules.cf
    )
    top_zone = trace.add(
        "z top", _top_zone(outline), "m", "4.2.2", Text("start of the top zone, h − 1.5 d(h)")
    )
    if overrules.cf is None and outline.shapes != [CIRCLE]:
        trace.beyond(
            "cf",
            "4.2.2",
            Text(
                "the drag coefficient is for round sections and is too low for the square or "
                "polygonal part; give `cf` to override it"
            ),
        )
    return Wind(
        site.edition,
        direction,
        outline,
        trace.factors,
        tuple(trace.warnings),
        site.mean_pressure,
        lambda z, sides: np.where(z > top_zone, near_top, below),
        overrules.projected(direction),
        _steps=(top_zone,),
    )


def wind(
    outline: Outline,
    period: float,
    site: Site,
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
) -> Wind:
    """Return the along-wind load: the mean part plus 3 · z · G · Mb/h³. 4.2.2."""
    positive(period=period)
    mean = mean_wind(outline, site, direction, overrules)
    trace = Trace(site.edition, dict(mean.factors))
    h = mean.outline.height
    period = trace.add("T1", period, "s", "4.2.2", Text("first period"), overrules.period)
    G = gust_factor(period, float(site.mean_speed(33 * FOOT)), h)
    G = trace.add("G", G, "", "4.2.2", Text("gust factor of the fluctuating part"), overrules.gust)
    Mb = trace.add("Mb", mean.resultant()[1], "N·m", "4.2.2", Text("base moment of the mean part"))
    return replace(mean, factors=trace.factors, _added=lambda z: 3 * z * G * Mb / h**3, _peak=1 + G)


def ring_moments(
    outline: Outline, site: Site, z: ArrayLike, radius: ArrayLike
) -> tuple[Array, Array]:
    """Return the circumferential moments in N·m/m with tension inside and outside. 4.2.4.

    `radius` is the wall's mean radius at each height.
    """
    z = np.asarray(z, dtype=float)
    gust = 4 - 0.8 * np.log10(np.maximum(z / FOOT, 1))
    pressure = site.mean_pressure(z) * gust * np.where(z > _top_zone(outline), 1.5, 1.0)
    return 0.31 * pressure * np.square(radius), 0.27 * pressure * np.square(radius)


@dataclass(frozen=True)
class AcrossWind:
    """The across-wind load of one mode. `moment` is Ma at the base in N·m, or 0 if none applies.

    Up the tower, Ma varies as the mode's own moments do. It acts together with `mean_share` times
    `mean_wind`.
    """

    critical_speed: float
    moment: float
    mean_share: float
    factors: Factors
    warnings: tuple[str, ...]


def strouhal_number(slenderness: float) -> float:
    """Return St at h/d(u). 4.2.3.1."""
    return 0.25 * min(max(0.333 + 0.206 * math.log(slenderness), 0.6), 1.0)


def across_wind(
    outline: Outline,
    period: float,
    upper_mass: float,
    site: Site,
    mode: int = 1,
    dampers: float = 0.0,
    spacing: float | None = None,
) -> AcrossWind:
    """Return the across-wind base moment of the first or second mode. 4.2.3.

    `upper_mass` is the mean mass per height of the top third, in kg/m. `dampers` is the damping
    ratio that they add to the code's own. `spacing` is the distance to a neighbour over its
    diameter (4.2.3.3); the tower must resist the load without that neighbour too.
    """
    positive(period=period, upper_mass=upper_mass)
    if mode not in (1, 2):
        raise LoadError("mode", f"{site.edition} 4.2.3 covers modes 1 and 2, not {mode!r}")
    trace = Trace(site.edition)
    clause = f"4.2.3.{mode}"
    h = outline.height
    trace.add("T", period, "s", clause, Text("cross-wind period"))
    du = trace.add(
        "du",
        outline.mean_diameter(2 * h / 3, h),
        "m",
        clause,
        Text("mean diameter of the top third"),
    )
    Vz = trace.add("Vz", site.mean_speed(5 * h / 6), "m/s", clause, Text("mean speed at 5h/6"))
    St, wake = strouhal_number(h / du) if mode == 1 else 0.2, 1.0
    if spacing is not None:
        St, wake = _beside_a_neighbour(trace, St, spacing)
    trace.add("St", St, "", clause, Text("Strouhal number"))
    Vcr = trace.add("Vcr", du / (St * period), "m/s", clause, Text("critical speed"))
    ratio = trace.add("Vcr/Vz", Vcr / Vz, "", clause, Text("the load applies from 0.5 to 1.3"))
    if not 0.5 <= ratio <= 1.3:
        trace.add("Ma", 0, "N·m", clause, Text("base moment: none, since Vcr is out of range"))
        limit = min(max(ratio, 0.5 + 1e-9), 1.3 - 1e-9)
        if 1 / NEAR_A_THRESHOLD < ratio / limit < NEAR_A_THRESHOLD:
            crossing = period * ratio / limit
            try:
                moment = across_wind(
                    outline, crossing, upper_mass, site, mode, dampers, spacing
                ).moment
                jump = Text("a base moment of {moment:.0f kN·m}").format(moment=moment)
            except LoadError:
                jump = Text("a load that the formula does not cover")
            trace.warn(
                clause,
                Text(
                    "mode {mode} takes no across-wind load, but only just: Vcr/Vz is "
                    "{ratio:.3g} and the limit is {limit:.1f}. A period of {crossing:.3g} s in "
                    "place of {period:.3g} s would bring {jump}"
                ).format(
                    mode=mode, ratio=ratio, limit=limit, crossing=crossing, period=period, jump=jump
                ),
            )
        return AcrossWind(Vcr, 0.0, 0.0, trace.factors, tuple(trace.warnings))
    if outline.diameter(h / 3) >= 1.6 * outline.diameter(outline.shaft_top):
        trace.beyond(
            "", clause, Text("d(h/3) is 1.6 d(h) or more, a taper that the formula does not cover")
        )
    if outline.sides_at(5 * h / 6) != CIRCLE:
        trace.beyond(
            "", clause, Text("the formula is for round sections, and the upper part is not round")
        )

    trace.add("mu", upper_mass, "kg/m", clause, Text("top third's mass per height"))
    i = trace.add(
        "i", 1 / math.log(5 * h / 6 / (0.06 * FOOT)), "", clause, Text("turbulence intensity")
    )
    FB = min(max(-0.089 + 0.337 * math.log(h / du), 0.2), 1.0)
    trace.add("FB", FB, "", clause, Text("slenderness factor"))
    CL = wake * FB * (-0.243 + 5.648 * i - 18.182 * i**2)
    if CL <= 0:
        raise LoadError("code", f"{site.edition} {clause} does not cover a tower {h:g} m high")
    trace.add("CL", CL, "", clause, Text("lift coefficient"))
    Ss = trace.add("Ss", 0.57 if mode == 1 else 0.18, "", clause, Text("mode shape factor"))

    excess = np.linspace(-0.5, 0.3, 801)
    k = Vz * (1 + excess) / Vcr
    structural = np.clip(0.01 + 0.1 * excess, 0.01, 0.04)
    Ka = -FB / ((1 + 5 * i) * (1 + np.abs(k - 1) / (i + 0.1)))
    aerodynamic = Ka * AIR_DENSITY * du**2 / upper_mass
    damping = structural + aerodynamic + dampers
    if damping.min() <= 0:
        raise LoadError(
            "code",
            f"the wind takes away all the damping of mode {mode}, which {site.edition} {clause} "
            "does not cover; add mass or dampers, or use EN 1991-1-4",
        )
    band = 0.1 + 2 * i
    Sp = k**1.5 * np.exp(-0.5 * ((1 - 1 / k) / band) ** 2) / (math.sqrt(band) * math.pi**0.25)
    lift = 4 * Ss * CL * AIR_DENSITY / 2 * Vcr**2 * du * h**2 * math.sqrt(2.4 / (h / du + 3))
    moments = lift * np.sqrt(np.pi / (4 * damping)) * Sp * (1 - 0.95 * np.maximum(excess, 0))
    worst = int(moments.argmax())
    trace.add("V", k[worst] * Vcr, "m/s", clause, Text("speed of the largest moment"))
    trace.add("beta_s", structural[worst], "", clause, Text("structural damping ratio"))
    trace.add("beta_a", aerodynamic[worst], "", clause, Text("aerodynamic damping ratio"))
    trace.add("Sp", Sp[worst], "", clause, Text("spectral parameter"))
    Ma = trace.add("Ma", moments[worst], "N·m", clause, Text("across-wind base moment"))
    share = min(1.0, float(1 + excess[worst]) ** 2)
    trace.add("(V/Vz)^2", share, "", "4.2.3.4", Text("share of the mean wind that acts with it"))
    return AcrossWind(Vcr, Ma, share, trace.factors, tuple(trace.warnings))


def _beside_a_neighbour(trace: Trace, St: float, spacing: float) -> tuple[float, float]:
    """Return the Strouhal number and the factor on the lift. 4.2.3.3."""
    trace.add("s/d", spacing, "", "4.2.3.3", Text("distance to the neighbour over its diameter"))
    spacing = max(spacing, 3.0)
    wake = 2.26 - 0.015 * spacing - spacing / 12 if spacing <= 12.75 else 1.0
    trace.add("wake", wake, "", "4.2.3.3", Text("factor on the lift, for the neighbour"))
    return 0.16 + (spacing - 3) / 300 if spacing <= 15 else St, wake


def _top_zone(outline: Outline) -> float:
    return max(outline.height - 1.5 * float(outline.diameters[-1]), 0.0)
