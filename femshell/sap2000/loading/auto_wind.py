"""SAP2000's automatic wind patterns: on diaphragms, or on areas with pressure coefficients."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from femshell._types import FloatArray
from femshell.model.cases import Patch, direction_vector, force_patch
from femshell.sap2000.loading.code_spectra import code_of, parameter
from femshell.sap2000.loading.diaphragms import Diaphragm, height_range, named_by
from femshell.sap2000.structure.areas import RING
from femshell.sap2000.structure.distributed import facet_forces
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.structure.family import Family
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text
from loads import asce7_wind, en1991_1_4, ts498
from loads.aci307 import PSF

COEFFICIENTS = "AREA LOADS - WIND PRESSURE COEFFICIENTS"
_EXPOSURE = "AUTO WIND EXPOSURE FOR HORIZONTAL DIAPHRAGMS"

Pressure = Callable[[FloatArray], FloatArray]  # In Pa for Cp = 1, by height above the base.


def _american(draft: Draft, row: SapTable, height: float) -> Pressure:
    """qz · G of ASCE 7-10, Eq. (27.3-1). The speed is in mph whatever the file's units."""
    if row.words("ASCECase", "1")[0] != "1":
        raise Skipped(row, Text("of ASCE 7's wind load cases only case 1 is supported"))
    factors = [parameter(row, key) for key in ("Kzt", "Kd", "GustFactor")]
    factors.append(parameter(row, "Ke", 1.0))
    if code_of(row) in ("ASCE702", "ASCE705"):
        factors.append(parameter(row, "I"))
    q = 0.00256 * PSF * parameter(row, "WindSpeed") ** 2 * np.prod(factors)
    return lambda z: q * asce7_wind.exposure_coefficient(z, row.texts("Exposure")[0])


def _eurocode(draft: Draft, row: SapTable, height: float) -> Pressure:
    """cscd · qp of EN 1991-1-4, Eq. (4.8)."""
    terrains = [*en1991_1_4.TERRAINS, "1", "2", "3", "4"]
    number = int(row.choices("TerrainCat", terrains)[0])
    terrain = terrains[number if number < 5 else number - 4]
    site = en1991_1_4.Site(parameter(row, "WindSpeed"), terrain, parameter(row, "OroFact", 1.0))
    gusts, density = 7 * parameter(row, "TurbFact", 1.0), parameter(row, "AirDensity", 1.25)
    row.refuse(not 0.5 < density < 2, "AirDensity is not that of air in kg/m³; correct it")
    scale = parameter(row, "StructFact") * density / 2
    return lambda z: scale * (1 + gusts * site.turbulence(z)) * site.mean_speed(z) ** 2


def _turkish(draft: Draft, row: SapTable, height: float) -> Pressure:
    """q = v²/1600 kPa of TS 498, 11.2.3, from the one speed that SAP2000 asks for."""
    q, tabled = parameter(row, "WindSpeed") ** 2 / 1.6, ts498.velocity_pressure(height)
    draft.warn(
        row,
        q < 0.97 * tabled,
        Text(
            "its speed gives {q:.0f Pa} at every height, and TS 498 Table 5 requires "
            "{tabled:.0f Pa} at the top; raise WindSpeed"
        ).format(q=q, tabled=tabled),
    )
    return partial(np.full_like, fill_value=q * parameter(row, "CoeffDyn", 1.0))


_CODES = {
    **dict.fromkeys(("ASCE702", "ASCE705", "ASCE710", "ASCE716"), _american),
    "EUROCODE12005": _eurocode,
    "TS49897": _turkish,
}


