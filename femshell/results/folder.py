"""Replaces the results in a folder whole or not at all.

New files are written to a staging folder. Then, under a journal, the old ones move out and the
new ones move in. results.json leaves first and arrives last: where it is present, the files
beside it are its own. If the process dies between these moves, the next reader or writer
undoes them. A manifest lists the results, which the next results replace. What a run cannot make
again, such as a drawing or a sweep, is listed apart and outlasts them.
"""

import contextlib
import itertools
import json
import os
import re
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from femshell import user_files
from femshell.errors import InputError, OutputError
from femshell.interrupts import check_interrupt, uninterrupted
from femshell.user_files import WRITTEN, digest_of, is_input, is_unchanged, record_of, spare

MAIN = "results.json"
MANIFEST = ".femshell-manifest.json"
_LOCK = ".femshell-lock"
_STAGING = ".femshell-staging"
# What a design writes beside its results: the tower file, and what is drawn from it.
_OF_A_DESIGN = re.compile(r".*\.toml|(?P<drawn>.*\.dxf|drawing.*|schedule.*)")


def check_folder(folder: Path, names: Iterable[str] = ()) -> None:
    """Refuse, before any long work, a folder that could not be written, or an input in `names`."""
    for name in names:
        user_files.refuse_input(folder / name)
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing} is a file; name a folder for the results")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{existing} cannot be written to; name another folder for the results")


