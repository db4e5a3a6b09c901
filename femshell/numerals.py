"""Numbers as people write them, with a decimal point or comma. No other file reads the comma."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from femshell.errors import InputError

_POINT = re.compile(r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?")
_COMMA = re.compile(r"[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?|,\d+)(?:e[+-]?\d+)?")
_GROUPING = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_HALVES = re.compile(r"(?:-?\d++,\d++(?: ?[^\W\d]++)?(?:[, ]++|$))+")


def with_points(text: str) -> str:
    """Respell numbers that have no thousands marks, as a program writes them."""
    return text.replace(",", ".")


def number(cell: str) -> float:
    """Read a number that has no thousands mark. Fortran's exponent D is understood."""
    return float(with_points(cell.lower().replace("d", "e")))


def _plain(cell: str) -> str:
    return _GROUPING.sub("", cell).lower().replace("d", "e")


def is_number(cell: str) -> bool:
    return bool(_POINT.fullmatch(plain := _plain(cell)) or _COMMA.fullmatch(plain))


def two_readings(cell: str) -> str | None:
    """Return "1250 or 1.25" for a number whose one mark may be a thousands mark."""
    if _THOUSANDS.fullmatch(cell):
        return f"{re.sub('[.,]', '', cell)} or {number(cell):g}"
    return None


def numbers(cells: Sequence[str], place: Callable[[int], str], doubted: str = ",") -> list[float]:
    """Read the cells of one table with one decimal mark: the one that fits them all.

    Where both fit, a mark in `doubted` is refused. `place` names a cell by its position.
    """
    plain = [_plain(cell) for cell in cells]
    not_point, not_comma = (
        next((at for at, cell in enumerate(plain) if not pattern.fullmatch(cell)), None)
        for pattern in (_POINT, _COMMA)
    )
    if not_point is not None and not_comma is not None:
        at = max(not_point, not_comma)
        if is_number(cells[at]):
            raise InputError(f"{place(at)} mixes decimal points and commas; use one of them")
        raise InputError(f"{place(at)} is not a number; correct it, or put # before a note")
    if not_point is not None:
        return [number(cell.replace(".", "")) for cell in plain]
    for at, cell in enumerate(plain if not_comma is None else ()):
        if any(mark in cell for mark in doubted):
            raise InputError(
                f"{place(at)} is ambiguous: {two_readings(cell.partition('e')[0])}; write the"
                " numbers with no thousands mark, and not with three decimals"
            )
    return [float(cell.replace(",", "")) for cell in plain]


def split_list(text: str, option: str, *, rarely_whole: bool = False) -> list[str]:
    """Part a list on the command line at its semicolons, or else at commas outside brackets.

    Whole numbers that may be the halves of decimals, as in 2,2,2,4, are refused.
    """
    mark, items, depth = ";" if ";" in text else ",", [""], 0
    for piece in re.split(r"([,;\[\]{}])", text.strip().removesuffix(";")):
        depth += (piece in ("[", "{")) - (piece in ("]", "}"))
        if piece == mark and not depth:
            items.append("")
        else:
            items[-1] += piece
    halves = _HALVES.fullmatch(text.strip()) if mark == "," else None
    if halves:
        decimals = re.findall(r"-?\d+,\d+", text)
        whole = [int(each) for each in re.findall(r"-?\d+", text)]
        has_one_unit = len(re.findall(r"\d ?[^\d\s,.]", text)) == len(decimals)
        is_odd = not _is_ordered(whole) and _is_ordered([number(each) for each in decimals])
        if rarely_whole or is_odd or has_one_unit or re.search(r",0\d", text):
            raise InputError(
                f"{option}: {text!r} is ambiguous, since its commas may be decimal commas; write"
                f' {",".join(map(with_points, decimals))} or "{"; ".join(map(str, whole))}"'
            )
    return [item.strip() for item in items]


def _is_ordered(values: Sequence[float]) -> bool:
    return all(a < b for a, b in pairwise(values)) or all(a > b for a, b in pairwise(values))
