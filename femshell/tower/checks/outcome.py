"""From the rows of every check to one verdict."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from femshell.results.verdict import Verdict, check_title
from femshell.strength.bending import BEYOND
from femshell.tower.checks.profile import severity
from femshell.tower.checks.rows import Row

_KINDS = ("condition", "detailing", "service", "strength")


def governing_row(rows: Sequence[Row]) -> Row | None:
    """Return the worst check. One of service or detailing governs only if it alone fails."""

    def rank(row: Row) -> tuple[bool, int, bool, float, float]:
        fails = row["utilisation"] > 1 + 1e-9 or (row["utilisation"] == 1 and not row["passes"])
        buckles = row["check"] == "buckling"
        # A ring counts for the stations on both sides of it, and stands nearer the upper.
        upper = row["z"] if row.get("profile") == "hoop" else 0.0
        use = round(row["utilisation"], 9)
        return fails, _KINDS.index(row["kind"]), fails and buckles, use, upper

    return max((row for row in rows if row["utilisation"] is not None), key=rank, default=None)


def decide(rows: Sequence[Row], scope: Iterable[str]) -> Verdict:
    failed = [row for row in rows if row["passes"] is False]
    unmade: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        if row["passes"] is None and row["kind"] != "condition":
            pattern = re.sub(r"(?<![\w.])\d[\d.]*", "#", row["note"])
            unmade.setdefault((row["check"], pattern * ("profile" not in row)), []).append(row)
    gaps = _once(max(own, key=severity)["note"] for own in unmade.values())
    worst = governing_row(rows)
    if worst is None and not gaps:
        gaps = ["Nothing was checked."]
    status = "fail" if failed else "incomplete" if gaps else "pass"
    notes = _once(row["note"] for row in rows if row["kind"] == "condition")
    conditions = [a for a in notes if not any(b.startswith(a) and b != a for b in notes)]
    statements = (row.get("statement", "") for row in rows)
    sentences = _once([*_headline(status, worst, failed), *gaps, *statements])
    if conditions and status == "pass":
        sentences.append("This holds under the conditions that the report lists.")
    return Verdict(
        status == "pass",
        " ".join(sentences),
        status,
        worst["utilisation"] if worst else None,
        (worst["z"] or 0.0) if worst else None,
        worst["check"] if worst else "",
        worst["combination"] if worst else "",
        worst["code"] if worst else "",
        gaps,
        conditions,
        list(scope),
    )


def _once(texts: Iterable[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]


def _headline(status: str, worst: Row | None, failed: list[Row]) -> Iterable[str]:
    if worst is None:
        yield "The verdict is INCOMPLETE."
    elif worst["check"] == "buckling" and status == "fail":
        yield f"The tower FAILS: {worst['combination']} is beyond buckling."
    elif status == "fail":
        yield f"The tower FAILS: {_described(worst)}."
        if note := worst["note"] * (worst["kind"] == "detailing" or worst["utilisation"] >= BEYOND):
            yield f"{note[0].upper()}{note[1:].rstrip('.')}."
        if names := _once(check_title(r["check"]) for r in failed if r["check"] != worst["check"]):
            yield f"These checks also FAIL: {', '.join(names)}."
    elif status == "pass":
        yield f"The tower PASSES. The governing check is {_described(worst)}."
    else:
        yield f"The verdict is INCOMPLETE. The worst of the checks made is {_described(worst)}."


def _described(row: Row) -> str:
    use = row["utilisation"]
    size = f"{max(use, 1.001):.3f}" if 1 + 1e-9 < use < 1.01 else f"{use:.2f}"
    text = f"{check_title(row['check'])}, with a utilisation of {size},"
    if use >= BEYOND:
        text = f"{check_title(row['check'])}, which nothing resists,"
    text += "" if row["z"] is None else f" at z = {round(row['z'], 2) + 0.0:g} m"
    text += f" under {row['combination']}" * bool(row["combination"])
    return text.rstrip(",") + f" by {row['code']}" * bool(row["code"])
