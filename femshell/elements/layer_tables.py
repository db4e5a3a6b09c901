"""Turns a shell's layers into the tables that its kernels read."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from femshell._jit import kernel
from femshell._types import FloatArray
from femshell.elements import layer_sums as columns
from femshell.elements.layer_laws import steel
from femshell.elements.layer_sums import (
    FY,
    GAIN,
    PRESSED,
    STIFFENING,
    YOUNG,
    Layers,
)
from femshell.elements.layers import ByCell, Concrete, Steel
from femshell.errors import InputError
from femshell.linalg.fours import get, put


def tabulate(count: int, concretes: Sequence[Concrete], steels: Sequence[Steel]) -> Layers:
    """Check the layers of ``count`` cells, and return their tables."""
    table = _table(count, [_concrete_row(layer) for layer in concretes], columns.CONCRETE)
    bars = _table(count, [_steel_row(layer) for layer in steels], columns.STEEL)
    depth, area = table[..., columns.THICKNESS], bars[..., columns.AREA]
    if not ((depth >= 0).all() and (depth.sum(axis=1) > 0).all() and (area >= 0).all()):
        raise InputError("layers: give each cell some concrete, and no negative thickness or area")
    strengths = table[depth > 0][:, [columns.FC, columns.MODULUS, columns.PEAK]]
    if not ((strengths > 0).all() and (bars[area > 0][:, [FY, YOUNG]] > 0).all()):
        raise InputError("layers: a strength, modulus or peak strain is not positive; give one")
    rules = [np.polynomial.legendre.leggauss(layer.points) for layer in concretes]
    owner = np.repeat(np.arange(len(concretes)), [layer.points for layer in concretes])
    return Layers(table, bars, owner, np.ascontiguousarray(np.hstack(rules).T / 2))


def _table(count: int, rows: list[list[ByCell]], width: int) -> FloatArray:
    table = np.empty((count, len(rows), width))
    for layer, row in enumerate(rows):
        for column, value in enumerate(row):
            table[:, layer, column] = value
    return table


def _concrete_row(layer: Concrete) -> list[ByCell]:
    fc, peak = layer.fc, layer.peak_strain
    modulus = 2 * fc / peak if layer.E is None else layer.E
    # The curve must start more steeply than its chord.
    peak = np.maximum(peak, 1.02 * fc / np.maximum(modulus, 1.0))
    cracking, crushing = layer.cracking_energy, layer.crushing_energy
    return [
        *(layer.thickness, layer.offset, fc, layer.ft, modulus, peak),
        layer.softest if layer.softens else 1.0,
        layer.crushes * (8800 * (fc / 1e6) ** 0.5 if crushing is None else crushing),
        73 * (fc / 1e6) ** 0.18 if cracking is None else cracking,
        *(layer.cohesion, layer.friction, layer.poisson),
    ]


def _steel_row(layer: Steel) -> list[ByCell]:
    angle = np.radians(layer.angle)
    return [
        *(layer.area, layer.offset, np.cos(angle), np.sin(angle), layer.E, layer.fy),
        0.0 if layer.fu is None else layer.fu - layer.fy,
        *(layer.stiffening, float(layer.compression), layer.rupture, layer.prestrain),
    ]


def bar_stresses(
    layers: Layers, strains: FloatArray, intact: FloatArray, shares: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return the mean strains and stresses (steels, cells), and the bars' N (cells, 3)."""
    bars = layers.steel
    area, cos, sin = bars[..., columns.AREA], bars[..., columns.COS], bars[..., columns.SIN]
    along = np.stack([cos * cos, sin * sin, cos * sin], axis=-1)
    stretch = along @ strains[:, :3] + bars[..., [columns.LEVER]] * (along @ strains[:, 3:])
    stretch = np.ascontiguousarray(stretch + bars[..., [columns.PRESTRAIN]])
    stress = np.zeros_like(stretch)
    _stress(bars.reshape(-1, columns.STEEL), stretch, stress)
    strain, stress = (
        np.where(area > 0, np.einsum("csp,cp->cs", values, shares), 0.0)
        for values in (stretch, stress * intact)
    )
    return strain.T, stress.T, np.einsum("cs,csi->ci", area * stress, along)


@kernel
def _stress(bars: FloatArray, strains: FloatArray, out: FloatArray) -> None:
    for i in range(len(bars)):
        law = (bars[i, YOUNG], bars[i, FY], bars[i, GAIN], bars[i, STIFFENING], bars[i, PRESSED])
        put(out, 4 * i, steel(get(strains, 4 * i), *law, 0.0)[0])
