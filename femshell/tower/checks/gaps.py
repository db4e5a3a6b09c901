"""What keeps a tower from passing although no check of it fails, and its nonlinear loads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

from femshell.codes import SEISMIC_CODES
from femshell.results.checks import Check, CheckKind, Permutation, Place, Status
from femshell.strength.bending import BEYOND
from femshell.text import Text, joined
from femshell.tower.checks.inputs import loads_for_strength
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall, exempt_segments
from femshell.tower.schema.as_found import is_existing

LOADS_GAP = CheckKind("loads", Text("loads"))
WALL_GAP = CheckKind("wall", Text("wall"))
REINFORCEMENT_GAP = CheckKind("reinforcement", Text("reinforcement"))
CODE_GAP = CheckKind("code", Text("code"))
NONLINEAR = CheckKind("nonlinear", Text("nonlinear"))


def check_survival(review: Review) -> Iterator[Check]:
    for survival in review.demands.survivals:
        status = {"pass": Status.PASS, "fail": Status.FAIL}.get(survival.status, Status.NOT_CHECKED)
        use = (
            max(survival.utilisation or BEYOND, 1.0)
            if status is Status.FAIL
            else survival.utilisation
        )
        yield Check(
            NONLINEAR,
            status,
            utilisation=None if status is Status.NOT_CHECKED else use,
            place=Place(survival.z),
            permutation=Permutation(survival.load),
            note=survival.text,
            working=[survival.text],
            statement=survival.text,
            departure=survival.departure,
        )


def check_beyond_the_stick(review: Review) -> Iterator[Check]:
    """A nonlinear load judges the wall. All else still needs its spectrum in a combination."""
    tower, linear = review.tower, loads_for_strength(review.tower)
    covered = {*linear, *(name for each in linear for name in tower.loads[each].serves(tower))}
    served = [name for each in tower.nonlinear_loads for name in tower.loads[each].serves(tower)]
    for name in dict.fromkeys(name for name in served if name not in covered):
        parts = [Text("the foundation")] * bool(tower.foundation.diameter or tower.foundation.piles)
        parts += [Text("the liners")] * bool(tower.liners)
        has_rules = any(
            code.name == tower.loads[name].code_name and code.wraps in review.codes
            for code in SEISMIC_CODES
        )
        if has_rules and review.concrete_walls and not (review.seismic_code or is_existing(tower)):
            parts.append(Text("the seismic rules for a new wall"))
        if parts:
            text = Text(
                "{name} is in no combination, and a nonlinear load does not check {parts:and}. "
                "Add {name} to a combination."
            ).format(name=name, parts=parts)
            yield Check.not_made(LOADS_GAP, text, departure=f"loads.{name}")


def find_gaps(review: Review) -> Iterator[Check]:
    demands, walls, required = review.demands, review.walls, review.required_steel
    for text in demands.gaps:
        yield Check.not_made(LOADS_GAP, text)
    if len(demands.permutations):
        yield from _unchecked_walls(review)
    if plain := [wall for wall in walls if wall in required and wall.given is None]:
        most = max(plain, key=required.__getitem__)
        text = Text(
            "No reinforcement is given at z = {stretches}. Required: up to "
            "{required:.2f %} of vertical steel, {station}; add [[reinforcement]]."
        ).format(stretches=_stretches(walls, plain), required=required[most], station=most.station)
        yield Check.not_made(REINFORCEMENT_GAP, text)
    if not len(demands.permutations):
        text = Text(
            "The design strength was not checked, because there is no linear load. Add one."
        )
        yield Check.not_made(LOADS_GAP, text)
    if required and not review.codes:
        text = Text(
            'Shear, hoop steel and minimum steel were not checked, because "fibre" has no '
            "rules for them and no safety factors. Add a code of practice to design.code."
        )
        yield Check.not_made(CODE_GAP, text)


def _unchecked_walls(review: Review) -> Iterator[Check]:
    covered = {check.z for check in review.made if check.kind.profile == "bending"}
    exempt = exempt_segments(review.tower)
    skipped = [w for w in review.walls if w.z not in covered and w.true.segment not in exempt]
    without_rules = [wall for wall in skipped if wall.material.kind in ("steel", "timber")]
    if without_rules:
        yield Check.not_made(
            WALL_GAP,
            Text(
                "The strength of the wall was not checked at z = {stretches}, because femshell "
                "has no rules for steel or timber. Check it elsewhere for the forces that are "
                "reported here."
            ).format(stretches=_stretches(review.walls, without_rules)),
        )
    if weak := [wall for wall in skipped if wall not in without_rules]:
        names = dict.fromkeys(f"materials.{wall.true.material_name}" for wall in weak)
        yield Check.not_made(
            WALL_GAP,
            Text(
                "The wall was not checked at z = {stretches}, because its material has no "
                "strength. Give fc in {names}; or, for a part that is checked elsewhere, set "
                "checked = false in its segment."
            ).format(stretches=_stretches(review.walls, weak), names=names),
        )


def _stretches(walls: Sequence[Wall], chosen: list[Wall]) -> str:
    among = set(chosen)
    runs = [list(run) for inside, run in groupby(walls, among.__contains__) if inside]
    span = Text("{low:g [m]} to {high:g m}")
    return joined(
        ", ", (span.format(low=round(r[0].z, 2), high=round(r[-1].station.z, 2)) for r in runs)
    )
