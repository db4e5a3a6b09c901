"""The forces along every frame, as a table and for the report's diagrams."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from femshell._types import BoolArray, FloatArray
from femshell.analysis import quantities
from femshell.analysis.response import CombinedResponse, Probes, Response, StaticResponse
from femshell.elements.frame import FrameBlock
from femshell.elements.frame_spans import SpanLoads, span_diagrams, station_shares, weight_loads
from femshell.model.model import Model
from femshell.results.records import Findings
from femshell.text import Text

if TYPE_CHECKING:
    from femshell.analysis.response import States

_MOST_ROWS = 500_000
_FORCES = ("P", "V2", "V3", "T", "M2", "M3")


def _along_frames(shares: FloatArray, is_new: BoolArray, states: States) -> FloatArray:
    """The quantity (states, stations of all frames, 6): P V2 V3 T M2 M3."""
    model, frame, share = states.system.model, np.nonzero(is_new)[0], shares[is_new][:, None]
    ends = states.get(quantities.frame_forces)
    forces = ends[:, frame, 0] * (1 - share) + ends[:, frame, 1] * share
    if states.loading is None:
        return forces
    case, first, added = states.loading.case, 0, np.zeros((*shares.shape, 6))
    for block in _frames(model):
        loads = [each for each in case.span_loads if each.block is block]
        if case.gravity.any():
            rows = np.arange(len(block.cells))
            loads.append(weight_loads(block, model.points, rows, case.gravity[None]))
        for each in loads:
            rows = first + each.rows
            np.add.at(added, rows, span_diagrams(each, model.points, shares[rows]))
        first += len(block.cells)
    return forces + added[is_new]


def _span_loads(response: Response) -> Iterator[SpanLoads]:
    if isinstance(response, CombinedResponse):
        for part in response.of.values():
            yield from _span_loads(part)
    elif isinstance(response, StaticResponse) and response.state.loading:
        yield from response.state.loading.case.span_loads


def describe_frames(
    model: Model, responses: Mapping[str, Response], stations: FloatArray | None = None
) -> Findings:
    """Return the table "frame_diagrams". `stations` are each element's ends along its frame."""
    blocks, points = _frames(model), model.points
    if not blocks or not responses:
        return Findings()
    ends = np.concatenate([points[block.cells] for block in blocks])
    if stations is None:
        stations = np.outer(np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), [0.0, 1.0])
    loads = (load for response in responses.values() for load in _span_loads(response))
    shares = station_shares(blocks, points, loads)
    is_new = np.diff(shares, prepend=-1.0) > 0
    places = (stations[:, :1] * (1 - shares) + stations[:, 1:] * shares)[is_new]
    kept = dict(list(responses.items())[: max(_MOST_ROWS // len(places), 1)])
    rows: list[tuple[str, str, FloatArray]] = []
    probes = Probes({}, {"along": partial(_along_frames, shares, is_new)})
    for name, case in probes.measure(kept).items():
        if case.kind == "range":
            rows += zip([name] * 2, ("min", "max"), case.bounds("along"), strict=True)
        else:
            rows.append((name, "", case.value("along")))
    given = [label for block in blocks for label in block.labels or [""] * len(block.cells)]
    labels = [given[n] or str(n) for n in np.nonzero(is_new)[0]]
    values = np.reshape([forces for _, _, forces in rows], (-1, 6)).round(6) + 0.0
    table: dict[str, Any] = {
        "case": [name for name, _, _ in rows for _ in places],
        "bound": [bound for _, bound, _ in rows for _ in places],
        "frame": labels * len(rows),
        "station": np.tile(places.round(9), len(rows)),
        **dict(zip(_FORCES, values.T, strict=True)),
    }
    warning = Text(
        "frame_diagrams.csv and the report's diagrams hold only the first {count} cases"
    ).format(count=len(kept))
    axes = np.concatenate([block.axes(points) for block in blocks])
    return Findings(
        warnings=[warning] * (len(kept) < len(responses)),
        tables={"frame_diagrams": table},
        arrays={"frame_ends": ends, "frame_axes": axes, "frame_stations": shares},
    )


def _frames(model: Model) -> list[FrameBlock]:
    return [block for block in model.blocks if isinstance(block, FrameBlock) and len(block.cells)]
