"""Whatever passes the checks must mesh soundly."""

from dataclasses import replace

import numpy as np
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from meshes import (
    Balcony,
    Ground,
    Jacket,
    MeshOptions,
    Opening,
    Parapet,
    Segment,
    SoilLayer,
    Stair,
    TowerGeometry,
    check_quality,
    estimate_nodes,
    find_faults,
    mesh_tower,
)

QUICK = settings(
    max_examples=90, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)


def steps(low, high, step):
    """Round numbers make edges coincide, or nearly, far more often than any floats would."""
    return st.integers(round(low / step), round(high / step)).map(lambda n: n * step)


@st.composite
def towers(draw):
    def section():
        sides = draw(st.sampled_from([0, 0, 0, 4, 6, 7, 8, 12]))
        return draw(steps(1.6, 3, 0.1)), draw(steps(0.1, 0.4, 0.05)), sides

    segments, top = [], section()
    for _ in range(draw(st.integers(1, 3))):
        bottom = top if draw(st.booleans()) else section()
        top = draw(st.sampled_from([bottom, section(), (*section()[:2], bottom[2])]))
        segments.append(Segment(draw(steps(1, 4, 0.5)), *zip(bottom, top, strict=True)))
    height = sum(s.height for s in segments)
    if draw(st.booleans()):
        segments.append(Segment(2, (top[0], 0), (top[1], draw(steps(0, 0.2, 0.1))), (top[2],) * 2))

    def level(high):
        return draw(steps(0, high, 0.5)) + draw(st.sampled_from([0, 0, 0, 0.0004, 0.01, 0.13]))

    openings = []
    for _ in range(draw(st.integers(0, 4))):
        size = (
            {"arc": draw(steps(5, 100, 5))}
            if draw(st.booleans())
            else {"width": draw(steps(0.1, 1.2, 0.1))}
        )
        new = Opening(
            level(height - 0.5), draw(steps(0.5, 3, 0.5)), draw(steps(-45, 360, 7.5)), **size
        )
        if not find_faults(TowerGeometry(tuple(segments), (*openings, new))):
            openings.append(new)
    parapet = draw(st.sampled_from([None, Parapet(0.9, 0.1), Parapet(0.5, 0.5)]))
    balconies = (Balcony(0.5 + level(height - 0.5), 0.5, 0.15, parapet),) * draw(st.integers(0, 1))
    stair = None
    if draw(st.booleans()):
        span = draw(st.sampled_from([(0, height), (0.3, height - 0.2)]))
        core, angle = draw(steps(0, 0.3, 0.15)), draw(steps(0, 350, 10))
        stair = Stair(span, 2.5, 0.12, core, angle, draw(st.booleans()))
    return TowerGeometry(tuple(segments), tuple(openings), balconies, stair)


@st.composite
def built_towers(draw):
    """The same with rectangles, solid lengths, arches and jackets."""
    plain = draw(towers())
    segments, ratio = [], draw(st.sampled_from([1, 0.8, 1.5]))
    for segment in plain.segments:
        if ratio != 1 and draw(st.booleans()):
            segment = replace(segment, sides=(4, draw(st.sampled_from([4, segment.sides[1]]))))
        ends = zip(segment.diameter, segment.sides, strict=True)
        depth = tuple(x * ratio if sides == 4 else x for x, sides in ends)
        segment = replace(segment, depth=depth)
        if draw(st.integers(0, 3)) == 0:
            segment = replace(segment, thickness=tuple(np.minimum(segment.diameter, depth) / 2))
        segments.append(segment)
    geometry = TowerGeometry(tuple(segments), (), plain.balconies)
    top = geometry.height - 2 * geometry.has_spire
    additions = [{"stair": plain.stair}]
    for sheet in draw(st.lists(st.booleans(), max_size=3)):
        low = draw(steps(0, top - 0.5, 0.5))
        span = low, draw(steps(low + 0.5, top, 0.5))
        start = draw(steps(-90, 360, 7.5))
        sector = draw(st.sampled_from([None, *((start, start + arc) for arc in (4, 30, 200))]))
        additions.append({"jackets": Jacket(span, 0.001 if sheet else 0.1, sheet, sector)})
    additions += [{"openings": replace(each, shape="arch")} for each in plain.openings]
    for addition in additions:
        ((key, new),) = addition.items()
        more = replace(geometry, **{key: new if key == "stair" else (*getattr(geometry, key), new)})
        geometry = geometry if find_faults(more) else more
    return geometry


