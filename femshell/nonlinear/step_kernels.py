"""Marches a fibre stick through static or dynamic steps, by Newton's method.

A slice is a link between two nodes. Its deformation is their relative motion at its section:
shear along X and Y, extension, rotation about X and Y, and twist. The extension includes the
second-order term of the chord's slope, so P-delta follows from the same potential as the rest.
"""

from __future__ import annotations

import numpy as np

from femshell._jit import inner, kernel
from femshell._types import FloatArray, IntArray
from femshell.nonlinear.band_kernels import contracted, dot, factor_band, solve_band
from femshell.nonlinear.fibre_kernels import (
    Patches,
    add_concrete,
    commit_concrete,
    spread_softening,
    strain_patches,
    vectorised,
)
from femshell.nonlinear.joint_kernels import (
    SLIDES,
    commit_joints,
    elastic_share,
    pull_tendons,
    slide,
)
from femshell.nonlinear.steel_kernels import add_steel, commit_steel
from femshell.nonlinear.step_arrays import (
    ACCELERATION,
    DAMPED,
    DAMPING_FORCE,
    DEFORMATION,
    ELASTIC,
    ENERGY_SCALE,
    FORCE,
    INPUT,
    KINETIC,
    LOAD_FACTOR,
    RATE,
    SPLITS,
    SPRING,
    STRAINED,
    TRIALS,
    VELOCITY,
    VISCOUS,
    Chain,
    State,
    Trial,
    U,
)

# The work of the residual, over the energy in play. Inertia lets the next step make up for more.
_TOLERANCE, _WITH_INERTIA = 1e-10, 1e-8
_FINEST = 2.0**-10  # Of a step.
_MOST_STATIC_SPLITS = 24  # In one step. Each is slow, and a tower that needs more is snapping.
# Where a rigid arm turns a node's rotation into a translation; the rest of it is the identity.
_LEVERS = ((0, 4), (0, 5), (1, 3), (1, 5), (2, 3), (2, 4))
_SOFTENING, _NO_SOFTENING = -1e30, 1e-7  # The least tangent of concrete, over E.


@vectorised
def _chord(
    dofs: IntArray, arms: FloatArray, slides: float, u: FloatArray, s: int, axis: int
) -> tuple[int, int, float, float, float]:
    """Return the two of a slice's motions that tilt it along X or Y, their weights, and its drift.

    A joint that slides does not tilt, so its drift is taken from the nodes' rotations.
    """
    i, j, low, high = axis, 6 + axis, -1.0, 1.0
    if slides:
        i, j = 4 - axis, 10 - axis
        low, high = -arms[s, axis, i], -arms[s, axis, j]
    drift = low * u[np.uint64(dofs[s, i])] + high * u[np.uint64(dofs[s, j])]
    return i, j, low, high, drift


@contracted
def _deform(chain: Chain, trial: Trial) -> None:
    dofs, arms, constants, joints = chain.dofs, chain.arms, chain.constants, chain.joints
    nodal, slices, strains, sections = trial.nodal, trial.slices, trial.strains, trial.sections
    u = nodal[U]
    for s in range(len(dofs)):
        low, high = np.uint64(dofs[s, 0]), np.uint64(dofs[s, 6])
        for k in range(6):
            total = nodal[U, high + np.uint64(k)] - nodal[U, low + np.uint64(k)]
            slices[DEFORMATION, s, k] = total
        for k, a in _LEVERS:
            total = arms[s, k, a] * nodal[U, low + np.uint64(a)]
            slices[DEFORMATION, s, k] += total + arms[s, k, a + 6] * nodal[U, high + np.uint64(a)]
        for a in range(2):
            drift = _chord(dofs, arms, joints[s, SLIDES], u, s, a)[4]
            slices[DEFORMATION, s, 2] += 0.5 * drift * drift * constants[s, 1]
        for k in range(3):
            strains[s, k] = slices[DEFORMATION, s, 2 + k] * constants[s, 0]
        for k in range(9):
            sections[s, k] = 0.0


