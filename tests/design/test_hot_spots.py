"""Stress concentrations against closed forms, and their behaviour as the mesh is refined."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femshell import Material, Model
from femshell.codes.en1992 import mean_tensile_strength
from femshell.strength.principal import principal_bounds

PUSH = {"type": "force", "z": 4, "force": [0, 0, -5e6]}
DOOR = {"z": 1.0, "height": 1.5, "angle": 90, "arc": 40}


def spots(tower, case):
    return tower.run().document["cases"][case]["hot_spots"]


def test_a_small_round_hole_in_a_plate_triples_the_stress():
    """Kirsch's plate: a quarter, fifty radii wide, pulled along X."""
    rays, rings = 25, 41
    angle = np.linspace(0, np.pi / 2, rays)
    edge = 50 / np.maximum(np.cos(angle), np.sin(angle))
    flat = (edge ** (np.linspace(0, 1, rings)[:, None] ** 1.3) * np.exp(1j * angle)).ravel()
    model = Model(np.column_stack([flat.real, flat.imag, np.zeros(flat.size)]))
    grid = np.arange(flat.size).reshape(rings, rays)
    cells = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=-1)
    model.add_shells(cells.reshape(-1, 4), Material(30e9, 0.2, 2400), 0.1)
    model.fix(grid.ravel(), "uz rx ry")
    model.fix(grid[:, 0], "uy rz")
    model.fix(grid[:, -1], "ux rz")
    pulled = grid[-1, : rays // 2 + 1]
    for ends in (pulled[:-1], pulled[1:]):
        model.add_forces("P", ends, np.outer(np.diff(flat[pulled].imag) / 2, [0.1, 0, 0]))
    solution = model.solve()
    stress = solution.cases["P"].shell_stresses[:, 0]
    _, greatest = principal_bounds(stress, stress)
    assert solution.shell_points.nodes[greatest.argmax()] == grid[0, -1]
    assert greatest.max() == pytest.approx(3, rel=0.03)


@pytest.mark.parametrize("elements", ["shell", "solid"])
@pytest.mark.parametrize("shape", ["circle", "square"])
def test_a_plain_tube_has_the_beams_stress_and_no_concentration(tube, elements, shape):
    mesh = {"elements": elements, "around": 32, "size": 0.5, "through": 1}
    loads = {"P": PUSH, "M": {"type": "force", "z": 4, "moment": [0, 2e6, 0]}}
    tower = tube(2.0, 0.1, 4.0, nu=0, mesh=mesh, loads=loads).changed({"segments.0.shape": shape})
    area, inertia = 4.1**2 - 3.9**2, (4.1**4 - 3.9**4) / 12
    if shape == "circle":
        area, inertia = area * np.pi / 4, inertia * 3 * np.pi / 16
    cases = tower.run().document["cases"]
    for case, expected in (("P", 5e6 / area), ("M", 2e6 * 2.05 / inertia)):
        spot = next(spot for spot in cases[case]["hot_spots"] if spot["where"] == "base")
        assert abs(spot["nominal"]) == pytest.approx(expected, rel=2e-3)
        assert spot["factor"] == pytest.approx(1, abs=0.03)
    assert not any(spot["cracks"] for spot in cases["P"]["hot_spots"])


def test_the_average_converges_at_a_door_and_the_raw_peak_does_not(tube):
    tower = tube(height=4.0, openings=[DOOR], loads={"P": PUSH}, mesh={"around": 16, "size": 0.5})
    found = []
    for refine in (1, 2, 3):
        ranked = spots(tower.changed({"mesh.refine": refine}), "P")
        assert len({spot["where"] for spot in ranked}) == len(ranked)
        assert sorted(ranked, key=lambda spot: -abs(spot["stress"])) == ranked
        found.append(next(s for s in ranked if s["where"] == "opening 0, upper left corner"))
    stress, peak = np.array([[spot["stress"], spot["peak"]] for spot in found]).T
    assert found[-1]["singular"]
    assert np.ptp(stress) < 0.03 * -stress[-1]
    assert peak[-1] / peak[0] > 1.25
    assert np.hypot(*(found[-1]["at"][::2] - np.array([np.sin(np.radians(20)), 2.5]))) < 0.3


def test_places_are_named_and_a_spectrum_says_how_its_stress_was_got(tube):
    segments = [
        {"name": "boot", "height": 3, "diameter": 2.5, "thickness": 0.18},
        {"name": "transition", "height": 2, "diameter": [2.5, 1.8], "thickness": 0.18},
        {"name": "shaft", "height": 12, "diameter": 1.8, "thickness": 0.18},
        {"name": "spire", "height": 3, "diameter": [1.8, 0], "thickness": 0.18},
    ]
    loads = {
        "G": {"type": "dead"},
        "E": {"type": "spectrum", "code": "table", "points": [[0, 1.0], [10, 1.0]]},
    }
    tower = tube(
        segments=segments,
        balconies=[{"z": 12, "width": 0.6, "thickness": 0.15}],
        loads=loads,
        combinations={"G+E": {"G": 1, "E": 1}},
    )
    cases = tower.run().document["cases"]
    dead, quake, both = (cases[name]["hot_spots"] for name in ("G", "E", "G+E"))
    assert {"base", "top of the transition", "balcony 0"} <= {spot["where"] for spot in quake}
    assert quake[0]["where"] == both[0]["where"] == "top of the transition"
    assert all(spot["stress"] > 0 for spot in quake)
    assert "upper bound" in quake[0]["method"] and "bound" not in dead[0]["method"]
    weight = next(spot["stress"] for spot in dead if spot["where"] == "top of the transition")
    assert both[0]["stress"] == pytest.approx(weight - quake[0]["stress"], rel=0.01)
    assert both[0]["tension"] == pytest.approx(weight + quake[0]["stress"], rel=0.01)
    assert both[0]["cracks"] and not dead[0]["cracks"]
    assert mean_tensile_strength(25e6) == pytest.approx(2.6e6, rel=0.02)  # EN 1992-1-1, Table 3.1


@given(st.lists(st.floats(-1, 1), min_size=9, max_size=9))
def test_principal_bounds_hold_every_state_between(numbers):
    mean, swing, share = np.reshape(numbers, (3, 3))
    a, b, c = state = mean + share * swing
    exact = np.linalg.eigvalsh([[a, c], [c, b]])
    assert principal_bounds(state, state) == pytest.approx(exact, abs=1e-9)
    least, greatest = principal_bounds(mean - np.abs(swing), mean + np.abs(swing))
    assert least - 1e-9 <= exact[0] and exact[1] <= greatest + 1e-9
