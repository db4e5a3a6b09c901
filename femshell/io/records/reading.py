"""Which reader a record's text needs."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from femshell.errors import InputError
from femshell.io.records import agencies, channels, peer
from femshell.io.records.columns import read_columns
from femshell.io.records.record import Record
from femshell.io.records.source import Source
from femshell.io.text import read_data
from femshell.units import to_si

# Formats that are known and not read, by a line of their headers.
_OTHER_FORMATS = {
    r"^\d (UN)?CORRECTED ACCELEROGRAM|^[345] (VELOCITY|DISPLACEMENT|RESPONSE SP)": "USGS SMC",
    r"GNS Science|Geological (and|&) Nuclear Sci": "GeoNet V1A or V2A",
    r"\A\s*Uncorrected Accelerogram Data(?!\W*\Z)": "CSMIP V1 (uncorrected)",
    r"\A\s*Response and Fourier amplitude spectra": "CSMIP V3 (spectra)",
    r"^FILE +\d+ OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I": "USC Volume I or II",
    r"^\* VOL1DS": "BHRC V1 (uncorrected)",
    r"ARCHIVO ESTANDAR DE ACELERACION": "UNAM ASA",
    r"^TIMESERIES \S+, \d+ samples": "SLIST or TSPAIR",
    r"^(\s+-12345(\.0*)?){5}\s*$": "alphanumeric SAC",
    r"^WID2 \d{4}/": "GSE2",
}
_READERS: dict[str, Callable[[Source], list[Record]]] = {
    r"^\W*(EVENT_DATE_YYYYMMDD|NDATA|SAMPLING_INTERVAL_S)\s*:": agencies.read_dyna,
    r"^(STRONG GROUND MOTION RECORDS OF T|(RAW )?PGA VALUES.*N-S)": agencies.read_older_afad,
    r"^(Origin Time +\d{4}/|Scale Factor +\d+\(gal\))": agencies.read_knet,
    channels.COSMOS_START: channels.read_cosmos,
    channels.CSMIP_START: channels.read_csmip,
}


def read_record(
    path: str | os.PathLike[str],
    *,
    component: int | str | None = None,
    step: float | str | None = None,
    unit: str | None = None,
) -> Record:
    """Read an agency's record, whatever its suffix, or columns of time and acceleration.

    Of several components it gives the first horizontal one, or the `component` with that name or
    number, from 1. A bare column needs its `step` and `unit`.
    """
    return parse_record(read_data(path), Path(path).name, component=component, step=step, unit=unit)


def read_components(
    path: str | os.PathLike[str], *, step: float | str | None = None, unit: str | None = None
) -> list[Record]:
    """Read every component of a file, in the file's order."""
    found = parse_components(read_data(path), Path(path).name, step=step, unit=unit)
    return [record.scaled(1.0) for record in found]


def parse_record(
    text: str,
    name: str,
    scale: float = 1.0,
    *,
    component: int | str | None = None,
    step: float | str | None = None,
    unit: str | None = None,
) -> Record:
    """Read a record's text and multiply it by ``scale``. ``name`` is for messages."""
    records = parse_components(text, name, step=step, unit=unit)
    if component is not None or len(records) == 1:
        return choose(records, 1 if component is None else component).scaled(scale)
    first = min(records, key=lambda record: bool(record.vertical))
    note = f"{name}: it holds {_listed(records)}; {first.component} was read. Give `component`"
    return replace(first, notes=(*first.notes, note)).scaled(scale)


def parse_components(
    text: str, name: str, *, step: float | str | None = None, unit: str | None = None
) -> list[Record]:
    """Read every component of a record's text. Their peaks are judged when they are scaled."""
    source, seconds = Source(text, name), None if step is None else to_si(step, "time")
    if seconds is not None and seconds <= 0:
        raise InputError(f"{name}: step is {seconds:g} s; give a positive one")
    reader = _reader(source)
    with np.errstate(over="ignore", invalid="ignore"):
        records = reader(source) if reader else read_columns(source, seconds, unit)
    if not records or not all(np.isfinite(record.times[-1] + record.peak) for record in records):
        raise InputError(f"{name} holds no usable accelerations; fetch it again")
    if reader and (unit or (seconds and not math.isclose(seconds, records[0].times[1]))):
        note = f"{name}: its header gives its step and unit, so `step` and `unit` are not used"
        records = [replace(record, notes=(*record.notes, note)) for record in records]
    return [
        replace(record, component=record.component or f"component {number}" * (len(records) > 1))
        for number, record in enumerate(records, start=1)
    ]


def choose(records: Sequence[Record], component: int | str) -> Record:
    """Return the component with a name, or with a number from 1."""
    wanted = str(component).lower().replace("-", "").strip()
    for number, record in enumerate(records, start=1):
        if wanted in (str(number), record.component.lower().replace("-", "")):
            return record
    raise InputError(
        f"{records[0].name} has no component {component!r}; it holds {_listed(records)}"
    )


def _listed(records: Sequence[Record]) -> str:
    return ", ".join(f"{n} ({r.component or 'unnamed'})" for n, r in enumerate(records, start=1))


def _reader(source: Source) -> Callable[[Source], list[Record]] | None:
    """Return the reader of a format with a header, or None for plain columns."""
    known = next((read for mark, read in _READERS.items() if source.search(mark)), None)
    for mark, title in _OTHER_FORMATS.items():
        found = source.search(mark)
        # A corrected file may quote the header of the uncorrected one that it was made from.
        if found and (
            known is None or (known is channels.read_csmip and (found[0] == 0 or "USC" in title))
        ):
            raise source.error(
                found[0],
                f"the format {title} is not read; fetch the corrected accelerogram in another"
                " format, or save it as columns of time and acceleration",
            )
    return known or (None if peer.find_header(source) is None else peer.read_peer)
