"""Towers that passed because a load had no role, or an input was beyond the code unnoticed."""

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from femshell.strength.footing import FootingPlan, FootingSlab

TUBE = fs.Tower(
    {
        "materials": {"concrete": {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 30e6}},
        "segments": [{"height": 20, "diameter": 2.2, "thickness": 0.22}],
        "mesh": {"around": 8, "size": 4},
        "loads": {"G": {"type": "dead"}},
        "reinforcement": [{"z": 0, "ratio": 0.003, "hoop_ratio": 0.004}],
        "design": {"code": "TS500", "stiffness": 1},
    }
)
LINE = {"type": "line", "points": [[0, 11e3], [20, 11e3]]}
WIND = {"type": "wind", "code": "TS498"}
QUAKE = {"type": "spectrum", "code": "TBDY2018", "Ss": 0.6, "S1": 0.15, "soil": "ZC"}
QUAKE |= {"R": 3, "D": 2, "I": 1}
EUROCODE = {"type": "spectrum", "code": "EN1998-1", "ag": 0.1, "ground": "B", "q": 1.5}
LOW = {"combinations": {"low": {"G": 1, "W": 0.8}}}
DOOR = {"openings": [{"z": 0, "height": 2, "arc": 60, "angle": 90}], "mesh.around": 12}


def verdict(changes):
    return TUBE.changed(changes).run(stresses=False).verdict


def ts500(**roles):
    return {"combination_sets": {"U": {"code": "TS500", **roles}}}


@pytest.mark.states
@pytest.mark.parametrize(
    ("loads", "written"),
    [
        ({"loads.W": LINE} | DOOR, LOW),
        ({"loads.W": WIND | {"C": 6}}, LOW | ts500(wind=[])),
        ({"loads.W": WIND | {"C": 6}, "loads.G2": {"type": "dead"}}, ts500(dead=["G", "G2"])),
    ],
)
def test_a_wind_has_its_codes_factors_however_it_is_combined(loads, written):
    right, found = verdict(loads | ts500(wind=["W"])), verdict(loads | written)
    assert right.status == found.status == "fail"
    assert found.utilisation == approx(right.utilisation, rel=1e-3)


@pytest.mark.states
def test_the_parts_of_one_wind_act_together_unless_the_combinations_are_recorded():
    half = {"type": "line", "points": [[0, 5.5e3], [20, 5.5e3]]}
    parts = {"loads.A": half, "loads.B": half, "combinations": {"c": {"G": 1, "A": 0.8, "B": 0.8}}}
    found, right = verdict(parts), verdict({"loads.W": LINE} | ts500(wind=["W"]))
    assert found.utilisation == approx(right.utilisation, rel=1e-3) and "as a wind" in found.text
    assert verdict(parts | {"design.departures": {"combinations": "Factored already"}}).passes


@pytest.mark.states
def test_a_departure_for_load_factors_keeps_the_rules_of_tbdy():
    recorded = {"design.departures": {"combination_sets.U": "Agreed"}}
    found = verdict({"loads.E": QUAKE, "combination_sets": {"U": "EN1990"}} | recorded)
    assert found.utilisation == approx(verdict({"loads.E": QUAKE} | ts500()).utilisation, rel=1e-3)


@pytest.mark.states
def test_a_line_load_from_one_side_is_a_departure():
    found = verdict({"loads.W": LINE, "design.directions": "given"} | DOOR | LOW)
    assert '"design.directions"' in found.text


