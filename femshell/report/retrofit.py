"""The tower without its retrofit, beside the tower with it."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.report.blocks import Paragraph, Piece, Table, figures, numbers, utilisation, words
from femshell.report.context import Context
from femshell.text import Text

_SIDES = {"before": Text("Without the retrofit"), "after": Text("With the retrofit")}
_HEIGHTS = {"before": Text("At z, without"), "after": Text("At z, with")}
_STATUSES = {"pass": Text("passes"), "fail": Text("FAILS"), "incomplete": Text("incomplete")}
_FIGURES = {
    "period": (Text("Fundamental period"), Text("{value:n3} s")),
    "mass": (Text("Mass above the footing"), Text("{value:n t}")),
    "concrete": (Text("Concrete"), Text("{value:n m³}")),
    "steel": (Text("Reinforcement"), Text("{value:n t}")),
}


def retrofit(report: Context) -> Iterator[Piece]:
    if not (study := report.document.get("retrofit")):
        return
    yield Paragraph(
        Text(
            "The tower was analysed and checked again with all its openings, but with no jackets "
            "and no added bars, under its linear loads. {headline}"
        ).format(headline=study["before"]["headline"])
    )

    def cells(side: str) -> Iterator[str]:
        yield _STATUSES[study[side]["status"]]
        for key, (_, form) in _FIGURES.items():
            yield form.format(value=study[side][key]) if study[side][key] else ""

    yield Table(
        Text("The tower before and after."),
        [
            words(Text("Quantity"), [Text("Verdict"), *(name for name, _ in _FIGURES.values())]),
            *(figures(title, cells(side)) for side, title in _SIDES.items()),
        ],
    )
    rows, columns = study["checks"], []
    for side, title in _SIDES.items():
        columns.append(figures(title, (utilisation(row[side]) for row in rows)))
        columns.append(numbers(_HEIGHTS[side], (row[f"z_{side}"] for row in rows), "m", 2))
    yield Table(
        Text("The largest utilisation of each check. A retrofit's stiffness can raise some."),
        [words(Text("Check"), (row["title"] for row in rows)), *columns],
        ["fail" if (row["after"] or 0) > 1 else "" for row in rows],
    )
