"""Derives a nonlinear load."""

from __future__ import annotations

from femshell.tower.actions.action import Action
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.tower_model import TowerModel
from femshell.tower.nonlinear.history import derive_history
from femshell.tower.nonlinear.pushover import derive_pushover
from femshell.tower.schema.fields import Load
from femshell.tower.schema.nonlinear import PushoverLoad
from femshell.tower.schema.records import RecordLoad, SuiteLoad


def derive_nonlinear(load: Load, name: str, tower_model: TowerModel, modes: TowerModes) -> Action:
    if isinstance(load, PushoverLoad):
        return derive_pushover(load, name, tower_model, modes)
    assert isinstance(load, RecordLoad | SuiteLoad)
    return derive_history(load, name, tower_model, modes)
