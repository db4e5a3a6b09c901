"""Along-wind load by EN 1991-1-4:2005, with its recommended values."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text

from ._checks import Array, LoadError, choice, damping_ratio, heights, positive
from ._turbulence import admittance
from .circumference import AIR_DENSITY, reynolds_number
from .factors import Trace
from .outline import CIRCLE, Outline, Sway
from .wind import NO_OVERRULES, Overrules, Wind

__all__ = [
    "Site",
    "aerodynamic_decrement",
    "annex_b",
    "annex_c",
    "cylinder_force_coefficient",
    "effective_slenderness",
    "end_effect_factor",
    "peak_factor",
    "spectral_density",
    "wind",
]

# Table 4.1: (z0, zmin) in m.
TERRAINS = {"0": (0.003, 1), "I": (0.01, 1), "II": (0.05, 2), "III": (0.3, 5), "IV": (1.0, 10)}
HIGHEST = 200.0  # m, 1.1(2)
# cf0 by the number of sides: Figure 7.23 for the square, Table 7.11 at high Re for the rest.
POLYGONS = {4: 2.1, 5: 1.8, 6: 1.6, 8: 1.3, 10: 1.3, 12: 1.1}
CONCRETE_DECREMENT = 0.03  # Table F.2, towers and chimneys
SMOOTH_CONCRETE = 0.2e-3  # m, Table 7.13


@dataclass(frozen=True)
class Site:
    """The wind's profile: basic speed in m/s, terrain category and orography factor."""

    vb: float
    terrain: str
    orography: float = 1.0
    above_200m: bool = False  # The engineer extends the profile beyond the code's range.

    def __post_init__(self) -> None:
        positive(vb=self.vb, orography=self.orography)
        object.__setattr__(self, "terrain", choice("terrain", self.terrain, TERRAINS))

    @property
    def z0(self) -> float:
        return TERRAINS[self.terrain][0]

    @property
    def zmin(self) -> float:
        return TERRAINS[self.terrain][1]

    @property
    def kr(self) -> float:
        """The terrain factor. Eq. (4.5)."""
        return 0.19 * (self.z0 / 0.05) ** 0.07

    def mean_speed(self, z: ArrayLike) -> Array:
        """Return vm in m/s. 4.3, Eqs. (4.3) and (4.4)."""
        return self.kr * self._log_height(z) * self.orography * self.vb

    def turbulence(self, z: ArrayLike) -> Array:
        """Return Iv. 4.4, Eq. (4.7)."""
        return 1 / (self.orography * self._log_height(z))

    def peak_pressure(self, z: ArrayLike) -> Array:
        """Return qp in Pa. 4.5, Eq. (4.8)."""
        return (1 + 7 * self.turbulence(z)) * AIR_DENSITY / 2 * self.mean_speed(z) ** 2

    def length_scale(self, z: float) -> float:
        """Return the turbulent length scale L in m. B.1, Eq. (B.1)."""
        return 300 * (max(z, self.zmin) / 200) ** (0.67 + 0.05 * math.log(self.z0))

    def _log_height(self, z: ArrayLike) -> Array:
        z = heights(z, math.inf if self.above_200m else HIGHEST, "EN 1991-1-4 4.3.2")
        return np.log(np.maximum(z, self.zmin) / self.z0)


def spectral_density(fL: float) -> float:
    """Return SL at the non-dimensional frequency nL/vm. B.1, Eq. (B.2)."""
    return 6.8 * fL / (1 + 10.2 * fL) ** (5 / 3)


def annex_b(b: float, h: float, L: float, n: float, vm: float) -> tuple[float, float]:
    """Return B² and the size reduction Rh · Rb. B.2, Eqs. (B.3), (B.7) and (B.8)."""
    background = 1 / (1 + 0.9 * ((b + h) / L) ** 0.63)
    return background, admittance(4.6 * n * h / vm) * admittance(4.6 * n * b / vm)


