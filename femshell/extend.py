"""Adding a design code, a type of load or a check, from a file of your own."""

from __future__ import annotations

from femshell.codes import CODES
from femshell.codes.code import BarRules, Combinations, DesignCode, Shear
from femshell.errors import InputError
from femshell.model.cases import LoadCase
from femshell.results.checks import Check, CheckKind, Permutation, Place, Remedy
from femshell.text import Text
from femshell.tower.actions.action import Action
from femshell.tower.actions.turning import Turn
from femshell.tower.checks.registry import OF_EACH_STATE
from femshell.tower.checks.review import Checker, Review
from femshell.tower.derive import DERIVATIONS, Derivation
from femshell.tower.schema.fields import Load
from femshell.tower.schema.tower_file import LOADS

__all__ = [
    "Action",
    "BarRules",
    "Check",
    "CheckKind",
    "Combinations",
    "DesignCode",
    "Load",
    "LoadCase",
    "Permutation",
    "Place",
    "Remedy",
    "Review",
    "Shear",
    "Text",
    "Turn",
    "add_check",
    "add_design_code",
    "add_load_type",
]


def add_design_code(code: DesignCode) -> None:
    """Let `design.code` name a code, and `[combination_sets]` its combinations."""
    if code.name in CODES:
        raise InputError(f"there is a design code {code.name!r} already; give yours another name")
    CODES[code.name] = code


def add_load_type(table: type[Load], derive: Derivation) -> None:
    """Let a tower file have loads with this table's keys. `derive` gives each its cases."""
    LOADS.append(table)
    DERIVATIONS[table] = derive


def add_check(checker: Checker) -> None:
    """Make a check part of every verdict, and so of every design."""
    OF_EACH_STATE.append(checker)
