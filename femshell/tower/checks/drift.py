"""The drift under a TBDY 2018 earthquake."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from femshell.algebra import Spectral
from femshell.results.checks import Check, CheckKind, Permutation, Place, Remedy
from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.schema.spectrum import Tbdy2018Spectrum

DRIFT = CheckKind("drift", Text("drift"), "", "service", Remedy(size="stiffness"))
_STOREY = 3.0  # m; a tower has none, so its drift is taken over the height of an ordinary one.
_CONCRETE, _MASONRY = 0.016, 0.007  # 4.9.1.3, with no infill that the drift could damage; masonry.
# λ of 4.9.1.4 is the spectrum of DD-3 over that of DD-2. The maps give about 0.35 to 0.45.
_FREQUENT = 0.5


def check_drift(review: Review) -> Iterator[Check]:
    tower, demands = review.tower, review.demands
    is_masonry = any(wall.material.is_masonry for wall in review.walls)
    limit, share = (_MASONRY, 1.0) if is_masonry else (_CONCRETE, _FREQUENT)
    z = demands.levels
    above = np.searchsorted(z, z + _STOREY).clip(max=len(z) - 1)
    low = np.flatnonzero(z[above] - z >= min(_STOREY, z[-1]))
    for name, load in tower.loads.items():
        if not isinstance(load, Tbdy2018Spectrum) or load.vertical or name not in demands.cases:
            continue
        case, key = demands.cases[name], "level_displacement"
        moved = (case.modal[key] if isinstance(case, Spectral) else case.value(key)[None])[..., :2]
        slopes = (
            np.linalg.norm(moved[:, above[low]] - moved[:, low], axis=(0, 2)) / (z[above] - z)[low]
        )
        # From its worst side, the tower moves further in the same shape.
        turned = np.hypot(*demands.search({name: case}).top().values.T).max()
        reduced = float(slopes.max() * max(turned / (case.top_displacement or 1.0), 1.0))
        factor = load.spectrum().displacement_factor
        working = Text(
            "Over {storey:g m} of height, the reduced earthquake gives a drift of {reduced:.3g}. "
            "With R/I = {factor:.3g} and λ = {share:g}, that is {drift:.3g}, against {limit:g}."
        )
        drift = share * factor * reduced
        yield Check.of(
            DRIFT,
            drift,
            limit,
            code="TBDY2018",
            clause=Text("TBDY 2018 chapter 11") if is_masonry else "TBDY 2018 4.9.1.3",
            place=Place(float(z[low[slopes.argmax()]])),
            permutation=Permutation(name),
            working=[
                working.format(
                    storey=_STOREY,
                    reduced=reduced,
                    factor=factor,
                    share=share,
                    drift=drift,
                    limit=limit,
                )
            ],
        )
