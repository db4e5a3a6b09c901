"""The structure as it was understood, and its model."""

from __future__ import annotations

from collections.abc import Iterator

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
    given_column,
    numbers,
    plain,
    wall_unit,
    words,
)
from femshell.report.context import Context, Entry
from femshell.report.elevation import elevation, is_solid, shape_name
from femshell.report.given_steel import given_steel
from femshell.report.parts import given_parts
from femshell.report.viewer import viewer_data
from femshell.results.summary import mesh_counts
from femshell.results.terms import term
from femshell.text import Text, joined, measured, number, wording_in_use
from femshell.viz.scenes import mesh_scene

_LIMITS = {
    "phi": (Text("strength reduction factor"), ""),
    "overturning": (Text("safety against overturning"), ""),
    "bearing": (Text("bearing pressure"), "kPa"),
    "friction": (Text("friction under the footing"), ""),
    "contact": (Text("footing in contact"), "%"),
    "crack_width": (Text("crack width"), "mm"),
    "deflection_limit": (Text("top displacement"), "mm"),
    "knowledge": (Text("knowledge factor"), ""),
}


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
    yield from _openings_and_attachments(geometry, inputs)
    yield from given_parts(report)
    yield from _ground(report)
    yield from given_steel(report)
    yield from _limits(inputs.get("design") or {})


def _segments(segments: list[Entry]) -> Table:
    walls = given_column(Text("Wall"), segments, "thickness", wall_unit())
    walls.cells = [
        Text("solid") if is_solid(s) else cell
        for s, cell in zip(segments, walls.cells, strict=True)
    ]
    depths = (s.get("depth") if "rectangle" in s["shape"] else None for s in segments)
    factors = [segment["stiffness_factor"] for segment in segments]
    return Table(
        Text("Segments."),
        [
            counted(len(segments)),
            words(Text("Name"), (segment["name"] for segment in segments)),
            given_column("z", segments, "z", "m"),
            given_column(Text("Diameter"), segments, "diameter", "m"),
            as_given(Text("Depth"), depths, "m"),
            walls,
            words(Text("Shape"), map(shape_name, segments)),
            words(Text("Material"), (segment["material"] for segment in segments)),
            figures(
                Text("Stiffness factor"),
                ("" if set(factors) == {1} else number(f) for f in factors),
            ),
        ],
    )


def _materials(materials: dict[str, Entry]) -> Table:
    rows = materials.values()
    return Table(
        Text("Materials."),
        [
            words(Text("Name"), materials),
            words(Text("Type"), (term(row.get("type")) for row in rows)),
            given_column("E", rows, "E", "GPa"),
            given_column("ν", rows, "nu"),
            given_column(Text("Density"), rows, "density", "kg/m³"),
            given_column(Text("Unit weight"), rows, "unit_weight", "kN/m³"),
            given_column(Text("Expansion"), rows, "alpha", "10⁻⁶/K"),
            given_column("fc", rows, "fc", "MPa"),
            given_column("ft", rows, "ft", "MPa"),
            given_column(Text("Cohesion"), rows, "cohesion", "MPa"),
            given_column(Text("Friction"), rows, "friction"),
        ],
    )


