"""The concrete of the tower, cut along its axis, and the levels beside it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise

import numpy as np

from femshell.design.drawing.view import View, level, spread
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry


def draw_outline(view: View, tower: TowerFile, geometry: TowerGeometry) -> None:
    _concrete(view, tower, geometry)
    _openings(view, geometry)
    _stair(view, geometry)
    ground = max(tower.foundation.radius, float(geometry.diameter(0.0)) / 2) + 4 * view.mm
    view.line("CONCRETE", [-ground, ground])
    bottom = -tower.foundation.embedment - 3 * view.mm
    view.line("AXIS", [1j * bottom, 1j * (geometry.height + 4 * view.mm)])


def draw_levels(view: View, geometry: TowerGeometry, heights: Iterable[float], x: float) -> None:
    """Write levels in a column left of x, each with a line to the tower."""
    z, mm = np.unique(np.round(list(heights), 3)), view.mm
    for at, place in zip(z, spread(z, 4 * mm), strict=True):
        face = -float(geometry.diameter(np.clip(at, 0, geometry.height), below=True)) / 2 - mm
        start = complex(face if at > 0 else x + 4 * mm, at)
        view.line("NOTES", [start, complex(x, at), complex(x - 4 * mm, place)])
        view.label(level(at), complex(x - 5 * mm, place), "end")


def draw_wall(view: View, geometry: TowerGeometry, low: float, high: float, side: int) -> None:
    """Draw one side of the wall between two heights, whatever openings it has."""
    ends = sorted({low, high, *(z for z in geometry.joints.tolist() if low < z < high)})
    faces = [
        _faces(geometry, np.array(span), int(geometry.segment_at(sum(span) / 2)), side)
        for span in pairwise(ends)
    ]
    inner, outer = np.concatenate(faces, axis=1)
    view.line("CONCRETE", [*outer, *inner[::-1], outer[0]], is_cut=True)


def _stair(view: View, geometry: TowerGeometry) -> None:
    if not (stair := geometry.stair):
        return
    low, high = stair.z
    view.box_between(
        "CONCRETE", -stair.core / 2 + 1j * low, stair.core / 2 + 1j * high, is_cut=True
    )
    for side in (-1, 1):
        turn = (90 - 90 * side - stair.angle) * (-1 if stair.clockwise else 1) % 360 / 360
        for z in np.arange(low + turn * stair.pitch, high + 1e-6, stair.pitch).tolist():
            inner = _faces(geometry, np.array([z]), int(geometry.segment_at(z, True)), side)[0][0]
            half = 0.5j * stair.thickness
            corner = side * stair.core / 2 + 1j * max(z - stair.thickness / 2, low)
            view.box_between("CONCRETE", corner, inner + half, is_cut=True)


def _faces(geometry: TowerGeometry, z: np.ndarray, segment: int, side: int) -> list[np.ndarray]:
    """Return the inner and outer face on one side, as points of the elevation."""
    faces = geometry.profile.faces(np.pi * (side < 0), z, segment)
    return [side * face + 1j * z for face in faces]


def _heights(geometry: TowerGeometry, low: float, high: float) -> np.ndarray:
    closes = geometry.profile.solid_from()
    return np.array([low, *([closes] if closes and low < closes < high else []), high])


def is_open_at(geometry: TowerGeometry, z: float, side: int) -> bool:
    return any((90 - 90 * side - start) % 360 < end - start for start, end in geometry.gaps(z))


def _stretches(
    geometry: TowerGeometry, low: float, high: float
) -> Iterator[tuple[int, bool, float, float]]:
    """Yield each side of the cut in lengths of one segment that are all open or all wall."""
    ends = [*geometry.joints.tolist(), *(z for o in geometry.openings for z in (o.z, o.top))]
    spans = list(pairwise(sorted({low, high, *(z for z in ends if low + 1e-6 < z < high - 1e-6)})))
    for side in (-1, 1):
        middles = [sum(span) / 2 for span in spans]
        kinds = [(int(geometry.segment_at(z)), is_open_at(geometry, z, side)) for z in middles]
        for (_, is_open), alike in groupby(zip(kinds, spans, strict=True), lambda pair: pair[0]):
            own = [span for _, span in alike]
            yield side, is_open, own[0][0], own[-1][1]


def _concrete(view: View, tower: TowerFile, geometry: TowerGeometry) -> None:
    for side, is_open, low, high in _stretches(geometry, 0.0, geometry.height):
        segment = int(geometry.segment_at((low + high) / 2))
        inner, outer = _faces(geometry, _heights(geometry, low, high), segment, side)
        view.line("CONCRETE", [*outer, *inner[::-1], outer[0]], is_cut=not is_open)
    for jacket in geometry.jackets:
        for side, _, low, high in _stretches(geometry, *jacket.z):
            segment = int(geometry.segment_at((low + high) / 2))
            _, outer = _faces(geometry, np.array([low, high]), segment, side)
            view.line("HIDDEN", [outer[0], *(outer + side * jacket.thickness), outer[1]])
    for side in (-1, 1):
        for balcony in geometry.balconies:
            face, half = float(geometry.diameter(balcony.z, below=True)) / 2, balcony.thickness / 2
            edge, top = side * (face + balcony.width), balcony.z + half
            corner = complex(side * face, balcony.z - half)
            view.box_between("CONCRETE", corner, complex(edge, top), is_cut=True)
            if parapet := balcony.parapet:
                corner = complex(edge - side * parapet.thickness, top + parapet.height)
                view.box_between("CONCRETE", complex(edge, top), corner, is_cut=True)
        for platform in tower.platforms:
            face = float(geometry.diameter(platform.z, True) / 2 - geometry.wall(platform.z, True))
            hole, half = (platform.hole or 0.0) / 2, platform.thickness / 2
            ends = complex(side * hole, platform.z - half), complex(side * face, platform.z + half)
            view.box_between("CONCRETE", *ends, is_cut=True)


def _openings(view: View, geometry: TowerGeometry) -> None:
    """Draw the openings that the cut misses: those in front of it are dashed."""
    for opening in geometry.openings:
        z = np.linspace(opening.z, opening.top - 1e-6, 25 if opening.shape == "arch" else 2)
        if any(is_open_at(geometry, float(z.mean()), s) for s in (-1, 1)) and (
            abs(np.sin(np.radians(opening.angle))) < 0.3
        ):
            continue
        jambs = []
        for at in z:
            segment = geometry.segment_at(at)
            half = geometry.profile.half_angle(opening, at, segment)
            angles = np.radians(opening.angle) + np.array([-half, half])
            jambs.append(geometry.profile.middle(angles, at, segment)[:, 0] + 1j * at)
        left, right = np.transpose(jambs)
        is_seen = np.sin(np.radians(opening.angle)) > 0
        view.line("CONCRETE" if is_seen else "HIDDEN", [*left, *right[::-1], left[0]])
