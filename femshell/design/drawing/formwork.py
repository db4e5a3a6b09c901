"""The formwork: the tower's elevation with its levels and sizes, and the plan of each segment."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from femshell.design.drawing.outline import draw_levels, draw_outline
from femshell.design.drawing.sections import dimension_ring, draw_ring
from femshell.design.drawing.view import View, level, spread
from femshell.design.members import Member
from femshell.design.opening_marks import opening_width
from femshell.text import Text
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

ELEVATION_PAPER = 350  # mm of height
_PLAN_PAPER = 105


def formwork_elevation(
    tower: TowerFile, geometry: TowerGeometry, members: Sequence[Member]
) -> View:
    depth = tower.foundation.embedment
    view = View.fitting(
        Text("FORMWORK ELEVATION, CUT ALONG X"), geometry.height + depth, ELEVATION_PAPER
    )
    draw_outline(view, tower, geometry)
    for member in members:
        member.on_elevation(view, [])
    view.lines = [line for line in view.lines if line.layer not in ("BARS", "HOOPS", "ADDED_BARS")]
    mm, half = view.mm, max(abs(x) for line in view.lines for x, z in line.points if z > 0)
    heights = [-depth, *geometry.joints, *(z for o in geometry.openings for z in (o.z, o.top))]
    heights += [slab.z + slab.thickness / 2 for slab in geometry.balconies]
    heights += [slab.z + slab.thickness / 2 for slab in tower.platforms]
    left = -max(half + 8 * mm, tower.foundation.radius + 5 * mm)
    draw_levels(view, geometry, heights, left)
    for low, high in zip(geometry.joints[:-1], geometry.joints[1:], strict=True):
        if high - low > 9 * mm:
            view.dimension(
                left - 24 * mm + 1j * low, left - 24 * mm + 1j * high, left - 26 * mm, upright=True
            )
    view.dimension(
        left - 26 * mm, left - 26 * mm + 1j * geometry.height, left - 33 * mm, upright=True
    )
    callouts = sorted(_callouts(tower, geometry), key=lambda each: each[0].imag)
    places = spread([max(at.imag, 8 * mm) for at, _ in callouts], 8.5 * mm)
    for (at, (first, second)), z in zip(callouts, places, strict=True):
        view.leader(first, at, complex(half + 10 * mm, z))
        view.label(second, complex(half + 10 * mm, z - 3.8 * mm))
    return view.finished()


def _callouts(
    tower: TowerFile, geometry: TowerGeometry
) -> Iterator[tuple[complex, tuple[str, str]]]:
    def sizes(ends: Sequence[float]) -> str:
        text = Text("{bottom:.0f [mm]} to {top:.0f [mm]}")
        if ends[0] == ends[1]:
            text = Text("{bottom:.0f [mm]}")
        return text.format(bottom=ends[0], top=ends[1])

    for index, segment in enumerate(geometry.segments):
        z = float(geometry.joints[index]) + 0.6 * segment.height
        name = tower.segments[index].name or Text("Segment {index}").format(index=index)
        title = Text("{name}: {size} across").format(name=name, size=sizes(segment.diameter))
        wall = Text("wall {thickness}").format(thickness=sizes(segment.thickness))
        is_solid = geometry.profile.solid[index].all()
        yield float(geometry.diameter(z)) / 2 + 1j * z, (title, Text("solid") if is_solid else wall)
    for index, balcony in enumerate(geometry.balconies):
        size = Text("{width:.0f [mm]} wide, {thickness:.0f [mm]} thick").format(**vars(balcony))
        edge = float(geometry.diameter(balcony.z, True)) / 2 + balcony.width + 1j * balcony.z
        yield edge, (Text("Balcony {index}").format(index=index), size)
    for index, platform in enumerate(tower.platforms):
        size = Text("{thickness:.0f [mm]} thick").format(thickness=platform.thickness)
        edge = float(geometry.diameter(platform.z, True)) / 2 + 1j * platform.z
        yield edge, (Text("Platform {index}").format(index=index), size)


def formwork_plans(geometry: TowerGeometry) -> Iterator[View]:
    """Yield a plan through the openings at each level, and one of each shape that has none."""
    middles = {round(o.z + 0.4 * o.height, 1): o for o in geometry.openings}
    heights: list[float] = []
    for z, opening in sorted(middles.items()):
        if not any(opening.z < other < opening.top for other in heights):
            heights.append(z)
    shown = set(geometry.segment_at(heights).tolist())
    for index, segment in enumerate(geometry.segments):
        if index not in shown and (segment.sides[0] != segment.sides[1] or index == 0):
            heights.append(round(float(geometry.joints[index]) + segment.height / 2, 2))
    for z in sorted(heights):
        size = float(max(geometry.diameter(z), geometry.depth(z), geometry.diameter(0.0) / 1.6))
        view = View.fitting(Text("PLAN AT {level}").format(level=level(z)), size, _PLAN_PAPER)
        dimension_ring(view, draw_ring(view, geometry, z))
        captions = [Text("Wall {wall:.0f [mm]}").format(wall=float(geometry.wall(z)))]
        for index, opening in enumerate(geometry.openings):
            if opening.z < z < opening.top:
                at = geometry.profile.faces(np.radians(opening.angle), z, geometry.segment_at(z))[0]
                view.label(
                    str(index),
                    (at - 3 * view.mm) * np.exp(1j * np.radians(opening.angle)),
                    "middle",
                )
                text = Text("Opening {index} at {angle:g}°: {width:.0f [mm]} × {height:.0f [mm]}")
                width = opening.width or opening_width(geometry, index)
                captions.append(
                    text.format(
                        index=index, angle=opening.angle, width=width, height=opening.height
                    )
                )
        yield view.finished(*captions)
