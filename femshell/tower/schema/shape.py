"""What a tower file asks of the mesher."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import meshes
from femshell.tower.schema.attached import attached_levels
from femshell.tower.schema.fields import MOST_DOFS, Message, WholeTower


def geometry_of(tower: WholeTower) -> meshes.TowerGeometry:
    return meshes.TowerGeometry(
        segments=tuple(
            meshes.Segment(
                part.height,
                part.diameter,
                part.thickness,
                part.side_counts,
                part.name,
                part.depths if part.depth else None,
            )
            for part in tower.segments
        ),
        openings=tuple(
            meshes.Opening(**opening.model_dump(exclude={"new"})) for opening in tower.openings
        ),
        balconies=tuple(
            meshes.Balcony(
                balcony.z,
                balcony.width,
                balcony.thickness,
                meshes.Parapet(**dict(balcony.parapet)) if balcony.parapet else None,
            )
            for balcony in tower.balconies
        ),
        stair=meshes.Stair(**dict(tower.stair)) if tower.stair else None,
        jackets=tuple(
            meshes.Jacket(
                jacket.z, jacket.thickness, tower.material_of(jacket).is_frp, jacket.sector
            )
            for jacket in tower.jackets
        ),
        lean=_slopes(tower.lean.tilt, tower.lean.direction) if tower.lean else (0.0, 0.0),
    )


def _slopes(tilt: float, direction: float) -> tuple[float, float]:
    slope, toward = math.tan(math.radians(tilt)), math.radians(direction)
    return slope * math.cos(toward), slope * math.sin(toward)


def cut_levels(tower: WholeTower) -> list[float]:
    """Return the heights asked for, or else the base, the joints and the openings' sills."""
    if tower.output.cuts is not None:
        return list(tower.output.cuts)
    joints = accumulate((segment.height for segment in tower.segments[:-1]), initial=0.0)
    return sorted({round(z, 9) for z in (*joints, *(opening.z for opening in tower.openings))})


def mesh_options(tower: WholeTower) -> meshes.MeshOptions:
    levels = {
        *cut_levels(tower),
        *attached_levels(tower),
        *(z for mass in tower.masses for z in mass.z),
        *(z for load in tower.loads.values() for z in load.levels()),
    }
    settings = tower.meshing.model_dump(exclude={"shell"})
    return meshes.MeshOptions(**settings, levels=tuple(sorted(levels)))


def ground_of(tower: WholeTower) -> meshes.Ground | None:
    """Return the footing and soil that are meshed with the tower, if there are any."""
    return tower.foundation.ground(tower)


def shape_errors(tower: WholeTower) -> Iterator[Message]:
    """Yield what cannot be meshed, without meshing."""
    arguments = geometry_of(tower), mesh_options(tower), ground_of(tower)
    errors = meshes.find_faults(*arguments)
    for error in errors:
        yield error.key, f"{error.cause}; {error.remedy}"
    if not errors and (dofs := meshes.estimate_nodes(*arguments).unknowns) > MOST_DOFS:
        yield (
            "mesh",
            (
                f"it would have about {dofs:,} degrees of freedom, and the limit is {MOST_DOFS:,}; "
                "raise mesh.size or lower mesh.around"
            ),
        )


def describe(tower: WholeTower, geometry: meshes.TowerGeometry) -> dict[str, Any]:
    """Return the shape as it was understood, for the results."""
    openings = []
    for opening in geometry.openings:
        middle = opening.z + opening.height / 2
        segment = geometry.segment_at(middle)
        half = float(geometry.profile.half_angle(opening, middle, segment, full=True))
        chord = geometry.profile.chord(math.radians(opening.angle), half, middle, segment)
        width = opening.width or float(chord)
        openings.append({**vars(opening), "arc": math.degrees(2 * half), "width": width})
    return {
        "height": geometry.height,
        "segments": [
            {
                **segment.model_dump(),
                "z": geometry.joints[index : index + 2],
                "sides": segment.side_counts,
                "depth": segment.depths,
                "material": tower.material_name(segment),
            }
            for index, segment in enumerate(tower.segments)
        ],
        "openings": openings,
        "balconies": [balcony.model_dump() for balcony in tower.balconies],
    }


def described_geometry(described: dict[str, Any], inputs: dict[str, Any]) -> meshes.TowerGeometry:
    """Return the shape again from saved results: what `describe` gave, and the file's inputs."""
    stair, lean = inputs.get("stair"), inputs.get("lean")
    return meshes.TowerGeometry(
        segments=tuple(
            meshes.Segment(
                s["height"], s["diameter"], s["thickness"], s["sides"], depth=s.get("depth")
            )
            for s in described["segments"]
        ),
        openings=tuple(meshes.Opening(**o | {"width": None}) for o in described["openings"]),
        balconies=tuple(
            meshes.Balcony(
                b["z"],
                b["width"],
                b["thickness"],
                meshes.Parapet(**b["parapet"]) if b.get("parapet") else None,
            )
            for b in described["balconies"]
        ),
        stair=meshes.Stair(**stair) if stair else None,
        jackets=tuple(
            meshes.Jacket(jacket["z"], jacket["thickness"], sector=jacket.get("sector"))
            for jacket in inputs.get("jackets") or []
        ),
        lean=_slopes(lean["tilt"], lean["direction"]) if lean else (0.0, 0.0),
    )
