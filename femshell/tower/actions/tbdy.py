"""The earthquakes of a combination set as TBDY 2018 takes them: both directions, by 100/30."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from femshell.model.cases import CaseDefinition, Combination
from femshell.text import Text
from femshell.tower.actions.action import Action, enveloped
from femshell.tower.actions.spectrum import SpectrumTurn
from femshell.tower.actions.turning import Turn
from femshell.tower.schema.combinations import CombinationSet
from femshell.tower.schema.spectrum import DirectionalLoad, SpectrumLoad, Tbdy2018Spectrum
from femshell.tower.schema.tower_file import TowerFile


@dataclass(frozen=True, eq=False)
class TbdyEarthquakes:
    """What a set needs beyond the file's own loads."""

    SDS: dict[str, float] = field(default_factory=dict)  # By the name of Eh in the combinations.
    names: dict[str, str] = field(default_factory=dict)  # The case that such a name stands for.
    pairs: dict[str, list[str]] = field(default_factory=dict)  # The loads behind such a name.
    cases: dict[str, CaseDefinition] = field(default_factory=dict)
    overstrength: dict[str, float] = field(default_factory=dict)  # By single-direction case.
    turned: dict[str, str] = field(default_factory=dict)  # The load of each turned copy.
    turns: dict[str, Turn] = field(default_factory=dict)  # Of those copies.
    also_as_given: list[str] = field(default_factory=list)  # Loads that Eh does not cover.
    notes: list[str] = field(default_factory=list)


def tbdy_earthquakes(
    set_name: str, chosen: CombinationSet, tower: TowerFile, actions: Mapping[str, Action]
) -> TbdyEarthquakes:
    """Return Eh by 4.4.2.1, Eq. (4.9), for each earthquake that TBDY 2018 governs in a set."""
    found = TbdyEarthquakes()
    if chosen.code not in ("TS500", "TBDY2018"):
        return found
    governed = SpectrumLoad if chosen.code == "TBDY2018" else Tbdy2018Spectrum
    alone: dict[str, SpectrumLoad] = {}
    pairs: list[list[str]] = []
    for name in chosen.roles(tower)["earthquake"]:
        load = tower.loads[name]
        parts = load.of if isinstance(load, DirectionalLoad) else [name]
        horizontal = {
            part: each
            for part in parts
            if isinstance(each := tower.loads[part], governed) and not each.vertical
        }
        if horizontal and not isinstance(load, DirectionalLoad):
            alone |= horizontal
        elif horizontal:
            own = _pairs(horizontal, same_site=False)
            if own == [parts] and len(parts) == 2 and load.rule == "100-30":  # type: ignore[attr-defined]
                _note_pair(found, name, parts, chosen, tower)
            else:
                pairs += own
                found.also_as_given.append(name)
        elif isinstance(load, SpectrumLoad):
            found.also_as_given.append(name)
        elif chosen.code == "TBDY2018":  # A record's components act at once already (4.4.2.2).
            found.SDS[name] = chosen.design_acceleration(tower) or 0.0
    for pair in [*pairs, *_pairs(alone, same_site=True)]:
        label = Text("{pair:and} by 100-30").format(pair=pair)
        found.pairs[label] = pair
        case = found.names[label] = f"{set_name}: {label}"
        _note_pair(found, label, pair, chosen, tower)
        cases = {part: part for part in pair}
        if len(pair) == 1:
            turn = actions[pair[0]].turns[pair[0]]
            assert isinstance(turn, SpectrumTurn)
            turned = Text("{pair} turned 90°").format(pair=pair[0])
            cases[turned] = f"{set_name}: {turned}"
            found.cases[cases[turned]] = turn.turned(90.0)
            found.turns[cases[turned]] = turn.after(90.0)
            found.turned[cases[turned]] = pair[0]
            found.overstrength[cases[turned]] = found.overstrength[pair[0]]
        rows = {
            _label(lead, other, pair): Combination({cases[lead]: 1.0, cases[other]: 0.3}, "ABS")
            for lead, other in zip(cases, reversed(cases), strict=True)
        }
        found.cases.update(enveloped(case, rows, signed=False))
    return found


def _label(lead: str, other: str, pair: list[str]) -> str:
    """Return a permutation's label. It keeps which load acts in full, and how that is turned."""
    leading, by = (lead, 0.0) if lead in pair else (pair[0], 90.0)
    return Text("{lead} + 0.3 {other}").format(lead=lead, other=other, leading=leading, by=by)


def _pairs(spectra: Mapping[str, SpectrumLoad], *, same_site: bool) -> list[list[str]]:
    """Group spectra in twos at right angles. One that has no partner stays alone."""

    def site(load: SpectrumLoad) -> list[object]:
        keys = ("code", "Ss", "S1", "soil", "elastic", "method", "points", "file")
        return [getattr(load, key, None) for key in keys]

    pairs: list[list[str]] = []
    for name, load in spectra.items():
        for pair in pairs:
            first = spectra[pair[0]]
            square = abs((float(load.direction) - float(first.direction)) % 180 - 90) < 1e-6
            if len(pair) == 1 and square and (not same_site or site(load) == site(first)):
                pair.append(name)
                break
        else:
            pairs.append([name])
    return pairs


def _note_pair(
    found: TbdyEarthquakes, label: str, pair: list[str], chosen: CombinationSet, tower: TowerFile
) -> None:
    accelerations = []
    for name in pair:
        if isinstance(load := tower.loads[name], Tbdy2018Spectrum):
            accelerations.append(load.SDS)
            found.overstrength[name] = load.overstrength
        else:
            accelerations.append(chosen.design_acceleration(tower) or 0.0)
            found.overstrength[name] = chosen.D or 1.0
    SDS = found.SDS[label] = max(accelerations)
    second = pair[1] if len(pair) == 2 else Text("the same spectrum turned by 90°")
    found.notes.append(
        Text(
            "“{label}” combines {pair} and {second}, each in full with 30 % of the other (TBDY "
            "2018 4.4.2.1). The vertical action, 0.3 × ⅔ SDS = {SDS:.4g} with SDS = {SDS2:.4g} "
            "g, is added to G and taken from 0.9 G (4.4.4.1)."
        ).format(label=label, pair=pair[0], second=second, SDS=0.2 * SDS, SDS2=SDS)
    )
