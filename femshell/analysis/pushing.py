"""Holds one load and scales another, under control of the displacement that it works through."""

from __future__ import annotations

import copy
from collections.abc import Sequence

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.loading import load
from femshell.analysis.path import End, Path
from femshell.analysis.stability import refuse_idle
from femshell.analysis.stepping import Stepper, Until, Usage
from femshell.analysis.structure import Structure
from femshell.analysis.tangent import TangentSystem
from femshell.elements.resisting import Equilibrium, Resisting
from femshell.errors import InputError
from femshell.linalg.blas import single_threaded_blas
from femshell.model.cases import LoadCase, static_loads
from femshell.model.model import Model

__all__ = ["End", "Equilibrium", "Path", "Pusher"]


class Pusher:
    """A model, some of whose blocks are replaced by ``parts``, ready for any number of loads.

    Loads are (nodes, 6) arrays, and keep their direction.
    """

    def __init__(self, model: Model, parts: Sequence[Resisting], second_order: bool = True) -> None:
        self.model = model.snapshot()
        self.system = TangentSystem(self.model, parts, second_order)

    def with_parts(self, parts: Sequence[Resisting], second_order: bool | None = None) -> Pusher:
        """Return a pusher with other layers on the same blocks. The two share their work space."""
        if [part.block for part in parts] != [part.block for part in self.system.parts]:
            raise InputError("the layers are not on the same blocks; make a new Pusher")
        other = copy.copy(self)
        other.system = self.system.with_parts(parts, second_order)
        return other

    def loads(self, case: str | LoadCase) -> FloatArray:
        """Return the nodal loads of a static case."""
        found = static_loads(self.model.cases, case)
        if found.temperatures or found.settlements:
            name = f"case {case!r}" if isinstance(case, str) else "a case"
            raise InputError(
                f"{name} has temperatures or settlements, which cannot be pushed;"
                " give forces, pressures and weight"
            )
        structure = Structure(self.model, "lumped", None, [])
        structure.dofs = dofs = self.system.dofs
        forces = load(structure, found).forces
        refuse_idle(self.model, dofs, dofs.idle.T @ forces.ravel(), forces.ravel(), "is loaded")
        return forces

    def reactions(self, state: Equilibrium) -> FloatArray:
        """Return the (nodes, 6) forces of the supports, in global axes."""
        self.system.recall(state)
        dofs = self.system.dofs
        held = dofs.held.T @ (self.system.nodal_forces(state.moved) - state.loads).ravel()
        return np.asarray(dofs.axes[:, dofs.held_ids] @ held).reshape(-1, 6)

    def is_stable(self, state: Equilibrium) -> bool:
        """Say whether a state can stand, which a straight column past Euler's load cannot."""
        with single_threaded_blas():
            return self.system.is_stable(state)

    def carry(self, loads: FloatArray, start: Equilibrium | None = None) -> Equilibrium | None:
        """Return an equilibrium under these loads, with a factor of 1, or None if none is found.

        None proves nothing: `push` tells a structure that fails from an iteration that does.
        """
        run = Stepper(self.system, np.zeros_like(loads), loads, None)
        with single_threaded_blas():
            return run.carry(start)

    def push(
        self,
        held: FloatArray,
        scaled: FloatArray,
        to: float | None = None,
        steps: int = 40,
        enough: float = np.inf,
        usage: Usage | None = None,
        start: Equilibrium | None = None,
        first: float = np.inf,
        until: Until = lambda _: False,
    ) -> Path:
        """Hold one load, and scale the other until the factor is ``enough`` or the ``usage`` 1.

        It goes on ``to`` a displacement, past any peak, in ``steps`` or more. Without one it stops
        at the peak. The displacement is the scaled load's work over the sum of its forces' sizes.
        ``start`` is a first guess, from an earlier path. With a ``first`` step, those on the way to
        a displacement start at that size and grow with the displacement, and ``until`` is shown the
        states after each, and may end the path.
        """
        before = self.system.iterations
        with single_threaded_blas():
            holding = Stepper(self.system, np.zeros_like(held), held, usage)
            state = holding.hold(stable=to is None)
            if state is None:
                path = holding.path
            else:
                run = Stepper(self.system, held, scaled, usage)
                run.begin(state)
                if to is None:
                    run.to_peak(enough, start)
                    run.keep_stable()
                else:
                    run.to_displacement(to, steps, enough, first, until)
                path = run.path
        path.iterations = self.system.iterations - before
        return path
