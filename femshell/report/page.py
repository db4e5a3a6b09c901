"""The report's sections in order, put on one page."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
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
from femshell.text import Text, Wording, say

if TYPE_CHECKING:
    from femshell.results import Results

Chapter = Callable[[Context], Iterator[Piece]]

CHAPTERS: dict[str, Chapter] = {
    Text("Verdict"): verdict.verdict,
    Text("Structure"): inputs.structure,
    Text("Reinforcement"): detailing.reinforcement,
    Text("Inputs"): model_inputs.model_inputs,
    Text("Model"): inputs.model,
    Text("Loads"): derivations.loads,
    Text("Modes"): responses.modes,
    Text("Forces and displacements"): responses.forces,
    Text("Supports, liners and piles"): parts.parts,
    Text("Frame forces"): frame_forces.frame_forces,
    Text("Histories"): dynamics.histories,
    Text("Cracking, yielding and collapse"): nonlinear.nonlinear,
    Text("Fixed base against soil"): foundation.foundation,
    Text("Before and after the retrofit"): retrofit.retrofit,
    Text("Strength"): design_checks.strength,
    Text("The cracked shell"): cracked_shell.cracked_shell,
    Text("Stresses"): stresses.stresses,
    Text("3D view"): inputs.turnable,
    Text("Convergence"): convergence.convergence,
    Text("Equilibrium"): verdict.solution_checks,
}


def write_report(results: Results, folder: Path, wording: Wording | None = None) -> list[str]:
    """Write report.html in a folder. Return a warning for each part that could not be made."""
    with (wording or asked_wording(results.document)).in_use():
        return _write(results, folder)


def _write(results: Results, folder: Path) -> list[str]:
    report, document = Context(results), results.document
    failures: list[str] = []
    sections = [
        (title, blocks)
        for title, section in CHAPTERS.items()
        if (blocks := _blocks(report, title, section, failures))
    ]
    if failures:
        sections[0][1].append(Notes(Text("Missing from this report"), failures))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        finalize=say,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["kind"] = lambda block: type(block).__name__
    environment.filters["plain_word"] = lambda text: re.sub(r"[^\w.+-]", "", text)
    page = environment.get_template("report.html.j2").render(
        name=document.get("name") or Text("Model"),
        source=document.get("source", ""),
        version=document["version"],
        hash=document.get("input_hash", ""),
        sections=sections,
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
