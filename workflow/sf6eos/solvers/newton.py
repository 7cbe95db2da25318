"""Newton's method on tau and ln w together, for two inputs that fix an ordinary state.

A *value* is a reduced input, as in `Thermal`, with its derivatives by tau and by ln w. A table of
known states gives the start. The formulas serve arrays and plain floats.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from sf6eos.arrays import ARRAYS, FLOATS, Array, Maths
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import Thermal, near_dome, one_phase, stable_state

Value = Callable[[Any, Any, Thermal], tuple[Any, Any, Any]]
# A step this small in tau and ln w together ends the iteration.
CONVERGED = 2e-12
LARGEST_TAU_STEP, LARGEST_LOG_W_STEP = 0.15, 0.7
_MAX_STEPS = 8
# Closer to the dome, a cold mixture can have the same h and s as the liquid, to within that step.
_OFF_THE_EDGE = 1 + 1e-10
_ISOTHERMS, _PRESSURES, _DENSITIES, _CELLS = 96, 48, 64, 128
_LOWEST_P = 1e-4  # of pc


def _enthalpy(tau: Any, w: Any, at: Thermal) -> tuple[Any, Any, Any]:
    p, u, _, cv, p_tau, p_log_w = at
    return u + p / w, cv + p_tau / w, (p_log_w - (1 + tau) * p_tau) / w


VALUES: dict[str, Value] = {
    "T": lambda tau, w, at: (tau, 1.0, 0.0),
    "rho": lambda tau, w, at: (w, 0.0, w),
    "p": lambda tau, w, at: (at.p, at.p_tau, at.p_log_w),
    "s": lambda tau, w, at: (at.s, at.cv / (1 + tau), -at.p_tau / w),
    "u": lambda tau, w, at: (at.u, at.cv, (at.p - (1 + tau) * at.p_tau) / w),
    "h": _enthalpy,
}


def newton_step(first: Any, second: Any, x_target: Any, y_target: Any) -> tuple[Any, Any]:
    """In tau and in ln w, from two values to their targets."""
    (x, x_tau, x_w), (y, y_tau, y_w) = first, second
    x_error, y_error, determinant = x_target - x, y_target - y, x_tau * y_w - x_w * y_tau
    return (x_error * y_w - x_w * y_error) / determinant, (
        x_tau * y_error - x_error * y_tau
    ) / determinant


class Nodes(NamedTuple):
    """Stable states over the whole range. The single phases come last."""

    tau: Array
    w: Array
    at: Thermal

    @classmethod
    def over(cls, density: DensitySolver) -> "Nodes":
        limits, point = density.limits, density.critical
        ends = density.reduce(np.array([limits.coldest_liquid_K, point.T_K, limits.T_max_K]))
        tau = np.interp(np.linspace(0.005, 1.995, _ISOTHERMS), [0, 1, 2], ends)
        even = np.outer(density.densest(tau), np.linspace(0.01, 0.99, _DENSITIES))
        highest = limits.highest_pressure(point.T_K * (1 + tau))
        p = np.geomspace(_LOWEST_P * point.p_Pa, highest, _PRESSURES, axis=1).ravel()
        own = np.repeat(tau, _PRESSURES)
        by_p = density.solve(own, p, p > density.dividing_pressure(own))[0]
        tau, w = (
            np.concatenate([np.repeat(tau, _DENSITIES), own]),
            np.concatenate([even.ravel(), by_p]),
        )
        at = np.array(stable_state(density.curve, tau, w))
        order = np.argsort(at[-1] > 0, kind="stable")
        return cls(tau[order], w[order], Thermal(*at[:, order]))


def _filled(cells: Array) -> Array:
    """Each empty cell, marked -1, takes the entry of a filled one nearby."""
    while (cells < 0).any():
        around = np.pad(cells, 1, constant_values=-1)
        beside = [around[:-2, 1:-1], around[2:, 1:-1], around[1:-1, :-2], around[1:-1, 2:]]
        cells = np.where(cells < 0, np.max(beside, axis=0), cells)
    return cells


class Starts:
    """For one pair: a state close by, found in a grid over the two values, and one step from it.

    With the density, p/w stands for the pressure, since in a gas that is linear in T alone.
    """

    def __init__(self, nodes: Nodes, pair: tuple[str, ...]) -> None:
        self._pair, tau, w = pair, nodes.tau, nodes.w
        first, second = (np.broadcast_arrays(*VALUES[name](tau, w, nodes.at)) for name in pair)
        x, y = self._coordinates(first[0], second[0], ARRAYS)
        self._origin = x.min().item(), y.min().item()
        self._scale = _CELLS / np.ptp(x).item(), _CELLS / np.ptp(y).item()
        cells = np.full((_CELLS, _CELLS), -1)
        np.maximum.at(cells, self._cell(x, y), np.arange(len(w)))
        if pair == ("p", "rho"):
            first = first[0] / w, first[1] / w, (first[2] - first[0]) / w
        self._cells, self._nodes = _filled(cells), np.array([tau, w, *first, *second])
        self._listed = self._cells.tolist(), self._nodes.T.tolist()

    def _coordinates(self, x: Any, y: Any, maths: Maths) -> tuple[Any, Any]:
        if self._pair == ("p", "rho"):
            return maths.log(0.5 + x / y), y
        return maths.log(x) if self._pair[0] == "p" else x, y

    def _cell(self, x: Array, y: Array) -> tuple[Array, ...]:
        places = zip((x, y), self._origin, self._scale, strict=True)
        return tuple(
            np.clip((own - low) * by, 0, _CELLS - 1).astype(np.intp) for own, low, by in places
        )

    def _stepped(self, node: Any, x: Any, y: Any, maths: Maths) -> tuple[Any, Any]:
        pair, tau, w = self._pair, node[0], node[1]
        tau_step, w_step = newton_step(node[2:5], node[5:], x / y if pair == ("p", "rho") else x, y)
        if "rho" in pair:
            return tau + tau_step, y if pair[1] == "rho" else x
        # A gas is linear in its density at a given pressure, and in the logarithm at a given s.
        w = w * (maths.maximum(1 + w_step, 0.01) if pair[0] == "p" else maths.exp(w_step))
        return x if pair[0] == "T" else tau + tau_step, w

    def __call__(self, x: Array, y: Array) -> tuple[Array, Array]:
        cells = self._cell(*self._coordinates(x, y, ARRAYS))
        return self._stepped(self._nodes.take(self._cells[cells], axis=1), x, y, ARRAYS)

    def at(self, x: float, y: float) -> tuple[float, float]:
        (cells, nodes), (a, b) = self._listed, self._coordinates(x, y, FLOATS)
        i, j = (
            int((a - self._origin[0]) * self._scale[0]),
            int((b - self._origin[1]) * self._scale[1]),
        )
        i = 0 if i < 0 else i if i < _CELLS else -1
        return self._stepped(nodes[cells[i][0 if j < 0 else j if j < _CELLS else -1]], x, y, FLOATS)


def solve_single_phases(
    density: DensitySolver, starts: Starts, pair: tuple[str, ...], x: Array, y: Array
) -> tuple[Array, Array, Array, Array]:
    """The rows that converge to a stable single phase in the range of T, with their tau, w and
    derivatives. For (p, rho), only to one that expands when heated."""
    model, limits, count = density.model, density.limits, len(x)
    coldest, hottest = density.reduce(np.array([limits.coldest_liquid_K, limits.T_max_K]))
    found_tau, found_w, found = np.full(count, np.nan), np.ones(count), np.ones((6, count))
    tau, w = starts(x, y)
    rows = np.arange(count)
    for _ in range(_MAX_STEPS):
        derivatives = model.residual(tau := np.clip(tau, coldest, hottest), w)
        if pair == ("p", "rho"):
            Z = 1 + derivatives[A_W]
            tau_step, w_step = (x / w - (1 + tau) * Z) / (Z - derivatives[A_WT]), 0 * w
        else:
            at = one_phase(tau, w, derivatives, model.ideal(model.critical.T_K * (1 + tau)))
            first, second = (VALUES[name](tau, w, at) for name in pair)
            tau_step, w_step = newton_step(first, second, x, y)
        size = np.abs(tau_step) + np.abs(w_step)
        if (done := np.flatnonzero(size < CONVERGED)).size:
            found_tau[rows[done]], found_w[rows[done]] = tau[done], w[done]
            found[:, rows[done]] = derivatives[:, done]
        tau = tau + np.clip(tau_step, -LARGEST_TAU_STEP, LARGEST_TAU_STEP)
        w = w * np.exp(np.clip(w_step, -LARGEST_LOG_W_STEP, LARGEST_LOG_W_STEP))
        going = np.flatnonzero((size >= CONVERGED) & (derivatives[STIFFNESS] > 0))
        if len(going) < len(rows):
            rows, tau, w, x, y = (own[going] for own in (rows, tau, w, x, y))
        if not rows.size:
            break
    is_stable = np.isfinite(found_tau) & (found[STIFFNESS] > 0)
    found_tau[~is_stable] = 0.0
    is_stable &= found_w <= density.densest(found_tau)
    is_stable &= (pair != ("p", "rho")) | (1 + found[A_W] > found[A_WT])
    if (near := near_dome(density.curve, found_tau, found_w)).size:
        liquid, vapour = density.curve.at_temperature(found_tau[near]).w
        is_stable[near] &= (found_w[near] > liquid * _OFF_THE_EDGE) | (
            found_w[near] < vapour / _OFF_THE_EDGE
        )
    rows = np.flatnonzero(is_stable)
    return rows, found_tau[rows], found_w[rows], found[:, rows]
