"""The tower file, the schedule and the drawing, read back as a user would."""

import csv
import math
import shutil
from itertools import pairwise

import ezdxf
import pytest
from ezdxf import bbox

import femshell as fs
from femshell.cli import main
from femshell.report.context import Context
from femshell.report.detailing import reinforcement


def kg(diameter, length):
    return 7850 * math.pi * diameter**2 / 4 * length


@pytest.fixture(scope="module")
def rows(folder):
    with (folder / "schedule.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_the_file_keeps_every_line_and_passes_an_ordinary_run(outline, folder, minaret):
    written = (folder / "tower.toml").read_text("utf-8").splitlines()
    assert [line for line in outline.read_text("utf-8").splitlines() if line not in written] == []
    results = fs.Tower.read(folder / "tower.toml").run(stresses=False)
    assert results.verdict.passes
    assert results["input_hash"] == fs.Results.read(folder)["input_hash"]
    assert results.verdict.utilisation == pytest.approx(minaret.results.verdict.utilisation)


def test_the_schedule_without_its_laps_weighs_what_the_files_bars_do(folder, rows):
    tower = fs.Tower.read(folder / "tower.toml")
    net = dict.fromkeys(("vertical", "hoop", "jamb", "head", "corner", "footing"), 0.0)
    for row in rows:
        diameter, count = float(row["diameter_mm"]) / 1e3, int(row["count"])
        whole = kg(diameter, count * float(row["length_m"]))
        assert float(row["weight_kg"]) == pytest.approx(whole, abs=0.006)
        assert float(row["length_m"]) <= 12
        net[row["part"]] += whole - kg(diameter, count * float(row["lap_m"]))
    vertical = hoops = 0.0
    for zone in tower.reinforcement:
        low, high = zone.z
        vertical += sum(kg(f.diameter, f.bars * (high - low)) for f in (zone.outer, zone.inner))
        z = [low + (high - low) * (i + 0.5) / 50 for i in range(50)]
        middle = (tower.geometry().diameter(z) - tower.geometry().wall(z)).mean()
        hoops += kg(zone.hoops.diameter, 2 * math.pi * middle * (high - low) / zone.hoops.spacing)
    # The transition's slope lengthens its bars, and each zone has a whole number of hoops.
    assert 1 <= net["vertical"] / vertical < 1.003
    assert 1 <= net["hoop"] / hoops < 1.03
    door, mats = tower.design.openings[0], tower.design.footing
    assert net["jamb"] == pytest.approx(kg(door.jamb.diameter, 2 * door.jamb.bars * 2), rel=0.002)
    assert net["head"] == pytest.approx(kg(door.head.diameter, 2 * door.head.bars * 0.8), rel=0.02)
    plan = math.pi * (6.25 - mats.cover) ** 2
    footing = sum(kg(m.diameter, 2 * plan / m.spacing) for m in (mats.bottom, mats.top))
    assert net["footing"] == pytest.approx(footing, rel=0.01)


def test_each_vertical_bar_laps_the_one_below_by_ts_500s_length(rows):
    outer = [row for row in rows if (row["part"], row["place"]) == ("vertical", "outer face")]
    assert len(outer) > 2
    for below, above in pairwise(outer):
        diameter = max(float(row["diameter_mm"]) for row in (below, above)) / 1e3
        lap = float(below["z_to_m"]) - float(above["z_from_m"])
        assert 0 <= lap - 1.5 * 37.5 * diameter < 0.06


def test_the_drawing_is_sound_and_to_scale(folder, minaret):
    drawing = ezdxf.readfile(folder / "drawing.dxf")
    audit = drawing.audit()
    assert not audit.errors
    assert not audit.fixes
    space = drawing.modelspace()
    concrete = [e for e in space.query("LWPOLYLINE[layer=='CONCRETE']") if e[0][0] < 6]
    extents = bbox.extents(concrete)
    assert (extents.extmin.y, extents.extmax.y) == pytest.approx((-1.2, 28.5))
    # Every section above the door shows all its bars.
    bars = sum(zone.outer.bars + zone.inner.bars for zone in minaret.tower.reinforcement)
    assert len(space.query("CIRCLE[layer=='BARS']")) == pytest.approx(bars, abs=10)
    sheet = drawing.layouts.get("Sheet 1")
    elevation = sheet.query("VIEWPORT[layer=='VIEWPORTS']")[-1].dxf
    assert round(1e3 * elevation.view_height / elevation.height, 6) in (10, 20, 25, 40, 50, 100)
    assert "Minaret 100%%%%%% ^ 2" in [text.dxf.text for text in sheet.query("TEXT")]


def test_the_report_shows_the_drawing_from_saved_results(folder):
    parts = [p() if callable(p) else p for p in reinforcement(Context(fs.Results.read(folder)))]
    pictures = "".join(svg for part in parts for svg in getattr(part, "drawings", ()))
    assert all(title in pictures for title in ("ELEVATION", "SECTION A", "OPENING 0", "FOOTING"))


def test_an_edited_design_is_kept_and_a_run_leaves_the_tower_file(folder, minaret, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "design")
    minaret.results.write(copy, report=False)
    edited = (copy / "tower.toml").read_text("utf-8") + "# checked by me\n"
    (copy / "tower.toml").write_text(edited, "utf-8")
    minaret.write(copy, report=False)
    assert (copy / "tower.kept-1.toml").read_text("utf-8") == edited


def test_the_command_never_overwrites_its_input(folder, capsys):
    before = (folder / "tower.toml").read_bytes()
    assert main(["design", str(folder / "tower.toml"), "--out", str(folder)]) == 2
    assert "never overwrites" in capsys.readouterr().err
    assert (folder / "tower.toml").read_bytes() == before


def test_a_base_shear_under_the_codes_minimum_is_scaled_up(minaret):
    assert minaret.tower.loads["E"].scale_to_minimum
    assert sum("scale_to_minimum = true was added" in w for w in minaret.results.warnings) == 1