@contracted
def _residual(chain: Chain, state: State, trial: Trial, rate: float, factor: float) -> None:
    """`rate` is 1/(θ step), or 0 in statics, and `factor` that of the load pattern."""
    dofs, arms, constants, places, linear, _, loads, _, betas, joints, _, theta = chain
    nodal, slices, sections, vectors = trial.nodal, trial.slices, trial.sections, trial.vectors
    was, were, old, u = state.nodal, state.slices, state.sections, nodal[U]
    moving, elastic = (1 - theta) / theta if rate else 0.0, state.totals[ELASTIC]
    for i in range(nodal.shape[1]):
        velocity = rate * (nodal[U, i] - was[U, i]) - moving * was[VELOCITY, i]
        nodal[VELOCITY, i] = velocity
        nodal[ACCELERATION, i] = (
            rate * (velocity - was[VELOCITY, i]) - moving * was[ACCELERATION, i]
        )
        nodal[VISCOUS, i] = nodal[SPRING, i] = 0.0
        vectors[1, i] = vectors[0, i] + factor * loads[4, i]
    for e in range(len(places)):
        row, column = np.uint64(places[e, 0]), np.uint64(places[e, 1])
        spring = linear[0, e] * nodal[U, column]
        viscous = (linear[1, e] + elastic * linear[3, e]) * nodal[VELOCITY, column]
        nodal[SPRING, row] += spring
        nodal[VISCOUS, row] += viscous
        vectors[1, row] -= spring + viscous + linear[2, e] * nodal[ACCELERATION, column]
    for s in range(len(dofs)):
        for k in range(6):
            change = slices[DEFORMATION, s, k] - were[DEFORMATION, s, k]
            slices[RATE, s, k] = rate * change - moving * were[RATE, s, k]
        for k, c in ((0, 2), (1, 3), (5, 4)):
            slices[FORCE, s, k] = constants[s, c] * slices[DEFORMATION, s, k]
            slices[DAMPING_FORCE, s, k] = betas[c - 2] * constants[s, c] * slices[RATE, s, k]
        if joints[s, SLIDES]:
            shears = slide(
                state.joints, trial.joints, s, constants[s, 2], theta * rate * betas[2],
                slices[DEFORMATION, s, 0], slices[DEFORMATION, s, 1],
                were[DEFORMATION, s, 0], were[DEFORMATION, s, 1],
            )  # fmt: skip
            for k in range(2):
                slices[FORCE, s, k], slices[DAMPING_FORCE, s, k] = shears[k], shears[2 + k]
        v0, v1, v2 = slices[RATE, s, 2], slices[RATE, s, 3], slices[RATE, s, 4]
        for k, a, b, c in ((0, 3, 4, 5), (1, 4, 6, 7), (2, 5, 7, 8)):
            slices[FORCE, s, 2 + k] = sections[s, k]
            viscous = betas[a] * old[s, a] * v0 + betas[b] * old[s, b] * v1
            viscous += betas[c] * old[s, c] * v2
            slices[DAMPING_FORCE, s, 2 + k] = constants[s, 0] * viscous
        if joints[s, SLIDES]:
            # A dashpot would hold a joint shut for the step in which it opens. The rate of the
            # force gives the same damping while it is closed, and lets go with it.
            for k, c in ((0, 3), (1, 6), (2, 8)):
                change = sections[s, k] - old[s, k]
                slices[DAMPING_FORCE, s, 2 + k] = theta * rate * betas[c] * change
        low, high = np.uint64(dofs[s, 0]), np.uint64(dofs[s, 6])
        for k in range(6):
            total = slices[FORCE, s, k] + slices[DAMPING_FORCE, s, k]
            vectors[1, low + np.uint64(k)] += total
            vectors[1, high + np.uint64(k)] -= total
        for k, a in _LEVERS:
            total = slices[FORCE, s, k] + slices[DAMPING_FORCE, s, k]
            vectors[1, low + np.uint64(a)] -= arms[s, k, a] * total
            vectors[1, high + np.uint64(a)] -= arms[s, k, a + 6] * total
        tension = (slices[FORCE, s, 2] + slices[DAMPING_FORCE, s, 2]) * constants[s, 1]
        for a in range(2):
            i, j, below, above, drift = _chord(dofs, arms, joints[s, SLIDES], u, s, a)
            vectors[1, dofs[s, i]] -= below * tension * drift
            vectors[1, dofs[s, j]] -= above * tension * drift


