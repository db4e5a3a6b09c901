"""What femshell does not check at all, for the report's first page."""

from __future__ import annotations

from collections.abc import Iterator

from femshell.text import Text
from femshell.tower.checks.review import Review
from femshell.tower.checks.wall import design_of, exempt_segments
from femshell.tower.forces.demands import states_of
from femshell.tower.model.cracked.mesh import disturbed_rings
from femshell.tower.model.slabs import slabs_of
from femshell.tower.model.stations import checked_height
from femshell.tower.schema.loads import ForceLoad, LineLoad, PressureLoad
from femshell.tower.schema.spectrum import SpectrumLoad


def outside_scope(review: Review) -> Iterator[str]:
    tower, demands = review.tower, review.demands
    own = {load.role for load in tower.loads.values()}
    towers = [tower, *(state.tower for state in states_of(tower, demands))]
    sets = [chosen.roles(each) for each in towers for chosen in each.combination_sets.values()]
    roles = own | {role for each in sets for role, names in each.items() if names}
    actions = {"wind": Text("wind"), "earthquake": Text("earthquake")}
    absent = [title for role, title in actions.items() if role not in roles]
    absent += [Text("a wind speed, for vortex shedding")] * ("wind" in roles - own)
    if absent:
        yield Text("Loads that the file does not have: {absent}.").format(absent=absent)
    if design_of(tower).directions == "given":
        yield Text('Wind and earthquake from other sides, since design.directions is "given".')
    elif any(
        isinstance(load, ForceLoad | LineLoad | PressureLoad) for load in tower.loads.values()
    ):
        yield Text(
            "Other directions of a force, line or pressure load, unless a set makes it a wind."
        )
    yield from demands.forces.turning.notes
    if tower.nonlinear_loads:
        yield Text("Other directions of the nonlinear records.")
        if tower.foundation.diameter or tower.liners:
            yield Text("The footing, piles and liners under the nonlinear loads.")
    if any(
        isinstance(load, SpectrumLoad) and load.code_name != "TBDY2018"
        for load in tower.loads.values()
    ):
        yield Text("The vertical earthquake, unless it is a load or a TBDY2018 set adds it.")
    if (top := checked_height(demands.geometry)) < demands.geometry.height:
        yield Text("The tip of the spire, above z = {top:.4g m}.").format(top=top)
    spacing = "" if review.seismic_code else Text("bar spacing, ")
    yield Text(
        "Laps, anchorage, {spacing}cover for durability, and construction joints and stages."
    ).format(spacing=spacing)
    cracks = any(
        each.kind.remedy.closer_bars and each.status.passes is not None for each in review.made
    )
    is_proved = bool(review.proof and review.proof.carried)
    yield (
        Text("Fatigue, shrinkage and fire.")
        if cracks
        else Text("Fatigue, shrinkage, fire and crack widths.")
    )
    if not is_proved:
        yield Text("Creep, imperfections, and second-order effects of the cracked wall.")
    if tower.analysis.buckling:
        yield Text("Ring moments from an earthquake.")
    else:
        yield Text("Local buckling of the wall, and ring moments from an earthquake.")
    if tower.openings and not is_proved:
        yield Text("The jambs and lintels of openings as separate members.")
    elif cracks and (tower.openings or disturbed_rings(demands.geometry)):
        yield Text("Local cracks in service at openings, kinks and steps.")
    # Concrete slabs are checked, if the code has rules for them.
    slabs = slabs_of(tower, demands.geometry)
    parts = [slab.title for slab in slabs if not (slab.material.is_concrete and review.codes)]
    parts += [Text("stair's column")] * bool(tower.stair and tower.stair.core)
    parts += [Text("liners under pressure, ovalling and vortex shedding")] * bool(tower.liners)
    parts += [Text("fixings of the dampers")] * bool(tower.dampers)
    parts += [Text("structure that supports the tower")] * bool(tower.supports)
    parts += [
        tower.segments[i].name or Text("segment {i}").format(i=i)
        for i in sorted(exempt_segments(tower))
    ]
    if any(tower.material_of(segment).is_masonry for segment in tower.segments):
        yield Text("The ring bending of masonry, its corbelled steps and its separate leaves.")
        if not is_proved:
            yield Text("Diagonal and vertical cracking of masonry.")
    if parts:
        yield Text("The strength of {parts:and}.").format(
            parts=[Text("the {part}").format(part=part) for part in parts]
        )
    if review.seismic_code and design_of(tower).hinge:
        yield Text("TBDY 2018's minimum wall thickness (7.6.1).")
    elif review.seismic_code:
        yield (
            Text(
                "TBDY 2018's minimum wall thickness, end zones, cross-ties and, for a highly "
                "ductile wall, its design moment diagram (7.6.1 to 7.6.6.1); see design.hinge."
            )
        )
    if tower.foundation.diameter is None:
        yield Text("The footing and the ground, since foundation.diameter is not given.")
    else:
        yield Text("Settlement, liquefaction, groundwater, and the footing's minimum steel.")
