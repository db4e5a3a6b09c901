"""No command loses a file of the user's, or a finished result."""

import errno
import os
import random
import sys
import tempfile
from pathlib import Path

import pytest

import femshell as fs
from femshell.cli import main
from femshell.errors import OutputError
from femshell.io.staging import staged
from femshell.results.folder import write_folder
from femshell.results.tables import write_csv

TOWER = """
segments = [{ height = 8, diameter = 2, thickness = 0.2 }]
materials.concrete = { E = "30 GPa", nu = 0.2, density = 2400, fc = "30 MPa" }
mesh = { around = 8, size = 4 }
"""
CHECKED = """
design = { code = "TS500" }
reinforcement = [{ z = 0, ratio = 0.01 }]
loads.G = { type = "dead" }
loads.W = { type = "wind", code = "TS498" }
combinations.ULS = { G = 1.0, W = 1.3 }
"""
SHAKEN = """
reinforcement = [{ z = 0, ratio = 0.01 }]
loads.S = { type = "suite", records = ["pulse.csv"] }
"""
PULSE = "time,acc\n0,0\n0.05,0.3\n0.1,-0.3\n0.15,0\n"
FIT = ["calibrate", "a.toml", "--frequencies", "15.5", "--vary", "materials.concrete.E"]
# Each command, and the names that it writes.
COMMANDS = {
    "run a.toml --no-report --out .": "results.json modes.csv model.vtu fields.npz",
    "design checked.toml --no-report --out .": "tower.toml drawing.dxf schedule.csv results.json",
    "sweep a.toml --vary mesh.size=4.0 --out .": "sweep.csv sweep.png",
    "fragility shaken.toml --suite S --out .": "ida.csv fragility.csv fragility.png",
    " ".join([*FIT, "--out fit.toml"]): "fit.toml",
    "convert a.toml a.s2k": "a.s2k",
    "convert a.toml a.vtu": "a.vtu",
    "example turkeli --force": "turkeli.toml",
    "view ../saved --size 200 200 --screenshot view.png": "view.png",
}


def furnish(folder):
    for name, text in {"a": "", "checked": CHECKED, "shaken": SHAKEN}.items():
        (folder / f"{name}.toml").write_text(TOWER + text)
    (folder / "pulse.csv").write_text(PULSE)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "distributed", None)
    furnish(tmp_path)


def files(folder="."):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_byte_of_the_user_s_is_found_afterwards(tmp_path, monkeypatch, command):
    chance = random.Random(command)
    if "view" in command:
        fs.Tower.read(tmp_path / "a.toml").run().write(tmp_path / "saved", report=False)
    monkeypatch.chdir(tempfile.mkdtemp(dir=tmp_path))
    furnish(Path())
    clashing = COMMANDS[command].split()
    others = [name.replace(".", ".kept-1.") for name in clashing] + ["notes.txt", "drawing.dxf"]
    names = sorted({*clashing, *chance.sample(others, 2)})
    mine = set(files().values())
    for turn in range(2):  # Then the user edits what was written.
        for name in names if turn == 0 else clashing:
            mine.add(content := f"{name} {turn}".encode() + chance.randbytes(40))
            Path(name).write_bytes(content)
        assert main(command.split()) == 0
        assert mine <= set(files().values())
        assert not mine & {Path(name).read_bytes() for name in clashing}


@pytest.mark.parametrize("out", ["a.toml", "shapes.csv", "./x/../shapes.csv"])
def test_calibrate_never_replaces_what_it_reads(out, capsys):
    Path("shapes.csv").write_text("z,mode\n4,0.3\n8,1\n")
    Path("x").mkdir()
    before = files()
    assert main([*FIT, "--shapes", "shapes.csv", "--out", out]) == 2
    assert "is an input" in capsys.readouterr().err
    assert files() == before


