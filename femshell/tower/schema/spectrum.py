"""The `spectrum` and `directional` tables of the tower file."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field

from femshell.errors import InputError
from femshell.text import Text, beyond_code
from femshell.tower.schema.fields import (
    Count,
    Damping,
    Direction,
    File,
    Flag,
    Load,
    Message,
    Period,
    Positive,
    WholeTower,
    WithUnit,
    names_a_load,
)
from femshell.tower.schema.wind import unusual

if TYPE_CHECKING:
    from loads import Spectrum


def _year(value: Any) -> Any:
    """Read "7-10", "ASCE 7-02" and 10 as years."""
    found = re.fullmatch(r"(?:asce)?\s*(?:7\s*-\s*)?(?:20)?(\d\d?)", str(value).strip().lower())
    return 2000 + int(found[1]) if found else value


Shaking = Annotated[
    float, WithUnit("ground_acceleration", above=0, most=5, slips=("cm/s2", "m/s2"))
]
Reduction = Annotated[float, WithUnit("ratio", least=1)]
Storeys = Annotated[Count, Field(ge=0)]
Point = tuple[
    Annotated[float, WithUnit("time", least=0)],
    Annotated[float, WithUnit("ground_acceleration", least=0)],
]


def _unusual_shaking(key: str, value: float | None, most: float) -> Iterator[Message]:
    return unusual(key, value, 0, most, f'it is in g, so write "{value} m/s2" if that is meant')


def _has_masonry(tower: WholeTower) -> bool:
    return any(tower.material_of(segment).is_masonry for segment in tower.segments)


class SpectrumLoad(Load):
    """A response-spectrum analysis along one direction. The other keys depend on its `code`."""

    # The modal mass participation required, and the share above which no mode may be left out.
    mass_rule: ClassVar[tuple[float, float]] = (0.90, 1.0)

    role = "earthquake"
    is_dynamic = True

    type: Literal["spectrum"]
    direction: Direction = 0.0
    """The direction of shaking, in degrees from +X, or "z" for the vertical."""
    damping: Damping = 0.05
    """The damping ratio. It enters the CQC rule, and only EN 1998-1 corrects its spectrum for
    it."""
    combine: Literal["CQC", "SRSS", "ABS"] = "CQC"
    """The modal combination rule. It is applied to each result separately."""
    missing_mass: Flag = False
    """Adds the missing-mass correction: the mass that the modes leave out, times the ground
    acceleration."""

    @property
    def vertical(self) -> bool:
        return self.direction == "z"

    @property
    def required_mass(self) -> tuple[float, float]:
        """The `mass_rule` of its direction. A code's own rule is for horizontal shaking."""
        return SpectrumLoad.mass_rule if self.vertical else self.mass_rule

    @property
    def overstrength(self) -> float:
        """The factor on this load's shear and foundation forces (TBDY 2018 4.3.5)."""
        return 1.0

    def spectrum(self) -> Spectrum:
        raise NotImplementedError

    def mass_directions(self) -> list[float | str]:
        return [self.direction]

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        from loads import LoadError

        try:
            self.spectrum()
        except LoadError as error:
            yield error.key, error.problem

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        hint = Text("it is a fraction of critical, 0.05 for 5 %")
        yield from unusual("damping", self.damping, 0.002, 0.3, hint)


class TabulatedSpectrum(SpectrumLoad):
    """A spectrum as a table, linear between its rows and flat outside them."""

    code: Literal["table"]
    points: list[Point] | None = None
    """Rows of [period in s, acceleration in g]."""
    file: File | None = None
    """Instead of `points`, a file with those two columns. Its header may give other units."""

    def spectrum(self) -> Spectrum:
        from loads import LoadError, tabulated

        if self.file is None:
            if self.points is None:
                raise LoadError("points", "is missing; give points = [[T, Sa/g], ...] or a file")
            return tabulated(self.points)
        if self.points is not None:
            raise LoadError("file", "give points or a file, not both")
        try:
            return tabulated(self.file.table().in_si(["time", "ground_acceleration"]))
        except InputError as error:
            raise LoadError("file", str(error)) from None
        except LoadError as error:
            raise LoadError("file", f"{self.file.name}: {error.problem}") from None

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        peak = float(self.spectrum().factors["peak"].value)
        key = "points" if self.file is None else "file"
        yield from unusual(
            key, peak, 1e-6, 4, Text("the second column is in g, not in m/s² or cm/s²")
        )


