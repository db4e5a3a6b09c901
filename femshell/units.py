"""Values with units, such as "30 GPa" or "74 mph". They are looked up, never evaluated."""

import itertools
import math
import numbers
import re
import unicodedata
from typing import NamedTuple

from femshell import numerals
from femshell.errors import InputError

__all__ = ["GRAVITY", "to_si"]

GRAVITY = 9.80665
INCH = 0.0254

_LONGEST = 80
_MOST_FACTORS = 5

# Powers of length, mass, time, temperature and angle.
Dimension = tuple[int, ...]


class _Quantity(NamedTuple):
    dimension: Dimension
    example: str
    scale: float = 1.0  # SI value of a plain 1


_QUANTITIES = {
    "ratio": _Quantity((0, 0, 0, 0, 0), "5 %"),
    "length": _Quantity((1, 0, 0, 0, 0), "18 cm"),
    "area": _Quantity((2, 0, 0, 0, 0), "530 mm2"),
    "mass": _Quantity((0, 1, 0, 0, 0), "150 kg"),
    "time": _Quantity((0, 0, 1, 0, 0), "0.5 s"),
    "temperature": _Quantity((0, 0, 0, 1, 0), "20 K"),
    "angle": _Quantity((0, 0, 0, 0, 1), "30 deg"),
    "frequency": _Quantity((0, 0, -1, 0, 0), "2 Hz"),
    "speed": _Quantity((1, 0, -1, 0, 0), "24 m/s"),
    "acceleration": _Quantity((1, 0, -2, 0, 0), "9.81 m/s2"),
    "ground_acceleration": _Quantity((1, 0, -2, 0, 0), "0.3 g", GRAVITY),
    "force": _Quantity((1, 1, -2, 0, 0), "10 kN"),
    "moment": _Quantity((2, 1, -2, 0, 0), "10 kN*m"),
    "line_load": _Quantity((0, 1, -2, 0, 0), "2 kN/m"),
    "stiffness": _Quantity((0, 1, -2, 0, 0), "200 MN/m"),
    "pressure": _Quantity((-1, 1, -2, 0, 0), "30 MPa"),
    "density": _Quantity((-3, 1, 0, 0, 0), "2400 kg/m3"),
    "unit_weight": _Quantity((-2, 1, -2, 0, 0), "23.5 kN/m3"),
    "thermal_expansion": _Quantity((0, 0, 0, -1, 0), "1e-5 /K"),
}

_IN_THOUSANDS = ("area", "mass", "force", "moment", "line_load", "stiffness", "pressure", "density")
_FOOT, _POUND = 0.3048, 0.45359237
_LBF = _POUND * GRAVITY
KSI = 1e3 * _LBF / INCH**2

