"""Meshing a whole tower, and telling its size beforehand."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from . import balcony, stair
from .builder import Builder, triangle_order, unite
from .faults import Fault, GeometryError, find_faults
from .geometry import TowerGeometry
from .grading import NEAREST, Grading
from .ground import GroundGrid, add_ground, finish_ground, stand_on_footing
from .jacket import add_jackets
from .levels import grade_height, margin
from .mesh import IntArray, Mesh
from .options import Ground, MeshOptions
from .profile import TURN
from .quality import check_quality
from .result import GroundMesh, Skin, TowerMesh
from .steps import join_step
from .wall import Wall

_RESERVED = re.compile(
    r"wall|tower|stair|core|footing|soil|(segment|balcony|parapet|jacket|step|soil)\.\d+"
)


def mesh_tower(
    geometry: TowerGeometry, options: MeshOptions | None = None, ground: Ground | None = None
) -> TowerMesh:
    """Mesh a tower in shells or solids, on its footing and soil if ``ground`` is given."""
    options = options or MeshOptions()
    if faults := find_faults(geometry, options, ground):
        raise GeometryError(faults)
    options = _settled(geometry, options)
    builder = Builder(options.solid)
    wall = Wall(builder, geometry, options)
    steps = [j for j in range(1, len(geometry.segments)) if geometry.profile.is_step(j)]
    warnings = [warning for joint in steps for warning in join_step(wall, joint)]
    skins = [balcony.add_balcony(wall, index) for index in range(len(geometry.balconies))]
    base = wall.nodes[:, _members(wall.in_row(0)[:, :2])].ravel()
    base = np.append(base, add_jackets(wall))
    if geometry.stair:
        base = np.append(base, stair.add_stair(wall, geometry.stair))
    draft = add_ground(builder, ground, geometry) if ground else None
    if draft:
        stand_on_footing(builder, base, draft.footing_faces)

    mesh, number = builder.finish()
    _refuse_folds(mesh, geometry)
    parts = _name_cells(mesh, geometry)
    depth = np.full(len(mesh.points), np.nan)
    through = np.linspace(0, 1, len(wall.nodes))[:, None] if options.solid else 0.5
    depth[number[wall.nodes[:, _members(wall.cells)]]] = through
    ends = wall.row_ends(number, upper=False), wall.row_ends(number, upper=True)
    mesh.node_sets.update(
        base=np.sort(number[base]),
        top=np.sort(ends[1].of(len(wall.levels) - 2)[0]),
        wall=np.flatnonzero(~np.isnan(depth)),
    )
    return TowerMesh(
        mesh,
        geometry,
        options,
        wall.levels,
        parts,
        _finish_wall_skin(wall.skin(), number),
        tuple(Skin(number[skin.nodes], skin.corners) for skin in skins),
        depth,
        ends,
        finish_ground(draft, mesh, number) if draft else None,
        warnings,
    )


def mesh_ground(ground: Ground) -> GroundMesh:
    """Mesh a footing and its soil with no tower on them."""
    if faults := find_faults(None, None, ground):
        raise GeometryError(faults)
    builder = Builder(solid=True)
    draft = add_ground(builder, ground)
    return finish_ground(draft, *builder.finish())


def _settled(geometry: TowerGeometry, options: MeshOptions) -> MeshOptions:
    """Choose ``around`` for solids: in ring bending, bricks over 0.6 √(r t) wide are too stiff."""
    if options.around is not None or not options.solid:
        return options
    shaft = slice(-1 if geometry.has_spire else None)
    slenderness = (geometry.profile.outer[shaft] / geometry.profile.wall[shaft]).max(initial=1)
    eighths = np.ceil(TURN * np.sqrt(slenderness - 0.5) / 0.6 / 8)
    return replace(options, around=int(np.clip(8 * eighths, options.columns, 64)))


def _refuse_folds(mesh: Mesh, geometry: TowerGeometry) -> None:
    """Refuse a loft so low that its cells twist over, going in on some rays and out on others."""
    faults = []
    for i, segment in enumerate(geometry.segments):
        if segment.sides[0] == segment.sides[1]:
            continue
        cells = {k: mesh.cells[k][rows] for k, rows in mesh.cell_sets[f"segment.{i}"].items()}
        worst = check_quality(Mesh(mesh.points, cells)).jacobian
        if worst and worst.value <= 0:
            cause = f"{segment.height:g} m is too low for its change of shape, and the wall folds"
            remedy = "make it higher, or leave it out and let the segments meet in a step"
            faults.append(Fault(f"segments.{i}.height", cause, remedy))
    if faults:
        raise GeometryError(faults)


def _members(cells: IntArray) -> IntArray:
    return np.flatnonzero(np.bincount(cells.ravel()))


def _finish_wall_skin(skin: Skin, number: IntArray) -> Skin:
    nodes = number[skin.nodes]
    order = np.arange(len(nodes))[:, None], triangle_order(nodes)
    return Skin(nodes[order], skin.corners[order])


def _name_cells(mesh: Mesh, geometry: TowerGeometry) -> dict[str, int]:
    """Add the sets that span several parts, and return each part's segment."""
    parts = {f"segment.{i}": i for i in range(len(geometry.segments))}
    mesh.cell_sets["wall"] = unite(mesh, list(parts))
    for name in {s.name for s in geometry.segments if s.name and not _RESERVED.fullmatch(s.name)}:
        alike = [f"segment.{i}" for i, s in enumerate(geometry.segments) if s.name == name]
        mesh.cell_sets[name] = unite(mesh, alike)
    parts |= {f"step.{i}": i - 1 for i in range(1, len(geometry.segments))}
    for i, each in enumerate(geometry.balconies):
        parts[f"balcony.{i}"] = parts[f"parapet.{i}"] = int(geometry.segment_at(each.z, True))
    for i, jacket in enumerate(geometry.jackets):
        parts[f"jacket.{i}"] = int(geometry.segment_at(jacket.z[0]))
    if geometry.stair:
        parts["stair"] = parts["core"] = int(geometry.segment_at(sum(geometry.stair.z) / 2))
    parts = {name: segment for name, segment in parts.items() if name in mesh.cell_sets}
    mesh.cell_sets["tower"] = unite(mesh, list(parts))
    mesh.cell_sets = dict(sorted(mesh.cell_sets.items()))
    return parts