def safe_name(name: str, taken: Iterable[str] = ()) -> str:
    """Return a file's stem that stays in its folder and, in any letter case, is not `taken`."""
    stem = re.sub(r"[^\w+\-.]+|\.{2,}", "_", name)[:60].strip(".") or "_"
    if re.fullmatch(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?", stem):  # Windows's devices
        stem = f"_{stem}"
    used = {other.casefold() for other in taken}
    candidates = itertools.chain([stem], (f"{stem}-{n}" for n in itertools.count(2)))
    return next(candidate for candidate in candidates if candidate.casefold() not in used)


def write_folder(folder: Path, fill: Callable[[Path], object]) -> None:
    """Put in `folder` all that `fill` writes into the empty folder that it is given, or nothing.

    If that cannot be done, the files are saved in another place, which the error names.
    """
    try:
        with replacing(folder) as staging:
            fill(staging)
    except OSError as error:
        if error.errno not in user_files.FULL:
            raise
        full = f"{folder}: the disk is full ({error.strerror}), so its files are as they were"
        try:
            with tempfile.TemporaryDirectory(prefix="femshell-") as other:
                fill(Path(other))
                saved = Path(other).rename(f"{other}-results")
        except OSError:
            raise OutputError(f"{full}; free some space, or name another disk") from None
        raise OutputError(f"{full}. The new ones are in {saved}") from None


@contextlib.contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield an empty folder. What it holds at the end replaces the results in `folder`."""
    check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with _locked(folder):
        _undo(folder)
        new = folder / _STAGING / "new"
        try:
            new.mkdir(parents=True)
            yield new
            try:
                _swap(folder)
            except InputError as error:
                raise InputError(f"{error}. {_rescue(folder)}") from None
            except OSError as error:
                if error.errno in user_files.FULL:
                    raise
                names = (Path(name) for name in (error.filename, error.filename2) if name)
                place = next((name for name in names if _STAGING not in name.parts), folder)
                cause = user_files.cause_of(error)
                raise OutputError(
                    f"{place} cannot be replaced: {cause}. {_rescue(folder)}"
                ) from None
        finally:
            with uninterrupted():
                _undo(folder)


def _rescue(folder: Path) -> str:
    """Keep finished files that cannot take their places, and say where."""
    with uninterrupted():
        _take_back(folder)
        saved = (folder / _STAGING / "new").rename(spare(folder / "results", "new"))
    return f"The earlier files are as they were, and the new ones are in {saved}"


@contextlib.contextmanager
def reading(folder: Path) -> Iterator[None]:
    """Keep writers out of a folder while it is read."""
    if os.access(folder / _LOCK, os.W_OK) and os.access(folder, os.W_OK):
        with _locked(folder):
            _undo(folder)
            yield
    else:
        yield


def _locked(folder: Path) -> contextlib.AbstractContextManager[object]:
    from filelock import FileLock

    return FileLock(folder / _LOCK)


def _swap(folder: Path) -> None:
    staging = folder / _STAGING
    new = staging / "new"
    fresh = {
        path.relative_to(new).as_posix(): digest_of(path)
        for path in sorted(new.rglob("*"))
        if path.is_file()
    }
    has_results, own = MAIN in fresh, _own_files(folder)
    results = {name: fresh[name] for name in fresh if has_results and not _is_designed(name)}
    # An input stays where it is, even if it was one of the earlier results.
    expired = [
        name
        for name in {*record_of(folder, MANIFEST), "report.html"}  # It may have been written apart.
        if has_results and name in own and not (_is_designed(name) or is_input(folder / name, True))
    ]
    lasting = {name: digest for name, digest in (own | fresh).items() if name not in expired}
    records = {WRITTEN: {name: lasting[name] for name in lasting if name not in results}}
    records |= {MANIFEST: results} if has_results else {}
    for name, record in records.items():
        (new / name).write_text(json.dumps(record, indent=1))
    arriving = sorted([*fresh, *records], key=lambda name: name == MAIN)
    in_the_way = dict.fromkeys(filter(None, (_obstacle(folder, name) for name in arriving)))
    for name in in_the_way:
        if is_input(folder / name, name in own):
            raise InputError(f"{folder / name} is an input, which is never replaced")
    replaced = [name for name in in_the_way if name in own or name in records]
    leaving = sorted({*expired, *replaced}, key=lambda name: (name != MAIN, name))
    stale = _stale_drawings(folder, own) if has_results else []
    kept = {name: spare(folder / name) for name in (*in_the_way, *stale) if name not in leaving}
    moves = [
        *((name, f"{_STAGING}/old/{name}") for name in leaving),
        *((name, path.relative_to(folder).as_posix()) for name, path in kept.items()),
        *((f"{_STAGING}/new/{name}", name) for name in arriving),
    ]
    (staging / "plan").write_text(json.dumps(moves))
    for path in [staging / "plan", *(new / name for name in arriving)]:
        with path.open("r+b") as file:
            os.fsync(file.fileno())  # a full disk may only show here
    check_interrupt()
    with uninterrupted():
        (staging / "plan").replace(staging / "journal")
        for source, target in moves:
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            (folder / source).replace(folder / target)
        (staging / "journal").unlink()
    for name, path in kept.items():
        user_files.tell_kept(folder / name, path)
    for name in leaving:
        for parent in Path(name).parents[:-1]:
            with contextlib.suppress(OSError):  # it is not empty
                (folder / parent).rmdir()


def _undo(folder: Path) -> None:
    """Take back the moves of an unfinished swap, and clear the staging folder."""
    _take_back(folder)
    if (folder / _STAGING).exists():
        shutil.rmtree(folder / _STAGING)


def _take_back(folder: Path) -> None:
    journal = folder / _STAGING / "journal"
    if journal.exists():
        for move in reversed(json.loads(journal.read_text())):
            source, target = (folder / name for name in move)
            made = os.path.lexists(target) and not os.path.lexists(source)
            if made and _is_inside(folder, source) and _is_inside(folder, target):
                target.replace(source)
        journal.unlink()


def _own_files(folder: Path) -> dict[str, str]:
    """Return the files that femshell wrote and nobody has changed since, with their hashes."""
    return {
        name: digest
        for record in (record_of(folder, MANIFEST), record_of(folder))
        for name, digest in record.items()
        if _is_inside(folder, folder / name) and is_unchanged(folder / name, record, name)
    }


def _is_designed(name: str) -> bool:
    return bool(_OF_A_DESIGN.fullmatch(name))


def _stale_drawings(folder: Path, own: Iterable[str]) -> list[str]:
    """Return a design's drawings and schedules, if the new results are of another tower."""
    drawn = [name for name in own if (found := _OF_A_DESIGN.fullmatch(name)) and found["drawn"]]
    places = (folder, folder / _STAGING / "new")
    if drawn and len({record_of(place, MAIN).get("input_hash") for place in places}) > 1:
        return drawn
    return []


def _obstacle(folder: Path, name: str) -> str | None:
    """Return what stands where the file `name`, or a folder that leads to it, must go."""
    for parent in reversed(Path(name).parents[:-1]):
        if (folder / parent).is_symlink() or (folder / parent).is_file():
            return parent.as_posix()
    return name if os.path.lexists(folder / name) else None


def _is_inside(folder: Path, path: Path) -> bool:
    return path.name != ".." and path.parent.resolve().is_relative_to(folder.resolve())
