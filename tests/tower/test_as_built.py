"""Rectangles, solid segments, arches, lean, jackets and light spires, against beam theory."""

import math

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from femshell import InputError, Tower
from femshell.cli import main
from femshell.units import GRAVITY

E, NU, DENSITY, P = 30e9, 0.2, 2500, 1e5
CONCRETE = {"E": E, "nu": NU, "density": DENSITY, "fc": 30e6}
FRP = {"type": "frp", "E": 230e9, "nu": 0.3, "density": 1600, "ft": 3e9}
TUBE = {"height": 20, "diameter": 2, "thickness": 0.1, "material": "concrete"}
PUSH = {"type": "force", "z": 20, "force": [P, 0, 0]}


def tower(segment=None, **tables):
    return Tower(
        {
            "materials": {"concrete": CONCRETE, "frp": FRP},
            "segments": [TUBE | (segment or {})],
            "loads": {"G": {"type": "dead"}, "P": PUSH},
            "modal": {"modes": 2},
            "output": {"cuts": [0, 10]},
            **tables,
        }
    )


def timoshenko(rigidity, shear_area):
    return P * 20**3 / (3 * rigidity) + P * 20 / (shear_area * E / (2 + 2 * NU))


def ring(outer, inner):
    return math.pi * (outer**2 - inner**2) / 4, math.pi * (outer**4 - inner**4) / 64


def box(x, y, wall):
    inner_x, inner_y = max(x - 2 * wall, 0), max(y - 2 * wall, 0)
    return x * y - inner_x * inner_y, (y * x**3 - inner_y * inner_x**3) / 12


# The shear areas are Cowper's (1966), and a thin box's two webs.
@pytest.mark.parametrize(
    ("segment", "section", "shear_share"),
    [
        ({"shape": "square", "diameter": 3, "thickness": 0.9}, box(3, 3, 0.9), 0.65),
        ({"shape": "square", "diameter": 3, "thickness": 0.2}, box(3, 3, 0.2), 0.43),
        ({"shape": "rectangle", "depth": 3, "thickness": "solid"}, box(2, 3, 1.5), 0.84),
        ({"shape": "rectangle", "depth": 3, "thickness": 0.2}, box(2, 3, 0.2), 0.33),
        ({"thickness": "solid"}, ring(2, 0), 0.88),
    ],
)
def test_any_wall_follows_beam_theory_by_default(segment, section, shear_share):
    built, (area, inertia) = tower(segment), section
    results = built.run()
    push, width = results["cases"]["P"], built.segments[0].diameter[0]
    assert push["top"][0] == pytest.approx(timoshenko(E * inertia, shear_share * area), rel=0.03)
    assert push["cuts"][1]["stress"]["max"] == pytest.approx(5 * P * width / inertia, rel=0.03)
    assert results["model"]["mass"] == pytest.approx(20 * area * DENSITY, rel=1e-3)
    euler = 2 * math.pi / 1.8751**2 * 400 * math.sqrt(DENSITY * area / (E * inertia))
    shear = 4 * 20 * math.sqrt(DENSITY * (2 + 2 * NU) / (shear_share * E))  # Added by Dunkerley.
    assert results["modes"][0]["period"] == pytest.approx(math.hypot(euler, shear), rel=0.03)
    assert not results.warnings


def test_shells_that_are_asked_for_in_a_thick_wall_are_warned_of():
    (warning,) = tower({"thickness": 0.6}, mesh={"elements": "shell"}).warnings
    assert "0.3 of its width" in warning
    assert 'elements = "solid"' in warning


@pytest.mark.parametrize("elements", ["shell", "solid"])
def test_jackets_add_their_stiffness_and_weight(elements):
    mesh = {"elements": elements, "around": 24, "size": 1}
    bare = tower(mesh=mesh).run(stresses=False)["cases"]["P"]["top"][0]
    area, inertia = ring(2, 1.8)
    cast = tower(
        mesh=mesh, jackets=[{"z": [0, 20], "thickness": 0.1, "material": "concrete"}]
    ).run()
    whole_area, whole = ring(2.2, 1.8)
    ratio = timoshenko(E * whole, 0.53 * whole_area) / timoshenko(E * inertia, 0.53 * area)
    assert cast["cases"]["P"]["top"][0] / bare == pytest.approx(ratio, rel=0.01)
    assert cast["model"]["mass"] == pytest.approx(20 * whole_area * DENSITY, rel=1e-3)
    stress = cast["cases"]["P"]["cuts"][1]["stress"]["max"]
    assert stress == pytest.approx(10 * P * 1.1 / whole, rel=0.05)

    sheet = {"z": [0, 20], "thickness": 0.003, "material": "frp"}
    bonded = timoshenko(E * inertia + 230e9 * ring(2.006, 2)[1], 0.53 * area)
    for fibres, expected in (
        ("vertical", bonded / timoshenko(E * inertia, 0.53 * area)),
        ("hoop", 1),
    ):
        wrapped = tower(mesh=mesh, jackets=[sheet | {"fibres": fibres}]).run(stresses=False)
        assert wrapped["cases"]["P"]["top"][0] / bare == pytest.approx(expected, rel=0.015)


