"""Newton's method on tau and ln w together, for two inputs that fix an ordinary state.

A *value* is a reduced input, as in `Thermal`, with its derivatives by tau and by ln w. A table of
known states gives the start. The formulas serve arrays and plain floats.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sf6eos.arrays import ARRAYS, FLOATS, Array, Maths
from sf6eos.models.helmholtz import A_W, A_WT, STIFFNESS
from sf6eos.solvers.density import DensitySolver
from sf6eos.solvers.equilibrium import Thermal, near_dome, one_phase, stable_state

Value = Callable[[Any, Any, Thermal], tuple[Any, Any, Any]]
# A step this small in tau and ln w together ends the iteration.
CONVERGED = 2e-12
_LARGEST_TAU_STEP, _LARGEST_LOG_W_STEP = 0.15, 0.7
# From the table's start, a state that needs more steps is no ordinary one.
_ORDINARY_STEPS = 8
# Closer than this below Tc, rounding cannot tell on which side of the dome a state lies.
_UNRESOLVED_TAU = 1e-13
# Within this tau, an iterate in the dome may have no value, and any step changes the derivatives.
_TOP_OF_THE_DOME, _NEXT_TO_TC = 0.02, 1e-3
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
    tau_step = (x_error * y_w - x_w * y_error) / determinant
    return tau_step, (x_tau * y_error - x_error * y_tau) / determinant


def advanced(tau: Any, w: Any, tau_step: Any, w_step: Any, maths: Maths) -> tuple[Any, Any]:
    """After a step, which is shortened if it is too long to be believed."""
    excess = maths.maximum(abs(tau_step) / _LARGEST_TAU_STEP, abs(w_step) / _LARGEST_LOG_W_STEP)
    excess = maths.maximum(excess, 1.0)
    return tau + tau_step / excess, w * (1 + w_step / excess)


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
        repeated = np.repeat(tau, _PRESSURES)
        by_p = density.solve(repeated, p, p > density.dividing_pressure(repeated))[0]
        tau, w = np.append(np.repeat(tau, _DENSITIES), repeated), np.append(even, by_p)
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
            np.clip((coordinate - low) * by, 0, _CELLS - 1).astype(np.intp)
            for coordinate, low, by in places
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
        i = int((a - self._origin[0]) * self._scale[0])
        j = int((b - self._origin[1]) * self._scale[1])
        i = 0 if i < 0 else i if i < _CELLS else -1
        return self._stepped(nodes[cells[i][0 if j < 0 else j if j < _CELLS else -1]], x, y, FLOATS)


class NewtonSolver:
    def __init__(self, density: DensitySolver) -> None:
        self._density, self._model = density, density.model
        self._starts: dict[tuple[str, ...], Starts] = {}

    @cached_property
    def _nodes(self) -> Nodes:
        return Nodes.over(self._density)

    def starts(self, pair: tuple[str, ...]) -> Starts:
        if pair not in self._starts:
            self._starts[pair] = Starts(self._nodes, pair)
        return self._starts[pair]

    def _out_of_dome(self, tau: Array, w: Array) -> Array:
        """Warm an iterate that fell into the top of the dome."""
        tau = np.where((tau < 0) & (tau > -_UNRESOLVED_TAU), 0.0, tau)
        top = np.flatnonzero((tau < 0) & (tau > -_TOP_OF_THE_DOME))
        depth = np.abs(w[top] - 1) / self._model.order_parameter(tau[top])
        tau[top] *= np.where(depth < 0.85, depth**3, 1)  # the dome is nearly cubic
        return tau

    def iterate(
        self,
        pair: tuple[str, ...],
        targets: tuple[Array, Array],
        start: tuple[Array, Array],
        span: Array,
        steps: int = _ORDINARY_STEPS,
    ) -> tuple[Array, Array, Array]:
        """tau, w and the derivatives. tau keeps within `span`, and is NaN where the iteration
        finds no single phase with dp/drho > 0."""
        model, (x, y), (tau, w) = self._model, targets, start
        rows, found = np.arange(len(x)), np.ones((8, len(x)))
        found[0] = np.nan
        for _ in range(steps):
            tau = self._out_of_dome(np.clip(tau, *span), w)
            derivatives = model.residual(tau, w)
            at = one_phase(tau, w, derivatives, model.ideal(model.critical.T_K * (1 + tau)))
            first, second = (VALUES[name](tau, w, at) for name in pair)
            tau_step, w_step = newton_step(first, second, x, y)
            done = np.abs(tau_step) + np.abs(w_step) < CONVERGED
            done &= (np.abs(tau) > _NEXT_TO_TC) | (np.abs(tau_step) <= 2 * _UNRESOLVED_TAU)
            solved = np.flatnonzero(done)
            found[:, rows[solved]] = tau[solved], w[solved], *derivatives[:, solved]
            tau, w = advanced(tau, w, tau_step, w_step, ARRAYS)
            going = np.flatnonzero(~done & (derivatives[STIFFNESS] > 0))
            rows, tau, w, x, y = (array[going] for array in (rows, tau, w, x, y))
            if not rows.size:
                break
        return np.where(found[2 + STIFFNESS] > 0, found[0], np.nan), found[1], found[2:]

    def single_phases(
        self, pair: tuple[str, ...], x: Array, y: Array
    ) -> tuple[Array, Array, Array, Array]:
        """The rows that converge to a stable single phase in the range of T, with their tau, w and
        derivatives. For (p, rho), only to one that expands when heated."""
        density, limits = self._density, self._density.limits
        span = density.reduce(np.array([limits.coldest_liquid_K, limits.T_max_K]))
        tau, w, derivatives = self.iterate(pair, (x, y), self.starts(pair)(x, y), span)
        is_stable, tau = np.isfinite(tau), np.nan_to_num(tau)
        is_stable &= w <= density.densest(tau)
        is_stable &= (pair != ("p", "rho")) | (1 + derivatives[A_W] > derivatives[A_WT])
        if (near := near_dome(density.curve, tau, w)).size:
            liquid, vapour = density.curve.at_temperature(tau[near]).w
            is_stable[near] &= (w[near] > liquid * _OFF_THE_EDGE) | (
                w[near] < vapour / _OFF_THE_EDGE
            )
        rows = np.flatnonzero(is_stable)
        return rows, tau[rows], w[rows], derivatives[:, rows]