# Long names also stand for their plurals. A name under two quantities (lb, g, kn) is
# read as whichever gives the dimension asked for.
_UNITS = {
    "ratio": {"% percent": 0.01, "‰": 0.001},
    "length": {
        "m metre meter": 1,
        "km kilometre kilometer": 1e3,
        "dm decimetre decimeter": 0.1,
        "cm centimetre centimeter": 0.01,
        "mm millimetre millimeter": 1e-3,
        "um μm micron micrometre micrometer": 1e-6,
        "ft foot feet '": _FOOT,
        'in inch inches "': INCH,
        "yd yard": 3 * _FOOT,
        "mi mile": 5280 * _FOOT,
    },
    "mass": {
        "kg kilogram": 1,
        "g gram": 1e-3,
        "t tonne metric_ton Mg": 1e3,
        "lb lbs lbm pound": _POUND,
        "slug": _LBF / _FOOT,
    },
    "time": {"s sec sn second": 1, "ms millisecond": 1e-3, "min minute": 60, "h hr hour": 3600},
    "temperature": {
        "K kelvin °C degC C celsius delta_degC": 1,
        "°F degF F fahrenheit delta_degF": 5 / 9,
    },
    "angle": {"deg ° degree": 1, "rad radian": 180 / math.pi, "turn": 360},
    "frequency": {"Hz hertz": 1, "kHz kilohertz": 1e3, "rpm": 1 / 60},
    "speed": {
        "mps": 1,
        "kph kmh kmph": 1 / 3.6,
        "mph": 5280 * _FOOT / 3600,
        "fps": _FOOT,
        "kn kt knot": 1852 / 3600,
    },
    "acceleration": {"g g0 gravity": GRAVITY, "gal": 0.01},
    "force": {
        "N newton": 1,
        "daN": 10,
        "kN kn kilonewton": 1e3,
        "MN meganewton": 1e6,
        "GN giganewton": 1e9,
        "kgf kp kilogram_force": GRAVITY,
        "tf tonf tonnef tonne_force": 1e3 * GRAVITY,
        "lbf lb lbs pound pound_force": _LBF,
        "kip": 1e3 * _LBF,
    },
    "moment": {"Nm": 1, "Nmm": 1e-3, "kNm": 1e3, "kNcm": 10, "MNm": 1e6, "tfm": 1e3 * GRAVITY},
    "line_load": {"plf": _LBF / _FOOT, "klf": 1e3 * _LBF / _FOOT},
    "pressure": {
        "Pa pascal": 1,
        "hPa mbar": 100,
        "kPa kilopascal": 1e3,
        "MPa megapascal": 1e6,
        "GPa gigapascal": 1e9,
        "bar": 1e5,
        "atm": 101325,
        "psi": _LBF / INCH**2,
        "ksi": KSI,
        "psf": _LBF / _FOOT**2,
        "ksf": 1e3 * _LBF / _FOOT**2,
    },
    "density": {"pcf": _POUND / _FOOT**3},
    "unit_weight": {"pcf": _LBF / _FOOT**3, "kcf": 1e3 * _LBF / _FOOT**3},
}

# Letter case is otherwise free; in these it changes the value a billion times, or the
# word has several sizes.
_AMBIGUOUS = {
    "mPa": "MPa or Pa",
    "mN": "MN or N",
    "Mm": "mm or m",
    "mg": "kg or t",
    "mHz": "Hz",
    "ton": "t (1000 kg), tf or kip",
    "tons": "t (1000 kg), tf or kip",
}


def _readings() -> dict[str, list[tuple[float, Dimension]]]:
    readings: dict[str, list[tuple[float, Dimension]]] = {}
    for quantity, units in _UNITS.items():
        for names, size in units.items():
            for name in names.split():
                for spelling in (name, name + "s") if len(name) > 3 or name == "kip" else (name,):
                    readings.setdefault(spelling, []).append(
                        (size, _QUANTITIES[quantity].dimension)
                    )
    # Another letter case is taken only where it is no unit itself: kN is never a knot.
    return {name.lower(): found for name, found in readings.items()} | readings


