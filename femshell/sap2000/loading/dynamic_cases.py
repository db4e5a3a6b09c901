"""Response-spectrum and linear history cases."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.excitation import GroundMotion, Rayleigh, TimedLoad
from femshell.analysis.history import MOST_STEPS, HistoryCase
from femshell.errors import InputError
from femshell.model.cases import CaseDefinition, Combination, ModalRule, SpectrumCase
from femshell.sap2000.loading.cases import CaseReader, Setting
from femshell.sap2000.loading.functions import HISTORY, SPECTRUM, Functions
from femshell.sap2000.structure.draft import Skipped
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text
from femshell.units import GRAVITY

_MODAL_RULES: dict[str, ModalRule] = {"cqc": "CQC", "srss": "SRSS", "abs": "ABS", "absolute": "ABS"}


@dataclass(frozen=True)
class _ModalDamping:
    """Ratios by period, with those of some modes overridden."""

    base: Rayleigh | FloatArray  # Or rows of [period, ratio].
    overrides: dict[int, float]

    def __call__(self, periods: FloatArray) -> FloatArray:
        base = self.base
        ratios = base.ratios(periods) if isinstance(base, Rayleigh) else np.interp(periods, *base.T)
        # SAP2000 keeps modal damping below critical.
        return np.minimum([self.overrides.get(n + 1, r) for n, r in enumerate(ratios)], 0.99995)


class DynamicCases:
    def __init__(self, reader: CaseReader) -> None:
        self._reader, self._draft = reader, reader.draft
        self._spectra = Functions(reader.draft, SPECTRUM)
        self._histories = Functions(reader.draft, HISTORY)

    def spectrum(self, case: int) -> tuple[CaseDefinition, Setting]:
        reader = self._reader
        setting, missing_mass = reader.modes_of(case)
        row = reader.rows("CASE - RESPONSE SPECTRUM 1 - GENERAL", case, needed=True)[:1]
        rule, across = row.words("ModalCombo", "cqc")[0], row.words("DirCombo", "srss")[0]
        for unsupported, what in (
            (
                rule not in _MODAL_RULES,
                Text("the modal rule {rule}").format(rule=row.texts("ModalCombo", "")[0]),
            ),
            (
                across not in ("srss", "abs", "absolute"),
                Text("the directional rule {rule}").format(rule=across.upper()),
            ),
            (row.numbers("GMCf2", 0.0)[0] > 0, Text("a rigid response (GMCf2)")),
            (
                row.numbers("EccenRatio", 0.0)[0] != 0 and self._has_diaphragms(),
                Text("an eccentricity"),
            ),
            (
                row.words("DampingType", "constant")[0] != "constant",
                Text("damping that varies by mode"),
            ),
            (row.words("MotionType", "acceleration")[0] != "acceleration", Text("its MotionType")),
        ):
            if unsupported:
                raise Skipped(row, Text("{what} is not supported").format(what=what))
        self._refuse_added_damping("ModalRatio", modal=True)
        damping = float(_ratios(row, "ConstDamp", 0.05)[0])
        loads = reader.rows("CASE - RESPONSE SPECTRUM 2 - LOAD ASSIGNMENTS", case, needed=True)
        parts = []
        for load in (loads[[number]] for number in range(len(loads))):
            if not reader.is_acceleration(load, "accel"):
                raise Skipped(load, Text("a spectrum on a load pattern is not supported"))
            direction, scale = reader.acceleration(load)
            scale *= _damping_scale(self._spectra.rows(load)[:1], damping) / GRAVITY
            curve = self._spectra.spectrum(load)
            parts.append(
                SpectrumCase(curve, direction, damping, _MODAL_RULES[rule], missing_mass, scale)
            )
        if len(parts) == 1:
            return parts[0], setting
        name = reader.names.labels[case]
        names = [reader.helper(name, part) for part in parts]
        if across == "srss":
            return Combination(dict.fromkeys(names, 1.0), "SRSS"), setting
        share = float(row.amounts("ABSSF", 1.0)[0, 0])
        sums = [Combination({n: 1.0 if n == lead else share for n in names}) for lead in names]
        return Combination({reader.helper(name, part): 1.0 for part in sums}, "envelope"), setting

    def _has_diaphragms(self) -> bool:
        return len(self._draft["CONSTRAINT DEFINITIONS - DIAPHRAGM"]) > 0

    def _refuse_added_damping(self, keys: str, *, modal: bool) -> None:
        table = self._draft["MATERIAL PROPERTIES 06 - DAMPING PARAMETERS"]
        used = np.isin(table.texts("Material"), list(self._draft.materials_in_use))
        if (damped := used & table.vectors(keys).any(axis=1)).any():
            raise Skipped(table[damped], Text("damping by material is not supported"))
        if modal and self._draft.model.dashpots:
            cause = Text(
                "SAP2000 adds the links' damping to that of the modes, which is not supported"
            )
            raise Skipped(self._draft["LINK PROPERTY ASSIGNMENTS"], cause)

    def modal_history(self, case: int) -> tuple[CaseDefinition, Setting]:
        reader = self._reader
        setting, missing_mass = reader.modes_of(case)
        row = reader.rows("CASE - MODAL HISTORY 1 - GENERAL", case, needed=True)[:1]
        if row.words("HistoryType", "transient")[0] != "transient":
            raise Skipped(row, Text("a periodic history is not supported"))
        self._refuse_added_damping("ModalRatio", modal=True)
        listed = reader.rows("CASE - MODAL HISTORY 3 - INTERPOLATED DAMPING", case)
        proportional = reader.rows("CASE - MODAL HISTORY 4 - PROPORTIONAL DAMPING", case)
        overridden = reader.rows("CASE - MODAL HISTORY 5 - DAMPING OVERRIDES", case)
        base: Rayleigh | FloatArray
        if row.has("ConstDamp")[0] or not (len(listed) or len(proportional)):
            base = np.array([[0.0, _ratios(row, "ConstDamp", None)[0]]])
        elif len(proportional):
            base = _rayleigh(proportional[:1])
        elif listed.has("Period").all():
            base = np.column_stack([listed.numbers("Period"), _ratios(listed, "Damping", None)])
            base = base[base[:, 0].argsort()]
        else:
            raise Skipped(listed, Text("damping interpolated by frequency is not supported"))
        modes = overridden.counts("Mode", 10**6).tolist()
        overrides = dict(zip(modes, _ratios(overridden, "Damping", None).tolist(), strict=True))
        damping: Any = _ModalDamping(base, overrides)
        if not overrides and isinstance(base, np.ndarray) and len(base) == 1:
            damping = float(base[0, 1])
        options = {"damping": damping, "method": "modal", "missing_mass": missing_mass}
        return self._history(case, "MODAL", row, options), setting

    def direct_history(self, case: int) -> tuple[CaseDefinition, Setting]:
        reader = self._reader
        setting = reader.start(case)
        row = reader.rows("CASE - DIRECT HISTORY 1 - GENERAL", case, needed=True)[:1]
        if reader.mass.unknown:
            raise Skipped(None, reader.mass.unknown)
        if row.numbers("MConstDamp", 0.0)[0]:
            raise Skipped(row, Text("modal damping in a direct history is not supported"))
        self._refuse_added_damping("VisMass VisStiff", modal=False)
        damping = reader.rows("CASE - DIRECT HISTORY 3 - VISCOUS PROPORTIONAL DAMPING", case)
        options: dict[str, Any] = {"method": "direct", "substeps": 1}
        options["damping"] = _rayleigh(damping[:1]) if len(damping) else Rayleigh(0.0, 0.0)
        scheme = reader.rows("CASE - DIRECT HISTORY 4 - INTEGRATION PARAMETERS", case)[:1]
        method = scheme.words("IntMethod", "newmark").tolist()
        if method == ["hilberhughestaylor"]:
            options["alpha"] = float(scheme.numbers("Alpha", 0.0)[0])
        elif method == ["newmark"]:
            options["newmark"] = (scheme.numbers("Gamma", 0.5)[0], scheme.numbers("Beta", 0.25)[0])
        elif method:
            raise Skipped(
                scheme,
                Text("the method {name} is not supported").format(
                    name=scheme.texts("IntMethod")[0]
                ),
            )
        return self._history(case, "DIRECT", row, options), setting

    def _history(self, case: int, kind: str, row: SapTable, options: dict[str, Any]) -> HistoryCase:
        reader = self._reader
        loads = reader.rows(f"CASE - {kind} HISTORY 2 - LOAD ASSIGNMENTS", case, needed=True)
        step, steps = float(row.positive("StepSize")[0]), int(row.counts("OutSteps", MOST_STEPS)[0])
        excitations: list[tuple[Any, ...]] = []
        for load in (loads[[number]] for number in range(len(loads))):
            times, values = self._histories.points(load).T
            times = times * load.positive("TimeFactor", 1.0) + load.numbers("ArrivalTime", 0.0)
            if reader.is_acceleration(load):
                direction, scale = reader.acceleration(load)
                excitations.append((GroundMotion, times, values * scale, direction))
            elif (pattern := reader.pattern(load)).settlements:
                raise Skipped(load, Text("a ground displacement in a history is not supported"))
            else:
                excitations.append((TimedLoad, times, values * load.numbers("LoadSF"), pattern))
        try:
            made = [make(*arguments) for make, *arguments in excitations]
            return HistoryCase(made, step=step, duration=step * steps, **options)
        except InputError as error:
            raise Skipped(row, str(error)) from None


def _ratios(table: SapTable, key: str, default: float | None) -> FloatArray:
    ratios = table.amounts(key, default)[:, 0]
    table.refuse(ratios >= 1, f"{key} is 1 or more; give a ratio, as 0.05 for 5 %")
    return ratios


def _damping_scale(function: SapTable, damping: float) -> float:
    """Move a spectrum to another damping as SAP2000 does, after Newmark and Hall (1982)."""
    own = float(_ratios(function, "FuncDamp", 0.0)[0])
    if own in (0.0, damping):
        return 1.0
    if damping == 0:
        raise Skipped(function, Text("a damped spectrum cannot be moved to no damping"))
    return (2.31 - 0.41 * math.log(100 * damping)) / (2.31 - 0.41 * math.log(100 * own))


def _rayleigh(row: SapTable) -> Rayleigh:
    kind = row.words("SpecifyType", "direct")[0]
    if kind == "direct" or (row.has("MassCoeff")[0] and row.has("StiffCoeff")[0]):
        return Rayleigh(*row.amounts("MassCoeff StiffCoeff", None)[0].tolist())
    if kind not in ("period", "frequency"):
        raise Skipped(row, Text("this way of giving proportional damping is not supported"))
    first, second = (
        float(row.positive(f"{kind}{n}")[0]) ** (1 if kind == "period" else -1) for n in (1, 2)
    )
    try:
        return Rayleigh.at_periods(
            first, second, *(float(_ratios(row, f"Damping{n}", None)[0]) for n in (1, 2))
        )
    except InputError as error:
        raise row.error(str(error)) from None
