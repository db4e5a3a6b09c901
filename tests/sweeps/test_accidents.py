"""Workers that die, Ctrl-C and a lost scheduler, with real processes on the loopback address."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import femshell as fs
from femshell.cli.progress import Progress
from femshell.progress import Count, Notice
from femshell.sweeps.plot import plot_sweep

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(fs.__file__).parents[1])}
TOWER = """
segments = [{ height = 8, diameter = 2, thickness = 0.2 }]
materials.concrete = { E = "30 GPa", nu = 0.2, density = 2400, fc = "30 MPa" }
mesh = { around = 8, size = 4 }
"""
# It has no main guard, and its first task kills the only worker, with the shared input.
UNGUARDED = """
import os, pathlib
from femshell.workers import all_on_workers
print("begun", flush=True)
def work(task, factor):
    if not (mark := pathlib.Path("died")).exists():
        mark.touch()
        os._exit(1)
    return task * factor
print(all_on_workers(work, {"a": 1, "b": 2}, shared=(10,), workers=1, progress=len))
"""


def start(folder, *words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, *words]
    # Tests that run in the background ignore Ctrl-C, and a child would inherit that.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen(
            command, cwd=folder, env=ENVIRONMENT, start_new_session=True, **pipes
        )
    finally:
        signal.signal(signal.SIGINT, before)


def ended(process):
    try:
        return process.communicate(timeout=120)
    finally:
        process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def start_sweep(folder, *options):
    (folder / "a.toml").write_text(TOWER)
    vary = "segments.0.height=" + ",".join(f"{8 + n / 100}" for n in range(300))
    return start(folder, "-m", "femshell", "sweep", "a.toml", "--vary", vary, *options)


def without_steps(text):
    return [line for line in text.splitlines() if not line.startswith((" ", "Compiling"))]


def test_a_script_with_no_main_guard_outlives_its_worker(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    assert ended(start(tmp_path, "script.py")) == ("begun\n{'a': 10, 'b': 20}\n", "")


@pytest.mark.skipif(sys.platform == "win32", reason="it signals a group of processes")
def test_ctrl_c_ends_a_sweep_in_one_line(tmp_path):
    sweep = start_sweep(tmp_path, "--workers", "1")
    try:
        wait_for(lambda: any(path.stat().st_size for path in tmp_path.glob("*/*.jsonl")))
    finally:
        os.killpg(sweep.pid, signal.SIGINT)  # As a terminal does.
    assert without_steps(ended(sweep)[1]) == ["femshell: interrupted"]
    assert sweep.returncode == 130


def test_a_lost_scheduler_ends_a_sweep_in_one_line(tmp_path):
    local = "--host 127.0.0.1 --port 0 --no-dashboard --dashboard-address 127.0.0.1:0"
    scheduler = start(tmp_path, "-m", "dask", "scheduler", *local.split(), "--scheduler-file", "at")
    try:
        wait_for(lambda: (tmp_path / "at").exists() and (tmp_path / "at").stat().st_size)
        address = json.loads((tmp_path / "at").read_text())["address"]
        sweep = start_sweep(tmp_path, "--scheduler", address)
        assert any("no workers yet" in line for line in sweep.stderr)
        time.sleep(0.5)
    finally:
        scheduler.kill()
        scheduler.communicate()
    lines = without_steps(ended(sweep)[1])
    assert len(lines) == 1, lines
    assert lines[0].startswith(f"femshell: the Dask scheduler at {address} was lost")


def test_a_sweep_without_a_verdict_makes_no_check(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.setattr("femshell.tower.judging.find_demands", None)
    steel = 'reinforcement = [{ z = 0, ratio = 0.01 }]\nloads.G = { type = "dead" }'
    (tmp_path / "a.toml").write_text(TOWER + steel)
    tower, vary = fs.Tower.read(tmp_path / "a.toml"), {"mesh.size": [4]}
    [row] = fs.sweep(tower, vary, tmp_path, verdict=False)
    assert row["fundamental_period"] > 0 and "status" not in row
    with pytest.raises(TypeError):  # The saved row does not pass for a checked one.
        fs.sweep(tower, vary, tmp_path)


def test_a_notice_is_known_by_its_type_and_a_count_gives_the_time_left(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr("femshell.cli.progress.time.monotonic", lambda: now[0])
    progress = Progress()
    progress("Notice board")
    progress(Notice("Dikkat"))
    assert capsys.readouterr().err == "Dikkat\n"
    for now[0], done in ((0, 0), (20, 1), (24, 3)):
        progress(Count(done, 13, "variants"))
    assert progress.line() == "  24 s  3 of 13 variants, about 20 s left"


def test_lines_of_one_colour_differ_in_their_dashes(tmp_path):
    rows = [
        {"x": x, "line": line, "fundamental_period": line + x, "error": ""}
        for line in range(15)
        for x in (0, 1)
    ]
    plot_sweep(tmp_path / "a.png", ["x", "line"], rows)
    legend = np.asarray(Image.open(tmp_path / "a.png"))[405:, 60:105].astype(int)
    middles = [legend[round(22.5 * line + 7)] for line in range(15)]
    assert min(np.abs(a - b).mean() for n, a in enumerate(middles) for b in middles[:n]) > 10
