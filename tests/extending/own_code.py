"""A design code from outside the package: a rectangular block, and partial factors of its own."""

import numpy as np

from femshell import extend
from femshell.codes.code import ring_steel
from femshell.sections.law import Law, stress_block


class HouseCode(extend.DesignCode):
    name = "HOUSE"
    minimum_ratio, minimum_clause = 0.004, "House rule 1"
    bending_clause = ring_clause = shear_clause = "House rule 2"
    bars = extend.BarRules("House rule 3", 0.035, 0.012, (0.2, 0.2, 0.2), 0.0015, lap=1.4)
    combinations = extend.Combinations(
        "HOUSE", "House rule 4", [{"W": 1.7, "G": 0.8}, {"W": 1.7, "G": 1.3}]
    )

    def law(self, fc, fy):
        return Law(stress_block(0.5 * fc, 0.8), 0.8 * fy, (0.003,), 0.003, 0.1, self.minimum_ratio)

    def describe(self, fc, fy):
        return "Concrete has 0.5 fc, and steel 0.8 fy."

    def shear(self, fc, fy, axial_stress, ratio, depth):
        concrete = np.full_like(axial_stress, 0.02 * fc)
        return extend.Shear(concrete, concrete, 0.8 * fy, 0.15 * fc)

    def hoop_steel(self, fc, fy, depth, moment, tension=0.0):
        return ring_steel(0.5 * fc, 0.8 * fy, depth, moment, tension)

    def minimum_hoop_ratio(self, vertical_ratio):
        return 0.002

    def development(self, diameter, fc, fy, horizontal):
        return 50 * diameter


extend.add_design_code(HouseCode())
