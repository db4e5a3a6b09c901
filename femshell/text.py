"""What users read, kept as an id and its values until it is put into words.

The id is the English wording, as gettext has it, with a field for each value:

    Text("The wall is {wall:.0f mm} thick.").format(wall=0.18)

Values are SI. After the format, a field may name the unit to show it in; in square brackets, the
unit is applied but not written. The format `n` gives four significant digits, and `n3` three.
A field that holds text may have the format `capital` or `sentence`, and a list `and` or `or`.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from string import Formatter
from typing import Any, Literal, SupportsIndex

# The SI size of each unit that a field may be shown in.
UNIT_SIZES = {
    **dict.fromkeys(["m", "m²", "m³", "m/s", "kg", "kg/m", "kg/m³", "N", "N/m", "Pa", "K"], 1.0),
    **dict.fromkeys(["kN", "kN·m", "kN/m", "kN·m/m", "kPa", "t"], 1e3),
    **dict.fromkeys(["MN", "MN·m", "MN/m", "MPa"], 1e6),
    **{"GPa": 1e9, "mm": 1e-3, "mm²": 1e-6, "mm²/m": 1e-6, "cm²": 1e-4, "%": 1e-2, "‰": 1e-3},
}

ABOUT = "{key}: {remark}"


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
    return Text(f"{{parts:{last}}}", {"parts": list(parts)})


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
    units: Mapping[str, tuple[str, float]] = field(default_factory=dict)  # Replacement and size.

    def say(self, value: Any) -> Any:
        """Put a text into words. Anything else, such as a name that a user gave, stays as it is."""
        is_due = isinstance(value, Text) and self is not ENGLISH
        return self.fill(value.id, value.values) if is_due else value

    def fill(self, id: str, values: Mapping[str, Any]) -> str:
        if not values:
            return self.translate(id) if id else ""
        words = []
        for literal, name, form, unit in _fields(self.translate(id)):
            words += [literal, self._field(values[name], form, unit) if name else ""]
        return "".join(words)

    def _field(self, value: Any, form: str, unit: str) -> str:
        if unit:
            own = unit.strip("[]")
            shown, size = self.units.get(own) or (own, UNIT_SIZES[own])
            scaled = [each / size for each in value] if isinstance(value, list) else value / size
            return self._field(scaled, form, "") + f" {shown}" * (own == unit)
        if isinstance(value, list | tuple):
            return self._listed(value, form)
        if form[:1] == "n":
            return number(value, int(form[1:] or 4))
        if form not in ("capital", "sentence"):
            return format(self.say(value), form)
        words = str(self.say(value))
        stop = "." if form == "sentence" and not words.endswith(".") else ""
        return f"{words[:1].upper()}{words[1:]}{stop}"

    def _listed(self, values: Iterable[Any], form: str) -> str:
        words = [self._field(each, "" if form in ("and", "or") else form, "") for each in values]
        if not form or len(words) < 2:
            return ", ".join(words)
        last = _OR if form == "or" else _AND
        return self.fill(last.id, {"others": ", ".join(words[:-1]), "last": words[-1]})


@cache
def _fields(wording: str) -> list[tuple[str, str | None, str, str]]:
    """Return each run of words with the name, format and unit of the field that follows it."""
    parsed = Formatter().parse(wording)
    return [(words, name, *(spec or "").partition(" ")[::2]) for words, name, spec, _ in parsed]


ENGLISH = Wording()
NO_TEXT = Text("")
_AND, _OR = Text("{others} and {last}"), Text("{others} or {last}")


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
    if not 1e-5 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}".replace("-", "−")
    text = fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))
    return text.rstrip("0").rstrip(".") if "." in text else text
