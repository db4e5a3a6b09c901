"""The rows of `design_checks`: the one form in which every check reports to the verdict."""

from __future__ import annotations

from typing import Any

import numpy as np

from femshell.strength.bending import BEYOND

Row = dict[str, Any]


def check_row(name: str, demand: float, capacity: float | None, unit: str, **more: Any) -> Row:
    """Return a demand held against its capacity. An infinite demand fails.

    With no capacity the check could not be made, and the verdict is at best "incomplete": say in
    `note` what to supply and how much is required. Usual further keys:

    - `code`, `clause`, `z`, `where`, `combination` and `note`;
    - `working`: lines of formula and numbers, which the report shows if this check governs;
    - `profile`, in a row that is made at every station: the column of `design_profile` that takes
      its utilisation, or "" for none. Of such rows the results keep the cuts' and the worst;
    - `required`: the steel ratio that a row of "bending", "shear" or "hoop" requires there;
    - `statement`: sentences for the verdict's text, whether or not this check governs;
    - `kind`: "strength" (default), "service" or "detailing". A rule of detailing can fail a tower,
      but is the governing check only if nothing else fails;
    - `confirmed=False` for a rule that was not compared with the standard's text.
    """
    utilisation: float | None = BEYOND
    if np.isfinite(demand) and capacity is None:
        utilisation = None
    elif capacity is not None and demand <= BEYOND * capacity:
        utilisation = float(demand / capacity) if demand > 0 else 0.0
    return {
        "check": name,
        "code": "",
        "z": None,
        "where": "",
        "combination": "",
        "demand": float(demand) if np.isfinite(demand) else None,
        "capacity": None if capacity is None else float(capacity),
        "unit": unit,
        "utilisation": utilisation,
        "passes": None if utilisation is None else utilisation <= 1 + 1e-9,
        "note": "",
        "kind": "strength",
        "clause": "",
        "confirmed": True,
        **more,
    }


def condition(name: str, text: str, demand: float = 0.0, unit: str = "", **more: Any) -> Row:
    """Return what the drawings must meet for the verdict to hold, as a whole sentence."""
    return check_row(name, demand, None, unit, note=text, kind="condition", **more)


def not_checked(name: str, text: str, **more: Any) -> Row:
    """Return a check that could not be made, with what to supply, in whole sentences."""
    return check_row(name, 0.0, None, "", note=text, **more) | {"demand": None}
