"""A sweep's main results against its first key."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from femshell.report.chart_file import Chart, save_charts
from femshell.report.charts import Series
from femshell.sweeps.journal import Row

_LEGEND_LINES = 35  # The pens that differ in colour or dashes.
_RESULTS = ((".top", "mm", 1e-3), (".base_moment", "kN·m", 1e3), ("utilisation", "governing", 1.0))


def plot_sweep(path: Path, varied: list[str], rows: list[Row]) -> None:
    """Write a PNG file with a line for each combination of the other keys."""
    first, *others = varied
    rows = [row for row in rows if not row["error"]]
    columns = {"fundamental_period": ("fundamental period, s", 1.0)}
    for suffix, unit, size in _RESULTS:
        if found := [(row[c] or 0, c) for row in rows for c in row if c.endswith(suffix)]:
            columns[max(found)[1]] = f"{max(found)[1]}, {unit}", size
    numeric = all(isinstance(row[first], int | float) for row in rows)
    names = [] if numeric else list(dict.fromkeys(str(row[first]) for row in rows))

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
        charts.append(Chart(series or [Series([0], [0])], first, title, tight="x", x_names=names))
    save_charts(path, charts, list(lines) if others and len(lines) <= _LEGEND_LINES else [])
