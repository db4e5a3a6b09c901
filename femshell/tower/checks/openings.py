"""The bars round each opening, by ACI 307 whatever the code."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.codes.aci307 import Aci307Of2008
from femshell.results.checks import Check, CheckKind, Place
from femshell.strength.openings import opening_steel
from femshell.text import joined
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import design_of

OPENING_STEEL = CheckKind("opening steel", "opening steel", "m²", "detailing", compares_steel=True)
_PLACES = {"jamb": "each jamb", "head": "head and sill, each", "corner": "each corner, diagonal"}
_WIDEST = math.radians(60) + 1e-9


def check_openings(review: Review) -> Iterator[Check]:
    """Yield the added steel, for the larger of the wall's steel that is given and that is required."""
    tower, geometry, required = review.tower, review.demands.geometry, review.required_steel
    code = Aci307Of2008()
    for index, opening in enumerate(tower.openings):
        top = opening.z + opening.height
        if not (walls := [wall for wall in required if opening.z - 1e-6 <= wall.z < top - 1e-6]):
            continue
        middle = opening.z + opening.height / 2
        segment, shape = geometry.segment_at(middle), geometry.openings[index]
        half = float(geometry.profile.half_angle(shape, middle, segment))
        width = float(geometry.profile.chord(np.radians(opening.angle), half, middle, segment))
        ratio = max(code.minimum_ratio, *(max(wall.ratio, required[wall]) for wall in walls))
        hoops = max(code.minimum_hoop_ratio(ratio), *(wall.hoop_ratio or 0.0 for wall in walls))
        thickness = max(wall.section.thickness for wall in walls)
        fc, fy = max(wall.fc for wall in walls), min(wall.steel.fy for wall in walls)
        steel = opening_steel(fc, fy, thickness, width, opening.height, ratio, hoops)
        size = f"t = {thickness:.4g} m and an opening of l × h = {width:.4g} × {opening.height:g} m"
        formulas = {
            "jamb": f"ρ t l/2, with ρ = {100 * ratio:.3g} %",
            "head": f"ρh t h/2 + 0.06 fc t l/fy, with ρh = {100 * hoops:.3g} %",
            "corner": "0.2 in² for each inch of the wall",
        }
        wide = f"Opening {index} spans more than the 60° that ACI 307's method covers."
        wide *= 2 * half > _WIDEST
        bars = design_of(tower).bars_at(index)
        for part, place in _PLACES.items():
            area, given = getattr(steel, part), getattr(bars, part, None)
            more: dict[str, Any] = {
                "code": "ACI307",
                "clause": "ACI 307 4.4.6 to 4.4.8",
                "confirmed": False,
                "place": Place(opening.z, opening.angle, f"opening {index}, {place}", index),
                "working": [f"With {size}: As = {formulas[part]}, or {1e6 * area:.0f} mm²."],
                "columns": {"opening": index, "part": part},
            }
            if given:
                yield Check.of(OPENING_STEEL, area, given.area, note=wide, **more)
            else:
                text = (
                    "The openings must have the added bars that are listed under opening steel. "
                    "To have them checked, give them in design.openings."
                )
                yield Check.condition(OPENING_STEEL, joined(" ", [text, wide]), area, **more)
