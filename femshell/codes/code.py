"""What every design code tells about a wall."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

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


@dataclass(frozen=True)
class Combinations:
    """A code's strength combinations, under the name by which [combination_sets] chooses them."""

    name: str
    clause: str
    # Factors on G, Q, T, W, V (across the wind) and E. A row is dropped without its first load.
    rows: Sequence[dict[str, float]]
    # By role, what turns a load's factor into that for the bending of the ring.
    ring_factors: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class BarRules:
    """A code's rules for a wall's bars. Lengths are in m."""

    clauses: str
    cover: float
    smallest_bar: float  # Of the vertical ones.
    spacings: tuple[float, float, float]  # The widest: outer bars, inner bars and hoops.
    footing_ratio: float  # The minimum of the bottom mat, each way.
    lap: float  # In development lengths, with every bar lapped at one section.
    walls_apart: tuple[float, float] = (math.inf, math.inf)  # Vertical bars and hoops, in walls.
    smallest_hoop: float = 0.0
    doubles_top_hoops: bool = False
    # Whether two layers, with half of the steel outside, are a rule or only advised.
    two_layers: Literal["", "advised", "required"] = ""


@dataclass(frozen=True)
class MaterialClasses:
    """The least and greatest strengths that a code allows in new work, in Pa."""

    clause: str = ""
    concrete: tuple[float, float] = (0.0, math.inf)
    steel: tuple[float, float] = (0.0, math.inf)


class SectionModel(ABC):
    """The laws by which a section resists axial force and bending."""

    name: str
    phi: float | None = None  # The strength reduction factor, where the code has one.
    bending_clause: str
    jacketed = 1.0  # The factor on the strength of a section that a concrete jacket enlarges.

    @abstractmethod
    def law(self, fc: float, fy: float) -> Law: ...

    def tilt(self, height: float) -> float:
        """The imperfection of a tower's axis, as a slope, if the code has one."""
        return 0.0

    @abstractmethod
    def describe(self, fc: float, fy: float) -> str:
        """Return the laws of concrete and steel with their numbers, for a checker."""


class DesignCode(SectionModel):
    """A code of practice: its strengths, minimums, rules for bars, and combinations."""

    minimum_ratio: float  # Of vertical steel.
    minimum_clause: str
    ring_clause: str
    shear_clause: str
    wall_clause = bars_clause = ""  # Of its minimum wall, and of its layers and top hoops.
    shear_confirmed = True
    relieves_near_loads = False  # Whether a load within 2 d of a support counts less in shear.
    checks_service = False  # Whether it requires the stresses in service and the crack widths.
    bars: BarRules
    combinations: Combinations
    classes = MaterialClasses()
    goes_with: tuple[str, ...] = ()  # The codes of loads for which it is the natural choice.

    @abstractmethod
    def development(self, diameter: float, fc: float, fy: float, horizontal: bool) -> float:
        """The anchorage of a straight, ribbed bar. Horizontal bars are in poor bond."""

    def punching_factor(self, depth: float, perimeter: float) -> float:
        """The strength in punching, on a perimeter at d/2 from the load, over that in shear."""
        return 1.0

    def minimum_wall(self, inside_diameter: float) -> float:
        return 0.0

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


class SeismicCode(ABC):
    """A code that adds rules for a wall under earthquake to the code of practice that it wraps."""

    name: str
    wraps: DesignCode
    classes = MaterialClasses()
    combinations: Combinations
    minimum_ratio: float  # Of vertical steel, and of hoops.
    largest_spacing: float
    axial_share: float  # The limit of N/A under earthquake, over fck.
    bars_clause: str
    axial_clause: str
    shear_clause: str

    @abstractmethod
    def wall_shear(self, fc: float, fy: float, axial_stress: Floats) -> Shear:
        """The strength against the shear that its overstrength raises."""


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
