"""What a bare outline needs before its steel can be chosen: a code, and combinations."""

from __future__ import annotations

from typing import Any

from femshell.codes import SEISMIC_CODES, codes_of_practice
from femshell.design.member_list import MEMBERS
from femshell.errors import InputError
from femshell.text import Text, about
from femshell.tower.checks.wall import design_codes
from femshell.tower.schema.combinations import CombinationSet
from femshell.tower.schema.nonlinear import downward_forces, nonlinear_keys
from femshell.tower.schema.spectrum import SpectrumLoad
from femshell.tower.schema.tower_file import AnyTower, TowerFile
from femshell.tower.schema.writing import as_written


def is_concrete(tower: TowerFile, index: int) -> bool:
    return tower.material_of(tower.segments[index]).is_concrete


def segment_title(tower: TowerFile, index: int) -> str:
    name = tower.segments[index].name
    return f"segments.{index}" + Text(" ({name})").format(name=name) * bool(name)


def completed(tower: AnyTower) -> tuple[AnyTower, list[str]]:
    """Return the tower with a code and combinations, and a warning for each that was added."""
    _refuse_without_concrete(tower)
    if not any(load.role != "dead" and not load.is_nonlinear for load in tower.loads.values()):
        raise InputError(
            f"{tower.source}: loads: there is no linear load to design for but the tower's weight; "
            "add the site's wind or earthquake"
        )
    warnings = []
    if tower.design is None or "code" not in tower.design.model_fields_set:
        code = _code_of_the_loads(tower)
        tower = tower.changed({"design.code": code})
        warnings.append(
            Text("design.code: none was given, so the steel was chosen by {code}").format(code=code)
        )
    if not design_codes(tower):
        raise InputError(
            f'{tower.source}: design.code: "fibre" has no safety factors and no rules for shear, '
            'hoops or laps; add a code of practice, such as "TS500" or "EN1992-1-1"'
        )
    if left_out := _uncombined(tower):
        name, code = _free_name(tower), _combination_code(tower)
        tower = tower.changed({f"combination_sets.{name}": code})
        warnings.append(
            Text(
                'combination_sets: no combination included {left_out}, so {name} = "{code}" '
                "was added; check its factors"
            ).format(left_out=left_out, name=name, code=code)
        )
    for name, weights in _weights_without_a_role(tower).items():
        live = [*tower.combination_sets[name].roles(tower)["live"], *weights]
        given = as_written(tower)["combination_sets"][name]
        chosen = {"code": given} if isinstance(given, str) else given
        tower = tower.changed({f"combination_sets.{name}": chosen | {"live": live}})
        text = Text(
            "{weights:and} had no role, and act downward, so they were made live loads; name any "
            "that are permanent under dead"
        )
        warnings.append(about(f"combination_sets.{name}", text.format(weights=weights)))
    if tower.reinforcement:
        warnings.append(Text("reinforcement: the steel that the file gave was replaced"))
    return tower, warnings


def without_steel(tower: AnyTower) -> AnyTower:
    """Return the tower whose forces are designed for. Nonlinear loads need the steel first."""
    removed = [
        "reinforcement",
        "design.openings",
        "design.rings",
        "design.hinge",
        *nonlinear_keys(tower),
    ]
    removed += [key for member in MEMBERS for key in member.keys]
    changes: dict[str, Any] = dict.fromkeys(removed)
    return tower.changed(changes)


def _refuse_without_concrete(tower: TowerFile) -> None:
    if any(is_concrete(tower, index) for index in range(len(tower.segments))):
        return
    if any(tower.material_of(segment).is_masonry for segment in tower.segments):
        raise InputError(
            f"{tower.source}: the wall is masonry, which has no steel to choose; check it with "
            "femshell run, and strengthen it with [[jackets]]"
        )
    name = tower.material_name(tower.segments[0])
    if (kind := tower.materials[name].kind) != "concrete":
        raise InputError(
            f"{tower.source}: materials.{name}: only concrete is designed, and this one is {kind}"
        )
    raise InputError(
        f"{tower.source}: materials.{name}.fc: a design needs the concrete's strength; add it, "
        'such as "25 MPa"'
    )


def _code_of_the_loads(tower: TowerFile) -> str:
    named = [chosen.code for chosen in tower.combination_sets.values()]
    named += [load.code_name for load in tower.loads.values()]
    codes = codes_of_practice()
    found = (
        code.name
        for name in named
        for code in codes
        if name in (code.combinations.name, *code.goes_with)
    )
    return next(found, "ACI307-98")


def _uncombined(tower: TowerFile) -> list[str]:
    """Return the winds, earthquakes and heat that a code's set would bring into the checks."""
    roles = CombinationSet(code="TS500").roles(tower)
    if tower.combination_sets or not roles["dead"]:
        return []
    used = {load for name in tower.combinations for load in tower.loads_in(name)}
    for load in tower.loads.values():
        if load.is_for_strength:
            used.update(load.serves(tower))
    loads = (name for role in ("wind", "earthquake", "temperature") for name in roles[role])
    return [name for name in loads if name not in used]


def _combination_code(tower: TowerFile) -> str:
    code, of_loads = design_codes(tower)[0], {load.code_name for load in tower.loads.values()}
    seismic = (each for each in SEISMIC_CODES if each.wraps is code and each.name in of_loads)
    return next((each.combinations for each in seismic), code.combinations).name


def _free_name(tower: TowerFile) -> str:
    name = "ULS"
    while name in tower.loads or name in tower.combinations:
        name += "_"
    return name


def _weights_without_a_role(tower: TowerFile) -> dict[str, list[str]]:
    """Return, for each set, the downward forces that nothing combines."""
    used = {load for name in tower.combinations for load in tower.loads_in(name)}
    for chosen in tower.combination_sets.values():
        used.update(name for names in chosen.roles(tower).values() for name in names)
    left = [name for name in downward_forces(tower) if name not in used]
    return dict.fromkeys(tower.combination_sets, left) if left else {}


def with_enough_mass(tower: AnyTower) -> tuple[AnyTower, str] | None:
    """Return the tower with the next remedy for too little modal mass, and its warning."""
    spectra = [(name, load) for name, load in tower.loads.items() if isinstance(load, SpectrumLoad)]
    if not (keys := [f"loads.{name}" for name, load in spectra if not load.missing_mass]):
        return None
    if tower.modal.modes is not None:
        text = Text(
            "{modes} modes are too few for the earthquake, so the key was removed, and as "
            "many are found as the modal mass participation requires"
        )
        warning = about("modal.modes", text.format(modes=tower.modal.modes))
        return tower.changed({"modal.modes": None}), warning
    text = Text(
        "{keys}: even the most modes miss too much of the mass, so missing_mass = true was added"
    )
    return tower.changed({f"{key}.missing_mass": True for key in keys}), text.format(keys=keys)


def freed(tower: AnyTower) -> tuple[AnyTower, str] | None:
    """Return the tower apart from a building whose sway the file leaves open, and its warning."""
    is_shaken = any(load.role == "earthquake" for load in tower.loads.values())
    if not (is_shaken and tower.supports) or any(s.period is not None for s in tower.supports):
        return None
    text = Text(
        "THE TOWER MUST STAND FREE of the building that held it at z = {z:g m}. It does not pass "
        "if that building sways as one of unknown period may, so its supports were removed. Leave "
        "a joint all round it, wide enough for the sway of both, or give the building's mass and "
        "period and design it again."
    )
    return tower.changed({"supports": None}), text.format(z=[each.z[-1] for each in tower.supports])
