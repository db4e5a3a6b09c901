"""The parts of a stick that are not linear: its slices, with their limits, and its tendons."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from femshell._types import FloatArray
from femshell.nonlinear.fibres import FibreGroup
from femshell.nonlinear.laws import RUPTURE_STRAIN, SteelLaw
from femshell.sections.section import Points


@dataclass(frozen=True)
class Limits:
    """The strains and movements at which a section passes each stage, and its shear strength."""

    cracking: float = np.inf
    uplift: float = np.inf
    yielding: float = np.inf
    debonding: float = np.inf
    crushing: float = np.inf  # At the bars, or with none at the face.
    # The limit in compression for collapse prevention, and for limited damage.
    concrete: float = np.inf
    spalling: float = np.inf
    confined: bool = False  # Those limits are then the core's.
    rupture: float = RUPTURE_STRAIN
    buckling: float = np.inf  # A bar that was stretched so far buckles as its crack closes.
    steel_factor: float = 1.0  # On the bars' strain.
    # Where one crack takes all the bars' yielding: the length of bar that shares it, in m.
    crack_length: float = np.inf
    lap: float = np.inf  # The slip at which a lap has lost its bond, in m.
    opening: float = np.inf  # The strain of bending at which a joint has opened to its centroid.
    sliding: float = np.inf  # The slip at which masonry is lost, in m.
    brittle: bool = False  # It fails as it reaches its strength, at the end of limited damage.
    share: float = 1.0  # Of the limits of the performance levels, that may be relied on.
    # Those limits fall as the shear stress nears this (TBDY 2018 15.7.1.4).
    tensile_strength: float = np.inf
    # The shear stress under unit Vx, Vy and T, and the strength against it.
    shear_stress: tuple[float, float, float] = (0.0, 0.0, 0.0)
    shear_strength: float = np.inf
    friction: float = 0.0  # What a unit of axial compression adds to the strength.
    shear_cap: float = np.inf
    hoops_unknown: bool = False  # Then only the cap tells that it fails.


@dataclass(frozen=True)
class BedJoint:
    """What keeps masonry from sliding. The strengths are forces."""

    friction: float
    cohesion: float  # Of the whole joint, before it opens.
    dowels: float = 0.0
    dowel_diameter: float = 1.0  # They are lost between a slip of one diameter and of two.
    cap: float = 1e30  # The stones split under this shear.


@dataclass(frozen=True, eq=False)
class Slice:
    """The length of tower between two nodes, which deforms as its one section does."""

    nodes: tuple[int, int]
    origin: FloatArray  # The axis at its section.
    length: float  # Over which its section deforms: with any slip of its bars, more than its own.
    fibres: tuple[FibreGroup, ...]
    rigidity: tuple[float, float]  # GAs and GJ.
    hinge: float  # The length over which its strains are averaged.
    face: Points  # The outermost concrete toward each gauge direction.
    bars: Points  # The same of the steel, or else the face.
    limits: Limits = field(default_factory=Limits)
    is_footing: bool = False  # The soil under a footing: its strain is a movement.
    rocks: bool = False  # Nothing holds it in tension, or its lap may not.
    joint: BedJoint | None = None
    # The strain and curvatures under the dead load at which its added fibres were put on.
    cast: tuple[float, float, float] = (0.0, 0.0, 0.0)

    def stiffness(self, *, bars: bool = True) -> FloatArray:
        """Return its elastic 6 x 6 matrix. Without `bars`, concrete takes their place."""
        wall = self.fibres[0].law.E
        shares = (
            wall / g.law.E if type(g.law) is SteelLaw and not bars else 1 for g in self.fibres
        )
        matrix = np.diag([self.rigidity[0]] * 2 + [0.0] * 3 + [self.rigidity[1]])
        matrix[2:5, 2:5] = sum(s * g.stiffness for s, g in zip(shares, self.fibres, strict=True))
        return matrix / self.length

    def weakened(self, factor: float, *, brittle: bool = False) -> Slice:
        """Return it with a share of its strength in bending and shear, and as stiff in both.

        Much of a wall's moment comes from its weight, which weaker materials would leave as it
        is. So the lever arms are shortened instead, and the length makes up the stiffness.
        """
        elastic = self.stiffness()
        centre = complex(-elastic[2, 4], elastic[2, 3]) / elastic[2, 2]

        def nearer(at: Points) -> Points:
            return centre + factor * (at - centre)

        x, y, twist = (each / factor for each in self.limits.shear_stress)
        if joint := self.joint:
            keys = "friction", "cohesion", "dowels", "cap"
            joint = replace(joint, **{key: factor * getattr(joint, key) for key in keys})
        return replace(
            self,
            length=self.length * factor**2,
            fibres=tuple(replace(group, at=nearer(group.at)) for group in self.fibres),
            rigidity=(self.rigidity[0] * factor**2, self.rigidity[1] * factor**2),
            face=nearer(self.face),
            bars=nearer(self.bars),
            limits=replace(self.limits, shear_stress=(x, y, twist), brittle=brittle),
            joint=joint,
        )


@dataclass(frozen=True)
class Tendon:
    """Unbonded tendons in a ring, through a run of slices. The forces are those of them all."""

    slices: range
    radius: float
    force: float
    stiffness: float
    strength: float
