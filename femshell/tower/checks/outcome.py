"""From every check to one verdict."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

from femshell.results.checks import Check, Status
from femshell.results.verdict import Verdict
from femshell.strength.bending import BEYOND
from femshell.text import Text, joined, sentence, shape_of
from femshell.tower.checks.stability import BUCKLING

_CATEGORIES = ("detailing", "service", "strength")


def governing_check(checks: Sequence[Check]) -> Check | None:
    """Return the worst check. One of service or detailing governs only if it alone fails."""

    def rank(check: Check) -> tuple[bool, int, bool, float, float]:
        fails = check.fails and check.severity >= 1
        # A ring counts for the stations on both sides of it, and stands nearer the upper.
        upper = check.z if check.kind.profile == "hoop" else 0.0
        category = _CATEGORIES.index(check.kind.category)
        return (
            fails,
            category,
            fails and check.kind is BUCKLING,
            round(check.severity, 9),
            upper or 0.0,
        )

    return max((each for each in checks if each.utilisation is not None), key=rank, default=None)


def decide(
    checks: Sequence[Check],
    scope: Iterable[str],
    departures: Sequence[str] = (),
    assumptions: Sequence[str] = (),
) -> Verdict:
    failed, worst = [check for check in checks if check.fails], governing_check(checks)
    gaps = _gaps(checks)
    if worst is None and not gaps:
        gaps = [Text("Nothing was checked.")]
    status = "fail" if failed else "incomplete" if gaps else "pass"
    conditions = _once(check.note for check in checks if check.status is Status.CONDITION)
    # A condition that another holds whole is not said again.
    held = [part for each in conditions if isinstance(each, Text) for part in each.values.values()]
    conditions = [each for each in conditions if each not in held]
    first, last = list(_headline(status, worst, failed)), [check.statement for check in checks]
    if conditions and status == "pass":
        last.append(Text("This holds under the conditions that the report lists."))
    last += assumptions
    if departures:
        last.append(Text("The engineer departs from the code, as the report records."))
    return Verdict(
        status == "pass",
        joined(" ", _once([*first, *gaps, *last])),
        status,
        worst.utilisation if worst else None,
        (worst.z or 0.0) if worst else None,
        worst.kind.key if worst else "",
        worst.permutation.title if worst else "",
        worst.code if worst else "",
        gaps,
        conditions,
        list(scope),
        joined(" ", (text for text in _once([*first, *last]) if text not in gaps)),
        list(departures),
        assumptions=list(assumptions),
    )


def _gaps(checks: Sequence[Check]) -> list[str]:
    """Return what to supply. Of gaps that differ only in their figures, the worst speaks."""
    alike: dict[Hashable, list[Check]] = {}
    for check in checks:
        if check.is_gap:
            shape = None if check.kind.by_height else shape_of(check.note)
            alike.setdefault((check.kind.key, check.departure, shape), []).append(check)
    return _once(max(own, key=lambda check: check.severity).note for own in alike.values())


def _once(texts: Iterable[str]) -> list[str]:
    return [text for text in dict.fromkeys(texts) if text]


def _headline(status: str, worst: Check | None, failed: list[Check]) -> Iterable[str]:
    if worst is None:
        yield Text("The verdict is INCOMPLETE.")
    elif worst.kind is BUCKLING and status == "fail":
        yield Text("The tower FAILS: {title} is beyond buckling.").format(
            title=worst.permutation.title
        )
    elif status == "fail":
        yield Text("The tower FAILS: {described}.").format(described=_described(worst))
        is_plain = worst.kind.category != "detailing" and worst.severity < BEYOND
        if worst.note and (worst.explains or not is_plain):
            yield sentence(worst.note)
        if names := _once(each.kind.title for each in failed if each.kind.key != worst.kind.key):
            yield Text("These checks also FAIL: {names}.").format(names=names)
        explained = sorted((each for each in failed if each.explains), key=lambda e: e.severity)
        yield from {each.kind.key: each.note for each in explained}.values()
    elif status == "pass":
        yield Text("The tower PASSES. The governing check is {described}.").format(
            described=_described(worst)
        )
        yield worst.note * worst.explains
    else:
        yield Text(
            "The verdict is INCOMPLETE. The worst of the checks made is {described}."
        ).format(described=_described(worst))


def _described(check: Check) -> str:
    title, use = check.kind.title, check.severity
    if use >= BEYOND:
        what = Text("{title}, which nothing resists").format(title=title)
    elif 1 + 1e-9 < use < 1.01:
        what = Text("{title}, with a utilisation of {use:.3f}").format(
            title=title, use=max(use, 1.001)
        )
    else:
        what = Text("{title}, with a utilisation of {use:.2f}").format(title=title, use=use)
    return joined(", ", [what, check.circumstances])
