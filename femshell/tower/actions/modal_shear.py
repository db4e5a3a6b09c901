"""The base shear of a spectrum's modes, which the codes hold against their minimum."""

from __future__ import annotations

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.algebra import Spectral
from femshell.analysis.response import Probes
from femshell.analysis.spectrum import cqc_correlation
from femshell.model.cases import SpectrumCase
from femshell.tower.model.modes import TowerModes
from femshell.tower.model.probes import total_shear
from femshell.tower.schema.spectrum import SpectrumLoad
from femshell.units import GRAVITY
from loads import Spectrum


class ModalShear:
    """Each mode's shear is linear in the direction, so X and Y give it for every other."""

    def __init__(self, modes: TowerModes, load: SpectrumLoad, spectrum: Spectrum) -> None:
        self._modes, self._load, self._spectrum = modes, load, spectrum

    def along(self, direction: FloatArray) -> float:
        """Return the shear along a horizontal unit vector, with what any supports take."""
        parts = np.einsum("i,imj,j->m", direction[:2], self._parts, direction[:2])
        found = float(np.linalg.norm(parts, 1 if self._load.combine == "ABS" else 2))
        model = self._modes.tower_model
        ground = model.tower.foundation
        if ground.flexible and not ground.has_waves and model.foundation.footing_mass:
            return min(found, self._on_a_massless_footing(direction))
        return found

    @cached_property
    def _parts(self) -> FloatArray:
        """(shaken along, uncorrelated parts, shear along)"""
        load, parts = self._load, []
        probes = Probes({"shear": total_shear(self._modes.tower_model)}, {}, {})
        for axis in np.eye(3)[:2]:
            case = SpectrumCase(
                self._spectrum.design, axis, load.damping, load.combine, load.missing_mass
            )
            measured = self._modes.solver.respond(case).measure(probes)
            assert isinstance(measured, Spectral)
            parts.append(measured.modal["shear"])
        return np.array(parts)

    def _on_a_massless_footing(self, direction: FloatArray) -> float:
        """A heavy footing's own mode adds shear at the base, but hardly any moment above it.

        It must not stand in for the minimum, so the shear is also found without it.
        """
        (periods, participation), load = self._tower_alone, self._load
        effective = (participation @ direction) ** 2
        shears = effective * self._spectrum.design(periods)
        missing = max(self._modes.tower_model.unheld_mass @ direction**2 - effective.sum(), 0)
        combined = shears @ cqc_correlation(periods, load.damping or 1e-6) @ shears
        rigid = load.missing_mass * missing * self._spectrum.design(0.0)
        return GRAVITY * float(np.sqrt(combined + rigid**2))

    @cached_property
    def _tower_alone(self) -> tuple[FloatArray, FloatArray]:
        """The periods and participation of the modes, mixed anew for the tower's mass alone."""
        found, masses = self._modes.reported, self._modes.tower_model.nodal_mass
        # With these shapes the stiffness is the identity, and the mass has the eigenvalues 1/ω².
        shapes = found.shapes[..., :3] * (found.periods / (2 * np.pi))[:, None, None]
        weighted = (shapes * np.sqrt(masses)[:, None]).reshape(len(found), -1)
        inverses, mixes = np.linalg.eigh(weighted @ weighted.T)
        kept = inverses > 1e-12 * inverses.max()
        sizes = np.sqrt(inverses[kept])
        return 2 * np.pi * sizes, (mixes[:, kept] / sizes).T @ (masses @ shapes)
