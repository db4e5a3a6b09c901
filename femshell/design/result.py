"""A designed tower, and the folder that is written for it."""

from __future__ import annotations

import os
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, cast

from femshell.design.drawing.view import View
from femshell.errors import InputError
from femshell.results import Results
from femshell.results.folder import check_folder, digest_of, replacing
from femshell.results.text_table import text_table
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import write_tower

if TYPE_CHECKING:
    import pandas as pd

TOWER, DRAWING = "tower.toml", "drawing.dxf"
_WRITTEN = ".femshell-tower"  # The hash of the tower file, which tells whether it has been edited.


@dataclass(frozen=True, eq=False, repr=False)
class TowerDesign(Generic[AnyTower]):
    """A tower with its steel, and the ordinary run that it passes."""

    tower: AnyTower
    """The tower with its bars, and its new walls if they were chosen."""
    results: Results
    """Its results. `results["detailing"]` has the zones, the weights, the cost and the walls."""
    _views: list[View] = field(repr=False)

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
        titles = ["from m", "to m", "outer", "inner", "hoops", "steel %", "bending", "governed by"]
        zones = [
            [
                *(f"{z:g}" for z in zone["z"]),
                *(zone[key] for key in ("outer", "inner", "hoops")),
                f"{100 * zone['ratio']:.2f}",
                f"{zone['utilisation']:.2f}",
                zone["governs"],
            ]
            for zone in entry["zones"]
        ]
        amounts = (
            f"The tower takes {entry['concrete']:.1f} m³ of concrete and {entry['steel']:.0f} kg "
            f"of steel, of which {entry['laps']:.0f} kg is laps and anchorage. They cost "
            f"{entry['cost']:.0f}, at {entry['concrete_price']:g} for 1 m³ and "
            f"{entry['steel_price']:g} for 1 kg."
        )
        parts = [text_table(titles, zones, len(titles)), textwrap.fill(amounts, 96)]
        if walls := entry.get("walls"):
            rows = [
                [size["size"], f"{size['before']:g}", f"{size['after']:g}", size["governs"]]
                for size in walls["sizes"]
            ]
            titles = ["size", "before m", "after m", "governed by"]
            parts += [text_table(titles, rows, len(titles))] * bool(rows)
            parts.append(textwrap.fill(walls["text"], 96))
        texts = [verdict.text if verdict else "", *(f"Warning: {w}" for w in self.results.warnings)]
        return "\n\n".join([*parts, *(textwrap.fill(text, 96) for text in texts)])

    def write(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Write tower.toml, schedule.csv, drawing.dxf, the results and the report in a folder."""
        from femshell.design.drawing.dxf import write_dxf

        out = Path(folder)
        check_destination(self.tower, out)
        out.mkdir(parents=True, exist_ok=True)
        # Beside its final place, so that the paths to its records hold.
        draft = out / f".{TOWER}.{os.getpid()}"
        try:
            write_tower(self.tower, draft)
            with replacing(out) as staging:
                notes = self.results["detailing"]["notes"]
                rows = cast("list[dict[str, Any]]", self.results.tables["schedule"])
                write_dxf(staging / DRAWING, self.tower.name, self._views, rows, notes)
                self.results.document["source"] = str(out / TOWER)
                self.results._write_into(staging, report)
            _put_in_place(draft, out)
        finally:
            draft.unlink(missing_ok=True)

    def __repr__(self) -> str:
        entry = self.results["detailing"]
        zones, steel = len(entry["zones"]), entry["steel"]
        return f"<Design of {self.tower.name!r}: {zones} zones, {steel:.0f} kg of steel>"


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


def _put_in_place(draft: Path, folder: Path) -> None:
    """The tower file is no result: a later run into its folder leaves it, and edits are kept."""
    target, record = folder / TOWER, folder / _WRITTEN
    if target.is_file() and not (record.is_file() and record.read_text() == digest_of(target)):
        spares = (folder / f"tower.kept-{number}.toml" for number in range(1, 10**6))
        target.replace(next(spare for spare in spares if not os.path.lexists(spare)))
    draft.replace(target)
    record.unlink(missing_ok=True)
    record.write_text(digest_of(target))
