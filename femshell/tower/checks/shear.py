"""Shear and torsion in the wall, with the overstrength and the wall rule of TBDY 2018."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.codes import tbdy2018
from femshell.codes.code import DesignCode, Shear
from femshell.results.checks import Check, CheckKind, Permutation, Place, Remedy
from femshell.sections.surface import is_round
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.design_moments import shear_when_yielding
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.demands import Demands
from femshell.tower.forces.search import Forces
from femshell.tower.schema.tower_file import TowerFile

_JACKETED = 0.9  # On the shear strength: TBDY 2018 15.10.2 and EN 1998-3 A.4.2.2.
SHEAR = CheckKind(
    "shear", Text("shear"), "Pa", remedy=Remedy("hoop"), by_height=True, profile="shear"
)
NONLINEAR_SHEAR = replace(
    SHEAR, key=Text("shear in a nonlinear record"), title=Text("shear in a nonlinear record")
)


@dataclass(frozen=True)
class ShearFactor:
    """The factor on the seismic shear of a TBDY 2018 earthquake, from its D."""

    reserve: float = np.inf  # Mr/Md at the base.

    def __call__(self, D: float) -> float:
        return tbdy2018.shear_factor(D, self.reserve)

    def working(self, D: float) -> str:
        hinge = f"1.25 × {self.reserve:.3g}" if np.isfinite(self.reserve) else Text("no limit")
        return Text(
            "The seismic shear is multiplied by {self:.3g}: the larger of D = {D:g} (TBDY "
            "2018 4.3.5.3 and 7.10) and min(βv Mp/Md, 1.2 D) = min({hinge}, {D2:.3g}), "
            "with βv = 1 and Mp = 1.25 Mr at the base (7.6.6.3)."
        ).format(self=self(D), D=D, hinge=hinge, D2=1.2 * D)


def shear_factor(tower: TowerFile, demands: Demands, base: Wall) -> ShearFactor:
    forces = demands.bending(base.z)
    own = demands.forces.overstrengths[forces.permutation] > 0
    # Above a support the hinge does not form at the base.
    if tower.supports or not (own.any() and base.is_concrete and base.given):
        return ShearFactor()
    check = base.strength(tbdy2018.TBDY2018.wraps.name).check(*forces.values[own].T)
    return ShearFactor(float(check.capacity.max() / max(check.moment.max(), 1e-9)))


def check_shear(review: Review) -> Iterator[Check]:
    demands, seismic_code = review.demands, review.seismic_code
    factor = shear_factor(review.tower, demands, review.walls[0])
    yielding = shear_when_yielding(review)
    for wall in review.concrete_walls:
        raised = _Stresses(wall, demands, factor, yielding)
        seismic = demands.forces.overstrengths[raised.forces.permutation] > 0
        for code in review.codes:
            # A seismic code has its own strength for the shear that it raises.
            is_wrapped = seismic_code and seismic_code.wraps is code and seismic.any()
            own = _Stresses(wall, demands, None, yielding) if is_wrapped else raised
            strength = _strength(code, wall, own.compression)
            yield own.check(strength, code.name, code.shear_clause, confirmed=code.shear_confirmed)
        if seismic_code and seismic.any():
            strength = seismic_code.wall_shear(wall.fc, wall.hoop_fy, raised.compression)
            yield raised.check(
                strength, seismic_code.name, seismic_code.shear_clause, among=seismic
            )


def check_nonlinear_shear(review: Review) -> Iterator[Check]:
    """Fibres know no failure in shear, so a nonlinear record's peak shear is checked here."""
    sides = np.radians(np.arange(0, 180, 7.5))
    for name, (z, shears, axial) in review.demands.nonlinear_shear.items():
        for wall in (wall for wall in review.concrete_walls if wall.hoop_ratio is not None):
            ring = max(int(np.searchsorted(z, wall.z, "right")) - 1, 0)
            stress = shears[ring] * float(_per_shear(wall, sides).max())
            compression = np.maximum(axial[ring : ring + 1], 0) / wall.section.area
            for code in review.codes:
                strength = _strength(code, wall, compression)
                resisted = float(_resisted(wall, strength)[0])
                needed = _hoops_needed(wall, strength, np.array([stress]))
                working = [
                    Text(
                        "The peak shear is V = {shears:.1f kN}, or v = V/(bw d) = {stress:.4g MPa}."
                    ).format(shears=shears[ring], stress=stress),
                    Text(
                        "vr = min(max(v0, vc + ρh fs), vmax) = {resisted:.4g MPa}, where {formulas}"
                    ).format(resisted=resisted, formulas=strength.formulas),
                ]
                yield Check.of(
                    NONLINEAR_SHEAR,
                    stress,
                    resisted,
                    place=Place(wall.z),
                    permutation=Permutation(name),
                    code=code.name,
                    clause=code.shear_clause,
                    required=needed
                    if stress <= _gain(wall, at_least=1.0) * strength.crushing
                    else None,
                    working=working,
                    confirmed=code.shear_confirmed,
                )


