"""The pushover on the cracked shell, and the stick's weakening where the shell is weaker."""

import math
from pathlib import Path

import numpy as np
import pytest

from femshell import InputError, Tower
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.shared_stick import sticks_of

pytestmark = pytest.mark.shell
E, NU = 30e9, 0.2
PUSH = {"type": "pushover", "model": "shell", "pattern": "uniform"}
PIERS = [{"z": 1, "height": 3, "arc": 70, "angle": 90 * n + 45} for n in range(4)]


def tower(**tables):
    """A light tube under one mass, so that the push is a force at its top."""
    return Tower(
        {
            "materials": {"concrete": {"E": E, "nu": NU, "density": 1, "fc": 30e6}},
            "segments": [{"height": 10, "diameter": 2.12, "thickness": 0.12}],
            "masses": [{"z": 10, "mass": 1e4}],
            "reinforcement": [{"z": 0, "ratio": 0.01, "hoop_ratio": 0.008, "hardening": 0}],
            "mesh": {"around": 12, "size": 2},
            "modal": {"modes": 2},
            "nonlinear": {"refine": 0.6},
            "design": {"departures": {"design.shell": "Only the nonlinear loads are tested."}},
        }
        | tables
    )


def stages(results, name):
    return {row["event"]: row for row in results["loads"][name]["events"]}


def test_a_plain_tube_has_a_beams_stiffness_and_a_rings_plastic_moment():
    results = tower(loads={"P": PUSH | {"top": 0.12}}).run(stresses=False)
    curve, area = results["cases"]["P"]["curve"], 2 * math.pi * 0.12
    bending = 10**3 / (3 * E * (1 + 0.01 * 200e9 / E) * area / 2)
    flexibility = bending + 10 / (E / (2 + 2 * NU) * area / 2)
    assert curve["top"][1] / curve["lateral_force"][1] == pytest.approx(flexibility, rel=0.06)
    # A thin ring with all its steel yielding, and its concrete at fc over an arc of 2θ.
    steel, concrete = 0.01 * 420e6 * area, 30e6 * area
    theta = math.pi * (98100 + steel) / (concrete + 2 * steel)
    plastic = (concrete + 2 * steel) * math.sin(theta) / math.pi
    assert max(curve["base_moment"]) == pytest.approx(plastic, rel=0.05)
    assert curve["base_shear"] == pytest.approx(curve["lateral_force"], rel=0.01, abs=1)
    assert stages(results, "P")["first yield"]["z"] < 0.5 and curve["top"][-1] >= 0.12


def test_piers_fail_in_the_shell_and_the_stick_counts_it(tmp_path):
    loads = {"P": PUSH, "S": PUSH | {"model": "stick"}}
    results = tower(openings=PIERS, loads=loads).run(stresses=False)
    (place,) = results["stick"]["weak_places"]
    assert (place["low"], place["high"]) == (1, 4)
    shell, stick = (stages(results, name) for name in "PS")
    assert 0.8 < shell["collapse"]["z"] < 4.2 and "beside opening" in shell["collapse"]["cause"]
    assert 0.75 < stick["peak"]["lateral_force"] / shell["peak"]["lateral_force"] < 1.15
    results.write(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "weaker than plane sections" in page and "Missing" not in page


def test_a_short_transition_weakens_the_stick_as_its_mechanism_says():
    """Its sections are used to 0.97, and a plastic mechanism of the cone to about 1.25."""
    short = Tower.read(Path(__file__).parents[1] / "faults" / "inputs" / "short-transition.toml")
    (place,) = sticks_of(find_modes(short)).weak_places
    assert place.weakening.low < 6.5 < place.weakening.high
    assert 0.8 < place.weakening.factor / (0.97 / 1.25) < 1.05


def test_a_small_window_weakens_nothing():
    window = {"z": 3, "height": 0.3, "arc": 10}
    assert not sticks_of(find_modes(tower(openings=[window]))).weak_places


def test_a_support_takes_its_share_of_the_push():
    """A cantilever that is propped at 0.4 of its height has a base shear of −1.5 × 0.6/0.4 P."""
    propped = tower(
        segments=[{"height": 10, "diameter": 0.4, "thickness": 0.04}],
        masses=[{"z": 10, "mass": 100}],
        reinforcement=[{"z": 0, "ratio": 0.01, "hoop_ratio": 0.008, "cover": 0.01}],
        supports=[{"z": 4}],
        loads={"P": PUSH | {"top": 0.002}},
        nonlinear={"refine": 0.4},
    )
    curve = propped.run(stresses=False)["cases"]["P"]["curve"]
    assert np.divide(curve["base_shear"][1:], curve["lateral_force"][1:]) == pytest.approx(
        2.25, rel=0.06
    )


def test_the_shell_is_not_pushed_without_its_hoops():
    with pytest.raises(InputError, match=r"loads.P.model: .* reinforcement.0; give its hoops"):
        tower(reinforcement=[{"z": 0, "ratio": 0.01}], loads={"P": PUSH})


def test_frp_debonds_at_the_same_force_in_the_shell_and_the_stick():
    carbon = {"type": "frp", "E": 230e9, "nu": 0.3, "density": 1, "ft": 3e9}
    strip = {"z": [0, 10], "sector": [135, 225], "thickness": 0.001, "material": "carbon"}
    loads = {"P": PUSH, "S": PUSH | {"model": "stick"}}
    wrapped = tower(loads=loads).changed({"materials.carbon": carbon, "jackets": [strip]})
    results = wrapped.run(stresses=False)
    shell, stick = (stages(results, name)["peak"]["lateral_force"] for name in "PS")
    assert shell == pytest.approx(stick, rel=0.12)