class CodeSpectrum(SpectrumLoad):
    """A code's spectrum: reduced for design, or `elastic`."""

    # The keys that reduce the spectrum, and that an elastic one has no use for.
    needed_to_reduce: ClassVar[tuple[str, ...]] = ("R",)
    # The largest reduction that a concrete chimney takes, and what the codes say of it.
    chimney_reduction: ClassVar[tuple[float, str]] = (3.0, Text("3 by TEC 2007"))
    masonry_reduction: ClassVar[float] = 2.0  # The same for plain masonry.
    # The least importance factor, and that of a place of worship or a power station's chimney.
    importances: ClassVar[tuple[float, float]] = (1.0, 1.2)
    has_minimum_shear: ClassVar[bool] = True
    has_vertical: ClassVar[bool] = False
    corrects_damping: ClassVar[bool] = False

    method: Literal["modal", "lateral-force"] = "modal"
    """Response-spectrum analysis, or the code's equivalent lateral force as a static case."""
    scale_to_minimum: Flag = False
    """Scales all results of a modal case up until its base shear reaches the code's minimum. The
    verdict does so anyway."""
    elastic: Flag = False
    """Takes the unreduced spectrum, in place of `R`, `D` or `q`."""
    I: Positive = 1.0
    """The importance factor. In EN 1998-1 it multiplies `ag`. If it is left out, the case has 1
    and the verdict 1.2, or 1.25 by ASCE 7."""

    def needs_reduction(self) -> bool:
        return not self.elastic

    def assumed(self) -> dict[str, float]:
        return {} if "I" in self.model_fields_set else {"I": self.importances[1]}

    def required(self, tower: WholeTower) -> dict[str, Any]:
        values: dict[str, Any] = {key: value for key, value, _ in self._beyond_the_code(tower)}
        is_scalable = self.has_minimum_shear and self.method == "modal" and not self.vertical
        if is_scalable and not self.scale_to_minimum:
            values["scale_to_minimum"] = True
        if self.method == "modal" and self.combine == "SRSS":  # It understates close modes.
            values["combine"] = "CQC"
        return values

    def _beyond_the_code(self, tower: WholeTower) -> Iterator[tuple[str, float, str]]:
        """Yield each key that is beyond the code, with the nearest value within it, and why."""
        key, (most, source) = self.needed_to_reduce[0], self.chimney_reduction
        text = Text(
            "{given:g} is more than a concrete chimney takes, which is {source}. A cantilever has "
            "little ductility and no redundancy"
        )
        if _has_masonry(tower):
            most, text = self.masonry_reduction, Text("{given:g} is more than masonry's {most:g}")
        if self.needs_reduction() and (given := getattr(self, key) or 1) > most:
            yield key, most, text.format(given=given, source=source, most=most)
        if (least := self.importances[0]) > self.I and tower.is_checked:
            text = Text("{given:g} is under the code's minimum importance factor, {least:g}")
            yield "I", least, text.format(given=self.I, least=least)
        if (
            self.corrects_damping
            and self.damping > 0.05
            and tower.is_checked
            and (vars(self)[key] or 1) == 1
        ):
            yield "damping", 0.05, Text("it lowers the spectrum below that of 5 %")

    def mass_directions(self) -> list[float | str]:
        return [self.direction] if self.method == "modal" else []

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        for key in self.needed_to_reduce:
            if getattr(self, key) is None and self.needs_reduction():
                yield key, "is missing; give it, or elastic = true for no reduction"
            elif getattr(self, key) is not None and self.elastic:
                yield key, "an elastic spectrum is not reduced; remove this key or `elastic`"
        if self.vertical and not self.has_vertical:
            yield "direction", 'this code has no vertical spectrum; give one with code = "table"'
        elif self.vertical and (self.method != "modal" or self.scale_to_minimum):
            key = "scale_to_minimum" if self.method == "modal" else "method"
            yield key, "the code defines a base shear for horizontal shaking only; remove this key"
        yield from super().find_errors(tower)

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from ((key, beyond_code(why)) for key, _, why in self._beyond_the_code(tower))
        if self.damping != 0.05 and not self.corrects_damping:
            yield (
                "damping",
                Text("the code's spectrum stays that of 5 %; it only enters the CQC rule"),
            )
        for key, used in (("combine", self.combine != "CQC"), ("missing_mass", self.missing_mass)):
            if used and self.method != "modal":
                yield key, Text("it has no effect on the lateral force method")


class Tec2007Spectrum(CodeSpectrum):
    """The spectrum of the Turkish Earthquake Code of 2007."""

    code: Literal["TEC2007"]
    A0: Shaking
    """The effective ground acceleration, in g."""
    soil: Literal["Z1", "Z2", "Z3", "Z4"]
    """The local site class."""
    R: Reduction | None = None
    """The behaviour factor. It is required unless the spectrum is `elastic`."""
    storeys: Storeys = 0
    """The number of storeys N, for the lateral force of 0.0075 N V at the top."""
    irregular: Flag = False
    """Raises the minimum modal base shear from 0.8 to 0.9 of the lateral force."""

    def spectrum(self) -> Spectrum:
        from loads import tec2007

        return tec2007.spectrum(
            self.A0, self.soil, self.R or 1, self.I, self.storeys, self.irregular
        )


