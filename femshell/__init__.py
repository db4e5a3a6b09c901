"""Finite-element analysis and design of minarets and chimneys.

Names load on first use, so that the command line starts without numba and scipy.
"""

from __future__ import annotations

import importlib
import importlib.util
from pathlib import Path
from typing import TYPE_CHECKING, Any

from femshell._version import __version__
from femshell.errors import FemshellError, InputError, ModelError

if TYPE_CHECKING:
    from femshell.analysis.excitation import GroundMotion, Rayleigh, TimedLoad
    from femshell.analysis.harmonic import HarmonicCase
    from femshell.analysis.history import HistoryCase
    from femshell.analysis.modal import Modes
    from femshell.analysis.pushed import Pushed
    from femshell.analysis.response import Response
    from femshell.analysis.solution import Solution
    from femshell.design.designer import design_tower
    from femshell.design.result import TowerDesign
    from femshell.elements.frame_section import FrameSection
    from femshell.io.mesh_files import read_mesh, write_mesh
    from femshell.io.records import Record, read_record
    from femshell.materials import Bars, Material, OrthotropicMaterial
    from femshell.model.model import Model
    from femshell.results import Results
    from femshell.sap2000.reader import read_sap2000
    from femshell.sap2000.writer import write_sap2000
    from femshell.sweeps.fragility import fragility
    from femshell.sweeps.sweep import sweep
    from femshell.tower.imported.tower import ImportedTower
    from femshell.tower.studies.calibration.fit import calibrate
    from femshell.tower.studies.calibration.result import Calibration
    from femshell.tower.tower import Tower
    from meshes import Mesh

__all__ = [
    "Bars",
    "Calibration",
    "FemshellError",
    "FrameSection",
    "GroundMotion",
    "HarmonicCase",
    "HistoryCase",
    "ImportedTower",
    "InputError",
    "Material",
    "Mesh",
    "Model",
    "ModelError",
    "Modes",
    "OrthotropicMaterial",
    "Pushed",
    "Rayleigh",
    "Record",
    "Response",
    "Results",
    "Solution",
    "TimedLoad",
    "Tower",
    "TowerDesign",
    "__version__",
    "calibrate",
    "design_tower",
    "fragility",
    "read_mesh",
    "read_record",
    "read_sap2000",
    "sweep",
    "write_mesh",
    "write_sap2000",
]

_HOMES = {
    "femshell.analysis.excitation": ("GroundMotion", "Rayleigh", "TimedLoad"),
    "femshell.analysis.harmonic": ("HarmonicCase",),
    "femshell.analysis.history": ("HistoryCase",),
    "femshell.analysis.modal": ("Modes",),
    "femshell.analysis.pushed": ("Pushed",),
    "femshell.analysis.response": ("Response",),
    "femshell.analysis.solution": ("Solution",),
    "femshell.design.designer": ("design_tower",),
    "femshell.design.result": ("TowerDesign",),
    "femshell.elements.frame": ("FrameSection",),
    "femshell.io.mesh_files": ("read_mesh", "write_mesh"),
    "femshell.io.records": ("Record", "read_record"),
    "femshell.sap2000.reader": ("read_sap2000",),
    "femshell.sap2000.writer": ("write_sap2000",),
    "femshell.materials": ("Bars", "Material", "OrthotropicMaterial"),
    "femshell.model.model": ("Model",),
    "femshell.results": ("Results",),
    "femshell.sweeps.fragility": ("fragility",),
    "femshell.sweeps.sweep": ("sweep",),
    "femshell.tower.imported.tower": ("ImportedTower",),
    "femshell.tower.studies.calibration.fit": ("calibrate",),
    "femshell.tower.studies.calibration.result": ("Calibration",),
    "femshell.tower.tower": ("Tower",),
    "meshes": ("Mesh",),
}


def _refuse_hidden_packages() -> None:
    """``loads`` and ``meshes`` are common names, and a user's file beside a script comes first."""
    for name in ("loads", "meshes"):
        spec = importlib.util.find_spec(name)
        ours = Path(__file__).resolve().parents[1] / name / "__init__.py"
        if spec and spec.origin and Path(spec.origin).resolve() != ours.resolve():
            raise ImportError(
                f"{spec.origin} hides femshell's own package {name!r};"
                f" rename it, for example to my_{name}"
            )


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            _refuse_hidden_packages()
            globals()[name] = getattr(importlib.import_module(module), name)
            return globals()[name]
    raise AttributeError(f"module 'femshell' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
