"""What a picture is of: the mesh, a field of a case, or a mode."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from femshell._types import FloatArray
from femshell.algebra import Static
from femshell.errors import InputError
from femshell.results.checks import CASE
from femshell.results.fields import FIELD_UNITS, STRESS_FIELDS, nodal_field
from femshell.results.shell_fields import SHELL_FIELDS, has_shell, shell_field
from femshell.results.summary import mesh_counts
from femshell.results.terms import term
from femshell.text import Text, joined
from femshell.viz.colours import UTILISATION
from femshell.viz.numbers import round_step

if TYPE_CHECKING:
    from femshell.results import Results

_DRAWN_MOTION = 0.07  # the largest drawn displacement, over the model's size
_CYCLE = 20  # frames
_SHELL = {
    "utilisation": (Text("Utilisation of the cracked shell"), Text("utilisation"), UTILISATION),
    "cracks": (Text("Cracks in the shell"), Text("strain across the cracks, ‰"), ""),
    "steel stress": (Text("Steel stress in the cracked shell"), Text("largest tension"), "Pa"),
    "strut stress": (Text("Struts in the cracked shell"), Text("principal compression"), "Pa"),
}
FACE_NAMES = {"outer": Text("outer face"), "inner": Text("inner face")}
_ENDS = {
    "max": Text("the largest value at each point"),
    "min": Text("the smallest value at each point"),
}
_DEFORMED, _RELATIVE = Text("deformed × {factor:n}"), Text("relative to the ground")
_TIME = Text("t = {time:.2f s}")
_NOT_CONCURRENT = {
    "peak": Text("peaks of either sign, which do not occur together"),
    "range": Text("the extreme of larger magnitude at each point"),
}


@dataclass(frozen=True)
class Subject:
    title: str
    note: str = ""
    label: str = ""  # of the colour bar
    values: FloatArray | None = None  # (nodes,), SI
    unit: str = ""
    signed: bool = False
    motion: FloatArray | None = None  # (nodes, 3), as drawn
    of_wall: bool = False  # a stress or a pressure, for which the soil is in the way
    larger_end: bool = False  # each point shows only the larger of two ends
    limit: float | None = None  # of the colour bar, where it should not follow the values


def of_case(case: str, what: str) -> str:
    return Text("{case}: {what}").format(case=Text(CASE, {"case": case}), what=what)


def mesh_subject(results: Results) -> Subject:
    return Subject(Text("Mesh"), joined(", ", mesh_counts(results.document)))


def field_subject(
    results: Results,
    case: str,
    field: str,
    face: str = "outer",
    scale: float | None = None,
    extreme: str | None = None,
) -> Subject:
    values = results.field(case, field, face)
    if field == "damage" and extreme is None:
        note: str = Text("the worst state of the wall at any step, from the fibre stick")
        title = of_case(case, Text("cracking and yielding"))
        return Subject(title, note, "", values, "damage", of_wall=True)
    kind = results.cases[case].kind
    label, notes = term(field), list[str]([_NOT_CONCURRENT.get(kind, "")])
    title = of_case(case, joined(", ", [label, FACE_NAMES[face] * (field in STRESS_FIELDS)]))
    if extreme is not None:
        values = _extreme(results, case, field, face, extreme)
        notes = [_ENDS[extreme]]
    signed = (kind != "peak" or extreme is not None) and field not in ("displacement", "von_mises")
    if field == "pressure":
        notes.append(Text("positive pushes inward"))
    elif signed and field in STRESS_FIELDS and not _is_shear(field):
        notes.append(Text("tension is positive"))
    motion = None
    moves = FIELD_UNITS[field] == "m" or scale is not None
    # Peaks and extremes are no shape that the structure ever takes.
    if moves and kind == "static" and "displacement" in results.cases[case]:
        displacement = results.field(case, "displacement")
        factor = _magnification(results, displacement) if scale is None else scale
        motion = factor * displacement
        notes.append(_DEFORMED.format(factor=factor) if factor else "")
    if values.ndim == 2:
        values = np.linalg.norm(values, axis=1)
    note = joined("; ", notes)
    unit = FIELD_UNITS[field]
    larger_end = kind == "range" and signed and not extreme and "principal" not in field
    return Subject(title, note, label, values, unit, signed, motion, unit == "Pa", larger_end)


def _extreme(results: Results, case: str, field: str, face: str, extreme: str) -> FloatArray:
    if extreme not in ("min", "max"):
        raise InputError(f"there is no extreme {extreme!r}; use one of: max, min")
    if field in ("displacement", "damage") or field.endswith(("mises", "principal")):
        raise InputError(f"{field} has no extremes; use a component of stress or displacement")
    key = "stress" if field in STRESS_FIELDS else {"pressure": field}.get(field, "displacement")
    end = Static({key: results.cases[case].bounds(key)[extreme == "max"]})
    return nodal_field(end, results.document.get("stress_axes", "global"), field, face)


def _is_shear(field: str) -> bool:
    return field in ("shear_stress", "sxy", "syz", "szx")


def mode_subject(results: Results, mode: int, scale: float | None = None) -> Subject:
    count = 0 if results.mode_shapes is None else len(results.mode_shapes)
    if results.mode_shapes is None or not count:
        raise InputError("these results have no modes")
    if not isinstance(mode, int | np.integer) or not 1 <= mode <= count:
        raise InputError(f"there is no mode {mode}; use one from 1 to {count}")
    shape, entry = results.mode_shapes[mode - 1], results["modes"][mode - 1]
    sizes = np.linalg.norm(shape, axis=1)
    largest = sizes.max() or 1.0
    kind = entry.get("kind", "")
    reach = _DRAWN_MOTION * _size(results)
    if kind in ("ovalling", "torsion", "local") and "geometry" in results.document:
        radius = np.hypot(*results.mesh.points[sizes.argmax(), :2])
        reach = min(reach, 0.3 * radius) or reach  # or the wall would pass through itself
    note = Text("T = {period:n s}, f = {f:n Hz}").format(
        period=entry["period"], f=entry["frequency"]
    )
    return Subject(
        joined(", ", [Text("Mode {mode}").format(mode=int(mode)), term(kind)]),
        note,
        Text("relative displacement"),
        sizes / largest,
        motion=shape * (reach / largest) * (1.0 if scale is None else scale),
    )


def cycle(subject: Subject) -> list[Subject]:
    """Return the frames of one vibration."""
    assert subject.motion is not None
    phases = np.cos(2 * np.pi * np.arange(_CYCLE) / _CYCLE)
    return [replace(subject, motion=subject.motion * phase) for phase in phases]


def has_history(results: Results, case: str) -> bool:
    return f"{case} frames" in results.arrays


def history(results: Results, case: str, scale: float | None = None) -> list[Subject]:
    """Return the frames that were kept of a record."""
    shapes, times = results.arrays[f"{case} frames"], results.arrays[f"{case} frame times"]
    factor = _magnification(results, shapes) if scale is None else scale
    return [
        Subject(
            of_case(case, term("displacement")),
            joined("; ", [_TIME.format(time=time), _RELATIVE, _DEFORMED.format(factor=factor)]),
            term("displacement"),
            np.linalg.norm(shape, axis=1).astype(float),
            "m",
            motion=factor * shape.astype(float),
        )
        for time, shape in zip(times, shapes, strict=True)
    ]


def instants(results: Results, case: str) -> FloatArray:
    """Return the times, over the whole of a record, at which the tower's shape was kept."""
    return results.arrays.get(f"{case} ring times", np.empty(0))


