"""Load cases and combinations. One that cannot be run is skipped, with its cause."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.modal import MOST_MODES
from femshell.model.cases import CaseDefinition, LoadCase
from femshell.sap2000.structure.axes import systems, turned
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.structure.mass_source import MassSource, acceleration_load
from femshell.sap2000.tables.catalogue import NONLINEAR
from femshell.sap2000.tables.table import SapTable, alike
from femshell.text import Text

_KINDS = {
    "nonstatic": "nonlinear static",
    "nonmodhist": "nonlinear modal history",
    "nondirhist": "nonlinear direct history",
    "stagedconst": "staged construction",
    "linmoving": "moving load",
    "linsteady": "steady-state",
    "linpsd": "power spectral density",
}


@dataclass(frozen=True)
class Setting:
    """What a case is solved on."""

    p_delta: LoadCase | None = None
    modes: int | None = None


@dataclass
class Plan:
    """The file's cases, in its order. The model holds their loads, and helpers beside them."""

    reported: dict[str, str] = field(default_factory=dict)  # The type of each.
    settings: dict[str, Setting] = field(default_factory=dict)
    modal: dict[str, Setting] = field(default_factory=dict)
    buckling: dict[str, tuple[Setting, LoadCase, int]] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    wholes: dict[str, str] = field(default_factory=dict)  # The case that each helper is part of.
    p_delta: dict[LoadCase, str] = field(default_factory=dict)  # The case that has these loads.


