"""Wind by TS 498, of 1997 and of 2021. Their values are the same; their clause numbers differ."""

import math

import numpy as np
from numpy.typing import ArrayLike

from femshell.text import Text, joined

from ._checks import Array, LoadError, heights, positive
from .factors import Trace
from .outline import Outline
from .wind import NO_OVERRULES, Overrules, Wind, static_wind

__all__ = ["velocity_pressure", "wind"]

STEPS = (8.0, 20.0, 100.0)  # m
PRESSURES = (500.0, 800.0, 1100.0, 1300.0)  # Pa, up to each step and above the last
ON_STEEP_SLOPES = 1100.0  # Pa, at least
# The standard's name, and the clauses of the load, of q and of C.
EDITIONS = {
    1997: ("TS 498", "11.2", Text("11.3, Table 5"), Text("11.3, Table 6")),
    2021: ("TS 498:2021", "14", Text("14, Table 4"), Text("14, Table 5")),
}


def velocity_pressure(z: ArrayLike) -> Array:
    """Return q in Pa. 11.3, Table 5."""
    return np.array(PRESSURES)[np.searchsorted(STEPS, heights(z, math.inf, "TS 498 11.3"))]


def wind(
    outline: Outline,
    C: float = 1.6,
    direction: float = 0.0,
    overrules: Overrules = NO_OVERRULES,
    edition: int = 1997,
    steep_slope: bool = False,
) -> Wind:
    """Return the wind C · q · d. 11.2 and 11.3; C is 1.6 for towers (Table 6)."""
    positive(C=C)
    if edition not in EDITIONS:
        raise LoadError("edition", f"{edition!r} is not known; use 1997 or 2021")
    standard, clause, of_pressure, of_coefficient = EDITIONS[edition]
    trace, floor = Trace(standard), ON_STEEP_SLOPES * steep_slope
    least = Text(", at least {floor:g kPa} on a steep slope").format(floor=floor)
    meaning = Text("velocity pressure") + least * steep_slope

    def pressure(z: Array) -> Array:
        return np.maximum(velocity_pressure(z), floor)

    C = trace.add("C", C, "", of_coefficient, Text("pressure and suction together"), overrules.cf)
    for bottom, top, q in zip((0.0, *STEPS), (*STEPS, None), PRESSURES, strict=True):
        if bottom < (overrules.height or outline.height):
            band = (
                Text("above {bottom:g m}").format(bottom=bottom)
                if top is None
                else Text("{bottom:g [m]} to {top:g m}").format(bottom=bottom, top=top)
            )
            trace.add(f"q {band}", max(q, floor), "Pa", of_pressure, joined(", ", [meaning, band]))
    return static_wind(trace, clause, outline, pressure, C, direction, overrules, STEPS)
