"""The explorer in a notebook: the same view, drawn off screen, with widgets in place of keys."""

from __future__ import annotations

import io
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from femshell.errors import InputError
from femshell.viz.explorer.choice import ViewChoice
from femshell.viz.subject import instants, utilisation_names
from meshes.drawing.raster import camera_axes

if TYPE_CHECKING:
    from femshell.viz.explorer.explorer import Explorer


def display_explorer(explorer: Explorer) -> None:
    from IPython.display import display

    display(Controls(explorer).box)


class Controls:
    def __init__(self, explorer: Explorer) -> None:
        try:
            import ipywidgets
        except ImportError:
            raise InputError(
                "in a notebook the explorer needs ipywidgets; run: pip install ipywidgets"
            ) from None
        self._explorer, self._updating = explorer, False
        results, heights = explorer.results, explorer.results.mesh.points[:, 2]
        cases = [name for name in results.cases if results.field_names(name)]
        menu, sliding = ipywidgets.Dropdown, {"continuous_update": False}
        self.widgets: dict[str, Any] = {
            "case": menu(options=cases, value=None),
            "field": menu(),
            "face": menu(options=["outer", "inner"]),
            "mode": menu(options=range(1, len(results.modes) + 1), value=None),
            "hot spot": menu(),
            "utilisation": menu(options=utilisation_names(results), value=None),
            "instant": ipywidgets.IntSlider(**sliding),
            "height": ipywidgets.FloatSlider(
                heights.min(), min=heights.min(), max=heights.max(), **sliding
            ),
            "angle": ipywidgets.IntSlider(min=0, max=360, step=5, **sliding),
            "close-up": ipywidgets.Checkbox(),
            "section": menu(options=["none", "horizontal", "vertical"]),
            "thickness": ipywidgets.Checkbox(explorer.thick),
        }
        self.picture = ipywidgets.Image(format="png")
        for name, widget in self.widgets.items():
            widget.description = name
            widget.observe(self._on(name), "value")
        wrapping = ipywidgets.Layout(flex_flow="row wrap")
        self.box = ipywidgets.VBox(
            [ipywidgets.Box(list(self.widgets.values()), layout=wrapping), self.picture]
        )
        self._refresh()

    def _on(self, name: str) -> Callable[[Any], None]:
        def changed(change: Any) -> None:
            if not self._updating:
                self._apply(name, change.new)
                self._refresh()

        return changed

    def _apply(self, name: str, value: Any) -> None:
        explorer = self._explorer
        results, now = explorer.results, explorer.choice
        choices: dict[str, Callable[[], ViewChoice]] = {
            "case": lambda: now.with_case(results, value),
            "field": lambda: ViewChoice(now.case, value, now.face),
            "face": lambda: replace(now, face=value),
            "mode": lambda: ViewChoice(now.case, now.field, now.face, mode=value),
            "utilisation": lambda: ViewChoice(now.case, now.field, now.face, check=value),
            "hot spot": lambda: now.at_hot_spot(results, str(now.case), value),
            "instant": lambda: ViewChoice(now.case, instant=value),
        }
        if name in choices:
            explorer.choose(choices[name]())
        elif name == "thickness":
            explorer.set_thick(value)
        else:
            self._go_to_place()

    def _go_to_place(self) -> None:
        """The height and the angle place the camera, the section plane and the value read."""
        explorer, points = self._explorer, self._explorer.results.mesh.points
        z, angle, section = (self.widgets[name].value for name in ("height", "angle", "section"))
        outward = camera_axes(angle, 0)[2]
        normal = {"none": None, "horizontal": (0, 0, 1), "vertical": outward}[section]
        explorer.set_section(normal, (0, 0, z))
        explorer.look(z if self.widgets["close-up"].value else None, angle)
        ring = points[np.isclose(points[:, 2], points[np.abs(points[:, 2] - z).argmin(), 2])]
        explorer.read_at(ring[(ring @ outward).argmax()])

    def _refresh(self) -> None:
        results, choice, widgets = self._explorer.results, self._explorer.choice, self.widgets
        self._updating = True
        if choice.case:
            spots = enumerate(results.hot_spots(choice.case), start=1)
            widgets["field"].options = results.field_names(choice.case)
            widgets["hot spot"].options = [(f"{rank}. {spot.where}", rank) for rank, spot in spots]
            widgets["case"].value, widgets["field"].value = choice.case, choice.field
        count = len(instants(results, choice.case)) if choice.case else 0
        widgets["instant"].max, widgets["instant"].disabled = max(count - 1, 0), not count
        widgets["face"].value, widgets["mode"].value = choice.face, choice.mode
        widgets["hot spot"].value, widgets["utilisation"].value = choice.hot_spot, choice.check
        self._updating = False
        file = io.BytesIO()
        Image.fromarray(self._explorer.plotter.screenshot()).save(file, "png")
        self.picture.value = file.getvalue()