OPTIONS = st.builds(
    MeshOptions,
    elements=st.sampled_from(["shell", "solid"]),
    around=st.sampled_from([12, 17, 24, 32]),
    size=st.sampled_from([None, 0.5]),
    through=st.integers(1, 2),
    refine=st.sampled_from([1, 1, 0.75, 1.5]),
)


def wall_volume(geometry):
    """Integrate the areas of exact sections between the levels at which they jump."""
    rise = geometry.profile.rise
    ends = [z for o in geometry.openings for z in (o.z, o.top - rise(o), o.top)]
    cuts = np.unique([*geometry.joints, *ends])
    points, weights = np.polynomial.legendre.leggauss(4)
    z = cuts[:-1, None] + np.diff(cuts)[:, None] * (points + 1) / 2
    areas = np.vectorize(lambda level: geometry.section(level, points=48).area)(z)
    return np.diff(cuts) / 2 @ areas @ weights


@QUICK
@given(st.one_of(towers(), built_towers()), OPTIONS, st.booleans())
def test_any_sound_tower_meshes_soundly(measure, geometry, options, on_soil):
    ground = Ground(6, 1, (SoilLayer(3),), 9, around=8) if on_soil else None
    assume(not find_faults(geometry, options, ground))
    made = mesh_tower(geometry, options, ground)
    mesh = made.mesh

    assert check_quality(mesh).jacobian.value > 0
    assert all((values > 0).all() for values in mesh.thickness.values())
    assert measure.pieces(mesh) == 1
    measure.arms(mesh)
    assert np.isclose(measure.volume(mesh, "wall"), wall_volume(geometry), rtol=0.005)
    assert 0.6 < estimate_nodes(geometry, options, ground).total / len(mesh.points) < 1.6
    assert np.abs(mesh.points[mesh.node_sets["base"], 2]).max() < 1e-12
    assert min(skin.nodes.min() for skin in (made.skin, *made.balcony_skins)) >= 0

    centres, normals = made.skin.corners.mean(axis=1), measure.area_vectors(made.skin.corners)
    assert (np.einsum("ni,ni->n", centres[:, :2], normals[:, :2]) > 0).all()
    assert_open_only_where_meant(made, measure.free_edges(made.skin.nodes))

    for z in (0, made.levels[len(made.levels) // 2], geometry.height):
        nodes, weights = made.ring(z)
        np.testing.assert_allclose(mesh.points[nodes, 2], z, atol=1e-9)
        assert np.isclose(weights.sum(), 1)


def assert_open_only_where_meant(made, edges):
    """Every free edge of the skin lies on a joint, a sill, a lintel or a jamb."""
    geometry, ends = made.geometry, made.mesh.points[edges]
    rims = [*geometry.joints, *(z for o in geometry.openings for z in (o.z, o.top))]
    level = ends[:, 0, 2] == ends[:, 1, 2]
    assert np.abs(ends[level, 0, 2, None] - rims).min(axis=1).max() < 1.1e-3
    for pair in ends[~level]:
        x, y, z = pair[pair[:, 2].argmin()]
        if geometry.profile.oblong:  # A ray is radial only within one surface.
            segment = geometry.segment_at([z + 1e-5])
            ray, _ = geometry.profile.locate(np.array([[x, y]]), np.array([z]), segment)
            x, y, _ = geometry.profile.points(
                ray, z, segment, geometry.profile.halves(z, segment, 0.5)
            )[0]
        if any(
            o.top - geometry.profile.rise(o) - 0.05 < z < o.top
            for o in geometry.openings
            if o.shape == "arch"
        ):
            continue
        jambs = np.ravel([*geometry.gaps(z), *geometry.gaps(z + 1e-3)])
        assert np.abs((np.degrees(np.arctan2(y, x)) - jambs + 180) % 360 - 180).min() < 0.1
