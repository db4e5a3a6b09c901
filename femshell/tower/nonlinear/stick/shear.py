"""What a slice resists in shear, with no partial factors."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femshell.codes import ts500
from femshell.nonlinear.slices import BedJoint, Limits
from femshell.strength.no_tension import OF_UNIT_STRENGTH
from femshell.tower.model.sections import TrueSection
from femshell.tower.schema.masonry_ties import prestress_at, ties_at
from femshell.tower.schema.tower_file import TowerFile

# The slip that is a collapse, in wall thicknesses. Loose stones drift apart before a ring would.
_LOOSE, _TIED = 0.25, 0.5


def with_shear(
    tower: TowerFile,
    limits: Limits,
    true: TrueSection,
    fc: list[float],
    hoops: float | None,
    weight: float,
) -> Limits:
    """TS 500 Eqs. (8.1) to (8.7). `fc` is that of the wall and then of its concrete jackets.

    `hoops` is the ratio of the wall's hoops times their strength, if it is known.
    """
    wall, (x, y, twist) = true.wall, _unit_stresses(true)
    added, widened = true.added_shear(gamma_s=1.0), true.thickness / wall.thickness
    if true.material.is_masonry:
        # Its jacket cannot slide. The dead load presses the joint, whatever an instant brings.
        joint, pressed = bed_joint(tower, true), weight + prestress_at(tower, true.z, true.below)
        stones = OF_UNIT_STRENGTH * (true.material.fb or np.inf) * wall.area
        friction = min(joint.friction * pressed + joint.dowels, stones) * max(x, y)
        jacket = ts500.cracking_shear(min(fc[1:]), gamma_c=1.0) * (widened - 1)
        strength = friction + ts500.BESIDE_HOOPS * jacket + added
        return replace(limits, shear_stress=(x, y, twist), shear_strength=strength)
    cracking = ts500.cracking_shear(min(fc), gamma_c=1.0) * widened
    steel = (hoops or 0.0) + added
    has_hoops = steel > (1 - ts500.BESIDE_HOOPS) * cracking
    share = ts500.BESIDE_HOOPS if has_hoops else 1.0
    return replace(
        limits,
        shear_stress=(x, y, twist),
        shear_strength=share * cracking + steel * has_hoops,
        friction=share * cracking * ts500.PER_COMPRESSION / (widened * wall.area),
        hoops_unknown=hoops is None,
        shear_cap=ts500.crushing_shear(fc[0], gamma_c=1.0) * widened,
    )


def bed_joint(tower: TowerFile, true: TrueSection) -> BedJoint:
    """EN 1996-1-1 3.6.2. Clamps and hoops cross no bed joint, but hold stones that split."""
    material, area = true.material, true.wall.area
    joint = BedJoint(material.joint_friction, (material.cohesion or 0.0) * area)
    if dowels := ties_at(tower.dowels, true.z, true.below):
        resisted = sum(each.resistance(material.fc or 0.0) for each in dowels)
        joint = replace(joint, dowels=resisted, dowel_diameter=min(d.diameter for d in dowels))
    if material.fb:
        truss = _hoop_strength(tower, true) / true.wall.thickness / max(_unit_stresses(true)[:2])
        joint = replace(joint, cap=OF_UNIT_STRENGTH * material.fb * area + truss)
    return joint


def sliding_limit(tower: TowerFile, true: TrueSection) -> float:
    return true.wall.thickness * (_TIED if _hoop_strength(tower, true) else _LOOSE)


def _hoop_strength(tower: TowerFile, true: TrueSection) -> float:
    clamps = sum(each.hoop_strength for each in ties_at(tower.clamps, true.z, true.below))
    return clamps + true.added_shear(gamma_s=1.0) * true.wall.thickness


def _unit_stresses(true: TrueSection) -> tuple[float, float, float]:
    """Return the wall's shear stress under unit Vx, Vy and T."""
    turns = np.radians(np.arange(0, 180, 15))
    stress = true.wall.shear_stress(np.cos(turns), np.sin(turns), np.zeros(len(turns)))
    x, y = [stress.max()] * 2 if true.gaps else stress[[0, 6]]
    return x, y, float(true.wall.shear_stress(np.zeros(1), np.zeros(1), np.ones(1))[0])
