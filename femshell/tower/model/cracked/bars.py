"""The steel as it is placed: by face, at openings and kinks, in slabs and in jackets.

A bar that an opening cuts is taken to be hooked there. One that is added at an opening runs its
anchorage length beyond it, and its force falls to nothing over that length.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from femshell._types import FloatArray
from femshell.tower.model.cracked.panels import BarRole, Panel, PlacedBars
from femshell.tower.model.sections import JAMB_BAR_WIDTH, section_at, steel_of
from femshell.tower.schema.design import DEFAULT_FY, Reinforcement, reinforcement_at
from femshell.tower.schema.tower_file import TowerFile
from meshes import TowerGeometry

# From a bar's diameter, fc, fy and whether it lies level, to its anchorage length.
Anchorage = Callable[[float, float, float, bool], float]

_USUAL_BAR = 0.012  # m, where only a ratio is given.
_ALONG, _ACROSS = 600, 6  # The points at which a group of bars is shared among the cells.


def forty_diameters(diameter: float, fc: float, fy: float, is_level: bool) -> float:
    return 40 * diameter


class _Zone(NamedTuple):
    """A wall's own steel at one height. Ratios are on its horizontal thickness."""

    outer: float = 0.0
    inner: float = 0.0
    outer_depth: float = 0.0
    inner_depth: float = 0.0
    hoops: float = 0.0  # Of one face.
    hoop_depth: float = 0.0
    fy: float = DEFAULT_FY
    hoop_fy: float = DEFAULT_FY


class _Group(NamedTuple):
    """Added bars, as points that each stand for some volume of steel times its strength."""

    way: float  # In degrees from the level.
    angles: FloatArray
    z: FloatArray
    amounts: FloatArray


def _zone(tower: TowerFile, geometry: TowerGeometry, z: float, below: bool = False) -> _Zone:
    if (entry := reinforcement_at(tower, z, below)) is None:
        return _Zone()
    steel, wall = steel_of(entry), float(geometry.wall(z, below))
    ratios, depths = [(steel.ratio or 0.0) / 2] * 2, [steel.cover] * 2
    if steel.ratio is None:
        gross = section_at(geometry, z, int(geometry.segment_at(z, below)), []).gross_area
        ratios = [face.area / gross if face else 0.0 for face in (steel.outer, steel.inner)]
        depths = [steel.cover + (f.diameter / 2 if f else 0) for f in (steel.outer, steel.inner)]
    hoops = (entry.hoop_ratio_in(wall) or 0.0) / 2
    depth = entry.cover + (entry.hoops.diameter if entry.hoops else _USUAL_BAR) / 2
    return _Zone(ratios[0], ratios[1], depths[0], depths[1], hoops, depth, entry.fy, entry.hoop_fy)


def _offset(panel: Panel, depth: FloatArray | float) -> FloatArray:
    return np.maximum(panel.thickness / 2 - depth, 0.0)


def wall_bars(tower: TowerFile, panel: Panel, anchorage: Anchorage) -> list[PlacedBars]:
    geometry, levels = panel.tower_mesh.geometry, panel.tower_mesh.levels
    rows, of_cell = np.unique(panel.row, return_inverse=True)
    middles = ((levels[rows] + levels[rows + 1]) / 2).tolist()
    zone = _Zone(*np.array([_zone(tower, geometry, z) for z in middles])[of_cell].T)
    level = panel.thickness / np.maximum(np.abs(panel.axes[:, 1, 2]), 0.05)
    added = {way: np.zeros(len(panel)) for way in (0.0, 90.0, 45.0, -45.0)}
    for group in _added(tower, panel, anchorage):
        cells = panel.holding(group.angles, group.z)
        held = np.bincount(cells[cells >= 0], group.amounts[cells >= 0], len(panel))
        added[group.way] += held / panel.area

    def layer(
        role: BarRole, way: float, own: FloatArray, side: int, depth: FloatArray
    ) -> PlacedBars:
        fy = np.asarray(zone.hoop_fy if role == "hoop" else zone.fy)
        return PlacedBars(role, own + added[way] / (2 * fy), way, side * _offset(panel, depth), fy)

    outer, inner, hoops = (np.asarray(each) for each in (zone.outer, zone.inner, zone.hoops))
    depths = [np.asarray(each) for each in (zone.outer_depth, zone.inner_depth, zone.hoop_depth)]
    bars = [
        layer("vertical", 90.0, outer * level, 1, depths[0]),
        layer("vertical", 90.0, inner * level, -1, depths[1]),
        *(layer("hoop", 0.0, hoops * panel.thickness, side, depths[2]) for side in (1, -1)),
    ]
    return bars + [
        layer("diagonal", way, 0 * level, side, depths[2])
        for way in (45.0, -45.0)
        for side in (1, -1)
        if added[way].any()
    ]


