"""The ways in which a tower may differ from its file, all of which a verdict covers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from femshell.text import Text
from femshell.tower.schema.nonlinear import nonlinear_keys
from femshell.tower.schema.tower_file import TowerFile


@dataclass(frozen=True, eq=False)
class Variant:
    """One such way. It says nothing of the steel, so it holds for any that is tried."""

    name: str = ""  # The file as it is written has none.
    changes: Mapping[str, Any] = field(default_factory=dict)  # At dotted keys of the file.
    stiffness: float = 1.0  # The factor on the walls' modulus, in the analysis alone.
    soil_stiffness: float = 1.0

    def of(self, tower: TowerFile) -> TowerFile:
        return tower.changed(self.changes) if self.changes else tower


def bare_shell(tower: TowerFile) -> Variant | None:
    """Return the chimney before its liners go in, under its linear loads; None if it is unlined.

    It is lighter, so it has less weight against overturning, and periods of its own.
    """
    if not tower.liners:
        return None
    removed = ["liners", "dampers", *nonlinear_keys(tower)]
    materials = {
        f"{table}.{index}.material": tower.material_name(part)
        for table in ("segments", "jackets")
        for index, part in enumerate(getattr(tower, table))
    }
    return Variant(Text("bare shell"), dict.fromkeys(removed) | materials)
