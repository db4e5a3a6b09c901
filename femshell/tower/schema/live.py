"""The load of people and equipment on the tower's floors."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, get_args

from femshell.text import Text
from femshell.tower.schema.fields import Load, Many, Message, WholeTower, WithUnit

Floors = Literal["balconies", "platforms", "stair"]


class LiveLoad(Load):
    """An imposed load on the plan of the balconies, platforms and stair."""

    role = "live"

    type: Literal["live"]
    pressure: Annotated[float, WithUnit("pressure", above=0, most=2e5)]
    """The load on each m² of plan, in Pa."""
    on: Many[Floors] | None = None
    """The parts that carry it. By default, all that the tower has."""
    mass_share: Annotated[float, WithUnit("ratio", least=0, most=1, slips=("%",))] = 0.3
    """The share of it that moves with the tower as mass: n of TBDY 2018 Table 4.3, or ψE."""

    @property
    def vertical(self) -> bool:
        return True

    def acts_on(self, floors: Floors) -> bool:
        return self.on is None or floors in self.on

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if absent := [floors for floors in self.on or () if not getattr(tower, floors)]:
            yield "on", f"the tower has no {absent[0]}; remove it from this list"
        elif not any(getattr(tower, floors) for floors in get_args(Floors)):
            yield "", 'the tower has no balcony, platform or stair; use type = "force" instead'

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        if self.pressure < 200:
            text = Text('it is only {pressure:g Pa}; is it "{pressure:g} kPa"?')
            yield "pressure", text.format(pressure=self.pressure)


def live_loads(tower: WholeTower, floors: Floors) -> list[LiveLoad]:
    loads = tower.loads.values()
    return [load for load in loads if isinstance(load, LiveLoad) and load.acts_on(floors)]
