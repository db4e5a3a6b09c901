"""A footing in a block of meshed soil."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from femshell._types import FloatArray, IntArray
from femshell.elements.block import ElementBlock
from femshell.model.boundary import Faces, GroundBoundary
from femshell.model.model import Model
from femshell.text import Text
from femshell.tower.model.foundations.foundation import FlexibleFoundation
from femshell.tower.model.part import Attached
from femshell.tower.schema.foundation import ELEMENTS_A_WAVE
from femshell.tower.schema.tower_file import TowerFile
from meshes import GroundMesh, TowerMesh


class SoilBlock(FlexibleFoundation):
    def attach(self, model: Model, tower_mesh: TowerMesh) -> Attached:
        tower, table, soils, ground = self.tower, self.table, self.footing.soils, tower_mesh.ground
        assert ground is not None
        concrete = table.footing_material(tower)
        footing = model.add_solids("footing", tower.materials[concrete].build(concrete))
        blocks = [
            block
            for index, material in enumerate(soils)
            for block in model.add_solids(f"soil.{index}", material)
        ]
        for block in (*footing, *blocks):
            block.is_ground = True
        # The mesh has a level top and no fill, so its concrete carries their true mass.
        shape = table.footing_shape(tower)
        if shape.soil_volume and (density := tower.materials[concrete].density):
            meshed = shape.area * shape.thickness * density
            for block in footing:
                block.weight_factor = table.footing_mass(tower) / meshed
                block.mass_factor = self.footing_mass / meshed
        for block in blocks:  # The soil has long since settled under its own weight.
            block.weight_factor, block.mass_factor = 0.0, float(table.has_waves)

        bottom = model.nodes("bottom")
        sides = np.setdiff1d(model.nodes("sides"), bottom)
        model.fix(bottom)
        if table.sides != "free":
            model.fix(sides, "ux" if table.sides == "rollers" else "all")
        if table.sides == "rollers":
            model.node_axes |= dict(
                zip(sides.tolist(), _radial_axes(model.points[sides]), strict=True)
            )
        if table.has_waves:
            model.site = self._boundary(ground, blocks, sides, bottom)
        # A ring has no concrete at its centre, which moves as the mean of its top.
        centre = np.unique(ground.footing_faces) if table.inner_diameter else [ground.origin]
        motion = {"footing": lambda states: states.displacements[:, centre, :3].mean(axis=1)}
        warnings = _coarse_layers(tower, ground)
        if table.sides == "free":
            warnings.append(
                Text(
                    "foundation.sides: with free sides the block shears as a column of soil, "
                    "which open ground does not, so the periods depend on its width; design "
                    'with "dashpots"'
                )
            )
        return Attached(quantities=motion, reacts=True, warnings=warnings)

    def _boundary(
        self, ground: GroundMesh, blocks: list[ElementBlock], sides: IntArray, bottom: IntArray
    ) -> GroundBoundary:
        table, soils = self.table, self.footing.soils
        site = GroundBoundary(soil=blocks)
        if table.sides == "dashpots":
            faces = Faces(ground.side_faces, soils, ground.side_layers)
            site = replace(site, sides=faces, released=sides)
        if table.bottom == "dashpots":
            last = np.full(len(ground.bottom_faces), len(soils) - 1)
            faces = Faces(ground.bottom_faces, soils, last)
            site = replace(site, bottom=faces, released=np.r_[site.released, bottom])
        return site

    def describe(self, tower_mass: float, period: float) -> dict[str, Any]:
        return super().describe(tower_mass, period) | {"width": self.table.block_width}

    def supports(self) -> str:
        table = self.table
        held = {"rollers": Text("on rollers, held only radially"), "free": Text("free")}.get(
            table.sides, Text("fixed")
        )
        static = Text("the soil's bottom is fixed and its sides are {held}").format(held=held)
        if table.massless:
            return Text(
                "In every analysis {static}. The soil has no mass, so it carries no waves."
            ).format(static=static)
        sides = Text("dashpots with the free field's forces") if table.sides == "dashpots" else held
        bottom = Text("rock, and a record is its motion")
        if table.bottom == "dashpots":
            bottom = Text("dashpots, and a record is the outcrop motion of the last layer")
        return Text(
            "In static, modal and spectrum analysis {static}. In records and harmonic "
            "loads the sides are {sides}; the bottom is {bottom}."
        ).format(static=static, sides=sides, bottom=bottom)


def _radial_axes(points: FloatArray) -> FloatArray:
    outward = points * [1, 1, 0] / np.hypot(points[:, :1], points[:, 1:2])
    up = np.broadcast_to([0.0, 0.0, 1.0], outward.shape)
    return np.stack([outward, np.cross(up, outward), up], axis=1)


def _coarse_layers(tower: TowerFile, ground: GroundMesh) -> list[str]:
    table = tower.foundation
    if not table.has_waves or not (table.frequency or table.asked_frequency(tower)):
        return []
    wanted = table.highest_frequency(tower)
    carried = np.array(table.shear_speeds(tower)) / (ELEMENTS_A_WAVE * np.asarray(ground.heights))
    worst = int(carried.argmin())
    if carried[worst] > 0.75 * wanted:  # Six elements a wavelength still serve.
        return []
    return [
        Text(
            "foundation.layers.{worst}: the soil's mesh is too coarse for {wanted:g} Hz: its "
            "elements of {heights:.3g m} carry shear waves up to {carried:.3g} Hz. Set "
            "foundation.size to {heights2:.2g m} or less"
        ).format(
            worst=worst,
            wanted=wanted,
            heights=ground.heights[worst],
            carried=carried[worst],
            heights2=ground.heights[worst] * carried[worst] / wanted,
        )
    ]
