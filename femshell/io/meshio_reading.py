"""From a file, through meshio, to a Mesh with its named sets."""

from __future__ import annotations

import contextlib
import io
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from femshell._types import IntArray
from femshell.errors import InputError
from femshell.io.labelled_mesh import READABLE, check_kinds
from femshell.io.text import MEGABYTE, read_text
from meshes import Mesh

SET_PREFIX = "set:"  # Of an array that is 1 on a set's members, in formats that have no sets.
_MOST_NUMBERED_SETS = 200
# meshio's readers of these never return from a file that is cut off.
_READ_FOR_EVER = {"mdpa": "bytes", "ply": "bytes", "tecplot": "text", "off": "text"}

Sets = dict[str, list[Any]]  # The rows of each of meshio's blocks.


def file_format(path: Path) -> str:
    """Return meshio's name for the format of a suffix. Left to itself it takes .msh for ANSYS."""
    import meshio

    suffix = path.suffix.lower()
    if suffix not in meshio.extension_to_filetypes:
        raise InputError(
            f"{path}: the suffix {suffix!r} names no known format; use .s2k, .msh, .inp, .bdf,"
            " .vtu, .vtk or another of meshio's"
        )
    if suffix in (".node", ".ele"):
        raise InputError(f"{path}: TetGen's own files are not read; have it write .vtk or .mesh")
    return "gmsh" if suffix == ".msh" else str(meshio.extension_to_filetypes[suffix][0])


@contextlib.contextmanager
def guarded(failure: str) -> Iterator[io.StringIO]:
    """Yield what meshio prints. It fails in any way on a bad file, and may even exit."""
    said = io.StringIO()
    try:
        with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
            yield said
    except (InputError, MemoryError):
        raise
    except ImportError as error:
        raise InputError(f"{failure}: this format needs {error.name}; install it") from None
    except (Exception, SystemExit) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        detail = " ".join(
            (said.getvalue() if isinstance(error, SystemExit) else repr(error)).split()
        )
        detail = detail.partition("Error: Couldn't read file")[0].strip()[:200]
        detail = f" ({detail})" if detail else ""
        raise InputError(f"{failure}{detail}; check the file and its suffix") from None


def read_with_meshio(path: Path) -> Mesh:
    import meshio

    kind = file_format(path)
    with (
        guarded(f"{path} cannot be read as a {kind} mesh"),
        tempfile.TemporaryDirectory() as folder,
    ):
        plain = path
        if kind in ("gmsh", "vtk"):
            plain, kind = _plain_copy(path, kind, Path(folder))
        elif _is_text(path, kind):
            plain = Path(folder) / path.name
            lines = filter(None, map(str.strip, read_text(path, 1000 * MEGABYTE).split("\n")))
            plain.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
        if kind in _READ_FOR_EVER:
            with _Finite(io.FileIO(plain)) as file:
                source = _FiniteText(file, "utf-8") if _READ_FOR_EVER[kind] == "text" else file
                return _converted(meshio.read(source, kind), path)
        with _untagged_entities():
            return _converted(meshio.read(plain, kind), path)


def _is_text(path: Path, kind: str) -> bool:
    """Tell whether a file is in a format of plain lines, which an editor may have saved."""
    with path.open("rb") as file:
        start = file.read(200)
    if kind == "stl":  # A binary one has 50 bytes for each triangle that it counts.
        return path.stat().st_size != 84 + 50 * int.from_bytes(start[80:84], "little")
    is_binary = b"format binary" in start or path.suffix.lower() == ".meshb"
    return kind in ("medit", "obj", "off", "ply") and not is_binary


def _plain_copy(path: Path, kind: str, folder: Path) -> tuple[Path, str]:
    """Return a file and its format. Text is copied as the clean UTF-8 that meshio expects."""
    with path.open("rb") as file:
        start = file.read(1000)
    if re.search(rb"\$MeshFormat\s+\S+\s+1\s|\nBINARY", start):
        with path.open("rb") as file:
            file.seek(max(0, path.stat().st_size - 100))
            text, plain = file.read().decode("latin-1"), path
    else:
        text, plain = read_text(path, 1000 * MEGABYTE), folder / path.name
        if kind == "gmsh":
            if text.lstrip().startswith("("):
                return path, "ansys"
            text = "\n".join(filter(None, map(str.strip, text.split("\n"))))
            if not re.search(r"^\$MeshFormat$", text, re.MULTILINE):
                raise InputError(f"{path} is not a Gmsh mesh: it has no $MeshFormat; save it again")
            if "$MeshFormat\n2" in text:  # meshio fails on data for several kinds of cell.
                text = re.sub(r"(?s)\$ElementData\n.*?(\$EndElementData|(?=\n\$)|\Z)", "", text)
        plain.write_text(text + "\n", encoding="utf-8", newline="\n")
    if kind == "gmsh" and not text[-200:].split()[-1].startswith("$End"):
        raise InputError(f"{path} is cut off: its last section has no $End; save it again")
    return plain, kind


@contextlib.contextmanager
def _untagged_entities() -> Iterator[None]:
    """Let meshio read Gmsh 4 files in which only some entities are in a physical group."""
    from meshio.gmsh import _gmsh41

    checked = _gmsh41.Mesh

    def lenient(points: Any, cells: Any, cell_data: dict[str, Any], **others: Any) -> Any:
        whole = {title: data for title, data in cell_data.items() if len(data) == len(cells)}
        return checked(points, cells, cell_data=whole, **others)

    _gmsh41.Mesh = lenient
    try:
        yield
    finally:
        _gmsh41.Mesh = checked


