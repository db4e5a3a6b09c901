"""The height and angle axes beside a tower. They follow the camera."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyvista

from femshell._types import FloatArray
from femshell.text import number
from femshell.viz.numbers import ticks_within

_INK = "#444c56"


def draw_rulers(plotter: Any, points: FloatArray) -> None:
    camera, high = plotter.camera, points[:, 2].max()
    centre, half = camera.focal_point[2], 0.9 * camera.parallel_scale
    whole, low = centre - half <= 0, 0.0
    low, high = np.clip([centre - half, centre + half], low, high)
    near = points[(points[:, 2] >= low - half) & (points[:, 2] <= high + half)]
    if high <= low or not len(near):
        return
    radius = np.hypot(*near[:, :2].T).max() + 0.06 * half
    left = np.cross(camera.up, camera.direction) * [1, 1, 0]
    left /= np.linalg.norm(left) or 1.0
    heights, foot = ticks_within(low, high, 8), (radius + 0.16 * half) * left
    marks = foot + np.outer(heights, [0, 0, 1])
    lines = [foot + np.outer([low, high], [0, 0, 1])]
    lines += [np.array([mark, mark + 0.02 * half * left]) for mark in marks]
    places, labels = [marks + 0.09 * half * left], [f"{number(z)} m" for z in heights]
    places.append([foot + 0.09 * half * left + [0, 0, high + 0.05 * half]])
    labels.append("height z")

    turns = np.radians(np.arange(0, 361, 5))
    outward = np.column_stack([np.cos(turns), np.sin(turns), 0 * turns])
    level = np.array([0, 0, low if whole else low + 0.15 * half])
    ring = level + radius * outward
    lines += [np.array(pair) for pair in itertools.pairwise(ring)]
    apart = 30 if radius > 0.4 * half else 90
    for angle in range(0, 360, apart):
        if outward[angle // 5] @ camera.direction < 0.1:  # Those behind the tower would mislead.
            lines.append(level + np.outer([radius, radius + 0.03 * half], outward[angle // 5]))
            places.append(
                [level + (radius + 0.06 * half) * outward[angle // 5] - [0, 0, 0.03 * half]]
            )
            labels.append(f"{angle}°" + " (+X)" * (angle == 0))
    segments = pyvista.line_segments_from_points(np.vstack(lines))
    plotter.add_mesh(
        segments, color=_INK, name="rulers", pickable=False, reset_camera=False, render=False
    )
    label(
        plotter,
        "ruler labels",
        np.vstack(places),
        labels,
        shape=None,
        justification_horizontal="center",
        justification_vertical="center",
    )


def label(plotter: Any, name: str, places: FloatArray, texts: list[str], **style: Any) -> None:
    """Write texts at points, in place of the earlier ones of that name."""
    plotter.remove_actor(f"{name}-labels", render=False)
    plotter.remove_actor(f"{name}-points", render=False)
    if texts:
        style = {"show_points": False, "shape_color": "white", "shape_opacity": 0.85} | style
        plotter.add_point_labels(
            places,
            texts,
            name=name,
            font_size=13,
            bold=False,
            text_color="black",
            point_color="black",
            point_size=13,
            render_points_as_spheres=True,
            margin=1,
            always_visible=True,
            reset_camera=False,
            render=False,
            **style,
        )
