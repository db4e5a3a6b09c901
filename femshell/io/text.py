"""The one place where the bytes of a user's file become text."""

import math
import os
import re
import stat
import unicodedata
from pathlib import Path

from femshell.errors import InputError
from femshell.user_files import note_input

MEGABYTE = 1_000_000
DEFAULT_LIMIT = 50 * MEGABYTE

# Without this list, short Turkish files are taken for other code pages.
_ENCODINGS = ["utf_8", "utf_16", "cp1254"]


def locate(folder: Path, name: str) -> Path:
    """Return the file that a name in a user's file means, if need be as Windows reads it."""
    if os.access(folder / name, os.F_OK):
        return folder / name
    path = folder
    for part in Path(name.replace("\\", "/")).parts:
        alike = [] if os.access(path / part, os.F_OK) else _alike(path, part)
        if len(alike) > 1:
            raise InputError(
                f"{path / part}: there is no such file, and it could mean {' or '.join(alike)}; "
                "match the letter case of one"
            )
        path /= alike[0] if alike else part
    return path


def _alike(folder: Path, name: str) -> list[str]:
    try:
        return sorted(file.name for file in folder.iterdir() if _folded(file.name) == _folded(name))
    except OSError:
        return []


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).lower()


def read_text(path: str | os.PathLike[str], limit: int = DEFAULT_LIMIT) -> str:
    """Return a file's text with "\\n" line ends, whatever its encoding.

    A file that is missing, is not text, or has more than `limit` bytes is refused.
    """
    return decode(read_bytes(path, limit), str(path))


def read_data(path: str | os.PathLike[str]) -> str:
    """Return the text of a table or a record, which may be a sheet, as in "book.xlsx#Sheet 2"."""
    if book := re.fullmatch(r"(?is)(.*\.xls[xm])(?:#(.+))?", os.fspath(path)):
        from femshell.io.workbook import sheet_as_text

        return sheet_as_text(Path(book[1]), book[2] or "")
    return read_text(path)


def read_bytes(path: str | os.PathLike[str], limit: int) -> bytes:
    """Return the content of an input, which no output may then replace."""
    path = Path(path)
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            what = "a folder" if stat.S_ISDIR(mode) else "a device or pipe"
            raise InputError(f"{path} is {what}; name a file")
        if (size := path.stat().st_size) > limit:
            raise InputError(
                f"{path} is too large: {size / MEGABYTE:.1f} MB, and the limit for this kind of "
                f"file is {limit / MEGABYTE:g} MB; check that it is the right file"
            )
        data = path.read_bytes()
        note_input(path)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file; check its name and folder") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    return data


def decode(data: bytes, name: str) -> str:
    """Return the text of UTF-8, UTF-16 or Windows (Turkish, Western) bytes."""
    from charset_normalizer import from_bytes

    # No threshold of oddness: a table of numbers is odd prose.
    fitting = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
    # Bytes that are valid UTF-8 are never Windows text, though "Ã–LÃœ" may score above "ÖLÜ".
    found = min(fitting, key=lambda each: each.encoding != "utf_8", default=None)
    text = str(found).rstrip("\x00\x1a").replace("\ufeff", "")  # Padding, and DOS's end mark.
    if found is None or "\x00" in text:
        is_book = data.startswith((b"PK", b"\xd0\xcf\x11\xe0"))
        what = "a spreadsheet or archive" if is_book else "damaged or binary"
        raise InputError(
            f"{name} is {what}, not text; save it as UTF-8 text or, if it is a table, as .xlsx"
        )
    text = unicodedata.normalize("NFC", text)  # On macOS, a letter and its accent may be apart.
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
