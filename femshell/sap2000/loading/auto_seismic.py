"""SAP2000's automatic seismic patterns: a code's base shear, spread over the masses."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.analysis.modal import Modes
from femshell.analysis.solver import Solver
from femshell.errors import ModelError
from femshell.model.cases import Patch, force_patch
from femshell.numerals import with_points
from femshell.sap2000.loading import code_spectra
from femshell.sap2000.loading.code_spectra import code_of, parameter
from femshell.sap2000.loading.diaphragms import Diaphragm, height_range, nearest_floor
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.structure.mass_source import MassSource, masses_along
from femshell.sap2000.tables.table import SapTable
from femshell.sap2000.tables.units import LENGTHS
from femshell.text import Text
from femshell.units import GRAVITY


@dataclass(frozen=True)
class _Coefficient:
    """The base shear over the weight, and how it is spread."""

    value: float
    period: float | None = None
    exponent: float = 1.0
    per_storey: float = 0.0  # The share of the shear that each storey sends to the top.


@dataclass(frozen=True)
class _Building:
    row: SapTable
    height: float
    modal_period: Callable[[], float]

    def period(self, limit: float | None = None) -> float:
        """Return the period that the row asks for, up to a multiple of the approximate one."""
        method = self.row.words("PeriodCalc", "prog calc")[0]
        if method.startswith("user"):
            return parameter(self.row, "UserT")
        if method.startswith("approx"):
            return self._approximate()
        self.row.refuse(not method.startswith("prog"), "PeriodCalc is not known; give Prog Calc")
        return min(self.modal_period(), limit * self._approximate() if limit else np.inf)

    def _approximate(self) -> float:
        if not self.row.has("CtAndX")[0]:
            return parameter(self.row, "Ct") * self.height**0.75
        text = re.sub(r"\b0,\d", lambda m: with_points(m[0]), self.row.words("CtAndX")[0])
        found = re.fullmatch(r"(0\.\d+) ?\(?(ft|m)?\)?[,; ]+(0\.\d+)", text)
        if found is None:
            raise self.row.error('CtAndX is not understood; give such as "0.028ft, 0.8"')
        in_feet = found[2] == "ft" if found[2] else code_of(self.row) != "TSC2018"
        height = self.height / LENGTHS["ft" if in_feet else "m"]
        return float(found[1]) * height ** float(found[3])


def _user(building: _Building) -> _Coefficient:
    row = building.row
    return _Coefficient(float(row.numbers("C")[0]), exponent=float(row.amounts("K", None)[0, 0]))


def _turkish_2007(building: _Building) -> _Coefficient:
    """TEC 2007, 2.7.1 and 2.7.2."""
    row, period = building.row, building.period()
    least = 0.10 * code_spectra.ground_2007(row) * parameter(row, "I")
    value = float(code_spectra.turkish_2007(row)(np.asarray(period)))
    return _Coefficient(max(value, least), period, per_storey=0.0075)


def _turkish_2018(building: _Building) -> _Coefficient:
    """TBDY 2018, 4.7.1 to 4.7.3."""
    row, period = building.row, building.period(1.4)
    least = 0.04 * parameter(row, "I") * code_spectra.site_2018(row)[0]
    value = float(code_spectra.turkish_2018(row)(np.asarray(period)))
    return _Coefficient(max(value, least), period, per_storey=0.0075)


def _eurocode(building: _Building) -> _Coefficient:
    """EN 1998-1, Eqs. (4.5) and (4.11)."""
    row, period = building.row, building.period()
    value = float(code_spectra.eurocode(row)(np.asarray(period)))
    return _Coefficient(value * parameter(row, "CorrFact", 1.0), period)


def _american(building: _Building) -> _Coefficient:
    """ASCE 7-10, 12.8: the rules for buildings, which SAP2000 applies to every model."""
    row = building.row
    if row.words("RSFunc", "none")[0] != "none":
        raise Skipped(row, Text("a base shear from a multi-period spectrum is not supported"))
    SDS, SD1 = code_spectra.american_site(row)
    R, I, S1, TL = (parameter(row, key) for key in ("R", "I", "S1", "TL"))
    T = building.period(float(np.interp(SD1, (0.1, 0.15, 0.2, 0.3), (1.7, 1.6, 1.5, 1.4))))
    least = max(0.044 * SDS * I, 0.01, 0.5 * S1 * I / R * (S1 >= 0.6))
    value = max(min(SDS, SD1 / T, SD1 * TL / T**2) * I / R, least)
    return _Coefficient(value, T, float(np.interp(T, (0.5, 2.5), (1, 2))))


_CODES: dict[str, Callable[[_Building], _Coefficient]] = {
    "USERCOEFFICIENT": _user,
    "TSC2007": _turkish_2007,
    "TSC2018": _turkish_2018,
    "EUROCODE82004": _eurocode,
    **dict.fromkeys(code_spectra.AMERICAN, _american),
}


class AutoSeismic:
    def __init__(self, draft: Draft, mass: MassSource, floors: list[Diaphragm]) -> None:
        self._draft, self._mass, self._floors = draft, mass, floors

    @cached_property
    def _modes(self) -> Modes:
        solver = Solver(self._draft.model)
        solver.loaded_directions += list(np.eye(3)[:2])
        try:
            return solver.modes
        except ModelError as error:
            raise Skipped(
                None, Text("its period cannot be found: {error}").format(error=error)
            ) from None

    def _period(self, along: FloatArray) -> float:
        """Return the period of the mode that has the most mass in a direction."""
        shares, periods = (self._modes.participation @ along) ** 2, self._modes.periods
        together = np.isclose(periods[:, None], periods, rtol=1e-4) @ shares
        return float(periods[together.argmax()])

    def derive(self, row: SapTable) -> tuple[list[Patch], dict[str, float | None]]:
        """Return a pattern's forces, and the figures that they come from."""
        draft, points = self._draft, self._draft.model.points
        if self._mass.unknown:
            raise Skipped(None, self._mass.unknown)
        if row.words("Dir")[0] == "z" and code_of(row) == "TSC2018":
            return self._vertical(row)
        along = np.eye(3)[row.choices("Dir", ("X", "Y"))[0]]
        low, high = height_range(draft, row)
        inside = (points[:, 2] > low + draft.tolerance) & (points[:, 2] < high + draft.tolerance)
        weights = GRAVITY * masses_along(draft.model, along) * inside
        heights = (points[:, 2] - low) * inside
        if not weights.any():
            return [], {}
        if code_of(row) not in _CODES:
            raise Skipped(row, Text("the automatic lateral load of this code is not supported"))
        found = _CODES[code_of(row)](_Building(row, high - low, lambda: self._period(along)))
        floors = [floor for floor in self._floors if inside[floor.joints[0]]]
        at_top = found.per_storey * len({round(floor.z, 2) for floor in floors})
        draft.warn(
            row,
            found.per_storey and not floors,
            Text(
                "the model has no diaphragms to count as storeys, so no extra force acts at its top"
            ),
        )
        spread = weights * heights**found.exponent
        top_level = max((floor.z - low for floor in floors), default=heights[weights > 0].max())
        gaps = np.abs(heights - top_level)
        top = weights * (gaps <= gaps[weights > 0].min() + draft.tolerance)
        shear = found.value * weights.sum()
        forces = shear * ((1 - at_top) * spread / spread.sum() + at_top * top / top.sum())
        nodes = np.flatnonzero(forces)[:, None]
        patches = [force_patch(nodes, forces[nodes, None] * along)]
        patches += self._torques(row, floors, forces, along)
        listed = row.numbers("BaseShear", 0.0)[0] * draft.units.force
        draft.warn(
            row,
            listed and abs(abs(listed / shear) - 1) > 0.01,
            Text(
                "its base shear is {shear:.5g kN} here, and the file lists {listed:.5g kN} "
                "from SAP2000's last run; compare the period and the weight"
            ).format(shear=shear, listed=listed),
        )
        return patches, {
            "period": found.period,
            "coefficient": found.value,
            "weight": weights.sum(),
        }

    def _vertical(self, row: SapTable) -> tuple[list[Patch], dict[str, float | None]]:
        """TBDY 2018, Eq. (4.10): two thirds of SDS times the weight, in the sense of the weight."""
        share, up = 2 / 3 * code_spectra.site_2018(row)[0], np.eye(3)[2]
        weights = GRAVITY * masses_along(self._draft.model, up)
        self._draft.warn(
            row,
            True,
            Text(
                "the vertical earthquake is {share:.3g} times the weight of the mass source, and "
                "acts downward as in TBDY 2018 Eq. (4.10); check its sign in the combinations"
            ).format(share=share),
        )
        nodes = np.flatnonzero(weights)[:, None]
        patches = [force_patch(nodes, -share * weights[nodes, None] * up)]
        return patches, {"period": None, "coefficient": share, "weight": weights.sum()}

    def _torques(
        self, row: SapTable, floors: list[Diaphragm], forces: FloatArray, along: FloatArray
    ) -> list[Patch]:
        """Accidental torsion, which only diaphragms take."""
        ratio = row.numbers("PercentEcc", 0.0)[0]
        if floors and row.flags("EccOverride")[0]:
            raise Skipped(
                row, Text("eccentricities that are overridden by diaphragm are not supported")
            )
        self._draft.warn(
            row,
            bool(floors and ratio),
            Text(
                "a positive eccentricity moves each diaphragm's force toward +X or +Y; design "
                "for both signs"
            ),
        )
        storey = nearest_floor(self._draft.model.points, floors)
        sense = np.cross(along[[1, 0, 2]], along)[2]
        return [
            floor.load(
                np.zeros(3),
                np.zeros(3),
                sense * ratio * floor.extent(along)[0] * forces[storey == number].sum(),
            )
            for number, floor in enumerate(floors)
        ]
