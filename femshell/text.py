"""What users read, kept as an id and its values until it is put into words.

The id is the English wording, as gettext has it, with a field for each value:

    Text("The wall is {wall:.0f mm} thick.").format(wall=0.18)

Values are SI. After the format, a field may name the unit to show it in; in square brackets, the
unit is applied but not written. The format `n` gives four significant digits, and `n3` three.
The format `root` is for the factor on a square root, as in 0.17 √fc, which changes with the unit.
A field that holds text may have the format `capital` or `sentence`, and a list `and` or `or`.

An output is written inside `with wording.in_use():`, and calls `say` where it needs the letters.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from string import Formatter
from typing import Any, Literal, NamedTuple, SupportsIndex

# The SI size of each unit that a field may be shown in.
UNIT_SIZES = {
    **dict.fromkeys(["m", "m²", "m³", "m⁴", "m²/m", "1/m", "1/m²", "1/m³", "m/s", "m/s²"], 1.0),
    **dict.fromkeys(["kg", "1/kg", "kg/m", "kg/m²", "kg/m³", "K", "1/K", "°C"], 1.0),
    **dict.fromkeys(["N", "N/m", "N/m³", "N·m", "N·m/m", "Pa", "s", "Hz", "g", "°"], 1.0),
    **dict.fromkeys(["kN", "kN·m", "kN/m", "kN/m³", "kN·m/m", "kN·s/m", "kPa", "kJ", "t"], 1e3),
    **dict.fromkeys(["MN", "MN·m", "MN/m", "MN·s/m", "MN·m/rad", "MN·m·s/rad", "MPa"], 1e6),
    **{"GPa": 1e9, "mm": 1e-3, "mm²": 1e-6, "mm²/m": 1e-6, "cm²": 1e-4, "%": 1e-2, "‰": 1e-3},
    **dict.fromkeys(["W/(m·K)", "W/(m²·K)", "m²·K/W"], 1.0),
    **{"1/km": 1e-3, "10⁻⁶/K": 1e-6},
}

ABOUT = "{key}: {remark}"


class Unit(NamedTuple):
    name: str
    size: float  # In SI.
    zero: float = 0.0  # What it reads where SI reads 0: 32 for °F.

    def of(self, value: Any) -> Any:
        """Return an SI value, or an array of them, in this unit."""
        return value / self.size + self.zero


class Text(str):
    """An id with values. To a script it is a string, in English and SI; logic never reads that.

    Adding texts, or multiplying one by a truth value, keeps their ids. An f-string loses them.
    """

    id: str
    values: Mapping[str, Any]

    def __new__(cls, id: str, values: Mapping[str, Any] | None = None) -> Text:
        text = super().__new__(cls, ENGLISH.fill(id, values or {}))
        text.id, text.values = id, values or {}
        return text

    def __getnewargs__(self) -> tuple[str, Mapping[str, Any]]:  # type: ignore[override]
        return self.id, self.values

    def format(self, /, **values: Any) -> str:  # type: ignore[override]
        """Return this text with values for its fields."""
        return Text(self.id, {**self.values, **{key: _kept(each) for key, each in values.items()}})

    def __add__(self, other: str) -> str:
        return joined("", [self, other])

    def __radd__(self, other: str) -> str:
        return joined("", [other, self])

    def __mul__(self, times: SupportsIndex) -> str:
        return joined("", [self] * times)


class BeyondCode(Text):
    """A warning that an input lies beyond its code, which keeps a tower from passing."""

    key: str  # The input, within the table that gives the warning; empty for the whole table.


def beyond_code(text: str, key: str = "") -> str:
    marked = BeyondCode("{text}", {"text": text})
    marked.key = key
    return marked


def departures_in(warnings: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield the dotted key and the remark of each such warning that `about` has placed."""
    for values in (each.values for each in warnings if isinstance(each, Text)):
        if isinstance(remark := values.get("remark"), BeyondCode):
            yield ".".join(filter(None, [values["key"], remark.key])), remark


def _kept(value: Any) -> Any:
    """Return a value as results can store it."""
    if isinstance(value, str | float | int):
        return value
    if hasattr(value, "tolist"):  # numpy's, which this file must not load.
        return value.tolist()
    if isinstance(value, Iterable) and type(value).__str__ is object.__str__:
        return [_kept(each) for each in value]
    return str(value)


def listed(parts: Iterable[str], last: Literal["and", "or"] = "and") -> str:
    kept = list(parts)
    return Text(f"{{parts:{last}}}", {"parts": kept}) if kept else ""


