"""Spectra and functions of time, read when a case refers to them."""

from __future__ import annotations

import re
from pathlib import Path, PureWindowsPath

import numpy as np

from femshell._types import FloatArray
from femshell.errors import InputError
from femshell.io.text import locate, read_text
from femshell.numerals import with_points
from femshell.sap2000.loading.code_spectra import Curve, code_spectrum
from femshell.sap2000.structure.draft import Draft, Skipped
from femshell.sap2000.tables.catalogue import check_code_fields
from femshell.sap2000.tables.table import Names, SapTable
from femshell.text import Text

SPECTRUM, HISTORY = "FUNCTION - RESPONSE SPECTRUM - ", "FUNCTION - TIME HISTORY - "
_MOST_CYCLES, _MOST_STEPS = 10_000, 200


class Functions:
    """The functions of one kind, whichever tables hold them."""

    def __init__(self, draft: Draft, prefix: str) -> None:
        self._draft, self._prefix = draft, prefix
        tables = [table for name, table in draft.tables.items() if name.startswith(prefix)]
        self._rows = dict(pair for table in tables for pair in table.split("Name"))
        self._names = Names(list(self._rows), "function")

    def rows(self, load: SapTable) -> SapTable:
        return self._rows[self._names.labels[load.lookup("Function", self._names)[0]]]

    def spectrum(self, load: SapTable) -> FloatArray | Curve:
        """Return the spectrum that a row of loads names: its points, or its code's formula."""
        rows = self.rows(load)
        listed = rows.has("Period").any() or rows.has("Accel").any()
        if listed or rows.name.endswith("FROM FILE"):
            return self.points(load)
        curve = code_spectrum(rows[:1])
        check_code_fields(rows, self._draft.warnings)
        return curve

    def points(self, load: SapTable) -> FloatArray:
        """Return the (points, 2) of the function that a row of loads names."""
        rows = self.rows(load)
        kind = rows.name.removeprefix(self._prefix)
        keys = "Period Accel" if self._prefix == SPECTRUM else "Time Value"
        listed = rows.has(keys.split()[0]) | rows.has(keys.split()[1])
        if listed.any():
            points = rows[listed].vectors(keys, None)
        elif kind == "FROM FILE":
            points = self._from_file(rows[:1])
        else:
            points = _generated(rows[:1], kind)
        rows.refuse(
            (np.diff(points[:, 0]) < 0).any() or points[0, 0] < 0,
            f"its {keys.split()[0].lower()}s do not rise from 0 or more; sort them",
        )
        if kind == "USER PERIODIC":
            points = _repeated(rows[:1], points)
        return points

    def _from_file(self, row: SapTable) -> FloatArray:
        # The path is another computer's, and a model must not reach outside its own folder.
        name = PureWindowsPath(row.texts("FileName")[0]).name
        try:
            text = read_text(locate(Path(self._draft.source).parent, name))
        except InputError as error:
            cause = Text("its function's file {name} must be beside the model: {error}").format(
                name=repr(name), error=str(error)
            )
            raise Skipped(row, cause) from None
        skip, prefix = (
            row.counts(key, 10**6, 0, least=0)[0] for key in ("HeaderLines", "PrefixChars")
        )
        kind = row.words("DataType", "period vs value")[0]
        paired = kind != "equal interval"
        most = row.counts("PtsPerLine", 10**6, 1)[0] * (2 if paired else 1)
        width = (
            row.counts("FixedLength", 1000)[0] if row.words("FormatType", "")[0] == "fixed" else 0
        )
        values: list[float] = []
        for number, line in enumerate(text.split("\n")[skip:], start=skip + 1):
            line = line[prefix:].rstrip()
            if width:
                words = [line[at : at + width] for at in range(0, len(line), width)]
            elif (
                "." not in line
                and not re.search(r",\s|\s,", line)
                and (most == 1 or re.search(r"\S[\s;]+\S", line))
            ):
                words = with_points(line).replace(";", " ").split()
            else:
                words = re.sub("[,;]", " ", line).split()
            try:
                values += map(float, words[:most])
            except ValueError:
                raise Skipped(
                    row,
                    Text("line {number} of {name} is not numbers").format(
                        number=number, name=repr(name)
                    ),
                ) from None
        if not values or (paired and len(values) % 2) or not (np.abs(values) < 1e30).all():
            raise Skipped(
                row,
                Text("{name} does not hold the numbers that its function describes").format(
                    name=repr(name)
                ),
            )
        if not paired:
            return np.column_stack([np.arange(len(values)) * row.positive("Interval"), values])
        points = np.reshape(values, (-1, 2))
        if kind.startswith("freq"):
            points = points[points[:, 0] > 0][::-1]
            points[:, 0] = 1 / points[:, 0]
        if not len(points):
            raise Skipped(row, Text("{name} holds no frequency above 0").format(name=repr(name)))
        return points


def _generated(row: SapTable, kind: str) -> FloatArray:
    if kind not in ("RAMP", "SINE", "COSINE", "TRIANGULAR", "SAWTOOTH"):
        raise Skipped(
            row, Text("its function has no points in this file; convert it to user defined")
        )
    amplitude = row.numbers("Amplitude")[0]
    if kind == "RAMP":
        times = np.r_[0.0, row.amounts("RampTime MaxTime", None)[0]]
        return np.column_stack([times, [0.0, amplitude, amplitude]])
    period = row.positive("Period")[0]
    if kind in ("SINE", "COSINE"):
        phases = np.linspace(0, 1, row.counts("StepsPerCyc", _MOST_STEPS)[0] + 1)
        values = (np.sin if kind == "SINE" else np.cos)(2 * np.pi * phases)
    else:
        rise = 0.25 if kind == "TRIANGULAR" else row.amounts("RampTime", None)[0, 0] / period
        phases = np.array([0, rise, 0.5 - rise, 0.5 + rise, 1 - rise, 1])
        values = np.array([0.0, 1, 1, -1, -1, 0])
    return _repeated(row, np.column_stack([phases * period, amplitude * values]))


def _repeated(row: SapTable, cycle: FloatArray) -> FloatArray:
    count = row.counts(
        "NumCycles", max(1, _MOST_CYCLES * _MOST_STEPS // max(len(cycle), _MOST_STEPS))
    )[0]
    points = (cycle + np.arange(count)[:, None, None] * [cycle[-1, 0], 0.0]).reshape(-1, 2)
    points[:, 0] = np.maximum.accumulate(points[:, 0])  # Round-off, where two cycles meet.
    fresh = np.abs(np.diff(points, axis=0)) > 1e-9 * np.abs(cycle).max(axis=0)
    return points[np.r_[True, fresh.any(axis=1)]]
