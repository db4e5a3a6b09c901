"""The forces at every height that act together with an extreme at one height.

The extreme of a spectrum is a weighted sum of its modes, and that of a record is one of its steps.
The same weights at all the other heights give a state that is in equilibrium.
"""

from __future__ import annotations

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import (
    HORIZONTAL,
    MOMENTS,
    Case,
    Envelope,
    Mean,
    Spectral,
    Steps,
    Sum,
    Unsigned,
)
from femshell.tower.forces.turned_cases import Spun, spin
from femshell.tower.model.stations import STATION_FORCE

SIX = (0, 1, 2, 3, 4, 5)


def together(case: Case, row: int, weights: FloatArray) -> FloatArray:
    """Return the (levels, 6) station forces when `weights` on those of one row are largest."""

    def reach(forces: FloatArray) -> float:
        return float(forces[row] @ weights)

    if isinstance(case, Spun):
        unturned = together(case.case, row, spin(weights, SIX, -case.degrees))
        return spin(unturned, SIX, case.degrees)
    if isinstance(case, Sum):
        return np.sum([f * together(part, row, f * weights) for f, part in case.terms], axis=0)
    if isinstance(case, Envelope):
        return max((together(part, row, weights) for part in case.parts), key=reach)
    if isinstance(case, Unsigned):
        parts = [
            max(together(part, row, weights), -together(part, row, -weights), key=reach)
            for part in case.parts
        ]
        return _joined(np.array(parts), row, weights, case.rule)
    if isinstance(case, Mean):
        return _mean(case, row, weights)
    if isinstance(case, Spectral) and (vectors := case.vectors(STATION_FORCE)) is not None:
        return _joined(vectors, row, weights, "ABS" if case.absolute else "SRSS")
    if isinstance(case, Steps) and STATION_FORCE in case.terms:
        return _worst_step(case, row, weights)
    lower, upper = case.bounds(STATION_FORCE)
    return np.where(weights < 0, lower, upper)


def _joined(parts: FloatArray, row: int, weights: FloatArray, rule: str) -> FloatArray:
    reaches = parts[:, row] @ weights
    if rule == "envelope":
        return parts[reaches.argmax()]
    shares = np.sign(reaches) if rule == "ABS" else reaches / (np.linalg.norm(reaches) + 1e-300)
    return np.tensordot(shares, parts, 1)


def _worst_step(case: Steps, row: int, weights: FloatArray) -> FloatArray:
    terms = case.terms[STATION_FORCE]
    reaches = terms[:, row] @ weights
    if case.weights is not None:
        reaches = case.weights @ reaches
    step = int((np.abs(reaches) if np.iscomplexobj(reaches) else reaches).argmax())
    forces = terms[step] if case.weights is None else np.tensordot(case.weights[step], terms, 1)
    if np.iscomplexobj(reaches):
        return np.real(forces * np.exp(-1j * np.angle(reaches[step])))
    return forces


def _mean(case: Mean, row: int, weights: FloatArray) -> FloatArray:
    """Return the mean of the records' states, raised to the extreme that the sections take."""
    mean = np.mean([together(part, row, weights) for part in case.parts], axis=0)
    taken = case.extremes(STATION_FORCE, SIX, weights[None], slice(row, row + 1))[0, 0]
    pair = list(MOMENTS if weights[list(MOMENTS)].any() else HORIZONTAL)
    raised = np.linalg.norm(taken[pair]) / (np.linalg.norm(mean[row, pair]) + 1e-300)
    return mean * np.where(np.isin(SIX, (*HORIZONTAL, *MOMENTS)), max(raised, 1.0), 1.0)
