"""Harmonic loads on a tower: their cases and curves."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from femshell.analysis.harmonic import HarmonicCase, HarmonicResponse
from femshell.results.records import Findings
from femshell.text import Text, about
from femshell.tower.actions.action import Action, SolvedTower
from femshell.tower.actions.histories import columns, plotted
from femshell.tower.actions.records import damping_on_soil
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.harmonic import HarmonicLoad


@dataclass(frozen=True, eq=False)
class HarmonicAction(Action):
    load: HarmonicLoad

    def describe(self, name: str, solved: SolvedTower) -> Findings:
        response = solved.responses[name]
        assert isinstance(response, HarmonicResponse)
        return _describe_harmonic(solved, name, self.load, response)


def derive_harmonic(
    load: HarmonicLoad, name: str, tower_model: TowerModel, modes: TowerModes
) -> Action:
    warnings = []
    table, (low, high) = tower_model.tower.foundation, load.frequencies
    if table.has_waves and "dashpots" in (table.sides, table.bottom):
        # A block that is narrower than the waves are long is not held by its dashpots.
        slowest = table.shear_speeds(tower_model.tower)[0] / (2 * np.pi * table.block_width)
        if table.bottom == "dashpots" and low < slowest < high:
            warnings.append(
                about(
                    f"loads.{name}",
                    Text(
                        "it starts at {slowest:.3g} Hz, because the soil block floats on its "
                        "dashpots under a slower load; raise foundation.width to start lower"
                    ).format(slowest=slowest),
                )
            )
            low = slowest
        elif low < slowest:
            warnings.append(
                about(
                    f"loads.{name}",
                    Text(
                        "below {slowest:.3g} Hz the dashpots barely hold the soil block, so its "
                        "displacements are too large; raise foundation.width"
                    ).format(slowest=slowest),
                )
            )
    damping: dict[str, Any] = {"damping": load.damping}
    if table.has_waves and table.damping is not None:
        damping = damping_on_soil(modes, load.damping, vertical=False)
    case = HarmonicCase(load.of, sorted({low, high}), **damping)
    return HarmonicAction(
        {name: case}, (name,), load, warnings=tuple(warnings), varies_in_time=True
    )


def _describe_harmonic(
    solved: SolvedTower, name: str, load: HarmonicLoad, response: HarmonicResponse
) -> Findings:
    tables: dict[str, Any] = {}
    response.prepare((), plotted(solved).values())
    top = response.curve(solved.probes.quantities["top"])
    largest = top[:, np.abs(top).max(axis=0).argmax()]
    tables[curve := f"harmonic_{name}"] = {
        "frequency": response.frequencies,
        **columns(solved, lambda quantity: np.abs(response.curve(quantity))),
        "top_phase": np.degrees(np.unwrap(np.angle(largest))),
    }
    described = {
        "type": "harmonic",
        "of": load.of,
        "damping": load.damping,
        "resonance": response.frequencies[np.abs(largest).argmax()],
        "curve": curve,
    }
    return Findings({"loads": {name: described}}, tables=tables)
