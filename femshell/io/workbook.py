"""Excel's workbooks (.xlsx), as rows of text."""

from __future__ import annotations

import csv
import io
import os
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from femshell.errors import InputError
from femshell.io.text import MEGABYTE, read_bytes

SUFFIXES = (".xlsx", ".xlsm")
LARGEST_UNPACKED = 100 * MEGABYTE
MOST_CELLS = 2_000_000  # With the empty ones above and to the left of those that are filled.
_CELL_TAGS = (b"<c ", b"<c>", b"<c/")

Sheet = list[list[str]]


def read_sheets(path: str | os.PathLike[str]) -> dict[str, Sheet]:
    """Return the sheets that hold anything. A formula gives the value that Excel last saved."""
    data = checked(path)
    import openpyxl

    with _opening(path), warnings.catch_warnings(action="ignore"):  # Of styles that it leaves out.
        book = openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False)
        return dict(_sheets(book, path))


def checked(path: str | os.PathLike[str]) -> io.BytesIO:
    """Return the content of a workbook that is within the limits. This takes little time."""
    data = io.BytesIO(read_bytes(path, LARGEST_UNPACKED))
    with _opening(path):
        _check_size(zipfile.ZipFile(data), path)
    return data


@contextmanager
def _opening(path: object) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # A damaged part fails in any way.
        raise InputError(
            f"{path} cannot be opened as a workbook ({str(error)[:80]}); save it again as .xlsx,"
            " with no password"
        ) from None


def _check_size(archive: zipfile.ZipFile, path: object) -> None:
    """Refuse a large workbook before it is parsed, a megabyte at a time."""
    # zipfile gives no more of a member than the size that its directory states.
    if (size := sum(member.file_size for member in archive.infolist())) > LARGEST_UNPACKED:
        raise _too_large(path, f"it unpacks to {size / MEGABYTE:.0f} MB")
    count = 0
    for member in archive.infolist():
        with archive.open(member) as part:
            while chunk := part.read(MEGABYTE):
                if (count := count + sum(map(chunk.count, _CELL_TAGS))) > MOST_CELLS:
                    raise _too_large(path, "it has too many cells")


def _sheets(book: Any, path: object) -> Iterator[tuple[str, Sheet]]:
    count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # The stated size is often wrong.
        rows = []
        for row in sheet.iter_rows(values_only=True):
            if (count := count + max(len(row), 1)) > MOST_CELLS:
                raise _too_large(path, f"it has too many cells at sheet {sheet.title!r}")
            rows.append(["" if cell is None else " ".join(str(cell).split()) for cell in row])
        if any(map(any, rows)):
            yield sheet.title, rows


def _too_large(path: object, cause: str) -> InputError:
    return InputError(
        f"{path} is too large: {cause}, and the limit for a workbook is"
        f" {LARGEST_UNPACKED // MEGABYTE} MB unpacked and {MOST_CELLS} cells; save it as text"
    )


def sheet_as_text(path: Path, name: str = "") -> str:
    """Return the named sheet, or the only one with numbers, as CSV with a line for each row."""
    sheets = read_sheets(path)
    numbered = [
        title
        for title, rows in sheets.items()
        if sum(any(cell.lstrip("-")[:1].isdigit() for cell in row) for row in rows) > 1
    ]
    chosen = [title for title in sheets if title.lower() == name.lower()] if name else numbered
    if len(chosen) != 1:
        problem = f"no sheet {name!r}" if name else f"{len(chosen)} sheets of numbers"
        raise InputError(
            f"{path} has {problem}; name one of {', '.join(sheets) or 'its sheets'}, as"
            f' "{path.name}#{next(iter(numbered), "Sheet1")}"'
        )
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(sheets[chosen[0]])
    return text.getvalue()
