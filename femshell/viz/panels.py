"""The ways of looking at a subject: whole, cut away, close up and unrolled."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray, IntArray
from femshell.errors import InputError
from femshell.text import Text
from femshell.viz.subject import Subject
from meshes.drawing.raster import camera_axes
from meshes.drawing.surface import Selection, Surface, in_sets, visible_surface

if TYPE_CHECKING:
    from femshell.results import Results


@dataclass(frozen=True)
class Panel:
    """One camera on one surface. Node i of the surface shows node `nodes[i]` of the mesh."""

    title: str
    surface: Surface
    points: FloatArray
    nodes: IntArray
    azimuth: float
    elevation: float
    deformed: bool = True
    focus: FloatArray | None = None  # the centre of a close-up
    span: float = 0.0  # and its width, m
    marks: tuple[tuple[FloatArray, str], ...] = ()
    flat: bool = False  # x is an angle in degrees
    ruler: bool = False  # of heights, at the focus or on the axis
    from_outside: bool = False  # of a tower: what shows through an opening is grey

    def positions(self, subject: Subject) -> FloatArray:
        if subject.motion is None or not self.deformed:
            return self.points
        return self.points + subject.motion[self.nodes]


class Views:
    """Makes the panels of one model."""

    def __init__(self, results: Results) -> None:
        self.mesh = results.mesh
        self.is_tower = "geometry" in results.document and "wall" in self.mesh.cell_sets
        self._segments = results["geometry"]["segments"] if self.is_tower else []
        self._unrolled: dict[str, Panel] = {}
        if not any(len(cells) for cells in self.mesh.cells.values()):
            raise InputError("the model has no elements to draw")

    def whole(self, subject: Subject, azimuth: float | None = None) -> Panel:
        if azimuth is None:
            azimuth = self.facing(subject)
        surface = self._tower if subject.of_wall else self._everything
        panel = self._panel(Text("whole"), surface, azimuth, 10 if self.is_tower else 25)
        return replace(panel, from_outside=self.is_tower)

    def cutaway(self, azimuth: float, ground: bool = True) -> Panel:
        """Return the far half of the model, with the whole of its stair."""
        middle = np.zeros(3) if self.is_tower else self.mesh.points.mean(axis=0)
        turn = 90 * round(azimuth / 90)  # a cut along the soil's grid is clean
        toward = camera_axes(turn, 0)[2]
        stair = in_sets(self.mesh, self._sets("stair", "core"))
        far = {k: ((at - middle) @ toward <= 1e-9) | stair[k] for k, at in self._centres.items()}
        surface = visible_surface(self.mesh, far, *([] if ground else self._above_ground))
        return self._panel(Text("cut away"), surface, azimuth, 14 if self.is_tower else 25)

    def close_up(
        self, at: FloatArray, title: str, face: str = "outer", azimuth: float | None = None
    ) -> Panel:
        """Return the surroundings of a point, undeformed, seen from the side of a face."""
        if not self.is_tower:
            span = 0.35 * float(np.linalg.norm(np.ptp(self.mesh.points, axis=0)))
            panel = self._panel(title, self._everything, -60 if azimuth is None else azimuth, 25)
            return replace(panel, deformed=False, focus=at, span=span)
        angle = float(np.degrees(np.arctan2(at[1], at[0])))
        hidden = self._sets("parapet")
        selections = list(self._above_ground)
        if face == "inner":
            hidden += self._sets("stair", "core")
            outward = camera_axes(angle, 0)[2]
            selections.append({k: centres @ outward > 0 for k, centres in self._centres.items()})
            angle += 180
        selections.append({k: ~rows for k, rows in in_sets(self.mesh, hidden).items()})
        surface = visible_surface(self.mesh, *selections)
        panel = self._panel(title, surface, angle - 15 if azimuth is None else azimuth, 5)
        span = 0.72 * self._width(float(at[2]), balconies=False)
        return replace(panel, deformed=False, focus=at, span=span, from_outside=face == "outer")

    def zoomed(self, panel: Panel, z: float) -> Panel:
        """Return a panel narrowed to a stretch of the tower about a height."""
        span = 2 * self._width(z, balconies=True)
        return replace(panel, deformed=False, focus=np.array([0, 0, z]), span=span)

    def _width(self, z: float, balconies: bool) -> float:
        widths = [max(s["diameter"]) for s in self._segments if s["z"][0] <= max(z, 0) + 1e-6]
        points = self.mesh.points[self._tower.nodes if balconies else self.mesh.node_sets["wall"]]
        near = points[np.abs(points[:, 2] - z) < widths[-1]]
        return max(widths[-1], 2 * np.hypot(*near[:, :2].T).max(initial=0))

    def unrolled(self, face: str = "outer") -> Panel:
        """Return the wall laid flat, angle against height."""
        if face not in self._unrolled:
            self._unrolled[face] = self._unroll(face)
        return self._unrolled[face]

    def _unroll(self, face: str) -> Panel:
        if not self.is_tower:
            raise InputError("only a tower's wall can be unrolled; use the view whole or cutaway")
        wall = visible_surface(self.mesh, in_sets(self.mesh, ["wall"]))
        corners = self.mesh.points[wall.faces]
        plan = corners[..., 0] + 1j * corners[..., 1]
        middle = np.exp(1j * np.angle(plan.mean(axis=1)))
        kept = np.ones(len(plan), bool)
        if "hexahedron" in self.mesh.cell_sets["wall"]:
            normals = wall.normals(self.mesh.points)
            outward = normals[:, 0] * middle.real + normals[:, 1] * middle.imag
            kept = (outward if face == "outer" else -outward) > 0.15
        # Each face is unwrapped about its own middle, and drawn again across the seam.
        for neighbour in (1, -1):  # a spire's tip stands above the corner beside it
            beside = np.roll(plan, neighbour, axis=1)
            plan = np.where(np.abs(plan) > 1e-9, plan, beside)
        offsets = np.angle(plan / middle[:, None])
        angles = np.degrees(np.angle(middle)[:, None] + offsets)
        seam = np.flatnonzero(kept & (np.abs(angles).max(axis=1) > 180))
        rows = np.concatenate([np.flatnonzero(kept), seam])
        x = np.concatenate([angles[kept], angles[seam] - 360 * np.sign(angles[seam, :1])]).ravel()
        points = np.column_stack([x, np.zeros(len(x)), corners[rows, :, 2].ravel()])
        surface = Surface(np.arange(len(x)).reshape(-1, 4), wall.lines, wall.colours[rows])
        nodes = wall.faces[rows].ravel()
        return Panel(
            Text("wall unrolled"), surface, points, nodes, -90, 0, False, flat=True, ruler=True
        )

    def peak(self, subject: Subject, face: str = "outer") -> FloatArray:
        """Return the point of the structure at which the subject is largest."""
        assert subject.values is not None
        nodes = self.unrolled(face).nodes if self.is_tower else self._everything.nodes
        return self.mesh.points[nodes[np.nan_to_num(np.abs(subject.values[nodes])).argmax()]]

    def facing(self, subject: Subject) -> float:
        """Return the azimuth that shows the most: across a sway, or onto the largest value."""
        if not self.is_tower:
            flat_in_x = np.ptp(self.mesh.points[:, 0]) < 0.02 * np.ptp(self.mesh.points[:, 1])
            return -25.0 if flat_in_x else -60.0
        if subject.motion is not None:
            x, y = subject.motion[np.hypot(*subject.motion[:, :2].T).argmax(), :2]
            return float(np.degrees(np.arctan2(y, x))) % 180 - 75
        if subject.values is None:
            return -25.0
        if subject.label == "pressure":
            x, y, _ = self.mesh.points[subject.values.argmax()]
            return float(np.degrees(np.arctan2(y, x))) + 35
        x, y, _ = self.peak(subject)
        return float(np.degrees(np.arctan2(y, x))) - 15

    def _panel(self, title: str, surface: Surface, azimuth: float, elevation: float) -> Panel:
        nodes = np.arange(len(self.mesh.points))
        if not len(surface.nodes):
            surface = self._everything
        return Panel(
            title, surface, self.mesh.points, nodes, azimuth, elevation, ruler=self.is_tower
        )

    def _sets(self, *parts: str) -> list[str]:
        names = self.mesh.cell_sets if self.is_tower else ()
        return [name for name in names if name.partition(".")[0] in parts]

    @cached_property
    def _centres(self) -> dict[str, FloatArray]:
        return {kind: self.mesh.points[c].mean(axis=1) for kind, c in self.mesh.cells.items()}

    @cached_property
    def _above_ground(self) -> list[Selection]:
        return [in_sets(self.mesh, ["tower"])] if self.is_tower else []

    @cached_property
    def _everything(self) -> Surface:
        return visible_surface(self.mesh)

    @cached_property
    def _tower(self) -> Surface:
        return visible_surface(self.mesh, *self._above_ground)
