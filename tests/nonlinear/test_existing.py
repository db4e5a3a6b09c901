"""Towers that stand: what is known of them, their old bars, their jackets and their survey."""

import math

import numpy as np
import pytest
from pytest import approx

import femshell as fs
from benchmarks.nonlinear import columns
from femshell.nonlinear.analysis import StickAnalysis
from femshell.nonlinear.pushover import push
from femshell.tower.analysis import find_modes
from femshell.tower.nonlinear.stick.build import Weakening, build_stick
from tests.nonlinear.analyses import analysed, stages

G = 9.80665
CONCRETE = {"E": 30e9, "nu": 0.2, "density": 2400, "fc": 24e6}
STEEL = {"z": 0, "outer": {"bars": 60, "diameter": 0.016}, "fy": 400e6}
STEEL["hoops"] = {"diameter": 0.01, "spacing": 0.08}
TOWER = fs.Tower(
    materials={"old": CONCRETE},
    segments=[{"height": 20, "diameter": 2, "thickness": 0.2, "material": "old"}],
    reinforcement=[STEEL],
    mesh={"around": 8, "size": 4},
    modal={"modes": 2},
    design={"code": "TS500"},
    loads={"P": {"type": "pushover"}},
)
KNOWN = {"design.existing": True, "design.knowledge": 1}
WIND = {
    "loads": {"G": {"type": "dead"}, "H": {"type": "force", "z": 20, "force": [1e5, 0, 0]}},
    "combinations": {"U": {"G": 1, "H": 1}},
    "design.stiffness": 1,
}


def pushed(changes):
    return stages(analysed(TOWER.changed(changes))[1])


def bending(changes):
    return max(
        row["utilisation"] for row in TOWER.changed(WIND | changes).run(stresses=False)["design"]
    )


@pytest.mark.parametrize(
    ("given", "alike"),
    [
        ({"design.existing": True}, {"materials.old.fc": 18e6, "reinforcement.0.fy": 300e6}),
        ({"reinforcement.0.corrosion": 0.19}, {"reinforcement.0.outer.diameter": 0.0144}),
        (
            # TS 500 asks 1.5 × 0.12 × 400/(0.35 √24) × 16 mm = 0.672 m.
            {"nonlinear.laps": [{"z": 0, "length": 0.7 * 0.672}]},
            {"reinforcement.0.fy": 280e6},
        ),
    ],
    ids=["knowledge", "corrosion", "lap"],
)
def test_the_linear_checks_take_what_was_found(given, alike):
    assert bending(given) == approx(bending(alike), rel=1e-3)


def test_the_file_keeps_its_values_and_a_jacket_its_strength():
    jacket = {"z": [0, 5], "thickness": 0.1, "material": "new"}
    tower = TOWER.changed({"design.existing": True, "materials.new": CONCRETE, "jackets": [jacket]})
    again = tower.changed({"name": "again"})
    assert (again.materials["old"].fc, again.materials["new"].fc) == (18e6, 24e6)
    assert again.understood()["materials"]["old"]["fc"] == 24e6


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"design.knowledge": 0.75}, "add existing = true"),
        ({"design.existing": True, "nonlinear.strengths": "expected"}, "were measured"),
        ({"reinforcement.0.corrosion": 15}, '"15 %"'),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(fs.InputError, match=message):
        TOWER.changed(changes)


def steel_strain_at_limit(changes):
    """Return the bars' strain at which they govern collapse prevention."""
    damage = analysed(TOWER.changed(changes))[1].run.damage
    return damage.strains[1].max() / damage.ratio("2 steel", "2 buckling").max()


@pytest.mark.parametrize(
    ("changes", "limit"),
    [
        ({}, 0.4 * 0.08),
        ({"reinforcement.0.plain": True}, 0.4 * 0.08 / 1.5),
        ({"reinforcement.0.corrosion": 0.2}, 0.4 * 0.08 * 0.318),
        ({"design.existing": True}, 0.4 * 0.08 * 0.75),
        (KNOWN | {"reinforcement.0.hoops.spacing": 0.112}, (11 - 7) / 150),
    ],
    ids=["ribbed", "plain", "rusty", "little known", "buckling"],
)
def test_the_limit_of_the_bars_strain(changes, limit):
    assert steel_strain_at_limit(changes) == approx(limit, rel=0.01)


def test_high_shear_halves_the_limits():
    squat = {"segments.0.height": 2.5, "reinforcement.0.outer.bars": 200}
    damage = analysed(TOWER.changed(KNOWN | squat))[1].run.damage
    assert damage.strains[0].max() / damage.ratio("2 concrete").max() == approx(0.00175, rel=0.01)


def test_the_bars_slip_in_the_footing():
    """By Paulay and Priestley, the base turns by its curvature times 0.022 fy d."""
    tight, slipping = (pushed(c | {"materials.old.ft": 0})["first yield"] for c in ({}, KNOWN))
    curvature = 400e6 / 200e9 / 1.45  # The cracked ring's neutral axis is about D/4 deep.
    assert slipping.top - tight.top == approx(curvature * 0.022 * 400 * 0.016 * 20, rel=0.15)


