"""`Results.plot` and `femshell view`: from a request to a picture."""

from __future__ import annotations

import base64
import io
import os
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from PIL import Image

from femshell.errors import InputError
from femshell.io.staging import staged
from femshell.results.fields import FACES
from femshell.results.shell_fields import SHELL_FIELDS
from femshell.text import Text
from femshell.units import to_si
from femshell.viz import subject as subjects
from femshell.viz.compose import Layout
from femshell.viz.panels import Views
from femshell.viz.scenes import FRAME_TIME, VIEWS, Scene, hot_spot_scene, scene_of
from meshes.drawing.show import in_notebook, why_no_window

if TYPE_CHECKING:
    from femshell.results import Results
    from femshell.viz.explorer import Explorer

_SUFFIXES = (".png", ".jpg", ".jpeg", ".gif")
_OF_SHELL = {f"shell {name}".replace(" ", "_"): name for name in SHELL_FIELDS}
_SIDES = (200, 4000)  # pixels


class Picture:
    """A view of results. A notebook shows it; it can be saved, or opened in a window."""

    def __init__(
        self, scene: Scene, size: tuple[int, int], explore: Callable[[], Any] | None = None
    ) -> None:
        self._scene, self._size, self._explore = scene, size, explore

    def __repr__(self) -> str:
        return f"<Picture: {self._scene.title}>"

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .png, .jpg or .gif file. This needs no display and no OpenGL."""
        path = Path(path)
        suffix = _suffix(path)
        data = self._encode({".jpg": "jpeg"}.get(suffix, suffix[1:]))
        with staged(path) as draft:
            draft.write_bytes(data)

    def show(self) -> None:
        """Open the explorer, or the view that was asked for, until it is closed."""
        if reason := why_no_window():
            raise InputError(
                f"no window can be opened: {reason}; save a picture instead, with "
                "--screenshot view.png (in Python, screenshot='view.png')"
            )
        from femshell.viz.window import Window

        options = {"window_size": list(self._size), "notebook": False}
        (self._explore() if self._explore else Window(self._scene, **options)).show()

    def to_pyvista(self, **options: Any) -> Any:
        """Return a `pyvista.Plotter`, made with these options, that holds this view."""
        from femshell.viz.window import Window

        return Window(self._scene, **{"window_size": list(self._size), **options}).plotter

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        kind = "gif" if len(self._scene.frames) > 1 else "png"
        return {f"image/{kind}": base64.b64encode(self._encode(kind)).decode()}

    def _encode(self, kind: str) -> bytes:
        count = len(self._scene.frames) if kind == "gif" else 1
        fine = 2 if count == 1 and max(self._size) <= 2000 else 1  # smooths the edges
        width, height = (fine * side for side in self._size)
        layout = Layout(self._scene, (width, height), max(round(min(width / 70, height / 52)), 9))
        images = [layout.draw(frame).reduce(fine) for frame in range(count)]
        file = io.BytesIO()
        if count > 1:
            first, *rest = _in_one_palette(images)
            first.save(file, kind, save_all=True, append_images=rest, duration=FRAME_TIME, loop=0)
        else:
            images[0].save(file, kind, quality=92)
        return file.getvalue()


def _in_one_palette(images: list[Image.Image]) -> list[Image.Image]:
    """Return the frames of a GIF. With a palette each, their colours would flicker."""
    samples = [np.asarray(image) for image in images[:: -(-len(images) // 6)]]
    palette = Image.fromarray(np.concatenate(samples)).quantize(255, Image.Quantize.MAXCOVERAGE)
    frames = [image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images]
    colours = np.reshape(palette.getpalette() or [], (-1, 3))
    colours[np.asarray(frames[0])[0, 0]] = 255  # the paper, which Pillow matches only roughly
    for frame in frames:
        frame.putpalette(colours.ravel().tolist())
    return frames


def plot_results(
    results: Results,
    case: str | None = None,
    field: str | None = None,
    *,
    mode: int | None = None,
    face: str = "outer",
    extreme: str | None = None,
    view: str | None = None,
    hot_spot: int | None = None,
    z: float | None = None,
    azimuth: float | None = None,
    scale: float | None = None,
    limit: float | str | None = None,
    animate: bool = False,
    size: tuple[int, int] | None = None,
    screenshot: str | os.PathLike[str] | None = None,
    show: bool | None = None,
) -> Picture:
    """Draw the mesh, a field of a case, or a mode; `Results.plot` explains the arguments."""
    if screenshot is not None and _suffix(Path(screenshot)) == ".gif":
        animate = True
    field = _field_name(field)
    explorable = view is None and not animate and (z, azimuth) == (None, None)
    view = view or ("overview" if hot_spot is None else "hot-spots")
    _check_choices(view, face, hot_spot)
    _check_numbers(results, z, azimuth, scale, size)
    if mode is not None and (case is not None or field not in (None, "displacement")):
        raise InputError("a mode shows only its displacement; leave out the case and the field")
    if (
        mode is None
        and case is None
        and (field not in (None, "mesh", "utilisation", *_OF_SHELL) or view == "hot-spots")
    ):
        case = _only_case(results, field)

    if extreme is not None and (case is None or view == "hot-spots" or animate):
        raise InputError("an extreme needs a case, and cannot be animated or shown at hot spots")

    views = Views(results)
    if view == "hot-spots":
        if case is None or animate or (z, azimuth, scale) != (None,) * 3:
            raise InputError(
                "hot spots need a case; leave out the mode, z, azimuth, scale and animation"
            )
        scene = hot_spot_scene(results, views, case, field, () if hot_spot is None else [hot_spot])
    else:
        frames = _frames(results, case, field, mode, face, extreme, scale, animate)
        scene = scene_of(views, frames, view, face, z, azimuth)
    title = " · ".join(filter(None, [results.document.get("name"), scene.title]))
    size = size or ((800, 640) if animate else (1280, 900))
    scene = replace(scene, title=title, limit=_limit(scene, limit))
    start: dict[str, Any] = {
        "mode": mode,
        "face": face,
        "extreme": extreme,
        "hot_spot": hot_spot,
        "scale": scale,
    }
    explore = partial(explore_results, results, case, field, scene.limit, size, **start)
    picture = Picture(scene, size, explore if explorable else None)

    if screenshot is not None:
        picture.save(screenshot)
    if show is None and screenshot is None and not in_notebook():
        show = not why_no_window()
        if not show:
            warnings.warn(
                Text("no window: {why_no_window}; pass screenshot='view.png'").format(
                    why_no_window=why_no_window()
                ),
                stacklevel=3,
            )
    if show:
        picture.show()
    return picture


def explore_results(
    results: Results,
    case: str | None = None,
    field: str | None = None,
    limit: float | None = None,
    size: tuple[int, int] = (1280, 900),
    *,
    hot_spot: int | None = None,
    **start: Any,
) -> Explorer:
    """Return the explorer, not yet opened, on a case's field, a mode or a hot spot."""
    from femshell.viz.explorer import Explorer
    from femshell.viz.explorer.choice import ViewChoice

    field, own = _field_name(field), (None, "mesh", "utilisation", *_OF_SHELL)
    if case is None and field not in own and start.get("mode") is None:
        case = _only_case(results, field)
    choice = ViewChoice(case, field or "displacement", **start)
    if field == "utilisation":
        choice = ViewChoice(check="worst")
    elif field in _OF_SHELL:
        choice = ViewChoice(check=f"shell {_OF_SHELL[field]}")
    elif case and hot_spot:
        choice = choice.at_hot_spot(results, case, hot_spot)
    return Explorer(results, choice, limit, window_size=list(size), off_screen=in_notebook())


