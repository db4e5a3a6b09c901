"""A case's results, for any quantity that is linear in the model's state.

Each quantity is worked out for the plain states first (a load case, a mode, a time step) and
combined afterwards, because combined values have lost their signs.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import FloatArray, Rows
from femshell.algebra import Bounds, Case, Static, Unsigned, combine
from femshell.algebra.case import EVERY_ROW, Columns
from femshell.analysis import quantities
from femshell.elements.block import ElementBlock, ElementLoads
from femshell.model.cases import Combination

if TYPE_CHECKING:
    from femshell.analysis.loading import Loading
    from femshell.analysis.system import System

# From states to an array with a first axis of states. It is a cache key, so it must be hashable.
Quantity = Callable[["States"], FloatArray]
_STACKED = 16  # Static states whose stresses are found in one pass over the elements.


@dataclass(eq=False)
class States:
    """A stack of states of one model, each in equilibrium."""

    system: System
    displacements: FloatArray  # (states, nodes, 6), relative to the ground
    # Absolute, (states, nodes, 6): minus the mass times these is a load.
    accelerations: FloatArray | None = None
    loading: Loading | None = None  # Acts in every state.
    forces: FloatArray | None = None  # (states, nodes, 6): more loads, such as damping forces.
    _known: dict[Quantity, FloatArray] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.displacements)

    def inside(self, block: ElementBlock) -> ElementLoads:
        """Return the loads that act within a block's elements."""
        return self.loading.inside[block] if self.loading else ElementLoads()

    def get(self, quantity: Quantity) -> FloatArray:
        """Return a quantity in every state, worked out once."""
        if quantity not in self._known:
            self._known[quantity] = quantity(self)
        return self._known[quantity]

    def forget(self) -> None:
        """Free the memory of the quantities that have been worked out."""
        self._known.clear()


def _find_together(static: list[States], stresses: Quantity) -> None:
    """Give each state that has no temperatures its stresses, and all that leads to them."""
    plain = [each for each in static if each.loading and not each.loading.case.temperatures]
    for first in range(0, len(plain), _STACKED):
        own = plain[first : first + _STACKED]
        stack = States(own[0].system, np.concatenate([each.displacements for each in own]))
        stack.get(stresses)
        for quantity, values in stack._known.items():
            for row, each in enumerate(own):
                each._known.setdefault(quantity, values[row : row + 1].copy(order="K"))


@dataclass(frozen=True)
class Probes:
    """The quantities that are measured and kept, by name."""

    together: Mapping[str, Quantity]  # Few values: a case keeps which of them act together.
    bounded: Mapping[str, Quantity] = field(default_factory=dict)  # Fields: only their bounds.
    # Of static loads alone: stresses, which follow from the displacements and the temperatures.
    static: Mapping[str, Quantity] = field(default_factory=dict)
    reversible: bool = False  # A record may act with either sign.

    @property
    def quantities(self) -> dict[str, Quantity]:
        return {**self.together, **self.bounded}

    def measure(self, responses: Mapping[str, Response]) -> dict[str, Case]:
        """Return the responses as cases that need the solver no more."""
        static = [each.state for each in responses.values() if isinstance(each, StaticResponse)]
        for quantity in self.static.values():
            _find_together(static, quantity)
        known: dict[Response, Case] = {}
        return {name: self._measure(response, known) for name, response in responses.items()}

    def _measure(self, response: Response, known: dict[Response, Case]) -> Case:
        if response in known:
            return known[response]
        if isinstance(response, CombinedResponse):
            parts = {name: self._measure(part, known) for name, part in response.of.items()}
            case = response.joined(parts)
        else:
            case = response.measure(self)
            if self.reversible and case.kind == "range":
                case = Unsigned({"": case}, "ABS")
        return known.setdefault(response, case)


class Response(Case):
    """The results of one load case or combination.

    A static case gives signed values, and a spectrum gives peaks. A case with a range, such as an
    envelope, gives the signed value of largest magnitude; `bounds` has both ends.
    """

    _base_key = staticmethod(quantities.base)

    def __contains__(self, key: Any) -> bool:
        return callable(key)

    @abstractmethod
    def measure(self, probes: Probes) -> Case:
        """Return the probes' quantities as a case that needs the solver no more."""

    def extremes(
        self, key: Quantity, columns: Columns, directions: FloatArray, rows: Rows = EVERY_ROW
    ) -> FloatArray:
        return self.measure(Probes({"": key})).extremes("", columns, directions, rows)

    def resultant(self, key: Quantity, columns: Columns = (0, 1)) -> FloatArray:
        return self.measure(Probes({"": key})).resultant("", columns)

    @property
    def signed(self) -> bool:
        """It is one state, so that all its values occur together."""
        return self.kind == "static"

    @property
    def displacements(self) -> FloatArray:
        """(nodes, 6): ux uy uz rx ry rz in global axes."""
        return self.value(quantities.displacements)

    @property
    def reactions(self) -> FloatArray:
        """(nodes, 6): the reactions of supports and grounded springs, in global axes."""
        return self.value(quantities.reactions)

    @property
    def shell_resultants(self) -> FloatArray:
        """(stress points, 8): N11 N22 N12 M11 M22 M12 Q13 Q23 per unit length."""
        return self.value(quantities.shell_resultants)

    @property
    def shell_stresses(self) -> FloatArray:
        """(stress points, 2, 3): s11 s22 s12 on the back face, then on the normal's face."""
        return self.value(quantities.shell_stresses)

    @property
    def solid_stresses(self) -> FloatArray:
        """(stress points, 6): xx yy zz xy yz xz."""
        return self.value(quantities.solid_stresses)

    @property
    def frame_forces(self) -> FloatArray:
        """(frames, 2, 6): P V2 V3 T M2 M3 at both ends, in the order they were added."""
        return self.value(quantities.frame_forces)

    def cut(self, z: float) -> FloatArray:
        """Return the section cut at z: the forces Fx … Mz of the part below on the part above.

        The moments are about (0, 0, z).
        """
        return self.value(quantities.CutForces((float(z),)))[0]


class StaticResponse(Response):
    """One state."""

    kind = "static"

    def __init__(self, state: States) -> None:
        self.state = state

    def bounds(self, quantity: Quantity) -> Bounds:
        value = self.state.get(quantity)[0]
        return value, value

    def measure(self, probes: Probes) -> Case:
        return Static(
            {name: self.value(q) for name, q in {**probes.quantities, **probes.static}.items()}
        )


class CombinedResponse(Response):
    """A combination of the responses `of` its cases, by name."""

    def __init__(self, combination: Combination, of: Mapping[str, Response]) -> None:
        self.combination, self.of = combination, of
        self._case = self.joined(of)
        self.kind = self._case.kind

    def joined(self, cases: Mapping[str, Case]) -> Case:
        recipe = self.combination
        terms = {recipe.labels.get(n, n): (f, cases[n]) for n, f in recipe.factors.items()}
        return combine(terms, recipe.rule, signed=recipe.signed)

    def bounds(self, quantity: Quantity) -> Bounds:
        return self._case.bounds(quantity)

    def measure(self, probes: Probes) -> Case:
        return probes.measure({"": self})[""]
