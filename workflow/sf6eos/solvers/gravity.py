"""The meniscus in a sealed horizontal cylinder, with and without gravity.

Close to the critical point neither phase is uniform: the chemical potential falls with height as
mu(z) = mu_sat - g (z - h). The meniscus stands at the h for which that profile, with the dead
volume at the mean of the saturated densities, holds the cell's mass.

Heights y are in radii above the axis, and densities w in units of rho_c.
"""

from typing import NamedTuple

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import DomainError
from sf6eos.models.critical_series import REACH_D
from sf6eos.models.helmholtz import A_W, STIFFNESS, A, HelmholtzModel
from sf6eos.models.meniscus import Cell
from sf6eos.solvers.bracketed import solve_rising
from sf6eos.solvers.saturation import SaturationCurve

GRAVITY = 9.81  # m/s2
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
# Which nodes are liquid. The last two stand for the dead volume.
IS_LIQUID = np.concatenate([np.repeat([True, False], len(_NODES)), [True, False]])


def _chemical(model: HelmholtzModel, tau: Array, w: Array) -> Array:
    """Rows: mu/(R T); the same less a function of T, where the model has it with more digits; and
    their derivative by w."""
    derivatives = model.residual(tau, w)
    precise = np.full(len(w), np.nan)
    near = np.flatnonzero((-tau <= model.near_critical_reach) & (np.abs(w - 1) < REACH_D))
    if near.size:
        precise[near] = model.near_critical(tau[near], w[near]).chemical / (1 + tau[near])
    plain = np.log(w) + derivatives[A] + derivatives[A_W]
    return np.array([plain, precise, derivatives[STIFFNESS] / w])


def stratified(
    model: HelmholtzModel, tau: Array, saturated: Array, rise: Array, near: Array | None = None
) -> Array:
    """The w on the branch of `saturated` at which mu/(R T) is higher by `rise`."""
    given = np.broadcast_arrays(tau, saturated, rise, saturated if near is None else near)
    tau, edge, rise, start = map(np.ravel, given)
    targets = _chemical(model, tau, edge)[:2] + rise

    def trial(rows: Array | slice, w: Array) -> tuple[Array, Array]:
        found = _chemical(model, tau[rows], w)
        plain, precise = found[:2] - targets[:, rows]
        return np.where(np.isnan(precise), plain, precise), found[2]

    low, high = edge * np.where(edge > 1, 1, 0.5), edge * np.where(edge > 1, 1.5, 1)
    w = solve_rising(trial, start.clip(low, high), low, high, "the density profile", 1e-9)
    return w.reshape(given[0].shape)


class Balance(NamedTuple):
    """The mass that a profile has over that of the cell, in units of rho_c times the cylinder's
    volume, and its derivatives by the meniscus, by ln w at each node, and by the cell's density
    offset and dead volume."""

    excess: Array
    by_y: Array
    by_log_w: Array
    by_constants: Array


class Profiles:
    """The nodes of cells that each have their meniscus at `y`. Arrays are by node and by cell.

    A diameter of NaN, in m, stands for a cell without gravity.
    """

    def __init__(self, cell: Cell, diameter: Array, y: Array, gravity: float = GRAVITY) -> None:
        self.cell, self.y, self._drop = cell, y, gravity * np.nan_to_num(diameter) / 2
        edge = np.arcsin(y)
        spans = np.array([-np.pi / 2 - edge, np.pi / 2 - edge])[:, None]
        angle = (edge + spans * (_NODES[:, None] + 1) / 2).reshape(2 * len(_NODES), -1)
        areas = (np.abs(spans) * _WEIGHTS[:, None]).reshape(angle.shape) * np.cos(angle) ** 2
        dead = np.ones((2, len(y))) * cell.dead_volume_fraction / 2
        self._shares = np.vstack([areas / np.pi, dead])
        self._depth = np.vstack([y - np.sin(angle), 0 * dead])

    def densities(
        self, model: HelmholtzModel, tau: Array, saturated: Array, near: Array | None = None
    ) -> Array:
        """`saturated` has the rows liquid and vapour. `near` is a profile to start from."""
        rise = self._depth * self._drop / (model.gas_constant * model.critical.T_K * (1 + tau))
        edges = np.where(IS_LIQUID[:, None], saturated[0], saturated[1])
        return stratified(
            model, tau, edges, rise, np.where(rise == 0, edges, edges if near is None else near)
        )

    def balance(self, w: Array, stiffness: Array, RT: Array) -> Balance:
        x, filling, by_log_w = (
            self.cell.dead_volume_fraction,
            1 + self.cell.density_offset,
            w * self._shares,
        )
        by_y = (w[-2] - w[-1]) * 2 / np.pi * np.sqrt(1 - self.y**2)
        by_y += self._drop / RT * (by_log_w / stiffness)[:-2].sum(axis=0)
        by_constants = np.array(np.broadcast_arrays(-1 - x, w[-2:].mean(axis=0) - filling))
        return Balance(by_log_w.sum(axis=0) - (1 + x) * filling, by_y, by_log_w, by_constants)


def meniscus_heights(
    curve: SaturationCurve, cell: Cell, diameter: Array, tau: Array, gravity: float = GRAVITY
) -> Array:
    """y; NaN where one phase fills the cylinder. Needs tau < 0."""
    model, saturated = curve.model, curve.at_temperature(tau).w
    x, offset, diameter, _ = np.broadcast_arrays(
        cell.dead_volume_fraction, cell.density_offset, diameter, tau
    )

    def excess(rows: Array, y: Array) -> tuple[Array, Array]:
        profiles = Profiles(Cell(x[rows], offset[rows]), diameter[rows], y, gravity)
        w = profiles.densities(model, tau[rows], saturated[:, rows])
        stiffness = model.residual(np.tile(tau[rows], len(w)), w.ravel())[STIFFNESS]
        RT = model.gas_constant * model.critical.T_K * (1 + tau[rows])
        return profiles.balance(w, stiffness.reshape(w.shape), RT)[:2]

    every, top, y = np.arange(len(tau)), np.ones(len(tau)), np.full(len(tau), np.nan)
    if (some := every[excess(every, -top)[0] * excess(every, top)[0] <= 0]).size:
        bracket = 0 * top[some], -top[some], top[some]
        y[some] = solve_rising(
            lambda rows, y: excess(some[rows], y), *bracket, "the meniscus", 1e-9, absolute=True
        )
    return y


class StratifiedCell:
    """One cell at one temperature."""

    def __init__(
        self,
        curve: SaturationCurve,
        cell: Cell,
        diameter: float,
        below_Tc: float,
        gravity: float = GRAVITY,
    ) -> None:
        self.model, self.cell, self._curve = curve.model, cell, curve
        Tc, self._diameter, self._gravity = self.model.critical.T_K, diameter, gravity
        if not 0 < below_Tc < 0.25 * Tc:
            raise DomainError(f"there is no meniscus {below_Tc:g} K below Tc")
        self.tau = -below_Tc / Tc
        self.saturated = curve.at_temperature(np.array([self.tau])).w[:, 0]
        self._fall = gravity * diameter / 2 / (self.model.gas_constant * (Tc - below_Tc))

    def profile(self, y: Array, meniscus: float) -> Array:
        start = np.where(y < meniscus, self.saturated[0], self.saturated[1])
        return stratified(self.model, np.array(self.tau), start, self._fall * (meniscus - y))

    def meniscus(self) -> float:
        """y; NaN if one phase fills the cylinder."""
        diameter, tau = np.array([[self._diameter], [self.tau]])
        return float(meniscus_heights(self._curve, self.cell, diameter, tau, self._gravity)[0])
