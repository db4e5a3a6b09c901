"""Writes keys.md from the tower file's schema, and api.md from the docstrings.

Run it after changing either: python docs/generate.py
"""

from __future__ import annotations

import ast
import dataclasses
import functools
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from pydantic.fields import FieldInfo

import femshell
import femshell.design
import loads
import meshes
from femshell.results.records import HotSpot, Mode
from femshell.results.verdict import Verdict
from femshell.tower.imported.loads_file import Placement
from femshell.tower.schema.fields import PLAIN_UNITS, Load, Schema, WithUnit, literals
from femshell.tower.schema.tower_file import LOADS, TowerFile

NOTICE = "<!-- Written by docs/generate.py. Change the docstrings, and run it again. -->"
# A docstring's last sentence, where it is short enough for the column of defaults.
STATED_DEFAULT = re.compile(r" By default(?:,| it is| they are) ((?:\S*[^\s.] ){0,11}\S+)\.$")


@functools.cache
def _own_docstrings(owner: type) -> dict[str, str]:
    """Return the text under each attribute that a class defines itself."""
    (body,) = (
        node.body
        for node in ast.parse(textwrap.dedent(inspect.getsource(owner))).body
        if isinstance(node, ast.ClassDef)
    )
    return {
        key.target.id: " ".join(str(text.value.value).split())
        for key, text in itertools.pairwise(body)
        if isinstance(key, ast.AnnAssign) and isinstance(key.target, ast.Name)
        if isinstance(text, ast.Expr) and isinstance(text.value, ast.Constant)
    }


def meaning(table: type[Schema], name: str) -> str:
    owners = (owner for owner in table.__mro__ if issubclass(owner, Schema))
    return next((_own_docstrings(o)[name] for o in owners if name in _own_docstrings(o)), "")


def _within(annotation: Any) -> Iterator[Any]:
    yield annotation
    for part in get_args(annotation):
        yield from _within(part)


def _inner_tables(field: FieldInfo) -> list[type[Schema]]:
    parts = (
        part for part in _within(field.annotation) if inspect.isclass(part) and not get_args(part)
    )
    return [part for part in dict.fromkeys(parts) if issubclass(part, Schema) and part is not Load]


def _values(field: FieldInfo) -> str:
    kinds = (
        part.kind
        for part in (*field.metadata, *_within(field.annotation))
        if isinstance(part, WithUnit)
    )
    units = [PLAIN_UNITS[kind] for kind in dict.fromkeys(kinds) if kind in PLAIN_UNITS]
    options = [f"`{option}`" for option in dict.fromkeys(literals(field.rebuild_annotation()))]
    return ", ".join(units + options).replace("*", "·")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    while isinstance(value, list | tuple) and len(set(value)) == 1:
        value = value[0]
    if isinstance(value, bool):
        return str(value).lower()
    return (
        f"{value:g}" if isinstance(value, int | float) else value if isinstance(value, str) else ""
    )


def _without_unit(text: str, unit: str) -> str:
    """Leave the unit to its own column."""
    words = {"deg": "degrees", "kg/m3": "kg/m³", "N/m3": "N/m³"}.get(unit, unit)
    clause_ends = r"[.,;:](?: |$)| (?:where|between|out|at|of|that) "
    return re.sub(rf",? in {re.escape(words)}(?={clause_ends})", "", text) if unit else text


def _uses(table: type[Schema]) -> Iterator[type[Schema]]:
    for field in table.model_fields.values():
        for inner in _inner_tables(field):
            yield from (inner, *_uses(inner))


@functools.cache
def _bar_tables() -> list[type[Schema]]:
    """The tables that several keys share or extend. Each is described once."""
    sections = [t for field in TowerFile.model_fields.values() for t in _inner_tables(field)]
    used = [inner for section in sections for inner in _uses(section)]
    return [table for table in dict.fromkeys(used) if sum(issubclass(t, table) for t in used) > 1]


