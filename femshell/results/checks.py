"""One check of a tower: what it holds against what, where, under which load, and its outcome."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, Literal, Self

from femshell.strength.bending import BEYOND
from femshell.text import Text, joined

# A check in service or of detailing can fail a tower, but governs only if nothing else fails.
Category = Literal["strength", "service", "detailing"]
PERMUTATION = "{permutation}"  # The id of a permutation's title, which the report shortens.
CASE = "{case}"  # The same for the name of a case.
SteelPlace = Literal["vertical", "hoop", "bottom mat", "top mat", "links"]


class Status(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    NOT_CHECKED = "not checked"  # The verdict is then at best incomplete.
    CONDITION = "condition"  # The drawings must meet it for the verdict to hold.
    DEPARTED = "departed"  # It is not met, and the engineer has recorded why.

    @property
    def passes(self) -> bool | None:
        return {Status.PASS: True, Status.FAIL: False}.get(self)


@dataclass(frozen=True)
class Remedy:
    """What `femshell design` changes when a check fails: its steel first, and else a size."""

    steel: SteelPlace | None = None
    # Unless the check states the steel that it requires, its utilisation is taken to fall with
    # this power of the steel.
    steel_power: float | None = None
    # Where the steel is raised: in the whole zone, where that is most loaded, or at the level.
    extent: Literal["zone", "most loaded", "level"] = "zone"
    closer_bars: bool = False  # Thinner bars at a closer spacing are tried first.
    # With "none", no size that a design may change mends it.
    size: Literal["wall", "stiffness", "footing diameter", "footing thickness", "none"] = "wall"
    size_power: float = 1.0  # The utilisation falls with this power of the size.


@dataclass(frozen=True)
class CheckKind:
    key: str  # What results store. It never changes.
    title: str
    unit: str = ""  # Of demand and capacity, in SI.
    category: Category = "strength"
    remedy: Remedy = Remedy()
    compares_steel: bool = False  # Its demand is the steel required, and its capacity that given.
    # Of a check that is made at every station, results keep the cuts' and the worst.
    by_height: bool = False
    profile: Literal["", "bending", "shear", "hoop"] = ""  # Its column of `design_profile`.


DEPARTURE = CheckKind("departure", Text("departure from the code"))


@dataclass(frozen=True)
class Place:
    z: float | None = None
    angle: float | None = None  # In degrees from +X.
    part: str = ""
    index: int | None = None  # Of the opening, liner or ring of piles.


@dataclass(frozen=True)
class Permutation:
    """One way in which the loads of a combination act."""

    combination: str = ""
    label: str = ""  # What tells it from the others of its combination.
    turn: float = 0.0  # The degrees by which its wind and earthquake are turned.
    state: str = ""  # How the tower stands, if not as it is finished.

    @property
    def title(self) -> str:
        return self._titled(self.label)

    @property
    def short_title(self) -> str:
        """Its title without the label, for a table that has a column for that."""
        return self._titled("")

    def _titled(self, label: str) -> str:
        words = bracketed(bracketed(self.combination, label), self.state)
        return Text(PERMUTATION, {"permutation": words, **vars(self)}) if words else words

    @staticmethod
    def of_title(title: str) -> Permutation:
        """Return what a title was made from. One of the first release is a name alone."""
        if isinstance(title, Text) and title.id == PERMUTATION:
            return Permutation(*(title.values[key.name] for key in fields(Permutation)))
        return Permutation(title)


def bracketed(name: str, remark: str) -> str:
    if name and remark:
        return Text("{name} ({remark})").format(name=name, remark=remark)
    return joined("", [name])


@dataclass(frozen=True, eq=False)
class Check:
    kind: CheckKind
    status: Status
    demand: float | None = None  # None if it is infinite or not known.
    capacity: float | None = None
    utilisation: float | None = None
    place: Place = Place()
    permutation: Permutation = Permutation()
    code: str = ""
    clause: str = ""
    confirmed: bool = True  # The rule was compared with the standard's text or another source.
    note: str = ""  # For a check that was not made: what to supply, and how much is required.
    working: Sequence[str] = ()  # Formulas and numbers, step by step.
    required: float | None = None  # The steel of its remedy that would do; None if none would.
    statement: str = ""  # What the verdict says of it, whether or not it governs.
    # The key of an input that lies beyond the code. The check then keeps the tower from passing,
    # unless `design.departures` records that key.
    departure: str = ""
    explains: bool = False  # Its note says why, and follows the headline if it governs.
    tie_break: float = 0.0  # Of checks that are equally used, the results keep the largest.
    columns: Mapping[str, Any] = field(default_factory=dict)  # Further columns of its table.

    @classmethod
    def of(cls, kind: CheckKind, demand: float, capacity: float | None, **more: Any) -> Self:
        """Hold a demand against its capacity. An infinite demand fails.

        With no capacity, the check could not be made.
        """
        known = float(demand) if math.isfinite(demand) else None
        if known is not None and capacity is None:
            return cls(kind, Status.NOT_CHECKED, known, **more)
        utilisation = BEYOND
        if capacity is not None and demand <= BEYOND * capacity:
            utilisation = float(demand / capacity) if demand > 0 else 0.0
        status = Status.PASS if utilisation <= 1 + 1e-9 else Status.FAIL
        return cls(kind, status, known, capacity and float(capacity), utilisation, **more)

    @classmethod
    def condition(cls, kind: CheckKind, note: str, demand: float = 0.0, **more: Any) -> Self:
        return cls(kind, Status.CONDITION, float(demand), note=note, **more)

    @classmethod
    def not_made(cls, kind: CheckKind, note: str, **more: Any) -> Self:
        return cls(kind, Status.NOT_CHECKED, note=note, **more)

    @classmethod
    def beyond_code(cls, key: str, note: str, **more: Any) -> Self:
        """Say that the input at a dotted key is beyond the code. The verdict adds the remedy."""
        return cls(DEPARTURE, Status.NOT_CHECKED, note=note, departure=key, **more)

    @property
    def z(self) -> float | None:
        return self.place.z

    @property
    def fails(self) -> bool:
        return self.status is Status.FAIL

    @property
    def is_gap(self) -> bool:
        return self.status is Status.NOT_CHECKED

    @property
    def severity(self) -> float:
        """What ranks checks of one kind: the utilisation, or else how much is required."""
        if self.utilisation is not None:
            return self.utilisation
        return self.required or self.demand or 0.0

    @property
    def circumstances(self) -> str:
        """Where it is made, under which load and by which code."""
        z = "" if self.z is None else Text("at z = {z:g m}").format(z=round(self.z, 2) + 0.0)
        under = self.permutation.title if self.permutation.combination else ""
        return joined(
            " ",
            [
                z,
                under and Text("under {under}").format(under=under),
                self.code and Text("by {code}").format(code=self.code),
            ],
        )

    def row(self, *, worked: bool = False) -> dict[str, Any]:
        """Return it as results.json holds it."""
        kind = self.kind
        return {
            "check": kind.key,
            "code": self.code,
            "z": self.z,
            "where": self.place.part,
            "combination": self.permutation.title,
            "demand": self.demand,
            "capacity": self.capacity,
            "unit": kind.unit,
            "utilisation": self.utilisation,
            "passes": self.status.passes,
            "note": self.note,
            "kind": "condition" if self.status is Status.CONDITION else kind.category,
            "clause": self.clause,
            "confirmed": self.confirmed,
            "title": kind.title,
            "compares_steel": kind.compares_steel,
            "angle": self.place.angle,
            "required": self.required,
            **({"departed": True} if self.status is Status.DEPARTED else {}),
            **self.columns,
            **({"working": list(self.working)} if worked else {}),
        }

    @staticmethod
    def from_row(row: Mapping[str, Any]) -> Check:
        """Read a row of saved results."""
        is_condition = row["kind"] == "condition"
        category: Category = "detailing" if is_condition else row["kind"]
        kind = CheckKind(
            row["check"], row["title"], row["unit"], category, compares_steel=row["compares_steel"]
        )
        unmade = Status.CONDITION if is_condition else Status.NOT_CHECKED
        unmade = Status.DEPARTED if row.get("departed") else unmade
        status = {True: Status.PASS, False: Status.FAIL}.get(row["passes"], unmade)
        values = (row[key] for key in ("demand", "capacity", "utilisation"))
        place, under = (
            Place(row["z"], row["angle"], row["where"]),
            Permutation.of_title(row["combination"]),
        )
        rest = {key: row[key] for key in ("code", "clause", "confirmed", "note", "required")}
        demand, capacity, utilisation = values
        working = row.get("working", ())
        return Check(
            kind, status, demand, capacity, utilisation, place, under, working=working, **rest
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class BendingCheck(Check):
    """Axial force and bending at one height, under the worst permutation of one combination."""

    axial: float
    direction: float  # Of the moment's vector.
    axial_utilisation: float
    ratio: float | None  # The vertical steel that is given.
    for_strength: float | None  # `required`, without the code's minimum.

    def design_row(self, governing: bool) -> dict[str, Any]:
        """Return it as a row of the table `design`."""
        return {
            "z": self.z,
            "code": self.code,
            "combination": self.permutation.short_title,
            "axial": self.axial,
            "moment": self.demand,
            "capacity": self.capacity,
            "utilisation": self.utilisation,
            "passes": self.status is Status.PASS and self.ratio is not None,
            "governing": governing,
            "member": self.permutation.label,
            "direction": self.direction,
            "axial_utilisation": self.axial_utilisation,
            "ratio": self.ratio,
            "ratio_needed": self.required,
            "ratio_for_strength": self.for_strength,
            "note": self.note,
        }
