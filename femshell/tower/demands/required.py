"""What the chosen codes require of a tower, whether or not its file asks for it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from femshell.codes import SEISMIC_CODES, codes_of_practice
from femshell.codes.code import Combinations
from femshell.results.checks import CASE
from femshell.results.verdict import code_title
from femshell.text import Text, departures_in
from femshell.tower.actions.action import SolvedTower
from femshell.tower.checks.departures import is_recorded
from femshell.tower.checks.inputs import loads_for_strength
from femshell.tower.checks.wall import design_codes, design_of
from femshell.tower.demands.roles import Roles, left_out, pushing_together, roles_in
from femshell.tower.demands.turning import is_axisymmetric
from femshell.tower.schema.as_found import is_existing
from femshell.tower.schema.fields import LATERAL_ROLES, ROLES
from femshell.tower.schema.loads import DeadLoad
from femshell.tower.schema.spectrum import SpectrumLoad, Tbdy2018Spectrum, Tec2007Spectrum
from femshell.tower.schema.wind import AciWind, AsceWind, EurocodeWind, VortexLoad, WindLoad
from femshell.tower.schema.writing import as_written


@dataclass
class Required:
    """Changes at dotted keys of the file, and what the verdict says of them."""

    changes: dict[str, Any] = field(default_factory=dict)
    covers: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


def required_of(solved: SolvedTower) -> Required:
    """Each addition is left out only if `design.departures` records the key that it concerns."""
    completion = _Completion(solved)
    completion.correct_the_loads()
    completion.add_second_order()
    completion.add_the_codes_sets()
    completion.add_vortex_shedding()
    completion.add_second_directions()
    completion.add_heat()
    return completion.finished()


class _Completion:
    def __init__(self, solved: SolvedTower) -> None:
        self._solved, self._tower = solved, (tower := solved.tower_model.tower)
        self._found, self._used = Required(), loads_for_strength(tower)
        self._names = {*tower.loads, *tower.combinations, *tower.combination_sets}
        # With every role named, a load that is added joins only where it is put.
        self._sets: dict[str, dict[str, Any]] = {
            name: chosen.model_dump(exclude_none=True) | chosen.roles(tower)
            for name, chosen in tower.combination_sets.items()
        }
        self._edited: set[str] = set()
        self._written = [tower.loads_in(name) for name in tower.combinations]

    def finished(self) -> Required:
        changes = self._found.changes
        if changes or self._edited:
            changes |= {f"combination_sets.{name}": each for name, each in self._sets.items()}
        return self._found

    def _new_name(self, name: str) -> str:
        name = name.replace(".", "·")[:150]  # A point would split its dotted key.
        while name in self._names:
            name += "′"
        self._names.add(name)
        return name

    def _add(self, table: str, name: str, entry: dict[str, Any]) -> str:
        self._found.changes[f"{table}.{(name := self._new_name(name))}"] = entry
        return name

    def correct_the_loads(self) -> None:
        tower, found = self._tower, self._found
        # The importance factor of a suite is that of the spectrum to which it is scaled.
        targets = [part for name in self._used for part in tower.loads[name].serves(tower)]
        targets = [name for name in targets if not isinstance(tower.loads[name], Tbdy2018Spectrum)]
        for name in dict.fromkeys([*self._used, *targets]):
            load, key = tower.loads[name], f"loads.{name}"
            # TBDY 2018 15.4.2: an existing structure is assessed with I = 1.
            if not (isinstance(load, Tbdy2018Spectrum) and is_existing(tower)):
                for fact, value in load.assumed().items():
                    found.changes[f"{key}.{fact}"] = value
                    text = Text(
                        "The importance factor {key} is not given, so the verdict takes {value:g}."
                    )
                    found.assumptions.append(text.format(key=f"{key}.{fact}", value=value))
            if name not in self._used:
                continue
            values = load.required(tower)
            if f"{key}.method" in dict(departures_in(self._solved.actions[name].warnings)):
                if not is_recorded(tower, f"{key}.method"):
                    values = load.model_copy(update={"method": "modal"}).required(tower)
                values["method"] = "modal"
            for own, value in values.items():
                if not is_recorded(tower, f"{key}.{own}"):
                    found.changes[f"{key}.{own}"] = value
                    found.covers.append(_corrected(name, own, value))

    def add_second_order(self) -> None:
        tower = self._tower
        weights = [name for name, load in tower.loads.items() if isinstance(load, DeadLoad)]
        given = tower.loads_in(tower.analysis.p_delta) if tower.analysis.p_delta else {}
        has_weight = sum(given.get(name, 0.0) for name in weights) >= 1
        if weights and not has_weight and not is_recorded(tower, "analysis.p_delta"):
            self._found.changes["analysis.p_delta"] = weights[0]
            text = Text("Second-order effects (P-delta) under {name}.")
            self._found.covers.append(text.format(name=weights[0]))

    def add_the_codes_sets(self) -> None:
        tower, is_by_hand = self._tower, is_recorded(self._tower, "combinations")
        if is_by_hand and not tower.combination_sets:
            return
        written = [] if is_by_hand else list(self._written)
        roles, pushes = roles_in(self._solved, self._sets.values(), written)
        if not roles["dead"]:
            return
        if pushes:
            text = Text(
                "No combination set gives {names:and} a role, so the verdict takes each as a wind "
                "from any side."
            )
            self._found.assumptions.append(text.format(names=pushes))
        for rules, alike in self._rules():
            own = {
                name: self._sets[name]
                for name, chosen in tower.combination_sets.items()
                if chosen.rules in alike or is_recorded(tower, f"combination_sets.{name}")
            }
            if lacking := left_out(tower, roles, own):
                self._add_set(rules, lacking)
            for row in pushing_together(rules, roles, pushes, written):
                terms = "".join(f"{factor:+g}{name}" for name, factor in row.items())
                self._add("combinations", f"{rules.name}: {terms.removeprefix('+')}", row)
        governed = [
            n for each in self._sets.values() if _is_turkish(each) for n in each["earthquake"]
        ]
        if left := [n for n in roles["earthquake"] if n not in governed and self._is_by_tbdy(n)]:
            others: dict[str, list[str]] = {role: [] for role in LATERAL_ROLES}
            self._add_set(
                SEISMIC_CODES[0].wraps.combinations, roles | others | {"earthquake": left}
            )
        # The speeds of ASCE 7's maps are at strength level, and take 1.0 (2.3.2).
        for name in [] if is_by_hand else self._used:
            if isinstance(tower.loads[name], AsceWind) and name not in roles["wind"]:
                self._add_asce_wind(name, roles)

    def _add_asce_wind(self, wind: str, roles: Roles) -> None:
        for factor, live in ((0.9, []), (1.2, roles["live"])):
            for heat in ([], *([name] for name in roles["temperature"])):
                unfactored = dict.fromkeys([wind, *live, *heat], 1.0)
                self._written.append(row := dict.fromkeys(roles["dead"], factor) | unfactored)
                self._add("combinations", f"ASCE 7: {factor}G+{'+'.join(unfactored)}", row)

    def _rules(self) -> list[tuple[Combinations, list[Combinations]]]:
        """Return the combinations that apply, each with all that may stand for it.

        Masonry has no say in `design.code`.
        """
        tower, codes = self._tower, design_codes(self._tower)
        if not any(tower.material_of(segment).is_concrete for segment in tower.segments):
            if given := [chosen.rules for chosen in tower.combination_sets.values()]:
                wrapped = {
                    code.combinations.name: code.wraps.combinations for code in SEISMIC_CODES
                }
                return [(wrapped.get(given[0].name, given[0]), given)]
            named = {tower.loads[name].code_name for name in self._used}
            natural = [code for code in codes_of_practice() if named.intersection(code.goes_with)]
            if "code" not in design_of(tower).model_fields_set:
                codes = natural[:1] or codes_of_practice(["EN1992-1-1"])
        return [
            (
                code.combinations,
                [code.combinations, *(s.combinations for s in SEISMIC_CODES if s.wraps is code)],
            )
            for code in codes
        ]

    def _is_by_tbdy(self, name: str) -> bool:
        parts = self._tower.loads[name].components() or [name]
        return any(isinstance(self._tower.loads[part], Tbdy2018Spectrum) for part in parts)

    def _add_set(self, rules: Combinations, roles: dict[str, list[str]]) -> None:
        own = {role: list(names) for role, names in roles.items()}
        name = self._new_name(rules.name)
        self._sets[name] = {"code": rules.name, **own}
        self._edited.add(name)
        text = Text("The load combinations of {clause}, as the cases “{name}”.")
        if _is_turkish(self._sets[name]) and any(map(self._is_by_tbdy, own["earthquake"])):
            text = Text(
                "The load combinations of {clause} and TBDY 2018 4.4, as the cases “{name}”."
            )
        self._found.covers.append(text.format(clause=rules.clause, name=name))

    def add_vortex_shedding(self) -> None:
        loads = self._tower.loads
        own = {
            load.wind: name for name in self._used if isinstance(load := loads[name], VortexLoad)
        }
        for name in self._used:
            if not isinstance(wind := loads[name], WindLoad):
                continue
            if (vortex := own.get(name)) is None:
                if is_recorded(self._tower, f"loads.{name}.vortex"):
                    continue
                code = wind.code_name if isinstance(wind, AciWind) else "EN1991-1-4"
                entry = {"type": "vortex", "code": code, "wind": name}
                vortex = self._add("loads", f"{name} vortex", entry)
                text = Text("Vortex shedding in the wind {wind} by {code}, as the case “{name}”.")
                if not isinstance(wind, AciWind | EurocodeWind):
                    text = Text(
                        "Vortex shedding in the wind {wind}, as the case “{name}”. That wind's own "
                        "code has no rule for it, so {code} Annex E is used."
                    )
                self._found.covers.append(
                    text.format(wind=name, code=code_title(code), name=_shown(vortex))
                )
            sets = {key: each for key, each in self._sets.items() if name in each["wind"]}
            for key, each in sets.items():
                if not any(vortex in each[role] for role in ROLES):
                    each["across_wind"] = [*each["across_wind"], vortex]
                    self._edited.add(key)
            rows = [] if sets else [row for row in self._written if name in row]
            for number, row in enumerate(rows, start=1):
                for sign, factor in (("+", row[name]), ("−", -row[name])):
                    across = {n: f for n, f in row.items() if n != name} | {vortex: factor}
                    self._add("combinations", f"{sign}{vortex}, combination {number}", across)

    def add_second_directions(self) -> None:
        """Join each lone spectrum to itself at right angles. A set does so for TBDY 2018."""
        tower, joint = self._tower, dict[str, str]()
        is_round = is_axisymmetric(self._solved.tower_model)
        for each in self._sets.values():
            for index, name in enumerate(names := list(each["earthquake"])):
                load = tower.loads[name]
                is_done = each["code"] == "TBDY2018" or isinstance(load, Tbdy2018Spectrum)
                if not isinstance(load, SpectrumLoad) or load.vertical or is_done:
                    continue
                rule = "100-30" if isinstance(load, Tec2007Spectrum) else "SRSS"  # TEC 2007 2.7.5
                if is_round and rule == "SRSS":
                    continue  # It adds nothing to one direction.
                if name not in joint:
                    joint[name] = self._with_its_twin(name, float(load.direction), rule)
                names[index] = joint[name]
            each["earthquake"] = names

    def _with_its_twin(self, name: str, direction: float, rule: str) -> str:
        prefix, changes = f"loads.{name}.", self._found.changes
        corrected = {
            key.removeprefix(prefix): v for key, v in changes.items() if key.startswith(prefix)
        }
        turned = as_written(self._tower)["loads"][name] | corrected | {"direction": direction + 90}
        twin = self._add("loads", f"{name} turned 90°", turned)
        entry = {"type": "directional", "of": [name, twin], "rule": rule}
        both = self._add("loads", f"{name} both ways", entry)
        text = Text("{name} in both horizontal directions by {rule}, as the case “{both}”.")
        self._found.covers.append(text.format(name=name, rule=rule, both=_shown(both)))
        return both

    def add_heat(self) -> None:
        for name, each in self._sets.items():
            is_hot = each["temperature"] and any(each[role] for role in LATERAL_ROLES)
            is_waived = is_recorded(self._tower, f"combination_sets.{name}.with_heat")
            if is_hot and not (each.get("with_heat") or is_waived):
                each["with_heat"] = True
                self._edited.add(name)
                text = Text("The heat together with each wind and earthquake of {name}.")
                self._found.covers.append(text.format(name=name))


def _is_turkish(entry: dict[str, Any]) -> bool:
    return entry["code"] in ("TS500", "TBDY2018")


def _corrected(name: str, key: str, value: Any) -> str:
    if key == "scale_to_minimum":
        return Text("{name} scaled up to its code's minimum base shear.").format(name=name)
    if value is None:
        return Text("{name} without its `{key}`.").format(name=name, key=key)
    return Text("{name} with the code's {key} = {value}.").format(name=name, key=key, value=value)


def _shown(case: str) -> str:
    """Return an added case's name, which the report says in its own language."""
    return Text(CASE).format(case=case)