@contracted
def _assemble(chain: Chain, state: State, trial: Trial, rate: float) -> None:
    dofs, arms, constants, places, linear, _, _, _, betas, joints, _, theta = chain
    matrix, local, new, old = trial.matrix, trial.local, trial.sections, state.sections
    u, last, elastic = trial.nodal[U], trial.matrix.shape[1] - 1, state.totals[ELASTIC]
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            matrix[i, j] = 0.0
    for e in range(len(places)):
        i, j = places[e, 0], places[e, 1]
        if j <= i:
            viscous = linear[1, e] + elastic * linear[3, e]
            matrix[i, last + j - i] += linear[0, e] + rate * (viscous + rate * linear[2, e])
    for s in range(len(dofs)):
        # Rows 0 to 5 of `local` are the arms, and rows 6 to 11 the stiffness times them.
        for k in range(6):
            for a in range(12):
                local[k, a] = arms[s, k, a]
        tension = new[s, 0] * constants[s, 1]
        for a in range(2):
            i, j, below, above, drift = _chord(dofs, arms, joints[s, SLIDES], u, s, a)
            low, high = dofs[s, i], dofs[s, j]
            local[2, i] += below * drift * constants[s, 1]
            local[2, j] += above * drift * constants[s, 1]
            matrix[low, last] += tension * below * below
            matrix[high, last] += tension * above * above
            matrix[high, last + low - high] += tension * below * above
        for k, c in ((0, 2), (1, 3), (5, 4)):
            for a in range(12):
                local[6 + k, a] = (1 + rate * betas[c - 2]) * constants[s, c] * local[k, a]
        if joints[s, SLIDES]:
            xx, xy, yy = trial.joints[s, 2], trial.joints[s, 3], trial.joints[s, 4]
            for a in range(12):
                local[6, a] = xx * local[0, a] + xy * local[1, a]
                local[7, a] = xy * local[0, a] + yy * local[1, a]
        damped, speed = (new, theta * rate) if joints[s, SLIDES] else (old, rate)
        for k, c0, c1, c2 in ((8, 3, 4, 5), (9, 4, 6, 7), (10, 5, 7, 8)):
            k0 = (new[s, c0] + speed * betas[c0] * damped[s, c0]) * constants[s, 0]
            k1 = (new[s, c1] + speed * betas[c1] * damped[s, c1]) * constants[s, 0]
            k2 = (new[s, c2] + speed * betas[c2] * damped[s, c2]) * constants[s, 0]
            for a in range(12):
                local[k, a] = k0 * local[2, a] + k1 * local[3, a] + k2 * local[4, a]
        for a in range(12):
            row = np.uint64(dofs[s, a])
            own = a if a < 6 else a - 6
            # Of the arms' rows, only its own and the first three have anything in its column.
            w0, w1, w2 = local[0, a], local[1, a], local[2, a]
            w = local[own, a] if own > 2 else 0.0
            for b in range(a + 1):
                total = w0 * local[6, b] + w1 * local[7, b] + w2 * local[8, b]
                matrix[row, np.uint64(last + dofs[s, b] - dofs[s, a])] += (
                    total + w * local[6 + own, b]
                )


@inner
def _correction(chain: Chain, trial: Trial, gap: float, pushed: bool) -> tuple[float, float]:
    """Solve for the residual, closing the control's `gap`. Return the load's change and work."""
    residual, x, unit = trial.vectors[1], trial.vectors[3], trial.vectors[4]
    pattern, control = chain.loads[4], chain.loads[5]
    solve_band(trial.matrix, chain.first, residual, x)
    change, work = 0.0, 0.0
    if pushed:
        solve_band(trial.matrix, chain.first, pattern, unit)
        change = (gap - dot(control, x)) / dot(control, unit)
    for i in range(len(x)):
        x[i] += change * unit[i]
        work += abs(x[i] * residual[i]) + abs(x[i] * change * pattern[i])
    return change, work


