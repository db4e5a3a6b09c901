"""The report in another language and other units, its numbered combinations, and the site data."""

import html
import json
import re
import shutil
import unicodedata

import ezdxf
import numpy as np
import pandas as pd
import polib
import pytest

import femshell as fs
from femshell.cli import main
from femshell.languages import FOLDER, SYSTEMS, languages, wording_of
from femshell.languages.extract import fields_of, pseudo, text_ids
from femshell.report import write_report
from femshell.report.combinations import Combinations
from femshell.results.checks import Permutation
from femshell.results.tables import worded
from femshell.text import UNIT_SIZES, Text, Wording, feet_and_inches, measured
from loads.tbdy2018_classes import design_class, height_class, use_class

US = wording_of("en", "US")
SI_UNIT = re.compile(r"\d\s?(m|mm|cm|kN|MN|[kMG]?Pa|kg|°C|K)\b|^(mm?|[kM]N|[kMG]Pa|kg)\b(?! =)")


def pieces(folder):
    """Return the runs of text in a folder's report."""
    page = re.sub(r"(?s)<(script|style).*?</\1>", "", (folder / "report.html").read_text("utf-8"))
    return [text for each in re.split("<[^>]*>", page) if (text := html.unescape(each).strip())]


@pytest.fixture
def no_pictures(monkeypatch):
    def blank(surface, points, size, **_):
        return np.zeros((*size[::-1], 3), np.uint8)

    monkeypatch.setattr("femshell.viz.compose.render", blank)


@pytest.fixture(scope="module")
def minaret(tube):
    loads = {
        "G": {"type": "dead"},
        "W": {"type": "wind", "code": "TS498", "direction": 30},
        "E": {"type": "spectrum", "code": "TBDY2018", "Ss": 0.6, "S1": 0.2, "soil": "ZC"}
        | {"R": 3, "D": 2, "I": 1.2, "direction": 15},
    }
    more = {
        "loads": loads,
        "modal": {},
        "mesh": {"around": 8, "size": 4},
        "combination_sets": {"ULS": "TBDY2018"},
        "reinforcement": [{"z": 0, "ratio": 0.004, "hoop_ratio": 0.003}],
        "design": {"code": "TS500"},
        "output": {"units": "US"},
    }
    return fs.Tower(**tube | more).run()


@pytest.mark.parametrize(
    ("si", "unit", "expected"),
    [  # NIST SP 811, Appendix B.
        (0.3048, "m", "1 ft"),
        (0.0254, "mm", "1 in"),
        (4448.222, "kN", "1 kip"),
        (1355.818, "kN·m", "1 kip·ft"),
        (6894.757, "MPa", "1 psi"),
        (47.88026, "kPa", "1 psf"),
        (14593.90, "kN/m", "1 kip/ft"),
        (0.7645549, "m³", "1 yd³"),
        (16.01846, "kg/m³", "1 pcf"),
        (0.44704, "m/s", "1 mph"),
        (2116.667e-6, "mm²/m", "1 in²/ft"),
        (0.1442279, "W/(m·K)", "1 Btu·in/(h·ft²·°F)"),
        (0.1761102, "m²·K/W", "1 h·ft²·°F/Btu"),
        (100, "°C", "212 °F"),
        (100, "K", "180 °F"),
        (1e-5, "10⁻⁶/K", "5.556 10⁻⁶/°F"),
    ],
)
def test_us_units(si, unit, expected):
    assert US.say(measured(si, unit)) == expected


def test_every_unit_that_a_text_names_is_known_and_has_a_us_unit():
    named = {unit for id in text_ids() for unit in re.findall(r"{\w+:[^ }]* \[?([^]}]+)", id)}
    assert named <= UNIT_SIZES.keys()
    assert UNIT_SIZES.keys() - SYSTEMS["US"].keys() == {"s", "Hz", "g", "°", "%", "‰"}


def test_a_converted_value_loses_no_precision():
    assert US.say(Text("{wall:.0f mm}").format(wall=0.18)) == "7.09 in"
    inches = {8: '8"', 0.625: '5/8"', 150.5: "12'-6 1/2\"", 36.25: "3'-0 1/4\"", 47.99: "4'-0\""}
    assert {size: feet_and_inches(0.0254 * size) for size in inches} == inches


def test_a_turkish_sentence_starts_with_a_dotted_capital():
    assert Wording(language="tr").say(Text("{a:sentence}").format(a="iç yüz")) == "İç yüz."


@pytest.mark.parametrize("language", languages()[1:])
def test_a_translation_keeps_its_fields(language):
    for entry in polib.pofile(str(FOLDER / f"{language}.po")).translated_entries():
        assert fields_of(entry.msgstr) == fields_of(entry.msgid), entry.msgid


def test_the_schedule_is_converted_with_its_titles():
    row = {"count": 4, "length_m": 12.192, "diameter_mm": 25.4, "weight_kg": 45.359237}
    assert worded([row], US) == {
        "count": [4],
        "length_ft": [40],
        "diameter_in": [1],
        "weight_lb": [100],
    }


def test_a_us_report_and_summary_hold_no_si_unit(minaret, tmp_path, no_pictures):
    minaret.write(tmp_path)
    texts = [*pieces(tmp_path), *minaret.summary().splitlines()]
    assert [text for text in texts if SI_UNIT.search(text)] == []
    weight = 9.80665 * 2400 * np.pi * 2.0 * 0.2 * 20 / 4448.222
    shown = float(texts[texts.index("Weight") + 1].removesuffix(" kip"))
    assert shown == pytest.approx(weight, rel=0.03)
    assert " m " in json.loads((tmp_path / "results.json").read_text())["design_verdict"]["text"]


