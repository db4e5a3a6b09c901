"""Every text has its translation, and a design reads alike in each language and system of units."""

import csv
import html
import re
from collections import Counter
from itertools import product

import ezdxf
import numpy as np
import polib
import pytest

import femshell as fs
from femshell.languages import FOLDER, languages, wording_of
from femshell.languages.extract import text_ids
from femshell.report import write_report
from femshell.text import Text

# Words that no Turkish text, symbol, unit or key of the tower file holds.
ENGLISH = re.compile(
    r"(?i)(?<![\w.`\"=\[-])(the|of|and|is|are|with|for|from|to|at|by|each|wall|bars?|steel|hoops?|"
    r"ties?|shear|base|top|bottom|opening|corner|table|load|wind|vertical|straight|turned|inner|"
    r"outer|balcony|footing|cover|spacing|weight|checks?)(?![\w`\"]|\.\w| =)"
)
SI_UNIT = re.compile(r"\d\s?(m|mm|cm|kN|MN|[kMG]?Pa|kg|°C|m[²³])(?!\w)|\b(mm|kN|[kMG]Pa|kg)\b")
MINARET = {
    "name": "Minare",
    "segments": [
        {"name": "kürsü", "height": 3, "diameter": 2.4, "thickness": 0.3},
        {"name": "pabuç", "height": 2, "diameter": [2.4, 2.0], "thickness": [0.3, 0.2]},
        {"height": 8, "diameter": 2.0, "thickness": 0.2},
    ],
    "openings": [{"z": 0, "height": 2, "width": 0.8}],
    "balconies": [{"z": 11, "width": 0.7, "thickness": 0.15}],
    "materials": {"beton": {"E": "30 GPa", "nu": 0.2, "density": 2500, "fc": "25 MPa"}},
    "mesh": {"around": 12, "size": 3},
    "loads": {
        "G": {"type": "dead"},
        "W": {"type": "wind", "code": "TS498"},
        "E": {"type": "spectrum", "code": "TBDY2018", "Ss": 0.6, "S1": 0.2, "soil": "ZC"}
        | {"R": 3, "D": 2},
    },
    "combination_sets": {"ULS": "TBDY2018"},
    "design": {"code": "TS500"},
}


@pytest.mark.parametrize("language", languages()[1:])
def test_every_text_has_a_translation(language):
    catalogue = polib.pofile(str(FOLDER / f"{language}.po"))
    missing = text_ids().keys() - {entry.msgid for entry in catalogue.translated_entries()}
    assert not missing, "run python -m femshell.languages.extract, and translate the new texts"


def test_turkish_puts_the_percent_sign_first():
    text = Text("{a:.1f %}, {b:+.0%}, {c:n [%]}").format(a=0.305, b=-0.05, c=0.02)
    assert wording_of("tr").say(text) == "%30.5, -%5, 2"
    assert text == "30.5 %, -5%, 2"


@pytest.fixture(scope="module")
def design(tmp_path_factory):
    """Return a design in Turkish and US units, and its folder."""
    found = fs.design_tower(fs.Tower(**MINARET, output={"language": "tr", "units": "US"}))
    found.write(folder := tmp_path_factory.mktemp("design"), report=False)
    return found, folder


@pytest.fixture(scope="module")
def reports(design, tmp_path_factory):
    """Return the runs of text in the report of the saved results, by language and units."""
    results, pages = fs.Results.read(design[1]), {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            "femshell.viz.compose.render",
            lambda surface, points, size, **_: np.zeros((*size[::-1], 3), np.uint8),
        )
        for key in product(("en", "tr"), ("SI", "US")):
            folder = tmp_path_factory.mktemp("report")
            assert write_report(results, folder, wording_of(*key)) == []
            page = (folder / "report.html").read_text("utf-8")
            pages[key] = re.sub(r"(?s)<(script|style).*?</\1>", "", page)
    return pages


def runs_of_text(page):
    return [html.unescape(each) for each in re.split("<[^>]*>", page)]


def found_in(texts, pattern):
    return sorted({text for text in texts if pattern.search(text)})


def test_the_summary_schedule_and_drawing_hold_no_english_and_no_si_unit(design):
    found, folder = design
    with (folder / "schedule.csv").open(encoding="utf-8-sig") as file:
        cells = [cell for row in csv.DictReader(file) for cell in row.values()]
    blocks = ezdxf.readfile(folder / "drawing.dxf").blocks
    labels = [each.plain_text() for block in blocks for each in block.query("TEXT MTEXT")]
    summaries = [" ".join(each.summary().split()) for each in (found, found.results)]
    for name in found.results["cases"]:  # These stay as scripts and `--case` know them.
        summaries = [each.replace(name, "") if " " in name else each for each in summaries]
    assert "çiroz" in cells and "DONATI METRAJI" in labels and "YETERLİDİR" in summaries[0]
    texts = [*cells, *labels, *(part for each in summaries for part in each.split(". "))]
    assert found_in(texts, ENGLISH) == []
    assert found_in(texts, SI_UNIT) == []


def test_a_note_that_is_longer_than_in_english_keeps_its_last_line(design):
    found, folder = design
    blocks = ezdxf.readfile(folder / "drawing.dxf").blocks
    printed = " ".join(each.plain_text() for block in blocks for each in block.query("TEXT MTEXT"))
    notes = found.results["detailing"]["notes"]
    said = [wording_of("tr", "US").for_drawings.say(note) for note in notes]
    assert any(len(own) > len(note) + 20 for own, note in zip(said, notes, strict=True))
    assert {word for note in said for word in note.split()} <= set(printed.split())


@pytest.mark.parametrize("units", ["SI", "US"])
def test_the_turkish_report_holds_no_english(reports, units):
    assert len(found_in(runs_of_text(reports["en", units]), ENGLISH)) > 100
    assert found_in(runs_of_text(reports["tr", units]), ENGLISH) == []


@pytest.mark.parametrize("language", ["en", "tr"])
def test_the_us_report_holds_no_si_unit(reports, language):
    assert len(found_in(runs_of_text(reports[language, "SI"]), SI_UNIT)) > 30
    assert found_in(runs_of_text(reports[language, "US"]), SI_UNIT) == []


def test_the_numbers_are_the_same_in_every_wording(reports):
    def numbers(page):
        page = re.sub(r"(?s)<svg.*?</svg>", "", page)
        return Counter(re.findall(r"\d+\.\d+", " ".join(runs_of_text(page))))

    for units in ("SI", "US"):
        assert numbers(reports["tr", units]) == numbers(reports["en", units])
    weights = {}
    for units, unit in (("SI", "kN"), ("US", "kip")):
        texts = [text.strip() for text in runs_of_text(reports["tr", units]) if text.strip()]
        weights[units] = float(texts[texts.index("Ağırlık") + 1].removesuffix(unit))
    assert weights["SI"] == pytest.approx(4.448222 * weights["US"], rel=1e-3)


def test_the_site_data_are_those_that_the_verdict_takes(reports):
    """No I is given, so the verdict takes 1.2, which is that of BKS 2 (TBDY 2018 Table 3.1)."""
    texts = [text for text in runs_of_text(reports["tr", "SI"]) if text.strip()]
    site = texts.index("DD-2")
    assert texts[site + 6 : site + 8] == ["2", "1.2"]
