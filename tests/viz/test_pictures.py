import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageSequence

import femshell as fs
from femshell.cli import main
from femshell.text import number
from meshes.drawing.raster import render
from meshes.drawing.surface import Surface, visible_surface

SIZE = (560, 420)
INERTIA = math.pi * (2.2**4 - 1.8**4) / 64


@pytest.fixture
def draw(tmp_path, monkeypatch):
    """Return the pixels of a picture, and all that is written on it."""
    written, text = [], ImageDraw.ImageDraw.text

    def note(pen, at, words, *args, **options):
        written.append(words)
        text(pen, at, words, *args, **options)

    def draw(results, *args, **options):
        written.clear()
        results.plot(*args, **{"size": SIZE, **options}, screenshot=tmp_path / "view.png")
        with Image.open(tmp_path / "view.png") as image:
            return np.asarray(image).astype(int), list(written)

    monkeypatch.setattr(ImageDraw.ImageDraw, "text", note)
    return draw


def figure(written, start):
    text = next(words for words in written if words.startswith(start))
    return float(text.removeprefix(start).replace("−", "-"))


def redness(pixels):
    return pixels[..., 0] - pixels[..., 2]


def test_a_displacement_is_in_mm_and_that_of_a_cantilever(results, draw):
    _, written = draw(results, "F")
    assert "mm" in written
    # The door and shear add a tenth to PL³/3EI.
    assert figure(written, "max ") == pytest.approx(1.1e8 * 20**3 / (3 * 30e9 * INERTIA), rel=0.07)
    assert figure(written, "min ") == 0


def test_a_signed_field_diverges_about_zero_even_if_it_has_one_sign(results, draw):
    _, written = draw(results, "G", "uz", view="whole", limit="0.2 mm")
    assert {"−0.2", "0", "0.2", "mm"} <= set(written)
    assert figure(written, "min ") == pytest.approx(-2400 * 9.81 * 20**2 / 60e6, rel=0.15)


@pytest.mark.parametrize(("case", "field"), [("E", "vertical_stress"), ("F", "von Mises")])
def test_a_magnitude_has_no_negative_colours(results, draw, case, field):
    _, written = draw(results, case, field, view="whole")
    assert "MPa" in written
    assert not [words for words in written if words.startswith("−")]