_READINGS = _readings()
_NUMBER = re.compile(r"[+-]?(?:\d+(?:[ _]\d{3}(?!\d))*(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_FACTOR = re.compile(r"\s*([*/·⋅×.-]?)\s*(g0|°?[^\W\d]+|[°%‰'\"])(?:\s*\^\s*([+-]?\d)|(-?\d))?")


def to_si(value: float | str, quantity: str) -> float:
    """Return a number, or a string with a unit, as a plain number.

    The result is SI, except that an "angle" is in degrees and a "ground_acceleration" in g.
    A "temperature" is a difference.

    >>> to_si("18 cm", "length")
    0.18
    """
    wanted = _QUANTITIES[quantity]
    remedy = f'write a number, or a number and a unit such as "{wanted.example}"'
    if isinstance(value, str):
        result = _parse(value, quantity, remedy)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        result = float(value) if abs(value) < 1e308 else math.inf
    else:
        raise InputError(f"{_shown(value)} is not a number; {remedy}")
    if not math.isfinite(result):
        raise InputError(f"{_shown(value)} is not a finite number; {remedy}")
    return result


def _parse(value: str, quantity: str, remedy: str) -> float:
    text = unicodedata.normalize("NFKC", value.replace("º", "°")).replace("−", "-").strip()
    number = _NUMBER.match(text)
    if number is None or len(text) > _LONGEST:
        raise InputError(f"{_shown(value)} is not a number with a unit; {remedy}")
    digits = re.sub("[ _]", "", number.group())
    unit = text[number.end() :].strip()
    if (readings := numerals.two_readings(digits)) and _is_doubted(digits, unit, quantity):
        mark = "comma" if "," in digits else "point"
        raise InputError(f"the {mark} in {value!r} is ambiguous; write {readings}")
    amount = numerals.number(digits)
    if not unit:
        return amount

    wanted = _QUANTITIES[quantity]
    meanings = _meanings(unit, remedy)
    if wanted.dimension in meanings:
        # Fifteen digits drop the conversion's round-off, so "180 mm" is exactly 0.18.
        return float(f"{amount * meanings[wanted.dimension] / wanted.scale:.15g}")
    found = [name for name, known in _QUANTITIES.items() if known.dimension in meanings]
    what = f"is a unit of {_words(found[0])}, not" if found else "is not a unit"
    if (quantity, *found) == ("density", "unit_weight"):
        remedy = "give it as unit_weight instead"
    elif (quantity, *found) == ("unit_weight", "density"):
        remedy = "give it as density instead"
    elif re.match(r"(kg|t)\b", unit) and wanted.dimension[1:3] == (1, -2):
        remedy += "; the weight of a kg or t is written kgf or tf"
    raise InputError(f"{unit!r} in {value!r} {what} of {_words(quantity)}; {remedy}")


def _is_doubted(digits: str, unit: str, quantity: str) -> bool:
    """A point is taken at its word, but not before a needless zero where thousands are usual."""
    in_thousands = unit == "mm" or (quantity in _IN_THOUSANDS and unit.lower() != "gpa")
    return "," in digits or (in_thousands and digits.endswith("0"))


def _meanings(unit: str, remedy: str) -> dict[Dimension, float]:
    """Return the SI size of a compound unit, for each dimension that it can have."""
    text = re.sub(r"(^|\s)per\s", "/", unit.replace("**", "^"))
    text = re.sub(r"^\*?\s*(1\s*(?=/))?", "", text)
    factors: list[list[tuple[float, Dimension]]] = []
    position = 0
    while position < len(text):
        factor = _FACTOR.match(text, position)
        if factor is None or len(factors) == _MOST_FACTORS:
            raise InputError(f"cannot read the unit {unit!r}; {remedy}")
        operator, name, raised, appended = factor.groups()
        if name in _AMBIGUOUS:
            raise InputError(f"the unit {name!r} is ambiguous; write {_AMBIGUOUS[name]}")
        readings = _READINGS.get(name) or _READINGS.get(name.lower())
        if readings is None:
            raise InputError(f"the unit {name!r} is unknown; {remedy}")
        power = int(raised or appended or 1) * (-1 if operator == "/" else 1)
        factors.append(
            [
                (size**power, tuple(power * exponent for exponent in dimension))
                for size, dimension in readings
            ]
        )
        position = factor.end()
    meanings: dict[Dimension, float] = {}
    for reading in itertools.product(*factors):
        dimension = tuple(map(sum, zip(*(part[1] for part in reading), strict=True)))
        meanings.setdefault(dimension, math.prod(part[0] for part in reading))
    return meanings


def _words(quantity: str) -> str:
    return quantity.replace("_", " ").replace("pressure", "pressure or stress")


def _shown(value: object) -> str:
    if isinstance(value, int) and abs(value) > 1e308:
        return "the value"
    text = repr(value)
    return text if len(text) <= _LONGEST else text[:_LONGEST] + "…"
