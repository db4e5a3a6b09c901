"""Words are chosen last: no result depends on them, and saved results can be worded again."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest

import femshell as fs
from femshell.text import Text, Wording, joined, shape_of

INPUTS = Path(__file__).parent / "faults" / "inputs"
STARTERS = Path(fs.__file__).parent / "tower" / "starters"

# Prints the numbers and outcomes of some runs and a design, in English or in nonsense.
RUN = """
import hashlib, json, re, sys
from femshell import text

def nonsense(id):
    fields = re.findall(r"{[^{}]+}", id)
    return " ".join([hashlib.md5(id.encode()).hexdigest().translate(LETTERS), *reversed(fields)])

LETTERS = str.maketrans("0123456789", "ghijklmnop")
if sys.argv[1] == "nonsense":
    object.__setattr__(text.ENGLISH, "translate", nonsense)
import femshell as fs

def numbers(value):
    if isinstance(value, dict | list):
        items = value.values() if isinstance(value, dict) else value
        return [number for item in items for number in numbers(item)]
    return [] if isinstance(value, str) else [value]

quick = {"design.stiffness": 1, "mesh.around": 8}
towers = [fs.Tower.read(path).changed(quick) for path in sys.argv[2:]]
found = [tower.run(stresses=False) for tower in towers]
windy = {"type": "wind", "code": "TS498", "direction": [10, 70]}
door = [{"z": 0, "height": 2, "width": 0.9}]
changes = {"loads.W": windy, "openings": door, "combinations": None}
found.append(fs.design_tower(towers[0].changed(changes)).results)
for each in found:
    verdict = each.verdict
    print(json.dumps([verdict.text, verdict.status, verdict.check, numbers(each.document)]))
"""


@pytest.mark.parametrize(
    "others",
    [
        [INPUTS / "steel.toml"],
        pytest.param(
            [STARTERS / "lined-chimney.toml", STARTERS / "masonry-minaret.toml"],
            marks=pytest.mark.slow,
        ),
    ],
    ids=["tubes", "starters"],
)
def test_nonsense_in_place_of_every_text_changes_no_verdict_or_number(others):
    files = [INPUTS / "same-hash.toml", *others]
    english, nonsense = (
        subprocess.run(
            [sys.executable, "-c", RUN, words, *files], stdout=subprocess.PIPE, check=True
        ).stdout.splitlines()
        for words in ("english", "nonsense")
    )
    assert len(english) == len(files) + 1
    for plain, garbled in zip(map(json.loads, english), map(json.loads, nonsense), strict=True):
        assert "The " in plain[0] and "The " not in garbled[0]
        assert plain[1:] == garbled[1:]


def test_a_text_is_worded_in_another_language_and_other_units():
    wall = Text("The wall of {name} is {wall:.0f mm} thick.").format(name="{a}", wall=0.254)
    assert wall == "The wall of {a} is 254 mm thick."
    turkish = {wall.id: "{name} duvarı {wall:.0f mm}."}
    wording = Wording(lambda id: turkish.get(id, id), {"mm": ("in", 0.0254)})
    whole = pickle.loads(pickle.dumps(joined(" ", [wall, "", "OK"])))
    assert wording.say(whole) == "{a} duvarı 10 in. OK"
    assert shape_of(wall) == shape_of(wall.format(wall=0.3)) != shape_of(wall.format(name="b"))


def test_saved_results_keep_the_ids_and_values_of_their_texts(tmp_path):
    fs.Tower.read(INPUTS / "same-hash.toml").run(stresses=False).write(tmp_path, report=False)
    results = fs.Results.read(tmp_path)
    shouted = Wording(lambda id: id.replace("Design forces", "FORCES"), {"kN": ("N", 1.0)})
    working = " ".join(map(shouted.say, results["design_workings"][0]["working"]))
    (bending, *_) = sorted(results["design"], key=lambda row: -row["utilisation"])
    newtons = float(
        working.partition("FORCES: N = ")[2].partition(" N in")[0].replace("\u202f", "")
    )
    assert newtons == pytest.approx(bending["axial"], abs=1)
