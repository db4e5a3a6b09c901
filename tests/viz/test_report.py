"""report.html, as a real browser shows and prints it."""

import base64
import io
import json
import math
import re
import shutil

import numpy as np
import pytest
from PIL import Image

import femshell as fs

_QUIET = "gpu quic background-networking component-update sync"
_TABLES = """() => [...document.querySelectorAll("table")].map(table => [
    table.caption.textContent,
    [...table.rows].map(row => [...row.cells].map(cell => cell.innerText))])"""
MARKUP = "</script><img src=x><b>Ş&amp;\"'{{7*7}}"


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("no chromium")
    flags = ["--no-first-run", *(f"--disable-{name}" for name in _QUIET.split())]
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser):
    """Open a folder's report. It must ask for no other file, and log nothing."""
    page, complaints, own = browser.new_page(offline=True), [], []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda r: r.url.startswith(("data:", *own)) or complaints.append(r.url))

    def visit(folder):
        own.append((folder / "report.html").as_uri())
        page.goto(own[-1])
        assert "Missing" not in page.inner_text("body")
        return page

    yield visit
    page.close()
    assert complaints == []


@pytest.fixture(scope="module")
def document(folder):
    return json.loads((folder / "results.json").read_text())


def table(page, caption):
    """Return the rows of a table, each by its columns' titles with their units."""
    ((head, *rows),) = [cells for text, cells in page.evaluate(_TABLES) if caption in text]
    titles = [", ".join(title.strip().split("\n")) for title in head]
    return [dict(zip(titles, row, strict=True)) for row in rows]


def reads(text, value):
    """Tell whether a text is this value, rounded to the decimals that it shows."""
    digits = text.replace("\u202f", "").replace("−", "-")
    return abs(float(digits) - value) <= 0.5001 * 10.0 ** -len(digits.partition(".")[2])


def tiles(page):
    lines = (text.split("\n") for text in page.locator(".tiles div").all_inner_texts())
    return {label: value.replace("\u00a0", " ") for label, value, *_ in lines}


def test_the_verdict_comes_first(visit, folder, document):
    page = visit(folder)
    titles = [title.partition(". ")[2] for title in page.locator("h2").all_inner_texts()]
    assert titles == [
        *("Verdict", "Structure", "Loads", "Governing checks"),
        *("Model", "Derivation of the loads", "Modes", "Forces and displacements", "Histories"),
        *("Strength", "Stresses", "Equilibrium", "3D view"),
    ]
    first = page.locator("section").first
    assert first.locator(".banner.fail strong").all_inner_texts() == ["Does not pass"]
    verdict = document["design_verdict"]
    keys = ("not_checked", "assumptions", "departures", "outside_scope", "covers", "conditions")
    lists = [text for key in keys for text in verdict[key]]
    assert first.locator("li").all_inner_texts() == lists + document["warnings"] != lists
    by_load = {row["Load"]: row for row in table(page, "The verdict by load")}
    assert by_load["F, force"]["Result"] == "FAILS" and by_load["F, force"]["Combination"] == "1"
    assert [row["Sum"] for row in table(page, "The combinations")] == ["G + 2 F", "G + E"]
    pulled, pushed = table(page, "The worst tension and compression")
    assert float(pulled["Stress, MPa"]) > 5 and pushed["Stress, MPa"].startswith("−")
    shown = tiles(page)
    worst = max(row["utilisation"] for row in document["design"])
    assert reads(shown["Governing utilisation"], worst)
    assert reads(shown["Fundamental period"].removesuffix(" s"), document["fundamental_period"])
    sway = math.hypot(*document["cases"]["G+2F"]["top"][:2])
    assert reads(shown["Top displacement"].removesuffix(" mm"), 1e3 * sway)
    assert float(shown["Base moment"].removesuffix(" kN·m")) == pytest.approx(2 * 100 * 20, abs=10)
    footer = page.inner_text("footer")
    assert document["input_hash"] in footer and fs.__version__ in footer
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") >= 5