class _EndsOnce:
    """A file that raises where a reader would wait at its end for ever."""

    _ends = 0

    def readline(self, *size: Any) -> Any:
        line = super().readline(*size)  # type: ignore[misc]
        self._ends += not line
        if self._ends > 100:
            raise EOFError("it is cut off")
        return line


class _Finite(_EndsOnce, io.BufferedReader):
    pass


class _FiniteText(_EndsOnce, io.TextIOWrapper):
    pass


def _converted(raw: Any, path: Path) -> Mesh:
    points = np.pad(np.asarray(raw.points, dtype=float), ((0, 0), (0, 3 - raw.points.shape[1])))
    blocks = [(block.type, np.asarray(block.data, dtype=np.int64)) for block in raw.cells]
    if any(cells.size and not 0 <= cells.min() <= cells.max() < len(points) for _, cells in blocks):
        raise InputError(f"{path}: a cell has a node that is not defined; save the mesh again")
    check_kinds((kind for kind, _ in blocks), path)
    mesh = Mesh(points, {})
    rows: dict[int, IntArray] = {}  # By block.
    thickness = raw.cell_data.get("thickness")
    for kind in dict.fromkeys(kind for kind, _ in blocks if kind in READABLE):
        numbers = [number for number, block in enumerate(blocks) if block[0] == kind]
        cells = np.concatenate([blocks[number][1] for number in numbers])
        kept, row = _without_repeats(cells, "gmsh:physical" in raw.cell_data)
        sizes = np.cumsum([len(blocks[number][1]) for number in numbers])
        rows |= dict(zip(numbers, np.split(row, sizes[:-1]), strict=True))
        mesh.cells[kind] = _right_side_out(points, cells[kept]) if kind == "wedge" else cells[kept]
        if thickness is not None and kind in ("triangle", "quad"):
            values = np.concatenate([np.ravel(thickness[number]) for number in numbers])[kept]
            if values.all():
                mesh.thickness[kind] = np.repeat(values[:, None], cells.shape[1], axis=1)

    for name, members in _cell_sets(raw).items():
        chosen = {n: np.asarray(m, dtype=np.int64) for n, m in enumerate(members) if m is not None}
        chosen = {number: members for number, members in chosen.items() if len(members)}
        if chosen.keys() - rows.keys():  # Points, or the curved boundary of solids.
            nodes = [blocks[number][1][members].ravel() for number, members in chosen.items()]
            mesh.node_sets[name] = np.unique(np.concatenate(nodes))
        for number in sorted(chosen.keys() & rows.keys()):
            by_kind, kind = mesh.cell_sets.setdefault(name, {}), blocks[number][0]
            found = rows[number][chosen[number]]
            by_kind[kind] = np.union1d(by_kind.get(kind, found), found)
    mesh.node_sets |= {
        name: np.unique(nodes).astype(np.int64) for name, nodes in raw.point_sets.items()
    }
    for title, values in raw.point_data.items():
        mesh.node_sets |= {name: found[0] for name, found in _sets_in(title, [values]).items()}
    return mesh


def _without_repeats(cells: IntArray, repeated: bool) -> tuple[IntArray, IntArray]:
    """Return the cells to keep, and the new row of each. Gmsh 2 lists a cell once for each set."""
    if not repeated:
        return np.arange(len(cells)), np.arange(len(cells))
    _, first, same = np.unique(
        np.sort(cells, axis=1), axis=0, return_index=True, return_inverse=True
    )
    return np.sort(first), np.argsort(np.argsort(first))[same.ravel()]


def _right_side_out(points: Any, wedges: IntArray) -> IntArray:
    """VTK changed the sense of its wedge, so a file may hold either."""
    a, b, up = (points[wedges[:, corner]] - points[wedges[:, 0]] for corner in (1, 2, 3))
    inverted = (np.cross(a, b) * up).sum(axis=1) < 0
    return np.where(inverted[:, None], wedges[:, [0, 2, 1, 3, 5, 4]], wedges)


def _cell_sets(raw: Any) -> Sets:
    sets = {name: rows for name, rows in raw.cell_sets.items() if not name.startswith("gmsh:")}
    if (tags := raw.cell_data.get("gmsh:physical")) is not None:
        names = {(int(tag), int(dim)): name for name, (tag, dim) in raw.field_data.items()}
        found: Sets = {}
        for number, (block, values) in enumerate(zip(raw.cells, tags, strict=True)):
            for tag in np.unique(values[values > 0]).tolist():
                name = names.get((tag, block.dim), f"physical.{block.dim}.{tag}")
                found.setdefault(name, [None] * len(tags))[number] = np.flatnonzero(values == tag)
        sets = found | sets
    for title, values in raw.cell_data.items():
        sets |= _sets_in(title, values)
    return sets


def _sets_in(title: str, arrays: list[Any]) -> Sets:
    """Return the sets that an array of flags, or of whole numbers, stands for."""
    title, arrays = unquote(title), [np.asarray(values) for values in arrays]
    if title.startswith(SET_PREFIX):
        return {title.removeprefix(SET_PREFIX): [np.flatnonzero(values) for values in arrays]}
    whole = all(v.dtype.kind in "iu" and v.size == len(v) for v in arrays if v.size)
    if not whole or re.match("gmsh:|vtkOriginal", title):
        return {}
    numbers = np.unique(np.concatenate([values.ravel() for values in arrays])).astype(int).tolist()
    if len(numbers) > _MOST_NUMBERED_SETS:
        return {}
    # meshio writes sets as one array, named after all of them, that is -1 outside them.
    names, used = title.split("-"), [number for number in numbers if number >= 0]
    listed = used == list(range(len(names)))
    return {
        names[number] if listed else f"{title}.{number}": [
            np.flatnonzero(v == number) for v in arrays
        ]
        for number in used
    }
