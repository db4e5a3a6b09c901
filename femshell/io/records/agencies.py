"""Formats with a line for each key: DYNA (AFAD's TADAS, ESM, ITACA), older AFAD, and K-NET."""

from __future__ import annotations

import re

import numpy as np

from femshell.io.records.record import Record, size_in_g
from femshell.io.records.source import VALUE, Source, is_vertical
from femshell.io.titles import other_motion

_KIK_NET = dict(zip("123456", ["N-S", "E-W", "U-D"] * 2, strict=True))  # Borehole, then surface.


def read_dyna(source: Source) -> list[Record]:
    def key(name: str) -> str:
        return rf"^\W*{name}\s*:\s*(.*?)[\s,;\"]*$"

    if kind := source.search(key("DATA_TYPE")):
        if "spectr" in kind[1][1].lower():
            raise source.error(kind[0], "it is a response spectrum; give the accelerogram")
        if other := other_motion(kind[1][1]):
            raise source.other_motion(kind[0], other)
    line, found = source.require(key("NDATA"), "NDATA")
    count = source.count(line, found[1])
    line, found = source.require(key("SAMPLING_INTERVAL_S"), "SAMPLING_INTERVAL_S")
    step = source.positive(line, found[1], "the step")
    line, found = source.require(key("UNITS"), "UNITS")
    unit = size_in_g(found[1], f"{source.name}: line {line + 1}")
    keys = [at for at, text in enumerate(source.head) if re.match(r"\W*[A-Z][\w/^]{3,40}:", text)]
    span = range(max(keys, default=line) + 1, len(source.lines))
    values = unit * source.values(span, count, "NDATA")

    notes: tuple[str, ...] = ()
    if peak := source.search(key(r"PGA_([\w/^]+)")):
        line, found = peak
        size = size_in_g(found[1].lower(), f"{source.name}: line {line + 1}")
        notes = source.check_peak(line, found[2], values / size, span)
    raw = source.search(
        r"^(?:DATA_TYPE|PROCESSING):\s*(?:none|raw|un(?:process|correct)ed|not process).*"
        r"|^BASELINE_CORRECTION:.*\bNOT REMOVED"
    )
    if raw:
        notes += source.uncorrected(raw[1][0].strip()[:60])
    # AFAD gives one earthquake several numbers, and many earthquakes -1.
    date, time = (
        re.sub(r"\D", "", source.stated(key(name)))
        for name in ("EVENT_DATE_YYYYMMDD", "EVENT_TIME_HHMMSS")
    )
    event = source.stated(key("EVENT_NAME")) or source.stated(key("EVENT_ID")).removeprefix("-1")
    if date:
        event = f"{date} {time[:2]}:{time[2:4]}" if time else f"{date} {event}".strip()
    stream = source.stated(key("(?:STREAM|COMPONENT)"))
    return [
        Record(
            source.name,
            step * np.arange(count, dtype=np.float64),
            values,
            component=stream,
            vertical=is_vertical(stream),
            event=event,
            start=source.clock(key(r"DATE_TIME_FIRST_SAMPLE_Y\w*")),
            notes=notes,
        )
    ]


def read_older_afad(source: Source) -> list[Record]:
    """Three columns under a row that names them."""
    line, found = source.require(r"^NUMBER OF DATA\s*:\s*(\S*)", "NUMBER OF DATA")
    count = source.count(line, found[1])
    line, found = source.require(r"^SAMPLING INTERVAL[^:]*:\s*(\S*)", "SAMPLING INTERVAL")
    times = source.positive(line, found[1], "the step") * np.arange(count, dtype=np.float64)
    peak_line, peaks = source.require(r"^(.*)PGA VALUES\s*\(([^)]*)\)\s*:(.*)", "PGA VALUES")
    unit = size_in_g(peaks[2], f"{source.name}: line {peak_line + 1}")
    stated = dict(re.findall(rf"\((\S+?)\)\s*({VALUE})", peaks[3]))
    line, found = source.require(r"^\s*([NEU]-[SWD]\s*){3}$", "the titles N-S, E-W and U-D")
    span = range(line + 1, len(source.lines))
    values = source.values(span, 3 * count, "NUMBER OF DATA × 3").reshape(count, 3)
    raw = source.uncorrected("RAW PGA VALUES") if "RAW" in peaks[1].upper() else ()
    return [
        Record(
            source.name,
            times,
            unit * column,
            component=title,
            vertical=is_vertical(title),
            event=source.stated(r"^EARTHQUAKE DATE\s*:(.*)"),
            notes=raw + source.check_peak(peak_line, stated.get(title, ""), column, span),
        )
        for title, column in zip(re.findall(r"\w-\w", found[0]), values.T, strict=True)
    ]


def read_knet(source: Source) -> list[Record]:
    """K-NET and KiK-net give counts; the header's peak is that of the counts less their mean."""
    line, found = source.require(r"^Sampling Freq\(Hz\)\s*([^\sH]*)", "Sampling Freq(Hz)")
    rate = source.positive(line, found[1], "the sampling frequency")
    line, found = source.require(r"^Duration Time\(s\)\s*(\S*)", "Duration Time(s)")
    count = source.count(line, f"{rate * source.positive(line, found[1], 'the duration'):.0f}")
    line, found = source.require(r"^Scale Factor\s*(\S+?)\((.+?)\)/(\S+)", "Scale Factor")
    full, counts = (source.positive(line, found[part], "the scale factor") for part in (1, 3))
    unit = size_in_g(found[2], f"{source.name}: line {line + 1}")
    peak_line, peak = source.require(r"^Max\. Acc\. \(gal\)\s*(\S*)", "Max. Acc.")
    span = range(source.require(r"^Memo", "Memo.")[0] + 1, len(source.lines))
    values = source.values(span, count, "duration × sampling frequency")
    values = (values - values.mean()) * (unit * full / counts)

    gal = size_in_g("gal", source.name)
    notes = source.uncorrected("counts, of which only the mean is removed")
    notes += source.check_peak(peak_line, peak[1], values / gal, span)
    direction = source.stated(r"^Dir\.\s*(\S*)")
    if direction in ("1", "2", "3"):
        notes += (
            f"{source.name}: it is from KiK-net's borehole; channels 4 to 6 are at ground level",
        )
    direction = _KIK_NET.get(direction, direction)
    return [
        Record(
            source.name,
            np.arange(count, dtype=np.float64) / rate,
            values,
            component=direction,
            vertical=is_vertical(direction),
            event=source.stated(r"^Origin Time(.*)"),
            start=source.clock(r"^Record Time(.*)"),
            notes=notes,
        )
    ]
