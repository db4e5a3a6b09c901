"""Meshes a tower and builds its finite-element model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import meshes
from femshell.elements.frame_section import FrameSection
from femshell.elements.shell import ShellBlock
from femshell.errors import InputError
from femshell.model.cases import lumped_masses
from femshell.model.model import Model
from femshell.tower.model.as_built import add_jacket, lean
from femshell.tower.model.floors import add_live_mass
from femshell.tower.model.foundations import foundation_of
from femshell.tower.model.part import Attached, Part
from femshell.tower.model.parts.dampers import Dampers, TunedDamper
from femshell.tower.model.parts.liners import Liners
from femshell.tower.model.parts.platforms import Platforms
from femshell.tower.model.parts.supports import Supports
from femshell.tower.model.rings import Rings
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema import shape
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.tower_file import TowerFile
from meshes import Ground, MeshOptions, TowerGeometry, TowerMesh


def _meshed(tower: TowerFile) -> tuple[TowerGeometry, MeshOptions, Ground | None]:
    return shape.geometry_of(tower), shape.mesh_options(tower), shape.ground_of(tower)


def mesh_tower(tower: TowerFile) -> TowerMesh:
    try:
        return meshes.mesh_tower(*_meshed(tower))
    except meshes.GeometryError as error:
        raise InputError(f"{tower.source}: {error}") from None


def build_tower_model(
    tower: TowerFile,
    parts: Sequence[Part] = (),
    dampers: Sequence[TunedDamper] = (),
    like: TowerModel | None = None,
) -> TowerModel:
    """Return the tower's model, on its foundation and with its own and any other parts.

    The file's dampers are left out unless they are given, because they are tuned to this model.
    A model that is `like` it lends its mesh, if that is the same.
    """
    is_alike = like is not None and _meshed(like.tower) == _meshed(tower)
    tower_mesh = like.tower_mesh if like and is_alike else mesh_tower(tower)
    rings, foundation = Rings(tower_mesh), foundation_of(tower)
    model = _wall_and_masses(tower, tower_mesh, rings)
    blocks, added_masses = tuple(model.blocks), list(model.masses)
    every = (foundation, *_own_parts(tower), *parts, *([Dampers(dampers)] if dampers else []))
    attached = tuple(_attach(part, model, tower_mesh) for part in every)
    lean(model, tower_mesh)
    blocks += tuple(block for part in attached for block in part.blocks)
    add_live_mass(tower, blocks)
    masses = lumped_masses(blocks, model.points)
    masses += added_masses + [mass for part in attached for mass in part.masses]
    warnings = (
        *tower.warnings,
        *tower_mesh.warnings,
        *(text for part in attached for text in part.warnings),
    )
    return TowerModel(
        tower,
        shape.geometry_of(tower),
        tower_mesh,
        rings,
        model,
        blocks,
        tuple(masses),
        foundation,
        attached,
        warnings,
        tuple(dampers),
    )


def _attach(part: Part, model: Model, tower_mesh: TowerMesh) -> Attached:
    first = len(model.points)
    attached = part.attach(model, tower_mesh)
    return replace(attached, nodes=range(first, len(model.points)))


def _own_parts(tower: TowerFile) -> Iterator[Part]:
    if tower.platforms:
        yield Platforms(tower)
    if tower.liners:
        yield Liners(tower)
    if tower.supports:
        yield Supports(tower)


def _wall_and_masses(tower: TowerFile, tower_mesh: TowerMesh, rings: Rings) -> Model:
    """Return the wall, balconies, stair and masses, with no supports."""
    model = Model(tower_mesh.mesh)
    materials = {name: table.build(name) for name, table in tower.materials.items()}
    for part, index in tower_mesh.parts.items():
        if part.startswith("jacket."):
            add_jacket(model, tower, part)
            continue
        segment = tower.segments[index]
        material = materials[tower.material_name(segment)]
        factor = segment.stiffness_factor if part == f"segment.{index}" else 1.0
        for kind, rows in tower_mesh.mesh.cell_sets[part].items():
            cells, first = {kind: rows}, len(model.blocks)
            if not len(rows):
                continue
            if kind in ShellBlock.kinds.values():
                theory = tower.meshing.shell
                model.add_shells(cells, material, theory=theory, stiffness_factor=factor)
            elif kind == "line" and tower.stair:
                model.add_frames(cells, material, FrameSection.circle(tower.stair.core))
            else:
                model.add_solids(cells, material, stiffness_factor=factor)
            model.blocks[first].name = part

    for mass in tower.masses:
        low, high = mass.z
        if high - low > LEVEL_TOLERANCE:
            profile = [(z, mass.mass / (high - low)) for z in mass.z]
            nodes, amounts = rings.along_height(profile, on_axis=False)
        else:
            nodes, shares = tower_mesh.ring(low)
            amounts = mass.mass * shares
        if len(nodes):
            model.add_masses(nodes, amounts)
    return model
