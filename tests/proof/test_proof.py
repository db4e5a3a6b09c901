"""The steel as it is placed, brittle failures, non-convergence, and what the engineer is shown."""

from dataclasses import replace

import numpy as np
import pytest

import femshell as fs
from femshell.analysis.path import End
from femshell.analysis.pushing import Pusher
from femshell.tower.checks.verdict import check
from femshell.tower.model.cracked.build import CrackedTower
from femshell.tower.model.cracked.mesh import cracked_mesh
from femshell.tower.proof.prove import prove
from femshell.viz.colours import UTILISATION, scale_for

DOOR = {"z": 3, "height": 2, "arc": 50, "angle": 180}


def test_the_shell_holds_the_steel_that_is_given(tube):
    """Over an anchorage of 40 diameters, a bar counts for half of its length."""
    bars = {"bars": 6, "diameter": 0.02}
    area, beyond, width = 6 * np.pi * 0.02**2 / 4, 0.8, 1.4 * np.radians(50)

    def volumes(**changes):
        tower = tube()[0].changed({"openings": [DOOR]} | changes)
        found = dict.fromkeys(("vertical", "hoop", "diagonal"), 0.0)
        for panel in CrackedTower(tower, cracked_mesh(tower)).panels:
            for layer in panel.bars:
                found[layer.role] += layer.area @ panel.area
        return np.array(list(found.values()))

    wall, plain = 0.2 * (30 * 2 * np.pi * 1.4 - 2 * width), volumes()
    assert plain == pytest.approx([0.006 * wall, 0.005 * wall, 0], rel=0.002)
    added = volumes(**{"design.openings": [{"jamb": bars, "head": bars, "corner": bars}]}) - plain
    lengths = [2 * (2 + beyond), 2 * (width + beyond), 4 * beyond]
    assert added == pytest.approx(area * np.array(lengths), rel=0.02)


def test_bars_at_the_jambs_strengthen_a_door_in_tension(tube):
    tower, demands = tube(20, 250e3, 0.004, openings=[DOOR])
    bare = prove(tower, demands).carried[0]
    assert bare.opening == 0 and bare.mend[0] == "jamb"
    bars = {"design.openings": [{"jamb": {"bars": 4, "diameter": 0.016}}]}
    assert prove(tower.changed(bars), demands).carried[0].utilisation < 0.95 * bare.utilisation


def test_a_brittle_failure_must_wait_for_the_overstrength(tube):
    """Squat piers with much vertical steel and few hoops fail in shear, not in bending."""
    windows = [{"z": 2, "height": 1.2, "arc": 45, "angle": a} for a in (0, 90, 180, 270)]
    quake = {"type": "spectrum", "code": "TBDY2018", "Ss": 1.5, "S1": 0.5, "soil": "ZC"}
    changes = {
        "openings": windows,
        "reinforcement.0.hoop_ratio": 0.001,
        "design.directions": "given",
    }
    changes |= {"masses": [{"z": 6, "mass": 120e3}], "loads.H": quake | {"R": 2, "D": 2}}
    carried = prove(*tube(6, ratio=0.02, **changes)).carried
    brittle = next(each for each in carried if each.overstrength > 1)
    plain = max(each.utilisation for each in carried if each.overstrength == 1)
    assert brittle.cause.is_brittle and brittle.overstrength == 2
    assert brittle.utilisation == pytest.approx(2 * plain, rel=0.2)


@pytest.mark.parametrize("force", [100e3, 170e3])
def test_no_convergence_is_neither_a_pass_nor_a_failure(tube, monkeypatch, force):
    both, push = tube(force=force), Pusher.push
    assert check(*both, prove(*both)).verdict.status == "pass"

    def cut_short(*given, **options):
        path = push(*given, **options)
        return replace(path, states=path.states[:1], end=End.DIVERGED)

    monkeypatch.setattr(Pusher, "push", cut_short)
    verdict = check(*both, prove(*both)).verdict
    assert verdict.status == "incomplete"
    assert "did not converge" in verdict.text


def test_a_tower_that_cannot_bear_its_own_weight_fails(tube):
    both = tube(force=1e3, masses=[{"z": 30, "mass": 4e6}])
    assert prove(*both).carried[0].utilisation > 39e6 / (1.76 * (17e6 + 0.006 * 365e6))


def test_the_footing_takes_the_cracked_tower_s_moment(tube):
    footing = {"foundation": {"type": "fixed", "diameter": 12, "thickness": 1.5}}
    both = tube(60, 95e3, 0.006, **footing)
    proof = prove(*both)
    share = proof.carried[0].second_order

    def overturning(*more):
        return next(c.demand for c in check(*both, *more).checks if c.kind.key == "overturning")

    assert share > 0.1
    assert overturning(proof) - overturning() == pytest.approx(share * 95e3 * 60, rel=0.01)


@pytest.mark.shell
def test_only_a_recorded_departure_leaves_the_shell_out(tube):
    reason = {"design.departures": {"design.shell": "Checked by another program."}}
    results = tube()[0].changed(reason).run(stresses=False)
    assert "design_shell" not in results
    assert "another program" in results.verdict.departures[0]


@pytest.mark.shell
def test_saved_results_show_the_failure(tube, tmp_path):
    import pyvista

    tube(force=300e3)[0].run(stresses=False).write(tmp_path, report=False)
    results = fs.Results.read(tmp_path)
    (row,), grid = results["design_shell"], pyvista.read(tmp_path / "model.vtu")
    assert grid["shell utilisation"].max() == pytest.approx(row["utilisation"], rel=0.01)
    assert grid["shell steel stress"].max() == pytest.approx(420e6 / 1.15, rel=0.01)
    x, _, z = grid.points[grid["shell cracks"].argmax()]
    assert x < 0 and z < 2
    assert grid.points[grid["shell strut stress"].argmax(), 0] > 0
    results.plot(field="shell cracks", screenshot=tmp_path / "cracks.png", size=(400, 300))

    from femshell.report.context import Context
    from femshell.report.cracked_shell import cracked_shell

    blocks = [each() if callable(each) else each for each in cracked_shell(Context(results))]
    assert [type(each).__name__ for each in blocks].count("Drawings") == 2


def test_the_colours_break_at_one():
    scale = scale_for(np.array([0.0, 1.6]), UTILISATION, signed=False)
    jumps = np.abs(np.diff(scale.palette.astype(int), axis=0)).sum(axis=1)
    assert (jumps.argmax() + 1) / len(scale.palette) == pytest.approx(1 / scale.high)
    assert jumps.max() > 5 * np.median(jumps)
