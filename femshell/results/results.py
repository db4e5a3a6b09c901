"""The results of a run: one object, whether just computed or read from a folder."""

from __future__ import annotations

import contextlib
import functools
import html
import json
import math
import operator
import os
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, is_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import FloatArray
from femshell._version import __version__
from femshell.algebra import Case
from femshell.errors import InputError, ModelError
from femshell.languages import asked_wording
from femshell.plotting import Plottable
from femshell.results import archive
from femshell.results.fields import FACES, field_names, nodal_field
from femshell.results.folder import MAIN, reading, safe_name, write_folder
from femshell.results.records import HotSpot, Mode
from femshell.results.summary import summarise
from femshell.results.tables import ResultTable, columns_of, document_tables, worded, write_csv
from femshell.results.upgrade import upgrade
from femshell.results.verdict import Verdict
from femshell.results.vtu import cases_shown, cell_thicknesses, point_data, write_vtu
from femshell.text import Text, texts_in
from meshes.mesh import Mesh

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_ARCHIVE = "fields.npz"


@dataclass(repr=False, eq=False)
class Results(Plottable):
    """The results of an analysis, whether just computed or read from a folder.

    `document` is the content of results.json, and `results["modes"]` is short for a key of it.
    """

    document: dict[str, Any]
    mesh: Mesh
    cases: dict[str, Case] = field(default_factory=dict)
    mode_shapes: FloatArray | None = None  # (modes, nodes, 3)
    tables: dict[str, ResultTable] = field(default_factory=dict)
    arrays: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.document = _plain({"format": FORMAT, "version": __version__, **self.document}, ())
        self.document.setdefault("warnings", [])
        for name, entry in self.document.get("cases", {}).items():
            if "diagram" in entry and (case := self.cases.get(name)):
                levels = self.arrays.get("levels", entry["diagram"]["z"])
                heights = {"cut_force": [cut["z"] for cut in entry["cuts"]]}
                if len(levels) == len(case.bounds("level_force")[0]):  # A diagram may be thinned.
                    heights["level_force"] = levels
                case._heights = {key: np.array(z) for key, z in heights.items() if len(z)}

    def __getitem__(self, key: str) -> Any:
        return self.document[key]

    def __contains__(self, key: object) -> bool:
        return key in self.document

    def __iter__(self) -> Iterator[str]:
        return iter(self.document)

    def __repr__(self) -> str:
        modes, cases = (len(self.document.get(key, ())) for key in ("modes", "cases"))
        return (
            f"<Results of {self.document.get('name') or 'a model'!r}: {modes} modes, {cases} cases>"
        )

    def _repr_html_(self) -> str:
        tables = (
            self.table(name).head(12) for name in ("modes", "cases") if self.document.get(name)
        )
        verdict = f" {self.verdict.text}" if self.verdict else ""
        parts = (table.to_html(index=False, float_format="{:.4g}".format) for table in tables)
        return f"<p>{html.escape(repr(self)[1:-1] + '.' + verdict)}</p>{''.join(parts)}"

    @property
    def name(self) -> str:
        """The title of the tower or model."""
        return self.document.get("name", "")

    @property
    def warnings(self) -> list[str]:
        """What the engineer should read before relying on the results."""
        return self.document["warnings"]

    @property
    def weight(self) -> float:
        """The weight in N. For a tower, it is the weight above the footing."""
        return self.document["model"]["weight"]

    @property
    def modes(self) -> list[Mode]:
        """The modes of vibration, with the longest period first."""
        return [Mode.from_entry(entry) for entry in self.document.get("modes", [])]

    @property
    def fundamental_period(self) -> float | None:
        """The period of the first bending mode; None if no modes were found."""
        return self.document.get("fundamental_period")

    @property
    def verdict(self) -> Verdict | None:
        """The outcome of the design checks; None if there were none."""
        entry = self.document.get("design_verdict")
        return None if entry is None else Verdict.from_entry(entry)

    def hot_spots(self, case: str) -> list[HotSpot]:
        """Return a case's stress concentrations, worst first."""
        self.field_names(case)
        return [HotSpot.from_entry(spot) for spot in self["cases"][case].get("hot_spots", [])]

    def table(self, name: str) -> pd.DataFrame:
        """Return a result table, named as its CSV file is: "modes", "cases", "cuts" and so on."""
        import pandas as pd

        if name not in (tables := self._tables()):
            raise InputError(f"there is no table {name!r}; use one of: {', '.join(tables)}")
        return pd.DataFrame(columns_of(tables[name]))

    def _tables(self) -> dict[str, ResultTable]:
        return document_tables(self.document) | self.tables

    def summary(self) -> str:
        """Return the text that `femshell run` prints."""
        with asked_wording(self.document).in_use():
            return summarise(self.document, self.cases)

    def field_names(self, case: str) -> list[str]:
        """Return the names that `field` takes for this case."""
        if case not in self.cases:
            raise InputError(f"there is no case {case!r}; use one of: {', '.join(self.cases)}")
        return field_names(self.cases[case], self._axes)

    def field(self, case: str, name: str, face: str = "outer") -> FloatArray:
        """Return a value, or a displacement vector, at every node, in SI."""
        if name not in (names := self.field_names(case)):
            raise InputError(f"case {case!r} has no field {name!r}; use one of: {', '.join(names)}")
        if face not in FACES:
            raise InputError(f"there is no face {face!r}; use one of: {', '.join(FACES)}")
        return nodal_field(self.cases[case], self._axes, name, face)

    def to_pyvista(self) -> Any:
        """Return the mesh as a `pyvista.UnstructuredGrid`, with the arrays of model.vtu in SI."""
        grid = self.mesh.to_pyvista()
        grid.cell_data["thickness"] = cell_thicknesses(self.mesh)
        for name, values in point_data(self, self.cases):
            grid.point_data[name] = values
        return grid

    @property
    def _axes(self) -> str:
        return self.document.get("stress_axes", "global")

    def write(self, folder: str | os.PathLike[str], report: bool = True) -> None:
        """Replace the results in `folder`, whole or not at all. Other files there are kept."""
        write_folder(Path(folder), lambda staging: self._write_into(staging, report))

    def _write_into(self, staging: Path, report: bool) -> None:
        shown = cases_shown(self)
        if left_out := [name for name in self.cases if name not in shown]:
            self.document["not_in_vtu"] = left_out
        self._write_document(staging)
        parts = {key: value for key, value in vars(self).items() if key != "document"}
        # results.json has the English wording; the ids and values of its texts are kept here.
        archive.save(staging / _ARCHIVE, parts | {"texts": list(texts_in(self.document))})
        stems: list[str] = []
        for name, table in self._tables().items():
            stems.append(safe_name(name, stems))
            if name == "schedule":  # It goes to the site, and the other tables to scripts.
                table = worded(table, asked_wording(self.document))
            write_csv(staging / f"{stems[-1]}.csv", table)
        write_vtu(staging / "model.vtu", self)
        if report and (warnings := self._write_report(staging)):
            self.document["warnings"] = list(dict.fromkeys(self["warnings"] + warnings))
            self._write_document(staging)

    def _write_document(self, folder: Path) -> None:
        text = _layout(_plain(self.document, ()))
        (folder / MAIN).write_text(text + "\n", encoding="ascii")

    def _write_report(self, folder: Path) -> list[str]:
        try:
            from femshell.report import write_report

            return write_report(self, folder)
        except OSError:
            raise
        except Exception as error:  # an error in drawing must not cost the numbers
            return [f"report.html could not be made ({type(error).__name__}: {error})"]

    @classmethod
    def read(cls, folder: str | os.PathLike[str]) -> Results:
        """Reopen a results folder, without solving."""
        folder = Path(folder)
        if folder.name == MAIN and folder.is_file():
            folder = folder.parent
        again = f"write it with: femshell run MODEL --out {folder}"
        with reading(folder):
            for name in (MAIN, _ARCHIVE):
                if not (folder / name).is_file():
                    raise InputError(f"{folder} is not a results folder: it has no {name}; {again}")
                if name == MAIN:
                    document = _read_document(folder / MAIN, again)
            try:
                parts = archive.load(folder / _ARCHIVE)
                _put_back(document, parts.pop("texts", ()))
                upgrade(document, parts["cases"])
                return cls(document, **parts)
            except (ValueError, LookupError, TypeError, EOFError, zipfile.BadZipFile) as error:
                raise InputError(f"{folder / _ARCHIVE} is damaged ({error}); {again}") from None


