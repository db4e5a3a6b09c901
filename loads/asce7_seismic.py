"""Spectra of ASCE 7-02 and ASCE 7-10."""

import math

import numpy as np

from femshell.text import Text

from ._checks import Array, LoadError, at_least, choice, positive, squeeze
from .factors import Trace
from .spectrum import (
    LateralForce,
    Spectrum,
    StaticMethod,
    decay,
    record_weight,
    two_parameter_shape,
)

__all__ = ["site_factors", "spectrum"]

SS_COLUMNS = (0.25, 0.5, 0.75, 1.0, 1.25)
S1_COLUMNS = (0.1, 0.2, 0.3, 0.4, 0.5)
# Tables 11.4-1 and 11.4-2 of 2010, 9.4.1.2.4a and b of 2002: Fa and Fv.
SITES = {
    "A": ((0.8,) * 5, (0.8,) * 5),
    "B": ((1.0,) * 5, (1.0,) * 5),
    "C": ((1.2, 1.2, 1.1, 1.0, 1.0), (1.7, 1.6, 1.5, 1.4, 1.3)),
    "D": ((1.6, 1.4, 1.2, 1.1, 1.0), (2.4, 2.0, 1.8, 1.6, 1.5)),
    "E": ((2.5, 1.7, 1.2, 0.9, 0.9), (3.5, 3.2, 2.8, 2.4, 2.4)),
}
# The clauses of the site factors, the design values and the spectrum.
EDITIONS = {2002: ("9.4.1.2.4", "9.4.1.2.5", "9.4.1.2.6"), 2010: ("11.4.3", "11.4.4", "11.4.5")}


def site_factors(Ss: float, S1: float, site: str) -> tuple[float, float]:
    """Return Fa and Fv, which are the same in both editions. ASCE 7-10, 11.4.3."""
    positive(Ss=Ss, S1=S1)
    if squeeze(site) == "F":
        raise LoadError(
            "site",
            "class F needs a study of the site (ASCE 7-10 11.4.7); "
            'give its spectrum with code = "table"',
        )
    short, long = SITES[choice("site", site, SITES)]
    return float(np.interp(Ss, SS_COLUMNS, short)), float(np.interp(S1, S1_COLUMNS, long))