def test_every_sentence_of_the_report_is_translated(minaret, tmp_path, no_pictures):
    assert write_report(minaret, tmp_path, Wording(pseudo)) == []
    texts = pieces(tmp_path)
    assert "Verdict" in unicodedata.normalize("NFKC", " ".join(texts))
    assert [text for text in texts if re.search(r"\b[A-Za-z][a-z]{2,} [a-z]{2,}\b", text)] == []


def test_the_command_writes_only_the_report_again(folder, tmp_path, no_pictures, capsys):
    out = shutil.copytree(folder, tmp_path / "out")
    before = {path.name: path.read_bytes() for path in out.glob("[!.]*")}
    assert main(["report", str(out), "--language", "tr", "--units", "US"]) == 0
    after = {path.name: path.read_bytes() for path in out.glob("[!.]*")}
    assert [name for name in after if after[name] != before.get(name)] == ["report.html"]
    assert b'lang="tr"' in after["report.html"] and "kip" in pieces(out)
    assert main(["report", str(tmp_path)]) == 2
    assert "is not a results folder" in capsys.readouterr().err


def test_a_report_that_was_written_apart_does_not_outlast_its_results(
    minaret, tmp_path, no_pictures
):
    minaret.write(tmp_path, report=False)
    main(["report", str(tmp_path)])
    assert (tmp_path / "report.html").exists()
    minaret.write(tmp_path, report=False)
    assert not (tmp_path / "report.html").exists()


def test_a_combination_is_named_by_its_number_and_its_loads_direction(minaret):
    known = Combinations(minaret.document)
    (windy, *_), (shaken, *_) = (
        [name for name in known.numbered if load in known.loads_in(name)] for load in "WE"
    )
    number = {name: each.number for name, each in known.numbered.items()}
    assert known.in_full(Permutation(windy, "", 45.0).title) == (
        f"Combination {number[windy]}, wind toward 75°"
    )
    labels = [label for label, _ in minaret.cases[shaken].permutations()]
    assert [known.in_full(Permutation(shaken, each, 60.0, "bare").title) for each in labels] == [
        f"Combination {number[shaken]}, earthquake toward {angle}° (bare)" for angle in (75, 165)
    ]


def test_the_report_names_no_combination_by_its_sum(minaret, tmp_path, no_pictures):
    write_report(minaret, tmp_path)
    texts = pieces(tmp_path)
    assert [text for text in texts if "ULS: " in text or "turned by 6" in text] == []
    site = texts.index("DD-2")
    assert texts[site + 4 : site + 10] == ["0.756", "0.300", "2", "1.2", "1", "5"]


def test_the_classes_of_tbdy_2018():
    assert [use_class(I) for I in (1.0, 1.2, 1.5)] == [3, 2, 1]
    assert [design_class(SDS) for SDS in (0.32, 0.33, 0.49, 0.5, 0.74, 0.75)] == [4, 3, 3, 2, 2, 1]
    heights = (7, 7.1, 28, 28.1, 70, 70.1, 91.1, 105.1)
    assert [height_class(height, 1) for height in heights] == [8, 7, 5, 4, 2, 1, 1, 1]
    assert [height_class(height, 3) for height in heights] == [8, 8, 6, 5, 3, 2, 1, 1]
    assert [height_class(height, 4) for height in heights] == [8, 8, 6, 5, 3, 3, 2, 1]


def test_a_masonry_report_never_speaks_of_concrete(tube, tmp_path, no_pictures):
    stone = {"type": "masonry", "E": "6 GPa", "nu": 0.2, "density": 2200, "fc": "8 MPa"}
    keys = {
        "materials": {"stone": stone | {"cohesion": "0.2 MPa", "friction": 0.4}},
        "segments": [{"height": 12, "diameter": 2.4, "thickness": 0.5}],
        "mesh": {"around": 8, "size": 3},
        "loads": {"G": {"type": "dead"}, "W": {"type": "wind", "code": "TS498"}},
        "combination_sets": {"ULS": "EN1990"},
        "design": {"code": "EN1992-1-1"},
    }
    fs.Tower(**keys).run().write(tmp_path)
    texts = pieces(tmp_path)
    assert "eccentricity" in texts and [text for text in texts if "concrete" in text.lower()] == []


def test_a_design_in_us_units_is_in_round_inches(tube, tmp_path):
    keys = {
        "segments": [{"height": "50 ft", "diameter": "7 ft", "thickness": "10 in"}],
        "mesh": {"around": 8, "size": 4},
        "loads": {"G": {"type": "dead"}, "W": {"type": "wind", "code": "TS498"}},
        "combination_sets": {"ULS": "TS500"},
        "design": {"code": "TS500"},
        "output": {"units": "US"},
    }
    design = fs.design_tower(fs.Tower(**tube | keys))
    design.write(tmp_path, report=False)
    schedule = pd.read_csv(tmp_path / "schedule.csv")
    inches = 12 * schedule["length_ft"]
    assert np.allclose(inches, inches.round(), atol=0.01) and 2 < schedule["length_ft"].max() <= 40
    drawing = ezdxf.readfile(tmp_path / "drawing.dxf")
    labels = [each.dxf.text for space in drawing.layouts for each in space.query("TEXT")]
    assert any("50'-0" in label for label in labels)
    texts = [*labels, *design.summary().splitlines(), *schedule.astype(str).to_numpy().ravel()]
    assert [text for text in map(str, texts) if SI_UNIT.search(text)] == []
