"""Materials, and the bars in a shell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import FloatArray
from femshell.arguments import finite
from femshell.errors import InputError
from femshell.units import GRAVITY, to_si


@dataclass(frozen=True, init=False)
class Material:
    """An isotropic material. Values are SI numbers or strings with a unit.

    Give ``density`` or ``unit_weight`` and the other follows; with neither it is massless.
    With the compressive strength ``fc``, shells of it crack and crush in `Model.push`. The tensile
    strength ``ft`` is by default 0.33 √fc, in MPa.
    """

    E: float
    nu: float
    density: float
    unit_weight: float
    alpha: float
    name: str
    fc: float | None
    ft: float | None

    def __init__(
        self,
        E: float | str,
        nu: float,
        density: float | str | None = None,
        *,
        unit_weight: float | str | None = None,
        alpha: float = 1e-5,
        name: str = "",
        fc: float | str | None = None,
        ft: float | str | None = None,
    ) -> None:
        weight = None if unit_weight is None else to_si(unit_weight, "unit_weight")
        mass = (weight or 0.0) / GRAVITY if density is None else to_si(density, "density")
        vars(self).update(
            E=to_si(E, "pressure"),
            nu=float(nu),
            density=mass,
            unit_weight=mass * GRAVITY if weight is None else weight,
            alpha=float(alpha),
            name=name,
            fc=None if fc is None else to_si(fc, "pressure"),
            ft=None if ft is None else to_si(ft, "pressure"),
        )
        label = f"material {name}".strip()
        if self.E <= 0:
            raise InputError(f"{label}: E is {self.E:g} Pa; give a positive value, as '30 GPa'")
        if not -1 < self.nu < 0.5:
            raise InputError(f"{label}: nu is {self.nu:g}; give a value above -1 and below 0.5")
        if min(self.density, self.unit_weight) < 0:
            raise InputError(f"{label}: its density or unit weight is negative; give 0 or more")
        if not np.isfinite(self.alpha):
            raise InputError(f"{label}: alpha is {self.alpha}; give a number, as 1e-5")
        if self.fc is not None and not 1e-5 * self.E <= self.fc <= 0.02 * self.E:
            raise InputError(
                f"{label}: fc is {self.fc:g} Pa, and E is {self.E:g} Pa; give a strength between"
                " 1e-5 and 0.02 times E, as '30 MPa'"
            )
        if self.ft is not None and (self.fc is None or not 0 <= self.ft <= self.fc):
            raise InputError(f"{label}: ft is {self.ft:g} Pa; give fc too, and ft from 0 to fc")

    @property
    def G(self) -> float:
        """Shear modulus."""
        return self.E / (2 * (1 + self.nu))

    def _as_orthotropic(self) -> OrthotropicMaterial:
        shear, alpha = self.G, self.alpha
        elastic = (self.E, self.E, self.nu, shear, shear, shear)
        return OrthotropicMaterial(
            *elastic, self.density, self.unit_weight, alpha, alpha, self.name
        )


@dataclass(frozen=True)
class OrthotropicMaterial:
    """A shell's material along its local axes, in SI; strain 2 = -nu12 · stress 1 / E1."""

    E1: float
    E2: float
    nu12: float
    G12: float
    G13: float
    G23: float
    density: float = 0.0
    unit_weight: float = 0.0
    alpha1: float = 0.0
    alpha2: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        moduli = (self.E1, self.E2, self.G12, self.G13, self.G23)
        if not (min(moduli) > 0 and self.nu12**2 < self.E1 / self.E2):
            raise InputError(
                f"material {self.name}: it is not stable; give positive moduli and nu12² < E1/E2"
            )

    def plane_stress(self) -> FloatArray:
        """Return the matrix from strains 11, 22, 12 to stresses."""
        coupling = self.nu12 * self.E2
        normal = np.array([[self.E1, coupling], [coupling, self.E2]])
        matrix = np.diag([0.0, 0.0, self.G12])
        matrix[:2, :2] = normal / (1 - self.nu12 * coupling / self.E1)
        return matrix


@dataclass(frozen=True, init=False)
class Bars:
    """Parallel bars in a shell, half at each face. Only `Model.push` sees them.

    ``direction`` is "x", "y", "z" or a vector, which is projected on the shell, or "hoop" for
    level bars in a wall of any shape. ``ratio`` is the area of both faces' bars over the shell's
    section. With ``fu`` they harden. ``cover`` is measured to their centres, and by default is
    40 mm, or a quarter of the thickness if that is less.
    """

    direction: str | tuple[float, ...]
    ratio: float
    fy: float
    fu: float | None
    E: float
    cover: float | None

    def __init__(
        self,
        direction: str | ArrayLike,
        ratio: float,
        fy: float | str,
        fu: float | str | None = None,
        *,
        E: float | str = 200e9,
        cover: float | str | None = None,
    ) -> None:
        vars(self).update(
            direction=_bar_direction(direction),
            ratio=float(ratio),
            fy=to_si(fy, "pressure"),
            fu=None if fu is None else to_si(fu, "pressure"),
            E=to_si(E, "pressure"),
            cover=None if cover is None else to_si(cover, "length"),
        )
        if not 0 <= self.ratio < 0.4:
            raise InputError(f"bars: ratio is {self.ratio:g}; give 0 to 0.4, as 0.01 for 1 %")
        if not (self.E > 0 and 1e-5 * self.E <= self.fy <= 0.05 * self.E):
            raise InputError(
                f"bars: fy is {self.fy:g} Pa, and E is {self.E:g} Pa; give a strength between"
                " 1e-5 and 0.05 times E, as '420 MPa'"
            )
        if self.fu is not None and self.fu < self.fy:
            raise InputError(f"bars: fu is {self.fu:g} Pa, which is under fy; give fy or more")
        if self.cover is not None and self.cover < 0:
            raise InputError(f"bars: cover is {self.cover:g} m; give 0 or more")


def _bar_direction(direction: str | ArrayLike) -> str | tuple[float, ...]:
    if isinstance(direction, str):
        if direction.lower() in ("x", "y", "z", "hoop"):
            return direction.lower()
    elif (vector := finite(direction, "bars: direction")).shape == (3,) and vector.any():
        return tuple(vector.tolist())
    raise InputError(f"bars: direction is {direction!r}; give 'x', 'y', 'z', 'hoop' or a vector")
