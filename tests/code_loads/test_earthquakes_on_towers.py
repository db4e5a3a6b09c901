"""Spectra, static methods and combination sets through the whole product."""

import math

import numpy as np
import pytest
from pytest import approx

G = 9.80665
DEAD = {"type": "dead"}
TBDY = {"type": "spectrum", "code": "TBDY2018", "Ss": 1.25, "S1": 0.5, "soil": "za", "R": 4, "D": 2}
EN = {"type": "spectrum", "code": "EN1998-1", "ag": 0.2, "ground": "A", "q": 1.5}
FLAT = {"type": "spectrum", "code": "table", "points": [[0, 0.5], [10, 0.5]]}


def warnings_of(results, name):
    return " ".join(text for text in results["warnings"] if text.startswith(f"loads.{name}"))


def test_a_flat_spectrum_gives_the_modal_masses_of_a_cantilever(run):
    results = run({"E": FLAT | {"combine": "srss"}})
    # Euler-Bernoulli: 61.3, 18.8, 6.5 and 3.3 % of the mass.
    share = math.hypot(0.613, 0.188, 0.065, 0.033)
    assert results["cases"]["E"]["base"][0] == approx(
        0.5 * share * results["model"]["weight"], 0.01
    )


def test_a_code_spectrum_equals_its_own_table_and_says_that_it_is_reduced(run, tmp_path):
    results = run({"E": TBDY})
    load, case = results["loads"]["E"], results["cases"]["E"]
    periods, values = np.array(load["spectrum"]).T
    assert (periods[0], periods[-1]) == (0, 6)
    assert np.interp([0, 0.08, 0.4, 2], periods, values) == approx([0.2, 1 / 2.4, 0.25, 0.05])
    assert "reduced" in case["displacements"] and "4.9.1.2" in case["displacements"]
    assert case["design_top"] == approx(4 * np.array(case["top"]))
    (tmp_path / "site.csv").write_text("".join(f"{T},{Sa}\n" for T, Sa in load["spectrum"]))
    table = {"type": "spectrum", "code": "table", "file": str(tmp_path / "site.csv")}
    assert run({"E": table})["cases"]["E"]["base"] == approx(case["base"], rel=2e-3, abs=1e-3)


def test_lateral_force_is_triangular_with_the_codes_base_shear(run):
    static = {"method": "Lateral Force", "direction": 90}
    results = run({"E": TBDY | static, "top": TBDY | static | {"storeys": 10}})
    shear = 0.4 / results["fundamental_period"] / 4 * results["model"]["weight"]
    case = results["cases"]["E"]
    assert case["base"] == approx([0, -shear, 0, 20 * shear, 0, 0], rel=2e-3, abs=1e-3)
    assert case["cuts"][1]["force"][1] == approx(-0.75 * shear, rel=0.01)
    moment = shear * (0.925 * 20 + 0.075 * 30)
    assert results["cases"]["top"]["base"][3] == approx(moment, rel=2e-3)


@pytest.mark.parametrize("direction", [0, 37])
def test_base_shear_is_raised_to_the_codes_least_on_request(run, direction):
    weak = TBDY | {"S1": 0.1, "R": 8, "direction": direction}
    results = run({"plain": weak, "raised": weak | {"scale_to_minimum": True}})
    plain, raised = (results["cases"][name] for name in ("plain", "raised"))
    least = 0.8 * 0.04 * results["model"]["weight"]
    assert math.hypot(*raised["base"][:2]) == approx(least)
    assert raised["top"][0] / plain["top"][0] == approx(least / math.hypot(*plain["base"][:2]))
    assert "4.8.4" in warnings_of(results, "plain") and not warnings_of(results, "raised")


def test_too_few_modes_and_a_short_table_are_warned_of(run):
    short = FLAT | {"points": [[0, 0.5], [0.3, 0.5]]}
    results = run({"E": EN, "short": short}, modal={"modes": 2})
    assert "90 %" in warnings_of(results, "E")
    assert "0 to 0.3 s" in warnings_of(results, "short")
    assert not warnings_of(run({"E": EN}), "E")


def test_vertical_spectrum_shakes_the_axial_modes(run):
    results = run({"E": TBDY | {"direction": "z"}})
    # A bar's first mode has T = 4h/c and 8/π² of the mass; it lies on the plateau of 0.8 SDS.
    assert 0.08 / 3 < 4 * 30 / math.sqrt(30e9 / 2500) < 0.4 / 3
    expected = 0.8 * 8 / math.pi**2 * results["model"]["weight"]
    assert results["cases"]["E"]["base"] == approx([0, 0, expected, 0, 0, 0], rel=0.02, abs=1e-2)
    assert "4.4.3.1" in warnings_of(results, "E")


