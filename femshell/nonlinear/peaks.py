"""A stick's forces and displacements at any heights, and the few steps that hold their peaks."""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray
from femshell.nonlinear.marcher import Stretch
from femshell.nonlinear.stick import Stick


def interpolation(known: FloatArray, wanted: FloatArray) -> FloatArray:
    """Return the (wanted, known) weights of linear interpolation; at a tie the later one counts."""
    above = np.clip(np.searchsorted(known, wanted + 1e-9, side="right"), 1, len(known) - 1)
    share = (wanted - known[above - 1]) / np.maximum(np.diff(known)[above - 1], 1e-12)
    weights, rows = np.zeros((len(wanted), len(known))), np.arange(len(wanted))
    weights[rows, above] = np.clip(share, 0, 1)
    weights[rows, above - 1] = 1 - weights[rows, above]
    return weights


def section_forces(stick: Stick, stretch: Stretch) -> FloatArray:
    """Return (steps, slices, 6): what the part below each section does to the part above."""
    low, high = stick.ends.T
    tilts = stick.per_rise * [
        part.joint is None for part in stick.slices
    ]  # A joint's slip is no tilt.
    slope = (stretch.motion[:, high, :2] - stretch.motion[:, low, :2]) * tilts[:, None]
    forces = -stretch.force
    forces[..., :2] += forces[..., 2:3] * slope
    return forces[:, stick.in_shell]


class Gauge:
    """Reads results as changes from the state under the dead load."""

    def __init__(self, stick: Stick, standing: Stretch, levels: FloatArray) -> None:
        self._stick = stick
        self._at_sections = interpolation(stick.heights[stick.in_shell], levels)
        self._at_nodes = interpolation(stick.points[stick.axis, 2], levels)
        self._forces, self._motion = section_forces(stick, standing), standing.motion

    def read(self, stretch: Stretch) -> dict[str, FloatArray]:
        """Return (steps, rows, columns) of "force", "motion", "base", "top" and the readings."""
        stick = self._stick
        forces, motion = (
            section_forces(stick, stretch) - self._forces,
            stretch.motion - self._motion,
        )
        flat = motion.reshape(len(stretch), 6 * len(stick.points))
        read = {name: np.tensordot(flat, rows, (1, -1)) for name, rows in stick.readings.items()}
        return read | {
            "force": self._at_sections @ forces,
            "motion": self._at_nodes @ motion[:, stick.axis],
            "base": forces[:, :1] + read.get("base", 0.0),
            "top": motion[:, stick.axis[-1:], :3],
        }


def peak_steps(steps: FloatArray) -> FloatArray:
    """Keep, of (steps, rows, columns), each row's steps at which a column or a resultant peaks.

    The resultants are of the columns 0 and 1 and, if there are six, of 3 and 4.
    """
    by_row = np.ascontiguousarray(steps.transpose(2, 1, 0))
    pairs = [by_row[k] ** 2 + by_row[k + 1] ** 2 for k in range(0, len(by_row) - 1, 3)]
    chosen = np.vstack([by_row.argmax(axis=2), by_row.argmin(axis=2), np.argmax(pairs, axis=2)])
    return steps[chosen, np.arange(steps.shape[1])]
