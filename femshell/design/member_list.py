"""The parts that are designed beside the wall."""

from __future__ import annotations

from femshell.design.collars import Collars
from femshell.design.mats import Mats
from femshell.design.members import Member
from femshell.design.rules import Rules
from femshell.design.slabs import Corbels, Slabs
from femshell.tower.schema.tower_file import TowerFile

MEMBERS: list[type[Member]] = [Mats, Slabs, Corbels, Collars]


def members_of(tower: TowerFile, rules: Rules) -> list[Member]:
    return [member(tower, rules) for member in MEMBERS]