def _strength(code: DesignCode, wall: Wall, compression: FloatArray) -> Shear:
    depth = 0.8 * max(wall.diameter, wall.true.depth)
    return code.shear(wall.fc, wall.hoop_fy, compression, wall.ratio, depth)


def _gain(wall: Wall, at_least: float = 0.0) -> float:
    """Return the web that counts with a closed concrete jacket, over the wall's own."""
    widened = wall.true.thickness / wall.section.thickness
    return max(_JACKETED * widened if widened > 1 else 1.0, at_least)


def _resisted(wall: Wall, strength: Shear) -> FloatArray:
    """Return the shear stress on the wall's own web that it resists with its jackets."""
    own, widened = wall.hoop_ratio or 0.0, wall.true.thickness / wall.section.thickness
    hoops = (own + wall.true.added_shear() / strength.steel) / widened
    return np.maximum(strength.resisted(own), _gain(wall) * strength.resisted(hoops))


def _hoops_needed(wall: Wall, strength: Shear, stress: FloatArray) -> float:
    """Return the ratio of hoops that the wall itself must have."""
    whole = (
        strength.hoop_needed(stress / _gain(wall)) * wall.true.thickness / wall.section.thickness
    )
    needed = np.maximum(whole - wall.true.added_shear() / strength.steel, 0.0)
    alone = np.where(stress > strength.crushing, np.inf, strength.hoop_needed(stress))
    return float(np.minimum(needed, alone).max())