def test_tables_hold_the_numbers_of_results_json_in_the_units_stated(visit, folder, document):
    page, cases = visit(folder), document["cases"]

    def agree(caption, entries, columns):
        for row, entry in zip(table(page, caption), entries, strict=True):
            for title, value in columns(entry).items():
                assert reads(row[title], value), (caption, title, row)

    agree(
        "Reactions at the base",
        cases.values(),
        lambda case: {
            "Base axial, kN": case["base"][2] / 1e3,
            "Base shear, kN": case["base_shear"] / 1e3,
            "Base moment, kN·m": case["base_moment"] / 1e3,
            "Top displacement, mm": case["top_displacement"] * 1e3,
        },
    )
    agree(
        "modal mass participation of the",
        document["modes"],
        lambda mode: {"Period, s": mode["period"], "Mass Y, %": 100 * mode["mass_ratio"]["y"]},
    )
    agree(
        "Section cuts under Combination 1",
        cases["G+2F"]["cuts"],
        lambda cut: {
            "z, m": cut["z"],
            "Fx, kN": cut["force"][0] / 1e3,
            "Fz, kN": cut["force"][2] / 1e3,
            "My, kN·m": cut["force"][4] / 1e3,
            "σ min, MPa": cut["stress"]["min"] / 1e6,
            "τ, MPa": cut["stress"]["shear"] / 1e6,
        },
    )
    agree(
        "TS 500: the worst",
        sorted((row for row in document["design"] if row["governing"]), key=lambda row: row["z"]),
        lambda row: {
            "Axial, kN": row["axial"] / 1e3,
            "Moment, kN·m": row["moment"] / 1e3,
            "Capacity, kN·m": row["capacity"] / 1e3,
            "Utilisation": row["utilisation"],
            "Steel, %": 0.4,
        },
    )
    agree(
        "Top displacement.",
        [
            row
            for row in document["design_checks"]
            if row["check"] == "top deflection" and row["utilisation"] >= 0.05
        ],
        lambda row: {"Demand, mm": row["demand"] * 1e3, "Capacity, mm": 20_000 / 300},
    )
    agree(
        "Hot spots of Combination 1",
        cases["G+2F"]["hot_spots"][:6],
        lambda spot: {"Stress, MPa": spot["stress"] / 1e6, "Raw peak, MPa": spot["peak"] / 1e6},
    )
    factors = {row["Symbol"]: row for row in table(page, "Derivation of W_EN")}
    assert [factors["z0"][key] for key in ("Value", "Unit")] == ["0.05", "m"]
    assert factors["z0"]["Clause"] == "EN 1991-1-4 Table 4.1"
    assert [row["Code"] for row in table(page, "Wind by each code")] == ["TS 498", "EN 1991-1-4"]


def test_a_diagram_reads_right_against_its_own_axes(visit, folder):
    """The largest of the combinations is 200 kN on top: 4000 kN·m at the base, 2000 half way."""
    chart = visit(folder).locator('svg[aria-label="z, m against moment, kN·m"]').last

    def axis(anchor, name):
        ticks = chart.locator(f'.tick[text-anchor="{anchor}"]').all()
        places = [float(tick.get_attribute(name)) for tick in ticks]
        return np.poly1d(np.polyfit(places, [float(tick.text_content()) for tick in ticks], 1))

    points = chart.locator(".curve").first.get_attribute("points")
    x, y = np.array(re.split("[ ,]", points), float).reshape(-1, 2).T
    z = axis("end", "y")(y + 3.5)  # a label's baseline lies under its tick
    assert axis("middle", "x")(x) == pytest.approx(200 * (20 - z), abs=15)
    assert (z.min(), z.max()) == pytest.approx((0, 20), abs=0.05)


def test_the_3d_view_turns_and_changes_its_field(visit, folder):
    page = visit(folder)
    canvas = page.locator("canvas")

    def picture():
        page.evaluate("new Promise(requestAnimationFrame)")
        return canvas.evaluate("canvas => canvas.toDataURL()")

    def redness():
        with Image.open(io.BytesIO(base64.b64decode(picture().partition(",")[2]))) as image:
            red, _, blue, _ = np.asarray(image)[600:610, 520:530].mean(axis=(0, 1))
        return red - blue

    def drag(pixels):
        box = canvas.bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + pixels, y)
        page.mouse.up()

    canvas.scroll_into_view_if_needed()
    home = picture()
    drag(220)  # to the stretched side, at 180°
    assert redness() > 20
    drag(-360)
    assert redness() < -20
    page.click("#viewer-reset")
    assert picture() == home
    page.select_option("#viewer-layer", label="Mode 1, bending")
    assert picture() != home and "T = " in page.inner_text("#viewer-note")


