"""The tower file, the schedule and the drawing, read back as a user would."""

import csv
import math
import re
import shutil
import subprocess
from collections import defaultdict

import ezdxf
import pytest
from ezdxf import bbox

import femshell as fs
from femshell.cli import main
from femshell.report.context import Context
from femshell.report.detailing import drawings
from femshell.tower.schema.writing import write_tower
from tests.detailing.read_back import check_schedule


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
    net = defaultdict(float)
    for row in rows:
        diameter, count = float(row["diameter_mm"]) / 1e3, int(row["count"])
        whole = kg(diameter, count * float(row["length_m"]))
        assert float(row["weight_kg"]) == pytest.approx(whole, abs=0.006)
        assert float(row["length_m"]) <= 12
        part = "ring" if row["place"].startswith("added") else row["part"]
        if row["shape"] != "link" and not re.search(", inner|^side", row["place"]):
            net[part] += whole - kg(diameter, count * float(row["lap_m"]))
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
    assert net["head"] == pytest.approx(kg(door.head.diameter, door.head.bars * 0.8), rel=0.02)
    plan = math.pi * (6.25 - mats.cover) ** 2
    footing = sum(kg(m.diameter, 2 * plan / m.spacing) for m in (mats.bottom, mats.top))
    assert net["footing"] == pytest.approx(footing, rel=0.01)


def test_the_schedule_reads_back_as_bars_that_can_be_fixed(folder, rows, minaret):
    tower = fs.Tower.read(folder / "tower.toml")
    check_schedule(tower, rows, minaret.results["detailing"]["notes"], cover=0.025)
    assert {"tie", "footing"} <= {row["part"] for row in rows}
    assert "cranked" in {row["shape"] for row in rows}


def test_each_vertical_bar_laps_one_below_by_ts_500s_length(rows):
    outer = [row for row in rows if (row["part"], row["place"]) == ("vertical", "outer face")]
    upper = [row for row in outer if float(row["z_from_m"]) > 0]
    assert len(upper) > 2
    for above in upper:
        laps = [
            float(below["z_to_m"])
            - float(above["z_from_m"])
            - 1.5 * 37.5 * max(float(row["diameter_mm"]) for row in (below, above)) / 1e3
            for below in outer
        ]
        assert any(-1e-9 <= spare < 0.06 for spare in laps)


def test_the_drawing_is_sound_and_to_scale(folder, minaret):
    drawing = ezdxf.readfile(folder / "drawing.dxf")
    audit = drawing.audit()
    assert not audit.errors
    assert not audit.fixes
    space = drawing.modelspace()
    concrete = [e for e in space.query("LWPOLYLINE[layer=='CONCRETE']") if e[0][0] < 6]
    extents = bbox.extents(concrete)
    assert (extents.extmin.y, extents.extmax.y) == pytest.approx((-1.2, 28.5))
    sheet = drawing.layouts.get("Sheet 2")
    elevation = sheet.query("VIEWPORT[layer=='VIEWPORTS']")[-1].dxf
    assert round(1e3 * elevation.view_height / elevation.height, 6) in (5, 10, 20, 25, 40, 50, 100)
    assert "Minaret 100%%%%%% ^ 2" in [text.dxf.text for text in sheet.query("TEXT")]


def test_dashes_print_on_every_sheet_and_the_schedule_shows_each_bar(folder, rows):
    drawing = ezdxf.readfile(folder / "drawing.dxf")
    sheets = [layout for layout in drawing.layouts if layout.is_any_paperspace]
    # Bit 1 of a layout's flags is its PSLTSCALE, which would scale the dashes twice.
    assert len(sheets) >= 5 and not any(sheet.dxf_layout.dxf.layout_flags & 1 for sheet in sheets)
    texts = [text.dxf.text for sheet in sheets for text in sheet.query("TEXT")]
    assert all(f"{1e3 * float(row['length_m']):.0f}" in texts for row in rows)
    assert f"{sum(float(row['weight_kg']) for row in rows):.0f}"[:-1] in " ".join(texts)


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler")
def test_the_pdf_has_a_page_of_text_for_each_sheet(folder):
    command = ["pdftotext", folder / "drawing.pdf", "-"]
    pages = (
        subprocess.run(command, capture_output=True, check=True).stdout.decode().split("\f")[:-1]
    )
    assert len(pages) == len(ezdxf.readfile(folder / "drawing.dxf").layouts) - 1
    assert all("Minaret 100%% ^2" in page and "FAILS" not in page for page in pages)
    assert "FORMWORK" in pages[0] and "TOTALS BY DIAMETER" in pages[-1]


def test_the_report_shows_the_drawing_from_saved_results(folder):
    parts = [p() if callable(p) else p for p in drawings(Context(fs.Results.read(folder)))]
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


def test_the_best_attempt_is_written_and_marked_as_failing(tube, tmp_path, capsys):
    write_tower(tube.changed({"design.deflection_limit": 0.011}), tmp_path / "stiff.toml")
    out = tmp_path / "out"
    assert main(["design", str(tmp_path / "stiff.toml"), "--out", str(out), "--no-report"]) == 2
    message = capsys.readouterr().err
    assert "top displacement" in message and "It passes with" in message
    assert fs.Results.read(out).verdict.status == "fail"
    assert "FAILS" in (out / "tower.toml").read_text("utf-8")
    for sheet in list(ezdxf.readfile(out / "drawing.dxf").layouts)[1:]:
        assert any("NOT FOR CONSTRUCTION" in text.dxf.text for text in sheet.query("TEXT"))