@dataclass(frozen=True)
class NodeEstimate:
    """An estimate of a mesh's nodes. `unknowns` is its number of degrees of freedom."""

    tower: int
    ground: int
    unknowns: int

    @property
    def total(self) -> int:
        return self.tower + self.ground


def estimate_nodes(
    geometry: TowerGeometry | None, options: MeshOptions | None = None, ground: Ground | None = None
) -> NodeEstimate:
    """Estimate the size of a mesh without making it. The geometry must have no errors."""
    options = options or MeshOptions()
    tower = round(_tower_nodes(geometry, _settled(geometry, options))) if geometry else 0
    soil = round(GroundGrid(ground, geometry).node_count(ground.refine)) if ground else 0
    return NodeEstimate(tower, soil, (3 if options.solid else 6) * tower + 3 * soil)


def _tower_nodes(geometry: TowerGeometry, options: MeshOptions) -> float:
    grading = grade_height(geometry, options)
    rings = np.append(0, grading.counts(options.refine).cumsum())
    pins = geometry.profile.corners() if geometry.profile.sides.any() else np.zeros(1)
    pins = np.append(pins, pins[0] + TURN)
    plain = Grading(pins, np.full(len(pins), np.inf), 0, lambda _: TURN / options.columns)
    around = plain.counts(options.refine, NEAREST).sum()
    steps = sum(geometry.profile.is_step(j) for j in range(1, len(geometry.segments)))
    nodes = (rings[-1] + 1 + steps) * around
    for opening in geometry.openings:
        reach = margin(geometry, options, opening)
        ends = np.interp([opening.z - reach, opening.top + reach], grading.breaks, rings)
        nodes += 3 * options.refine * (ends[1] - ends[0])

    def surfaces(layers: int) -> int:
        return layers + 1 if options.solid else 1

    nodes *= surfaces(options.scaled(options.through))
    for jacket in geometry.jackets:
        ends = np.interp(jacket.z, grading.breaks, rings)
        rays = min(around * jacket.arc / 360 + 2, around)
        nodes += rays * (ends[1] - ends[0] + 1) * (options.scaled(1) if options.solid else 1)
    for each in geometry.balconies:
        across, up = balcony.divisions(geometry, options, each)
        nodes += around * ((across + 1) * surfaces(balcony.SLAB_LAYERS) + up * surfaces(1))
    if geometry.stair:
        along, across, up = stair.divisions(options, geometry.stair)
        nodes += (along + 1) * (across + 1) * surfaces(options.scaled(1)) + (up + 1) * surfaces(8)
    return float(nodes)
