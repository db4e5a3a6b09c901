"""The codes' spectra, from the parameters that a function or an automatic load lists.

SAP2000 lists the site factors and corner periods that it used, which may be a national annex's
or the engineer's own. Those are followed; the code's tables fill in the ones that are absent.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from femshell._types import FloatArray
from femshell.errors import InputError
from femshell.sap2000.structure.draft import Skipped
from femshell.sap2000.tables.table import SapTable
from femshell.text import Text, about
from loads import LoadError, asce7_seismic, en1998_1, gb50011, tbdy2018, tec2007
from loads.spectrum import two_parameter_shape

Curve = Callable[[FloatArray], FloatArray]  # Sa/g at periods.


def code_of(table: SapTable) -> str:
    """Return the code that ends a table's name, in capitals and digits alone."""
    return re.sub(r"[^A-Z0-9]", "", table.name.rpartition(" - ")[2])


def parameter(row: SapTable, keys: str, default: float | None = None) -> float:
    """Return a positive value from the first of some fields that the row has."""
    key = next((key for key in keys.split() if row.has(key)[0]), keys.split()[0])
    return float(row.positive(key, default)[0])


@contextmanager
def skipping_bad_parameters(row: SapTable) -> Iterator[None]:
    """A code's parameters concern only the cases that use them."""
    try:
        yield
    except LoadError as error:
        raise Skipped(row, about(error.key, error.problem)) from None
    except InputError as error:
        raise Skipped(None, str(error).removeprefix(f"{row.source}, ")) from None


def code_spectrum(row: SapTable) -> Curve:
    """Return the spectrum of a function that has parameters and no points."""
    if (read := SPECTRA.get(code_of(row))) is None:
        raise Skipped(
            row,
            Text(
                "its function has no points in this file, and its code's formula is not "
                "supported; convert it to user defined"
            ),
        )
    with skipping_bad_parameters(row):
        return read(row)


def _is_vertical(row: SapTable, key: str) -> bool:
    return bool(row.choices(key, ("Horizontal", "Vertical"), "Horizontal")[0])


def turkish_2007(row: SapTable) -> Curve:
    site, R = row.texts("SiteClass")[0], parameter(row, "TSC07R R")
    return tec2007.spectrum(ground_2007(row), site, R, parameter(row, "TSC07I I")).design


def ground_2007(row: SapTable) -> float:
    """Return A0: as listed, or that of the zone (TEC 2007, Table 2.2)."""
    if row.has("TSC07A0")[0] or row.has("A0")[0] or not row.has("SeismicZone")[0]:
        return parameter(row, "TSC07A0 A0")
    zones = [f"{prefix}{zone}" for prefix in ("", "Zone ") for zone in (1, 2, 3, 4)]
    return (0.4, 0.3, 0.2, 0.1)[row.choices("SeismicZone", zones)[0] % 4]


def _design_values(
    row: SapTable,
    keys: str,
    tabled: Callable[[float, float, str], tuple[float, float]],
    share: float,
) -> tuple[float, float]:
    """Return SDS and SD1: as listed, or from the mapped values and the two site factors."""
    if row.has("SDS")[0] or not row.has("Ss")[0]:
        return parameter(row, "SDS"), parameter(row, "SD1")
    mapped = parameter(row, "Ss"), parameter(row, "S1")
    if any(row.has(key)[0] for key in keys.split()):
        short, long = (parameter(row, key) for key in keys.split())
    else:
        short, long = tabled(*mapped, row.texts("SiteClass")[0])
    return share * mapped[0] * short, share * mapped[1] * long


def site_2018(row: SapTable) -> tuple[float, float]:
    return _design_values(row, "Fs F1", tbdy2018.site_factors, 1.0)


def turkish_2018(row: SapTable) -> Curve:
    """TBDY 2018, Eqs. (2.2), (2.5) and (4.1)."""
    (SDS, SD1), TL = site_2018(row), parameter(row, "TL", tbdy2018.TL)
    if _is_vertical(row, "SpecDir"):  # Class ZA's factors are 0.8 whatever the shaking.
        return tbdy2018.vertical_spectrum(SDS / 0.8, SD1 / 0.8, "ZA").design
    ends = parameter(row, "D"), parameter(row, "R") / parameter(row, "I")
    return lambda T: two_parameter_shape(T, SDS, SD1, TL) / np.interp(T, (0, SD1 / SDS), ends)


def eurocode(row: SapTable) -> Curve:
    """The design spectrum of EN 1998-1, 3.2.2.5."""
    ag, q = parameter(row, "Ag"), parameter(row, "BehaveFact")
    kind, beta = int(row.counts("SpecType", 2, 1)[0]), row.amounts("LBFact", 0.2)[0, 0]
    usual: tuple[float | None, ...] = (None,) * 4
    if _is_vertical(row, "Direction"):
        ag *= parameter(row, "AvgOverAg", en1998_1.VERTICAL_SHARE[kind])
        S, usual = 1.0, en1998_1.VERTICAL
    else:
        if row.words("Country", "cen")[0].startswith("cen") and row.has("GroundType")[0]:
            usual = en1998_1.GROUNDS[kind].get(row.texts("GroundType")[0].upper(), usual)
        S = parameter(row, "SoilFact", usual[0])
    TB, TC, TD = map(parameter, [row] * 3, ("Tb", "Tc", "Td"), usual[1:])
    row.refuse(not TB <= TC <= TD, "Tb, Tc and Td do not rise; correct them")
    return lambda T: en1998_1.design_acceleration(T, ag, S, TB, TC, TD, q, beta)


def american_site(row: SapTable) -> tuple[float, float]:
    if code_of(row) in ("ASCE716", "ASCE722") and not row.has("SDS")[0]:
        row.vectors("Fa Fv", None)  # The tables that we hold are those of 2010.
    return _design_values(row, "Fa Fv", asce7_seismic.site_factors, 2 / 3)


def _american(row: SapTable) -> Curve:
    """ASCE 7-10, 11.4.5. As in SAP2000, I/R is left to the case's scale factor."""
    if _is_vertical(row, "Direction") or "multi" in row.words("SpecType", "")[0]:
        raise Skipped(row, Text("a vertical or multi-period spectrum needs its points in the file"))
    (SDS, SD1), TL = american_site(row), parameter(row, "TL", np.inf)
    return lambda T: two_parameter_shape(T, SDS, SD1, TL)


def _uniform_building_code(row: SapTable) -> Curve:
    """UBC 1997, Figure 16-3."""
    Ca, Cv = parameter(row, "Ca"), parameter(row, "Cv")
    return lambda T: two_parameter_shape(T, 2.5 * Ca, Cv, np.inf)


def _chinese(row: SapTable) -> Curve:
    site = parameter(row, "AlphaMax"), parameter(row, "Tg"), parameter(row, "FuncDamp", 0.05)
    spectrum, shortening = gb50011.spectrum(*site), parameter(row, "PTDF", 1.0)
    return lambda T: spectrum.design(T * shortening)


AMERICAN = ("IBC2006", "IBC2009", "IBC2012", "IBC2015", "ASCE705", "ASCE710", "ASCE716", "ASCE722")
SPECTRA: dict[str, Callable[[SapTable], Curve]] = {
    "TSC2007": turkish_2007,
    "TSC2018": turkish_2018,
    "EUROCODE82004": eurocode,
    "CHINESE2010": _chinese,
    "UBC97": _uniform_building_code,
    **dict.fromkeys((*AMERICAN, "IBC2003", "NEHRP97"), _american),
}
