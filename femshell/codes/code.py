"""What every design code tells about a wall."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from femshell.sections.law import Law
from femshell.sections.section import Floats


@dataclass(frozen=True)
class Shear:
    """Design shear stresses on bw·d."""

    # Without hoop steel.
    plain: Floats
    # With hoop steel: what the concrete adds, and what a ratio of 1 would carry.
    concrete: Floats
    steel: float
    crushing: float
    formulas: str = ""  # Of these four, which it calls v0, vc, fs and vmax.

    def resisted(self, hoop_ratio: float) -> Floats:
        reinforced = self.concrete + hoop_ratio * self.steel
        return np.minimum(np.maximum(self.plain, reinforced), self.crushing)

    def hoop_needed(self, stress: Floats) -> Floats:
        return np.where(stress > self.plain, (stress - self.concrete) / self.steel, 0.0)


class SectionModel(ABC):
    """The laws by which a section resists axial force and bending."""

    name: str
    phi: float | None = None  # The strength reduction factor, where the code has one.
    bending_clause: str

    @abstractmethod
    def law(self, fc: float, fy: float) -> Law: ...

    @abstractmethod
    def describe(self, fc: float, fy: float) -> str:
        """Return the laws of concrete and steel with their numbers, for a checker."""


class DesignCode(SectionModel):
    """A code of practice: its section laws, and its rules for shear and hoop steel."""

    minimum_ratio: float  # Of vertical steel.
    minimum_clause: str
    ring_clause: str
    shear_clause: str
    shear_confirmed = True

    @abstractmethod
    def shear(
        self, fc: float, fy: float, axial_stress: Floats, ratio: float, depth: float
    ) -> Shear:
        """The strength under a mean axial compression, with that ratio of vertical steel."""

    @abstractmethod
    def hoop_steel(
        self,
        fc: float,
        fy: float,
        depth: Floats | float,
        moment: Floats,
        tension: Floats | float = 0.0,
    ) -> Floats:
        """The steel of one face, in m² a metre of height, for a ring moment and a ring tension."""

    @abstractmethod
    def minimum_hoop_ratio(self, vertical_ratio: float) -> float:
        """Of both faces together."""


def ring_steel(
    block: float, yielding: float, depth: Floats | float, moment: Floats, tension: Floats | float
) -> Floats:
    """The steel of one face, given the design stresses of the concrete's block and of the steel.

    ``depth`` is that of the steel from the other face. Each face takes half the tension.
    Infinite where the wall is too thin for the steel to yield.
    """
    relative = 2 * np.maximum(moment, 0) / (block * depth**2)
    compressed = 1 - np.sqrt(np.maximum(1 - relative, 0))
    area = (block * compressed * depth + np.maximum(tension, 0) / 2) / yielding
    # 0.45 d is about the block of a section whose steel just yields.
    return np.where(compressed <= 0.45, area, np.inf)
