"""Sums, envelopes and unsigned combinations. They keep only their recipe."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from femshell._types import FloatArray, Rows
from femshell.algebra.case import EVERY_ROW, Bounds, Case, Columns
from femshell.text import joined

_NORMS = {"ABS": 1, "SRSS": 2, "envelope": np.inf}


class _Combined(Case):
    def __contains__(self, key: Any) -> bool:
        return all(key in part for part in self.parts)


class Sum(_Combined):
    """Factored cases that act at the same time."""

    def __init__(self, terms: Sequence[tuple[float, Case]]) -> None:
        self.terms, self.parts = list(terms), [case for _, case in terms]
        self.kind = "static" if all(case.kind == "static" for case in self.parts) else "range"

    def bounds(self, key: Any) -> Bounds:
        if self.kind == "static":
            total = np.asarray(sum(factor * case.value(key) for factor, case in self.terms))
            return total, total
        ends = [
            [factor * end for end in case.bounds(key)][:: 1 if factor >= 0 else -1]
            for factor, case in self.terms
        ]
        return np.asarray(sum(low for low, _ in ends)), np.asarray(sum(high for _, high in ends))

    def extremes(
        self, key: Any, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        points = (f * case.extremes(key, columns, f * directions, rows) for f, case in self.terms)
        return functools.reduce(np.add, points)

    def permutations(self) -> list[tuple[str, Case]]:
        factors = [factor for factor, _ in self.terms]
        return [
            (
                joined(", ", (label for label, _ in choice)),
                Sum([(f, case) for f, (_, case) in zip(factors, choice, strict=True)]),
            )
            for choice in itertools.product(*(case.permutations() for case in self.parts))
        ]


class Envelope(_Combined):
    """Labelled cases, of which one acts at a time."""

    kind = "range"

    def __init__(self, cases: Mapping[str, Case]) -> None:
        self.cases, self.parts = dict(cases), list(cases.values())

    def bounds(self, key: Any) -> Bounds:
        return functools.reduce(
            lambda a, b: (np.minimum(a[0], b[0]), np.maximum(a[1], b[1])),
            (case.bounds(key) for case in self.parts),
        )

    def extremes(
        self, key: Any, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        points = (case.extremes(key, columns, directions, rows) for case in self.parts)
        return functools.reduce(functools.partial(_further, directions), points)

    def resultant(self, key: Any, columns: Columns = (0, 1)) -> FloatArray:
        return np.max([case.resultant(key, columns) for case in self.parts], axis=0)

    def permutations(self) -> list[tuple[str, Case]]:
        return [
            (joined(", ", [label, inner]), permutation)
            for label, case in self.cases.items()
            for inner, permutation in case.permutations()
        ]


class Unsigned(_Combined):
    """Labelled cases that may each take either sign, joined by "SRSS", "ABS" or "envelope"."""

    kind = "peak"

    def __init__(self, cases: Mapping[str, Case], rule: str) -> None:
        self.cases, self.parts, self.rule = dict(cases), list(cases.values()), rule

    def bounds(self, key: Any) -> Bounds:
        peaks = [np.maximum(-low, high) for low, high in (c.bounds(key) for c in self.parts)]
        peak = np.linalg.norm(np.array(peaks), _NORMS[self.rule], axis=0)
        return -peak, peak

    def extremes(
        self, key: Any, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        points = [case.extremes(key, columns, directions, rows) for case in self.parts]
        for index, case in enumerate(self.parts):
            if case.kind != "peak":
                reverse = -case.extremes(key, columns, -directions, rows)
                points[index] = _further(directions, points[index], reverse)
        if self.rule == "envelope":
            return functools.reduce(functools.partial(_further, directions), points)
        if self.rule == "ABS":
            return np.sum(points, axis=0)
        reach = (np.array(points) * directions).sum(axis=3, keepdims=True)
        return (reach / (np.linalg.norm(reach, axis=0) + 1e-300) * points).sum(axis=0)

    def permutations(self) -> list[tuple[str, Case]]:
        if self.rule != "envelope":
            return [("", self)]
        return [(label, Unsigned({label: case}, "ABS")) for label, case in self.cases.items()]


def combine(terms: Mapping[str, tuple[float, Case]], rule: str, *, signed: bool = True) -> Case:
    """Return labelled, factored cases under the rule "linear", "envelope", "SRSS" or "ABS"."""
    if rule == "linear":
        return Sum(list(terms.values()))
    cases = {label: case if f == 1 else Sum([(f, case)]) for label, (f, case) in terms.items()}
    return Envelope(cases) if rule == "envelope" and signed else Unsigned(cases, rule)


def _further(directions: FloatArray, first: FloatArray, second: FloatArray) -> FloatArray:
    return np.where(((second - first) * directions).sum(axis=2, keepdims=True) > 0, second, first)


def terms_of(case: Case) -> dict[Case, float]:
    """Return the factor of each term of a sum, with its inner sums multiplied out."""
    if not isinstance(case, Sum):
        return {case: 1.0}
    terms: dict[Case, float] = {}
    for outer, term in case.terms:
        for part, factor in terms_of(term).items():
            terms[part] = terms.get(part, 0.0) + outer * factor
    return terms
