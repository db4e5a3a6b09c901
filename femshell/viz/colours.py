"""Colour scales: diverging about zero for signed fields, light to dark for magnitudes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.results.fields import DAMAGE_STATES
from femshell.results.terms import term
from femshell.viz.numbers import result_unit, ticks
from meshes.drawing.raster import Pixels

_DIVERGING = (
    "17407f",
    "2f72b8",
    "77b0d8",
    "c4dfee",
    "f7f7f4",
    "fbd3b4",
    "f08f62",
    "cf3f32",
    "85101f",
)
_SEQUENTIAL = ("fdf6cf", "cde8ad", "7bc9b0", "35a3bd", "2a6cb0", "33348c")
_CARRIED = ("f4f8ec", "cde8ad", "7bc9b0", "2a6cb0")
_OVERLOADED = ("ffb02e", "e0431f", "7a0c1e")
UTILISATION = "utilisation"  # As a unit: its colours break at 1.
_DAMAGE = ("dfe3e8", "f2b134", "c4281c")


@dataclass(frozen=True)
class Scale:
    """Bands of colour between two values. `ticks` and `extremes` are in `unit`."""

    low: float  # SI
    high: float
    divisor: float
    unit: str
    ticks: FloatArray
    palette: Pixels
    extremes: tuple[float, float]
    names: tuple[str, ...] = ()  # Of the ticks, where the values are states.

    def levels(self, values: FloatArray) -> FloatArray:
        """Return SI values as fractions of the scale."""
        return (values - self.low) / (self.high - self.low)


def scale_for(values: FloatArray, unit: str, signed: bool, limit: float | None = None) -> Scale:
    if unit == "damage":
        states = np.arange(len(DAMAGE_STATES), dtype=float)
        palette = _blend(_DAMAGE, states / states[-1])
        names = tuple(map(term, DAMAGE_STATES))
        return Scale(-0.5, states[-1] + 0.5, 1.0, "", states, palette, (0, 0), names)
    known = values[np.isfinite(values)]
    least, most = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    reach = limit or max(-least, most)
    if unit == UTILISATION:
        marks = ticks(0, max(reach, 1.2), 10)
        middles = np.arange(0.025, marks[-1], 0.05)
        beyond = (middles[middles > 1] - 1) / (marks[-1] - 1)
        palette = np.vstack([_blend(_CARRIED, middles[middles < 1]), _blend(_OVERLOADED, beyond)])
        return Scale(0.0, marks[-1], 1.0, "", marks, palette, (least, most))
    name, divisor, _ = result_unit(reach, unit)
    marks = ticks(0, reach / divisor, 6 if signed else 10)
    if signed:
        marks = np.concatenate([-marks[:0:-1], marks])
    low, high = marks[0], marks[-1]
    bands = (len(marks) - 1) * (4 if len(marks) < 8 else 2)
    places = (np.arange(bands) + 0.5) / bands
    palette = _blend(_DIVERGING if signed else _SEQUENTIAL, places)
    extremes = least / divisor, most / divisor
    return Scale(low * divisor, high * divisor, divisor, name, marks, palette, extremes)


def _blend(stops: tuple[str, ...], places: FloatArray) -> Pixels:
    channels = np.array([list(bytes.fromhex(stop)) for stop in stops]).T
    along = np.linspace(0, 1, len(stops))
    return np.column_stack([np.interp(places, along, part) for part in channels]).astype(np.uint8)
