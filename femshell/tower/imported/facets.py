"""A model's shells and the faces of its solids as facets, and their horizontal slices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from femshell._cached import cached_property
from femshell._types import BoolArray, FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.elements.shell import ShellBlock
from femshell.model.model import Model

JUST_OFF = 1e-6  # m: a slice this far from a level belongs to the facets on that side.
FOUR = {3: [0, 1, 2, 2], 4: [0, 1, 2, 3]}  # A triangle repeats its last corner.


@dataclass(frozen=True, eq=False)
class Slice:
    """The chords in which a level crosses some facets."""

    facets: IntArray
    weights: FloatArray  # (chords, 2 ends, 4): each end as shares of its facet's corners.
    ends: Any  # (chords, 2): x + iy.
    thickness: FloatArray  # Horizontal.

    @property
    def lengths(self) -> FloatArray:
        return np.abs(self.ends[:, 1] - self.ends[:, 0])

    @property
    def normals(self) -> Any:
        return 1j * (self.ends[:, 1] - self.ends[:, 0]) / np.maximum(self.lengths, 1e-30)

    @property
    def distances(self) -> FloatArray:
        """From the z axis to each chord, along its normal."""
        return np.asarray((self.ends[:, 0] * self.normals.conj()).real)


@dataclass(frozen=True, eq=False)
class Facets:
    nodes: IntArray  # (facets, 4)
    corners: FloatArray  # (facets, 4, 3)
    thickness: FloatArray  # (facets, 4)
    block: IntArray  # Its place among the model's blocks,
    row: IntArray  # its row there,
    local: IntArray  # and which of that cell's corners are its own.
    solid: BoolArray  # It is a solid's face, and not a shell's mid-surface.

    @classmethod
    def of(cls, model: Model, chosen: Mapping[ElementBlock, IntArray]) -> Facets:
        """Return the shells among some rows of the model's blocks."""
        none = np.empty((0, 4), dtype=int)
        parts = [
            cls(none, model.points[none], 0.0 * none, none[:, 0], none[:, 0], none, none[:, 0] > 0)
        ]
        for number, block in enumerate(model.blocks):
            if isinstance(block, ShellBlock) and block in chosen:
                rows = chosen[block]
                local = np.tile(FOUR[block.cells.shape[1]], (len(rows), 1))
                nodes, thickness = (a[rows[:, None], local] for a in (block.cells, block.thickness))
                owners = np.full(len(rows), number), rows, local, np.zeros(len(rows), dtype=bool)
                parts.append(cls(nodes, model.points[nodes], thickness, *owners))
        return cls.joined(parts)

    @classmethod
    def joined(cls, parts: Sequence[Facets]) -> Facets:
        return cls(*(np.concatenate([getattr(p, key.name) for p in parts]) for key in fields(cls)))

    def __len__(self) -> int:
        return len(self.nodes)

    def __getitem__(self, rows: Any) -> Facets:
        return Facets(*(getattr(self, key.name)[rows] for key in fields(self)))

    def on(self, points: FloatArray) -> Facets:
        """Return the same facets on moved nodes."""
        return replace(self, corners=points[self.nodes])

    @cached_property
    def normals(self) -> FloatArray:
        diagonals = self.corners[:, 2:] - self.corners[:, :2]
        normals = np.cross(diagonals[:, 0], diagonals[:, 1])
        return normals / np.linalg.norm(normals, axis=1, keepdims=True)

    @cached_property
    def plan(self) -> Any:
        """(facets, 4): x + iy."""
        return self.corners[..., 0] + 1j * self.corners[..., 1]

    @cached_property
    def facing(self) -> FloatArray:
        """The cosine between each normal and the direction away from the z axis."""
        outward = np.exp(-1j * np.angle(self.plan.mean(axis=1)))
        return np.asarray((self.normals @ np.array([1, 1j, 0]) * outward).real)

    @cached_property
    def span(self) -> FloatArray:
        """(2, facets): the lowest and highest z."""
        return np.array([self.corners[..., 2].min(axis=1), self.corners[..., 2].max(axis=1)])

    @cached_property
    def horizontal_thickness(self) -> FloatArray:
        return self.thickness / np.maximum(np.hypot(*self.normals[:, :2].T), 0.1)[:, None]

    def slice(self, z: float) -> Slice:
        crossed = np.flatnonzero((self.span[0] <= z) & (z < self.span[1]))
        heights, each = self.corners[crossed, :, 2], np.arange(len(crossed))
        above = heights > z
        weights = np.zeros((len(crossed), 2, 4))
        for end, side in enumerate((~above, above)):
            tail = (side & ~np.roll(side, -1, axis=1)).argmax(axis=1)
            head = (tail + 1) % 4
            share = (z - heights[each, tail]) / (heights[each, head] - heights[each, tail])
            weights[each, end, tail], weights[each, end, head] = 1 - share, share
        ends = np.einsum("cek,ck->ce", weights, self.plan[crossed])
        thickness = (weights.mean(axis=1) * self.horizontal_thickness[crossed]).sum(axis=1)
        return Slice(crossed, weights, ends, thickness)
