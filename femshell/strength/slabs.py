"""Statics of round slabs, for each metre of a circle's girth.

A load is a ring: its radius, and its force for each radian.
"""

from __future__ import annotations

import numpy as np

from femshell.sections.section import Floats


def even_rings(start: float, end: float, pressure: float) -> tuple[Floats, Floats]:
    """Return an even pressure between two radii as two rings, which have its force and moments."""
    radii = (start + end) / 2 + (end - start) / 2 * np.array([-1, 1]) / np.sqrt(3)
    return radii, pressure * radii * abs(end - start) / 2


def cantilever(root: float, radii: Floats, forces: Floats) -> tuple[float, float]:
    """Return the moment and shear at the root of radial strips, with no help from the rings."""
    return float(forces @ np.abs(radii - root)) / root, float(forces.sum()) / root


def supported_plate(root: float, width: float, radii: Floats, forces: Floats) -> float:
    """Return the plastic moment of a plate that rests on a circle, with equal steel both ways.

    `width` is the concrete that a radius passes through. The fan of yield lines is exact here: its
    moments round the ring are all equal, and its radial ones lie between those and zero.
    """
    return float(forces @ (root - radii)) / width