@pytest.mark.parametrize(
    ("case", "field", "red", "blue"),
    [
        ("F", "vertical_stress", 175, 0),
        ("Y", "vertical_stress", -90, 90),
        ("W", "pressure", 175, 75),
    ],
)
def test_the_unrolled_wall_has_tension_and_pressure_red_at_the_right_angle(
    results, draw, case, field, red, blue
):
    pixels, written = draw(results, case, field, view="unrolled")
    assert ("kPa" if field == "pressure" else "MPa") in written
    row = pixels[SIZE[1] * 2 // 3]
    painted = np.flatnonzero(row.min(axis=1) < 250)
    wall = max(np.split(painted, np.flatnonzero(np.diff(painted) > 1) + 1), key=len)
    at_red, at_blue = (row[wall[len(wall) * (angle + 180) // 360]] for angle in (red, blue))
    assert redness(at_red) > 40 and redness(at_blue) < -40


@pytest.mark.parametrize(("azimuth", "sign"), [(180, 1), (0, -1)])
def test_the_camera_sees_the_side_at_which_it_stands(results, draw, azimuth, sign):
    pixels, _ = draw(results, "F", "vertical_stress", view="close-up", z=6, azimuth=azimuth)
    assert sign * redness(pixels[180:260, 220:290]).mean() > 40


def test_the_faces_differ_under_a_gradient_of_temperature(tube, draw):
    """The wall cannot bend, so its cooler outside is in tension."""
    results = fs.Tower(**tube | {"loads": {"T": {"type": "temperature", "gradient": 16}}}).run()
    for face, sign in (("outer", 1), ("inner", -1)):
        pixels, _ = draw(results, "T", "vertical_stress", face=face, view="unrolled")
        assert sign * redness(pixels[200, 250]) > 40


def test_the_extremes_of_a_combination_with_an_earthquake(results, draw):
    dead, peak = (results.field(case, "vertical_stress") for case in "GE")
    for extreme, end in (("max", (dead + peak).max()), ("min", (dead - peak).min())):
        _, written = draw(results, "G+E", "vertical_stress", extreme=extreme, view="whole")
        assert figure(written, f"{extreme} ") == pytest.approx(end / 1e6, rel=0.005)
    # Compression is the larger end nearly everywhere: a "max" here would understate the tension.
    _, written = draw(results, "G+E", "vertical_stress", view="whole")
    assert figure(written, "peak ") == pytest.approx((dead - peak).min() / 1e6, rel=0.005)
    assert not [words for words in written if words.startswith("max ")]


def test_a_hot_spot_is_titled_with_its_place_and_stress(results, draw):
    spot = results["cases"]["F"]["hot_spots"][1]
    _, written = draw(results, "F", hot_spot=2)
    assert f"2. {spot['where'].partition(' (')[0]}" in written
    title = next(words for words in written if words.endswith(f"MPa, {spot['face']} face"))
    shown = float(title.split()[0].replace("−", "-"))
    assert shown == pytest.approx(spot["stress"] / 1e6, rel=1e-3)


def test_a_cutaway_shows_the_stair_and_the_soil(on_soil, draw):
    def shares(view):
        red, green, blue = draw(on_soil, view=view)[0].reshape(-1, 3).T
        return (red > 2.5 * blue).mean(), ((red > 1.3 * blue) & (green > 0.8 * red)).mean()

    (hidden, _), (stair, soil) = shares("whole"), shares("cutaway")
    assert hidden == 0 and stair > 0.002 and soil > 0.05


@pytest.mark.parametrize("options", [{"mode": 1}, {"case": "R"}])
def test_modes_and_records_move_to_both_sides_in_a_gif(results, tmp_path, options):
    results.plot(**options, view="whole", size=(300, 300), screenshot=tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as gif:
        frames = np.array([frame.convert("RGB") for frame in ImageSequence.Iterator(gif)])
    assert len(frames) >= 10 and (frames[:, -1, -1] == 255).all()
    coloured = np.ptp(frames[:, :, 40:220], axis=-1) > 15
    base, top = (np.nonzero(coloured[:, rows])[2] for rows in (slice(255, 265), slice(65, 75)))
    assert top.min() < base.min() - 4 and top.max() > base.max() + 4


def test_a_notebook_is_given_an_image(results):
    assert results.plot(size=SIZE, show=False)._repr_mimebundle_()["image/png"].startswith("iVBOR")


def test_saved_results_reopen_without_the_solver(folder, tmp_path):
    code = (
        "import sys; from femshell.cli import main; assert main(sys.argv[1:]) == 0; "
        "assert not {'numba', 'pyvista', 'femshell.analysis.solver'} & set(sys.modules)"
    )
    view = ["view", folder, "--case", "W", "--size", "400", "300", "--screenshot", "new/w.png"]
    subprocess.run([sys.executable, "-c", code, *view], cwd=tmp_path, check=True)
    with Image.open(tmp_path / "new/w.png") as image:
        assert image.size == (400, 300) and len(image.getcolors(10**6)) > 100


def test_a_run_needs_no_display_and_no_opengl(tmp_path):
    """Pitfall: with no display and no OpenGL, VTK aborts the process rather than raise."""
    for package in ("pyvista", "vtk", "vtkmodules", "OpenGL"):
        (tmp_path / f"{package}.py").write_text("import os; os.abort()")
    (tmp_path / "a.toml").write_text(
        "segments = [{ height = 10, diameter = 2, thickness = 0.15 }]\n"
        'materials.concrete = { E = "30 GPa", nu = 0.2, density = 2400 }\n'
        'mesh = { around = 8, size = 2.5 }\nloads.G.type = "dead"\n'
    )
    run = subprocess.run(
        [sys.executable, "-m", "femshell", "run", "a.toml", "--out", "out"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(tmp_path)},
        check=False,
    )
    assert run.returncode == 0
    assert fs.Results.read(tmp_path / "out")["warnings"] == []
    assert (tmp_path / "out/report.html").read_text("utf-8").count("data:image/png") == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--case Q", "use one of: G, F"),
        ("--field pressure", "name the case too; use one of: W, W_EN"),
        ("--case E --field von_mises", "has no field 'von_mises'"),
        ("--mode 0", "use one from 1 to"),
        ("--mode 1 --case G", "a mode shows only its displacement"),
        ("--case F --hot-spot 99", "no hot spot 99"),
        ("--case E --animate", "no shape to deform"),
        ("--z 21", "from 0 to 20 m"),
        ("--case F --limit 5MPa", "MPa"),
        ("--size 10 10", "200 to 4000"),
        ("--screenshot a.pdf", ".png"),
    ],
)
def test_refusals(folder, tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert main(["view", str(folder), "--screenshot", "a.png", *arguments.split()]) == 2
    assert words in capsys.readouterr().err
    assert not list(Path().iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="a desktop always has a display")
def test_with_no_display_a_window_is_refused_with_a_remedy(folder, results, capsys):
    assert main(["view", str(folder)]) == 2
    assert "--screenshot" in capsys.readouterr().err
    with pytest.warns(UserWarning, match="no display"):
        results.mesh.plot()


def test_the_pyvista_view_holds_the_field_in_its_unit(results):
    picture = results.plot("Y", "vertical_stress", view="whole", show=False)
    plotter = picture.to_pyvista(off_screen=True)
    assert list(plotter.scalar_bars.keys()) == ["vertical stress, MPa"]
    low, high = plotter.mapper.scalar_range
    assert low == -high < 0
    shape = plotter.meshes[0]
    node = np.linalg.norm(shape.points - [0, -1, 10], axis=1).argmin()
    moment = 50e3 * (20 - shape.points[node, 2])
    assert shape["value"][node] == pytest.approx(moment * 1.1 / INERTIA / 1e6, rel=0.05)


def test_a_solution_of_a_script_is_drawn(draw):
    """A 2 m square plate, 0.1 m thick, is pulled by 400 kN: 2 MPa."""
    model = fs.Model([[0, 0, 0], [2, 0, 0], [2, 0, 2], [0, 0, 2]])
    model.add_shells([[0, 1, 2, 3]], fs.Material("30 GPa", nu=0, density=2400), thickness=0.1)
    model.fix([0, 1])
    model.add_forces("P", [2, 3], [0, 0, 200e3])
    model.add_spectrum("E", [[0, 0.3], [4, 0.3]], direction="z")
    model.add_combination("P+E", {"P": 1, "E": 1})
    solution = model.solve()
    assert figure(draw(solution, "P", "szz")[1], "max ") == pytest.approx(2, rel=0.02)
    assert "Mode 1, bending" in draw(solution, mode=1)[1]
    for case in ("E", "P+E"):
        with pytest.raises(fs.InputError, match="no field 'von_mises'"):
            solution.plot(case, "von_mises")


def test_the_nearer_face_hides_the_farther_whatever_their_order():
    square = np.array([[0, 0, 0], [10, 0, 0], [10, 10, 0], [0, 10, 0]], float)
    screen = np.vstack([square, square + np.array([5, 5, 1])])
    faces, colours = np.arange(8).reshape(2, 4), np.array([[200, 0, 0], [0, 0, 200]], np.uint8)
    for order in ([0, 1], [1, 0]):
        surface = Surface(faces[order], np.empty((0, 2), int), colours[order])
        shades = redness(render(surface, screen, (20, 20), lit=False).astype(int))
        assert ((shades > 0).sum(), (shades < 0).sum()) == (75, 100)


def test_a_mesh_shows_only_the_skin_of_its_solids(tmp_path):
    points = np.array([[x, y, z] for z in range(3) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
    mesh = fs.Mesh(points * 1.0, {"hexahedron": np.array([range(8), range(4, 12)])})
    assert len(visible_surface(mesh).faces) == 10
    assert mesh.to_pyvista().volume == pytest.approx(2)
    image = mesh.plot(screenshot=tmp_path / "mesh.png")
    assert (tmp_path / "mesh.png").is_file() and image.height > 1.3 * image.width


@pytest.mark.parametrize(
    ("value", "text"),
    [(1200, "1200"), (285926.4, "285\u202f926"), (-0.012346, "−0.01235"), (2.5e-9, "2.5e−9")],
)
def test_numbers(value, text):
    assert number(value) == text
