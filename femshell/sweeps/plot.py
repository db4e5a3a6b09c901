"""A sweep's main results against its first key."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from femshell.report.chart_file import Chart, save_charts
from femshell.report.charts import Series
from femshell.sweeps.journal import Row

_LEGEND_LINES = 35  # The pens that differ in colour or dashes.
_RESULTS = (
    (".top", "top displacement under {}, mm", 1e-3),
    (".base_moment", "base moment under {}, kN·m", 1e3),
    ("utilisation", "governing utilisation", 1.0),
)
# The unit of a plain number at a key that ends so.
_UNITS = {
    "m": "height diameter depth thickness width z size length radius cover spacing fill distance",
    "Pa": "E fc ft fy fu cohesion pressure bearing",
    "kg": "mass",
    "kg/m³": "density",
    "m/s": "vb V speed",
    "g": "Ss S1 ag A0",
    "°": "angle arc direction tilt",
    "K": "gradient change",
    "°C": "gas air",
    "s": "period",
    "Hz": "frequency",
}


def plot_sweep(path: Path, varied: list[str], rows: list[Row]) -> None:
    """Write a PNG file with a line for each combination of the other keys."""
    first, *others = varied
    rows = [row for row in rows if not row["error"]]
    columns = {"fundamental_period": ("fundamental period, s", 1.0)}
    for suffix, title, size in _RESULTS:
        if found := [(row[c] or 0, c) for row in rows for c in row if c.endswith(suffix)]:
            columns[max(found)[1]] = title.format(max(found)[1].removesuffix(suffix)), size
    numeric = all(isinstance(row[first], int | float) for row in rows)
    names = [] if numeric else list(dict.fromkeys(str(row[first]) for row in rows))

    last = next((part for part in reversed(first.split(".")) if not part.isdigit()), "")
    units = (unit for unit, keys in _UNITS.items() if numeric and last in keys.split())
    x_label = ", ".join([first, *units])

    def place(row: Row) -> float:
        return float(row[first] if numeric else names.index(str(row[first])))

    lines = defaultdict(list)
    for row in sorted(rows, key=place):
        lines[", ".join(f"{key} = {row[key]}" for key in others)].append(row)
    charts = []
    for column, (title, size) in columns.items():
        series = []
        for style, line in enumerate(lines.values()):
            known = [row for row in line if row[column] is not None]
            x, y = [place(row) for row in known], [row[column] / size for row in known]
            series += [Series(x, y, style), Series(x, y, style, dots="dot")] * bool(known)
        charts.append(Chart(series or [Series([0], [0])], x_label, title, tight="x", x_names=names))
    save_charts(path, charts, list(lines) if others and len(lines) <= _LEGEND_LINES else [])
