"""What the cracked shell carried, as checks and as results."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from femshell.results.checks import Check, CheckKind, Place, Remedy, Status, SteelPlace
from femshell.results.records import Findings
from femshell.results.shell_fields import CURVES, PICTURE
from femshell.strength.bending import BEYOND
from femshell.text import Text
from femshell.tower.checks.departures import is_recorded
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import Wall
from femshell.tower.forces.proof import Carried, Proof

SHELL = CheckKind("cracked shell", Text("the cracked shell"))
_STEEL: dict[str, SteelPlace] = {"vertical": "vertical", "hoop": "hoop"}
CUT_BARS = CheckKind("cut bars", Text("cut bars"))
LINTELS = CheckKind("lintels", Text("lintels"))
SLAB_SHEAR = CheckKind("shell, slab shear", Text("shear through the slab at a step"))
DEPARTURE = "design.shell"


def check_shell(review: Review) -> Iterator[Check]:
    if (proof := review.proof) is None:
        return
    if is_recorded(review.tower, DEPARTURE):
        text = Text("The cracked shell was not made to carry the loads.")
        yield Check.not_made(SHELL, text, departure=DEPARTURE)
    elif not (proof.carried or proof.gaps or any(e.is_gap or e.fails for e in review.made)):
        text = Text(
            "The cracked shell was not checked, because part of the wall has no vertical bars or "
            "no hoops. Give them in [[reinforcement]]."
        )
        yield from [Check.not_made(SHELL, text)] * any(map(lacks_steel, review.walls))
    yield from map(_slab_check, proof.slabs)
    yield from (Check.not_made(SHELL, gap) for gap in proof.gaps)
    yield from (_check(each) for each in proof.carried if not each.is_bound)
    walls = [wall for wall in review.walls if wall.true.gaps and proof.carried]
    if any(wall.is_concrete for wall in walls):
        text = Text(
            "The bars that an opening cuts must be hooked, or closed by U-bars, at its edge."
        )
        yield Check.condition(CUT_BARS, text)
    if any(wall.material.is_masonry for wall in walls):
        text = Text("Each opening in masonry must have a sound lintel or arch.")
        yield Check.condition(LINTELS, text)


def lacks_steel(wall: Wall) -> bool:
    return wall.is_concrete and (wall.given is None or wall.hoop_ratio is None)


def _slab_check(slab: Carried) -> Check:
    text = Text(
        "Pushed toward {direction:.0f}°, the slab at z = {z:.3g m} carries {use:.2f} times its "
        "strength in shear, at {angle:.0f}° from +X."
    ).format(
        direction=slab.direction,
        z=slab.z,
        use=slab.utilisation,
        angle=slab.angle,
    )
    return Check.of(
        SLAB_SHEAR,
        slab.utilisation or 0.0,
        1.0,
        place=Place(slab.z, slab.angle),
        permutation=slab.permutation,
        code=slab.code,
        note=text,
        explains=True,
        working=[
            text,
            Text(
                "That is the mean across its span in the cracked shell, under {factor:.3g} times "
                "the lateral load. It has no shear steel. Its punching is the same shear against a "
                "larger strength, and does not govern."
            ).format(factor=slab.overstrength),
        ],
    )


def _check(carried: Carried) -> Check:
    steel = next((_STEEL[each] for each in carried.mend if each in _STEEL), None)
    kind = CheckKind(SHELL.key, SHELL.title, remedy=Remedy(steel, 0.7 if steel else None, "level"))
    beside = Text("beside opening {index}").format(index=carried.opening)
    part = "" if carried.opening is None else beside
    more: dict[str, Any] = {
        "place": Place(carried.z, carried.angle, part, carried.opening),
        "permutation": carried.permutation,
        "code": carried.code,
        "columns": {"cause": carried.cause.key, "direction": carried.direction},
    }
    if carried.utilisation is None:
        text = Text(
            "The cracked shell was not checked under {load}, toward {direction:.0f}°, because its "
            "analysis did not converge near z = {z:.3g m}. That is neither a pass nor a failure. "
            "Add steel or thicken the wall there, which makes it converge sooner."
        ).format(load=carried.permutation.title, direction=carried.direction, z=carried.z)
        return Check.not_made(kind, text, **more)
    text = Text(
        "Pushed toward {direction:.0f}°, the cracked shell reaches its strength when {cause}, at "
        "z = {z:.3g m} and {angle:.0f}° from +X{beside}."
    ).format(
        direction=carried.direction,
        cause=carried.cause.title,
        z=carried.z,
        angle=carried.angle,
        beside=part and Text(", {part}").format(part=part),
    )
    use = min(carried.utilisation, BEYOND)
    return Check(
        kind,
        Status.FAIL if carried.fails else Status.PASS,
        carried.overstrength,
        carried.overstrength / use,
        use,
        clause="EN 1992-1-1 5.7, 5.8.6",
        note=text,
        explains=True,
        working=[*carried.working, text],
        **more,
    )


def describe_shell(proof: Proof | None) -> Findings:
    """Return `design_shell`, the curve of each load, and the picture of the worst."""
    if proof is None or not proof.carried:
        return Findings()
    rows = [
        {
            "combination": each.permutation.title,
            "direction": each.direction,
            "utilisation": each.utilisation and min(each.utilisation, BEYOND),
            "z": each.z,
            "angle": each.angle,
            "cause": each.cause.key,
            "cause_text": each.cause.title,
            "code": each.code,
            "opening": each.opening,
            "upper_bound": each.is_bound,
            "overstrength": each.overstrength,
            "mesh_allowance": each.mesh_allowance,
            "second_order": each.second_order,
        }
        for each in proof.carried
    ]
    curves = [each.curve for each in proof.carried]
    arrays = {PICTURE: dict(proof.picture), CURVES: curves}
    return Findings({"design_shell": rows}, tables={"design_shell": rows}, arrays=arrays)