class _Stresses:
    def __init__(
        self, wall: Wall, demands: Demands, factor: ShearFactor | None, yielding: FloatArray | None
    ) -> None:
        self._wall, self._factor, self._overstrengths = wall, factor, demands.forces.overstrengths
        self.forces: Forces = demands.shear(wall.z, factor)
        self._yielding = np.ones(len(self.forces.values))
        if yielding is not None:
            self._yielding = yielding[self.forces.permutation]
            values = self.forces.values.copy()
            values[:, [0, 1, 3]] *= self._yielding[:, None]
            self.forces = replace(self.forces, values=values)
        vx, vy, axial, torque = self.forces.values.T
        self.compression = axial / wall.section.area
        self._direct = np.hypot(vx, vy) * _per_shear(wall, np.arctan2(vy, vx))
        self.stress = self._direct + np.abs(torque) * wall.section.shear_stress(*np.eye(3)[2])

    def check(
        self,
        strength: Shear,
        code: str,
        clause: str,
        among: BoolArray | bool = True,
        confirmed: bool = True,
    ) -> Check:
        wall, stress = self._wall, self.stress * among
        resisted = _resisted(wall, strength)
        crushes = stress > _gain(wall, at_least=1.0) * strength.crushing
        i = self.forces.worst(stress / np.maximum(resisted, 1e-9) + BEYOND * crushes)
        needed = _hoops_needed(wall, strength, stress)
        capacity: float | None = float(resisted[i])
        note = (
            Text("It requires {needed:.2f %} of hoop steel.").format(needed=needed)
            if needed
            else ""
        )
        if crushes[i]:
            note = Text("The concrete crushes, whatever the hoop steel; thicken the wall.")
        elif needed and wall.hoop_ratio is None:
            capacity = None
            note = Text(
                "Shear was not checked, because no hoop steel is given, and the concrete "
                "alone resists {resisted:.2f [MPa]} of {stress:.2f MPa} {station}. "
                "Required: {needed:.2f %}; give hoops or hoop_ratio."
            ).format(resisted=resisted[i], stress=stress[i], station=wall.station, needed=needed)
        return Check.of(
            SHEAR,
            stress[i],
            capacity,
            code=code,
            clause=clause,
            confirmed=confirmed,
            place=Place(wall.z),
            permutation=self.forces.acting(i),
            note=note,
            working=self._working(i, strength, float(resisted[i])),
            required=None if crushes[i] else needed,
        )

    def _working(self, i: int, strength: Shear, resisted: float) -> list[str]:
        wall, (vx, vy, axial, torque) = self._wall, self.forces.values[i]
        shear, direct = float(np.hypot(vx, vy)), self._direct[i]
        D = float(self._overstrengths[self.forces.permutation[i]])
        of_torque = round(abs(self.stress[i] - direct), -2)  # Without round-off.
        web = Text("With bw d = {shear:.4g m²}, ").format(shear=shear / direct) if direct else ""
        yielding = Text("The shear is multiplied by {factor:.3g}, for the yielding hinge.")
        return [
            *([self._factor.working(D)] if self._factor and D > 1 else []),
            *[yielding.format(factor=self._yielding[i])] * bool(self._yielding[i] > 1),
            Text(
                "Design forces {station}: V = {shear:.1f kN}, T = {torque:.1f kN·m} and N = "
                "{axial:.0f kN}, so that N/A = {compression:.3g MPa}."
            ).format(
                station=wall.station,
                shear=shear,
                torque=abs(torque),
                axial=axial,
                compression=self.compression[i],
            ),
            Text(
                "{web}v = V/(bw d) + T/(2 A0 t) = {direct:.4g [MPa]} + {of_torque:.3g [MPa]} = "
                "{stress:.4g MPa}."
            ).format(web=web, direct=direct, of_torque=of_torque, stress=self.stress[i]),
            Text("With fc = {fc:.4g MPa} and hoops of fy = {hoop_fy:.4g MPa}: {formulas}").format(
                fc=wall.fc, hoop_fy=wall.hoop_fy, formulas=strength.formulas
            ),
            Text(
                "vr = min(max(v0, vc + ρh fs), vmax) = min(max({plain:.4g [MPa]}, "
                "{concrete:.4g [MPa]} + {hoop_ratio:.4g} × {steel:.4g [MPa]}), "
                "{crushing:.4g [MPa]}) = {resisted:.4g MPa}"
            ).format(
                plain=strength.plain[i],
                concrete=strength.concrete[i],
                hoop_ratio=wall.hoop_ratio or 0,
                steel=strength.steel,
                crushing=strength.crushing,
                resisted=resisted,
            )
            + Text(", with what the jacket's hoops add") * bool(wall.true.added_shear())
            + Text(
                ", on the thickness of wall and jacket, and times 0.9 for their joint (TBDY 2018 "
                "15.10.2, EN 1998-3 A.4.2.2), unless the wall alone resists more"
            )
            * (wall.true.thickness > wall.section.thickness)
            + ".",
        ]


def _per_shear(wall: Wall, angles: FloatArray) -> FloatArray:
    """Return the stress of a unit shear in each direction, to the nearest degree and a half."""
    steps = np.round(angles / np.radians(1.5)).astype(int) % 120
    if is_round(wall.section):
        steps[:] = 0
    distinct, index = np.unique(steps, return_inverse=True)
    along = np.radians(1.5) * distinct
    return wall.section.shear_stress(np.cos(along), np.sin(along), 0.0 * along)[index]
