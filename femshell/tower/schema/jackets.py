"""The table [[jackets]]."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from femshell.tower.schema.design import CrossTies, Ratio
from femshell.tower.schema.fields import (
    Angle,
    MaterialName,
    Message,
    Schema,
    Span,
    WholeTower,
    WithUnit,
)

_THICKEST_FRP = 0.03  # m


class Jacket(Schema):
    """A layer of concrete or FRP, bonded to the wall's outer face. Openings pass through it."""

    z: Span
    """The levels [from, to] over which it is fully anchored, in m."""
    sector: tuple[Angle, Angle] | None = None
    """The angles [from, to] that it covers, rising, in degrees from +X toward +Y. A narrow sector
    beside an opening is a pilaster. By default it goes all round."""
    thickness: Annotated[float, WithUnit("length", least=5e-5, most=2, slips=("mm", "cm"))]
    """Its thickness in m. For FRP it is that of all the plies together."""
    material: MaterialName | None = None
    """The name of a concrete or of a material of type "frp". It may be left out if there is only
    one material."""
    ratio: Ratio | None = None
    """The vertical steel ratio of a concrete jacket, on its own area. The bars lie at the middle of
    its thickness."""
    hoop_ratio: Ratio | None = None
    """The hoop steel ratio of a concrete jacket, on its own area. It counts against ring
    moments, and in shear if the jacket goes all round."""
    ties: CrossTies | None = None
    """Ties that are drilled through a concrete jacket and all that it lies on, and anchored at both
    faces. They carry shear through the wall, as beside an opening."""
    fy: Annotated[float, WithUnit("pressure", least=1e8, most=2e9, slips=("MPa",))] | None = None
    """The yield strength of its steel, in Pa. By default it is 420 MPa."""
    fibres: Literal["vertical", "hoop"] | None = None
    """The direction of an FRP jacket's fibres. By default they are vertical."""
    stiffness_factor: Annotated[float, WithUnit("ratio", least=1e-6, most=1)] = 1.0
    """A factor on the jacket's stiffness, such as for cracking."""

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.material is None and len(tower.wall_materials()) > 1:
            yield "material", f"it is missing; name one of: {', '.join(tower.materials)}"
            return
        name, material = tower.material_name(self), tower.material_of(self)
        if material.is_masonry:
            yield "material", f'{name!r} is masonry; name a concrete or a material of type "frp"'
        elif material.is_frp:
            for key in ("ratio", "hoop_ratio", "ties", "fy"):
                if getattr(self, key) is not None:
                    yield key, f"{name!r} is FRP, which holds no steel; remove this key"
            if self.thickness > _THICKEST_FRP:
                yield "thickness", f'{self.thickness:g} m is too thick for FRP; give it as "1.2 mm"'
        else:
            if self.fibres is not None:
                yield "fibres", f"{name!r} is not FRP; remove this key, or name an FRP material"
            if (
                self.fy is not None
                and self.ratio is None
                and self.hoop_ratio is None
                and not self.ties
            ):
                yield "fy", "the jacket has no steel; add its ratio, or remove fy"
            if material.fc is None and tower.is_checked:
                remedy = 'add its fc, or type = "frp" and its ft'
                yield "material", f"materials.{name} has no strength to check with; {remedy}"
