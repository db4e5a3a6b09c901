"""The wall against closed-form volumes, areas and sizes."""

import subprocess
import sys

import numpy as np
import pytest

from meshes import (
    GeometryError,
    MeshOptions,
    Opening,
    Segment,
    TowerGeometry,
    check_quality,
    mesh_tower,
)

PI = np.pi


def cone(height, bottom, top, unit_area=PI / 4):
    return unit_area * height * (bottom**2 + bottom * top + top**2) / 3


def polygon(sides):
    return sides * np.tan(PI / sides) / 4


@pytest.mark.parametrize(
    ("row", "exact"),
    [
        ((10, 2, 0.2), cone(10, 2, 2) - cone(10, 1.6, 1.6)),
        ((2, (3, 1.5), (0.5, 0.2)), cone(2, 3, 1.5) - cone(2, 2, 1.1)),
        ((4, 3, 0.3, 4), 4 * (9 - 2.4**2)),
        ((4, (3, 2), 0.3, 7), cone(4, 3, 2, polygon(7)) - cone(4, 2.4, 1.4, polygon(7))),
        ((3, (1.8, 0), 0.18), cone(3, 1.8, 0) - cone(2.4, 1.44, 0)),
        ((3, (2, 0), (0.2, 0), 4), cone(3, 2, 0, 1) - cone(3, 1.6, 0, 1)),
        ((2, (0.3, 0), 0.2), cone(2, 0.3, 0)),
    ],
    ids=["tube", "taper", "square", "heptagon", "spire", "pyramid", "finial"],
)
@pytest.mark.parametrize("around", [12, 32])
def test_volume_is_that_of_the_true_wall(tower, measure, elements, around, row, exact):
    mesh = mesh_tower(tower(row), MeshOptions(elements, around)).mesh
    assert measure.volume(mesh, "wall") == pytest.approx(exact, rel=1e-4)


def test_loft_from_square_to_circle(tower, measure, elements):
    # Along a ray the outline is (1 - s) / cos + s; integrate its square over the angle and s.
    unit = (8 + 8 * np.arcsinh(1) + 2 * PI) / 6
    mesh = mesh_tower(tower((3, 2, 0.2, (4, 0))), MeshOptions(elements)).mesh
    assert measure.volume(mesh, "wall") == pytest.approx(3 * unit * (1 - 0.8**2), rel=1e-4)


def test_plain_tube_has_the_counts_asked_and_turns_into_itself(tower):
    mesh = mesh_tower(tower((10, 2, 0.2)), MeshOptions(around=24, size=0.25)).mesh
    assert (len(mesh.points), len(mesh.cells["quad"])) == (24 * 41, 24 * 40)
    plan = (mesh.points[:, 0] + 1j * mesh.points[:, 1]).reshape(41, 24)
    np.testing.assert_allclose(plan - 0.9 * np.exp(2j * PI * np.arange(24) / 24), 0, atol=1e-13)
    np.testing.assert_allclose(mesh.thickness["quad"], 0.2 / np.sinc(1 / 24), rtol=1e-12)


def test_thickness_is_turned_to_the_normal(tower):
    mesh = mesh_tower(tower((1, (5, 3), (0.3, 0.3), 4))).mesh
    np.testing.assert_allclose(mesh.thickness["quad"], 0.3 / 2**0.5, rtol=1e-6)


@pytest.mark.parametrize("sides", [3, 4, 6, 7, 8, 40])
def test_polygon_keeps_its_corners_and_faces_x(tower, sides):
    points = mesh_tower(tower((3, 2, 0.2, sides))).mesh.points
    normals = 2 * PI * np.arange(sides) / sides
    reach = points[:, :2] @ [np.cos(normals), np.sin(normals)]
    np.testing.assert_allclose(reach.max(axis=1), 0.9)
    at_corner = np.isclose(np.hypot(*points[:, :2].T), 0.9 / np.cos(PI / sides))
    assert at_corner[points[:, 2] == 0].sum() == sides


