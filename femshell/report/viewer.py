"""The data of the report's 3D view, which viewer.js draws."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from femshell._types import IntArray
from femshell.report.context import Context
from femshell.report.responses import pictured_modes
from femshell.text import Text, joined, number, say
from femshell.viz.colours import scale_for
from femshell.viz.subject import Subject, field_subject, mode_subject

_MOST_CASES = 12
_MOST_VALUES = 500_000  # nodes times layers: 7 bytes each


def viewer_data(report: Context) -> dict[str, Any]:
    views = report.views
    whole = views.whole(Subject(""))
    surfaces = [whole.surface, views.cutaway(-90).surface]
    nodes = np.union1d(*(surface.nodes for surface in surfaces))
    points = report.results.mesh.points[nodes]
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    layers = []
    for subject in _subjects(report):
        layers.append(_layer(subject, nodes))
        if len(layers) * len(nodes) > _MOST_VALUES:
            break
    return {
        "points": _packed(points - centre, "<f4"),
        "azimuth": -70 if views.is_tower else whole.azimuth,
        "elevation": whole.elevation,
        "surfaces": [
            {
                "faces": _packed(np.searchsorted(nodes, surface.faces), "<u4"),
                "lines": _packed(np.searchsorted(nodes, surface.lines), "<u4"),
                "colours": _packed(surface.colours, "u1"),
            }
            for surface in surfaces
        ],
        "layers": [*layers, {"name": say(Text("Mesh")), "note": ""}],
    }


def _subjects(report: Context) -> Iterator[Subject]:
    """Yield what can be shown, the most telling first."""
    results = report.results

    def fields(name: str) -> Iterator[Subject]:
        having = results.field_names(name)
        stress = next((f for f in ("vertical_stress", "von_mises") if f in having), None)
        for field in (stress, "displacement", "pressure"):
            if field in having and results.field(name, field).any():
                yield field_subject(results, name, field)

    leading = [report.leading_case] if report.leading_case else []
    for name in leading:
        yield from fields(name)
    yield from (mode_subject(results, mode) for mode in pictured_modes(report, 8))
    for name in [name for name in report.loads if name not in leading][:_MOST_CASES]:
        yield from fields(name)


def _layer(subject: Subject, nodes: IntArray) -> dict[str, Any]:
    assert subject.values is not None
    scale = scale_for(subject.values[nodes], subject.unit, subject.signed)
    layer: dict[str, Any] = {
        "name": say(subject.title),
        "note": say(subject.note),
        "label": say(joined(", ", [subject.label, scale.unit])),
        "ticks": [number(tick) for tick in scale.ticks],
        "palette": _packed(scale.palette, "u1"),
        "levels": _packed(np.clip(256 * scale.levels(subject.values[nodes]), 0, 255), "u1"),
    }
    if subject.motion is not None:
        step = (np.abs(subject.motion).max() or 1.0) / 32767
        layer |= {"motion": _packed(np.round(subject.motion[nodes] / step), "<i2"), "step": step}
    return layer


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
