"""How finely to mesh a tower, and the ground beneath it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class MeshOptions:
    """The kind and size of a tower's elements.

    ``around`` and ``size`` (a height) hold away from openings and transitions, where the mesh
    is finer. ``refine`` multiplies every count. ``levels`` are heights that need a ring of nodes.
    """

    elements: Literal["shell", "solid"] = "shell"
    around: int | None = None
    size: float | None = None
    through: int = 2
    refine: float = 1.0
    levels: tuple[float, ...] = ()

    @property
    def solid(self) -> bool:
        return self.elements == "solid"

    @property
    def columns(self) -> int:
        """Elements around a plain ring, before ``refine``."""
        return 32 if self.around is None else self.around

    def scaled(self, count: int) -> int:
        """Return a number of divisions after ``refine``."""
        return max(1, int(count * self.refine + 0.5))


@dataclass(frozen=True)
class SoilLayer:
    """A level layer; no element in it is taller than ``size``."""

    thickness: float
    size: float | None = None


@dataclass(frozen=True)
class Ground:
    """A round footing, its top at z = 0, in a cylinder of soil of diameter ``width``.

    ``layers`` run from z = 0 down. ``around`` is rounded to a multiple of 8. With an
    ``inner_diameter`` the footing is a ring, with soil inside it. A ``square`` block has sides of
    ``width``, and a ``square_footing`` has sides of ``diameter``.
    """

    diameter: float
    thickness: float
    layers: tuple[SoilLayer, ...]
    width: float | None = None
    around: int = 16
    refine: float = 1.0
    inner_diameter: float = 0.0
    square: bool = False
    square_footing: bool = False

    @property
    def block_width(self) -> float:
        return 5 * self.diameter if self.width is None else self.width

    @property
    def depth(self) -> float:
        """The depth of all the layers."""
        return sum(layer.thickness for layer in self.layers)
