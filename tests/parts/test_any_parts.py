"""Whatever parts a tower has, it is refused by key or it keeps its mass and its equilibrium."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import femshell as fs
from femshell import sap2000
from femshell.cli import main
from femshell.units import GRAVITY

LEVELS = st.builds(
    lambda step, off: min(step * 5.0 + off, 60.0),
    st.integers(0, 12),
    st.sampled_from([0, 0, 0, 0.0004, 0.3]),
)
PILES = [{"radius": 4, "count": 6, "diameter": 0.6, "length": 15}]
FOOTING = {"type": "springs", "diameter": 10, "thickness": 1.5}
FOOTING["layers"] = [{"thickness": 30, "material": "clay"}]
FOUNDATIONS = [
    {},
    {"type": "springs", "stiffness": {"rocking": 2e10}},
    {"type": "springs", "stiffness": {"horizontal": 1e9, "vertical": 1e9}},
    FOOTING | {"inner_diameter": 2.0},
    FOOTING | {"piles": PILES},
]


def tables(most, **keys):
    return st.lists(st.fixed_dictionaries(keys), max_size=most)


@st.composite
def liners(draw):
    z = sorted(draw(st.lists(LEVELS, min_size=2, max_size=5, unique_by=round)))
    hung, inside = draw(st.booleans()), z[1:-1]
    supports = [level for level in inside if draw(st.booleans())]
    return {
        "z": [z[0], z[-1]],
        "diameter": 0.9,
        "thickness": 0.1,
        "material": "brick",
        "supports": [*supports, z[-1] if hung else z[0]],
        "guides": [level for level in inside if level not in supports],
    }


PARTS = st.fixed_dictionaries(
    {
        "liners": st.lists(liners(), max_size=2),
        "platforms": tables(2, z=LEVELS, thickness=st.just(0.2), hole=st.sampled_from([0, 1.2])),
        "dampers": tables(2, z=LEVELS, mass=st.just(900)),
        "supports": tables(
            2,
            z=st.lists(LEVELS, min_size=1, max_size=2).map(lambda z: [min(z), max(z)]),
            stiffness=st.sampled_from([None, 1e8]),
            direction=st.sampled_from([None, 0, 30, 90]),
        ),
        "foundation": st.sampled_from(FOUNDATIONS),
        "mesh": st.sampled_from(["shell", "shell", "solid"]).map(
            lambda elements: {"around": 12, "size": 4.0, "through": 1, "elements": elements}
        ),
    }
)
LOADS = {
    "G": {"type": "dead"},
    "W": {"type": "line", "points": [[0, 1e3], [60, 1e3]], "direction": 45},
}


@settings(max_examples=30)
@given(PARTS)
def test_any_parts_keep_mass_and_equilibrium(stack, beam, parts):
    try:
        tower = stack(**parts, loads=LOADS, modal={"modes": 2}, output={"cuts": [0]})
    except fs.InputError as refusal:
        assert any(f"{key}." in str(refusal) for key in parts) and ";" in str(refusal)
        assume(False)
    results = tower.run(stresses=False)
    liner_mass = [2000 * math.pi * 0.08 * (part.z[1] - part.z[0]) for part in tower.liners]
    mass = 60 * beam.m + sum(liner_mass) + 900 * len(tower.dampers)
    mass += sum(2400 * 0.2 * math.pi * (1.3**2 - slab.hole**2 / 4) for slab in tower.platforms)
    dead, wind = results["cases"]["G"], results["cases"]["W"]
    assert results["solver_checks"]["passed"]
    assert results["model"]["mass"] == approx(mass, rel=1e-3)
    assert dead["base"][2] == approx(mass * GRAVITY, rel=1e-3)
    on_the_ground = sum(r["vertical"] for r in dead.get("liner_forces", []) if r["z"] == 0)
    assert dead["cuts"][0]["force"][2] == approx(dead["base"][2] - on_the_ground, rel=1e-6)
    held = np.reshape([(row["Fx"], row["Fy"]) for row in wind.get("supports", [])], (-1, 2))
    assert wind["base"][:2] + held.sum(axis=0) == approx([-6e4 / math.sqrt(2)] * 2, rel=1e-4)


@pytest.fixture(scope="module")
def everything(stack):
    liner = {"z": [0, 60], "diameter": 1.5, "thickness": 0.1, "material": "brick"}
    return stack(
        liners=[liner | {"supports": [0, 30], "guides": [28, 58]}],
        platforms=[{"z": 30, "thickness": 0.2, "hole": 1.3}],
        supports=[{"z": [4, 8], "stiffness": "50 MN/m"}, {"z": 14, "direction": 30}],
        dampers=[{"z": 56, "mass": 1500}],
        foundation=FOOTING | {"piles": PILES},
        loads=LOADS,
    )


@pytest.fixture(scope="module")
def results(everything):
    return everything.run()


def test_the_parts_survive_a_sap2000_file(everything, results, tmp_path):
    fs.write_sap2000(everything.to_model(), tmp_path / "tower.s2k")
    again = sap2000.run(tmp_path / "tower.s2k")
    assert [m.period for m in again.modes[:4]] == approx(
        [m.period for m in results.modes[:4]], rel=1e-4
    )
    for name in LOADS:
        ours, theirs = (np.abs(r.field(name, "displacement")).max(axis=0) for r in (results, again))
        assert theirs == approx(ours, rel=1e-4, abs=1e-9)


def test_the_report_and_the_tables_hold_every_part(results, tmp_path):
    results.write(tmp_path)
    page, reopened = (tmp_path / "report.html").read_text(), fs.Results.read(tmp_path)
    labels = ("liner: Ø", "platform: 0.2", "support: rigid", "damper: 1500", "piles: 6")
    assert all(text in page for text in (*labels, "Ring moment", "The building must resist it"))
    assert "Missing" not in page
    for table in ("supports", "liners", "liner_forces", "piles"):
        assert len(reopened.table(table)) == len(results.table(table)) > 0


def test_the_mesh_holds_the_liner_and_the_platform(everything):
    assert {"liner.0", "platform.0"} <= everything.mesh().cell_sets.keys()


def test_a_sweep_varies_a_part(everything):
    rows = fs.sweep(everything, {"liners.0.thickness": [0.05, 0.2]}, workers=1)
    assert rows[1]["fundamental_period"] > 1.02 * rows[0]["fundamental_period"]
    heavier = 2000 * GRAVITY * math.pi * (1.3 * 0.2 - 1.45 * 0.05) * 60
    assert rows[1]["G.pile_force"] - rows[0]["G.pile_force"] == approx(heavier / 6, rel=1e-3)


LINER = '[[liners]]\nz = [0, 20]\nthickness = 0.1\nmaterial = "c"\n'
CAP = (
    '[foundation]\ntype = "springs"\ndiameter = 6\nthickness = 1\nstiffness = { rocking = 1e10 }\n'
)


@pytest.mark.parametrize(
    ("text", "key", "remedy"),
    [
        (LINER + "diameter = 2.8", "liners.0.diameter", "give a diameter under 2.6 m"),
        (LINER + "diameter = 2\nguides = [25]", "liners.0.guides", "give levels from 0 to 20 m"),
        (LINER + "diameter = 2\nsupports = [0, 20]", "liners.0.supports", "make it a guide"),
        (LINER + "diameter = 2\n[[platforms]]\nz = 9\nthickness = 0.2", "liners.0", "a hole"),
        ("[[supports]]\nz = 31", "supports.0.z", "give a height from 0 to 30 m"),
        ("[[supports]]\nz = 5\n[[supports]]\nz = [3, 7]", "supports.1.z", "join the two"),
        ("[[dampers]]\nz = 0\nmass = 900", "dampers.0.z", "near the top"),
        ("[[platforms]]\nz = 9\nthickness = 0.2\nhole = 3", "platforms.0.hole", "smaller hole"),
        (CAP + "inner_diameter = 2.8", "foundation.inner_diameter", "give 2.6 m or less"),
        (
            CAP + "piles = [{ radius = 3, count = 6, diameter = 0.6, length = 9 }]",
            "foundation.piles.0.radius",
            "give 2.7 m or less",
        ),
    ],
)
def test_an_impossible_part_is_refused(tmp_path, capsys, text, key, remedy):
    (tmp_path / "t.toml").write_text(
        "segments = [{ height = 30, diameter = 3, thickness = 0.2 }]\n"
        f"materials.c = {{ E = 3e10, nu = 0.2, density = 2400 }}\n{text}"
    )
    assert main(["run", str(tmp_path / "t.toml"), "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert key in message and remedy in message
