"""A scene in PyVista."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np
import pyvista

from femshell._types import FloatArray
from femshell.viz.panels import Panel
from femshell.viz.scenes import FRAME_TIME, Scene
from femshell.viz.subject import Subject
from meshes import Mesh
from meshes.drawing.raster import LINE_COLOUR, camera_axes


class Window:
    """A plotter with a view for each panel."""

    def __init__(self, scene: Scene, **options: Any) -> None:
        self.scene = scene
        shape = 1, len(scene.panels)
        self.plotter = pyvista.Plotter(shape=shape, title=scene.title, border=False, **options)
        self.plotter.set_background("white", all_renderers=True)
        self._shapes = [self._add(index, panel) for index, panel in enumerate(scene.panels)]
        for bar in self.plotter.scalar_bars.values():
            bar.SetTitle(bar.GetTitle() + "\n")  # or the title touches the numbers
        self.plotter.subplot(0, 0)
        self._heading = self.plotter.add_text("", position="upper_left", font_size=9, color="black")
        self.go_to(0)

    def show(self) -> None:
        if len(self.scene.frames) > 1:
            frames = itertools.cycle(range(len(self.scene.frames)))
            self.plotter.add_timer_event(2**31 - 1, FRAME_TIME, lambda _: self.go_to(next(frames)))
        self.plotter.show()

    def go_to(self, frame: int) -> None:
        scene, subjects = self.scene, self.scene.frames[frame]
        for shape, panel, subject in zip(self._shapes, scene.panels, subjects, strict=True):
            shape.points = _positions(panel, subject)
            if scene.scale and subject.values is not None:
                shape.point_data["value"][:] = subject.values[panel.nodes] / scene.scale.divisor
        self._heading.set_text("upper_left", literal(f"{scene.title}\n{subjects[0].note}"))

    def _add(self, index: int, panel: Panel) -> Any:
        plotter, scale, surface = self.plotter, self.scene.scale, panel.surface
        plotter.subplot(0, index)
        points = np.array(_positions(panel, self.scene.frames[0][index]))
        shape = Mesh(points, {"line": surface.lines, "quad": surface.faces}).to_pyvista()
        style = {"ambient": 0.45, "diffuse": 0.55, "lighting": not panel.flat}
        style["line_width"] = 1 if len(surface.faces) else 3
        if scale is None:
            bars = np.full((len(surface.lines), 3), LINE_COLOUR, np.uint8)
            shape.cell_data["part"] = np.concatenate([bars, surface.colours])
            # Seen whole, a tower's edges would blacken it.
            edges = panel.focus is not None or not panel.ruler
            plotter.add_mesh(
                shape, scalars="part", rgb=True, show_edges=edges, edge_color="dimgray", **style
            )
        else:
            shape.point_data["value"] = np.zeros(len(points))
            label = self.scene.frames[0][index].label
            plotter.add_mesh(
                shape,
                scalars="value",
                cmap=[f"#{bytes(colour).hex()}" for colour in scale.palette],
                clim=(scale.low / scale.divisor, scale.high / scale.divisor),
                show_scalar_bar=index == len(self.scene.panels) - 1,
                scalar_bar_args={
                    "title": f"{label}, {scale.unit}" if scale.unit else label,
                    "color": "black",
                    "fmt": "%.3g",
                    "vertical": False,
                    "width": 0.8,
                    "height": 0.1,
                    "position_x": 0.1,
                    "position_y": 0.01,
                    "title_font_size": 14,
                    "label_font_size": 12,
                },
                **style,
            )
        for point, _ in panel.marks:
            plotter.add_points(point[None], color="black", point_size=7)
        self._aim(panel, points[surface.nodes])
        if not panel.flat:
            plotter.add_axes(color="black")
        return shape

    def _aim(self, panel: Panel, points: FloatArray) -> None:
        """Fill the view. VTK's own fit is to a sphere, which leaves a tower small."""
        plotter, axes = self.plotter, camera_axes(panel.azimuth, panel.elevation)
        seen = points @ axes.T
        centre = (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes
        width, height, _ = extent = np.ptp(seen, axis=0)
        if panel.focus is not None:
            centre, width, height = panel.focus, panel.span, panel.span
        across, up = plotter.window_size
        plotter.enable_parallel_projection()
        eye = centre + 3 * np.linalg.norm(extent) * axes[2]
        plotter.camera_position = [eye, centre, axes[1]]
        aspect = across / len(self.scene.panels) / up
        plotter.camera.parallel_scale = max(0.64 * height, 0.54 * width / aspect)
        plotter.reset_camera_clipping_range()


def _positions(panel: Panel, subject: Subject) -> FloatArray:
    points = panel.positions(subject)
    if panel.flat:  # a third as wide as it is high
        return points * [np.ptp(points[:, 2]) / (3 * 360), 1, 1]
    return points


def literal(text: str) -> str:
    """Keep VTK from reading a name as a formula or a table."""
    return text.replace("$", "＄").replace("|", "¦")