def test_a_leaning_tower_bends_under_its_own_weight():
    built = tower(lean={"tilt": 3, "direction": 90}, mesh={"size": 1})
    slope, weight = math.tan(math.radians(3)), 20 * ring(2, 1.8)[0] * DENSITY * GRAVITY
    dead = built.run()["cases"]["G"]
    assert dead["base"][2:5] == pytest.approx([weight, weight * 10 * slope, 0], rel=1e-4, abs=1e-3)
    assert dead["cuts"][1]["force"][3] == pytest.approx(weight / 2 * 5 * slope, rel=1e-4)
    sag = weight * slope * 20**3 / (8 * E * ring(2, 1.8)[1])
    assert dead["top"][1] == pytest.approx(sag, rel=0.04)
    mesh = built.mesh()
    assert mesh.points[mesh.node_sets["top"], 1].mean() == pytest.approx(20 * slope)


def test_the_wind_sees_each_face_of_a_rectangle_and_a_jacket():
    loads = {f"W{a}": {"type": "wind", "code": "TS498", "direction": a} for a in (0, 45, 90)}
    jackets = [{"z": [0, 8], "thickness": 0.1, "material": "concrete"}]
    built = tower(
        {"shape": "rectangle", "depth": 3}, loads=loads, jackets=jackets, mesh={"around": 8}
    )
    cases = built.run(stresses=False)["cases"]
    for angle, width, added in ((0, 3, 0.2), (45, 5 / 2**0.5, 0.4 / 2**0.5), (90, 2, 0.2)):
        drag = 1.6 * (500 * 8 * (width + added) + 800 * 12 * width)  # TS 498: C q d.
        assert math.hypot(*cases[f"W{angle}"]["base"][:2]) == pytest.approx(drag, rel=1e-6)


def test_eurocode_takes_a_rectangles_own_force_coefficient():
    wind = {"type": "wind", "code": "EN1991-1-4", "vb": 25, "terrain": "II"}
    loads = {"X": wind, "Y": wind | {"direction": 90}}
    plan = {"shape": "rectangle", "diameter": 2, "depth": 4}
    derived = tower(plan, loads=loads, mesh={"around": 8}).run(stresses=False)["loads"]
    cf0 = [derived[k]["factors"]["cf0"]["value"] for k in "XY"]
    assert 2.2 < cf0[0] < 2.35  # Figure 7.23 at d/b = 0.5, between 2.0 at 0.2 and 2.35 at 0.6.
    assert cf0[1] == pytest.approx(1.65)


def test_an_arch_takes_a_rectangle_and_half_a_circle_out_of_a_flat_wall():
    plan, mesh = {"shape": "square", "diameter": 4}, {"around": 32, "size": 2}
    arch = {"z": 1, "height": 3, "width": 1.2, "shape": "arch"}
    whole, pierced = (
        tower(plan, openings=openings, mesh=mesh).to_model() for openings in ([], [arch])
    )
    volumes = [sum(b.nodal_volumes(m.points).sum() for b in m.blocks) for m in (whole, pierced)]
    taken = (1.2 * 2.4 + math.pi * 0.6**2 / 2) * 0.1
    assert volumes[0] - volumes[1] == pytest.approx(taken, rel=0.02)


