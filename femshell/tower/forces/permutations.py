"""The load permutations of some combinations: the cases of which one acts at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Static
from femshell.algebra.combined import terms_of
from femshell.results.checks import Permutation
from femshell.text import Text


class Permutations:
    """The combinations with their envelopes expanded."""

    def __init__(self, combinations: Mapping[str, Case]) -> None:
        expanded = [
            (name, label, permutation)
            for name, case in combinations.items()
            for label, permutation in case.permutations()
        ]
        self.names = [name for name, _, _ in expanded]
        self.labels = [label for _, label, _ in expanded]
        self.cases = [case for _, _, case in expanded]
        owners = np.array(self.names, dtype=object)
        self.of = {name: np.flatnonzero(owners == name) for name in combinations}
        self.static_parts: list[dict[Case, float]] = [
            {part: factor for part, factor in terms_of(case).items() if isinstance(part, Static)}
            for case in self.cases
        ]

    def __len__(self) -> int:
        return len(self.cases)

    def extremes(
        self, key: str, columns: tuple[int, ...], directions: FloatArray, row: int
    ) -> FloatArray:
        """Return (permutations, directions, columns) that act together, with the loads as given."""
        rows = slice(row, row + 1)
        return np.array([case.extremes(key, columns, directions, rows)[0] for case in self.cases])

    def factor_of(self, case: Case) -> FloatArray:
        """Return the factor of a static load in each permutation."""
        return np.array([parts.get(case, 0.0) for parts in self.static_parts])

    def as_given(self, index: int) -> Permutation:
        return Permutation(self.names[index], self.labels[index])


def within(case: Case) -> Iterator[Case]:
    """Yield a case and all that it is made of."""
    yield case
    for part in case.parts:
        yield from within(part)


def wind_direction(label: object) -> float | None:
    """Return the direction of the first wind that a label has among its values."""
    if not isinstance(label, Text):
        return None
    found = [label.values.get("toward"), *map(wind_direction, label.values.values())]
    return next((each for each in found if each is not None), None)


def redirected(label: Any, change: Callable[[Text], str]) -> Any:
    """Return a label with each part that gives a wind's direction changed."""
    if not isinstance(label, Text):
        return label
    if "toward" in label.values:
        return change(label)
    return label.format(**{key: redirected(part, change) for key, part in label.values.items()})
