"""An entry of [combination_sets]: a code's name, or a table that also gives the loads' roles."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import model_validator

from femshell.text import Text
from femshell.tower.schema.design import all_codes
from femshell.tower.schema.fields import (
    ROLES,
    Flag,
    Message,
    Registered,
    Role,
    Schema,
    WholeTower,
    names_a_load,
)
from femshell.tower.schema.loads import DeadLoad
from femshell.tower.schema.spectrum import Reduction, Shaking, SpectrumLoad, Tbdy2018Spectrum
from femshell.tower.schema.wind import AsceWind
from femshell.units import GRAVITY

if TYPE_CHECKING:
    from femshell.codes.code import Combinations

LoadNames = list[Annotated[str, names_a_load()]] | None


class CombinationSet(Schema):
    """A code's strength combinations. Each load takes the role of its type unless it is named."""

    code: Annotated[str, Registered(lambda: all_codes().combination_rules())]
    """The code whose combinations are formed."""
    dead: LoadNames = None
    """The permanent loads, which act together. By default, the self-weight."""
    live: LoadNames = None
    """The live loads, which act together. By default, those of that type."""
    temperature: LoadNames = None
    """The temperature loads, taken one at a time."""
    wind: LoadNames = None
    """The winds, taken one at a time."""
    across_wind: LoadNames = None
    """The vortex shedding loads, taken one at a time and with both signs."""
    earthquake: LoadNames = None
    """The earthquakes, taken one at a time."""
    with_heat: Flag = False
    """Whether each combination with wind or earthquake is also formed with the heat, unfactored,
    where the code has none. The verdict does so anyway."""
    SDS: Shaking | None = None
    """In a TBDY2018 set, SDS in g for the vertical action of earthquakes that are not TBDY 2018
    spectra. By default, the largest of the file's TBDY 2018 spectra."""
    D: Reduction | None = None
    """In a TBDY2018 set, the overstrength factor of spectra that are not by TBDY 2018, such as a
    table from a site study. Give 1 if they are not reduced."""

    @model_validator(mode="before")
    @classmethod
    def _code_alone(cls, value: Any) -> Any:
        return {"code": value} if isinstance(value, str) else value

    @property
    def rules(self) -> Combinations:
        return all_codes().combination_rules()[self.code]

    def roles(self, tower: WholeTower) -> dict[Role, list[str]]:
        """Return the names of the loads in each role."""
        named = {role: names for role in ROLES if (names := getattr(self, role)) is not None}
        taken = {name for names in named.values() for name in names} | _components(tower)
        free = {n: load for n, load in tower.loads.items() if n not in taken and load.joins_sets}
        own = {role: [name for name in free if free[name].role == role] for role in ROLES}
        # Every load of type dead is the same self-weight, which must count once.
        repeated = [name for name in own["dead"] if isinstance(free[name], DeadLoad)][1:]
        own["dead"] = [name for name in own["dead"] if name not in repeated]
        return own | named

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        own_name = next(name for name, entry in tower.combination_sets.items() if entry is self)
        if own_name in tower.loads or own_name in tower.combinations:
            yield "", "a load or a combination has this name too; rename one of them"
        roles = self.roles(tower)
        if not roles["dead"]:
            yield "", 'the set needs a dead load; add [loads.G] with type = "dead"'
        yield from self._tbdy_errors(tower, roles["earthquake"])
        seen: set[str] = set()
        for role, names in roles.items():
            for name in names:
                if name in seen:
                    yield role, f"{name!r} is named twice; give each load one role"
                seen.add(name)

    def design_acceleration(self, tower: WholeTower) -> float | None:
        """Return SDS for the earthquakes that do not bring their own."""
        own = [load.SDS for load in tower.loads.values() if isinstance(load, Tbdy2018Spectrum)]
        return self.SDS or max(own, default=None)

    def _tbdy_errors(self, tower: WholeTower, earthquakes: list[str]) -> Iterator[Message]:
        parts = [part for name in earthquakes for part in tower.loads[name].components() or [name]]
        others = [name for name in parts if not isinstance(tower.loads[name], Tbdy2018Spectrum)]
        others *= self.code == "TBDY2018"
        spectra = [name for name in others if isinstance(tower.loads[name], SpectrumLoad)]
        for key, needing in (("SDS", others), ("D", spectra)):
            if getattr(self, key) is not None and not needing:
                yield (
                    key,
                    "only a TBDY2018 set with an earthquake by another code uses it; remove it",
                )
        example = 'as in { code = "TBDY2018", SDS = 1.1, D = 2 }'
        has_spectrum = any(isinstance(load, Tbdy2018Spectrum) for load in tower.loads.values())
        if others and self.SDS is None and not has_spectrum:
            cause = f"{others[0]!r} is not a TBDY 2018 spectrum, and the vertical action needs SDS"
            yield "SDS", f"{cause}; give it, {example}"
        if spectra and self.D is None:
            cause = f"{spectra[0]!r} is not a TBDY 2018 spectrum, so its overstrength is not known"
            yield "D", f"{cause}; give it (1 if the spectrum is not reduced), {example}"

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        roles = self.roles(tower)
        placed = {name for names in roles.values() for name in names} | _components(tower)
        left = {name: load for name, load in tower.loads.items() if name not in placed}
        if unknown := [name for name, load in left.items() if not (load.role and load.joins_sets)]:
            first = left[unknown[0]]
            role = first.role or ("dead" if first.weight else "wind")
            listed = ", ".join(f'"{name}"' for name in [*roles[role], unknown[0]])
            example = Text('{{ code = "{code}", {role} = [{listed}] }}').format(
                code=self.code, role=role, listed=listed
            )
            yield (
                "",
                Text("it leaves out {unknown}; give each a role, as in {example}").format(
                    unknown=unknown, example=example
                ),
            )
        for name in roles["dead"]:
            load = tower.loads[name]
            if load.weight:
                yield (
                    "dead",
                    Text(
                        "{name} is a force, which has no mass: the periods and the earthquake "
                        "leave out its {weight:.4g t}. Give the weight under `masses` or "
                        "`liners` instead"
                    ).format(name=repr(name), weight=load.weight / GRAVITY),
                )
        for name in roles["wind"]:
            if isinstance(tower.loads[name], AsceWind):
                yield (
                    "",
                    Text(
                        "the factor on {name} suits a 50-year wind; the speeds mapped in ASCE "
                        "7-10 and 7-16 are already at strength level and take 1.0 (2.3)"
                    ).format(name=name),
                )


def _components(tower: WholeTower) -> set[str]:
    """Return the loads that take no role: nonlinear ones, and the parts of a directional load."""
    parts = {part for load in tower.loads.values() for part in load.components()}
    return parts | {name for name, load in tower.loads.items() if load.is_nonlinear}