class Tbdy2018Spectrum(CodeSpectrum):
    """The spectrum of TBDY 2018. The vertical one is never reduced (4.4.3.1)."""

    mass_rule = (0.95, 0.03)  # 4.8.1.2
    needed_to_reduce = ("R", "D")
    chimney_reduction = (3.0, Text("3 by TEC 2007, since TBDY 2018 lists no chimneys"))
    masonry_reduction = 2.5  # Table 4.1
    has_vertical = True

    code: Literal["TBDY2018"]
    Ss: Shaking
    """The mapped spectral acceleration at short periods, in g."""
    S1: Shaking
    """The mapped spectral acceleration at 1 s, in g."""
    soil: Literal["ZA", "ZB", "ZC", "ZD", "ZE", "ZF"]
    """The local site class. ZF needs a site study, whose spectrum is given as a table."""
    R: Reduction | None = None
    """The behaviour factor. It is required unless the spectrum is `elastic` or vertical."""
    D: Reduction | None = None
    """The overstrength factor, which is required with `R`. It also raises the design shear and the
    forces on the footing."""
    storeys: Storeys = 0
    """The number of storeys N, for the lateral force of 0.0075 N V at the top."""
    irregular: Flag = False
    """Raises the minimum modal base shear from 0.8 to 0.9 of the lateral force."""

    @property
    def SDS(self) -> float:
        return float(self.spectrum().factors["SDS"].value)

    @property
    def overstrength(self) -> float:
        return (self.D or 1.0) if self.needs_reduction() else 1.0

    def needs_reduction(self) -> bool:
        return not (self.elastic or self.vertical)

    def assumed(self) -> dict[str, float]:
        return super().assumed() if self.needs_reduction() else {}

    def _beyond_the_code(self, tower: WholeTower) -> Iterator[tuple[str, float, str]]:
        yield from super()._beyond_the_code(tower)
        if not (self.needs_reduction() and self.R and self.D):
            return
        # A small D lowers the design shear, and a large one the forces at short periods.
        least, most = (min(D, self.R) for D in ((1.5, 1.5) if _has_masonry(tower) else (2, 2.5)))
        if least > self.D:
            text = Text("{given:g} is under the {least:g} of such a wall (TBDY 2018 Table 4.1)")
            yield "D", least, text.format(given=self.D, least=least)
        elif most < self.D:
            text = Text("{given:g} is above the {most:g} of such a wall (TBDY 2018 Table 4.1)")
            yield "D", most, text.format(given=self.D, most=most)

    def mass_directions(self) -> list[float | str]:
        own = super().mass_directions()
        return own if self.vertical or not own else [*own, float(self.direction) + 90]

    def spectrum(self) -> Spectrum:
        from loads import tbdy2018

        site = (self.Ss, self.S1, self.soil)
        if self.vertical:
            return tbdy2018.vertical_spectrum(*site)
        I = 1.0 if self.elastic else self.I
        return tbdy2018.spectrum(*site, self.R or 1, self.D or 1, I, self.storeys, self.irregular)

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_shaking("Ss", self.Ss, 3)
        yield from _unusual_shaking("S1", self.S1, 1)
        given = [key for key in ("R", "D", "I") if getattr(self, key) not in (None, 1)]
        if given and not self.needs_reduction():
            why = (
                Text("vertical (TBDY 2018 4.4.3.1)")
                if self.vertical
                else Text("elastic (TBDY 2018 2.3.4)")
            )
            yield (
                given[0],
                Text("the spectrum is {why}, so {given} are not applied").format(
                    why=why, given=given
                ),
            )


class EurocodeSpectrum(CodeSpectrum):
    """The spectrum of EN 1998-1."""

    needed_to_reduce = ("q",)
    chimney_reduction = (1.5, Text("1.5 by EN 1998-6, or up to 2.5 with ductile detailing"))
    masonry_reduction, importances, has_minimum_shear = 1.5, (0.8, 1.2), False
    has_vertical = True
    corrects_damping = True

    code: Literal["EN1998-1"]
    ag: Shaking
    """The reference peak ground acceleration on ground of type A, in g."""
    ground: Literal["A", "B", "C", "D", "E", "S1", "S2"]
    """The ground type. S1 and S2 need a site study, whose spectrum is given as a table."""
    spectrum_type: Literal[1, 2] = 1
    """Type 1, or type 2 for earthquakes of magnitude up to 5.5."""
    q: Reduction | None = None
    """The behaviour factor, at most 1.5 for the vertical. It is required unless the spectrum is
    `elastic`."""
    beta: Annotated[float, WithUnit("ratio", least=0, most=1, slips=("%",))] = 0.2
    """The lower bound of the design spectrum, as a share of `ag`."""

    def spectrum(self) -> Spectrum:
        from loads import en1998_1

        site = (self.ag, self.ground, self.spectrum_type)
        return en1998_1.spectrum(*site, self.q, self.beta, self.I, self.damping, self.vertical)

    def _beyond_the_code(self, tower: WholeTower) -> Iterator[tuple[str, float, str]]:
        yield from super()._beyond_the_code(tower)
        if self.beta < 0.2 and self.needs_reduction() and tower.is_checked:
            yield "beta", 0.2, Text("it lowers the spectrum's bound of 0.2 ag (EN 1998-1 3.2.2.5)")

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        yield from _unusual_shaking("ag", self.ag, 0.9)
        yield from unusual("I", self.I, 0.8, 1.6, Text("EN 1998-1 4.2.5 gives 0.8 to 1.4"))


