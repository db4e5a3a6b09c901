"""A wind on the tower's outer face."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import BoolArray, FloatArray, IntArray
from femshell.algebra import Case
from femshell.model.cases import LoadCase, Patch, force_patch
from femshell.results.records import Findings
from femshell.text import Text, beyond_code
from femshell.tower.actions.action import (
    Action,
    SolvedTower,
    enveloped,
    factor_table,
    load_warnings,
)
from femshell.tower.actions.turning import Turn, Turner, static_between
from femshell.tower.actions.wind_codes import aci_site, code_wind
from femshell.tower.forces.turned_cases import ANGLES, has_circular_plan
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.outline import tower_outline
from femshell.tower.model.stations import force_levels
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.design import Design
from femshell.tower.schema.fields import LEVEL_TOLERANCE
from femshell.tower.schema.wind import AciWind, ProfileWind, WindLoad
from loads import LoadError, Outline, Sway, Wind, aci307, facet_forces
from loads.factors import Trace

if TYPE_CHECKING:
    from meshes import TowerGeometry

_GROWTH = 0.5  # The power of the height with which a pressure grows, in the roughest terrain.


_OVERRIDES = (
    "cf",
    "gust",
    "period",
    "width",
    "height",
    "balconies",
    "C",
    "Kd",
    "minimum",
    "roughness",
    "damping",
)


@dataclass(frozen=True, eq=False)
class WindAction(Action):
    winds: dict[float, Wind]  # By direction, in the order of the cases.

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        worst, of_load, of_case = next(iter(self.winds)), {}, {}
        if len(self.winds) > 1:
            rows = [
                {"direction": angle, **_effects(solved.measured[case])}
                for angle, case in zip(self.winds, self.cases, strict=False)
            ]
            governing = {key: _worst(rows, key) for key in rows[0] if key != "direction"}
            worst = governing.get("stress", governing["base_moment"])
            of_case = {"worst_direction": worst, "worst_directions": governing}
            of_load = {"worst_direction": worst, "directions": rows}
        derivation = _describe(solved.tower_model.geometry, self.winds[worst], self.ring_moments)
        return Findings({"loads": {name: derivation | of_load}, "cases": {name: of_case}})


@dataclass(frozen=True, eq=False)
class _WindTurn(Turn):
    """The response is linear in the direction, apart from the size of the code's wind there."""

    direction: float
    toward: Callable[[float], Wind]

    def responses(self, given: Case, turner: Turner) -> list[Case]:
        geometry = turner.tower_model.geometry
        levels, is_round = (
            force_levels(turner.tower_model.tower, geometry),
            has_circular_plan(geometry),
        )
        known: dict[float, FloatArray] = {}

        def sizes(angle: float) -> FloatArray:
            # A round tower's wind depends on the direction through the period alone.
            alike = turner.modes.bending(angle).period if is_round else angle % 180
            if alike not in known:
                known[alike] = _by_statics(self.toward(angle), levels)
            return known[alike]

        sizes(self.direction + 90)  # That direction is solved, so its own wind must be the one.
        (across,) = turner.measure_static([self.static(90.0)])
        return static_between(given, across, np.array([sizes(a) for a in self.direction + ANGLES]))


def _by_statics(wind: Wind, levels: FloatArray) -> FloatArray:
    """Return a wind's shear and moment at each level of a cantilever."""
    edges = np.unique([*levels, *wind.levels])
    z = (edges[1:] + edges[:-1]) / 2
    force, arm = wind.line_load(z) * np.diff(edges), z - levels[:, None]
    return np.column_stack([(arm > 0) @ force, np.maximum(arm, 0) @ force])


def wind_toward(load: WindLoad, tower_model: TowerModel, modes: TowerModes, angle: float) -> Wind:
    """Return the code's wind on the outline and the bending mode of one direction."""
    geometry, facing = tower_model.geometry, angle - tower_model.turn
    side = tower_outline(geometry, facing + 90) if geometry.profile.oblong else None
    outline = loaded_outline(tower_model, load, facing)
    wind = code_wind(load, outline, partial(code_mode, modes, angle), facing, side)
    return replace(wind, direction=angle)