def _title(table: type[Schema]) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", " ", table.__name__).capitalize()


def _link(table: type[Schema]) -> str:
    title = _title(table).lower()
    return f"[{title}](#{title.replace(' ', '-')})"


def _base(table: type[Schema]) -> type[Schema] | None:
    return next((base for base in table.__mro__ if base in _bar_tables()), None)


def _beyond(table: type[Schema], base: type[Schema] | None) -> list[str]:
    return [name for name in table.model_fields if not base or name not in base.model_fields]


def _rows(table: type[Schema], names: list[str], prefix: str = "") -> Iterator[str]:
    for name in names:
        field = table.model_fields[name]
        key = prefix + (field.alias or name)
        bases = {inner: _base(inner) for inner in _inner_tables(field)}
        values = ", ".join(_link(base) for base in bases.values() if base) or _values(field)
        text = _without_unit(meaning(table, name), values).replace("|", "\\|")
        default = _default(field)
        if not default and (stated := STATED_DEFAULT.search(text)):
            default, text = stated[1], text[: stated.start()]
        yield f"| `{key}` | {values} | {default} | {text} |"
        for inner, base in bases.items():
            yield from _rows(inner, _beyond(inner, base), f"{key}.")


def _section(heading: str, table: type[Schema], names: list[str], note: str = "") -> Iterator[str]:
    about = inspect.cleandoc(vars(table).get("__doc__") or "").replace("\n", " ")
    yield from (heading, "", f"{about} {note}".strip(), "")
    if names:
        yield from ("| key | value | default | meaning |", "|---|---|---|---|")
        yield from (*_rows(table, names), "")


def _load_section(
    heading: str, table: type[Schema], names: list[str], earlier: dict[str, set[str]]
) -> Iterator[str]:
    """Refer to an earlier load for the keys that are the same there."""
    rows = {name: "\n".join(_rows(table, [name])) for name in names}
    alike = {title: [n for n in names if rows[n] in seen] for title, seen in earlier.items()}
    source = max(alike, key=lambda title: len(alike[title]), default="")
    same = alike[source] if len(alike.get(source, ())) > 1 else []
    keys = ", ".join(f"`{name}`" for name in same)
    note = f"It shares {keys} with *{source}*." if same else ""
    earlier[heading.lstrip("# ")] = set(rows.values())
    yield from _section(heading, table, [name for name in names if name not in same], note)


def key_tables() -> Iterator[str]:
    yield from (NOTICE, "", "# Keys of a tower file", "")
    yield from (
        "A plain number has the unit shown. [Tower file](tower-file.md) has the general rules.",
        "",
    )
    fields = TowerFile.model_fields
    plain = [name for name, field in fields.items() if not _inner_tables(field) and name != "loads"]
    yield from _section("## Top level", TowerFile, plain)
    for name, field in fields.items():
        for table in _inner_tables(field):
            yield from _section(f"## {field.alias or name}", table, list(table.model_fields))
    yield from ("## Tables of bars", "")
    for table in _bar_tables():
        base = next((base for base in table.__mro__[1:] if base in _bar_tables()), None)
        note = f"It also has the keys of {_link(base)}." if base else ""
        yield from _section(f"### {_title(table)}", table, _beyond(table, base), note)
    yield from _section(
        "## Loads file of an imported tower", Placement, list(Placement.model_fields)
    )
    yield from ("## loads", "")
    earlier: dict[str, set[str]] = {}
    for kind, group in itertools.groupby(
        LOADS, lambda table: literals(table.model_fields["type"].annotation)
    ):
        tables = list(group)
        common = next(
            base for base in tables[0].__mro__ if all(issubclass(t, base) for t in tables)
        )
        assert issubclass(common, Schema)
        shared = list(common.model_fields)
        names = [name for name in shared if name != "type"]
        yield from _load_section(f"### {kind[0]}", common, names, earlier)
        for table in tables if len(tables) > 1 else ():
            codes = ", ".join(literals(table.model_fields["code"].annotation))
            own = [name for name in table.model_fields if name not in (*shared, "code")]
            yield from _load_section(f"#### {kind[0]} with code {codes}", table, own, earlier)