def _put_back(document: dict[str, Any], texts: Iterable[tuple[list[Any], Text]]) -> None:
    """Give the document's strings their ids again, unless someone has edited them."""
    for (*path, last), text in texts:
        with contextlib.suppress(LookupError, TypeError):
            holder = functools.reduce(operator.getitem, path, document)
            if holder[last] == text:
                holder[last] = text


def _read_document(path: Path, remedy: str) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
        newer = document["format"] > FORMAT
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"{path} is damaged ({error}); {remedy}") from None
    if newer:
        raise InputError(
            f"{path} has format {document['format']}, and femshell {__version__} reads format "
            f"{FORMAT}; upgrade femshell"
        )
    return document


def _plain(value: Any, path: tuple[Any, ...]) -> Any:
    """Return a value in JSON's own types. A number that is not finite stops the run."""
    if isinstance(value, np.ndarray | np.generic):
        finite = value.dtype.kind == "f" and np.isfinite(value).all()
        return np.add(value, 0.0).tolist() if finite else _plain(value.tolist(), path)
    if is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {str(key): _plain(item, (*path, key)) for key, item in value.items()}
    if isinstance(value, list | tuple):
        if all(type(item) is float for item in value) and math.isfinite(sum(value)):
            return list(value)
        return [_plain(item, (*path, index)) for index, item in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        raise ModelError(
            f"the result {'.'.join(map(str, path))} is {value}; check the sizes and units of "
            "the input"
        )
    return value


def _layout(value: Any, indent: str = "") -> str:
    """Return JSON in which a list of numbers stays on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        items = (f"{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items())
        return f"{{\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list | str):
        return f"[\n{inner}" + f",\n{inner}".join(map(json.dumps, value)) + f"\n{indent}]"
    return json.dumps(value)
