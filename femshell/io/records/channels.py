"""Formats with one channel after another, in Fortran's fixed fields: CSMIP V2 and COSMOS."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from femshell._types import FloatArray
from femshell.io.records.record import Record, size_in_g
from femshell.io.records.source import VALUE, Source, is_vertical

CSMIP_START = r"^\s*Corrected accelerogram"
COSMOS_START = r"\(Format v[\d.]+ with +\d+ text lines"

_CSMIP_DATA = r"^\s*(\S+)\s+points of accel data equally spaced at\s*(\S+)\s*sec(.*)"
_COSMOS_DATA = r"^\s*(\S+)\s+(\w[\w .]*?)\s+pts\b.*?units\s*=\s*([^(,]+)"
_FORMAT = r"\(\s*(\d{0,2})\s*[EFGI]([1-9]\d?)(?:\.\d+)?\s*\)"
_HEADER_LINES = 400
# Places in COSMOS's headers, from 0, and the azimuths that mean up, down and vertical.
_STAGE, _AZIMUTH, _STEP_IN_MS, _PEAK = 0, 53, 61, 63
_UPRIGHT = (400, 401, 402)


def _channels(source: Source, start: str, data: str, end: str) -> Iterator[tuple[range, range]]:
    """Yield the lines of each channel's header, and those of the whole channel."""
    if first := source.search(data):
        source.count(first[0], first[1][1])
    at = 0
    while found := source.search(start, range(at, len(source.lines))):
        line = found[0]
        last = source.search(end, range(line, len(source.lines)))
        following = source.search(start, range(line + 1, last[0])) if last else None
        if last is None or following:
            raise source.error(
                following[0] if following else len(source.lines) - 1,
                f"the channel that starts on line {line + 1} has no end-of-data line; the file is"
                " cut short or damaged: fetch it again",
            )
        if sum(bool(text.strip()) for text in source.lines[at:line]) > 10:
            raise source.error(at, "a channel's first line is damaged; fetch the file again")
        yield range(line, min(line + _HEADER_LINES, last[0])), range(line, last[0])
        at = last[0] + 1
    if len(source.lines) > at + 10:
        raise source.error(at, "a channel's first line is damaged; fetch the file again")


def _block(source: Source, line: int, count: int, within: range) -> tuple[FloatArray, range]:
    """Return the values under a line that gives their count and, as a rule, their format."""
    found = re.search(_FORMAT, source.lines[line], re.I)
    across, width = (int(found[1] or 0) or 1, int(found[2])) if found else (8, 10)
    span = range(line + 1, min(line + 1 + math.ceil(count / across), within.stop))
    return source.values(span, count, f"count on line {line + 1}", width), span


def _check_ends(source: Source, span: range, channel: range) -> None:
    if span.stop < channel.stop and re.fullmatch(r"[\s\d.eE+-]*\d\s*", source.lines[span.stop]):
        raise source.error(
            span.stop, "there are more values than the header counts; fetch it again"
        )


def read_csmip(source: Source) -> list[Record]:
    records = []
    for header, channel in _channels(source, CSMIP_START, _CSMIP_DATA, r"^\s*/&|End of data for"):
        line, found = source.require(_CSMIP_DATA, "the count and step of accelerations", header)
        count, step = source.count(line, found[1]), source.positive(line, found[2], "the step")
        named = re.search(r"(?i)(?:\bin|units:)\s*([\w/^*]+)", found[3])
        unit = size_in_g(named[1].lower() if named else "cm/s2", f"{source.name}: line {line + 1}")
        values, span = _block(source, line, count, channel)
        _check_ends(source, span, channel)
        line, peak = source.require(rf"Peak accel\w*\s*=\s*({VALUE})\s*(\S+)", "the peak", header)
        size = size_in_g(peak[2].lower(), f"{source.name}: line {line + 1}")
        component = source.stated(r"Chan\s*\d+:\s*(\S+(?: +deg)?)", header)
        records.append(
            Record(
                source.name,
                step * np.arange(count, dtype=np.float64),
                unit * values,
                component=component,
                vertical=is_vertical(component),
                start=source.clock(r"Start time:(.*)", header),
                notes=source.check_peak(line, peak[1], values * unit / size, span),
            )
        )
    stated = int(source.stated(r"\(\s*(\d{1,3}) Chns of") or 0)
    if 1 < len(records) < stated:
        note = f"{source.name}: it holds {len(records)} of {stated} channels; it may be cut short"
        return [replace(record, notes=(*record.notes, note)) for record in records]
    return records


def read_cosmos(source: Source) -> list[Record]:
    records, refusal = [], None
    for header, channel in _channels(source, COSMOS_START, _COSMOS_DATA, r"^\W*End.of.data"):
        line, found = source.require(_COSMOS_DATA, "the count and unit of its data", header)
        if "count" in found[3].lower():
            raise source.error(
                line, "it holds uncorrected counts (COSMOS V0); give the corrected V2 file"
            )
        if "acc" not in found[2].lower():
            refusal = refusal or source.other_motion(line, found[2])
            continue
        count = source.count(line, found[1])
        unit = size_in_g(found[3].strip(), f"{source.name}: line {line + 1}")
        values, span = _block(source, line, count, channel)
        _check_ends(source, span, channel)
        _, integers = _cosmos_header(source, "Integer", header)
        line, reals = _cosmos_header(source, "Real", header)
        step = source.positive(line, f"{reals[_STEP_IN_MS]:g}", "the step (value 62)") / 1000
        peak = "" if reals[_PEAK] == -999 else f"{reals[_PEAK]:.6f}"
        notes = source.check_peak(line, peak, values, span)
        if integers[_STAGE] < 2:
            notes += source.uncorrected("COSMOS V1")
        component = source.stated(r"<SCNL>\s*\w+\.(\w+)", header) or source.stated(
            r"Sta Cha[^:]*:(?: *\d+:)?\s*(\w+(?: +deg)?)", header
        )
        records.append(
            Record(
                source.name,
                step * np.arange(count, dtype=np.float64),
                unit * values,
                component=component,
                vertical=bool(integers[_AZIMUTH] in _UPRIGHT) or is_vertical(component),
                event=source.stated(r"^Origin:\s*(\d.{15})", header),
                start=source.clock(r"Rcrd start time:(.*)", header),
                notes=notes,
            )
        )
    if refusal and not records:
        raise refusal
    return records


def _cosmos_header(source: Source, kind: str, header: range) -> tuple[int, FloatArray]:
    line, found = source.require(rf"^\s*(\d+)\s+{kind}.header values", f"its {kind} values", header)
    if (count := source.count(line, found[1])) <= _PEAK:
        raise source.error(line, f"{count} header values are too few; COSMOS has 100")
    return line, _block(source, line, count, header)[0]