def test_a_light_spire_with_a_finial_is_neither_warned_of_nor_a_hot_spot(tmp_path):
    shaft = TUBE | {"shape": "polygon", "sides": 16, "thickness": 0.2}
    spire = {"height": 6, "diameter": [2.1, 0], "thickness": 0.03, "material": "timber"}
    results = tower(
        materials={"concrete": CONCRETE, "timber": {"E": 9e9, "nu": 0.3, "density": 500}},
        segments=[shaft, spire],
        masses=[{"z": 26, "mass": 40}],
        loads={"G": {"type": "dead"}},
        mesh={"around": 16},
    ).run()
    assert not results.warnings
    assert max(spot["at"][2] for spot in results["cases"]["G"]["hot_spots"]) < 25
    results.write(tmp_path)
    assert "16 sides, 2, wall 0.2" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"jackets": [{"z": [18, 25], "thickness": 0.1, "material": "concrete"}]},
            r"jackets\.0\.z",
        ),
        ({"jackets": [{"z": [8, 8], "thickness": 0.1, "material": "concrete"}]}, r"jackets\.0\.z"),
        ({"jackets": [{"z": [0, 8], "thickness": 0.1}]}, r"jackets\.0\.material: it is missing"),
        ({"jackets": [{"z": [0, 8], "thickness": 0.1, "material": "frp"}]}, "too thick for FRP"),
        ({"jackets": [{"z": [0, 8], "thickness": 0.1, "material": "concrete"}] * 2}, "overlaps"),
        ({"segments.0.shape": "rectangle"}, r"segments\.0\.depth: a rectangle needs"),
        ({"segments.0.depth": 3}, "only a rectangle has it"),
        ({"segments.0.material": "frp"}, "FRP is no wall"),
        ({"segments.0.thickness": 1.2}, 'or write "solid"'),
        ({"openings": [{"z": 0, "height": 0.3, "width": 1, "shape": "arch"}]}, "to the crown"),
        ({"lean": {"tilt": 40}}, r"lean\.tilt"),
        ({"materials.concrete.cohesion": 1e5}, "only masonry has it"),
        (
            {"materials.concrete.type": "masonry", "reinforcement": [{"z": 0, "ratio": 0.01}]},
            "lies in masonry, which has no steel",
        ),
    ],
)
def test_what_cannot_be_built_is_refused_by_its_key(changes, message):
    with pytest.raises(InputError, match=message):
        tower().changed(changes)


def test_all_of_it_passes_through_a_sap2000_file(tmp_path):
    import tomlkit

    from femshell import Results

    data = {
        "materials": {"concrete": CONCRETE, "frp": FRP},
        "segments": [TUBE | {"shape": "rectangle", "depth": 3}],
        "openings": [{"z": 1, "height": 2, "width": 0.8, "shape": "arch"}],
        "jackets": [
            {"z": [0, 6], "thickness": 0.1, "material": "concrete"},
            {"z": [4, 12], "thickness": 0.003, "material": "frp"},
        ],
        "lean": {"tilt": 3, "direction": 40},
        "loads": {"G": {"type": "dead"}},
        "mesh": {"around": 8, "size": 2},
    }
    (tmp_path / "a.toml").write_text(tomlkit.dumps(data))
    assert main(["convert", str(tmp_path / "a.toml"), str(tmp_path / "a.s2k")]) == 0
    assert main(["run", str(tmp_path / "a.s2k"), "--out", str(tmp_path / "out")]) == 0
    own, through = Tower(data).run(stresses=False), Results.read(tmp_path / "out")
    assert through["modes"][0]["period"] == pytest.approx(own["modes"][0]["period"], rel=1e-6)
    np.testing.assert_allclose(through["cases"]["G"]["base"], own["cases"]["G"]["base"], atol=1)


@st.composite
def prisms(draw):
    """A segment with its area, and with the area of a jacket of any thickness."""
    x, y = draw(st.sampled_from([(2, 2), (2, 3), (3.5, 2)]))
    wall = draw(st.sampled_from([0.15, 0.5, "solid"]))
    size = 9 if wall == "solid" else wall
    segment = {"height": 6, "diameter": x, "thickness": wall, "material": "concrete"}
    if x == y:
        return segment, ring(x, max(x - 2 * size, 0))[0], lambda t: ring(x + 2 * t, x)[0]
    segment |= {"shape": "rectangle", "depth": y}
    return segment, box(x, y, size)[0], lambda t: box(x + 2 * t, y + 2 * t, t)[0]


@settings(max_examples=8, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(prisms(), st.floats(0, 10), st.floats(0, 360), st.sampled_from([0.002, 0.12]), st.booleans())
def test_any_built_tower_carries_its_weight_to_the_ground(prism, tilt, toward, thickness, springs):
    segment, area, jacket_area = prism
    material, density = ("frp", 1600) if thickness < 0.01 else ("concrete", DENSITY)
    stiffness = {"horizontal": 2e9, "rocking": 4e10, "vertical": 3e9, "torsion": 5e10}
    dead = tower(
        segments=[segment, segment],
        jackets=[{"z": [0, 8], "thickness": thickness, "material": material}],
        lean={"tilt": tilt, "direction": toward},
        foundation={"type": "springs", "stiffness": stiffness} if springs else {},
        loads={"G": {"type": "dead"}},
        mesh={"around": 24, "size": 2},
    ).run(stresses=False)["cases"]["G"]
    wall, layer = GRAVITY * DENSITY * area, GRAVITY * density * jacket_area(thickness)
    lean = math.tan(math.radians(tilt)) * np.exp(1j * math.radians(toward))
    for forces, (height, covered) in ((dead["base"], (12, 8)), (dead["cuts"][1]["force"], (2, 0))):
        weight, moment = wall * height + layer * covered, wall * height**2 + layer * covered**2
        expected = [0, 0, weight, moment / 2 * lean.imag, -moment / 2 * lean.real, 0]
        np.testing.assert_allclose(forces, expected, atol=2e-3 * weight)