def instant_subject(
    results: Results, case: str, instant: int, scale: float | None = None
) -> Subject:
    """Return the tower at one of its `instants`; each ring moves as a whole."""
    rings, levels = (results.arrays[f"{case} ring {key}"] for key in ("displacements", "levels"))
    heights = results.mesh.points[:, 2]
    shape = np.column_stack([np.interp(heights, levels, along) for along in rings[instant].T])
    factor = _magnification(results, rings) if scale is None else scale
    at = instants(results, case)[instant]
    when = (
        Text("top at {top:n mm}").format(top=at)
        if "curve" in results["cases"][case]
        else _TIME.format(time=at)
    )
    note = joined("; ", [when, _RELATIVE, _DEFORMED.format(factor=factor)])
    limit = float(np.linalg.norm(rings, axis=2).max())
    sizes = np.linalg.norm(shape, axis=1)
    return Subject(
        of_case(case, term("displacement")),
        note,
        term("displacement"),
        sizes,
        "m",
        motion=factor * shape,
        of_wall=True,
        limit=limit,
    )


def utilisation_names(results: Results) -> list[str]:
    """Return the checks that have a utilisation over the height; "worst" is the largest of them.

    The fields of the cracked shell follow.
    """
    profile = results.document.get("design_profile", {})
    checks = (name for name in profile if name != "z" and not name.endswith("ratio"))
    names = [name for name in checks if any(value is not None for value in profile[name])]
    of_shell = [f"shell {name}" for name in SHELL_FIELDS] * has_shell(results)
    return ["worst", *names, *of_shell] if names else []


