"""From a tower file's text to plain data, and from pydantic's errors to an engineer's words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_args

import tomli  # Unlike tomllib, it limits a key's parts, whose cost grows with their square.
from pydantic import BaseModel, ValidationError

from femshell.errors import InputError
from femshell.tower.schema.fields import BadKey, Load, Message, Schema, literals, respell, suggest

DEEPEST = 20
_MOST_ERRORS_SHOWN = 40

_SYNTAX_HINTS = {
    r"[“”‘’]": 'use straight quotes, "',
    r"=\s*[+-]?\d+,\d": "write a decimal point, not a comma",
    r"=\s*[+-]?[\d.]+(e[+-]?\d+)?\s*[^\d\s.,#e\]}]": 'quote a value with a unit, as "30 GPa"',
    r"=\s*[+-]?\.\d|\d\.(\s|$)": "write a digit on both sides of the point, as 0.5",
    r'"[^"]*\\': "write a path with /, or between single quotes",
    r"=\s*(True|False|TRUE|FALSE)": "write true and false in small letters",
    r"^[^=\"'#]*[^\w\s\[\].=\-#\"']": 'quote a name with signs or Turkish letters, as "G+1.3W"',
    r"^\s*\[+[^\]\"']*\w +\w": 'quote a name with spaces, as [loads."wind x"]',
    r"=\s*[A-Za-z]": 'put text between quotes, as "circle"',
}

_EXPECTED = {
    "string_type": "text between quotes",
    "bool_type": "true or false",
    "list_type": "a list in [ ]; write each table of a list under [[double brackets]]",
    "tuple_type": "a list in [ ]",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
}
_BOUNDS = {"gt": "more than", "ge": "at least", "lt": "less than", "le": "at most"}


def parse_toml(text: str, source: str) -> dict[str, Any]:
    text = text.replace("\u00a0", " ")
    try:
        return tomli.loads(text)
    except RecursionError:
        raise _too_deep(source) from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(place.group(1)) - 1].strip()[:200] if place else ""
        hints = (hint for sign, hint in _SYNTAX_HINTS.items() if re.search(sign, line, re.ASCII))
        hint = next(hints, "a tower file is TOML; see `femshell example`")
        if re.search("overwrite|twice|Duplicate", str(error)):
            hint = "give each key and table once, and quote a name that holds a point"
        raise InputError(f"{source}: {error}; {hint}" + f"\n  {line}" * bool(line)) from None


def _too_deep(source: str) -> InputError:
    return InputError(f"{source}: it is nested over the limit of {DEEPEST} levels; flatten it")


def plain_copy(value: Any, source: str, depth: int = 0) -> Any:
    """Return nested dicts and lists that share nothing with the caller's."""
    if depth > DEEPEST:
        raise _too_deep(source)
    if isinstance(value, Schema):
        value = value.model_dump(by_alias=True, exclude_unset=True)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain_copy(item, source, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_copy(item, source, depth + 1) for item in value]
    return value


def set_key(data: dict[str, Any], dotted: str, value: Any) -> None:
    """Set, or with None delete, the value at a dotted path; missing tables are made."""
    place: Any = data
    parts = dotted.split(".")
    while True:
        if isinstance(place, list):
            key, used = _index_in(place, parts, dotted)
        elif isinstance(place, dict):
            # A name may hold points of its own, as "G+1.3W" does.
            lengths = range(len(parts), 0, -1)
            used = next((n for n in lengths if ".".join(parts[:n]) in place), 1)
            key = ".".join(parts[:used])  # type: ignore[assignment]
        else:
            raise InputError(f"{dotted}: there is one value where {parts[0]!r} is sought; drop it")
        parts = parts[used:]
        absent = isinstance(place, dict) and key not in place
        if value is None and absent:
            return
        if not parts:
            break
        if absent:
            place[key] = [] if parts[0].isdecimal() else {}
        place = place[key]
    if value is None:
        del place[key]
    else:
        place[key] = value


def _index_in(tables: list[Any], parts: list[str], dotted: str) -> tuple[int, int]:
    """Return the entry that a path's next parts number or name, and how many parts that takes."""
    if parts[0].isdecimal() and int(parts[0]) < len(tables):
        return int(parts[0]), 1
    names = [table.get("name") if isinstance(table, dict) else None for table in tables]
    for used in range(len(parts), 0, -1):
        if names.count(name := ".".join(parts[:used])) > 1:
            raise InputError(f"{dotted}: several entries are named {name!r}; use an index from 0")
        if name in names:
            return names.index(name), used
    named = f", nor one of the names {', '.join(filter(None, names))}" if any(names) else ""
    raise InputError(f"{dotted}: {parts[0]!r} is not an index from 0 to {len(tables) - 1}{named}")