STACKED = [
    {"height": 15, "diameter": 2.2, "thickness": 0.22, "material": "other", "checked": False},
    {"height": 5, "diameter": 2.2, "thickness": 0.22, "material": "concrete"},
]
BALCONY = {"balconies": [{"z": 16, "width": 1.2, "thickness": 0.12}]}
HEAVY = {"type": "line", "direction": "z", "points": [[10, -4e4], [20, -4e4]]}
ASCE = {"type": "spectrum", "code": "ASCE7", "SDS": 0.3, "SD1": 0.1, "R": 1.5}
ASCE_WIND = {"type": "wind", "code": "ASCE7-10", "speed": 50, "exposure": "C"}


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"loads.W": WIND | {"sheltered_below": 17}}, "loads.W.sheltered_below"),
        (
            {"loads.W": ASCE_WIND | {"damping": 0.09}, "segments.0.height": 50},
            "loads.W.damping",
        ),
        ({"loads.E": EUROCODE | {"beta": 0}}, "loads.E.beta"),
        ({"loads.E": ASCE | {"TL": 0.5}}, "loads.E.TL"),
        ({"design.stiffness": 10}, "design.stiffness"),
        ({"materials.concrete.E": 3e9}, "materials.concrete.E"),
        ({"materials.concrete.density": 240}, "materials.concrete.density"),
        (BALCONY | {"loads.Q": {"type": "live", "pressure": 500}}, "loads.Q.pressure"),
        ({"loads.E": QUAKE, "loads.P": HEAVY} | ts500(dead=["G", "P"]), "loads.P"),
        (
            {"materials.other": {"E": 30e9, "nu": 0.2, "density": 2400}, "segments": STACKED},
            "segments.0.checked",
        ),
    ],
)
def test_an_input_that_hides_a_load_or_a_wall_is_a_departure(changes, key):
    found = verdict(ts500() | changes)
    assert not found.passes and f'"{key}"' in found.text


def test_a_hinge_between_two_sections_does_not_escape_its_checks():
    found = verdict({"loads.E": EUROCODE, "design.hinge": [5.1, 5.2]} | ts500())
    assert found.status == "incomplete" and "design.hinge" in found.text


def test_a_ring_footing_carries_its_twist_across_a_diameter():
    """Half the ring: the ground's resultant, less the wall's, each at its own centroid."""
    plan, none, (a, b, wall) = FootingPlan(11, 6.5), np.zeros(1), (6.5, 11, 6.75)
    axial = 1e5 * plan.area
    centroid = 4 * (b**3 - a**3) / (3 * np.pi * (b**2 - a**2))
    by_hand = axial / 2 * (centroid - 2 * wall / np.pi) / (2 * (b - a))
    slab = FootingSlab(plan, (6.5, 7.0), 1.0, np.zeros_like)
    assert slab.on_ground(np.array([axial]), none, none).moments.max() == approx(by_hand, rel=1e-3)


def rows_of(changes, check):
    rows = TUBE.changed(ts500() | changes).run(stresses=False)["design_checks"]
    return [row for row in rows if row["check"] == check]


def test_a_masonry_liner_without_a_strength_has_that_of_its_material():
    brick = {"type": "masonry", "E": 3e9, "nu": 0.2, "density": 2000, "fc": 0.8e6}
    liner = {"z": [1, 20], "diameter": 1.2, "thickness": 0.1, "material": "brick"}
    changes = {"materials.brick": brick, "liners": [liner], "segments.0.material": "concrete"}
    (row,) = rows_of(changes, "liner stress")
    assert row["utilisation"] == approx(1.4 * 2000 * 9.81 * 19 / 0.4e6, rel=0.01)


def test_a_light_flue_near_the_wall_does_not_relieve_a_platform_of_its_own_load():
    steel = {"E": 200e9, "nu": 0.3, "density": 7850}
    flue = {"z": [16, 17], "diameter": 1.5, "thickness": 0.002, "material": "steel"}
    loaded = {"platforms": [{"z": 16, "thickness": 0.3}], "segments.0.material": "concrete"}
    loaded |= {"loads.Q": {"type": "live", "pressure": 1e5}}
    (alone,) = rows_of(loaded, "slab shear")
    (lined,) = rows_of(loaded | {"materials.steel": steel, "liners": [flue]}, "slab shear")
    assert lined["utilisation"] >= alone["utilisation"]


@pytest.mark.states
def test_a_suite_has_the_importance_of_its_spectrum_and_the_damping_of_its_code():
    noise = np.random.default_rng(0).standard_normal((3, 1, 200))
    suite = {"type": "suite", "records": [list(each) for each in noise], "scale_to": "E"}
    suite |= {"step": 0.02, "unit": "m/s2", "damping": 0.15}
    loads = {"loads.E": EUROCODE, "loads.S": suite} | ts500(earthquake=["S"])
    found, right = verdict(loads), verdict(loads | {"loads.E.I": 1.2})
    assert found.utilisation == approx(right.utilisation) and '"loads.S.damping"' in found.text
    found = verdict(loads | {"loads.E.I": 0.3, "loads.S.code": "ASCE7-10"})
    assert '"loads.E.I"' in found.text and '"loads.S.code"' in found.text