def _signature(function: Any) -> str:
    signature = inspect.signature(function)
    empty = inspect.Parameter.empty
    parameters = [
        p.replace(annotation=empty)
        for p in signature.parameters.values()
        if p.name != "self" and not p.name.startswith("_")
    ]
    text = str(signature.replace(parameters=parameters, return_annotation=empty))
    return re.sub(r"<[^>]*>|Overrules\([^)]*\)", "...", text)


def _describe(name: str, value: Any) -> str:
    text = inspect.getdoc(value) or ""
    if getattr(value, "__module__", "").partition(".")[0] in ("loads", "meshes"):
        text = text.partition("\n\n")[0]
    text = (
        ""
        if text.startswith(f"{name.rpartition('.')[2]}(")
        else " ".join(text.replace("``", "`").split())
    )
    is_plain_class = inspect.isclass(value) and issubclass(value, Exception | Schema)
    called = _signature(value) if callable(value) and not is_plain_class else ""
    text = re.sub(r"^Return (the|an?) ", lambda found: f"{found[1].capitalize()} ", text)
    return f"`{name}{called}`" + f": {text}" * bool(text)


def _members(owner: type) -> Iterator[str]:
    ours = [
        base
        for base in owner.__mro__
        if base.__module__.split(".")[0] in ("femshell", "loads", "meshes")
    ]
    if dataclasses.is_dataclass(owner):
        yield from (f"- `{name}`: {text}" for name, text in _own_docstrings(owner).items())
    for name in dict.fromkeys(name for base in ours for name in vars(base)):
        if any(f"{owner.__name__}.{name}" == pinned.partition(".")[2] for pinned in _pinned()):
            value = getattr(owner, name)
            if owner is femshell.Solution and value is getattr(femshell.Results, name, None):
                yield f"- `{name}`: As for `Results`."
            elif callable(value) or isinstance(value, property | functools.cached_property):
                yield f"- {_describe(name, value)}"


@functools.cache
def _pinned() -> set[str]:
    """The methods that are public are those that the tests pin."""
    lines = (Path(__file__).parents[1] / "tests" / "public_names.txt").read_text().splitlines()
    return {line.partition("(")[0].replace("femshell.design.", "design.") for line in lines}


def _module(module: Any) -> Iterator[str]:
    yield from (f"## {module.__name__}", "", (module.__doc__ or "").partition("\n")[0], "")
    values = {name: getattr(module, name) for name in module.__all__}
    classes = {name: list(_members(v)) for name, v in values.items() if inspect.isclass(v)}
    for name, value in values.items():
        if module is meshes and name in femshell.__all__:
            classes.pop(name)
        elif inspect.isfunction(value) or classes.get(name) == []:
            yield f"- {_describe(name, value)}"
    yield ""
    for name, members in classes.items():
        if members:
            yield from (f"### {name}", "", _describe(name, values[name]), "", *members, "")
    for value in filter(inspect.ismodule, values.values()):
        yield from _module(value)


def api_pages() -> Iterator[str]:
    yield from (NOTICE, "", "# Python reference", "")
    yield from (
        "These names keep working in later releases. [Python](python.md) shows them in use.",
        "For the names in `loads` and `meshes`, `help()` also explains the arguments.",
        "",
    )
    for module in (femshell, femshell.design, loads, meshes):
        yield from _module(module)
    yield from ("## Records in the results", "")
    for record in (Verdict, Mode, HotSpot):
        yield from (f"### {record.__name__}", "", record.__doc__ or "", "", *_members(record), "")


def pages() -> dict[str, str]:
    made = {"keys.md": key_tables(), "api.md": api_pages()}
    return {
        name: re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).strip() + "\n"
        for name, lines in made.items()
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