def _spread(count: int) -> FloatArray:
    return (np.arange(count) + 0.5) / count


def _added(tower: TowerFile, panel: Panel, anchorage: Anchorage) -> Iterator[_Group]:
    geometry, whole = panel.tower_mesh.geometry, tower.geometry()
    low, high = panel.z.min(), panel.z.max()
    for index, opening in enumerate(whole.openings):
        is_near = low - 5 < opening.top and opening.z < high + 5
        entry = reinforcement_at(tower, opening.z)
        if entry and is_near and opening in geometry.openings:
            yield from _at_opening(tower, whole, index, entry, panel.material.fc or 0, anchorage)
    for rings in (tower.design and tower.design.rings) or ():
        if entry := reinforcement_at(tower, rings.z[0]):
            grid = np.meshgrid(2 * np.pi * _spread(720), np.interp(_spread(120), [0, 1], rings.z))
            angles, z = grid[0].ravel(), grid[1].ravel()
            length = _metres_a_radian(whole, angles, z) * 2 * np.pi / z.size
            yield _Group(0.0, angles, z, rings.area * entry.hoop_fy * length)


def _metres_a_radian(geometry: TowerGeometry, angles: FloatArray, z: FloatArray) -> FloatArray:
    segment = geometry.segment_at(z)
    ends = [geometry.profile.middle(angles + turn, z, segment) for turn in (-1e-4, 1e-4)]
    return np.linalg.norm(ends[1] - ends[0], axis=-1) / 2e-4