def annex_c(b: float, h: float, L: float, n: float, vm: float) -> tuple[float, float]:
    """Return B² and the size reduction Ks of a parabolic mode. C.2, Eqs. (C.1) and (C.3)."""
    background = 1 / (1 + 1.5 * math.hypot(b / L, h / L, b * h / L**2))
    across, up = 11.5 * b * n / vm / 2, 11.5 * h * n / vm * 5 / 18
    return background, 1 / (1 + math.hypot(across, up, 2 / math.pi * across * up))


def peak_factor(upcrossing: float) -> float:
    """Return kp over ten minutes. B.2, Eq. (B.4)."""
    root = math.sqrt(2 * math.log(600 * upcrossing))
    return max(3.0, root + 0.6 / root)


def aerodynamic_decrement(cf: float, b: float, vm: float, n: float, me: float) -> float:
    """Return δa of the first along-wind mode. F.5, Eq. (F.18)."""
    return cf * AIR_DENSITY * b * vm / (2 * n * me)


def cylinder_force_coefficient(reynolds: ArrayLike, relative_roughness: ArrayLike) -> Array:
    """Return cf0 of a circular cylinder with roughness k/b. 7.9.2, Figure 7.28."""
    # Below Re 1.8e5 the flow is subcritical and the figure is flat at 1.2.
    millions = np.maximum(reynolds, 1e5) / 1e6
    roughness = np.log10(10 * np.maximum(relative_roughness, 1e-6))
    supercritical = 1.2 + 0.18 * roughness / (1 + 0.4 * np.log10(millions))
    return np.minimum(np.maximum(supercritical, 0.11 / millions**1.4), 1.2)


def effective_slenderness(h: float, b: float, sides: int = CIRCLE) -> float:
    """Return λ. 7.13, Table 7.16."""
    share = float(np.interp(h, (15, 50), (1.0, 0.7))) * (1 if sides == CIRCLE else 2)
    return min(share * h / b, 70.0)


def end_effect_factor(slenderness: float) -> float:
    """Return ψλ of a solid section. 7.13, Figure 7.36."""
    return float(np.interp(math.log(slenderness), np.log([1, 10, 70]), (0.6, 0.698, 0.918)))


