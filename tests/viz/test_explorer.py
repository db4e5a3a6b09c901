"""The explorer in a real window under Xvfb, driven by real key presses and clicks."""

import json
import os
import shutil
import subprocess
import sys
import time

import numpy as np
import pytest
from PIL import ImageGrab

import femshell as fs
from femshell.viz.explorer.body import body_of
from femshell.viz.explorer.choice import ViewChoice

# Runs `femshell view`, and reports what is on the screen each time that it is drawn.
VIEW = """
import json, os, sys
from femshell.cli import main
from femshell.viz.explorer import Explorer

def show(self, show=Explorer.show):
    def report(*_):
        section = self.section and [list(part) for part in self.section]
        state = dict(caption=" ".join(self.caption.split()), section=section, thick=self.thick)
        with open("draft", "w") as file:
            json.dump(state, file)
        os.replace("draft", "state.json")
    self.plotter.render_window.AddObserver("EndEvent", report)
    show(self)

Explorer.show = show
sys.exit(main(sys.argv[1:]))
"""


@pytest.fixture(scope="module")
def explored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explorer")
    times = np.arange(200) * 0.02
    np.savetxt(
        folder / "pulse.txt", np.column_stack([times, 0.2 * np.sin(9 * times) * (times < 1)])
    )
    results = fs.Tower(
        name="Minaret",
        materials={"c": {"E": "30 GPa", "nu": 0.2, "density": 2400, "fc": "25 MPa"}},
        segments=[{"height": 12, "diameter": 2, "thickness": 0.2}],
        openings=[{"z": 0, "height": 2, "arc": 45}],
        balconies=[
            {"z": 9, "width": 0.7, "thickness": 0.2, "parapet": {"height": 1, "thickness": 0.1}}
        ],
        mesh={"around": 16, "size": 1},
        loads={
            "G": {"type": "dead"},
            "W": {"type": "wind", "code": "TS498"},
            "R": {"type": "record", "file": str(folder / "pulse.txt")},
        },
        combinations={"G+W": {"G": 0.9, "W": 1.3}},
        reinforcement=[{"z": 0, "ratio": 0.005, "hoop_ratio": 0.003}],
    ).run()
    results.write(folder / "out", report=False)
    return results, folder


class Screen:
    def __init__(self, folder, display):
        self.folder, self.display = folder, display

    def do(self, *words):
        command = ["xdotool", *map(str, words)]
        subprocess.run(command, env=os.environ | {"DISPLAY": self.display}, check=True)

    def wait(self, holds):
        state = None
        for _ in range(900):
            if (path := self.folder / "state.json").exists():
                state = json.loads(path.read_text())
                if holds in state["caption"] if isinstance(holds, str) else holds(state):
                    return state
            time.sleep(0.1)
        raise AssertionError(f"the screen never showed {holds}: {state}")

    def press(self, key, holds):
        self.do("key", key)
        return self.wait(holds)

    def drag(self, start, end):
        self.do(
            "mousemove",
            *start,
            "mousedown",
            1,
            "sleep",
            0.2,
            "mousemove",
            *end,
            "sleep",
            0.2,
            "mouseup",
            1,
        )

    def picture(self, name):
        time.sleep(0.3)
        image = ImageGrab.grab(xdisplay=self.display).convert("RGB")
        image.save(self.folder / f"{name}.png")
        return np.asarray(image).astype(int)


@pytest.fixture
def screen(explored):
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        assert not os.environ.get("CI"), "CI installs Xvfb and xdotool"
        pytest.skip("Xvfb or xdotool is not installed")
    _, folder = explored
    arguments = ["Xvfb", "-displayfd", "1", "-screen", "0", "1120x800x24", "-nolisten", "tcp"]
    arguments.append("-noreset")  # A reset after one client leaves would turn the next away.
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        display = f":{server.stdout.readline().strip()}"
        view = ["view", "out", "--case", "W", "--field", "vertical_stress", "--size", "1120", "800"]
        window = subprocess.Popen(
            [sys.executable, "-c", VIEW, *view], cwd=folder, env=os.environ | {"DISPLAY": display}
        )
        try:
            yield Screen(folder, display), window
        finally:
            window.kill()
            window.wait()
            server.terminate()


