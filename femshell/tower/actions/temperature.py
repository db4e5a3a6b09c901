"""A temperature load: the gradient through the wall by height, and its load case."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell._types import FloatArray
from femshell.elements.shell import ShellBlock
from femshell.model.cases import LoadCase
from femshell.results.records import Findings
from femshell.text import Text, beyond_code
from femshell.tower.actions.action import Action, SolvedTower, factor_table, load_warnings
from femshell.tower.forces.heating import face_temperatures, gradient_at, heights_of
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.temperature import TemperatureLoad
from loads import heat
from loads.factors import Trace

HOTTEST_CONCRETE = 100.0  # °C; above it concrete and steel begin to lose strength.


@dataclass(frozen=True, eq=False)
class TemperatureAction(Action):
    trace: Trace
    by_height: dict[str, FloatArray]

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        rows = np.column_stack(list(self.by_height.values())).tolist()
        derivation: dict[str, Any] = {
            "type": "temperature",
            "factors": factor_table(self.trace.factors),
            "temperatures": [dict(zip(self.by_height, row, strict=True)) for row in rows],
        }
        return Findings({"loads": {name: derivation}})


def derive_temperature(
    load: TemperatureLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    geometry, trace = tower_model.geometry, Trace("")
    z = heights_of(load, geometry)
    by_height = {"z": z, "gradient": gradient_at(load, geometry, z)}
    if load.gas is not None:
        by_height["inner"], by_height["outer"] = face_temperatures(load, geometry, z)
        _record_heat_flow(trace, load, z, by_height["inner"])
    worst = int(np.abs(by_height["gradient"]).argmax())
    meaning = Text(
        "largest difference between the inner and the outer face, at z = {z:.4g m}"
    ).format(z=z[worst])
    trace.add("gradient", by_height["gradient"][worst], "K", "", meaning)
    trace.add("change", load.change, "K", "", Text("uniform change of temperature"))
    if load.gas is None and (rise := load.change + by_height["gradient"].max()) > HOTTEST_CONCRETE:
        text = Text(
            "the wall's inner face is {rise:.0f K} warmer than the air, and the checks take no "
            "account of the strength that is lost above {hottest_concrete:g °C}"
        ).format(rise=rise, hottest_concrete=HOTTEST_CONCRETE)
        trace.warnings.append(beyond_code(text, "gradient" if load.gradient else "change"))
    warnings = load_warnings(name, trace.warnings)
    cases = {name: _load_case(load, tower_model)}
    return TemperatureAction(dict(cases), (name,), trace, by_height, warnings=warnings)


def _record_heat_flow(
    trace: Trace, load: TemperatureLoad, z: FloatArray, inner: FloatArray
) -> None:
    source = Text("steady conduction through concentric cylinders")
    for number, layer in enumerate(load.layers or (), start=1):
        resistance = layer.resistance or layer.thickness / (layer.conductivity or np.inf)
        extent = (
            "from z = {:g} to {:g} m".format(*layer.z) if layer.z else Text("over the whole height")
        )
        meaning = Text("thermal resistance of {name}, {extent}").format(
            name=layer.name or Text("layer {number}").format(number=number), extent=extent
        )
        trace.add(f"R{number}", resistance, "m²·K/W", source, meaning)
    conductivity = load.conductivity or heat.CONCRETE_CONDUCTIVITY
    trace.add("k", conductivity, "W/(m·K)", source, Text("thermal conductivity of the wall"))
    for symbol, film, side in (
        ("hi", load.inner_film, Text("from the gas")),
        ("ho", load.outer_film or heat.OUTER_FILM, Text("to the air")),
    ):
        if film:
            trace.add(
                symbol,
                film,
                "W/(m²·K)",
                source,
                Text("heat transfer coefficient {side}").format(side=side),
            )
    where = Text("at z = {z:.4g m}").format(z=z[inner.argmax()])
    hottest = trace.add(
        "Ti",
        inner.max(),
        "°C",
        source,
        Text("hottest inner face of the wall, {where}").format(where=where),
    )
    if hottest > HOTTEST_CONCRETE:
        text = Text(
            "the wall's inner face reaches {hottest:.0f °C} {where}, and the checks take "
            "no account of the strength that is lost above {hottest_concrete:g °C}; add insulation"
        ).format(hottest=hottest, where=where, hottest_concrete=HOTTEST_CONCRETE)
        trace.warnings.append(beyond_code(text, "gas"))


def _load_case(load: TemperatureLoad, tower_model: TowerModel) -> LoadCase:
    case, meshed = LoadCase(), tower_model.tower_mesh
    for block in tower_model.blocks:
        values = np.zeros((*block.cells.shape, 3))
        values[..., 0] = load.change
        if block.name.startswith("segment."):
            # Each corner looks from within its own cell, so that a step stays a step.
            z = meshed.mesh.points[block.cells, 2]
            z = z + 1e-3 * (z.mean(axis=1, keepdims=True) - z)
            gradient = gradient_at(load, tower_model.geometry, z)
            if isinstance(block, ShellBlock):  # Its normal points outward.
                values[..., 2] = -gradient / np.maximum(block.thickness, 1e-9)
            else:
                values[..., 0] += gradient * np.nan_to_num(0.5 - meshed.depth[block.cells])
        case.temperatures[block] = values
    return case
