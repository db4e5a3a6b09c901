"""Statics of round slabs, for each metre of a circle's girth.

A load is a ring: its radius, and its force for each radian.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femshell.sections.section import Floats

# Places across a disc of unit radius, and their shares of its area.
_ACROSS = np.cos(np.pi * (np.arange(64) + 0.5) / 64)
_CHORDS = (1 - _ACROSS**2) / 32


def even_rings(start: float, end: float, pressure: float) -> tuple[Floats, Floats]:
    """Return an even pressure between two radii as two rings, which have its force and moments."""
    radii = (start + end) / 2 + (end - start) / 2 * np.array([-1, 1]) / np.sqrt(3)
    return radii, pressure * radii * abs(end - start) / 2


def peak_line_load(axial: Floats, moment: Floats, radius: float) -> Floats:
    """Return the force on a metre of a ring, on the side where it presses most."""
    return axial / (2 * np.pi * radius) + moment / (np.pi * radius**2)


def cantilever(root: float, radii: Floats, forces: Floats) -> tuple[float, float]:
    """Return the moment and shear at the root of radial strips, with no help from the rings."""
    return float(forces @ np.abs(radii - root)) / root, float(forces.sum()) / root


def supported_plate(
    root: float,
    hole: float,
    radii: Floats,
    forces: Floats,
    others: Sequence[tuple[complex, float]] = (),
    pressure: float = 0.0,
) -> float:
    """Return the plastic moment of a plate that rests on a circle, with equal steel both ways.

    It is the moment across a diameter over the concrete there. For loads that are alike all round
    that is exact, as the fan of yield lines. `hole` is a central one's radius. `others` are the
    centre and radius of further holes, which take their `pressure` away and weaken some diameters.
    """
    turns = np.exp(-1j * np.r_[np.radians(np.arange(180.0)), [np.angle(at) for at, _ in others]])
    moments = np.full(len(turns), 2 * forces @ (root - radii))
    widths = np.full(len(turns), 2 * (root - hole))
    for centre, radius in others:
        offsets = (centre * turns).imag
        arms = np.abs(offsets[:, None] + radius * _ACROSS) @ _CHORDS
        moments -= pressure * np.pi * radius**2 * (root / np.pi - arms / 2)
        widths -= 2 * np.sqrt(np.maximum(radius**2 - offsets**2, 0))
    return float((moments / np.maximum(widths, 0.01)).max())
