"""A tower as force-based fibre elements in OpenSeesPy, with Concrete02 and Steel02.

It shares the fibres of each section and the constants of the laws with our stick. Its elements,
cyclic rules, P-delta, damping and solution are its own. It has a fixed base and nothing attached.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import openseespy.opensees as ops

from femshell._types import FloatArray
from femshell.analysis.excitation import GroundMotion, Rayleigh
from femshell.nonlinear.laws import ConcreteLaw, SteelLaw
from femshell.nonlinear.peaks import interpolation
from femshell.nonlinear.stick import Stick
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear.stick.layout import Span, breaks
from femshell.tower.nonlinear.stick.slices import SliceMaker

_ALGORITHMS = (("Newton",), ("KrylovNewton",), ("NewtonLineSearch",))
_HALVINGS = 4
_REFERENCE = 1e9  # N; OpenSees takes any residual for a part of this load, so it must be large.


def define_material(tag: int, law: ConcreteLaw | SteelLaw) -> None:
    if isinstance(law, SteelLaw):
        ops.uniaxialMaterial("Steel02", tag, law.fy, law.E, law.hardening, 20.0, 0.925, 0.15)
        return
    unloading = (law.focus + law.residual / law.E) / (law.focus + law.crushed_strain)
    envelope = -law.fc, -law.peak_strain, -law.residual, -law.crushed_strain
    tension = (law.ft, law.ft / law.cracking) if law.ft else (1.0, 1e3)  # It divides by both.
    ops.uniaxialMaterial("Concrete02", tag, *envelope, unloading, *tension)


class Peer:
    """Building one replaces OpenSees's model, and puts the dead load on it."""

    def __init__(self, tower_model: TowerModel, stick: Stick, elements: int = 40) -> None:
        self._tower_model, self._tags = tower_model, itertools.count(1)
        self.fibres = 0
        spans = itertools.pairwise(breaks(tower_model.tower, tower_model.geometry))
        counts = [(a, b, math.ceil(elements * (b - a) / stick.height - 1e-9)) for a, b in spans]
        self.levels = np.unique(np.concatenate([np.linspace(a, b, n + 1) for a, b, n in counts]))
        shares = interpolation(self.levels, stick.points[stick.axis, 2]).T
        self.masses = shares @ stick.inertia[0, stick.axis, 0]
        ops.wipe()
        ops.model("basic", "-ndm", 3, "-ndf", 6)
        for node, (z, mass) in enumerate(zip(self.levels, self.masses, strict=True)):
            ops.node(node, 0.0, 0.0, z, "-mass", mass, mass, mass, 0.0, 0.0, 0.0)
        ops.fix(0, *[1] * 6)
        ops.geomTransf("PDelta", 1, 0.0, 1.0, 0.0)  # Local y is X, and local z is Y.
        for node, (low, high) in enumerate(itertools.pairwise(self.levels.tolist())):
            ends = np.interp([0, 1, 5, 6], [0, 6], [low, high]).tolist()  # Lobatto's weights.
            places = zip(ends, ends[1:], (low, (low + high) / 2, high), strict=False)
            sections = [self._section(Span(*place)) for place in places]
            rule = 3, *sections, 0.0, 0.5, 1.0, 1 / 6, 2 / 3, 1 / 6
            ops.beamIntegration("UserDefined", node + 1, *rule)
            ops.element("forceBeamColumn", node + 1, node, node + 1, 1, node + 1, "-iter", 30, 1e-6)
        self._top = len(self.levels) - 1
        self._stand(shares @ stick.dead_load[stick.axis])

    def _section(self, span: Span) -> int:
        part = SliceMaker(self._tower_model.tower, self._tower_model.geometry, span).make((0, 1))
        materials = [next(self._tags) for _ in part.fibres]
        for tag, group in zip(materials, part.fibres, strict=True):
            law = group.law
            if isinstance(law, ConcreteLaw):  # Coleman and Spacone's constant crushing energy.
                law = replace(law, crushing=law.crushing * max(part.hinge / part.length, 1))
            define_material(tag, law)
        fibres, shear, whole = (next(self._tags) for _ in range(3))
        ops.section("Fiber", fibres, "-noCentroid", "-GJ", part.rigidity[1])
        for tag, group in zip(materials, part.fibres, strict=True):
            self.fibres += len(group.area)
            for at, area in zip(group.at.tolist(), group.area.tolist(), strict=True):
                ops.fiber(at.real, at.imag, area, tag)
        ops.uniaxialMaterial("Elastic", shear, part.rigidity[0])
        ops.section("Aggregator", whole, shear, "Vy", shear, "Vz", "-section", fibres)
        return whole

    def _stand(self, loads: FloatArray) -> None:
        """The weight acts along the elements: at their nodes it would weaken every lower end."""
        lengths = np.diff(self.levels)
        reach = (np.r_[0, lengths] + np.r_[lengths, 0]) / 2
        weights = loads[:, 2] / reach
        # A section that takes no tension has no stiffness until it is loaded. So the weight
        # starts at the nodes, and the top keeps some.
        self._load(1, loads)
        _set_up_newton()
        ops.integrator("LoadControl", 0.2)
        ops.analysis("Static")
        failed = ops.analyze(5)
        ops.loadConst("-time", 0.0)
        weights[-1] /= 2
        self._load(3, np.outer(-weights * reach, np.eye(6)[2]))
        for element, weight in enumerate((weights[1:] + weights[:-1]) / 2, start=1):
            ops.eleLoad("-ele", element, "-type", "-beamUniform", 0.0, 0.0, weight)
        if failed or ops.analyze(5):
            raise RuntimeError("OpenSees finds no equilibrium under the dead load")
        ops.loadConst("-time", 0.0)

    def _load(self, tag: int, loads: FloatArray) -> None:
        ops.timeSeries("Linear", tag)
        ops.pattern("Plain", tag, tag)
        for node, load in enumerate(loads.tolist()):
            ops.load(node, *load)

    def push(self, path: FloatArray) -> FloatArray:
        """Return the base shear along X under mass times height, as far as OpenSees gets."""
        forces = self.masses * self.levels / (self.masses @ self.levels)
        self._load(2, np.outer(_REFERENCE * forces, np.eye(6)[0]))

        def go(size: float) -> int:
            ops.integrator("DisplacementControl", self._top, 1, size)
            return ops.analyze(1)

        shears = [0.0]
        for size in np.diff(path).tolist():
            if not _advance(go, size):
                break
            shears.append(_REFERENCE * ops.getLoadFactor(2))
        return np.array(shears)

    def shake(self, motions: Sequence[GroundMotion], damping: Rayleigh, step: float) -> FloatArray:
        """Return the top's (steps, 2) displacement under motions along X, Y and Z in turn."""
        for axis, motion in enumerate(motions, start=1):
            ops.timeSeries("Path", 10 + axis, "-dt", motion.step, "-values", *motion.values)
            ops.pattern("UniformExcitation", 10 + axis, axis, "-accel", 10 + axis)
        ops.rayleigh(damping.mass, 0.0, 0.0, damping.stiffness)
        ops.wipeAnalysis()
        _set_up_newton()
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        tops = [ops.nodeDisp(self._top)[:2]]
        for _ in range(round(motions[0].times[-1] / step)):
            if not _advance(lambda size: ops.analyze(1, size), step):
                raise RuntimeError(f"OpenSees stops at t = {ops.getTime():.3f} s")
            tops.append(ops.nodeDisp(self._top)[:2])
        return np.array(tops) - tops[0]


def _set_up_newton() -> None:
    ops.system("BandGeneral")
    ops.numberer("Plain")
    ops.constraints("Plain")
    ops.test("NormDispIncr", 1e-6, 30)
    ops.algorithm("Newton")


def _advance(go: Callable[[float], int], size: float, halvings: int = _HALVINGS) -> bool:
    """Take a step; if Newton's method fails, with other algorithms and then in halves."""
    if not go(size):
        return True
    for algorithm in _ALGORITHMS[1:]:
        ops.algorithm(*algorithm)
        failed = go(size)
        ops.algorithm(*_ALGORITHMS[0])
        if not failed:
            return True
    return bool(halvings) and all(_advance(go, size / 2, halvings - 1) for _ in range(2))
