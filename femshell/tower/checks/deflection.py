"""The top's displacement under each load, unfactored."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.results.checks import CASE, Check, CheckKind, Permutation, Place, Remedy
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import design_of
from femshell.tower.schema.spectrum import DirectionalLoad, SpectrumLoad, Tbdy2018Spectrum

DEFLECTION = CheckKind(
    "top deflection", Text("top displacement"), "m", "service", Remedy(size="stiffness")
)


def check_deflection(review: Review) -> Iterator[Check]:
    """ACI 307, 4.5: 0.04 in for each foot of height."""
    tower, demands = review.tower, review.demands
    given, height = design_of(tower).deflection_limit, demands.geometry.height
    limit = given or height / 300
    for name, load in tower.loads.items():
        if load.role in ("dead", "temperature") or name not in demands.cases:
            continue
        parts = [tower.loads[part] for part in load.components() or [name]]
        if not given and all(isinstance(part, Tbdy2018Spectrum) for part in parts):
            continue  # That code limits the drift.
        case = demands.cases[name]
        turned = np.hypot(*demands.search({name: case}).top().values.T).max()
        top = max(case.top_displacement, float(turned))
        reduced = Text("This is the reduced displacement of the design spectrum.")
        source = (
            "design.deflection_limit" if given else Text("h/300 = {h:g m}/300").format(h=height)
        )
        yield Check.of(
            DEFLECTION,
            top,
            limit,
            code="" if given else "ACI307",
            clause="" if given else "ACI 307 4.5",
            confirmed=bool(given),
            place=Place(height),
            permutation=Permutation(name),
            note=reduced if isinstance(load, SpectrumLoad | DirectionalLoad) else "",
            working=[
                Text(
                    "Under {name}, unfactored, the top moves {top:.4g mm}. The limit is "
                    "{source} = {limit:.4g mm}."
                ).format(name=Text(CASE).format(case=name), top=top, source=source, limit=limit)
            ],
        )
