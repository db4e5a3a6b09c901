"""A load that acts on the fibre stick. This file loads none of its kernels."""

from __future__ import annotations

from abc import ABC, abstractmethod

from femshell.tower.actions.action import Action, SolvedTower
from femshell.tower.forces.survival import Survival


class NonlinearAction(Action, ABC):
    """A load that acts on the fibre stick."""

    @abstractmethod
    def survival(self, name: str, solved: SolvedTower) -> Survival | None:
        """Return None for a pushover with no earthquake to judge it by."""
