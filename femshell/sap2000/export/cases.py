"""Load cases, their functions, and combinations."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.excitation import GroundMotion, Rayleigh
from femshell.analysis.history import HistoryCase
from femshell.io.names import distinct
from femshell.model.cases import Combination, LoadCase, SpectrumCase, static_loads
from femshell.sap2000.export.elements import Labels
from femshell.sap2000.export.loads import write_pattern
from femshell.sap2000.export.sheet import RESERVED, Sheet, safe
from femshell.sap2000.loading.cases import Plan, Setting
from femshell.sap2000.loading.functions import HISTORY, SPECTRUM
from femshell.sap2000.loading.plan import COMBINATION_RULES
from femshell.sap2000.structure.draft import Skipped
from femshell.text import Text
from femshell.units import GRAVITY

_SPECTRUM_TOLERANCE = 1e-3  # Of straight lines between its points; at the modes it is exact.

_UNWRITTEN = {
    "HarmonicCase": "a harmonic load",
    "SuiteCase": "a suite of records",
    "StickCase": "a nonlinear load",
}


class CaseWriter:
    """Writes a model's cases, each on its setting in the plan."""

    def __init__(self, sheet: Sheet, labels: Labels, plan: Plan, periods: FloatArray) -> None:
        self._sheet, self._labels, self._plan, self._periods = sheet, labels, plan, periods
        cases = sheet.model.cases
        given = [*cases, *plan.modal, *plan.buckling]
        self._taken = distinct(given, safe, RESERVED)
        self._names = dict(zip(cases, self._taken, strict=False))
        self._patterns = {
            c: self._names[n] for n, c in reversed(cases.items()) if isinstance(c, LoadCase)
        }
        self._written: set[LoadCase] = set()
        self._starts: dict[LoadCase | None, str] = {None: "Zero"}
        self._modal: dict[tuple[Setting, bool], str] = {}
        self._lost: set[str] = set()
        self.integrates = False  # Whether a case uses the dashpots.
        sheet.warnings += [
            Text("case {old} is named {new} in the file").format(old=repr(old), new=repr(new))
            for old, new in self._names.items()
            if old != new
        ]

    def write(self) -> None:
        sheet, plan, cases = self._sheet, self._plan, self._sheet.model.cases
        others = iter(self._taken[len(cases) :])
        for setting in plan.modal.values():
            self._modal_case(next(others), setting, corrected=False)
        for name, case in cases.items():
            try:
                self._case(self._names[name], case, plan.settings.get(name, Setting()))
            except Skipped as cause:
                self._lost.add(name)
                sheet.warnings.append(
                    Text("case {name} is not written: {cause}").format(name=name, cause=cause.cause)
                )
        for (setting, loads, count), name in zip(plan.buckling.values(), others, strict=True):
            self._define(name, "LinBuckling", InitialCond=self._start(setting))
            sheet.add("CASE - BUCKLING 1 - GENERAL", Case=name, NumBuckMode=count, EigenTol=1e-9)
            self._assign("CASE - BUCKLING 2 - LOAD ASSIGNMENTS", name, loads)

    def _case(self, name: str, case: Any, setting: Setting) -> None:
        if isinstance(case, LoadCase):
            self._define(name, "LinStatic", InitialCond=self._start(setting))
            self._assign("CASE - STATIC 1 - LOAD ASSIGNMENTS", name, case)
        elif isinstance(case, SpectrumCase):
            self._spectrum(name, case, setting)
        elif isinstance(case, Combination):
            self._combination(name, case)
        elif isinstance(case, HistoryCase):
            self._history(name, case, setting)
        else:
            kind = _UNWRITTEN.get(type(case).__name__, "a case of this kind")
            raise Skipped(None, Text("{kind} is not supported in .s2k files").format(kind=kind))

    def _new_name(self, wanted: str) -> str:
        self._taken = [*self._taken, *distinct([wanted], safe, [*self._taken, *RESERVED])]
        return self._taken[-1]

    def _define(self, name: str, kind: str, **links: str) -> None:
        self._sheet.add("LOAD CASE DEFINITIONS", Case=name, Type=kind, **links, RunCase=True)

    def _pattern(self, case: str, loads: LoadCase) -> str:
        if loads not in self._patterns:
            self._patterns[loads] = self._new_name(f"{case} loads")
        if loads not in self._written:
            self._written.add(loads)
            write_pattern(self._sheet, self._labels, self._patterns[loads], loads)
        return self._patterns[loads]

    def _assign(self, table: str, name: str, loads: LoadCase) -> None:
        pattern = self._pattern(name, loads)
        self._sheet.add(table, Case=name, LoadType="Load pattern", LoadName=pattern, LoadSF=1)

    def _start(self, setting: Setting) -> str:
        """Return the case whose stiffness a setting uses."""
        if setting.p_delta is not None and setting.p_delta not in self._starts:
            name = self._starts[setting.p_delta] = self._new_name("P-DELTA")
            self._define(name, "NonStatic", InitialCond="Zero")
            self._assign("CASE - STATIC 1 - LOAD ASSIGNMENTS", name, setting.p_delta)
            add = self._sheet.add
            add("CASE - STATIC 2 - NONLINEAR LOAD APPLICATION", Case=name, LoadApp="Full Load")
            add(
                "CASE - STATIC 4 - NONLINEAR PARAMETERS",
                Case=name,
                GeoNonLin="P-Delta",
                ResultsSave="Final State",
            )
        return self._starts[setting.p_delta]

    def _modal_case(self, name: str, setting: Setting, *, corrected: bool) -> None:
        self._modal.setdefault((setting, corrected), name)
        self._define(name, "LinModal", InitialCond=self._start(setting))
        self._sheet.add(
            "CASE - MODAL 1 - GENERAL",
            Case=name,
            ModeType="Eigen",
            MaxNumModes=setting.modes or 12,
            MinNumModes=1,
            EigenShift=0,
            EigenCutoff=0,
            EigenTol=1e-9,
            AutoShift=True,
        )
        self._sheet.add(
            "CASE - MODAL 2 - LOAD ASSIGNMENTS - EIGEN",
            Case=name,
            LoadType="Accel",
            LoadName=["Accel UX", "Accel UY", "Accel UZ"] if corrected else [],
            TargetPar=0,
            StatCorrect=True,
        )

    def _modes(self, setting: Setting, corrected: bool) -> str:
        if (setting, corrected) not in self._modal:
            name = self._new_name("MODAL-CORRECTED" if corrected else "MODAL")
            self._modal_case(name, setting, corrected=corrected)
        return self._modal[setting, corrected]

    def _spectrum(self, name: str, case: SpectrumCase, setting: Setting) -> None:
        sheet, (axis, angle) = self._sheet, _direction(case.direction)
        curve = _sampled(case.spectrum, self._periods) if callable(case.spectrum) else case.spectrum
        self._define(name, "LinRespSpec", ModalCase=self._modes(setting, case.missing_mass))
        periods, values = np.asarray(curve, dtype=float).T
        sheet.add(f"{SPECTRUM}USER", Name=name, Period=periods, Accel=values, FuncDamp=case.damping)
        sheet.add(
            "CASE - RESPONSE SPECTRUM 1 - GENERAL",
            Case=name,
            ModalCombo=case.combine,
            **({} if case.combine == "ABS" else {"GMCf1": 1, "GMCf2": 0, "PerRigid": "SRSS"}),
            DirCombo="SRSS",
            ConstDamp=case.damping,
            EccenRatio=0,
        )
        sheet.add(
            "CASE - RESPONSE SPECTRUM 2 - LOAD ASSIGNMENTS",
            Case=name,
            LoadName=axis,
            CoordSys="GLOBAL",
            Function=name,
            Angle=angle,
            TransAccSF=GRAVITY * case.scale,
        )

    def _combination(self, name: str, case: Combination) -> None:
        if lost := self._lost.intersection(case.factors):
            raise Skipped(None, Text("it holds {name}, which is not").format(name=min(lost)))
        kind = next(kind for kind, rule in COMBINATION_RULES.items() if rule == case.rule)
        head: dict[str, Any] = {"ComboType": kind, "AutoDesign": False}
        for member, factor in case.factors.items():
            columns = {**head, "CaseName": self._names[member], "ScaleFactor": factor}
            self._sheet.add("COMBINATION DEFINITIONS", ComboName=name, **columns)
            head = {}

    def _history(self, name: str, case: HistoryCase, setting: Setting) -> None:
        sheet, model, damping = self._sheet, self._sheet.model, case.damping
        direct = isinstance(damping, Rayleigh) and case.method != "modal"
        if model.site is not None:
            raise Skipped(
                None, Text("SAP2000 has no free field or radiation damping to go with it")
            )
        if not direct and (model.dashpots or callable(damping)):
            raise Skipped(None, Text("its damping cannot be written; give Rayleigh damping"))
        loads = [self._timed_load(name, excitation) for excitation in case.excitations]
        kind = "DIRECT" if direct else "MODAL"
        step = case.step or min(excitation.step for excitation in case.excitations)
        step /= case.substeps or 1
        duration = case.duration or max(excitation.times[-1] for excitation in case.excitations)
        general: dict[str, Any] = {
            "OutSteps": int(np.ceil(duration / step - 1e-6)),
            "StepSize": step,
        }
        if direct:
            self.integrates = True
            self._define(name, "LinDirHist", InitialCond=self._start(setting))
            gamma, beta = case.newmark or (0.5 - case.alpha, (1 - case.alpha) ** 2 / 4)
            method = "Newmark" if case.newmark else "HilberHughesTaylor"
            table = "CASE - DIRECT HISTORY 4 - INTEGRATION PARAMETERS"
            sheet.add(table, Case=name, IntMethod=method, Gamma=gamma, Beta=beta, Alpha=case.alpha)
        else:
            modes = self._modes(setting, case.missing_mass)
            self._define(name, "LinModHist", InitialCond="Zero", ModalCase=modes)
            general = {"HistoryType": "Transient", **general}
        if isinstance(damping, Rayleigh):
            table = (
                f"CASE - {kind} HISTORY {'3 - VISCOUS' if direct else '4 -'} PROPORTIONAL DAMPING"
            )
            sheet.add(
                table,
                Case=name,
                SpecifyType="Direct",
                MassCoeff=damping.mass,
                StiffCoeff=damping.stiffness,
            )
        else:
            general["ConstDamp"] = damping
        sheet.add(f"CASE - {kind} HISTORY 1 - GENERAL", Case=name, **general)
        for excitation, columns in zip(case.excitations, loads, strict=True):
            (function,) = sheet.fresh("HISTORY", 1)
            sheet.add(
                f"{HISTORY}USER", Name=function, Time=excitation.times, Value=excitation.values
            )
            table = f"CASE - {kind} HISTORY 2 - LOAD ASSIGNMENTS"
            sheet.add(table, Case=name, **columns, Function=function, TimeFactor=1, ArrivalTime=0)
        if not direct and case.method != "modal":
            sheet.warnings.append(
                Text(
                    "case {name}: it is written as a modal history on the file's modes, and "
                    "femshell uses more than those; check that they are enough"
                ).format(name=name)
            )
        if direct and case.substeps is None:
            sheet.warnings.append(
                Text(
                    "case {name}: it is written with steps of {step:g} s, which femshell "
                    "divides as the response needs; check that they are short enough for "
                    "SAP2000"
                ).format(name=name, step=step)
            )

    def _timed_load(self, name: str, excitation: Any) -> dict[str, Any]:
        if isinstance(excitation, GroundMotion):
            axis, angle = _direction(excitation.direction)
            columns = {"TransAccSF": 1, "CoordSys": "GLOBAL", "Angle": angle}
            return {"LoadType": "Accel", "LoadName": f"Accel {axis}", **columns}
        pattern = self._pattern(name, static_loads(self._sheet.model.cases, excitation.load))
        return {"LoadType": "Load pattern", "LoadName": pattern, "LoadSF": 1}


def _direction(vector: FloatArray) -> tuple[str, float]:
    x, y, z = vector
    if abs(z) < 1e-12:
        return "U1", float(np.degrees(np.arctan2(y, x)))
    if z < 1 - 1e-12:
        raise Skipped(None, Text("its direction is neither level nor upward"))
    return "U3", 0.0


def _sampled(spectrum: Callable[[FloatArray], Any], modal: FloatArray) -> FloatArray:
    """Return rows of [period, Sa/g] that follow a curve, with a point at each mode."""
    periods = np.linspace(0, max(6.0, np.ceil(1.2 * modal.max(initial=0))), 61).round(9)
    for _ in range(8):
        middles = (periods[:-1] + periods[1:]) / 2
        ends, exact = np.asarray(spectrum(periods)), np.asarray(spectrum(middles))
        rough = np.abs((ends[:-1] + ends[1:]) / 2 - exact) > _SPECTRUM_TOLERANCE * np.abs(exact)
        periods = np.union1d(periods, middles[rough])
    periods = np.union1d(periods, modal)
    return np.column_stack([periods, spectrum(periods)])
