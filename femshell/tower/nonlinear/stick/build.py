"""The fibre stick of a tower, with its dead load."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.analysis.assembly import assemble_links
from femshell.model.cases import Patch
from femshell.nonlinear.slices import Slice, Tendon
from femshell.nonlinear.stick import Stick
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear.stick.layout import Span, find_spans
from femshell.tower.nonlinear.stick.parts import add_parts
from femshell.tower.nonlinear.stick.skeleton import (
    Skeleton,
    add_foundation,
    add_shell_masses,
    shares_of_nodes,
)
from femshell.tower.nonlinear.stick.slices import SliceMaker
from femshell.tower.schema.retrofit import as_it_stands
from femshell.units import GRAVITY


class Weakening(NamedTuple):
    """Between two levels the wall has this share of the strength that plane sections give."""

    low: float
    high: float
    factor: float
    brittle: bool = False  # It fails at that strength, and does not yield.


def build_stick(
    modes: TowerModes, forces: Iterable[Patch] = (), weakenings: Sequence[Weakening] = ()
) -> Stick:
    """Return the stick under its weight and under these forces on the shell model's nodes."""
    tower_model, forces = modes.tower_model, list(forces)
    tower, geometry = tower_model.tower, tower_model.geometry
    spans = find_spans(tower, geometry)
    levels = np.array([-tower.foundation.embedment, 0.0, *(span.high for span in spans)])
    skeleton = Skeleton.along(np.column_stack([geometry.axis(levels), levels]))
    add_shell_masses(skeleton, tower_model)
    carried = _carried(skeleton, _dead_load(skeleton, tower_model, forces), spans, tower_model)
    slices = [
        SliceMaker(tower, geometry, span, -carried[at, 0]).make((at + 1, at + 2))
        for at, span in enumerate(spans)
    ]
    slices = _cast_on(slices, spans, carried, tower_model)
    for at, span in enumerate(spans):
        if near := [each for each in weakenings if each.low - 1e-3 <= span.z <= each.high + 1e-3]:
            worst = min(near, key=lambda each: each.factor)
            slices[at] = slices[at].weakened(min(worst.factor, 1.0), brittle=worst.brittle)
    skeleton.stiffen(slices)
    soil = add_foundation(skeleton, modes)
    add_parts(skeleton, tower_model)
    return Stick(
        np.array(skeleton.points),
        skeleton.axis,
        [*soil, *slices],
        skeleton.springs,
        skeleton.dashpots,
        skeleton.masses,
        _dead_load(skeleton, tower_model, forces),
        skeleton.readings(),
        list(_tendons(tower_model, spans, len(soil))),
    )


def _dead_load(skeleton: Skeleton, tower_model: TowerModel, forces: Iterable[Patch]) -> FloatArray:
    points = np.array(skeleton.points)
    falling = np.tile([0, 0, -GRAVITY, 0, 0, 0], len(points))
    weight = (assemble_links(points, skeleton.masses) @ falling).reshape(-1, 6)
    return np.asarray(weight + _on_axis(skeleton, tower_model.model.points, forces))


def _carried(
    skeleton: Skeleton, loads: FloatArray, spans: list[Span], tower_model: TowerModel
) -> FloatArray:
    """Return (spans, 3): N, Mx and My of the loads on the axis above each section."""
    points, loads = np.array(skeleton.points)[2:], loads[2:]
    loads = np.hstack([loads[:, :3], loads[:, 3:] + np.cross(points, loads[:, :3])])
    above, z = np.cumsum(loads[::-1], axis=0)[::-1], np.array([span.z for span in spans])
    moments = above[:, 3:] - np.cross(np.c_[tower_model.geometry.axis(z), z], above[:, :3])
    return np.column_stack([above[:, 2], moments[:, :2]])


def _cast_on(
    slices: list[Slice], spans: list[Span], carried: FloatArray, tower_model: TowerModel
) -> list[Slice]:
    """A jacket is put on a wall that bears its weight, before any new opening is cut."""
    if not tower_model.tower.jackets:
        return slices
    before = as_it_stands(tower_model.tower)
    geometry, found = before.geometry(), []
    for part, span, forces in zip(slices, spans, carried, strict=True):
        if any(group.is_added for group in part.fibres):
            old = SliceMaker(before, geometry, span).make(part.nodes)
            strain, x, y = np.linalg.solve(old.stiffness()[2:5, 2:5] * old.length, forces)
            part = replace(part, cast=(strain, x, y))
        found.append(part)
    return found


def _tendons(tower_model: TowerModel, spans: list[Span], first: int) -> Iterator[Tendon]:
    geometry = tower_model.geometry
    for each in tower_model.tower.tendons:
        (low, high), area = each.z, each.count * each.area
        inside = [at for at, s in enumerate(spans) if low < (s.low + s.high) / 2 < high]
        if inside:
            z = np.array([(spans[at].low + spans[at].high) / 2 for at in inside])
            across = np.maximum(geometry.diameter(z), geometry.depth(z)) - geometry.wall(z)
            yield Tendon(
                range(first + inside[0], first + inside[-1] + 1),
                float(across.max()) / 2,
                each.count * each.force,
                each.E * area / (high - low),
                area * each.fy,
            )


def _on_axis(skeleton: Skeleton, shell_points: FloatArray, forces: Iterable[Patch]) -> FloatArray:
    points = np.array(skeleton.points)
    total = np.zeros((len(points), 6))
    for patch in forces:
        at, values = shell_points[patch.nodes.ravel()], patch.values.reshape(-1, 1, 6)
        nodes, shares = shares_of_nodes(skeleton, at[:, 2])
        moved = values * shares[..., None]
        moved[..., 3:] += np.cross(at[:, None] - points[nodes], moved[..., :3])
        np.add.at(total, nodes, moved)
    return total
