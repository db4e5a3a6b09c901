"""Designs that once could not be built, or passed with too little steel at their cut-offs."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

import femshell as fs
from femshell.design.drawing.drawing_set import draw
from femshell.design.drawing.notes import drawing_notes
from femshell.design.schedule import make_schedule
from femshell.design.trial import analyse, try_tower
from femshell.tower.checks.verdict import check
from tests.detailing.read_back import check_schedule

INPUTS = Path(__file__).parent / "inputs"
NO_FOOTING = dict.fromkeys(("foundation", "design.bearing", "design.friction"))
COARSE = {"mesh.around": 12, "mesh.refine": 0.6, "modal.modes": 20}


def scheduled(tower):
    trial = try_tower(tower, lambda _: None)
    assert trial.choice, trial.failure
    schedule = make_schedule(trial.choice)
    notes = list(drawing_notes(trial.choice, schedule))
    return trial.choice, schedule, [bar.row(trial.choice.rules) for bar in schedule], notes


def test_cut_offs_that_were_used_to_0_98_fail_once_the_moment_is_shifted():
    zones = [(0, 140, 25), (8, 163, 22), (17, 139, 22), (25, 145, 20), (32, 127, 20), (41, 132, 18)]
    zones += [(49, 142, 16), (58, 113, 16), (66, 112, 14), (75, 133, 10), (83, 118, 10)]
    steel = [
        {
            "z": z,
            "outer": {"bars": bars // 2 + 2, "diameter": size / 1e3},
            "inner": {"bars": bars - bars // 2 - 2, "diameter": size / 1e3},
            "hoop_ratio": 0.003,
        }
        for z, bars, size in zones
    ]
    tower = fs.Tower.read(INPUTS / "design-shift.toml").changed({"reinforcement": steel})
    result = check(tower, analyse(tower, lambda _: None))
    assert 0.97 < max(result.profile["bending"]) < 1
    assert (result.verdict.status, result.verdict.check) == ("fail", "shifted bending")
    assert 1.04 <= result.verdict.utilisation <= 1.14


def test_no_bar_is_lapped_in_the_hinge_and_the_spire_keeps_its_cover():
    changes = NO_FOOTING | dict.fromkeys(("materials.zemin", "stair", "supports"))
    tower = fs.Tower.read(INPUTS / "lap-in-hinge.toml").changed(changes | COARSE)
    choice, _, rows, notes = scheduled(tower)
    check_schedule(choice.tower, rows, notes, cover=0.03)
    assert choice.hinge.low <= 9.5 < choice.hinge.high and len(choice.zones) <= 7
    for row in (row for row in rows if row["part"] == "vertical"):
        if any(row["z_from_m"] + 0.05 < z < row["z_to_m"] - 0.05 for z in (7, 9.5)):
            assert row["shape"] == "cranked"


def test_the_chimneys_bars_pair_and_its_drawings_have_one_unit():
    changes = NO_FOOTING | dict.fromkeys(("liners", "platforms", "loads.T", "loads.V"))
    tower = fs.Tower.read(INPUTS / "job-chimney.toml").changed(changes | {"mesh.size": 12})
    choice, schedule, rows, notes = scheduled(tower)
    check_schedule(choice.tower, rows, notes, cover=0.0508, stock=12.192)
    for below, above in pairwise(choice.zones):
        assert below.inner.bars / above.inner.bars in (1, 2)
    door = [row for row in rows if row["place"] == "opening 2" and row["part"] != "jamb"]
    assert np.min([row["z_from_m"] for row in door]) >= 0
    sheets = draw(choice, schedule, notes, passes=True).sheets
    views = [view for sheet in sheets for view in (sheet.paper, *(v for v, _ in sheet.views))]
    texts = {label.text for view in views for label in view.labels} - {tower.name}
    assert not [text for text in texts if re.search(r"\d (in|ft)\b(?! )", text)]
