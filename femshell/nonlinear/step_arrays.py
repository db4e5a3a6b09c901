"""The flat arrays on which `step_kernels` work. Their cache follows it, as `femshell._jit` says."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from femshell._types import FloatArray, IntArray

U, VELOCITY, ACCELERATION, VISCOUS, SPRING = range(5)  # Rows of State.nodal.
DEFORMATION, RATE, FORCE, DAMPING_FORCE = range(4)  # Of State.slices.
LOAD_FACTOR, INPUT, KINETIC, DAMPED, STRAINED, ENERGY_SCALE, SPLITS, TRIALS, ELASTIC = range(9)


class Chain(NamedTuple):
    """The slices, and all that is linear as triplets of both triangles."""

    dofs: IntArray  # (slices, 12)
    arms: FloatArray  # (slices, 6, 12): deformation from the nodes' motion
    constants: FloatArray  # (slices, 5): 1/length, 1/height, shear stiffness X and Y, torsional
    places: IntArray  # (entries, 2)
    linear: FloatArray  # (4, entries): stiffness, damping, mass, and the damping of the mass
    first: IntArray  # (dofs,): the first column of each row of the matrix
    loads: FloatArray  # (6, dofs): mass times unit X, Y and Z; weight; pattern; control
    windows: FloatArray  # (3, slices, slices): means over the hinges that hold each slice
    # The slices' damping over their last converged stiffness: in shear along X and Y, in twist,
    # and then as the six terms of a section's tangent.
    betas: FloatArray
    joints: FloatArray  # (slices, constants), and
    tendons: FloatArray  # (groups, constants), as `joint_kernels` name them
    # The weight of a step's end in its mean velocity and acceleration. With ½ that is Newmark's
    # average acceleration; with more, ringing that the step cannot follow dies away.
    theta: float


class State(NamedTuple):
    nodal: FloatArray  # (5, dofs)
    slices: FloatArray  # (4, slices, 6)
    sections: FloatArray  # (slices, 9), as last converged
    concrete: FloatArray
    steel: FloatArray
    worked: IntArray
    joints: FloatArray  # (slices, 5)
    curved: FloatArray  # (slices,): the largest curvature so far
    totals: FloatArray


class Trial(NamedTuple):
    """Working memory, shaped as the state that it may become."""

    nodal: FloatArray
    slices: FloatArray
    sections: FloatArray
    strains: FloatArray  # (slices, 3)
    steel: FloatArray  # (2, fibres)
    single: NDArray[np.float32]  # (4, fibres)
    joints: FloatArray  # (slices, 5): the slip, and the tangent in shear
    pull: FloatArray  # (slices,): of the tendons
    vectors: FloatArray  # (5, dofs): load, residual, correction, two solutions
    matrix: FloatArray  # (dofs, band)
    local: FloatArray  # (12, 12)
    crushed: FloatArray  # (slices,)