def joined(separator: str, parts: Iterable[str]) -> str:
    """Return the parts that are not empty as one text."""
    kept = [part for part in parts if part]
    if len(kept) == 1 and isinstance(kept[0], Text):
        return kept[0]
    values = {str(number): part for number, part in enumerate(kept)}
    return Text(separator.join(f"{{{key}}}" for key in values), values)


def sentence(words: str) -> str:
    return Text("{words:sentence}", {"words": words})


def capital(words: str) -> str:
    return Text("{words:capital}", {"words": words})


def about(key: str, remark: str) -> str:
    """Return a warning that starts with the key of the input that it concerns."""
    return Text(ABOUT, {"key": key, "remark": remark})


def measured(value: float, unit: str, form: str = "n") -> str:
    """Return an SI value as a text with a unit. With the unit in brackets, only the number."""
    if unit.strip("[]") not in UNIT_SIZES:
        plain = Text(f"{{value:{form}}}", {"value": float(value)})
        return joined(" ", [plain, "" if unit.startswith("[") else unit])
    return Text(f"{{value:{form} {unit}}}", {"value": float(value)})


def unit_name(unit: str) -> str:
    """Return the name of a unit, which changes as the values that are `measured` in it do."""
    return Text("{unit:unit}", {"unit": unit}) if unit else ""


def wrapped_lines(words: str, letters: int) -> list[str]:
    """Break a text into lines as it is said now. In another wording, the last takes the rest."""
    count = len(textwrap.wrap(say(words), letters))
    if count < 2:
        return [words]
    ends = [*range(1, count), 999]
    return [Text(f"{{words:lines{letters},{a},{b}}}", {"words": words}) for a, b in enumerate(ends)]


def shape_of(value: Any) -> Hashable:
    """Return what texts share that differ only in their measured values."""
    if isinstance(value, Text):
        return value.id, *map(shape_of, value.values.values())
    if isinstance(value, list | tuple):
        return tuple(each if isinstance(each, float) else shape_of(each) for each in value)
    return None if isinstance(value, float) else value


@dataclass(frozen=True)
class Wording:
    """A language and a system of units."""

    translate: Callable[[str], str] = str  # From an id to its wording.
    units: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)  # The `Unit` in its place.
    language: str = "en"
    in_feet_and_inches: bool = False  # Lengths are written as a drawing has them: 12'-6 1/2".
    # Texts that an output says in its own way, by their ids.
    reworded: Mapping[str, Callable[[Text], str]] = field(default_factory=dict)

    @property
    def for_drawings(self) -> Wording:
        return replace(self, in_feet_and_inches=True) if self.units else self

    @contextmanager
    def in_use(self) -> Iterator[None]:
        """Make this the wording of `say` and `shown_unit`."""
        token = _IN_USE.set(self)
        try:
            yield
        finally:
            _IN_USE.reset(token)

    def unit(self, name: str) -> Unit:
        """Return what is shown in the place of an SI unit."""
        return Unit(*self.units.get(name, (name, UNIT_SIZES.get(name, 1.0))))

    def say(self, value: Any) -> Any:
        """Put a text into words. Anything else, such as a name that a user gave, stays as it is."""
        if self is ENGLISH or not isinstance(value, Text):
            return value
        if value.id in self.reworded:
            return self.say(self.reworded[value.id](value))
        return self.fill(value.id, value.values)

    def fill(self, id: str, values: Mapping[str, Any]) -> str:
        if not values:
            return self.translate(id) if id else ""
        words = []
        for literal, name, form, unit in _fields(self.translate(id)):
            words += [literal, self._field(values[name], form, unit) if name else ""]
        return "".join(words)

    def _field(self, value: Any, form: str, unit: str) -> str:
        if unit:
            return self._measured(value, form, unit)
        if isinstance(value, list | tuple):
            return self._listed([self._field(each, _of_each(form), "") for each in value], form)
        if form[:1] == "n":
            return number(value, int(form[1:] or 4))
        if form == "unit":
            return self.unit(value).name
        if form.startswith("lines"):
            letters, start, stop = map(int, form.removeprefix("lines").split(","))
            return " ".join(textwrap.wrap(self.say(value), letters)[start:stop])
        if form not in ("capital", "sentence"):
            return self._with_its_sign(format(self.say(value), form), form.endswith("%"))
        words = str(self.say(value))
        first = "İ" if words[:1] == "i" and self.language in ("tr", "az") else words[:1].upper()
        return first + words[1:] + "." * (form == "sentence" and not words.endswith("."))

    def _measured(self, value: Any, form: str, unit: str) -> str:
        own, values = unit.strip("[]"), value if isinstance(value, list | tuple) else [value]
        if self.in_feet_and_inches and own in ("m", "mm"):
            return self._listed([feet_and_inches(each, "+" in form) for each in values], form)
        shown, size = self.unit(own), UNIT_SIZES[own]
        if form == "root":
            return number(value * math.sqrt(size / shown.size), 2)
        if own in self.units:
            words = [
                _as_finely(shown.of(each), _of_each(form), shown.size / size) for each in values
            ]
        else:
            words = [self._field(each / size, _of_each(form), "") for each in values]
        said = self._listed(words, form) + f" {shown.name}" * (own == unit)
        return self._with_its_sign(said, unit == "%")

    def _with_its_sign(self, words: str, is_percentage: bool) -> str:
        """Turkish writes %30 and −%5."""
        if not is_percentage or self.language != "tr":
            return words
        digits = words.lstrip("+-−")
        return words.removesuffix(digits) + "%" + digits.rstrip(" %")

    def _listed(self, words: list[str], form: str) -> str:
        if not form or len(words) < 2:
            return ", ".join(words)
        last = _OR if form == "or" else _AND
        return self.fill(last.id, {"others": ", ".join(words[:-1]), "last": words[-1]})


