"""A warning is said once, for all the loads that it concerns."""

import femshell as fs
from femshell.results.warnings import said_once
from femshell.text import Text, about


def test_two_earthquakes_under_their_minimum_share_one_warning():
    quake = {"type": "spectrum", "code": "TEC2007", "soil": "Z2", "R": 3}
    results = fs.Tower(
        materials={"concrete": {"E": "30 GPa", "nu": 0.2, "density": 2400}},
        segments=[{"height": 20, "diameter": 2.0, "thickness": 0.18}],
        loads={"A": quake | {"A0": 0.1}, "B": quake | {"A0": 0.4}},
        mesh={"around": 8, "size": 4},
    ).run(stresses=False)
    (warning,) = (text for text in results.warnings if "minimum" in text)
    a, b = (results.cases[name].base_shear / 1e3 for name in "AB")
    assert warning.startswith(f"loads.A, loads.B: respectively, the base shear of {a:.4g} and ")
    assert f" and {b:.4g} kN is under" in warning


def test_equal_values_are_said_once_and_clauses_are_not_joined():
    share = Text("it is {own:g %}, not {due:g %}")
    assert said_once(
        [
            about("loads.A", share.format(own=0.8, due=0.9)),
            "the mesh may lock",
            about("loads.B", share.format(own=0.85, due=0.9)),
            about("loads.A", "see 4.1"),
            about("loads.B", "see 4.2"),
            about("loads.C", "see 4.2"),
            "the mesh may lock",
        ]
    ) == [
        "loads.A, loads.B: respectively, it is 80 and 85 %, not 90 %",
        "the mesh may lock",
        "loads.A: see 4.1",
        "loads.B, loads.C: see 4.2",
    ]


def test_two_values_of_one_load_stay_apart():
    warnings = [about("loads.V", Text("{T:g} s is near").format(T=T)) for T in (2.0, 0.4)]
    assert said_once(warnings) == warnings
