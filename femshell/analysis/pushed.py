"""`Model.push`: the mean laws on a script's shells, and what comes back."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.path import End, Path
from femshell.analysis.pushing import Pusher
from femshell.analysis.structure import Structure
from femshell.arguments import finite
from femshell.elements.layered import LayeredShells, ShellReadings
from femshell.elements.layers import Concrete, Steel, stiffening_stress
from femshell.elements.shell import ShellBlock
from femshell.errors import InputError, ModelError
from femshell.linalg.blas import single_threaded_blas
from femshell.materials import Bars, Material
from femshell.model.cases import direction_vector
from femshell.model.model import Model
from femshell.text import Text

_COVER = 0.04
_RUPTURE = 0.1
_MOST_STEPS = 2000


@dataclass(frozen=True, eq=False)
class Pushed:
    """The steps of `Model.push`. The first is the held state, with a factor of 0."""

    factor: FloatArray
    """On the pushed case, at each step."""
    displacement: FloatArray
    """Of the pushed case's nodes, from the held state."""
    converged: bool
    """False if the iteration failed before the end. That says nothing of the structure."""
    warnings: list[str]
    iterations: int
    _path: Path = field(repr=False)
    _pusher: Pusher = field(repr=False)
    _shells: list[LayeredShells] = field(repr=False)

    @property
    def peak(self) -> int:
        """The step with the largest factor."""
        return int(self.factor.argmax())

    def displacements(self, step: int = -1) -> FloatArray:
        """Return the (nodes, 6) displacements at a step, those of the held case included."""
        return self._path.states[step].moved.copy()

    def reactions(self, step: int = -1) -> FloatArray:
        """Return the (nodes, 6) forces of the fixed supports at a step."""
        return self._pusher.reactions(self._path.states[step])

    def shells(self, block: ShellBlock, step: int = -1) -> ShellReadings:
        """Return the state of each cell of a block that `add_shells` gave.

        It has `strains`, `resultants`, `shear`, `crack_strain`, `strut_strain`, `strut_angle` and
        `strut_stress`. `steel_strain` and `steel_stress` have two rows for each `Bars`: the face
        against the normal, and then the other.
        """
        for shells in self._shells:
            if shells.block is block:
                return shells.read(self._path.states[step])
        raise InputError("that block does not crack in this model; give one whose material has fc")


def push(
    model: Model, case: str, after: str | None, to: float | str, steps: int, second_order: bool
) -> Pushed:
    reach = finite(to, "to", "length")
    if reach.ndim or not reach > 0:
        raise InputError(f"to is {to}; give one positive distance, and reverse the load to go back")
    if not (isinstance(steps, int | np.integer) and 1 <= steps <= _MOST_STEPS):
        raise InputError(f"steps is {steps}; give a whole number from 1 to {_MOST_STEPS}")
    notes: list[str] = []
    with single_threaded_blas():
        Structure(model, "lumped", None, notes).factor  # noqa: B018  (It names a mechanism.)
    shells = _cracking(model, notes)
    pusher = Pusher(model, shells, second_order)
    scaled = pusher.loads(case)
    held = 0 * scaled if after is None else pusher.loads(after)
    path = pusher.push(held, scaled, float(reach), steps)
    if path.end is End.COLLAPSED:
        raise ModelError(
            f"the structure fails under {path.held_share:.0%} of case {after!r}, before the push;"
            " reduce that load, or strengthen or brace the structure"
        )
    if path.held_share < 1:
        raise ModelError(
            f"no equilibrium was found beyond {path.held_share:.0%} of case {after!r}, which does"
            " not prove that the structure fails; push that case itself, to see how it behaves"
        )
    if path.end is End.DIVERGED:
        notes.append(
            Text(
                "the push did not converge beyond {reached:.1f mm} of {to:.1f mm}; its steps are "
                "in equilibrium, but the structure may carry more"
            ).format(reached=path.displacement[-1], to=float(reach))
        )
        warnings.warn(notes[-1], RuntimeWarning, stacklevel=3)
    rising = path.states[: path.states.index(path.best) + 1]
    well_below = [state for state in rising if state.factor <= 0.9 * path.best.factor]
    if not pusher.is_stable(well_below[-1]):
        notes.append(
            Text(
                "the structure is unstable at a factor of {factor:.4g}, before its peak, so an "
                "imperfection would buckle it; give it one, or brace it"
            ).format(factor=well_below[-1].factor)
        )
    converged = path.end is not End.DIVERGED
    return Pushed(
        path.factor, path.displacement, converged, notes, path.iterations, path, pusher, shells
    )


def _cracking(model: Model, notes: list[str]) -> list[LayeredShells]:
    shells = []
    for block in model.blocks:
        material = block.material
        if not isinstance(material, Material) or material.fc is None:
            continue
        place = block.describe(model.points, 0)
        if not isinstance(block, ShellBlock):
            note = Text("only shells crack: {place} and its like have fc, but stay elastic")
            notes.append(note.format(place=place))
            continue
        if block.stiffness_factor != 1:
            note = Text("{place} and its like crack, so their stiffness factor is not used")
            notes.append(note.format(place=place))
        thickness = block.thickness.mean(axis=1)
        concrete = Concrete.mean(
            thickness, material.fc, material.E, material.ft, poisson=material.nu
        )
        steel = [s for bars in block.bars for s in _faces(block, model.points, bars, concrete)]
        shells.append(LayeredShells(block, model.points, [concrete], steel))
    if not shells:
        notes.append(Text("no shell's material has fc, so nothing cracks and the push is elastic"))
    return shells


def _faces(block: ShellBlock, points: FloatArray, bars: Bars, concrete: Concrete) -> list[Steel]:
    thickness = np.asarray(concrete.thickness)
    cover = np.minimum(_COVER, thickness / 4) if bars.cover is None else bars.cover
    if (outside := cover > thickness / 2).any():
        raise InputError(
            f"the cover of the bars in {block.describe(points, int(outside.argmax()))} is over"
            " half its thickness; give less"
        )
    return [
        Steel(
            area=bars.ratio * thickness / 2,
            angle=_angles(block, points, bars),
            offset=side * (thickness / 2 - cover),
            fy=bars.fy,
            E=bars.E,
            fu=bars.fu,
            rupture=_RUPTURE,
            stiffening=stiffening_stress(concrete.ft, bars.ratio),
        )
        for side in (-1, 1)
    ]


def _angles(block: ShellBlock, points: FloatArray, bars: Bars) -> FloatArray:
    axes = block.axes(points)
    level = np.cross([0.0, 0.0, 1.0], axes[:, 2])
    vectors = level
    if bars.direction != "hoop":
        vectors = np.tile(direction_vector(bars.direction), (len(axes), 1))
        # Level bars go on round a tube, through the facets that face their direction squarely.
        facing = np.linalg.norm(np.cross(vectors, axes[:, 2]), axis=1) < 1e-3
        if not facing.all():
            vectors[facing] = level[facing]
    along = np.einsum("cij,cj->ic", axes[:, :2], vectors)
    if (lost := np.hypot(*along) < 1e-3).any():
        raise InputError(
            f"bars along {bars.direction!r} have no direction in"
            f" {block.describe(points, int(lost.argmax()))}; give one that lies in the shell"
        )
    return np.asarray(np.degrees(np.arctan2(along[1], along[0])))
