"""The chimney as it stands before its liners go in."""

from __future__ import annotations

from femshell.tower.schema.nonlinear import nonlinear_keys
from femshell.tower.schema.tower_file import TowerFile


def bare_tower(tower: TowerFile) -> TowerFile | None:
    """Return the tower without its liners and dampers, under its linear loads; None if unlined.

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
    return tower.changed(dict.fromkeys(removed) | materials)
