"""The ways in which a tower may differ from its file, all of which a verdict covers."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from femshell.text import Text
from femshell.tower.schema.design import Design
from femshell.tower.schema.fields import Schema, scaled
from femshell.tower.schema.tower_file import TowerFile

Table = TypeVar("Table", bound=Schema)
CRACKED, STIFFER = 0.5, 1.15  # Factors on a wall's modulus; TBDY 2018 Table 4.2 has the first.
SOIL_RANGE = (0.5, 2.0)
_SPRINGS = ("horizontal", "rocking", "vertical", "torsion")


@dataclass(frozen=True, eq=False)
class Variant:
    """One such way. It says nothing of the steel, so it holds for any that is tried."""

    name: str = ""  # The file as it is written has none.
    changes: Mapping[str, Any] = field(default_factory=dict)  # At dotted keys of the file.
    stiffness: float = 1.0  # The factor on the walls' modulus, in the analysis alone.
    soil_stiffness: float = 1.0
    stage: str = ""  # The part of its name that says what is missing from the finished tower.
    # The factors on its frequencies within which each mode takes its worst vortex shedding.
    band: tuple[float, float] = (1.0, 1.0)
    # By role: the factor on a load, for what it adds between the stiffnesses that are analysed.
    allowances: Mapping[str, float] = field(default_factory=dict)
    for_strength: bool = True
    in_service: bool = True  # The codes' limits in service are for the stiffness as it is given.
    # The last tower that it was applied to, and the result: many checks ask for the same.
    _last: list[tuple[TowerFile, TowerFile]] = field(default_factory=list, init=False, repr=False)

    def of(self, tower: TowerFile) -> TowerFile:
        for given, changed in self._last[:]:
            if given is tower:
                return changed
        changed = tower.changed(self.changes) if self.changes else tower
        self._last[:] = [(tower, changed)]
        return changed

    def analysed(self, tower: TowerFile) -> TowerFile:
        """Return `of(tower)` with this stiffness, for its model alone."""
        tower, wall, soil = self.of(tower), self.stiffness, self.soil_stiffness
        ground, soils = tower.foundation, {layer.material for layer in tower.foundation.layers}
        springs = {
            "stiffness": ground.stiffness and scaled(ground.stiffness, soil, *_SPRINGS),
            "piles": [scaled(ring, soil, "stiffness") for ring in ground.piles],
        }
        tables = {
            "segments": [scaled(each, wall, "stiffness_factor") for each in tower.segments],
            "jackets": [scaled(each, wall, "stiffness_factor") for each in tower.jackets],
            "foundation": ground.model_copy(update=springs),
            "materials": {
                name: scaled(each, soil, "E") if name in soils else each
                for name, each in tower.materials.items()
            },
        }
        return tower.model_copy(update=tables)


def uncracked_share(tower: TowerFile) -> float:
    """Return the share of the uncracked stiffness that the file gives its walls."""
    return sum(each.height * each.stiffness_factor for each in tower.segments) / tower.height


def wall_range(tower: TowerFile) -> tuple[float, float]:
    """Return `design.stiffness` or its default. A wall that is given as cracked is so already."""
    cracked = round(CRACKED / uncracked_share(tower), 3)
    return (tower.design or Design()).stiffness or (min(cracked, 1.0), max(cracked, STIFFER))


def soil_range(tower: TowerFile) -> tuple[float, float]:
    given = (tower.design or Design()).soil_stiffness
    return (given or SOIL_RANGE) if tower.foundation.flexible else (1.0, 1.0)


def stages(tower: TowerFile) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the name and the changes of the finished tower, and of the tower without its parts.

    A damper goes out of tune as the wall cracks, or seizes. A bare shell has less weight against
    overturning, and periods of its own.
    """
    yield "", {}
    if tower.dampers and "dampers" not in ((tower.design or Design()).departures or {}):
        yield Text("without dampers"), {"dampers": None}
    if tower.liners:
        materials = {
            f"{table}.{index}.material": tower.material_name(part)
            for table in ("segments", "jackets")
            for index, part in enumerate(getattr(tower, table))
        }
        yield Text("bare shell"), {"liners": None, "dampers": None} | materials
