"""Runs the examples of the README and the manual, and follows their links."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import femshell as fs
from femshell.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GUIDES = (
    "design-a-minaret",
    "minare-tasarimi",
    "design-a-lined-chimney",
    "assess-an-existing-tower",
    "bring-a-sap2000-model",
)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def examples(page):
    """Return the Python blocks and the whole tower files; of a guide, also commands and output."""
    blocks = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    return [
        (language, code)
        for language, code in blocks
        if language == "python"
        or (language == "toml" and (file_name(code) or is_tower(code)))
        or (language in ("sh", "text") and page.stem in GUIDES)
    ]


def file_name(code):
    named = re.match(r"# *(\S+\.toml)", code)
    return named and named[1]


def is_tower(code):
    return re.search(r"segments(]]| = )", code) and "[materials" in code


def run_commands(code):
    """Run each command that opens no window."""
    for words in map(shlex.split, code.replace("\\\n", "").splitlines()):
        if words[:1] == ["femshell"] and (words[1] != "view" or "--screenshot" in words):
            assert main(words[1:]) == 0, words


def as_a_user_runs_it(page):
    """The Turkish guide designs the same minaret as the English one."""
    marks = [pytest.mark.states] * (page.stem in GUIDES)
    marks += [pytest.mark.slow] * (page.stem == "minare-tasarimi")
    return pytest.param(page, marks=marks, id=page.name)


@pytest.mark.parametrize("page", [*map(as_a_user_runs_it, filter(examples, PAGES))])
@pytest.mark.shell
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    """A file is saved under the name in its first comment, for the blocks after it."""
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for language, code in examples(page):
        if language == "python":
            exec(compile(code, str(page), "exec"), namespace)
        elif language == "sh":
            run_commands(code)
        elif language == "text":
            assert " ".join(code.split()) in " ".join(capsys.readouterr().out.split())
        else:
            file = Path(file_name(code) or "tower.toml")
            file.write_text(code, "utf-8")
            if is_tower(code) and page.stem not in GUIDES:
                assert fs.Tower.read(file).run()["solver_checks"]["passed"]
    if page.stem in GUIDES:
        reports = [path.read_text("utf-8") for path in tmp_path.glob("*/report.html")]
        assert reports and not any("Missing here" in report for report in reports)
    if page.stem == "design-a-minaret":
        zones, diameters = kinds_of_bar(fs.Tower.read("design/tower.toml"), below=28.5)
        assert zones <= 5 and diameters <= 4


def kinds_of_bar(tower, below):
    """Return how many zones of steel the wall has under its spire, and how many diameters."""
    zones = [zone for zone in tower.reinforcement if zone.z[0] < below]
    bars = [bar for z in zones for bar in (z.outer, z.inner, z.hoops, z.ties) if bar]
    return len(zones), len({bar.diameter for bar in bars})


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", h.lower()).replace(" ", "-") for h in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_generated_pages_are_up_to_date():
    for name, text in runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]().items():
        assert (ROOT / "docs" / name).read_text("utf-8") == text, "run python docs/generate.py"


def test_every_key_is_described():
    rows = re.findall(
        r"(?m)^\| `(.*?)` .*\|(.*)\|$", (ROOT / "docs" / "keys.md").read_text("utf-8")
    )
    assert len(rows) > 200 and [key for key, meaning in rows if not meaning.strip()] == []
