"""The equilibria that a push passes through, and why it ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from femshell._types import FloatArray
from femshell.elements.resisting import Equilibrium


class End(Enum):
    """Why a path ends."""

    REACHED = "reached"  # The displacement or the factor that was asked for.
    LIMIT = "limit"  # A strain limit.
    PEAK = "peak"  # The load fell, or stopped rising.
    COLLAPSED = "collapsed"  # The held load alone is not carried.
    DIVERGED = "diverged"  # The iteration failed, which says nothing of the structure.


@dataclass(eq=False)
class Path:
    """The equilibria of a push, from the held state on. All are within the limits."""

    states: list[Equilibrium] = field(default_factory=list)
    end: End = End.REACHED
    iterations: int = 0
    # Under 1 if the held load was not reached. The states are then those of scaling that load.
    held_share: float = 1.0

    @property
    def factor(self) -> FloatArray:
        return np.array([state.factor for state in self.states])

    @property
    def displacement(self) -> FloatArray:
        return np.array([state.displacement for state in self.states])

    @property
    def best(self) -> Equilibrium:
        """The state with the largest factor."""
        return max(self.states, key=lambda state: state.factor)
