"""A tower and its cases as they appear in results.json."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import meshes
from femshell._types import FloatArray
from femshell.algebra import MOMENTS, Case, Envelope
from femshell.results.collect import describe_modes
from femshell.results.records import Findings
from femshell.tower.actions.action import SolvedTower
from femshell.tower.model.cut_stresses import CutStresses
from femshell.tower.model.floors import live_mass
from femshell.tower.schema import shape
from femshell.units import GRAVITY

_MOST_DIAGRAM_LEVELS = 200


def describe_tower(solved: SolvedTower) -> Findings:
    tower_model, tower, modes = solved.tower_model, solved.tower_model.tower, solved.modes
    mass = tower_model.nodal_mass.sum()
    entries = {
        "name": tower.name or Path(tower.source).stem,
        "source": Path(tower.source).name,
        "input_hash": tower.digest(),
        "model": {
            "mass": mass,
            "weight": (mass - live_mass(tower, tower_model.blocks, tower_model.model.points))
            * GRAVITY,
        },
        **describe_modes(modes.reported, modes.kinds, modes.fundamental_period).entries,
        "design": [],
        "loads": {},
        "stress_axes": "cylindrical",
        "geometry": shape.describe(tower, tower_model.geometry),
        "inputs": tower.understood(),
    }
    of_loads = [text for action in solved.actions.values() for text in action.warnings]
    mesh = tower_model.tower_mesh.mesh  # The soil's cells are slender by design around its axis.
    own = {kind: mesh.cells[kind][rows] for kind, rows in mesh.cell_sets["tower"].items()}
    of_mesh = meshes.check_quality(meshes.Mesh(mesh.points, own)).warnings()
    return Findings(entries, [*tower_model.warnings, *of_loads, *of_mesh])


def describe_cases(solved: SolvedTower) -> Findings:
    return Findings(
        {"cases": {name: _describe(solved, name, case) for name, case in solved.cases.items()}},
        arrays={"levels": solved.tower_model.levels},
    )


def _describe(solved: SolvedTower, name: str, case: Case) -> dict[str, Any]:
    load = solved.tower_model.tower.loads.get(name)
    combined = "envelope" if isinstance(case, Envelope) else "combination"
    entry: dict[str, Any] = {"type": load.type if load else combined}
    stress = case.bounds("cut_stress") if "cut_stress" in case else None
    if stress and case.kind == "peak":
        # A peak is never negative: tension and compression both reach the largest one.
        stress = stress[1], stress[1]
    entry |= _values(solved, case, case.value, stress)
    if case.kind == "range":
        for end, key in ((1, "max"), (0, "min")):
            ends = {k: case.bounds(k)[end] for k in _SUMMARY_KEYS if k in case}
            entry[key] = _values(solved, case, ends.__getitem__, stress and (stress[end],) * 2)
    return entry | {
        "top_displacement": case.top_displacement,
        "diagram": _diagram(solved.tower_model.levels, case),
    }


_SUMMARY_KEYS = ("top", "base", "footing", "cut_force", "cut_displacement")


def _values(
    solved: SolvedTower,
    case: Case,
    value: Callable[[str], FloatArray],
    stress: tuple[FloatArray, FloatArray] | None,
) -> dict[str, Any]:
    entry: dict[str, Any] = {key: value(key) for key in ("top", "base", "footing") if key in case}
    entry["cuts"] = cuts = [{"z": z} for z in solved.tower_model.cut_levels]
    for key in ("force", "displacement"):
        if f"cut_{key}" in case:
            for cut, row in zip(cuts, value(f"cut_{key}"), strict=True):
                cut[key] = row
    if stress:
        samples = solved.probes.bounded["cut_stress"]
        assert isinstance(samples, CutStresses)
        for index, cut in enumerate(entry["cuts"]):
            cut["stress"] = {}
            for prefix, on in (("", ~samples.middle), ("membrane_", samples.middle)):
                lower, upper = (end[on & (samples.cut == index)] for end in stress)
                highest = upper.max(axis=0)
                lowest = highest if case.kind == "peak" else lower.min(axis=0)
                cut["stress"] |= {
                    f"{prefix}max": highest[0],
                    f"{prefix}min": lowest[0],
                    f"{prefix}shear": max(highest[1], -lowest[1]),
                    f"{prefix}hoop_max": highest[2],
                    f"{prefix}hoop_min": lowest[2],
                }
    return entry


def _diagram(levels: FloatArray, case: Case) -> dict[str, FloatArray]:
    """Return the axial force and the largest horizontal resultants over the height."""
    rows = np.unique(np.linspace(0, len(levels) - 1, _MOST_DIAGRAM_LEVELS).round().astype(int))
    return {
        "z": levels[rows],
        "axial": case.value("level_force")[rows, 2],
        "shear": case.resultant("level_force")[rows],
        "moment": case.resultant("level_force", MOMENTS)[rows],
        "displacement": case.resultant("level_displacement")[rows],
    }
