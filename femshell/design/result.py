"""A designed tower, and the folder that is written for it."""

from __future__ import annotations

import os
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic

from femshell.design.drawing.drawing_set import DrawingSet
from femshell.errors import InputError
from femshell.results import Results
from femshell.results.folder import check_folder, write_folder
from femshell.results.text_table import text_table
from femshell.text import Text, measured, say
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import tower_text

if TYPE_CHECKING:
    import pandas as pd

TOWER, DRAWING, PRINT = "tower.toml", "drawing.dxf", "drawing.pdf"


@dataclass(frozen=True, eq=False, repr=False)
class TowerDesign(Generic[AnyTower]):
    """A tower with its steel, and the ordinary run that it passes."""

    tower: AnyTower
    """The tower with its bars, and its new walls if they were chosen."""
    results: Results
    """Its results. `results["detailing"]` has the zones, the weights, the cost and the walls."""
    _drawings: DrawingSet = field(repr=False)

    @property
    def schedule(self) -> pd.DataFrame:
        """The bar schedule, as in schedule.csv."""
        return self.results.table("schedule")

    @property
    def cost(self) -> float:
        """The price of the concrete and of the scheduled steel, at the prices of [detailing]."""
        return float(self.results["detailing"]["cost"])

    def summary(self) -> str:
        """Return what `femshell design` prints."""
        entry, verdict = self.results["detailing"], self.results.verdict
        amounts = Text(
            "The tower takes {concrete:.1f m³} of concrete and {steel:.0f kg} of steel, of which "
            "{laps:.0f kg} is laps and anchorage. At the given prices they cost {cost:.0f}."
        ).format(**{key: entry[key] for key in ("concrete", "steel", "laps", "cost")})
        warnings = (Text("Warning: {text}").format(text=each) for each in self.results.warnings)
        with self.tower.output.wording.in_use():
            parts = [_zones(entry["zones"]), _filled(amounts)]
            if walls := entry.get("walls"):
                parts += [*[_sizes(walls["sizes"])] * bool(walls["sizes"]), _filled(walls["text"])]
            return "\n\n".join(
                [*parts, *map(_filled, [verdict.text if verdict else "", *warnings])]
            )

    def write(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write tower.toml, schedule.csv, the drawings, the results and the report in a folder."""
        from femshell.design.drawing.dxf import write_dxf
        from femshell.design.drawing.pdf import write_pdf

        out, drawings = Path(folder), self._drawings
        check_destination(self.tower, out)
        verdict = self.results.verdict
        note = (
            "" if verdict and verdict.passes else "This design FAILS. It is only the best attempt."
        )

        def fill(staging: Path) -> None:
            (staging / TOWER).write_text(
                tower_text(self.tower, out / TOWER, note), encoding="utf-8"
            )
            with self.tower.output.wording.for_drawings.in_use():
                write_dxf(staging / DRAWING, drawings.sheets, drawings.views[0])
                write_pdf(staging / PRINT, drawings.sheets, self.tower.name)
            self.results.document["source"] = str(out / TOWER)
            self.results._write_into(staging, report)

        write_folder(out, fill)

    def __repr__(self) -> str:
        entry = self.results["detailing"]
        zones, steel = len(entry["zones"]), entry["steel"]
        return f"<Design of {self.tower.name!r}: {zones} zones, {steel:.0f} kg of steel>"


def _filled(text: str) -> str:
    return textwrap.fill(say(text), 96)


def _zones(zones: list[dict[str, Any]]) -> str:
    titles = [Text("from"), Text("to"), Text("outer"), Text("inner"), Text("hoops"), Text("ties")]
    titles += [Text("steel"), Text("bending"), Text("governed by")]
    rows = [
        [
            *(measured(z, "m", "g") for z in zone["z"]),
            *(zone[key] for key in ("outer", "inner", "hoops", "ties")),
            measured(zone["ratio"], "%", ".2f"),
            f"{zone['utilisation']:.2f}",
            zone["governs"],
        ]
        for zone in zones
    ]
    return text_table(titles, rows, len(titles))


def _sizes(sizes: list[dict[str, Any]]) -> str:
    titles = [Text("size"), Text("before"), Text("after"), Text("governed by")]
    rows = [
        [
            size["size"],
            *(measured(size[key], "m", "g") for key in ("before", "after")),
            size["governs"],
        ]
        for size in sizes
    ]
    return text_table(titles, rows, len(titles))


class NoDesign(InputError):
    """No design passes. `attempt` is the one that comes nearest, if any bars fit."""

    def __init__(self, message: str, attempt: TowerDesign[Any] | None = None) -> None:
        super().__init__(message)
        self.attempt = attempt


def check_destination(tower: TowerFile, folder: Path) -> None:
    """Refuse a folder in which the designed file would take the place of the input."""
    check_folder(folder)
    source, target = tower._folder / Path(tower.source).name, folder / TOWER
    if source.is_file() and target.exists() and source.samefile(target):
        raise InputError(
            f"{target} is the input, which a design never overwrites; name another folder"
        )
    if target.is_dir():
        raise InputError(f"{target} is a folder; move it, or name another folder for the design")
