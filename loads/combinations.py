"""The strength combinations of TS 500, TBDY 2018, ACI 307 and EN 1990."""

import itertools
from collections.abc import Collection, Mapping, Sequence

from femshell.text import Text

from ._checks import LoadError, choice

__all__ = ["combination_set"]

Row = dict[str, float]


def _rows(*terms: tuple[Row, ...]) -> list[Row]:
    """Return every row made of one choice from each term."""
    return [
        {kind: factor for part in parts for kind, factor in part.items()}
        for parts in itertools.product(*terms)
    ]


_TS500_WITHOUT_EARTHQUAKE = [
    {"G": 1.4, "Q": 1.6},
    {"T": 1.2, "G": 1.0, "Q": 1.2},
    *_rows(({"W": 1.3}, {"V": 1.3}), ({"G": 1.0, "Q": 1.3}, {"G": 0.9})),
]
# The first action of a row leads it: without that action the row is dropped. G is dead load,
# Q live load, T temperature, W wind, V across-wind load, E earthquake. ACI 307 has no live load,
# which takes the factors of the ACI 318 of its day (9.2).
SETS: dict[str, tuple[str, list[Row]]] = {
    "TS500": (
        "TS 500 6.2.6",
        [
            *_TS500_WITHOUT_EARTHQUAKE,
            *_rows(({"E": 1.0},), ({"G": 1.0, "Q": 1.0}, {"G": 0.9})),
        ],
    ),
    "TBDY2018": ("TS 500 6.2.6", _TS500_WITHOUT_EARTHQUAKE),
    "ACI307-98": (
        "ACI 307-98 5.3",
        [
            {"G": 1.4},
            {"Q": 1.7, "G": 1.4},
            *_rows(
                ({"W": 1.3}, {"V": 1.2}, {"E": 1.43}), ({"G": 1.1, "Q": 1.3, "T": 1.4}, {"G": 0.9})
            ),
        ],
    ),
    "ACI307-08": (
        "ACI 307-08 5.3",
        [
            {"G": 1.4},
            {"Q": 1.6, "G": 1.2},
            *_rows(
                ({"W": 1.6}, {"V": 1.4}, {"E": 1.0}),
                ({"G": 1.2, "Q": 1.0}, {"G": 0.9}),
                ({"T": 1.2},),
            ),
        ],
    ),
    "EN1990": (
        Text("EN 1990 Eqs. (6.10) and (6.12b), Tables A1.1 and A1.2(B)"),
        [
            {"G": 1.35},
            {"Q": 1.5, "G": 1.35},
            {"Q": 1.5, "G": 1.35, "W": 0.9, "T": 0.9},
            *_rows(
                ({"W": 1.5}, {"V": 1.5}), ({"G": 1.35, "Q": 1.05}, {"G": 1.0}), ({"T": 0.9}, {})
            ),
            *_rows(({"T": 1.5},), ({"G": 1.35, "Q": 1.05}, {"G": 1.0}), ({"W": 0.9}, {})),
            {"E": 1.0, "G": 1.0, "Q": 0.3},
        ],
    ),
}
ORDER = "GQTWVE"
TBDY_CLAUSE = Text("TBDY 2018 Eqs. (4.9) to (4.12)")


def _with_vertical_action(SDS: float) -> list[Row]:
    """Return G + Q + Eh + 0.3 Ez and 0.9 G + Eh − 0.3 Ez, where Ez = ⅔ SDS G.

    TBDY 2018 4.4.3.2 and 4.4.4.1, Eqs. (4.10) to (4.12).
    """
    vertical = 0.3 * 2 / 3 * SDS
    return [
        {"E": 1.0, "G": round(1 + vertical, 4), "Q": 1.0},
        {"E": 1.0, "G": round(0.9 - vertical, 4)},
    ]


