"""Towers that passed because a side, a stiffness, a factor or a load was never tried.

The right verdict is that of the same tower with the missing case written out.
"""

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.results.checks import Check, Status
from tests.faults.test_load_paths import QUAKE, flue, tower, worst

MASONRY = {"type": "masonry", "E": "6 GPa", "nu": 0.2, "density": 2000}


def verdict(given, **changes):
    changes = {key.replace("__", "."): value for key, value in changes.items()}
    return given.changed(changes).run(stresses=False).verdict


def shaking(seed):
    """Return noise through Kanai and Tajimi's filter, with a peak of 0.15 g."""
    t = np.arange(0, 20, 0.01)
    w, noise = 2 * np.pi * np.fft.rfftfreq(len(t), 0.01), np.random.default_rng(seed).normal
    ground = (144 + 14.4j * w) / (144 - w**2 + 14.4j * w) * w**2 / (w**2 + 4)
    a = np.fft.irfft(np.fft.rfft(noise(size=len(t))) * ground)
    a *= np.minimum(t / 2, 1) * np.exp(-np.maximum(t - 10, 0) / 2)
    return (0.15 * a / abs(a).max()).tolist()


@pytest.mark.states
def test_a_suite_is_searched_for_its_worst_stiffness():
    records = [[shaking(seed)] for seed in (27, 28, 29)]
    shaken = tower(
        (25, 2.0, 0.2),
        loads__R={"type": "suite", "records": records, "step": 0.01, "unit": "g"},
        combination_sets={"U": {"code": "TS500", "earthquake": ["R"]}},
    )
    at_resonance = verdict(shaken, design__stiffness=0.84)
    assert at_resonance.status == "fail"
    assert verdict(shaken).utilisation > 0.97 * at_resonance.utilisation


def test_a_width_that_is_right_on_one_side_lowers_the_wind_on_another():
    plan = {"height": 40, "diameter": 5.0, "depth": 1.6, "thickness": 0.2, "shape": "rectangle"}
    narrow = verdict(
        tower((40, 5.0, 0.2), segments=[plan | {"material": "concrete"}]),
        loads__W={"type": "wind", "code": "TS498", "width": 1.6},
        design__departures={"loads.W.vortex": "Not in this test."},
    )
    assert not narrow.passes and "loads.W.width" in narrow.text


@pytest.mark.states
def test_a_pure_moment_takes_the_codes_factor():
    moment = {"type": "force", "z": 12, "force": [0, 0, 0], "moment": [0, 3.2e6, 0]}
    rows = {"C": {"G": 1, "M": 1}}
    bent = tower((25, 2.0, 0.2), loads__M=moment, combination_sets=None, combinations=rows)
    pure, pushed = verdict(bent), verdict(bent, loads__M__force=[2, 0, 0])
    assert pure.status == "fail" and pure.utilisation == approx(pushed.utilisation, rel=1e-3)


@pytest.mark.states
def test_an_asce_wind_blows_on_a_hot_chimney():
    rows = {"A": {"G": 0.9, "W": 1}, "B": {"G": 1, "T": 1.2}}
    hot = tower(
        (25, 2.0, 0.2),
        loads__W={"type": "wind", "code": "ASCE7-16", "speed": 95, "exposure": "C"},
        loads__T={"type": "temperature", "gradient": 40},
        reinforcement__0__hoop_ratio=0.012,
        combination_sets=None,
    )
    apart, together = (
        verdict(hot, combinations=each).utilisation
        for each in (rows, rows | {"C": {"G": 0.9, "W": 1, "T": 1}})
    )
    assert apart == approx(together, rel=1e-6)


def pushed_over(**changes):
    return fs.Tower(
        materials={"concrete": {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 30e6}},
        segments=[{"height": 10, "diameter": 2, "thickness": 0.25}],
        masses=[{"z": 10, "mass": 60e3}],
        reinforcement=[{"z": 0, "ratio": 0.012, "hoop_ratio": 0.005}],
        design={"code": "EN1992-1-1", "stiffness": 1},
        loads={
            "G": {"type": "dead"},
            "E": QUAKE | {"Ss": 1.5, "S1": 0.5, "soil": "ZC", "R": 2},
            "P": {"type": "pushover"},
        },
        combinations={"U": {"G": 1.35}},
        mesh={"around": 12, "size": 3},
    ).changed({key.replace("__", "."): value for key, value in changes.items()})


@pytest.mark.shell
def test_a_pushover_whose_pattern_is_accepted_still_comes_from_every_side():
    with_a_door = pushed_over(
        openings=[{"z": 0.5, "height": 2, "arc": 100}],
        loads__P__pattern="triangular",
        design__departures={"loads.P": "A triangular pattern is accepted."},
    )
    assert [verdict(with_a_door, loads__P__direction=d).status for d in (0, 90)] == ["fail"] * 2


def test_a_pushover_without_a_permanent_force_does_not_pass():
    pressed = pushed_over(
        loads__F={"type": "force", "z": 10, "force": [0, 0, -17e6]},
        loads__E__Ss=1.8,
        loads__E__S1=0.6,
        combinations__U__F=1.35,
    )
    assert verdict(pressed, nonlinear__dead=["F"]).status == "fail"
    for left_out in (verdict(pressed), verdict(pressed, nonlinear__dead=[])):
        assert left_out.status == "incomplete" and "nonlinear.dead" in left_out.text


def test_a_masonry_liner_without_a_strength_still_cracks():
    liner = {"z": [10, 30], "diameter": 5.6, "thickness": 0.11, "material": "brick"}
    lined = tower((30, 7, 0.45), liners=[liner], loads__E=QUAKE, materials__brick=MASONRY)
    found = verdict(lined, combination_sets={"ULS": "TBDY2018"})
    assert found.status == "fail" and "give its fc" in found.text


def test_a_masonry_wall_is_not_taken_to_carry_a_liner():
    lined = tower(
        (20, 5, 0.7),
        liners=flue([8, 20], 2.0, 0.23),
        materials__concrete=MASONRY | {"fc": "8 MPa"},
        reinforcement=None,
    )
    assert verdict(lined).status == "incomplete"
    assert verdict(lined, liners=flue([0, 20], 2.0, 0.23)).passes


def test_weaker_bars_at_a_corbel_need_more_area():
    bars = {"diameter": "16 mm", "spacing": 0.2}
    corbels = {"depth": 1.0, "ties": bars, "mesh": bars}
    lined = tower((30, 7, 0.45), liners=flue([10, 30], 5.2, 0.23), design__corbels=corbels)
    plain, weak = (
        worst(lined.changed(changes).run(stresses=False), "corbel mesh")["demand"]
        for changes in ({}, {"design.corbels.mesh.fy": "220 MPa"})
    )
    assert weak / plain == approx(420 / 220)


def test_a_recorded_departure_reads_back_as_one():
    results = tower((20, 3, 0.3), loads__E=QUAKE | {"R": 4}).changed(
        {"design.departures": {"loads.E.R": "Agreed.", "design.shell": "Agreed."}}
    )
    rows = results.run(stresses=False)["design_checks"]
    assert Status.DEPARTED in {Check.from_row(row).status for row in rows}


@pytest.mark.parametrize(("reduction", "is_stated"), [(3, True), (1, False)])
def test_a_reduced_earthquake_asks_for_ductile_detailing(reduction, is_stated):
    quake = QUAKE | {"R": reduction, "D": min(reduction, 2)}
    found = verdict(tower((20, 3, 0.3), loads__E=quake), combination_sets={"ULS": "TBDY2018"})
    assert any("cross-ties" in each for each in found.conditions) == is_stated
