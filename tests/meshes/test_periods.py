"""What the meshes give when solved: joints, stairs and the default fineness."""

import numpy as np
import pytest

from femshell.elements.frame_section import FrameSection
from femshell.materials import Material
from femshell.model.model import Model
from meshes import Balcony, MeshOptions, Opening, Parapet, Stair, mesh_tower

CONCRETE = Material(E=30e9, nu=0.2, density=2400)


def periods(geometry, options, count=4):
    made = mesh_tower(geometry, options)
    model = Model(made.mesh)
    for part in made.parts:
        if options.solid:
            model.add_solids(part, CONCRETE)
        elif part == "core":
            model.add_frames(part, CONCRETE, FrameSection.circle(geometry.stair.core))
        else:
            model.add_shells(part, CONCRETE)
    model.fix("base")
    return model.modes(count).periods[:count]


@pytest.mark.parametrize(
    "rows",
    [
        ((6, 2.46, 0.23), (8, 2.06, 0.2)),
        ((6, 3, 0.25), (10, 2, 0.2)),
        ((6, 2.5, 0.25, 4), (10, 2.5, 0.2)),
    ],
    ids=["overlapping", "apart", "round on square"],
)
def test_steps_act_alike_in_shells_and_solids(tower, rows):
    shell, solid = (periods(tower(*rows), MeshOptions(e, 24, 0.6)) for e in ("shell", "solid"))
    np.testing.assert_allclose(solid, shell, rtol=0.03)
    for sway in (shell, solid):
        assert sway[0] == pytest.approx(sway[1], rel=1e-7)


def test_whole_minaret_acts_alike_in_shells_and_solids(tower):
    geometry = tower(
        (2, 2.5, 0.25, 4),
        (1.5, (2.5, 1.8), (0.25, 0.18), (4, 0)),
        (8, 1.8, 0.18),
        (2, (1.8, 0), 0.18),
        openings=(Opening(0, 1.5, width=0.7), Opening(9, 1.5, 90, arc=30)),
        balconies=(Balcony(9, 0.6, 0.15, Parapet(1, 0.1)),),
        stair=Stair((0, 9), 3, 0.125, 0.2),
    )
    shell, solid = (periods(geometry, MeshOptions(e, 24, 0.6)) for e in ("shell", "solid"))
    np.testing.assert_allclose(solid, shell, rtol=0.03)


def test_default_mesh_is_within_one_percent_of_converged(chimney):
    coarse, default = (periods(chimney, MeshOptions(refine=r), 6) for r in (0.5, 1))
    converged = default + (default - coarse) / 3
    np.testing.assert_allclose(default, converged, rtol=0.01)
    # OpenSees ShellDKGQ with 19 410 shells, for E = 25 GPa.
    peer = [2.3184, 2.2248, 0.6096, 0.5951, 0.2791, 0.2647]
    np.testing.assert_allclose(default * (30 / 25) ** 0.5, peer, rtol=0.01)
