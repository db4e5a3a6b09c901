"""The short file of loads that goes with an imported model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError

from femshell.errors import InputError
from femshell.text import about
from femshell.tower.schema import reading
from femshell.tower.schema.fields import (
    Count,
    Message,
    OrAlone,
    Schema,
    Strength,
    WholeTower,
    WithUnit,
    suggest,
)
from femshell.tower.schema.tower_file import TowerFile

TOWER_KEYS = (
    "name",
    "format",
    "loads",
    "combinations",
    "combination_sets",
    "modal",
    "analysis",
    "output",
)
_LOAD_TYPES = (
    "dead",
    "force",
    "line",
    "wind",
    "vortex",
    "spectrum",
    "directional",
    "record",
    "suite",
    "harmonic",
)


class Placement(Schema):
    """Where the tower is in an imported model. These keys stand at the top of its file of loads."""

    wall: Annotated[list[str], OrAlone(1)] = Field(default_factory=list)
    """The group, or groups, of shell areas that the wind acts on, with any balconies. By default
    the outer wall is found among all the shells, or else the column among the frames."""
    base: Annotated[float, WithUnit("length")] | None = None
    """The model's z at the ground, in m, from which heights count. By default, the wall's foot."""
    sides: Annotated[Count, Field(ge=0, le=20)] | None = None
    """What a ring of a few flat elements stands for: 0 for a circle, or a polygon's sides."""
    fc: Strength | None = None
    """The concrete's strength in Pa, from which the hot spots judge cracking."""

    @classmethod
    def of(cls, data: dict[str, Any], source: str) -> Self:
        known = (*cls.model_fields, *TOWER_KEYS)
        for key in data.keys() - known:
            cause = "an imported model brings its own structure, and has no design checks"
            cause = cause if key in (*TowerFile.model_fields, "mesh") else "it is not known"
            raise InputError(f"{source}: {key[:80]}: {cause}; {suggest(key, known)}")
        own = {key: value for key, value in data.items() if key not in TOWER_KEYS}
        try:
            return cls.model_validate(own)
        except ValidationError as error:
            raise reading.refusal(source, [*reading.explain(error, cls, own)]) from None


class FittedTower(TowerFile):
    """A tower file whose segments are fitted to a mesh, and so are never meshed themselves."""

    @classmethod
    def of(cls, data: dict[str, Any], source: str, folder: Path) -> Self:
        return cls.__new__(cls)._check(data, source, folder, {})

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        for name, load in self.loads.items():
            if load.type not in _LOAD_TYPES or load.is_nonlinear:
                kind = "nonlinear" if load.type in _LOAD_TYPES else load.type
                yield (
                    f"loads.{name}",
                    f"a {kind} load cannot be added to an imported model; remove it",
                )

    @property
    def warnings(self) -> list[str]:
        found = self._messages("find_warnings")
        return [about(key, remark) for key, remark in found if key.startswith(TOWER_KEYS)]


def cases_named(data: dict[str, Any], cases: Iterable[str]) -> list[str]:
    """Return those of a model's own cases that the combinations or the analysis name."""

    def words(value: Any, keys_too: bool) -> Iterator[Any]:
        if isinstance(value, dict):
            yield from value if keys_too else ()
            value = [item for key, item in value.items() if keys_too or key != "code"]
        if isinstance(value, list | tuple):
            for item in value:
                yield from words(item, keys_too)
        elif isinstance(value, str):
            yield value

    named = {*words(data.get("combinations"), True)}
    named |= {*words([data.get("combination_sets"), data.get("analysis")], False)}
    return [name for name in cases if name in named]
