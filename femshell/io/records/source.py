"""A record's text by lines, with the checks that every format makes against its header."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.errors import InputError
from femshell.numerals import number

MOST_SAMPLES = 2_000_001  # The steps that a time history may have, and one.
VALUE = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ED][-+]?\d+)?"

_HEAD = 30_000  # Characters; every header is shorter.
_PLAIN = re.compile(r"[0-9\s.eE+-]*")
_PEAK_WARNED, _PEAK_REFUSED = 0.005, 0.1
_VERTICAL = re.compile(
    r"(?i)\b(up|down|dwn|u-?d\d?|[uvz]|ver|vrt|vert\w*|düşey|dikey|[BEH][GHLN]Z)\b"
)
_HORIZONTAL = re.compile(
    r"(?i)\b(n-?s\d?|e-?w\d?|[enxy]|h[12]|east|north|\d+ *deg|[BEH][GHLN][EN])\b|^\d{2,3}$"
)


def is_vertical(component: str) -> bool | None:
    """Tell a component's orientation from its name, where that is plain."""
    words = component.replace("_", " ")
    return True if _VERTICAL.search(words) else False if _HORIZONTAL.search(words) else None


@dataclass(frozen=True)
class Source:
    """Lines are counted from 0 here, and from 1 in messages."""

    text: str
    name: str

    @cached_property
    def head(self) -> list[str]:
        """The first lines, so that a header is judged before a large file is split."""
        return self.text[:_HEAD].split("\n")

    @cached_property
    def lines(self) -> list[str]:
        return self.text.rstrip().split("\n")

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}: line {line + 1}: {problem}")

    def search(self, pattern: str, span: range | None = None) -> tuple[int, re.Match[str]] | None:
        """Return the first line of the head, or of a span, that holds a pattern."""
        compiled, lines = re.compile(pattern, re.I), self.head if span is None else self.lines
        for line in range(len(lines)) if span is None else span:
            if line < len(lines) and (found := compiled.search(lines[line][:400])):
                return line, found
        return None

    def stated(self, pattern: str, span: range | None = None) -> str:
        """Return a pattern's first group, or nothing if the header lacks it."""
        return found[1][1].strip() if (found := self.search(pattern, span)) else ""

    def clock(self, pattern: str, span: range | None = None) -> float | None:
        """Return the seconds since midnight of the time of day that a pattern's group holds."""
        stated = self.stated(pattern, span)
        found = re.search(r"[\s_T](\d\d?):?(\d\d):? ?(\d\d?(?:[.,]\d+)?)(?![\d/-])", stated)
        return found and 3600 * int(found[1]) + 60 * int(found[2]) + number(found[3])

    def require(
        self, pattern: str, what: str, span: range | None = None
    ) -> tuple[int, re.Match[str]]:
        if found := self.search(pattern, span):
            return found
        raise self.error(
            span.start if span else 0,
            f"the header that starts here does not give {what}; it is damaged or cut short, so"
            " fetch it again",
        )

    def positive(self, line: int, cell: str, what: str) -> float:
        if not re.fullmatch(VALUE, cell, re.I) or not 1e-9 < number(cell) < 1e15:
            raise self.error(line, f"{what} is {cell[:40]!r}; correct it to a positive number")
        return number(cell)

    def count(self, line: int, cell: str) -> int:
        count = round(self.positive(line, cell, "the count of values"))
        if not 2 <= count <= MOST_SAMPLES:
            raise self.error(
                line,
                f"the record has {count} values, and the limit is 2 to {MOST_SAMPLES};"
                " shorten it, or sample it less finely",
            )
        return count

    def values(self, span: range, count: int, key: str, width: int | None = None) -> FloatArray:
        """Return the numbers on some lines, of which the header's `key` says there are `count`.

        They are in fields of a fixed `width`, or else parted by spaces.
        """
        lines = self.lines[span.start : span.stop]
        values = _plain_values(lines, width)
        if values is None:
            rows = (self._row(line, at, width) for at, line in enumerate(lines, span.start))
            values = np.array([value for row in rows for value in row])
        last = min(span.stop, len(self.lines)) - 1
        # Some files fill their last line with zeros.
        if len(values) < count or values[count:].any() or len(values) >= count + 8:
            remedy = "it is cut short: fetch it again" if len(values) < count else f"correct {key}"
            raise InputError(
                f"{self.name} holds {len(values)} values, but its {key} is {count} (the data end"
                f" on line {last + 1}); {remedy}"
            )
        if last == len(self.lines) - 1:
            self.check_last_value()
        return values[:count]

    def check_last_value(self) -> None:
        """Refuse a file that ends within a number: without its exponent, it would be a spike."""
        cells = re.findall(VALUE, self.text[-200:], re.I)[1:]
        if len(cells) < 5 or self.text[-1].isspace():
            return
        *others, last = (re.sub(r"^[-+]?\d*", "", cell) for cell in cells[-5:])
        if len(set(map(len, others))) == 1 and len(last) < len(others[0]) and number(cells[-1]):
            raise self.error(
                len(self.lines) - 1,
                f"the file ends within the number {cells[-1]!r}; it is cut short: fetch it again",
            )

    def _row(self, line: str, at: int, width: int | None) -> list[float]:
        if width:
            cells = [cell.strip() for cell in _fields(line, width)]
        else:
            line = line.partition("#")[0].replace("−", "-").replace('"', " ")
            # Fixed columns let a minus sign touch the value before it.
            line = re.sub(r"(?<=\d)-(?=[\d.,])", " -", line)
            commas_part = "." in line or not re.search(r",\d", line)
            cells = re.findall(r"[^\s;,]+" if commas_part else r"[^\s;]+", line)
        for cell in cells:
            if not re.fullmatch(VALUE, cell, re.I) or not math.isfinite(number(cell)):
                raise self.error(at, f"{cell[:40]!r} is not a finite number; correct it")
        return [number(cell) for cell in cells]

    def check_peak(
        self, line: int, stated: str, values: FloatArray, span: range
    ) -> tuple[str, ...]:
        """Compare the data's peak with the header's, in one unit; return a warning if need be."""
        if not re.fullmatch(VALUE, stated, re.I) or not (wanted := abs(number(stated))):
            return ()
        peak = float(np.abs(values).max())
        rounding = 0.0 if "e" in stated.lower() else 10.0 ** -len(stated.partition(".")[2])
        gap = (abs(peak - wanted) - rounding) / wanted
        said = f"the header states a peak of {wanted:g}, and the data's is {peak:.6g}"
        if not gap <= _PEAK_REFUSED:
            at = span.start + int(np.abs(values).argmax()) // math.ceil(len(values) / len(span))
            raise self.error(
                line, f"{said}, near line {at + 1}; the file is damaged or edited: fetch it again"
            )
        return (f"{self.name}: {said}; check the file",) if gap > _PEAK_WARNED else ()

    def uncorrected(self, evidence: str) -> tuple[str, ...]:
        return (
            f"{self.name}: the data are uncorrected ({evidence}), so long periods may hold drift"
            " and noise; use the agency's processed record where there is one",
        )

    def other_motion(self, line: int, kind: str) -> InputError:
        return self.error(
            line, f"it is a record of {kind.lower()[:40]}; give the record of acceleration"
        )


def _fields(line: str, width: int) -> list[str]:
    return [line[start : start + width] for start in range(0, len(line.rstrip()), width)]


def _plain_values(lines: list[str], width: int | None) -> FloatArray | None:
    """Read well-formed numbers quickly, or return None."""
    text = " ".join(lines)
    if _PLAIN.fullmatch(text):
        cells = [cell for line in lines for cell in _fields(line, width)] if width else text.split()
        with suppress(ValueError):
            if np.isfinite(values := np.array(cells, dtype=float)).all():
                return values
    return None
