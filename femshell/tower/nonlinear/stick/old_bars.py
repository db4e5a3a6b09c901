"""What the bars of a tower that stands can take: laps, slip, buckling, rust and a lone crack.

No source at hand confirmed these rules, but for those of TBDY 2018.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from femshell.nonlinear.laws import RUPTURE_STRAIN, SteelLaw
from femshell.tower.schema.design import Reinforcement

PLAIN_STRAIN = 1.5  # On the strain of bars without ribs; TBDY 2018 15.7.1.2.
FATIGUE = 0.0795  # Of bars that buckle between their hoops; Mander, Panthaki and Kasalanati (1994).
_USUAL_BAR = 0.012  # m, where the steel is a ratio. A thin bar gathers the most strain.
# Bond holds up to the first slip, in m, and has fallen to friction at the second, by the fib Model
# Code 2010, Table 6.1-1.
_BOND_HOLDS, _BOND_LOST, _FRICTION = 0.002, 0.010, 0.4
_SOUND_LAP = 0.7  # From this share of its length up, a lap loses less and less of its bond.
_SPREADS = 1.2  # A wall this much stronger than its cracking moment cracks again (ACI 318's rule).
_LEAST_BUCKLING = 0.02  # The cover holds bars that are stretched less, whatever their hoops.


def bar_diameter(entry: Reinforcement) -> float:
    return min((face.diameter for face in (entry.outer, entry.inner) if face), default=_USUAL_BAR)


def penetration(entry: Reinforcement, fy: float) -> float:
    """Return how far a bar's strain reaches into its anchorage (Paulay and Priestley 1992)."""
    return 0.022 * fy / 1e6 * bar_diameter(entry)


def soundness(developed: float) -> float:
    """Return 0 for a lap that lets go, rising to 1 for one that is as good as a whole bar."""
    return float(np.clip((developed - _SOUND_LAP) / (1 - _SOUND_LAP), 0, 1))


def lapped(law: SteelLaw, developed: float, length: float) -> tuple[SteelLaw, float]:
    """Return the law of a short lap in a slice of some length, and the slip at which it fails."""
    sound, strain = soundness(developed), developed * law.yield_strain
    law = replace(
        law,
        fy=developed * law.fy,
        hardening=law.hardening * max(sound, 0.01),
        slipping=(strain + _BOND_HOLDS / length, strain + _BOND_LOST / length),
        friction=_FRICTION + (1 - _FRICTION) * sound,
    )
    return law, _BOND_LOST / (1 - sound)


def rupture_strain(corrosion: float) -> float:
    """Pits gather the strain of a rusty bar (Biondini and Vergani 2015)."""
    return float(RUPTURE_STRAIN * min(0.1521 * max(corrosion, 1e-9) ** -0.4583, 1.0))


def buckling_strain(entry: Reinforcement) -> float:
    """Return the tension after which a bar buckles, by New Zealand's assessment guidelines, C5."""
    slenderness = entry.hoops.spacing / bar_diameter(entry) if entry.hoops else np.inf
    return max((11 - slenderness) / 150, _LEAST_BUCKLING)


def crack_length(entry: Reinforcement, fy: float, hinge: float, reserve: float) -> float:
    """Return the length of bar that yields, from the wall's strength over its cracking moment.

    A wall that is weaker once it has cracked opens at that crack alone.
    """
    lone, spread = 2 * penetration(entry, fy), max((reserve - 1) / (_SPREADS - 1), 0.0)
    return lone + spread * (hinge - lone) if spread < 1 and lone < hinge else np.inf
