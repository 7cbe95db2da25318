"""Single-phase states from pressure and enthalpy, or from pressure and entropy.

Newton's method runs on temperature and density together, which stays well conditioned at the
critical point. Each answer is checked to be a stable state. The few rows that fail are first
bracketed along their isobar, which cannot miss.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sf6eos.arrays import Array
from sf6eos.errors import NotConvergedError
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS
from sf6eos.solvers.bracketed import solve_rising
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.interpolation import bilinear

_LOWEST_TABULATED_P = 1e4
# Closer than this below Tc, rounding cannot tell on which side of the dome a state lies.
_UNRESOLVED_TAU = 1e-13
_RANGE_SLACK = 1e-10


@dataclass
class Isobars:
    """The states sought, and for each the stable stretch of its isobar.

    `side` is +1 for a liquid colder than the boiling point `edge_tau`, -1 for a hotter gas, and
    0 where the isobar does not boil. `edge_w` is the density of that phase at the boiling point.
    """

    p: Array
    target: Array
    side: Array
    edge_tau: Array
    edge_w: Array

    def __getitem__(self, rows: Array | slice) -> "Isobars":
        return Isobars(*(field[rows] for field in vars(self).values()))


@dataclass
class Flashed:
    """`beyond` is -1 or +1 where the state is colder or hotter than any fluid in range."""

    tau: Array
    w: Array
    derivatives: Array
    beyond: Array


class FlashSolver:
    """The *target* is h/(R Tc), or s/R if `entropy` is set."""

    def __init__(self, density: DensitySolver, entropy: bool) -> None:
        self._density, self._entropy = density, entropy
        self._model, self._critical = density.model, density.critical
        self._hottest = float(density.reduce(np.array(density.limits.T_max_K)))

    def target(self, tau: Array, w: Array, derivatives: Array) -> tuple[Array, Array, Array]:
        """The target, and its derivatives by tau and by ln w."""
        a, a_w, stiffness, a_t, a_tt, a_wt = derivatives
        t = 1 + tau
        ideal = self._model.ideal(self._critical.T_K * t)
        thermal, cv = 1 + a_w - a_wt, ideal.cv - a_tt
        if self._entropy:
            return ideal.entropy - np.log(w * self._critical.rho_kg_m3) + a_t - a, cv / t, -thermal
        return t * (ideal.energy + a_t + 1 + a_w), cv + thermal, t * (stiffness - thermal)

    def _along_isobar(self, tau: Array, p: Array, dense: Array) -> tuple[Array, Array, Array]:
        """w, the target, and its derivative by tau at constant pressure."""
        w, derivatives = self._density.solve(tau, p, dense)
        value, by_tau, by_w = self.target(tau, w, derivatives)
        expansion = (1 + derivatives[A_W] - derivatives[A_WT]) / (
            (1 + tau) * derivatives[STIFFNESS]
        )
        return w, value, by_tau - by_w * expansion

    def _coldest(self, p: Array) -> Array:
        return self._density.reduce(self._density.limits.lowest_temperature(p))

    def _table_value(self, p: Array, target: Array) -> Array:
        """Independent of pressure in a dilute gas, so the table's first row serves below it."""
        return target + np.log(p) if self._entropy else target

    @cached_property
    def _starts(self) -> tuple[Array, float, float]:
        """tau and ln(w/p) against ln p and the target, with the span of the target."""
        isobars = np.geomspace(_LOWEST_TABULATED_P, self._density.limits.p_max_Pa, 96)
        tau = np.linspace(self._coldest(isobars), self._hottest, 128, axis=1).ravel()
        p = np.repeat(isobars, 128)
        w, value, _ = self._along_isobar(tau, p, p > self._density.dividing_pressure(tau))
        value = self._table_value(p, value)
        nodes = np.linspace(value.min(), value.max(), 256)
        table = [
            [np.interp(nodes, x, y) for x, y in zip(value.reshape(96, -1), field, strict=True)]
            for field in (tau.reshape(96, -1), np.log(w / p).reshape(96, -1))
        ]
        return np.array(table), nodes[0], np.ptp(nodes)

    def _start(self, isobars: Isobars) -> tuple[Array, Array]:
        table, lowest, span = self._starts
        log_span = np.log(self._density.limits.p_max_Pa / _LOWEST_TABULATED_P)
        x = np.log(isobars.p / _LOWEST_TABULATED_P) / log_span
        y = (self._table_value(isobars.p, isobars.target) - lowest) / span
        tau, log_w = bilinear(table, x, y)
        w = isobars.p * np.exp(log_w)
        inside = (isobars.side * (w - isobars.edge_w) < 0) | (
            isobars.side * (tau - isobars.edge_tau) > 0
        )
        return np.where(inside, isobars.edge_tau, tau), np.where(inside, isobars.edge_w, w)

    def _out_of_dome(self, tau: Array, w: Array) -> Array:
        """Warm an iterate that fell into the top of the dome, where a model may be undefined."""
        tau = np.where((tau < 0) & (tau > -_UNRESOLVED_TAU), 0.0, tau)
        top = np.flatnonzero((tau < 0) & (tau > -0.02))
        depth = np.abs(w[top] - 1) / self._model.order_parameter(tau[top])
        tau[top] *= np.where(depth < 0.85, depth**3, 1)  # the dome is nearly cubic
        return tau

    def _newton(self, isobars: Isobars, tau: Array, w: Array) -> Flashed:
        """Rows that do not converge to a stable state in range get tau = NaN."""
        count = len(tau)
        result = Flashed(np.full(count, np.nan), np.ones(count), np.ones((6, count)), 0 * tau)
        rows, pressure, target = (
            np.arange(count),
            isobars.p / self._density.pressure_unit,
            isobars.target,
        )
        for _ in range(20):
            tau = self._out_of_dome(tau, w)
            derivatives = self._model.residual(tau, w)
            value, by_tau, by_w = self.target(tau, w, derivatives)
            Z = 1 + derivatives[A_W]
            p_by_tau, p_by_w = Z - derivatives[A_WT], (1 + tau) * derivatives[STIFFNESS]
            p_error, error = pressure / w - (1 + tau) * Z, target - value
            determinant = p_by_tau * by_w - p_by_w * by_tau
            tau_step = (p_error * by_w - p_by_w * error) / determinant
            w_step = (p_by_tau * error - p_error * by_tau) / determinant
            done = (np.abs(tau_step) <= 2e-12) & (np.abs(w_step) <= 2e-11)
            # Close to Tc even such a step changes the derivatives, so go on to rounding there.
            done &= (np.abs(tau) > 1e-3) | (np.abs(tau_step) <= 2 * _UNRESOLVED_TAU)
            settled = done & (np.abs(tau) < 1e-9)
            tau = np.where(settled, tau, tau + np.clip(tau_step, -0.1, 0.1))
            w = np.where(settled, w, w * (1 + np.clip(w_step, -0.3, 0.3)))
            if done.any():
                solved = rows[done]
                result.tau[solved], result.w[solved] = tau[done], w[done]
                result.derivatives[:, solved] = derivatives[:, done]
            keep = np.flatnonzero(~done & np.isfinite(tau))
            rows, tau, w = rows[keep], tau[keep], w[keep]
            pressure, target = pressure[keep], target[keep]
            if not rows.size:
                break
        result.tau[~self._is_stable(result, isobars)] = np.nan
        return result

    def _is_stable(self, found: Flashed, isobars: Isobars) -> Array:
        tau, w = found.tau, found.w
        stable = (tau >= self._coldest(isobars.p) - _RANGE_SLACK) & (
            found.derivatives[STIFFNESS] > 0
        )
        stable &= tau <= self._hottest + _RANGE_SLACK
        stable &= w <= self._density.densest(np.where(stable, tau, 0.0))
        below = np.flatnonzero(stable & (tau < -1e-11))
        liquid, vapour = self._density.curve.estimate_densities(tau[below] + 1e-11)
        stable[below] = (w[below] >= liquid * (1 - 1e-9)) | (w[below] <= vapour * (1 + 1e-9))
        return stable

    def _bracket(self, isobars: Isobars) -> tuple[Array, Array, Array]:
        """tau and w close to the answer, and `beyond`."""
        p, side = isobars.p, isobars.side
        dense = (side > 0) | ((side == 0) & (p >= self._critical.p_Pa))
        low = np.where(side < 0, isobars.edge_tau, self._coldest(p))
        high = np.where(side > 0, isobars.edge_tau, self._hottest)
        low = np.minimum(low, high)
        beyond = np.zeros(len(p))
        for sign, tau, open_end in ((-1, low, side >= 0), (1, high, side <= 0)):
            rows = np.flatnonzero(open_end)
            limit = self._along_isobar(tau[rows], p[rows], dense[rows])[1]
            beyond[rows[sign * (isobars.target[rows] - limit) > 0]] = sign
        inside = np.flatnonzero(beyond == 0)
        sought, dense, w = isobars[inside], dense[inside], np.empty(len(inside))

        def trial(rows: Array | slice, t: Array) -> tuple[Array, Array]:
            w[rows], value, slope = self._along_isobar(t - 1, sought.p[rows], dense[rows])
            # Along the critical isobar the slope is so steep that a short step proves nothing.
            return value - sought.target[rows], np.minimum(slope, 1e7)

        low, high = 1 + low[inside], 1 + high[inside]
        t = solve_rising(trial, (low + high) / 2, low, high, "the isobar search", 1e-14, np.inf)
        return t - 1, w, beyond

    def solve(self, isobars: Isobars) -> Flashed:
        with np.errstate(all="ignore"):
            result = self._newton(isobars, *self._start(isobars))
            failed = np.flatnonzero(np.isnan(result.tau))
            if not failed.size:
                return result
            tau, w, result.beyond[failed] = self._bracket(isobars[failed])
            rows = failed[result.beyond[failed] == 0]
            retried = self._newton(isobars[rows], tau, w)
        if np.isnan(retried.tau).any():
            p = isobars.p[rows[np.isnan(retried.tau)][0]]
            raise NotConvergedError(f"the flash did not converge at {p!r} Pa")
        result.tau[rows], result.w[rows] = retried.tau, retried.w
        result.derivatives[:, rows] = retried.derivatives
        return result