def derive_wind(load: WindLoad, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    toward, given = cache(partial(wind_toward, load, tower_model, modes)), load.direction[0]
    winds = {angle: toward(angle) for angle in load.direction}
    forces: dict[str, LoadCase] = {
        Text("toward {toward:g}°").format(toward=a): wind_forces(tower_model, wind)
        for a, wind in winds.items()
    }
    cases, applied = enveloped(name, forces), {}
    if len(winds) == 1:
        (only,) = forces.values()
        cases, applied = {name: only}, {name: {"pressure": _face_pressure(tower_model, only)}}
    rings = None
    if isinstance(load, AciWind):
        rings = _ring_moments(tower_model.geometry, load, winds[given])
    texts = [text for wind in winds.values() for text in wind.warnings]
    if tower_model.tower.is_checked and not isinstance(load, ProfileWind):
        texts += _lowering_overrides(load, toward, tower_model, modes)
    warnings = load_warnings(name, texts)
    first = next(iter(cases))
    turn = _WindTurn(
        lambda degrees: wind_forces(tower_model, toward(given + degrees)), given, toward
    )
    return WindAction(
        cases,
        (name,),
        winds,
        warnings=warnings,
        applied=applied,
        ring_moments=rings,
        turns={first: turn},
        same_as=dict.fromkeys(list(cases)[1 : len(winds)], first),
    )


def _lowering_overrides(
    load: WindLoad, toward: Callable[[float], Wind], tower_model: TowerModel, modes: TowerModes
) -> Iterator[str]:
    """Yield the overrides that bring a wind under its code's, which are departures from it."""
    fields = type(load).model_fields
    defaults = {key: fields[key].default for key in _OVERRIDES if key in fields}
    given = {key: value for key, value in defaults.items() if getattr(load, key) != value}
    angles = list(load.direction)
    if (tower_model.tower.design or Design()).directions == "all":
        angles += (angles[0] + ANGLES).tolist()  # The overrides stay as the verdict turns the wind.

    def share_of(changes: dict[str, Any]) -> float:
        plain = load.model_copy(update=changes)
        try:
            own = [wind_toward(plain, tower_model, modes, angle).resultant() for angle in angles]
        except LoadError:  # Only the override brings the tower within the code's range.
            return 0.0
        return float(np.divide([toward(angle).resultant() for angle in angles], own).min())

    if given and share_of(given) < 0.99:
        for key in [key for key in given if share_of({key: given[key]}) < 0.999] or given:
            yield beyond_code(
                Text("this `{key}` gives a lower wind load than the code does").format(key=key), key
            )


def _profile_heights(geometry: TowerGeometry, wind: Wind) -> FloatArray:
    return wind.profile_heights(max(geometry.height, wind.outline.height))


def _ring_moments(geometry: TowerGeometry, load: AciWind, wind: Wind) -> FloatArray:
    z = _profile_heights(geometry, wind)
    radius = (geometry.diameter(z, True) - geometry.wall(z, True)) / 2
    moments = aci307.ring_moments(wind.outline, aci_site(load), z, radius)
    return np.vstack([z, moments * wind.is_loaded(z)[None]])


def loaded_outline(tower_model: TowerModel, load: WindLoad, direction: float = 0.0) -> Outline:
    """Return the outline, carried up to any balcony that stands higher than the wall."""
    outline = tower_outline(tower_model.geometry, direction)
    top = float(_skin(tower_model)[1][..., 2].max())
    if not load.balconies or top < outline.height + LEVEL_TOLERANCE or not outline.diameters[-1]:
        return outline
    points = np.column_stack([[*outline.z, top], [*outline.diameters, outline.diameters[-1]]])
    return Outline(points, [*outline.sides, outline.sides[-1]], outline.balconies)


def code_mode(modes: TowerModes, direction: float, order: int = 1) -> Sway:
    """Return a bending mode of the model as the standards want it."""
    mode = modes.bending(direction, order)
    equivalent_mass = float(mode.tower_mass / np.trapezoid(mode.shape**2, mode.z))
    return Sway(mode.frequency, equivalent_mass, np.column_stack([mode.z, mode.shape]))


def wind_forces(tower_model: TowerModel, wind: Wind) -> LoadCase:
    nodes, outer, on_balcony = _skin(tower_model)
    # Without its width in the silhouette, a parapet must not shield the wall.
    used = ~on_balcony | bool(wind.outline.balconies)
    forces = np.zeros(outer.shape)
    # A shell slab's edge has no height, so the wall takes its wind; above the wall it must itself.
    corners = tower_model.tower_mesh.mesh.points[nodes]
    above = outer[..., 2] > tower_model.geometry.height
    corners[..., 2] = np.where(above, outer[..., 2], corners[..., 2])
    forces[used] = facet_forces(wind, corners[used], outer[used], on_balcony[used])
    return LoadCase(forces=[force_patch(nodes, forces), *_on_flues(tower_model, wind)])


def _on_flues(tower_model: TowerModel, wind: Wind) -> Iterator[Patch]:
    """Yield the wind on flues above the shell: that of its top, with a drag of at least 1."""
    top, points = tower_model.geometry.height, tower_model.model.points
    for index, liner in enumerate(tower_model.tower.liners):
        if liner.z[1] > top + LEVEL_TOLERANCE:
            blocks = (b for b in tower_model.model.blocks if b.name == f"liner.{index}")
            cells = np.vstack([block.cells for block in blocks])
            cells, at = cells[points[cells, 2].mean(axis=1) > top], np.array([top - 1e-6])
            pressure = (
                wind.line_load(at) / wind.width(at) / np.minimum(wind.force_coefficient(at), 1)
            )
            z, angle = points[cells, 2], np.radians(wind.direction)
            sizes = pressure * liner.diameter * np.diff(z) / 2 * (z / top) ** _GROWTH
            yield force_patch(cells, sizes[..., None] * [np.cos(angle), np.sin(angle), 0.0])


def _skin(tower_model: TowerModel) -> tuple[IntArray, FloatArray, BoolArray]:
    meshed = tower_model.tower_mesh
    skins = (meshed.skin, *meshed.balcony_skins)
    nodes = np.concatenate([skin.nodes for skin in skins])
    outer = np.concatenate([skin.corners for skin in skins])
    return nodes, outer, np.arange(len(nodes)) >= len(meshed.skin.nodes)


def _face_pressure(tower_model: TowerModel, load: LoadCase) -> FloatArray:
    """Return the pressure as applied, cos term included, averaged at the nodes for pictures."""
    nodes, outer, _ = _skin(tower_model)
    upright = np.cross(outer[:, 2] - outer[:, 0], outer[:, 3] - outer[:, 1])[:, :2] / 2
    area = np.linalg.norm(upright, axis=1)
    inward = -(load.forces[0].values[..., :2].sum(axis=1) * upright).sum(axis=1)
    force, area = (
        np.bincount(nodes.ravel(), np.repeat(values, 4), len(tower_model.model.points))
        for values in (inward / np.maximum(area, 1e-12), area)
    )
    return force / np.maximum(area, 1e-12)


def _effects(case: Case) -> dict[str, float]:
    effects = {
        "base_shear": case.base_shear,
        "base_moment": case.base_moment,
        "top": case.top_displacement,
    }
    if "cut_stress" in case:
        effects["stress"] = float(np.abs(case.value("cut_stress")[:, 0]).max())
    return effects


def _worst(rows: list[dict[str, float]], key: str) -> float:
    """Return the first direction that reaches the largest value, so that round-off cannot pick."""
    largest = max(row[key] for row in rows)
    return next(row["direction"] for row in rows if row[key] >= largest * (1 - 1e-6))


def _describe(
    geometry: TowerGeometry, wind: Wind, ring_moments: FloatArray | None
) -> dict[str, Any]:
    z = _profile_heights(geometry, wind)
    loaded = np.minimum(z, wind.outline.height)
    columns = {
        "z": z,
        "pressure": wind.pressure(loaded),
        "line_load": wind.line_load(z),
        "width": np.where(wind.is_loaded(z), wind.width(loaded), 0.0),
        "cf": wind.force_coefficient(loaded),
    }
    totals = Trace("", dict(wind.factors))
    shear, moment = wind.resultant()
    totals.add("base shear", shear, "N", "statics", Text("integral of the line load"))
    totals.add("base moment", moment, "N·m", "statics", Text("its moment about the base"))
    if ring_moments is not None:
        _, inside, outside = ring_moments
        columns |= {"ring_moment_inside": inside, "ring_moment_outside": outside}
        for face, moments, meaning in (
            ("inside", inside, Text("largest circumferential moment, tension inside, unfactored")),
            (
                "outside",
                outside,
                Text("largest circumferential moment, tension outside, unfactored"),
            ),
        ):
            totals.add(f"ring moment {face}", moments.max(), "N·m/m", f"{wind.code} 4.2.4", meaning)
    angles = np.arange(0.0, 181.0, 5.0)
    around = wind.pressure_coefficient(0.6 * wind.outline.height, angles)
    return {
        "type": "wind",
        "code": wind.code,
        "direction": wind.direction,
        "factors": factor_table(totals.factors),
        "profile": [
            dict(zip(columns, row, strict=True))
            for row in np.column_stack(list(columns.values())).tolist()
        ],
        "around": np.column_stack([angles, around]).tolist(),
    }
