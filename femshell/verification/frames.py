"""Reference problems for frames: a cantilever against closed forms. A level is a member count."""

from __future__ import annotations

from functools import partial
from math import pi, sqrt
from typing import Literal

import numpy as np

from femshell.analysis.solver import Solver
from femshell.elements.frame_section import FrameSection
from femshell.materials import Material
from femshell.model.model import Model
from femshell.verification.problem import Problem

_HEIGHT = 10.0
_CONCRETE = Material(30e9, 0.2, 2500)
_SLENDER = FrameSection(area=0.5, torsion=0.05, i22=0.04, i33=0.01)
_STOCKY = FrameSection.rectangle(4.0, 0.5)
_ROOTS = (1.8751040687, 4.6940911330)  # Of cos(x) cosh(x) = -1.
_GREENHILL = 7.8373474  # (1.5 x)², where x is the first zero of the Bessel function J(-1/3).


def _cantilever(section: FrameSection, count: int) -> Model:
    model = Model(np.outer(np.linspace(0, _HEIGHT, count + 1), [0, 0, 1]))
    model.add_frames(np.arange(count)[:, None] + [0, 1], _CONCRETE, section)
    model.fix(0)
    return model


def _tip_load(count: int) -> float:
    model = _cantilever(_STOCKY, count)
    model.add_forces("load", count, [1e6, 0, 0])
    return Solver(model).case("load").displacements[count, 0]


def _spread_load(count: int) -> float:
    model = _cantilever(_STOCKY, count)
    model.load_case("load").gravity[0] = 1.0
    return Solver(model).case("load").displacements[count, 0]


def _period(mass: Literal["lumped", "consistent"], mode: int, count: int) -> float:
    model = _cantilever(_SLENDER, count)
    model.fix(np.arange(count + 1), "uy uz rx rz")
    return model.modes(2, mass=mass).periods[mode]


def _euler(count: int) -> float:
    model = _cantilever(_SLENDER, count)
    model.add_forces("load", count, [0, 0, -1])
    return model.buckling("load", 1)[0]


def _greenhill(count: int) -> float:
    model = _cantilever(_SLENDER, count)
    model.add_self_weight("load")
    return model.buckling("load", 1)[0]


def problems() -> list[Problem]:
    """Return the cantilever's static, modal and buckling problems."""
    bending = _HEIGHT**3 / (_CONCRETE.E * _STOCKY.i33)
    shearing = _HEIGHT / (_CONCRETE.G * _STOCKY.shear2)
    tip = 1e6 * (bending / 3 + shearing)
    spread = _CONCRETE.unit_weight * _STOCKY.area * _HEIGHT * (bending / 8 + shearing / 2)
    rigidity = _CONCRETE.E * _SLENDER.i33 / _HEIGHT**2
    time = 2 * pi * _HEIGHT * sqrt(_CONCRETE.density * _SLENDER.area / rigidity)
    heavy = _GREENHILL * rigidity / (_CONCRETE.unit_weight * _SLENDER.area * _HEIGHT)
    name, levels = "cantilever frame", (4, 8, 16)
    masses: tuple[Literal["lumped", "consistent"], ...] = ("lumped", "consistent")
    return [
        Problem(name, "tip under a force, m", "Timoshenko", tip, 1e-9, _tip_load, levels),
        Problem(name, "tip under a line load, m", "Timoshenko", spread, 1e-9, _spread_load, levels),
        *(
            Problem(
                f"{name}, {mass} mass",
                f"period {mode + 1}, s",
                "Euler-Bernoulli",
                time / root**2,
                0.02,
                partial(_period, mass, mode),
                levels,
            )
            for mass in masses
            for mode, root in enumerate(_ROOTS)
        ),
        Problem(name, "buckling load, N", "Euler", pi**2 * rigidity / 4, 0.02, _euler, levels),
        Problem(
            name, "buckling factor on its weight", "Greenhill", heavy, 0.02, _greenhill, levels
        ),
    ]
