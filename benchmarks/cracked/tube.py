"""A tube with a door on its compressed side, pushed past its peak."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

import femshell as fs
from femshell._types import BoolArray, FloatArray, IntArray

RADIUS, WALL, HEIGHT, ELASTIC_ABOVE = 2.0, 0.2, 20.0, 13.0
E, FC, FT, FY = 28e9, 30e6, 2.4e6, 420e6
VERTICAL, HOOP, COVER = 0.01, 0.004, 0.04
WEIGHT = 6032e3


@dataclass(frozen=True)
class TubeMesh:
    points: FloatArray
    quads: IntArray
    cracks: BoolArray  # By quad.
    base: IntArray
    top: IntArray


def tube_mesh(around: int = 32, rows: float = 1.0) -> TubeMesh:
    """Return 812 quads by default. ``rows`` multiplies the number up the height."""
    stretches = ((0, 2, 5), (2, 4, 5), (4, 6, 5), (6, ELASTIC_ABOVE, 7), (ELASTIC_ABOVE, HEIGHT, 4))
    levels = [np.linspace(low, high, max(1, round(n * rows)) + 1)[1:] for low, high, n in stretches]
    angle, z = np.meshgrid(2 * np.pi * np.arange(around) / around, np.r_[0.0, *levels])
    points = np.stack([RADIUS * np.cos(angle), RADIUS * np.sin(angle), z], axis=-1).reshape(-1, 3)
    node = np.arange(z.size).reshape(z.shape)
    beside = np.roll(node, -1, axis=1)
    quads = np.stack([node[:-1], beside[:-1], beside[1:], node[1:]], axis=-1).reshape(-1, 4)
    x, y, height = points[quads].mean(axis=1).T
    wall = (np.abs(np.arctan2(y, x)) > np.pi / 8) | (height < 2) | (height > 4)
    used, quads = np.unique(quads[wall], return_inverse=True)
    base, top = np.searchsorted(used, node[[0, -1]])
    return TubeMesh(points[used], quads.reshape(-1, 4), height[wall] < ELASTIC_ABOVE, base, top)


def tube_model(mesh: TubeMesh) -> fs.Model:
    """Return the tube under its weight "N", with a push "H" of 1 N."""
    model = fs.Model(mesh.points)
    bars = [fs.Bars("z", VERTICAL, FY, cover=COVER), fs.Bars("hoop", HOOP, FY, cover=COVER)]
    model.add_shells(mesh.quads[mesh.cracks], fs.Material(E, 0.2, fc=FC, ft=FT), WALL, bars=bars)
    model.add_shells(mesh.quads[~mesh.cracks], fs.Material(E, 0.2), WALL)
    model.fix(mesh.base)
    model.add_forces("N", mesh.top, [0, 0, -WEIGHT / len(mesh.top)])
    model.add_forces("H", mesh.top, [1 / len(mesh.top), 0, 0])
    return model
