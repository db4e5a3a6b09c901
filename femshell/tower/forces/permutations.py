"""The load permutations of some combinations: the cases of which one acts at a time."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Case, Static
from femshell.algebra.combined import terms_of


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

    def title(self, index: int) -> str:
        return titled(self.names[index], self.labels[index])


def titled(name: str, label: str) -> str:
    return f"{name} ({label})" if label else name


def within(case: Case) -> Iterator[Case]:
    """Yield a case and all that it is made of."""
    yield case
    for part in case.parts:
        yield from within(part)
