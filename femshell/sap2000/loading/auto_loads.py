"""The automatic lateral part of load patterns."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.model.cases import Patch
from femshell.sap2000.loading.auto_seismic import AutoSeismic
from femshell.sap2000.loading.auto_wind import COEFFICIENTS, AutoWind
from femshell.sap2000.loading.code_spectra import code_of, skipping_bad_parameters
from femshell.sap2000.loading.diaphragms import (
    Diaphragm,
    horizontal_diaphragms,
    named_by,
    nearest_floor,
)
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.structure.family import Family
from femshell.sap2000.structure.mass_source import MassSource, masses_along
from femshell.sap2000.tables.catalogue import check_code_fields
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text

_SEISMIC, _WIND = "AUTO SEISMIC - ", "AUTO WIND - "


def add_automatic_loads(draft: Draft, areas: Family, mass: MassSource) -> dict[str, dict[str, Any]]:
    """Add the loads to their patterns, once the model has its mass, and describe each."""
    patterns, floors = draft["LOAD PATTERN DEFINITIONS"], horizontal_diaphragms(draft)
    seismic, wind = AutoSeismic(draft, mass, floors), AutoWind(draft, areas, floors)
    rows = {
        int(own[:1].lookup("LoadPat", draft.patterns)[0]): own
        for name, table in draft.tables.items()
        if name.startswith((_SEISMIC, _WIND))
        for _, own in table.split("LoadPat")
    }
    automatic = patterns.words("AutoLoad", "none") != "none"
    automatic[list(rows)] |= ~patterns.has("AutoLoad")[list(rows)]
    unused = ~automatic[draft[COEFFICIENTS].lookup("LoadPat", draft.patterns)]
    draft.warn(
        draft[COEFFICIENTS], unused, Text("its pattern has no automatic wind, so Cp has no effect")
    )
    described, idle = {}, []
    for number in np.flatnonzero(automatic).tolist():
        name = draft.patterns.labels[number]
        try:
            if (row := rows.get(number)) is None:
                cause = Text("the file lacks the parameters of its automatic lateral load")
                raise Skipped(patterns[[number]], cause)
            with skipping_bad_parameters(row):
                if code_of(row) in ("USER", "USERLOADS"):
                    patches, figures = _given_loads(draft, row, floors), dict[str, float | None]()
                else:
                    source = seismic if row.name.startswith(_SEISMIC) else wind
                    patches, figures = source.derive(row[:1])
        except Skipped as error:
            draft.spoilt.setdefault(number, error.cause)
            continue
        if patches:
            check_code_fields(row, draft.warnings)
        draft.loads[number].forces += patches
        total = sum((patch.values[..., :2].sum(axis=(0, 1)) for patch in patches), np.zeros(2))
        described[name] = {"code": row.name, **figures, "base_shear": float(np.hypot(*total))}
        idle += [] if patches else [name]
    if idle:
        draft.warnings.append(
            Text(
                "the automatic lateral load of {idle} has nothing to act on (no diaphragm, "
                "exposed area or mass), so only the other loads of each pattern are applied"
            ).format(idle=idle)
        )
    return described


def _given_loads(draft: Draft, rows: SapTable, floors: list[Diaphragm]) -> list[Patch]:
    """The engineer's own forces on diaphragms."""
    patches, units, points = [], draft.units, draft.model.points

    @cache
    def floors_and_masses() -> tuple[IntArray, FloatArray]:
        free = masses_along(draft.model, np.eye(3)[0]) * ~draft.model.fixed[:, 0]
        return nearest_floor(points, floors), free

    for row in (rows[[number]] for number in np.flatnonzero(rows.has("Diaphragm"))):
        fx, fy, torque = row.vectors("FX FY MZ")[0] * units.load[[0, 1, 5]]
        if not (fx or fy or torque) or (floor := named_by(draft, row, floors)) is None:
            continue
        if row.numbers("AddEcc", 0.0)[0]:
            raise Skipped(row, Text("an added eccentricity is not supported; give it as MZ"))
        if not row.words("AppPoint", "user")[0].startswith("user"):
            storey, free = floors_and_masses()
            masses = free * (storey == floors.index(floor))
            row.refuse(not masses.any(), "the diaphragm has no centre of mass; give X and Y")
            at = masses @ points / masses.sum()
        else:
            at = np.r_[row.vectors("X Y", None)[0], 0.0] * units.length
        patches.append(floor.load(np.array([fx, fy, 0.0]), at, torque))
    return patches
