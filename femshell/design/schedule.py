"""The bar schedule: the file's bars, cut to stock lengths, with their laps and anchorages."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from femshell.design.hoop_marks import hoop_marks, tie_marks
from femshell.design.marks import BarMark
from femshell.design.member_list import members_of
from femshell.design.opening_marks import opening_marks
from femshell.design.rules import Rules
from femshell.design.steel import Choice
from femshell.design.vertical_marks import vertical_marks
from femshell.text import Text, joined
from femshell.units import INCH


def make_schedule(choice: Choice[Any]) -> list[BarMark]:
    geometry, rules = choice.tower.geometry(), choice.rules
    makers = vertical_marks, hoop_marks, tie_marks, opening_marks
    bars = [bar for marks in makers for bar in marks(choice, geometry)]
    bars += [bar for member in members_of(choice.tower, rules) for bar in member.bars()]
    marked = []
    for mark, bar in enumerate(bars, start=1):
        step = INCH if rules.is_in_feet else 0.01
        length = round(math.ceil(bar.length / step - 1e-6) * step, 6)
        note = bar.note
        if length > longest_bar(rules):
            note = joined("; ", [note, Text("longer than stock: order to length, or couple")])
        lap = bar.lap + length - bar.length
        marked.append(replace(bar, mark=mark, length=length, lap=lap, note=note))
    return marked


def longest_bar(rules: Rules) -> float:
    return rules.choices.stock_length + 0.011  # Lengths are rounded up.
