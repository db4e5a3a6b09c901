"""The load combinations: each has a number, is defined once, and is named by that number."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from femshell.results.checks import Permutation
from femshell.text import Text, joined

Entry = dict[str, Any]
_EARTHQUAKES = ("spectrum", "directional", "record", "suite")
_ADDED = Text("added by the verdict")
_LATERAL = ("wind", "vortex", *_EARTHQUAKES)


@dataclass(frozen=True)
class Term:
    factor: float
    name: str
    loads: tuple[str, ...]  # Those that act in it.


@dataclass(frozen=True)
class Numbered:
    number: int
    terms: tuple[Term, ...]
    source: str  # The name of its set, or the name that it was given.


class Combinations:
    def __init__(self, document: Entry) -> None:
        inputs, added = document.get("inputs", {}), document.get("design_combinations", {})
        self._loads: dict[str, Entry] = document.get("loads", {})
        self._given: dict[str, Entry] = inputs.get("loads", {})
        self._added: dict[str, Entry] = added.get("loads", {})
        self._origins: dict[str, str] = {}  # The file's earthquake behind each that is added.
        self._names: dict[str, str] = {}
        for name, load in self._added.items():
            if load["type"] == "vortex":
                self._names[name] = Text("{name} vortex").format(name=load["wind"])
            elif load["type"] == "directional":
                first, second = load["of"]
                self._origins |= dict.fromkeys([name, second], first)
                self._names[name] = Text("{name} both ways").format(name=first)
                self._names[second] = Text("{name} turned 90°").format(name=first)
        self._written = inputs.get("combinations", {}) | added.get("combinations", {})
        self.sets: dict[str, Entry] = {}
        self.numbered: dict[str, Numbered] = {}
        # The file's own come first, and keep their numbers whatever the verdict adds.
        self._add(inputs.get("combinations", {}), document.get("combination_sets", {}))
        self._add(added.get("combinations", {}), added.get("combination_sets", {}), _ADDED)
        states = [row["state"] for row in document.get("design_states", [])]
        self.states = {name: number for number, name in enumerate(states, start=1)}

    def _add(
        self, written: Mapping[str, Entry], sets: Mapping[str, Entry], title: str = ""
    ) -> None:
        rows = [
            (name, title or name, factors, dict[str, Any]()) for name, factors in written.items()
        ]
        for name, chosen in sets.items():
            self.sets[name] = chosen
            own = chosen["combinations"].items()
            rows += [(f"{name}: {label}", name, factors, chosen) for label, factors in own]
        for case, source, factors, chosen in rows:
            terms = tuple(self._term(factor, name, chosen) for name, factor in factors.items())
            self.numbered.setdefault(case, Numbered(len(self.numbered) + 1, terms, source))

    def _term(self, factor: float, name: str, chosen: Entry) -> Term:
        if pair := chosen.get("pairs", {}).get(name):
            return Term(factor, Text("({pair:and} by 100/30)").format(pair=pair), tuple(pair))
        if vortex := chosen.get("with_mean_wind", {}).get(name):
            return Term(factor, Text("({name} with mean wind)").format(name=vortex), (vortex,))
        if name in self._written:
            inner = (self._term(1.0, each, {}) for each in self._written[name])
            return Term(factor, name, tuple(load for term in inner for load in term.loads))
        return Term(factor, name, (name,))

    def _entry(self, load: str) -> Entry:
        return self._given.get(load, {}) | self._added.get(load, {}) | self._loads.get(load, {})

    def type_of(self, load: str) -> str:
        return self._entry(load).get("type", "")

    def loads_in(self, title: str) -> list[str]:
        """Return the loads that act in the permutation of that title."""
        name = Permutation.of_title(title).combination
        loads = [name] * bool(self.type_of(name))
        if name in self.numbered:
            loads = [load for term in self.numbered[name].terms for load in term.loads]
        return [self._origins.get(load, load) for load in loads]

    def sum_of(self, combination: Numbered) -> str:
        parts: list[str] = []
        for term in combination.terms:
            sign = "−" if term.factor < 0 else "+" * bool(parts)
            factor = Text("{factor:n}").format(factor=abs(term.factor)) * (abs(term.factor) != 1)
            parts += [sign, factor, self.name_of(term.name)]
        return joined(" ", parts)

    def name_of(self, case: str) -> str:
        if case not in self.numbered:
            return self._names.get(case, case)
        return Text("Combination {number}").format(number=self.numbered[case].number)

    def in_full(self, title: str) -> str:
        """Return "Combination 4, earthquake toward 60°", with its state in words."""
        acting = Permutation.of_title(title)
        name = joined(", ", [self.name_of(acting.combination), self._direction(acting)])
        return (
            Text("{name} ({state})").format(name=name, state=acting.state) if acting.state else name
        )

    def in_brief(self, title: str) -> str:
        """Return it for a table's cell, with its state by number."""
        acting = Permutation.of_title(title)
        state = acting.state
        if state in self.states:
            state = Text("state {number}").format(number=self.states[state])
        known = self.numbered.get(acting.combination)
        name = str(known.number) if known else self.name_of(acting.combination)
        return joined(", ", [name, self._direction(acting), state])

    def _direction(self, acting: Permutation) -> str:
        """Say which lateral load leads, and where it points."""
        label: dict[str, Any] = dict(_values_in(acting.label))
        known = self.numbered.get(acting.combination)
        terms = known.terms if known else (Term(1.0, "", (acting.combination,)),)
        lateral = [(t.factor, n) for t in terms for n in t.loads if self.type_of(n) in _LATERAL]
        types = {self.type_of(load) for _, load in lateral}
        if len(types) != 1 or not (known or acting.label):
            return acting.label
        factor, load = max(lateral, key=lambda each: abs(each[0]))
        load, (kind,) = label.get("leading", load), types
        given = self._entry(self._entry(load).get("wind") or load).get("direction")
        if isinstance(given, list) and len(given) == 1:
            (given,) = given
        if "toward" in label:  # A wind's own label has been turned with it.
            angle = label["toward"]
        elif isinstance(given, int | float):
            angle = given + label.get("by", 0.0) + acting.turn
        else:
            return acting.label
        if kind == "vortex":
            text = Text("vortex shedding in wind toward {angle:g}°")
            if "order" in label:
                text = Text("vortex shedding of mode {order} in wind toward {angle:g}°")
            return text.format(angle=angle % 360, order=label.get("order", 0))
        text = (
            Text("wind toward {angle:g}°")
            if kind == "wind"
            else Text("earthquake toward {angle:g}°")
        )
        return text.format(angle=(angle + 180 * (factor < 0)) % 360)


def _values_in(label: Any) -> Iterator[tuple[str, Any]]:
    for key, value in label.values.items() if isinstance(label, Text) else ():
        yield key, value
        yield from _values_in(value)
