"""One component of a ground motion."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray
from femshell.arguments import finite
from femshell.errors import InputError
from femshell.io.titles import unit_size
from femshell.text import Text
from femshell.units import GRAVITY

if TYPE_CHECKING:
    from femshell.analysis.excitation import GroundMotion

IMPOSSIBLE_PEAK = 5.0  # g; the strongest records reach about 4.
UNUSUAL_PEAK = 2.0
_DAY = 86_400
_USUAL_SCALE = 3.0  # A larger factor may hold 9.81.
_HOW_TO_GIVE_UNITS = 'give unit = "{0}", or name it in the title, as "acceleration ({0})"'


class _InG(np.ndarray):
    """Values that `GroundMotion` knows not to be m/s².

    They stay so under a record's usual scale factors. Other arithmetic gives a plain array.
    """

    unit = "g"

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        plain = array.view(np.ndarray)
        if return_scalar:
            return plain[()]
        function, operands = context[:2] if context else (None, ())
        scaled = function is np.multiply and any(
            np.ndim(factor) == 0 and abs(factor) <= _USUAL_SCALE for factor in operands
        )
        return plain.view(_InG) if scaled or function is np.negative else plain


@dataclass(frozen=True)
class Record:
    """One component of a record: accelerations in g, at times from 0.

    Use `ground_motion` to pass it to an analysis, which takes m/s².
    """

    name: str
    times: FloatArray
    accelerations: FloatArray
    component: str = field(default="", kw_only=True)  # As the file calls it, such as "N-S".
    vertical: bool | None = field(default=None, kw_only=True)  # None: the file does not say.
    event: str = field(default="", kw_only=True)  # The earthquake, where the file names it.
    start: float | None = field(default=None, kw_only=True)  # Of its first value, by its clock, s.
    notes: tuple[str, ...] = field(default=(), kw_only=True)  # Warnings from the file's header.

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", np.asarray(self.times, dtype=float))
        marked = np.asarray(self.accelerations, dtype=float).view(_InG)
        object.__setattr__(self, "accelerations", marked)

    @classmethod
    def from_arrays(
        cls, times: ArrayLike, accelerations: ArrayLike, unit: str, name: str = "record"
    ) -> Record:
        """Make a record from accelerations in a unit such as "m/s2", and their times or step."""
        values, instants = finite(accelerations, "accelerations"), finite(times, "times")
        if instants.ndim == 0:
            instants = instants * np.arange(values.size)
        if values.ndim != 1 or values.shape != instants.shape or values.size < 2:
            raise InputError(f"{name}: give two or more accelerations, and a time for each")
        if (np.diff(instants) <= 0).any():
            raise InputError(f"{name}: the times do not rise; give rising times or a positive step")
        return cls(name, instants - instants[0], values * size_in_g(unit, name)).scaled(1.0)

    @property
    def peak(self) -> float:
        return float(np.abs(self.accelerations).max())

    @property
    def warnings(self) -> list[str]:
        """What is possible but unlikely, and what the header says against the data."""
        found = list(self.notes)
        if self.peak > UNUSUAL_PEAK:
            found.append(
                Text(
                    "{name}: its peak of {peak:.3g} g is rare; if its values are m/s², the "
                    "peak is {peak2:.3g} g: {format}"
                ).format(
                    name=self.name,
                    peak=self.peak,
                    peak2=self.peak / GRAVITY,
                    format=_HOW_TO_GIVE_UNITS.format("m/s2"),
                )
            )
        if (step := np.median(np.diff(self.times))) > (0.1 if len(self.times) > 20 else 60):
            found.append(
                Text(
                    "{name}: its step of {step:g} s is too long for an earthquake record; "
                    "check that the times are in seconds"
                ).format(name=self.name, step=step)
            )
        return found

    def scaled(self, scale: float) -> Record:
        """Return the record times a factor. A peak that no earthquake reaches is refused."""
        peak = abs(scale) * self.peak
        if not peak <= IMPOSSIBLE_PEAK:
            unit, size = ("cm/s2", 100 * GRAVITY) if peak > 20 else ("m/s2", GRAVITY)
            raise InputError(
                f"{self.name}: its peak{'' if scale == 1 else f', scaled by {scale:g},'} is"
                f" {peak:.4g} g, which no earthquake reaches; accelerations are read in g. If they"
                f" are {unit}, {_HOW_TO_GIVE_UNITS.format(unit)}, or scale them by {1 / size:.6g}"
            )
        return replace(self, accelerations=scale * self.accelerations)

    def ground_motion(
        self, direction: float | str | ArrayLike = 0.0, scale: float = 1.0
    ) -> GroundMotion:
        """Return the record in m/s², along an angle in degrees, "x", "y", "z" or a vector."""
        from femshell.analysis.excitation import GroundMotion

        return GroundMotion(self.times, scale * GRAVITY * np.asarray(self.accelerations), direction)


def size_in_g(unit: str, place: str) -> float:
    """Return the size of a unit of acceleration, or refuse it by name."""
    if (size := unit_size(unit, "ground_acceleration")) is None:
        raise InputError(
            f"{place}: its unit {unit[:40]!r} is not an acceleration; give a record of"
            " acceleration in g, m/s2 or cm/s2"
        )
    return size


def synchronised(records: Sequence[Record]) -> list[Record]:
    """Return components on one clock. The ground is still until a later one starts."""
    starts = np.array([record.start for record in records], dtype=float)
    if np.isnan(starts).any():
        return list(records)
    delays = (starts - starts[0] + _DAY / 2) % _DAY  # A record may run over midnight.
    delays = (delays - delays.min()).round(6)
    if delays.max() >= min(d + r.times[-1] for d, r in zip(delays, records, strict=True)):
        note = Text(
            "{names}: by their start times, one ends before another starts. They are taken to "
            "start together; check the names of the files"
        ).format(names=[record.name for record in records])
        return [replace(record, notes=(*record.notes, note)) for record in records]
    return [_delayed(record, delay) for record, delay in zip(records, delays, strict=True)]


def _delayed(record: Record, delay: float) -> Record:
    if not delay:
        return record
    count = min(max(1, round(delay / record.times[1])), 10 * len(record.times))
    return replace(
        record,
        times=np.r_[np.linspace(0, delay, count, endpoint=False), record.times + delay],
        accelerations=np.r_[np.zeros(count), record.accelerations],
    )