class AutoWind:
    def __init__(self, draft: Draft, areas: Family, floors: list[Diaphragm]) -> None:
        self._draft, self._areas, self._floors = draft, areas, floors

    def _own_rows(self, name: str, row: SapTable) -> SapTable:
        table = self._draft.tables.get(name) or SapTable(name, row.source)
        return table[table.words("LoadPat") == row.words("LoadPat")[0]]

    def derive(self, row: SapTable) -> tuple[list[Patch], dict[str, float | None]]:
        """Return a pattern's forces, and the figures that they come from."""
        draft, exposure = self._draft, row.words("ExposeFrom")[0]
        row.refuse(
            not any(word in exposure for word in ("diaph", "area", "frame")),
            "ExposeFrom is not known; give Diaphragms or Area Objects",
        )
        if "frame" in exposure and len(draft["CONNECTIVITY - FRAME"]):
            raise Skipped(
                row, Text("automatic wind on the frames of an open structure is not supported")
            )
        coefficients, (low, high) = self._own_rows(COEFFICIENTS, row), height_range(draft, row)
        floors = [f for f in self._floors if low + draft.tolerance < f.z < high + draft.tolerance]
        on_floors = "diaph" in exposure
        if not (floors if on_floors else len(coefficients)):
            return [], {}
        if code_of(row) not in _CODES:
            raise Skipped(row, Text("the automatic lateral load of this code is not supported"))
        pressure = _CODES[code_of(row)](draft, row, high - low)
        if on_floors:
            patches = self._on_floors(row, floors, pressure, low, high)
        else:
            patches = self._on_areas(coefficients, pressure, low, high)
        return patches, {"top_pressure": float(pressure(np.asarray(high - low)))}

    def _on_floors(
        self, row: SapTable, floors: list[Diaphragm], pressure: Pressure, low: float, high: float
    ) -> list[Patch]:
        """The windward pressure is that at each floor, and the leeward suction that at the top."""
        draft, along = self._draft, direction_vector(row.numbers("Angle")[0])
        listed, exposed = self._own_rows(_EXPOSURE, row), []
        for each in (listed[[number]] for number in np.flatnonzero(listed.has("Diaphragm"))):
            if (floor := named_by(draft, each, self._floors)) in floors and floor:
                width, height = each.amounts("TribWidth TribHeight", None)[0] * draft.units.length
                at = np.r_[each.vectors("X Y", None)[0], 0.0] * draft.units.length
                exposed.append((floor, width * height, at))
        if not listed.has("Diaphragm").any():
            # As in SAP2000, the lowest floor takes all the wall below it.
            levels = np.unique([round(floor.z, 3) for floor in floors])
            heights = np.diff(np.r_[low, (levels[1:] + levels[:-1]) / 2, high])
            for floor in floors:
                width, at = floor.extent(along)
                exposed.append((floor, width * heights[np.abs(levels - floor.z).argmin()], at))
        draft.warn(
            row,
            code_of(row) == "EUROCODE12005",
            Text(
                "the leeward suction is that at the top, by EN 1991-1-4 7.2.2; SAP2000 may "
                "take it at the ground, and then gives less"
            ),
        )
        windward, leeward = row.amounts("WindwardCp LeewardCp", None)[0]
        suction = leeward * pressure(np.asarray(high - low))
        return [
            floor.load(
                (windward * pressure(np.asarray(floor.z - low)) + suction) * area * along, at
            )
            for floor, area, at in exposed
        ]

    def _on_areas(self, rows: SapTable, pressure: Pressure, low: float, high: float) -> list[Patch]:
        """A positive Cp acts along the area's axis 3. Only a windward one varies with height."""
        if (to_frames := rows.words("DistType", "to joints") != "to joints").any():
            raise Skipped(
                rows[to_frames], Text("wind pressure distributed to frames is not supported")
            )
        rows, elements = self._areas.expand(rows)
        facets, points = self._areas.cells[elements][:, RING], self._draft.model.points
        z = points[facets, 2]
        heights = np.where(rows.flags("Windward", True)[:, None], z.clip(low, high), high) - low
        inside = np.abs(z.mean(axis=1) - (low + high) / 2) <= (high - low) / 2 + 1e-9
        values = pressure(heights) * (rows.numbers("Cp") * inside)[:, None]
        forces = facet_forces(points, facets, -values)
        x, y, up = forces.sum(axis=(0, 1)).round(3) / 1e3 + 0.0
        self._draft.warn(
            rows,
            True,
            Text(
                "a positive Cp is taken along each area's axis 3, which gives ({x:.4g}, "
                "{y:.4g}, {up:.4g}) kN in all; check that this is the wind's direction"
            ).format(x=x, y=y, up=up),
        )
        return [force_patch(facets, forces)]
