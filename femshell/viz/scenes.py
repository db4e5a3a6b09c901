"""Scenes: the panels of one picture, chosen for what is asked."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._cached import cached_property
from femshell.errors import InputError
from femshell.results.terms import term
from femshell.text import Text, joined, say
from femshell.viz.colours import Scale, scale_for
from femshell.viz.numbers import quantity
from femshell.viz.panels import Panel, Views
from femshell.viz.subject import (
    FACE_NAMES,
    Subject,
    field_subject,
    mesh_subject,
    mode_subject,
    of_case,
)

if TYPE_CHECKING:
    from femshell.results import Results

VIEWS = ("overview", "whole", "cutaway", "unrolled", "close-up", "hot-spots")
FRAME_TIME = 60  # ms
HOT_SPOT_NOTE = Text("colours are raw values; titles give the averaged principal stress")
_MOST_HOT_SPOTS = 3  # side by side


@dataclass(frozen=True)
class Scene:
    """Panels side by side, under one colour bar. Each has its subject, frame by frame."""

    title: str
    panels: list[Panel]
    frames: list[list[Subject]]
    limit: float | None = None  # of the colour bar
    note: str | None = None  # in place of the subject's

    @cached_property
    def scale(self) -> Scale | None:
        shown = [panel.nodes[panel.surface.nodes] for panel in self.panels]
        values = [
            subject.values[nodes]
            for frame in self.frames
            for subject, nodes in zip(frame, shown, strict=True)
            if subject.values is not None
        ]
        if not values:
            return None
        first = self.frames[0][0]
        return scale_for(
            np.concatenate(values), first.unit, first.signed, self.limit or first.limit
        )


def scene_of(
    views: Views,
    frames: list[Subject],
    view: str = "overview",
    face: str = "outer",
    z: float | None = None,
    azimuth: float | None = None,
) -> Scene:
    """Return the scene of one subject, still or moving."""
    subject = max(frames, key=lambda s: 0 if s.motion is None else np.abs(s.motion).max())
    facing = views.facing(subject) if azimuth is None else azimuth
    # Solids have one stress at a node: their inner face is seen by looking inside.
    inside = face == "inner" and subject.of_wall and views.is_tower
    whole = views.whole(subject, facing)
    if inside:
        whole = views.cutaway(facing + (180 if azimuth is None else 0), ground=False)
    if view == "cutaway":
        panels = [views.cutaway(-70 if azimuth is None else azimuth)]
        if views.is_tower:
            panels.append(_at_height(views, panels[0], z or 0.0))
    elif view == "unrolled":
        panels = [views.unrolled(face)]
    elif view == "close-up":
        panels = [_close_up(views, subject, whole, face, z, azimuth)]
    elif view == "whole" or not views.is_tower:
        panels = [whole]
    elif subject.values is None:
        cut = views.cutaway(-70)
        inside_matters = "stair" in views.mesh.cell_sets or "soil" in views.mesh.cell_sets
        panels = [whole, cut, _at_height(views, cut if inside_matters else whole, z or 0.0)]
    elif subject.of_wall and (subject.label != "pressure" or z is not None):
        panels = [whole, _close_up(views, subject, whole, face, z, azimuth), views.unrolled(face)]
    elif subject.motion is None:
        panels = [whole, views.unrolled(face)]
    else:
        panels = [whole, replace(views.whole(subject, facing + 90), title=Text("turned by 90°"))]
        panels += [views.unrolled(face)] if len(frames) == 1 else []
    return Scene(subject.title, panels, [[frame] * len(panels) for frame in frames])


def _at_height(views: Views, panel: Panel, z: float) -> Panel:
    return replace(views.zoomed(panel, z), title=Text("at z = {z:n m}").format(z=z))


def _close_up(
    views: Views, subject: Subject, whole: Panel, face: str, z: float | None, azimuth: float | None
) -> Panel:
    if z is not None or subject.values is None:
        if not views.is_tower:
            raise InputError(
                "this model is not a tower; for a close-up, give a case or a mode and no z"
            )
        return _at_height(views, whole, z or 0.0)
    at = views.peak(subject, face)
    title = Text("at the largest, z = {z:n m}").format(z=round(at[2], 3))
    panel = views.close_up(at, title, face, azimuth)
    return replace(panel, marks=((at, ""),))


def hot_spot_scene(
    results: Results, views: Views, case: str, field: str | None = None, ranks: Sequence[int] = ()
) -> Scene:
    """Return close-ups of a case's hot spots, counted from 1; by default, of the worst few."""
    names = results.field_names(case)
    spots = results["cases"][case].get("hot_spots")
    if not spots:
        having = [name for name, entry in results["cases"].items() if entry.get("hot_spots")]
        others = f"; use one of: {', '.join(having)}" if having else ""
        raise InputError(f"case {case!r} has no hot spots{others}")
    panels, subjects = [], []
    for rank in ranks or range(1, min(len(spots), _MOST_HOT_SPOTS) + 1):
        if not 1 <= rank <= len(spots):
            raise InputError(
                f"case {case!r} has no hot spot {rank}; use one from 1 to {len(spots)}"
            )
        spot = spots[rank - 1]
        face, at = spot.get("face", "outer"), np.array(spot["at"])
        place, stress = say(spot["where"]).partition(" (")[0], quantity(spot["stress"], "Pa")
        title = Text("{rank}. {place}\n{stress}, {face}")
        title_of = title.format(rank=rank, place=place, stress=stress, face=FACE_NAMES[face])
        panel = views.close_up(at, title_of, face)
        panels.append(replace(panel, marks=((at, str(rank)),)))
        subjects.append(_spot_subject(results, case, field, face, "max_principal" in names))
    shown = Text("{shown} of {count}").format(shown=len(panels), count=len(spots))
    heading = of_case(case, Text("{label} at the hot spots").format(label=subjects[0].label))
    return Scene(heading, panels, [subjects], note=joined("; ", [shown, HOT_SPOT_NOTE]))


def _spot_subject(
    results: Results, case: str, field: str | None, face: str, principal: bool
) -> Subject:
    if field or not principal:
        return field_subject(results, case, field or "vertical_stress", face)
    most = field_subject(results, case, "max_principal", face)
    upper, lower = (results.field(case, f"{end}_principal", face) for end in ("max", "min"))
    values = np.where(upper >= -lower, upper, lower)
    return replace(most, values=values, label=Text("larger principal stress"), larger_end=True)


def modes_scene(results: Results, views: Views, numbers: list[int]) -> Scene:
    subjects = [mode_subject(results, mode) for mode in numbers]
    panels = []
    for mode, subject in zip(numbers, subjects, strict=True):
        entry: dict[str, Any] = results["modes"][mode - 1]
        title = Text("{mode}. {kind}\n{period:n s}").format(
            mode=mode, kind=term(entry.get("kind", "")), period=entry["period"]
        )
        panels.append(replace(views.whole(subject), title=title, ruler=False))
    return Scene(Text("Mode shapes"), panels, [subjects], note="")


def mesh_scene(results: Results, views: Views) -> Scene:
    return scene_of(views, [mesh_subject(results)])