def wind(
    outline: Outline,
    sway: Sway,
    vb: float,
    terrain: str,
    roughness: float = SMOOTH_CONCRETE,
    log_decrement: float = CONCRETE_DECREMENT,
    annex: str = "B",
    orography: float = 1.0,
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
    above_200m: bool = False,
    side: Outline | None = None,
) -> Wind:
    """Return the wind cscd · cf(z) · qp(z) · b(z). 5.3, Eq. (5.4).

    `sway` is the first mode along the wind, `roughness` is k in m and `log_decrement` is δs.
    `side` is a rectangular tower's outline as it is seen across the wind.
    """
    site, annex = Site(vb, terrain, orography, above_200m), choice("annex", annex, ("B", "C"))
    positive(roughness=roughness)
    damping_ratio(log_decrement, "log_decrement")
    trace = Trace("EN 1991-1-4")
    front, outline = outline, overrules.outline(outline, trace, "6.3.1")
    h = outline.height
    if h > HIGHEST and above_200m:
        trace.add("zmax", HIGHEST, "m", "4.3.2", Text("height up to which the profile is used"), h)
        trace.beyond(
            "above_200m",
            "1.1(2)",
            Text(
                "the tower is {h:g m} high and the code covers up to {most:g m}; its formulas "
                "are extended to the top, as above_200m asks. Confirm the wind with a study of "
                "the site"
            ).format(h=h, most=200.0),
        )
    elif h > HIGHEST:
        raise LoadError(
            "code",
            f"the tower is {h:g} m high and EN 1991-1-4 1.1(2) and 4.3.2 cover up to 200 m; "
            "use ACI 307 or a profile from a study of the site, or set above_200m = true to "
            "extend the code's formulas on your own responsibility",
        )
    zs = _record_site(trace, site, h)
    b = trace.add("b", outline.diameter(0.6 * h), "m", "6.3.1", Text("diameter at 0.6 h"))
    sides = outline.sides_at(0.6 * h)
    slenderness = {shape: effective_slenderness(h, b, shape) for shape in outline.shapes}
    end_effect = {shape: end_effect_factor(value) for shape, value in slenderness.items()}

    def cf0(z: Array, shape: int) -> Array:
        if shape == 4 and side is not None:
            return rectangle_force_coefficient(side.diameter(z), front.diameter(z))
        if shape != CIRCLE:
            return np.full_like(z, POLYGONS[_tabulated_sides(shape)])
        diameter = np.maximum(outline.diameter(z), roughness)
        reynolds = reynolds_number(diameter, site.peak_pressure(z))
        return cylinder_force_coefficient(reynolds, roughness / diameter)

    def cf(z: Array, shape: int) -> ArrayLike:
        return cf0(z, shape) * end_effect[shape] if overrules.cf is None else overrules.cf

    clause = "7.9.2" if sides == CIRCLE else "7.6" if sides == 4 else "7.8"
    reference = np.asarray(0.6 * h)
    if overrules.cf is None:
        _warn_of_force_ranges(trace, outline, roughness, slenderness[sides])
        trace.add("k", roughness, "m", Text("Table 7.13"), Text("roughness of the surface"))
        reynolds = reynolds_number(b, site.peak_pressure(reference))
        extended = Text("; the formula of Figure 7.28 is extended beyond its 10⁷") * bool(
            reynolds > 1e7
        )
        trace.add(
            "Re",
            reynolds,
            "",
            "7.9.1",
            Text("Reynolds number at 0.6 h{extended}").format(extended=extended),
        )
        trace.add("cf0", cf0(reference, sides), "", clause, Text("cf without end effect, at 0.6 h"))
    trace.add(
        "lambda",
        slenderness[sides],
        "",
        Text("Table 7.16"),
        Text("effective slenderness, at most 70"),
    )
    trace.add("psi_lambda", end_effect[sides], "", Text("Figure 7.36"), Text("end-effect factor"))
    cf_zs = float(np.asarray(cf(reference, sides)))
    trace.add("cf", cf_zs, "", clause, Text("force coefficient at 0.6 h"), overrules.cf)

    width_ratio = overrules.width_ratio(_reference_width)
    period = trace.add("T1", 1 / sway.frequency, "s", "F.2", Text("first period"), overrules.period)
    n = trace.add("n1", 1 / period, "Hz", "F.2", Text("first frequency"))
    me = trace.add("me", sway.equivalent_mass, "kg/m", "F.4", Text("equivalent mass"))
    trace.add("delta_s", log_decrement, "", Text("Table F.2"), Text("structural log decrement"))
    aerodynamic = aerodynamic_decrement(
        cf_zs, b * width_ratio(sides), float(site.mean_speed(zs)), n, me
    )
    trace.add("delta_a", aerodynamic, "", "F.5", Text("aerodynamic log decrement"))
    decrement = trace.add(
        "delta", log_decrement + aerodynamic, "", "F.5", Text("total log decrement")
    )
    cscd = _structural_factor(trace, site, annex, b, h, zs, n, decrement)
    cscd = trace.add("cscd", cscd, "", "6.3.1", Text("structural factor"), overrules.gust)
    return Wind(
        trace.standard,
        direction,
        outline,
        trace.factors,
        tuple(trace.warnings),
        site.peak_pressure,
        cf,
        width_ratio,
        _gust=cscd,
        _end_effect=end_effect[sides],
        _steps=(site.zmin,),
    )


def rectangle_force_coefficient(depth: Array, width: Array) -> Array:
    """Return cf0 of a sharp rectangle, `depth` long in the wind. Figure 7.23, unconfirmed."""
    ratios, values = (0.2, 0.6, 0.7, 1, 2, 5, 10), (2.0, 2.35, 2.4, 2.1, 1.65, 1.0, 0.9)
    ratio = np.maximum(depth, 1e-9) / np.maximum(width, 1e-9)
    return np.asarray(np.interp(np.log(ratio), np.log(ratios), values))


