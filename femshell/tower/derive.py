"""Which function derives each type of load."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from femshell.tower.actions import (
    directional,
    harmonic,
    live,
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
from femshell.tower.schema.harmonic import HarmonicLoad
from femshell.tower.schema.live import LiveLoad
from femshell.tower.schema.loads import DeadLoad, ForceLoad, LineLoad, PressureLoad
from femshell.tower.schema.records import RecordLoad, SuiteLoad
from femshell.tower.schema.spectrum import DirectionalLoad, SpectrumLoad
from femshell.tower.schema.temperature import TemperatureLoad
from femshell.tower.schema.wind import VortexLoad, WindLoad

Derivation = Callable[[Any, str, TowerModel, TowerModes], Action]

DERIVATIONS: dict[type[Load], Derivation] = {
    DeadLoad: plain.derive_dead,
    LiveLoad: live.derive_live,
    **dict.fromkeys((ForceLoad, LineLoad, PressureLoad), plain.derive_plain),
    TemperatureLoad: temperature.derive_temperature,
    WindLoad: wind.derive_wind,
    VortexLoad: vortex.derive_vortex,
    SpectrumLoad: spectrum.derive_spectrum,
    DirectionalLoad: directional.derive_directional,
    RecordLoad: records.derive_record,
    SuiteLoad: suite.derive_suite,
    HarmonicLoad: harmonic.derive_harmonic,
}


def derive(load: Load, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    """Return a load's cases, its derivation and its warnings."""
    if load.is_nonlinear:  # Other towers never load the fibre stick's kernels.
        from femshell.tower.nonlinear.derive import derive_nonlinear

        return derive_nonlinear(load, name, tower_model, modes)
    table = next(each for each in type(load).__mro__ if each in DERIVATIONS)
    return DERIVATIONS[table](load, name, tower_model, modes)
