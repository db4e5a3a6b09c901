"""The report's chapters in order, put on one page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from femshell.languages import asked_wording
from femshell.report import (
    convergence,
    cracked_shell,
    derivations,
    design_checks,
    detailing,
    dynamics,
    foundation,
    frame_forces,
    inputs,
    loads,
    model_inputs,
    nonlinear,
    parts,
    responses,
    retrofit,
    stresses,
    verdict,
)
from femshell.report.blocks import Block, Notes, Piece
from femshell.report.context import Context
from femshell.results.checks import CASE, PERMUTATION
from femshell.text import Text, Wording, say, wording_in_use

if TYPE_CHECKING:
    from femshell.results import Results

Chapter = Callable[[Context], Iterator[Piece]]

CHAPTERS: dict[str, Chapter] = {
    Text("Verdict"): verdict.verdict,
    Text("Structure"): inputs.structure,
    Text("Inputs"): model_inputs.model_inputs,
    Text("Reinforcement"): detailing.reinforcement,
    Text("Loads"): loads.loads,
    Text("Governing checks"): design_checks.governing_checks,
    Text("Before and after the retrofit"): retrofit.retrofit,
}
APPENDIX: dict[str, Chapter] = {
    Text("Model"): inputs.model,
    Text("Derivation of the loads"): derivations.derivations,
    Text("Modes"): responses.modes,
    Text("Forces and displacements"): responses.forces,
    Text("Supports, liners and piles"): parts.parts,
    Text("Frame forces"): frame_forces.frame_forces,
    Text("Histories"): dynamics.histories,
    Text("Cracking, yielding and collapse"): nonlinear.nonlinear,
    Text("Fixed base against soil"): foundation.foundation,
    Text("Strength"): design_checks.strength,
    Text("The cracked shell"): cracked_shell.cracked_shell,
    Text("Stresses"): stresses.stresses,
    Text("Drawings and bar schedule"): detailing.drawings,
    Text("Convergence"): convergence.convergence,
    Text("Equilibrium"): verdict.solution_checks,
    Text("3D view"): inputs.turnable,  # It is not printed, so it comes last.
}
_WORDS = {
    "report": Text("Calculation report"),
    "appendix": Text("Appendix"),
    "contents": Text("Contents"),
    "table": Text("Table"),
    "figure": Text("Figure"),
    "page": Text("Page"),
    "prepared": Text("Prepared by, date"),
    "checked": Text("Checked by, date"),
    "hash": Text("SHA-256 of the input"),
    "files": Text("results.json and the CSV tables beside this file hold the results in full."),
    "layer": Text("What to show"),
    "cut": Text("cut away"),
    "move": Text("move"),
    "zoom_in": Text("Zoom in"),
    "zoom_out": Text("Zoom out"),
    "reset": Text("reset"),
    "hint": Text("Drag to turn, drag with Shift to pan; after a click, the wheel zooms."),
    "no_script": Text("This view needs JavaScript."),
}


def write_report(results: Results, folder: Path, wording: Wording | None = None) -> list[str]:
    """Write report.html in a folder. Return a warning for each part that could not be made."""
    report, wording = Context(results), wording or asked_wording(results.document)
    reworded = {
        PERMUTATION: report.combinations.in_full,
        CASE: lambda text: report.named(text.values["case"]),
    }
    with replace(wording, reworded=reworded).in_use():
        return _write(report, folder)


def _write(report: Context, folder: Path) -> list[str]:
    document, failures = report.document, list[str]()
    body, appendix = (
        [
            (title, blocks)
            for title, section in chapters.items()
            if (blocks := _blocks(report, title, section, failures))
        ]
        for chapters in (CHAPTERS, APPENDIX)
    )
    if failures:
        body[0][1].append(Notes(Text("Missing from this report"), failures))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=say,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["plain_word"] = lambda text: re.sub(r"[^\w.+-]", "", say(text))
    page = environment.get_template("report.html.j2").render(
        name=document.get("name") or Text("Model"),
        source=Path(document.get("source", "")).name,
        version=document["version"],
        hash=document.get("input_hash", ""),
        language=wording_in_use().language,
        words=_WORDS,
        body=body,
        appendix=appendix,
    )
    (Path(folder) / "report.html").write_text(page.lstrip(), encoding="utf-8", errors="replace")
    return failures


def _blocks(report: Context, title: str, section: Chapter, failures: list[str]) -> list[Block]:
    """Return all that a section can give: an error in drawing must not cost the numbers."""
    blocks: list[Block] = []

    def failed(what: str, error: Exception) -> None:
        failures.append(
            Text("report.html, {title}: {what} ({name}: {error})").format(
                title=title, what=what, name=type(error).__name__, error=error
            )
        )
        blocks.append(Notes(Text("Missing here"), failures[-1:]))

    try:
        for piece in section(report):
            try:
                blocks.append(piece() if callable(piece) else piece)
            except Exception as error:
                failed(Text("a picture could not be drawn"), error)
    except Exception as error:
        failed(Text("the section could not be finished"), error)
    return blocks