def test_keys_and_clicks_in_a_real_window(explored, screen):
    (results, _), (screen, window) = explored, screen
    screen.wait("W: vertical stress, outer face")
    screen.do("mousemove", 400, 400, "click", 1)  # The middle of the view, halfway up the tower.
    caption = screen.wait(" at z = ")["caption"].replace("−", "-")
    value, unit, *_, z, _, angle = caption.split()[-8:]
    x, y, heights = results.mesh.points.T
    off = np.angle((x + 1j * y) * np.exp(-1j * np.radians(float(angle[:-1]))))
    node = np.hypot(heights - float(z), off).argmin()
    expected = results.field("W", "vertical_stress")[node] / {"Pa": 1, "kPa": 1e3}[unit]
    assert 4 < float(z) < 8 and float(value) == pytest.approx(expected, rel=1e-3)
    coloured = np.ptp(screen.picture("click"), axis=2) > 40
    assert coloured[:, 300:500].any() and coloured[:, 800:].any()  # The tower, and the colour bar.
    assert not coloured[:, 620:800].any()

    screen.press("i", "vertical stress, inner face")
    screen.press("Down", "W: hoop stress")
    screen.press("Left", "G: hoop stress")
    screen.press("h", f"Hot spot 1 of {len(results.hot_spots('G'))}")
    screen.press("h", results.hot_spots("G")[1].where)
    screen.picture("hot-spot")
    screen.press("m", "Mode 1, bending")
    screen.press("r", "Mode 1")
    screen.press("m", "Mode 2")
    screen.press("u", "Utilisation, worst check")
    before = screen.press("x", lambda state: state["section"])["section"]
    screen.picture("plane")
    screen.drag((560, 400), (560, 250))
    screen.wait(lambda state: state["section"][1][2] > before[1][2] + 0.5)
    screen.picture("section")
    screen.press("x", lambda state: not state["section"])
    screen.press("t", lambda state: not state["thick"])

    screen.press("Right", "G: hoop stress")
    screen.press("Right", "W: hoop stress")
    screen.press("Right", "R: hoop stress")
    screen.press("period", "t = 0.00 s")
    screen.drag((90, 760), (400, 760))  # Halfway along the slider, of a record of 4 s.
    screen.wait(lambda state: "t = 1.9" in state["caption"] or "t = 2.0" in state["caption"])
    screen.picture("record")
    screen.press("space", "t = 2.2")
    screen.do("key", "q")
    assert window.wait(60) == 0


def test_walls_at_their_true_thickness_have_the_towers_volume(explored):
    results, _ = explored
    kept = {kind: np.ones(len(cells), bool) for kind, cells in results.mesh.cells.items()}
    volume = body_of(results.mesh, kept, thick=True).grid.volume
    assert volume == pytest.approx(results["model"]["mass"] / 2400, rel=0.03)


def test_the_notebooks_widgets_drive_the_same_view(explored):
    pytest.importorskip("ipywidgets")
    from femshell.viz.explorer import Explorer
    from femshell.viz.explorer.notebook import Controls

    results, _ = explored
    explorer = Explorer(results, ViewChoice(), off_screen=True, window_size=[560, 400])
    controls = Controls(explorer)
    mesh = bytes(controls.picture.value)
    controls.widgets["case"].value = "W"
    controls.widgets["field"].value = "ux"
    controls.widgets["height"].value = 12
    top = 1e3 * results["cases"]["W"]["top"][0]
    assert float(explorer.reading.split()[0]) == pytest.approx(top, rel=0.05)
    assert bytes(controls.picture.value) != mesh
    explorer.plotter.close()