@inner
def _equilibrate(
    chain: Chain, concrete: Patches, steel: Patches, state: State, trial: Trial,
    rate: float, weight: float, target: float, floor: float, most: int,
) -> float:  # fmt: skip
    """Iterate from the trial displacements. Return the load factor, or NaN on failure."""
    u, residual, step, x = trial.nodal[U], trial.vectors[1], trial.vectors[2], trial.vectors[3]
    pushed, factor = not np.isnan(target), state.totals[LOAD_FACTOR]
    tolerance = (_WITH_INERTIA if rate else _TOLERANCE) * state.totals[ENERGY_SCALE]
    descent, cuts, work = 0.0, 0, 0.0
    for iteration in range(most):
        state.totals[TRIALS] += 1
        _deform(chain, trial)
        strain_patches(concrete, trial.strains, weight)
        strain_patches(steel, trial.strains, weight)
        add_concrete(concrete, state.concrete, floor, trial.sections)
        add_steel(steel, state.steel, state.worked, trial.sections, trial.steel, trial.single)
        pull_tendons(chain.tendons, trial.slices[DEFORMATION], weight, trial.pull)
        for s in range(len(trial.pull)):
            trial.sections[s, 0] += trial.pull[s]
        _residual(chain, state, trial, rate, factor)
        gap = target - dot(chain.loads[5], u) if pushed else 0.0
        before, change = work, 0.0
        if iteration:
            change, work = _correction(chain, trial, gap, pushed)
            if work <= tolerance:
                return float(factor)
            if not np.isfinite(work):
                break
            # A step that overshoots the least energy along its line is cut back.
            slope = dot(residual, step)
            if descent > 0 and slope < -0.5 * descent and cuts < 8:
                share = max(descent / (descent - slope), 0.1)
                for i in range(len(u)):
                    u[i] -= (1 - share) * step[i]
                    step[i] *= share
                descent, cuts = descent * share, cuts + 1
                continue
        # The last factor serves again if, at the present rate, it will end the iteration.
        if not (iteration and rate) or cuts or work * work > tolerance * before:
            _assemble(chain, state, trial, rate)
            factor_band(trial.matrix, chain.first)
            change, work = _correction(chain, trial, gap, pushed)
        if not iteration:
            tolerance = max(tolerance, _TOLERANCE**2 * work)
        factor, cuts = factor + change, 0
        for i in range(len(u)):
            step[i] = x[i]
            u[i] += x[i]
        closes_gap = pushed and not iteration
        descent = 0.0 if closes_gap else dot(residual, step) + change * dot(chain.loads[4], step)
    return np.nan


@inner
def _accept(
    chain: Chain, state: State, trial: Trial, ground: FloatArray, weight: float, step: float
) -> None:
    """Add the step's work, under the mean `ground` acceleration, and make the trial the state."""
    was, now, were, are, totals = state.nodal, trial.nodal, state.slices, trial.slices, state.totals
    loads, places, linear = chain.loads, chain.places, chain.linear
    supplied, damped, strained, kinetic = 0.0, 0.0, 0.0, 0.0
    old, new = 1 - chain.theta, chain.theta
    for e in range(len(places)):
        a, b = places[e, 0], places[e, 1]
        kinetic += 0.5 * linear[2, e] * now[VELOCITY, a] * now[VELOCITY, b]
        changes = (now[VELOCITY, a] - was[VELOCITY, a]) * (now[VELOCITY, b] - was[VELOCITY, b])
        damped += (new - 0.5) * linear[2, e] * changes
    for i in range(was.shape[1]):
        moved = now[U, i] - was[U, i]
        for axis in range(3):
            supplied -= moved * loads[axis, i] * ground[axis]
        damped += moved * (old * was[VISCOUS, i] + new * now[VISCOUS, i])
        strained += moved * (old * was[SPRING, i] + new * now[SPRING, i] - loads[3, i])
        for row in range(5):
            was[row, i] = now[row, i]
    for s in range(were.shape[1]):
        for k in range(6):
            moved = are[DEFORMATION, s, k] - were[DEFORMATION, s, k]
            strained += moved * (old * were[FORCE, s, k] + new * are[FORCE, s, k])
            damped += moved * (old * were[DAMPING_FORCE, s, k] + new * are[DAMPING_FORCE, s, k])
            for row in range(4):
                were[row, s, k] = are[row, s, k]
        for k in range(9):
            state.sections[s, k] = trial.sections[s, k]
    for s in range(len(state.curved)):
        curvature = np.sqrt(trial.strains[s, 1] ** 2 + trial.strains[s, 2] ** 2)
        state.curved[s] = max(state.curved[s], curvature)
    totals[ELASTIC] = elastic_share(
        chain.joints, state.joints, trial.joints, are[DEFORMATION], are[FORCE]
    )
    if weight >= 1:  # Until then, the joints have not the friction that they will have.
        commit_joints(
            chain.joints, state.joints, trial.joints, trial.strains,
            are[FORCE], are[DAMPING_FORCE], trial.pull, step,
        )  # fmt: skip
    totals[INPUT] += supplied
    totals[DAMPED] += damped
    totals[STRAINED] += strained
    totals[KINETIC] = kinetic
    pushing = abs(totals[LOAD_FACTOR] * dot(loads[4], now[U]))
    totals[ENERGY_SCALE] = max(totals[ENERGY_SCALE], kinetic, pushing)


