"""The concrete of the tower, cut along its axis, and the levels beside it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain

import numpy as np

from femshell.design.drawing.view import View, level, spread
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry
from meshes.elevation import Elevation


def draw_outline(view: View, tower: TowerFile, geometry: TowerGeometry) -> None:
    cut = Elevation(geometry)
    slabs = (cut.slab(slab.z, slab.thickness, slab.hole or 0.0) for slab in tower.platforms)
    for points, kind in chain(cut.strokes(), *slabs):
        is_cut = kind in ("cut", "stair")
        is_seen = is_cut or kind in ("reveal", "far")
        view.line("CONCRETE" if is_seen else "HIDDEN", points, is_cut=is_cut)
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
    view.line("CONCRETE", Elevation(geometry).wall(low, high, side), is_cut=True)
