"""Warnings, each said once for all the loads that it concerns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

from femshell.text import ABOUT, Text, about, joined, shape_of


def said_once(warnings: Iterable[str]) -> list[str]:
    """Join the warnings that differ only in the load that they name, or also in its values."""
    groups: dict[Hashable, list[tuple[str, str]]] = {}
    for warning in dict.fromkeys(warnings):
        if (
            isinstance(warning, Text)
            and warning.id == ABOUT
            and warning.values["key"].startswith("loads.")
        ):
            key, remark = warning.values["key"], warning.values["remark"]
            groups.setdefault(("", shape_of(remark)), []).append((key, remark))
        else:
            groups[warning] = [("", warning)]
    return [warning for group in groups.values() for warning in _joined(group)]


def _joined(group: list[tuple[str, str]]) -> Iterator[str]:
    keys, remarks = zip(*group, strict=True)
    if len(set(remarks)) > 1 and len(set(keys)) == len(keys):
        yield about(
            joined(", ", keys), Text("respectively, {merged}").format(merged=_merged(remarks))
        )
        return
    for remark in dict.fromkeys(remarks):
        named = joined(", ", (key for key, own in group if own == remark))
        yield about(named, remark) if named else remark


def _merged(alike: Sequence[Any]) -> Any:
    """Return one of several texts of one shape, with a list for each value that differs."""
    first = alike[0]
    if not isinstance(first, Text):
        return list(alike) if isinstance(first, float) else first
    values = {key: [each.values[key] for each in alike] for key in first.values}
    differ = [
        key for key, own in values.items() if len({first.format(**{key: each}) for each in own}) > 1
    ]
    return first.format(**{key: _merged(values[key]) for key in differ})
