"""`ImportedTower`: a SAP2000 or scripted model under a tower file's loads."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from femshell.errors import InputError
from femshell.io.text import read_text
from femshell.materials import Material
from femshell.model.model import Model
from femshell.results import Results
from femshell.sap2000.reader import SapModel, read_sap2000
from femshell.tower.imported.build import found_geometry
from femshell.tower.imported.loads_file import TOWER_KEYS, FittedTower, Placement, cases_named
from femshell.tower.imported.outline import find_balconies
from femshell.tower.imported.run import run
from femshell.tower.imported.survey import Survey, survey
from femshell.tower.schema import reading
from femshell.tower.schema.tower_file import LARGEST_FILE
from femshell.tower.schema.wind import WindLoad
from meshes import TowerGeometry


class ImportedTower:
    """A tower that was modelled elsewhere, under code winds, earthquakes and combinations.

    `model` is a .s2k file, a model read from one, or a script's `Model`, and is left unchanged.
    `file` is a loads file or a dict with the same keys, which may also be given as keywords:
    `wall`, `base`, `sides` and `fc`, and a tower file's `loads`, `combinations`,
    `combination_sets`, `modal`, `analysis` and `output`. Combinations may name the model's own
    cases.
    """

    def __init__(
        self,
        model: str | os.PathLike[str] | SapModel | Model,
        file: str | os.PathLike[str] | Mapping[str, Any] | None = None,
        /,
        **keys: Any,
    ) -> None:
        source, folder = "tower", Path.cwd()
        if not isinstance(file, Mapping | None):
            source, folder = str(file), Path(file).absolute().parent
            file = reading.parse_toml(read_text(file, LARGEST_FILE), source)
        data = reading.plain_copy({**(file or {}), **keys}, source)
        placement = Placement.of(data, source)
        read = model if isinstance(model, Model | SapModel) else read_sap2000(model)
        self._read = read if isinstance(read, SapModel) else None
        model = read.model if isinstance(read, SapModel) else read
        try:
            self._survey = survey(model, placement.wall, placement.base, placement.sides)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        own = [*self._read._plan.reported, *self._read.skipped] if self._read else list(model.cases)
        for table in ("loads", "combinations", "combination_sets"):
            for name in (
                name for name in own if isinstance(data.get(table), dict) and name in data[table]
            ):
                raise InputError(
                    f"{source}: {table}.{name}: the model has a case of this name; rename it"
                )
        fitted = {key: value for key, value in data.items() if key in TOWER_KEYS}
        if isinstance(loads := fitted.get("loads", {}), dict):
            # The model's cases stand among the loads, so that they can be named and given roles.
            stand_in = {"type": "force", "z": 0, "force": [0, 0, 0]}
            fitted["loads"] = dict.fromkeys(cases_named(data, own), stand_in) | loads
        fitted |= _structure(self._survey, placement.fc)
        self._tower = FittedTower.of(fitted, source, folder)
        found = self._survey
        if balconies := find_balconies(
            found.shells, found.parapets, self._tower.geometry(), found.fit.turn
        ):
            self._tower = FittedTower.of(fitted | {"balconies": balconies}, source, folder)
        for name, load in self._tower.loads.items():
            if isinstance(load, WindLoad) and not found.is_round and None in (load.width, load.cf):
                raise InputError(
                    f"{source}: loads.{name}: the column's sections are not plain round tubes, so"
                    " its outline in the wind is unknown; give this wind's `width` and `cf`"
                )

    def __repr__(self) -> str:
        return f"<ImportedTower: {self._tower.height:g} m, loads {list(self._tower.loads)}>"

    def geometry(self) -> TowerGeometry:
        """Return the outline that was found from the mesh."""
        return found_geometry(self._tower, self._survey)

    def run(
        self, progress: Callable[[str], None] | None = None, *, stresses: bool = True
    ) -> Results:
        """Analyse the model's own cases and the added ones, and return a tower's results."""
        read = self._read
        if read is not None:
            cuts = {
                name: replace(
                    cut, forces=replace(cut.forces, about=cut.forces.about - self._survey.origin)
                )
                for name, cut in read._section_cuts.items()
            }
            read = replace(read, model=self._survey.model, _section_cuts=cuts)
        return run(self._tower, self._survey, read, progress or (lambda _: None), stresses=stresses)


def _structure(found: Survey, fc: float | None) -> dict[str, Any]:
    """Return the fitted segments, with the material that most of the wall has."""
    block = found.model.blocks[int(np.bincount(found.wall.block).argmax())]
    made = vars(block)["material"]
    E, nu = (made.E, made.nu) if isinstance(made, Material) else (made.E1, made.nu12)
    material = {"E": E, "nu": nu, "density": made.density or 1.0} | ({"fc": fc} if fc else {})
    return {
        "materials": {"wall": material},
        "segments": found.fit.segments,
        "mesh": {"elements": "solid" if block.family == "solid" else "shell"},
    }