def _of_each(form: str) -> str:
    return "" if form in ("and", "or") else form


def _as_finely(value: float, form: str, coarser: float) -> str:
    """Write a converted value as finely as its format gives it in SI: 180 mm is not 7 in."""
    if not form.endswith("f"):
        digits = form.strip("+.ng")
        return number(value, max(int(digits), 3) if digits.isdigit() else 4)
    asked = int(form[:-1].partition(".")[2] or 6)
    decimals = max(asked + math.ceil(math.log10(coarser)), 0)
    words = "+" * ("+" in form and value >= 0) + fixed(value, decimals)
    return words.rstrip("0").rstrip(".") if decimals > asked else words


def feet_and_inches(length: float, signed: bool = False) -> str:
    """Return a length in m to an eighth of an inch. Under two feet, it is in inches alone."""
    total = Fraction(round(8 * abs(length) / 0.0254), 8)
    feet, inches = divmod(total, 12) if signed or total >= 24 else (None, total)
    whole, part = divmod(inches, 1)
    words = f"{whole} {part}" if (whole and part) or (part and feet is not None) else str(inches)
    sign = "−" if length < 0 and total else "+" * signed
    return sign + ("" if feet is None else f"{feet}'-") + f'{words}"'


@cache
def _fields(wording: str) -> list[tuple[str, str | None, str, str]]:
    """Return each run of words with the name, format and unit of the field that follows it."""
    parsed = Formatter().parse(wording)
    return [(words, name, *(spec or "").partition(" ")[::2]) for words, name, spec, _ in parsed]


ENGLISH = Wording()
_IN_USE = ContextVar("wording", default=ENGLISH)
NO_TEXT = Text("")
_AND, _OR = Text("{others} and {last}"), Text("{others} or {last}")


def wording_in_use() -> Wording:
    return _IN_USE.get()


def say(value: Any) -> Any:
    """Put a text into the wording in use."""
    return _IN_USE.get().say(value)


def shown_unit(unit: str) -> Unit:
    """Return what the wording in use shows in the place of an SI unit."""
    return _IN_USE.get().unit(unit)


def stored(value: Any) -> Any:
    """Return a text, or one of its values, in JSON's types."""
    if isinstance(value, Text):
        return {"id": value.id, **{f"={key}": stored(each) for key, each in value.values.items()}}
    if isinstance(value, list | tuple):
        return [stored(each) for each in value]
    return value


def restored(value: Any) -> Any:
    if isinstance(value, dict):
        values = {key[1:]: restored(each) for key, each in value.items() if key != "id"}
        return Text(value["id"], values)
    return [restored(each) for each in value] if isinstance(value, list) else value


def texts_in(value: Any, path: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], Text]]:
    """Yield each text in nested dicts and lists, with the keys that lead to it."""
    if isinstance(value, Text) and value:
        yield path, value
    elif isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            if not isinstance(item, float):
                yield from texts_in(item, (*path, key))


def fixed(value: float, decimals: int) -> str:
    """Return a number with a true minus sign, and its thousands apart from 10 000 on."""
    value = round(value, decimals) + 0.0
    text = f"{value:{',' if abs(value) >= 1e4 else ''}.{decimals}f}"
    return text.replace(",", "\u202f").replace("-", "−")


def number(value: float, digits: int = 4) -> str:
    """Return a number to so many significant digits, without trailing zeros."""
    if value == 0:
        return "0"
    if not math.isfinite(value):
        return "∞" if value > 0 else str(value)
    if not 1e-5 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}".replace("-", "−")
    text = fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))
    return text.rstrip("0").rstrip(".") if "." in text else text
