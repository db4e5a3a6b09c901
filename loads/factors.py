"""The record of a derivation: every factor beside its clause."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import SupportsFloat

from femshell.text import Text, beyond_code, joined

# A threshold at which a load jumps is warned of when a period this much off would cross it.
NEAR_A_THRESHOLD = 1.1


@dataclass(frozen=True)
class Factor:
    """One step of a derivation, with its clause. `overruled` marks the engineer's override."""

    name: str
    value: float | str
    unit: str
    clause: str
    meaning: str
    overruled: bool = False

    def __str__(self) -> str:
        value = self.value if isinstance(self.value, str) else f"{self.value:.4g}"
        amount = f"{value} {self.unit}".rstrip()
        return f"{self.name} = {amount} ({self.clause}{', overridden' * self.overruled})"


Factors = Mapping[str, Factor]


@dataclass
class Trace:
    """Collects the factors and warnings of one standard while a load is derived."""

    standard: str
    factors: dict[str, Factor] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(
        self,
        name: str,
        value: SupportsFloat,
        unit: str,
        clause: str,
        meaning: str,
        overrule: float | None = None,
    ) -> float:
        """Record a factor and return the value to go on with: the engineer's, if there is one."""
        used = float(value if overrule is None else overrule)
        self.factors[name] = Factor(
            name, used, unit, self._cite(clause), meaning, overrule is not None
        )
        return used

    def note(
        self, name: str, text: str, clause: str, meaning: str, overruled: bool = False
    ) -> None:
        """Record a choice that is not a number."""
        self.factors[name] = Factor(name, text, "", self._cite(clause), meaning, overruled)

    def warn(self, clause: str, text: str) -> None:
        message = Text("{text} ({cite})").format(text=text, cite=self._cite(clause))
        if message not in self.warnings:
            self.warnings.append(message)

    def beyond(self, key: str, clause: str, text: str) -> None:
        """Warn that the input at a key, or with no key the whole load, is beyond the standard."""
        message = Text("{text} ({cite})").format(text=text, cite=self._cite(clause))
        if message not in self.warnings:
            self.warnings.append(beyond_code(message, key))

    def _cite(self, clause: str) -> str:
        if isinstance(self.standard, Text) or isinstance(clause, Text):
            return joined(" ", [self.standard, clause])
        return f"{self.standard} {clause}".strip()
