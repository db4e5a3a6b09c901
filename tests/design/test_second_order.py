"""Buckling, P-delta and temperature of towers against closed forms (Timoshenko and Gere)."""

import numpy as np
import pytest

from femshell import ModelError
from femshell.design import BEYOND

E, HEIGHT = 30e9, 60.0
AREA, INERTIA = np.pi * (1.1**2 - 0.9**2), np.pi * (1.1**4 - 0.9**4) / 4
EULER = np.pi**2 * E * INERTIA / (4 * HEIGHT**2)
MESHES = {
    "shell": {"around": 32, "size": 3},
    "solid": {"elements": "solid", "around": 32, "size": 3, "through": 1},
}
CHECKED = {"reinforcement": [{"z": 0, "ratio": 0.02}], "design": {"code": "fibre"}}


def at_top(*force):
    return {"type": "force", "z": HEIGHT, "force": force}


@pytest.mark.parametrize("mesh", MESHES)
@pytest.mark.parametrize(
    ("load", "expected"),
    [
        pytest.param(at_top(0, 0, -1e6), EULER / 1e6, id="Euler"),
        pytest.param(
            {"type": "dead"},
            7.837 * E * INERTIA / (2400 * 9.80665 * AREA * HEIGHT**3),
            id="Greenhill",
        ),
    ],
)
def test_buckling_of_a_tube(tube, mesh, load, expected):
    tower = tube(height=HEIGHT, mesh=MESHES[mesh], loads={"P": load}, analysis={"buckling": "P"})
    factor = tower.run().document["buckling"][0]
    assert factor == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("mesh", MESHES)
def test_p_delta_amplifies_sway_and_moment(tube, mesh):
    axial = EULER / 2
    loads = {"P": at_top(0, 0, -axial), "H": at_top(1e4, 0, 0)}
    tower = tube(height=HEIGHT, mesh=MESHES[mesh], loads=loads, **CHECKED)
    first, second = (tower.changed({"analysis": a}).run().document for a in ({}, {"p_delta": "P"}))
    u = HEIGHT * np.sqrt(axial / (E * INERTIA))
    sway = second["cases"]["H"]["top"][0] / first["cases"]["H"]["top"][0]
    moment = next(row["moment"] for row in second["design"] if row["combination"] == "H")
    assert sway == pytest.approx(3 * (np.tan(u) - u) / u**3, rel=0.02)
    assert moment == pytest.approx(1e4 * HEIGHT * np.tan(u) / u, rel=0.02)


@pytest.mark.parametrize("mesh", [{}, {"elements": "solid", "through": 2}], ids=["shell", "solid"])
def test_thermal_stress_in_a_long_cylinder(tube, mesh):
    loads = {"T": {"type": "temperature", "gradient": 40}}
    mesh = {"around": 32, "size": 0.5, **mesh}
    tower = tube(4.0, 0.1, 10.0, mesh=mesh, loads=loads, output={"cuts": [5]})
    stress = tower.run().document["cases"]["T"]["cuts"][0]["stress"]
    expected = E * 1e-5 * 40 / (2 * (1 - 0.2))
    found = [stress["max"], -stress["min"], stress["hoop_max"], -stress["hoop_min"]]
    assert found == pytest.approx([expected] * 4, rel=0.02)


@pytest.mark.parametrize("analysis", [{}, {"buckling": "P"}], ids=["unasked", "asked"])
def test_a_combination_beyond_buckling_never_passes(tube, analysis):
    tower = tube(
        height=HEIGHT,
        loads={"P": at_top(0, 0, -0.8 * EULER)},
        combinations={"P alone": {"P": 1}, "1.4P": {"P": 1.4}},
        analysis=analysis,
        **CHECKED,
    )
    results = tower.run()
    stands, buckles = results.document["design"]
    assert stands["passes"]
    assert buckles["axial_utilisation"] < 1
    assert (buckles["passes"], buckles["utilisation"], buckles["capacity"]) == (False, BEYOND, 0)
    assert "beyond buckling" in buckles["note"]
    assert not results.document["design_verdict"]["passes"]
    assert "1.4P is beyond buckling" in results.document["design_verdict"]["text"]


def test_a_buckling_factor_under_one_fails_everything_and_refuses_p_delta(tube):
    loads = {"P": at_top(0, 0, -1.1 * EULER), "H": at_top(1e3, 0, 0)}
    tower = tube(height=HEIGHT, loads=loads, analysis={"buckling": "P"}, **CHECKED)
    document = tower.run().document
    assert not any(row["passes"] for row in document["design"] + document["design_checks"])
    with pytest.raises(ModelError, match="beyond buckling"):
        tower.changed({"analysis.p_delta": "P"}).run()
