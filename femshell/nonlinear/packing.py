"""Packs a stick's fibres, joints and tendons into the kernels' flat arrays, unloaded."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell._types import FloatArray
from femshell.nonlinear import fibre_kernels as concrete
from femshell.nonlinear import joint_kernels as joint
from femshell.nonlinear import steel_kernels as steel
from femshell.nonlinear.fibre_kernels import Patches
from femshell.nonlinear.fibres import FibreGroup
from femshell.nonlinear.laws import ConcreteLaw, SteelLaw
from femshell.nonlinear.stick import Stick


def pack_concrete(stick: Stick) -> tuple[Patches, FloatArray]:
    """Return the patches, and their fibres' history."""
    patches, groups = _patches(stick, ConcreteLaw, concrete.COUNTS + 1)
    past = np.zeros((concrete.OFFSET + 1, patches.fibres.shape[1]))
    for group, constants, own in _each(patches, groups):
        law = group.law
        assert isinstance(law, ConcreteLaw)
        fall, release = (law.fc - law.residual) / law.crushing, law.ft / law.cracking
        intercept, peak = law.ft * (1 + release / law.E), law.peak_strain
        constants[:] = (
            *(law.E, law.fc, 1 / peak, peak, fall, law.residual),
            *(intercept, release, law.knee, law.steeper, law.focus, fall, law.focus > 0),
        )
        past[concrete.SLOPE, own] = past[concrete.SECANT, own] = law.E
    return patches, past


def pack_steel(stick: Stick) -> tuple[Patches, FloatArray]:
    patches, groups = _patches(stick, SteelLaw, steel.BRITTLENESS + 1)
    past = np.zeros((steel.WORN + 1, patches.fibres.shape[1]))
    past[steel.POWER], past[steel.KEPT], upper = steel.R0, 1.0, np.triu_indices(3)
    for group, constants, own in _each(patches, groups):
        law = group.law
        assert isinstance(law, SteelLaw)
        strain, (start, end) = law.yield_strain, law.slipping
        constants[:] = (
            *(law.E, strain, law.hardening, np.abs(group.at).max(), *group.stiffness[upper]),
            *(start, (1 - law.friction) / (end - start), law.friction, 1 / law.fatigue),
        )
        past[steel.SCALE, own] = 1 / strain
        past[steel.HIGHEST, own], past[steel.LOWEST, own] = strain, -strain
    return patches, past


def pack_joints(stick: Stick) -> FloatArray:
    table = np.zeros((len(stick.slices), joint.FLEXIBILITY + 6))
    table[:, joint.LEVER] = stick.height - stick.heights
    table[:, joint.FLEXIBILITY :] = np.linalg.pinv(stick.elastic[:, 2:5, 2:5])[:, 1:].reshape(-1, 6)
    for row, part, weight in zip(table, stick.slices, stick.weights_above.sum(axis=1), strict=True):
        row[joint.ROCKS] = part.rocks
        if any(part.cast) and weight > 0:
            # The rotation that a jacket was cast on is no rocking. It goes with the weight.
            added = sum(group.stiffness for group in part.fibres if group.is_added)
            locked = row[joint.FLEXIBILITY :].reshape(2, 3) @ added @ np.array(part.cast)
            row[joint.FLEXIBILITY :: 3] -= locked / weight
        if bed := part.joint:
            row[: joint.ROCKS] = (
                *(1.0, bed.friction, bed.cohesion, bed.dowels, bed.cap, bed.dowel_diameter),
                *(np.abs(part.face).mean(), part.limits.cracking),
            )
    return table


def pack_tendons(stick: Stick) -> FloatArray:
    """They have no stiffness until they are anchored."""
    rows = [(t.slices.start, t.slices.stop, t.force, 0, t.strength, 0) for t in stick.tendons]
    return np.array(rows, dtype=float).reshape(-1, joint.STRESSED_AT + 1)


def _patches(stick: Stick, law: type, constants: int) -> tuple[Patches, list[FibreGroup]]:
    found = [
        (s, g) for s, part in enumerate(stick.slices) for g in part.fibres if type(g.law) is law
    ]
    ends = np.cumsum([0, *(len(group.area) for _, group in found)])
    runs, cast = np.zeros((len(found), 3), dtype=np.int64), np.zeros((len(found), 3))
    fibres = np.zeros((3, ends[-1]))
    for index, (row, group) in enumerate(found):
        runs[index] = row, ends[index], ends[index + 1]
        fibres[:, ends[index] : ends[index + 1]] = group.at.real, group.at.imag, group.area
        if group.is_added:
            cast[index] = stick.slices[row].cast
    laws = np.zeros((len(found), constants))
    return Patches(runs, laws, fibres, cast, np.zeros_like(cast)), [group for _, group in found]


def _each(
    patches: Patches, groups: list[FibreGroup]
) -> Iterator[tuple[FibreGroup, FloatArray, slice]]:
    for group, constants, (_, first, end) in zip(groups, patches.laws, patches.runs, strict=True):
        yield group, constants, slice(first, end)
