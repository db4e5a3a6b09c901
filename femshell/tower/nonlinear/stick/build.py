"""The fibre stick of a tower, with its dead load."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.assembly import assemble_links
from femshell.model.cases import Patch
from femshell.nonlinear.stick import Stick
from femshell.tower.model.modes import TowerModes
from femshell.tower.nonlinear.stick import skeleton as parts
from femshell.tower.nonlinear.stick.layout import find_spans
from femshell.tower.nonlinear.stick.slices import SliceMaker
from femshell.units import GRAVITY


def build_stick(modes: TowerModes, forces: Iterable[Patch] = ()) -> Stick:
    """Return the stick under its weight and under these forces on the shell model's nodes."""
    tower_model = modes.tower_model
    tower, geometry = tower_model.tower, tower_model.geometry
    spans = find_spans(tower, geometry)
    levels = np.array([-tower.foundation.embedment, 0.0, *(span.high for span in spans)])
    slices = [SliceMaker(tower, geometry, s).make((at, at + 1)) for at, s in enumerate(spans, 1)]
    skeleton = parts.Skeleton.along(np.column_stack([geometry.axis(levels), levels]), slices)
    parts.add_shell_masses(skeleton, tower_model)
    soil = parts.add_foundation(skeleton, modes)
    for add in (parts.add_supports, parts.add_dampers, parts.add_liners):
        add(skeleton, tower_model)
    points = np.array(skeleton.points)
    weight = assemble_links(points, skeleton.masses) @ np.tile(
        [0, 0, -GRAVITY, 0, 0, 0], len(points)
    )
    return Stick(
        points,
        skeleton.axis,
        [*soil, *slices],
        skeleton.springs,
        skeleton.dashpots,
        skeleton.masses,
        weight.reshape(-1, 6) + _on_axis(skeleton, tower_model.model.points, forces),
        skeleton.readings(),
    )


def _on_axis(
    skeleton: parts.Skeleton, shell_points: FloatArray, forces: Iterable[Patch]
) -> FloatArray:
    points = np.array(skeleton.points)
    total = np.zeros((len(points), 6))
    for patch in forces:
        at, values = shell_points[patch.nodes.ravel()], patch.values.reshape(-1, 1, 6)
        nodes, shares = parts.shares_of_nodes(skeleton, at[:, 2])
        moved = values * shares[..., None]
        moved[..., 3:] += np.cross(at[:, None] - points[nodes], moved[..., :3])
        np.add.at(total, nodes, moved)
    return total