@pytest.mark.parametrize("refine", [1, 2])
def test_one_crack_takes_all_the_strain_of_a_lightly_reinforced_wall(refine):
    light = {"reinforcement.0.outer": {"bars": 14, "diameter": 0.01}, "nonlinear.refine": refine}
    fall = pushed(KNOWN | light | {"loads.P.top": 0.6, "reinforcement.0.hoops.spacing": 0.05})
    # 0.032 on twice 0.022 fy d of bar, which lies 1.85 m from the neutral axis.
    hinge = 0.032 * 2 * 0.022 * 400 * 0.01 / 1.85 * 20
    assert fall["collapse prevention"].top == approx(hinge + 0.008, rel=0.2)


def test_a_jacket_bears_none_of_the_dead_load_and_has_nine_tenths_of_its_strength():
    jacket = {"z": [0, 20], "thickness": 0.1, "material": "old"}
    stick = build_stick(find_modes(TOWER.changed({"jackets": [jacket], "reinforcement": []})))
    standing, base = StickAnalysis(stick, np.zeros(1)).standing, stick.slices[0]
    wall, added = math.pi * 1.8 * 0.2, math.pi * 2.1 * 0.1
    strain = standing.deformation[0, 0, 2] / base.length
    assert strain == approx(-2400 * G * 20 * (wall + added) / (30e9 * wall), rel=0.03)
    assert np.abs(base.face).max() == approx(0.9 * 1.1, rel=1e-3)


def test_a_weakened_stretch_has_that_share_of_its_strength_and_all_its_stiffness():
    modes = find_modes(TOWER)
    sticks = [build_stick(modes, (), each) for each in ([], [Weakening(0, 20, 0.7)])]
    sticks.append(build_stick(modes, (), [Weakening(0, 1, 0.7, brittle=True)]))
    whole, weak, brittle = (
        push(stick, np.eye(3)[0], stick.points[:, 2], None, np.zeros(1)) for stick in sticks
    )
    assert sticks[1].bending_periods() == approx(sticks[0].bending_periods(), rel=1e-3)
    assert stages(weak)["first yield"].force == approx(
        0.7 * stages(whole)["first yield"].force, rel=0.02
    )
    assert stages(brittle)["collapse"].top < stages(weak)["controlled damage"].top


SURVEYS = {
    "a.csv": "z (m),outer bars,outer diameter (mm),hoop diameter (mm),hoop spacing (cm),fy (MPa),"
    "corrosion (%),plain,note\n0,60,16,10,8,400,15,yes,at the door\n8,40,14,8,25,220,,no,\n",
    "b.csv": "Kot (m);Dış adet;Dış çap (mm);Etriye çapı (mm);Etriye aralığı (cm);fy (MPa);"
    "Korozyon;Düz\n0,0;60;16;10;8;400;0,15;evet\n8,0;40;14;8;25;220;;hayır\n",
}


@pytest.mark.parametrize("name", SURVEYS)
def test_a_survey_gives_the_steel_by_level(name, tmp_path):
    (tmp_path / name).write_text(SURVEYS[name], "utf-8")
    lower, upper = TOWER.changed({"reinforcement": str(tmp_path / name)}).as_given.reinforcement
    assert (lower.z, lower.outer.bars, lower.is_plain) == ([0], 60, True)
    assert (lower.outer.diameter, lower.corrosion, lower.fy) == approx((0.016, 0.15, 400e6))
    assert (upper.z, upper.hoops.spacing, upper.corrosion, upper.is_plain) == ([8], 0.25, 0, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("corrosion (%)", "corosion (%)", "'corosion .%.' is not known"),
        ("8,40,14", "8,40.5,14", r"outer.bars \(.*a.csv, line 3\)"),
        ("diameter (mm),hoop d", "diameter,hoop d", 'line 2.*"16 mm"'),
    ],
)
def test_a_survey_is_refused_with_its_line(old, new, message, tmp_path):
    (tmp_path / "a.csv").write_text(SURVEYS["a.csv"].replace(old, new), "utf-8")
    with pytest.raises(fs.InputError, match=message):
        TOWER.changed({"reinforcement": str(tmp_path / "a.csv")})


def test_a_laboratory_columns_loops(shared):
    import pandas as pd

    rows = {row.name: row for row in pd.read_csv(shared / "columns" / "columns.csv").itertuples()}
    tops, measured = pd.read_csv(shared / "columns" / "kunnath-a2.csv").to_numpy()[::4].T
    ours = columns.loop(rows[columns.LOOPS["kunnath-a2"]], tops)
    assert 0.75 < np.trapezoid(measured, tops) / np.trapezoid(ours, tops) < 1.25
