"""Which function derives each type of load."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from femshell.tower.actions import (
    directional,
    harmonic,
    plain,
    records,
    spectrum,
    suite,
    temperature,
    vortex,
    wind,
)
from femshell.tower.actions.action import Action
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.schema.fields import Load
from femshell.tower.schema.nonlinear import is_nonlinear

_BY_TYPE: dict[str, Callable[[Any, str, TowerModel, TowerModes], Action]] = {
    **dict.fromkeys(plain.BUILDERS, plain.derive_plain),
    "temperature": temperature.derive_temperature,
    "wind": wind.derive_wind,
    "vortex": vortex.derive_vortex,
    "spectrum": spectrum.derive_spectrum,
    "directional": directional.derive_directional,
    "record": records.derive_record,
    "suite": suite.derive_suite,
    "harmonic": harmonic.derive_harmonic,
}


def derive(load: Load, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    """Return a load's cases, its derivation and its warnings."""
    if is_nonlinear(load):  # Other towers never load the fibre stick's kernels.
        from femshell.tower.nonlinear.derive import derive_nonlinear

        return derive_nonlinear(load, name, tower_model, modes)
    return _BY_TYPE[load.type](load, name, tower_model, modes)