@pytest.mark.parametrize("sides", [0, 4, 8, (4, 0)])
@pytest.mark.parametrize("angle", [0, 20, 45, 355])
def test_chord_is_exact_at_every_level_of_a_taper(tower, measure, sides, angle):
    geometry = tower((8, (3, 1.6), 0.2, sides), openings=(Opening(1, 5, angle, width=0.9),))
    made = mesh_tower(geometry)
    ends = made.mesh.points[measure.free_edges(made.skin.nodes)]
    jambs = np.unique(ends[ends[:, 0, 2] != ends[:, 1, 2]].reshape(-1, 3), axis=0)
    pairs = jambs[np.argsort(jambs[:, 2])].reshape(-1, 2, 3)
    assert (pairs[0, 0, 2], pairs[-1, 0, 2]) == (1, 6)
    np.testing.assert_allclose(np.linalg.norm(pairs[:, 0] - pairs[:, 1], axis=1), 0.9, atol=1e-6)


def test_openings_take_their_share_of_the_wall(tower, measure, elements):
    openings = (
        Opening(0, 2, 0, arc=30),
        Opening(1, 3, 100, arc=47),
        Opening(2, 1, 5, arc=20),
        Opening(5, 1, 180, arc=200),
    )
    mesh = mesh_tower(
        tower((3, 2, 0.2), (3, 2, 0.2), openings=openings), MeshOptions(elements)
    ).mesh
    left = 6 - sum(o.height * o.arc / 360 for o in openings)
    assert measure.volume(mesh, "wall") == pytest.approx(left * PI * (1 - 0.64), rel=1e-5)


def test_openings_that_meet_the_tip_row_leave_whole_triangles(tower, elements):
    geometry = tower((1, (2, 0), 0.05), openings=(Opening(0.1, 0.4, 10, arc=25),))
    mesh = mesh_tower(geometry, MeshOptions(elements, around=12, size=0.5)).mesh
    assert check_quality(mesh).jacobian.value > 0


def test_spire_closes_the_shell(tower, measure):
    made = mesh_tower(tower((5, 2, 0.2), (3, (2, 0), 0.2)))
    assert set(measure.free_edges(made.skin.nodes).ravel()) == set(made.mesh.node_sets["base"])
    np.testing.assert_allclose(made.mesh.points[made.mesh.node_sets["top"]], [[0, 0, 8]])
    assert len(made.mesh.cells["triangle"]) == 32


def test_solid_wall_is_watertight(chimney, measure):
    mesh = mesh_tower(chimney, MeshOptions("solid", 16, 5.0)).mesh
    faces = measure.outer_faces(mesh, "wall")
    assert len(measure.free_edges(faces)) == 0
    # Euler's formula: a tube with a notch and one window is a body with two handles.
    edges = (faces != np.roll(faces, 1, axis=1)).sum() / 2
    assert len(np.unique(faces)) - edges + len(faces) == 2 - 2 * 2


def test_chimney_volume_and_size(chimney, measure):
    made = mesh_tower(chimney)
    z = (np.arange(15_118) + 0.5) / 100
    wall = chimney.wall(z)
    middle = chimney.diameter(z) - wall
    chord = np.select([z < 3.96, (z > 8.84) & (z < 20.12)], [1.83, 5.2])
    exact = (middle * wall * (PI - np.arcsin(chord / middle))).sum() / 100
    assert measure.volume(made.mesh, "wall") == pytest.approx(exact, rel=1e-6)
    assert 6 * len(made.mesh.points) < 30_000
    assert {8.83, 8.84} <= set(made.levels)
    assert check_quality(made.mesh).warnings() == []


