"""TBDY 2018's rules for loads, each with a value worked from its text."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from femshell import InputError
from femshell.tower.analysis import load_tower, solve_tower
from loads import combination_set

DEAD = {"type": "dead"}
# Table 2.1 gives Fs = 1.2, so SDS = 1.92 and 0.3 Ez = 0.3 × ⅔ × 1.92 G = 0.384 G.
E = {"type": "spectrum", "code": "TBDY2018", "Ss": 1.6, "S1": 0.5, "soil": "ZC", "R": 3, "D": 2}
TABLE = {"type": "spectrum", "code": "table", "points": [[0, 0.5], [10, 0.5]]}
COARSE = {"mesh": {"around": 12, "size": 3.0}}


def solved(tower, loads, **keys):
    return solve_tower(load_tower(tower({"G": DEAD} | loads, **COARSE | keys)), stresses=False)


@pytest.mark.parametrize(
    ("code", "loads"),
    [
        ("TBDY2018", {"E": E}),
        ("TS500", {"E": E}),
        ("TBDY2018", {"E": E | {"direction": 35}}),
        ("TBDY2018", {"E": E, "EY": E | {"direction": 90}}),
        (
            "TBDY2018",
            {
                "E": E,
                "EY": E | {"direction": 90},
                "both": {"type": "directional", "of": ["E", "EY"], "rule": "100-30"},
            },
        ),
    ],
)
def test_both_directions_and_the_vertical_action_act_however_they_are_written(tower, code, loads):
    cases = solved(tower, loads, combination_sets={"ULS": code}).cases
    low, high = cases["ULS"].bounds("base")
    weight = cases["G"].base[2]
    assert low[2] == approx(0.516 * weight, rel=1e-4)  # Eq. (4.12)
    heavy = next(case for name, case in cases.items() if name.startswith("ULS: 1.384G"))
    assert heavy.bounds("base")[1][2] == approx(1.384 * weight, rel=1e-4)  # Eq. (4.11)
    assert high[2] == approx(1.4 * weight)
    # Eq. (4.9) on a round tower: M with 0.3 M at right angles.
    assert cases["ULS"].base_moment == approx(math.hypot(1, 0.3) * cases["E"].base_moment, rel=2e-3)


def test_a_site_spectrum_takes_the_rules_once_it_has_sds_and_d(tower):
    with pytest.raises(InputError, match="vertical action needs SDS"):
        tower({"G": DEAD, "E": TABLE}, combination_sets={"ULS": "TBDY2018"})
    sets = {"ULS": {"code": "TBDY2018", "SDS": 1.0, "D": 1.5}}
    found = solved(tower, {"E": TABLE}, combination_sets=sets)
    assert found.cases["ULS"].bounds("base")[0][2] == approx(0.7 * found.cases["G"].base[2], 1e-4)
    assert list(found.actions["ULS"].overstrengths.values()) == [1.5, 1.5]


def test_other_spectra_in_ts500_take_no_vertical_action(tower):
    cases = solved(tower, {"E": TABLE}, combination_sets={"ULS": "TS500"}).cases
    assert cases["ULS"].bounds("base")[0][2] == approx(0.9 * cases["G"].base[2], rel=1e-4)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0.05, 3))
def test_the_vertical_action_is_a_fifth_of_sds_on_either_side(SDS):
    rows = combination_set("TBDY2018", ["G"], ["Q"], earthquake=["E"], SDS={"E": SDS})
    assert [row for row in rows.values() if "E" in row] == [
        approx({"G": 1 + 0.2 * SDS, "Q": 1, "E": 1}, abs=1e-4),
        approx({"G": 0.9 - 0.2 * SDS, "E": 1}, abs=1e-4),
    ]


def test_the_default_modes_reach_95_percent_and_too_few_are_warned_of(tower):
    """4.8.1.2. A uniform cantilever has 61, 19, 6.5, 3.3 and 2 % in its first modes."""
    slender = {"segments": [{"height": 60, "diameter": 2.0, "thickness": 0.2}]}
    slender["mesh"] = {"around": 12, "size": 1.5}
    enough = load_tower(tower({"E": E}, **slender))
    assert enough.modes.reported.mass_ratios.sum(axis=0)[:2].min() >= 0.95
    assert not [text for text in enough.warnings if "participation" in text]
    few = load_tower(tower({"E": E}, **slender, modal={"modes": 12}))
    assert 0.90 < few.modes.reported.mass_ratios[:, 0].sum() < 0.95
    assert [text for text in few.warnings if "95 %" in text]
    by_table = load_tower(tower({"E": TABLE}, **slender, modal={"modes": 12}))
    assert not [text for text in by_table.warnings if "participation" in text]


@pytest.mark.parametrize(
    ("load", "key", "usual", "large"),
    [
        (E, "R", 3, 8),
        ({"type": "spectrum", "code": "TEC2007", "A0": 0.3, "soil": "Z2"}, "R", 3, 4),
        ({"type": "spectrum", "code": "EN1998-1", "ag": 0.2, "ground": "A"}, "q", 1.5, 5),
        ({"type": "spectrum", "code": "ASCE7", "SDS": 0.6, "SD1": 0.3}, "R", 1.5, 3),
    ],
)
def test_a_reduction_beyond_a_chimneys_is_warned_of(tower, load, key, usual, large):
    assert not tower({"E": load | {key: usual}}).warnings
    (warning,) = tower({"E": load | {key: large}}).warnings
    assert f"loads.E.{key}" in warning and "concrete chimney" in warning


def test_cracking_is_judged_before_the_reduction_by_r(run):
    site = {"type": "spectrum", "code": "TBDY2018", "Ss": 0.5, "S1": 0.14, "soil": "ZC"}
    cases = run(
        {"G": DEAD, "E": site | {"R": 3, "D": 2}, "elastic": site | {"elastic": True}},
        materials={"c": {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "30 MPa"}},
        segments=[{"height": 20, "diameter": 2, "thickness": 0.2}],
        combinations={"reduced": {"G": 1, "E": 1}, "whole": {"G": 1, "elastic": 1}},
    )["cases"]
    reduced, whole = (cases[name]["hot_spots"][0] for name in ("reduced", "whole"))
    assert reduced["cracks"] and reduced["tension"] == approx(whole["tension"], rel=0.01)


def test_soil_is_compared_with_a_fixed_base_before_any_scaling(run):
    def comparison(load):
        results = run(
            {"E": load},
            materials={
                "c": {"E": "30 GPa", "nu": 0.2, "density": 2500},
                "soil": {"E": "150 MPa", "nu": 0.35, "density": 1900},
            },
            segments=[{"height": 30, "diameter": 2.0, "thickness": 0.2, "material": "c"}],
            foundation={
                "type": "springs",
                "diameter": 6,
                "thickness": 1,
                "layers": [{"thickness": 20, "material": "soil"}],
            },
            mesh={"around": 12, "size": 3.0},
        )
        return {row["quantity"]: row for row in results["foundation"]["comparison"]}

    scaled, plain = comparison(E | {"scale_to_minimum": True}), comparison(E)
    assert len(scaled) == len(plain) + 1  # The row of the two factors.
    assert scaled["E: base shear"] == approx(plain["E: base shear"])
