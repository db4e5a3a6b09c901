"""What concrete jackets add to the strength and stiffness of a ring."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.codes.code import DesignCode
from femshell.strength.cracked import Strip
from femshell.text import Text
from femshell.tower.schema.design import DEFAULT_FY
from femshell.tower.schema.tower_file import TowerFile


@dataclass(frozen=True, eq=False)
class JacketHoops:
    """The concrete jackets on some rings, for a metre of height. A bare ring has zeros."""

    thickness: FloatArray
    area: FloatArray  # Of their hoops.
    offset: FloatArray  # Of the hoops' centroid, outside the wall's outer face.
    fy: FloatArray
    fc: FloatArray  # The least of the jackets'; infinite on a bare ring.

    @classmethod
    def on(cls, tower: TowerFile, covered: BoolArray) -> JacketHoops:
        """`covered` is (jackets, rings)."""
        thickness, area, moment, force = np.zeros((4, covered.shape[1]))
        fc = np.full(covered.shape[1], np.inf)
        # A pilaster lies on a closed ring.
        shapes = tower.geometry().jackets if covered.any() else ()
        for index in sorted(range(len(shapes)), key=lambda index: -shapes[index].arc):
            jacket, on = tower.jackets[index], covered[index]
            hoops = on * (jacket.hoop_ratio or 0.0) * jacket.thickness
            moment += hoops * (thickness + jacket.thickness / 2)
            thickness += on * jacket.thickness
            area, force = area + hoops, force + hoops * (jacket.fy or DEFAULT_FY)
            fc[on] = np.minimum(fc[on], tower.material_of(jacket).fc or np.inf)
        some = np.maximum(area, 1e-12)
        return cls(thickness, area, moment / some, np.where(area > 0, force / some, DEFAULT_FY), fc)

    def minimum(self, ratio: float, wall: FloatArray) -> FloatArray:
        """Return the wall's own hoop ratio at which it, or it with its jackets, has the minimum."""
        return np.clip(ratio + (ratio * self.thickness - self.area) / wall, 0.0, ratio)

    def wall_steel(
        self,
        code: DesignCode,
        strengths: tuple[FloatArray, FloatArray],
        strip: Strip,
        moment: FloatArray,
        tension: FloatArray,
    ) -> FloatArray:
        """Return the hoops that each face of the wall requires, under a moment of either sign.

        `strengths` are the wall's fc and fy.
        """
        wall, inset, fc = strip.thickness, strip.inset, np.minimum(strengths[0], self.fc)

        def steel(
            fy: FloatArray, depth: FloatArray, bent: FloatArray, pulled: FloatArray
        ) -> FloatArray:
            return code.hoop_steel(fc, fy, depth, bent, pulled)  # type: ignore[arg-type]

        fy, none = strengths[1], np.zeros(moment.shape)
        bare = steel(fy, none + wall - inset, moment, tension)
        if not self.thickness.any():
            return bare
        # With the jacket in compression, both of the wall's layers pull, if the nearer one yields.
        one_layer = steel(fy, wall + self.thickness - inset, moment, tension)
        both = steel(fy, self.thickness + wall / 2, moment, 2 * tension) / 2
        yields = np.isfinite(steel(fy, self.thickness + inset, moment, none))
        inside = np.where(yields, np.minimum(one_layer, both), one_layer)
        # With the jacket in tension, moments are taken about the wall's outer layer.
        pull = self.area / steel(self.fy, none + 1, none, none + 2)
        rest = moment - pull * (self.offset + inset)
        outside = steel(fy, none + wall - inset, rest, tension) - pull * steel(
            fy, none + 1, none, none + 2
        )
        return np.where(self.thickness > 0, np.maximum(inside, outside), bare)

    def strip(self, bare: Strip) -> Strip:
        """Return the wall with its jackets, bent the way in which its steel is more stressed."""
        if not self.thickness.any():
            return bare
        whole, outer = bare.thickness + self.thickness, bare.area + self.area
        inset = self.thickness + (bare.area * bare.inset - self.area * self.offset) / outer
        is_weaker = outer * (whole - inset) < bare.area * (whole - bare.inset)
        outward = outer, inset, bare.area, bare.inset
        inward = bare.area, bare.inset, bare.area, self.thickness + bare.inset
        return Strip(
            whole,
            bare.modulus,
            *(np.where(is_weaker, a, b) for a, b in zip(outward, inward, strict=True)),
        )

    def working(self, ring: int) -> list[str]:
        if not self.thickness[ring]:
            return []
        text = Text(
            "The forces are those of the wall and its jacket together. The jacket is "
            "{thickness:.0f mm} thick, and has {area:.0f mm²/m} of hoops. The "
            "steel below is what the wall's own hoops must add, for a moment of either sign."
        )
        return [text.format(thickness=self.thickness[ring], area=self.area[ring])]
