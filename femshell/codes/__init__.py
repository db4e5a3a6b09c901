"""The design codes, a class and a file each."""

from __future__ import annotations

import math
from dataclasses import replace

from femshell.codes.aci307 import Aci307Of1998, Aci307Of2008
from femshell.codes.code import SectionModel
from femshell.codes.en1992 import En1992
from femshell.codes.fibre import Fibre
from femshell.codes.ts500 import Ts500
from femshell.errors import InputError
from femshell.sections.law import MPA, Law

CODES: dict[str, SectionModel] = {
    code.name: code for code in (Aci307Of1998(), Aci307Of2008(), Ts500(), En1992(), Fibre())
}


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
