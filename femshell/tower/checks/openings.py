"""The bars round each opening, by ACI 307 whatever the code."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from femshell.codes.aci307 import Aci307Of2008
from femshell.results.checks import Check, CheckKind, Place
from femshell.strength.openings import opening_steel
from femshell.text import Text, joined
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import design_of

OPENING_STEEL = CheckKind(
    "opening steel", Text("opening steel"), "m²", "detailing", compares_steel=True
)
_PLACES = {
    "jamb": Text("each jamb"),
    "head": Text("head and sill, each"),
    "corner": Text("each corner, diagonal"),
}
_WIDEST = math.radians(60) + 1e-9


def check_openings(review: Review) -> Iterator[Check]:
    """Yield the added steel, for the wall's given or required steel, whichever is more."""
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
        size = Text(
            "t = {thickness:.4g m} and an opening of l × h = {width:.4g [m]} × {height:g m}"
        ).format(thickness=thickness, width=width, height=opening.height)
        formulas = {
            "jamb": Text("ρ t l/2, with ρ = {ratio:.3g %}").format(ratio=ratio),
            "head": Text("ρh t h/2 + 0.06 fc t l/fy, with ρh = {hoops:.3g %}").format(hoops=hoops),
            "corner": Text("0.2 in² for each inch of the wall"),
        }
        wide = Text("Opening {index} spans more than the 60° that ACI 307's method covers.").format(
            index=index
        )
        wide *= 2 * half > _WIDEST
        bars = design_of(tower).bars_at(index)
        for part, place in _PLACES.items():
            area, given = getattr(steel, part), getattr(bars, part, None)
            more: dict[str, Any] = {
                "code": "ACI307",
                "clause": Text("ACI 307 4.4.6 to 4.4.8"),
                "confirmed": False,
                "place": Place(
                    opening.z,
                    opening.angle,
                    Text("opening {index}, {place}").format(index=index, place=place),
                    index,
                ),
                "working": [
                    Text("With {size}: As = {formulas}, or {area:.0f mm²}.").format(
                        size=size, formulas=formulas[part], area=area
                    )
                ],
                "columns": {"opening": index, "part": part},
            }
            if given:
                assert bars is not None
                # The required area is that of bars as strong as the wall's own.
                grade = bars.yield_strength(walls[0].given) / fy if bars.added or bars.fy else 1.0
                if grade != 1:
                    line = Text(
                        "Of bars with {grade:.3g} times the wall's fy, that is {area:.0f mm²}."
                    )
                    more["working"].append(line.format(grade=grade, area=area / grade))
                yield Check.of(OPENING_STEEL, area / grade, given.area, note=wide, **more)
            else:
                text = Text(
                    "The openings must have the added bars that are listed under opening "
                    "steel. To have them checked, give them in design.openings."
                )
                yield Check.condition(OPENING_STEEL, joined(" ", [text, wide]), area, **more)
