"""From a Model to a .s2k file."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.modal import LEAST_MODES, Modes
from femshell.analysis.solver import Solver
from femshell.errors import InputError
from femshell.io.staging import staged
from femshell.model.cases import Combination, SpectrumCase, static_loads
from femshell.model.model import Model
from femshell.sap2000.export import joints
from femshell.sap2000.export.cases import CaseWriter
from femshell.sap2000.export.elements import write_elements
from femshell.sap2000.export.sheet import Sheet, fields
from femshell.sap2000.export.ties import write_ties
from femshell.sap2000.loading.cases import Plan, Setting
from femshell.sap2000.reader import SapModel
from femshell.text import Text

_VERSION = "20.0.0"  # Its tables are those of later versions too, which all import it.


def write_sap2000(
    model: Model | SapModel,
    path: str | os.PathLike[str],
    *,
    modes: int | Modes | None = None,
    p_delta: str | None = None,
    buckling: str | None = None,
) -> list[str]:
    """Write a model with its cases, in N, m and °C. Return a warning for all that is left out.

    ``modes`` and ``p_delta`` are as in ``Model.solve``; ``buckling`` names a static case. A model
    read from a .s2k file keeps its own.
    """
    if isinstance(model, SapModel):
        if (modes, p_delta, buckling) != (None, None, None):
            raise InputError("a SAP2000 model has its own analyses; pass its .model to set others")
        plan, periods, model = _with_helpers(model), np.empty(0), model.model
    else:
        plan, periods = _plan(model, modes, p_delta, buckling)
    sheet = Sheet(model)
    sheet.add("PROGRAM CONTROL", ProgramName="SAP2000", Version=_VERSION, CurrUnits="N, m, C")
    origin = fields("X Y Z AboutZ AboutY AboutX", np.zeros(6))
    sheet.add("COORDINATE SYSTEMS", Name="GLOBAL", Type="Cartesian", **origin)
    cases = CaseWriter(sheet, write_elements(sheet), plan, periods)
    cases.write()
    write_ties(sheet)
    joints.write_masses(sheet)
    joints.write_springs(sheet)
    if not cases.integrates and model.dashpots:
        sheet.warnings.append(
            Text(
                "the dashpots are not written: no direct history uses them, and SAP2000 would "
                "add their damping to spectrum cases"
            )
        )
    for links in model.dashpots if cases.integrates else ():
        joints.write_links(sheet, links, "CE")
    if model.site is not None:
        sheet.warnings.append(
            Text("the ground's dashpots are not written; it is held as in statics")
        )
    joints.write_joints(sheet)
    path = Path(path)
    with staged(path) as temporary, temporary.open("w", encoding="utf-8", newline="\r\n") as file:
        file.writelines(f"{line}\n" for line in sheet.lines(path.name))
    return list(dict.fromkeys(sheet.warnings))


def _plan(
    model: Model, modes: int | Modes | None, p_delta: str | None, buckling: str | None
) -> tuple[Plan, FloatArray]:
    """Return how the cases are solved, and the periods where a spectrum must be exact."""
    spectra = [case for case in model.cases.values() if isinstance(case, SpectrumCase)]
    if not isinstance(modes, Modes) and any(not modes or callable(c.spectrum) for c in spectra):
        modes = Solver(model, modes=modes, p_delta=p_delta).modes
    periods = modes.periods if isinstance(modes, Modes) else np.empty(0)
    count = len(periods) if isinstance(modes, Modes) else modes or LEAST_MODES
    setting = Setting(None if p_delta is None else static_loads(model.cases, p_delta), count)
    plan = Plan(settings=dict.fromkeys(model.cases, setting), modal={"MODAL": setting})
    if buckling is not None:
        plan.buckling["BUCKLING"] = Setting(), static_loads(model.cases, buckling), 3
    return plan, periods


def _with_helpers(read: SapModel) -> Plan:
    """Give the parts of a spectrum in several directions the setting of the whole."""
    settings = dict(read._plan.settings)
    for name, case in reversed(read.model.cases.items()):
        if isinstance(case, Combination) and name in settings:
            settings |= dict.fromkeys(case.factors, settings[name])
    return replace(read._plan, settings=settings)
