"""The pushover load, and the table [nonlinear], which sets up the fibre stick."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from femshell.tower.schema.design import BarDiameter, reinforcement_at
from femshell.tower.schema.fields import (
    LEVEL_TOLERANCE,
    Angle,
    Flag,
    Level,
    Load,
    Many,
    Message,
    Schema,
    WholeTower,
    WithUnit,
    names_a_load,
)
from femshell.tower.schema.spectrum import SpectrumLoad

_PLAIN, _HOOKED = 2.0, 0.75  # Factors on a lap's length; TS 500 9.1.2 and 9.2.5.


class PushoverLoad(Load):
    """A growing lateral load on the cracking and yielding tower, after its dead load."""

    type: Literal["pushover"]
    model: Literal["stick", "shell"] = "stick"
    """What is pushed: the fibre stick, or the cracked shell, which is slower and shows how the wall
    fails beside an opening or at a transition."""
    pattern: Literal["mode", "triangular", "uniform"] = "mode"
    """The pattern of the forces: mass times the first bending mode, mass times height, or mass
    alone."""
    direction: Angle = 0.0
    """The direction of the push, in degrees from +X."""
    top: Annotated[float, WithUnit("length", least=1e-6, most=2000)] | None = None
    """How far the top is pushed, in m. By default it is pushed until the tower collapses."""
    spectra: Many[Annotated[str, names_a_load("spectrum")]] | None = None
    """The spectrum loads that give a target displacement. By default, all the horizontal ones."""

    stage = 1
    is_dynamic = True

    @property
    def is_nonlinear(self) -> bool:
        return True

    def serves(self, tower: WholeTower) -> list[str]:
        """Return the names of the spectra by which the push is judged."""
        spectra = (name for name, load in tower.loads.items() if isinstance(load, SpectrumLoad))
        return self.spectra or [name for name in spectra if not tower.loads[name].vertical]

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.top and self.top > tower.height / 2:
            yield "top", f'{self.top:g} m is over half the height; is it "{self.top:g} mm"?'
        if self.model == "shell":
            yield from _unknown_hoops(tower)
        for index, support in enumerate(tower.supports):
            along = self.direction if support.direction is None else support.direction
            holds = support.stiffness is None and abs((self.direction - along) % 180 - 90) > 1e-6
            if holds and support.z[1] >= tower.height - LEVEL_TOLERANCE:
                yield "", f"the top cannot move; give supports.{index} a stiffness"
        for name in self.spectra or ():
            if tower.loads[name].vertical:
                yield "spectra", f"{name!r} is vertical; name a horizontal spectrum"


def _unknown_hoops(tower: WholeTower) -> Iterator[Message]:
    for index, entry in enumerate(tower.as_given.reinforcement):
        if entry.hoop_ratio_in(1.0) is None:
            remedy = "give its hoops, or hoop_ratio = 0 if it has none"
            yield "model", f"the shell needs the hoop steel of reinforcement.{index}; {remedy}"


class Lap(Schema):
    """A level at which the vertical bars are lapped."""

    z: Level
    """The level at which the lap starts, in m."""
    length: Annotated[float, WithUnit("length", above=0, most=10, slips=("mm", "cm"))]
    """The length of the lap, in m."""
    diameter: BarDiameter | None = None
    """The diameter of the lapped bars in m. By default it is that of the largest bars there."""
    hooks: Flag = False
    """Whether the bars end in hooks, with which three quarters of the length will do."""

    def bar(self, tower: WholeTower) -> float | None:
        entry = reinforcement_at(tower, self.z)
        faces = (entry.outer, entry.inner) if entry else ()
        return self.diameter or max((face.diameter for face in faces if face), default=None)

    def developed(self, tower: WholeTower) -> float:
        """Return its length over that of TS 500 9.1.2 and 9.2.5, with no partial factors.

        It is found from the file's own values, before the knowledge factor and the rust.
        """
        from femshell.codes import ts500  # It needs numpy.

        given, base = tower.as_given, 0.0
        entry = reinforcement_at(given, self.z)
        for segment in given.segments:
            if self.z + LEVEL_TOLERANCE < (base := base + segment.height):
                break
        if entry is None or (fc := given.material_of(segment).fc) is None:
            return 1.0
        ribbed = ts500.bond_length(self.bar(given) or 0.0, entry.fy, ts500.tensile_strength(fc))
        factor = (_PLAIN if entry.is_plain else 1.0) * (_HOOKED if self.hooks else 1.0)
        return self.length / (factor * ts500.LAP * ribbed)

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if reinforcement_at(tower, self.z) is None:
            yield "z", f"there is no reinforcement at z = {self.z:g} m; give it, or move the lap"
        elif self.bar(tower) is None:
            yield "diameter", 'the steel there is given as a ratio; add the bars\' size, as "16 mm"'


class Nonlinear(Schema):
    """The fibre stick, on which pushovers and nonlinear histories run."""

    strengths: Literal["given", "expected"] = "given"
    """With "expected", concrete has 1.3 fc and steel 1.2 fy, by TBDY 2018 Table 5.1."""
    hinge: Annotated[float, WithUnit("ratio", least=0.05, most=2)] | None = None
    """The plastic hinge's length over the tower's diameter. By default it is 0.25 for a hollow
    concrete wall, and 0.5 for a solid section or masonry."""
    refine: Annotated[float, WithUnit("ratio", least=0.25, most=4)] | None = None
    """A factor on the number of slices and of time steps. By default it is `mesh.refine`."""
    step: Annotated[float, WithUnit("time", least=1e-5, most=0.1)] | None = None
    """The longest time step, in s. By default it follows from the first two bending periods."""
    uplift: Flag = True
    """Whether a footing on springs or soil may lift off. A fixed base and piles never do."""
    dead: list[Annotated[str, names_a_load("force", "line")]] | None = None
    """The loads that act with the self-weight. By default they are those that a combination set
    calls dead, and the downward forces of `analysis.p_delta`."""
    laps: Annotated[list[Lap], Field(max_length=200)] = []
    """The lap splices. One that is too short weakens the bars in every check."""

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if self.strengths == "expected" and tower.design and tower.design.existing:
            cause = "an existing tower has the strengths that were measured (TBDY 2018 15.2.12)"
            yield "strengths", f"{cause}; remove this key"


def nonlinear_keys(tower: WholeTower) -> list[str]:
    """Return the dotted keys whose removal leaves a tower with its linear loads alone."""
    loads = (f"loads.{name}" for name, load in tower.loads.items() if load.is_nonlinear)
    return ["nonlinear", *loads]


def nonlinear_of(tower: WholeTower) -> Nonlinear:
    """Return the table [nonlinear], or its defaults."""
    return tower.nonlinear or Nonlinear()


def downward_forces(tower: WholeTower) -> list[str]:
    return [n for n, load in tower.loads.items() if load.weight]


def added_dead_loads(tower: WholeTower) -> list[str]:
    """Return the loads that act on the stick with its own weight."""
    if tower.nonlinear and tower.nonlinear.dead is not None:
        return list(dict.fromkeys(tower.nonlinear.dead))
    names = [name for chosen in tower.combination_sets.values() for name in chosen.dead or ()]
    if case := tower.analysis.p_delta:
        names += [name for name in downward_forces(tower) if name in tower.loads_in(case)]
    return [name for name in dict.fromkeys(names) if tower.loads[name].type in ("force", "line")]


def strength_errors(tower: WholeTower, key: str) -> Iterator[Message]:
    if all(tower.material_of(segment).fc is None for segment in tower.segments):
        name = tower.material_name(tower.segments[0])
        yield key, f'a nonlinear analysis needs materials.{name}.fc; add it, such as "25 MPa"'


def nonlinear_errors(tower: WholeTower) -> Iterator[Message]:
    """Nonlinear results cannot be factored or summed."""
    names = [name for name, load in tower.loads.items() if load.is_nonlinear]
    if names:
        yield from strength_errors(tower, f"loads.{names[0]}")
    uses: dict[str, Any] = {f"combinations.{n}": terms for n, terms in tower.combinations.items()}
    for name, chosen in tower.combination_sets.items():
        uses[f"combination_sets.{name}"] = [
            n for each in chosen.roles(tower).values() for n in each
        ]
    for name, load in tower.loads.items():
        uses[f"loads.{name}.of"] = load.components()
    for key, terms in uses.items():
        for name in (name for name in names if name in terms):
            yield (
                key,
                f"{name!r} is nonlinear, so it cannot be factored or summed; remove it here. It"
                " already acts on top of the dead load, and enters the verdict by itself",
            )
    for name in names:
        if getattr(tower.loads[name], "method", "auto") not in ("auto", "direct"):
            yield f"loads.{name}.method", "a nonlinear history is integrated directly; remove it"
