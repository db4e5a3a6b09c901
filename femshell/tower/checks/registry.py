"""Every check beside the wall's bending, in the order in which they are made."""

from __future__ import annotations

from femshell.tower.checks.components import check_components
from femshell.tower.checks.critical_heights import check_ductile_wall
from femshell.tower.checks.deflection import check_deflection
from femshell.tower.checks.design_moments import check_design_moments
from femshell.tower.checks.detailing import check_detailing, check_top_hoops
from femshell.tower.checks.drift import check_drift
from femshell.tower.checks.flues import check_corbels_themselves, check_flues
from femshell.tower.checks.footing import check_footing, state_the_ground
from femshell.tower.checks.gaps import check_beyond_the_stick, check_survival, find_gaps
from femshell.tower.checks.hoops import check_hoops
from femshell.tower.checks.inputs import check_inputs
from femshell.tower.checks.liners import check_clearances, check_corbels
from femshell.tower.checks.masonry import check_jackets, check_masonry
from femshell.tower.checks.openings import check_openings
from femshell.tower.checks.piles import check_piles, state_the_piles
from femshell.tower.checks.review import Checker
from femshell.tower.checks.service import check_service
from femshell.tower.checks.shear import check_nonlinear_shear, check_shear
from femshell.tower.checks.shell import check_shell
from femshell.tower.checks.slabs import check_slabs
from femshell.tower.checks.steps import check_steps
from femshell.tower.checks.supports import state_the_supports

# These are made of every state: each stage of the tower, at each stiffness.
OF_EACH_STATE: list[Checker] = [
    check_drift,
    check_clearances,
    check_jackets,
    check_components,
    check_masonry,
    check_shear,
    check_hoops,
    check_detailing,
    check_footing,
    check_piles,
    check_corbels,
]

# These are made of each stage at its given stiffness.
IN_SERVICE: list[Checker] = [check_deflection, check_service]

# These follow, once. They can read all the checks before them.
OF_THE_WHOLE: list[Checker] = [
    state_the_supports,
    state_the_ground,
    state_the_piles,
    check_slabs,
    check_steps,
    check_flues,
    check_corbels_themselves,
    check_design_moments,
    check_ductile_wall,
    check_openings,
    check_survival,
    check_nonlinear_shear,
    check_beyond_the_stick,
    check_top_hoops,
    check_inputs,
    find_gaps,
    check_shell,
]
