"""The section as it is, with no factors and no rules for anything but bending."""

from __future__ import annotations

import numpy as np

from femshell.codes.code import SectionModel
from femshell.sections.law import Law
from femshell.sections.section import Floats
from femshell.text import Text


class Fibre(SectionModel):
    name, bending_clause = "fibre", ""

    def describe(self, fc: float, fy: float) -> str:
        return Text(
            "Concrete follows Hognestad's curve with fc = {fc:.4g MPa}, and steel yields "
            "at fy = {fy:.4g MPa}. There are no safety factors."
        ).format(fc=fc, fy=fy)

    def law(self, fc: float, fy: float) -> Law:
        # After Hognestad 1951: a parabola to fc at 0.002, then a line to 0.85 fc at 0.0038.
        def concrete(strain: Floats, top: Floats) -> Floats:
            rising = np.clip(strain / 0.002, 0, 1)
            return fc * (rising * (2 - rising) - 0.15 * np.maximum(strain - 0.002, 0) / 0.0018)

        return Law(concrete, fy, (0.0024, 0.0028, 0.0033, 0.0038), 0.002, 0.07, 0.0)