def _at_opening(
    tower: TowerFile,
    geometry: TowerGeometry,
    index: int,
    entry: Reinforcement,
    fc: float,
    anchorage: Anchorage,
) -> Iterator[_Group]:
    opening, profile = geometry.openings[index], geometry.profile
    bars = tower.design.bars_at(index) if tower.design else None
    fy, centre = bars.yield_strength(entry) if bars else entry.fy, np.radians(opening.angle)
    middle, wall = opening.z + opening.height / 2, float(geometry.wall(opening.z))

    def half(z: FloatArray | float) -> FloatArray:
        within = np.clip(z, opening.z + 1e-4, opening.top - 1e-4)
        return profile.half_angle(opening, within, geometry.segment_at(within), full=True)

    def scale(off: float) -> float:
        return float(_metres_a_radian(geometry, np.array([centre + off]), np.array([middle]))[0])

    def line(full: float, beyond: float, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return points along and across a group, from its middle, and their metres of bar."""
        length = full + 2 * beyond
        band = max(wall, JAMB_BAR_WIDTH * count)
        along, across = np.meshgrid((_spread(_ALONG) - 0.5) * length, _spread(_ACROSS) * band)
        share = np.minimum((length / 2 - np.abs(along)) / beyond, 1.0)
        return along.ravel(), across.ravel(), (share * length / share.size).ravel()

    jambs = []  # Each group's force, its bars and their diameter.
    if bars and bars.jamb:
        jambs.append((bars.jamb.area * fy, bars.jamb.bars, bars.jamb.diameter))
    if entry.replace_cut_bars:
        zone, faces = _zone(tower, geometry, middle), [f for f in (entry.outer, entry.inner) if f]
        cut = (zone.outer + zone.inner) * wall * float(half(middle)) * scale(0.0) * entry.fy
        diameter = max((face.diameter for face in faces), default=2 * _USUAL_BAR)
        replaced = (cut, 0, diameter)
        # Unless they come on top, the bars that are given are those that replace the cut ones.
        jambs = [*jambs, replaced] if bars and bars.added else [max([*jambs, replaced])]
    for side in (-1, 1):
        beside = scale(side * (float(half(middle)) + 0.01))
        for force, count, diameter in jambs:
            along, across, bar = line(opening.height, anchorage(diameter, fc, fy, False), count)
            z = middle + along
            edge = np.interp(along, *_jamb_line(opening.height, middle, half))
            yield _Group(90.0, centre + side * (edge + across / beside), z, force * bar)

        level = opening.top if side > 0 else opening.z
        if bars and bars.head:
            width, beyond = float(half(level)), anchorage(bars.head.diameter, fc, fy, True)
            along, across, bar = line(2 * width * scale(0.0), beyond, bars.head.bars)
            angles = centre + along / scale(0.0)
            yield _Group(0.0, angles, level + side * across, bars.head.area * fy * bar)
        for hand in (-1, 1) if bars and bars.corner else ():
            assert bars and bars.corner
            beyond = anchorage(bars.corner.diameter, fc, fy, False)
            along, across, bar = line(0.0, beyond, bars.corner.bars)
            out, up = (across + along) / np.sqrt(2), (across - along) / np.sqrt(2)
            angles = centre + hand * (half(level) + out / beside)
            yield _Group(
                -45.0 * hand * side, angles, level + side * up, bars.corner.area * fy * bar
            )


def _jamb_line(
    height: float, middle: float, half: Callable[[FloatArray], FloatArray]
) -> tuple[FloatArray, FloatArray]:
    along = np.linspace(-height / 2, height / 2, 5)
    return along, half(middle + along)


def slab_bars(tower: TowerFile, panel: Panel) -> list[PlacedBars]:
    """Return `design.steps`, or else the bars of the wall below, turned into the slab."""
    geometry = panel.tower_mesh.geometry
    z = float(geometry.joints[panel.index])
    zone, ones = _zone(tower, geometry, z, below=True), np.ones(len(panel))
    outward = np.einsum("cai,ci->ac", panel.axes[:, :2, :2], panel.centres[:, :2])
    radial, up = np.degrees(np.arctan2(outward[1], outward[0])), np.sign(panel.axes[:, 2, 2])
    if given := tower.design and tower.design.steps:
        return [
            PlacedBars(
                "slab",
                mat.area * ones,
                radial + way,
                side * up * _offset(panel, given.cover + mat.diameter),
                (mat.fy or zone.fy) * ones,
            )
            for mat, side in ((given.top, 1), (given.bottom, -1))
            for way in (0, 90)
            if mat
        ]
    wall = float(geometry.wall(z, below=True))
    layers = [(zone.outer, 0, 1), (zone.inner, 0, -1), (zone.hoops, 90, 1), (zone.hoops, 90, -1)]
    return [
        PlacedBars(
            "slab",
            ratio * wall * ones,
            radial + way,
            side * up * _offset(panel, zone.hoop_depth if way else zone.outer_depth),
            (zone.hoop_fy if way else zone.fy) * ones,
        )
        for ratio, way, side in layers
    ]


def jacket_bars(tower: TowerFile, panel: Panel) -> list[PlacedBars]:
    """Return a concrete jacket's bars, which lie at its middle."""
    jacket = tower.jackets[panel.index]
    fy = np.full(len(panel), jacket.fy or DEFAULT_FY)
    return [
        PlacedBars("vertical", (jacket.ratio or 0.0) * panel.thickness, 90.0, 0.0, fy),
        PlacedBars("hoop", (jacket.hoop_ratio or 0.0) * panel.thickness, 0.0, 0.0, fy),
    ]