def _field_name(field: str | None) -> str | None:
    """Take a field as model.vtu and the titles spell it, too."""
    return field and re.sub("[ -]", "_", field.lower())


def _frames(
    results: Results,
    case: str | None,
    field: str | None,
    mode: int | None,
    face: str,
    extreme: str | None,
    scale: float | None,
    animate: bool,
) -> list[subjects.Subject]:
    if mode is not None:
        subject = subjects.mode_subject(results, mode, scale)
    elif field in _OF_SHELL:
        if case is not None:
            raise InputError("the cracked shell is shown under its worst loads; leave the case out")
        subject = subjects.shell_subject(results, _OF_SHELL[field])
    elif field == "utilisation":
        if case is not None:
            raise InputError("the utilisation is the worst of all combinations; leave the case out")
        subject = subjects.utilisation_subject(results)
        subject = replace(
            subject,
            values=np.nan_to_num(np.asarray(subject.values)),
            note=f"{subject.note}; 0 where not checked",
        )
    elif case is None:
        subject = subjects.mesh_subject(results)
    elif animate and field in (None, "displacement") and subjects.has_history(results, case):
        return subjects.history(results, case, scale)
    else:
        subject = subjects.field_subject(
            results, case, field or "displacement", face, scale, extreme
        )
    if subject.motion is None and (animate or scale):
        raise InputError(
            f"{subject.title} has no shape to deform or animate; use a mode, the displacement "
            "of a static case, or that of a record in a .gif"
        )
    return subjects.cycle(subject) if animate else [subject]