def refusal(source: str, errors: Iterable[Message]) -> InputError:
    lines = [f"{key}: {message}" if key else message for key, message in dict.fromkeys(errors)]
    if len(lines) == 1:
        return InputError(f"{source}: {lines[0]}")
    shown = lines[:_MOST_ERRORS_SHOWN] + ["and more"] * (len(lines) > _MOST_ERRORS_SHOWN)
    return InputError(f"{source} has {len(lines)} errors:\n  " + "\n  ".join(shown))


def tables_in(value: Any, path: str = "") -> Iterator[tuple[str, Schema]]:
    """Yield every table below a value, with its dotted path."""
    items: Iterable[tuple[Any, Any]] = ()
    if isinstance(value, Schema):
        yield path, value
        fields = type(value).model_fields
        items = ((field.alias or name, getattr(value, name)) for name, field in fields.items())
    elif isinstance(value, dict):
        items = value.items()
    elif isinstance(value, list):
        items = enumerate(value)
    for key, item in items:
        yield from tables_in(item, dotted_path(path, key))


def dotted_path(*parts: Any) -> str:
    return ".".join(str(part) for part in parts if part != "")


def explain(error: ValidationError, schema: Any, data: Any) -> Iterator[Message]:
    """Yield each of pydantic's errors as a dotted path, a cause and a remedy."""
    for detail in error.errors(include_url=False)[: 10 * _MOST_ERRORS_SHOWN]:
        path, keys = _locate(detail["loc"], detail["type"] == "missing", schema, data)
        cause = detail.get("ctx", {}).get("error")
        if isinstance(cause, BadKey):
            path.append(cause.key)
        yield dotted_path(*path), _message(dict(detail), keys)


def _locate(
    location: tuple[Any, ...], missing: bool, schema: Any, data: Any
) -> tuple[list[Any], dict[str, Any]]:
    """Return the part of a location that the user wrote, and the keys of its last table."""
    path: list[Any] = []
    keys: dict[str, Any] = {}
    annotation = schema
    for index, part in enumerate(location):
        in_table = isinstance(data, dict) and part in data
        in_list = isinstance(data, list) and isinstance(part, int) and part < len(data)
        is_missing = missing and index == len(location) - 1 and isinstance(part, str)
        if not (in_table or in_list or is_missing):
            continue  # the name of a union's branch, or of one value that stood for a pair
        path.append(part)
        tables = _tables_of(annotation, data)
        if tables and isinstance(part, str):
            keys = {
                field.alias or name: field.annotation
                for table in tables
                for name, field in table.model_fields.items()
            }
            annotation = keys.get(part)
        elif isinstance(part, str):
            annotation = get_args(annotation)[-1:]  # the values of a dict
        data = None if is_missing else data[part]
    return path, keys


def _tables_of(annotation: Any, data: Any) -> list[type[BaseModel]]:
    """Return the tables that an annotation allows and whose type and code fit the data."""
    if annotation is Load:
        annotation = tuple(_subclasses(Load))
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    if getattr(annotation, "__origin__", None) is dict or not isinstance(data, dict):
        return []
    parts = annotation if isinstance(annotation, tuple) else get_args(annotation)
    tables = [table for part in parts for table in _tables_of(part, data)]
    for key in ("type", "code"):
        tables = [table for table in tables if accepts(table, key, data.get(key))] or tables
    return tables


def _subclasses(table: type[Load]) -> Iterator[type[Load]]:
    for subclass in table.__subclasses__():
        yield from (subclass, *_subclasses(subclass))


def options_of(table: type[BaseModel], key: str) -> list[Any]:
    return literals(table.model_fields[key].annotation) if key in table.model_fields else []


def accepts(table: type[BaseModel], key: str, value: Any) -> bool:
    options = options_of(table, key)
    return respell(value, options) in options


def _message(detail: dict[str, Any], keys: dict[str, Any]) -> str:
    kind, context, last = detail["type"], detail.get("ctx", {}), (*detail["loc"][-1:], "")[0]
    given = f"{detail['input']!r:.60}"
    if kind == "extra_forbidden":
        return f"unknown key; {suggest(last, keys)}"
    if kind == "missing" and isinstance(last, int):
        return f"{given} has too few values; add the missing one"
    if kind == "missing":
        listed = ", ".join(map(str, literals(keys.get(last))))
        return f"it is missing; add it{f', as one of: {listed}' if listed else ''}"
    if kind == "value_error":
        return str(context["error"])
    if kind == "literal_error":
        options = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"{given} is not known; {suggest(detail['input'], options)}"
    if kind == "too_long":
        return f"it has too many entries; the limit is {context['max_length']}"
    if kind == "too_short":
        return f"it has too few entries; give at least {context['min_length']}"
    if kind in _EXPECTED:
        return f"{given} is of the wrong kind; give {_EXPECTED[kind]}"
    for bound, words in _BOUNDS.items():
        if bound in context:
            return f"{given} is beyond the limit; give {words} {context[bound]}"
    return f"{given} is refused: {detail['msg'].lower()}"
