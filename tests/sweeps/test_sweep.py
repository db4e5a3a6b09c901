"""Sweeps on a real Dask scheduler and workers on the loopback address."""

import csv
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

import femshell as fs
from femshell.cli import main
from femshell.cli.sweep import parse_variations
from femshell.sweeps.variant import analyse

TOWER = """
[materials.concrete]
E = "30 GPa"
nu = 0.2
density = 2400

[[segments]]
height = 20
diameter = 2
thickness = 0.2

[mesh]
around = 12
size = 2

[loads.L]
type = "line"
file = "line.csv"
"""


@pytest.fixture
def file(tmp_path):
    (tmp_path / "line.csv").write_text("0,1000\n20,1000\n")
    (tmp_path / "tower.toml").write_text(TOWER)
    return tmp_path / "tower.toml"


@pytest.fixture
def no_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)


def test_local_cluster_writes_a_row_for_each_variant(file, capsys):
    out = file.parent / "out"
    vary = ["--vary", "materials.concrete.E=10 GPa,40 GPa", "--vary", "segments.0.thickness=0.2,-1"]
    assert main(["sweep", str(file), *vary, "--out", str(out)]) == 0
    with (out / "sweep.csv").open(encoding="utf-8-sig") as table:
        soft, bad, stiff, _ = csv.DictReader(table)
    # A period goes with the root of 1/E, and a displacement with 1/E.
    for column, ratio in (("fundamental_period", 2), ("L.top", 4), ("L.base_moment", 1)):
        assert float(soft[column]) / float(stiff[column]) == pytest.approx(ratio)
    assert float(soft["L.base_shear"]) == pytest.approx(20_000)
    assert (soft["materials.concrete.E"], soft["error"]) == ("10 GPa", "")
    assert "segments.0.thickness" in bad["error"]
    assert bad["fundamental_period"] == ""
    assert (out / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert "4 variants, 2 with errors" in capsys.readouterr().out


def test_a_killed_worker_loses_nothing_and_no_disk_is_shared(file, tmp_path):
    address, log = tmp_path / "scheduler.json", (tmp_path / "log").open("w")
    environment = os.environ | {"PYTHONPATH": str(Path(fs.__file__).parents[1])}

    def start(*words):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *words, *local, "--scheduler-file", address]
        return subprocess.Popen(command, env=environment, cwd=tmp_path, stderr=log)

    def kill_one(step):
        if step.startswith("2 of"):
            processes[1].kill()

    tower = fs.Tower.read(file)
    (tmp_path / "line.csv").unlink()
    moduli = [n * n * 1e9 for n in range(3, 9)]
    processes = [start("scheduler", "--port", "0")]
    try:
        processes += [start("worker", "--no-nanny", "--nthreads", "2") for _ in range(2)]
        deadline = time.monotonic() + 120
        while (tmp_path / "log").read_text().count("Registered to") < 2:
            assert time.monotonic() < deadline
            time.sleep(0.1)
        scheduler = json.loads(address.read_text())["address"]
        vary = {"materials.concrete.E": moduli, "segments.0.thickness": [0.2, 0.3]}
        rows = fs.sweep(tower, vary, scheduler=scheduler, progress=kill_one)
        assert processes[1].wait(10) != 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
        log.close()
    assert [row["error"] for row in rows] == [""] * 12
    periods = [row["fundamental_period"] for row in rows[::2]]
    assert periods == pytest.approx([3 * periods[0] / n for n in range(3, 9)], rel=1e-9)


def test_a_stopped_sweep_resumes_and_a_changed_tower_does_not(file, no_dask, monkeypatch):
    runs = []
    monkeypatch.setattr(
        "femshell.sweeps.sweep.analyse", lambda tower: runs.append(tower) or analyse(tower)
    )
    vary, out = {"segments.0.thickness": [0.2, 0.25, 0.3]}, file.parent / "out"

    def stop(step):
        if step.startswith("2 of"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fs.sweep(fs.Tower.read(file), vary, out, progress=stop)
    with next(out.glob("*.jsonl")).open("a") as journal:
        journal.write('\n["cut sho')
    rows = fs.sweep(fs.Tower.read(file), vary, out)
    assert len(runs) == 3
    assert rows == fs.sweep(fs.Tower.read(file), vary, out)
    assert len(runs) == 3
    (file.parent / "line.csv").write_text("0,2000\n20,2000\n")
    assert fs.sweep(fs.Tower.read(file), vary, out)[0]["L.base_shear"] == pytest.approx(40_000)


def test_values_are_read_as_in_a_tower_file():
    assert parse_variations(["a.b = 1, 18 cm,[2.5,1.8],ZE,true", "c={x=1,y=2}"]) == {
        "a.b": [1, "18 cm", [2.5, 1.8], "ZE", True],
        "c": [{"x": 1, "y": 2}],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["segments.0.thicknes=0.2,0.3"], "thickness"),
        (["segments.7.thickness=0.2"], "not an index"),
        (["segments.0.thickness"], "KEY=A,B,C"),
        (["name=a", "name=b"], "given twice"),
        ([f"{key}=" + ",".join("1" * 30) for key in "abc"], "the limit is 10000"),
        (["name=a", "--workers", "0"], "1 or more"),
        (["name=a", "--scheduler", "tcp://127.0.0.1:1"], "needs Dask"),
    ],
)
def test_refusals(file, no_dask, capsys, arguments, message):
    assert main(["sweep", str(file), "--out", str(file.parent), "--vary", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (file.parent / "sweep.csv").exists()