def _only_case(results: Results, field: str | None) -> str:
    """Return the case that is meant when none is named."""
    fields = {name: results.field_names(name) for name in results.cases}
    having = [name for name in fields if field is None or field in fields[name]]
    if len(having) == 1:
        return having[0]
    if having:
        raise InputError(f"name the case too; use one of: {', '.join(having)}")
    if not fields:
        raise InputError("these results have no cases; ask for a mode, or for the mesh")
    known = dict.fromkeys(name for names in fields.values() for name in names)
    raise InputError(f"there is no field {field!r}; use one of: {', '.join(known)}")


def _limit(scene: Scene, limit: float | str | None) -> float | None:
    if limit is None:
        return None
    subject = scene.frames[0][0]
    if subject.values is None:
        raise InputError("the mesh has no colour bar to limit; name a case or a mode")
    if subject.unit == "damage":
        raise InputError("damage is drawn as states, not values; leave the limit out")
    value = to_si(
        limit,
        {
            "m": "length",
            "Pa": "pressure",
        }.get(subject.unit, "ratio"),
    )
    if not 1e-12 < value < 1e15:
        raise InputError(f"the limit is {limit}; give the colour bar's upper end, above 0")
    return value


def _suffix(path: Path) -> str:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"{path}: a picture's name ends in one of: {', '.join(_SUFFIXES)}")
    return path.suffix.lower()


def _check_choices(view: str, face: str, hot_spot: int | None) -> None:
    for name, value, choices in (("view", view, VIEWS), ("face", face, FACES)):
        if value not in choices:
            raise InputError(f"there is no {name} {value!r}; use one of: {', '.join(choices)}")
    if hot_spot is not None and view != "hot-spots":
        raise InputError(f"a hot spot has a view of its own; leave out the view {view!r}")


def _check_numbers(
    results: Results,
    z: float | None,
    azimuth: float | None,
    scale: float | None,
    size: tuple[int, int] | None,
) -> None:
    for name, value in (("azimuth", azimuth), ("scale", scale)):
        if value is not None and not abs(value) < 1e12:
            raise InputError(f"{name} is {value}; give a finite number")
    if z is not None:
        if "geometry" not in results.document:
            raise InputError("z picks a height on a tower, which this model is not; leave it out")
        if not 0 <= z <= (height := results["geometry"]["height"]):
            raise InputError(f"z is {z:g} m; the tower stands from 0 to {height:g} m")
    if size is not None and not all(_SIDES[0] <= side <= _SIDES[1] for side in size):
        raise InputError(
            f"the size is {size[0]} by {size[1]}; use {_SIDES[0]} to {_SIDES[1]} pixels"
        )
