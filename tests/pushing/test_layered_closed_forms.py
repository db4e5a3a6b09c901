"""The layered shell and its driver against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

import femshell as fs
from femshell.analysis import newton
from femshell.analysis.path import End
from femshell.analysis.pushing import Pusher
from femshell.elements.layered import LayeredShells
from femshell.elements.layers import Concrete, Steel

ELASTIC = fs.Material(30e9, 0.0)
T, FC, FY, ES = 0.2, 30e6, 400e6, 200e9


def layered(model, cells, concrete, steel=(), second_order=False):
    (block,) = model.add_shells(cells, ELASTIC, T)
    shells = LayeredShells(block, model.points, concrete, steel)
    return shells, Pusher(model, [shells], second_order)


def mesh_of(ratio, angle, offset=0.06, **more):
    return [Steel(ratio * T / 2, angle, side * offset, FY, **more) for side in (-1, 1)]


def forces(model, nodes, force):
    loads = np.zeros((len(model.points), 6))
    loads[nodes, :3] = np.divide(force, np.size(nodes))
    return loads


def sheared(model, node):
    """Support a square of one cell, and return the loads of a shear stress of 1 Pa."""
    model.fix(node.ravel(), "uy rx rz")
    model.fix(node[0, 0], "ux uz")
    model.fix(node[0, 1], "uz")
    along = forces(model, node[1], [T, 0, 0]) - forces(model, node[0], [T, 0, 0])
    return along + forces(model, node[:, 1], [0, 0, T]) - forces(model, node[:, 0], [0, 0, T])


@pytest.mark.parametrize("triangles", [False, True])
def test_a_distorted_patch_is_strained_evenly_along_the_parabola(sheet, triangles):
    flat, node, cells = sheet(1, 1, 2, 2)
    flat.points[node[1, 1]] += [0.13, 0, -0.17]
    flat.points[node[1, 0]] += [0, 0, 0.1]
    turn = Rotation.from_euler("z", 35, degrees=True).as_matrix()
    model = fs.Model(flat.points @ turn.T)
    model.fix(node[0], "uz")
    model.fix(node[0, 0], "ux uy")
    model.fix(node[0, -1], "uy")
    cells = np.vstack([cells[:, :3], cells[:, [0, 2, 3]]]) if triangles else cells
    model.add_springs(node[-1], [1e3, 1e3, 0])  # They keep it from falling over.
    shells, pusher = layered(model, cells, [Concrete(T, FC)], mesh_of(0.01, 0) + mesh_of(0.01, 90))
    stress = 0.75 * FC + 0.01 * ES * 0.001  # At half the peak strain.
    loads = np.zeros((9, 6))
    loads[node[-1], 2] = -stress * T * np.array([0.25, 0.5, 0.25])
    state = pusher.carry(loads)
    assert shells.strains(state.moved)[..., 1] == pytest.approx(-0.001, rel=5e-3)
    read = shells.read(state)
    assert read.strut_stress == pytest.approx(0.75 * FC, rel=5e-3)
    assert np.abs(read.strut_angle) == pytest.approx(90, abs=0.5)
    assert read.steel_stress[2:] == pytest.approx(-200e6, rel=5e-3)


@pytest.mark.parametrize(("along", "up"), [(0.01, 0.01), (0.004, 0.012)])
def test_a_panel_in_shear_yields_in_both_directions(sheet, along, up):
    model, node, cells = sheet(1, 1)
    loads = sheared(model, node)
    shells, pusher = layered(model, cells, [Concrete(T, FC)], mesh_of(along, 0) + mesh_of(up, 90))
    path = pusher.push(0 * loads, 1e6 * loads)
    assert path.end is End.PEAK
    assert 1e6 * path.best.factor == pytest.approx(FY * np.sqrt(along * up), rel=5e-3)  # Nielsen
    slope = np.tan(np.radians(shells.read(path.best).strut_angle))
    assert abs(slope) == pytest.approx(np.sqrt(up / along), rel=0.02)


def test_a_panel_with_much_steel_crushes_at_the_softened_strength(sheet):
    def shear_at(shortening):
        def strut(steel_strain):
            x, opening = min(shortening / 0.002, 1), 2 * steel_strain + shortening
            return FC * x * (2 - x) / max(0.8 + 170 * opening, 1)

        return strut(brentq(lambda e: 2 * 0.05 * ES * e - strut(e), 0, 0.002)) / 2

    model, node, cells = sheet(1, 1)
    loads = sheared(model, node)
    _, pusher = layered(model, cells, [Concrete(T, FC)], mesh_of(0.05, 0) + mesh_of(0.05, 90))
    path = pusher.push(0 * loads, 1e7 * loads)
    expected = max(map(shear_at, np.linspace(5e-4, 3e-3, 60)))
    assert path.end is End.PEAK
    assert 1e7 * path.best.factor == pytest.approx(expected, rel=5e-3)
    assert expected < 0.75 * FC / 2


@pytest.mark.parametrize("ratio", [0.003, 0.01, 0.02])
def test_a_section_in_bending_reaches_its_plastic_moment(sheet, ratio):
    model, node, cells = sheet(1, 1, 1, 2)
    model.fix(node[0])
    shells, pusher = layered(model, cells, [Concrete(T, FC)], [Steel(ratio * T, 90, 0.07, FY)])
    moment = np.zeros((6, 6))
    moment[node[-1], 3] = -0.5e5  # The normal is -y, and the bars are on that side.
    path = pusher.push(
        0 * moment, moment, usage=lambda s: shells.read(s).strut_strain.max() / 0.0035
    )
    pull = ratio * T * FY
    depth = pull / (17 / 21 * FC)  # The parabola and rectangle of EN 1992-1-1.
    assert 1e5 * path.best.factor == pytest.approx(pull * (0.17 - 99 / 238 * depth), rel=0.03)


def test_shear_through_a_cracked_slab_is_that_of_statics(sheet):
    model, node, cells = sheet(2, 3, 2, 6)
    model.fix(node[0])
    shells, pusher = layered(model, cells, [Concrete(T, FC)], mesh_of(0.01, 0) + mesh_of(0.01, 90))
    loads = np.zeros((len(model.points), 6))
    loads[node[-1], 1] = -30e3 * np.array([0.25, 0.5, 0.25])
    state = pusher.carry(loads)
    assert shells.read(state).shear[:, 1] == pytest.approx(15e3, rel=0.01)
    assert pusher.reactions(state).sum(axis=0)[[1, 3]] == pytest.approx([30e3, -90e3], rel=5e-3)


def column(sheet, second_order=True):
    """Return a cantilever whose strains stay small, and its Euler load."""
    model, node, cells = sheet(0.5, 10, 1, 12)
    model.fix(node[0])
    strong = Concrete(T, 3e9, peak_strain=0.2)
    _, pusher = layered(model, cells, [strong], mesh_of(1e-4, 0), second_order)
    euler = np.pi**2 * 30e9 * 0.5 * T**3 / 12 / (4 * 10**2)
    return pusher, forces(model, node[-1], [0, 0, -euler]), forces(model, node[-1], [0, 1, 0])


def test_a_column_sways_more_as_it_nears_eulers_load(sheet):
    pusher, weight, push = column(sheet)
    path = pusher.push(0.6 * weight, push, to=1e-3, steps=2)
    u = np.pi / 2 * np.sqrt(0.6)
    flexibility = 10**3 / (3 * 30e9 * 0.5 * T**3 / 12) * 3 * (np.tan(u) - u) / u**3
    assert path.displacement[-1] / path.factor[-1] == pytest.approx(flexibility, rel=0.01)


def test_a_straight_column_does_not_pass_eulers_load(sheet):
    pusher, weight, push = column(sheet)
    held = pusher.push(1.25 * weight, push)
    assert held.end is End.COLLAPSED
    assert held.held_share == pytest.approx(0.8, rel=0.01)
    scaled = pusher.push(0 * weight, weight, enough=3)
    assert scaled.end is End.PEAK
    assert scaled.best.factor == pytest.approx(1, rel=0.01)
    assert column(sheet, False)[0].push(0 * weight, weight, enough=3).end is End.REACHED


def test_a_leaning_column_fails_and_is_not_said_to_diverge(sheet):
    pusher, weight, push = column(sheet)
    path = pusher.push(0 * weight, weight + 100 * push, enough=3)
    assert path.end is End.PEAK
    assert 0.5 < path.best.factor < 1


def test_masonry_slides_at_cohesion_and_friction(sheet):
    model, node, cells = sheet(1, 1)
    loads = sheared(model, node)
    weight = forces(model, node[1], [0, 0, -0.5e6 * T])
    for side, sign in ((0, 1), (1, -1)):
        weight += forces(model, node[:, side], [sign * 0.5e6 * T, 0, 0])
    masonry = Concrete(T, 10e6, softens=False, cohesion=0.1e6, friction=0.4)
    shells, pusher = layered(model, cells, [masonry])
    path = pusher.push(weight, 1e6 * loads)
    assert path.end is End.PEAK
    assert path.best.factor == pytest.approx(0.1 + 0.4 * 0.5, rel=0.01)
    assert shells.read(path.states[-1]).slip[0] > 0


def test_a_pier_without_tension_rocks(sheet):
    model, node, cells = sheet(1, 3, 12, 18)
    model.fix(node[0])
    model.tie(node[-1], node[-1, 6])
    _, pusher = layered(model, cells, [Concrete(T, 5e6, softens=False)])
    path = pusher.push(
        forces(model, node[-1, 6], [0, 0, -3e5]), forces(model, node[-1, 6], [1e4, 0, 0])
    )
    assert path.end is End.PEAK
    assert 1e4 * path.best.factor == pytest.approx(3e5 * (1 - 0.3) / 2 / 3, rel=0.04)


def test_a_jacket_and_fibres_add_their_strengths(sheet):
    model, node, cells = sheet(1, 1)
    sheared(model, node)
    jackets = [Concrete(0.05, 40e6, offset=side * 0.125) for side in (-1, 1)]
    fibres = Steel(1e-3, 90, 0.0, 3e9, E=230e9, compression=False)
    shells, pusher = layered(model, cells, [Concrete(T, FC), *jackets], [fibres])
    pull = forces(model, node[1], [0, 0, 1e6])
    assert pusher.push(0 * pull, -pull).best.factor == pytest.approx(6 + 4, rel=5e-3)
    path = pusher.push(0 * pull, pull, usage=lambda s: shells.read(s).steel_strain.max() / 0.004)
    assert path.end is End.LIMIT
    assert path.best.factor == pytest.approx(1e-3 * 230e3 * 0.004, rel=5e-3)


def test_a_failed_iteration_is_not_a_failed_structure(sheet, monkeypatch):
    model, node, cells = sheet(1, 3, 4, 8)
    model.fix(node[0])
    _, pusher = layered(model, cells, [Concrete(T, FC)], mesh_of(0.01, 0) + mesh_of(0.01, 90))
    weight, push = forces(model, node[-1], [0, 0, -1e5]), forces(model, node[-1], [5e4, 0, 0])
    sound = pusher.push(weight, push, enough=1)
    assert sound.end is End.REACHED
    assert pusher.push(weight, push, enough=1, start=sound.best).iterations < sound.iterations / 2
    assert pusher.push(100 * weight, push).end is End.COLLAPSED
    monkeypatch.setattr(newton, "TOLERANCE", 0.0)
    assert pusher.push(weight, push, enough=1).end is End.DIVERGED


@pytest.mark.parametrize("seed", range(4))
def test_the_tangent_is_the_slope_of_the_forces(seed):
    random = np.random.default_rng(seed)
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 0, 1], [0, 0, 1.0]])[: 3 + seed % 2]
    model = fs.Model(corners + 0.1 * random.normal(size=corners.shape))
    (block,) = model.add_shells([np.arange(len(corners))], ELASTIC, T)
    concretes = [Concrete.mean(T, FC, 28e9, poisson=0.2), Concrete(0.05, 20e6, offset=0.125)]
    steel = mesh_of(0.01, 30, fu=5e8, stiffening=5e7) + mesh_of(0.01, 90, compression=False)
    shells = LayeredShells(block, model.points, concretes, steel)
    moved, change = random.normal(size=(2, len(corners), 6)) * [
        [[10.0 ** -(2.5 + seed // 2)]],
        [[1e-10]],
    ]
    shells.forces(moved, True, True)
    lower = np.zeros((1, moved.size, moved.size))
    shells.tangents(False, 0.0, lower)
    ahead, behind = (shells.forces(moved + s * change, False, True)[0].copy() for s in (1, -1))
    expected = (ahead - behind) / 2
    found = (lower[0] + np.tril(lower[0], -1).T) @ change.ravel()
    assert found == pytest.approx(expected, abs=1e-5 * np.abs(expected).max())