@pytest.mark.parametrize("name", ["cases.csv", "history_R.csv"])
def test_a_record_that_the_input_names_stays_in_its_place(name, capsys):
    Path(name).write_text(PULSE)
    Path("a.toml").write_text(TOWER + f'loads.R = {{ type = "record", file = "{name}" }}')
    assert main(["run", "a.toml", "--out", ".", "--no-report"]) == 2
    assert f"{name} is an input" in capsys.readouterr().err
    assert Path(name).read_text() == PULSE
    with pytest.raises(fs.InputError, match="is an input"):
        fs.Tower.read("a.toml").run().write(".", report=False)


def test_a_run_leaves_the_drawing_until_it_is_stale():
    assert main(["design", "checked.toml", "--out", "d", "--no-report"]) == 0
    drawn = {name: Path("d", name).read_bytes() for name in ("drawing.dxf", "schedule.csv")}
    assert drawn["schedule.csv"].startswith(b"\xef\xbb\xbf")
    again = ["run", "d/tower.toml", "--out", "d", "--no-report"]
    assert main(again) == 0
    assert drawn == {name: Path("d", name).read_bytes() for name in drawn}
    Path("d/tower.toml").write_text(Path("d/tower.toml").read_text().replace("2400", "2500"))
    assert main(again) == 0
    assert drawn == {name: Path("d", name.replace(".", ".kept-1.")).read_bytes() for name in drawn}
    assert not Path("d/drawing.dxf").exists()


def test_a_run_and_a_sweep_share_a_folder_and_replace_only_their_own():
    for command in 2 * ["sweep a.toml --vary mesh.size=4.0", "run a.toml --no-report"]:
        assert main([*command.split(), "--out", "out"]) == 0
    names = {path.name for path in files("out")}
    assert {"sweep.csv", "results.json"} <= names
    assert not any("kept" in name for name in names)


def lock(monkeypatch, name):
    """Windows neither moves nor replaces a file that Excel has open."""
    replace = Path.replace

    def locked(source, target):
        if Path(name) in (source, Path(target)):
            raise PermissionError(errno.EACCES, "in use", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)


def test_a_table_that_is_open_in_excel_costs_no_run(monkeypatch, capsys):
    run = ["run", "a.toml", "--out", "out", "--no-report"]
    assert main(run) == 0
    before, period = files("out"), fs.Results.read("out").fundamental_period
    Path("a.toml").write_text(TOWER.replace("30 GPa", "7.5 GPa"))
    lock(monkeypatch, "out/modes.csv")
    assert main(run) == 2
    assert "modes.csv cannot be replaced: it is open in another" in capsys.readouterr().err
    assert before.items() <= files("out").items()
    assert fs.Results.read("out/results.new-1").fundamental_period == pytest.approx(2 * period)


def test_a_locked_file_gets_its_successor_beside_it(monkeypatch):
    Path("a.txt").write_text("old")
    lock(monkeypatch, "a.txt")
    with pytest.raises(OSError, match=r"a\.new-1\.txt"), staged(Path("a.txt")) as draft:
        draft.write_text("new")
    assert [Path(name).read_text() for name in ("a.txt", "a.new-1.txt")] == ["old", "new"]


def test_a_full_disk_sends_the_results_to_another(tmp_path, monkeypatch):
    def fill(staging):
        if "out" in staging.parts:
            raise OSError(errno.ENOSPC, "No space left on device")
        (staging / "results.json").write_text("new")

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(OutputError, match="the disk is full") as caught:
        write_folder(Path("out"), fill)
    assert Path(str(caught.value).rpartition(" are in ")[2], "results.json").read_text() == "new"


def test_excel_is_told_of_utf_8():
    write_csv(Path("a.csv"), [{"bar": "Ø10"}])
    assert Path("a.csv").read_bytes() == b"\xef\xbb\xbfbar\n\xc3\x9810\n"


def test_files_are_staged_in_folders_that_inherit_their_permissions(monkeypatch):
    # On Windows, a folder made with the mode 0o700 gets a private access list.
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(
        os, "mkdir", lambda path, mode=0o777: modes.append(mode) or mkdir(path, mode)
    )
    with staged(Path("out/a.txt")) as draft:
        draft.write_text("new")
    write_folder(Path("out"), lambda staging: (staging / "b.txt").write_text("new"))
    assert set(modes) == {0o777}
