"""A push of the tube against OpenSeesPy's layered shell, on one thread each.

python -m benchmarks.cracked.peer [--around 32] [--rows 1] [--to 0.22] [--limit 200]

Both have the same mesh, bars and strengths, and no P-delta. OpenSees has ASDShellQ4 with five
layers of ASDConcrete3D, integrated by IMPL-EX in steps of 4 mm, without which it is far slower.
It is stopped after `--limit` seconds, and femshell then goes only as far.
"""

from __future__ import annotations

import argparse
import time

import numpy as np
import openseespy.opensees as ops
from scipy.ndimage import median_filter

from benchmarks.common import difference, print_table, timed
from benchmarks.cracked import tube
from femshell._jit import one_thread
from femshell._types import FloatArray

STEP = 0.004
CRACKING, CRUSHING = 135.0, 35e3  # N/m
_BAND = 0.4  # The length that the curves are drawn for. OpenSees scales them to each element's.
_IMBALANCE = 2e3  # N. It is femshell's 0.2 % of the load.


def _curves() -> list[object]:
    """Return strains, stresses and damage: all damage in tension, and none in compression."""
    cracked, peak = tube.FT / tube.E, 2 * tube.FC / tube.E
    pulled = np.array([0, cracked, 2 * CRACKING / (tube.FT * _BAND), 0.1])
    pull = np.array([0, 1, 1e-3, 1e-3]) * tube.FT
    damage = np.r_[0, 0, 1 - pull[2:] / (tube.E * pulled[2:])]
    rising, falling = np.linspace(0.3, 1, 6), np.linspace(0, 0.95, 7)[1:]
    beyond = peak + falling * 1.5 * CRUSHING / (tube.FC * _BAND)
    pressed = np.r_[0, 0.3 * tube.FC / tube.E, rising * peak, beyond, 0.1]
    press = np.r_[0, 0.3, rising * (2 - rising), 1 - falling**2, 1 - falling[-1] ** 2] * tube.FC
    curves = {"Te": pulled, "Ts": pull, "Td": damage, "Ce": pressed, "Cs": press, "Cd": 0 * press}
    return [word for key, values in curves.items() for word in (f"-{key}", *values.tolist())]


def _sections() -> None:
    regular = ("-implex", "-autoRegularization", _BAND)
    ops.nDMaterial("ASDConcrete3D", 1, tube.E, 0.2, *_curves(), *regular)
    ops.nDMaterial("PlateFiber", 2, 1)
    ops.uniaxialMaterial("Steel01", 3, tube.FY, 200e9, 1e-4)
    ops.nDMaterial("PlateRebar", 4, 3, 90.0)  # Axis 1 is vertical.
    ops.nDMaterial("PlateRebar", 5, 3, 0.0)
    bars = [(4, tube.HOOP * tube.WALL / 2), (5, tube.VERTICAL * tube.WALL / 2)]
    core = (tube.WALL - 2 * tube.COVER) / 3
    layers = [(2, tube.COVER), *bars, *[(2, core)] * 3, *bars[::-1], (2, tube.COVER)]
    ops.section("LayeredShell", 1, len(layers), *(word for layer in layers for word in layer))
    ops.section("ElasticMembranePlateSection", 2, tube.E, 0.2, tube.WALL, 0.0)


def push_peer(mesh: tube.TubeMesh, to: float, limit: float) -> FloatArray:
    """Return rows of the top's displacement and the force."""
    deadline, top = time.perf_counter() + limit, (mesh.top + 1).tolist()
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    for node, point in enumerate(mesh.points.tolist(), 1):
        ops.node(node, *point)
    for node in (mesh.base + 1).tolist():
        ops.fix(node, *[1] * 6)
    _sections()
    options = ("-noeas", "-local", 0.0, 0.0, 1.0)
    for tag, (quad, cracks) in enumerate(zip(mesh.quads + 1, mesh.cracks, strict=True), 1):
        ops.element("ASDShellQ4", tag, *quad.tolist(), 1 if cracks else 2, *options)
    ops.constraints("Penalty", 1e15, 1e15)
    ops.numberer("RCM")
    ops.system("UmfPack")
    ops.test("NormUnbalance", _IMBALANCE, 20)
    ops.algorithm("Newton")

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for node in top:
        ops.load(node, 0.0, 0.0, -tube.WEIGHT / len(top), 0.0, 0.0, 0.0)
    ops.integrator("LoadControl", 0.5)
    ops.analysis("Static")
    if ops.analyze(2):
        raise RuntimeError("OpenSees did not carry the weight")
    ops.loadConst("-time", 0.0)
    # IMPL-EX extrapolates in time, so the top is moved in equal steps of it.
    start = float(np.mean([ops.nodeDisp(node, 1) for node in top]))
    ops.timeSeries("Path", 3, "-time", 0.0, 1e3, "-values", start, start + 1e3 * STEP)
    ops.pattern("Plain", 2, 3)
    for node in top:
        ops.sp(node, 1, 1.0)
    ops.integrator("LoadControl", 1.0)
    curve = [(0.0, 0.0)]
    for step in range(1, round(to / STEP) + 1):
        if time.perf_counter() > deadline or ops.analyze(1):
            break
        ops.reactions()
        shear = -sum(ops.nodeReaction(node, 1) for node in (mesh.base + 1).tolist())
        curve.append((step * STEP, shear))
    return np.array(curve)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("around", 32), ("rows", 1.0), ("to", 0.22), ("limit", 200.0)):
        parser.add_argument(f"--{name}", type=type(default), default=default)
    given = parser.parse_args()
    mesh = tube.tube_mesh(given.around, given.rows)
    theirs, curve = timed(lambda: push_peer(mesh, given.to, given.limit))
    curve[:, 1] = median_filter(curve[:, 1], 5, mode="nearest")  # IMPL-EX has spikes.
    (at, peak), reach = curve[curve[:, 1].argmax()], curve[-1, 0]
    with one_thread():
        tube.tube_model(tube.tube_mesh(8, 0.2)).push("H", to=0.001, steps=1)  # Loads the kernels.
        ours, pushed = timed(
            lambda: tube.tube_model(mesh).push("H", after="N", to=reach, second_order=False)
        )
    force = pushed.factor.max()
    print_table(
        f"{len(mesh.quads)} shells to {1e3 * reach:.0f} mm: {theirs / ours:.0f} times faster,"
        f" with a peak of {difference(force, peak)}",
        ["solver", "peak, kN", "at, mm", "seconds"],
        [
            ["OpenSeesPy", f"{peak / 1e3:.0f}", f"{1e3 * at:.0f}", f"{theirs:.1f}"],
            [
                "femshell",
                f"{force / 1e3:.0f}",
                f"{1e3 * pushed.displacement[pushed.peak]:.0f}",
                f"{ours:.2f}",
            ],
        ],
    )


if __name__ == "__main__":
    main()
