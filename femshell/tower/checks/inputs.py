"""The inputs that lie beyond the chosen codes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from femshell.codes import CODES, SEISMIC_CODES
from femshell.results.checks import Check, CheckKind
from femshell.results.verdict import code_title
from femshell.text import Text, sentence
from femshell.tower.checks.review import Review, seismic_code
from femshell.tower.checks.wall import design_of
from femshell.tower.forces.demands import states_of
from femshell.tower.schema.as_found import is_existing
from femshell.tower.schema.fields import ROLES
from femshell.tower.schema.loads import DeadLoad, ForceLoad, LineLoad, PressureLoad
from femshell.tower.schema.spectrum import AsceSpectrum
from femshell.tower.schema.tower_file import TowerFile
from femshell.tower.schema.variants import (
    CRACKED,
    SOIL_RANGE,
    STIFFER,
    soil_range,
    uncracked_share,
    wall_range,
)
from femshell.units import GRAVITY

DUCTILE_DETAILING = CheckKind("ductile detailing", Text("ductile detailing"))
SELF_WEIGHT = CheckKind("self-weight", Text("self-weight"))
_SLIGHT_WEIGHT = 0.05  # Of the tower's own.
_DENSITIES = (800.0, 4000.0)  # kg/m³, from the lightest walls to heavy concrete.
_LEAST_MASONRY_FACTOR = 1.5  # EN 1996-1-1 2.4.3


def loads_for_strength(tower: TowerFile) -> list[str]:
    """Return the loads that a combination holds, by themselves or as a component."""
    used = {name for each in tower.combinations for name in tower.loads_in(each)}
    for chosen in tower.combination_sets.values():
        used.update(*chosen.roles(tower).values())
    used.update(*(tower.loads[name].components() for name in used))
    return [name for name in tower.loads if name in used]


def check_inputs(review: Review) -> Iterator[Check]:
    tower = review.tower
    for key, remark in review.demands.coverage.departures.items():
        yield Check.beyond_code(key, sentence(remark))
    for key, note in (
        *_of_design(tower),
        *_of_walls(tower),
        *_of_combinations(review),
        *_of_materials(review),
        *_of_weights(review),
    ):
        yield Check.beyond_code(key, note)
    used = [tower.loads[name] for name in loads_for_strength(tower)]
    if used and not any(isinstance(load, DeadLoad) for load in tower.loads.values()):
        text = Text('The tower\'s own weight was not checked. Add a load of type = "dead".')
        yield Check.not_made(SELF_WEIGHT, text)
    is_tied = any(entry.ties for entry in tower.reinforcement)
    is_reduced = (review.demands.shaking.displacement_factors > 1).any()
    lacks_a_hinge = is_reduced and not (design_of(tower).hinge or is_existing(tower))
    if lacks_a_hinge and is_tied:
        text = Text(
            "The cross-ties and the capacity design were not checked, because design.hinge is "
            "missing. Give the heights between which the wall is meant to yield."
        )
        yield Check.not_made(DUCTILE_DETAILING, text)
    elif lacks_a_hinge and review.seismic_code and review.concrete_walls:
        text = Text(
            "The earthquake is reduced, so the wall must have the cross-ties, end zones and "
            "capacity design of TBDY 2018 7.6. Give its ties and design.hinge to have them checked."
        )
        yield Check.condition(DUCTILE_DETAILING, text)
    if any(isinstance(load, AsceSpectrum) and (load.R or 1) > 1.5 for load in used):
        text = Text("With R above 1.5, the wall must have the ductile detailing of ASCE 7 15.6.2.")
        yield Check.condition(DUCTILE_DETAILING, text, confirmed=False)


def _of_design(tower: TowerFile) -> Iterator[tuple[str, str]]:
    design = design_of(tower)
    if (share := wall_range(tower)[1] * uncracked_share(tower)) < 0.99 * CRACKED:
        text = Text(
            "It leaves the wall at most {share:.2g} of its stiffness; a cracked one has 0.5."
        )
        yield "design.stiffness", text.format(share=share)
    if wall_range(tower)[0] * min(uncracked_share(tower), 1.0) > 1.01 * STIFFER:
        text = Text("It leaves out every stiffness up to {most:g} times the uncracked wall's.")
        yield "design.stiffness", text.format(most=STIFFER)
    low, high = soil_range(tower)
    if high < SOIL_RANGE[0] or low > SOIL_RANGE[1]:
        yield (
            "design.soil_stiffness",
            Text("It is not within half to double the soil that is given."),
        )
    if design.phi and design.phi > (phi := min(CODES[code].phi or 1.0 for code in design.code)):
        text = Text("{given:g} is above the code's strength reduction factor of {phi:g}.")
        yield "design.phi", text.format(given=design.phi, phi=phi)
    for name, material in tower.materials.items():
        if material.is_masonry and material.strength_factor < _LEAST_MASONRY_FACTOR:
            text = Text("{given:g} is under the least partial factor of EN 1996-1-1 2.4.3, 1.5.")
            yield f"materials.{name}.partial_factor", text.format(given=material.strength_factor)


def _of_walls(tower: TowerFile) -> Iterator[tuple[str, str]]:
    """Yield what takes a wall out of the verdict, or takes the earthquake out of it."""
    base, share = 0.0, max(wall_range(tower)[1] * uncracked_share(tower), CRACKED)
    for index, segment in enumerate(tower.segments):
        name, material = tower.material_name(segment), tower.material_of(segment)
        if not segment.checked and base < tower.height / 2:
            text = Text("It leaves out a wall that carries the tower, and not just a spire.")
            yield f"segments.{index}.checked", text
        base += segment.height
        if not material.fc:
            continue
        usual = 4700e3 * material.fc**0.5  # ACI 318-08 8.5.1, the least of the codes' moduli.
        if material.is_concrete and share * material.E < 0.8 * CRACKED * usual:
            text = Text(
                "{given:.3g GPa} leaves the wall softer than a cracked one; uncracked, "
                "such concrete has about {usual:.3g GPa}."
            )
            yield f"materials.{name}.E", text.format(given=material.E, usual=usual)
        if not _DENSITIES[0] <= material.density <= _DENSITIES[1]:
            key = "density" if material.unit_weight is None else "unit_weight"
            text = Text("No concrete or masonry weighs {given:.4g kg/m³}; check the unit.")
            yield f"materials.{name}.{key}", text.format(given=material.density)


def _of_combinations(review: Review) -> Iterator[tuple[str, str]]:
    tower, codes = review.tower, review.codes if review.concrete_walls else []
    own = [code.combinations for code in codes]
    own += [code.combinations for code in SEISMIC_CODES if code.wraps in codes]
    has_own = any(chosen.rules in own for chosen in tower.combination_sets.values())
    for name, chosen in tower.combination_sets.items():
        if own and not has_own:
            text = Text(
                "The load factors of {given} do not go with the strengths of {codes:and} "
                "(design.code), which were set for {own:or}."
            )
            titles = [code_title(code.name) for code in codes]
            yield (
                f"combination_sets.{name}",
                text.format(
                    given=code_title(chosen.code), codes=titles, own=[each.name for each in own]
                ),
            )
        for role in ROLES:
            others = [
                n for n in getattr(chosen, role) or () if tower.loads[n].role not in (None, role)
            ]
            # The self-weight, wind and earthquake each have factors of their own.
            if wrong := [n for n in others if tower.loads[n].role not in ("live", "temperature")]:
                text = Text("It gives {wrong:and} the factors of another kind of load.")
                yield f"combination_sets.{name}.{role}", text.format(wrong=wrong)


def _of_weights(review: Review) -> Iterator[tuple[str, str]]:
    """Yield each permanent force that is heavy enough for the earthquake to miss its mass."""
    tower, cases = review.tower, review.demands.cases
    used = {name: tower.loads[name] for name in loads_for_strength(tower)}
    own = [abs(cases[name].base[2]) for name, load in used.items() if isinstance(load, DeadLoad)]
    if own and any(load.role == "earthquake" for load in used.values()):
        live = {n for each in tower.combination_sets.values() for n in each.roles(tower)["live"]}
        for name, load in used.items():
            is_plain = isinstance(load, ForceLoad | LineLoad | PressureLoad)
            weight = float(cases[name].base[2]) if is_plain else load.weight
            if weight > _SLIGHT_WEIGHT * own[0] and name not in live:
                text = Text(
                    "It is a force, so the earthquake leaves out its mass of {mass:.4g t}. Give it "
                    "under `masses` instead."
                )
                yield f"loads.{name}", text.format(mass=weight / GRAVITY)


def _of_materials(review: Review) -> Iterator[tuple[str, str]]:
    """Yield the concrete and steel of new work that are outside the codes' classes."""
    tower = review.tower
    if is_existing(tower) or not review.concrete_walls:
        return
    seismic = {seismic_code(each.tower, each.demands) for each in states_of(tower, review.demands)}
    ruling = [code for code in SEISMIC_CODES if code in seismic]
    others = [code for code in review.codes if all(each.wraps is not code for each in ruling)]
    names = {wall.true.material_name for wall in review.concrete_walls}
    tower = tower.as_given
    strengths = {fy for entry in tower.reinforcement for fy in (entry.fy, entry.hoop_fy)}
    text = Text(
        "A strength of {given:.4g MPa} is outside the {low:.4g [MPa]} to {high:.4g MPa} that "
        "{clause} allows in new work. For a tower that stands, set design.existing = true."
    )
    for classes in [*(code.classes for code in ruling), *(code.classes for code in others)]:
        given = [
            (f"materials.{n}.fc", tower.materials[n].fc or 0.0, classes.concrete)
            for n in sorted(names)
        ]
        given += [("reinforcement.fy", fy, classes.steel) for fy in sorted(strengths)]
        # The other parts may be weaker than the wall, but no stronger than the rules are for.
        bars = _yield_strengths(design_of(tower).model_dump(), "design")
        given += [(key, fy, classes.steel) for key, fy in bars if fy > classes.steel[1]]
        given += [
            (f"materials.{name}.fc", fc, classes.concrete)
            for name in sorted(_of_other_parts(tower) - names)
            if (fc := tower.materials[name].fc or 0.0) > classes.concrete[1]
        ]
        for key, value, (low, high) in given:
            # Grade 60 has 414 MPa, and stands for S420.
            if not 0.98 * low <= value <= 1.02 * high:
                yield key, text.format(given=value, low=low, high=high, clause=classes.clause)


def _of_other_parts(tower: TowerFile) -> set[str]:
    """Return the concretes of the footing and the platforms."""
    names = {slab.material for slab in tower.platforms if slab.material}
    names.add(tower.foundation.footing_material(tower))
    return {name for name in names if tower.materials[name].is_concrete}


def _yield_strengths(table: Any, key: str) -> Iterator[tuple[str, float]]:
    """Yield every `fy` within a table of the file, with its dotted key."""
    if isinstance(table, dict) and isinstance(table.get("fy"), float):
        yield f"{key}.fy", table["fy"]
    if isinstance(table, dict | list):
        for name, inner in table.items() if isinstance(table, dict) else enumerate(table):
            yield from _yield_strengths(inner, f"{key}.{name}")
