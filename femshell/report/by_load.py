"""The verdict load by load: the worst check that each load takes part in."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from femshell.report.blocks import Piece, Table, figures, numbers, utilisation, words
from femshell.report.context import Context
from femshell.results.terms import term
from femshell.text import Text, joined

_RESULTS = {"pass": Text("passes"), "fail": Text("FAILS"), "incomplete": Text("incomplete")}
_NOTICEABLE = 0.005
_OTHER = Text("in service, or under no load")
_WITH_ANY = ("dead", "live", "temperature")  # They take part in the combinations of other loads.


class _Worst(NamedTuple):
    fails: bool
    utilisation: float
    check: str
    z: float | None
    combination: str


def verdict_by_load(report: Context) -> Iterator[Piece]:
    # The first release did not save which loads act in a check.
    if not (verdict := report.results.verdict) or not isinstance(verdict.text, Text):
        return
    known, worst = report.combinations, dict[str, _Worst]()
    for found in _made(report):
        loads = known.loads_in(found.combination)
        for types in (_WITH_ANY, _WITH_ANY[:2], _WITH_ANY[:1], ()):
            if leading := [load for load in loads if known.type_of(load) not in types]:
                break
        leading = leading or [_OTHER] * found.fails
        for load in leading * (found.fails or found.utilisation >= _NOTICEABLE):
            worst[load] = max(worst.get(load, found), found, key=lambda each: each[:2])
    combined = (load for name in known.numbered for load in known.loads_in(name))
    worst = dict.fromkeys(combined, _Worst(False, 0.0, Text("governs no check"), None, "")) | worst
    results = {
        load: Text("FAILS") if each.fails else _RESULTS["pass" if verdict.passes else "incomplete"]
        for load, each in worst.items()
    }
    if verdict.status == "fail":
        results |= {load: Text("no failure shown") for load in worst if not worst[load].fails}
    for name, entry in report.derivations.items():
        if survival := entry.get("survival"):
            status, use = survival["status"], survival.get("utilisation")
            worst[name] = _Worst(status == "fail", use, Text("nonlinear analysis"), None, "")
            results[name] = _RESULTS[status]
    order = [*report.inputs.get("loads", {}), *worst]
    if not (names := [name for name in dict.fromkeys(order) if name in worst]):
        return
    rows = [worst[name] for name in names]
    hidden = Text(" A load may also fail a check in which another load is worse.")
    yield Table(
        Text("The verdict by load: the worst of the checks that it governs, and of its bending.")
        + hidden * (verdict.status == "fail"),
        [
            words(
                Text("Load"),
                (joined(", ", [known.name_of(n), term(known.type_of(n))]) for n in names),
            ),
            words(Text("Check"), (row.check for row in rows)),
            numbers("z", (row.z for row in rows), "m", 2),
            words(Text("Combination"), (known.in_brief(row.combination) for row in rows)),
            figures(Text("Utilisation"), (utilisation(row.utilisation or None) for row in rows)),
            words(Text("Result"), (results[name] for name in names)),
        ],
        ["fail" * row.fails for row in rows],
    )


def _made(report: Context) -> Iterator[_Worst]:
    for check in (*report.workings, *report.checks):
        if check.utilisation is not None and (check.fails or check.kind.category != "detailing"):
            title = check.permutation.title
            yield _Worst(check.fails, check.utilisation, check.kind.title, check.z, title)
    for row in report.document.get("design", []):
        if row.get("ratio") is not None:
            use = max(row["utilisation"], row.get("axial_utilisation") or 0.0)
            title = Text("bending") if use == row["utilisation"] else Text("axial force")
            yield _Worst(not row["passes"], use, title, row["z"], row["combination"])