def test_directional_rules(tower):
    both = {"type": "directional", "of": ["A", "B"]}
    loads = {"SRSS": both, "100-30": both | {"rule": "100/30"}}
    made = tower(loads | {"A": EN | {"direction": 30}, "B": EN | {"direction": 120}})
    cases, in_model = made.run().document["cases"], made.to_model().solve().cases
    for rule in loads:
        assert in_model[rule].base == approx(cases[rule]["base"], abs=1e-3)
    shear = math.hypot(*cases["A"]["base"][:2])
    assert cases["SRSS"]["base"][:2] == approx([shear, shear])
    assert cases["100-30"]["base"][0] == approx(shear * (math.sqrt(3) / 2 + 0.3 / 2))
    assert cases["SRSS"]["design_top"] == approx(1.5 * np.array(cases["SRSS"]["top"]))


def test_two_axes_by_srss_do_not_bend_a_round_tower_more_than_one(tower):
    loads = {"X": EN, "Y": EN | {"direction": 90}, "E": {"type": "directional", "of": ["X", "Y"]}}
    cases = tower(loads).run().cases
    assert cases["E"].base_moment == approx(cases["X"].base[4])


def test_one_line_gives_a_codes_set_and_its_envelope(run):
    loads = {
        "G": DEAD,
        "W": {"type": "wind", "code": "TS498"},
        "E": TBDY | {"method": "lateral-force", "direction": 90},
        "P": {"type": "force", "z": 30, "force": [0, 0, -1e4]},
    }
    sets = {"ULS": "ts 500", "live": {"code": "TS500", "live": ["P"], "earthquake": []}}
    results = run(loads, combination_sets=sets)
    cases, weight = results["cases"], results["model"]["weight"]
    rows = results["combination_sets"]["ULS"]["combinations"]
    assert " ".join(list(rows)[:7]) == "1.4G G+1.3W 0.9G+1.3W G+E G-E 0.9G+E 0.9G-E"
    assert list(rows)[7:] == ["1.2G+(E by 100-30)", "0.7G+(E by 100-30)"]  # SDS = 1
    assert cases["ULS: 0.9G+1.3W"]["base"][4] == approx(1.3 * cases["W"]["base"][4])
    high, low = cases["ULS"]["max"]["base"], cases["ULS"]["min"]["base"]
    assert (high[2], low[2]) == approx((1.4 * weight, 0.7 * weight))
    assert high[3] == approx(-low[3]) == approx(cases["E"]["base"][3])
    assert cases["live"]["base"][2] == approx(1.4 * weight + 1.6e4)
    left_out = [text for text in results["warnings"] if "leaves out P" in text]
    assert len(left_out) == 1 and "combination_sets.ULS" in left_out[0]


@pytest.mark.parametrize("kind", ["springs", "soil"])
def test_on_a_foundation_the_loads_take_the_towers_own_sway_and_weight(run, factors, kind):
    weak = TBDY | {"S1": 0.1, "R": 8}
    results = run(
        {
            "static": TBDY | {"method": "lateral-force"},
            "raised": weak | {"scale_to_minimum": True},
            "W": {"type": "wind", "code": "EN1991-1-4", "vb": 28, "terrain": "II"},
        },
        materials={
            "concrete": {"E": "30 GPa", "nu": 0.2, "density": 2500},
            "soil": {"E": "100 MPa", "nu": 0.3, "density": 1800},
        },
        segments=[{"height": 30, "diameter": 2.0, "thickness": 0.2, "material": "concrete"}],
        foundation={
            "type": kind,
            "diameter": 5,
            "thickness": 1,
            "material": "concrete",
            "massless": True,
            "layers": [{"thickness": 6, "material": "soil"}],
        }
        | ({"around": 12, "size": 4} if kind == "soil" else {}),
    )
    period, weight = results["fundamental_period"], results["model"]["weight"]
    wind, cases = factors(results["loads"]["W"]), results["cases"]
    assert period > 0.76  # a fixed cantilever has 0.73 s
    assert wind["T1"] == approx(period, rel=1e-3)
    assert cases["W"]["base"][0] == approx(-wind["base shear"])
    assert cases["static"]["base"][0] == approx(-0.1 / period * weight, rel=1e-3)
    # The tower's own modes reach the minimum, and the footing's mode comes on top.
    assert factors(results["loads"]["raised"])["minimum shear"] == approx(0.8 * 0.04 * weight)
    assert cases["raised"]["base"][0] > 0.8 * 0.04 * weight
