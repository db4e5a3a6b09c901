"""The structure as it was understood, and its model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from femshell.report.blocks import (
    Drawings,
    Heading,
    Paragraph,
    Piece,
    Table,
    Viewer,
    as_given,
    counted,
    figure,
    figures,
    numbers,
    plain,
    words,
)
from femshell.report.context import Context, Entry
from femshell.report.elevation import elevation, ends, is_solid
from femshell.report.part_sketches import part_sketches
from femshell.report.parts import given_parts
from femshell.report.viewer import viewer_data
from femshell.text import Text, number
from femshell.viz.scenes import mesh_scene

_SETTINGS = ("lean", "stair", "foundation", "mesh", "modal", "analysis", "design")


def structure(report: Context) -> Iterator[Piece]:
    if not (geometry := report.document.get("geometry")):
        return
    inputs = report.inputs
    yield Paragraph(
        Text(
            "Z is up along the tower's axis from its base; angles run from +X toward +Y. "
            "Diameters are outer, across the flats of a polygon. Values run from bottom → top."
        )
    )
    if surveyed := "survey" in report.document:
        yield Paragraph(
            Text(
                "This outline was found from the model's mesh. It sets the wind's width and "
                "shape and names the hot spots; the stiffness and the mass are the model's own."
            )
        )
    yield lambda: _elevation(report.document)
    yield _segments(geometry["segments"])
    if not surveyed:
        yield _materials(inputs["materials"])
    if openings := geometry["openings"]:
        units = {"z": "m", "height": "m", "width": "m", "arc": "°", "angle": "°"}
        units |= {"shape": ""} if any(o.get("shape") == "arch" for o in openings) else {}
        if any(cut := [each.get("new", False) for each in inputs.get("openings", [])]):
            openings = [row | {"new": new} for row, new in zip(openings, cut, strict=True)]
            units |= {"new": ""}
        yield _listed(Text("Openings; z is the sill."), openings, units)
    if balconies := geometry["balconies"]:
        units = {"z": "m", "width": "m", "thickness": "m", "parapet": "m"}
        yield _listed("Balconies.", balconies, units)
    if jackets := inputs.get("jackets"):
        rows = [jacket | {"z": ends(jacket["z"])} for jacket in jackets]
        rows = [row | {"sector": ends(row.get("sector", []))} for row in rows]
        units = {
            "z": "m",
            "sector": "°",
            "thickness": "m",
            "material": "",
            "fibres": "",
            "ratio": "",
        }
        yield _listed("Jackets.", rows, units | {"hoop_ratio": "", "fy": "Pa"})
    if masses := inputs.get("masses"):
        rows = [mass | {"z": ends(mass["z"])} for mass in masses]
        yield _listed(Text("Added masses."), rows, {"z": "m", "mass": "kg"})
    yield from given_parts(report)
    if steel := inputs.get("reinforcement"):
        yield _reinforcement(steel)
    given = [key for key in _SETTINGS if inputs.get(key) and inputs[key].get("type") != "fixed"]
    yield Table(
        Text("Other inputs, with their defaults, in SI units."),
        [
            words(Text("Table"), given),
            words(Text("Values"), (_settings(inputs[key]) for key in given)),
        ],
    )


def _settings(table: Entry) -> str:
    return plain({key: value for key, value in table.items() if key != "piles" and value != []})


def _elevation(document: Entry) -> Drawings:
    sketches = list(part_sketches(document))
    drawing, stretch = elevation(document["geometry"], document["inputs"], sketches)
    widths = (
        Text("Widths are drawn {stretch} times too large.").format(stretch=stretch)
        if stretch > 1
        else Text("To scale.")
    )
    if document["inputs"].get("foundation", {}).get("piles"):
        widths += Text(" Long piles are cut short.")
    return Drawings(
        Text("Elevation from +X, with the wall in section; in m. {widths}").format(widths=widths),
        [drawing],
    )


def _segments(segments: list[Entry]) -> Table:
    def shape(segment: Entry) -> str:
        pairs = zip(segment["shape"], segment["sides"], strict=True)
        names = (
            Text("{sides} sides").format(sides=sides) if name == "polygon" else name
            for name, sides in pairs
        )
        return " → ".join(dict.fromkeys(names))

    factors = [segment["stiffness_factor"] for segment in segments]
    return Table(
        "Segments.",
        [
            counted(len(segments)),
            words(Text("Name"), (segment["name"] for segment in segments)),
            figures("z", (ends(segment["z"]) for segment in segments), "m"),
            figures(Text("Diameter"), (ends(segment["diameter"]) for segment in segments), "m"),
            figures(
                Text("Depth"),
                (
                    ends(s["depth"]) * ("rectangle" in s["shape"]) if s.get("depth") else ""
                    for s in segments
                ),
                "m",
            ),
            figures(
                Text("Wall"),
                ("solid" if is_solid(s) else ends(s["thickness"]) for s in segments),
                "m",
            ),
            words(Text("Shape"), map(shape, segments)),
            words(Text("Material"), (segment["material"] for segment in segments)),
            figures(
                Text("Stiffness factor"),
                ("" if set(factors) == {1} else number(f) for f in factors),
            ),
        ],
    )


def _materials(materials: dict[str, Entry]) -> Table:
    def column(title: str, key: str, unit: str, divisor: float = 1.0) -> Any:
        return as_given(title, (each.get(key) for each in materials.values()), unit, divisor)

    return Table(
        Text("Materials, linear and elastic."),
        [
            words(Text("Name"), materials),
            words(Text("Type"), (material.get("type") or "" for material in materials.values())),
            column("E", "E", "MPa", 1e6),
            column("ν", "nu", ""),
            column(Text("Density"), "density", "kg/m³"),
            column(Text("Unit weight"), "unit_weight", "kN/m³", 1e3),
            column(Text("Expansion"), "alpha", "10⁻⁶/K", 1e-6),
            column("fc", "fc", "MPa", 1e6),
            column("ft", "ft", "MPa", 1e6),
            column(Text("Cohesion"), "cohesion", "MPa", 1e6),
            column(Text("Friction"), "friction", ""),
        ],
    )


def _listed(caption: str, rows: list[Entry], units: dict[str, str]) -> Table:
    columns = [
        figures(
            key if key == "z" else key.replace("_", " ").capitalize(),
            (plain(row.get(key)) for row in rows),
            unit,
        )
        for key, unit in units.items()
    ]
    return Table(caption, [counted(len(rows)), *columns])


def _reinforcement(rows: list[Entry]) -> Table:
    def bars(layer: Entry | None) -> str:
        return (
            Text("{bars} Ø{diameter:n}").format(
                bars=layer["bars"], diameter=layer["diameter"] * 1000.0
            )
            if layer
            else ""
        )

    def hoops(given: Entry | None) -> str:
        if not given:
            return ""
        grade = Text(", fy {fy:n MPa}").format(fy=given["fy"]) if "fy" in given else ""
        return Text("Ø{diameter:n} at {spacing:n}{grade}").format(
            diameter=given["diameter"] * 1000.0, spacing=given["spacing"] * 1000.0, grade=grade
        )

    def levels(z: float | list[float]) -> str:
        return ends(z) if isinstance(z, list) else Text("from {z:n5}").format(z=z)

    shown = ("z", "ratio", "outer", "inner", "fy", "cover", "hoops", "hoop_ratio")
    others = [
        {key: value for key, value in row.items() if value and key not in shown} for row in rows
    ]
    return Table(
        "Reinforcement.",
        [
            figures("z", (levels(row["z"]) for row in rows), "m"),
            numbers(Text("Vertical ratio"), (row.get("ratio") for row in rows), "%", 3),
            figures(Text("Outer bars"), (bars(row.get("outer")) for row in rows), "mm"),
            figures(Text("Inner bars"), (bars(row.get("inner")) for row in rows), "mm"),
            figures(Text("Hoops at each face"), (hoops(row.get("hoops")) for row in rows), "mm"),
            numbers(Text("Hoop ratio"), (row.get("hoop_ratio") for row in rows), "%", 3),
            numbers("fy", (row.get("fy") for row in rows), "MPa", 0),
            numbers(Text("Cover"), (row.get("cover") for row in rows), "mm", 0),
            words(Text("Also, in SI"), map(plain, others)),
        ],
    )


def model(report: Context) -> Iterator[Piece]:
    sizes = report.document.get("model", {})
    nouns = {"nodes": "nodes", "shells": "shells", "solids": "solids", "frames": "frames"}
    counts = [
        Text("{sizes:n8} {noun}").format(sizes=sizes[key], noun=noun)
        for key, noun in nouns.items()
        if sizes.get(key)
    ]
    if counts:
        dofs = Text("{dofs:n8} degrees of freedom").format(dofs=sizes["dofs"])
        yield Paragraph(
            Text("{counts}; {dofs}. {order}").format(counts=counts, dofs=dofs, order=_order(report))
        )
    if report.has_elements:
        caption = Text("The mesh.") + Text(" Shells are drawn at their mid-surface.") * bool(
            sizes.get("shells")
        )
        yield lambda: figure(caption, mesh_scene(report.results, report.views), 820)
    if skipped := report.document.get("skipped"):
        yield Heading(Text("Cases that were not run"))
        yield Table(
            Text("Skipped cases."),
            [words(Text("Case"), skipped), words(Text("Cause"), skipped.values())],
        )


def _order(report: Context) -> str:
    if not report.inputs:
        return ""
    if "survey" in report.document:
        case = report.inputs.get("analysis", {}).get("p_delta")
        added = Text(
            "The added loads and the model's linear static cases take P-delta from {case}."
        ).format(case=case)
        return added if case else Text("The added loads are analysed to first order.")
    base = "" if "foundation" in report.document else Text(" The base is fixed.")
    if case := report.inputs.get("analysis", {}).get("p_delta"):
        return Text(
            "The stresses of {case} change the stiffness for all cases (P-delta).{base}"
        ).format(case=case, base=base)
    return Text("The analysis is linear and of first order.{base}").format(base=base)


def turnable(report: Context) -> Iterator[Piece]:
    if report.has_elements:
        yield lambda: Viewer(viewer_data(report))