class CaseReader:
    """Finds a case's rows, its static loads and what it starts from."""

    def __init__(self, draft: Draft, mass: MassSource) -> None:
        self.draft, self.mass, self.plan = draft, mass, Plan()
        self.table = draft["LOAD CASE DEFINITIONS"]
        self.names = self.table.define("Case", "load case")
        self._taken = {name.lower() for name in self.names.labels}
        self._taken |= set(draft["COMBINATION DEFINITIONS"].words("ComboName"))
        self._rows: dict[str, dict[int, SapTable]] = {}
        self._nonlinear: dict[int, tuple[LoadCase, Setting] | None] = {}

    def rows(self, name: str, case: int, *, needed: bool = False) -> SapTable:
        """Return a case's rows of a table."""
        table = self.draft.tables.get(name) or self.draft[name]
        if name not in self._rows:
            cases = table.lookup("Case", self.names)
            self._rows[name] = {int(cases[rows[0]]): table[rows] for rows in alike(cases)}
        if needed and case not in self._rows[name]:
            raise Skipped(self.table[[case]], Text('it has no row in "{name}"').format(name=name))
        return self._rows[name].get(case, table[:0])

    def helper(self, name: str, case: CaseDefinition) -> str:
        """Add an unreported part of a case to the model, and return the part's name."""
        number = 1
        while (part := f"{name} #{number}").lower() in self._taken:
            number += 1
        self._taken.add(part.lower())
        self.draft.model.cases[part], self.plan.wholes[part] = case, name
        return part

    def check_supported(self, case: int) -> None:
        for table in self.draft.unsupported:
            if table.has("Case").all() and len(rows := self.rows(table.name, case)):
                raise Skipped(rows, Text("it has a row in a table that is not supported"))

    def refusal(self, case: int) -> Skipped:
        """Say why a case of a type that we do not solve is skipped."""
        row = self.table[[case]]
        kind = _KINDS.get(row.words("Type")[0], row.texts("Type")[0])
        options = self.rows("CASE - STATIC 4 - NONLINEAR PARAMETERS", case)
        geometry = options.words("GeoNonLin", "none")[0] if len(options) else "none"
        cause = {
            "none": Text("{kind} analysis is not supported"),
            "p-delta": Text("{kind} analysis with P-delta is not supported"),
        }.get(geometry, Text("{kind} analysis with large displacements is not supported"))
        return Skipped(row, cause.format(kind=kind))

    def pattern(self, row: SapTable) -> LoadCase:
        draft = self.draft
        number = int(row.lookup("LoadName", draft.patterns)[0])
        if number in draft.spoilt:
            name = draft.patterns.labels[number]
            raise Skipped(
                None,
                Text("in its load pattern {name}, {cause}").format(
                    name=name, cause=draft.spoilt[number]
                ),
            )
        return draft.loads[number]

    def is_acceleration(self, row: SapTable, default: str = "load pattern") -> bool:
        kind = row.words("LoadType", default)[0]
        if not kind.startswith(("load", "accel")):
            raise Skipped(
                row,
                Text("a load of the type {name} is not supported").format(
                    name=row.texts("LoadType")[0]
                ),
            )
        return bool(kind.startswith("accel"))

    def acceleration(self, row: SapTable) -> tuple[FloatArray, float]:
        """Return the direction of a row's ground acceleration, and its factor to m/s²."""
        name = row.words("LoadName")[0].removeprefix("accel ")
        if name not in ("u1", "u2", "u3", "ux", "uy", "uz"):
            raise Skipped(row, Text("a rotational acceleration is not supported"))
        if self.mass.unknown:
            raise Skipped(None, self.mass.unknown)
        axes = turned(systems(self.draft, row)[1], 2, row.numbers("Angle", 0.0))[0]
        key = "LoadSF" if row.has("LoadSF")[0] and not row.has("TransAccSF")[0] else "TransAccSF"
        return axes["123xyz".index(name[1]) % 3], row.numbers(key)[0] * self.draft.units.length

    def static_loads(self, name: str, case: int) -> LoadCase:
        total, rows = LoadCase(), self.rows(name, case, needed=True)
        for row in (rows[[number]] for number in range(len(rows))):
            if self.is_acceleration(row):
                direction, factor = self.acceleration(row)
                total.add(acceleration_load(self.draft.model, direction), factor)
            else:
                total.add(self.pattern(row), row.numbers("LoadSF")[0])
        return total

    def start(self, case: int) -> Setting:
        """Return the stiffness that a linear case uses: unstressed, or after a P-delta case."""
        row = self.table[[case]]
        if row.words("MassSource", "previous")[0] not in (
            "previous",
            "default",
            self.mass.name.lower(),
        ):
            raise Skipped(row, Text("a mass source other than the default one is not supported"))
        if row.words("InitialCond", "zero")[0] == "zero":
            return Setting()
        before = int(row.lookup("InitialCond", self.names)[0])
        try:
            return self.nonlinear_static(before)[1]
        except Skipped as cause:
            name = self.names.labels[before]
            raise Skipped(
                None,
                Text("it starts from the case {name}, where {cause}").format(
                    name=name, cause=cause.cause
                ),
            ) from None

    def nonlinear_static(self, case: int) -> tuple[LoadCase, Setting]:
        """Return all the loads at the end of a case with P-delta alone, and its stiffness there."""
        if case not in self._nonlinear:
            self._nonlinear[case] = None
            try:
                self._nonlinear[case] = self._read_nonlinear(case)
            except Skipped:
                del self._nonlinear[case]
                raise
        if (found := self._nonlinear[case]) is None:
            raise Skipped(self.table[[case]], Text("the cases' initial conditions form a loop"))
        return found

    def _read_nonlinear(self, case: int) -> tuple[LoadCase, Setting]:
        draft, row = self.draft, self.table[[case]]
        options = self.rows("CASE - STATIC 4 - NONLINEAR PARAMETERS", case)
        control = self.rows("CASE - STATIC 2 - NONLINEAR LOAD APPLICATION", case)
        geometry = options.words("GeoNonLin", "none")[0] if len(options) else "none"
        if row.words("Type")[0] != "nonstatic" or geometry not in ("none", "p-delta"):
            raise self.refusal(case)
        if (control.words("LoadApp", "full load") != "full load").any():
            raise Skipped(control, Text("displacement control is not supported"))
        if options.flags("TimeDepMat").any():
            raise Skipped(options, Text("time-dependent material is not supported"))
        hinges = [table for name, table in draft.tables.items() if NONLINEAR.match(name)]
        if (other := draft.nonlinear or next(iter(hinges), None)) is not None:
            raise Skipped(other, Text("nonlinearity other than P-delta is not supported"))
        self.check_supported(case)
        self.start(case)
        loads = self.static_loads("CASE - STATIC 1 - LOAD ASSIGNMENTS", case)
        if row.words("InitialCond", "zero")[0] != "zero":
            # The material is elastic, so the order of loading does not matter.
            before = int(row.lookup("InitialCond", self.names)[0])
            loads.add(self.nonlinear_static(before)[0])
            name = self.names.labels[before]
            draft.warn(
                row,
                True,
                Text("as in SAP2000, its results include the loads of the case {name}").format(
                    name=name
                ),
            )
        if geometry == "none":
            return loads, Setting()
        links, points = [s.nodes for s in draft.model.springs], draft.model.points
        if any(np.ptp(points[ends], axis=1).max(initial=0) > draft.tolerance for ends in links):
            draft.warnings.append(
                Text(
                    "links that have a length take no P-delta moment; model them as frames "
                    "where they carry a large axial force"
                )
            )
        self.plan.p_delta[loads] = self.names.labels[case]
        return loads, Setting(loads)

    def modal(self, case: int) -> Setting:
        self.check_supported(case)
        start, row = self.start(case), self.rows("CASE - MODAL 1 - GENERAL", case)[:1]
        if self.mass.unknown:
            raise Skipped(None, self.mass.unknown)
        if row.vectors("EigenShift EigenCutoff").any():
            raise Skipped(row, Text("a frequency shift or cutoff is not supported"))
        if not len(row):
            return Setting(start.p_delta, 12)
        count = int(row.counts("MaxNumModes", 10**9, 12)[0])
        if count > MOST_MODES:
            raise Skipped(row, Text("it asks for over {most} modes").format(most=MOST_MODES))
        ritz = row.choices("ModeType", ("Eigen", "Ritz"), "Eigen") == 1
        self.draft.warn(
            row,
            ritz,
            Text(
                "Ritz vectors are not supported: as many true modes are used, and spectra and "
                "histories add the static response of the mass that those miss"
            ),
        )
        return Setting(start.p_delta, count)

    def modes_of(self, case: int) -> tuple[Setting, bool]:
        """Return the modal case that a case is built on, and whether it has a static correction."""
        row, modal = self.table[[case]], np.flatnonzero(self.table.words("Type") == "linmodal")
        number = row.lookup("ModalCase", self.names) if row.has("ModalCase")[0] else modal[:1]
        if not np.isin(number, modal).any():
            raise Skipped(row, Text("it has no modal case"))
        ritz = self.rows("CASE - MODAL 1 - GENERAL", int(number[0])).words("ModeType", "") == "ritz"
        loads = self.rows("CASE - MODAL 2 - LOAD ASSIGNMENTS - EIGEN", int(number[0]))
        self.draft.warn(
            loads,
            loads.flags("StatCorrect"),
            Text("the static correction is made as missing mass, in every direction"),
        )
        return self.modal(int(number[0])), bool(ritz.any() or loads.flags("StatCorrect").any())
