"""Numbers as an engineer reads them."""

import math

import numpy as np

from femshell._types import FloatArray
from femshell.text import Unit, measured, shown_unit

_LARGER_UNITS = {
    "Pa": ((1e9, "GPa"), (1e6, "MPa"), (1e3, "kPa")),
    "N": ((1e3, "kN"),),
    "N·m": ((1e3, "kN·m"),),
    "N/m": ((1e3, "kN/m"),),
    "N·m/m": ((1e3, "kN·m/m"),),
}


def _handy(size: float, unit: str) -> str:
    larger = _LARGER_UNITS.get(unit, ())
    return next((name for divisor, name in larger if abs(size) >= divisor), unit)


def handy_unit(size: float, unit: str) -> Unit:
    """Return the unit, of the wording in use, in which an SI value of this size reads best."""
    return shown_unit(_handy(size, unit))


def result_unit(size: float, unit: str) -> Unit:
    """The same for a result, whose lengths are displacements."""
    return handy_unit(size, "mm" if unit == "m" else unit)


def quantity(value: float, unit: str) -> str:
    return measured(value, _handy(value, unit))


def round_step(rough: float) -> float:
    """Return the least of 1, 2 or 5 times a power of ten that is not under `rough`."""
    power = 10.0 ** math.floor(math.log10(rough))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= rough * (1 - 1e-9))


def ticks(low: float, high: float, most: int = 6) -> FloatArray:
    """Return round, evenly spaced values that cover a range in about `most` steps."""
    if high - low <= 1e-12 * max(abs(low), abs(high), 1e-30):
        high = low + (abs(low) or 1.0)
    step = round_step((high - low) / most)
    first, last = math.floor(low / step + 1e-6), math.ceil(high / step - 1e-6)
    return step * np.arange(first, last + 1, dtype=np.float64)


def ticks_within(low: float, high: float, most: int = 6) -> FloatArray:
    values, slack = ticks(low, high, most), 1e-6 * (high - low)
    return values[(values >= low - slack) & (values <= high + slack)]