class AsceSpectrum(CodeSpectrum):
    """The spectrum of ASCE 7. Give `SDS` and `SD1`, or `Ss`, `S1` and `site`."""

    chimney_reduction = (2.0, Text("1.5 by ACI 307-08, or 2 with ductile detailing"))
    masonry_reduction, importances = 1.25, (1.0, 1.25)

    code: Literal["ASCE7"]
    SDS: Shaking | None = None
    """The design spectral acceleration at short periods, in g."""
    SD1: Shaking | None = None
    """The design spectral acceleration at 1 s, in g."""
    Ss: Shaking | None = None
    """The mapped spectral acceleration at short periods, in g."""
    S1: Shaking | None = None
    """The mapped spectral acceleration at 1 s, in g. From 0.6 up it also raises the minimum base
    shear."""
    site: Literal["A", "B", "C", "D", "E", "F"] | None = None
    """The site class. F needs a site study, whose spectrum is given as a table."""
    edition: Annotated[Count, BeforeValidator(_year)] = 2010
    """The year of the site factors: 2010 or 2002."""
    TL: Period | None = None
    """The long-period transition period, in s. By default the 1/T branch has no end."""
    R: Reduction | None = None
    """The response modification factor. It is required unless the spectrum is `elastic`."""
    Cd: Positive | None = None
    """The deflection amplification factor. By default it equals `R`."""

    def spectrum(self) -> Spectrum:
        from loads import asce7_seismic

        keys = ("SDS", "SD1", "Ss", "S1", "site", "edition", "TL", "I", "Cd")
        return asce7_seismic.spectrum(R=self.R or 1, **{key: getattr(self, key) for key in keys})

    def _beyond_the_code(self, tower: WholeTower) -> Iterator[tuple[str, float, str]]:
        yield from super()._beyond_the_code(tower)
        if self.TL and self.TL < 4 and tower.is_checked:
            yield "TL", 4.0, Text("it is under 4 s, the least on the maps of ASCE 7")
        if self.Cd and self.R and self.Cd < self.R and tower.is_checked:
            yield (
                "Cd",
                self.R,
                Text("it is less than R; ASCE 7 Table 15.4-2 allows that for no chimney"),
            )

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        yield from super().find_warnings(tower)
        for key, most in (("SDS", 2.5), ("SD1", 2), ("Ss", 3.5), ("S1", 1.5)):
            yield from _unusual_shaking(key, getattr(self, key), most)


class DirectionalLoad(Load):
    """Earthquakes along different axes, acting together."""

    stage = 1
    role = "earthquake"
    is_dynamic = True

    type: Literal["directional"]
    of: list[Annotated[str, names_a_load("spectrum", "record")]]
    """The names of two or three earthquakes at right angles."""
    rule: Literal["SRSS", "100-30"] = "SRSS"
    """The directional combination: the square root of the sum of squares, or each direction in full
    with 30 % of the others."""

    def components(self) -> list[str]:
        return self.of

    def find_errors(self, tower: WholeTower) -> Iterator[Message]:
        if len(self.of) not in (2, 3) or len(set(self.of)) < len(self.of):
            yield "of", 'name two or three different loads, one an axis, such as ["EX", "EY"]'

    def find_warnings(self, tower: WholeTower) -> Iterator[Message]:
        directions = {name: getattr(tower.loads[name], "direction", 0.0) for name in self.of}
        for index, first in enumerate(self.of):
            for second in self.of[:index]:
                a, b = directions[first], directions[second]
                if a == b or ("z" not in (a, b) and abs((a - b) % 180 - 90) > 1e-6):
                    yield (
                        "of",
                        Text(
                            "{second} and {first} are not at right angles, as the rule needs"
                        ).format(second=repr(second), first=repr(first)),
                    )


SPECTRUM_LOADS = (
    Tec2007Spectrum,
    Tbdy2018Spectrum,
    EurocodeSpectrum,
    AsceSpectrum,
    TabulatedSpectrum,
    DirectionalLoad,
)
