"""Pushes a stick sideways, led by the displacement of its top."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.excitation import Rayleigh
from femshell.nonlinear.analysis import Run, StickAnalysis, drive_rows
from femshell.nonlinear.criteria import CAUSES
from femshell.nonlinear.damage import Event
from femshell.nonlinear.marcher import Stretch
from femshell.nonlinear.step_arrays import LOAD_FACTOR
from femshell.nonlinear.stick import Stick
from femshell.text import Text

REMAINING = 0.8  # Of the peak force: below this the tower has collapsed.

_FIRST_STEP, _GROWTH, _LONGEST_STEP = 1e-5, 0.03, 5e-4  # The steps are shares of the height.
_CALMING, _SNAP_STEPS = 0.5, 400  # The damping ratio and the time steps of a snap.
_P_DELTA = Text("P-delta outgrows the section's resistance")
_FALLEN = Text("the lateral force has fallen to {share:g %} of its peak")


@dataclass(frozen=True)
class Pushover:
    run: Run
    participation: float  # Γ of the pattern's shape, which is 1 at the top.
    mass: float  # Σ mφ, that of the equivalent oscillator.

    @property
    def force(self) -> FloatArray:
        """The sum of the lateral forces at each step."""
        return self.run.totals[:, LOAD_FACTOR]

    def at_event(self, event: Event, values: FloatArray) -> float:
        return float(np.interp(event.step, np.arange(len(values)), values))


def push(
    stick: Stick, along: FloatArray, shape: FloatArray, top: float | None, levels: FloatArray
) -> Pushover:
    """Push with forces of mass times each node's `shape`: as far as `top`, or else to collapse."""
    masses, control = stick.inertia[0, :, 0], np.zeros((len(stick.points), 6))
    control[stick.axis[-1], :3] = along
    pattern = shape[:, None] * np.tensordot(along, stick.inertia, 1) / (masses @ shape)
    period = stick.bending_periods()[0]
    analysis = StickAnalysis(stick, levels, Rayleigh(0.0, _CALMING * period / np.pi))
    path = _path(stick.height, top)
    analysis.marcher.aim(pattern, control)
    start, events = float(np.sum(control * analysis.standing.motion)), analysis.watch.events
    if any(part.joint for part in stick.slices):  # A nudge shows which joint will slide first.
        nudge = drive_rows(2)
        nudge[:, 4] = start, start + 1e-3 * path[1]
        analysis.marcher.march(nudge, 0.0)
    before, peak, holding = analysis.standing, 0.0, 0.0
    for step in range(1, len(path)):
        if analysis.ended or (top is None and "collapse" in events):
            break
        drive = drive_rows(2)
        drive[:, 4] = start + path[step - 1 : step + 1]
        now = analysis.advance(drive, 0.0, ())
        if not len(now) and not len(now := _snap(analysis, drive[1], period)):
            break
        force, last = now.totals[0, LOAD_FACTOR], before.totals[0, LOAD_FACTOR]
        place = _most_turned(stick, before, now)
        z, has_bars = float(stick.heights[place]), stick.slices[place].limits.yielding < np.inf
        if force > peak:
            peak, events["peak"] = force, Event(step, z, Text("the analysis ends here"))
        elif "peak" in events and events["peak"].step == step - 1:
            events["peak"] = Event(step - 1, z, _softening(stick, analysis, place))
        # Light steel lets the force drop at each new crack, and then takes over: no collapse.
        is_cracking = has_bars and analysis.watch.damage().ratio("limited damage")[place] < 1
        holding = force if is_cracking and "limited damage" not in events else max(holding, force)
        if (
            force <= (0 if is_cracking else max(REMAINING * holding, 0))
            and "collapse" not in events
        ):
            share = np.clip((last - REMAINING * holding) / (last - force or 1.0), 0, 1)
            cause = _FALLEN.format(share=REMAINING)
            events["collapse"] = Event(
                step - 1 + share, z, cause if peak else CAUSES["overturning"]
            )
        before = now
        if force <= 0:
            break
    run = analysis.result(path, finished=analysis.count == len(path) or top is None)
    return Pushover(run, float(masses @ shape / (masses @ shape**2)), float(masses @ shape))


def _snap(analysis: StickAnalysis, row: FloatArray, period: float) -> Stretch:
    """Hold the top, and let a tower that has no equilibrium nearby move until it comes to rest."""
    drive, step = np.tile(row, (_SNAP_STEPS + 1, 1)), 2 * period / _SNAP_STEPS
    moved = analysis.marcher.march(drive, step)
    if len(moved) < _SNAP_STEPS:
        return moved[:0]
    now = analysis.advance(drive[:2], step, ())
    analysis.marcher.halt()
    return now


def _path(height: float, top: float | None) -> FloatArray:
    """Return displacements that start fine enough for cracking, and then grow."""
    end = top or height / 4
    path, longest = [0.0], max(min(_LONGEST_STEP * height, end / 100), end / 800)
    while path[-1] < end:
        path.append(path[-1] + min(max(_FIRST_STEP * height, _GROWTH * path[-1]), longest))
    return np.array(path) * (end / path[-1])


def _most_turned(stick: Stick, before: Stretch, now: Stretch) -> int:
    """Return the slice whose rotation grew most, for its length."""
    size = [np.hypot(*each.deformation[0, :, 3:5].T) for each in (before, now)]
    lengths = [part.hinge if part.is_footing else part.length for part in stick.slices]
    return int(np.argmax((size[1] - size[0]) / lengths))


def _softening(stick: Stick, analysis: StickAnalysis, place: int) -> str:
    """Say why the force stops rising at a slice."""
    damage, part = analysis.watch.damage(), stick.slices[place]
    if part.is_footing:
        return Text("the footing rocks, and P-delta outgrows its resistance")
    if (sheet := damage.events.get("debonding")) and sheet.step > analysis.count - 6:
        return CAUSES["debonding"]
    if damage.ratio("lap")[place] > 0.1:
        return Text("a lap splice loses its bond")
    if damage.ratio("sliding")[place] > 1e-3:
        return Text("a bed joint slides")
    if damage.ratio("crushing")[place] > 0.5:
        return Text("the wall softens in compression")
    if 1 <= damage.ratio("cracking")[place] < 50 and damage.ratio("yield")[place] < 2:
        return CAUSES["cracking"] if part.limits.cracking > 1e-5 else _P_DELTA
    return _P_DELTA