def _openings_and_attachments(geometry: Entry, inputs: Entry) -> Iterator[Table]:
    if rows := geometry["openings"]:
        are_new = [each.get("new", False) for each in inputs.get("openings", [])]
        shapes = [row.get("shape") for row in rows]
        yield Table(
            Text("Openings; z is the sill."),
            [
                counted(len(rows)),
                given_column("z", rows, "z", "m"),
                given_column(Text("Height"), rows, "height", "m"),
                numbers(Text("Width"), (row["width"] for row in rows), "m", 2),
                numbers(Text("Arc"), (row["arc"] for row in rows), "°", 1),
                given_column(Text("Angle"), rows, "angle", "°"),
                words(Text("Shape"), map(term, shapes * ("arch" in shapes))),
                words(Text("New"), map(plain, are_new * any(are_new))),
            ],
        )
    if rows := geometry["balconies"]:
        parapets = [row.get("parapet") or {} for row in rows]
        yield Table(
            Text("Balconies."),
            [
                counted(len(rows)),
                given_column("z", rows, "z", "m"),
                given_column(Text("Width"), rows, "width", "m"),
                given_column(Text("Thickness"), rows, "thickness", wall_unit()),
                given_column(Text("Parapet's height"), parapets, "height", "m"),
                given_column(Text("Parapet's thickness"), parapets, "thickness", wall_unit()),
            ],
        )
    if rows := inputs.get("jackets"):
        yield Table(
            Text("Jackets."),
            [
                counted(len(rows)),
                given_column("z", rows, "z", "m"),
                given_column(Text("Sector"), rows, "sector", "°"),
                given_column(Text("Thickness"), rows, "thickness", wall_unit()),
                words(Text("Material"), (row.get("material") for row in rows)),
                words(Text("Fibres"), (term(row.get("fibres")) for row in rows)),
                given_column(Text("Vertical ratio"), rows, "ratio", "%"),
                given_column(Text("Hoop ratio"), rows, "hoop_ratio", "%"),
                given_column("fy", rows, "fy", "MPa"),
            ],
        )
    if rows := inputs.get("masses"):
        columns = [
            given_column("z", rows, "z", "m"),
            given_column(Text("Mass"), rows, "mass", "kg"),
        ]
        yield Table(Text("Added masses."), [counted(len(rows)), *columns])
    if rows := inputs.get("neighbours"):
        columns = [
            given_column(Text("Distance"), rows, "distance", "m"),
            given_column(Text("Diameter"), rows, "diameter", "m"),
        ]
        yield Table(Text("Neighbouring towers."), [counted(len(rows)), *columns])


def _ground(report: Context) -> Iterator[Piece]:
    if ground := report.document.get("foundation"):
        layers = [
            Text("{thickness:n m} of {material}").format(**layer)
            for layer in report.inputs["foundation"].get("layers") or []
        ]
        soil = Text("From the top, the soil is {layers:and}.").format(layers=layers)
        yield Paragraph(joined(" ", [soil * bool(layers), ground["supports"]]))


def _limits(design: Entry) -> Iterator[Piece]:
    given = [
        joined(" ", [name, measured(design[key], unit)])
        for key, (name, unit) in _LIMITS.items()
        if isinstance(design.get(key), int | float)
    ]
    if given:
        yield Paragraph(
            Text("The limits and factors of the checks: {given}.").format(given=joined("; ", given))
        )


def _elevation(document: Entry) -> Drawings:
    drawing, stretch = elevation(document)
    widths = (
        Text("Widths are drawn {stretch} times too large.").format(stretch=stretch)
        if stretch > 1
        else Text("To scale.")
    )
    if document["inputs"].get("foundation", {}).get("piles"):
        widths += Text(" Long piles are cut short.")
    in_metres = Text("Sizes are in m.") * (not wording_in_use().units)
    return Drawings(
        joined(" ", [Text("Elevation from +X, with the wall in section."), in_metres, widths]),
        [drawing],
    )


def model(report: Context) -> Iterator[Piece]:
    sizes = report.document.get("model", {})
    counts = mesh_counts(report.document)
    if counts:
        dofs = Text("{dofs:n8} degrees of freedom").format(dofs=sizes["dofs"])
        yield Paragraph(
            Text("{counts}; {dofs}. {order}").format(counts=counts, dofs=dofs, order=_order(report))
        )
    if report.has_elements:
        caption = Text("The mesh.") + Text(" Shells are drawn at their mid-surface.") * bool(
            sizes.get("shells")
        )
        yield lambda: figure(caption, mesh_scene(report.results, report.views), 620)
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