def _reference_width(sides: int) -> float:
    """A square's is its face (7.6); a polygon's is its circumscribed circle (7.8)."""
    return 1.0 if sides in (CIRCLE, 4) else 1 / math.cos(math.pi / sides)


def _tabulated_sides(sides: int) -> int:
    return max((listed for listed in POLYGONS if listed <= sides), default=4)


def _record_site(trace: Trace, site: Site, h: float) -> float:
    trace.add("vb", site.vb, "m/s", "4.2", Text("basic wind speed"))
    trace.note("terrain", site.terrain, Text("Table 4.1"), Text("terrain category"))
    trace.add("z0", site.z0, "m", Text("Table 4.1"), Text("roughness length"))
    trace.add("zmin", site.zmin, "m", Text("Table 4.1"), Text("minimum height"))
    trace.add("kr", site.kr, "", "4.3.2", Text("terrain factor"))
    trace.add("co", site.orography, "", "4.3.3", Text("orography factor"))
    zs = trace.add("zs", max(0.6 * h, site.zmin), "m", Text("Figure 6.1"), Text("reference height"))
    trace.add("vm", site.mean_speed(zs), "m/s", "4.3.1", Text("mean speed at zs"))
    trace.add("Iv", site.turbulence(zs), "", "4.4", Text("turbulence intensity at zs"))
    trace.add("qp", site.peak_pressure(zs), "Pa", "4.5", Text("peak velocity pressure at zs"))
    return zs


def _warn_of_force_ranges(
    trace: Trace, outline: Outline, roughness: float, slenderness: float
) -> None:
    for sides in outline.shapes:
        if sides != CIRCLE and sides not in POLYGONS:
            trace.warn(
                Text("Table 7.11"),
                Text(
                    "no force coefficient is listed here for {sides} sides: that of "
                    "{tabulated_sides} sides is used; give `cf` to override it"
                ).format(sides=sides, tabulated_sides=_tabulated_sides(sides)),
            )
    if slenderness < 1:
        trace.warn(
            Text("Figure 7.36"),
            Text("λ is {slenderness:.2g} and the figure starts at 1: 1 is used").format(
                slenderness=slenderness
            ),
        )
    at = 0.6 * outline.height
    if outline.sides_at(at) == CIRCLE:
        b = float(outline.diameter(at))
        if roughness / b > 1e-2:
            trace.beyond(
                "roughness",
                Text("Figure 7.28"),
                Text("k/b is {roughness:.2g}, beyond the figure's 0.01").format(
                    roughness=roughness / b
                ),
            )


def _structural_factor(
    trace: Trace, site: Site, annex: str, b: float, h: float, zs: float, n: float, decrement: float
) -> float:
    """6.3.1, Eq. (6.1)."""
    vm, Iv = float(site.mean_speed(zs)), float(site.turbulence(zs))
    L = trace.add("L", site.length_scale(zs), "m", "B.1", Text("turbulent length scale at zs"))
    fL = trace.add("fL", n * L / vm, "", "B.1", Text("non-dimensional frequency"))
    SL = trace.add("SL", spectral_density(fL), "", "B.1", Text("spectral density"))
    background, size = (annex_b if annex == "B" else annex_c)(b, h, L, n, vm)
    clause = f"{annex}.2"
    trace.add("B2", background, "", clause, Text("background factor, squared"))
    trace.add(Text("Rh Rb") if annex == "B" else "Ks", size, "", clause, Text("size reduction"))
    resonance = math.pi**2 / (2 * decrement) * SL * size
    trace.add("R2", resonance, "", clause, Text("resonance factor, squared"))
    upcrossing = max(0.08, n * math.sqrt(resonance / (background + resonance)))
    trace.add("nu", upcrossing, "Hz", "B.2", Text("up-crossing frequency"))
    kp = trace.add("kp", peak_factor(upcrossing), "", "B.2", Text("peak factor"))
    return (1 + 2 * kp * Iv * math.sqrt(background + resonance)) / (1 + 7 * Iv)
