import csv
import json

import numpy as np
import pytest

from femshell import InputError, Mesh, ModelError, Results
from femshell.algebra import Envelope, Peak, Static, Sum

NAMES = ["G&W", "G + W", '<b>"Şerefe"', "=1+1"]


@pytest.fixture
def wedge():
    points = np.array([[x, y, z] for z in (0.0, 1.0) for x, y in ((0, 0), (1, 0), (0, 1))])
    stress = np.broadcast_to([0.0, 0, 0, 0, 5, 0], (6, 2, 6))
    cases = {name: Static({"displacement": points, "stress": stress}) for name in NAMES}
    document = {"cases": {name: {"base": [-1.0, 0, 0, 0, 0, 0]} for name in NAMES}}
    return Results(document, Mesh(points, {"wedge": np.arange(6)[None]}), cases)


def test_names_stay_text_in_vtu_and_csv(wedge, tmp_path, with_volumes):
    wedge.write(tmp_path, report=False)
    grid = with_volumes(tmp_path / "model.vtu")
    assert grid["Volume"] == pytest.approx([0.5])
    for name in NAMES:
        assert (grid[f"{name} displacement"] == wedge.mesh.points).all()
        assert grid[f"{name} von mises inner"] == pytest.approx([5 * 3**0.5] * 6)
    with (tmp_path / "cases.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["case"] for row in rows] == [*NAMES[:3], "'=1+1"]
    assert rows[0]["Fx"] == "-1.0"


def test_many_combinations_add_little_to_the_files(wedge, tmp_path):
    for number in range(100):
        wedge.cases[f"C{number}"] = Sum([(number, wedge.cases["G&W"])])
    wedge.write(tmp_path, report=False)
    saved = Results.read(tmp_path)
    assert "C99" in saved["not_in_vtu"]
    assert saved.field("C99", "uz").max() == 99


def test_bounds_of_combinations_and_envelopes():
    dead, quake = Static({"x": np.array([-5.0, 1.0])}), Peak({"x": np.array([2.0, 3.0])})
    both = Sum([(1, dead), (-2, quake)])
    assert np.array(both.bounds("x")).tolist() == [[-9, -5], [-1, 7]]
    assert both.value("x").tolist() == [-9, 7]
    nested = Sum([(-1, Envelope({"a": dead, "b": both}))])
    assert nested.value("x").tolist() == [9, -7]
    assert [(label, case.kind) for label, case in nested.permutations()] == [
        ("a", "static"),
        ("b", "range"),
    ]


def test_no_nan_reaches_a_result(wedge):
    with pytest.raises(ModelError, match=r"cases\.W\.top\.1 is nan"):
        Results({"cases": {"W": {"top": np.array([0, np.nan])}}}, wedge.mesh)


def test_folders_that_are_refused(wedge, tmp_path):
    with pytest.raises(InputError, match="not a results folder"):
        Results.read(tmp_path)
    wedge.write(tmp_path, report=False)
    (tmp_path / "fields.npz").write_bytes((tmp_path / "fields.npz").read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        Results.read(tmp_path)
    (tmp_path / "results.json").write_text(json.dumps({"format": 2}))
    with pytest.raises(InputError, match=r"format 2.*upgrade"):
        Results.read(tmp_path)