def combination_set(
    code: str,
    dead: Sequence[str] = (),
    live: Sequence[str] = (),
    temperature: Sequence[str] = (),
    wind: Sequence[str] = (),
    across_wind: Sequence[str] = (),
    earthquake: Sequence[str] = (),
    reversible: Collection[str] = (),
    SDS: Mapping[str, float] | None = None,
) -> dict[str, dict[str, float]]:
    """Return a code's combinations of the named cases, as factors by case under a name.

    Dead loads act together, and so do live loads. The others are taken one at a time. Cases in
    `reversible` are taken with both signs. ACI 307's `across_wind` cases
    must include the mean wind that goes with them.

    `SDS` names the earthquakes that take TBDY 2018's vertical action, each with its SDS in g. Each
    must already combine both horizontal directions. The TBDY2018 set needs it for all of them.

    >>> list(combination_set("TS 500", dead=["G"], wind=["W"]))
    ['1.4G', 'G+1.3W', '0.9G+1.3W']
    """

    code, SDS = choice("code", code, SETS), SDS or {}
    plain = [name for name in earthquake if name not in SDS]
    if plain and code == "TBDY2018":
        raise LoadError("SDS", f"it is missing for {plain[0]!r}; TBDY 2018 4.4.3.2 needs it")

    roles = dict(zip(ORDER, (dead, live, temperature, wind, across_wind, earthquake), strict=True))
    return combine_roles(SETS[code][1], roles, reversible, SDS)


def combine_roles(
    rows: Sequence[Row],
    roles: Mapping[str, Sequence[str]],
    reversible: Collection[str],
    SDS: Mapping[str, float],
) -> dict[str, Row]:
    """Fill in rows like those of `SETS` with the cases that have each letter of `ORDER`."""

    def alternatives(names: Sequence[str]) -> list[Row]:
        return [{name: s} for name in names for s in ((1, -1) if name in reversible else (1,))]

    choices = {letter: alternatives(names) for letter, names in roles.items()}
    choices["G"] = [dict.fromkeys(roles["G"], 1.0)]
    choices["Q"] = [dict.fromkeys(roles["Q"], 1.0)] if roles["Q"] else []
    combinations = _expand(rows, choices)
    for name, value in SDS.items():
        combinations |= _expand(_with_vertical_action(value), choices | {"E": alternatives([name])})
    return combinations


def with_heat(
    rows: Mapping[str, Row], heats: Sequence[str], lateral: Collection[str]
) -> dict[str, Row]:
    """Return each row of wind or earthquake with the heat, if the code never forms it so.

    A chimney is hot whenever it is in use, so its heat does not wait for a calm day.
    """
    hot = [
        {n: f for n, f in row.items() if n not in heats}
        for row in rows.values()
        if row.keys() & heats
    ]
    cold = [row for row in rows.values() if row.keys() & lateral and not row.keys() & heats]
    added = (row | {heat: 1.0} for row in cold if row not in hot for heat in heats)
    return {_name(row): row for row in added}


def _expand(rows: Sequence[Row], choices: Mapping[str, list[Row]]) -> dict[str, Row]:
    combinations: dict[str, Row] = {}
    for row in rows:
        if not choices[next(iter(row))]:
            continue
        kinds = [kind for kind in ORDER if kind in row and choices[kind]]
        for chosen in itertools.product(*(choices[kind] for kind in kinds)):
            factors = {
                name: row[kind] * sign
                for kind, cases in zip(kinds, chosen, strict=True)
                for name, sign in cases.items()
            }
            if factors:
                combinations[_name(factors)] = factors
    return combinations


def _name(factors: Row) -> str:
    def term(name: str, factor: float) -> str:
        size = "" if abs(factor) == 1 else f"{abs(factor):g}"
        plain = name[:1].isalpha() and not set(name) & set("+-()")
        return ("-" if factor < 0 else "+") + size + (name if plain else f"({name})")

    return "".join(term(name, factor) for name, factor in factors.items()).removeprefix("+")
