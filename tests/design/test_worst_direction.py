"""Each check's own search of directions, against the largest of separate runs."""

import numpy as np
import pytest

WIND = {"type": "wind", "code": "EN1991-1-4", "vb": 35, "terrain": "II"}
FORCE = {"type": "spectrum", "code": "EN1998-1", "ag": 0.15, "ground": "B", "spectrum_type": 1}
FORCE |= {"q": 1.5, "method": "lateral-force"}
RECTANGLE = {"height": 30, "diameter": 3, "depth": 4.2, "thickness": 0.22, "shape": "rectangle"}
DOOR = {"z": 0, "height": 2.5, "width": 1.2, "angle": 90}
LEAN = {"lean": {"tilt": 3, "direction": 135}}
NO_SHELL = {"design.shell": "The elastic rings are checked in its place."}


@pytest.mark.parametrize(
    ("check", "load", "keys"),
    [
        ("steel stress in service, vertical", WIND, {"segments": [RECTANGLE], "openings": [DOOR]}),
        ("hoop steel", FORCE, {"openings": [DOOR | {"z": 2, "angle": 135}]}),
        ("shear", FORCE, LEAN),
        ("shear", None, LEAN),
    ],
    ids=["cracked rectangle", "ring beside a door", "torque of a lean", "the same in a record"],
)
def test_no_given_direction_is_worse(tube, tmp_path, check, load, keys):
    times = np.arange(200) * 0.02
    np.savetxt(record := tmp_path / "pulse.txt", np.c_[times, 0.1 * np.sin(9 * times)])
    load = load or {"type": "record", "file": str(record)}

    def utilisation(directions, angle):
        tower = tube(
            1.4,
            height=30,
            reinforcement=[{"z": 0, "ratio": 0.008, "hoop_ratio": 0.004}],
            design={"code": "EN1992-1-1", "directions": directions, "departures": NO_SHELL},
            loads={"G": {"type": "dead"}, "L": load | {"direction": angle}},
            combinations={"U": {"G": 1, "L": 1}},
            mesh={"around": 16, "size": 5, "elements": "shell"},
            **keys,
        )
        rows = tower.run(stresses=False)["design_checks"]
        return max(row["utilisation"] for row in rows if row["check"] == check)

    given = [utilisation("given", angle) for angle in (0, 45, 90, 135, 270)]
    assert max(given) > 1.01 * given[-1]
    assert 0.995 < utilisation("all", 270) / max(given) < 1.1


@pytest.mark.parametrize(
    ("wind", "code"),
    [(WIND, "EN1990"), ({"type": "wind", "code": "ACI307-08", "speed": 45}, "ACI307-08")],
    ids=["Eurocode", "ACI"],
)
def test_vortex_shedding_finds_the_mode_that_no_given_wind_excites(tube, wind, code):
    """With a door at 45°, winds toward 0° and 90° both excite the softer mode, the milder one."""

    def utilisations(directions, angle):
        vortex = {"type": "vortex", "code": wind["code"], "wind": "W"}
        tower = tube(
            1.4,
            height=30,
            openings=[{"z": 1, "height": 5, "width": 1.5, "angle": 45}],
            reinforcement=[{"z": 0, "ratio": 0.008, "hoop_ratio": 0.004}],
            design={"code": "EN1992-1-1", "directions": directions},
            loads={"G": {"type": "dead"}, "W": wind | {"direction": angle}, "V": vortex},
            combination_sets={"U": code},
            mesh={"around": 16, "size": 5, "elements": "shell"},
        )
        profile = tower.run(stresses=False)["design_profile"]
        return np.array([max(filter(None, profile[key])) for key in ("bending", "shear", "hoop")])

    given = np.array([utilisations("given", angle) for angle in range(0, 360, 45)])
    ratios = utilisations("all", 0) / given.max(axis=0)
    assert given[:, 1].max() > 1.1 * given[[0, 2], 1].max()
    assert ratios.min() > 0.995 and ratios.max() < 1.25


@pytest.mark.parametrize(
    "toward",
    [
        lambda a: {"type": "line", "points": [[0, 3e3], [30, 4e3]], "direction": a},
        lambda a: {"type": "force", "z": 30, "force": [0, 5e4, 0] if a else [5e4, 0, 0]},
        lambda a: {"type": "pressure", "pressure": 2e3, "sector": [a + 120, a + 240]},
    ],
    ids=["line", "force", "pressure"],
)
def test_a_plain_load_as_wind_is_solved_from_the_side_that_no_support_holds(tube, toward):
    def bending(directions, angle):
        tower = tube(
            1.4,
            height=30,
            supports=[{"z": 20, "direction": 0}],
            reinforcement=[{"z": 0, "ratio": 0.008, "hoop_ratio": 0.004}],
            design={"code": "EN1992-1-1", "directions": directions},
            loads={"G": {"type": "dead"}, "L": toward(angle)},
            combination_sets={"U": {"code": "EN1990", "wind": ["L"]}},
        )
        return max(tower.run(stresses=False)["design_profile"]["bending"])

    across = bending("given", 90)
    assert across > 2 * bending("given", 0)
    assert bending("all", 0) == pytest.approx(across, rel=0.005)
