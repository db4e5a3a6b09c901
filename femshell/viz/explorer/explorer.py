"""The explorer's PyVista view, with its keys and its mouse."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkCellPicker

from femshell._types import FloatArray
from femshell.results.fields import DAMAGE_STATES
from femshell.text import number
from femshell.viz.colours import UTILISATION, scale_for
from femshell.viz.explorer.body import Body, body_of
from femshell.viz.explorer.choice import ViewChoice
from femshell.viz.explorer.rulers import draw_rulers, label
from femshell.viz.numbers import quantity
from femshell.viz.panels import Views
from femshell.viz.scenes import FRAME_TIME
from femshell.viz.subject import instants
from femshell.viz.window import literal
from meshes import Mesh
from meshes.drawing.raster import camera_axes
from meshes.drawing.surface import in_sets

if TYPE_CHECKING:
    from femshell.results import Results

KEYS = {
    "Left, Right": "case",
    "Up, Down": "field",
    "i": "inner or outer face",
    "m, n": "next, previous mode",
    "h, g": "next, previous hot spot",
    "u": "utilisation, cracks",
    ", .": "step through a record",
    "space": "play or stop",
    "x": "section plane; drag it",
    "t": "true thickness",
    "click": "value at a point",
    "r, q": "whole view, quit",
}
_INSIDE = "#3b4654"
_PANEL_WIDTH = 38  # characters
_DRAG = 3  # pixels; a shorter move of the mouse is a click


class Explorer:
    """One view of all the results. `choose` changes what it shows, as the keys do."""

    def __init__(
        self, results: Results, choice: ViewChoice, limit: float | None = None, **options: Any
    ) -> None:
        self.results, self.choice, self.subject = results, choice, choice.subject(results)
        self.thick, self.reading = True, ""
        self.section: tuple[FloatArray, FloatArray] | None = None  # A normal and a point.
        self._views, self._limit = Views(results), (self.subject.unit, limit)
        self._bodies: dict[tuple[bool, bool], Body] = {}
        self._pressed, self._phase, self._playing = (0, 0), 0, False
        self._slider: Any = None
        options = {"window_size": [1280, 860], "notebook": False} | options
        # The text and the colour bar have a panel of their own, so that they cover nothing.
        self.plotter = pyvista.Plotter(
            shape=(1, 2), col_weights=[5, 2], border=False, title="femshell", **options
        )
        self.plotter.set_background("white", all_renderers=True)
        self.plotter.renderers[1].SetInteractive(False)
        self.plotter.enable_parallel_projection()
        self._bind()
        self.choose(choice)
        if choice.hot_spot is None:
            self.look()

    def __repr__(self) -> str:
        return f"<Explorer: {self.subject.title}>"

    def show(self) -> None:
        """Open the window, and wait until it is closed."""
        self.plotter.iren.initialize()
        self.plotter.iren.add_observer("TimerEvent", lambda *_: self.tick())
        self.plotter.iren.create_timer(FRAME_TIME)
        self.plotter.show()

    def _ipython_display_(self) -> None:
        from femshell.viz.explorer.notebook import display_explorer

        display_explorer(self)

    # What is shown

    def choose(self, choice: ViewChoice) -> None:
        moved, other_case = choice.hot_spot != self.choice.hot_spot, choice.case != self.choice.case
        first = not self._bodies
        self.choice, self.subject, self.reading = choice, choice.subject(self.results), ""
        self._phase = 0
        label(self.plotter, "reading", np.empty((0, 3)), [])
        if first or other_case:
            self._offer_slider()
        if self._slider and choice.instant is not None and choice.case:
            self._slider.GetRepresentation().SetValue(
                instants(self.results, choice.case)[choice.instant]
            )
        self._draw()
        if choice.case and choice.hot_spot and (moved or first):
            x, y, z = self.results.hot_spots(choice.case)[choice.hot_spot - 1].at
            self.look(z, float(np.degrees(np.arctan2(y, x))))
        self.plotter.render()

    def set_thick(self, thick: bool) -> None:
        self.thick = thick
        self.choose(self.choice)

    def set_section(self, normal: Any = None, origin: Any = None) -> None:
        """Cut away what lies along the normal from a point; with no normal, cut nothing."""
        self.section = None if normal is None else (np.array(normal), np.array(origin))
        self.choose(self.choice)

    def look(self, z: float | None = None, azimuth: float | None = None) -> None:
        """Turn to the whole model, or to the surroundings of a height, from an angle."""
        points, camera = self._body.points, self.plotter.camera
        axes = camera_axes(self._views.facing(self.subject) if azimuth is None else azimuth, 14)
        centre, size = (
            (points.min(axis=0) + points.max(axis=0)) / 2,
            np.ptp(points @ axes.T, axis=0),
        )
        reach = 0.62 * max(size[:2])
        if z is not None:
            near = points[np.abs(points[:, 2] - z).argsort()[:200]]
            centre, reach = np.array([0, 0, z]), 2.2 * np.hypot(*near[:, :2].T).max()
        self.plotter.camera_position = [
            centre + 3 * np.linalg.norm(size) * axes[2],
            centre,
            (0, 0, 1),
        ]
        camera.parallel_scale = reach
        self._rule()
        self.plotter.reset_camera_clipping_range()
        self.plotter.render()

    def read_at(self, point: FloatArray) -> str:
        """Label the node nearest a point of the view with its place and value, and return that."""
        drawn = np.asarray(self._body.grid.points)
        nearest = int(np.linalg.norm(drawn - point, axis=1).argmin())
        node, subject = self._body.nodes[nearest], self.subject
        x, y, z = self.results.mesh.points[node].round(3)
        place = f"({number(x)}, {number(y)}, {number(z)}) m"
        if self._views.is_tower:
            place = f"z = {number(z)} m, {round(np.degrees(np.arctan2(y, x))) % 360}°"
        value = f"node {node}"
        if subject.values is not None:
            found = float(subject.values[node])
            value = "not checked" if np.isnan(found) else _amount(found, subject.unit)
        self.reading = f"{value} at {place}"
        label(
            self.plotter,
            "reading",
            drawn[[nearest]],
            [literal(f"  {self.reading}")],
            show_points=True,
        )
        self._write_panel()
        self.plotter.render()
        return self.reading

    def tick(self) -> None:
        """Move a playing record or shape on by one frame."""
        if self._playing and self.choice.instant is not None:
            self.choose(self.choice.next_instant(self.results, 1))
        elif self._playing and self.subject.motion is not None:
            self._phase += 1
            self._draw()
            self.plotter.render()

    # Drawing

    @property
    def _body(self) -> Body:
        mesh = self.results.mesh
        key = self.thick, self.subject.of_wall and self._views.is_tower
        if key not in self._bodies:
            everything = {kind: np.ones(len(cells), bool) for kind, cells in mesh.cells.items()}
            self._bodies[key] = body_of(
                mesh, in_sets(mesh, ["tower"]) if key[1] else everything, self.thick
            )
        return self._bodies[key]

    def _draw(self) -> None:
        plotter, subject, body = self.plotter, self.subject, self._body
        motion = 0 if subject.motion is None else subject.motion[body.nodes]
        body.grid.points = body.points + motion * np.cos(self._phase * np.pi / 10)
        style: dict[str, Any] = {"color": "#cdd2d8", "show_edges": True, "edge_color": "gray"}
        scale = None
        if subject.values is not None:
            values = subject.values[body.nodes]
            limit = (self._limit[1] if subject.unit == self._limit[0] else None) or subject.limit
            scale = scale_for(values, subject.unit, subject.signed, limit)
            body.grid.point_data["value"] = values / scale.divisor
            colours = [f"#{bytes(colour).hex()}" for colour in scale.palette]
            ends = scale.low / scale.divisor, scale.high / scale.divisor
            style = {"scalars": "value", "cmap": colours, "clim": ends, "nan_color": "lightgray"}
            style["annotations"] = dict(enumerate(scale.names))
        shown = body.grid
        if self.section:
            shown = shown.clip(normal=self.section[0], origin=self.section[1])
        for title in list(plotter.scalar_bars.keys()):
            plotter.remove_scalar_bar(title, render=False)
        plotter.remove_actor("model", render=False)
        frames_alone = self.results.mesh.cells.keys() == {"line"}
        if shown.n_cells:
            actor = plotter.add_mesh(
                shown,
                name="model",
                ambient=0.55,
                diffuse=0.55,
                line_width=3 if frames_alone else 1,
                show_scalar_bar=False,
                reset_camera=False,
                render=False,
                **style,
            )
            if scale:
                plotter.subplot(0, 1)
                plotter.add_scalar_bar(
                    textwrap.fill(", ".join(filter(None, [subject.label, scale.unit])), 16) + "\n",
                    mapper=actor.mapper,
                    vertical=True,
                    color="black",
                    fmt="%.5g",
                    n_labels=0 if scale.names else len(scale.ticks),
                    position_x=0.06,
                    position_y=0.29,
                    width=0.3,
                    height=0.38,
                    title_font_size=14,
                    label_font_size=13,
                    render=False,
                )
                plotter.subplot(0, 0)
        self._line_the_inside()
        self._label_hot_spots()
        self._write_panel()

    def _line_the_inside(self) -> None:
        """Darken what shows through an opening, which would else look like the wall round it."""
        body = self._body
        self.plotter.remove_actor("inside", render=False)
        if self.section or not (self._views.is_tower and len(body.inside)):
            return
        points = np.asarray(body.grid.points) - 0.01 * body.points * [1, 1, 0]
        self.plotter.add_mesh(
            Mesh(points, {"quad": body.inside}).to_pyvista(),
            name="inside",
            color=_INSIDE,
            lighting=False,
            pickable=False,
            reset_camera=False,
            render=False,
        )

    def _label_hot_spots(self) -> None:
        """Number the chosen hot spot, and the others on the side that faces the camera."""
        case, chosen, facing = self.choice.case, self.choice.hot_spot, self.plotter.camera.direction
        spots = {
            f"  {rank}" + " (this one)" * (rank == chosen): spot.at
            for rank, spot in enumerate(self.results.hot_spots(case) if case and chosen else [], 1)
            if rank == chosen or np.dot(spot.at[:2], facing[:2]) < 0
        }
        label(
            self.plotter, "hot spots", np.array(list(spots.values())), list(spots), show_points=True
        )

    def _write_panel(self) -> None:
        choice, subject = self.choice, self.subject
        lines = [self.results.name, subject.title, subject.note]
        if (
            subject.values is not None
            and np.isfinite(values := subject.values[self._body.nodes]).any()
        ):
            least, most = (
                _amount(float(end(values)), subject.unit) for end in (np.nanmin, np.nanmax)
            )
            lines.append(f"from {least} to {most}")
        if choice.case and choice.hot_spot:
            spots = self.results.hot_spots(choice.case)
            spot = spots[choice.hot_spot - 1]
            stress = quantity(spot.stress, "Pa")
            lines.append(
                f"Hot spot {choice.hot_spot} of {len(spots)}: {spot.where}; "
                f"averaged principal stress {stress}"
            )
        self.caption = "\n".join(
            textwrap.fill(line, _PANEL_WIDTH) for line in [*lines, self.reading] if line
        )
        keys = "\n".join(f"{key:13}{action}" for key, action in KEYS.items())
        self.plotter.subplot(0, 1)
        for name, text, height, font in (
            ("caption", self.caption, 0.99, "arial"),
            ("keys", keys, 0.26, "courier"),
        ):
            actor = self.plotter.add_text(
                literal(text),
                position=(0.04, height),
                color="black",
                font=font,
                name=name,
                viewport=True,
                render=False,
            )
            actor.GetTextProperty().SetFontSize(16 if name == "caption" else 13)
            actor.GetTextProperty().SetVerticalJustificationToTop()
            actor.GetTextProperty().SetLineSpacing(1.2)
        self.plotter.subplot(0, 0)

    def _rule(self) -> None:
        self._label_hot_spots()
        if self._views.is_tower:
            points = self._body.points
            draw_rulers(self.plotter, points[points[:, 2] > 1e-9])

    # Keys and mouse

    def _bind(self) -> None:
        results, interactor = self.results, self.plotter.iren

        def step(change: Callable[..., ViewChoice], *arguments: Any) -> None:
            self.choose(change(self.choice, *arguments))

        actions: dict[str, Callable[[], None]] = {
            "i": partial(step, ViewChoice.other_face),
            "u": partial(step, ViewChoice.next_check, results),
            "t": lambda: self.set_thick(not self.thick),
            "x": self._toggle_section,
            "r": self.look,
            "space": self._toggle_play,
            "q": interactor.terminate_app,
        }
        for forward, back, change in (
            ("Right", "Left", ViewChoice.next_case),
            ("Down", "Up", ViewChoice.next_field),
            ("m", "n", ViewChoice.next_mode),
            ("h", "g", ViewChoice.next_hot_spot),
            ("period", "comma", ViewChoice.next_instant),
        ):
            actions |= {
                forward: partial(step, change, results, 1),
                back: partial(step, change, results, -1),
            }
        # VTK's and PyVista's own keys would act as well.
        interactor.clear_key_event_callbacks()
        interactor.interactor.RemoveObservers("CharEvent")
        interactor.add_observer(
            "KeyPressEvent", lambda source, _: actions.get(source.GetKeySym(), lambda: None)()
        )
        interactor.add_observer("LeftButtonPressEvent", self._on_press)
        interactor.add_observer("EndInteractionEvent", self._on_release)

    def _on_press(self, *_: Any) -> None:
        self._pressed = self.plotter.iren.get_event_position()

    def _on_release(self, *_: Any) -> None:
        x, y = self.plotter.iren.get_event_position()
        pressed, self._pressed = self._pressed, (-_DRAG, -_DRAG)
        picker = vtkCellPicker()
        picker.SetTolerance(0.002)
        if np.hypot(x - pressed[0], y - pressed[1]) < _DRAG and picker.Pick(
            x, y, 0, self.plotter.renderers[0]
        ):
            self.read_at(np.array(picker.GetPickPosition()))
        self._rule()
        self.plotter.render()

    def _toggle_play(self) -> None:
        self._playing = not self._playing
        self.choose(self.choice.next_instant(self.results, 0))

    def _toggle_section(self) -> None:
        if self.section:
            self.plotter.clear_plane_widgets()
            self.set_section()
            return
        points, camera = self._body.points, self.plotter.camera
        middle = np.array(camera.focal_point)
        reach = np.minimum(np.ptp(points, axis=0).max(), 0.6 * camera.parallel_scale)
        low, high = (
            np.minimum(points.min(axis=0), middle - reach),
            np.maximum(points.max(axis=0), middle + reach),
        )
        self.plotter.add_plane_widget(
            self.set_section,
            normal=(0, 0, 1),
            origin=middle,
            bounds=np.column_stack([low, high]).ravel(),
            factor=1.05,
            color="#0067a5",
            outline_translation=False,
        )

    def _offer_slider(self) -> None:
        self.plotter.clear_slider_widgets()
        self._slider, case = None, self.choice.case
        if case is None or len(times := instants(self.results, case)) < 2:
            return

        is_pushed = "curve" in self.results["cases"][case]

        def scrub(time: float) -> None:
            if self._slider:  # PyVista calls it once while the slider is made.
                first = self.choice.next_instant(self.results, 0)
                self.choose(replace(first, instant=int(np.abs(times - time).argmin())))

        self._slider = self.plotter.add_slider_widget(
            scrub,
            rng=(times[0], times[-1]),
            value=times[0],
            title="top displacement, mm" if is_pushed else "time, s",
            title_height=0.016,
            pointa=(0.08, 0.05),
            pointb=(0.92, 0.05),
            color="black",
            interaction_event="always",
            slider_width=0.02,
            tube_width=0.004,
        )
        self._slider.GetRepresentation().ShowSliderLabelOff()  # The caption has the time.


def _amount(value: float, unit: str) -> str:
    if unit == "damage":
        return DAMAGE_STATES[round(value)]
    if unit == UTILISATION:
        return number(value)
    return f"{number(1e3 * value)} mm" if unit == "m" else quantity(value, unit)