def spectrum(
    SDS: float | None = None,
    SD1: float | None = None,
    *,
    Ss: float | None = None,
    S1: float | None = None,
    site: str | None = None,
    edition: int = 2010,
    TL: float | None = None,
    R: float = 1.0,
    I: float = 1.0,
    Cd: float | None = None,
) -> Spectrum:
    """Return the spectrum and its reduction by R/I, from SDS and SD1 or from Ss, S1 and the site.

    ASCE 7-10, 11.4.5 and 12.9.2. Without `TL` the 1/T branch has no end, as in 2002. `Cd` is R
    unless it is given.
    """
    positive(SDS=SDS, SD1=SD1, S1=S1, TL=TL, I=I, Cd=Cd)
    at_least(1, Text("ASCE 7-10 Table 15.4-2"), R=R)
    if edition not in EDITIONS:
        raise LoadError(
            "edition",
            f"the site factors of {edition} are not included; use 2002, 2010, or SDS and SD1",
        )
    site_clause, design_clause, clause = EDITIONS[edition]
    trace = Trace(f"ASCE 7-{edition % 100:02d}")
    either = Text("give either SDS and SD1, or Ss, S1 and site")
    if SDS is None and SD1 is None and not (Ss is None and S1 is None and site is None):
        if Ss is None or S1 is None or site is None:
            missing = "Ss" if Ss is None else "S1" if S1 is None else "site"
            raise LoadError(missing, f"is missing; {either}")
        Fa, Fv = site_factors(Ss, S1, site)
        trace.add("Ss", Ss, "g", site_clause, Text("mapped acceleration at short periods"))
        trace.add("S1", S1, "g", site_clause, Text("mapped acceleration at 1 s"))
        trace.note("site", choice("site", site, SITES), site_clause, Text("site class"))
        SDS = (
            2 / 3 * Ss * trace.add("Fa", Fa, "", site_clause, Text("site factor at short periods"))
        )
        SD1 = 2 / 3 * S1 * trace.add("Fv", Fv, "", site_clause, Text("site factor at 1 s"))
    elif SDS is None or SD1 is None:
        raise LoadError("SDS" if SDS is None else "SD1", f"is missing; {either}")
    elif Ss is not None or site is not None:
        raise LoadError(
            "Ss" if Ss is not None else "site", f"cannot be given with SDS and SD1; {either}"
        )
    short = trace.add("SDS", SDS, "g", design_clause, Text("design acceleration at short periods"))
    long = trace.add("SD1", SD1, "g", design_clause, Text("design acceleration at 1 s"))
    T0 = trace.add("T0", 0.2 * long / short, "s", clause, Text("start of the plateau"))
    TS = trace.add("TS", long / short, "s", clause, Text("end of the plateau"))
    corners = [T0, TS]
    if TL is not None:
        if TL <= TS:
            raise LoadError("TL", f"{TL:g} s is not above TS = {TS:.3g} s; the maps give 4 to 16 s")
        corners.append(trace.add("TL", TL, "s", clause, Text("start of constant displacement")))
        if edition == 2002:
            trace.warn(clause, Text("this edition has no TL; the one given is applied as in 2010"))
        elif TL < 4:
            trace.warn(clause, Text("TL is {TL:g} s and the maps give 4 to 16 s").format(TL=TL))
    if not 1 <= I <= 1.5:
        trace.warn(clause, Text("I is {I:g} and the code's values run from 1 to 1.5").format(I=I))
    later = Trace("ASCE 7-10", trace.factors)
    later.add("I", I, "", Text("Table 1.5-2"), Text("importance factor"))
    later.add("R", R, "", Text("Table 15.4-2"), Text("response modification factor"))
    amplification = (Cd or R) / I
    later.add(
        "displacement factor",
        amplification,
        "",
        "12.9.2",
        Text("Cd/I: design over reduced displacement"),
    )
    last_corner = TL or math.inf

    def elastic(T: Array) -> Array:
        return two_parameter_shape(T, short, long, last_corner)

    return Spectrum(
        trace.standard,
        tuple(corners),
        amplification,
        trace.factors,
        tuple(trace.warnings),
        elastic,
        lambda T: elastic(T) * I / R,
        _static_method(short, TS, last_corner, S1, R, I),
    )


def _static_method(
    SDS: float, TS: float, TL: float, S1: float | None, R: float, I: float
) -> StaticMethod:
    """ASCE 7-10, 12.8, with the minimum values of 15.4.1 for structures unlike buildings."""

    def derive(period: float, mass: float, height: float) -> LateralForce:
        trace, T = Trace("ASCE 7-10"), np.asarray(period)
        weight = record_weight(trace, "12.8.1", period, mass)
        least = max(0.044 * SDS * I, 0.03)
        if S1 is not None and S1 >= 0.6:
            least = max(least, 0.8 * S1 * I / R)
        trace.add("Cs,min", least, "", "15.4.1", Text("minimum seismic response coefficient"))
        Cs = max(float(SDS * decay(T, TS) * decay(T, TL)) * I / R, least)
        trace.add("Cs", Cs, "", "12.8.1.1", Text("seismic response coefficient"))
        shear = trace.add("V", Cs * weight, "N", "12.8.1", Text("static base shear"))
        k = trace.add(
            "k", np.interp(period, (0.5, 2.5), (1, 2)), "", "12.8.3", Text("exponent of height")
        )
        trace.add(
            "modal share", 0.85, "", "12.9.4.1", Text("share of V that modal results must reach")
        )
        if height > 48.8 and period >= 3.5 * TS:
            trace.beyond(
                "method",
                Text("Table 12.6-1"),
                Text(
                    "the equivalent lateral force is not allowed above {height:.3g m} with T ≥ "
                    "3.5 TS in design categories D to F: use the modal method"
                ).format(height=48.768),
            )
        return LateralForce(shear, k, 0.0, 0.85 * shear, trace.factors, tuple(trace.warnings))

    return derive
