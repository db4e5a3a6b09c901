"""A mesh in a PyVista window, in a notebook or in a picture file."""

from __future__ import annotations

import functools
import os
import subprocess
import sys
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from meshes.drawing.raster import camera_axes, render
from meshes.drawing.surface import visible_surface
from meshes.mesh import VTK_TYPES, Mesh

if TYPE_CHECKING:
    from PIL.Image import Image

_TRIAL_WINDOW = (
    "import pyvista; p = pyvista.Plotter(off_screen=True, window_size=(8, 8)); "
    "p.add_mesh(pyvista.Cube()); p.screenshot(); "
    "raise SystemExit(any(n in p.render_window.GetClassName() for n in ('EGL', 'OSOpenGL')))"
)


def to_pyvista(mesh: Mesh) -> Any:
    import pyvista

    blocks = {kind: cells for kind, cells in mesh.cells.items() if len(cells)}
    if "wedge" in blocks:
        blocks["wedge"] = blocks["wedge"][:, _wedge_order()]
    rows = [np.insert(cells, 0, cells.shape[1], axis=1).ravel() for cells in blocks.values()]
    types = np.repeat([VTK_TYPES[kind] for kind in blocks], [len(c) for c in blocks.values()])
    return pyvista.UnstructuredGrid(np.concatenate(rows), types, np.array(mesh.points, float))


@functools.cache
def _wedge_order() -> list[int]:
    """Ask VTK which way round a wedge goes: its versions differ."""
    import pyvista

    corners = np.array([[x, y, z] for z in (0.0, 1.0) for x, y in ((0, 0), (1, 0), (0, 1))])
    wedge = pyvista.UnstructuredGrid([6, *range(6)], [VTK_TYPES["wedge"]], corners)
    upright = wedge.compute_cell_sizes()["Volume"][0] > 0
    return [0, 1, 2, 3, 4, 5] if upright else [0, 2, 1, 3, 5, 4]


def in_notebook() -> bool:
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@functools.cache
def why_no_window() -> str:
    """Return why PyVista cannot open a window here, or nothing if it can."""
    desktop = sys.platform in ("win32", "darwin")
    if not (desktop or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        return "there is no display"
    # Without OpenGL, VTK aborts its process rather than raise.
    try:
        command = [sys.executable, "-P", "-c", _TRIAL_WINDOW]
        failed = subprocess.run(command, capture_output=True, timeout=60, check=False).returncode
    except (OSError, subprocess.TimeoutExpired):
        failed = 1
    return "the display cannot be reached or has no OpenGL" if failed else ""


def plot(mesh: Mesh, screenshot: str | os.PathLike[str] | None) -> Image:
    if not any(len(cells) for cells in mesh.cells.values()):
        raise ValueError("the mesh has no cells to draw")
    image = _picture(mesh)
    if screenshot is not None:
        image.save(screenshot)
    elif in_notebook():
        pass
    elif reason := why_no_window():
        warnings.warn(
            f"no window: {reason}; pass screenshot='mesh.png'",
            stacklevel=3,
        )
    else:
        to_pyvista(mesh).plot(show_edges=True, color="lightgrey")
    return image


def _picture(mesh: Mesh, longest: int = 1800, margin: int = 30) -> Image:
    from PIL import Image

    surface = visible_surface(mesh)
    screen = mesh.points @ camera_axes(-30, 20).T * [1, -1, 1]
    screen -= screen[surface.nodes].min(axis=0)
    extent = screen[surface.nodes, :2].max(axis=0)
    zoom = longest / (extent.max() or 1.0)
    width, height = (int(side * zoom) + 2 * margin for side in extent)
    pixels = render(surface, screen * zoom + margin, (width, height), edges=True, pen=1.5)
    return Image.fromarray(pixels).reduce(2)
