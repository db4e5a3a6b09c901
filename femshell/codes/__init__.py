"""The design codes, a class and a file each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from femshell.codes.aci307 import Aci307Of1998, Aci307Of2008
from femshell.codes.code import Combinations, DesignCode, SectionModel, SeismicCode
from femshell.codes.en1992 import En1992
from femshell.codes.fibre import Fibre
from femshell.codes.tbdy2018 import TBDY2018
from femshell.errors import InputError
from femshell.sections.law import MPA, Law

CODES: dict[str, SectionModel] = {
    code.name: code for code in (Aci307Of1998(), Aci307Of2008(), TBDY2018.wraps, En1992(), Fibre())
}
SEISMIC_CODES: list[SeismicCode] = [TBDY2018]


def codes_of_practice(names: Iterable[str] = CODES) -> list[DesignCode]:
    """Return those of these codes that have rules beyond bending."""
    codes = (CODES[name] for name in dict.fromkeys(names))
    return [code for code in codes if isinstance(code, DesignCode)]


def combination_rules() -> dict[str, Combinations]:
    every = [code.combinations for code in codes_of_practice()]
    every += [code.combinations for code in SEISMIC_CODES]
    return {each.name: each for each in every}


def law_of(code: str, fc: float, fy: float, phi: float | None = None) -> Law:
    """``phi`` overrides ACI 307's strength reduction factor."""
    if code not in CODES:
        raise InputError(f"code is {code!r}; use one of {', '.join(CODES)}")
    if not MPA <= fc < math.inf:
        raise InputError(f"fc is {fc:g} Pa; give the concrete's strength, such as 25e6")
    if phi is not None and not (CODES[code].phi and 0 < phi <= 1):
        raise InputError(f"phi is {phi:g}; it lies between 0 and 1, and only ACI 307 has one")
    law = CODES[code].law(fc, fy)
    return law if phi is None else replace(law, phi=phi)