@kernel
def march(
    chain: Chain, concrete: Patches, steel: Patches, state: State, trial: Trial,
    drive: FloatArray, step: float, motions: FloatArray, slices: FloatArray, totals: FloatArray,
) -> int:  # fmt: skip
    """Go from the first row of `drive` through the others. Return how many steps converged.

    A row is the ground's acceleration along X, Y and Z, the share of the weight, and the control's
    displacement or NaN. With a `step` of 0 there is no inertia; else the rule is that of
    `Chain.theta`. Each step fills a row of `motions`, of `slices`
    (deformation, force) and of `totals`. One that will not converge is halved, up to ten times.
    """
    was, u, load, loads = state.nodal, trial.nodal[U], trial.vectors[0], chain.loads
    now, mean = trial.local[0, :5].copy(), trial.local[0, :5].copy()
    for n in range(len(drive) - 1):
        done, share, splits = 0.0, 1.0, state.totals[SPLITS] + _MOST_STATIC_SPLITS
        while done < 1:
            for k in range(5):
                rise = drive[n + 1, k] - drive[n, k]
                now[k] = drive[n, k] + (done + share) * rise
                mean[k] = now[k] - (1 - chain.theta) * share * rise
            for i in range(len(u)):
                load[i] = now[3] * loads[3, i]
                for axis in range(3):
                    load[i] -= now[axis] * loads[axis, i]
            dt, factor = step * share, np.nan
            # Without its negative part, the tangent leads slowly but surely to a stable state,
            # also across a snap. In dynamics it is the only one, so damping never turns negative.
            for attempt in range(1 if step else 2):
                for i in range(len(u)):
                    u[i] = was[U, i] + dt * (was[VELOCITY, i] + 0.25 * dt * was[ACCELERATION, i])
                floor = _NO_SOFTENING if step or attempt else _SOFTENING
                rate, most = 1 / (chain.theta * dt) if step else 0.0, 1500 if attempt else 40
                factor = _equilibrate(
                    chain, concrete, steel, state, trial, rate, now[3], now[4], floor, most
                )
                if not np.isnan(factor):
                    break
            if np.isnan(factor):
                if share <= _FINEST or (not step and state.totals[SPLITS] >= splits):
                    return n
                share /= 2
                state.totals[SPLITS] += 1
                continue
            state.totals[LOAD_FACTOR] = factor
            commit_concrete(concrete, state.concrete, trial.crushed)
            spread_softening(concrete, trial.crushed, chain.windows)
            commit_steel(
                steel, state.steel, state.worked, trial.steel, trial.single,
                state.curved, chain.windows,
            )  # fmt: skip
            _accept(chain, state, trial, mean, now[3], dt)
            done += share
            if done % (2 * share) == 0:
                share *= 2
        for i in range(len(u)):
            motions[n, i] = was[U, i]
        for s in range(slices.shape[2]):
            for k in range(6):
                slices[n, 0, s, k] = state.slices[DEFORMATION, s, k]
                slices[n, 1, s, k] = state.slices[FORCE, s, k]
        for k in range(len(state.totals)):
            totals[n, k] = state.totals[k]
    return len(drive) - 1
