"""The drawings as a PDF, with a page for each sheet and text that can be searched."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from femshell.design.drawing.sheet import DASHES, HEIGHT, LAYERS, WIDTH, Sheet
from femshell.design.drawing.view import View
from femshell.text import say

_POINT = 25.4 / 72  # mm
_CAPITALS = 0.76  # Their height over the size of the font.
_ALIGNED = {"start": "left", "middle": "center", "end": "right"}
_SETTINGS: dict[Any, Any] = {"pdf.fonttype": 42, "font.family": "DejaVu Sans", "text.usetex": False}


def write_pdf(path: Path, sheets: Sequence[Sheet], title: str) -> None:
    metadata = {"Title": title, "Creator": "femshell", "CreationDate": None}
    with (
        mpl.rc_context(_SETTINGS),
        warnings.catch_warnings(),
        PdfPages(path, metadata=metadata) as pdf,
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A name may be in any script.
        for sheet in sheets:
            figure = Figure((WIDTH / 25.4, HEIGHT / 25.4))
            for view, at in sheet.views:
                _draw(figure, view, at - complex(view.box[0], view.box[3]) / view.mm)
            _draw(figure, sheet.paper, 0j)
            pdf.savefig(figure, facecolor="white")


def _draw(figure: Figure, view: View, origin: complex) -> None:
    to_inches = Affine2D().scale(1 / view.mm).translate(origin.real, origin.imag).scale(1 / 25.4)
    place: dict[str, Any] = {"transform": to_inches + figure.dpi_scale_trans}
    lines, labels = view.plain()
    for line in (line for line in lines if line.is_cut):
        rings = (Outline(np.array(each)) for each in (line.points, line.hole) if each)
        outline = Outline.make_compound_path(*rings)
        figure.add_artist(PathPatch(outline, fc=LAYERS["HATCH"][1], lw=0, zorder=1, **place))
    for layer, (_, colour, weight, dashes) in LAYERS.items():
        width = weight / 100 / _POINT
        pattern = [length / _POINT / width for length in DASHES.get(dashes, ())]
        own = [
            each
            for line in lines
            if line.layer == layer
            for each in (line.points, line.hole)
            if each
        ]
        style: Any = (0, pattern) if pattern else "solid"
        if own:
            figure.add_artist(
                LineCollection(own, colors=colour, lw=width, ls=style, zorder=2, **place)
            )
        # A bar that is too small to see at this scale is drawn as a dot.
        dots = [
            Circle((x, y), max(each.diameter / 2, 0.3 * view.mm))
            for each in view.dots
            if each.layer == layer
            for x, y in each.points
        ]
        if dots:
            figure.add_artist(PatchCollection(dots, fc=colour, lw=0, zorder=3, **place))
    for label in (label for label in labels if say(label.text)):
        figure.text(
            label.at[0],
            label.at[1],
            "".join(letter if letter.isprintable() else " " for letter in say(label.text)),
            size=label.height / _CAPITALS / _POINT,
            ha=_ALIGNED[label.anchor],
            va="center",
            rotation=label.turn,
            color="black",
            parse_math=False,
            **place,
        )
