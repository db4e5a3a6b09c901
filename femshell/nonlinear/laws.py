"""The constants of the cyclic laws of concrete, masonry and steel. All are magnitudes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from femshell.sections.law import STEEL_MODULUS

RUPTURE_STRAIN = 0.08  # TBDY 2018, Table 5A.1
# For fu = 1.25 fy, the middle of that table, this line meets Eq. (5A.7) at the limit of Eq. (5.5).
DEFAULT_HARDENING = 0.01

_RESIDUAL = 0.2  # Of the strength (Kent and Park).
_CRUSHING = 0.004  # Strain from peak to residual: about the area of TBDY's Figure 5A.1.
_CRACKING = 10.0  # Strain over which a crack loses its tension, in cracking strains.
_OPEN_CRACK = 1e-4  # m; a lone crack this wide holds nothing: about 130 N/m of fracture energy.
_UNLOADING = 0.1  # Slope of unloading from the crushed state, over E.
_NEVER = 1e3  # A strength, over E, that leaves the parabola straight.


@dataclass(frozen=True)
class ConcreteLaw:
    """Concrete or masonry: a parabola, linear softening to a residual, and Yassin's cyclic rules.

    Reloading lines in compression meet on the elastic line at the tensile strain `focus`.
    """

    E: float
    fc: float
    ft: float
    crushing: float  # Strain from the peak to the residual strength.
    cracking: float  # Strain from ft to no tension.
    focus: float
    knee: float = 0.0  # A core's hoops break as its stress falls to this;
    steeper: float = 1.0  # from then on it softens this many times faster.

    @classmethod
    def plain(cls, E: float, fc: float, ft: float, crushing: float = _CRUSHING) -> ConcreteLaw:
        crushed = 2 * fc / E + crushing
        focus = (_UNLOADING * crushed - _RESIDUAL * fc / E) / (1 - _UNLOADING)
        return cls(E, fc, ft, crushing, max(_CRACKING * ft / E, 1e-9), focus)

    @classmethod
    def elastic(cls, E: float, *, tension: bool = True) -> ConcreteLaw:
        return cls.plain(E, _NEVER * E, _NEVER * E * tension, _NEVER)

    @classmethod
    def sheet(cls, E: float, debonding: float) -> ConcreteLaw:
        """Return FRP: elastic in tension until it lets go, with nothing in compression."""
        return cls(E, 1e-9 * E, E * debonding, 1.0, debonding / 2, 0.0)

    @property
    def peak_strain(self) -> float:
        return 2 * self.fc / self.E

    @property
    def crushed_strain(self) -> float:
        return self.peak_strain + self.crushing

    @property
    def residual(self) -> float:
        return _RESIDUAL * self.fc

    def confined(self, pressure: float, hoop_stress: float) -> tuple[ConcreteLaw, float]:
        """Return the law of a confined core, and the strain at which its hoops break.

        `pressure` is the effective lateral one, and `hoop_stress` the hoops' volume ratio times
        their fy. The strength is Mander's, by TBDY 2018, Eq. (5A.2); the softening line passes
        through Eq. (5A.1) at the ultimate strain, which is Priestley's, and falls as plain concrete
        does beyond it.
        """
        share = min(pressure / self.fc, 0.3)
        gain = 2.254 * math.sqrt(1 + 7.94 * share) - 2 * share - 1.254
        fcc, at_peak = gain * self.fc, self.peak_strain * (1 + 5 * (gain - 1))
        ultimate = max(0.004 + 1.4 * hoop_stress * RUPTURE_STRAIN / fcc, self.crushed_strain)
        x, r = ultimate / at_peak, self.E / (self.E - fcc / at_peak)
        lost = max(1 - x * r / (r - 1 + x**r), 0.01) if x > 1 else 0.01
        crushing = max((1 - _RESIDUAL) / lost * (ultimate - 2 * fcc / self.E), self.crushing)
        core = self.plain(self.E, fcc, self.ft, crushing)
        return replace(core, knee=fcc * (1 - lost), steeper=crushing / self.crushing), ultimate

    def regularised(self, length: float, hinge: float, *, reinforced: bool) -> ConcreteLaw:
        """Return the law of a slice of some length, in a plastic hinge of another.

        A lone crack keeps its energy per area. Bars spread the cracks over every slice, so with
        them the loss of tension stays a law of strain. Crushing in a slice that is shorter than
        the hinge is left to `spread_softening`.
        """
        cracking = self.cracking if reinforced else max(_OPEN_CRACK / length, self.ft / self.E)
        return replace(self, crushing=self.crushing * min(hinge / length, 1), cracking=cracking)


@dataclass(frozen=True)
class SteelLaw:
    """Menegotto and Pinto's curves, with kinematic hardening. `hardening` is a slope over E."""

    fy: float
    hardening: float = DEFAULT_HARDENING
    E: float = STEEL_MODULUS
    # In a short lap the stress falls between two strains, to a share that friction holds.
    slipping: tuple[float, float] = (1e3, 2e3)
    friction: float = 1.0
    fatigue: float = math.inf  # The amplitude of strain that breaks a bar in one reversal.

    @classmethod
    def reaching(cls, fy: float, fu: float) -> SteelLaw:
        """Return the steel that hardens to `fu` at rupture."""
        return cls(fy, (fu - fy) / (STEEL_MODULUS * RUPTURE_STRAIN - fy))

    @property
    def yield_strain(self) -> float:
        return self.fy / self.E