def test_mesh_is_graded_toward_doors_and_transitions(tower):
    geometry = tower((6, 3, 0.2), (2, (3, 2), 0.2), (9, 2, 0.2), openings=(Opening(0, 2, arc=40),))
    levels = mesh_tower(geometry, MeshOptions(size=1.0)).levels
    heights = np.diff(levels)
    for z in (2, 6, 8):
        assert heights[np.searchsorted(levels, z)] < 0.2
    assert 0.8 < heights.max() <= 1
    assert np.abs(np.log(heights[1:] / heights[:-1])).max() < np.log(1.5)


def test_refine_splits_every_element(tower, elements):
    geometry = tower((6, 3, 0.2, 4), (2, (3, 2), 0.2, (4, 0)), (9, 2, 0.2))
    coarse, fine = (mesh_tower(geometry, MeshOptions(elements, 16, refine=r)) for r in (1, 2))
    np.testing.assert_allclose(fine.levels[::2], coarse.levels)
    kind, factor = ("quad", 4) if elements == "shell" else ("hexahedron", 8)
    assert len(fine.mesh.cells[kind]) == factor * len(coarse.mesh.cells[kind])


def test_levels_on_request_and_none_a_hair_apart(tower):
    levels = mesh_tower(tower((5, 2, 0.2), (5, 2, 0.2)), MeshOptions(levels=(1.234, 5.0004))).levels
    assert {1.234, 5.0} <= set(levels)
    assert np.diff(levels).min() > 0.05


def test_ring_weights_find_the_centroid(tower, elements):
    geometry = tower((6, 2, 0.2), openings=(Opening(2, 2, 90, arc=60),))
    made = mesh_tower(geometry, MeshOptions(elements))
    # An annular sector's centroid; shells have all their area on the mid-surface.
    radius = 0.9 if elements == "shell" else 2 / 3 * (1 - 0.8**3) / (1 - 0.8**2)
    shift = -radius * np.sin(PI / 6) / (PI - PI / 6)
    for z, y in ((0, 0), (2, shift), (3.0123, shift), (4, 0), (6, 0)):
        nodes, weights = made.ring(z)
        np.testing.assert_allclose(weights @ made.mesh.points[nodes], [0, y, z], atol=1e-3)
    with pytest.raises(ValueError, match="runs from 0 to 6"):
        made.ring(6.1)


def test_skin_lies_on_the_outer_face(tower, measure, elements):
    made = mesh_tower(tower((4, 3, 0.3, 4), (3, (2, 0), 0.2)), MeshOptions(elements))
    shadow = np.abs(measure.area_vectors(made.skin.corners)[:, 0]).sum() / 2
    assert shadow == pytest.approx(4 * 3 + 3 * 2 / 2)
    assert np.abs(made.skin.corners - made.mesh.points[made.skin.nodes]).max() < 0.151


def test_depth_runs_through_the_wall(tower):
    made = mesh_tower(tower((4, 2, 0.3)), MeshOptions("solid", through=3))
    np.testing.assert_allclose(
        np.hypot(*made.mesh.points[:, :2].T), 0.7 + 0.3 * made.depth, atol=1e-3
    )


def test_names_of_segments_never_replace_other_sets():
    rows = [Segment(2, (2, 2), (0.2, 0.2), name=name) for name in ("shaft", "wall", "shaft")]
    made = mesh_tower(TowerGeometry(tuple(rows)))
    count = {name: len(cells["quad"]) for name, cells in made.mesh.cell_sets.items()}
    assert count["wall"] == 3 * count["segment.1"] == 1.5 * count["shaft"]


def test_package_needs_numpy_alone():
    code = (
        "import meshes, sys; assert not {'scipy', 'numba', 'pydantic', 'loads'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_loft_that_folds_is_refused(tower):
    with pytest.raises(GeometryError, match=r"segments\.1\.height: 0\.05 m is too low"):
        mesh_tower(tower((2, 4, 0.2, 4), (0.05, 4, 0.2, (4, 3))), MeshOptions(around=8))