def test_it_prints_to_a4_with_nothing_beyond_the_margin(visit, folder):
    page = visit(folder)
    pdf = page.pdf(prefer_css_page_size=True)
    sheets = np.array(re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", pdf), float)
    assert 8 <= len(sheets) <= 25
    assert np.allclose(sheets * 25.4 / 72, [210, 297], atol=0.5)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": round(180 / 25.4 * 96), "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_names_with_markup_stay_text(visit, tube, tmp_path):
    wind, combination = f"W{MARKUP}", f"C{MARKUP}"
    fs.Tower(
        **tube
        | {
            "name": MARKUP,
            "materials": {MARKUP: tube["materials"]["concrete"]},
            "segments": [tube["segments"][0] | {"name": MARKUP}],
            "loads": {wind: {"type": "wind", "code": "TS498"}},
            "combinations": {combination: {wind: 1.3}},
            "reinforcement": [{"z": 0, "ratio": 0.01}],
        }
    ).run().write(tmp_path)
    page = visit(tmp_path)
    assert page.inner_text("h1") == MARKUP and page.title().startswith(MARKUP)
    assert page.locator("img:not([src^='data:']), td *, h3 *, text *").count() == 0
    assert page.locator("script").count() == 2
    assert [row["Case"] for row in table(page, "Reactions at the base")] == [wind, "Combination 1"]
    assert table(page, "The combinations")[0]["Name or set"] == combination
    assert table(page, "Segments")[0]["Material"] == MARKUP
    assert page.locator("option").first.text_content().startswith("Combination 1")
    assert table(page, "The verdict by load")[0]["Load"] == f"{wind}, wind"


def test_a_tower_on_soil_is_set_beside_a_fixed_base(visit, on_soil, tmp_path):
    on_soil.write(tmp_path)
    page = visit(tmp_path)
    assert page.inner_text(".banner strong") == "Strength was not checked"
    rows = {row["Quantity"]: row for row in table(page, "on a fixed base against")}
    assert reads(rows["period"]["On soil"], on_soil["fundamental_period"])
    moment = rows["F: base moment"]
    assert (moment["Fixed base"], moment["Unit"]) == ("2000", "kN·m")


def test_convergence_counts_modes_as_the_rest_of_the_report(visit, tube, tmp_path):
    coarse = {"mesh": {"around": 8, "size": 5}, "loads": {"F": tube["loads"]["F"]}}
    fs.Tower(**tube | coarse).run(converge=True).write(tmp_path)
    page = visit(tmp_path)
    rows = {row["Quantity"]: row for row in table(page, "Extrapolated")}
    third = float(table(page, "modal mass participation of the")[2]["Period, s"])
    assert float(rows["period of mode 3"]["Reported"]) == pytest.approx(third, abs=1e-4)
    assert [rows["F: base moment"][key] for key in ("Reported", "Unit")] == ["2000", "kN·m"]


def test_a_sap2000_model_has_a_report(visit, tmp_path):
    """A 3 m cantilever with EI = 9e6 N·m² and 10 kN on its top sways 10 mm."""
    model = fs.Model([[0, 0, 0], [0, 0, 3]])
    section = fs.FrameSection.rectangle(0.06**0.5, 0.06**0.5)
    model.add_frames([[0, 1]], fs.Material("30 GPa", nu=0.2, density=2400), section)
    model.fix([0])
    model.add_forces("P", [1], [10e3, 0, 0])
    fs.write_sap2000(model, tmp_path / "post.s2k")
    fs.read_sap2000(tmp_path / "post.s2k").run().write(tmp_path)
    page = visit(tmp_path)
    sway = tiles(page)["Largest displacement"]
    assert float(sway.removesuffix(" mm")) == pytest.approx(10, rel=0.01)
    (row,) = table(page, "Reactions at the base")
    assert reads(row["Fx, kN"], -10) and reads(row["My, kN·m"], -30)


def test_a_model_of_springs_alone_misses_no_picture(visit, tmp_path):
    model = fs.Model([[0, 0, 0]])
    model.fix([0], "uy uz rx ry rz")
    model.add_springs([0], [4e3 * math.pi**2, 0, 0])
    model.add_masses([0], 1000)
    model.add_forces("P", [0], [1e3, 0, 0])
    fs.write_sap2000(model, tmp_path / "spring.s2k", modes=1)
    fs.read_sap2000(tmp_path / "spring.s2k").run().write(tmp_path)
    assert tiles(visit(tmp_path))["Fundamental period"] == "1 s"


def test_a_fault_in_drawing_costs_no_number(folder, tmp_path, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("out of ink")

    monkeypatch.setattr("femshell.viz.compose.render", fail)
    fs.Results.read(folder).write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("Missing from this report") < page.index("Reactions at the base")
    assert "out of ink" in fs.Results.read(tmp_path)["warnings"][-1]
