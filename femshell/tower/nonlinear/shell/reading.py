"""A shell's equilibria as steps of the stick, so that both are judged and reported alike."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from femshell._cached import cached_property
from femshell._types import FloatArray
from femshell.elements.resisting import Equilibrium
from femshell.model.joints import rigid_transfer
from femshell.nonlinear.criteria import CRITERIA, Meter
from femshell.nonlinear.fibres import SECTORS
from femshell.nonlinear.marcher import Stretch
from femshell.nonlinear.peaks import interpolation
from femshell.nonlinear.step_arrays import LOAD_FACTOR
from femshell.nonlinear.stick import Stick
from femshell.tower.model.cracked.shell import CrackedShell
from femshell.tower.nonlinear.shell.forces import forces_above

_SOUND = 0.5  # Of fc.
_TOTALS = 5  # The load factor and the energies, which a push of the shell does not count.


class ShellMeter(Meter):
    """Reads the stick's criteria with the strains of the shell's own cells."""

    def __init__(self, stick: Stick, shell: CrackedShell) -> None:
        super().__init__(stick)
        self._shell = shell
        self._local = np.zeros(len(stick.slices))
        self._at_gauges = np.zeros((2, len(stick.slices), 2 * SECTORS, 1))

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The slice, gauge and cell of every pair of a cell and a gauge that belong together.

        A gauge takes the cells that are nearest to it, and at least one.
        """
        stick, (x, y, z) = self._stick, self._shell.centres.T
        middles = stick.points[stick.ends[stick.in_shell], 2].mean(axis=1)
        turn = np.arctan2(y, x) / (2 * np.pi) * SECTORS
        own = np.abs(z[:, None] - middles).argmin(axis=1), np.round(turn).astype(int) % SECTORS
        pairs = [np.column_stack([*own, np.arange(len(z))])]
        ends = np.vstack(
            [np.sort(panel.corners[..., 2])[:, [0, -1]] for panel in self._shell.panels]
        )
        for index, middle in enumerate(middles):
            if len(row := np.flatnonzero((ends[:, 0] <= middle) & (middle < ends[:, 1]))):
                off = (
                    np.arange(SECTORS)[:, None] - turn[row] + SECTORS / 2
                ) % SECTORS - SECTORS / 2
                nearest = row[np.abs(off).argmin(axis=1)]
                pairs.append(
                    np.column_stack([np.full(SECTORS, index), np.arange(SECTORS), nearest])
                )
        sections, gauges, cells = np.vstack(pairs).T
        return stick.in_shell[sections], gauges, cells

    def take(self, state: Equilibrium) -> None:
        """Keep a state's strains, for the next `read`. They are means over the wall nearby."""
        shell, (slices, gauges, cells) = self._shell, self._cells
        readings, usage = shell.read(state), shell.usage(state)
        cracks, struts, bars = [], [], []
        for laws, read in zip(shell.laws, readings, strict=True):
            steel = read.steel_strain[[role != "bond" for role in laws.roles]]
            bars.append(steel.max(axis=0, initial=0.0))
            cracks.append(bars[-1] if "sheet" in laws.roles else read.crack_strain[0])
            # Struts between wide cracks carry little. If they matter, the force falls as they fail.
            struts.append(read.strut_strain[0] * (read.softening > _SOUND))
        crack, strut, bar = (
            shell.averaging @ np.concatenate(each) for each in (cracks, struts, bars)
        )
        pulled, pressed = np.zeros((2, 2, len(self._local), SECTORS))
        for found, strains in zip((*pulled, *pressed), (crack, bar, strut, strut), strict=True):
            np.maximum.at(found, (slices, gauges), strains[cells])
        self._at_gauges = np.concatenate([pulled, -pressed], axis=2)[..., None]
        self._local = np.zeros(len(self._local))
        np.maximum.at(self._local, slices, np.maximum(usage.shear, usage.slab_shear)[cells])

    def read(self, stretch: Stretch) -> tuple[FloatArray, FloatArray, FloatArray]:
        ratios, strains, at_gauges = super().read(stretch)
        ratios[CRITERIA.index("local"), :, 0] = self._local
        return ratios, strains, at_gauges[:, :, :SECTORS]

    def _strains(self, stretch: Stretch) -> FloatArray:
        return self._at_gauges

    def _averaged(self, strains: FloatArray) -> FloatArray:
        return np.maximum(strains, 0)


class StickView:
    """Gives the motion of the shell's rings, and its section forces, at the stick's slices."""

    def __init__(self, stick: Stick, shell: CrackedShell) -> None:
        self._stick, self._tower = stick, shell.tower

    @cached_property
    def _fit(self) -> sparse.csr_array:
        """From (nodes, 6) displacements to the (rings, 6) rigid motions that fit them best."""
        tower, points = self._tower, self._tower.model.points
        fit = sparse.lil_array((6 * len(tower.levels), 6 * len(points)))
        for ring, ((nodes, weights), z) in enumerate(zip(tower.rings, tower.levels, strict=True)):
            motions = rigid_transfer(points[nodes] - [*tower.geometry.axis(z), z])[:, :3]
            weighted = (weights[:, None, None] * motions).reshape(-1, 6)
            columns = (6 * nodes[:, None] + np.arange(3)).ravel()
            fit[6 * ring : 6 * ring + 6, columns] = np.linalg.solve(
                weighted.T @ motions.reshape(-1, 6), weighted.T
            )
        return fit.tocsr()

    def motion(self, state: Equilibrium) -> FloatArray:
        """Return the (nodes, 6) motion of the stick. Above the shell's top it is rigid."""
        levels, z = self._tower.levels, self._stick.points[:, 2]
        motion = interpolation(levels, z) @ (self._fit @ state.moved.ravel()).reshape(-1, 6)
        motion[:, :3] += np.cross(motion[:, 3:], np.outer(np.maximum(z - levels[-1], 0), [0, 0, 1]))
        return np.asarray(motion)

    def step(self, state: Equilibrium, loads: FloatArray) -> Stretch:
        """Return one step. `loads` are all that act on the shell's nodes above its foundation."""
        stick, motion, points = self._stick, self.motion(state), self._tower.model.points
        middles = stick.points[stick.ends, 2].mean(axis=1)
        origins = np.array([part.origin for part in stick.slices]) + motion[stick.ends, :3].mean(
            axis=1
        )
        # The top ring has the loads of any spire, which belong to the slices above it too.
        above = points[:, 2] > np.minimum(middles, self._tower.levels[-1] - 1e-6)[:, None]
        forces = forces_above(points + state.moved[:, :3], loads, 1.0 * above, origins)
        forces[middles > self._tower.levels[-1]] = 0.0
        slope = np.diff(motion[stick.ends, :2], axis=1)[:, 0] * stick.per_rise[:, None]
        forces[:, :2] -= forces[:, 2:3] * slope
        deformation = np.einsum("sij,sj->si", stick.arms, motion[stick.ends].reshape(-1, 12))
        totals = state.factor * np.eye(_TOTALS)[LOAD_FACTOR]
        return Stretch(motion[None], deformation[None], -forces[None], totals[None])