def utilisation_subject(results: Results, check: str = "worst") -> Subject:
    """Return the utilisation at each node's height. It is NaN where nothing was checked."""
    if check not in (names := utilisation_names(results)):
        raise InputError(
            "these results have no utilisation; add [design] and [[reinforcement]], and run again"
        )
    if check.startswith("shell "):
        return shell_subject(results, check.removeprefix("shell "))
    names = [name for name in names if not name.startswith("shell ")]
    profile, heights = results["design_profile"], results.mesh.points[:, 2]
    lines = np.array(
        [profile[name] for name in (names[1:] if check == "worst" else [check])], float
    )
    # Both sides of a step are at one height, and a node there shows the worse.
    sides = [
        np.interp(heights + side, profile["z"], np.fmax.reduce(lines)) for side in (-1e-6, 1e-6)
    ]
    values = np.fmax(*sides)
    if check == "worst" and has_shell(results):
        values = np.fmax(values, shell_field(results, "utilisation"))
    title = Text("Utilisation, {check} check").format(check=term(check))
    title = Text("Utilisation, worst check") if check == "worst" else title
    note = Text("the worst combination and direction at each height; above 1 fails")
    limit = float(np.clip(np.nanmax(values), 1, 3))
    return Subject(title, note, Text("utilisation"), values, UTILISATION, of_wall=True, limit=limit)


def shell_subject(results: Results, name: str) -> Subject:
    """Return a field of the cracked shell at failure. It is 0 where the wall was not modelled."""
    if not has_shell(results):
        raise InputError(
            "these results have no cracked shell; give the wall's steel, and run again"
        )
    values = np.nan_to_num(shell_field(results, name))
    title, label, unit = _SHELL[name]
    note = Text("each stretch at failure, under its own worst load")
    limit = float(np.clip(values.max(), 1, 3)) if unit == UTILISATION else None
    if name == "cracks":
        values = 1e3 * values
    return Subject(title, note, label, values, unit, of_wall=True, limit=limit)


def _size(results: Results) -> float:
    if "geometry" in results.document:
        return results["geometry"]["height"]
    return float(np.linalg.norm(np.ptp(results.mesh.points, axis=0))) or 1.0


def _magnification(results: Results, displacement: FloatArray) -> float:
    largest = float(np.linalg.norm(displacement, axis=-1).max())
    if largest < 1e-12 * _size(results):
        return 1.0
    return round_step(0.6 * _DRAWN_MOTION * _size(results) / largest)
