"""A push of the cracked shell, step by step, for a checker."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.text import Text
from femshell.tower.proof.laws import HARDENING
from femshell.tower.proof.loads import moment_of, shear_of
from femshell.tower.proof.rig import Pushed


def working_of(
    pushed: Pushed, coarser: Pushed | None, allowance: float, required: float
) -> Iterator[str]:
    load, levels = pushed.load, pushed.shell.tower.levels
    forces = load.total[load.row]
    yield Text(
        "The wall from z = {low:.4g [m]} to {high:.4g m} is modelled in {shells} layered shells, "
        "with the design strengths and no tensile strength."
    ).format(low=levels[0], high=levels[-1], shells=len(pushed.shell.centres))
    yield Text(
        "Its loads are in equilibrium with the forces that act together when, at z = {z:.4g m}, "
        "N = {axial:.0f kN}, V = {shear:.0f kN} and M = {moment:.0f kN·m} at first order."
    ).format(
        z=load.levels[load.row],
        axial=forces[2],
        shear=float(abs(shear_of(forces))),
        moment=float(abs(moment_of(forces))),
    )
    if pushed.tilt:
        yield Text(
            "The tower is tilted by 1/{inverse:.0f}, and creeps by φef = {creep:.2f}."
        ).format(inverse=1 / pushed.tilt, creep=pushed.creep)
    if pushed.collapsed:
        text = Text("It carries only {factor:.3f} times the permanent loads, with no lateral load.")
    elif load.is_lateral:
        text = Text("With the other loads held, it carries {factor:.3f} times the lateral load.")
    else:
        text = Text("It carries {factor:.3f} times the whole load, which has no lateral part.")
    yield text.format(factor=pushed.factor)
    if coarser and coarser.is_failure:
        yield Text(
            "With elements twice as large it carries {factor:.3f}, so {allowance:.1f %} is added "
            "to the utilisation for the error of the mesh."
        ).format(factor=coarser.factor, allowance=allowance)
    if required > 1:
        yield Text(
            "The failure is brittle. With the vertical bars {hardening:g} times as strong, it must "
            "not come before {required:.3g} times the earthquake: the lesser of D and the load at "
            "which those bars yield (TBDY 2018 4.3.5)."
        ).format(hardening=HARDENING, required=required)
