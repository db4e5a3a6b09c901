"""`Tower`: a checked tower file, with the methods that mesh and analyse it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from femshell.tower.schema.tower_file import TowerFile

if TYPE_CHECKING:
    from femshell.model.model import Model
    from femshell.results import Results
    from meshes import Mesh


class Tower(TowerFile):
    """A tower, its loads and what to find. It takes a tower file's keys, and never changes.

    `Tower.read("minaret.toml")`, `Tower({...})` and `Tower(name=..., segments=[...])` are alike.
    """

    if TYPE_CHECKING:  # Type checkers would otherwise make one from the fields.

        def __init__(self, data: Mapping[str, Any] | None = None, /, **keys: Any) -> None: ...

    def mesh(self) -> Mesh:
        """Return the mesh, with its named sets."""
        from femshell.tower.model.build import build_tower_model, mesh_tower

        if self.liners or self.platforms:
            return build_tower_model(self).mesh()
        return mesh_tower(self).leaning()

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the tower file, with its units as given and any comments that it was read with."""
        from femshell.tower.schema.writing import write_tower

        write_tower(self, Path(path))

    def plot(self, **options: Any) -> Any:
        """Draw the mesh without solving, and return the `Picture`.

        The options are those of `Results.plot`, such as `view`, `z` and `screenshot`.
        """
        from femshell.results import Results
        from femshell.tower.schema.shape import describe

        document = {"name": self.name, "geometry": describe(self, self.geometry())}
        return Results(document | {"inputs": self.understood()}, self.mesh()).plot(**options)

    def to_model(self) -> Model:
        """Return an ordinary Model with the tower's supports, loads and combinations."""
        from femshell.tower.analysis import load_tower

        return load_tower(self).model

    def run(
        self,
        progress: Callable[[str], None] | None = None,
        *,
        converge: bool = False,
        stresses: bool = True,
    ) -> Results:
        """Analyse the tower. `progress` is told of each step, and `converge` adds finer meshes.

        With `stresses=False` the results hold forces, displacements and the design checks, but no
        stresses or hot spots, and come sooner.
        """
        from femshell.tower.run import run

        return run(self, progress or (lambda _: None), converge=converge, stresses=stresses)
