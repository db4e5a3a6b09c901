"""Winds outside any code: the power law, the log law and the user's own function."""

from collections.abc import Callable, Iterable

import numpy as np

from femshell.text import Text

from ._checks import Array, LoadError, positive
from .circumference import AIR_DENSITY
from .factors import Trace
from .outline import Outline
from .wind import NO_OVERRULES, OfHeight, Overrules, Wind, static_wind

__all__ = ["log_wind", "power_wind", "user_wind"]

REFERENCE_HEIGHT = 10.0  # m


def power_wind(
    outline: Outline,
    speed: float,
    exponent: float,
    cf: float,
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
) -> Wind:
    """Return the wind whose speed is `speed` · (z/10)^exponent."""
    if not 0 <= exponent < 1:
        hint = (
            Text("; for 1/{exponent:g} write {exponent2:.3g}").format(
                exponent=exponent, exponent2=1 / exponent
            )
            if exponent > 1
            else ""
        )
        raise LoadError("exponent", f"{exponent:g} is impossible; give 0 to below 1{hint}")
    trace = Trace(Text("power law"))
    trace.add("exponent", exponent, "", "", Text("v(z) = v10 (z/10)^exponent"))
    pressure = _pressure(trace, speed, lambda z: (z / REFERENCE_HEIGHT) ** exponent)
    return static_wind(
        trace, "", outline, pressure, _cf(trace, cf, overrules), direction, overrules
    )


def log_wind(
    outline: Outline,
    speed: float,
    z0: float,
    cf: float,
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
) -> Wind:
    """Return the wind whose speed is `speed` · ln(z/z0)/ln(10/z0), and nothing below z0."""
    if not 0 < z0 < REFERENCE_HEIGHT:
        raise LoadError("z0", f"{z0:g} m is impossible; give above 0 and below 10 m")
    trace = Trace(Text("log law"))
    trace.add("z0", z0, "m", "", "v(z) = v10 ln(z/z0)/ln(10/z0)")
    pressure = _pressure(
        trace, speed, lambda z: np.log(np.maximum(z, z0) / z0) / np.log(REFERENCE_HEIGHT / z0)
    )
    cf = _cf(trace, cf, overrules)
    return static_wind(trace, "", outline, pressure, cf, direction, overrules, [z0])


def user_wind(
    outline: Outline,
    pressure: Callable[[float], float],
    cf: float,
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
    steps: Iterable[float] = (),
) -> Wind:
    """Return the wind whose velocity pressure in Pa is `pressure(z)`, called with one height.

    List in `steps` the heights at which it jumps, so that they are integrated exactly.
    """

    def checked(z: Array) -> Array:
        levels, where = np.unique(z, return_inverse=True)
        values = np.array([pressure(float(level)) for level in levels], dtype=float)
        wrong = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
        if wrong.size:
            raise LoadError(
                "pressure",
                f"the function gives {values[wrong[0]]:g} at z = {levels[wrong[0]]:g} m; "
                "return a velocity pressure in Pa, 0 or more",
            )
        return values[where].reshape(np.shape(z))

    trace = Trace(Text("user's function"))
    cf = _cf(trace, cf, overrules)
    return static_wind(trace, "", outline, checked, cf, direction, overrules, steps)


def _pressure(trace: Trace, speed: float, growth: OfHeight) -> OfHeight:
    positive(speed=speed)
    trace.add("v10", speed, "m/s", "", Text("speed at {z:g m}").format(z=10.0))
    trace.add("rho", AIR_DENSITY, "kg/m³", "", Text("density of air"))
    q10 = trace.add(
        "q10",
        AIR_DENSITY * speed**2 / 2,
        "Pa",
        "",
        Text("velocity pressure at {z:g m}").format(z=10.0),
    )
    return lambda z: q10 * growth(z) ** 2


def _cf(trace: Trace, cf: float, overrules: Overrules) -> float:
    positive(cf=cf)
    return trace.add("cf", cf, "", "", Text("force coefficient"), overrules.cf)
