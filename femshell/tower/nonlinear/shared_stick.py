"""The stick that a tower's nonlinear loads share, and what the results say of it."""

from __future__ import annotations

import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from femshell.model.cases import static_loads
from femshell.nonlinear.peaks import interpolation
from femshell.nonlinear.stick import Stick
from femshell.results.records import Findings
from femshell.text import Text, joined
from femshell.tower.actions.plain import PlainLoad, derive_plain
from femshell.tower.model.modes import TowerModes
from femshell.tower.nonlinear.shell.weak_places import WeakPlace, find_weak_places
from femshell.tower.nonlinear.stick.build import build_stick
from femshell.tower.schema.nonlinear import (
    added_dead_loads,
    downward_forces,
    nonlinear_of,
)
from femshell.tower.schema.tower_file import TowerFile

_AGREEMENT, _COMPARED = 0.05, 4


class Sticks(NamedTuple):
    plane: Stick  # With plane sections throughout.
    weak_places: list[WeakPlace]
    weakened: Stick  # At those places.


_STICKS: weakref.WeakKeyDictionary[TowerModes, Sticks] = weakref.WeakKeyDictionary()


def stick_of(modes: TowerModes) -> Stick:
    """Return the tower's stick, which is no stronger than its cracked shell."""
    return sticks_of(modes).weakened


def sticks_of(modes: TowerModes) -> Sticks:
    """They are built once."""
    if modes not in _STICKS:
        modes.progress("Building the fibre stick")
        tower_model, forces = modes.tower_model, []
        for name in added_dead_loads(tower_model.tower):
            load = tower_model.tower.loads[name]
            assert isinstance(load, PlainLoad)
            action = derive_plain(load, name, tower_model, modes)
            forces += static_loads(action.cases, name).forces
        stick = plane = build_stick(modes, forces)
        modes.progress("Pushing the cracked shell at openings and transitions")
        if places := find_weak_places(tower_model.tower, tower_model.geometry, plane):
            stick = build_stick(modes, forces, [place.weakening for place in places])
        _STICKS[modes] = Sticks(plane, places, stick)
    return _STICKS[modes]


def describe_stick(modes: TowerModes) -> Findings:
    stick, tower = stick_of(modes), modes.tower_model.tower
    periods, options = list(_periods(stick, modes)), nonlinear_of(tower)
    entry = {
        "slices": len(stick.slices),
        "fibres": stick.fibre_count,
        "strengths": options.strengths,
        "dead_loads": added_dead_loads(tower),
        "uplift": stick.slices[0].is_footing,
        "laps": len(options.laps),
        "periods": periods,
        "weak_places": [place.row() for place in sticks_of(modes).weak_places],
    }
    warnings = list(_warnings(stick, tower))
    if apart := [row for row in periods if abs(row["difference"]) > _AGREEMENT]:
        listed = joined(
            "; ",
            (
                Text("mode {mode}, {without_bars:.3g} s against {shell:.3g} s").format(
                    mode=row["mode"], without_bars=row["without_bars"], shell=row["shell"]
                )
                for row in apart
            ),
        )
        warnings.append(
            Text(
                "the fibre stick's elastic periods differ from the shell model's by more than "
                "5 % ({listed}). The stick has no stair, no stiffness_factor and no distortion "
                "of the wall beside openings; judge whether it represents this tower"
            ).format(listed=listed)
        )
    return Findings(
        {"stick": entry}, [Text("nonlinear: {text}").format(text=text) for text in warnings]
    )


def _periods(stick: Stick, modes: TowerModes) -> Iterator[dict[str, Any]]:
    """Set each of the shell model's first bending modes beside the stick's most like it.

    The shell model has no bars, so the difference is that of the stick without them.
    """
    tower_model, shell = modes.tower_model, modes.reported
    above = [stick.dead_load[stick.points[:, 2] > z + 1e-9, 2].sum() for z in stick.heights]
    tension = np.array(above) * bool(tower_model.tower.analysis.p_delta)
    try:
        own, bare = stick.find_modes(tension), stick.find_modes(tension, bars=False)
    except np.linalg.LinAlgError:  # It buckles, which its analyses report.
        return
    levels, weights = tower_model.levels, np.sqrt(tower_model.level_mass)[:, None]
    means = tower_model.rings.means(levels, shell.shapes.shape[1])
    sways = interpolation(stick.points[stick.axis, 2], levels) @ bare.shapes[:, stick.axis, :2]
    swaying = np.flatnonzero(bare.sway > 0.1 * bare.sway.max())
    sways = (weights * sways[swaying]).reshape(len(swaying), -1)
    sways /= np.linalg.norm(sways, axis=1, keepdims=True)
    bending = [number for number, kind in enumerate(modes.kinds) if kind == "bending"]
    for number in bending[:_COMPARED]:
        sway = (weights * (means @ shell.shapes[number, :, :2])).ravel()
        likeness, period = (sways @ sway) ** 2, float(shell.periods[number])
        alike = swaying[likeness > 0.4 * likeness.max()]
        nearest = alike[np.abs(np.log(bare.periods[alike] / period)).argmin()]
        yield {
            "mode": number + 1,
            "shell": period,
            "stick": float(own.periods[nearest]),
            "without_bars": float(bare.periods[nearest]),
            "difference": float(bare.periods[nearest] / period - 1),
        }


def _warnings(stick: Stick, tower: TowerFile) -> Iterator[str]:
    joints = np.cumsum([segment.height for segment in tower.segments])
    bare, elastic = [], []
    for part in (stick.slices[index] for index in stick.in_shell):
        low, high = stick.points[list(part.nodes), 2]
        segment = tower.segments[int(np.searchsorted(joints, (low + high) / 2))]
        if tower.material_of(segment).fc is None:
            elastic += [low, high]
        elif part.limits.concrete < np.inf == part.limits.yielding:
            bare += [low, high]
    if bare:
        yield (
            Text(
                "between z = {bare:.4g [m]} and {bare2:.4g m} there is concrete with no "
                "reinforcement, which is analysed as plain concrete; give its steel, if it has "
                "any"
            ).format(bare=bare[0], bare2=bare[-1])
        )
    if elastic:
        yield (
            Text(
                "between z = {elastic:.4g [m]} and {elastic2:.4g m} there is a material with "
                "no fc, which stays elastic and is not checked; give fc if it may fail there"
            ).format(elastic=elastic[0], elastic2=elastic[-1])
        )
    chosen = nonlinear_of(tower).dead is not None
    left = [name for name in downward_forces(tower) if name not in added_dead_loads(tower)]
    if left and not chosen:
        yield (
            Text(
                "the downward force of {left} does not act in the nonlinear analyses; give it "
                "under `masses`, or name it in nonlinear.dead"
            ).format(left=left)
        )
    if tower.foundation.has_waves:
        yield (
            Text(
                "the stick stands on the footing's static springs, with no soil mass and no "
                "radiation damping, and a record acts at the footing; give records of the "
                "ground's surface"
            )
        )
