"""How well shaped a mesh's cells are."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell.text import Text

from .mesh import FloatArray, Mesh

# For each corner, its neighbours along edges, in right-handed order.
_NEIGHBOURS = {
    "triangle": [[1, 2], [2, 0], [0, 1]],
    "quad": [[1, 3], [2, 0], [3, 1], [0, 2]],
    "tetra10": [[1, 2, 3], [2, 0, 3], [0, 1, 3], [0, 2, 1]],
    "wedge": [[1, 2, 3], [2, 0, 4], [0, 1, 5], [5, 4, 0], [3, 5, 1], [4, 3, 2]],
    "hexahedron": [
        [1, 3, 4], [2, 0, 5], [3, 1, 6], [0, 2, 7], [7, 5, 0], [4, 6, 1], [5, 7, 2], [6, 4, 3],
    ],
}  # fmt: skip
# Edges, in groups that run the same way.
_SIDES = {
    "triangle": [[(0, 1)], [(1, 2)], [(2, 0)]],
    "quad": [[(0, 1), (3, 2)], [(0, 3), (1, 2)]],
    "tetra10": [[(0, 1)], [(1, 2)], [(2, 0)], [(0, 3)], [(1, 3)], [(2, 3)]],
    "wedge": [
        [(0, 1), (3, 4)],
        [(1, 2), (4, 5)],
        [(2, 0), (5, 3)],
        [(0, 3), (1, 4)],
        [(1, 4), (2, 5)],
    ],
    "hexahedron": [
        [(0, 1), (3, 2), (4, 5), (7, 6)],
        [(0, 3), (1, 2), (4, 7), (5, 6)],
        [(0, 4), (1, 5), (2, 6), (3, 7)],
    ],
}
# The ideal angle, in degrees, from each of a corner's edges to the next.
_IDEAL = {"triangle": 60, "quad": 90, "tetra10": 60, "wedge": [60, 90, 90], "hexahedron": 90}


@dataclass(frozen=True)
class Worst:
    """The worst value of a measure, in row ``cell`` of its ``kind``, centred ``at`` a point."""

    value: float
    kind: str
    cell: int
    at: tuple[float, float, float]

    def __str__(self) -> str:
        x, y, z = (round(each, 3) + 0.0 for each in self.at)
        return Text(
            "{value:.3g} in {kind} {cell} at ({x:g [m]}, {y:g [m]}, {z:g [m]}) {unit:unit}"
        ).format(
            value=self.value,
            kind=self.kind,
            cell=self.cell,
            x=x,
            y=y,
            z=z,
            unit="m",
        )


@dataclass(frozen=True)
class Quality:
    """The worst cells of a mesh; a measure is None if no cell has it.

    ``aspect`` is the longest side over the shortest, opposite edges averaged; ``skew`` a corner's
    departure in degrees from the ideal angle; ``warp`` the degrees between normals at opposite
    corners of a quad; ``jacobian`` the corner Jacobian with unit edges, 0 or less if unusable.
    """

    aspect: Worst | None
    skew: Worst | None
    warp: Worst | None
    jacobian: Worst | None

    def warnings(self) -> list[str]:
        """Describe shapes bad enough to spoil the stresses near them."""
        found = []
        if self.jacobian and self.jacobian.value <= 0:
            found.append(
                Text("a cell is flat or inside out (Jacobian {jacobian}); mend the mesh").format(
                    jacobian=self.jacobian
                )
            )
        if self.aspect and self.aspect.value > 200:
            found.append(
                Text(
                    "a cell is a sliver (aspect ratio {aspect}); stresses in it are "
                    "unreliable: let levels or edges that nearly meet there coincide"
                ).format(aspect=self.aspect)
            )
        if self.warp and self.warp.value > 45:
            found.append(
                Text("a cell is badly warped (degrees: {warp}); refine the mesh there").format(
                    warp=self.warp
                )
            )
        return found


def _unit(vectors: FloatArray) -> FloatArray:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def _degrees(first: FloatArray, second: FloatArray) -> FloatArray:
    return np.degrees(np.arccos(np.clip(np.einsum("...i,...i", first, second), -1, 1)))


def _measures(kind: str, corners: FloatArray) -> dict[str, FloatArray]:
    """Return each measure by cell, signed so that the largest is the worst."""
    edges = corners[:, _NEIGHBOURS[kind]] - corners[:, :, None]
    units = _unit(edges)
    skew = np.abs(_degrees(units, np.roll(units, -1, axis=2)) - np.asarray(_IDEAL[kind]))
    ends = np.array(_SIDES[kind])
    sides = np.linalg.norm(corners[:, ends[..., 0]] - corners[:, ends[..., 1]], axis=-1).mean(
        axis=2
    )
    measures = {
        "aspect": sides.max(axis=1) / np.maximum(sides.min(axis=1), 1e-30),
        "skew": skew.max(axis=(1, 2)),
    }
    normals = np.cross(units[:, :, 0], units[:, :, 1])
    if units.shape[2] == 3:
        third = units[:, :, 2]
    else:
        third = _unit(np.cross(edges[:, :, 0], edges[:, :, 1]).sum(axis=1, keepdims=True))
    measures["jacobian"] = -(normals * third).sum(axis=-1).min(axis=1)
    if kind == "quad":
        measures["warp"] = _degrees(_unit(normals[:, :2]), _unit(normals[:, 2:])).max(axis=1)
    return measures


def check_quality(mesh: Mesh) -> Quality:
    """Find the worst cell of any mesh by each measure."""
    worst: dict[str, Worst] = {}
    for kind, cells in mesh.cells.items():
        if kind not in _NEIGHBOURS or not len(cells):
            continue
        corners = mesh.points[cells[:, : len(_NEIGHBOURS[kind])]]
        for name, badness in _measures(kind, corners).items():
            cell, sign = int(badness.argmax()), -1 if name == "jacobian" else 1
            if name not in worst or badness[cell] > sign * worst[name].value:
                x, y, z = corners[cell].mean(axis=0).tolist()
                worst[name] = Worst(sign * float(badness[cell]), kind, cell, (x, y, z))
    return Quality(*(worst.get(name) for name in ("aspect", "skew", "warp", "jacobian")))
