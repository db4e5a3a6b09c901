"""A response spectrum, whatever standard it came from, and the equivalent lateral force."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text

from ._checks import Array, LoadError, positive, table
from .factors import Factors, Trace
from .outline import interpolate

GRAVITY = 9.80665  # m/s²
OfPeriod = Callable[[Array], Array]


@dataclass(frozen=True)
class LateralForce:
    """The equivalent lateral force: `base_shear` in N, distributed as m · z^exponent.

    `top_force` is the part of it that acts at the top. `least_modal_shear` is the minimum base
    shear of a modal analysis, and is 0 where the code sets none.
    """

    base_shear: float
    exponent: float
    top_force: float
    least_modal_shear: float
    factors: Factors
    warnings: tuple[str, ...]

    def accelerations(self, z: ArrayLike, masses: ArrayLike) -> Array:
        """Return the acceleration in m/s² of each mass at its height; `top_force` is extra."""
        shape = np.maximum(np.asarray(z, dtype=float), 0) ** self.exponent
        return (self.base_shear - self.top_force) * shape / float(shape @ np.asarray(masses))


StaticMethod = Callable[[float, float, float], LateralForce]


@dataclass(frozen=True)
class Spectrum:
    """A response spectrum, with accelerations in g.

    Displacements found with `design` are reduced; multiply them by `displacement_factor` for
    design. The source defines the spectrum over `period_range`, and outside it the end branches are
    extended.
    """

    code: str
    corners: tuple[float, ...]
    displacement_factor: float
    factors: Factors
    warnings: tuple[str, ...]
    _elastic: OfPeriod = field(repr=False)
    _design: OfPeriod = field(repr=False)
    _static: StaticMethod | None = field(default=None, repr=False)
    period_range: tuple[float, float] = (0.0, math.inf)

    def elastic(self, period: ArrayLike) -> Array:
        """Return the elastic spectral acceleration at each period."""
        return self._elastic(_periods(period))

    def design(self, period: ArrayLike) -> Array:
        """Return the design spectral acceleration at each period, reduced by R or q."""
        return self._design(_periods(period))

    def periods(self, longest: float = 6.0) -> Array:
        """Return periods for plotting, from 0 to `longest` or more, with the corner periods."""
        top = max(longest, 6.0)
        short = np.arange(200) / 100
        grid = np.concatenate([short, np.arange(40, 120) / 20, np.linspace(6, top, 41)])
        corners = np.array([corner for corner in self.corners if corner <= max(top, 20)])
        return np.unique(np.concatenate([grid, corners]))

    def lateral_force(self, period: float, mass: float, height: float) -> LateralForce:
        """Return the equivalent lateral force on a tower of this first period, mass and height."""
        positive(period=period, mass=mass, height=height)
        if self._static is None:
            raise LoadError(
                "method", "only a code's horizontal spectrum has an equivalent lateral force"
            )
        return self._static(period, mass, height)


def tabulated(points: ArrayLike) -> Spectrum:
    """Return the spectrum that is linear between rows of (T, Sa/g) and flat outside them."""
    periods, values = table("points", points, Text("T, Sa/g"))
    trace = Trace("table")
    trace.add("peak", values.max(), "g", "", Text("largest spectral acceleration"))

    def read(period: Array) -> Array:
        return interpolate(period, periods, values)

    return Spectrum(
        "table",
        tuple(periods),
        1.0,
        trace.factors,
        (),
        read,
        read,
        period_range=(float(periods[0]), float(periods[-1])),
    )


def two_parameter_shape(T: Array, SDS: float, SD1: float, TL: float) -> Array:
    """Return the shape of TBDY 2018, Eq. (2.2), and of ASCE 7-10, 11.4.5."""
    plateau_end = SD1 / SDS
    rising = SDS * (0.4 + 0.6 * T / (0.2 * plateau_end))
    return np.minimum(rising, SDS * decay(T, plateau_end) * decay(T, TL))


def decay(T: Array, corner: float) -> Array:
    """Return 1 up to the corner period and corner/T beyond it."""
    return 1 / np.maximum(T / corner, 1)


def turkish_static_method(
    standard: str,
    clauses: tuple[str, str, str, str],
    design: OfPeriod,
    least: float,
    tallest: float,
    storeys: int,
    irregular: bool,
) -> StaticMethod:
    """Return the lateral force of TEC 2007 and TBDY 2018, whose minimum `least` is in g.

    `clauses` are those of the base shear, the top force, the modal minimum and the height limit.
    """
    shear_clause, top_clause, modal_clause, range_clause = clauses
    if not 0 <= 0.0075 * storeys < 1:
        raise LoadError("storeys", f"{storeys} is impossible; give 0 to 133 ({top_clause})")

    def derive(period: float, mass: float, height: float) -> LateralForce:
        trace = Trace(standard)
        weight = record_weight(trace, shear_clause, period, mass)
        Sa = trace.add(
            "Sa(T1)", design(np.asarray(period)), "g", shear_clause, Text("design value")
        )
        floor = trace.add("Vt,min", least * weight, "N", shear_clause, Text("minimum base shear"))
        shear = trace.add(
            "Vt", max(Sa * weight, floor), "N", shear_clause, Text("static base shear")
        )
        top = trace.add(
            "dFN", 0.0075 * storeys * shear, "N", top_clause, Text("0.0075 N Vt, at the top")
        )
        share = 0.9 if irregular else 0.8
        trace.add(
            "modal share",
            share,
            "",
            modal_clause,
            Text("share of Vt that modal results must reach"),
        )
        if height > tallest:
            trace.beyond(
                "method",
                range_clause,
                Text(
                    "the equivalent lateral force is allowed up to {tallest:g m} and the tower "
                    "is {height:g m} high: use the modal method"
                ).format(tallest=tallest, height=height),
            )
        return LateralForce(shear, 1.0, top, share * shear, trace.factors, tuple(trace.warnings))

    return derive


def record_weight(trace: Trace, clause: str, period: float, mass: float) -> float:
    """Record what the static method starts from, and return the weight in N."""
    trace.add("T1", period, "s", clause, Text("first period"))
    return trace.add("W", mass * GRAVITY, "N", clause, Text("weight"))


def _periods(period: ArrayLike) -> Array:
    T = np.asarray(period, dtype=float)
    if not (np.isfinite(T) & (T >= 0)).all():
        raise LoadError("period", "give periods of 0 s or more")
    return T
